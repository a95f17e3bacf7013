"""When an equilibrium is stable in a Caputo equation, and in its product rectangle rule.

The equation is D^α x = f(x), with a derivative of order α that remembers the whole past. The rule
solves it in steps of h, with the gain g = h^α / Γ(α + 1) and the weights b(k) = k^α − (k − 1)^α::

    x(n) = x(0) + g Σ b(n − j) f(x(j))  over j < n.

In both, stability depends on f only through the eigenvalues m of Df. For a map x + g f(x) with
multipliers λ, these are (λ − 1) / g.
"""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from predprey.errors import InputError

#: An angle that stands for 0, where the boundary's formula is 0/0.
_ZERO_ANGLE = 1e-100
#: A few roundings of an angle near 1.
_ANGLE_ERROR = 1e-15


def matignon_order(eigenvalues: ArrayLike) -> float:
    """The order ``min 2 |arg m| / π``, below which an equilibrium of D^α x = f(x) is stable.

    This is Matignon's condition.

    Parameters
    ----------
    eigenvalues : array_like
        The eigenvalues m of Df at the equilibrium.

    Returns
    -------
    float
        A result above 1 means stability at every order up to 1. A zero eigenvalue gives 0, since
        the linear terms then decide nothing.

    References
    ----------
    "Stability of systems of fractional-order differential equations with Caputo derivatives",
    Mathematics 9(8), 914, 2021, https://doi.org/10.3390/math9080914.

    Examples
    --------
    >>> matignon_order([1 + 1j, 1 - 1j, -3])
    0.5
    """
    return float(2 * _angles(_spectrum(eigenvalues)).min() / np.pi)


def caputo_boundary(order: float, angles: ArrayLike) -> NDArray[np.complex128]:
    """The values of g m at which the rectangle rule has a neutral mode exp(i n θ), 0 ≤ θ ≤ π.

    The weights b(k) of :func:`caputo_orbit` have the generating function (1 − z) Li(−α, z), where
    Li is the polylogarithm. The rule is unstable if, for some z inside the unit circle, ::

        g m (1 − z) Li(−α, z) = 1.

    This is solved for g m at z = exp(−iθ), where Li is a sum of two Hurwitz zeta functions. The
    curve and its mirror image enclose the stable region. It leaves 0 along Matignon's ray, at the
    angle απ/2, and for α = 1 it is the circle of Euler's method.

    Parameters
    ----------
    order : float
        The order α, above 0 and at most 1.
    angles : array_like
        The angles θ.

    Returns
    -------
    complex array
        The point g m of the boundary for each angle.

    References
    ----------
    Griffiths and Higham, "Numerical Methods for Ordinary Differential Equations", section 6.3, for
    the boundary locus method, there applied to linear multistep methods.

    Wikipedia, "Polylogarithm", for its series and its relation to the Hurwitz zeta function.

    Examples
    --------
    >>> caputo_boundary(1, [np.pi / 2]).round(12)
    array([-1.+1.j])
    """
    from scipy.special import gamma, zeta

    if not (isinstance(order, Real) and 0 < float(order) <= 1):
        raise InputError(f"the order must be a number above 0 and at most 1; got {order!r}")
    theta = np.asarray(angles)
    if theta.dtype.kind not in "iuf" or not np.all((theta >= 0) & (theta <= np.pi)):
        raise InputError("the angles must be real numbers from 0 to π")
    theta, s = np.maximum(theta.astype(float), _ZERO_ANGLE), 1 + order
    turn, phase = theta / (2 * np.pi), np.exp(0.5j * np.pi * s)
    polylog = gamma(s) / (2 * np.pi) ** s * (zeta(s, turn) / phase + zeta(s, 1 - turn) * phase)
    return -1 / (np.expm1(-1j * theta) * polylog)


def caputo_gain_limit(eigenvalues: ArrayLike, order: float) -> float:
    """The gain h^α / Γ(α + 1) below which the rectangle rule keeps an equilibrium stable.

    It is the least g that carries some g m to the :func:`caputo_boundary`. Order 1 gives the limit
    of the map x + g f(x). The result is local: a start far from the equilibrium may escape at a
    smaller gain.

    Parameters
    ----------
    eigenvalues : array_like
        The eigenvalues m of Df at the equilibrium.
    order : float
        The order α, above 0 and at most 1.

    Returns
    -------
    float
        The limit, or 0 if Matignon's condition fails.

    References
    ----------
    Griffiths and Higham, "Numerical Methods for Ordinary Differential Equations", section 6.3, for
    the boundary locus method, there applied to linear multistep methods.

    Examples
    --------
    >>> round(caputo_gain_limit([-1], 1), 6), round(caputo_gain_limit([-1], 0.5), 6)
    (2.0, 1.315427)
    """
    from scipy.optimize import brentq

    def excess(theta: float, angle: float) -> float:
        # Measured from the imaginary axis, so that rounding cannot wrap π round to −π.
        return float(np.angle(-1j * caputo_boundary(order, theta))) + np.pi / 2 - angle

    def reach(angle: float) -> float:
        """The distance from 0 to the boundary, whose argument rises with θ."""
        if excess(0, angle) >= -_ANGLE_ERROR:
            return 0.0
        at_end = excess(np.pi, angle) <= 0
        theta = np.pi if at_end else brentq(excess, 0, np.pi, (angle,), _ANGLE_ERROR)
        return float(abs(caputo_boundary(order, theta)))

    m = _spectrum(eigenvalues)
    reaches = np.array([reach(angle) for angle in _angles(m)])
    return float((reaches / np.abs(m)).min()) if reaches.all() else 0.0


def _angles(m: NDArray[np.complex128]) -> NDArray[np.float64]:
    return np.where(m == 0, 0, np.abs(np.angle(m)))


def _spectrum(eigenvalues: ArrayLike) -> NDArray[np.complex128]:
    m = np.atleast_1d(eigenvalues)
    if m.dtype.kind not in "iufc" or m.ndim != 1 or not m.size or not np.isfinite(m).all():
        raise InputError("the eigenvalues must be a non-empty list of finite numbers")
    return m.astype(complex)
