"""The measurements from which an orbit's attractor is named."""

import numpy as np

from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes, aligned_empty
from predprey.simulation._long_run.growth import QUARTER, Samples, piece_lengths
from predprey.simulation._long_run.recurrence import Recurrence, by_orbit, by_period, gaps
from predprey.simulation._long_run.tangents import align
from predprey.simulation._long_run.trends import Quarters, window_length
from predprey.simulation.state_space import Mask, unwrapped
from predprey.simulation.tolerances import SAME_STATE, TINY, exponent_error

#: A population holds its level if its last quarter keeps this share of its first.
_LEVEL = 0.9
#: Below this share of its start, a variable is so near underflow that rounding makes false cycles.
_NEAR_UNDERFLOW = 1e-200
#: An orbit is leaving a cycle if its gap grows by this factor. On a cycle it could only shrink.
_LEAVING = 1.5
#: The looks at that gap, which are a quarter of a run apart.
_LOOKS = 8
#: An angle that keeps within this share of a turn is at rest, and its range ignores the seam.
_AT_REST = 0.1


class Run:
    """What the ``steps`` after a transient show. Each array's last axis runs over the orbits."""

    def __init__(self, lanes: Lanes, transient: int, steps: int, max_period: int) -> None:
        align(lanes, transient)
        self.lanes, self.steps, self.error = lanes, steps, exponent_error(steps)
        self.transient = np.full(lanes.count, lanes.clock)
        self.samples = samples = Samples(lanes)
        self.quarters = quarters = _take_steps(lanes, samples, steps, max_period)
        #: The largest exponent over the whole run, its first quarter and its last.
        self.exponent = samples.exponent()
        self.early, self.late = samples.exponent(0, 1), samples.exponent(3, 4)
        self.chaotic, self.contracting = self.exponent > self.error, self.exponent < -self.error
        self.end = lanes.state()
        self.escaped = np.isnan(self.end[0])
        if lanes.wide:  # a trough is not zero
            self.end = np.where(self.end == 0, TINY * np.sign(samples.m[-1]), self.end)

        self.rises = samples.logs[1:] > samples.logs[:-1]
        vanishing = self._vanishing()
        self.extinct = vanishing & lanes.roles.can_die_out[:, None]
        self.watched = ~vanishing & ~lanes.roles.clock[:, None]
        ignored = vanishing | lanes.roles.counter[:, None]
        self.recurrence = Recurrence(quarters, ignored, lanes.roles.clock)
        self.period = self.recurrence.periods(max_period, ~self.chaotic) * ~self.escaped
        #: Whether the orbit has a cycle that it has not yet reached.
        self.approaching = (self.period > 1) & (self.recurrence.distance(self.period) > SAME_STATE)
        self._confirm_periods()
        self.size, self.width = quarters.size[-1], quarters.high - quarters.low
        #: How far an end of each variable's range lies from where it was in the first quarter.
        self.moved = self.watched * np.maximum(
            abs(quarters.low[-1] - quarters.low[0]), abs(quarters.high[-1] - quarters.high[0])
        )

    def _vanishing(self) -> Mask:
        """Whether each variable is on its way to zero, and is not in a trough or climbing out."""
        quarters, size = self.quarters, self.quarters.size
        climbing = self.rises[-QUARTER:].all(axis=0)
        # A population that holds its level is alive, however far above that level it started.
        # In any other variable, so small a level is more likely to be rounding error.
        level = self.lanes.roles.stays_zero[:, None] & (size[-1] > _LEVEL * size[0])
        vanishing = quarters.vanishing() & ~(self.samples.troughs | climbing | level)
        if not self.lanes.wide:
            vanishing |= size.max(axis=0) < _NEAR_UNDERFLOW * quarters.start
        return vanishing

    def _confirm_periods(self) -> None:
        """Drop the period of an orbit that only passes slowly by a cycle, and later leaves it."""
        if not (k := np.flatnonzero(self.approaching)).size:
            return
        lanes, length, later = self.lanes.only(k), len(self.quarters.tail), []
        for wait in (0, *[self.steps // 4] * _LOOKS):
            lanes.advance(wait)
            later.append(lanes.record(length))
        states, turns = by_orbit(np.array(later)), lanes.turns()
        for period, j in by_period(self.period[k]):
            (each,) = gaps(states[j, ..., length // 2 - period :].T, [period], turns[:, j])
            misses = (each * self.recurrence.weight[:, k[j]]).max(axis=1)
            self.period[k[j][misses.max(axis=0) > _LEAVING * misses[0]]] = 0


def _take_steps(lanes: Lanes, samples: Samples, steps: int, max_period: int) -> Quarters:
    """Take the steps, and give what is kept of them."""
    window, shape = min(window_length(max_period), steps // 4), lanes.start.shape
    windows, (low, high) = aligned_empty(4, window, *shape), np.empty((2, 4, *shape))
    for quarter, pieces in enumerate(np.reshape(piece_lengths(steps), (4, QUARTER)).tolist()):
        lanes["low"], lanes["high"] = np.inf, -np.inf
        left = sum(pieces)
        for piece in pieces:
            left -= piece
            kept = min(piece, max(0, window - left))
            lanes.advance(piece - kept)
            lanes.advance(kept, windows[quarter, window - left - kept :])
            samples.take()
        low[quarter], high[quarter] = lanes["low"], lanes["high"]
    if any(lanes.roles.turns):
        turns = lanes.turns()
        windows = unwrapped(windows, windows[-1, -1], turns)
        still = (np.abs(windows - turns) < _AT_REST * turns).all(axis=(0, 1))
        low = np.where(still, windows.min(axis=1), low)
        high = np.where(still, windows.max(axis=1), high)
    tail = np.ascontiguousarray(windows[-1])  # or else each ``take`` would copy it whole
    return Quarters(_first_sizes(lanes), low, high, windows, tail)


def _first_sizes(lanes: Lanes) -> Array:
    """The size of each variable at the start. If that is zero, it is taken from the next steps."""
    sizes = np.abs(lanes.start)
    if not sizes.all():
        following = np.abs(lanes.restarted().record(lanes.dimension + 1)).max(axis=0)
        sizes = np.where(sizes > 0, sizes, following)
    return np.where(sizes == 0, TINY, sizes)
