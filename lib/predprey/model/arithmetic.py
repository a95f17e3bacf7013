"""The operations that a formula may use, guarded so that no number can grow without bound.

sympy keeps numbers exact, so ``9^9^9`` or ``12^0.123456789`` would take it hours. Here a number
must fit a float, and one that is too long to keep exact becomes a 30-digit decimal.
"""

import math
import operator
import sys
from collections.abc import Callable, Sequence

import sympy as sp

from predprey.errors import InputError
from predprey.model import limits

_DIGITS = 30
_EXACT_BITS = 2048
_EXACT_ROOT_BITS = 128
_EXACT_ROOT_DEGREE = 12
_EXACT_OPERATIONS = 12
_LARGEST_GAMMA = 171
_OUT_OF_RANGE = "a number is beyond the limits of floating point, 1e-308 to 1e308 in size; rescale"

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def number(text: str) -> sp.Expr:
    """The exact value of a decimal."""
    value = float(text)
    if not text.lower().partition("e")[0].strip("0."):
        return sp.S.Zero
    if not sys.float_info.min <= value <= sys.float_info.max:
        raise InputError(_OUT_OF_RANGE)
    return sp.Rational(text) if len(text) <= 100 else sp.Float(value, _DIGITS)


def checked(value: sp.Expr) -> sp.Expr:
    """``value``, unless the operation that made it left a number or an exponent out of range."""
    rounded = {}
    for term in sp.Add.make_args(value):
        for factor in sp.Mul.make_args(term):
            if factor in (sp.nan, sp.zoo, sp.oo, -sp.oo) or isinstance(factor, sp.AccumBounds):
                raise InputError(
                    "a value is infinite or undefined; look for 1/0, log(0) or the like"
                )
            if factor.is_Pow:
                _check_exponent(factor.exp)
            if factor.is_number:
                _check_size(factor)
                if _bits(factor) > _EXACT_BITS:
                    rounded[factor] = sp.Float(factor, _DIGITS)
    return value.xreplace(rounded)


def shortened(constant: sp.Expr) -> sp.Expr:
    """A constant, as a decimal if it is intricate: sympy's work on it doubles with each level."""
    return constant.evalf(_DIGITS) if constant.count_ops() > _EXACT_OPERATIONS else constant


def combine(operation: Callable[..., sp.Expr], parts: Sequence[sp.Expr]) -> sp.Expr:
    """A sum or a product, taken a few parts at a time so that each step can be checked."""
    while len(parts) > 1:
        parts = [checked(operation(*parts[i : i + 16])) for i in range(0, len(parts), 16)]
    return parts[0]


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """``base`` raised to ``exponent``."""
    _check_exponent(exponent)
    if base is sp.E or isinstance(base, sp.exp):
        return _exp(base.as_base_exp()[1] * exponent)
    factors = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(base)]
    bits = max(map(_bits, factors))
    if bits > 1 and not exponent.is_Integer:
        exponent = _inexact(exponent)
        if bits > _EXACT_ROOT_BITS:
            base = sp.nfloat(base, _DIGITS)
    return base**exponent


def _bits(value: sp.Expr) -> int:
    return max(abs(value.p), value.q).bit_length() if value.is_Rational else 0


def _check_size(constant: sp.Expr) -> None:
    size = abs(constant if constant.is_Number else constant.evalf(_DIGITS))
    if size.is_Number and size != 0 and not sys.float_info.min <= float(size) < math.inf:
        raise InputError(_OUT_OF_RANGE)


def _check_exponent(exponent: sp.Expr) -> None:
    constant = exponent if exponent.is_number else exponent.as_coeff_Add()[0]
    if abs(complex(constant)) > limits.EXPONENT:
        raise InputError(
            f"an exponent of {abs(complex(constant)):.6g} is beyond the limit of {limits.EXPONENT}"
        )


def _inexact(exponent: sp.Expr) -> sp.Expr:
    """The exponent with decimals for the fractions that would make an exact power costly."""
    costly = [
        fraction
        for fraction in exponent.atoms(sp.Rational)
        if fraction.q > _EXACT_ROOT_DEGREE or abs(fraction) > limits.EXPONENT
    ]
    return exponent.xreplace({fraction: sp.Float(fraction, _DIGITS) for fraction in costly})


def _exp(x: sp.Expr) -> sp.Expr:
    # sympy turns exp(n log(a)) into the power a^n.
    return sp.exp(_inexact(x) if x.has(sp.log) else x)


def _gamma(x: sp.Expr) -> sp.Expr:
    if x.is_number and abs(complex(x)) > _LARGEST_GAMMA:
        raise InputError(f"gamma of a number beyond the limit of {_LARGEST_GAMMA} overflows")
    return sp.gamma(x)


def _mod(x: sp.Expr, period: sp.Expr) -> sp.Expr:
    return x - period * sp.floor(checked(x / period))


def _if(condition: sp.Basic, then: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
    # A condition that holds another "if" becomes sympy's ITE, which a model file cannot say.
    choice = sp.Piecewise((then, condition), (otherwise, True))
    return choice.replace(sp.ITE, lambda c, yes, no: (c & yes) | (~c & no))


_INVERTIBLE = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    "exp": _exp,
    "log": sp.log,
    "ln": sp.log,
    "log10": lambda x: sp.log(x, 10),
    "log2": lambda x: sp.log(x, 2),
    "sqrt": lambda x: power(x, sp.S.Half),
    "cbrt": lambda x: sp.sign(x) * power(sp.Abs(x), sp.Rational(1, 3)),
    "gamma": _gamma,
    **{name: getattr(sp, name) for name in _INVERTIBLE},
    **{f"{a}{name}": getattr(sp, f"a{name}") for name in _INVERTIBLE for a in ("a", "arc")},
    "cot": lambda x: 1 / sp.tan(x),
    "sec": lambda x: 1 / sp.cos(x),
    "csc": lambda x: 1 / sp.sin(x),
    "abs": sp.Abs,
    "sign": sp.sign,
    "sgn": sp.sign,
    "floor": sp.floor,
    "ceil": sp.ceiling,
    "mod": _mod,
    "min": sp.Min,
    "max": sp.Max,
    "if": _if,
}
#: The fewest and the most arguments of the functions that take more than one.
ARGUMENTS = {
    "mod": (2, 2),
    "min": (2, limits.ARGUMENTS),
    "max": (2, limits.ARGUMENTS),
    "if": (3, 3),
}
