"""Short forms for formulas with at most one square root, by exact factorisation in FLINT."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from predprey.analysis._algebra.polynomials import polynomials
from predprey.exact.polynomials import coefficients, expression

_MOST_TERMS = 300


def tidy(formula: sp.Expr) -> sp.Expr:
    """The formula as a quotient of factors, or as a + b √D, if that is shorter.

    >>> a = sp.Symbol("a")
    >>> tidy((a**2 - 1) / (a + 1))
    a - 1
    """
    roots = [p for p in formula.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q == 2]
    if len({root.base for root in roots}) > 1:
        return formula
    value, s = sp.Dummy(), sp.Dummy()
    plain = formula.xreplace({root: s**root.exp.p for root in roots})
    radicand = roots[0].base if roots else sp.S.Zero
    form = polynomials((value - plain, s**2 - radicand), (value, s))
    if form is None or len(form.numerators[0]) > _MOST_TERMS:
        return formula
    relation, square = form.numerators
    constant, _, leading = coefficients(square, 1)
    if relation.degrees()[0] != 1 or not leading.is_constant():
        return formula
    D, leaves = -constant / leading, (value, sp.sqrt(radicand), *form.constants)
    top, bottom = coefficients(relation, 0)
    (a, b), (c, d) = (_parts(p, D) for p in (-top, bottom))
    w, norm = square.context().gen(1), c * c - d * d * D
    if norm.is_zero():
        return formula
    even, odd = a * c - b * d * D, (b * c - a * d) * w
    forms = [
        _quotient(a + b * w, c + d * w, leaves),
        _quotient(even + odd, norm, leaves),
        _quotient(even, norm, leaves) + _quotient(odd, norm, leaves),
    ]
    return min([*forms, formula], key=sp.count_ops)


def _parts(polynomial: Any, D: Any) -> tuple[Any, Any]:
    """The a and b for which the polynomial is a + b s, where s² = D."""
    terms, zero = coefficients(polynomial, 1), 0 * D
    even, odd = (sum((c * D**k for k, c in enumerate(terms[i::2])), zero) for i in (0, 1))
    return even, odd


def _quotient(top: Any, bottom: Any, leaves: Sequence[sp.Expr]) -> sp.Expr:
    common, factors = top.gcd(bottom), []
    for polynomial, sign in ((top / common, 1), (bottom / common, -1)):
        number, own = polynomial.factor()
        factors.append(sp.Rational(str(number)) ** sign)
        for factor, power in own:
            # Of f and −f, show the one with fewer minus signs.
            flip = -1 if 2 * sum(c < 0 for c in factor.coeffs()) > len(factor) else 1
            factors += [expression(flip * factor, leaves) ** (sign * power), flip**power]
    return sp.Mul(*factors)
