"""Equations as exact polynomials, where they can be written so.

Denominators are cleared. A root or an absolute value becomes a new unknown with an equation of
its own. ``a exp(E) + b = 0`` becomes ``E = log(-b/a)``, and likewise for a logarithm or a real
power, and -b/a takes the place of that term in the other equations. The polynomials may
have more solutions than the equations, never fewer.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq_mpoly_ctx

from predprey.exact.polynomials import Ratio, Ratios, coefficients, expression
from predprey.exact.undecided import Beyond, Undecided
from predprey.model.numeric import Expressions

#: A root of a higher order than this is treated as any other real power.
_HIGHEST_ROOT = 4


@dataclass(frozen=True)
class Polynomials:
    """Numerators and denominators, whose generators stand for ``unknowns``, then ``constants``.

    The unknowns are the variables followed by any roots of them. The constants are the
    parameters and any functions of parameters alone.
    """

    numerators: tuple[Any, ...]
    denominators: tuple[Any, ...]
    unknowns: Expressions
    constants: Expressions


@lru_cache(maxsize=4096)
def polynomials(equations: Expressions, variables: Expressions) -> Polynomials | None:
    """The polynomial form of ``equations = 0``, or None if there is none of modest size."""
    try:
        return _convert(_algebraic(equations, variables), variables)
    except Undecided:
        return None


def irreducible(polynomial: Any, unknowns: int) -> list[Any]:
    """The distinct irreducible factors that hold one of the first ``unknowns`` generators."""
    return [factor for factor, _ in polynomial.factor()[1] if any(factor.degrees()[:unknowns])]


def _algebraic(equations: Expressions, variables: Expressions) -> Expressions:
    """The equations, with each term that one of them fixes solved for and put into the others."""
    result = list(equations)
    for i in range(len(result)):
        calls = (f for f in result[i].atoms(sp.exp, sp.log, sp.Pow) if f.has(*variables))
        terms = [f for f in calls if not _is_radical(f)]
        value = _fixed_value(result[i], terms[0], variables) if len(terms) == 1 else None
        if value is not None:
            result = [equation.xreplace({terms[0]: value}) for equation in result]
            result[i] = terms[0] - value
    return tuple(_inverted(equation, variables) for equation in result)


def _fixed_value(equation: sp.Expr, term: sp.Expr, variables: Expressions) -> sp.Expr | None:
    """The one value of ``term`` that solves an equation which has no variable outside it."""
    w = sp.Dummy()
    plain = equation.xreplace({term: w})
    if plain.has(*variables):
        return None
    form = _convert((plain,), (w,))
    if len(form.unknowns) > 1 or form.numerators[0].degrees()[0] != 1:
        return None
    b, a = (expression(c, (w, *form.constants)) for c in coefficients(form.numerators[0], 0))
    return -b / a


def _inverted(equation: sp.Expr, variables: Expressions) -> sp.Expr:
    """Solve a f(E) + b = 0 for E, if f is exp, log or a power that needs a positive base."""
    b, term = equation.as_independent(*variables, as_Add=True)
    a, f = term.as_independent(*variables, as_Add=False)
    if f.func is sp.log:
        return f.args[0] - sp.exp(-b / a)
    if b == 0 or not (f.func is sp.exp or f.is_Pow):
        return equation
    if f.func is sp.exp:
        return sp.S.One if (b / a).is_positive else f.exp - sp.log(-b / a)
    if f.exp.has(*variables) or _is_radical(f):
        return equation
    return sp.S.One if (b / a).is_positive else f.base - (-b / a) ** (1 / f.exp)


def _leaves(e: sp.Expr, variables: Expressions, roots: list[Any], constants: list[Any]) -> None:
    """Collect the subexpressions that become generators."""
    if e.is_Rational or e in variables:
        return
    if e.is_Add or e.is_Mul or (e.is_Pow and e.exp.is_Integer):
        parts = e.args
    elif not e.has(*variables):
        constants.append(e)
        return
    elif e.func is sp.Abs or _is_radical(e):
        roots.append(_root(e))
        parts = e.args
    else:
        raise Beyond("the equations are not algebraic")
    for part in parts:
        _leaves(part, variables, roots, constants)


def _is_radical(e: sp.Expr) -> bool:
    return bool(e.is_Pow and e.exp.is_Rational and e.exp.q <= _HIGHEST_ROOT)


def _root(e: sp.Expr) -> sp.Expr:
    return e if e.func is sp.Abs else sp.Pow(e.base, sp.Rational(1, e.exp.q))


def _convert(equations: Expressions, variables: Expressions) -> Polynomials:
    roots: list[sp.Expr] = []
    constants: list[sp.Expr] = []
    for equation in equations:
        _leaves(equation, variables, roots, constants)
    roots, constants = list(dict.fromkeys(roots)), list(dict.fromkeys(constants))
    leaves = [*variables, *roots, *constants]

    def leaf(e: sp.Expr) -> Ratio:
        return ratio.variable(leaves.index(e)) if e in leaves else ratio(_root(e)) ** int(e.exp.p)

    ratio = Ratios(fmpq_mpoly_ctx.get(("g", max(len(leaves), 1)), "degrevlex"), leaf)
    numerators = [ratio(equation).top for equation in equations]
    for root in roots:
        w, inner = ratio(root), ratio(root.args[0])
        tie = w**2 - inner**2 if root.func is sp.Abs else w ** int(root.exp.q) - inner
        numerators.append(tie.top)
    # Each divisor is kept, even one that cancels from its equation.
    denominators = [r.bottom for e, r in ratio.made.items() if e.is_Pow and e.exp.is_negative]
    if any(p.is_zero() for p in denominators):
        raise Beyond("a formula divides by zero")
    unknowns = (*variables, *roots)
    return Polynomials(tuple(numerators), tuple(denominators), unknowns, tuple(constants))
