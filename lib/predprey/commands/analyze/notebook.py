"""A notebook to carry on from, with the headings of the book's chapters.

The user's text enters its code only inside string literals. The JSON is written directly, since
importing nbformat takes longer than the analysis.
"""

import json
from collections.abc import Iterator, Mapping
from textwrap import dedent
from typing import Any

from predprey import markup
from predprey.analysis.tolerances import SAME_POINT
from predprey.commands.analyze.populations import sizes
from predprey.commands.analyze.request import Range
from predprey.commands.analyze.sections.basins import window
from predprey.commands.analyze.study import STEPS, SWEEP_VALUES, TRANSIENT, Study
from predprey.model import Model

Cell = dict[str, Any]

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_MOST_SLIDERS = 12


def as_notebook(study: Study, extras: Mapping[str, Any]) -> str:
    """The text of the ``.ipynb`` file, without outputs. ``extras`` are the report's records."""
    cells = [cell for part in (_opening, _bifurcations, _figures) for cell in part(study)]
    cells += [*_regimes(study, extras.get("cascade")), *_basins(study, extras.get("basins"))]
    cells += [*_control(study), *_plane(study, extras), *_explore(study)]
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    cells = [{"id": f"cell-{number:03d}", **cell} for number, cell in enumerate(cells)]
    notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1) + "\n"


def _markdown(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text.splitlines(keepends=True)}


def _section(heading: str, text: str) -> Cell:
    return _markdown(f"## {heading}\n\n{text}")


def _code(source: str, *tags: str) -> Cell:
    cell = _markdown(dedent(source).strip()) | {"metadata": {"tags": tags} if tags else {}}
    return cell | {"cell_type": "code", "execution_count": None, "outputs": []}


def _opening(study: Study) -> Iterator[Cell]:
    yield _markdown(
        f"# {markup.escape(study.model.name)}\n\n"
        "This notebook repeats the analysis of `predprey analyze`, a step at a time. "
        "Once you have changed it, the command will never overwrite it."
    )
    yield _code("batch = False", "parameters")
    yield _code("import numpy as np\n\nimport predprey as pp\nfrom predprey import chapter")
    yield _section("The model", "Change an equation or a value here, then run all cells again.")
    text = study.model.dumps().replace("\\", "\\\\").replace("'''", r"\'\'\'")
    yield _code(f"model = pp.Model.loads('''\n{text}''')\nmodel")
    yield _section("Theory", "The fixed points and their stability, for all parameter values.")
    yield _code(f"pp.theory(model, vary={study.ranges[0].name if study.ranges else None!r})")
    yield _section(
        "Fixed points and stability",
        "A fixed point is a sink if all its multipliers lie inside the unit circle.",
    )
    if study.model.nonnegative:
        yield _markdown("The states are populations, so we leave out a point with a negative one.")
        yield _code(f"""
            from dataclasses import replace

            rounding = np.array({[float(f"{SAME_POINT * s:.0e}") for s in sizes(study.model)]})


            def feasible(found):
                kept = tuple(each for each in found if (each.state > -rounding).all())
                count = f"Left out for a negative population: {{len(found) - len(kept)}}."
                return replace(found, items=kept, note=f"{{count}} {{found.note}}")
        """)
    yield _code(_feasible(study, "pp.fixed_points(model)"))


def _feasible(study: Study, call: str) -> str:
    return f"feasible({call})" if study.model.nonnegative else call


def _bifurcations(study: Study) -> Iterator[Cell]:
    if not study.ranges:
        return
    yield _section(
        "Bifurcations",
        "Coefficients are for a right eigenvector of length 1. A flip is supercritical if its "
        "coefficient is positive, and a Neimark-Sacker bifurcation if it is negative.",
    )
    yield _code(f"""
        name, lo, hi = {", ".join(map(repr, study.ranges[0]))}
        found = {_feasible(study, "pp.bifurcations(model, name, lo, hi)")}
        found
    """)
    for b in [b for b in study.reported if b.kind in ("flip", "neimark-sacker")][:1]:
        yield _markdown("Take the leading one. Ball arithmetic proves it, if it is not degenerate.")
        yield _code(f"""
            same_kind = [b for b in found if b.kind == {b.kind!r}]
            point = min(same_kind, key=lambda b: abs(b.value - {b.value:.8g}), default=None)
            point and pp.certify(point)
        """)
        if not b.reason:
            yield _code("point and pp.critical_eigenvectors(point.model, point.state, point.kind)")


def _figures(study: Study) -> Iterator[Cell]:
    yield _section("Figures", "Every orbit leaves from the model's start.")
    if study.ranges:
        yield _code(f"""
            values = np.linspace(lo, hi, {SWEEP_VALUES})
            fig, (top, bottom) = pp.panels(2, 1, sharex=True)
            pp.plot_orbit_diagram(pp.orbit_diagram(model, name, values), model.variables[0], top)
            pp.plot_lyapunov(pp.lyapunov_sweep(model, name, values), bottom)
            for b in found:
                pp.mark(top, b.value)
            caption = "The orbit diagram with the bifurcations marked, and the largest exponent."
            chapter.figure(fig, "sweep", caption, alt=caption)
        """)
    yield _code(f"""
        fig, (left, right) = pp.panels(1, 2)
        pp.plot_series(pp.orbit(model, {max(150, 6 * study.model.period)}), ax=left)
        pp.plot_phase(pp.orbit(model, steps=5000), ax=right)
        caption = "The orbit against time, and in phase space."
        chapter.figure(fig, "orbit", caption, alt=caption)
    """)
    yield _code(f"pp.attractor(model, transient={TRANSIENT:_}, steps={STEPS:_})")
    yield _code(f"pp.lyapunov_spectrum(model, transient={TRANSIENT:_}, steps={STEPS:_})")


def _regimes(study: Study, cascade: Any) -> Iterator[Cell]:
    if study.ranges:
        yield _section("Regimes", "The attractor that the start leads to, along the range.")
        yield _code("""
            some = np.linspace(lo, hi, 21)
            fates = pp.attractors_along(model, name, some)
            chapter.table(["value", "attractor"], zip(some, [f.label for f in fates], strict=True))
        """)
    for link in (cascade or ())[:1]:
        value, state = link["sample"]["value"], link["sample"]["state"].values()
        yield _markdown("The 2-cycle that is born at the flip, and those that descend from it.")
        yield _code(f"""
            doubled = model.with_parameters(**{{name: {float(value)!r}}})
            guess = {[*map(float, state)]!r}
            pp.cycles(doubled, name, lo, hi, period=2, guess=guess, doublings=2)
        """)


def _basins(study: Study, attractors: Any) -> Iterator[Cell]:
    if not attractors or study.model.dimension == 1:
        return
    x, y = (f"({n!r}, np.linspace({a!r}, {b!r}, 120))" for n, (a, b) in window(study).items())
    yield _section("Basins", "Here the start decides which attractor the orbit reaches.")
    yield _code(f"""
        rivals = model.with_parameters(**{attractors[0]["at"]!r})
        fig, (ax,) = pp.panels()
        pp.plot_basins(pp.basins(rivals, {x}, {y}), ax=ax)
        caption = "The attractor that each start leads to."
        chapter.figure(fig, "basins", caption, alt=caption)
    """)


def _control(study: Study) -> Iterator[Cell]:
    if not study.feasible_controls:
        return
    control = study.feasible_controls[0]
    at = study.varied(control.model)
    yield _section(
        "Control",
        "Hybrid control stabilises the fixed point below for weights up to this bound. "
        "A controlled map is again a model, so every tool applies to it. The others are tried "
        "from the start, and from beside the point.",
    )
    yield _code(f"""
        unstable = {f"model.with_parameters(**{at!r})" if at else "model"}
        target = pp.fixed_point(unstable, {control.state.tolist()!r}).state
        pp.hybrid_bound(unstable, target)
    """)
    if control.feedback.input:
        yield _code(f"""
            on = {control.feedback.input!r}
            b = np.eye(model.dimension)[model.variable_index(on)]
            gains = pp.place_poles(unstable.jacobian(target), b, np.zeros(model.dimension))
            controlled = pp.state_feedback(unstable, target, gains, on=on)
            pp.measure_control(controlled, unstable, target, [model.start, 1.001 * target])
        """)
    if control.ogy:
        yield _code(f"""
            through = {control.ogy.input!r}
            b = unstable.parameter_derivative(through, target)
            gains = pp.place_poles(unstable.jacobian(target), b, np.zeros(model.dimension))
            controlled = pp.ogy_control(unstable, through, target, gains)
            pp.measure_control(controlled, unstable, target, [model.start, 1.001 * target])
        """)


def _plane(study: Study, extras: Mapping[str, Any]) -> Iterator[Cell]:
    if study.chart is None:
        return
    other, low, high = study.ranges[1]
    yield _section("The whole plane", "Each cell shows where the orbit from the start settles.")
    yield _code(f"""
        across = (name, np.linspace(lo, hi, {len(study.chart.x)}))
        up = ({other!r}, np.linspace({low!r}, {high!r}, {len(study.chart.y)}))
        fig, (ax,) = pp.panels()
        pp.plot_chart(pp.chart(model, across, up), ax)
        caption = "The attractor for each pair of parameters."
        chapter.figure(fig, "chart", caption, alt=caption)
    """)
    if "codimension_two" in extras:
        yield _markdown("The bifurcation curves of all fixed points, negative ones too.")
        yield _code("pp.bifurcation_curves(model, across, up)")


def _explore(study: Study) -> Iterator[Cell]:
    sliders = _sliders(study.model, study.ranges)
    if not sliders:
        return
    name, lo, hi = (study.ranges or sliders)[0]
    lines = [
        "ranges = {",
        *(f"    {each.name!r}: ({each.lo!r}, {each.hi!r})," for each in sliders),
        "}",
        f"scenario = chapter.Scenario(model, {name!r}, {lo!r}, {hi!r})",
        'chapter.explore({"As given": scenario}, ranges, batch=batch)',
    ]
    yield _section("Explore", "Drag a slider, or widen its range in the cell.")
    yield _code("\n".join(lines))


def _sliders(model: Model, ranges: list[Range]) -> list[Range]:
    """The varied ranges, widened to hold the model's values, and half each way for the others."""
    values = model.parameters
    sliders = {n: Range(n, min(lo, values[n]), max(hi, values[n])) for n, lo, hi in ranges}
    for name, value in values.items():
        lo, hi = (float(f"{value + side * (abs(value) / 2 or 1):.3g}") for side in (-1, 1))
        sliders.setdefault(name, Range(name, lo, hi))
    return list(sliders.values())[:_MOST_SLIDERS]
