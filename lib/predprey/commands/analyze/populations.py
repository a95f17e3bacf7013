"""Which states have a meaning, and where a fixed point that has one is a sink."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from predprey.analysis import Bifurcation, Bifurcations, Branch
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation import Attractor

#: The places of a fixed point, in the order in which they are reported.
LOCATIONS = ("interior", "boundary", "trivial", None)
# As fractions of a variable's start: rounding, and the accuracy to which a branch point is located.
_ROUNDING, _LOCATED = 1e-12, 1e-6


def sizes(model: Model) -> Array:
    """The usual size of each variable, judged from the start."""
    size = np.abs(model.start)
    return np.where(size > 0, size, size.max() or 1.0)


def feasible(model: Model, states: ArrayLike | Bifurcation) -> Any:
    """Whether a state, or each of several, has no negative population."""
    return ~(_signs(model, states) < 0).any(axis=-1) | (not model.nonnegative)


def living(model: Model, fate: Attractor, states: Any) -> Array:
    """States on an attractor, with exact zeros for what is extinct there."""
    return np.where(np.isin(model.variables, fate.extinct), 0, states)


def stretches(mask: ArrayLike) -> list[list[int]]:
    """For each run of true entries, the first position in it and the first after it."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()


def location(model: Model, state: ArrayLike | Bifurcation) -> str | None:
    """Whether all, some or none of the populations are present. None if that has no meaning."""
    if not (model.nonnegative and feasible(model, state)):
        return None
    present = _signs(model, state) > 0
    return "interior" if present.all() else "boundary" if present.any() else "trivial"


def rank(model: Model, state: ArrayLike | Bifurcation) -> int:
    """A key that sorts interior points first."""
    return LOCATIONS.index(location(model, state))


def _signs(model: Model, states: ArrayLike | Bifurcation) -> Array:
    tolerance = _ROUNDING
    if isinstance(states, Bifurcation):
        tolerance = _LOCATED if states.kind == "branch-point" else _ROUNDING
        states = states.state
    return np.where(np.abs(states) <= tolerance * sizes(model), 0, np.sign(states))


@dataclass(frozen=True)
class End:
    """Where a sink ends: at a ``bifurcation``, or else at the last ``value`` that was sampled.

    ``lost`` is false if the branch is a sink again just beyond.
    """

    value: float
    bifurcation: Bifurcation | None
    lost: bool


@dataclass(frozen=True)
class Sink:
    """A stretch of a branch on which the fixed point is feasible and a sink."""

    location: str | None
    low: End
    high: End


def sinks(model: Model, found: Bifurcations) -> list[Sink]:
    """Every such stretch, those of interior points first."""
    every = [sink for branch in found.branches for sink in _sinks(model, branch, found)]
    return sorted(every, key=lambda sink: (LOCATIONS.index(sink.location), sink.low.value))


def _sinks(model: Model, branch: Branch, found: Bifurcations) -> Iterator[Sink]:
    values, states, last = branch.values, branch.states, len(branch.values) - 1
    samples = np.column_stack([values, states])
    scale = np.append(np.ptp(values), sizes(model)) + np.abs(samples)

    def end(k: int, step: int) -> End:
        """The end at sample k, where ``step`` leads out. A bifurcation may be at either side."""
        beside = np.clip([k + step, k], 0, last)
        lost = not (0 <= k + 2 * step <= last and branch.stable[k + 2 * step])
        for j in beside:
            gaps = [np.abs(np.append(b.value, b.state) - samples[j]) / scale[j] for b in found]
            if gaps and (misses := np.max(gaps, axis=1)).min() < _LOCATED:
                nearest = found[int(misses.argmin())]
                return End(nearest.value, nearest, lost)
        critical = branch.types[beside[0]] == "non-hyperbolic"
        return End(float(values[beside[0] if critical else k]), None, lost)

    for first, after in stretches(branch.stable & feasible(model, states)):
        low, high = sorted([end(first, -1), end(after - 1, 1)], key=lambda each: each.value)
        if low.value < high.value:
            yield Sink(location(model, states[(first + after) // 2]), low, high)
