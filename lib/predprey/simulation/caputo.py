"""The Caputo equation of a model's rates, integrated with its whole history.

``History(w, ...).add(f)`` takes the newest rate, and gives the sum Σ w(n − j) f(x(j)) over j < n.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from predprey.errors import InputError, suggest
from predprey.model import Model
from predprey.model.numeric import Array, numeric
from predprey.model.periodicity import check_period
from predprey.simulation._checks import check_memory, parameter_axis, whole
from predprey.simulation._fractional.delays import rate_model
from predprey.simulation._fractional.history import History
from predprey.simulation._fractional.settings import Order, Setting, orders_and_step
from predprey.simulation.orbit_diagrams import OrbitDiagram
from predprey.simulation.trajectories import Orbit

#: The rates at a state, which is that of the step given.
Rates = Callable[[Array, int], Array]
#: Arrays as large as the whole orbit that may be alive at once, those of the FFT included.
_COPIES = 12
#: The steps between two looks at whether every orbit has escaped.
_LOOK = 256


def caputo_orbit(
    model: Model,
    steps: int,
    transient: int = 0,
    start: ArrayLike | None = None,
    *,
    order: Order | None = None,
    step: Setting | None = None,
    method: str = "rectangle",
) -> Orbit:
    """Solve the Caputo equation D^α x = f(x), where f is the model's rates, at the times n h.

    The ``"rectangle"`` method is the product rectangle rule::

        x(n) = x(0) + g Σ b(n − j) f(x(j))  over j < n,
        g = h^α / Γ(α + 1),   b(k) = k^α − (k − 1)^α.

    Its first step is the map x + g f(x), and for α = 1 so is every step. Its error at a fixed
    time is of order h. The ``"predictor-corrector"`` method follows it with one pass of the
    product trapezoidal rule, for an error of order h^(1 + α). Both are explicit, so a long
    step makes them unstable, and both are less accurate in their first few steps.

    N steps cost N log² N. Escapes are marked as in :func:`orbit`.

    Parameters
    ----------
    model : Model
        A model with rates. A lag and the time count steps, as they do in the map.
    steps, transient : int
        The steps that are kept, and those before them. The transient is not returned, but it is
        remembered: a new orbit from the last state does not continue the old one.
    start : array_like, optional
        The first state. By default it is the model's.
    order, step : float or str, optional
        α, above 0 and at most 1, and h: numbers or names of parameters. A list, or a dictionary by
        variable, gives each equation its own order. By default both are read from a gain such as
        ``h^tau / gamma(tau + 1)``, and a gain that is one parameter is the step. Failing that,
        ``alpha`` and ``h`` serve if no rate uses them. The gain plays no other part.
    method : {"rectangle", "predictor-corrector"}
        The rule.

    Returns
    -------
    Orbit
        ``steps + 1`` states.

    References
    ----------
    Garrappa, "Predictor-corrector for FDEs", the description of ``FDE12``, MATLAB Central File
    Exchange 32918. The two methods are its cases of no pass and one pass of the corrector.

    Examples
    --------
    The solution of D^½ x = −x from 1 is exp(t) erfc(√t), which is 0.42758 at t = 1:

    >>> decay = Model.loads('gain = "1"\\n[rates]\\nx = "-x"\\n[start]\\nx = 1')
    >>> run = caputo_orbit(decay, steps=1000, order=0.5, step=0.001, method="predictor-corrector")
    >>> print(run["x"][-1].round(5))
    0.42758
    """
    steps, transient = whole("steps", steps), whole("transient", transient)
    states = _solve(model.with_start(start), {}, transient + steps, order, step, method)
    lost = np.flatnonzero(np.isnan(states[:, 0]))
    escape_step = int(lost[0]) if lost.size else None
    return Orbit(states[transient:], model.variables, bool(lost.size), escape_step, transient)


def caputo_diagram(
    model: Model,
    name: str,
    values: ArrayLike,
    transient: int = 2000,
    keep: int = 200,
    *,
    order: Order | None = None,
    step: Setting | None = None,
    method: str = "rectangle",
) -> OrbitDiagram:
    """The :func:`orbit_diagram` of :func:`caputo_orbit`. The order or the step may be swept.

    For α < 1 a transient fades like the power n^(−α), so a branch lies a little off its limit.

    Parameters
    ----------
    model : Model
        A model with rates. If it is forced, both counts are in periods.
    name : str
        The parameter.
    values : array_like
        Its values.
    transient, keep : int
        The steps that are dropped, and the states that are kept after them.
    order, step, method
        As in :func:`caputo_orbit`.

    Returns
    -------
    OrbitDiagram
        The kept states at each value.
    """
    name, values = parameter_axis(model, name, values)
    transient, keep = whole("transient", transient), whole("keep", keep, least=1)
    states = _solve(model, {name: values}, (transient + keep) * model.period, order, step, method)
    kept = states[:: model.period][-keep:].transpose(2, 0, 1).copy()
    escaped = np.isnan(kept[:, -1, 0])
    kept[escaped] = np.nan
    return OrbitDiagram(kept, model.variables, name, values, escaped)


def _solve(
    model: Model,
    varied: Mapping[str, Array],
    steps: int,
    order: Order | None,
    step: Setting | None,
    method: str,
) -> Array:
    """All states, ``[step, variable]``, with a last axis over the values of a varied parameter."""
    from scipy.special import gamma  # slow to import, and no other simulation needs it

    if model.forcing is not None:
        check_period(model.forcing, model.start, {**model.parameters, **varied})
    model, delays = rate_model(model)
    if method not in tuple(_METHODS):
        raise InputError(f"there is no method {method!r}; {suggest(str(method), list(_METHODS))}")
    parameters: dict[str, ArrayLike] = {**model.parameters, **varied}
    alpha, h = orders_and_step(model, parameters, order, step)
    if not varied:
        alpha = alpha[:, 0]
    sweep_shape = tuple(len(values) for values in varied.values())
    start = np.multiply.outer(model.start, np.ones(sweep_shape))
    check_memory(8 * _COPIES * start.size * steps, "the history", "use fewer steps or values")

    rates = numeric(model.formulas, tuple(model.symbols.values()))
    k = np.arange(steps + 1.0).reshape(-1, *[1] * start.ndim)
    states = np.full((steps + 1, *start.shape), np.nan)
    states[0] = start

    def f(x: Array, n: int) -> Array:
        return rates([*x, *(parameters | delays.at(n, states)).values()])

    with np.errstate(all="ignore"):
        run = _METHODS[method](f, start, alpha, h**alpha / gamma(alpha + 1), k)
        for n, state in enumerate(run, 1):
            states[n] = state
            if n % _LOOK == 0 and not np.isfinite(state).all(axis=0).any():
                break
    states = delays.with_lags(states)
    alive = np.logical_and.accumulate(np.isfinite(states).all(axis=1, keepdims=True))
    return np.where(alive, states, np.nan)


def _rectangle(f: Rates, start: Array, alpha: Array, gain: Array, k: Array) -> Iterator[Array]:
    past, x = History(_increments(k, alpha), start.shape), start
    for n in range(len(k) - 1):
        x = start + gain * past.add(f(x, n))
        yield x


def _corrected(f: Rates, start: Array, alpha: Array, gain: Array, k: Array) -> Iterator[Array]:
    """x(n) = x(0) + g (Σ a(n − j) f(x(j)) + f(guess)) / (α + 1), with the rectangle rule's guess.

    The weights are a(k) = (k + 1)^(α+1) − 2 k^(α+1) + (k − 1)^(α+1). But x(0) has a trapezium on
    one side only, so ``edge`` corrects its weight to (n − 1)^(α+1) − (n − 1 − α) n^α.
    """
    rising = _increments(k + 1, alpha + 1)
    rectangles = History(_increments(k, alpha), start.shape)
    trapezia = History(rising - _increments(k, alpha + 1), start.shape)
    edge = ((alpha + 1) * k**alpha - rising) * f(start, 0)
    x = start
    for n in range(1, len(k)):
        rate = f(x, n - 1)
        guess = start + gain * rectangles.add(rate)
        x = start + gain / (alpha + 1) * (trapezia.add(rate) + edge[n] + f(guess, n))
        yield x


def _increments(k: Array, power: Array) -> Array:
    """k^power − (k − 1)^power without cancellation, and 0 at k = 0."""
    return np.where(k > 0, -(k**power) * np.expm1(power * np.log1p(-1 / k)), 0)


_METHODS = {"rectangle": _rectangle, "predictor-corrector": _corrected}
