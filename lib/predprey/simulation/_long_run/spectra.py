"""All Lyapunov exponents of many orbits, by the QR method."""

import numpy as np

from predprey.model.machine.wide import widened
from predprey.model.numeric import Array, differentiate
from predprey.simulation._kernels.givens import carry_frames
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.growth import Samples, piece_lengths
from predprey.simulation._long_run.tangents import generic_basis

#: Jacobian entries held at once while a frame is carried along.
_ENTRIES = 1 << 17
#: The most steps spent on aligning the frame.
_ALIGN = 50_000


def spectra(lanes: Lanes, transient: int, steps: int) -> Array:
    """The exponents ``[orbit, k]``, largest first, and then a zero for each clock.

    Plain lanes give NaN for an exponent that needs wide numbers. Wide ones need the job "jacobian".
    """
    moving = ~lanes.roles.clock
    n, aligning = int(moving.sum()), min(transient - transient // 2, _ALIGN)
    fresh = np.stack(widened(generic_basis(n)), axis=-1) if lanes.wide else generic_basis(n)
    frames = np.array([fresh] * lanes.count)
    lanes.advance(transient - aligning)
    _advance(lanes, frames, aligning)
    frames[~np.isfinite(frames.reshape(lanes.count, -1)).all(axis=1)] = fresh

    first, growth, samples = frames.copy(), np.zeros((lanes.count, n)), Samples(lanes)
    for piece in piece_lengths(steps):
        growth += _advance(lanes, frames, piece)
        samples.take()
    troughs = samples.troughs[moving]
    if lanes.wide and troughs.any():
        begin, end = np.where(troughs, samples.logs[[0, -1]][:, moving], 0)
        growth += _relative(frames, end) - _relative(first, begin)
    elif troughs.any():
        growth[troughs.any(axis=0)] = np.nan
    growth[lanes.escaped[:, None] | (growth == np.inf)] = np.nan
    if lanes.wide:
        growth[np.isnan(growth).any(axis=1)] = np.nan
    clocks = np.outer(np.where(lanes.escaped, np.nan, 0), np.ones(lanes.dimension - n))
    return np.hstack([-np.sort(-growth / steps), clocks])


def _advance(lanes: Lanes, frames: Array, steps: int) -> Array:
    """Carry the frames along the orbits, and give the log growth of each of their vectors."""
    model, n, moving = lanes.model, lanes.dimension, ~lanes.roles.clock
    growth, piece = np.zeros(frames.shape[:2]), max(1, _ENTRIES // frames.size)
    entries = differentiate(model.equations, model.state_symbols)
    for length in (min(piece, steps - done) for done in range(0, steps, piece)):
        if lanes.wide:
            flat = lanes.record(length, "jacobian").transpose(2, 0, 1)
        else:
            states = np.concatenate([[lanes.state()], lanes.record(length)])[:-1]
            flat = lanes.evaluate(entries, states).T
        jacobians = flat.reshape(lanes.count, length, n, n, *frames.shape[3:])
        growth += carry_frames(
            jacobians if moving.all() else jacobians[:, :, moving][:, :, :, moving], frames
        )
    return growth


def _relative(frames: Array, logs: Array) -> Array:
    """The log growth of wide frames when each variable is divided by e^logs."""
    count, n = frames.shape[:2]
    powers = -logs.T / np.log(2)
    diagonal = np.stack(widened(np.zeros((count, 1, n, n))), axis=-1)
    diagonal[:, 0, range(n), range(n)] = np.stack([2 ** (powers % 1), powers // 1], axis=-1)
    return carry_frames(diagonal, frames)
