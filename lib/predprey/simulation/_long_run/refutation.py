"""Checks the period that an orbit shows against the map that made it."""

import numpy as np

from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.cycles import has_shorter_period, locate_cycles
from predprey.simulation._long_run.trends import window_length
from predprey.simulation.trajectories import Orbit


def refuted(orbit: Orbit, period: int, by_trend: bool) -> bool:
    """Whether the cycle at the end of an orbit is unstable, or is no cycle of that period.

    ``by_trend`` says that the states do not repeat yet, and are only closing in. Newton's method
    locates the cycle and gives its Lyapunov exponent, which is infinite or NaN if it finds none.
    """
    model = orbit.model
    if model is None or len(orbit) < model.period:
        return False
    phase = (orbit.transient + len(orbit) - 1) % model.period  # a forced model starts at phase 0
    lanes = Lanes(model.with_start(orbit[-1 - phase]), "orbit", {})
    free, length = ~lanes.roles.clock, np.lcm([period], model.period)
    free[: model.dimension] &= orbit.states.any(axis=0) | (np.asarray(orbit.start) != 0)
    scale = np.abs(lanes.restarted().record(window_length(length[0]))).max(axis=0)
    points, (exponent,) = locate_cycles(lanes, length, scale, free)
    if exponent < np.inf:
        return bool(exponent > 0)
    # That failure refutes a trend, but not states that do repeat, unless their period is shorter.
    return bool(
        by_trend or (exponent == np.inf and has_shorter_period(lanes, points, length, scale)[0])
    )
