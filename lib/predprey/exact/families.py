"""Solutions of a system of equations, as far as they have formulas."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from predprey.exact import logic
from predprey.exact.factors import factored, is_undefined, with_values
from predprey.exact.logic import Formula, Sign, Signs, every, negation, some
from predprey.exact.undecided import Undecided

Values = Mapping[sp.Expr, sp.Expr]
#: Gives the signs that a formula is known to have.
Evident = Callable[[sp.Expr], Signs]


class Root(NamedTuple):
    """The root (-b + ``branch`` sqrt(b^2 - 4 a c))/(2 a) of a x^2 + b x + c."""

    a: sp.Expr
    b: sp.Expr
    c: sp.Expr
    branch: int

    @classmethod
    def both(cls, parts: Sequence[sp.Expr], evident: Evident) -> tuple[Root, Root]:
        """The roots of the quadratic with the coefficients c, b, a. If a > 0, the larger leads.

        The quadratic is turned over if that is known to make a positive.
        """
        sign = -1 if evident(parts[2]) <= logic.NONPOSITIVE else 1
        c, b, a = (sign * part for part in parts)
        return cls(a, b, c, 1), cls(a, b, c, -1)

    @property
    def discriminant(self) -> sp.Expr:
        return self.b**2 - 4 * self.a * self.c

    def polynomial(self, x: sp.Expr) -> sp.Expr:
        return self.a * x**2 + self.b * x + self.c

    def value(self, radical: sp.Expr) -> sp.Expr:
        """The root, given a formula for the square root of the discriminant."""
        return (self.branch * radical - self.b) / (2 * self.a)

    def holds_for(self, x: sp.Symbol) -> tuple[Sign, Sign]:
        """That x is this root, said without the square root."""
        side = logic.times(logic.NONNEGATIVE, self.branch)
        return Sign(self.polynomial(x), logic.ZERO), Sign(2 * self.a * x + self.b, side)


@dataclass(frozen=True)
class Family:
    """Solutions for the unknowns of ``support``. For fixed points, the other variables are zero.

    An unknown has a value in ``rational``, in terms of the parameters and the other kinds; or an
    ``irrational`` one; or it is bound only by ``equations``. ``relations`` are the values of
    exponentials and powers, ``inverted`` the equations that they give for their arguments, and
    ``needs`` what the formulas take for granted.
    """

    support: tuple[sp.Symbol, ...]
    rational: Values = field(default_factory=dict)
    irrational: Mapping[sp.Symbol, sp.Expr | Root] = field(default_factory=dict)
    equations: tuple[sp.Expr, ...] = ()
    relations: Values = field(default_factory=dict)
    inverted: tuple[sp.Expr, ...] = ()
    needs: tuple[Sign, ...] = ()

    @property
    def unsolved(self) -> list[sp.Symbol]:
        """The unknowns that have no formula."""
        return [x for x in self.support if x not in self.rational and x not in self.irrational]

    @property
    def roots(self) -> dict[sp.Symbol, Root]:
        """The irrational values that are roots of quadratics."""
        return {x: value for x, value in self.irrational.items() if isinstance(value, Root)}

    @cached_property
    def divisors(self) -> set[sp.Expr]:
        """Irreducible formulas that the ``needs`` keep from zero."""
        found: set[sp.Expr] = set()
        for need in self.needs:
            with suppress(Undecided):
                if 0 not in need.allowed:
                    found |= {factor for factor, _ in factored(need.of)[1]}
        return found

    @property
    def isolated(self) -> bool:
        """Whether there are as many equations as unknowns."""
        return len(self.unsolved) <= len(self.equations)

    @property
    def facts(self) -> Formula:
        """What ties the unknowns to the parameters, wherever the formulas have a meaning."""
        ties: list[Formula] = [Sign(equation, logic.ZERO) for equation in self.equations]
        for x, value in self.irrational.items():
            ties += value.holds_for(x) if isinstance(value, Root) else [Sign(x - value, logic.ZERO)]
        ties += [Sign(x - value, logic.ZERO) for x, value in self.rational.items()]
        return some(negation(every(*self.needs)), every(*ties))

    def needing(self, *tests: Sign) -> Family:
        """The family, with more that its formulas take for granted."""
        return replace(self, needs=(*self.needs, *tests))

    def at(self, formula: sp.Expr) -> sp.Expr:
        """The formula with the rational coordinates and the relations put in."""
        formula = with_values(formula, self.relations).xreplace(self.rational)
        return formula if is_undefined(formula) else with_values(formula, self.relations)
