"""The abstract, the model, the two main tables and the methods: the parts that compute nothing."""

from collections.abc import Iterator
from importlib.metadata import version
from itertools import groupby

from predprey.analysis import FixedPoint
from predprey.commands.analyze import remarks, tables
from predprey.commands.analyze.document import (
    Block,
    Formula,
    Heading,
    Statement,
    equal,
    maths,
    numbers,
    reference,
)
from predprey.commands.analyze.phrases import event_name, has_derivative, interval, point_name
from predprey.commands.analyze.populations import location
from predprey.commands.analyze.study import Study
from predprey.english import listed, plural, spelled

_LONGEST_TEX, _MOST_POINTS, _MOST_LOSSES = 4000, 3, 4


def abstract(study: Study) -> Iterator[Block]:
    """The main results in a few sentences."""
    model, points = study.model, study.feasible_points
    typed = model.source.formulas if model.source else model.variables
    names = listed([maths(name) for name in typed])
    noun = "population" if model.nonnegative else "variable"
    count = spelled(len(points), "non-negative " * model.nonnegative + "fixed point")
    forced = "periodically forced " * bool(model.forcing)
    of_the_period = " of the map over one period" if model.forcing else ""
    text = [
        f"We study a {forced}discrete-time model of the {plural(len(typed), noun)} {names}.",
        f"At the parameter values of our example we find {count}{of_the_period}.",
    ]
    leading = [p for p in points if location(model, p.state) == "interior" or not model.nonnegative]
    for point in leading[:_MOST_POINTS]:
        name = point_name(location(model, point.state)).capitalize()
        text.append(f"{name} {numbers(point.state, 4)} {_stability(point)}.")
    if model.nonnegative and points and not leading:
        text.append("At none of them is every population present.")
    for along in study.ranges[:1]:
        losses = []
        for where, some in groupby(study.losses[:_MOST_LOSSES], lambda b: location(model, b)):
            events = listed([f"a {event_name(b)} at {equal(along.name, b.value)}" for b in some])
            losses.append(f"{point_name(where, definite=False)} loses its stability in {events}")
        among = ", among others" * (len(study.losses) > _MOST_LOSSES)
        found = "; ".join(losses) or "we find no bifurcation at which a sink loses its stability"
        text.append(f"For {interval(*along)}, {found}{among}.")
    text.append(f"The orbit from {numbers(model.start)} {_fate(study)}.")
    if study.feasible_controls:
        text.append("We give the settings of the controls that stabilise an unstable fixed point.")
    yield Statement("abstract", "", [" ".join(text)])


def _stability(point: FixedPoint) -> str:
    if not has_derivative(point):
        return "has no derivative"
    return "is non-hyperbolic" if point.type == "non-hyperbolic" else f"is a {point.type}"


def _fate(study: Study) -> str:
    fate = study.attractor
    phrases = {
        "fixed point": "tends to a fixed point",
        "periodic": f"tends to a cycle of {fate.label}",
        "escaped": "escapes",
        "unsettled": "had not settled when it was stopped",
    }
    gone = listed([maths(name) for name in fate.extinct])
    return phrases.get(fate.kind, f"is {fate.kind}") + (f", with {gone} extinct" if gone else "")


def the_model(study: Study) -> Iterator[Block]:
    """The equations, the values, and what the states mean."""
    model = study.model
    yield Heading("The model")
    if len(equations := model.latex()) <= _LONGEST_TEX:
        yield "The model is"
        yield Formula(equations)
    else:
        yield "The equations are too long to typeset, and are given in the model file."
    values = listed([equal(name, value, 10) for name, value in model.parameters.items()])
    state = ", ".join(model.variables)
    start = equal(f"({state})" if model.dimension > 1 else state, model.start)
    example = f"Unless we say otherwise, {values}. " if values else ""
    yield f"{example}Orbits start from {start}."
    if remark := remarks.time_remark(model):
        yield remark
    named = (
        " We call a fixed point interior if every population is positive, trivial if all are zero, "
        "and a boundary point otherwise. One with a negative coordinate is not reported."
    )
    yield remarks.states_remark(model) + named * model.nonnegative


def fixed_points(study: Study) -> Iterator[Block]:
    """The fixed points of the example."""
    table = tables.point_table(study)
    yield Heading("Fixed points of the example")
    if table.rows:
        yield (
            f"{reference(table.stem)} gives the fixed points at the example's values, with their "
            "multipliers, which are the eigenvalues of the Jacobian."
        )
    yield table


def bifurcations(study: Study) -> Iterator[Block]:
    """The bifurcations along the range, and the stable stretches between them."""
    yield Heading("Bifurcations")
    if not study.ranges:
        yield (
            "No parameter was varied, so there are no bifurcations, regimes or cascade to report. "
            "The option --vary NAME LO HI adds them."
        )
        return
    table = tables.bifurcation_table(study)
    guide = (
        f" {reference(table.stem)} lists the places where a multiplier meets the unit circle. "
        "Its last column says what is born there, and whether above or below the critical value."
    )
    opening = f"We follow each fixed point for {interval(*study.ranges[0])}."
    yield opening + guide if table.rows else opening
    yield table
    yield tables.sink_table(study)


def methods(study: Study) -> Iterator[Block]:
    """How the results were obtained, and what they may lack."""
    yield Heading("Methods and limits")
    exact = "The fixed points of the example were solved for exactly, so their list is complete. "
    followed = "Branches of fixed points were followed by pseudo-arclength continuation. "
    yield (
        f"The results were computed by predprey {version('predprey')}. "
        f"{exact * study.points.complete}{followed * bool(study.ranges)}"
        "Derivatives are exact. What is not stated as a lemma, a theorem or a proposition is a "
        "result in floating point. The kind of an attractor is judged from a finite orbit, so a "
        "long chaotic transient can pass for chaos."
    )
    if remark := remarks.search_remark(study):
        yield remark
