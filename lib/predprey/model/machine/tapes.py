"""A tape repeated many times in machine code.

A search for fixed points runs through a period tens of thousands of times, which takes Python
minutes for a year of days.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from predprey.model.machine import ir
from predprey.model.machine.compiler import compiled, vector_width
from predprey.model.machine.ir import Cell, Value, loop
from predprey.model.machine.program import Program
from predprey.model.tape import ARITHMETIC, Tape, as_float

_OPERATIONS: dict[str, Callable[..., Value]] = {**ARITHMETIC, "if": ir.select}


def repeated(tape: Tape, results: Sequence[int], count: int) -> Callable[[Sequence[Any]], Any]:
    """A function that runs the tape ``count`` times. A formula without code is an InputError.

    The ``results`` of each run are the first inputs of the next, and the last input counts the
    runs. The function takes the other inputs, and gives the last results.
    """
    width = vector_width()
    kernel = compiled(_source(tape, results, width))

    def run(inputs: Sequence[Any]) -> Any:
        shape = np.broadcast_shapes(*{np.shape(value) for value in inputs})
        lanes = math.prod(shape)
        rows = np.zeros((len(inputs), lanes + -lanes % width))  # room to fill the last vector
        values = rows[:, :lanes].reshape(len(inputs), *shape)
        for k, value in enumerate(inputs):
            values[k] = value
        kernel(rows.ctypes.data, rows.shape[1], lanes, count)
        return values[: len(results)]

    return run


def _source(tape: Tape, results: Sequence[int], width: int) -> str:
    """``kernel(rows, pitch, lanes, count)``, which puts the results in place of the inputs."""
    with ir.Function(width, "ptr", "i64", "i64", "i64") as function:
        rows, pitch, lanes, count = function.arguments
        for first in loop(lanes, stride=width):
            function.active = ir.least(lanes - first, width)
            places = [ir.offset(rows, pitch * k + first) for k in range(len(tape.inputs) - 1)]
            time = Cell(ir.lift(0))
            for _ in loop(count):
                inputs = [*(ir.load(place, function.real) for place in places), time.get()]
                for value, place in zip(_once(tape, results, inputs), places, strict=False):
                    ir.store(value, place)
                time.set(time.get() + 1)
    return str(function)


def _once(tape: Tape, results: Sequence[int], inputs: list[Value]) -> list[Value]:
    known = dict(zip(tape.inputs, inputs, strict=True))
    for step, operation, parts in tape.needed(results):
        operands = [known[part] for part in parts]
        if isinstance(operation, str):
            known[step] = _OPERATIONS[operation](*operands)
        else:
            arguments = dict(zip(tape.arguments(parts), operands, strict=True))
            known[step] = Program(arguments, lambda term: ir.lift(as_float(term))).value(operation)
    return [known[step] for step in results]
