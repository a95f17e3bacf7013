"""Flip and Neimark-Sacker coefficients by reduction to the centre manifold.

This is the route that most papers take, and it has four steps. Move the fixed point to the origin.
Change to a basis T that splits the linear part. Solve for the manifold as a power series. Then
read the coefficients off the map restricted to the manifold. The route uses no left eigenvector
and no formula of the projection method, so each checks the other.

A power series in two variables (s, t) is held as its coefficients up to the third order, and a
vector of series has one to a row. At a flip (s, t) is (u, μ), and otherwise it is (u1, u2).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.analysis._algebra import series
from predprey.analysis._results import ShortRepr
from predprey.analysis._solvers.nearby import fixed_state
from predprey.analysis.eigenvectors import critical_eigenvectors
from predprey.analysis.tolerances import PRINTED
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array


@dataclass(frozen=True, eq=False, repr=False)
class FlipReduction(ShortRepr):
    """The map near a flip, on its centre manifold.

    With the change μ in a parameter, and the fixed point x0(μ), the state is x0(μ) + T (u, v). ::

        u -> -u + u2 u^2 + u_mu u mu + u2_mu u^2 mu + u_mu2 u mu^2 + u3 u^3

    Attributes
    ----------
    basis : array
        The matrix T.
    manifold : array
        A row for each entry of v, with its coefficients of u², uμ and μ².
    u2, u_mu, u2_mu, u_mu2, u3 : float
        The coefficients above. Those of terms in μ are None if no parameter was named.
    alpha1 : float or None
        The speed of the multiplier, which is ``u_mu``. Some papers print twice this.
    alpha2 : float
        ``u3 + u2^2``, which is positive if the 2-cycle is stable within the manifold.
    """

    basis: Array
    manifold: Array
    u2: float
    u_mu: float | None
    u2_mu: float | None
    u_mu2: float | None
    u3: float
    alpha1: float | None
    alpha2: float

    def _repr_markdown_(self) -> str:
        header = ["u^2", r"u\mu", r"u^2\mu", r"u\mu^2", "u^3", r"\alpha_1", r"\alpha_2"]
        row = [self.u2, self.u_mu, self.u2_mu, self.u_mu2, self.u3, self.alpha1, self.alpha2]
        return markup.table([f"${name}$" for name in header], [row])

    def _summary(self) -> str:
        return f"alpha2 = {markup.number(self.alpha2)}"


@dataclass(frozen=True, eq=False, repr=False)
class NSReduction(ShortRepr):
    """The map near a Neimark-Sacker point, in coordinates x = x0 + T (u1, u2, v).

    On the centre manifold the map is (u1, u2) → (f, g). With the multiplier L, and a star for the
    conjugate, its coefficient is::

        -Re[(1 - 2L) L*^2 / (1 - L) xi11 xi20] - |xi11|^2 / 2 - |xi02|^2 + Re(L* xi21)

    Attributes
    ----------
    basis : array
        The matrix T.
    manifold : array
        A row for each entry of v, with its coefficients of u1², u1 u2 and u2².
    derivatives : dict
        The second and third partial derivatives of f and g. The keys are "f_uu", "f_uv", ...,
        "g_vvv", with u for u1 and v for u2.
    multiplier, xi20, xi11, xi02, xi21 : complex
        L, and the coefficients of z², z z*, z*² and z² z* in f + i g, where z = u1 + i u2.
    coefficient : float
        Negative if the invariant curve is stable within the manifold.
    """

    basis: Array
    manifold: Array
    multiplier: complex
    derivatives: dict[str, float]
    xi20: complex
    xi11: complex
    xi02: complex
    xi21: complex
    coefficient: float

    def _repr_markdown_(self) -> str:
        header = [rf"$\xi_{{{index}}}$" for index in ("20", "11", "02", "21")]
        row = [self.xi20, self.xi11, self.xi02, self.xi21, self.coefficient]
        return markup.table([*header, "coefficient"], [row])

    def _summary(self) -> str:
        return f"coefficient {markup.number(self.coefficient)}"


def centre_manifold_flip(
    model: Model, state: ArrayLike, parameter: str | None = None, basis: ArrayLike | None = None
) -> FlipReduction:
    """Reduce the map at a flip to one dimension, on its centre manifold v = W(u, μ).

    The origin follows the fixed point as μ changes. The manifold is taken to second order, as in
    the papers, which is all that the third order of the restricted map needs.

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The fixed point. It may be rounded as a paper prints it, but one far from fixed is an error.
    parameter : str, optional
        The parameter whose change is μ.
    basis : array_like, optional
        Its first column is an eigenvector q of −1, and the others span the remaining eigenvectors.
        By default q has length 1.

    Returns
    -------
    FlipReduction
        Its ``alpha2`` equals ``flip_coefficient(model, state, q)``.

    References
    ----------
    "Dynamic complexity of a slow-fast predator-prey model with herd behavior", AIMS Mathematics
    8(10), 2023, https://doi.org/10.3934/math.20231247, section 3, equations (3.2) to (3.7).
    """
    x = fixed_state(model, state)
    critical = critical_eigenvectors(model, x, "flip")
    T, inverse = _basis(model.jacobian(x), critical.q[:, None], basis)
    derivatives = _derivatives(model, x, parameter)

    def image(offset: Array) -> Array:
        """The series of F(x + offset) − x, with the parameter changed by μ."""
        return series.compose(derivatives, np.vstack([offset, series.t]))

    # The series of x0(μ) − x. Each pass of Newton's method makes one more order of it right.
    path = np.zeros((len(x), len(series.POWERS)))
    for _ in range(series.ORDER):
        path += _solve(np.eye(len(x)) - model.jacobian(x), image(path) - path)

    def local(y: Array) -> Array:
        """The map of y = (u, μ, v), which leaves μ as it is."""
        new = inverse @ (image(path + T @ np.delete(y, 1, axis=0)) - path)
        return np.insert(new, 1, series.t, axis=0)

    manifold, (f, _) = _reduce(local, len(x) - 1)
    u2, u3, *mixed = (
        float(f[series.POWERS.index(p)]) for p in [(2, 0), (3, 0), (1, 1), (2, 1), (1, 2)]
    )
    u_mu, u2_mu, u_mu2 = mixed if parameter else (None, None, None)
    return FlipReduction(T, manifold, u2, u_mu, u2_mu, u_mu2, u3, u_mu, u3 + u2**2)


def centre_manifold_ns(
    model: Model, state: ArrayLike, basis: ArrayLike | None = None
) -> NSReduction:
    """Reduce the map at a Neimark-Sacker point to the plane, and find its coefficient.

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The fixed point. It may be rounded as a paper prints it, but one far from fixed is an error.
    basis : array_like, optional
        Its first two columns T1, T2 must turn the critical part of the Jacobian into the rotation
        ``[[a, -b], [b, a]]``, and then L = a + ib. Any others span the remaining eigenvectors. The
        default is the basis for which q = (T1 − i T2) / 2 has length 1.

    Returns
    -------
    NSReduction
        Its ``coefficient`` equals ``ns_coefficient(model, state, q)`` for that q.

    References
    ----------
    "Dynamic complexity of a slow-fast predator-prey model with herd behavior", AIMS Mathematics
    8(10), 2023, https://doi.org/10.3934/math.20231247, section 3, from equation (3.9).
    """
    x = fixed_state(model, state)
    q, A = critical_eigenvectors(model, x, "neimark-sacker").q, model.jacobian(x)
    T, inverse = _basis(A, np.column_stack([2 * q.real, -2 * q.imag]), basis)
    (a, minus_b), (b, d) = (inverse @ A @ T)[:2, :2]
    if max(abs(a - d), abs(b + minus_b)) > PRINTED * abs(b):
        raise InputError("the basis does not turn the Jacobian into a rotation [[a, -b], [b, a]]")
    derivatives = [model.derivative(order, x) for order in (1, 2, 3)]
    manifold, restricted = _reduce(
        lambda y: inverse @ series.compose(derivatives, T @ y), len(x) - 2
    )
    D = {
        f"{name}_{'u' * i}{'v' * j}": series.partial(component, i, j)
        for name, component in zip("fg", restricted, strict=True)
        for i, j in series.POWERS[3:]
    }
    f_uu, f_uv, f_vv, f_uuu, f_uuv, f_uvv, f_vvv, g_uu, g_uv, g_vv, g_uuu, g_uuv, g_uvv, g_vvv = (
        D.values()
    )
    xi20 = complex(f_uu - f_vv + 2 * g_uv, g_uu - g_vv - 2 * f_uv) / 8
    xi11 = complex(f_uu + f_vv, g_uu + g_vv) / 4
    xi02 = complex(f_uu - f_vv - 2 * g_uv, g_uu - g_vv + 2 * f_uv) / 8
    xi21 = complex(f_uuu + f_uvv + g_uuv + g_vvv, g_uuu + g_uvv - f_uuv - f_vvv) / 16
    L = complex(a, b)
    cross = (1 - 2 * L) * L.conjugate() ** 2 / (1 - L) * xi11 * xi20
    coefficient = -cross.real - abs(xi11) ** 2 / 2 - abs(xi02) ** 2 + (L.conjugate() * xi21).real
    return NSReduction(T, manifold, L, D, xi20, xi11, xi02, xi21, coefficient)


def _reduce(local: Callable[[Array], Array], m: int) -> tuple[Array, Array]:
    """The centre manifold of the ``local`` map of (s, t, v), and that map restricted to it.

    The manifold is v = W M, for an m by 3 matrix W and the monomials M = (s², st, t²). To second
    order, a step takes M to K M, and v to J v + N M. So the manifold is invariant if W K = J W + N,
    which is a linear equation for W.
    """
    plane = np.vstack([series.s, series.t, np.zeros((m, len(series.POWERS)))])  # v = 0
    image = local(plane)
    N = image[2:, series.QUADRATIC]
    s, t = image[:2, series.LINEAR] @ plane[:2]  # after one linear step
    K = np.array([series.times(a, b)[series.QUADRATIC] for a, b in ((s, s), (s, t), (t, t))])
    # If entry k of v is set to s, the term in s of the new v changes by column k of J.
    changes = [local(plane + np.outer(unit, series.s)) - image for unit in np.eye(m + 2)[2:]]
    J = np.array([change[2:, 1] for change in changes]).reshape(m, m).T
    operator = np.kron(np.eye(m), K.T) - np.kron(J, np.eye(3))
    W = _solve(operator, N.ravel()).reshape(m, 3)
    plane[2:, series.QUADRATIC] = W
    return W, local(plane)[:2]


def _basis(A: Array, centre: Array, given: ArrayLike | None) -> tuple[Array, Array]:
    """T and its inverse. By default, ``centre`` is followed by a basis of the other eigenspaces."""
    n, k = centre.shape
    block = np.linalg.lstsq(centre, A @ centre)[0]
    if given is None:
        # With P the characteristic polynomial of the critical block, P(A) sends the critical
        # eigenvectors to 0. So its range is the span of the others.
        factor = sum(c * np.linalg.matrix_power(A, k - i) for i, c in enumerate(np.poly(block)))
        T = np.hstack([centre, np.linalg.svd(factor)[0][:, : n - k]])
    else:
        T = np.array(given, dtype=float)
    if T.shape != (n, n) or not np.isfinite(T).all() or np.linalg.matrix_rank(T) < n:
        raise InputError(f"the basis must be an invertible {n} by {n} matrix")
    inverse, lengths = np.linalg.inv(T), np.linalg.norm(T, axis=0)
    split = lengths[:, None] * (inverse @ A @ T) / lengths
    errors = [split[:k, k:], split[k:, :k], np.poly(split[:k, :k]) - np.poly(block)]
    if max(np.abs(error).max(initial=0) for error in errors) > PRINTED:
        raise InputError(
            "the basis does not split the Jacobian: its columns must span first the critical "
            "eigenvectors and then the others"
        )
    return T, inverse


def _derivatives(model: Model, x: Array, parameter: str | None) -> list[Array]:
    """The derivative tensors of orders 1 to 3 in the state and then the parameter."""
    if parameter is None:
        return [np.pad(model.derivative(k, x), [(0, 0)] + [(0, 1)] * k) for k in (1, 2, 3)]
    symbols = (*model.state_symbols, model.symbols[model.parameter_name(parameter)])
    return [model.mixed_derivative(x, *[symbols] * k) for k in (1, 2, 3)]


def _solve(matrix: Any, right: Array) -> Any:
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        raise InputError("the reduction is not defined: another multiplier is critical") from None
