"""FLINT's polynomials and their quotients, made from sympy's formulas and turned back into them.

The work is bounded by sizes and not by a clock, so the outcome is the same on every machine.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from predprey.exact.undecided import Exhausted

Polynomial = Any
_MOST_TERMS, _HIGHEST_DEGREE = 5_000, 96
#: The most products of two terms in one multiplication.
_MOST_PRODUCTS = 1_000_000


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    """The product, unless it would be too large to work with."""
    if len(left) * len(right) <= _MOST_PRODUCTS:
        result = left * right
        if len(result) <= _MOST_TERMS and result.total_degree() <= _HIGHEST_DEGREE:
            return result
    raise Exhausted(f"a polynomial has over {_MOST_TERMS:,} terms or degree {_HIGHEST_DEGREE}")


def power(base: Polynomial, exponent: int) -> Polynomial:
    """A power, under the same limits."""
    result = base.context().constant(1)
    for _ in range(exponent):
        result = product(result, base)
    return result


def coefficients(polynomial: Polynomial, variable: int) -> list[Polynomial]:
    """The coefficients of the powers of one variable, from the constant term up."""
    found = []
    while not polynomial.is_zero():
        found.append(polynomial.subs({variable: 0}))
        polynomial = (polynomial - found[-1]) / polynomial.context().gen(variable)
    return found


def expression(polynomial: Polynomial, leaves: Sequence[sp.Expr]) -> sp.Expr:
    """The polynomial in sympy, with ``leaves`` for its variables."""
    terms = []
    for exponents, c in polynomial.terms():
        powers = (leaves[i] ** int(n) for i, n in enumerate(exponents) if n)
        terms.append(sp.Mul(sp.Rational(int(c.numerator), int(c.denominator)), *powers))
    return sp.Add(*terms)


@dataclass(slots=True)
class Ratio:
    """A quotient of polynomials. A divisor that is identically zero is left as it is."""

    top: Polynomial
    bottom: Polynomial

    @classmethod
    def reduced(cls, top: Polynomial, bottom: Polynomial) -> Ratio:
        common = top.gcd(bottom)
        if common.is_one() or common.is_zero():
            return cls(top, bottom)
        return cls(top / common, bottom / common)

    def __add__(self, other: Ratio) -> Ratio:
        shared = Ratio.reduced(self.bottom, other.bottom)
        top = product(self.top, shared.bottom) + product(other.top, shared.top)
        return Ratio.reduced(top, product(self.bottom, shared.bottom))

    def __sub__(self, other: Ratio) -> Ratio:
        return self + Ratio(-other.top, other.bottom)

    def __mul__(self, other: Ratio) -> Ratio:
        left, right = Ratio.reduced(self.top, other.bottom), Ratio.reduced(other.top, self.bottom)
        return Ratio(product(left.top, right.top), product(left.bottom, right.bottom))

    def __pow__(self, exponent: int) -> Ratio:
        top, bottom = (power(part, abs(exponent)) for part in (self.top, self.bottom))
        return Ratio(top, bottom) if exponent >= 0 else Ratio(bottom, top)


class Ratios:
    """Turns formulas into ratios in one ring, and keeps those that it has ``made``.

    ``leaf`` gives the ratio of any part that is not a fraction, a sum, a product or a whole power.
    """

    def __init__(self, ring: Any, leaf: Callable[[sp.Expr], Ratio]) -> None:
        self._ring, self._leaf, self._one = ring, leaf, ring.constant(1)
        self.made: dict[sp.Expr, Ratio] = {}

    def __call__(self, formula: sp.Expr) -> Ratio:
        if formula not in self.made:
            self.made[formula] = self._built(formula)
        return self.made[formula]

    def variable(self, number: int) -> Ratio:
        """One of the ring's variables."""
        return Ratio(self._ring.gen(number), self._one)

    def _built(self, formula: sp.Expr) -> Ratio:
        if formula.is_Rational:
            return Ratio(self._one * int(formula.p), self._one * int(formula.q))
        if formula.is_Add or formula.is_Mul:
            total, *rest = map(self, formula.args)
            for ratio in rest:
                total = total + ratio if formula.is_Add else total * ratio
            return total
        if formula.is_Pow and formula.exp.is_Integer:
            return self(formula.base) ** int(formula.exp)
        return self._leaf(formula)
