"""The step size that gives a map a chosen gain."""

import math

import numpy as np

from predprey.errors import InputError
from predprey.model import Model

# The logarithm of the step is sought within these distances of 0, nearest first.
_REACHES = (2, 8, 32, 100 * math.log(10))
# It is located to the rounding of a float. Bisection would need some 60 steps for that, and Brent's
# method may need several times as many where the gain is very steep.
_LOCATED, _ITERATIONS = math.ulp(0.5), 500


def at_gain(model: Model, gain: float, step: str = "h") -> Model | None:
    """The map x + g f(x) with its step size changed so that the gain g has a chosen value.

    Parameters
    ----------
    model : Model
        A map with a gain, which is taken to be monotonic in the step.
    gain : float
        The value of g.
    step : str
        The parameter that is the step size.

    Returns
    -------
    Model or None
        None if no step from 1e-100 to 1e100 gives that gain, as when it is negative or NaN.

    Examples
    --------
    >>> text = 'gain = "h^2"\\nrates.x = "-x"\\nparameters.h = 1\\nstart.x = 1'
    >>> round(at_gain(Model.loads(text), 9).parameters["h"], 12)
    3.0
    """
    from scipy.optimize import brentq

    step = model.parameter_name(step)
    if model.gain is None or not model.gain.has(model.symbols[step]):
        raise InputError(f"the model has no gain that depends on {step}")

    def with_step(logarithm: float) -> Model:
        return model.with_parameters(**{step: math.exp(logarithm)})

    def excess(logarithm: float) -> float:
        return float(with_step(logarithm).evaluate(model.gain) - gain)

    with np.errstate(all="ignore"):
        for reach in _REACHES:
            if excess(-reach) * excess(reach) < 0:
                return with_step(brentq(excess, -reach, reach, xtol=_LOCATED, maxiter=_ITERATIONS))
    return None
