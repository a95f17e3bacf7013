"""Carry an orthonormal frame along an orbit: J Q = Q' R at each step, by Givens rotations.

Rotations keep the frame orthonormal even when J is singular, and keep the small diagonal entries
of R accurate when the rows of J differ greatly in size. One kernel serves every model.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from predprey.model.machine import ir
from predprey.model.machine.compiler import compiled
from predprey.model.machine.functions import log
from predprey.model.machine.ir import Cell, Value, loop
from predprey.model.machine.wide import Wide, pick
from predprey.model.numeric import Array

#: In floats, rounding may have swamped an R_ii that is below this share of R_11.
_RESOLVED = 1e-9
_FLOAT = "<1 x double>"


def carry_frames(jacobians: Array, frames: Array) -> Array:
    """Apply each ``jacobians[orbit, step]`` to ``frames[orbit]``, and give the sums of ln R_ii.

    Wide numbers lie along a last axis. In floats, an R_ii that is not resolved makes its sum NaN.
    """
    jacobians, growth = np.ascontiguousarray(jacobians), np.zeros(frames.shape[:2])
    scratch = np.empty((4, *frames.shape[1:]))
    arrays = (array.ctypes.data for array in (jacobians, frames, growth, scratch))
    _kernel(wide=frames.ndim == 4)(*arrays, *jacobians.shape[:3])
    return growth


class _Matrix:
    """Matrix number k of those that are stored, row by row, from an address on."""

    def __init__(self, place: Value, k: Value | int, n: Value, wide: bool) -> None:
        self.n, self.wide, self._size = n, wide, 1 + wide
        self.number: Callable[[Any], Any] = Wide.of if wide else ir.lift
        self._place = ir.offset(place, n * n * k * self._size)

    def _places(self, i: Value | int, j: Value | int) -> list[Value]:
        first = (self.n * i + j) * self._size
        return [ir.offset(self._place, first + part) for part in range(self._size)]

    def __getitem__(self, index: tuple[Any, Any]) -> Any:
        parts = [ir.load(place, _FLOAT) for place in self._places(*index)]
        return Wide(*parts) if self.wide else parts[0]

    def __setitem__(self, index: tuple[Any, Any], z: Any) -> None:
        for part, place in zip([z.m, z.e] if self.wide else [z], self._places(*index), strict=True):
            ir.store(part, place)

    def entries(self) -> Iterator[tuple[Value, Value]]:
        return ((i, j) for i in loop(self.n) for j in loop(self.n))


@cache
def _kernel(wide: bool) -> Callable[..., None]:
    with ir.Function(1, "ptr", "ptr", "ptr", "ptr", "i64", "i64", "i64") as function:
        jacobians, frames, growth, scratch, count, steps, n = function.arguments
        r, rest, lower, upper = (_Matrix(scratch, k, n, wide) for k in range(4))
        for orbit in loop(count):
            q, sums = _Matrix(frames, orbit, n, wide), ir.offset(growth, orbit * n)
            for step in loop(steps):
                jacobian = _Matrix(jacobians, orbit * steps + step, n, wide)
                if wide:
                    _eliminate(jacobian, rest, lower, upper)
                    for factor in loop(2):
                        _rotate(_Matrix(scratch, 3 - factor, n, wide), q, r, sums)
                else:
                    _rotate(jacobian, q, r, sums)
    return compiled(str(function), optimise=True)


def _rotate(a: _Matrix, q: _Matrix, r: _Matrix, sums: Value) -> None:
    """Factor A Q as Q' R. Put Q' in place of Q, and add each ln R_ii to its sum."""
    for i, j in r.entries():
        r[i, j] = r.number(0)
        for k in loop(r.n):
            r[i, j] += a[i, k] * q[k, j]
    for i, j in q.entries():
        q[i, j] = q.number(ir.select(i == j, 1, 0))
    for j in loop(r.n):
        for i in loop(r.n, start=j + 1):
            x, y = r[j, j], r[i, j]
            with ir.when((y.m if r.wide else y) != 0):
                length = (x * x + y * y) ** ir.lift(0.5) if r.wide else ir.library("hypot", x, y)
                c, s = x / length, y / length
                for k in loop(r.n):
                    r[j, k], r[i, k] = c * r[j, k] + s * r[i, k], c * r[i, k] - s * r[j, k]
                    q[k, j], q[k, i] = c * q[k, j] + s * q[k, i], c * q[k, i] - s * q[k, j]
        size, place = abs(r[j, j]), ir.offset(sums, j)
        if r.wide:
            growth = size.log()
        else:
            growth = ir.select(size > _RESOLVED * abs(r[0, 0]), log(size), math.nan)
        ir.store(ir.load(place, _FLOAT) + growth, place)


def _eliminate(a: _Matrix, rest: _Matrix, lower: _Matrix, upper: _Matrix) -> None:
    """Split A into L U with complete pivoting, which leaves every small factor in a row of U.

    A small column of A would be lost in the sums of A Q.
    """
    for i, j in a.entries():
        rest[i, j] = a[i, j]
    for k in loop(a.n):
        best = Cell(ir.lift(0, "i64")), Cell(ir.lift(0, "i64"))
        for i, j in a.entries():
            with ir.when(rest[i, j].e > rest[best[0].get(), best[1].get()].e):
                best[0].set(i)
                best[1].set(j)
        row, column = best[0].get(), best[1].get()
        pivot = rest[row, column]
        for i in loop(a.n):
            upper[k, i] = rest[row, i]
            lower[i, k] = pick(pivot.m == 0, pivot, rest[i, column] / pivot)
        for i, j in a.entries():
            rest[i, j] = pick(j == column, Wide.of(0), rest[i, j] - lower[i, k] * upper[k, j])
