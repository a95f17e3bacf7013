"""The period of the cycle that an orbit has reached, or is still closing in on."""

import numpy as np
from numpy.typing import ArrayLike

from predprey.errors import InputError
from predprey.simulation._checks import reals, whole
from predprey.simulation._long_run.recurrence import Recurrence
from predprey.simulation._long_run.refutation import refuted
from predprey.simulation._long_run.trends import Quarters, has_troughs
from predprey.simulation.state_space import unwrapped
from predprey.simulation.tolerances import MAX_PERIOD, SAME_STATE
from predprey.simulation.trajectories import Orbit


def detect_period(
    states: Orbit | ArrayLike, max_period: int = MAX_PERIOD, tolerance: float = SAME_STATE
) -> int | None:
    """The least p with x(t + p) = x(t) in the long run.

    The last states must repeat. A variable that is dying out counts as zero, unless it has come
    back before from so deep a fall, which is called a trough.

    Near a bifurcation convergence is too slow for that test: an orbit that alternates about a
    fixed point looks like a 2-cycle, and one that spirals in looks quasi-periodic. So p is also
    accepted if the distance d from repeating is on its way to zero. In the normal forms of the
    flip and the Neimark-Sacker bifurcation, 1/d² grows ever faster on the stable side and levels
    off on the other. That trend is tested over the four quarters of the series, in which d must
    fall by about 5% for a fixed point and 30% for a cycle. An orbit that lingers where a cycle is
    about to be born, just outside an Arnold tongue, can pass too. A longer series tells them apart.

    Parameters
    ----------
    states : Orbit or array_like
        An orbit, an array ``[step, variable]`` or one series. An array has whatever period it
        shows. An :class:`Orbit` knows its counters, its angles and its map. It has no period if it
        sits on an unstable fixed point or cycle, where rounding puts the orbits of the tent map.
        A variable that is zero throughout is left out of that test.
    max_period : int
        The longest period that is sought.
    tolerance : float
        The share of its own size by which each variable may differ.

    Returns
    -------
    int or None
        None if there is no period up to the limit, or if the orbit escaped.

    References
    ----------
    pynamicalsys, the documentation of ``period_counter``, for the test by recurrence.

    Examples
    --------
    >>> detect_period([0.3, 0.8, 0.5, 0.8, 0.5, 0.8, 0.5] + [0.8, 0.5] * 10)
    2
    >>> detect_period(1 + (-0.999) ** np.arange(1000))
    1
    """
    max_period = whole("max_period", max_period, least=1)
    if not (isinstance(tolerance, float | int) and 0 <= tolerance < 1):
        raise InputError(f"tolerance must be at least 0 and below 1; got {tolerance!r}")
    series = reals("states", states)
    if series.ndim not in (1, 2) or len(series) < 2 or not series.size:
        raise InputError(f"states must be two or more steps of one orbit; got shape {series.shape}")
    if not np.isfinite(series).all():
        return None
    series = series.reshape(len(series), -1, 1)  # [step, variable, orbit], with one orbit
    start = series[0]
    if isinstance(states, Orbit) and states.turns is not None and states.turns.any():
        kept = np.isfinite(states.turns)  # all but the counters
        series = unwrapped(series[:, kept], series[-1, kept], states.turns[kept, None])
        # A velocity that has stopped is rounding error, which has no scale of its own.
        start = np.asarray(states.start)[kept, None]
    quarters, troughs = Quarters.of(series, start, max_period), has_troughs(series)
    use_trend = ~np.any(troughs, axis=0)  # A fall into a trough would pass for convergence.
    recurrence = Recurrence(quarters, quarters.vanishing() & ~troughs)
    (period,) = recurrence.periods(max_period, use_trend, tolerance)
    if period and isinstance(states, Orbit) and use_trend[0]:
        by_trend = period > 1 and not recurrence.periods(max_period, ~use_trend, tolerance)[0]
        if refuted(states, int(period), by_trend):
            return None
    return int(period) or None
