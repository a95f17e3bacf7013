"""A map with what its file adds: the texts as typed, exact values, lags and a period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from functools import cached_property, lru_cache
from numbers import Rational
from pathlib import Path
from textwrap import shorten
from typing import Any, SupportsFloat

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from predprey.errors import InputError, at
from predprey.model import display, limits
from predprey.model.decode import parse_toml, read_toml
from predprey.model.expression import parse_expression
from predprey.model.forcing import Forcing, forcing_of, step_by_step, written_out
from predprey.model.grammar import excerpt
from predprey.model.map import Map, finite
from predprey.model.names import real_symbols, unused
from predprey.model.periodicity import check_period
from predprey.model.populations import describes_populations
from predprey.model.reader import read_model
from predprey.model.source import Source
from predprey.model.typeset import latex_name
from predprey.model.writer import formula_text, write_model


@dataclass(frozen=True, eq=False)
class Model(Map):
    """A map x → F(x) of any dimension, usually read with :meth:`load`.

    A model never changes: the ``with_`` methods return a new one. Lets and new values are written
    out in the formulas, and each lag is a further variable, such as ``x_lag1``. For a forced
    model, F is the map over one whole :attr:`period`.

    Attributes
    ----------
    name : str
        Its title.
    variables : tuple of str
        The names of the state's coordinates.
    formulas : tuple of sympy.Expr
        With a gain g they are the rates f of the map x + g f(x). Without one they are F itself.
    gain : sympy.Expr or None
        The gain g.
    parameters : mapping
        The value of each parameter, under either spelling of its name. It can only be read.
    start : ndarray
        The state from which orbits leave.
    typed, exact : mapping
        The text that each formula, and each parameter's value, was read from.
    states : str or None
        "nonnegative" or "real", if the file says so.
    source
        The lets and the equations as typed, if they had to be written out.
    tied : mapping
        Each lag that was given no start, with the variable whose start it follows.
    """

    typed: Mapping[sp.Expr, str] = field(default_factory=dict, repr=False)
    exact: Mapping[str, str] = field(default_factory=dict, repr=False)
    states: str | None = None
    source: Source | None = field(default=None, repr=False)
    tied: Mapping[str, str] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.source is not None and self.source.built != (self.formulas, self.gain):
            object.__setattr__(self, "source", None)
        if self.forcing is not None:
            check_period(self.forcing, self.start, self.parameters)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A copy of the start or of the parameters can be changed, so both are locked afresh.
        given = {each.name for each in fields(self) if each.init} & state.keys()
        vars(self).update(vars(Model(**{name: state[name] for name in given})))

    @classmethod
    def load(cls, path: str | Path) -> Model:
        """Read a model file.

        Parameters
        ----------
        path : str or Path
            The file, whose format :doc:`/model-files` describes.

        Returns
        -------
        Model
            Its name is the file's, unless the file gives one.

        Raises
        ------
        InputError
            For any fault. The message names the file and the cause.
        """
        data = read_toml(path)
        with at(str(path)):
            return cls(**read_model(data, Path(path).stem))

    @classmethod
    def loads(cls, text: str) -> Model:
        """Read the text of a model file.

        Parameters
        ----------
        text : str
            What :meth:`load` would find in the file.

        Returns
        -------
        Model
            The model that it describes.
        """
        return cls(**read_model(parse_toml(text)))

    def dumps(self) -> str:
        """Write the model as text.

        Returns
        -------
        str
            A model file that reads back as this model.
        """
        return write_model(self)

    def with_parameters(self, /, **values: SupportsFloat) -> Model:
        """The same map with some parameters changed.

        Parameters
        ----------
        **values : float
            The new values by name. An integer, a ``Fraction``, a ``Decimal`` or a sympy fraction
            keeps its exact value.

        Returns
        -------
        Model
            A new model.
        """
        values = {self.parameter_name(name): value for name, value in values.items()}
        floats = {name: finite(name, value) for name, value in values.items()}
        exact = {name: text for name, text in self.exact.items() if name not in values}
        exact |= {name: str(v) for name, v in values.items() if isinstance(v, Rational | Decimal)}
        return replace(self, parameters={**self.parameters, **floats}, exact=exact)

    def exact_value(self, name: str) -> sp.Expr | None:
        """A parameter's value as it was typed, such as 12/19.

        Parameters
        ----------
        name : str
            The parameter, in either spelling. An unknown name raises :class:`~predprey.InputError`.

        Returns
        -------
        sympy.Expr or None
            None if the value came as a float.
        """
        name = self.parameter_name(name)
        return _exactly(self.exact[name], self.parameters[name]) if name in self.exact else None

    def with_start(self, state: ArrayLike | None = None, /, **values: float) -> Model:
        """The same map with another start.

        The history of a lag follows the start, unless it is given here or in the file.

        Parameters
        ----------
        state : array_like, optional
            A whole state.
        **values : float
            Single coordinates by name.

        Returns
        -------
        Model
            A new model.
        """
        start = self.state(state)
        named = {self.variable_name(name): finite(name, value) for name, value in values.items()}
        whole = dict(zip(self.variables, start, strict=True))
        tied = {lag: x for lag, x in self.tied.items() if whole[lag] == whole[x]}
        tied = {lag: x for lag, x in tied.items() if lag not in named}
        whole |= named | {lag: named[x] for lag, x in tied.items() if x in named}
        return replace(self, start=np.array([*whole.values()]), tied=tied)

    @cached_property
    def nonnegative(self) -> bool:
        """Whether the states are populations, so that a negative one has no meaning.

        The file's ``states`` decides. Without it, this is inferred from the equations.
        """
        if self.states is not None:
            return self.states == "nonnegative"
        own = self.clocked
        symbols, values = tuple(own.symbols.values()), list(own.parameters.values())
        return describes_populations(own.equations, symbols, own.start, values)

    @property
    def forcing(self) -> Forcing | None:
        """The single step of a forced model, as formulas in the time, or None."""
        return forcing_of(self.formulas)

    @property
    def period(self) -> int:
        """The number of steps in one application of F: that of the forcing, or else 1."""
        return self.forcing.period if self.forcing else 1

    @cached_property
    def clocked(self) -> Model:
        """The map of single steps, with the time as a last variable if the model is forced.

        A control that acts once a period must remember the state that the period began with, so
        there the variables ``x_held`` and so on come before the time.
        """
        if self.forcing is None:
            return self
        held = [unused(f"{name}_held", self.symbols) for name in self.variables]
        symbols = tuple(real_symbols(*held).values())
        formulas = step_by_step(self.equations, self.state_symbols, symbols)
        extra = len(formulas) - self.dimension - 1
        variables = (*self.variables, *held[:extra], self.forcing.time.name)
        start = np.array([*self.start, *self.start[:extra], 0])
        return replace(self, variables=variables, formulas=formulas, start=start, source=None)

    def unrolled(self) -> Model:
        """The same map in ordinary formulas, with a forced model's period written out.

        Returns
        -------
        Model
            One without forcing, whose step is a whole period of this one.

        Raises
        ------
        InputError
            If the formulas would be too long, as they are for all but short periods.
        """
        if self.forcing is None:
            return self
        if (formulas := written_out(self.formulas, limits.WRITTEN_OUT)) is None:
            raise InputError(
                f"written out over its period of {self.period} steps, the map is beyond the limit "
                f"of {limits.WRITTEN_OUT:,} numbers, names and operations"
            )
        return replace(self, formulas=formulas)

    @property
    def definitions(self) -> Mapping[str, str]:
        """The formula of each let that the time plays no part in, in variables and parameters."""
        return dict(self.source.definitions) if self.source else {}

    def check_settable(self, name: str) -> None:
        """Refuse a name that is derived under ``[let]``, and so has no value of its own to set.

        Parameters
        ----------
        name : str
            Any name.

        Raises
        ------
        InputError
            If it is such a name.
        """
        if self.source and isinstance(name, str) and name not in self.symbols:
            self.source.check_settable(name)

    def latex(self) -> str:
        """The map as TeX.

        Returns
        -------
        str
            An ``aligned`` environment, for display mode.
        """
        return display.aligned(self)

    def latex_equations(self) -> list[tuple[str, str]]:
        """The equations of the file as TeX, one by one.

        Returns
        -------
        list of tuple
            Each variable that has an equation, and its next value.
        """
        lines = display.lines(self)
        return [(latex_name(line.variable), line.right) for line in lines if line.variable]

    def texts(self) -> tuple[dict[str, str], str | None]:
        """Each variable's formula, and the gain, in the variables and parameters alone.

        For a forced model these are the formulas of :meth:`unrolled`, and may be refused likewise.

        Returns
        -------
        formulas : dict
            Each variable's formula, in the syntax of a model file.
        gain : str or None
            The gain, if there is one.
        """

        def text(formula: sp.Expr) -> str:
            return self.typed.get(formula) or formula_text(formula)

        texts = dict(zip(self.variables, map(text, self.unrolled().formulas), strict=True))
        return texts, None if self.gain is None else text(self.gain)

    def _index(self, role: str, name: str, names: list[str]) -> int:
        self.check_settable(name)
        return super()._index(role, name, names)

    def _entries(self, state: Any) -> NDArray[np.object_]:
        """The entries of a state, with the lags filled in if they were left out."""
        entries = super()._entries(state)
        if self.source and entries.shape == (len(self.source.formulas),):
            values = dict(zip(self.variables, [*entries, *self.start[len(entries) :]], strict=True))
            entries = np.array([values[self.tied.get(x, x)] for x in values], dtype=object)
        return entries

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:g}" for name, value in self.parameters.items())
        variables = shorten(", ".join(self.variables), 30, placeholder=" ...")
        place = f", at {shorten(values, 80, placeholder=' ...')}" if values else ""
        return f"<Model: {excerpt(self.name)} in {variables}{place}>"

    def _repr_markdown_(self) -> str:
        return display.markdown(self)


@lru_cache(maxsize=1024)
def _exactly(text: str, value: float) -> sp.Expr | None:
    """The number that ``text`` spells, provided that ``value`` is its rounding."""
    try:
        number = parse_expression(text, {})
    except InputError:
        return None
    return number if float(number) == value else None
