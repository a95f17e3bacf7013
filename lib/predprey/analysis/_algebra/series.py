"""Power series in two variables (s, t), cut off after the third order.

A series is the vector of its coefficients of ``POWERS``; a vector of series has one to a row.
"""

from math import factorial
from typing import Any

import numpy as np

from predprey.model.numeric import Array

ORDER = 3
POWERS = [(order - j, j) for order in range(ORDER + 1) for j in range(order + 1)]
LINEAR, QUADRATIC = slice(1, 3), slice(3, 6)
s, t = np.eye(len(POWERS))[LINEAR]
_PRODUCT = np.array(
    [[[(i + k, j + l) == power for power in POWERS] for k, l in POWERS] for i, j in POWERS], float
)


def times(a: Array, b: Array) -> Array:
    """The product of two series."""
    return b @ np.tensordot(a, _PRODUCT, 1)


def compose(derivatives: list[Array], x: Array) -> Array:
    """The series of F(x0 + x) − F(x0), given the first three derivative tensors of F at x0."""
    square: Any = np.einsum("ja,kb,abc->jkc", x, x, _PRODUCT, optimize=True)
    cube = np.einsum("jka,lb,abc->jklc", square, x, _PRODUCT, optimize=True)
    first, second, third = derivatives
    return first @ x + np.tensordot(second, square, 2) / 2 + np.tensordot(third, cube, 3) / 6


def partial(series: Array, i: int, j: int) -> float:
    """The derivative at 0, taken i times in s and j times in t."""
    return float(series[POWERS.index((i, j))] * factorial(i) * factorial(j))
