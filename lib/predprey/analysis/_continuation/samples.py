"""Samples of test functions along a curve, placed so that no zero hides between two of them.

A change of sign between two samples brackets a zero. Two zeros within one step leave no change
of sign, but only a dip towards zero. So every dip is sampled more finely, until it crosses zero,
touches zero or is seen to stay clear. Three zeros look like one, so a change of sign is sampled
until the test is nearly straight across it. A dip too narrow to show in any sample is missed.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from predprey.analysis._continuation.curve import LONGEST_STEP, Curve
from predprey.analysis.tolerances import DOUBLE_ROOT
from predprey.model.numeric import Array

#: Gives the values of the test functions at a point, and the size below which each counts as zero.
Tests = Callable[[Array], tuple[Array, Array]]

_MOST_SAMPLES = 8000
# The largest change in the arctangent of a test from one sample to the next.
_FAST = 0.25
# Beside a singular point rounding makes dips of its own, so very short intervals are rationed.
_SHORT, _MOST_SHORT = DOUBLE_ROOT, 60
# Samples closer than this differ only by the error that the corrector leaves.
_SHORTEST = 1e-12
# How far past each end a sample is taken, so that a zero at the very end is bracketed too.
_PAST_THE_END = 1e-4
# If a test vanishes at an end, samples crowd towards it at these shares of the last step, so that
# another zero beside it is seen.
_CROWDING = (1e-2, 1e-4, 1e-6, 1e-8)
# Beside a pole the corrector can leap to another curve. A correction this long is taken for a leap.
_LEAP = LONGEST_STEP / 4
# Of the two intervals beside a dip or a bend, one that is this many times shorter can wait.
_FAR_SHORTER = 3


@dataclass(frozen=True)
class Sample:
    """A point ``u`` of the curve, at the arclength ``s``, with its test values and their noise."""

    s: float
    u: Array
    values: Array
    noise: Array


class Marked(NamedTuple):
    """A point ``u`` of a curve, and the ``kind`` of bifurcation there if there is one."""

    u: Array
    kind: str | None = None


@dataclass(frozen=True)
class Sampler:
    """Takes samples of the ``tests`` on a ``curve``. One is None if the corrector fails there."""

    curve: Curve
    tests: Tests

    def everywhere(self) -> list[Sample]:
        """Samples in order along the whole curve, and a little past each end."""
        points = self.curve.points
        chords = np.diff(points, axis=0) / np.array([self.curve.scale(u) for u in points])[1:]
        lengths = np.append(0, np.cumsum(np.linalg.norm(chords, axis=1)))
        samples = [Sample(s, u, *self.tests(u)) for s, u in zip(lengths, points, strict=True)]
        at_the_ends = self._near_end(samples) + self._near_end(samples[::-1])
        return self._refined(_merged(samples, at_the_ends))

    def between(self, a: Sample, b: Sample, fraction: float) -> Sample | None:
        """The sample at a fraction of the way from a to b."""
        return self._at(a.s + fraction * (b.s - a.s), a.u + fraction * (b.u - a.u), b.u - a.u)

    def around(self, centre: Sample, *distances: float) -> list[Sample | None]:
        """The samples at these distances from the centre, along its tangent."""
        tangent = self.curve.tangent(centre.u)
        return [self._beside(centre, tangent.vector, d) if tangent else None for d in distances]

    def _beside(self, a: Sample, direction: Array, distance: float) -> Sample | None:
        direction = direction / np.linalg.norm(direction / self.curve.scale(a.u))
        return self._at(a.s + distance, a.u + distance * direction, direction)

    def _at(self, s: float, guess: Array, direction: Array) -> Sample | None:
        u = self.curve.correct(guess, direction)
        if u is None or np.abs((u - guess) / self.curve.scale(guess)).max() > _LEAP:
            return None
        return Sample(s, u, *self.tests(u))

    def _near_end(self, samples: list[Sample]) -> list[Sample | None]:
        """More samples round the first of these, which is an end of the curve."""
        end = samples[0]
        inner = next((a for a in samples if abs(a.s - end.s) > _SHORT), None)
        if inner is None:
            return self.around(end, -_PAST_THE_END, _PAST_THE_END)
        side = np.sign(end.s - inner.s)
        past = self._beside(end, side * (end.u - inner.u), side * _PAST_THE_END)
        if np.all(np.abs(end.values) > end.noise):
            return [past]
        return [past, *(self.between(end, inner, fraction) for fraction in _CROWDING)]

    def _refined(self, samples: list[Sample]) -> list[Sample]:
        """Halve the doubtful intervals until none is left. One that fails is not tried again."""
        failed = set()
        while len(samples) < _MOST_SAMPLES:
            pairs = [samples[i : i + 2] for i in _doubtful(samples) if samples[i].s not in failed]
            if not pairs:
                break
            middles = {a.s: self.between(a, b, 0.5) for a, b in pairs}
            failed |= {s for s, middle in middles.items() if middle is None}
            samples = _merged(samples, middles.values())
        return samples


def neighbours(samples: list[Sample], here: Sample, distance: float) -> tuple[Sample, Sample]:
    """The nearest samples that lie at least this far before and after a point, or the ends."""
    before = next((a for a in samples[::-1] if a.s < here.s - distance), samples[0])
    after = next((a for a in samples if a.s > here.s + distance), samples[-1])
    return before, after


def signs(values: Array, noise: Array) -> Array:
    """The sign of each value, or 0 if it is lost in its noise."""
    return np.sign(values) * (np.abs(values) > noise)


def _merged(samples: list[Sample], extra: Iterable[Sample | None]) -> list[Sample]:
    by_length = {sample.s: sample for sample in (*extra, *samples) if sample is not None}
    return [by_length[s] for s in sorted(by_length)]


def _doubtful(samples: list[Sample]) -> NDArray[np.intp]:
    """The intervals in which a test changes fast, or beside which one dips or bends.

    Interval i runs from sample i to the next. Here and below, each test has a column.
    """
    values = np.arctan([sample.values for sample in samples])
    noise = np.array([sample.noise for sample in samples])
    widths = np.diff([sample.s for sample in samples])[:, None]
    fast = np.abs(np.diff(values, axis=0)) > _FAST + noise[1:] + noise[:-1]
    doubtful = fast & (widths > _SHORT)
    suspect = _dips(values, widths, noise) | _bends(values, widths, noise)
    before, after = widths[:-1], widths[1:]
    doubtful[:-1] |= suspect & (before > after / _FAR_SHORTER)
    doubtful[1:] |= suspect & (after > before / _FAR_SHORTER)
    shortest = _SHORTEST if np.sum(widths < _SHORT) < _MOST_SHORT else _SHORT
    return np.flatnonzero((doubtful & (widths > shortest)).any(axis=1))


def _dips(values: Array, widths: Array, noise: Array) -> NDArray[np.bool_]:
    """The inner samples that are local minima in size, and from which zero is within reach.

    A convex function lies above the continuation of each neighbouring chord, which bounds the
    depth of a dip. The bound is doubled, since convexity is only assumed.
    """
    before, here, after = values[:-2], values[1:-1], values[2:]
    sign, height = np.sign(before + after), np.abs(here)
    fall, rise = sign * before - height, sign * after - height
    lowest = (np.minimum(fall, rise) >= 0) & (sign * here > noise[1:-1])
    ratio = widths[1:] / widths[:-1]
    depth = np.maximum(fall * ratio, rise / ratio)
    return lowest & (height < 2 * depth)


def _bends(values: Array, widths: Array, noise: Array) -> NDArray[np.bool_]:
    """The inner samples beside a change of sign at which the slope changes by half or more."""
    sign = signs(values, noise)
    crosses = (sign[:-1] != sign[1:]) & (widths > _SHORT)
    slopes = np.diff(values, axis=0) / widths
    before, after = slopes[:-1], slopes[1:]
    bent = np.abs(before - after) > np.maximum(np.abs(before), np.abs(after)) / 2
    return bent & (crosses[:-1] | crosses[1:]) & (sign[1:-1] != 0)
