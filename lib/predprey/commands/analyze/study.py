"""What the command computes for every request. The report adds to it in its ``sections``."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from predprey.analysis import (
    Bifurcation,
    Bifurcations,
    FixedPoint,
    FixedPoints,
    bifurcations,
    fixed_points,
)
from predprey.commands.analyze.controls import Control, control_ranges
from predprey.commands.analyze.populations import Sink, feasible, rank, sinks
from predprey.commands.analyze.request import Range
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation import Attractor, Chart, attractor, chart, lyapunov_spectrum
from predprey.simulation.state_space import roles
from predprey.simulation.tolerances import LONGEST_PERIOD

if TYPE_CHECKING:
    from predprey.derivation import Theory

TRANSIENT, STEPS = 10_000, 100_000
SWEEP_VALUES, REGIME_VALUES = 1000, 201
CHART_CELLS = (400, 300)


@dataclass(frozen=True)
class Study:
    """The results at the model's parameters, along the first of ``ranges`` and over both.

    ``exponents`` is None if the orbit from the start escapes.
    """

    model: Model
    ranges: list[Range]
    points: FixedPoints
    bifurcations: Bifurcations | None
    attractor: Attractor
    exponents: Array | None
    controls: list[Control]
    chart: Chart | None

    def varied(self, model: Model) -> dict[str, float]:
        """The value that ``model`` gives to the parameter of the first range, if there is one."""
        return {name: model.parameters[name] for name, _, _ in self.ranges[:1]}

    @property
    def feasible_points(self) -> list[FixedPoint]:
        """The feasible fixed points, interior ones first."""
        kept = [point for point in self.points if feasible(self.model, point.state)]
        return sorted(kept, key=lambda point: rank(self.model, point.state))

    @cached_property
    def theory(self) -> "Theory":
        """What holds for all parameters. It is derived, and its prover loaded, only on demand."""
        from predprey.derivation import theory

        return theory(self.model, vary=self.ranges[0].name if self.ranges else None)

    @cached_property
    def sinks(self) -> list[Sink]:
        """The stretches of the first range on which a feasible fixed point is a sink."""
        return [] if self.bifurcations is None else sinks(self.model, self.bifurcations)

    @cached_property
    def losses(self) -> list[Bifurcation]:
        """The bifurcations that cost a feasible sink its stability, interior ones first."""
        ends = [end.bifurcation for sink in self.sinks for end in (sink.low, sink.high) if end.lost]
        return [b for b in self._feasible_bifurcations if b in ends]

    @cached_property
    def reported(self) -> list[Bifurcation]:
        """The feasible bifurcations, led by the ``losses``."""
        return sorted(self._feasible_bifurcations, key=lambda b: b not in self.losses)

    @property
    def _feasible_bifurcations(self) -> list[Bifurcation]:
        kept = [b for b in self.bifurcations or () if feasible(self.model, b)]
        return sorted(kept, key=lambda b: rank(self.model, b))

    @property
    def feasible_controls(self) -> list[Control]:
        """The controls of feasible points, led by an interior one that every control can hold."""
        kept = [c for c in self.controls if feasible(self.model, c.state)]
        return sorted(kept, key=lambda c: (rank(self.model, c.state), not c.hybrid))


def carry_out(model: Model, ranges: list[Range]) -> Study:
    """Analyse ``model``: no range gives no bifurcations, and two give a chart too."""
    points = fixed_points(model)
    found = bifurcations(model, *ranges[0]) if ranges else None
    fate = attractor(model, TRANSIENT, STEPS)
    if fate.kind == "periodic" and fate.period is None:
        fate = attractor(model, fate.transient, STEPS, max_period=LONGEST_PERIOD)
    exponents = None if fate.kind == "escaped" else _exponents(model, fate)
    plane = None
    if len(ranges) == 2:
        x, y = (
            (name, np.linspace(lo, hi, cells))
            for (name, lo, hi), cells in zip(ranges, thinned(model, CHART_CELLS), strict=True)
        )
        plane = chart(model, x, y)
    controls = control_ranges(model, points, ranges, found)
    return Study(model, ranges, points, found, fate, exponents, controls, plane)


def thinned(model: Model, cells: tuple[int, int]) -> tuple[int, int]:
    """The cells of a plane, fewer under forcing.

    There a torus takes some 40 runs to tell from a slow approach, and a long period lengthens each.
    """
    step = max(3, math.ceil(math.sqrt(model.period / 16))) if model.forcing else 1
    return max(cells[0] // step, 1), max(cells[1] // step, 1)


def _exponents(model: Model, fate: Attractor) -> Array:
    """The spectrum of the attractor. A clock's zero counts only if the orbit never repeats."""
    if fate.kind == "fixed point" and not roles(model.clocked).clock.any():
        jacobian = model.jacobian(fate.state)
        if np.isfinite(jacobian).all():
            with np.errstate(divide="ignore"):
                return -np.sort(-np.log(np.abs(np.linalg.eigvals(jacobian))))
    exponents = lyapunov_spectrum(model, fate.transient, STEPS).exponents
    if fate.kind == "quasi-periodic":
        return -np.sort(-exponents)
    return exponents[: np.count_nonzero(~roles(model).clock)]
