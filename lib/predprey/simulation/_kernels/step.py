"""One step of a map, with whatever a job carries along, as arithmetic on the rows of a kernel."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Literal

import sympy as sp

from predprey.model.machine.functions import ROUNDER
from predprey.model.machine.ir import Value, broadcast, from_bits, select, to_bits
from predprey.model.machine.program import Program, WideProgram
from predprey.model.machine.wide import Wide
from predprey.model.numeric import Expressions, differentiate

#: What a kernel follows: the state; also a tangent vector; also the range of each variable.
#: The job "jacobian", in wide numbers only, records after each state the matrix that led to it.
Job = Literal["orbit", "tangent", "range", "jacobian"]
#: A decaying value would stick among the subnormal numbers, where many processors crawl. These
#: are set to zero once in so many steps, a power of two.
FLUSH = 32
#: The steps between two looks for an exact repeat. Each is a multiple of that, and most short
#: periods divide one of them.
LAPS = (3 * FLUSH, 5 * FLUSH, 7 * FLUSH)

Rows = dict[str, list[Value]]


def layout(n: int, job: Job, wide: bool) -> dict[str, range]:
    """The rows that a job keeps for each orbit of ``n`` variables, by name.

    They are ``x`` (the state) and ``earlier`` ones; ``v`` (the tangent vector) and ``shift`` (the
    sum of the biased binary exponents taken out of it, an integer); and ``low`` and ``high``. In
    ``wide`` numbers the state is ``(xm, xe)``, of which ``x`` is a copy, and the vector is ``(v,
    ve)``. There each step takes a random share of ``nudge`` off each variable.
    """
    sizes = {"x": n} | ({"jacobian": 2 * n * n} if job == "jacobian" else {})
    if job in ("tangent", "range"):
        sizes |= {"v": n, "ve": n} if wide else {"v": n, "shift": 1}
    sizes |= {"low": n, "high": n} if job == "range" else {}
    sizes |= {"xm": n, "xe": n, "nudge": n} if wide else {}
    sizes |= {"earlier": n * len(LAPS)} if job == "orbit" and not wide else {}
    used = 0
    return {name: range(used, used := used + size) for name, size in sizes.items()}


def step(
    equations: Expressions,
    state: Expressions,
    old: Rows,
    constant: Callable[[int, sp.Expr], Value],
    time: Value,
) -> tuple[Rows, tuple[Expressions, Expressions]]:
    """The new rows, and the terms free of the state, of which ``constant(k, term)`` holds number k.

    The map's terms come apart from its Jacobian's, so that every job rounds them alike.
    """
    wide, terms = "xm" in old, []

    def hold(term: sp.Expr) -> Value:
        terms.append(term)
        return constant(len(terms) - 1, term)

    point = map(Wide, old["xm"], old["xe"]) if wide else old["x"]
    program = (WideProgram if wide else Program)(dict(zip(state, point, strict=True)), hold)
    images = program.images(equations)
    split = len(terms)
    if wide:
        new = _wide_rows(program, equations, state, old, images, time)
        images = new["x"]
    else:
        new = _rows(program, equations, state, old, images)
    if "low" in old:
        new["low"] = [select(a < x, a, x) for a, x in zip(old["low"], images, strict=True)]
        new["high"] = [select(a > x, a, x) for a, x in zip(old["high"], images, strict=True)]
    return new, (tuple(terms[:split]), tuple(terms[split:]))


def _rows(
    program: Program, equations: Expressions, state: Expressions, old: Rows, images: list[Value]
) -> Rows:
    # An escape must last, though exp(-inf) and 1/inf are finite.
    each = zip(images, equations, state, old["x"], strict=True)
    new = {"x": [image if _spoiled_by(f, s) else image + 0 * x for image, f, s, x in each]}
    if "v" in old:
        # To divide by the power of two next below the vector's size is exact, and takes no log.
        power = to_bits(reduce(operator.add, map(abs, old["v"]))) & (2047 << 52)
        scale = from_bits((2046 << 52) - power)
        new["v"] = program.slopes(equations, [v * scale for v in old["v"]])
        new["shift"] = [from_bits(to_bits(old["shift"][0]) + (power >> 52))]
    return new


def _wide_rows(
    program: Program,
    equations: Expressions,
    state: Expressions,
    old: Rows,
    images: list[Wide],
    time: Value,
) -> Rows:
    each = enumerate(zip(images, old["nudge"], old["x"], strict=True))
    moved = [Wide(z.m * (1 - nudge * _scatter(time, i)) + 0 * x, z.e) for i, (z, nudge, x) in each]
    new = {"x": [z.narrow() for z in moved], "xm": [z.m for z in moved], "xe": [z.e for z in moved]}
    if "v" in old:
        slopes = program.slopes(equations, list(map(Wide, old["v"], old["ve"])))
        new |= {"v": [z.m for z in slopes], "ve": [z.e for z in slopes]}
    if "jacobian" in old:
        entries = map(program.value, differentiate(equations, state))
        new["jacobian"] = [part for z in entries for part in (z.m, z.e)]
    return new


def _spoiled_by(term: sp.Expr, symbol: sp.Expr) -> bool:
    """Whether ``term`` is sure to be infinite or NaN when ``symbol`` is."""
    if term.is_Add or term.is_Mul:
        return any(_spoiled_by(part, symbol) for part in term.args)
    return bool(term == symbol)


def _scatter(time: Value, variable: int) -> Value:
    """A number between 1/8 and 9/8 that looks random, but depends on its arguments alone."""
    bits = (time + (7919 * variable + 1)) * 6364136223846793005
    bits = (bits ^ (bits >> 29)) * 6364136223846793005
    whole = from_bits(to_bits(ROUNDER) + broadcast((bits >> 40) & 1023)) - ROUNDER
    return 0.125 + whole / 1024
