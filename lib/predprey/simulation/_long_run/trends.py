"""What the four quarters of a run show: whether a distance is on its way to zero."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from predprey.model.numeric import Array
from predprey.simulation.state_space import Mask
from predprey.simulation.tolerances import FEWEST_STEPS, VANISHED

#: A variable is dying if its reciprocal grows by this factor over a run.
_DYING = 1.5
#: The gains of a reciprocal are steady if each keeps this share of the one before, which allows for
#: noise, and if the second ratio of gains is below this multiple of the first to this power.
_STEADY, _LEAP = 0.95, 1.5
#: A variable is back from a trough at this share of its peak, far above having vanished.
_BACK = 1e-3
#: It must be back after this share of the series, or the trough may belong to the transient.
_EARLY = 1 / 8
#: The last states over which a repeat, or a climb out of a trough, must last.
LASTING = 16


@dataclass(frozen=True)
class Quarters:
    """What is kept of a run cut into four equal quarters. The last axis runs over orbits."""

    start: Array  # [variable]
    low: Array  # [quarter, variable]
    high: Array  # [quarter, variable]
    windows: Array  # [quarter, step, variable]: the last states of each quarter
    tail: Array  # [step, variable]: the last states of the run

    @staticmethod
    def of(series: Array, start: Array, max_period: int) -> "Quarters":
        """Those of a whole ``series[step, variable, orbit]``."""
        length, window = len(series) // 4, window_length(max_period)
        if len(series) >= FEWEST_STEPS:
            parts = series[-4 * length :].reshape(4, length, *series.shape[1:])
        else:  # too short to show a trend
            parts = np.stack([series] * 4)
        low, high = parts.min(axis=1), parts.max(axis=1)
        return Quarters(start, low, high, parts[:, -window:], series[-window:])

    @cached_property
    def size(self) -> Array:
        """The largest absolute value of each variable in each quarter."""
        return np.maximum(np.abs(self.low), np.abs(self.high))

    def vanishing(self) -> Mask:
        """Whether each variable has vanished, or is closing in on zero."""
        size = self.size
        was = np.maximum(np.abs(self.start), size[0])
        falling = closing_in(size, _DYING)
        k = falling.any(axis=0)
        if k.any():
            peaks = np.abs(self.windows.compress(k, axis=-1)).max(axis=1)
            falling[:, k] &= (np.diff(peaks, axis=0) < 0).all(axis=0)
        return falling | (size[-1] <= VANISHED * was)


def has_troughs(series: Array) -> Mask:
    """Whether each variable has come back after it vanished, or is climbing back at the end."""
    size = np.abs(series)
    peak = np.maximum.accumulate(size)
    fallen = np.maximum.accumulate((size > 0) & (size < VANISHED * peak))
    fallen[1:] |= np.maximum.accumulate((size[1:] == 0) & (size[:-1] > 0))
    climbing = (np.diff(size[-LASTING:], axis=0) > 0).all(axis=0)
    back = (fallen & (size > _BACK * peak))[int(_EARLY * len(size)) :].any(axis=0)
    one_sign = (series >= 0).all(axis=0) | (series <= 0).all(axis=0)
    return one_sign & (back | (fallen[-1] & climbing))


def window_length(max_period: int) -> int:
    """The states needed to see the longest period twice."""
    return max(2 * max_period, FEWEST_STEPS)


def closing_in(distance: Array, factor: float) -> Mask:
    """Whether 1/distance grows by ``factor`` along the first axis, as it would on its way to ∞.

    Its three gains must not shrink, which is levelling off, nor leap, which is a change of regime.
    """
    with np.errstate(all="ignore"):
        nearness = distance[0] / distance
        if not (nearness[-1] >= factor).any():
            return np.zeros(nearness.shape[1:], dtype=bool)
        gains = nearness[1:] - nearness[:-1]
        early, late = gains[1:] / gains[:-1]
        steady = (
            (gains[0] > 0) & (np.minimum(early, late) >= _STEADY) & (late <= _LEAP * early**_LEAP)
        )
    return steady & (nearness[-1] >= factor)
