"""The tables that the terminal and the report share."""

import numpy as np

from predprey.analysis import Bifurcation
from predprey.commands.analyze.document import Table, maths, numbers
from predprey.commands.analyze.phrases import (
    birth,
    fate_name,
    interval,
    kind_name,
    multipliers,
    point_type,
)
from predprey.commands.analyze.populations import End, feasible, living, location
from predprey.commands.analyze.study import STEPS, Study
from predprey.english import spelled
from predprey.model import Model
from predprey.simulation import Chart


def main_tables(study: Study) -> list[Table]:
    """The tables that the terminal shows."""
    along = [bifurcation_table(study), sink_table(study)] if study.ranges else []
    over = [] if study.chart is None else [chart_table(study.chart)]
    return [point_table(study), *along, orbit_table(study), *over]


def left_out(count: int, noun: str) -> str:
    """The note of a table that omits what is not feasible."""
    subject = spelled(count, noun).capitalize()
    verb = "is" if count == 1 else "are"
    return f"{subject} with a negative population {verb} left out." if count else ""


def outcome(b: Bifurcation) -> str:
    """What is born and on which side, or else the form of a branch point or why it is unknown."""
    born = birth(b)
    return f"{born.what} {born.side}" if born else b.reason or b.form or ""


def place_column(model: Model, text: str | None = "point") -> list[str]:
    """The cell that says interior, boundary or trivial, which only populations have."""
    return [text or ""] if model.nonnegative else []


def point_table(study: Study) -> Table:
    """The fixed points at the model's own parameters."""
    model = study.model
    rows = [
        [
            *place_column(model, location(model, p.state)),
            *map(numbers, p.state),
            point_type(p),
            multipliers(p.multipliers),
        ]
        for p in study.feasible_points
    ]
    header = [*place_column(model), *map(maths, model.variables), "type", "multipliers"]
    note = left_out(len(study.points) - len(rows), "fixed point")
    return Table("fixed-points", "Fixed points", header, rows, note)


def bifurcation_table(study: Study) -> Table:
    """The bifurcations along the first range."""
    model, along = study.model, study.ranges[0]
    rows = [
        [
            kind_name(b.kind),
            numbers(b.value, 10),
            *place_column(model, location(model, b)),
            numbers(b.state),
            numbers(b.coefficient, 7),
            b.criticality or "",
            outcome(b),
        ]
        for b in study.reported
    ]
    header = ["kind", maths(along.name), *place_column(model), "state"]
    header += ["coefficient", "direction", "outcome"]
    notes = [f"{_costly(len(study.losses), len(rows))} a sink its stability."] if rows else []
    notes.append(left_out(len(study.bifurcations or ()) - len(rows), "bifurcation"))
    title = f"Bifurcations for {interval(*along)}"
    return Table("bifurcations", title, header, rows, " ".join(notes).strip())


def _costly(losses: int, rows: int) -> str:
    """The subject and verb for those rows that cost a sink its stability, which are the first."""
    if losses == 0:
        return "None costs"
    if losses == rows:
        return "It costs" if rows == 1 else "Each costs"
    return "The first costs" if losses == 1 else f"The first {spelled(losses)} cost"


def sink_table(study: Study) -> Table:
    """Where each feasible fixed point is stable."""

    def cell(end: End) -> str:
        if end.bifurcation:
            return f"{numbers(end.value)} ({kind_name(end.bifurcation.kind)})"
        # Unless the range sets it, such an end is only the last value that was sampled.
        exact = end.value in study.ranges[0][1:]
        return numbers(end.value) if exact else f"about {numbers(end.value, 3)}"

    model = study.model
    rows = [[*place_column(model, s.location), cell(s.low), cell(s.high)] for s in study.sinks]
    title = f"The values of {maths(study.ranges[0].name)} at which a fixed point is a sink"
    return Table("sinks", title, [*place_column(model), "from", "to"], rows)


def orbit_table(study: Study) -> Table:
    """The fate of the orbit from the start."""
    model, fate, exponents = study.model, study.attractor, "none"
    if study.exponents is not None:
        defined = not np.isnan(study.exponents).any()
        exponents = numbers(study.exponents.round(4)) if defined else "undefined"
    notes = [f"It is unsettled because {fate.reason}."] if fate.reason else []
    has_end = fate.kind != "escaped" and fate.state is not None
    if has_end and not feasible(model, living(model, fate, fate.state)):
        notes.append("It ends with a negative population.")
    return Table(
        "orbit",
        f"The orbit from the start, over {STEPS:,} steps after {fate.transient:,}",
        ["start", "attractor", "Lyapunov exponents"],
        [[numbers(model.start), fate_name(fate), exponents]],
        " ".join(notes),
    )


def chart_table(chart: Chart) -> Table:
    """The share of the plane that each kind of attractor covers."""
    title = f"Attractors over the plane of {maths(chart.x_name)} and {maths(chart.y_name)}"
    rows = [(kind, f"{100 * share:.3g}%") for kind, share in chart.shares.items()]
    return Table("chart", title, ["attractor", "share"], rows)
