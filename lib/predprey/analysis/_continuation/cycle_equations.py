"""The equations F(x_j) = x_(j+1) of a cycle of period k, in u = (x_0, ..., x_(k−1), p).

Every point of the cycle is an unknown, which is called multiple shooting. Unlike the single
equation for the k-th iterate, this stays well conditioned when the cycle is long and unstable.
"""

from contextlib import suppress
from functools import reduce

import numpy as np

from predprey.analysis._continuation.curve import RANGE_UNITS, Curve
from predprey.analysis._solvers.system import compiled
from predprey.analysis.multipliers import Complex, shifts_of
from predprey.analysis.tolerances import EQUAL, ROUNDING, SMALL, TRIPLE_ROOT, UNRESOLVED
from predprey.model import Model
from predprey.model.numeric import Array

# In a long product of matrices, an eigenvalue this small beside the largest is rounding error.
_LOST = 1e-10
# A merger is sought within these distances of the end of a curve, in scaled units, nearest first.
_REACHES = np.geomspace(EQUAL, 0.1, 9)


class CycleEquations:
    """The ``curve`` of cycles of a ``period``, as the parameter ``name`` runs over ``ends``.

    ``typical`` holds a size for each variable.
    """

    def __init__(
        self, model: Model, name: str, ends: tuple[float, float], typical: Array, period: int
    ) -> None:
        self.model, self.name, self.ends, self.typical = model, name, ends, typical
        self.period = period
        free = (*model.state_symbols, model.symbols[name])
        self._function = compiled(model, free, (model.equations,), (model.equations, free))
        # The matrix that takes each point of the cycle to the place of the one before.
        self._next = np.roll(np.eye(period * model.dimension), model.dimension, axis=1)
        self.curve = Curve(self._equations, self._scale, np.tile(typical, period), np.array([ends]))

    def states(self, u: Array) -> Array:
        """The points of the cycle, one to a row."""
        return u[:-1].reshape(self.period, -1)

    def change(self, u: Array) -> Array:
        """The product of the Jacobians round the cycle, minus the identity."""
        with np.errstate(all="ignore"):
            product = reduce(np.matmul, self._evaluate(u)[1][::-1, :, :-1])
        return product - np.eye(self.model.dimension)

    def shifts(self, u: Array) -> Complex:
        """The multipliers of the cycle, minus 1. One that is lost in rounding counts as 0."""
        m = shifts_of(self.change(u))
        return np.where(np.abs(1 + m) < _LOST * np.abs(1 + m).max(), -1, m)

    def is_singular(self, u: Array) -> bool:
        """Whether a Jacobian jumps at u, as at a pole, a kink or a point where the map is 0/0.

        A smooth one changes far less over a short distance than over a longer one. Unlike
        ``System.on_kink``, this also sees a pole or a 0/0, and takes one point at a time.
        """
        scale = self._scale(u)
        sizes = self.states(scale)
        away = np.append(scale[:-1] / np.sqrt(np.arange(1, len(u))), 0)  # An uneven direction.

        def jacobians(distance: float) -> Array:
            slopes = self._evaluate(u + distance * away)[1]
            return slopes[..., :-1] * sizes[:, None] / sizes[..., None]

        with np.errstate(all="ignore"):
            here, near, far = map(jacobians, (0, UNRESOLVED, SMALL))
            return bool(np.abs(near - here).max() > np.abs(far - here).max() / 2 + EQUAL)

    def moves(self, u: Array, steps: int) -> Array:
        """How far each point moves in ``steps`` steps, in scaled units."""
        x = self.states(u)
        return ((np.roll(x, -steps, axis=0) - x) / self.states(self._scale(u))).ravel()

    def solve(self, u: Array) -> Array | None:
        """The cycle near u that has the same value of the parameter."""
        found = self.curve.correct(u, np.eye(len(u))[-1])
        return None if found is None else np.append(found[:-1], u[-1])

    def doubled(self, u: Array) -> tuple["CycleEquations", Array | None]:
        """The equations of twice the period, and a solution just beside the flip point u.

        It leaves along the eigenvector q of −1, carried round the cycle and round again as −q.
        """
        shifts, vectors = np.linalg.eig(self.change(u))
        q = [vectors[:, np.argmin(np.abs(shifts + 2))].real]
        for A in self._evaluate(u)[1][:-1, :, :-1]:
            q.append(A @ q[-1])
        twice, here = self._with_period(2 * self.period), np.append(u[:-1], u)
        direction = np.concatenate([*q, *np.negative(q), [0]])
        direction /= np.linalg.norm(direction / twice._scale(here))
        return twice, twice.curve.correct(here + SMALL * direction, direction)

    def halved(self, u: Array) -> Array | None:
        """Beside u, the point where the cycle is a flip point of half the period, run twice."""
        from scipy.optimize import brentq

        half, mean = self._with_period(self.period // 2), u[:-1].reshape(2, -1).mean(axis=0)
        length = self._scale(u)[-1]

        def cycle(offset: float) -> Array:
            if (v := half.solve(np.append(mean, u[-1] + offset * length))) is None:
                raise FloatingPointError
            return v

        def flip_test(offset: float) -> float:
            return float(np.prod(half.shifts(cycle(offset)) + 2).real)

        with suppress(FloatingPointError):
            for reach in _REACHES:
                if flip_test(-reach) * flip_test(reach) <= 0:
                    v = cycle(brentq(flip_test, -reach, reach, xtol=ROUNDING))
                    return np.append(v[:-1], v)
        return None

    def merges(self, points: list[Array]) -> bool:
        """Whether the two halves of the cycle have just met, or have passed through each other."""
        old, new = (self.moves(point, self.period // 2) for point in points[-2:])
        return self.period % 2 == 0 and float(old @ new) < min(TRIPLE_ROOT**2, float(old @ old))

    def _with_period(self, period: int) -> "CycleEquations":
        return CycleEquations(self.model, self.name, self.ends, self.typical, period)

    def _scale(self, u: Array) -> Array:
        lo, hi = self.ends
        return np.append(self.typical + np.abs(self.states(u)), (hi - lo) / RANGE_UNITS)

    def _evaluate(self, u: Array) -> tuple[Array, Array]:
        """F and its derivatives in x and p, at each point of the cycle."""
        n, values = self.model.dimension, self._function([*self.states(u).T, u[-1]]).T
        return values[:, :n], values[:, n:].reshape(-1, n, n + 1)

    def _equations(self, u: Array) -> tuple[Array, Array]:
        images, slopes = self._evaluate(u)
        blocks = np.zeros(2 * images.shape)
        blocks[range(self.period), :, range(self.period)] = slopes[..., :-1]
        jacobian = blocks.reshape(self._next.shape) - self._next
        in_p = slopes[..., -1].ravel()
        return images.ravel() - self._next @ u[:-1], np.column_stack([jacobian, in_p])
