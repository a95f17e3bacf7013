"""The functions that a model may call, as arithmetic on the values of a kernel."""

import math
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import sympy as sp
from sympy.codegen import cfunctions

from predprey.model.machine.ir import (
    Value,
    from_bits,
    intrinsic,
    library,
    lift,
    select,
    to_bits,
)

#: Adding this rounds a float to a whole number, and leaves that number in the low bits.
ROUNDER = 1.5 * 2**52
LN2 = math.log(2)
# ln 2 in two parts, the first so short that its multiples are exact.
_LN2_HEAD = round(LN2 * 2**32) / 2**32
_LN2_TAIL = float(Fraction(Decimal(2).ln(Context(prec=40))) - Fraction(_LN2_HEAD))
#: Below and above these, e^x is zero and infinite as a float.
_EXP_LOW, _EXP_HIGH = -746.0, 710.0

#: ``a * b + c``, with one rounding where the processor can fuse the two.
fma = partial(intrinsic, "fmuladd")
floor, log = partial(intrinsic, "floor"), partial(library, "log")


def powers_of_two(k: Value) -> tuple[Value, Value]:
    """Two factors of 2^k, which may itself be out of range, given ``k + ROUNDER``."""
    biased = to_bits(k) - to_bits(ROUNDER) + 2046
    half = biased >> 1
    return from_bits(half << 52), from_bits((biased - half) << 52)


def _exp_parts(x: Value) -> tuple[Value, Value, Value]:
    """e^r - 1 by its Taylor series, and two factors of 2^k, where e^x = 2^k e^r."""
    x = select(x < _EXP_LOW, _EXP_LOW, select(x > _EXP_HIGH, _EXP_HIGH, x))
    rounded = x * (1 / LN2) + ROUNDER
    k = rounded - ROUNDER
    r = (x - k * _LN2_HEAD) - k * _LN2_TAIL
    s, terms = r * r, [lift(1 / math.factorial(n)) for n in range(13, 1, -1)]
    odd, even = (reduce(partial(fma, s), terms[first::2]) for first in (0, 1))
    return fma(s, fma(r, odd, even), r), *powers_of_two(rounded)


def exp(x: Value) -> Value:
    """e^x, to about one unit in the last place. Unlike the C library's, it takes all lanes."""
    series, low, high = _exp_parts(x)
    return (1 + series) * low * high


def expm1(x: Value) -> Value:
    """e^x - 1, which keeps its digits when x is small."""
    series, low, high = _exp_parts(x)
    return fma(series * low, high, low * high - 1)


def sign(x: Value) -> Value:
    """1 or -1, and x itself if it is zero or NaN."""
    return select(x > 0, 1, select(x < 0, -1, x))


def digamma(x: Value) -> Value:
    """Γ'(x) / Γ(x), by reflection, twenty steps of recurrence and the asymptotic series."""
    total = select(x < 0, -math.pi / library("tan", math.pi * x), 0)
    x = select(x < 0, 1 - x, x)
    for _ in range(20):
        total, x = total - 1 / x, x + 1
    s = 1 / (x * x)
    return total + log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)))


_LIBRARY = "log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf erfc"
#: The code for each of sympy's functions.
FUNCTIONS: dict[Any, Callable[..., Value]] = {
    **{getattr(sp, name): partial(library, name) for name in _LIBRARY.split()},
    sp.exp: exp,
    cfunctions.expm1: expm1,
    cfunctions.log1p: partial(library, "log1p"),
    sp.gamma: partial(library, "tgamma"),
    sp.loggamma: partial(library, "lgamma"),
    sp.cot: lambda x: 1 / library("tan", x),
    sp.sec: lambda x: 1 / library("cos", x),
    sp.csc: lambda x: 1 / library("sin", x),
    sp.coth: lambda x: 1 / library("tanh", x),
    sp.sech: lambda x: 1 / library("cosh", x),
    sp.csch: lambda x: 1 / library("sinh", x),
    sp.Abs: abs,
    sp.sign: sign,
    sp.floor: floor,
    sp.ceiling: partial(intrinsic, "ceil"),
    sp.Mod: lambda x, m: x - m * floor(x / m),
    sp.Heaviside: lambda x, at_zero: select(x == 0, at_zero, 0.5 + 0.5 * sign(x)),
    # Sympy brings these in when it cannot prove a term real. Every term of a live orbit is.
    sp.re: lambda x: x,
    sp.conjugate: lambda x: x,
    sp.im: lambda x: 0 * x,
    sp.arg: lambda x: library("atan2", lift(0), x),
}
