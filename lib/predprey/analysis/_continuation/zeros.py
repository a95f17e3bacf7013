"""Zeros of test functions along a curve, read from the signs of its samples.

At each sample a test is positive, negative, or lost in its noise. Between two samples that have a
sign, it crosses zero if those signs differ. If they agree, and the test was lost in between, it
touches zero. If it stays lost for longer than a whole step, it is flat, and has no single zero.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from predprey.analysis._continuation.curve import LONGEST_STEP, Curve
from predprey.analysis._continuation.samples import Sample, Sampler, Tests, neighbours, signs
from predprey.analysis._solvers.system import nudged
from predprey.analysis.tolerances import NOISE, SMALL, UNRESOLVED

# The noise level of a test is a generous bound. These shares of it are the true rounding at its
# worst, and at its best.
_WORST_ROUNDING, _BEST_ROUNDING = 3e-4, 1e-5
# Samples at these uneven distances from a point differ from it by rounding alone. A value is clear
# of the rounding if it is this many times their scatter.
_JITTER, _CLEAR = NOISE * np.array([-7, -3, 2, 5]), 20
# A zero is located to this arclength, which is a few roundings of a point.
_LOCATED = 1e-15


@dataclass(frozen=True)
class Zero:
    """Where the function numbered ``test`` vanishes. It ``touches`` if it keeps its sign.

    It is ``bracketed`` if the test has a sign on both sides, and does not just fade out at an end.
    """

    sample: Sample
    test: int
    touches: bool = False
    bracketed: bool = True


@dataclass(frozen=True)
class Scan:
    """The samples in order, the isolated zeros, and the tests that vanish along a stretch."""

    samples: list[Sample]
    zeros: list[Zero]
    flat: set[int]


def scan(curve: Curve, tests: Tests, *, only_clear: bool = False) -> Scan:
    """Find the zeros of continuous ``tests`` along a curve that has been followed.

    The scan looks a little beyond each end, so that a zero at the very end is bracketed too.
    With ``only_clear``, a zero counts only if it is bracketed and stands out from the rounding.
    """
    sampler = Sampler(curve, tests)
    samples = sampler.everywhere()
    table = signs(np.array([a.values for a in samples]), np.array([a.noise for a in samples]))
    zeros, flat = [], set()
    for test, sign in enumerate(table.T):
        for i in np.flatnonzero(sign[:-1] * sign[1:] < 0):
            zeros.append(_crossing(sampler, samples[i], samples[i + 1], test))
        for first, last in _runs(sign == 0):
            lowest = min(samples[first : last + 1], key=lambda a: abs(a.values[test]))
            inner = first > 0 and last + 1 < len(samples)
            if samples[last].s - samples[first].s > LONGEST_STEP:
                flat.add(test)
            elif not inner or np.isnan(sign[first - 1] * sign[last + 1]):
                zeros.append(Zero(lowest, test, bracketed=False))
            elif sign[first - 1] != sign[last + 1]:
                zeros.append(_crossing(sampler, samples[first - 1], samples[last + 1], test))
            else:
                zeros += _touch(sampler, samples[first - 1], lowest, samples[last + 1], test)
    if only_clear:
        zeros = [zero for zero in zeros if zero.bracketed and _stands_out(sampler, zero, samples)]
    return Scan(samples, zeros, flat)


def _runs(mask: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first and the last index of each run of true entries."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [(start, end - 1) for start, end in edges.reshape(-1, 2)]


def _crossing(sampler: Sampler, a: Sample, b: Sample, test: int) -> Zero:
    """The zero between two samples of opposite sign, by Brent's method."""
    from scipy.optimize import brentq

    tried = {0.0: a, 1.0: b}

    def value(fraction: float) -> float:
        sample = tried.get(fraction) or sampler.between(a, b, fraction)
        if sample is None or np.isnan(sample.values[test]):
            raise FloatingPointError
        tried[fraction] = sample
        bounded = float(np.arctan(sample.values[test]))
        return bounded if abs(bounded) > _BEST_ROUNDING * sample.noise[test] else 0

    # Close to a branch point the corrector fails, and the best sample so far must do.
    with suppress(FloatingPointError):
        brentq(value, 0, 1, xtol=_LOCATED / max(abs(b.s - a.s), _LOCATED), disp=False)
    return Zero(min(tried.values(), key=lambda sample: abs(sample.values[test])), test)


def _touch(sampler: Sampler, a: Sample, lowest: Sample, b: Sample, test: int) -> list[Zero]:
    """The touch between two samples of one sign, or two zeros if the test clearly goes through."""
    vertex = _vertex(sampler, lowest, test)
    if np.sign(a.values[test]) * vertex.values[test] < 0 and _is_clear(sampler, vertex, test):
        return [_crossing(sampler, side, vertex, test) for side in (a, b)]
    return [Zero(vertex, test, touches=True)]


def _vertex(sampler: Sampler, near: Sample, test: int) -> Sample:
    """The vertex of a parabola through three close samples, or ``near`` if none fits."""
    width = 2 * UNRESOLVED
    left, right = sampler.around(near, -width, width)
    if left is None or right is None:
        return near
    slope = right.values[test] - left.values[test]
    bend = right.values[test] + left.values[test] - 2 * near.values[test]
    if not abs(slope) < 2 * abs(bend):
        return near
    (vertex,) = sampler.around(near, -width * slope / (2 * bend))
    # Where two sorted tests cross at zero, each has a corner, which no parabola fits.
    return vertex if vertex and abs(vertex.values[test]) <= vertex.noise[test] else near


def _stands_out(sampler: Sampler, zero: Zero, samples: list[Sample]) -> bool:
    """Whether the test, a short way to one side of its zero, is well above the rounding.

    The rounding is measured both there and at the zero, which may lie on a pole of the map.
    """
    here, test = zero.sample, zero.test
    values, _ = sampler.tests(nudged(here.u))
    rounding = abs(values[test] - here.values[test]) - here.noise[test]
    return any(
        rounding < SMALL * abs(side.values[test]) and _is_clear(sampler, side, test)
        for side in neighbours(samples, here, UNRESOLVED)
    )


def _is_clear(sampler: Sampler, sample: Sample, test: int) -> bool:
    """Whether a test's value is well above the rounding that is measured around it."""
    close = [sample, *sampler.around(sample, *_JITTER)]
    scatter = np.ptp([a.values[test] if a else np.nan for a in close])
    return bool(abs(sample.values[test]) > _CLEAR * scatter + _WORST_ROUNDING * sample.noise[test])
