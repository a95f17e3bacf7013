"""The coordinates of a family as they are shown, and the ways to write a formula at its points."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

import sympy as sp

from predprey.derivation.faces import on_face
from predprey.derivation.reasoning import Knowledge
from predprey.derivation.setting import Notation, Setting
from predprey.exact import logic
from predprey.exact.factors import cancelled, coefficients, factored, square_root, with_values
from predprey.exact.families import Family, Root
from predprey.exact.logic import Sign
from predprey.exact.undecided import Undecided
from predprey.model.numeric import size

#: A coefficient of a quadratic that is longer than this gets a name.
_COEFFICIENT = 6
#: What it adds to a formula's length to use a coordinate or an abbreviation, or to spell out a root
#: that has a coordinate's name.
_COORDINATE, _ABBREVIATION, _MIXED = 3, 4, 4


class Coordinates:
    """``shown`` has each solved variable's formula, which may use the variables before it.

    ``equations`` bind the others. ``short`` has a quadratic's discriminant and leading coefficient
    in terms of the abbreviations.
    """

    def __init__(self, setting: Setting, family: Family) -> None:
        self.setting, self.family = setting, family
        self.notation = Notation(setting, closed=not family.unsolved)
        self.write = self.notation.write
        self.absent = setting.absent(family.support)
        self._evident = setting.knowledge(family.support).evident
        self.short: dict[sp.Expr, sp.Expr] = {}
        self.equations = [self._with_named_coefficients(each) for each in family.equations]
        self.shown: dict[sp.Symbol, sp.Expr] = {}
        for x, value in family.irrational.items():
            self.shown[x] = self.root(value) if isinstance(value, Root) else value
        closed = {x: self.tidy(family.rational[x]) for x in family.support if x in family.rational}
        for x in sorted(closed, key=lambda each: self.write.length(closed[each])):
            costs = {closed[x]: self.write.length(closed[x])}
            for form in self._from_an_equation(x):
                costs.setdefault(form, self.write.length(form) + _COORDINATE)
            self.shown[x] = min(costs, key=costs.__getitem__)

    @cached_property
    def outside(self) -> Knowledge:
        """What is known before the point is said to exist."""
        base = replace(self.setting.knowledge(), meanings=self.notation.meanings)
        return base.given(self.family.facts)

    @cached_property
    def known(self) -> Knowledge:
        """What is known where the point exists."""
        base = replace(self.setting.knowledge(self.family.support), meanings=self.notation.meanings)
        return base.given(self.family.facts, *self.family.needs, *self.domain)

    @cached_property
    def domain(self) -> list[Sign]:
        """That the map is defined at the point."""
        tests = self.setting.domain(self.family.support)
        return [test for test in tests if not self._evident(test.of) <= test.allowed]

    def root(self, root: Root, name: str = "c") -> sp.Expr:
        """The formula of a quadratic's root, with names for its long coefficients."""
        parts = {f"{name}2": root.a, f"{name}1": root.b, f"{name}0": root.c}
        outside, inside = square_root(root.discriminant)
        sign = self._evident(outside)
        a, b, c = parts.values()
        if sign != logic.POSITIVE or self.write.length(inside) > 2 * _COEFFICIENT:
            a, b, c = (self.notation.named(v, [n], _COEFFICIENT) for n, v in parts.items())
            outside, inside = sp.S.One, b**2 - 4 * a * c
        inside = self.notation.named(inside, ["Delta"], 2 * _COEFFICIENT)
        self.short |= {root.discriminant: outside**2 * inside, root.a: a}
        return Root(a, b, c, root.branch).value(outside * sp.sqrt(inside))

    def forms(self, formula: sp.Expr) -> list[sp.Expr]:
        """The formula, and then with its abbreviations and coordinates written out by degrees."""
        found = [formula.xreplace({x: v for x, v in self.shown.items() if v.is_Rational})]
        while (fuller := found[-1].xreplace(self.notation.definitions)) != found[-1]:
            found.append(fuller)
        family, plain = self.family, found[-1]
        later = {
            x: v for x, v in self.shown.items() if x in family.rational and v.has(*family.support)
        }
        roots = {x: v for x, v in family.irrational.items() if x not in family.roots}
        with suppress(Undecided):
            found.append(with_values(plain.xreplace(later), family.relations))
            found.append(family.at(plain))
            if found[-1].free_symbols & {*family.support} <= roots.keys():
                found.append(found[-1].xreplace(roots))
        return list(dict.fromkeys(found))

    def cost(self, formula: sp.Expr) -> float:
        """The length of a formula, and a little more for each name that must be looked up."""
        coordinate, named = (
            formula.has(*self.family.support),
            formula.has(*self.notation.definitions),
        )
        return self.write.length(formula) + _COORDINATE * coordinate + _ABBREVIATION * named

    def shortest(self, *formulas: sp.Expr) -> sp.Expr:
        """The form of any of these equal formulas that reads best."""
        forms = (form for formula in formulas for form in self.forms(formula))
        short = _smallest({form: min(_arrangements(form).values()) for form in forms})
        return min(map(self.tidy, short), key=lambda f: self.cost(f) + _MIXED * self._mixed(f))

    def tidy(self, formula: sp.Expr) -> sp.Expr:
        """The formula as it is, in factors, or as 1 plus a product, whichever is shortest."""
        return min(_smallest(_arrangements(formula)), key=self.write.length)

    def sources(self, formula: sp.Expr) -> set[sp.Symbol]:
        """The parameters that a formula depends on through its abbreviations and coordinates."""
        hidden = formula.free_symbols - {*self.setting.parameters}
        found: set[sp.Symbol] = set()
        for symbol in hidden:
            meaning = self.notation.definitions.get(symbol, self.shown.get(symbol))
            if meaning is None:
                found |= sp.Tuple(*self.family.equations).free_symbols
            else:
                found |= meaning.free_symbols | self.sources(meaning)
        return found

    def _with_named_coefficients(self, equation: sp.Expr) -> sp.Expr:
        """A long polynomial in one unknown as c0 + c1 x + c2 x^2 and so on."""
        held = [x for x in self.family.unsolved if equation.has(x)]
        parts = coefficients(equation, held[0]) if len(held) == 1 else None
        if not parts or self.write.length(equation) <= 5 * _COEFFICIENT:
            return equation
        named = (self.notation.named(c, [f"c{n}"], 1) for n, c in enumerate(parts))
        return sp.Add(*(c * held[0] ** n for n, c in enumerate(named)))

    def _mixed(self, formula: sp.Expr) -> bool:
        """Whether a formula at an interior point spells out a coordinate's root."""
        roots = [v for v in self.family.irrational.values() if not isinstance(v, Root)]
        return not self.absent and len(self.family.support) > 1 and formula.has(*roots)

    def _from_an_equation(self, x: sp.Symbol) -> Iterator[sp.Expr]:
        """Formulas for x in the coordinates that are shown before it."""
        later = {*self.family.rational} - {*self.shown, x}
        for factor in self._vanishing:
            parts = coefficients(factor, x) or []
            if len(parts) == 2 and not factor.has(*later) and 0 not in self._evident(parts[1]):
                yield self.tidy(-parts[0] / parts[1])

    @cached_property
    def _vanishing(self) -> list[sp.Expr]:
        """The factor of each equation that is zero on this family, where that is plain to see."""
        found = []
        for each in (*self.setting.moves, *self.family.inverted):
            with suppress(Undecided):
                move = on_face(self.setting, each, self.absent)
                for form in dict.fromkeys([move, with_values(move, self.family.relations)]):
                    factors = [f for f, n in factored(form)[1] if n > 0 and 0 in self._evident(f)]
                    found += factors if len(factors) == 1 else []
        return found


@lru_cache(maxsize=4096)
def _arrangements(formula: sp.Expr) -> Mapping[sp.Expr, int]:
    """The ways to arrange a formula, each with its size."""
    forms = [formula]
    with suppress(Undecided):
        forms = [cancelled(formula), formula, 1 + cancelled(formula - 1)]
    return {form: size([form]) for form in forms}


def _smallest(sizes: Mapping[sp.Expr, int]) -> list[sp.Expr]:
    """Writing a formula is slow, and one far larger than these will not come out shorter."""
    bound = 2 * min(sizes.values()) + 10
    return [form for form in sizes if sizes[form] <= bound]
