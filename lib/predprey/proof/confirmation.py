"""Checks an example without the solver: by substitution, and by computing the multipliers."""

from functools import cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from predprey.exact.logic import Formula, Is, Sign, truth
from predprey.proof.spectrum import boundaries, has_kind
from predprey.proof.statement import Statement
from predprey.proof.terms import CubeRoot

Values = dict[sp.Symbol, sp.Expr]

# Fractions stay exact. An irrational value is carried to this many digits, which leaves more than
# enough after a root of a vanishing quantity or a triple multiplier has taken its share.
_DIGITS = 300
_VANISHING = sp.Float("1e-80")


def confirmed(statement: Statement, formula: Formula, values: Values) -> bool:
    """Whether ``formula`` holds at these exact values. Where it cannot tell, the answer is no."""
    if not all(value.is_number and _real(value.evalf(30)) is not None for value in values.values()):
        return False
    near = {s: v if v.is_Rational else v.evalf(_DIGITS) for s, v in values.items()}

    def number(expression: sp.Expr) -> sp.Expr | None:
        value = _with_real_roots(sp.sympify(expression)).xreplace(near)
        return value if value.is_Rational else _real(value.evalf(_DIGITS))

    @cache
    def sign(expression: sp.Expr) -> int | None:
        if (value := number(expression)) is None:
            return None
        if value.is_Rational or abs(value) > _VANISHING:
            return int(sp.sign(value))
        # The solver is exact on algebraic numbers. With an exponential, this check stands alone.
        exact = _with_real_roots(expression).xreplace(values)
        if not exact.has(sp.exp, sp.log, sp.E):
            return 0
        return 0 if sp.expand(sp.numer(sp.together(exact))) == 0 else None

    @cache
    def multipliers() -> Any:
        jacobian = statement.scope.dynamics.jacobian
        rows = [[number(entry) for entry in row] for row in jacobian]
        if any(entry is None for row in rows for entry in row):
            return None
        found = _places(rows)
        on_circle = found is not None and 0 in found[0]
        return None if on_circle and 0 not in map(sign, boundaries(jacobian)) else found

    def judge(atom: Sign | Is) -> bool:
        if isinstance(atom, Sign):
            return sign(atom.of) in atom.allowed
        return multipliers() is not None and has_kind(atom.kind, *multipliers()) == atom.wanted

    try:
        return bool(truth(formula, judge))
    except (TypeError, ValueError):  # sympy cannot order a value that is not real
        return False


def _with_real_roots(expression: sp.Expr) -> sp.Expr:
    return expression.replace(CubeRoot, lambda u: sp.sign(u) * sp.Abs(u) ** sp.Rational(1, 3))


def _real(value: sp.Expr) -> sp.Expr | None:
    real, imaginary = value.as_real_imag()
    is_real = real.is_Number and real.is_finite and imaginary.is_finite
    return real if is_real and abs(imaginary) < _VANISHING else None


def _places(rows: list[list[Any]]) -> tuple[Any, Any, Any] | None:
    """Each multiplier's side of the unit circle, and whether it is −1 and whether it is 1."""
    context = mpmath.mp.clone()
    context.dps = _DIGITS
    matrix = context.matrix([[context.mpf(str(sp.N(e, _DIGITS))) for e in row] for row in rows])
    try:
        roots = [matrix[0, 0]] if len(rows) == 1 else context.eig(matrix, right=False)
    except RuntimeError:
        return None
    small = context.mpf(str(_VANISHING))
    side = [0 if abs(abs(z) - 1) < small else 1 if abs(z) > 1 else -1 for z in roots]
    minus_one, one = (np.array([abs(z - at) < small for z in roots]) for at in (-1, 1))
    return np.array(side), minus_one, one
