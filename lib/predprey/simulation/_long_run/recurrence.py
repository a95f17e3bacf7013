"""Whether orbits return to where they were, or are on their way to doing so.

A period is judged by the :func:`gaps` between states a lag apart. :func:`returns` compares each
new state with one alone, for it looks further ahead than the states could be kept.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.trends import LASTING, Quarters, closing_in
from predprey.simulation.state_space import Mask, wrapped
from predprey.simulation.tolerances import REACHED, SAME_STATE

Periods = NDArray[np.int64]

#: The factor by which 1/d must grow over a run, for d to be on its way to zero. Here d is the
#: squared range about a fixed point, or the squared gap in a cycle. The second asks more, since a
#: slow passage outside an Arnold tongue also closes the gap for a while.
_SETTLING, _LOCKING = 1.1, 2
#: States p apart nearly repeat if their gap is below this share of a single step.
_NEARLY = 0.1
#: While an orbit alternates about a cycle, its gap at the true period exceeds that at twice the
#: period. It is allowed this factor more.
_ALTERNATING = 1000
#: A variable at this share of its start cannot keep an orbit from returning.
_NEGLIGIBLE = 1e-30
_NO_TURNS = np.zeros(0)


def gaps(states: Array, lags: Sequence[int], turns: Array = _NO_TURNS) -> Array:
    """The largest difference between ``states[step, ...]`` at each lag, as ``[lag, ...]``."""
    moves = (wrapped(states[lag:] - states[:-lag], turns) for lag in lags)
    return np.array([np.abs(move, out=move).max(axis=0) for move in moves])


@cache
def divisors(period: int) -> tuple[int, ...]:
    """The lags at which an orbit of this period may repeat, with the period itself last."""
    return tuple(lag for lag in range(1, period + 1) if period % lag == 0)


def least_period(period: int, repeats: Mask) -> Periods:
    """The first of the :func:`divisors` with ``repeats[lag, orbit]``, or else the period."""
    return np.where(repeats.T, divisors(period), period).min(axis=1)


def by_period(periods: Periods) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Each period above 1, and the orbits that have it."""
    for period in np.unique(periods[periods > 1]):
        yield int(period), np.flatnonzero(periods == period)


def by_orbit(windows: Array, chosen: NDArray[np.intp] | slice = slice(None)) -> Array:
    """``windows[window, step, variable, orbit]`` as ``[orbit, variable, window, step]``.

    A few orbits are then quick to pick out, and to search along their steps.
    """
    return np.ascontiguousarray(windows.transpose(3, 2, 0, 1)[chosen])


class Recurrence:
    """The periods that the last states of a run suggest, each variable on its own scale.

    The ``ignored`` variables of each orbit do not count. A clock has no transient, so it must
    repeat exactly even while the others are closing in.
    """

    @np.errstate(all="ignore")
    def __init__(self, quarters: Quarters, ignored: Mask, clock: Mask | None = None) -> None:
        self._quarters, self._ignored, tail = quarters, ignored, quarters.tail
        #: What turns a difference in each variable into a share of its size.
        self.weight = np.where(ignored, 0, 1 / quarters.size[-1])
        # The distance of the last state from each earlier one rules out most periods cheaply.
        apart = tail[-2 : -2 - len(tail) // 2 : -1] - tail[-1]
        np.multiply(np.abs(apart, out=apart), self.weight, out=apart)
        self._distance = apart.max(axis=1)  # [lag - 1, orbit]
        self._nearly = self._distance <= _NEARLY * self._distance[0]
        if clock is not None:
            self._nearly &= (apart[:, clock] <= SAME_STATE).all(axis=1)

    @np.errstate(all="ignore")
    def periods(self, longest: int, by_trend: Mask, tolerance: float = SAME_STATE) -> Periods:
        """The period of each orbit, or 0. Those marked ``by_trend`` need only be closing in."""
        quarters = self._quarters
        width = ((quarters.high - quarters.low) * self.weight).max(axis=1)
        settling = by_trend & closing_in(width**2, _SETTLING)
        repeats = (self._distance[:longest] <= tolerance) & ~settling
        found = _first_passed(repeats, lambda k, p: self._repeating(k, p, tolerance))
        found[settling] = 1

        lags = np.arange(1, min(longest, quarters.windows.shape[1] // 2) + 1)[:, None]
        nearly = self._nearly[: len(lags)] & by_trend & ((found == 0) | (lags < found))
        if (k := np.flatnonzero(nearly.any(axis=0))).size:
            windows = by_orbit(quarters.windows, k)
            windows *= self.weight.T[k, :, None, None]
            closing = _first_passed(nearly[:, k], partial(_approaching, windows))
            found[k] = np.where(closing > 0, closing, found[k])
        return found

    def distance(self, lags: Periods) -> Array:
        """How far each orbit is from its state so many steps before."""
        return self._distance[lags - 1, np.arange(len(lags))]

    def doubling(self, chosen: Mask, steps: int) -> Mask:
        """Whether each orbit alternates about a cycle, at a distance that ``steps`` hardly change.

        It is then just past a flip, and no torus: on one, twice a short lag gives twice the gap.
        """
        tail, found = self._quarters.tail, np.zeros_like(chosen)
        short = self._nearly[: (len(tail) - 1) // 2] & chosen
        short[0] = chosen
        row, k = np.nonzero(short)
        lag, once = row + 1, self._distance[row, k]
        twice = (np.abs(tail[-1 - 2 * lag, :, k] - tail[-1, :, k]) * self.weight.T[k]).max(axis=1)
        found[k[twice * steps < 2 * lag * once]] = True
        return found

    def _repeating(self, k: NDArray[np.intp], p: int, tolerance: float) -> Periods:
        """p where these orbits repeat, or a divisor of p that is only a little behind; else 0."""
        recent = self._quarters.tail[-p - max(p, LASTING) :].take(k, axis=-1)
        # On their own scale, for in a trough all states are alike on that of the peaks.
        recent = np.where(self._ignored[:, k], 0, recent / np.abs(recent).max(axis=0))
        misses = gaps(recent, divisors(p)).max(axis=1)
        allowed = np.minimum(_ALTERNATING * misses[-1], tolerance + REACHED)
        return np.where(misses[-1] <= tolerance, least_period(p, misses <= allowed), 0)


def _first_passed(candidates: Mask, test: Callable[[NDArray[np.intp], int], Periods]) -> Periods:
    """The first period that ``test(orbits, p)`` gives for ``candidates[p - 1, orbit]``, or 0."""
    found, waiting = np.zeros(candidates.shape[1], dtype=int), np.any(candidates, axis=0)
    for p in map(int, np.flatnonzero(candidates.any(axis=1)) + 1):
        if (k := np.flatnonzero(candidates[p - 1] & waiting)).size:
            found[k] = test(k, p)
            waiting[k] = found[k] == 0
        elif not waiting.any():
            break
    return found


def _approaching(windows: Array, k: NDArray[np.intp], p: int) -> Periods:
    """p where, in ``windows[k]``, states p apart are close and on their way to meeting; else 0.

    A slow spiral that turns once in p steps passes that test, so the divisors of p are tried
    too, by a mean square over whole turns. Unlike the gap, that does not vary with the angle.
    """

    def gap(part: Array, lag: int) -> Array:
        return gaps(part.T, [lag])[0].max(axis=1)

    first, last = gap(windows[k, :, ::3], p)
    hopeful = (first / last) ** 2 >= _LOCKING  # most fail on these two quarters alone
    found = p * hopeful
    if hopeful.any():
        windows = windows[k[hopeful]]
        misses, (step,) = gap(windows, p), gap(windows[:, :, -1:], 1)
        closing = closing_in(misses**2, _LOCKING) & (misses[-1] <= _NEARLY * step)
        length, shorter = (windows.shape[-1] - p // 2) // p * p, divisors(p)[:-1]
        moves = (windows[..., lag : lag + length] - windows[..., :length] for lag in shorter)
        settles = [closing_in((move**2).sum(axis=(1, 3)).T, _SETTLING) for move in moves]
        found[hopeful] = closing * least_period(p, np.array([*settles, closing]))
    return found


def returns(lanes: Lanes, chosen: Mask, steps: int) -> Mask:
    """Whether each ``chosen`` orbit is back at its present state within so many steps.

    Counters are left out, and so is a variable that has fallen to nothing.
    """
    found = np.zeros(lanes.count, dtype=bool)
    if not chosen.any():
        return found
    k = np.flatnonzero(chosen)
    lanes = lanes.only(k)
    here, turns = lanes["x"], lanes.turns()
    slack = SAME_STATE * np.maximum(np.abs(here), turns)
    slack[lanes.roles.counter] = np.inf
    if lanes.wide:  # in a trough that shows as zero, all states look alike
        slack[(here == 0) & (lanes["xm"] != 0)] = -1
    lead = int(lanes.roles.clock.argmin())  # one variable rules out nearly every step
    for done in range(0, steps, lanes.piece):
        states = lanes.record(min(lanes.piece, steps - done))
        near = np.abs(wrapped(states[:, lead] - here[lead], turns[lead])) <= slack[lead]
        if near.any():
            step, j = np.nonzero(near)
            gaps = np.abs(wrapped(states[step, :, j].T - here[:, j], turns[:, j]))
            floor = _NEGLIGIBLE * np.abs(lanes.start[:, j]) * (not lanes.wide)
            found[k[j[(gaps <= slack[:, j] + floor).all(axis=0)]]] = True
    return found
