"""The growth of each variable and of the tangent vector, from a few states along a run."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.tangents import align, tangent
from predprey.simulation.state_space import Mask
from predprey.simulation.tolerances import TROUGH

#: The pieces into which a run is cut.
PIECES = 16
_LN2 = np.log(2)


def piece_lengths(steps: int) -> list[int]:
    """The lengths of the pieces. Each group of four is a quarter of the run."""
    quarter = steps // 4
    pieces = [quarter // 4] * 3 + [quarter - 3 * (quarter // 4)]
    return [pieces[0] + steps % 4, *pieces[1:], *pieces * 3]


def log_sizes(m: Array, e: Array | float) -> Array:
    """ln abs(m 2^e)."""
    with np.errstate(all="ignore"):
        return np.log(np.abs(m)) + _LN2 * e


def log_length(logs: Array) -> Array:
    """The logarithm of each column's length, from those of its entries' sizes."""
    with np.errstate(all="ignore"):
        return np.logaddexp.reduce(2 * logs) / 2


class Samples:
    """The states at the ends of the pieces, as ``m[k, variable, orbit]`` and likewise ``e``."""

    def __init__(self, lanes: Lanes) -> None:
        self._lanes, self._taken = lanes, 0
        self.m = np.empty((PIECES + 1, lanes.dimension, lanes.count))
        self.e = np.empty_like(self.m) if lanes.wide else np.zeros((PIECES + 1, 1, 1))
        self.take()

    def take(self) -> None:
        """Note the present states."""
        self.m[self._taken] = self._lanes["xm" if self._lanes.wide else "x"]
        if self._lanes.wide:
            self.e[self._taken] = self._lanes["xe"]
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
            span, early, late = np.ptp(logs, axis=0), logs[: PIECES // 3], logs[-(PIECES // 3) :]
            level = (late.min(0) <= early.max(0)) & (late.max(0) >= early.min(0))
            rise = (logs - np.minimum.accumulate(logs)).max(axis=0)
            fall = (np.maximum.accumulate(logs) - logs).max(axis=0)
            # A steady trend is no trough: the way back must be a fair part of the span.
            both = level | (np.minimum(rise, fall) > span / 4)
            found[found.copy()] = both & (span > np.log(TROUGH))
        return found

    def log_length(self, k: int, vector: tuple[Array, Array]) -> Array:
        """The logarithm of the length that a tangent vector had after k pieces.

        A variable with troughs is measured by its relative change, or else an exponent would
        depend on how deep it happens to be at the two ends of the run.
        """
        logs = log_sizes(*vector)
        if self.troughs.any():
            logs[self.troughs] -= self.logs[k][self.troughs]
        return log_length(logs)


def mean_growth(first: Array, last: Array, steps: NDArray[np.int64] | int) -> Array:
    """The exponent, from the logarithms of a vector's lengths so many steps apart."""
    with np.errstate(all="ignore"):
        growth = np.where(last == -np.inf, last, last - first)
        return np.where(growth == np.inf, np.nan, growth / steps)


def largest_exponents(lanes: Lanes, transient: int, steps: int) -> Array:
    """The largest exponent of each orbit, as a column."""
    align(lanes, transient)
    samples, first = Samples(lanes), tangent(lanes)
    for piece in piece_lengths(steps):
        lanes.advance(piece)
        samples.take()
    ends = samples.log_length(0, first), samples.log_length(PIECES, tangent(lanes))
    return np.where(lanes.escaped, np.nan, mean_growth(*ends, steps))[:, None]


def cycle_exponents(lanes: Lanes, periods: NDArray[np.int64], steps: int) -> Array:
    """The largest exponent over as many whole periods as fit into ``steps`` further steps."""
    first, begin = log_length(log_sizes(*tangent(lanes))), lanes.clock
    spans, last = steps // periods * periods, np.empty(lanes.count)
    for span in np.unique(spans):
        lanes.advance(begin + int(span) - lanes.clock)
        last[spans == span] = log_length(log_sizes(*tangent(lanes))[:, spans == span])
    return mean_growth(first, last, spans)
