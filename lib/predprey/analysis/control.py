"""Hybrid, state-feedback and OGY control. Each returns a model, so every tool applies to it.

The ``gains`` of a feedback are its strengths. They are not the gain g of a map x + g f(x).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from predprey.analysis._solvers.conserved import without_totals
from predprey.analysis._solvers.nearby import fixed_state
from predprey.analysis.multipliers import shifts_of
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.names import unused


def hybrid_control(model: Model, weight: float, name: str = "rho") -> Model:
    """The map ρ F(x) + (1 − ρ) x, which takes only a share ρ of each step.

    The fixed points do not move. For a map x + g f(x), this is the same map with the gain ρ g.

    Parameters
    ----------
    model : Model
        The map.
    weight : float
        The value of ρ.
    name : str
        The name of the new parameter ρ. If the model has that name already, ``_c`` is appended.

    Returns
    -------
    Model
        The controlled map.

    References
    ----------
    "Dynamic complexity of a slow-fast predator-prey model with herd behavior", AIMS Mathematics
    8(10), 2023, https://doi.org/10.3934/math.20231247, equation (4.1).
    """
    (rho,), parameters = _add_parameters(model, {name: weight})
    title = f"{model.name}, with hybrid control"
    if model.gain is not None:
        return replace(model, name=title, gain=rho * model.gain, parameters=parameters)
    pairs = zip(model.state_symbols, model.equations, strict=True)
    formulas = tuple(rho * following + (1 - rho) * x for x, following in pairs)
    return replace(model, name=title, formulas=formulas, parameters=parameters)


def hybrid_bound(model: Model, state: ArrayLike) -> float:
    """The weight below which hybrid control makes a fixed point a sink.

    A multiplier 1 + m becomes 1 + ρ m. That lies inside the unit circle for
    ``0 < ρ < -2 Re(m) / abs(m)^2``, and the bound is the least of these limits.

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The fixed point. It may be rounded as a paper prints it, but one far from fixed is an error.

    Returns
    -------
    float
        The bound, or 0 if no positive weight will do.

    References
    ----------
    "Bifurcation analysis and chaos control of a discrete fractional-order Leslie-Gower model with
    fear factor", AIMS Mathematics 9(11), 2024, https://doi.org/10.3934/math.20241462, section 4.2,
    which states the same condition by the trace and the determinant.

    Examples
    --------
    >>> logistic = Model.loads('[map]\\nx = "4*x*(1 - x)"\\n[start]\\nx = 0.3')
    >>> round(hybrid_bound(logistic, [0.75]), 6)
    0.666667
    """
    m = shifts_of(model.jacobian(fixed_state(model, state)) - np.eye(model.dimension))
    if np.isnan(m).any():
        raise InputError("the map has no derivative at this state")
    m = without_totals(model, m)
    if np.any(m.real >= 0):
        return 0.0
    return float(np.min(-2 * m.real / np.abs(m) ** 2))


def state_feedback(
    model: Model, target: ArrayLike, gains: ArrayLike, on: str | Sequence[str] | None = None
) -> Model:
    """The map F(x) − K (x − target), which pushes the state towards a fixed point.

    Parameters
    ----------
    model : Model
        The map.
    target : array_like
        The fixed point to be stabilised. It becomes the parameters ``x_star`` and so on.
    gains : array_like
        The matrix K, with a row for each controlled equation. Its entries become the parameters
        ``k1, k2, ...``, row by row.
    on : str or sequence of str, optional
        The variables whose equations are controlled. The default is all of them.

    Returns
    -------
    Model
        The controlled map.

    References
    ----------
    "Dynamics, bifurcation, and chaos control in a fractional-order discrete multi-team
    predator-prey model", AIMS Press, 2026, section 7.3.
    """
    names = model.variables if on is None else [on] if isinstance(on, str) else on
    forces, parameters = _feedback(model, target, gains, len(names))
    formulas = list(model.equations)
    for variable, force in zip(names, forces, strict=True):
        formulas[model.variable_index(variable)] -= force
    title = f"{model.name}, with state feedback"
    return replace(model, name=title, formulas=tuple(formulas), gain=None, parameters=parameters)


def ogy_control(
    model: Model, parameter: str, target: ArrayLike, gains: ArrayLike, limit: float | None = None
) -> Model:
    """The map with a parameter p replaced at each step by p − k · (x − target).

    This is the method of Ott, Grebogi and Yorke.

    Parameters
    ----------
    model : Model
        The map.
    parameter : str
        The parameter p.
    target : array_like
        The fixed point to be stabilised. It becomes the parameters ``x_star`` and so on.
    gains : array_like
        The vector k. Its entries become the parameters ``k1, k2, ...``.
    limit : float, optional
        The largest change allowed in p. At a step that would need more, p is left unchanged.

    Returns
    -------
    Model
        The controlled map.

    References
    ----------
    Chanfreau and Lyyjynen, "Viewing the efficiency of chaos control", arXiv:nlin/9907202.
    """
    p = model.symbols[model.parameter_name(parameter)]
    (change,), parameters = _feedback(model, target, gains, 1)
    if limit is not None:
        if not limit > 0:
            raise InputError(f"limit must be positive; got {limit!r}")
        widened = replace(model, parameters=parameters)
        (bound,), parameters = _add_parameters(widened, {"limit": limit})
        change = sp.Piecewise((change, sp.Abs(change) <= bound), (0, True))
    formulas = tuple(equation.xreplace({p: p - change}) for equation in model.equations)
    title = f"{model.name}, with OGY control"
    return replace(model, name=title, formulas=formulas, gain=None, parameters=parameters)


def _feedback(
    model: Model, target: ArrayLike, gains: ArrayLike, rows: int
) -> tuple[list[sp.Expr], dict[str, float]]:
    """The entries of ``K (x - target)``, and the model's parameters with K and the target."""
    matrix = np.atleast_2d(np.asarray(gains, dtype=float))
    if matrix.shape != (rows, model.dimension):
        raise InputError(
            f"gains must have {rows} row(s) of {model.dimension}, one row for each controlled "
            f"equation; got the shape {matrix.shape}"
        )
    values = {f"k{i}": gain for i, gain in enumerate(matrix.flat, 1)}
    values |= {f"{x}_star": v for x, v in zip(model.variables, model.state(target), strict=True)}
    symbols, parameters = _add_parameters(model, values)
    error = sp.Matrix(model.state_symbols) - sp.Matrix(symbols[matrix.size :])
    return list(sp.Matrix(*matrix.shape, symbols[: matrix.size]) * error), parameters


def _add_parameters(
    model: Model, values: Mapping[str, float]
) -> tuple[list[sp.Symbol], dict[str, float]]:
    symbols, parameters = [], dict(model.parameters)
    for name, value in values.items():
        name = unused(name, [*parameters, *model.variables])
        parameters[name] = value
        symbols.append(sp.Symbol(name, real=True))
    return symbols, parameters
