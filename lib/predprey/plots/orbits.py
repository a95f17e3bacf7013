"""One orbit: against time, or in phase space."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from predprey.errors import InputError
from predprey.model.names import resolve
from predprey.model.numeric import Array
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
from predprey.simulation import Orbit

#: A range of values is rounding noise if it is this small beside the values, or this small at all.
_RELATIVE_NOISE, _ABSOLUTE_NOISE = 1e-8, 1e-30
#: An orbit that escapes is drawn until it is this many times its usual size.
_LARGEST_GROWTH = 20


@axes_by_position
def plot_series(
    orbit: Orbit,
    variable: str | Axes | None = None,
    ax: Axes | None = None,
    *,
    first: int = 0,
    **line: Any,
) -> Axes:
    """One variable of an orbit against the step.

    Parameters
    ----------
    orbit : Orbit
        The result of :func:`~predprey.simulation.orbit`.
    variable : str, optional
        The variable to draw, by default the first. The axes may be given in its place.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    first : int
        The number to give the first step.
    **line
        Options for matplotlib's ``plot``, such as ``color``.

    Returns
    -------
    Axes
        The axes that were drawn in.
    """
    variable = chosen_variable(variable, orbit.variables)
    ax, y = axes(ax), _visible(orbit, variable)
    color = variable_colour(variable, orbit.variables)
    look = {"marker": ".", "ms": 4, "lw": 0.6} if len(y) <= 200 else {"lw": 0.5}
    ax.plot(first + np.arange(len(y)), y, **{"color": color, **look, **line})
    ax.set(xlabel="$n$", ylabel=label(variable))
    _widen_if_flat(ax)
    return _note_escape(ax, orbit)


@axes_by_position
def plot_phase(
    orbit: Orbit,
    variables: Sequence[str] | Axes | None = None,
    ax: Axes | None = None,
    *,
    fixed_point: ArrayLike | None = None,
    **points: Any,
) -> Axes:
    """The points of an orbit in two or three variables.

    One variable is drawn against its next value. Points are drawn larger when there are few
    distinct ones, so that a cycle can be seen.

    Parameters
    ----------
    orbit : Orbit
        The result of :func:`~predprey.simulation.orbit`.
    variables : sequence of str, optional
        The variables to draw, by default as many as the axes can show. Three need 3-D axes. The
        axes may be given in their place, as in ``plot_phase(orbit, ax)``.
    ax : Axes, optional
        Where to draw. By default a new figure is made.
    fixed_point : array_like, optional
        A state to mark with a star.
    **points
        Options for matplotlib's ``plot``, such as ``color``.

    Returns
    -------
    Axes
        The axes that were drawn in.
    """
    if variables is None:
        variables = orbit.variables[: 3 if ax is None or ax.name == "3d" else 2]
    elif isinstance(variables, str) and resolve(variables, orbit.variables) in orbit.variables:
        variables = [variables]
    variables = [chosen_variable(name, orbit.variables) for name in cast(Sequence[str], variables)]
    ax = axes(ax, projection="3d" if len(variables) == 3 else None)
    if len(variables) > 3 or (len(variables) == 3) != (ax.name == "3d"):
        raise InputError("a phase portrait takes two variables, or three on 3-D axes")
    columns = [_visible(orbit, name) for name in variables]
    labels = [label(name) for name in variables]
    if len(columns) == 1:
        columns, labels = [columns[0][:-1], columns[0][1:]], [labels[0], f"next {labels[0]}"]
    cloud = np.column_stack(columns)
    cloud = cloud[np.isfinite(cloud).all(axis=1)]
    distinct = len(np.unique(np.round(cloud / (np.abs(cloud).max(initial=0) or 1), 4), axis=0))
    size = 7 if distinct <= 64 else 3 if distinct <= 600 else 1.5
    look = {"color": PALETTE["blue"], "ms": size, "mew": 0, "rasterized": True}
    ax.plot(*cloud.T, ".", **{**look, **points})
    if fixed_point is not None:
        star = [np.ravel(fixed_point)[[orbit.variables.index(name)]] for name in variables]
        star *= len(columns) // len(star)
        ax.plot(*star, "*", color=PALETTE["red"], ms=8, mew=0, gid=GUIDE)
    ax.set(**dict(zip(("xlabel", "ylabel", "zlabel"), labels, strict=False)))
    ax.locator_params(nbins=4)
    _widen_if_flat(ax)
    return _note_escape(ax, orbit)


def _visible(orbit: Orbit, variable: str) -> Array:
    """The values to draw. The last leaps of an escape are left out, or they would hide the rest."""
    values = orbit[variable]
    if not orbit.escaped:
        return values
    size = np.abs(orbit.states).max(axis=1)
    size = size[np.isfinite(size)]
    usual = np.median(size[: (len(size) + 1) // 2]) if size.size else 0
    return values[: np.flatnonzero(size <= _LARGEST_GROWTH * usual).max(initial=0) + 1]


def _widen_if_flat(ax: Any) -> None:
    """Keep rounding noise from being magnified into a shape."""
    for axis in "xyz" if ax.name == "3d" else "xy":
        lo, hi = getattr(ax, f"get_{axis}lim")()
        if hi - lo < max(_RELATIVE_NOISE * abs(hi), _ABSOLUTE_NOISE):
            half = 0.05 * abs(hi) if abs(hi) > _ABSOLUTE_NOISE else 0.05
            getattr(ax, f"set_{axis}lim")(hi - half, hi + half, auto=None)


def _note_escape(ax: Axes, orbit: Orbit) -> Axes:
    if orbit.escaped and not np.isfinite(orbit.states).any():
        leave_blank(ax, f"The orbit escapes\nat step {orbit.escape_step}.")
    elif orbit.escaped:
        ax.annotate(
            f"escapes at step {orbit.escape_step}",
            (0.03, 0.03),
            xycoords="axes fraction",
            fontsize=8.5,
            bbox={"fc": "white", "ec": "none", "alpha": 0.85, "pad": 1.5},
        )
    return ax
