"""The kernel that advances the orbits of one map: the loops round its step.

Each orbit has one lane of a vector. A step must wait for the last, so the vectors of a block take
turns and keep the processor busy. Lanes never mix, so an orbit does not depend on its neighbours.
"""

import operator
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from predprey.model.machine import ir
from predprey.model.machine.ir import Cell, Value, least, loop, offset, select, to_bits, when
from predprey.model.numeric import Expressions
from predprey.simulation._kernels.step import FLUSH, LAPS, Job, layout, step

#: The orbits in a block: enough to hide the wait, and few enough to stay in the fastest cache.
_BLOCK = 128
#: While recording, the blocks take turns of so many steps: memory is quickest filled row by row.
_TURN = 4


@dataclass(frozen=True)
class Source:
    """A kernel's text, its rows by name, and the terms that fill the last of them, ``c``."""

    text: str
    rows: dict[str, slice]
    constants: tuple[Expressions, Expressions]


def kernel_source(
    equations: Expressions, state: Expressions, job: Job, wide: bool, width: int, same: Expressions
) -> Source:
    """The kernel for one map and job, in vectors of this ``width``. It serves any parameters::

        kernel(work, work_pitch, count, clock, steps, out, out_pitch, stream)

    It advances ``count`` orbits from the step ``clock``. ``work`` has a column for each, and room
    to fill the last vector. If ``out`` has a pitch (the floats from one row to the next), it takes
    each new state. With ``stream`` those bypass the cache, and each row must begin on a cache line.
    The parameters in ``same`` must each have one value for all the orbits.
    """
    rows = layout(len(state), job, wide)
    used, recorded = sum(map(len, rows.values())), rows.get("jacobian", rows["x"]).stop
    with ir.Function(width, "ptr", "i64", "i64", "i64", "i64", "ptr", "i64", "i64") as function:
        work, work_pitch, count, clock, steps, out, out_pitch, stream = function.arguments

        def constant(k: int, term: sp.Expr) -> Value:
            if term.free_symbols <= set(same):
                return ir.load_fixed(offset(work, work_pitch * (used + k)))
            return block.get(used + k)

        turn = select(out_pitch > 0, _TURN, steps)
        for done in loop(steps, stride=turn):
            for first in loop(count, stride=_BLOCK):
                block = _Block(function, work, work_pitch, first, least(first + _BLOCK, count))
                with when(out_pitch == 0):
                    _drop_escaped(block, rows["x"])
                laps = LAPS if "earlier" in rows else ()
                looks = [Cell(select(out_pitch > 0, -1, steps % lap)) for lap in laps]
                for t in loop(least(done + turn, steps), start=done):
                    for k, (lap, look) in enumerate(zip(laps, looks, strict=True)):
                        with when(t == look.get()):
                            earlier = rows["earlier"][k :: len(laps)]
                            _drop_repeating(block, rows["x"], earlier, compare=t >= lap)
                            look.set(t + lap)
                    for _ in block.vectors():
                        old = {name: [block.get(k) for k in each] for name, each in rows.items()}
                        new, terms = step(equations, state, old, constant, clock + t)
                        for name, values in new.items():
                            for k, value in zip(rows[name], values, strict=True):
                                block.set(k, value)
                    with when((clock + t + 1) & (FLUSH - 1) == 0):
                        _flush(block, [*rows["x"], *rows.get("v", ())])
                    with when(out_pitch > 0):
                        place = offset(out, t * recorded * out_pitch)
                        _record(block, rows["x"], recorded, place, out_pitch, stream)
        ir.emit("void", "fence seq_cst")  # or another thread might not see what was streamed
    rows["c"] = range(used, used + sum(map(len, terms)))
    return Source(str(function), {name: slice(k.start, k.stop) for name, k in rows.items()}, terms)


class _Block:
    """The columns of ``work`` from ``first`` to before ``stop``, one vector at a time."""

    def __init__(
        self, function: ir.Function, work: Value, pitch: Value, first: Value, stop: Value
    ) -> None:
        self._function, self._work, self._pitch = function, work, pitch
        self.first, self.stop = Cell(first), Cell(stop)

    def vectors(self) -> Iterator[tuple[Value, Value]]:
        """Loop over the vectors, giving the first column of each and the one after its last."""
        function, stop = self._function, self.stop.get()
        for column in loop(stop, start=self.first.get(), stride=function.width):
            self._place = offset(self._work, column)
            function.active = least(stop - column, function.width)
            self.full = function.active == function.width
            yield column, column + function.active

    def narrow(self, needed: Callable[[], Value]) -> None:
        """Leave out the vectors before the first that is ``needed``, and after the last."""
        first, stop = Cell(self.stop.get()), Cell(ir.lift(0, "i64"))
        for begin, end in self.vectors():
            with when(needed()):
                first.set(least(first.get(), begin))
                stop.set(end)
        self.first.set(first.get())
        self.stop.set(stop.get())

    def get(self, row: Value | int) -> Value:
        """A row of the present vector."""
        return ir.load(offset(self._place, self._pitch * row), self._function.real)

    def set(self, row: int, value: Value) -> None:
        """Change it."""
        ir.store(value, offset(self._place, self._pitch * row))


def _drop_escaped(block: _Block, state: range) -> None:
    """Narrow the block to the vectors that have a finite number left. An escape lasts."""
    block.narrow(lambda: reduce(operator.or_, (ir.any_lane(0 * block.get(k) == 0) for k in state)))


def _drop_repeating(block: _Block, state: range, earlier: range, compare: Value) -> None:
    """Narrow the block to the vectors that differ from their state a lap ago, and keep this one.

    An orbit that is back at the same state, to the last bit, will be there after every lap, and
    a whole number of laps remains. So to stop it changes nothing.
    """

    def differs() -> Value:
        moved = ~compare
        for k, j in zip(state, earlier, strict=True):
            moved |= ir.any_lane(to_bits(block.get(k)) != to_bits(block.get(j)))
            block.set(j, block.get(k))
        return moved

    block.narrow(differs)


def _flush(block: _Block, rows: list[int]) -> None:
    for _ in block.vectors():
        for k in rows:
            block.set(k, select(abs(block.get(k)) < sys.float_info.min, 0, block.get(k)))


def _record(
    block: _Block, state: range, rows: int, out: Value, pitch: Value, stream: Value
) -> None:
    for column, _ in block.vectors():
        # Zero times a product is NaN exactly when a factor is not finite.
        escape = reduce(operator.mul, map(block.get, state), ir.lift(0))
        streaming = (stream != 0) & block.full
        for k in loop(rows):
            value, place = block.get(k) + escape, offset(out, pitch * k + column)
            with when(streaming):
                ir.store_past_cache(value, place)
            with when(~streaming):
                ir.store_active(value, place)
