"""The Taylor series of a map at a point, as multilinear forms or as coefficients of monomials."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from predprey import markup
from predprey.analysis._results import ShortRepr
from predprey.analysis.tolerances import NOISE
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array


@dataclass(frozen=True, eq=False, repr=False)
class MultilinearForms(ShortRepr):
    """The terms of F(x + u) = F(x) + A u + B(u, u)/2 + C(u, u, u)/6 + ...

    Attributes
    ----------
    A : array
        The Jacobian.
    second, third : array
        The tensors of derivatives behind the forms B and C.
    """

    A: Array
    second: Array
    third: Array

    def B(self, u: Any, v: Any) -> Any:
        """The symmetric bilinear form, for real, complex or symbolic vectors.

        Parameters
        ----------
        u, v : array_like
            The vectors.

        Returns
        -------
        ndarray
            The vector B(u, v).
        """
        return self.second @ np.ravel(v) @ np.ravel(u)

    def C(self, u: Any, v: Any, w: Any) -> Any:
        """The symmetric trilinear form.

        Parameters
        ----------
        u, v, w : array_like
            The vectors.

        Returns
        -------
        ndarray
            The vector C(u, v, w).
        """
        return self.third @ np.ravel(w) @ np.ravel(v) @ np.ravel(u)

    def resolve(self, z: complex, vector: Any) -> Any:
        """The solution h of (z I − A) h = vector, which is the resolvent applied to the vector.

        Parameters
        ----------
        z : complex
            A number that is not a multiplier.
        vector : array_like
            The right side.

        Returns
        -------
        ndarray
            The vector h.
        """
        if np.abs(self._multipliers - z).min() < NOISE:
            raise InputError(
                f"the coefficient is not defined, since {markup.number(z)} is a multiplier too"
            )
        return np.linalg.solve(z * np.eye(len(self.A)) - self.A, vector)

    @cached_property
    def _multipliers(self) -> Any:
        return np.linalg.eigvals(self.A)

    def _summary(self) -> str:
        return f"A, B and C in dimension {len(self.A)}"


def multilinear_forms(model: Model, state: ArrayLike) -> MultilinearForms:
    """The matrix A and the forms B and C of the Taylor series of F, from exact derivatives.

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The centre of the series. The map must have three derivatives there.

    Returns
    -------
    MultilinearForms
        The terms up to the third order.

    References
    ----------
    "A study on qualitative analysis of a discrete fractional order prey-predator model with
    intraspecific competition", Communications in Mathematical Biology and Neuroscience 2024:37,
    https://doi.org/10.28919/cmbn/8477, section 4, after equation (9).
    """
    x = model.state(state)
    tensors = [model.derivative(order, x) for order in (1, 2, 3)]
    if not all(np.isfinite(tensor).all() for tensor in tensors):
        raise InputError(f"the map does not have three derivatives at {markup.number(x)}")
    return MultilinearForms(*tensors)


def taylor_coefficients(
    formula: sp.Expr,
    variables: Sequence[sp.Symbol],
    order: int = 3,
    centre: Sequence[Any] | None = None,
) -> dict[tuple[int, ...], sp.Expr]:
    """The coefficients c(i, j) in f = Σ c(i, j) (x − x₀)^i (y − y₀)^j, for any number of variables.

    Parameters
    ----------
    formula : sympy expression
        The function f.
    variables : sequence of symbols
        The variables of the series.
    order : int
        The highest total degree.
    centre : sequence, optional
        The point (x₀, y₀), which may hold symbols. The default is the origin.

    Returns
    -------
    dict
        The coefficient of each monomial, keyed by its powers. They run by degree, zeros included.

    References
    ----------
    "Dynamic complexity of a slow-fast predator-prey model with herd behavior", AIMS Mathematics
    8(10), 2023, https://doi.org/10.3934/math.20231247, equations (3.2) and (3.9), for such
    expansions about a fixed point.

    Examples
    --------
    >>> x, y = sp.symbols("x y")
    >>> taylor_coefficients(x**2 * y, [x, y], 2, centre=[1, y])
    {(0, 0): y, (1, 0): 2*y, (0, 1): 1, (2, 0): y, (1, 1): 2, (0, 2): 0}
    """
    values = [0] * len(variables) if centre is None else list(centre)
    if len(values) != len(variables) or order < 0:
        raise InputError("give one value of the centre for each variable, and an order >= 0")
    latest = {(0,) * len(variables): sp.sympify(formula, strict=True)}
    derivatives = dict(latest)
    for _ in range(order):
        lower, latest = latest, {}
        for powers, derivative in lower.items():
            for k, variable in enumerate(variables):
                raised = (*powers[:k], powers[k] + 1, *powers[k + 1 :])
                if raised not in latest:
                    latest[raised] = derivative.diff(variable)
        derivatives |= latest
    point = {x: sp.sympify(value, strict=True) for x, value in zip(variables, values, strict=True)}
    return {
        powers: derivative.xreplace(point) / math.prod(map(math.factorial, powers))
        for powers, derivative in derivatives.items()
    }
