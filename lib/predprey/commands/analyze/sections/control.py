"""The settings of each control, and each at work on an orbit.

Arrival is not left to ``measure_control``, whose one radius needs variables of like scales.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from predprey import plots
from predprey.analysis import hybrid_control, ogy_control, state_feedback
from predprey.analysis.tolerances import NOISE
from predprey.commands.analyze import tables
from predprey.commands.analyze.controls import MOST_POINTS, Control, Gains
from predprey.commands.analyze.document import (
    Block,
    Figure,
    Heading,
    Record,
    Table,
    maths,
    numbers,
    reference,
)
from predprey.commands.analyze.figures import finish, panel
from predprey.commands.analyze.phrases import at_values, point_name
from predprey.commands.analyze.populations import feasible, location, sizes
from predprey.commands.analyze.records import by_name
from predprey.commands.analyze.sections.symbols import unused
from predprey.commands.analyze.study import Study
from predprey.english import spelled
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.plots import PALETTE
from predprey.simulation import Orbit

_STEPS, _FEWEST_STEPS = 3000, 100
#: Starts are tried at these fractions of the way from the fixed point to the model's start.
_FRACTIONS = np.array([1, 0.3, 0.1, 1e-2, 1e-3, 1e-4])
#: An orbit has arrived once it stays this close, as a fraction of each variable's size.
_ARRIVED = 1e-6
#: Likewise, a start that is nearer than the first would show nothing, and is moved to the second.
_TOO_NEAR, _APART = 1e-3, 0.1
#: The orbit without control is drawn up to this many times the other, which it would flatten.
_RUNAWAY = 5


def ranges(study: Study) -> Iterator[Block]:
    """What stabilises each unstable fixed point."""
    model, controls = study.model, study.feasible_controls
    rows = []
    for c in controls:
        place = [*map(numbers, study.varied(c.model).values()), numbers(c.state, 5)]
        rows += [[*place, *method] for method in _methods(c)]
    header = [*map(maths, study.varied(model)), "fixed point", "control", "through"]
    note = "There may be further unstable fixed points." * (len(controls) >= MOST_POINTS)
    note = note or tables.left_out(len(study.controls) - len(controls), "fixed point")
    yield Heading("Control")
    if controls:
        w = unused(model, "rho", "omega", "kappa")
        yield (
            rf"Three controls can turn an unstable fixed point $\mathbf{{x}}^*$ of the map $F$ "
            rf"into a sink. Hybrid control with the weight ${w}$ is the map "
            rf"${w} F(\mathbf{{x}}) + (1 - {w})\mathbf{{x}}$. Feedback subtracts "
            r"$\mathbf{k} \cdot (\mathbf{x} - \mathbf{x}^*)$ from one equation, and OGY control "
            r"subtracts it from a parameter. The deadbeat gains $\mathbf{k}$ make every "
            f"multiplier zero. {reference('control')} gives the settings that work; it lists OGY "
            "control only where one parameter can move every multiplier. All three are local, so "
            "the orbit must come near the point."
        )
    title = "Unstable fixed points and the controls that stabilise them"
    yield Table("control", title, [*header, "deadbeat gains", "stable for"], rows, note)
    for c in controls[:1]:
        for method, gains in (("feedback", c.feedback), ("OGY", c.ogy)):
            if gains and gains.triangle and gains.input:
                ax = plots.plot_triangle(gains.triangle, ax=panel())
                caption = (
                    f"The gains with which {method} through {maths(gains.input)} stabilises "
                    f"{numbers(c.state, 5)}, the first point in the table."
                )
                yield finish(model, ax, f"control-{method.lower()}", caption)


def _methods(control: Control) -> Iterator[list[str]]:
    weights = f"weights from 0 to {numbers(control.hybrid)}" if control.hybrid else "no weight"
    yield ["hybrid", "", "", weights]
    for method, gains in (("feedback", control.feedback), ("OGY", control.ogy)):
        if gains and gains.input is None:
            yield [method, "every equation", "the Jacobian", _region(gains)]
        elif gains and gains.input:
            yield [method, maths(gains.input), numbers(gains.deadbeat, 5), _region(gains)]


def _region(gains: Gains) -> str:
    if gains.triangle:
        corners = gains.triangle.vertices
        corners = np.where(np.abs(corners) < NOISE * np.abs(corners).max(axis=0), 0, corners)
        return "gains in the triangle " + ", ".join(numbers(corner, 4) for corner in corners)
    if len(gains.deadbeat) == 1:
        return "gains from {} to {}".format(*map(numbers, np.sort(gains.deadbeat * gains.factors)))
    return "{} to {} times the deadbeat gains".format(*map(numbers, gains.factors))


def at_work(study: Study) -> Iterator[Block]:
    """An orbit under each control, for the first point of the table."""
    records: list[dict[str, Any]] = []
    yield Record("control_trials", records)
    for c in study.feasible_controls[:1]:
        model = c.model
        yield Heading("The controls at work", 2)
        place = at_values(study.varied(model))
        yield (
            f"We apply each control to {point_name(location(study.model, c.state))} "
            f"{numbers(c.state, 5)}{place}. The orbit leaves from the model's start or, if the "
            "control fails from there, from a state nearer the point. It has arrived once it "
            "stays within a millionth of each variable's size."
            + " No weight of hybrid control stabilises this point." * (not c.hybrid)
            + " No single parameter serves for OGY control." * (c.ogy is None)
        )
        unit = "period" if model.forcing else "step"
        for method, title, controlled in _controlled(c):
            states, arrival = _trial(study.model, controlled, c.state)
            good = bool(feasible(study.model, states[: (arrival or 0) + 1]).all())
            start = by_name(model, states[0])
            records.append({"control": method, "start": start, "steps": arrival, "feasible": good})
            text = f"{title}, from {numbers(states[0], 5)}. The orbit (blue) "
            text += "arrives after " if arrival else "needs over "
            text += spelled(arrival or len(states) // 2, unit)
            text += "." if good else ", but a population is negative on the way."
            yield _figure(c, states, arrival, method, f"{text} Grey is the orbit without control.")


def _controlled(c: Control) -> Iterator[tuple[str, str, Model]]:
    """Each control's name, its setting in words, and the map under it."""
    if c.hybrid:
        weight = float(f"{c.hybrid / 2:.2g}")
        title = f"Hybrid control with the weight {numbers(weight)}"
        yield "hybrid", title, hybrid_control(c.model, weight)
    on = c.feedback.input
    title = f"Deadbeat feedback on {maths(on) if on else 'every equation'}"
    yield "feedback", title, state_feedback(c.model, c.state, c.feedback.deadbeat, on=on)
    if c.ogy and (name := c.ogy.input):
        title = f"Deadbeat OGY control through {maths(name)}"
        yield "ogy", title, ogy_control(c.model, name, c.state, c.ogy.deadbeat)


def _trial(model: Model, controlled: Model, target: Array) -> tuple[Array, int | None]:
    """The orbit from the farthest start that arrives, feasibly if any does, and its steps."""
    size = np.where(target == 0, sizes(model), np.abs(target))
    offset = model.start - target
    offset = offset if (np.abs(offset) > _TOO_NEAR * size).any() else _APART * size
    steps = max(_STEPS // model.period, _FEWEST_STEPS)
    runs = _iterate(controlled, target + np.outer(_FRACTIONS, offset), steps)
    near = np.all(np.abs(runs - target) <= _ARRIVED * size, axis=-1)
    arrivals = steps + 1 - np.logical_and.accumulate(near[:, ::-1], axis=1).sum(axis=1)
    arrived = [k for k, step in enumerate(arrivals) if 0 < step <= steps // 2]
    if not arrived:
        return runs[np.argmax(np.isfinite(runs[:, -1].sum(axis=1)))], None
    k = min(arrived, key=lambda k: not feasible(model, runs[k, : arrivals[k] + 1]).all())
    return runs[k], int(arrivals[k])


def _iterate(model: Model, starts: Array, steps: int) -> Array:
    """The orbit of each start. These are too short to repay compiling each controlled map."""
    states = [starts.T]
    with np.errstate(all="ignore"):
        for _ in range(steps):
            states.append(model.step(states[-1]))
    return np.transpose(states, (2, 0, 1))


def _figure(c: Control, states: Array, arrival: int | None, method: str, caption: str) -> Figure:
    steps = int(np.clip(1.2 * (arrival or _STEPS), 50, min(400, len(states) - 1)))
    held, free = states[: steps + 1], _iterate(c.model, states[:1], steps)[0]
    reach = _RUNAWAY * max(np.abs(held[np.isfinite(held)]).max(), np.abs(c.model.start).max())
    free = free[np.logical_and.accumulate((np.abs(free) <= reach).all(axis=1))]
    ax, variables = panel(), c.model.variables
    ax.axhline(c.state[0], color=PALETTE["red"], linestyle="--", linewidth=0.7)
    for run, colour in ((free, "#b0b0b0"), (held, PALETTE["blue"])):
        plots.plot_series(Orbit(run, variables, False, None), ax=ax, color=colour)
    if c.model.forcing:
        ax.set_xlabel("periods of the forcing")
    return finish(c.model, ax, f"controlled-{method}", caption)
