"""Arithmetic that cannot underflow, for the orbits that pass below 1e-308 and come back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from predprey.model.machine import functions
from predprey.model.machine.functions import LN2, ROUNDER
from predprey.model.machine.ir import Value, from_bits, library, lift, select, to_bits
from predprey.model.numeric import Array

#: The e of zero, and the e below which a number counts as zero.
_ZERO, _LEAST = -1e300, -1e200
#: Beyond this e, a number is zero or infinite as a float.
_RANGE = 1100.0
#: Below this e, x² is lost in the rounding of x, so that sin x, e^x - 1 and the like equal x.
_LINEAR = -60.0
#: e^x fits in a float while x is below the first. Above the second, x has no fraction left.
_EXP_FITS, _EXP_WHOLE = 700.0, 1e15


@dataclass(frozen=True, eq=False)
class Wide:
    """m 2^e, with m between 1 and 2 in size, or zero.

    It has the precision of a float, and e is a float too, so its range has no practical limit.
    """

    m: Value
    e: Value

    @staticmethod
    def of(m: Value | float, e: Value | float = 0.0) -> Wide:
        """m 2^e, for any float m."""
        m, e = lift(m), lift(e)
        biased = (to_bits(m) >> 52) & 2047
        biased = select(biased < 2045, biased, 2045)
        m *= select(e < _LEAST, 0, from_bits((2046 - biased) << 52))
        power = from_bits(to_bits(ROUNDER) + biased) - (ROUNDER + 1023)
        return Wide(m, select(m == 0, _ZERO, e + power))

    def narrow(self) -> Value:
        """The nearest float, which may be zero or infinite."""
        e = select(self.e > -_RANGE, select(self.e < _RANGE, self.e, _RANGE), -_RANGE)
        low, high = functions.powers_of_two(e + ROUNDER)
        return self.m * low * high

    def __add__(self, other: Wide) -> Wide:
        top = select(self.e > other.e, self.e, other.e)
        a, b = (Wide(term.m, term.e - top).narrow() for term in (self, other))
        return Wide.of(a + b, top)

    def __sub__(self, other: Wide) -> Wide:
        return self + Wide(-other.m, other.e)

    def __mul__(self, other: Wide) -> Wide:
        return Wide.of(self.m * other.m, self.e + other.e)

    def __truediv__(self, other: Wide) -> Wide:
        return Wide.of(self.m / other.m, self.e - other.e)

    def __abs__(self) -> Wide:
        return Wide(abs(self.m), self.e)

    def __pow__(self, k: Value) -> Wide:
        e = select(self.m == 0, 0, self.e * k)
        whole = functions.floor(e)
        return Wide.of(library("pow", self.m, k) * functions.exp((e - whole) * LN2), whole)

    def log(self) -> Value:
        """The natural logarithm, as a float."""
        return functions.log(self.m) + self.e * LN2

    def exp(self) -> Wide:
        """e to this power."""
        x = self.narrow()
        e = select(abs(x) < _EXP_FITS, 0, (x / LN2 + ROUNDER) - ROUNDER)
        return Wide.of(select(abs(x) > _EXP_WHOLE, 1, functions.exp(x - e * LN2)), e)

    def unless_small(self, image: Wide) -> Wide:
        """``image``, the value here of a function that equals its argument when that is small."""
        return pick(self.e < _LINEAR, self, image)


def pick(condition: Value, yes: Wide, no: Wide) -> Wide:
    """``yes if condition else no``."""
    return Wide(select(condition, yes.m, no.m), select(condition, yes.e, no.e))


def widened(values: Array) -> tuple[Array, Array]:
    """The m and the e of each number in an array."""
    m, e = np.frexp(values)
    return 2 * m, np.where(m == 0, _ZERO, e - 1.0)
