"""What every step of a derivation starts from: the map, the signs, and free names."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count

import sympy as sp

from predprey.derivation.reasoning import Budget, Knowledge
from predprey.derivation.writing import Writer
from predprey.exact import logic
from predprey.exact.logic import Sign, Signs
from predprey.model import Model
from predprey.model.names import resolve
from predprey.model.typeset import latex_name
from predprey.proof.scope import Scope
from predprey.proof.statement import standing_sign


class Setting:
    """The map x -> x + ``scale`` * ``moves``, and the parameter that is ``varied``.

    A gain such as h^alpha/gamma(alpha + 1) is one positive unknown, ``gain``. It is also the one
    that is varied, if the parameter that was asked for occurs only there.
    """

    def __init__(self, model: Model, vary: str | None, budget: Budget) -> None:
        self.model, self.budget, self.scope = model, budget, Scope(model)
        self.variables, self.vary = model.state_symbols, vary
        self.gain = self.scope.gain if model.gain is not None and not _plain(model.gain) else None
        self.scale = self.gain or model.gain or sp.S.One
        shift = int(model.gain is None)
        self.moves = tuple(
            f - shift * x for f, x in zip(model.formulas, self.variables, strict=True)
        )
        used = sp.Tuple(self.scale, *self.moves).free_symbols
        self.parameters = [s for s in self.scope.symbols.values() if s in used - {*self.variables}]
        self.varied = model.symbols[vary] if vary else None
        self.step = self.scale if self.scale.is_Symbol else None
        only_in_gain = model.gain.free_symbols - used if model.gain and self.gain else set()
        if self.varied is None or self.varied in only_in_gain:
            self.varied = self.step
        #: The parameters for which a condition is solved, in order of preference.
        self.pivots = [p for p in dict.fromkeys([self.varied, self.step]) if p is not None]
        self.present: Signs = logic.POSITIVE if model.nonnegative else logic.NONZERO

    @cached_property
    def signs(self) -> dict[sp.Symbol, Signs]:
        """Each parameter keeps the sign that it has in the file."""
        return {s: standing_sign(self.scope, s) for s in self.scope.symbols.values()}

    @property
    def assumptions(self) -> tuple[str, ...]:
        """The sign of each parameter that the map depends on, as conditions."""
        return tuple(str(Sign(p, self.signs[p])) for p in self.parameters)

    def absent(self, support: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
        """The value 0 for each variable outside ``support``."""
        return {x: sp.S.Zero for x in self.variables if x not in support}

    def domain(self, support: Collection[sp.Symbol]) -> list[Sign]:
        """That the map is defined, where just these variables are present."""
        tests = logic.atoms(self.scope.dynamics.whole.domain)
        return [test.at(self.absent(support)) for test in tests]

    @cached_property
    def values(self) -> dict[sp.Symbol, sp.Float]:
        """The parameters' values in the file."""
        return {self.model.symbols[n]: sp.Float(v) for n, v in self.model.parameters.items()}

    def knowledge(self, support: Iterable[sp.Symbol] = ()) -> Knowledge:
        """The standing assumptions, and that the variables of ``support`` are present."""
        signs = self.signs | dict.fromkeys(support, self.present)
        return Knowledge(signs, self.variables, self.budget)

    def face(self, support: Collection[sp.Symbol]) -> str:
        """That just these variables are present, as a condition."""
        tests = (Sign(x, self.present if x in support else logic.ZERO) for x in self.variables)
        return " and ".join(map(str, tests))

    def free_name(self, wanted: Iterable[str], taken: Iterable[str] = ()) -> str:
        """The first of the names ``wanted`` that means nothing yet, or the first with a number."""
        names, known = list(wanted), [*self.scope.names, *self.model.definitions, *taken]
        tried = chain(names, (f"{names[0]}_{n}" for n in count(1)))
        return next(name for name in tried if resolve(name, known) not in known)

    @cached_property
    def multiplier_letter(self) -> str:
        """The TeX of the characteristic polynomial's unknown."""
        return latex_name(self.free_name(["lambda", "z", "zeta", "w"], [self.gain_letter]))

    @cached_property
    def gain_letter(self) -> str:
        """The letter under which the gain is typeset."""
        return self.free_name(["g", "mu", "delta", "gamma", "nu"])


@dataclass
class Notation:
    """The abbreviations of one family of fixed points, in the order in which they are defined.

    ``meanings`` has each in the parameters and variables alone, and ``tex`` how it is typeset. With
    a closed form, a coordinate is written under a name such as ``xs``.
    """

    setting: Setting
    closed: bool
    definitions: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    meanings: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def __post_init__(self) -> None:
        setting = self.setting
        self.names: dict[sp.Symbol, str] = {}
        self.tex = {setting.gain.name: latex_name(setting.gain_letter)} if setting.gain else {}
        for x in setting.variables:
            name = setting.free_name([f"{x}s", f"{x}_star"], self.tex) if self.closed else x.name
            self.names[x] = name
            self.tex[name] = self.tex[x.name] = f"{latex_name(x.name)}^{{*}}"
        order = [str(setting.scale), *map(str, setting.parameters), "", *self.names.values()]
        self.write = Writer(self.names, dict.fromkeys(order), setting.values)

    def named(self, formula: sp.Expr, wanted: Iterable[str], longest: int = 0) -> sp.Expr:
        """A new symbol for the formula, unless its text is no longer than ``longest``."""
        if self.write.length(formula) <= longest:
            return formula
        if known := [symbol for symbol, each in self.definitions.items() if each == formula]:
            return known[0]
        name = self.setting.free_name(wanted, [*self.tex, self.setting.gain_letter])
        symbol = sp.Symbol(name, real=True)
        self.tex[name] = latex_name(name)
        self.definitions[symbol], self.meanings[symbol] = formula, formula.xreplace(self.meanings)
        return symbol


def _plain(gain: sp.Expr) -> bool:
    """Whether the gain is a number or one parameter, and so needs no name of its own."""
    return bool(gain.is_Symbol or gain.is_Rational)
