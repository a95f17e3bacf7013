"""Solutions of the fixed-point equations by Newton's method from many seeded starts."""

from functools import lru_cache
from itertools import combinations, islice
from typing import Any

import numpy as np

from predprey.analysis._solvers.system import Sheet, System, nudged
from predprey.analysis.tolerances import EQUAL, INFINITE, LAST_DIGITS, OUTLYING, ROUNDING, SMALL
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.newton import newton, row_sizes

#: However many sheets or faces share the starts, each has at least this many.
FEWEST_STARTS = 12
_MOST_FACES = 256
# How many steps the start takes to settle, and how many of the last are averaged.
_SETTLING, _AVERAGED = 100, 24
# The chance that a variable is negative is one of these, so half the starts are populations.
_NEGATIVE = (0, 0, 0.5, 1)
# How many mixtures are tried for each solution of the first round.
_MIXTURES = 8
# A step in a variable is measured by its own size, plus this share of its typical size.
_LEAST_UNIT = 0.1
# A slope below this has underflowed, or soon will, if a variable is beyond the second size.
_UNDERFLOW, _LARGE = 1e-200, 10
# In scaled units, how far along a null vector a second solution is sought.
_STEP_ASIDE = 0.03
# One that ends between these distances has neither slid back to the first nor leapt to another.
_NEAREST, _FARTHEST = 2 / 3 * _STEP_ASIDE, 5 / 3 * _STEP_ASIDE
# The most Newton steps from a start that may be many decades off, and from a close guess.
_ITERATIONS, _CLOSE_ITERATIONS = 60, 12
# A continuum is reached in this many steps. The way back to a multiple root would take more.
_CONTINUUM_ITERATIONS = 15


def scatter(system: System, count: int, rng: np.random.Generator) -> Array:
    """Starting states, one to a row: the model's own, then others of many sizes and both signs."""
    shape = (count, system.n)
    # A state is the typical one times powers of ten: one common to its variables, one for each.
    common = rng.uniform(-1, 1, (count, 1)) * rng.choice([1, 2, 6], (count, 1))
    own = rng.uniform(-1, 1, shape) * rng.choice([0.3, 1, 3], (count, 1))
    negative = rng.random(shape) < rng.choice(_NEGATIVE, (count, 1))
    states = np.where(negative, -1, 1) * system.typical * 10 ** (common + own)
    states[0] = system.model.start
    if system.model.forcing:
        states[1:3] = _settled(system.model)[: count - 1]
    return states


@lru_cache(maxsize=8)
def _settled(model: Model) -> Array:
    """Where the orbit ends, and the middle of its last states. The start stands in for an escape.

    A map over many steps is so far from linear that few other starts may reach its fixed point.
    """
    orbit = [model.start]
    for _ in range(_SETTLING):
        orbit.append(model.step(orbit[-1]))
    with np.errstate(all="ignore"):
        seeds = np.array([orbit[-1], np.mean(orbit[-_AVERAGED:], axis=0)])
    return np.where(np.isfinite(seeds), seeds, model.start)


def search(
    system: System, sheets: list[Sheet], value: float, count: int, rng: np.random.Generator
) -> list[Array]:
    """For each sheet, the solutions at p = ``value`` reached from ``count`` starts, with repeats.

    Weakly coupled variables take their values in all combinations, so a second round starts from
    mixtures of the coordinates found in the first.
    """

    def from_states(states: list[Array]) -> list[Array]:
        """The solutions from a block of states for each sheet. All are iterated together."""
        sizes = [len(block) for block in states]
        own = [sheet for sheet, size in zip(sheets, sizes, strict=True) for _ in range(size)]
        ends = solve(system, own, _with_parameter(np.vstack(states), value))
        return [_reached(block) for block in np.split(ends, np.cumsum(sizes)[:-1])]

    def mixtures(found: Array) -> Array:
        # Rounding to single precision merges the copies of a solution.
        states = np.unique(found[:, :-1].astype(np.float32), axis=0).astype(float)
        copies = _MIXTURES if len(states) > 2 else 0
        return rng.permuted(np.tile(states, (copies, 1)), axis=0)[:count]

    first = from_states([scatter(system, count, rng) for _ in sheets])
    mixed = [mixtures(found) for found in first]
    if system.n == 1 or not any(map(len, mixed)):
        return first
    return [np.vstack(pair) for pair in zip(first, from_states(mixed), strict=True)]


def search_faces(system: System, value: float, count: int, rng: np.random.Generator) -> Array:
    """The solutions on the faces that Newton's method cannot reach from inside, with repeats.

    Those are the faces, invariant or not, at which the equations or their slopes end, as P^0.8
    does at P = 0. Each is searched with its absent variables held at zero.
    """
    n = system.n
    faces = (absent for k in range(1, n + 1) for absent in combinations(range(n), k))
    present = np.array([~np.isin(range(n), absent) for absent in islice(faces, _MOST_FACES)])

    def is_smooth(edge: float) -> Any:
        states = np.where(present, 1, edge) * system.typical
        slopes = system.rows_at(_with_parameter(states, value).T)[1]
        return np.isfinite(slopes[:n, :n]).all(axis=(0, 1))

    present = present[~(is_smooth(0) & is_smooth(-EQUAL))]
    if not len(present):
        return np.empty((0, n + 1))
    present = np.repeat(present, max(count // len(present), FEWEST_STARTS), axis=0)
    states = np.where(present, scatter(system, len(present), rng), 0)
    sheets = [system.whole] * len(states)
    return _reached(solve(system, sheets, _with_parameter(states, value), keep_zeros=True))


def solve(
    system: System,
    sheets: list[Sheet],
    starts: Array,
    freedom: float = 0,
    iterations: int = _ITERATIONS,
    keep_zeros: bool = False,
) -> Array:
    """The solution on its sheet that each row of ``starts`` leads to, or NaN if there is none.

    The parameter moves too if ``freedom``, its natural length, is not zero. The variables that are
    zero on a sheet do not move, nor with ``keep_zeros`` do any that start at zero.
    """
    rows, free = np.array(sheets), np.ones(starts.shape, dtype=bool)
    if keep_zeros:
        free[:, :-1] = starts[:, :-1] != 0
    for sheet in set(sheets):
        free[np.ix_((rows == sheet).all(axis=1), system.pinned(sheet))] = False

    def linearise(u: Array, active: Any) -> tuple[Array, Array, Array]:
        values, slopes = system.rows_at(u.T)
        sizes = np.abs(u[:, :-1])
        units = np.column_stack([sizes + _LEAST_UNIT * system.typical, np.full(len(u), freedom)])
        # A start that has gone well beyond the infinite is left where it is.
        bounded = (sizes < OUTLYING * INFINITE * system.typical).all(axis=1, keepdims=True)
        own = (rows[active], np.arange(len(u))[:, None])  # Each start takes the rows of its sheet.
        return values[own], slopes.transpose(0, 2, 1)[own], units * free[active] * bounded

    u, _ = newton(linearise, np.where(free, starts, 0), iterations)
    own = (rows, np.arange(len(u))[:, None])
    with np.errstate(all="ignore"):
        solved = (system.errors(u.T)[own] <= 1).all(axis=1)
        slopes = np.abs(system.rows_at(u.T)[1]).sum(axis=1)[own]
    # A term that has underflowed is zero, with a zero slope, at a point that solves nothing.
    flat = ((slopes < _UNDERFLOW) & (rows != system.n)).any(axis=1)
    underflowed = flat & (np.abs(u[:, :-1]) > _LARGE).any(axis=1)
    return np.where((solved & ~underflowed)[:, None], u, np.nan)


def from_guess(system: System, guess: Array) -> Array:
    """The solution u that a state leads to, or NaN. Full steps are tried before damped ones."""

    def linearise(x: Array, _: object) -> tuple[Array, Array, Array]:
        values, slopes = system.rows_at(np.append(x, 0))
        return values[: system.n], slopes[: system.n, :-1], np.abs(x) + SMALL * system.typical

    x, last = newton(linearise, guess, _CLOSE_ITERATIONS, longest=1, close=True)
    if last <= LAST_DIGITS:
        return system.snapped(np.append(x, 0))
    u = np.append(guess, 0)
    return system.snapped(u if system.solved(u) else solve(system, [system.whole], u[None])[0])


def regular(system: System, sheet: Sheet, u: Array) -> bool:
    """Whether the sheet's Jacobian in the state has full rank at u."""
    return _null_vector(system, sheet, u) is None


def isolated(system: System, sheet: Sheet, u: Array) -> bool:
    """Whether a solution stands alone: no other is found a short way along a null vector."""
    direction = _null_vector(system, sheet, u)
    if direction is None:
        return True
    scale = np.abs(u[:-1]) + system.typical
    starts = u + np.outer([_STEP_ASIDE, -_STEP_ASIDE], np.append(direction * scale, 0))
    ends = solve(system, [sheet] * 2, starts, iterations=_CONTINUUM_ITERATIONS)
    distances = np.linalg.norm((ends - u)[:, :-1] / scale, axis=1)
    return not np.any((distances > _NEAREST) & (distances < _FARTHEST))


def _null_vector(system: System, sheet: Sheet, u: Array) -> Array | None:
    equations, scale = system.equations(sheet), np.abs(u[:-1]) + system.typical
    jacobian, other = (equations(v)[1][:, :-1] * scale for v in (u, nudged(u)))
    if not np.isfinite(jacobian).all():
        return None
    # A row that is only rounding must be zero, or it would be scaled up to look like any other.
    jacobian[row_sizes(jacobian) < ROUNDING / LAST_DIGITS * row_sizes(other - jacobian)] = 0
    _, singular, basis = np.linalg.svd(jacobian / row_sizes(jacobian)[:, None])
    return basis[-1] if singular[-1] < EQUAL else None


def _with_parameter(states: Array, value: float) -> Array:
    return np.column_stack([states, np.full(len(states), value)])


def _reached(ends: Array) -> Array:
    return ends[~np.isnan(ends[:, 0])]
