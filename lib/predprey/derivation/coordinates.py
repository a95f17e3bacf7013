"""The coordinates of a family as they are shown, and the ways to write a formula at its points."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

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


class Coordinates:
    """``shown`` has each solved variable's formula, which may use the variables before it.

    ``equations`` bind the others. ``short`` has a quadratic's discriminant and leading coefficient
    in terms of the abbreviations.
    """

    def __init__(self, setting: Setting, family: Family) -> None:
        self.setting, self.family = setting, family
        self.notation = Notation(setting, closed=not family.unsolved)
        self.write = self.notation.write
        self.absent = {x: sp.S.Zero for x in setting.variables if x not in family.support}
        self.short: dict[sp.Expr, sp.Expr] = {}
        self.equations = [self._with_named_coefficients(each) for each in family.equations]
        self.shown: dict[sp.Symbol, sp.Expr] = {}
        for x, value in family.irrational.items():
            self.shown[x] = self.root(value) if isinstance(value, Root) else value
        closed = {x: self.tidy(family.rational[x]) for x in family.support if x in family.rational}
        for x in sorted(closed, key=lambda each: self.write.length(closed[each])):
            forms = [closed[x], *self._from_an_equation(x)]
            self.shown[x] = min(forms, key=lambda f: self.write.length(f) + 3 * (f != closed[x]))

    @cached_property
    def outside(self) -> Knowledge:
        """What is known before the point is said to exist."""
        base = self.setting.knowledge()
        return Knowledge(
            base.signs, base.variables, base.budget, self.family.facts, self.notation.meanings
        )

    @cached_property
    def known(self) -> Knowledge:
        """What is known where the point exists."""
        base = self.setting.knowledge(self.family.support)
        facts = self.family.facts, *self.family.needs, *self.domain
        return Knowledge(
            base.signs, base.variables, base.budget, meanings=self.notation.meanings
        ).given(*facts)

    @cached_property
    def domain(self) -> list[Sign]:
        """That the map is defined at the point."""
        tests = (
            Sign(a.of.xreplace(self.absent), a.allowed) for a in logic.atoms(self.setting.domain)
        )
        evident = self.setting.knowledge(self.family.support).evident
        return [test for test in tests if not evident(test.of) <= test.allowed]

    def root(self, root: Root, name: str = "c") -> sp.Expr:
        """The formula of a quadratic's root, with names for its long coefficients."""
        parts = {f"{name}2": root.a, f"{name}1": root.b, f"{name}0": root.c}
        outside, inside = square_root(root.discriminant)
        sign = self.setting.knowledge(self.family.support).evident(outside)
        a, b, c = parts.values()
        if sign != logic.POSITIVE or self.write.length(inside) > 2 * _COEFFICIENT:
            a, b, c = (self.notation.named(v, [n], _COEFFICIENT) for n, v in parts.items())
            outside, inside = sp.S.One, b**2 - 4 * a * c
        inside = self.notation.named(inside, ["Delta"], 2 * _COEFFICIENT)
        self.short |= {root.discriminant: outside**2 * inside, root.a: a}
        return (root.branch * outside * sp.sqrt(inside) - b) / (2 * a)

    def forms(self, formula: sp.Expr) -> list[sp.Expr]:
        """The formula, and then with its abbreviations and coordinates written out by degrees."""
        found = [formula.xreplace({x: v for x, v in self.shown.items() if v.is_Rational})]
        while (fuller := found[-1].xreplace(self.notation.definitions)) != found[-1]:
            found.append(fuller)
        family, plain = self.family, found[-1]
        later = {
            x: v for x, v in self.shown.items() if x in family.rational and v.has(*family.support)
        }
        roots = {
            x: v for x, v in self.shown.items() if isinstance(family.irrational.get(x), sp.Expr)
        }
        with suppress(Undecided):
            found.append(with_values(plain.xreplace(later), family.relations))
            found.append(family.at(plain))
            if found[-1].free_symbols & {*family.support} <= roots.keys():
                found.append(found[-1].xreplace(roots))
        return list(dict.fromkeys(found))

    def cost(self, formula: sp.Expr) -> float:
        """The length of a formula, and a little more for each name that must be looked up."""
        symbols = formula.free_symbols
        named = len(symbols & self.notation.definitions.keys())
        return (
            self.write.length(formula)
            + 3 * bool(symbols & {*self.family.support})
            + 4 * bool(named)
        )

    def shortest(self, *formulas: sp.Expr) -> sp.Expr:
        """The form of any of these equal formulas that reads best."""
        forms = dict.fromkeys(form for formula in formulas for form in self.forms(formula))
        sizes = {form: min(size([each]) for each in _arrangements(form)) for form in forms}
        short = (form for form in forms if sizes[form] <= _bound(min(sizes.values())))
        return min(map(self.tidy, short), key=lambda f: self.cost(f) + 4 * self._mixed(f))

    def tidy(self, formula: sp.Expr) -> sp.Expr:
        """The formula as it is, in factors, or as 1 plus a product, whichever is shortest."""
        sizes = {form: size([form]) for form in _arrangements(formula)}
        return min(
            (f for f in sizes if sizes[f] <= _bound(min(sizes.values()))), key=self.write.length
        )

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
        return not self.absent and any(
            formula.has(v)
            for v in self.family.irrational.values()
            if isinstance(v, sp.Expr) and len(self.family.support) > 1
        )

    def _from_an_equation(self, x: sp.Symbol) -> Iterator[sp.Expr]:
        """Formulas for x in the coordinates that are shown before it."""
        later = {*self.family.rational} - {*self.shown, x}
        evident = self.setting.knowledge(self.family.support).evident
        for factor in self.vanishing:
            parts = coefficients(factor, x) or []
            if len(parts) == 2 and not factor.has(*later) and 0 not in evident(parts[1]):
                yield self.tidy(-parts[0] / parts[1])

    @cached_property
    def vanishing(self) -> list[sp.Expr]:
        """The factor of each equation that is zero on this family, where that is plain to see."""
        found = []
        evident = self.setting.knowledge(self.family.support).evident
        for each in (*self.setting.moves, *self.family.inverted):
            with suppress(Undecided):
                move = on_face(self.setting, each, self.absent)
                for form in dict.fromkeys([move, with_values(move, self.family.relations)]):
                    factors = [f for f, n in factored(form)[1] if n > 0 and 0 in evident(f)]
                    found += factors if len(factors) == 1 else []
        return found


def _arrangements(formula: sp.Expr) -> list[sp.Expr]:
    with suppress(Undecided):
        return [cancelled(formula), formula, 1 + cancelled(formula - 1)]
    return [formula]


def _bound(smallest: int) -> int:
    """Writing a formula is slow, and one larger than this will not come out shorter."""
    return 2 * smallest + 10
