"""The rules of ``attractor``, applied to many orbits at once."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._checks import whole
from predprey.simulation._kernels.lanes import Lanes, count_of
from predprey.simulation._kernels.tiles import TILE
from predprey.simulation._long_run.cycles import locate_cycles
from predprey.simulation._long_run.forced import least_periods, whole_periods
from predprey.simulation._long_run.growth import cycle_exponents
from predprey.simulation._long_run.recurrence import returns
from predprey.simulation._long_run.rounding import lost_to_underflow, slope_in_doubt
from predprey.simulation._long_run.runs import Run
from predprey.simulation._long_run.trends import window_length
from predprey.simulation.state_space import Mask
from predprey.simulation.tolerances import (
    ESCAPE,
    FEWEST_STEPS,
    LONGEST_PERIOD,
    REACHED,
    SAME_STATE,
    TINY,
    VANISHED,
    exponent_error,
)

#: The classes of attractor. Saved charts hold positions in this list, so it may only grow.
KINDS = ("fixed point", "periodic", "quasi-periodic", "chaotic", "escaped", "unsettled")
FIXED, PERIODIC, QUASI_PERIODIC, CHAOTIC, ESCAPED, UNSETTLED = range(len(KINDS))
#: Why an orbit is unsettled.
REASONS = (
    "",
    "the orbit stays at a fixed point or cycle that is unstable",
    "the orbit is still growing or drifting",
    "the exponent is undefined",
    "the exponent is still changing",
    "the troughs last too long for a run of this length",
)
_UNSTABLE, _DRIFTING, _UNDEFINED, _CHANGING, _TROUGHS = range(1, len(REASONS))

#: The further transients that an orbit in doubt is given, as multiples of its run.
_WAITS = (1, 4, 16)
#: Recorded numbers that one thread holds at once.
_HELD = 1 << 22
#: The longest cycle sought in a forced model, in periods of the forcing: four doublings.
_SUBHARMONIC = 16
#: The steps for which an orbit is watched for a return. Under a clock they cover a year of hours.
#: Otherwise they cover a year of days, or a 32nd of the run, which adds little to its cost.
_WATCH_CLOCKED, _WATCH, _WATCH_SHARE = 10_000, 400, 32
#: The fewest steps of the last look at an orbit under a clock: ten years of hours.
_LONG_RUN = 10 * _WATCH_CLOCKED
#: Under a clock, a displacement must shrink by e to the first of these powers to show that an
#: orbit contracts, and by e to the second before no trace of the start can be left in a float.
_CONTRACTED, _FORGOTTEN = -2, -60
#: A run includes part of the transient if its range has moved by this share of its size.
_MOVED = 0.01
#: Newton's method is slow at a multiple root. So a coordinate that the run shows to be dying out
#: is zero below this share of its size, and any other only if it is the same state as zero.
_DYING = 1e-3
#: A variable is growing if it doubles over the run, and rises throughout or widens its range by
#: a tenth in each quarter. A range on an attractor varies by less.
_GROWN, _WIDER = 2, 1.1
#: The last quarter's exponent has four times the error of the whole run's. A rise must pass twice
#: that, since a regular orbit stretches now and then.
_FALLEN, _RISEN = 4, 8
#: Chaos has faded if the last quarter keeps less than the first share of the exponent. It has
#: changed its kind if the first quarter and the last differ by more than the second.
_FADED, _CHANGED = 0.25, 0.5
#: The logarithm of a size near the foot of the range of floats.
_UNDERFLOW = -700


class Verdicts(NamedTuple):
    """The fields of an ``Attractor`` for many orbits, with codes for the kind and the reason."""

    kind: NDArray[np.int64]
    period: NDArray[np.int64]
    exponent: Array
    extinct: Mask  # [orbit, variable]
    reason: NDArray[np.int64]
    transient: NDArray[np.int64]
    state: Array  # [orbit, variable]

    def update(self, chosen: NDArray[np.intp], others: "Verdicts") -> None:
        """Put ``others`` in the ``chosen`` places."""
        for own, new in zip(self, others, strict=True):
            own[chosen] = new


def run_settings(model: Model, transient: int, steps: int, max_period: int) -> tuple[int, int, int]:
    """The settings as checked integers, raised to suit the period of a forced model."""
    transient, steps = whole("transient", transient), whole("steps", steps, least=FEWEST_STEPS)
    max_period = whole("max_period", max_period, least=1, most=LONGEST_PERIOD)
    if model.forcing is not None:
        max_period = min(max(max_period, _SUBHARMONIC * model.period), LONGEST_PERIOD)
        steps = max(steps, 4 * window_length(max_period))
    return whole_periods(model, transient), whole_periods(model, steps), max_period


def classify(
    model: Model, varied: Mapping[str, Array], transient: int, steps: int, max_period: int
) -> Verdicts:
    """Run and judge the orbits, where each ``varied`` name has a value for each."""
    size = min(TILE, max(1, _HELD // (4 * window_length(max_period) * model.dimension)))
    batches = []
    for first in range(0, count_of(varied), size):
        lanes = Lanes(model, "range", {x: each[first : first + size] for x, each in varied.items()})
        found, suspect, nudged = _until_settled(lanes, transient, steps, max_period)
        if (k := np.flatnonzero(suspect)).size:
            again = lanes.widened(k, nudged[k])
            found.update(k, _until_settled(again, transient, steps, max_period)[0])
        if model.forcing is not None:  # leave out the time
            n, ends = model.dimension, np.where(found.extinct, 0, found.state).T
            period = least_periods(lanes, ends, found.period, n)
            state, extinct = found.state[:, :n], found.extinct[:, :n]
            kind = np.where(period == 1, FIXED, found.kind)
            found = found._replace(kind=kind, period=period, extinct=extinct, state=state)
        batches.append(found)
    return Verdicts(*map(np.concatenate, zip(*batches, strict=True)))


def _until_settled(
    lanes: Lanes, transient: int, steps: int, max_period: int, waits: tuple[int, ...] = _WAITS
) -> tuple[Verdicts, Mask, Mask]:
    """The verdicts, which of them rounding may have decided, and which of those need a nudge."""
    with np.errstate(all="ignore"):
        found, doubt, nudged = _judge(Run(lanes, transient, steps, max_period))
    suspect = np.zeros(lanes.count, dtype=bool)
    if not lanes.wide:
        nudged |= lost_to_underflow(lanes)
        suspect = nudged | slope_in_doubt(lanes, found.exponent)
    doubt &= ~suspect
    if waits and (k := np.flatnonzero(doubt)).size:
        later, suspect[k], nudged[k] = _until_settled(
            lanes.only(k), waits[0] * steps, steps, max_period, waits[1:]
        )
        found.update(k, later)
    elif (k := np.flatnonzero(doubt & (found.kind == QUASI_PERIODIC))).size:
        _look_longer(lanes, found, k)
    return found, suspect, nudged


def _look_longer(lanes: Lanes, found: Verdicts, k: NDArray[np.intp]) -> None:
    """Judge again the orbits that seem quasi-periodic under a clock, by a much longer run.

    Only that shows a slow approach to a seasonal cycle, or chaos that is slow beside the steps.
    """
    span = max(lanes.clock, _LONG_RUN)
    rates = cycle_exponents(lanes.only(k), np.ones_like(k), span)
    chaotic, settling = rates > exponent_error(span), rates * span < _CONTRACTED
    found.kind[k[chaotic]] = CHAOTIC
    found.kind[k[settling]], found.reason[k[settling]] = UNSETTLED, _DRIFTING
    found.exponent[k] = np.where(chaotic | settling, rates, found.exponent[k])


def _judge(run: Run) -> tuple[Verdicts, Mask, Mask]:
    """The verdicts of one run, which of them a later run may change, and which are repellers."""
    kind, reason = np.where(run.period == 1, FIXED, PERIODIC), np.zeros_like(run.period)
    found = Verdicts(
        kind, run.period, run.exponent, run.extinct.T, reason, run.transient, run.end.T
    )
    doubt, repeller = np.zeros((2, run.lanes.count), dtype=bool)
    if (periodic := run.period > 0).any():
        repeller = _judge_periodic(run, found, periodic)
    if (aperiodic := (run.period == 0) & ~run.escaped).any():
        doubt = _judge_aperiodic(run, found, aperiodic)
    kind[reason > 0], kind[run.escaped] = UNSETTLED, ESCAPED
    found.period[kind >= ESCAPED] = 0
    found.exponent[run.escaped], found.extinct[run.escaped], reason[run.escaped] = np.nan, False, 0
    doubt = (doubt | (reason > 0)) & (reason != _UNDEFINED) & (reason != _TROUGHS)
    return found, doubt & ~run.escaped & ~repeller, repeller


def _judge_periodic(run: Run, found: Verdicts, periodic: Mask) -> Mask:
    """Check each period against the exponent of its cycle. Give the orbits on a repeller."""
    # An orbit that settled only during the run has its exponent measured again.
    changed = abs(run.exponent - run.late) > run.error
    changed |= (run.moved > _MOVED * run.size).any(axis=0)
    if (k := np.flatnonzero(periodic & changed)).size:
        found.exponent[k] = cycle_exponents(run.lanes.only(k), run.period[k], run.steps)
        found.transient[k] += run.steps
    repeller = periodic & (found.exponent > run.error)
    moving = (run.width[-1] > SAME_STATE * run.size) & (run.size > VANISHED * run.quarters.start)
    weak = ~repeller & (found.exponent > -run.error)
    unstable, roles = repeller.copy(), run.lanes.roles

    def locate(chosen: Mask) -> tuple[NDArray[np.intp], Array]:
        """Judge these by their multipliers, and give those that attract, with their points."""
        k = np.flatnonzero(chosen)
        points, rates = locate_cycles(
            run.lanes.only(k), run.period[k], run.size[:, k], ~roles.clock
        )
        unstable[k] = np.isfinite(rates) & (rates > 0)
        # Where Newton's method left the map's domain, a cycle stands only if it has been reached.
        lost = np.isnan(rates) & run.approaching[k]
        found.reason[k[(rates == np.inf) | lost]] = _DRIFTING
        found.exponent[k] = np.where(rates < np.inf, rates, found.exponent[k])
        return k[rates <= 0], points[:, rates <= 0]

    # A float cannot hold a point in a deep trough, so there the exponent must do.
    if (cycles := weak & (run.period > 1) & ~run.samples.troughs.any(axis=0)).any():
        locate(cycles)
    if (fixed := (run.period == 1) & (weak | (~repeller & moving.any(axis=0)))).any():
        k, points = locate(fixed)
        gone = abs(points) <= np.where(run.extinct[:, k], _DYING, SAME_STATE) * run.size[:, k]
        gone |= (run.extinct & ~moving)[:, k]
        found.extinct[k], found.state[k] = gone.T & roles.can_die_out, points.T
    if unstable.any():
        # Only a population that crashes to zero in spite of the nudges has died out there.
        crashed = (run.samples.m[-1] == 0) & (run.lanes.start != 0)
        found.extinct[unstable] &= crashed.T[unstable]
        found.reason[unstable] = _UNSTABLE
    return repeller


def _judge_aperiodic(run: Run, found: Verdicts, aperiodic: Mask) -> Mask:
    """Name the orbits without a period. Give those whose exponent may mix two regimes."""
    lanes, chaotic = run.lanes, run.chaotic
    growing, shifted = _growing(run) & aperiodic, _shifted(run)
    run.escaped |= (growing & (run.size > ESCAPE * run.quarters.start)).any(axis=0)
    drifting = growing.any(axis=0) | (shifted & ~chaotic)

    regular, clocked = aperiodic & ~chaotic & ~drifting, lanes.roles.clock.any()
    if clocked:
        back = returns(lanes, regular, _WATCH_CLOCKED)
    else:
        watch = min(LONGEST_PERIOD, max(_WATCH, run.steps // _WATCH_SHARE))
        back = returns(lanes, regular & ~run.contracting, watch)
    driven = regular & ~back & clocked  # by a clock that never repeats, or else not yet settled
    slow = driven & (run.exponent * lanes.clock > _FORGOTTEN)
    if not (lanes.roles.counter.any() or any(lanes.roles.turns)):  # a clock that is reset repeats
        driven &= slow | ~run.contracting
    kind = np.where(back | (run.contracting & ~driven), PERIODIC, QUASI_PERIODIC)
    found.kind[aperiodic] = np.where(chaotic, CHAOTIC, kind)[aperiodic]
    drifting |= run.recurrence.doubling(aperiodic & (found.kind == QUASI_PERIODIC), run.steps)

    contrary = np.where(chaotic, run.late < -_FALLEN * run.error, run.late > _RISEN * run.error)
    found.reason[aperiodic & contrary] = _CHANGING
    found.reason[aperiodic & np.isnan(run.exponent)] = _UNDEFINED
    found.reason[aperiodic & (drifting | (slow & run.contracting))] = _DRIFTING
    if lanes.wide:
        deep = (run.watched & (run.samples.logs < _UNDERFLOW)).any(axis=0)
        hidden = (run.watched & (run.size < TINY)) | (deep & regular & ~back)
        found.reason[aperiodic & hidden.any(axis=0)] = _TROUGHS
    # The chaos may have been a transient if the last quarter shows little of it, or another kind.
    mixed = run.late < np.minimum(_FALLEN * run.error, _FADED * run.exponent)
    mixed |= shifted & (abs(run.early - run.late) > _CHANGED * run.exponent)
    found.exponent[driven & (found.reason == 0)] = 0.0
    return slow | (aperiodic & chaotic & mixed)


def _growing(run: Run) -> Mask:
    """Whether each variable climbs throughout the run, or swings ever more widely."""
    logs, width = run.samples.logs, run.width
    climbing = run.rises.all(axis=0) & (logs[-1] > logs[0] + np.log(_GROWN))
    widening = (width[1:] > _WIDER * width[:-1]).all(axis=0) & (width[-1] > _GROWN * width[0])
    return (climbing | widening) & run.watched


def _shifted(run: Run) -> Mask:
    """Whether the range of any variable has moved by more than half its width."""
    half_range = np.maximum(run.width[0], run.width[-1]) / 2
    return (run.moved > np.maximum(half_range, REACHED * run.size)).any(axis=0)
