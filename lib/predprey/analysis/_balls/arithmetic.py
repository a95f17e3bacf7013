"""Formulas evaluated on balls, with a proof that they are analytic there.

A ball is a midpoint and a radius. Each operation of Arb returns a ball that holds the exact
result for every choice of points in its arguments.
"""

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from math import prod
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from predprey.analysis._balls.forced import through_period
from predprey.model.composition import Composition, compositions
from predprey.model.forcing import Composed
from predprey.model.numeric import Expressions, differentiate, size

Ball = Any
Balls = Mapping[sp.Symbol, Ball]

# Each of these is analytic wherever Arb finds it finite.
_ANALYTIC = {"exp", "log", "gamma", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth"}
_ANALYTIC |= {"atan", "asinh", "atanh"}
# The most work in one differentiation: the size of the formulas times the number of variables.
_MOST_WORK = 150_000
_KINK = "the map may have a kink or a jump at the point"
_SINGULAR = "the map may be singular or not real at the point"


class Undecided(Exception):
    """A step of a proof failed. That does not show the statement to be false."""


def require(proved: bool, reason: str) -> None:
    """Go on only if ``proved``. A comparison of balls is true only if it holds for all points."""
    if not proved:
        raise Undecided(reason)


@lru_cache(maxsize=256)
def slopes(expressions: Expressions, symbols: Expressions, order: int = 1) -> Expressions:
    """The derivatives as formulas, unless those would be too long. A proof cannot do without."""
    if order:
        work = size(slopes(expressions, symbols, order - 1)) * len(symbols)
        require(work <= _MOST_WORK, "the derivatives of the map are too long to write out")
    return differentiate(expressions, symbols, order)


def enclose(expressions: Iterable[sp.Expr], values: Balls) -> list[Ball]:
    """A ball round all the values of each expression, as its symbols range over their balls.

    It raises :class:`Undecided` at a floating-point constant, and unless every operation is
    analytic on the whole of its arguments: no pole, branch point, kink or jump may lie in them.

    >>> x = sp.Symbol("x")
    >>> enclose([sp.sqrt(x) / 3], {x: arb(2)})[0].str(10, radius=False)
    '0.4714045208'
    """

    @cache
    def ball(e: sp.Expr) -> Ball:
        if e.is_Symbol:
            return values[e]
        if isinstance(e, Composed):
            return composed[e]
        if isinstance(e, sp.Piecewise):
            chosen = next((piece for piece, condition in e.args if holds(condition)), None)
            require(chosen is not None, _SINGULAR)
            return ball(chosen)
        result = _apply(e, [ball(part) for part in e.args]) if e.args else _constant(e)
        require(result.is_finite(), _SINGULAR)
        return result

    def holds(condition: sp.Basic) -> Any:
        if isinstance(condition, sp.Eq):
            # Only the slope of a power has such a case. Its other one is right wherever finite.
            return (ball(condition.lhs) - ball(condition.rhs)).is_zero()
        if condition.is_Relational:
            return condition.func(_sign(ball(condition.lhs) - ball(condition.rhs)), 0)
        return condition.func(*map(holds, condition.args))

    expressions = tuple(expressions)
    composed: dict[Composed, Ball] = {}
    for run, arguments, places in compositions(expressions):
        composed |= _over_a_period(run, [ball(each) for each in arguments], places)
    return [ball(e) for e in expressions]


def _over_a_period(
    run: Composition, arguments: list[Ball], places: Mapping[Composed, int]
) -> dict[Composed, Ball]:
    """A ball round each entry. An operation may fail in a branch that is not taken."""
    reasons = []

    def attempt(operation: sp.Expr, values: Balls) -> Ball:
        try:
            return enclose([operation], values)[0]
        except Undecided as failure:
            reasons.append(str(failure))
            return arb("nan")

    ends = through_period(run, arguments, attempt)
    require(all(ends[k].is_finite() for k in places.values()), [*reasons, _SINGULAR][0])
    return {entry: ends[k] for entry, k in places.items()}


def _constant(e: sp.Expr) -> Ball:
    if e.is_Rational:
        return arb(fmpq(int(e.p), int(e.q)))
    require(not e.is_Float, f"the constant {e} has been rounded; make exponents parameters")
    require(e in (sp.pi, sp.E), f"there is no ball arithmetic for {e}")
    return arb.pi() if e is sp.pi else arb.const_e()


def _apply(e: sp.Expr, parts: list[Ball]) -> Ball:
    x = parts[0]
    match name := type(e).__name__:
        case "Add":
            return sum(parts)
        case "Mul":
            return prod(parts)
        case "Pow":
            if parts[1].is_integer():
                # Unlike the real power, the complex one accepts a base that holds zero.
                return (acb(x) ** parts[1]).real
            require(x > 0, _SINGULAR)
            return x ** parts[1]
        case "polygamma":
            return acb(parts[1]).polygamma(acb(x)).real
        case "asin" | "acos" | "acosh":
            require(x > 1 if name == "acosh" else abs(x) < 1, _SINGULAR)
        case "sign":
            return arb(_sign(x))
        case "Abs":
            return _sign(x) * x
        case "floor" | "ceiling":
            require(not x.contains_integer(), _KINK)
            return x.floor() if name == "floor" else x.ceil()
        case "Max" | "Min":
            side = 1 if name == "Max" else -1
            *rest, best = sorted(parts, key=lambda part: side * part.mid())
            require(all(side * (best - other) > 0 for other in rest), _KINK)
            return best
        case _:
            require(name in _ANALYTIC, f"there is no ball arithmetic for {name}")
    return getattr(x, name)()


def _sign(x: Ball) -> int:
    require(x > 0 or x < 0, _KINK)
    return 1 if x > 0 else -1
