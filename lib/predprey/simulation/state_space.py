"""The state space: which variables are populations, which are angles and which are clocks."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from predprey.model import Model
from predprey.model.numeric import Array, Expressions
from predprey.simulation._equations import counts_steps, turn_of, value_at

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Roles:
    """What the form of its equation says about each variable.

    A *clock* advances by a fixed amount whatever the others do, and a *counter* is a clock that
    never starts again, as ``n + 1`` is. An *angle* is taken modulo some length, its full *turn*.
    Each mask has an entry for each variable, and so has ``turns``, which is 0 except for angles.
    """

    clock: Mask
    counter: Mask
    turns: Expressions
    can_die_out: Mask  # whether tending to zero means extinction
    undefined_at_zero: bool  # whether the map is undefined at the origin, as x/(x + y) is
    stays_zero: Mask  # whether a variable that is zero stays so, as a population does


def roles(model: Model) -> Roles:
    """The roles of a model's variables."""
    own, n = _roles(model.clocked.equations, model.clocked.state_symbols), model.dimension
    if model.forcing is None:
        return own
    by_variable = {name: each for name, each in vars(own).items() if not isinstance(each, bool)}
    # The clocked form of a forced model has the time as a last variable, which is left out.
    return replace(own, **{name: each[:n] for name, each in by_variable.items()})


def full_turns(model: Model) -> Array:
    """The value of each of the ``turns`` of :class:`Roles`."""
    turns = roles(model).turns
    return np.abs(model.evaluate(turns)) if any(turns) else np.zeros(model.dimension)


def wrapped(differences: Array, turns: Array) -> Array:
    """Differences taken the short way round, where ``turns`` is not 0."""
    if not turns.any():
        return differences
    return differences - turns * np.round(differences / np.where(turns > 0, turns, np.inf))


def unwrapped(states: Array, last: Array, turns: Array) -> Array:
    """The states, with each angle measured so that its value in ``last`` reads as one full turn.

    The readings run from 0.88 to 1.88 turns, so an angle that stays near ``last`` does not jump.
    The jump lies at an irrational share of the turn, where no cycle is likely to have a point.
    """
    if not turns.any():
        return states
    middle = (3 - 5**0.5) / 2 * turns
    return np.where(turns > 0, turns + middle + wrapped(states - last - middle, turns), states)


@lru_cache(maxsize=256)
def _roles(equations: Expressions, state: Expressions) -> Roles:
    pairs = list(zip(equations, state, strict=True))
    clock = np.array([f.free_symbols & set(state) == {x} and counts_steps(f, x) for f, x in pairs])
    clock &= ~clock.all()  # there must be something for a clock to drive
    counter = clock & [not (f - x).has(x) for f, x in pairs]
    turns = tuple(turn_of(f, state) for f in equations)
    angle = np.array([turn != 0 for turn in turns])
    can_die_out = ~clock & ~angle
    if (angle & ~clock).any():  # a velocity that an angle drives may stop, but it does not die
        zero = {x: sp.S.Zero for x, dies in zip(state, can_die_out, strict=True) if dies}
        can_die_out &= [value_at(f, zero) == 0 for f in equations]
    F, origin = sp.Tuple(*equations), dict.fromkeys(state, sp.S.Zero)
    divisors = [power.base for power in F.atoms(sp.Pow) if not power.exp.is_positive]
    under_logs = [logarithm.args[0] for logarithm in F.atoms(sp.log)]
    undefined = any(value_at(term, origin) in (0, sp.nan) for term in divisors + under_logs)
    stays_zero = [value_at(f, {x: sp.S.Zero}) == 0 for x, f in zip(state, equations, strict=True)]
    return Roles(clock, counter, turns, can_die_out, undefined, np.array(stays_zero))
