"""The growth of each variable and of the tangent vector, from a few states along a run."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.tangents import align, tangent
from predprey.simulation.state_space import Mask
from predprey.simulation.tolerances import TROUGH

#: The pieces into which a run is cut, and those in each quarter.
PIECES, QUARTER = 16, 4
#: A variable has no trend if its ranges over so many early and late states overlap.
_END_STATES = PIECES // 3
#: A steady trend is no trough: the way back must be this share of the span of the logarithms.
_WAY_BACK = 0.25
_LN2 = np.log(2)


def piece_lengths(steps: int) -> list[int]:
    """The lengths of the pieces. The first takes what is left over from four equal quarters."""
    piece, spare = divmod(steps // 4, QUARTER)
    quarter = [piece] * (QUARTER - 1) + [piece + spare]
    return [piece + steps % 4, *quarter[1:], *quarter * 3]


def log_sizes(m: Array, e: Array | float) -> Array:
    """ln abs(m 2^e)."""
    with np.errstate(all="ignore"):
        return np.log(np.abs(m)) + _LN2 * e


def _log_length(logs: Array) -> Array:
    """The logarithm of each column's length, from those of its entries' sizes."""
    with np.errstate(all="ignore"):
        return np.logaddexp.reduce(2 * logs) / 2


class Samples:
    """The states at the ends of the pieces, as ``m[k, variable, orbit]`` and likewise ``e``.

    If the lanes carry a tangent vector, that is noted at the end of each quarter.
    """

    def __init__(self, lanes: Lanes) -> None:
        self._lanes, self._taken = lanes, 0
        self._times: list[int] = []
        self._tangents: list[tuple[Array, Array]] = []
        self.m = np.empty((PIECES + 1, lanes.dimension, lanes.count))
        self.e = np.empty_like(self.m) if lanes.wide else np.zeros((PIECES + 1, 1, 1))
        self.take()

    def take(self) -> None:
        """Note the present states."""
        self.m[self._taken] = self._lanes["xm" if self._lanes.wide else "x"]
        if self._lanes.wide:
            self.e[self._taken] = self._lanes["xe"]
        if "v" in self._lanes and self._taken % QUARTER == 0:
            self._times.append(self._lanes.clock)
            self._tangents.append(tangent(self._lanes))
        self._taken += 1

    @cached_property
    def logs(self) -> Array:
        """The logarithms of their sizes."""
        return log_sizes(self.m, self.e)

    @cached_property
    def troughs(self) -> Mask:
        """Whether a variable keeps its sign, and both rises and falls by a factor of millions."""
        low, high = self.m.min(axis=0), self.m.max(axis=0)
        least, most = np.maximum(low, -high), np.maximum(high, -low)
        found = (least > 0) & (most < np.inf) & (self._lanes.wide | (most / TROUGH > least))
        if found.any():
            logs = log_sizes(self.m[:, found], self.e[:, found] if self._lanes.wide else 0.0)
            span, early, late = np.ptp(logs, axis=0), logs[:_END_STATES], logs[-_END_STATES:]
            level = (late.min(0) <= early.max(0)) & (late.max(0) >= early.min(0))
            rise = (logs - np.minimum.accumulate(logs)).max(axis=0)
            fall = (np.maximum.accumulate(logs) - logs).max(axis=0)
            both = level | (np.minimum(rise, fall) > _WAY_BACK * span)
            found[found.copy()] = both & (span > np.log(TROUGH))
        return found

    def exponent(self, first: int = 0, last: int = 4) -> Array:
        """The largest exponent, between the ends of two quarters.

        A variable with troughs is measured by its relative change, or else an exponent would
        depend on how deep it happens to be at the two ends of the run.
        """

        def log_length(quarter: int) -> Array:
            logs = log_sizes(*self._tangents[quarter])
            if self.troughs.any():
                logs[self.troughs] -= self.logs[QUARTER * quarter][self.troughs]
            return _log_length(logs)

        steps = self._times[last] - self._times[first]
        return _mean_growth(log_length(first), log_length(last), steps)


def _mean_growth(first: Array, last: Array, steps: NDArray[np.int64] | int) -> Array:
    """The exponent, from the logarithms of a vector's lengths so many steps apart."""
    with np.errstate(all="ignore"):
        growth = np.where(last == -np.inf, last, last - first)
        return np.where(growth == np.inf, np.nan, growth / steps)


def largest_exponents(lanes: Lanes, transient: int, steps: int) -> Array:
    """The largest exponent of each orbit, as a column."""
    align(lanes, transient)
    samples = Samples(lanes)
    for piece in piece_lengths(steps):
        lanes.advance(piece)
        samples.take()
    return np.where(lanes.escaped, np.nan, samples.exponent())[:, None]


def cycle_exponents(lanes: Lanes, periods: NDArray[np.int64], steps: int) -> Array:
    """The largest exponent over as many whole periods as fit into ``steps`` further steps."""
    first, begin = _log_length(log_sizes(*tangent(lanes))), lanes.clock
    spans, last = steps // periods * periods, np.empty(lanes.count)
    for span in np.unique(spans):
        lanes.advance(begin + int(span) - lanes.clock)
        last[spans == span] = _log_length(log_sizes(*tangent(lanes))[:, spans == span])
    return _mean_growth(first, last, spans)
