"""The tables and remarks that the terminal and the report share."""

import re
from itertools import compress

import numpy as np

from predprey.analysis import Bifurcation, FixedPoint
from predprey.commands.analyze.document import Table, maths, numbers, plain, tidy
from predprey.commands.analyze.populations import End, feasible, location, rank
from predprey.commands.analyze.study import STEPS, Study
from predprey.english import listed, plural, spelled
from predprey.model import Model
from predprey.simulation import Attractor
from predprey.simulation.state_space import roles


def main_tables(study: Study) -> list[Table]:
    """The tables that the terminal shows."""
    along = [bifurcation_table(study), sink_table(study)] if study.ranges else []
    over = [chart_table(study)] if study.shares else []
    return [point_table(study), *along, orbit_table(study), *over]


def states_remark(model: Model) -> str:
    """Whether the states are populations, who decided it, and how to decide otherwise."""
    meaning = "populations, which cannot be negative" if model.nonnegative else "real, of any sign"
    if model.states is not None:
        return f"The states are {meaning}, as the model file declares."
    other = "real" if model.nonnegative else "nonnegative"
    return (
        f"The states are taken to be {meaning}. This is inferred; "
        f'states = "{other}" in the model file overrules it.'
    )


def time_remark(model: Model) -> str:
    """What the results mean for a model with lags or forcing, or "" for any other."""
    text = []
    if lags := [own for own in (model.source.lags.values() if model.source else ()) if own]:
        names = listed([maths(name) for own in lags for name in own])
        text.append(f"The state includes the earlier values that the equations use: {names}.")
    if model.forcing:
        text.append(
            f"The forcing repeats after {spelled(model.period, 'step')}. Fixed points, "
            "multipliers, bifurcations, their cycles and the controls are those of the map over "
            "one such period, from its first step, so a fixed point is an orbit that repeats with "
            "the forcing. The period of an attractor and the Lyapunov exponents count single steps."
        )
    elif clocks := [*compress(model.variables, roles(model).clock)]:
        text.append(
            f"The variable {maths(clocks[0])} only keeps time. If the "
            "forcing repeats, remove that equation and give the model file a period: the fixed "
            "points and bifurcations of the map over one period are then found."
        )
    return " ".join(text)


def search_remark(study: Study) -> str:
    """What was searched, if the lists may lack something, and the library's remarks, each once."""
    searches = [found for found in (study.points, study.bifurcations) if found is not None]
    notes = [part for found in searches for part in sentences(found.note)]
    if all(found.complete for found in searches):
        return " ".join(dict.fromkeys(notes))
    doubtful = ["fixed points"] * (not study.points.complete) + ["bifurcations"] * bool(
        study.ranges
    )
    searched = (
        "The search solves the equations exactly where it can. Elsewhere it uses Newton's method "
        "from several hundred starts, of both signs and over twelve orders of magnitude, and on "
        "each face where a variable is zero."
    )
    for name, lo, hi in study.ranges[:1]:
        searched += f" Each point found was followed for {interval(name, lo, hi)}."
    opening = f"The {plural(len(doubtful), 'list')} of {listed(doubtful)} may be incomplete."
    return " ".join(dict.fromkeys([opening, *notes, searched]))


def sentences(note: str) -> list[str]:
    """The sentences of one of the library's notes."""
    return [part for part in re.split(r"(?<=\.) (?=[A-Z])", note) if part]


def interval(name: str, lo: float, hi: float) -> str:
    """A range in words."""
    return f"{maths(name)} from {numbers(lo, 10)} to {numbers(hi, 10)}"


def left_out(count: int, noun: str) -> str:
    """The note of a table that omits what is not feasible."""
    subject = spelled(count, noun).capitalize()
    verb = "is" if count == 1 else "are"
    return f"{subject} with a negative population {verb} left out." if count else ""


def point_type(point: FixedPoint) -> str:
    """A fixed point's type, or that it has no derivative."""
    return "no derivative" if np.isnan(point.multipliers).any() else point.type


def kind_name(kind: str) -> str:
    """The name of a kind of bifurcation."""
    return {"neimark-sacker": "Neimark-Sacker", "branch-point": "branch point"}.get(kind, kind)


def multipliers(values: np.ndarray) -> str:
    """The multipliers, with a conjugate pair written once."""
    if not np.isfinite(values).all():
        return "undefined"
    shown = (
        plain(numbers(z)).replace("+ ", "± ") if z.real or not z.imag else "±" + plain(numbers(z))
        for z in tidy(values, np.abs(values))
        if z.imag >= 0
    )
    return maths(", ".join(shown))


def fate_name(fate: Attractor) -> str:
    """An attractor in words."""
    gone = listed([maths(name) for name in fate.extinct])
    return fate.label + (f", {gone} extinct" if gone else "")


def outcome(b: Bifurcation) -> str:
    """What is born, and on which side of the critical value."""
    if b.reason or b.form or b.coefficient is None or b.transversality is None:
        return b.reason or b.form or ""
    side = "above" if b.coefficient * b.transversality < 0 else "below"
    if b.kind == "fold":
        return f"two fixed points {side}"
    stable = b.criticality == "supercritical" and b.others_stable
    born = "2-cycle" if b.kind == "flip" else "invariant curve"
    return f"{'stable' if stable else 'unstable'} {born} {side}"


def place_column(model: Model, text: str | None = "point") -> list[str]:
    """The cell that says interior, boundary or trivial, which only populations have."""
    return [text or ""] if model.nonnegative else []


def feasible_points(study: Study) -> list[FixedPoint]:
    """The feasible fixed points, interior ones first."""
    kept = [point for point in study.points if feasible(study.model, point.state)]
    return sorted(kept, key=lambda point: rank(study.model, point.state))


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
        for p in feasible_points(study)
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
    count = len(study.losses)
    which = "Each costs" if count == len(rows) else f"The first {spelled(count)} cost"
    which = {0: "None costs", 1: "The first costs" if len(rows) > 1 else "It costs"}.get(
        count, which
    )
    notes = [f"{which} a sink its stability."] * bool(rows)
    notes.append(left_out(len(study.bifurcations or ()) - len(rows), "bifurcation"))
    title = f"Bifurcations for {interval(*along)}"
    return Table("bifurcations", title, header, rows, " ".join(notes).strip())


def sink_end(study: Study, end: End) -> str:
    """The value at which a sink ends, which is rough unless a bifurcation or the range sets it."""
    if end.bifurcation is not None or end.value in study.ranges[0][1:]:
        return numbers(end.value)
    return f"about {numbers(end.value, 3)}"


def sink_table(study: Study) -> Table:
    """Where each feasible fixed point is stable."""

    def cell(end: End) -> str:
        cause = f" ({kind_name(end.bifurcation.kind)})" if end.bifurcation else ""
        return sink_end(study, end) + cause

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
    notes = [f"It is unsettled because {fate.reason}."] * bool(fate.reason)
    if fate.kind != "escaped" and fate.state is not None:
        living = np.where(np.isin(model.variables, fate.extinct), 0, fate.state)
        notes += ["It ends with a negative population."] * (not feasible(model, living))
    return Table(
        "orbit",
        f"The orbit from the start, over {STEPS:,} steps after {fate.transient:,}",
        ["start", "attractor", "Lyapunov exponents"],
        [[numbers(model.start), fate_name(fate), exponents]],
        " ".join(notes),
    )


def chart_table(study: Study) -> Table:
    """The share of the plane that each kind of attractor covers."""
    title = "Attractors over the plane of " + listed([maths(each.name) for each in study.ranges])
    rows = [(kind, f"{100 * share:.3g}%") for kind, share in study.shares.items()]
    return Table("chart", title, ["attractor", "share"], rows)
