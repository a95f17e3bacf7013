"""Formulas as numbered steps, from which their code is written, and the chain rule on those steps.

A derivative written out repeats its parts, and can grow tenfold with each order. A tape lists
each distinct operation once, so it grows only in proportion to the formula. The results are
exact but for rounding, and follow the same rules at kinks and at powers of zero.
"""

import math
import operator
from collections.abc import Container, Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

import sympy as sp

from predprey.errors import InputError
from predprey.model.slopes import flat, gradient

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ZERO, _ONE = 0, 1
_NEUTRAL = {"+": _ZERO, "-": _ZERO, "*": _ONE, "/": _ONE}


class Tape:
    """Numbered steps. Each is a symbol, a number, or an operation on the values of earlier ones.

    An operation is a sign of ``ARITHMETIC``, "if", or a formula such as ``exp(a0)`` in its own
    arguments. A formula is rounded in the same way whatever else the tape holds.

    >>> x = sp.Symbol("x", real=True)
    >>> tape = Tape([x])
    >>> tape.needed([tape.slope(tape.record(x**3), x)])
    [(4, 3, ()), (5, a0**2, (2,)), (6, '*', (4, 5))]
    """

    def __init__(self, symbols: Sequence[sp.Expr]) -> None:
        self._steps: list[tuple[Any, tuple[int, ...]]] = []
        self._numbers: dict[tuple[Any, tuple[int, ...]], int] = {}
        self._slopes: dict[tuple[int, sp.Expr], int] = {}
        self._flat: dict[int, int] = {}  # for a root or an arc, where its slope is 0
        self._known = {leaf: self._step(leaf) for leaf in (sp.S.Zero, sp.S.One, *symbols)}
        self.inputs = [self._known[symbol] for symbol in symbols]

    def record(self, e: sp.Expr, known: dict[sp.Expr, int] | None = None) -> int:
        """The step that holds the value of a formula. ``known`` has the steps of its symbols."""
        known = self._known if known is None else known
        if e not in known:
            known[e] = self._record(e, known)
        return known[e]

    def slope(self, step: int, x: sp.Expr) -> int:
        """The step that holds the derivative of another in the symbol x."""
        if (step, x) not in self._slopes:
            self._slopes[step, x] = self._slope(step, x)
        return self._slopes[step, x]

    def needed(
        self, results: Iterable[int], given: Container[int] | None = None
    ) -> list[tuple[int, Any, tuple[int, ...]]]:
        """Each step that leads to these results, with its operation and the steps that it acts on.

        The ``given`` steps, which by default are the inputs, are left out.
        """
        needed, steps, given = set(results), [], set(self.inputs) if given is None else given
        for k, (operation, parts) in reversed(list(enumerate(self._steps))):
            if k in needed and k not in given:
                needed.update(parts)
                steps.append((k, operation, parts))
        return steps[::-1]

    @staticmethod
    def arguments(parts: Sequence[Any]) -> tuple[sp.Symbol, ...]:
        """The symbols that stand for its ``parts`` in the formula of an operation."""
        return _arguments(len(parts))

    def _step(self, operation: Any, *parts: int) -> int:
        if (operation, parts) not in self._numbers:
            self._numbers[operation, parts] = len(self._steps)
            self._steps.append((operation, parts))
        return self._numbers[operation, parts]

    def _combine(self, sign: str, parts: Sequence[int]) -> int:
        """A sum or a product, taken in pairs, without the parts that change nothing."""
        if _ZERO in parts and sign == "*":
            return _ZERO
        parts = [part for part in parts if part != _NEUTRAL[sign]]
        if len(parts) < 2:
            return parts[0] if parts else _NEUTRAL[sign]
        half = (len(parts) + 1) // 2  # so 1 - w + w u is (1 - w) + w u, which keeps a small u
        a, b = sorted(self._combine(sign, each) for each in (parts[:half], parts[half:]))
        for first, second in ((a, b), (b, a)):
            operation, inner = self._steps[second]
            if (sign, operation) == ("+", "-") and inner[0] == _ZERO:  # a + (0 - c) is a - c
                return self._step("-", first, inner[1])
        return self._step(sign, a, b)

    def _inverse(self, sign: str, a: int, b: int) -> int:
        """A difference or a quotient."""
        return a if b == _NEUTRAL[sign] or (sign, a) == ("/", _ZERO) else self._step(sign, a, b)

    def _record(self, e: sp.Expr, known: dict[sp.Expr, int]) -> int:
        def steps(parts: Iterable[sp.Expr]) -> list[int]:
            return [self.record(part, known) for part in parts]

        if e.is_Symbol:
            raise InputError(f"the formula has the unknown symbol {e}")
        if e.is_number or not e.args:
            return self._step(e)
        if e.is_Add:
            return self._combine("+", steps(e.args))
        if e.is_Mul and e.args[0] is sp.S.NegativeOne:
            return self._inverse("-", _ZERO, *steps([-e]))
        if e.is_Mul or _is_divisor(e):
            below, above = sp.sift(sp.Mul.make_args(e), _is_divisor, binary=True)
            sides = steps(above), steps(map(_reciprocal, below))
            return self._inverse("/", *(self._combine("*", side) for side in sides))
        if cases := _cases(e):
            result = self._step(sp.nan)
            for piece, condition in reversed(cases):
                own, last = self.record(piece, known), condition is sp.true
                result = own if last else self._step("if", *steps([condition]), own, result)
            return result
        operation, varying = _operation(e)
        own = self._step(operation, *steps(varying))
        if pieces := flat(e):
            self._flat[own] = self.record(sp.Or(*(when for _, when in pieces)), known)
        return own

    def _leaf_slope(self, leaf: sp.Expr, x: sp.Expr) -> int:
        return _ONE if leaf == x else _ZERO

    def _slope(self, step: int, x: sp.Expr) -> int:
        operation, parts = self._steps[step]
        if not parts:
            return self._leaf_slope(operation, x)
        if operation == "if":
            then, otherwise = (self.slope(part, x) for part in parts[1:])
            return then if then == otherwise else self._step("if", parts[0], then, otherwise)
        inner = [self.slope(part, x) for part in parts]
        if operation == "+":
            return self._combine("+", inner)
        if operation == "-":
            return self._inverse("-", *inner)
        if operation == "/":  # (a/b)' = (a' - (a/b) b') / b
            above = self._inverse("-", inner[0], self._combine("*", [step, inner[1]]))
            return self._inverse("/", above, parts[1])
        known = dict(zip(self.arguments(parts), parts, strict=True))
        terms = []
        for k in (k for k, slope in enumerate(inner) if slope != _ZERO):
            outer = parts[1 - k] if operation == "*" else self.record(_partial(operation, k), known)
            terms.append(self._combine("*", [outer, inner[k]]))
        total = self._combine("+", terms)
        is_guarded = step in self._flat and total != _ZERO
        return self._step("if", self._flat[step], _ZERO, total) if is_guarded else total


@lru_cache(maxsize=4096)
def as_float(constant: sp.Basic) -> float:
    """The value of a step that has no parts. It is NaN if not real, and a truth is 1 or 0."""
    try:
        return float(constant if constant.is_number else bool(constant))
    except TypeError:
        return math.nan


def _is_divisor(factor: sp.Expr) -> bool:
    return factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0


def _reciprocal(power: sp.Pow) -> sp.Expr:
    return power.base if power.exp == -1 else sp.Pow(power.base, -power.exp, evaluate=False)


def _cases(e: sp.Basic) -> Sequence[tuple[sp.Basic, sp.Basic]]:
    """A choice, or a compound condition, as pairs of a value and its condition. Else nothing."""
    if isinstance(e, sp.And):
        return [(e.func(*e.args[1:]), e.args[0]), (sp.false, sp.true)]
    if isinstance(e, sp.Or):
        return [*((sp.true, condition) for condition in e.args), (sp.false, sp.true)]
    if isinstance(e, sp.ITE):
        return [(e.args[1], e.args[0]), (e.args[2], sp.true)]
    return e.args if isinstance(e, sp.Piecewise) else ()


def _operation(e: sp.Basic) -> tuple[sp.Basic, list[sp.Basic]]:
    """The outermost operation of a formula, and what its arguments stand for.

    Every step is real, so the modulus of a complex quantity is kept whole. So is a sum over an
    index.
    """
    if hasattr(e, "bound_symbols") or (e.func in (sp.Abs, sp.re, sp.im, sp.arg) and e.has(sp.I)):
        varying = list(sp.ordered(e.free_symbols))
        names = dict(zip(varying, Tape.arguments(varying), strict=True))
        return e.as_dummy().xreplace(names), varying
    varying = [part for part in dict.fromkeys(e.args) if not part.is_number]
    names = dict(zip(varying, Tape.arguments(varying), strict=True))
    return e.func(*(names.get(part, part) for part in e.args), evaluate=False), varying


@cache
def _arguments(count: int) -> tuple[sp.Symbol, ...]:
    return sp.symbols(f"a:{count}", real=True)


@cache
def _partial(operation: sp.Expr, k: int) -> sp.Expr:
    return gradient(operation, _arguments(k + 1)[k:], repeated=True)[0]
