"""The chart of two parameters, with the bifurcation curves and codimension-two points over it."""

from collections.abc import Iterator
from dataclasses import replace

from predprey import plots
from predprey.analysis import BifurcationCurve, bifurcation_curves
from predprey.commands.analyze import tables
from predprey.commands.analyze.document import (
    Block,
    Heading,
    Record,
    Table,
    maths,
    numbers,
    reference,
    tidy,
)
from predprey.commands.analyze.figures import finish, panel
from predprey.commands.analyze.phrases import interval, multipliers
from predprey.commands.analyze.populations import feasible, location, stretches
from predprey.commands.analyze.records import by_name
from predprey.commands.analyze.remarks import search_remark, sentences
from predprey.commands.analyze.study import Study
from predprey.english import listed
from predprey.model import Model

_LARGEST_DIMENSION = 6


def chart(study: Study) -> Iterator[Block]:
    """The attractors and their exponents."""
    assert study.chart is not None
    yield Heading("Two parameters")
    rows, columns = study.chart.shape
    yield (
        f"We classify the orbit from the start in each of {columns} by {rows} cells, with "
        f"{listed([interval(*each) for each in study.ranges])}. "
        f"{reference('chart')} gives the share of each kind of attractor."
    )
    yield tables.chart_table(study.chart)
    ax = plots.plot_chart(study.chart, ax=panel(5.4, 4.2))
    yield finish(study.model, ax, "chart", "The attractor that is reached from the start.")
    ax = plots.plot_chart(study.chart, ax=panel(5.4, 4.2), show="exponent")
    caption = "The largest Lyapunov exponent. Grey is where the orbit escapes."
    yield finish(study.model, ax, "chart-exponent", caption)


def curves(study: Study) -> Iterator[Block]:
    """The flip and Neimark-Sacker curves of feasible fixed points, and the points on them."""
    assert study.chart is not None
    model = study.model
    yield Heading("Bifurcation curves", 2)
    if model.dimension > _LARGEST_DIMENSION:
        yield f"Curves are not followed for a map of more than {_LARGEST_DIMENSION} variables."
        return
    x, y = ((name, [lo, hi]) for name, lo, hi in study.ranges)
    found = bifurcation_curves(model, x, y)
    pieces = tuple(piece for curve in found for piece in _feasible_pieces(model, curve))
    kept = replace(found, items=pieces)
    said = sentences(search_remark(study))
    remarks = [part for part in dict.fromkeys(sentences(found.note)) if part not in said]
    points = kept.points
    records = [
        {
            "kind": p.kind,
            "at": dict(zip(p.parameters, p.values, strict=True)),
            "state": by_name(model, p.state),
            "multipliers": p.multipliers,
            "feasible": feasible(model, p.state),
        }
        for p in found.points
    ]
    yield Record("codimension_two", records)
    subject = f"flip and Neimark-Sacker curves of {'non-negative ' * model.nonnegative}fixed points"
    lines = "three lines across the plane in each direction"
    if not pieces:
        yield " ".join([f"We find no {subject} that meet {lines}.", *remarks])
        return
    text = (
        f"We follow the {subject} that meet {lines}. At a point of codimension two a second "
        "condition holds; its own nondegeneracy is not checked."
    )
    yield " ".join([text, *remarks])
    rows = [
        [
            p.kind,
            *(numbers(value, 8) for value in p.values),
            *tables.place_column(model, location(model, p.state)),
            numbers(tidy(p.state).real),
            multipliers(p.multipliers),
        ]
        for p in points
    ]
    header = ["kind", maths(x[0]), maths(y[0]), *tables.place_column(model), "state", "multipliers"]
    note = tables.left_out(len(found.points) - len(rows), "point")
    yield Table("codimension-two", "Points of codimension two", header, rows, note)
    ax = plots.plot_bifurcation_curves(kept, ax=plots.plot_chart(study.chart, ax=panel(7.6, 4.6)))
    yield finish(model, ax, "chart-curves", f"The {subject}, over the chart.")


def _feasible_pieces(model: Model, curve: BifurcationCurve) -> Iterator[BifurcationCurve]:
    for first, after in stretches(feasible(model, curve.states)):
        names = ("values", "states", "angles", "coefficients", "others_stable")
        samples = {name: getattr(curve, name)[first:after] for name in names}
        points = [p for p in curve.points if (samples["values"] == p.values).all(axis=1).any()]
        if after - first > 1:
            yield replace(curve, **samples, points=tuple(points))
