"""Runs of a forced model, which the kernels see as a map of single steps with a clock."""

import numpy as np

from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.recurrence import (
    Periods,
    by_period,
    divisors,
    gaps,
    least_period,
)
from predprey.simulation.tolerances import REACHED, SAME_STATE

#: The fewest periods of the forcing in a transient, and in a run that is measured.
_PERIODS = 100


def whole_periods(model: Model, steps: int) -> int:
    """A number of steps, raised for a forced model to many whole periods. 0 stays 0."""
    if model.forcing is None or not steps:
        return steps
    return model.period * max(-(-steps // model.period), _PERIODS)


def least_periods(lanes: Lanes, ends: Array, periods: Periods, n: int) -> Periods:
    """The periods of the first ``n`` variables, from those of the state and the time together.

    They differ where the forcing does not reach the state, as a seasonal contact rate does not
    once the disease is gone. ``ends[variable, orbit]`` are the last states, with zero for the dead.
    """
    least = periods.copy()
    for period, k in by_period(periods):
        part = lanes.restarted(k, ends[:, k])
        states, turns = part.record(2 * period)[:, :n], part.turns()[:n]
        size = np.maximum(np.abs(states).max(axis=0), turns) + np.finfo(float).tiny
        with np.errstate(all="ignore"):
            misses = (gaps(states, divisors(period), turns) / size).max(axis=1)
        allowed = np.clip(misses[-1], SAME_STATE, REACHED)  # a cycle may still drift a little
        least[k] = least_period(period, misses <= allowed)
    return least
