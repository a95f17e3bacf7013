"""Finding a first cycle, and following its branch with the bifurcations on it.

A branch point of cycles is told from a fold by the orientation of the curve. Fixed points need the
dearer test in ``branch_points``, since on a sheet of their equations the other branch is not seen.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from predprey.analysis._continuation.crossings import scan_multipliers
from predprey.analysis._continuation.curve import Curve, End
from predprey.analysis._continuation.cycle_equations import CycleEquations
from predprey.analysis._continuation.samples import Marked, Sample, neighbours
from predprey.analysis.multipliers import Complex, crossing_kind
from predprey.analysis.tolerances import DOUBLE_ROOT, EQUAL, NOISE, SAME_POINT, SMALL, TRIPLE_ROOT
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array

_TRANSIENT = 2000
# In scaled units, how close the two halves of a cycle are where they merge.
_MERGED = 5 * TRIPLE_ROOT


class CycleScan(NamedTuple):
    """The ``samples`` of a branch in order, and the ends at which it ``stops`` short.

    The ``singular`` points only seem to be bifurcations, since the map has no derivative there.
    """

    samples: list[Marked]
    stops: list[Array]
    singular: list[Array]


def first_cycle(
    model: Model, name: str, ends: tuple[float, float], period: int, guess: ArrayLike | None
) -> tuple[CycleEquations, Array]:
    """The cycle near the orbit of ``guess``, or near where the start leads, and its equations."""
    orbit = [model.state(guess)]
    for _ in range(period - 1 + (_TRANSIENT if guess is None else 0)):
        orbit.append(model.step(orbit[-1]))
    states, advice = np.array(orbit[-period:]), "try another guess"
    if not np.isfinite(states).all():
        raise InputError(f"the orbit escapes before it nears a cycle; {advice}")
    size, usual = np.abs(states).max(axis=0), np.abs(model.start)
    typical = np.where(size > SMALL * usual + NOISE, size, np.where(usual > 0, usual, 1.0))
    equations = CycleEquations(model, name, ends, typical, period)
    u = equations.solve(np.append(states, model.parameters[name]))
    if u is None:
        raise InputError(f"no cycle of period {period} was found; {advice}")
    for k in range(1, period):
        if np.abs(equations.moves(u, k)).max() < SAME_POINT:
            raise InputError(f"the cycle found has period {k}, not {period}; {advice}")
    return equations, u


def follow_cycle(equations: CycleEquations, start: Array) -> CycleScan:
    """The branch through ``start``, with the kind of each bifurcation on it."""
    # Past a merger of its halves, the branch would retrace itself half a period out of step.
    curve = equations.curve.follow(start, equations.merges)
    stops = [start] if curve is None else curve.stops
    curve = curve or replace(equations.curve, points=start[None])
    found = scan_multipliers(curve, partial(_steady_shifts, equations), only_clear=True)
    by_length = {a.s: Marked(a.u) for a in found.samples}
    singular = []
    for zero in found.zeros:
        here = zero.sample
        kind = crossing_kind(equations.change(here.u), equations.shifts(here.u), zero.test)
        if kind is None:
            continue
        if equations.is_singular(here.u):
            singular.append(here.u)
            continue
        # A multiplier is 1 at a merger too, but that is located from the end of the curve.
        if kind == "fold" and _has_merged(equations, here.u):
            continue
        if kind == "fold" and _is_crossed(curve, here, found.samples):
            kind = "branch-point"
        # Several tests vanish at a double multiplier.
        if not any(a.kind == kind and abs(s - here.s) < SAME_POINT for s, a in by_length.items()):
            by_length[here.s] = Marked(here.u, kind)
    for end, u, s in zip(curve.ends, curve.points[[0, -1]], (-np.inf, np.inf), strict=True):
        if end is End.HALTED and (merger := equations.halved(u)) is not None:
            by_length[s] = Marked(merger, "halving")
        elif end is End.HALTED:
            stops.append(u)
    samples = [a for _, a in sorted(by_length.items()) if not curve.beyond(a.u).any()]
    if samples[0].u[-1] > samples[-1].u[-1]:
        samples.reverse()
    return CycleScan(samples, stops, singular)


def _steady_shifts(equations: CycleEquations, u: Array) -> Complex:
    """The shifts, with 0 for the one that tends to 0 at a merger, once it is only rounding.

    Its sign would flicker, and each change would be located at some cost.
    """
    m = equations.shifts(u)
    lost = np.abs(m) < EQUAL
    return np.where(lost, 0, m) if lost.any() and _has_merged(equations, u) else m


def _has_merged(equations: CycleEquations, u: Array) -> bool:
    """Whether the cycle is all but one of half the period."""
    half, odd = divmod(equations.period, 2)
    return not odd and np.abs(equations.moves(u, half)).max() < _MERGED


def _is_crossed(curve: Curve, here: Sample, samples: list[Sample]) -> bool:
    """Whether another branch crosses: the curve's orientation changes there, but not at a fold."""
    before, after = neighbours(samples, here, DOUBLE_ROOT)
    a, b = (curve.tangent(end.u, after.u - before.u) for end in (before, after))
    return a is None or b is None or a.orientation != b.orientation
