"""When a computed number or formula counts as the printed one."""

import math
import random
from contextlib import suppress
from decimal import Decimal

import sympy as sp

from predprey.claims.toml_tables import decimal
from predprey.exact.factors import cancelled
from predprey.exact.undecided import Undecided

#: Two formulas are evaluated to this many digits, at up to this many points.
_DIGITS, _POINTS = 40, 6
#: Their values differ if they are further apart than this, which leaves 15 digits for rounding.
_DIFFERENT = 1e-25


def matches(printed: str, value: float) -> bool:
    """Whether a value is less than one unit of the last digit from a printed number.

    That admits rounding and truncation, and nothing else.

    Parameters
    ----------
    printed : str
        The number as printed, with any trailing zeros.
    value : float
        The computed value.

    Returns
    -------
    bool
        False also if the value is not finite.

    Examples
    --------
    >>> matches("0.7013", 0.701265), matches("0.70130", 0.701265)
    (True, False)
    """
    target = decimal(printed)
    unit = Decimal(1).scaleb(int(target.as_tuple().exponent))
    return math.isfinite(value) and abs(Decimal(repr(float(value))) - target) < unit


def same_formula(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether two formulas are the same function of positive arguments.

    A difference is shown by 40-digit evaluation at seeded points. Agreement there is not taken
    for equality, which algebra must prove.

    Parameters
    ----------
    left, right : sympy.Expr
        The formulas.

    Returns
    -------
    bool
        Whether they are equal.

    Raises
    ------
    ArithmeticError
        If they agree at the points, but sympy finds no proof.

    References
    ----------
    The SymPy documentation, "Numerical Evaluation", on evaluating to a chosen number of digits.

    Examples
    --------
    >>> x = sp.Symbol("x")
    >>> same_formula((x**2 - 1) / (x + 1), x - 1)
    True
    """
    difference = left - right
    if left == right and difference == 0:
        return True
    symbols = sorted(left.free_symbols | right.free_symbols, key=str)
    rng = random.Random(0)
    for attempt in range(_POINTS):
        point = {symbol: sp.Float(rng.uniform(0.1, 2.5), _DIGITS) for symbol in symbols}
        a, b = (sp.N(side.xreplace(point), _DIGITS) for side in (left, right))
        if a.is_finite and b.is_finite and abs(a - b) > _DIFFERENT * (1 + abs(a)):
            return False
        # One point exposes nearly every difference, and most equalities need only algebra.
        if attempt == 0 and _cancels(difference):
            return True
    difference = difference.xreplace({symbol: sp.Dummy(positive=True) for symbol in symbols})
    if _cancels(difference) or sp.simplify(difference) == 0:
        return True
    raise ArithmeticError(f"sympy cannot prove that {left} = {right}, though the values agree")


def _cancels(difference: sp.Expr) -> bool:
    """Whether algebra makes it zero. FLINT is far quicker, but only sympy expands i and roots."""
    with suppress(Undecided):
        if cancelled(difference) == 0:
            return True
    return bool(sp.expand(sp.numer(sp.together(difference))) == 0)
