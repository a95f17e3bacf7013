"""Pseudo-arclength continuation of a curve G(u) = 0, for any G from R^(n+1) to R^n.

Each step predicts along the tangent, and corrects by Newton's method in the hyperplane normal to
the tangent. So a turning point is like any other point. Branches of fixed points, branches of
cycles and curves of bifurcations are all followed here.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from predprey.analysis.tolerances import (
    EQUAL,
    FAR,
    INFINITE,
    NEGLIGIBLE,
    NOISE,
    SAME_POINT,
    TINY,
    TRIPLE_ROOT,
    UNRESOLVED,
)
from predprey.model.numeric import Array
from predprey.newton import newton, row_sizes

# In scaled units. The shortest step is just above the error that the corrector leaves.
LONGEST_STEP, _FIRST_STEP, _SHORTEST_STEP = 0.1, 0.025, 10 * NOISE
# A parameter's range counts as this many units, so that crossing it takes 30 steps or more.
RANGE_UNITS = 3
# A step that fails is halved. After one that succeeds, the next is this many times as long.
_GROWTH = 1.6
_MOST_STEPS = 3000
# A step fails if the corrector needs more iterations than this, if it moves the point by more
# than this share of the step, or if the tangent turns by an angle with less than this cosine.
_STEP_ITERATIONS, _MOST_CORRECTION, _STRAIGHT = 8, 0.2, 0.98
# So the curve strays from a chord by less than this share of the chord's length.
_BULGE = 0.1
# Outside a step the corrector has this many iterations, since it is slow at a singular point.
_ITERATIONS = 30
# A Newton step longer than the first has left the curve. The square of the second would overflow.
_LONGEST_CORRECTION, _LONGEST_TANGENT = 10, TINY**-0.5
# A closed curve has more points than this.
_SHORTEST_LOOP = 8
# Where rounding swamps the equations, this many steps succeed but do not add up to one long step.
_CREEPING = 120
# On an asymptote, the state grows by this share of itself over the last few points.
_RUNNING, _LAST_FEW = 0.2, 4

#: Sees the points so far after each step, and says whether to stop.
Halt = Callable[[list[Array]], bool]


class Tangent(NamedTuple):
    """A ``vector`` of scaled length 1 along the curve, and the sign of det [DG; vector].

    That sign, the ``orientation``, is the same all along a curve until another crosses it.
    """

    vector: Array
    orientation: float


class End(Enum):
    """Why a curve was followed no further."""

    BOUND = auto()
    CLOSED = auto()
    INFINITY = auto()
    #: The caller's rule stopped it.
    HALTED = auto()
    #: No step succeeds: the curve ends or has a corner, or rounding swamps the equations.
    STALLED = auto()
    TOO_LONG = auto()


@dataclass(frozen=True, eq=False)
class Curve:
    """The solutions of G(u) = 0, where u holds some states and then some parameters.

    ``equations(u)`` returns G and its n by n + 1 Jacobian. ``scale(u)`` returns the positive
    length that counts as 1 in each coordinate, and all steps and tolerances are in those units.
    ``typical`` has a size for each state coordinate, and ``bounds`` a row (lo, hi) for each
    parameter. :meth:`follow` fills in the ``points``, one to a row, and the two ``ends``.

    >>> def circle(u):
    ...     return np.array([u @ u - 1]), 2 * u[None]
    >>> curve = Curve(circle, np.ones_like, np.ones(1), np.array([[-2, 2]]))
    >>> curve.follow(np.array([1.0, 0.0])).ends[0].name
    'CLOSED'
    """

    equations: Callable[[Array], tuple[Array, Array]]
    scale: Callable[[Array], Array]
    typical: Array
    bounds: Array
    points: Array = field(default_factory=lambda: np.empty(0))
    ends: tuple[End, End] = (End.STALLED, End.STALLED)

    def follow(self, start: Array, halt: Halt = lambda points: False) -> Curve | None:
        """The curve through ``start``, followed both ways. None if ``start`` is a singular point.

        ``halt`` may end either half. A curve may stall at a fold that is tiny beside the state
        itself. It is then followed again, with a much finer scale at that fold.
        """
        first = self._both_ways(start, halt)
        if first is None or not first.stops:
            return first
        centre = first.stops[0]
        finest = TRIPLE_ROOT * self.scale(centre)

        def finer(u: Array) -> Array:
            return np.minimum(finest + 2 * np.abs(u - centre), self.scale(u))

        again = replace(self, scale=finer)._both_ways(start, halt)
        return again if again is not None and len(again.stops) < len(first.stops) else first

    def ending(self, *reasons: End) -> list[Array]:
        """Those of the first and the last point at which the curve ends for such a reason."""
        return [u for end, u in zip(self.ends, self.points[[0, -1]], strict=True) if end in reasons]

    @property
    def stops(self) -> list[Array]:
        """The ends at which the curve stopped short. A stall at a bound or far out is not one."""
        n, (lo, hi) = len(self.typical), self.bounds.T

        def inside(u: Array) -> bool:
            margins = np.minimum(u[n:] - lo, hi - u[n:])
            return bool(np.all(margins > NEGLIGIBLE * (hi - lo)) and self.within(u, FAR))

        return [*self.ending(End.TOO_LONG), *filter(inside, self.ending(End.STALLED))]

    def some_points(self, most: int) -> Array:
        """At most so many of the points, evenly spread."""
        return self.points[:: len(self.points) // most + 1]

    def within(self, u: Array, factor: float) -> np.bool_:
        """Whether the state of u, or of each row, is below ``factor`` times its usual size here."""
        n = len(self.typical)
        usual = self.typical + np.abs(self.points[:, :n]).min(axis=0)
        return (np.abs(u[..., :n]) < factor * usual).all(axis=-1)

    def beyond(self, u: Array) -> Array:
        """How far each coordinate of u lies outside its bounds, with a sign."""
        n = len(self.typical)
        return np.append(np.zeros(n), u[n:] - np.clip(u[n:], *self.bounds.T))

    def correct(
        self, guess: Array, direction: Array, iterations: int = _ITERATIONS
    ) -> Array | None:
        """The point of the curve in the hyperplane through ``guess`` normal to ``direction``."""
        scale = self.scale(guess)
        normal = [direction / scale / scale]

        def linearise(u: Array, _: object) -> tuple[Array, Array, Array]:
            value, jacobian = self.equations(u)
            return np.concatenate([value, [0]]), np.concatenate([jacobian, normal]), scale

        u, last = newton(
            linearise, guess, iterations, tolerance=NOISE, longest=_LONGEST_CORRECTION, close=True
        )
        return u if last < SAME_POINT else None

    def tangent(self, u: Array, direction: Array | None = None) -> Tangent | None:
        """The tangent on the side of ``direction``, or by default where the last coordinate rises.

        None where the Jacobian lacks full rank.
        """
        scale = self.scale(u)
        with np.errstate(all="ignore"):
            rows = self.equations(u)[1] * scale
            rows /= row_sizes(rows)[:, None]
        if not np.isfinite(rows).all():
            return None
        if direction is None:
            _, singular, basis = np.linalg.svd(rows)
            if singular[-1] < NOISE:
                return None
            direction = basis[-1] * scale * (1 if basis[-1, -1] >= 0 else -1)
        # The tangent t solves DG t = 0 and direction · t = 1.
        matrix = np.concatenate([rows, [direction / scale / row_sizes(direction / scale)]])
        if not (orientation := np.linalg.slogdet(matrix)[0]):
            return None
        t = np.linalg.solve(matrix, np.eye(len(u))[-1])
        if not np.abs(t).max() < _LONGEST_TANGENT:
            return None
        return Tangent(t / np.linalg.norm(t) * scale, orientation)

    def passes(self, u: Array, points: Array | None = None) -> bool:
        """Whether the curve, or the stretch of it through ``points``, goes through ``u``.

        On each chord that comes close to u, the nearest point is corrected and compared with u.
        """
        points, scale = self.points if points is None else points, self.scale(u)
        offsets, chords = (u - points) / scale, np.diff(points, axis=0) / scale
        if np.abs(offsets).max(axis=1).min() < SAME_POINT:
            return True
        squares = (chords**2).sum(axis=1) + TINY
        fractions = np.clip((offsets[:-1] * chords).sum(axis=1) / squares, 0, 1)
        misses = offsets[:-1] - fractions[:, None] * chords
        for i in np.flatnonzero((misses**2).sum(axis=1) < _BULGE**2 * squares):
            chord = points[i + 1] - points[i]
            nearest = points[i] + fractions[i] * chord
            # The hyperplane must hold u, so it is normal to the chord in the scale of u.
            own = self.correct(nearest, chord * (self.scale(nearest) / scale) ** 2)
            if own is not None and np.abs((own - u) / scale).max() < SAME_POINT:
                return True
        return False

    def _both_ways(self, start: Array, halt: Halt) -> Curve | None:
        ahead = self.tangent(start)
        if ahead is None:
            return None
        forward, last = self._one_way(start, ahead, halt)
        if last is End.CLOSED:
            return replace(self, points=np.array(forward), ends=(last, last))
        backward, first = self._one_way(start, Tangent(-ahead.vector, -ahead.orientation), halt)
        return replace(self, points=np.array(backward[:0:-1] + forward), ends=(first, last))

    def _one_way(self, u: Array, tangent: Tangent, halt: Halt) -> tuple[list[Array], End]:
        """The points from u onwards, and why they end."""
        points, length = [u], _FIRST_STEP
        while len(points) < _MOST_STEPS:
            if length < _SHORTEST_STEP or self._creeps(points):
                return points, End.STALLED
            step = self._step(u, tangent, length)
            if step is None:
                length /= 2
                continue
            new, ahead = step
            if ahead is None:
                return (points if new is u else [*points, new]), End.BOUND
            if self._closes(points, new, length):
                return [*points, points[0]], End.CLOSED
            points.append(new)
            if self._runs_off(points):
                return points, End.INFINITY
            if halt(points):
                return points, End.HALTED
            u, tangent, length = new, ahead, min(_GROWTH * length, LONGEST_STEP)
        return points, End.TOO_LONG

    def _step(
        self, u: Array, tangent: Tangent, length: float
    ) -> tuple[Array, Tangent | None] | None:
        """The next point and its tangent, or None if a step of this length fails.

        A step that would cross a bound lands on it exactly, and gives no tangent. If u is on that
        bound already, the point is u itself.
        """
        scale, short = self.scale(u), length < UNRESOLVED
        guess = u + length * tangent.vector
        new = self.correct(guess, tangent.vector, _STEP_ITERATIONS)
        crossed = self._first_bound(u, guess if new is None else new, scale)
        if crossed:
            k, bound, guess = crossed
            if abs(u[k] - bound) <= NOISE * scale[k] and (new is not None or short):
                return u, None
            new = self.correct(guess, np.eye(len(u))[k], _STEP_ITERATIONS)
        if new is None or not np.linalg.norm((new - guess) / scale) < _MOST_CORRECTION * length:
            return None
        ahead = self.tangent(new, tangent.vector)
        if ahead and not _cosine(ahead.vector / scale, tangent.vector / scale) > _STRAIGHT:
            ahead = None
        # The orientation changes at a branch point, and also in a leap to a neighbouring curve.
        # Only a very short step is trusted to tell them apart.
        if not (short or (ahead and ahead.orientation == tangent.orientation)):
            return None
        if crossed:
            new[k] = bound
            return new, None
        return (new, ahead) if ahead else None

    def _first_bound(self, u: Array, v: Array, scale: Array) -> tuple[int, float, Array] | None:
        """The first bound on the line from u to v, if any: its coordinate, its value, the point."""
        beyond = self.beyond(v)
        outside = np.flatnonzero(np.abs(beyond) > NOISE * scale)
        if not len(outside):
            return None
        fractions = 1 - beyond[outside] / (v - u)[outside]
        k = int(outside[fractions.argmin()])
        lo, hi = self.bounds[k - len(self.typical)]
        return k, hi if beyond[k] > 0 else lo, u + fractions.min() * (v - u)

    def _creeps(self, points: list[Array]) -> bool:
        """Whether many steps have got nowhere."""
        if len(points) <= _CREEPING:
            return False
        progress = (points[-1] - points[-_CREEPING]) / self.scale(points[-1])
        return bool(np.abs(progress).max() < LONGEST_STEP)

    def _closes(self, points: list[Array], new: Array, length: float) -> bool:
        """Whether the step of this length to the new point goes through the first one."""
        first, u = points[0], points[-1]
        if len(points) <= _SHORTEST_LOOP or np.abs((first - u) / self.scale(u)).max() >= 2 * length:
            return False
        return self.passes(first, np.array([u, new]))

    def _runs_off(self, points: list[Array]) -> bool:
        """Whether the state is huge, or keeps moving while the parameters have stopped."""
        n, recent = len(self.typical), np.array(points[-_LAST_FEW:])
        old, new = recent[0, :n], recent[-1, :n]
        if (np.abs(new) > INFINITE * np.maximum(np.abs(points[0][:n]), self.typical)).any():
            return True
        lo, hi = self.bounds.T
        if not (np.abs(recent - recent[-1])[:, n:] < EQUAL * (hi - lo)).all():
            return False
        return bool((np.abs(new - old) > _RUNNING * (np.abs(old) + self.typical)).any())


def _cosine(a: Array, b: Array) -> float:
    return float(a @ b / np.sqrt((a @ a) * (b @ b)))
