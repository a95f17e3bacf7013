"""The tangent vector that a kernel carries along each orbit."""

from functools import lru_cache

import numpy as np

from predprey.model.machine.wide import widened
from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes

#: The bias in the exponent of a float, which the row ``shift`` gains at every step.
_BIAS = 1023


def align(lanes: Lanes, transient: int) -> None:
    """Run the transient, and turn the tangent vector towards the fastest growth.

    The vector starts afresh half-way, as the approach to the attractor may have pressed it into
    an invariant subspace, and again at the end if a singular Jacobian has wiped it out. It has no
    part along a clock, whose exponent of zero would hide a negative one.
    """
    moving = ~lanes.roles.clock
    unit = np.zeros((lanes.dimension, 1))
    unit[moving] = generic_basis(int(moving.sum()))[:, :1]
    fresh = dict(zip(("v", "ve"), widened(unit), strict=True)) if lanes.wide else {"v": unit}
    for steps in (transient // 2, transient - transient // 2):
        for row, values in fresh.items():
            lanes[row] = values
        lanes.advance(steps)
    if not lanes.wide:
        lanes["shift"] = np.array([_BIAS * lanes.clock], dtype=np.int64).view(np.float64)
    sound = np.isfinite(lanes["v"]).all(axis=0) & lanes["v"].any(axis=0)
    for row, values in fresh.items():
        lanes[row] = np.where(sound, lanes[row], values)


def tangent(lanes: Lanes) -> tuple[Array, Array]:
    """The vector as it has grown since :func:`align`, as a pair (m, e) that stands for m 2^e."""
    if lanes.wide:
        return lanes["v"], lanes["ve"]
    return lanes["v"], (lanes["shift"].view(np.int64) - _BIAS * lanes.clock).astype(np.float64)


@lru_cache
def generic_basis(dimension: int) -> Array:
    """A fixed orthonormal basis, in columns, that no symmetry of a model is likely to share."""
    roots = np.sqrt(np.arange(2.0, dimension**2 + 2) * np.pi).reshape(dimension, dimension)
    return np.linalg.qr(np.sin(1000 * roots))[0]
