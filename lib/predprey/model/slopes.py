"""The gradient of a real formula, in a form that has a value wherever the gradient has one.

sympy knows the derivative of each function. The chain rule is applied here, since powers need a
rule of their own, and since sympy's ``diff`` spends most of its time asking whether a part is zero.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

import sympy as sp

_STEPS = (sp.sign, sp.floor, sp.ceiling, sp.Heaviside)
#: Where each function has a value and an infinite slope, as a root has at 0.
_STEEP_AT = {sp.asin: (-1, 1), sp.acos: (-1, 1), sp.acosh: (1,)}
#: The most kinks whose pieces are combined, since every order of them is tried.
_MOST_TOGETHER = 4


class _Held(sp.Dummy):
    """A function that jumps, taken as a constant."""


def gradient(entry: sp.Expr, symbols: Sequence[sp.Expr], repeated: bool) -> list[sp.Expr]:
    """The derivative in each symbol. ``repeated`` says that ``entry`` is a derivative itself."""
    powers = entry.atoms(sp.Pow)
    steep = powers | entry.atoms(*_STEEP_AT)
    pieces = {e: sp.Piecewise(*flat(e), (e, True)) for e in steep if flat(e)}
    smooth, held = _without_kinks(entry.xreplace(pieces))
    return [_merged(_slope(smooth, x, repeated).xreplace(held), x, powers) for x in symbols]


@lru_cache(maxsize=4096)
def flat(e: sp.Basic) -> tuple[tuple[sp.Expr, sp.Basic], ...]:
    """Each value that a root or an arc keeps on a whole piece where it is steep, and that piece.

    The slope is 0 there, and the chain rule gives ∞ × 0.

    >>> flat(sp.sqrt(sp.Max(sp.Symbol("x", real=True) - 1, 0)))
    ((0, x - 1 < 0),)
    """
    if e.is_Pow and not e.exp.is_Integer:
        found = [(sp.S.Zero, when & (e.exp > 0)) for when in _stays_at(e.base, 0)]
    else:
        ends = _STEEP_AT.get(e.func, ())
        found = [(e.func(end), when) for end in ends for when in _stays_at(e.args[0], end)]
    return tuple(dict.fromkeys(piece for piece in found if piece[1] is not sp.false))


def _stays_at(u: sp.Expr, constant: int) -> Iterator[sp.Basic]:
    """The pieces on which the kinks of u make it that constant."""
    kinks = list(sp.ordered(u.atoms(sp.Abs, sp.sign, sp.Max, sp.Min, sp.Piecewise)))
    for kink in kinks:
        for value, when in _pieces(kink):
            with suppress(TypeError, ValueError):  # sympy cannot order a formula that holds 1/0
                if (rest := u.xreplace({kink: value})) == constant:
                    yield when
                elif value.is_number and len(kinks) <= _MOST_TOGETHER:
                    yield from (when & further for further in _stays_at(rest, constant))


def _pieces(kink: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Basic]]:
    """Each smooth piece of a function, and where the function is that piece."""
    for k, part in enumerate(kink.args):
        before, others = kink.args[:k], kink.args[:k] + kink.args[k + 1 :]
        if isinstance(kink, sp.Piecewise):
            yield part.expr, sp.And(part.cond, *(~earlier.cond for earlier in before))
        elif isinstance(kink, sp.Max | sp.Min):
            is_beaten = sp.Lt if isinstance(kink, sp.Max) else sp.Gt
            yield part, sp.And(*(is_beaten(other, part) for other in others))
        elif not part.has(sp.I):
            value = part if isinstance(kink, sp.Abs) else sp.S.One
            yield from [(value, part > 0), (-value, part < 0)]


@lru_cache(maxsize=16384)
def _slope(e: sp.Expr, x: sp.Expr, repeated: bool) -> sp.Expr:
    if e.is_Atom:
        return sp.S.One if e == x else sp.S.Zero
    if isinstance(e, sp.Piecewise):
        return sp.Piecewise(*((_slope(piece, x, repeated), when) for piece, when in e.args))
    if isinstance(e, sp.re | sp.im):  # sympy writes abs(exp(u)) as exp(re(u))
        return e.func(_slope(e.args[0], x, repeated))
    by_chain_rule = type(e)._eval_derivative is sp.Function._eval_derivative
    if not (e.is_Add or e.is_Mul or e.is_Pow or by_chain_rule):
        return e.diff(x)
    inner = {k: slope for k, part in enumerate(e.args) if (slope := _slope(part, x, repeated)) != 0}
    if e.is_Add or not inner:
        return sp.Add(*inner.values())
    if e.is_Mul:
        return sp.Add(*(sp.Mul(*e.args[:k], d, *e.args[k + 1 :]) for k, d in inner.items()))
    if e.is_Pow:
        return _power_slope(e, inner.get(0, sp.S.Zero), inner.get(1, sp.S.Zero), repeated)
    return sp.Add(*(e.fdiff(k + 1) * d for k, d in inner.items()))


def _power_slope(power: sp.Pow, d_base: sp.Expr, d_exponent: sp.Expr, repeated: bool) -> sp.Expr:
    """The slope of b^e from those of b and e.

    It is e b^(e − 1) b', since e b^e b' / b is 0/0 at b = 0 unless sympy can cancel the b.
    """
    base, e = power.args
    if base.is_number:
        return power * (d_exponent * sp.log(base))
    # Under a root, |x| is the product of x and its sign, and x √|x| needs that x to cancel.
    if e.is_Integer or (e.is_Number and (not base.is_Mul or (e < 1 and base.has(_Held)))):
        return power * (d_base * e / base)
    in_base = e * base ** (e - 1)
    if repeated:  # an exponent that has come down to 0 leaves no slope
        in_base = sp.Piecewise((0, sp.Eq(e, 0)), (in_base, True))
    if d_exponent == 0:
        return in_base * d_base
    in_exponent = sp.Piecewise((0, sp.Eq(base, 0)), (power * sp.log(base), True))
    return in_base * d_base + in_exponent * d_exponent


def _merged(slope: sp.Expr, x: sp.Expr, powers: set[sp.Pow]) -> sp.Expr:
    """The slope with x (c x)^(e − 1) as (c x)^e / c. At x = 0 the first is 0 × ∞ if e < 1."""
    raised = {
        p.base ** (p.exp - 1): p * x / p.base
        for p in powers
        if not (p.exp.is_Number and (p.exp < 0 or p.exp > 1))
        and p.base.as_independent(x, as_Add=False)[1] == x
    }

    def times_x(part: sp.Expr) -> sp.Expr | None:
        inner = [times_x(a) for a in part.args] if part.is_Add or part.is_Mul else []
        if not any(inner):
            return raised.get(part)
        if part.is_Add:
            return sp.Add(*(new or x * a for new, a in zip(inner, part.args, strict=True)))
        k = next(k for k, new in enumerate(inner) if new)
        return sp.Mul(*part.args[:k], inner[k], *part.args[k + 1 :])

    def has_factor(part: sp.Expr) -> bool:
        return part.is_Mul and not {x, x**2}.isdisjoint(part.args)

    return slope.replace(has_factor, lambda part: times_x(part / x) or part) if raised else slope


def _without_kinks(entry: sp.Expr) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]]:
    """The formula with a constant for each function that jumps, and what the constants stand for.

    sympy differentiates these as complex functions, or not at all. abs(u) is u times its sign.
    """
    if not entry.has(sp.Abs, sp.Max, sp.Min, *_STEPS):
        return entry, {}
    held: dict[sp.Expr, sp.Expr] = {}

    def hold(step: sp.Expr) -> sp.Expr:
        constant = _Held(real=True)
        held[constant] = step.xreplace(held)
        return constant

    def smooth(part: sp.Expr) -> sp.Expr:
        if isinstance(part, sp.Abs):
            return part.args[0] * hold(sp.sign(part.args[0]))
        if isinstance(part, sp.Max | sp.Min):
            first, rest = part.args[0], smooth(part.func(*part.args[1:]))
            lead = first - rest if isinstance(part, sp.Max) else rest - first
            return rest + (first - rest) * hold((1 + sp.sign(lead)) / 2)
        return hold(part) if isinstance(part, _STEPS) else part

    return sp.bottom_up(entry, smooth), held
