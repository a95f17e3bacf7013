"""Locates the codimension-two points on a flip or Neimark-Sacker curve.

Three kinds of test function are followed along the curve: those of the other multipliers, the
distance of the angle from each resonance, and the normal-form coefficient.

The coefficient needs care. It has a pole where another multiplier is 1 or, on a flip curve, −1,
and it changes sign there without being zero. So the test is the coefficient times the factors that
vanish at those poles. A zero of that product is not counted if it falls on such a pole.
"""

from math import gcd

import numpy as np

from predprey.analysis._continuation.bifurcation_equations import BifurcationEquations
from predprey.analysis._continuation.crossings import reliable
from predprey.analysis._continuation.curve import Curve
from predprey.analysis._continuation.samples import Marked
from predprey.analysis._continuation.zeros import Zero, scan
from predprey.analysis.multipliers import (
    Complex,
    crossing_kind,
    crossing_tests,
    has_two_eigenvectors,
)
from predprey.analysis.tolerances import EQUAL, NOISE, SAME_POINT, UNRESOLVED
from predprey.model.numeric import Array

#: For each kind of curve, the point at which its coefficient is zero.
VANISHING = {"flip": "generalised flip", "neimark-sacker": "Chenciner"}
# For each kind of curve, the point at which the other multipliers have each kind of crossing.
_MEETINGS = {
    "flip": {"fold": "fold-flip", "flip": "1:2", "neimark-sacker": "flip-NS"},
    "neimark-sacker": {"fold": "fold-NS", "flip": "flip-NS", "neimark-sacker": "double NS"},
}
#: The points at which the coefficient of the curve is not defined.
SINGULAR = ("1:1", "1:2", "1:3", "fold-flip", "fold-NS", "double flip", "double NS")
# The coefficient's unit is a median over this many points. Only its order of magnitude matters.
_PROBES = 5


def special_points(equations: BifurcationEquations, curve: Curve, resonances: int) -> list[Marked]:
    """Samples in order along a curve, with the kind of each codimension-two point."""
    curve = reliable(curve, lambda u: np.concatenate(equations.shifts(u)))
    tests = _Tests(equations, curve, resonances)
    found = scan(curve, tests, only_clear=True)
    special: dict[float, Marked] = {}

    def apart(s: float) -> bool:
        """Whether the arclength s is clear of the special points so far."""
        return all(abs(s - other) > UNRESOLVED for other in special)

    # The coefficient's zeros come last, so that a pole is named after the other multiplier.
    for zero in sorted(found.zeros, key=lambda zero: zero.test == 0):
        if (kind := tests.kind(zero)) and apart(zero.sample.s):
            special[zero.sample.s] = Marked(zero.sample.u, kind)
    by_length = {a.s: Marked(a.u) for a in found.samples if apart(a.s)} | special
    slack = EQUAL * curve.scale(equations.start)
    return [a for _, a in sorted(by_length.items()) if np.all(np.abs(curve.beyond(a.u)) <= slack)]


class _Tests:
    """The test functions: the coefficient, one for each resonance, then the ``crossing_tests``."""

    def __init__(self, equations: BifurcationEquations, curve: Curve, resonances: int) -> None:
        self.equations = equations
        fractions = [(p, q) for q in range(2, resonances + 1) for p in range(1, q // 2 + 1)]
        in_lowest_terms = [(1, 1), *((p, q) for p, q in fractions if gcd(p, q) == 1)]
        self.resonances = [] if equations.flip else in_lowest_terms
        # The last unknown of a Neimark-Sacker curve is 2 − 2 cos θ.
        self.levels = np.array([2 - 2 * np.cos(2 * np.pi * p / q) for p, q in self.resonances])
        some = curve.some_points(_PROBES)
        sizes = np.abs([self._without_poles(u, equations.shifts(u)[1])[1] for u in some])
        self.unit = np.median(sizes[sizes > 0]) if np.any(sizes > 0) else 1.0

    def __call__(self, u: Array) -> tuple[Array, Array]:
        """Their values at u, and the size below which each counts as zero."""
        _, others = self.equations.shifts(u)
        coefficient, size = self._without_poles(u, others) / self.unit
        values, noise = crossing_tests(others)
        return (
            np.concatenate([[coefficient], u[-1] - self.levels, values]),
            np.concatenate([[EQUAL * abs(size)], NOISE * self.levels, noise]),
        )

    def kind(self, zero: Zero) -> str | None:
        """The codimension-two point at a zero of a test, if there is one."""
        equations, u, count = self.equations, zero.sample.u, len(self.resonances)
        if zero.test == 0:
            return VANISHING[equations.kind] if abs(zero.sample.values[0]) < SAME_POINT else None
        if zero.test <= count:
            return "{}:{}".format(*self.resonances[zero.test - 1])
        change = equations.change(u)
        crossing = crossing_kind(change, equations.shifts(u)[1], zero.test - 1 - count)
        if crossing == equations.kind == "flip" and has_two_eigenvectors(change, -2):
            return "double flip"
        return crossing and _MEETINGS[equations.kind][crossing]

    def _without_poles(self, u: Array, others: Complex) -> Array:
        """The coefficient and its size, times λ − 1 (for a flip, λ² − 1) for each other λ."""
        factors = others * (others + 2) if self.equations.flip else others
        with np.errstate(invalid="ignore"):
            bounded = factors / (1 + np.abs(factors))  # with the same zeros and signs
        return np.prod(bounded).real * np.array(self.equations.coefficient(u))
