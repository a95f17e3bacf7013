"""Find the orbits whose fate is an artefact of floating-point arithmetic.

A repeller shows by its exponent or by a push, since the kernel of a diagram has no tangent vector.
"""

import numpy as np

from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.recurrence import returns
from predprey.simulation.state_space import Mask, wrapped
from predprey.simulation.tolerances import FEWEST_STEPS, exponent_error

#: A population too small to affect any other, and large enough to be squared.
_RARE = 1e-150
#: Further steps of a rare population, and the growth by then that shows that it recovers. Early on
#: it must be vast, since a dying population may rise for a few steps; in the end any will do.
_RECOVERY = ((2, 1e20), (6, 1e20), (24, 1e20), (96, 1))
#: The share by which a state is moved to see if it repels: well above rounding, and so small that
#: the map is linear across it.
_PUSH = 1e-11
#: The growth of that push that shows a repeller, and the growth that is worth a longer look. A
#: sink may stretch it for a while, by less than the first.
_REPELLED, _STRETCHED = 1e7, 100
#: The steps of the first look, so few that rounding cannot bring the neighbour back to the
#: repeller, and of the longer one.
_LOOK, _LONG_LOOK = 16, 1024
#: The states that show an exact repeat: each period up to 32 divides a lag from 17 to 32.
RECENT = 2 * _LOOK + 1


def lost_to_underflow(lanes: Lanes) -> Mask:
    """Whether each orbit has lost a variable to underflow or rounding, and that matters.

    It matters if the variable would grow again from a small value, or if the map has divided
    by it.
    """
    state = lanes["x"]
    found = np.zeros(lanes.count, dtype=bool)
    gone = (state == 0) & (lanes.start != 0)
    if gone.any():
        k = np.flatnonzero(gone.any(axis=0))
        found[k] = _recovers(lanes.only(np.r_[k, k]), gone[:, k])
    if lanes.roles.undefined_at_zero and (k := np.flatnonzero(lanes.escaped)).size:
        found[k] = _vanishes_first(lanes.restarted(k), lanes.clock)
    return found


def _recovers(twice: Lanes, gone: Mask) -> Mask:
    """Run each orbit as it is and with its zeros made small, and see if the two move apart."""
    count, state = gone.shape[1], twice["x"]
    state[:, count:] += gone * np.copysign(_RARE, twice.start[:, count:])
    twice["x"] = state
    grown = np.zeros(count, dtype=bool)
    for steps, limit in _RECOVERY:
        twice.advance(steps)
        state = twice["x"]
        grown |= ((state[:, :count] == 0) & (np.abs(state[:, count:]) > limit * _RARE)).any(axis=0)
    return grown


def _vanishes_first(lanes: Lanes, steps: int) -> Mask:
    """Run escaped orbits again, to see if a variable all but vanished before the escape."""
    found, k = np.zeros(lanes.count, dtype=bool), np.arange(lanes.count)
    while k.size and lanes.clock < steps:
        states = lanes.record(min(FEWEST_STEPS + lanes.clock, lanes.piece))
        found[k] = ((np.abs(states) < _RARE).any(axis=0) & (lanes.start != 0)).any(axis=0)
        going = np.flatnonzero(~found[k] & ~lanes.escaped)
        lanes, k = lanes.only(going), k[going]
    return found


def slope_in_doubt(lanes: Lanes, exponent: Array) -> Mask:
    """Whether an exponent that is not finite may be due to a slope that underflowed."""
    found = ~np.isfinite(exponent)
    return found & ~lanes.escaped & lanes["x"].any(axis=0) if found.any() else found


def on_repeller(lanes: Lanes, exponent: Array, steps: int) -> Mask:
    """Whether each orbit repeats although its exponent is positive. Short runs are not judged."""
    positive = (exponent > exponent_error(steps)) & (steps >= FEWEST_STEPS)
    return returns(lanes, positive, RECENT - 1)


def repeats_unstably(lanes: Lanes, recent: Array) -> Mask:
    """Whether each orbit repeats exactly in its ``recent`` states, though a neighbour leaves.

    This needs no Jacobian. The lanes are left at other states.
    """
    last, clock, turns = recent[-1], lanes.roles.clock[:, None], lanes.turns()
    lanes["x"] = recent[_LOOK] * (1 - _PUSH * ~clock * np.cos(np.arange(len(last)))[:, None])
    lanes.advance(_LOOK)
    moved, size = lanes["x"], _PUSH * np.maximum(np.abs(last), turns)
    found = np.zeros(lanes.count, dtype=bool)
    with np.errstate(all="ignore"):
        growth = np.abs(wrapped(moved - last, turns)) / size
        # Only an orbit that starts on a weak repeller is likely to be there.
        doubt = growth > np.where(last == lanes.start, 1, _STRETCHED)
        if not (k := np.flatnonzero(doubt.any(axis=0))).size:
            return found
        counted = (recent[:_LOOK, :, k] == last[:, k]).any(axis=0) & ~clock & (size[:, k] > 0)
        found[k] = (counted & (growth[:, k] > _REPELLED)).any(axis=0)
        further = (counted & doubt[:, k]).any(axis=0) & ~found[k]
        if further.any():
            k, counted = k[further], counted[:, further]
            pair = lanes.only(np.concatenate([k, k]))
            pair["x"] = np.hstack([moved[:, k], last[:, k]])
            for steps in (_LOOK, _LONG_LOOK):
                pair.advance(steps)
                gaps = np.abs(wrapped(pair["x"][:, : k.size] - pair["x"][:, k.size :], turns[:, k]))
                found[k] |= (counted & ~(gaps <= _REPELLED * size[:, k])).any(axis=0)
    return found
