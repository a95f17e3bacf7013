"""Whether a given state is a fixed point, but for the rounding with which a paper prints it."""

from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.analysis.tolerances import LAST_DIGITS, PRINTED, TRIPLE_ROOT
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array, numeric

# The relative errors allowed in a coordinate and in a parameter. Papers print about two digits of
# a state, and four of a threshold.
_STATE, _PARAMETER = 2 * PRINTED, 5e-4
# The last decimal of a coordinate counts as at least the second, and as a tenth of the largest
# coordinate at most.
_FEWEST_DECIMALS, _COARSEST = 2, 0.1


def fixed_state(model: Model, state: ArrayLike) -> Array:
    """The checked ``state``. If it is far from fixed, :class:`InputError` is raised.

    F(x) − x is compared with the change that rounding the state and the parameters could make
    in it. So a small gain, which moves every state only a little, does not excuse a wrong one.
    """
    x = model.state(state)
    image = model.step(x)
    miss = np.abs(image - x)
    if np.all(miss <= LAST_DIGITS * np.abs(x)):
        return x
    # A computed zero may be 1e-19, which has no right digit but is nothing beside the start.
    snapped = np.where(np.abs(x) <= LAST_DIGITS * np.abs(model.start), 0.0, x)
    if np.all(np.abs(model.step(snapped) - snapped) <= LAST_DIGITS * np.abs(snapped)):
        return snapped
    if not np.all(miss <= _excused(model, x, image - x) + LAST_DIGITS * np.abs(x)):
        raise InputError(
            f"{markup.number(x)} is not a fixed point: the map takes it to "
            f"{markup.number(image)}; find one with fixed_point(model, state)"
        )
    return x


def _excused(model: Model, x: Array, miss: Array) -> Array:
    """How much F(x) − x can change as each coordinate and parameter in turn moves by its error."""
    parameters = np.array([*model.parameters.values()])
    errors = np.diag([*_rounding(x, model.start), *(_PARAMETER * parameters)])
    # The axes are the symbol, which one has been moved, and whether up or down.
    moved = np.append(x, parameters)[:, None, None] + np.stack([errors, -errors], axis=-1)
    images = numeric(model.equations, tuple(model.symbols.values()))([*moved])
    with np.errstate(all="ignore"):
        changes = np.abs(images - moved[: len(x)] - miss[:, None, None])
    return np.where(np.isfinite(changes), changes, 0).max(axis=2).sum(axis=1)


def _rounding(x: Array, start: Array) -> Array:
    """How far off each coordinate may be: a share of itself, and a unit of its last decimal."""
    last = [int(Decimal(repr(value)).as_tuple().exponent) for value in x.tolist()]
    unit = np.minimum(10.0 ** np.minimum(last, -_FEWEST_DECIMALS), _COARSEST * np.abs(x).max())
    return _STATE * np.abs(x) + unit + TRIPLE_ROOT * np.minimum(np.abs(start), np.abs(x).max() or 1)
