"""A tape repeated many times in machine code.

A search for fixed points runs through a period tens of thousands of times, which takes Python
minutes for a year of days. The kernel has code for each kind of operation, and reads the steps
from a table. A large model's third derivatives would take LLVM minutes to compile step by step.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from predprey.model.machine import ir
from predprey.model.machine.compiler import compiled, vector_width
from predprey.model.machine.ir import Value, loop, offset, select
from predprey.model.machine.program import Program
from predprey.model.tape import ARITHMETIC, Tape, as_float

_OPERATIONS: dict[str, Callable[..., Value]] = {
    **ARITHMETIC,
    "if": lambda condition, yes, no: select(condition != 0, yes, no),
    "copy": lambda value: value,
}


def repeated(tape: Tape, results: Sequence[int], count: int) -> Callable[[Sequence[Any]], Any]:
    """A function that runs the tape ``count`` times. A formula without code is an InputError.

    The ``results`` of each run are the first inputs of the next, and the last input counts the
    runs. The function takes the other inputs, and gives the last results.
    """
    # The results are set aside first, under negative numbers, since one may be another's input.
    steps = tape.needed(results) + [(~k, "copy", (result,)) for k, result in enumerate(results)]
    steps += [(tape.inputs[k], "copy", (~k,)) for k in range(len(results))]
    places = {step: k for k, step in enumerate(dict.fromkeys(tape.inputs + [s[0] for s in steps]))}
    numbers = np.zeros((len(places), 1))
    for step, operation, parts in steps:
        numbers[places[step]] = 0 if parts else as_float(operation)
    steps = [step for step in steps if step[2]]
    kinds = sorted({(operation, len(parts)) for _, operation, parts in steps}, key=str)
    codes, width = {kind: k for k, kind in enumerate(kinds)}, vector_width()
    table = np.zeros((len(steps), _columns(kinds)), dtype=np.int64)
    for row, (step, operation, parts) in zip(table, steps, strict=True):
        row[: 2 + len(parts)] = codes[operation, len(parts)], *(places[s] for s in (step, *parts))
    kernel = _kernel(tuple(kinds), width)

    def run(inputs: Sequence[Any]) -> Any:
        shape = np.broadcast_shapes(*{np.shape(value) for value in inputs})
        lanes, registers = math.prod(shape), numbers.repeat(width, axis=1)
        rows = np.zeros((len(inputs), lanes + -lanes % width))  # room to fill the last vector
        values = rows[:, :lanes].reshape(len(inputs), *shape)
        for k, value in enumerate(inputs):
            values[k] = value
        addresses = (array.ctypes.data for array in (table, registers, rows))
        kernel(*addresses, len(table), *rows.shape, lanes, count)
        return values[: len(results)]

    return run


def _columns(kinds: Sequence[tuple[Any, int]]) -> int:
    """A row of the table has the kind of operation, its result's register and its operands'."""
    return 2 + max(operands for _, operands in kinds)


@lru_cache(maxsize=128)
def _kernel(kinds: tuple[tuple[Any, int], ...], width: int) -> Callable[..., None]:
    """For these operations, each with its number of operands. The inputs' registers come first."""
    with ir.Function(width, *["ptr"] * 3, *["i64"] * 5) as function:
        table, registers, rows, steps, inputs, pitch, lanes, count = function.arguments

        def register(k: Value) -> Value:
            return offset(registers, k * width)

        def get(place: Value) -> Value:
            return ir.load(place, function.real)

        for first in loop(lanes, stride=width):
            function.active = ir.least(lanes - first, width)
            for k in loop(inputs):
                ir.store(get(offset(rows, pitch * k + first)), register(k))
            time = ir.Cell(ir.lift(0))
            for _ in loop(count):
                ir.store(time.get(), register(inputs))
                time.set(time.get() + 1)
                for row in loop(steps * _columns(kinds), stride=_columns(kinds)):
                    entries = (offset(table, row + k) for k in range(_columns(kinds)))
                    code, result, *parts = (ir.load(entry, "i64") for entry in entries)
                    for operation, length in ir.switch(code, kinds):
                        operands = [get(register(part)) for part in parts[:length]]
                        ir.store(_apply(operation, operands), register(result))
            for k in loop(inputs):
                ir.store(get(register(k)), offset(rows, pitch * k + first))
    return compiled(str(function))


def _apply(operation: Any, operands: list[Value]) -> Value:
    """The result of an operation, with 1 and 0 for true and false."""
    if isinstance(operation, str):
        return _OPERATIONS[operation](*operands)
    if operation.func is sp.Not:
        return 1 - operands[0]
    arguments = dict(zip(Tape.arguments(operands), operands, strict=True))
    value = Program(arguments, lambda term: ir.lift(as_float(term))).value(operation)
    return select(value, 1, 0) if operation.is_Relational else value
