"""The equations of a curve of flip or Neimark-Sacker points in two parameters.

The unknowns are u = (x, p1, p2), and M = DF − I has the eigenvalues m = λ − 1. To the equations
of a fixed point, a flip adds that M + 2 I is singular. A Neimark-Sacker point adds the unknown
s = 2 − 2 cos θ, and that two of the m have the sum −s and the product s. Their multipliers are
then exp(±iθ) if 0 < s < 4, and a neutral saddle if not. Both systems stay regular at the strong
resonances, where single eigenvalues have no derivative.
"""

import numpy as np

from predprey.analysis import normal_forms
from predprey.analysis._continuation.curve import Curve
from predprey.analysis._solvers.system import System, compiled
from predprey.analysis.eigenvectors import eigenvectors
from predprey.analysis.local_bifurcations import Bifurcation
from predprey.analysis.multipliers import Complex, shifts_of
from predprey.analysis.taylor_series import multilinear_forms
from predprey.analysis.tolerances import EQUAL, SAME_POINT, SMALL
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array

# The equations hold products of entries of M, and these would overflow.
_OVERFLOW = 1e100
# Each range counts as this many units, so that crossing the plane takes 40 steps or more.
_RANGE_UNITS = 4
#: The value of s at θ = π, where the multiplier is −1.
S_AT_PI = 4.0


class BifurcationEquations:
    """The ``curve`` through ``seed`` in the parameters ``names``.

    ``ranges`` has a row (lo, hi) for each parameter. ``start`` is the seed as a point u.
    """

    def __init__(self, seed: Bifurcation, names: tuple[str, str], ranges: Array) -> None:
        model, system = seed.model, System(seed.model)
        self.model, self.names, self.kind, self.n = model, names, seed.kind, model.dimension
        self.flip = seed.kind == "flip"
        free = (*model.state_symbols, *(model.symbols[name] for name in names))
        sheet = system.sheet_through(np.append(seed.state, 0))
        rows = (tuple(system.rows[row] for row in sheet),)
        change = (system.increments, model.state_symbols)
        self._function = compiled(model, free, rows, change, (*rows, free), (*change, free))
        size = np.abs(seed.state)
        self.typical = np.where(size > SMALL * system.typical, size, system.typical)
        self._lengths = np.ptp(ranges, axis=1) / _RANGE_UNITS

        s = [] if seed.angle is None else [4 * np.sin(seed.angle / 2) ** 2]
        self.start = np.array([*seed.state, *(model.parameters[name] for name in names), *s])
        bounds = ranges if self.flip else np.vstack([ranges, (0, S_AT_PI)])
        self.curve = Curve(self._equations, self._scale, self.typical, bounds)
        # The scan needs the coefficient at each sample, and the result needs it again.
        self._coefficients: dict[bytes, tuple[float, float]] = {}

    def at(self, u: Array) -> Model:
        """The model at the parameters of u."""
        return self.model.with_parameters(**dict(zip(self.names, u[self.n :], strict=False)))

    def shifts(self, u: Array) -> tuple[Complex, Complex]:
        """The critical m, and all the others."""
        m = shifts_of(self.change(u))
        if not self.flip:
            pair = _pair(m, u[-1])
            return m[pair], np.delete(m, pair)
        m = m[np.argsort(np.abs(m + 2))]
        # Rounding splits a double eigenvalue by its square root, but spares the sum of the two.
        m[1:2] += m[0] + 2
        return np.array([-2 + 0j]), m[1:]

    def coefficient(self, u: Array) -> tuple[float, float]:
        """The coefficient at u, and its size if no terms cancelled. NaN where it is not defined."""
        if u.tobytes() not in self._coefficients:
            self._coefficients[u.tobytes()] = self._coefficient(u)
        return self._coefficients[u.tobytes()]

    def change(self, u: Array) -> Array:
        """The matrix M, with each variable in units of its typical size."""
        return self._evaluate(u)[2]

    def _coefficient(self, u: Array) -> tuple[float, float]:
        # At either end of the range of s the multiplier is double.
        if not (self.flip or EQUAL * self.start[-1] < u[-1] < S_AT_PI - SAME_POINT):
            return np.nan, np.nan
        formula = normal_forms.flip if self.flip else normal_forms.neimark_sacker
        try:
            forms = multilinear_forms(self.at(u), u[: self.n])
            vectors = eigenvectors(forms.A, self.kind)
            inverse = forms.resolve(1, np.eye(self.n))
            return formula(forms, vectors), normal_forms.cubic_size(forms, vectors, inverse)
        except InputError:
            return np.nan, np.nan

    def _scale(self, u: Array) -> Array:
        s = np.minimum(self.start[self.n + 2 :] + np.abs(u[self.n + 2 :]), 1)
        return np.concatenate([self.typical + np.abs(u[: self.n]), self._lengths, s])

    def _evaluate(self, u: Array) -> tuple[Array, Array, Array, Array]:
        """The fixed-point equations and M, each with its gradient. M is in balanced units."""
        n, count = self.n, self.n * (self.n + 1)
        values = self._function(u[: n + 2])
        slopes, units = values[count:].reshape(count, n + 2), self.typical / self.typical[:, None]
        M, dM = values[n:count].reshape(n, n), slopes[n:].reshape(n, n, n + 2)
        return values[:n], slopes[:n], M * units, dM * units[..., None]

    def _equations(self, u: Array) -> tuple[Array, Array]:
        rows, slopes, M, dM = self._evaluate(u)
        if not np.abs(np.append(M, dM)).max() < _OVERFLOW:
            return np.full(len(u) - 1, np.nan), np.full((len(u) - 1, len(u)), np.nan)
        if self.flip:
            value, gradient = _singularity(M + 2 * np.eye(self.n))
            return np.append(rows, value), np.vstack([slopes, np.tensordot(gradient, dM)])
        (total, product), gradients = _invariants(M, u[-1])
        jacobian = np.vstack([slopes, np.tensordot(gradients, dM)])
        in_s = np.append(np.zeros(self.n), [1, -1])
        return np.append(rows, [total + u[-1], product - u[-1]]), np.column_stack([jacobian, in_s])


def _singularity(K: Array) -> tuple[float, Array]:
    """The least singular value with the sign of det K, and its derivative in each entry of K."""
    left, singular, right = np.linalg.svd(K)
    sign = np.linalg.det(left @ right)
    return sign * singular[-1], sign * np.outer(left[:, -1], right[-1])


def _pair(m: Complex, s: float) -> list[int]:
    """The two eigenvalues whose sum and product are nearest to −s and s."""
    misses = np.abs(m + m[:, None] + s) + np.abs(m * m[:, None] - s)
    np.fill_diagonal(misses, np.inf)
    return list(divmod(int(np.argmin(misses)), len(m)))


def _invariants(M: Array, s: float) -> tuple[Array, Array]:
    """The sum and product of the critical pair, and their derivatives in each entry of M.

    With the projector P on the pair's plane, the sum changes by tr(P dM), and the sum of the
    squares by 2 tr(P M dM).
    """
    m = shifts_of(M)
    a, b = m[_pair(m, s)]
    total, product = (a + b).real, (a * b).real
    left, _, right = np.linalg.svd(M @ M - total * M + product * np.eye(len(M)))
    rows, columns = left[:, -2:].T, right[-2:].T
    P = columns @ np.linalg.lstsq(rows @ columns, rows)[0]
    return np.array([total, product]), np.array([P.T, (total * P - P @ M).T])
