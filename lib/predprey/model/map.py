"""A map x -> F(x) at given parameters: its names, its values and its derivatives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from predprey.errors import InputError, suggest
from predprey.model.names import ByName, real_symbols, resolve
from predprey.model.numeric import Array, Expressions, derivatives


@dataclass(frozen=True, eq=False)
class Map:
    """The part of a :class:`~predprey.model.Model` that does not depend on how it was typed."""

    name: str
    variables: tuple[str, ...]
    formulas: Expressions
    gain: sp.Expr | None
    parameters: Mapping[str, float]
    start: Array

    def __post_init__(self) -> None:
        start = self.state(self.start)
        start.flags.writeable = False
        values = {name: finite(name, value) for name, value in self.parameters.items()}
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "parameters", ByName(values))

    @property
    def dimension(self) -> int:
        """The number of state variables."""
        return len(self.variables)

    @cached_property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The real sympy symbol of each variable, then of each parameter."""
        return real_symbols(*self.variables, *self.parameters)

    @cached_property
    def state_symbols(self) -> Expressions:
        """The symbols of the variables, in order."""
        return tuple(self.symbols[name] for name in self.variables)

    @cached_property
    def equations(self) -> Expressions:
        """The next state F(x), as sympy expressions."""
        return _next_state(self.state_symbols, self.formulas, self.gain)

    @property
    def rates(self) -> Expressions | None:
        """The rates f of the map x + g f(x), or None if the file gave the map itself."""
        return None if self.gain is None else self.formulas

    def parameter_index(self, name: str) -> int:
        """The position of a parameter.

        Parameters
        ----------
        name : str
            The parameter, in either spelling. An unknown name raises :class:`~predprey.InputError`.

        Returns
        -------
        int
            Its place in ``parameters``, from 0.
        """
        return self._index("parameter", name, list(self.parameters))

    def variable_index(self, name: str) -> int:
        """The position of a variable.

        Parameters
        ----------
        name : str
            The variable, in either spelling. An unknown name raises :class:`~predprey.InputError`.

        Returns
        -------
        int
            Its place in a state, from 0.
        """
        return self._index("variable", name, list(self.variables))

    def parameter_name(self, name: str) -> str:
        """A parameter's name as the model spells it, such as ``ρ`` for ``rho``.

        Parameters
        ----------
        name : str
            The parameter, in either spelling. An unknown name raises :class:`~predprey.InputError`.

        Returns
        -------
        str
            Its key in ``parameters``.
        """
        return list(self.parameters)[self.parameter_index(name)]

    def variable_name(self, name: str) -> str:
        """A variable's name as the model spells it, such as ``θ`` for ``theta``.

        Parameters
        ----------
        name : str
            The variable, in either spelling. An unknown name raises :class:`~predprey.InputError`.

        Returns
        -------
        str
            Its entry in ``variables``.
        """
        return self.variables[self.variable_index(name)]

    def state(self, state: ArrayLike | None = None) -> Array:
        """Check a state.

        Parameters
        ----------
        state : array_like, optional
            A finite number for each variable, by default the start. Lags may be left out.

        Returns
        -------
        ndarray
            A copy of the whole state.
        """
        given: Any = self.start if state is None else state
        entries = self._entries(given)
        if entries.shape != (self.dimension,):
            names = ", ".join(self.variables)
            raise InputError(f"a state needs one number for each of {names}; got {given!r}")
        return np.array([finite(*pair) for pair in zip(self.variables, entries, strict=True)])

    def evaluate(self, expression: Any, state: ArrayLike | None = None) -> Any:
        """The value of an expression in the model's ``symbols``.

        Parameters
        ----------
        expression : sympy.Expr, list or matrix
            One real expression, or several.
        state : array_like, optional
            Where to evaluate it, by default at the start.

        Returns
        -------
        float or ndarray
            The value, in the shape of ``expression``.
        """
        entries = np.array(expression, dtype=object)
        flat = tuple(sp.sympify(entry, strict=True) for entry in entries.flat)
        return self._values(flat, state).reshape(entries.shape)[()]

    def step(self, state: ArrayLike | None = None) -> Array:
        """The next state F(x).

        Parameters
        ----------
        state : array_like, optional
            The state x, by default the start.

        Returns
        -------
        ndarray
            One entry for each variable.
        """
        return self._values(self.equations, state)

    def jacobian(self, state: ArrayLike | None = None) -> Array:
        """The Jacobian matrix DF(x).

        Parameters
        ----------
        state : array_like, optional
            Where to evaluate it, by default at the start.

        Returns
        -------
        ndarray
            Entry ``[i, j]`` is ∂F_i / ∂x_j.
        """
        return self.derivative(1, state)

    def derivative(self, order: int, state: ArrayLike | None = None) -> Array:
        """The derivatives of F of one order, exact but for rounding.

        The formulas are differentiated symbolically. If the result would be too large, the chain
        rule is applied to numbers instead, which is automatic differentiation.

        Parameters
        ----------
        order : int
            How many times to differentiate in the state.
        state : array_like, optional
            Where to evaluate it, by default at the start.

        Returns
        -------
        ndarray
            Entry ``[i, j, k]`` of order 2 is ∂²F_i / ∂x_j ∂x_k, and likewise for other orders.

        References
        ----------
        "Automatic differentiation", Wikipedia, on the chain rule and how it differs from symbolic
        and numerical differentiation.
        """
        entries = self._values(self.equations, state, *[self.state_symbols] * order)
        return entries.reshape((self.dimension,) * (order + 1))

    def parameter_derivative(self, name: str, state: ArrayLike | None = None) -> Array:
        """The derivative ∂F/∂p in one parameter.

        Parameters
        ----------
        name : str
            The parameter p.
        state : array_like, optional
            Where to evaluate it, by default at the start.

        Returns
        -------
        ndarray
            One entry for each variable.
        """
        return self._values(self.equations, state, (self.symbols[self.parameter_name(name)],))

    def mixed_derivative(self, state: ArrayLike | None, *orders: Expressions) -> Array:
        """F differentiated in variables and parameters alike.

        Parameters
        ----------
        state : array_like or None
            Where to evaluate it. None is the start.
        *orders : tuple of sympy.Symbol
            For each differentiation in turn, the ``symbols`` in which to make it.

        Returns
        -------
        ndarray
            The first axis runs over the entries of F, and there is one more for each tuple.
        """
        return self._values(self.equations, state, *orders).reshape(-1, *map(len, orders))

    def _index(self, role: str, name: str, names: list[str]) -> int:
        name = resolve(name, names) if isinstance(name, str) else repr(name)
        if name not in names:
            raise InputError(f"the model has no {role} {name!r}; {suggest(name, names)}")
        return names.index(name)

    def _entries(self, state: Any) -> NDArray[np.object_]:
        return np.atleast_1d(np.array(state, dtype=object))

    def _values(
        self, expressions: Expressions, state: ArrayLike | None, *orders: Expressions
    ) -> Array:
        point = self.start if state is None else np.atleast_1d(np.asarray(state, dtype=float))
        if len(point) != self.dimension:
            point = self.state(state)
        function = derivatives(tuple(self.symbols.values()), (expressions, *orders))
        return function([*point, *self.parameters.values()])


def finite(name: str, value: Any) -> float:
    """The value of ``name`` as a float, which must be finite."""
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite real number; got {value!r}")
    return result


@lru_cache(maxsize=256)
def _next_state(state: Expressions, formulas: Expressions, gain: sp.Expr | None) -> Expressions:
    if gain is None:
        return formulas
    return tuple(x + gain * rate for x, rate in zip(state, formulas, strict=True))
