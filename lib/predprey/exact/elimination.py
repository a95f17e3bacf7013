"""Solves equations in closed form, for general values of their parameters.

The equations are factorised. An unknown is then removed by an equation that is linear in it, or
that fixes one exponential or power. What remains is a quadratic, or the family's defining equation.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, permutations
from typing import NamedTuple

import sympy as sp

from predprey.exact.factors import (
    cancelled,
    coefficients,
    factored,
    is_transcendental,
    is_undefined,
    split,
    with_values,
)
from predprey.exact.families import Evident, Family, Root
from predprey.exact.logic import NONNEGATIVE, NONZERO, POSITIVE, Sign
from predprey.exact.undecided import Undecided

#: The most steps of one elimination. Past it, the equations are left as they are. A search for
#: candidates has more, since it follows each root of each quadratic to the end.
_STEPS, _STEPS_FOR_CANDIDATES = 120, 600
#: Families in the making, each with the equations that it has yet to meet.
Cases = list[tuple[Family, list[sp.Expr]]]
#: Families, and formulas in the parameters whose vanishing may bring more.
Solution = tuple[list[Family], list[sp.Expr]]


class _Pivot(NamedTuple):
    """An ``equation`` as a polynomial in x with the coefficients ``parts``, and the ``rest``.

    ``alone`` says that it holds no other unknown that is still to be found.
    """

    x: sp.Symbol
    equation: sp.Expr
    parts: list[sp.Expr]
    alone: bool
    rest: list[sp.Expr]


class Elimination:
    """One run of the method. ``evident`` gives the signs that a formula is known to have.

    By default every order of elimination is tried, and the shortest result is kept. With
    ``candidates`` the caller wants formulas only, and will check them. The first order is then
    kept, and two equations are combined where neither is linear in an unknown.
    """

    def __init__(self, evident: Evident, candidates: bool = False) -> None:
        self.evident, self.candidates = evident, candidates
        self._steps_left = _STEPS_FOR_CANDIDATES if candidates else _STEPS

    def solve(self, family: Family, equations: list[sp.Expr]) -> Solution:
        """The parts of a family that meet the equations."""
        left = [x for x in family.unsolved if not any(e.has(x) for e in family.equations)]
        special: list[sp.Expr] = []
        ways: list[Cases] = []
        with suppress(Undecided):
            found = (self._factors(e, left, family, special) for e in equations)
            choices = [choice for choice in found if choice is not None]
            if [] in choices:
                return [], special
            if several := [choice for choice in choices if len(choice) > 1]:
                others = [sp.Mul(*choice) for choice in choices if choice is not several[0]]
                ways = [[(family, [factor, *others]) for factor in several[0]]]
            else:
                equations = list(dict.fromkeys(factor for (factor,) in choices))
                most = 1 if self.candidates else None
                ways = list(islice(self._ways(family, equations, left), most))
        solutions = [self._solve_each(cases) for cases in ways if self._steps_left]
        as_they_are = [replace(family, equations=(*family.equations, *equations))], special
        families, more = min(solutions, key=lambda each: _untidiness(each[0]), default=as_they_are)
        return families, list(dict.fromkeys(special + more))

    def _solve_each(self, cases: Cases) -> Solution:
        self._steps_left -= 1
        families, special = [], []
        for family, equations in cases:
            if not any(map(is_undefined, [*equations, *family.rational.values()])):
                found, more = self.solve(family, equations)
                families += found
                special += more
        return families, special

    def _factors(
        self, equation: sp.Expr, left: list[sp.Symbol], family: Family, special: list[sp.Expr]
    ) -> list[sp.Expr] | None:
        """The factors that can vanish and hold an unknown, or None if the equation is 0 = 0.

        Those that hold parameters alone are added to ``special``.
        """
        constant, factors = factored(equation)
        if constant == 0:
            return None
        found = [f for f, n in factors if n > 0 and 0 in self.evident(f)]
        if self.candidates:
            found = [f for f in found if f not in family.divisors]
        bound = [*family.equations, *(root.polynomial(x) for x, root in family.roots.items())]
        if any(cancelled(f / each).is_number for f in found for each in bound):
            return None
        special += [f for f in found if not f.has(*family.support)]
        # Two bound unknowns may meet a further equation that neither of their own implies.
        wanted = family.support if self.candidates and len(bound) > 1 else left
        return [f for f in found if f.has(*wanted)]

    def _ways(
        self, family: Family, equations: list[sp.Expr], left: list[sp.Symbol]
    ) -> Iterator[Cases]:
        """Ways to take one step of elimination. Only between unknowns is there a real choice."""
        pivots = []
        for i, equation in enumerate(equations):
            held, rest = [x for x in left if equation.has(x)], equations[:i] + equations[i + 1 :]
            if held and (cases := self._inverted(family, equation, held, rest)):
                yield cases
                return
            for x in reversed(held):
                parts = coefficients(equation, x) or []
                pivots.append(_Pivot(x, equation, parts, len(held) == 1, rest))
        linear = [pivot for pivot in pivots if len(pivot.parts) == 2]
        for pivot in sorted(linear, key=lambda p: (not p.alone, sp.count_ops(p.equation))):
            with suppress(Undecided):
                yield self._linear(family, pivot)
                if pivot.alone:
                    return
        alone = [pivot for pivot in pivots if pivot.alone]
        if quadratic := [pivot for pivot in alone if len(pivot.parts) == 3]:
            yield self._quadratic(family, quadratic[0])
        elif alone:
            defined = replace(family, equations=(*family.equations, alone[0].equation))
            yield [(defined, alone[0].rest)]
        elif self.candidates and (cases := self._combined(family, pivots)):
            yield cases

    def _linear(self, family: Family, pivot: _Pivot) -> Cases:
        x, (constant, slope), rest = pivot.x, pivot.parts, pivot.rest
        value, regular = cancelled(-constant / slope), family.needing(Sign(slope, NONZERO))
        inverted = value.has(sp.log) or any(map(is_transcendental, value.atoms(sp.Pow)))
        if inverted and not value.has(*family.support):
            regular = replace(regular, irrational={**family.irrational, x: value})
        else:
            values = {y: each.xreplace({x: value}) for y, each in family.rational.items()}
            if self.candidates:  # In a long chain of unknowns, nested formulas double at each step.
                values = {y: cancelled(each) for y, each in values.items()}
            needs = tuple(need.at({x: value}) for need in regular.needs)
            regular = replace(family, rational=values | {x: value}, needs=needs)
            rest = [regular.at(each) for each in rest]
        return [(regular, rest), *self._singular(family, slope, constant, pivot.rest)]

    def _quadratic(self, family: Family, pivot: _Pivot) -> Cases:
        roots = Root.both(pivot.parts, self.evident)
        x, (a, b, c, _) = pivot.x, roots[0]
        real = family.needing(Sign(a, NONZERO), Sign(roots[0].discriminant, NONNEGATIVE))
        regular = [replace(real, irrational={**family.irrational, x: root}) for root in roots]
        singular = self._singular(family, a, b * x + c, pivot.rest)
        return [*((each, pivot.rest) for each in regular), *singular]

    def _combined(self, family: Family, pivots: list[_Pivot]) -> Cases:
        """Lowers one equation's degree in x with a quadratic in x, as Euclid's algorithm does."""
        pairs = [
            (low, high)
            for low, high in permutations(pivots, 2)
            if low.x == high.x and len(low.parts) == 3 <= len(high.parts)
        ]
        if not pairs:
            return []
        low, high = min(pairs, key=lambda pair: (len(pair[1].parts), sp.count_ops(pair[0].parts)))
        x, (c, b, a) = low.x, low.parts
        lower = a * high.equation - high.parts[-1] * x ** (len(high.parts) - 3) * low.equation
        regular = family.needing(Sign(a, NONZERO)), [lower, *high.rest]
        return [regular, *self._singular(family, a, b * x + c, low.rest)]

    def _inverted(
        self, family: Family, equation: sp.Expr, held: list[sp.Symbol], rest: list[sp.Expr]
    ) -> Cases:
        """Turns A f(u) + B = 0, with f an exponential or a power, into an equation for u."""
        groups: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(equation):
            constant, part = term.as_independent(*held, as_Add=False)
            groups[part] = groups.get(part, sp.S.Zero) + constant
        if len(groups) != 2:
            return []
        (first, a), (second, b) = sorted(groups.items(), key=lambda item: item[0] == 1)
        function, value = sp.powsimp(first / second), cancelled(-b / a)
        base, exponent = function.as_base_exp()
        if isinstance(function, sp.exp):
            solved = exponent - (-sp.log(1 / value) if sp.numer(value) == 1 else sp.log(value))
        elif abs(exponent) != 1 and not exponent.has(*held) and self.evident(base) == POSITIVE:
            solved = base - value ** (1 / exponent)
        else:
            return []
        relation = {}
        for part in filter(is_transcendental, sp.Mul.make_args(first / second)):
            generator, n, cofactor = split(part)
            if abs(n) == 1:
                relation = {generator: (value * part * second / first / cofactor) ** n}
        regular = replace(
            family.needing(Sign(value, POSITIVE)),
            relations={**family.relations, **relation},
            inverted=(*family.inverted, solved),
        )
        equations = [solved, *(with_values(each, relation) for each in rest)]
        return [(regular, equations), *self._singular(family, a, b, rest)]

    def _singular(
        self, family: Family, divisor: sp.Expr, remainder: sp.Expr, rest: list[sp.Expr]
    ) -> Cases:
        """The case in which a step's ``divisor`` is zero, and with it the equation's remainder."""
        return [(family, [divisor, remainder, *rest])] if 0 in self.evident(divisor) else []


def _untidiness(families: list[Family]) -> tuple[int, int]:
    """How many unknowns the families leave, and then how long their formulas are."""
    formulas = [each for f in families for each in (*f.rational.values(), *f.equations)]
    roots = [value for f in families for value in f.irrational.values()]
    formulas += [sp.expand(v.discriminant) if isinstance(v, Root) else v for v in roots]
    return max((len(f.unsolved) for f in families), default=0), sum(map(sp.count_ops, formulas))
