"""The three ways in which multipliers reach the unit circle, and test functions for them.

As a parameter varies, a multiplier λ may pass through 1 (a fold, or a branch point, where two
curves of fixed points cross), one may pass through −1 (a flip), or a complex pair may reach the
product 1 (a Neimark-Sacker bifurcation). A *test function* changes sign when that happens.

The usual tests are det(DF − I), det(DF + I) and Π(λi λj − 1). But a product keeps its sign when
two factors vanish together, as they do in a symmetric model. So here each factor is a test of its
own: the real parts of λi − 1, of λi + 1 and of λi λj − 1. Each of these three families is sorted,
which makes its members continuous in the parameter.

The functions work with the *shifts* m = λ − 1, which are the eigenvalues of ``change`` = DF − I.
Many maps have the form x + g f(x), with the *rates* f and a *gain* g such as a step size. If g is
small, the multipliers are all close to 1, and only the shifts keep their digits.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from predprey.analysis.tolerances import (
    DOUBLE_ROOT,
    LAST_DIGITS,
    NEGLIGIBLE,
    NOISE,
    SMALL,
    TRIPLE_ROOT,
    UNRESOLVED,
)
from predprey.model.numeric import Array

Complex = NDArray[np.complex128]
#: The families of tests, in their order.
PLUS_ONE, MINUS_ONE, PRODUCT = range(3)


def shifts_of(change: Array) -> Complex:
    """The eigenvalues of ``change`` = DF − I, or of each in a stack. NaN if it is not finite."""
    finite = np.asarray(np.isfinite(change).all(axis=(-2, -1)))[..., None]
    values = np.linalg.eigvals(np.where(finite[..., None], change, 0))
    return np.where(finite, values, complex(np.nan))


def by_modulus(m: Complex) -> Complex:
    """The multipliers 1 + m, largest first. Of a conjugate pair, that with Im λ > 0 comes first."""
    return np.take_along_axis(1 + m, np.lexsort((-m.imag, -np.abs(1 + m))), axis=-1)


def resolution(change: Array) -> float:
    """How close two multipliers must be to count as equal. It shrinks with a small gain."""
    return DOUBLE_ROOT * float(np.clip(np.abs(change).max(), NEGLIGIBLE, 1))


def has_two_eigenvectors(change: Array, shift: complex) -> bool:
    """Whether a double multiplier has two independent eigenvectors, and not a Jordan block."""
    singular = np.linalg.svd(change - shift * np.eye(len(change)), compute_uv=False)
    return bool(singular[-2] < UNRESOLVED)


def crossing_tests(m: Complex, usual: float = 0) -> tuple[Array, Array]:
    """The values of the tests, and the size below which each counts as zero.

    That size is in proportion to the largest shift, or to ``usual`` if that is larger. The caller
    gives there the size of the shifts nearby, for a point at which they all vanish.
    """
    i, j = _pairs(len(m))
    with np.errstate(all="ignore"):
        real, products = np.sort(m.real), np.sort((m[i] + m[j] + m[i] * m[j]).real)
    values = np.concatenate([real, real + 2, products])  # λi − 1, λi + 1 and λi λj − 1
    return values, np.full(len(values), NOISE * max(usual, np.abs(m).max(initial=0)))


def family(test: int, count: int) -> int:
    """The family of the test with this number, when there are ``count`` multipliers."""
    return min(test // count, PRODUCT)


def crossing_kind(change: Array, m: Complex, test: int) -> str | None:
    """What a zero of a test is: "fold", "flip", "neimark-sacker", or None for no bifurcation.

    The shifts ``m`` are some or all of the eigenvalues of ``change`` = DF − I. A test can vanish
    without a bifurcation: a complex pair may have the real part ±1, and two real multipliers may
    have the product 1, which is a neutral saddle. The multipliers alone cannot tell a branch point
    from a fold, so both are "fold" here.
    """
    values, noise = crossing_tests(m)
    miss, near, which = abs(values[test]), resolution(change), family(test, len(m))
    # At a pole a test changes sign without passing through zero.
    if not miss < TRIPLE_ROOT:
        return None
    real, upper = m.real[np.abs(m.imag) < near], m[m.imag >= near]
    if which != PRODUCT:
        kind, target = ("fold", 0) if which == PLUS_ONE else ("flip", -2)
        return kind if np.any(np.abs(real - target) <= miss + noise[test]) else None
    excess = 2 * upper.real + np.abs(upper) ** 2  # The squared modulus, less 1.
    if np.any(np.abs(excess) < SMALL * near + LAST_DIGITS * np.abs(m).max()):
        return "neimark-sacker"
    # The product of a pair is also 1 at a double multiplier −1 or 1.
    if np.sum(np.abs(real + 2) < near) > 1:
        return "flip"
    return "fold" if np.sum(np.abs(real) < near) > 1 else None


@cache
def _pairs(count: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(count, 1)
