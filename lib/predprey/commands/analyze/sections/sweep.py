"""Orbit diagrams with the feasible branches and bifurcations, and the Lyapunov curve."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from predprey import plots
from predprey.analysis import Branch
from predprey.analysis.tolerances import EQUAL
from predprey.commands.analyze.document import Block, Heading, maths
from predprey.commands.analyze.figures import finish, panel
from predprey.commands.analyze.phrases import kind_name
from predprey.commands.analyze.populations import feasible
from predprey.commands.analyze.study import SWEEP_VALUES, Study
from predprey.plots import PALETTE
from predprey.simulation import lyapunov_sweep, orbit_diagram

#: Values that span less than this are drawn as constant, since an axis cannot be so short.
_LEAST_RANGE = 1e-100
#: The usual states lie between these quantiles. A state so many times as large is left out of view.
_USUAL, _FAR = (0.02, 0.98), 3
_MOST_DIAGRAMS = 6
_MARKERS = {"flip": "s", "neimark-sacker": "o", "fold": "^", "branch-point": "D"}


def write(study: Study) -> Iterator[Block]:
    """A diagram of each variable, then the exponent."""
    model, (name, lo, hi) = study.model, study.ranges[0]
    yield Heading(f"Along the range of {maths(name)}", 2)
    values = np.linspace(lo, hi, SWEEP_VALUES)
    diagram = orbit_diagram(model, name, values, max(5000 // model.period, 500), keep=300)
    legend = (
        "Blue is where the orbit from the start settles"
        f"{', seen once in each period' * (model.period > 1)}. Thin lines are "
        f"{'non-negative ' * model.nonnegative}fixed points: solid if stable, dashed if not. "
        "Orange marks a bifurcation that costs a sink its stability, and grey any other."
    )
    typed = len(model.source.formulas) if model.source else model.dimension
    for i, variable in enumerate(model.variables[: min(typed, _MOST_DIAGRAMS)]):
        ax = plots.plot_orbit_diagram(diagram, variable, panel(), color=PALETTE["blue"])
        overlay(ax, study, i)
        settled = diagram[variable][np.isfinite(diagram[variable])]
        if (view := _view(settled, [b.state[i] for b in study.reported])) is not None:
            ax.set_ylim(view)
        caption = f"Orbit diagram of {maths(variable)}. {legend * (i == 0)}".strip()
        yield finish(model, ax, f"orbit-diagram-{i + 1}", caption)
    ax = plots.plot_lyapunov(lyapunov_sweep(model, name, values, transient=5000), panel())
    _mark_losses(ax, study)
    caption = f"The largest Lyapunov exponent along {maths(name)}. Above zero, nearby orbits part."
    yield finish(model, ax, "lyapunov", caption)


def overlay(ax: Any, study: Study, i: int) -> None:
    """Draw coordinate i of the feasible branches and bifurcations."""
    for branch in study.bifurcations.branches if study.bifurcations is not None else ():
        _draw_branch(ax, study, branch, i)
    _mark_losses(ax, study)
    handles: dict[str, Any] = {}
    for b in study.reported:
        colour, size, order = ("red", 5.5, 6) if b in study.losses else ("grey", 4.5, 5)
        look = {"mfc": "white", "mec": PALETTE[colour], "mew": 1.2, "ms": size, "zorder": order}
        (mark,) = ax.plot(b.value, b.state[i], _MARKERS[b.kind], scalex=False, **look)
        handles.setdefault(kind_name(b.kind), mark)
    if handles:
        gaps = {"handletextpad": 0.1, "columnspacing": 0.8}
        ax.figure.legend(handles.values(), handles, loc="outside upper center", ncols=4, **gaps)


def _draw_branch(ax: Any, study: Study, branch: Branch, i: int) -> None:
    # A stable stretch runs on to the bifurcation that ends it.
    critical = np.array(branch.types) == "non-hyperbolic"
    stable = (branch.stable | critical) & branch.stable.any()
    for style, shown in (("-", stable), ("--", ~branch.stable)):
        y = np.where(shown & feasible(study.model, branch.states), branch.states[:, i], np.nan)
        ax.plot(branch.values, y, style, color=PALETTE["black"], linewidth=0.6, scalex=False)


def _mark_losses(ax: Any, study: Study) -> None:
    for value in sorted({b.value for b in study.losses}):
        ax.axvline(value, color=PALETTE["red"], linestyle=":", linewidth=0.7, zorder=1)


def _view(settled: Any, marked: list[float]) -> tuple[float, float] | None:
    """Limits round most of the settled states, and the marked ones that are not far from them."""
    if settled.size:
        low, high = np.quantile(settled, _USUAL)
        reach = _FAR * max(abs(low), abs(high))
        shown = np.append(settled, marked)
        shown = shown[np.abs(shown) <= reach] if reach > EQUAL * np.abs(shown).max() else shown
    else:
        shown = np.array(marked)
    if not shown.size or np.ptp(shown) <= EQUAL * np.abs(shown).max() + _LEAST_RANGE:
        return None
    return shown.min() - 0.06 * np.ptp(shown), shown.max() + 0.06 * np.ptp(shown)
