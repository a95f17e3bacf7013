"""The gradient of a real formula, in a form that has a value wherever the gradient has one."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp

_STEPS = (sp.sign, sp.floor, sp.ceiling, sp.Heaviside)


class _Power(sp.Function):
    """b^e with the slope e b^(e − 1). sympy's own form, e b^e / b, is 0/0 at b = 0."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        base, e = self.args
        if argindex == 1:
            return e * self.func(base, e - 1)
        return sp.Piecewise((0, sp.Eq(base, 0)), (self * sp.log(base), True))


class _LoweredPower(_Power):
    """A power within a derivative. If its exponent has come down to 0, so has its slope."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        slope = super().fdiff(argindex)
        return sp.Piecewise((0, sp.Eq(self.args[1], 0)), (slope, True)) if argindex == 1 else slope


def gradient(entry: sp.Expr, symbols: Sequence[sp.Expr], repeated: bool) -> list[sp.Expr]:
    """The derivative in each symbol. ``repeated`` says that ``entry`` is a derivative itself."""

    def awkward(part: sp.Expr) -> bool:
        if not (part.is_Pow and part.has(*symbols)) or part.base.is_number:
            return False
        return not part.exp.is_Number or (part.base.is_Mul and not part.exp.is_Integer)

    powers = entry.atoms(sp.Pow)
    if any(map(awkward, powers)):
        rule = _LoweredPower if repeated else _Power
        held = entry.replace(awkward, lambda power: rule(*power.args))
        slopes = [slope.replace(rule, sp.Pow) for slope in _across_kinks(held, symbols)]
    else:
        slopes = _across_kinks(entry, symbols)
    return [_merged(slope, x, powers) for slope, x in zip(slopes, symbols, strict=True)]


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


def _across_kinks(entry: sp.Expr, symbols: Sequence[sp.Expr]) -> list[sp.Expr]:
    if not entry.has(sp.Abs, sp.Max, sp.Min, *_STEPS):
        return [_slope(entry, s) for s in symbols]
    # sympy differentiates these as complex functions, or not at all. So each is held constant,
    # and abs(u) is taken as u times its sign.
    held: dict[sp.Expr, sp.Expr] = {}

    def hold(step: sp.Expr) -> sp.Expr:
        constant = sp.Dummy(real=True)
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

    pieces = sp.bottom_up(entry, smooth)
    return [_slope(pieces, s).xreplace(held) for s in symbols]


@lru_cache(maxsize=2**15)
def _slope(e: sp.Expr, x: sp.Expr) -> sp.Expr:
    """The formula that ``e.diff(x)`` gives, several times sooner.

    sympy searches the derivative of every part again, and tries to prove it zero.
    """
    if not e.has_free(x):
        return sp.S.Zero
    if not isinstance(e, sp.Add | sp.Mul | sp.Pow | sp.exp | sp.log | _Power):
        return e.diff(x)
    inner = {k: slope for k, part in enumerate(e.args) if (slope := _slope(part, x)) != 0}
    if e.is_Add:
        return sp.Add(*inner.values())
    if e.is_Mul:
        return sp.Add(*(sp.Mul(*e.args[:k], d, *e.args[k + 1 :]) for k, d in inner.items()))
    if e.is_Pow:
        return e * sp.Add(
            *(d * sp.log(e.base) if k else d * e.exp / e.base for k, d in inner.items())
        )
    return sp.Add(*(e.fdiff(k + 1) * d for k, d in inner.items()))
