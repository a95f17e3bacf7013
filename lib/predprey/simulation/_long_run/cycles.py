"""The cycle that an orbit is closing in on, and whether its multipliers let it attract."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from predprey.model.numeric import Array, differentiate
from predprey.newton import LAST_DIGITS, newton, row_sizes
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.recurrence import Periods, by_period, divisors, gaps
from predprey.simulation.state_space import Mask, wrapped
from predprey.simulation.tolerances import SAME_STATE

#: Newton's method starts near the cycle, so these iterations serve even for a triple root, where
#: each gains only a third.
_ITERATIONS = 16
#: As shares of each variable's size, the step at which it stops, and the longest last step that
#: still shows a cycle. The second is loose for the sake of those multiple roots.
_CONVERGED, _CONVERGING = 1e-10, 1e-3
#: A size so small that its reciprocal, times a slope, might overflow.
_NO_SIZE = 1e-290
#: A multiplier within this distance of the unit circle lies on it, but for rounding.
_NEUTRAL = 1e-9
#: Points of a cycle have merged if Newton's method leaves them this share of their distance.
_MERGED = 0.1


@np.errstate(all="ignore")
def locate_cycles(lanes: Lanes, periods: Periods, scale: Array, free: Mask) -> tuple[Array, Array]:
    """A point ``[variable, orbit]`` of each cycle by Newton's method, and the cycle's exponent.

    That is ln of its largest multiplier, over the period. It is infinite if no cycle of that
    least period is nearby, and NaN if the search ends where the map has no derivative.

    Only the ``free`` variables count. Each is measured in units of its ``scale``, and held still
    if that is zero.
    """
    units, turns = np.where(free[:, None] & (scale > _NO_SIZE), scale, 0), lanes.turns()
    weight, jacobians = np.where(units > 0, 1 / units, 0), np.empty((lanes.count, *[len(free)] * 2))

    def residual(points: Array, k: NDArray[np.intp]) -> tuple[Array, Array]:
        """F^p(x) - x and its matrix, with each row in its variable's units."""
        images, jacobians[k] = _after_one_period(lanes, k, points.T, periods[k], free)
        miss = wrapped(images - points.T, turns[:, k]) * weight[:, k]
        return miss.T, (jacobians[k] - np.eye(len(free))) * weight.T[k, :, None]

    starts, every = lanes["x"].T, np.arange(lanes.count)
    held = np.eye(len(free)) * (units == 0).T[:, None]  # these are still, but they are no total
    totals = _conserved(residual(starts, every)[1] * units.T[:, None] + held) * weight.T[:, None]

    def linearise(points: Array, k: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        miss, matrix = residual(points, k)
        change = (totals[k] * (points - starts[k])[:, None]).sum(axis=2)
        return np.hstack([miss, change]), np.hstack([matrix, totals[k]]), units.T[k]

    # Balancing would magnify the row of a variable that never moves, which is all rounding.
    points, steps = newton(linearise, starts, _ITERATIONS, tolerance=_CONVERGED, balance=False)
    miss, matrix = residual(points, every)
    # A short step proves nothing where the matrix is singular.
    solved = np.abs(miss) <= SAME_STATE * np.maximum(1, row_sizes(matrix * units.T[:, None]))
    defined = ~np.isnan(steps) & np.isfinite(jacobians).all(axis=(1, 2))
    found = defined & (steps <= _CONVERGING) & solved.all(axis=1)
    found &= ~has_shorter_period(lanes, points.T, periods * found, scale)
    rates = np.where(defined, np.inf, np.nan)
    rates[found] = np.log(np.abs(np.linalg.eigvals(jacobians[found])).max(axis=1))
    return points.T, np.where((rates > 0) & (rates < _NEUTRAL), 0.0, rates / periods)


def has_shorter_period(lanes: Lanes, points: Array, periods: Periods, scale: Array) -> Mask:
    """Whether each solution of F^p(x) = x repeats sooner, as the centre of a slow spiral does."""
    shorter, counted = np.zeros(lanes.count, dtype=bool), ~lanes.roles.counter
    for period, k in by_period(periods):
        both = lanes.restarted(np.r_[k, k], np.hstack([lanes["x"][:, k], points[:, k]]))
        misses = gaps(both.record(2 * period), divisors(period)[:-1], both.turns())
        before, after = np.split(misses, 2, axis=-1)
        merged = after <= _MERGED * before + SAME_STATE * scale[:, k]
        shorter[k] = merged[:, counted].all(axis=1).any(axis=0)
    return shorter


def _conserved(matrices: Array) -> Array:
    """The rows w with w (DF - I) = 0, and zeros for the rest.

    Each is a total that the map conserves. Newton's method must keep it too, or it would slide
    along the continuum of fixed points to one that the orbit never reaches.
    """
    left, singular, _ = np.linalg.svd(np.nan_to_num(matrices, posinf=0, neginf=0))
    null = singular < LAST_DIGITS * np.maximum(singular[:, :1], 1)
    return left.swapaxes(1, 2) * null[..., None]


def _after_one_period(
    lanes: Lanes, chosen: NDArray[np.intp], points: Array, periods: Periods, free: Mask
) -> tuple[Array, Array]:
    """Where the points are a period later, and the product of the Jacobians on the way."""
    model, n, part = lanes.model, lanes.dimension, lanes.restarted(chosen, points)
    states = np.concatenate([[points], part.record(periods.max() - 1)])
    entries = model.equations + differentiate(model.equations, model.state_symbols)
    values = part.evaluate(entries, states)
    factors = np.moveaxis(values[n:], 0, -1).reshape(len(states), -1, n, n)
    factors = np.where(np.outer(free, free), factors, 0)
    factors[np.arange(len(states))[:, None] >= periods] = np.eye(n)
    product = reduce(lambda before, factor: factor @ before, factors)
    return values[:n, periods - 1, np.arange(len(chosen))], product
