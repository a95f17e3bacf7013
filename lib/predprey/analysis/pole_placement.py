"""Pole placement: choosing the gains k that make the controlled Jacobian A − b k stable.

A is the Jacobian at the target. The input vector b is ``model.parameter_derivative(...)`` for
OGY control, and a column of the identity for state feedback on one equation. With one input,
scipy's ``place_poles`` refuses a repeated *pole*, which is a multiplier of A − b k. So it cannot
give *deadbeat* control, where all are 0 and the linear map reaches the target in n steps.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.analysis._results import ShortRepr
from predprey.errors import InputError
from predprey.model.numeric import Array


def controllability_matrix(A: ArrayLike, b: ArrayLike) -> Array:
    """The matrix [b, A b, ..., A^(n−1) b].

    Parameters
    ----------
    A : array_like
        The Jacobian at the target.
    b : array_like
        The input vector: how the next state moves with the control.

    Returns
    -------
    array
        If it has full rank, the gains can give A − b k any multipliers.

    References
    ----------
    "A study on qualitative analysis of a discrete fractional order prey-predator model with
    intraspecific competition", Communications in Mathematical Biology and Neuroscience 2024:37,
    https://doi.org/10.28919/cmbn/8477, section 7.
    """
    A, b = _pair(A, b)
    return np.column_stack([np.linalg.matrix_power(A, i) @ b for i in range(len(b))])


def place_poles(A: ArrayLike, b: ArrayLike, poles: ArrayLike) -> Array:
    """The gains k for which A − b k has chosen eigenvalues, by Ackermann's formula.

    With the controllability matrix C, and the polynomial P whose roots are the poles, k is the last
    row of C⁻¹ P(A). Because it inverts C, the formula loses accuracy beyond about ten dimensions.

    Parameters
    ----------
    A : array_like
        The Jacobian at the target.
    b : array_like
        The input vector: how the next state moves with the control.
    poles : array_like
        The eigenvalues, real or in conjugate pairs. They may repeat: all zeros is deadbeat control.

    Returns
    -------
    array
        The gains k.

    References
    ----------
    The manual of python-control, ``control.place_acker``.

    Examples
    --------
    >>> place_poles([[0, 1], [2, 1]], [0, 1], [0, 0]).tolist()
    [2.0, 1.0]
    """
    A, b = _pair(A, b)
    polynomial = np.poly(np.atleast_1d(poles))
    if len(polynomial) != len(b) + 1 or np.iscomplexobj(polynomial):
        raise InputError(f"expected {len(b)} poles, real or in conjugate pairs; got {poles!r}")
    value = np.zeros_like(A)
    for coefficient in polynomial:
        value = value @ A + coefficient * np.eye(len(b))
    return np.linalg.solve(_controllable(A, b), value)[-1]


def closed_loop_radius(A: ArrayLike, b: ArrayLike, gains: ArrayLike) -> Array:
    """The largest modulus of a multiplier of A − b k.

    Parameters
    ----------
    A : array_like
        The Jacobian at the target.
    b : array_like
        The input vector: how the next state moves with the control.
    gains : array_like
        One vector k, or many, with the entries of each along the last axis.

    Returns
    -------
    array
        The radius for each k. In any dimension, the stability region is where this is below 1.

    References
    ----------
    "Dynamics, bifurcation, and chaos control in a fractional-order discrete multi-team
    predator-prey model", AIMS Press, 2026, equation (7.3).
    """
    A, b = _pair(A, b)
    k = np.asarray(gains, dtype=float)
    if k.shape[-1:] != b.shape:
        raise InputError(f"the last axis of gains must have length {len(b)}; got {k.shape}")
    return np.abs(np.linalg.eigvals(A - b[:, None] * k[..., None, :])).max(axis=-1)


@dataclass(frozen=True, repr=False)
class Triangle(ShortRepr):
    """The stabilising gains of a planar map: where c0 + c1 k1 + c2 k2 > 0 for each of three lines.

    Attributes
    ----------
    lines : array
        The rows (c0, c1, c2) are the Jury quantities 1 − det, 1 − trace + det and 1 + trace + det.
        They vanish where the multipliers have the product 1, where one is 1, and where one is −1.
    """

    lines: Array

    @property
    def vertices(self) -> Array:
        """The corners, where lines 1 and 2, 1 and 3, and 2 and 3 meet."""
        pairs = map(np.array, combinations(self.lines, 2))
        return np.array([np.linalg.solve(pair[:, 1:], -pair[:, 0]) for pair in pairs])

    def contains(self, gains: ArrayLike) -> bool:
        """Whether the gains make the fixed point a sink.

        Parameters
        ----------
        gains : array_like
            The two gains.

        Returns
        -------
        bool
            True if they lie inside the triangle.
        """
        return bool(np.all(self.lines @ np.append(1.0, gains) > 0))

    def _repr_markdown_(self) -> str:
        edges = ["product 1", "one is +1", "one is −1"]
        rows = [(edge, *line) for edge, line in zip(edges, self.lines, strict=True)]
        table = markup.table(["Multipliers on the edge", "$c_0$", "$c_1$", "$c_2$"], rows)
        return f"Stable where $c_0 + c_1 k_1 + c_2 k_2 > 0$ for each row.\n\n{table}"

    def _summary(self) -> str:
        return f"corners {markup.number(self.vertices)}"


def stability_triangle(A: ArrayLike, b: ArrayLike) -> Triangle:
    """The gains (k1, k2) for which a planar A − b k is stable.

    The trace and the determinant of A − b k are linear in k. So each of the three :func:`jury`
    conditions is a half-plane.

    Parameters
    ----------
    A : array_like
        The Jacobian at the target.
    b : array_like
        The input vector: how the next state moves with the control.

    Returns
    -------
    Triangle
        The three lines and their corners.

    References
    ----------
    "Bifurcation analysis and chaos control of a discrete fractional-order Leslie-Gower model with
    fear factor", AIMS Mathematics 9(11), 2024, https://doi.org/10.3934/math.20241462, section 4.1,
    equations (4.6) to (4.8).

    Examples
    --------
    >>> stability_triangle([[0, 1], [2, 1]], [0, 1]).contains([2, 1])
    True
    """
    A, b = _pair(A, b)
    if len(b) != 2:
        raise InputError("the region is a triangle in two dimensions only; see closed_loop_radius")
    _controllable(A, b)
    adjugate = np.trace(A) * np.eye(2) - A
    # Each is its coefficients of (1, k1, k2), and det(A − b k) = det A − k · adjugate b.
    one = np.array([1.0, 0.0, 0.0])
    trace = np.append(np.trace(A), -b)
    det = np.append(np.linalg.det(A), -adjugate @ b)
    return Triangle(np.array([one - det, one - trace + det, one + trace + det]))


def _pair(A: ArrayLike, b: ArrayLike) -> tuple[Array, Array]:
    matrix, vector = np.atleast_2d(np.asarray(A, dtype=float)), np.ravel(b).astype(float)
    if matrix.shape != (len(vector),) * 2:
        raise InputError(f"A must be square and b as long; got {matrix.shape} and {vector.shape}")
    if not (np.isfinite(matrix).all() and np.isfinite(vector).all()):
        raise InputError("A and b must be finite")
    return matrix, vector


def _controllable(A: Array, b: Array) -> Array:
    matrix = controllability_matrix(A, b)
    rank = np.linalg.matrix_rank(matrix)
    if rank < len(b):
        raise InputError(f"this input cannot move every multiplier: rank {rank} of {len(b)}")
    return matrix
