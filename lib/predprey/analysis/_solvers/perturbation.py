"""A small random change of a point, which shows how many digits of a result can be trusted."""

import numpy as np

from predprey.analysis._solvers.factors import exponents
from predprey.analysis.tolerances import LAST_DIGITS, NEGLIGIBLE, PERTURBATION, TRIPLE_ROOT
from predprey.model import Model
from predprey.model.numeric import Array


def perturbed(model: Model, name: str, x: Array, scale: Array, seed: int) -> tuple[Model, Array]:
    """The parameters and the state, moved in their eighth digit. Zeros stay zero.

    ``scale`` has a typical size for each variable, and then for the parameter ``name``.
    """
    n, rng = len(x), np.random.default_rng(seed)
    values = np.array([*x, *model.parameters.values()])
    sizes = np.abs(values)
    sizes[:n] = np.maximum(scale[:-1], NEGLIGIBLE * sizes[:n]) * (x != 0)
    sizes[n + model.parameter_index(name)] += TRIPLE_ROOT * scale[-1]
    # A negative number has a power only while the exponent stays a whole number.
    for symbol in exponents(model.equations, model.state_symbols):
        k = n + model.parameter_index(symbol.name)
        sizes[k] *= not values[k].is_integer()
    # Beside a huge multiplier, the eighth digit would move the critical one far.
    share = max(PERTURBATION / np.abs(np.linalg.eigvals(model.jacobian(x))).max(), LAST_DIGITS)
    values += share * sizes * rng.uniform(0.5, 1, len(sizes)) * rng.choice([-1, 1], len(sizes))
    parameters = dict(zip(model.parameters, values[n:], strict=True))
    return model.with_parameters(**parameters), values[:n]
