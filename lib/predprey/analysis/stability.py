"""Stability of a fixed point, from its multipliers or from their characteristic polynomial.

The *multipliers* λ of a fixed point of the map x → F(x) are the eigenvalues of its Jacobian A = DF.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from predprey.analysis._algebra.matrices import (
    as_given,
    characteristic,
    determinant,
    exact_entries,
    toeplitz,
)
from predprey.analysis.tolerances import EQUAL
from predprey.errors import InputError


def classify(multipliers: ArrayLike, tol: float = EQUAL) -> str:
    """The type of a fixed point, from the moduli of its multipliers.

    A sink has every multiplier inside the unit circle, a source has every one outside, and a saddle
    has some of each.

    Parameters
    ----------
    multipliers : array_like
        The eigenvalues of the Jacobian.
    tol : float
        How close to 1 a modulus must be to count as on the circle.

    Returns
    -------
    str
        "sink", "source" or "saddle". It is "non-hyperbolic" if a multiplier is on the circle, or is
        NaN because the map has no derivative.

    References
    ----------
    "Dynamic complexity of a slow-fast predator-prey model with herd behavior", AIMS Mathematics
    8(10), 2023, https://doi.org/10.3934/math.20231247, lemma 2.1.

    Examples
    --------
    >>> classify([0.5, -2])
    'saddle'
    """
    excess = np.abs(np.asarray(multipliers, dtype=complex)) - 1
    if excess.size == 0:
        raise InputError("there are no multipliers to classify")
    if not np.all(np.abs(excess) > tol):
        return "non-hyperbolic"
    return "sink" if np.all(excess < 0) else "source" if np.all(excess > 0) else "saddle"


def shown_type(kind: str, multipliers: ArrayLike) -> str:
    """The type as a table gives it: a point without multipliers has "no derivative"."""
    return "no derivative" if np.isnan(multipliers).any() else kind


def characteristic_polynomial(A: Any) -> Any:
    """The coefficients of P(λ) = det(λI − A), highest power first.

    The arithmetic is exact and uses no eigenvalues, so a criterion built on it is a second opinion
    on them.

    Parameters
    ----------
    A : array_like or sympy matrix
        A square matrix, such as a Jacobian.

    Returns
    -------
    array or tuple
        An array if the input is numbers, and a tuple of expressions if it holds sympy's.

    References
    ----------
    The manual of SymPy, ``Matrix.charpoly``, for the Samuelson-Berkowitz algorithm, which is used
    if the entries are expressions.

    Examples
    --------
    >>> characteristic_polynomial([[1, 2], [3, 4]])
    array([ 1., -5., -2.])
    """
    return as_given(list(characteristic(A)))


def jury(A: Any) -> Any:
    """The quantities that are all positive exactly when A has all multipliers inside the circle.

    With P(λ) = det(λI − A) = λ^n + a1 λ^(n−1) + ... + an, they are, in order::

        P(1),   (-1)^n P(-1),   det(X_k - Y_k), det(X_k + Y_k)   for k = n-1, n-3, ... > 0

    X_k is the upper triangular Toeplitz matrix with first row (1, a1, ...). Y_k is the Hankel
    matrix with last row (an, a(n−1), ...) and zeros above its antidiagonal. The first quantity
    vanishes at a multiplier 1, the second at −1, and the third when two multipliers have the
    product 1. In two dimensions the fourth follows from the others and is left out, which gives
    the familiar 1 − tr + det, 1 + tr + det and 1 − det.

    Parameters
    ----------
    A : array_like or sympy matrix
        A square matrix, such as a Jacobian.

    Returns
    -------
    array or tuple
        An array if the input is numbers, and a tuple of expressions if it holds sympy's.

    References
    ----------
    Wikipedia, "Jury stability criterion", which gives the test in the form of a table.

    Examples
    --------
    >>> jury([[0.5, 0], [0, 0.5]])
    array([0.25, 2.25, 0.75])
    """
    a = characteristic(A)
    n = len(a) - 1
    quantities = [a.sum(), a[::2].sum() - a[1::2].sum()]
    for k in range(n - 1, 0, -2):
        X, Y = toeplitz(a, k), toeplitz(a[::-1], k)[::-1]
        quantities += [determinant(X - Y), determinant(X + Y)]
    return as_given(quantities[:3] if n == 2 else quantities)


def schur_cohn(coefficients: Any) -> Any:
    """The n quantities that are all positive exactly when all roots lie inside the unit circle.

    They are the leading principal minors of the Schur-Cohn matrix XᵀX − YᵀY. Here X and Y are the
    upper triangular Toeplitz matrices with first rows (a0, ..., a(n−1)) and (an, ..., a1). When a
    root is near the circle the minors are far smaller than their terms, so floats are taken as
    exact fractions.

    Parameters
    ----------
    coefficients : array_like
        The real coefficients (a0, ..., an) of a polynomial, highest power first.

    Returns
    -------
    array or tuple
        An array if the input is numbers, and a tuple of expressions if it holds sympy's.

    References
    ----------
    Mangaldan, "SchurMatrix", Wolfram Function Repository.

    Examples
    --------
    >>> schur_cohn([1, 0, 0.25])
    array([0.9375    , 0.87890625])
    """
    a = exact_entries(coefficients)
    if a.ndim != 1 or len(a) < 2 or a[0] == 0:
        raise InputError("a polynomial needs two or more coefficients, the first of them not zero")
    n = len(a) - 1
    X, Y = toeplitz(a, n), toeplitz(a[::-1], n)
    matrix = X.T @ X - Y.T @ Y
    return as_given([determinant(matrix[:k, :k]) for k in range(1, n + 1)])
