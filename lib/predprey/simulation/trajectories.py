"""Orbits: x(t + 1) = F(x(t)), from one start or from many.

Rounding can mislead in two ways, and the orbit is then repeated. If a population underflows to
zero, it is repeated in *wide* numbers, whose exponent cannot underflow. If it lands exactly on an
unstable fixed point or cycle, a *repeller*, it may be *nudged* by a few rounding errors at each
step. :func:`orbit` never nudges, but diagrams, exponents and attractors do.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from predprey import markup
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._checks import check_memory, start_values, whole
from predprey.simulation._long_run.recording import escape_steps, record
from predprey.simulation._results import States
from predprey.simulation.state_space import Mask, full_turns, roles


@dataclass(frozen=True, eq=False, repr=False)
class Orbit(States):
    """The states of one orbit, a row for each step.

    It acts like the array ``states``: it has a length and rows, and numpy accepts it. So
    ``orbit[-1]`` is the last state, and ``orbit["x"]`` is the series of one variable.

    Attributes
    ----------
    states : array
        ``states[t]`` is the state after ``transient + t`` steps, and NaN from an escape on.
    variables : tuple of str
        The names of the columns.
    escaped : bool
        Whether a coordinate has overflowed or become undefined.
    escape_step : int or None
        The first step without a finite state, counted from the start.
    transient : int
        The steps before the first row.
    turns : array or None
        The m of each variable that is taken modulo m, infinity for a counter such as ``n + 1``,
        and 0 for the others.
    start : array or None
        The state before the transient.
    model : Model or None
        The map that was iterated. A Caputo orbit has none of these last three.
    """

    escaped: bool
    escape_step: int | None
    transient: int = 0
    turns: Array | None = None
    start: Array | None = None
    model: Model | None = None

    _lead = "An orbit of"

    def _summary(self) -> str:
        end = f"ending at {markup.number(self.states[-1])}"
        fate = f"escaping at step {self.escape_step}" if self.escaped else end
        return f"{self.transient + len(self) - 1} steps, {fate}"


@dataclass(frozen=True, eq=False, repr=False)
class Orbits(States):
    """The states of several orbits. It is indexed as an :class:`Orbit` is, with a further axis.

    Attributes
    ----------
    states : array
        ``states[k, t]`` is the state of orbit k after ``transient + t`` steps.
    variables : tuple of str
        The names along the last axis.
    escaped : array of bool
        Whether each orbit has escaped.
    escape_step : array of int
        The step at which it did, counted from the start, or -1.
    transient : int
        The steps before the first state.
    """

    escaped: Mask
    escape_step: NDArray[np.int64]
    transient: int = 0

    def _summary(self) -> str:
        steps = self.transient + self.states.shape[1] - 1
        return f"{len(self)} orbits of {steps} steps, of which {self.escaped.sum()} escape"


def orbit(model: Model, steps: int, transient: int = 0, start: ArrayLike | None = None) -> Orbit:
    """x(t + 1) = F(x(t)): the state after a transient, and the steps that follow.

    An orbit has *escaped* once a coordinate overflows or is undefined, as after a division by zero
    or the root of a negative number. A negative population is a number like any other.

    A coordinate below 2.2e-308 in size soon shows as zero. If it would grow again from there, the
    orbit is repeated in arithmetic that cannot underflow, so that it does.

    Parameters
    ----------
    model : Model
        The map. A forced model is followed step by step, from the time 0.
    steps : int
        The steps that are kept.
    transient : int
        The steps that are taken first, and dropped.
    start : array_like, optional
        The first state. By default it is the model's.

    Returns
    -------
    Orbit
        ``steps + 1`` states.

    Examples
    --------
    >>> doubling = Model.loads('map.x = "2*x"\\nstart.x = 1')
    >>> orbit(doubling, steps=3, transient=1)["x"]
    array([ 2.,  4.,  8., 16.])
    >>> orbit(doubling, steps=2000)
    <Orbit: 2000 steps, escaping at step 1024>
    """
    start = model.state(start)
    one = orbits(model, [start], steps, transient)
    step = int(one.escape_step[0]) if one.escaped[0] else None
    turns = np.where(roles(model).counter, np.inf, full_turns(model))
    return Orbit(
        one[0], model.variables, step is not None, step, one.transient, turns, start, model
    )


def orbits(
    model: Model, starts: ArrayLike, steps: int, transient: int = 0, *, threads: int | None = None
) -> Orbits:
    """The :func:`orbit` from each of many starts, computed side by side.

    Parameters
    ----------
    model : Model
        The map.
    starts : array_like
        A row for each orbit.
    steps, transient : int
        The steps that are kept, and those that are dropped before them.
    threads : int, optional
        By default ``PREDPREY_THREADS``, or one for each core. The result does not depend on it.

    Returns
    -------
    Orbits
        ``steps + 1`` states of each. A result above 4 GiB is refused.

    Examples
    --------
    >>> squaring = Model.loads('map.x = "x^2"\\nstart.x = 1')
    >>> orbits(squaring, [0.5, 1, 2], steps=20).escape_step
    array([-1, -1, 10])
    """
    steps, transient = whole("steps", steps), whole("transient", transient)
    varied = start_values(model, starts)
    size = sum(values.nbytes for values in varied.values()) * (steps + 1)
    check_memory(size, "the orbits", "move steps into the transient")
    states, escaped, wide = record(model, varied, transient, steps + 1, threads)
    escape_step = escape_steps(model, varied, escaped, wide, threads)
    return Orbits(states, model.variables, escaped, escape_step, transient)


def nudged_orbit(model: Model, steps: int, transient: int = 0, every: int = 1) -> Orbit:
    """The :func:`orbit`, nudged if it lands on a repeller.

    Each of its steps, and of its transient, is ``every`` steps of the model.
    """
    plain = orbit(model, steps, transient)
    if plain.escaped and every == 1:
        return plain
    states = record(model, {}, transient * every, steps + 1, nudge=True, every=every)[0]
    return replace(plain, states=states[0])
