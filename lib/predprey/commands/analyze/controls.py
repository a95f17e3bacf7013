"""For each unstable fixed point, the settings of each control that make it a sink."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from predprey.analysis import (
    Bifurcations,
    Branch,
    FixedPoints,
    Triangle,
    closed_loop_radius,
    fixed_point,
    hybrid_bound,
    place_poles,
    stability_triangle,
)
from predprey.analysis.tolerances import EQUAL
from predprey.commands.analyze.populations import feasible, rank, sinks
from predprey.commands.analyze.request import Range
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array

#: The least and the greatest change of the gains that is tried, as a share of them.
_MARGINS = (1e-12, 1e6)
MOST_POINTS = 8
_UNSTABLE = ("saddle", "source")
#: How far past a bifurcation a point is sought, as shares of the range.
_PAST = (0.05, 0.005)


@dataclass(frozen=True)
class Gains:
    """Feedback ``-k . (x - target)`` through one ``input``, a variable's equation or a parameter.

    ``deadbeat`` is the k that makes every multiplier zero. It still stabilises when multiplied by
    any factor between the two ``factors``. In the plane, ``triangle`` holds all stabilising k.
    If ``input`` is None the feedback acts on every equation, and k is a matrix.
    """

    input: str | None
    deadbeat: Array
    factors: tuple[float, float]
    triangle: Triangle | None


@dataclass(frozen=True)
class Control:
    """The controls of the fixed point ``state`` of ``model``.

    Hybrid control works for weights between 0 and ``hybrid``. ``ogy`` is None if no single
    parameter can move every multiplier.
    """

    model: Model
    state: Array
    hybrid: float
    feedback: Gains
    ogy: Gains | None


def control_ranges(
    model: Model, points: FixedPoints, ranges: Sequence[Range], found: Bifurcations | None
) -> list[Control]:
    """The controls at the model's own points, and where a stable branch has become unstable.

    Positive points come first and negative ones last. If hybrid control holds none of the
    leading sink's location, a point a little past that sink's end is added. OGY control acts
    through the first parameter that will do, the varied ones being tried first.
    """
    targets = [(model, point.state) for point in points if point.type in _UNSTABLE]
    if found is not None:
        targets += _lost_sinks(model, ranges[0], found.branches)
    targets.sort(key=lambda target: (np.sum(target[1] < 0), np.sum(target[1] == 0)))
    inputs = list(dict.fromkeys([*(each.name for each in ranges), *model.parameters]))
    controls = [_control(at, state, inputs) for at, state in targets[:MOST_POINTS]]
    held = [rank(model, c.state) for c in controls if c.hybrid and feasible(model, c.state)]
    if found is not None:
        for at, state in islice(_just_lost(model, ranges[0], found), 1):
            if all(rank(model, state) < other for other in held):
                controls.append(_control(at, state, inputs))
    return controls


def _just_lost(model: Model, along: Range, found: Bifurcations) -> Iterator[tuple[Model, Array]]:
    """Feasible unstable points, a little past a flip or Neimark-Sacker point that ends a sink."""
    name, lo, hi = along
    for sink, share in product(sinks(model, found), _PAST):
        for end, side in ((sink.high, 1), (sink.low, -1)):
            step = share * (hi - lo)
            value = round(end.value + side * step, 1 - math.floor(math.log10(step)))
            b = end.bifurcation
            if b and b.kind in ("flip", "neimark-sacker") and lo <= value <= hi:
                at = model.with_parameters(**{name: value})
                with suppress(InputError):
                    point = fixed_point(at, b.state)
                    x = point.state
                    same = rank(model, x) == rank(model, b) and feasible(model, x)
                    if same and point.type in _UNSTABLE and hybrid_bound(at, x):
                        yield at, x


def _lost_sinks(
    model: Model, along: Range, branches: Iterable[Branch]
) -> Iterator[tuple[Model, Array]]:
    """The unstable fixed points, at either end of the range, of branches that are stable within."""
    for branch in branches:
        for end in (0, -1):
            value, state = branch.values[end], branch.states[end]
            elsewhere = value in (along.lo, along.hi) and value != model.parameters[along.name]
            if elsewhere and branch.types[end] in _UNSTABLE and branch.stable.any():
                at = model.with_parameters(**{along.name: value})
                with suppress(InputError):  # This makes a coordinate that is all but zero exact.
                    state = fixed_point(at, state).state
                yield at, state


def _control(model: Model, state: Array, parameters: Sequence[str]) -> Control:
    def effect(name: str) -> Array:
        # A step size does not move a fixed point, but rounding leaves its effect short of zero.
        b = model.parameter_derivative(name, state)
        return np.where(np.abs(b * (model.parameters[name] or 1)) <= EQUAL * np.abs(state), 0, b)

    A = model.jacobian(state)
    feedback = _gains(A, zip(model.variables, np.eye(model.dimension), strict=True))
    if feedback is None:
        # With k = s A, the Jacobian becomes (1 - s) A.
        margin = 1 / np.abs(np.linalg.eigvals(A)).max()
        feedback = Gains(None, A, (1 - margin, 1 + margin), None)
    ogy = _gains(A, ((name, effect(name)) for name in parameters))
    return Control(model, state, hybrid_bound(model, state), feedback, ogy)


def _gains(A: Array, inputs: Iterable[tuple[str, Array]]) -> Gains | None:
    """The gains for the first input vector that can move every multiplier."""
    for name, b in inputs:
        try:
            k = place_poles(A, b, np.zeros(len(A)))
        except InputError:
            continue
        if closed_loop_radius(A, b, k) < 1:
            factors = (1 - _margin(A, b, k, -1), 1 + _margin(A, b, k, 1))
            return Gains(name, k + 0.0, factors, stability_triangle(A, b) if len(A) == 2 else None)
    return None


def _margin(A: Array, b: Array, k: Array, side: int) -> float:
    """The least d for which the gains ``(1 + side d) k`` fail, on ever finer grids."""
    grid = np.append(0, np.geomspace(*_MARGINS, 400))
    for _ in range(8):  # Each round gains a factor of 29, so the last gives some eleven digits.
        fails = closed_loop_radius(A, b, np.outer(1 + side * grid, k)) >= 1
        fails[0], fails[-1] = False, True
        first = fails.argmax()
        grid = np.linspace(grid[first - 1], grid[first], 30)
    return float(grid[0])
