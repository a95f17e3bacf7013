"""Newton's method for G(u) = 0, from one start or from many at once.

Each step solves DG(u) d = G(u) and moves u to u − d. Each unknown is measured in a unit that the
caller chooses, and each equation is divided by its largest slope. So the method behaves alike for
populations near 0.001 and near 10000.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Linearisation = Callable[[Array, Any], tuple[Array, Array, Array]]

#: Added to a divisor that may be zero. It is far below any size that has a meaning.
TINY = 1e-300
#: A change in the last three digits of a float. A step this short changes nothing that matters,
#: and a singular value this small beside the largest is rounding error.
LAST_DIGITS = 1e-13
#: How far apart two computations of one point may lie. Steps shorter than this that no longer
#: shrink are made of rounding error.
SAME_POINT = 1e-7
# A step has not shrunk if it keeps this share of the last. At a triple root it keeps two thirds.
_NO_SHORTER = 0.7
# A step is cut down to this many units, so that a nearly flat G cannot fling a start far away.
_LONGEST_STEP = 3


def newton(
    linearise: Linearisation,
    starts: Array,
    iterations: int,
    *,
    tolerance: float = LAST_DIGITS,
    longest: float = _LONGEST_STEP,
    close: bool = False,
    balance: bool = True,
    enough: float = 1,
    damping: float = 0,
) -> tuple[Array, Array]:
    """Iterate from each start until its step is shorter than ``tolerance``.

    By default the starts may be anywhere, and the equations need not be as many as the unknowns.
    Each step is the shortest that solves the linearised equations as well as they can be solved.
    It is cut down to the length ``longest``, and is halved if it leaves the domain of G. A short
    last step does not prove a solution where DG is singular, so check the residual.

    Parameters
    ----------
    linearise : callable
        Takes the points that are still moving, and their places among the starts. Returns G, DG
        and the unit of each unknown. An unknown whose unit is 0 does not move.
    starts : array
        One point, or a point to a row.
    iterations : int
        The most steps.
    tolerance, longest : float
        Lengths of a step, in those units.
    close : bool
        Whether there is one start, which should be close to a simple zero of a square system.
        The method then gives up at the first step that is too long or not defined. It also stops
        when rounding keeps the steps from shrinking.
    balance : bool
        Whether to divide each equation by its largest slope. Without this, an equation whose
        slopes are all rounding error is ignored.
    enough : float
        Once this share of the starts have come to rest, the others are left where they are.
    damping : float
        If positive, a step solves (DG DGᵀ + damping I) y = G, and d = DGᵀ y. That is several times
        quicker, but is blind to slopes below the square root of the damping. It needs ``balance``.

    Returns
    -------
    ends : array
        Where each start led.
    lengths : array
        The length of each last step, or NaN if that step was not defined.

    Examples
    --------
    >>> def square(u, _):
    ...     return u**2 - 2, 2 * u[..., None], np.ones_like(u)
    >>> newton(square, np.array([[1.0], [-50.0]]), 40)[0].round(9).tolist()
    [[1.414213562], [-1.414213562]]
    """
    ends, moves = starts.astype(float), np.zeros(starts.shape)
    lengths = np.full(starts.shape[:-1], np.inf)
    many = starts.ndim > 1
    active: Any = np.arange(len(starts)) if many else ()  # The index () takes all of one point.
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            values, jacobian, units = linearise(ends[active], active)
            # The slope in an unknown that does not move may be infinite, as that of √x is at 0.
            columns = units[..., None, :]
            matrix = np.where(columns > 0, jacobian * columns, 0)
            if balance:
                sizes = row_sizes(matrix)
                values, matrix = values / sizes, matrix / sizes[..., None]
            step = _exact_step(matrix, values) if close else _shortest_step(matrix, values, damping)
            length = np.abs(step).max(axis=-1)
            if close:
                ends = ends - step * units
                stuck = _NO_SHORTER * lengths[()] < length < SAME_POINT
                moving = tolerance < length <= longest and not stuck
            else:
                step *= units / np.maximum(1, length / longest)[..., None]
                # Where no step is defined, the last move left the domain. Half of it is undone.
                defined = ~np.isnan(length)[..., None]
                moves[active] = np.where(defined, step, moves[active] / 2)
                ends[active] -= np.where(defined, step, -moves[active])
                moving = (np.abs(moves[active]) > tolerance * units).any(axis=-1)
            lengths[active] = length
            if many:
                active = active[moving]
                if len(active) <= (1 - enough) * len(starts):
                    break
            elif not moving:
                break
    return ends, lengths


def row_sizes(matrix: Array) -> Array:
    """The largest entry of each row, made safe to divide by."""
    return np.abs(matrix).max(axis=-1) + TINY


def _exact_step(matrix: Array, values: Array) -> Any:
    """The d with matrix d = values. If the matrix is singular it is NaN, unless 0 will do."""
    try:
        return np.linalg.solve(matrix, values)
    except np.linalg.LinAlgError:
        return np.full(len(values), np.nan if values.any() else 0)


def _shortest_step(matrix: Array, values: Array, damping: float) -> Any:
    """The shortest d that brings matrix d nearest to the values. NaN if either is not finite."""
    defined: Any = np.isfinite(values).all(axis=-1) & np.isfinite(matrix).all(axis=(-2, -1))
    matrix = np.where(defined[..., None, None], matrix, 0)
    if damping:
        normal = matrix @ matrix.swapaxes(-2, -1) + damping * np.eye(values.shape[-1])
        inverse = np.linalg.solve(normal, matrix).swapaxes(-2, -1)
    else:
        inverse = np.linalg.pinv(matrix, LAST_DIGITS)
    return np.where(defined[..., None], (inverse @ values[..., None])[..., 0], np.nan)
