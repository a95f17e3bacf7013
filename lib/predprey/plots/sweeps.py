"""Orbit diagrams and Lyapunov curves along one parameter."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import contiguous_regions

from predprey.plots.style import (
    GUIDE,
    PALETTE,
    axes,
    axes_by_position,
    chosen_variable,
    label,
    leave_blank,
    variable_colour,
)
from predprey.simulation import LyapunovSweep, OrbitDiagram

#: Points above one value count as one unless they differ by a part in this many of the height.
_LEVELS = 4096
#: A point is drawn solid if the orbit spends at least this share of its steps there.
_OFTEN = 1 / 40


@axes_by_position
def plot_orbit_diagram(
    diagram: OrbitDiagram,
    variable: str | Axes | None = None,
    ax: Axes | None = None,
    *,
    color: str | None = None,
) -> Axes:
    """The long-run values of one variable against the parameter. Escapes are hatched.

    Of the points that would cover one another, one is drawn: solid where the orbit keeps
    returning, as a cycle does, and translucent elsewhere.

    Parameters
    ----------
    diagram : OrbitDiagram
        The result of :func:`~predprey.simulation.orbit_diagram`.
    variable : str, optional
        The variable to draw, by default the first. The axes may be given in its place.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    color : str, optional
        The colour of the points. By default each variable has its own.

    Returns
    -------
    Axes
        The axes that were drawn in.
    """
    variable = chosen_variable(variable, diagram.variables)
    ax, color = axes(ax), color or variable_colour(variable, diagram.variables)
    states = diagram[variable]
    column, _ = np.nonzero(np.isfinite(states))
    y = states[np.isfinite(states)]
    if y.size:
        level = ((y - y.min()) / (np.ptp(y) or 1) * (_LEVELS - 1)).astype(int)
        _, first, visits = np.unique(column * _LEVELS + level, True, return_counts=True)
        often = visits >= _OFTEN * states.shape[1]
        for chosen, size, alpha in ((first[~often], 1.1, 0.3), (first[often], 1.7, 1.0)):
            x = diagram.values[column[chosen]]
            ax.plot(x, y[chosen], ".", color=color, ms=size, mew=0, alpha=alpha, rasterized=True)
    ax.set_ylabel(label(variable))
    return _parameter_axis(ax, diagram)


def plot_lyapunov(sweep: LyapunovSweep, ax: Axes | None = None, **line: Any) -> Axes:
    """The largest exponent against the parameter, shaded where it is positive.

    Parameters
    ----------
    sweep : LyapunovSweep
        The result of :func:`~predprey.simulation.lyapunov_sweep`.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    **line
        Options for matplotlib's ``plot``, such as ``color``.

    Returns
    -------
    Axes
        The axes that were drawn in.
    """
    ax = axes(ax)
    largest = np.where(np.isfinite(sweep.largest), sweep.largest, np.nan)
    ax.axhline(0, color=PALETTE["grey"], linewidth=0.6)
    ax.plot(sweep.values, largest, **{"color": PALETTE["black"], "linewidth": 0.7, **line})
    positive = np.clip(largest, 0, None)
    ax.fill_between(sweep.values, positive, color=PALETTE["orange"], alpha=0.5, lw=0, gid=GUIDE)
    ax.set_ylabel("largest exponent")
    return _parameter_axis(ax, sweep)


def _parameter_axis(ax: Axes, sweep: OrbitDiagram | LyapunovSweep) -> Axes:
    values, escaped = sweep.values, sweep.escaped
    ax.set_xlabel(label(sweep.parameter))
    if np.ptp(values):
        ax.set_xlim(values.min(), values.max())
    if escaped.all():
        leave_blank(ax, "The orbit escapes at every value.")
    elif escaped.any():
        edges = np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])
        for lo, hi in edges[contiguous_regions(escaped)]:
            band = ax.axvspan(lo, hi, fc="#f2f2f2", ec="#c8c8c8", hatch="////", lw=0, zorder=0)
            band.set_gid(GUIDE)
        ax.legend([band], ["orbit escapes"], loc="lower right")
    return ax
