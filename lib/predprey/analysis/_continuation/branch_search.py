"""Following every branch of fixed points once, and switching to new ones at branch points.

The seeds wait in a queue. One that lies on a branch already followed is dropped. Otherwise its
branch is followed and scanned for bifurcations, and each new branch point adds seeds to the queue.
"""

from collections import deque
from dataclasses import dataclass, field, replace

import numpy as np

from predprey import markup
from predprey.analysis._continuation.branch_points import departures
from predprey.analysis._continuation.critical import Critical, identify
from predprey.analysis._continuation.crossings import scan_multipliers
from predprey.analysis._continuation.curve import RANGE_UNITS, Curve, End
from predprey.analysis._continuation.zeros import Zero
from predprey.analysis._results import for_note
from predprey.analysis._solvers.search import isolated
from predprey.analysis._solvers.system import Sheet, System
from predprey.analysis.multipliers import PRODUCT, family
from predprey.analysis.tolerances import (
    DOUBLE_ROOT,
    EQUAL,
    NEGLIGIBLE,
    NOISE,
    ROUNDING,
    SAME_POINT,
    SMALL,
)
from predprey.model.numeric import Array

_MOST_BRANCHES = 300
# Uneven fractions of the range, at which a state is tested for being fixed throughout.
_FRACTIONS = np.linspace(0.013, 0.991, 9)
# More points than this at one value of the parameter are a continuum, and more samples than this
# with a pair of multipliers on the unit circle are a stretch. Fewer may be one singular point.
_FEW_POINTS, _FEW_SAMPLES = 4, 2

_TOO_MANY = f"Only the first {_MOST_BRANCHES} branches were followed."
_SINGULAR = "Fixed points that are not isolated, not simple or not smooth were not followed."
_STOPPED = (
    "A branch could not be followed beyond {} = {:.6g}, state {}; the map may not be smooth there."
)
_TRIVIAL = (
    "At {} = {:g} the map leaves a variable unchanged in every state, which is not counted as a "
    "bifurcation."
)
_KINK = "At {} = {:.6g} a fixed point lies on a kink of the map, where its multipliers jump."
_UNDEFINED = "At {} = {:.6g} a branch passes through a state where the map is not defined."
_CONTINUUM = "At {} = {:g} the fixed points form a continuum."
_NEUTRAL = "A pair of multipliers stays on the unit circle along part of a branch."


@dataclass(eq=False)
class _Branch:
    """The ``curve`` through a ``seed``, on which the variables numbered in ``absent`` are zero.

    Its scan adds finer ``samples`` u = (x, p), the ``critical`` points and any ``gaps``.
    """

    seed: Array
    absent: list[int]
    curve: Curve
    samples: Array = field(default_factory=lambda: np.empty(0))
    critical: list[Critical] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)

    def passes(self, u: Array, absent: list[int]) -> bool:
        return absent == self.absent and self.curve.passes(u)

    def covers(self, other: "_Branch") -> bool:
        """Whether the other is the same branch, and does not merely cross this one."""
        middle = other.curve.points[len(other.curve.points) // 2]
        return self.passes(other.seed, other.absent) and self.passes(middle, other.absent)


class BranchSearch:
    """The search for the branches through some seeds, with the parameter from ``lo`` to ``hi``.

    After :meth:`run`, ``branches`` holds what was followed. ``gaps`` says what may be missing, and
    ``remarks`` what else was met.
    """

    def __init__(self, system: System, lo: float, hi: float, seeds: list[Array]) -> None:
        self.system, self.lo, self.hi = system, lo, hi
        self.queue, self.typical = deque(seeds), _typical_sizes(system, seeds)
        self.branches: list[_Branch] = []
        self.gaps: list[str] = []
        self.remarks: list[str] = []
        # At a step size of 0, for one, every state is fixed.
        self.trivial_ends = [end for end in (lo, hi) if system.unchanged(end)]
        if len(self.trivial_ends) == 1:
            self.remarks.append(_TRIVIAL.format(system.name, self.trivial_ends[0]))

    @property
    def critical(self) -> list[Critical]:
        """The critical points on all the branches. Where two cross, each has its own copy."""
        return [point for branch in self.branches for point in branch.critical]

    def run(self) -> None:
        """Follow the branch through each seed that no earlier branch has passed."""
        system, followed = self.system, 0
        while self.queue:
            u = system.snapped(self.queue.popleft())
            in_range = self.lo <= u[-1] <= self.hi and not self._at(u, self.trivial_ends)
            if not (in_range and system.defined(u)):
                continue
            sheet = system.sheet_through(u)
            absent = system.pinned(sheet)
            if any(branch.passes(u, absent) for branch in self.branches):
                continue
            if followed == _MOST_BRANCHES:
                self.gaps.append(_TOO_MANY)
                break
            if curve := self._curve(u, sheet).follow(u):
                self._add(_Branch(u, absent, curve))
                followed += 1
            elif not (self._known(u, self._scale(u)) or self._defined_only_at(u)):
                self.gaps.append(_SINGULAR)
        self.gaps += [gap for branch in self.branches for gap in branch.gaps]

    def _curve(self, seed: Array, sheet: Sheet) -> Curve:
        """The curve through a seed, with steps that grow with the distance from the origin."""
        n = self.system.n

        def constant(u: Array) -> tuple[Array, Array]:
            return (u - seed)[:-1], np.eye(n, n + 1)

        # Such a branch is known, even if the root is double or the map has no derivative.
        equations = constant if self._always_fixed(seed) else self.system.equations(sheet)
        base, growth = self._scale(seed), np.append(np.full(n, 2.0), 0)
        bounds = np.array([[self.lo, self.hi]])
        return Curve(equations, lambda u: base + growth * np.abs(u), self.typical, bounds)

    def _always_fixed(self, seed: Array) -> bool:
        """Whether the state of the seed is an isolated fixed point all through the range."""
        system, values = self.system, self.lo + (self.hi - self.lo) * _FRACTIONS
        copies = np.array([np.append(seed[:-1], value) for value in values])
        return system.solved(copies.T).all() and isolated(system, system.whole, copies[3])

    def _scale(self, seed: Array) -> Array:
        """The length that counts as 1 in each coordinate, near the origin, on the seed's branch."""
        size, typical = np.abs(seed[:-1]), self.typical
        state = np.where(size > NEGLIGIBLE * typical, np.minimum(size, typical), typical)
        return np.append(state, max((self.hi - self.lo) / RANGE_UNITS, NEGLIGIBLE * abs(self.hi)))

    def _add(self, branch: _Branch) -> None:
        # A seed far out on an asymptote leads back over a branch that was left sooner.
        self.branches = [old for old in self.branches if not branch.covers(old)]
        values = branch.curve.points[:, -1]
        if np.ptp(values) < EQUAL * (self.hi - self.lo) and len(values) > _FEW_POINTS:
            self._remark(_CONTINUUM, branch.seed)
        else:
            self._scan(branch)
        self.branches.append(branch)

    def _scan(self, branch: _Branch) -> None:
        """Fill in a branch's samples, critical points and gaps, and seed the branches it meets."""
        system, curve = self.system, branch.curve
        branch.gaps = [
            _STOPPED.format(system.name, u[-1], markup.number(u[:-1])) for u in curve.stops
        ]
        found = scan_multipliers(curve, system.shifts)
        samples = {a.s: a.u for a in found.samples if self.lo <= a.u[-1] <= self.hi}
        if any(family(test, system.n) == PRODUCT for test in found.flat):
            m = system.shifts(np.array(list(samples.values())).T)
            on_circle = (m.imag > DOUBLE_ROOT) & (np.abs(np.abs(1 + m) - 1) < EQUAL)
            if on_circle.sum() > _FEW_SAMPLES:
                self.remarks.append(_NEUTRAL)
        for zero in found.zeros:
            if point := self._bifurcation(branch, zero):
                samples[zero.sample.s] = point.u
                branch.critical.append(point)
                new = point.kind == "branch-point" and not self._known(point.u, point.scale)
                if new and not system.unchanged(point.u[-1]):
                    self.queue.extend(departures(system, curve, point.u, point.scale))
        u = np.array([samples[s] for s in sorted(samples)])
        branch.samples = u if u[0, -1] <= u[-1, -1] else u[::-1]

    def _bifurcation(self, branch: _Branch, zero: Zero) -> Critical | None:
        """The bifurcation at a zero of the tests, unless it is out of range or only seems one."""
        system, lo, hi, u = self.system, self.lo, self.hi, zero.sample.u
        scale = branch.curve.scale(u)
        if system.on_kink(u, scale):
            if lo <= u[-1] <= hi:
                self._remark(_KINK, u)
            return None
        point, slack = identify(system, zero, scale), NOISE * max(abs(lo), abs(hi))
        if point is None or not lo - slack <= point.u[-1] <= hi + slack:
            return None
        u = np.where(np.abs(point.u) < ROUNDING * point.scale, 0, point.u)
        u[-1] = np.clip(u[-1], lo, hi)
        if not system.defined(u):
            self._remark(_UNDEFINED, u)
            return None
        point = replace(point, u=u, test=(id(branch), zero.test))
        near_one = np.abs(system.shifts(zero.sample.u)).min() < SMALL
        return None if near_one and self._is_asymptote_or_continuum(branch, point) else point

    def _is_asymptote_or_continuum(self, branch: _Branch, point: Critical) -> bool:
        """Whether a multiplier is 1 for one of these reasons, which are not bifurcations.

        It tends to 1 along an asymptote, and equals 1 all along a continuum of fixed points.
        """
        system, u = self.system, point.u
        asymptotes = [v[-1] for v in branch.curve.ending(End.INFINITY)]
        if self._at(u, asymptotes, EQUAL) or self._at(u, self.trivial_ends):
            return True
        at_end = self._at(u, [self.lo, self.hi])
        there = system.snapped(np.append(u[:-1], at_end or u[-1]))
        if (at_end or point.kind == "fold") and not isolated(system, system.whole, there):
            self._remark(_CONTINUUM, there)
            return True
        return False

    def _at(self, u: Array, values: list[float], tolerance: float = SAME_POINT) -> list[float]:
        """Those of the ``values`` that the parameter of u has, to a share of the range."""
        return [value for value in values if abs(u[-1] - value) < tolerance * (self.hi - self.lo)]

    def _defined_only_at(self, u: Array) -> bool:
        """Whether the map is defined at this value alone, as (−1)^p is at a whole number p."""
        step = SAME_POINT * (self.hi - self.lo)
        return not any(self.system.defined(np.append(u[:-1], u[-1] + d)) for d in (-step, step))

    def _known(self, u: Array, scale: Array) -> bool:
        """Whether u is at a branch point of a branch that has been added."""
        here = Critical("branch-point", u, scale)
        return any(here.coincides(point, SMALL) for point in self.critical)

    def _remark(self, text: str, u: Array) -> None:
        self.remarks.append(text.format(self.system.name, for_note(u[-1])))


def _typical_sizes(system: System, seeds: list[Array]) -> Array:
    """The median size of each variable among the seeds in which it is present."""
    typical = system.typical.copy()
    for i in range(system.n):
        if sizes := [abs(u[i]) for u in seeds if abs(u[i]) > EQUAL * system.typical[i]]:
            typical[i] = np.median(sizes)
    return typical
