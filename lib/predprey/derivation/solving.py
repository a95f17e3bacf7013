"""An equation at a family of fixed points, solved for a parameter where that can be done."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp

from predprey.derivation.conditions import reduced, reductions
from predprey.derivation.coordinates import Coordinates
from predprey.exact.factors import cancelled, coefficients, factored
from predprey.exact.families import Root, Values
from predprey.exact.logic import NONZERO, POSITIVE, ZERO, Sign
from predprey.exact.undecided import Undecided

#: The longest equation that is solved for a parameter in which it is linear, or quadratic.
_LONGEST = {1: 60, 2: 24}


@dataclass(frozen=True)
class Solution:
    """One way for a quantity to vanish: ``factor`` does, as it does at ``parameter`` = ``value``.

    ``facts`` then hold, and ``put`` may be substituted. The formula is right only under
    ``provided``. It is a simple root under ``simple``, where the ``other`` factors are not zero.
    ``crosses`` says that the quantity then changes sign at a rate that is not zero.
    """

    factor: sp.Expr
    parameter: sp.Symbol | None
    facts: tuple[Sign, ...]
    value: sp.Expr | None = None
    put: Values = field(default_factory=dict)
    provided: tuple[Sign, ...] = ()
    simple: tuple[Sign, ...] = ()
    other: tuple[sp.Expr, ...] = ()
    crosses: bool = False


def solutions(at: Coordinates, quantity: sp.Expr) -> Iterator[Solution]:
    """Each way for the quantity to vanish."""
    forms = [reduced(at, at.known, quantity), *reductions(at, at.known, quantity)]
    whole, parameter = _equation(at, forms)
    provided: tuple[Sign, ...] = ()
    if not _is_solvable(at, whole, parameter) and (found := _without_the_root(at, whole)):
        resultant, other = _equation(at, [found[0]])
        if _is_solvable(at, resultant, other):
            whole, parameter, provided = resultant, other, found[1]
    factors = _factors(whole)
    for factor, multiplicity in factors:
        others = tuple(each for each, _ in factors if each != factor)
        for root in _roots(at, factor, parameter):
            crosses = root.value is not None and multiplicity == 1 and not provided
            yield replace(root, provided=provided, other=others, crosses=crosses)


def _roots(at: Coordinates, factor: sp.Expr, parameter: sp.Symbol | None) -> Iterator[Solution]:
    parts = _explicit(at, factor, parameter)
    if parameter is None or not parts:
        yield Solution(factor, parameter, (Sign(factor, ZERO),))
    elif len(parts) == 2:
        value, facts = at.tidy(-parts[0] / parts[1]), (Sign(factor, ZERO), Sign(parts[1], NONZERO))
        yield Solution(factor, parameter, facts, value, {parameter: value})
    else:
        for root in reversed(Root.both(parts, at.known.evident)):
            quadratic = Sign(root.a, NONZERO)
            distinct = reduced(at, at.known.given(quadratic), root.discriminant)
            ties, value = (*root.holds_for(parameter), quadratic), at.root(root, "q")
            yield Solution(factor, parameter, ties, value, simple=(Sign(distinct, POSITIVE),))


def _without_the_root(at: Coordinates, formula: sp.Expr) -> tuple[sp.Expr, tuple[Sign, ...]] | None:
    """If the formula's vanishing fixes a quadratic's root: when that value is this very root."""
    for x, root in at.family.roots.items():
        line = coefficients(at.forms(formula)[-1], x) or []
        plain = sp.Tuple(*line).free_symbols <= {*at.setting.parameters}
        if len(line) == 2 and plain:
            zero, side = (test.of.xreplace({x: -line[0] / line[1]}) for test in root.holds_for(x))
            tests = Sign(line[1], NONZERO), Sign(root.branch * side, POSITIVE)
            return reduced(at, at.known, zero * line[1] ** 2), tests
    return None


def _is_solvable(at: Coordinates, formula: sp.Expr, parameter: sp.Symbol | None) -> bool:
    return any(_explicit(at, factor, parameter) for factor, _ in _factors(formula))


def _factors(formula: sp.Expr) -> list[tuple[sp.Expr, int]]:
    with suppress(Undecided):
        return [(factor, n) for factor, n in factored(formula)[1] if n > 0]
    return [(formula, 1)]


def _equation(at: Coordinates, forms: list[sp.Expr]) -> tuple[sp.Expr, sp.Symbol | None]:
    """One of several formulas that vanish together, and a parameter that moves it.

    That is the varied parameter if they depend on it, or else the step, or else the one that
    gives the shortest solution.
    """
    setting = at.setting
    moving = [p for p in setting.pivots if all(p in f.free_symbols | at.sources(f) for f in forms)]
    parameters = moving[:1] or setting.parameters
    options = [
        (len(parts), at.cost(form) + at.write.length(parts[-1]), i, j)
        for i, form in enumerate(forms)
        for j, parameter in enumerate(parameters)
        for factor, _ in _factors(form)
        if (parts := _explicit(at, factor, parameter))
    ]
    if not options:
        return forms[0], next(iter(moving), None)
    *_, i, j = min(options)
    return forms[i], parameters[j]


def _explicit(at: Coordinates, factor: sp.Expr, parameter: sp.Symbol | None) -> list[sp.Expr]:
    """The coefficients of a short equation in a parameter that it hides nowhere, or none.

    An equation that is linear in one exponential or logarithm of the parameter is inverted first.
    """
    if parameter is None or parameter in at.sources(factor):
        return []
    holders = [each for each in factor.atoms(sp.exp, sp.log) if each.has(parameter)]
    if len(holders) == 1:
        line = coefficients(factor.xreplace({holders[0]: (u := sp.Dummy())}), u) or []
        if len(line) != 2 or sp.Tuple(*line).has(parameter):
            return []
        inverse = sp.exp if isinstance(holders[0], sp.log) else sp.log
        gap = holders[0].args[0] - inverse(cancelled(-line[0] / line[1]))
        factor = sp.expand_mul(sp.numer(cancelled(gap)), deep=False)
    parts = coefficients(factor, parameter) or []
    return parts if at.write.length(factor) <= _LONGEST.get(len(parts) - 1, -1) else []
