"""A batch of orbits of one model, advanced together by a compiled kernel."""

import math
from collections.abc import Callable, Mapping
from copy import copy
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from predprey.model import Model
from predprey.model.machine.compiler import compiled, vector_width
from predprey.model.machine.wide import widened
from predprey.model.numeric import Array, Expressions, numeric
from predprey.model.periodicity import check_period
from predprey.simulation._kernels.source import Source, kernel_source
from predprey.simulation._kernels.step import Job
from predprey.simulation._kernels.tiles import stop_if_cancelled
from predprey.simulation.state_space import Mask, roles

#: The work between two chances to be interrupted, as steps times orbits times characters of code.
_BURST = 1 << 37
#: Fewer orbits than this count as this many in that work, since they are hardly any quicker.
_FEW = 64
#: The share of a variable that a nudge may take off it: eight rounding errors.
_NUDGE = 2.0**-49
#: So many orbits are worth an optimised kernel, which holds their common parameters in registers.
_MANY = 256
#: The floats in a cache line.
_LINE = 8
#: A row longer than this is padded to whole cache lines, which then adds under an eighth to it.
_SHORT_ROW = 8 * _LINE
#: So many bytes of states would only flush the processor's cache, and are written past it.
_STREAMED = 1 << 22
#: Recorded numbers that a search through an orbit holds at once.
_HELD = 1 << 17


@lru_cache(maxsize=256)
def _kernel(optimise: bool, *recipe: Any) -> tuple[Source, Callable[..., None]]:
    source = kernel_source(*recipe)
    return source, compiled(source.text, optimise)


def count_of(varied: Mapping[str, Array]) -> int:
    """The number of orbits: as many as each name has values, or one if nothing is varied."""
    return max(map(len, varied.values()), default=1)


class Lanes:
    """Orbits of one model. Each ``varied`` name, a parameter or a variable, has a value for each.

    A forced model runs in single steps, with its time as a last variable. Rows of the kernel's
    buffer are read and written by name, as arrays ``[rows, count]``.

    Given ``nudged``, the orbits are iterated in wide numbers, and those that it marks are moved
    by a few rounding errors at each step, so that they cannot stay on a repeller.
    """

    def __init__(
        self, model: Model, job: Job, varied: Mapping[str, Array], nudged: Mask | None = None
    ) -> None:
        if model.forcing is not None:
            check_period(model.forcing, model.start, {**model.parameters, **varied})
        history = {lag: varied[name] for lag, name in model.tied.items() if name in varied}
        self.model = model = model.clocked
        self.roles, self.dimension, self.wide = roles(model), model.dimension, nudged is not None
        many = count_of(varied) >= _MANY
        same = tuple(
            model.symbols[name] for name in model.parameters if many and name not in varied
        )
        recipe = model.equations, model.state_symbols, job, self.wide, vector_width(), same
        self._job = job
        self._source, self._kernel = _kernel(many and not self.wide, *recipe)
        self._allocate(count_of(varied))
        # Always full arrays: numpy rounds a power of scalars differently from one of arrays.
        given = {**dict(zip(model.variables, model.start, strict=True)), **model.parameters}
        values = np.empty((len(given), self.count))
        for row, value in zip(values, {**given, **history, **varied}.values(), strict=True):
            row[:] = value
        self.start, self.parameters = values[: self.dimension], values[self.dimension :]
        self._begin()
        if nudged is not None:
            self["nudge"] = np.where(np.outer(~self.roles.clock, nudged), _NUDGE, 0.0)
        if constants := [self.evaluate(terms) for terms in self._source.constants if terms]:
            self["c"] = np.concatenate(constants)

    def _allocate(self, count: int) -> None:
        # An odd number of cache lines to a row, or else the rows would collide in the cache.
        rows = aligned_empty(self._source.rows["c"].stop, _LINE * (-(-count // _LINE) | 1))
        rows.fill(0)
        self.count, self._work = count, rows[:, :count]
        self._place = rows.ctypes.data, rows.shape[1], count

    def __contains__(self, name: str) -> bool:
        return name in self._source.rows

    def __getitem__(self, name: str) -> Array:
        return self._work[self._source.rows[name]].copy()

    def __setitem__(self, name: str, values: Array | float) -> None:
        self._work[self._source.rows[name]] = values

    def only(self, chosen: NDArray[np.intp]) -> "Lanes":
        """A copy of some of the orbits, as they stand."""
        part = copy(self)
        part._allocate(len(chosen))
        part._work[...] = self._work.take(chosen, axis=1)
        part.start, part.parameters = self.start.take(chosen, 1), self.parameters.take(chosen, 1)
        return part

    def restarted(
        self, chosen: NDArray[np.intp] | None = None, starts: Array | None = None
    ) -> "Lanes":
        """A copy of the orbits, or of some, back at their starts or at these new ones."""
        again = self.only(np.arange(self.count) if chosen is None else chosen)
        again.start = again.start if starts is None else starts
        again._begin()
        return again

    def widened(self, chosen: NDArray[np.intp], nudged: Mask, job: Job | None = None) -> "Lanes":
        """Some of the orbits, back at their starts and in wide numbers."""
        values = [*self.start.take(chosen, 1), *self.parameters.take(chosen, 1)]
        varied = dict(zip(self.model.symbols, values, strict=True))
        return Lanes(self.model, job or self._job, varied, nudged)

    def _begin(self) -> None:
        self["x"], self.clock = self.start, 0
        if self.wide:
            self["xm"], self["xe"] = widened(self.start)

    def evaluate(self, terms: Expressions, states: Array | None = None) -> Array:
        """The terms at ``states[..., variable, orbit]``, or at the starts, along a first axis."""
        variables = self.start if states is None else np.moveaxis(states, -2, 0)
        return numeric(terms, tuple(self.model.symbols.values()))([*variables, *self.parameters])

    def turns(self) -> Array:
        """The full turn of each variable that is an angle, and 0 for the others."""
        angles = any(self.roles.turns)
        return np.abs(self.evaluate(self.roles.turns)) if angles else np.zeros(self.start.shape)

    @property
    def piece(self) -> int:
        """How many steps to record at a time, in a search through the orbits."""
        return max(1, _HELD // self.count)

    @property
    def escaped(self) -> NDArray[np.bool_]:
        """Whether each orbit has ever been infinite or undefined."""
        return ~np.all(np.isfinite(self["x"]), axis=0)

    def advance(self, steps: int, out: Array | None = None) -> None:
        """Take ``steps`` steps, writing each new state to ``out[step, variable, orbit]``.

        That may be a slice, along its first and last axes, of one from :func:`aligned_empty`.
        """
        burst = max(1, _BURST // (max(self.count, _FEW) * len(self._source.text)))
        for done in range(0, steps, burst):
            stop_if_cancelled()
            piece = min(burst, steps - done)
            target = (0, 0, False) if out is None else _target(out[done : done + piece])
            self._kernel(*self._place, self.clock, piece, *target)
            self.clock += piece

    def record(self, steps: int, row: str = "x") -> Array:
        """The next states, ``[step, variable, orbit]``, with NaN from an escape on.

        The job "jacobian" has that ``row`` too: the matrix that led to each state.
        """
        rows = self._source.rows
        out = np.empty((steps, rows.get("jacobian", rows["x"]).stop, self.count))
        self.advance(steps, out)
        return out[:, rows[row]]

    def state(self) -> Array:
        """The present states, NaN for the orbits that have escaped."""
        state = self["x"]
        return np.where(np.isfinite(state).all(axis=0), state, np.nan)


def aligned_empty(*shape: int) -> Array:
    """An array that begins on a cache line, as each of its rows does unless they are short."""
    *outer, count = shape
    pitch = count + (-count % _LINE if count > _SHORT_ROW else 0)
    size = math.prod(outer) * pitch
    spare = np.empty(size + _LINE)
    first = -spare.ctypes.data // 8 % _LINE
    return spare[first : first + size].reshape(*outer, pitch)[..., :count]


def _target(out: Array) -> tuple[int, int, bool]:
    """A kernel's arguments ``out``, ``out_pitch`` and ``stream``."""
    place, pitch = out.ctypes.data, out.strides[1]
    return place, pitch // 8, out.nbytes >= _STREAMED and (place | pitch) % (8 * _LINE) == 0
