"""Factors of a formula, in which each root, exponential or function counts as one more unknown."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache

import flint
import sympy as sp

from predprey.exact.polynomials import Ratio, Ratios, expression
from predprey.exact.undecided import Beyond, Exhausted

Factors = tuple[tuple[sp.Expr, int], ...]
#: A factor with more terms than this is of no use to a reader, and slow to handle.
LONGEST_FACTOR = 200


@lru_cache(maxsize=8192)
def factored(formula: sp.Expr) -> tuple[sp.Rational, Factors]:
    """A constant, and irreducible factors with their exponents, whose product is the formula.

    Raises ``Undecided`` if the formula is too large, or divides by zero.

    >>> x = sp.Symbol("x")
    >>> factored(2 * x * sp.exp(x) - 2 / x * sp.exp(x))
    (2, ((x + 1, 1), (x - 1, 1), (exp(x), 1), (x, -1)))
    """
    if formula.is_Rational:
        return formula, ()
    if is_undefined(formula):
        raise Beyond("a formula divides by zero")
    powers = set(_generators(formula))
    # exp(-u) stays as it was typed, unless exp(u) occurs as well.
    inverted = {g for g, _ in powers if isinstance(g, sp.exp)} - {g for g, n in powers if n > 0}
    generators = sorted({g for g, _ in powers}, key=sp.default_sort_key)

    def leaf(part: sp.Expr) -> Ratio:
        generator, n, cofactor = split(part)
        unknown = ratio.variable(generators.index(generator))
        return unknown ** (-n if generator in inverted else n) * ratio(cofactor)

    ratio = Ratios(flint.fmpz_mpoly_ctx.get(("v", len(generators)), "lex"), leaf)
    whole = ratio(formula)
    if whole.bottom.is_zero():
        raise Beyond("a formula divides by zero")
    leaves = [1 / g if g in inverted else g for g in generators]
    (top, above), (bottom, below) = whole.top.factor(), whole.bottom.factor()
    found = [(f, int(n)) for f, n in above] + [(f, -int(n)) for f, n in below]
    if any(len(f) > LONGEST_FACTOR for f, _ in found):
        raise Exhausted(f"a formula has over {LONGEST_FACTOR} terms")
    found.sort(key=lambda pair: (-pair[1], str(pair[0])))
    constant = sp.Rational(int(top), int(bottom))
    factors = tuple((expression(f, leaves), n) for f, n in found)
    orders = [g.exp.q if g.is_Pow and g.exp.is_Rational else None for g in generators]
    degrees = [pair for f, _ in found for pair in zip(f.degrees(), orders, strict=True)]
    if any(order and degree >= order for degree, order in degrees):
        return factored(product(constant, factors))  # sympy has turned sqrt(u)^2 into u
    return constant, factors


def product(constant: sp.Expr, factors: Factors) -> sp.Expr:
    """The formula with these factors."""
    return sp.Mul(constant, *(factor**n for factor, n in factors))


def cancelled(formula: sp.Expr) -> sp.Expr:
    """The formula as a product of irreducible factors."""
    return product(*factored(formula))


def is_undefined(formula: sp.Expr) -> bool:
    """Whether a substitution has left an infinity, a 0/0 or an imaginary number."""
    return formula.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I, sp.AccumBounds)


def coefficients(polynomial: sp.Expr, unknown: sp.Expr) -> list[sp.Expr] | None:
    """Those of the powers of ``unknown`` from the constant up, or None if it occurs otherwise.

    The polynomial is a sum of monomials, as an irreducible factor is.
    """
    found: dict[int, list[sp.Expr]] = {}
    for term in sp.Add.make_args(polynomial):
        held, rest = sp.sift(sp.Mul.make_args(term), lambda f: f.has(unknown), binary=True)
        base, n = sp.Mul(*held).as_base_exp() if held else (unknown, sp.S.Zero)
        if base != unknown or not n.is_Integer or int(n) < 0:
            return None
        found.setdefault(int(n), []).append(sp.Mul(*rest))
    return [sp.Add(*found.get(n, [])) for n in range(max(found) + 1)]


def square_root(formula: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Formulas u and v, with v free of squares, such that ``formula`` is u^2 v."""
    constant, factors = factored(formula)
    outside, _ = sp.sqrt(abs(constant) or 1).as_coeff_Mul()
    odd = tuple((factor, n % 2) for factor, n in factors)
    even = tuple((factor, n // 2) for factor, n in factors)
    return product(outside, even), product(constant / outside**2, odd)


def split(part: sp.Expr) -> tuple[sp.Expr, int, sp.Expr]:
    """A generator g, an integer n and a cofactor c such that ``part`` is c g^n."""
    if isinstance(part, sp.exp):
        constant, factors = factored(part.args[0])
        argument = product(sp.Rational(1, constant.q), factors)
        return sp.exp(argument, evaluate=False), int(constant.p), sp.S.One
    if not part.is_Pow:
        return part, 1, sp.S.One
    base, (constant, rest) = part.base, part.exp.as_coeff_Add(rational=True)
    if rest == 0:
        whole, n = divmod(constant.p, constant.q)
        return sp.Pow(base, sp.Rational(1, constant.q), evaluate=False), n, base**whole
    multiple, core = rest.as_coeff_Mul(rational=True)
    return sp.Pow(base, core / multiple.q, evaluate=False), int(multiple.p), base**constant


def with_values(formula: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """The formula with these values for generators, however their powers are written."""

    def replaced(part: sp.Expr) -> sp.Expr:
        generator, n, cofactor = split(part)
        return values[generator] ** n * cofactor if generator in values else part

    return formula.replace(is_transcendental, replaced) if values else formula


def is_transcendental(part: sp.Basic) -> bool:
    """Whether a part of a formula is a function, or a power that is not whole."""
    return bool(part.is_Function or (part.is_Pow and not part.exp.is_Integer))


def _generators(part: sp.Expr) -> Iterator[tuple[sp.Expr, int]]:
    if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
        for each in part.args:
            yield from _generators(each)
    elif not part.is_Rational:
        generator, n, cofactor = split(part)
        yield generator, n
        yield from _generators(cofactor)
