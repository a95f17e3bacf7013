"""Points of a branch of fixed points at which a multiplier meets the unit circle."""

from dataclasses import dataclass

import numpy as np

from predprey.analysis._continuation.branch_points import branch_point
from predprey.analysis._continuation.zeros import Zero
from predprey.analysis._solvers.system import System
from predprey.analysis.multipliers import MINUS_ONE, PLUS_ONE, crossing_kind, family, resolution
from predprey.analysis.tolerances import DOUBLE_ROOT, NOISE, PERTURBATION, SMALL, UNRESOLVED
from predprey.model.numeric import Array

# Beside a multiplier this large, the others have too few digits. The bound is lower for a
# multiplier 1, since one often tends to 1 on the way to infinity.
_HUGE, _HUGE_BESIDE_ONE = 1e9, 1e6
# A coordinate near 0 is compared as if it had this share of its scale.
_LEAST_SIZE = 1e-2


@dataclass(frozen=True)
class Critical:
    """A bifurcation at u = (x, p), the ``scale`` of u, and whether a multiplier only touches.

    ``test`` identifies the branch and the test function that has a zero here.
    """

    kind: str
    u: Array
    scale: Array
    touches: bool = False
    test: tuple[int, int] | None = None

    def coincides(self, other: "Critical", tolerance: float) -> bool:
        """Whether the two are one point, to a relative tolerance."""
        size = np.abs(self.u) + _LEAST_SIZE * np.minimum(self.scale, other.scale)
        near = bool(np.all(np.abs(self.u - other.u) <= tolerance * size))
        return self.kind == other.kind and near

    def repeats(self, other: "Critical") -> bool:
        """Whether this is a copy of the other, from another branch or another test."""
        error = DOUBLE_ROOT if self.kind == "branch-point" else PERTURBATION
        return self.coincides(other, error) and not self.is_separate_zero(other)

    def is_separate_zero(self, other: "Critical") -> bool:
        """Whether the two are separate zeros of one test on one branch, however close."""
        return self.test == other.test and not self.coincides(other, NOISE)

    def rank(self, system: System) -> tuple[bool, int, float]:
        """A key that puts the most accurate copy of a point first.

        A crossing is better than a touch, and a point with exact zeros is better than one without.
        After that, the best copy of a branch point has the multiplier that is nearest to 1.
        """
        miss = np.abs(system.shifts(self.u)).min() if self.kind == "branch-point" else 0
        return self.touches, int(np.count_nonzero(self.u)), float(miss)


def identify(system: System, zero: Zero, scale: Array) -> Critical | None:
    """The bifurcation at a zero of the tests, if there is one."""
    u, which = zero.sample.u, family(zero.test, system.n)
    shifts, change = system.shifts(u), system.scaled_change(u, scale)
    trusted = np.abs(shifts).max() < (_HUGE_BESIDE_ONE if which == PLUS_ONE else _HUGE)
    if not (trusted and abs(zero.sample.values[zero.test]) < DOUBLE_ROOT):
        return None
    kind = crossing_kind(change, shifts, zero.test)
    # Beside a branch point with a double multiplier 1, rounding alone opens a small angle, so
    # that the point may pass for another kind.
    double = which != MINUS_ONE and np.sum(np.abs(shifts) < resolution(change) / SMALL) > 1
    located = branch_point(system, u, scale) if kind == "fold" or double else None
    if located is not None and (kind == "fold" or np.all(np.abs(located - u) < UNRESOLVED * scale)):
        return Critical("branch-point", located, scale)
    return Critical(kind, u, scale, zero.touches) if kind else None
