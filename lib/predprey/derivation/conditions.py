"""Conditions on a family of fixed points: shortened with the solver's help, and written out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

import sympy as sp

from predprey.derivation.coordinates import Coordinates
from predprey.derivation.reasoning import Knowledge
from predprey.exact import logic
from predprey.exact.factors import coefficients, factored, is_undefined
from predprey.exact.families import Values
from predprey.exact.logic import Sign, every, negation, some
from predprey.exact.undecided import Undecided

#: Tests that all hold. A list of them is a choice of cases.
Case = tuple[Sign, ...]
#: The terms of the largest polynomial that may stand in a condition.
_MOST_TERMS = 20
#: How much longer a condition may be if that lets it be solved for the varied parameter.
_WORTH_SOLVING = 8
#: The longest condition on the parameters that may replace one on a quadratic's root.
_LONGEST_CANDIDATE = 24


class Comparison(NamedTuple):
    """Two texts and the relation between them."""

    left: str
    relation: str
    right: str

    def __str__(self) -> str:
        return " ".join(self)


def reductions(
    at: Coordinates, known: Knowledge, formula: sp.Expr, put: Values | None = None
) -> list[sp.Expr]:
    """Formulas with the sign of this one, from each of its forms that is short enough."""
    found = []
    for form in at.forms(formula):
        with suppress(Undecided):
            if not is_undefined(form := form.xreplace(put or {})):
                constant, factors = factored(form)
                if sum(len(sp.Add.make_args(f)) for f, n in factors if n > 0) <= _MOST_TERMS:
                    found.append(_without_known(known, constant, factors, spare_longest=True))
    return found or [formula]


def reduced(
    at: Coordinates,
    known: Knowledge,
    formula: sp.Expr,
    put: Values | None = None,
    plain: bool = False,
) -> sp.Expr:
    """The simplest formula that was found with the sign of this one. It may be a number.

    ``put`` gives a parameter's value. With ``plain``, a formula in the parameters is preferred.
    """

    def cost(form: sp.Expr) -> float:
        if not form.free_symbols:
            return -inf
        solvable = solved_for(at, form, at.setting.varied) is not None
        hidden = plain and not form.free_symbols <= {*at.setting.parameters}
        return at.cost(form) + _WORTH_SOLVING * (2 * hidden - solvable)

    best = min(reductions(at, known, formula, put), key=cost)
    with suppress(Undecided):
        best = _without_known(known, *factored(best))
        return _alike(at, known, best, _resultants(at, best))
    return best


def at_one(at: Coordinates, formula: sp.Expr) -> sp.Expr:
    """The same for the product of 1 − λ. At a quadratic's root, try the discriminant."""
    roots = at.family.roots.values()
    with suppress(Undecided):
        best = reduced(at, at.known, formula)
        return _alike(at, at.known, best, [at.short[root.discriminant] for root in roots])
    return formula


def solved_for(
    at: Coordinates, formula: sp.Expr, parameter: sp.Symbol | None
) -> list[sp.Expr] | None:
    """The two coefficients of a formula that is linear in a parameter, and hides it nowhere."""
    parts = coefficients(formula, parameter) if parameter is not None else None
    return parts if parts and len(parts) == 2 and parameter not in at.sources(formula) else None


def shortened(known: Knowledge, choices: Iterable[Sequence[Sign]]) -> list[Case]:
    """The same choice of cases, without those that cannot occur or the tests that do not matter."""
    cases = [case for tests in choices if (case := open_tests(tests)) is not None]
    cases = [case for case in dict.fromkeys(cases) if not (case and known.excludes(*case))]
    for i in range(len(cases)):
        others = negation(some(*(every(*case) for case in cases[:i] + cases[i + 1 :])))
        for test in sorted(cases[i], key=lambda each: -sp.count_ops(each.of)):
            rest = tuple(each for each in cases[i] if each != test)
            if test.allowed != logic.ZERO and known.excludes(*rest, negation(test), others):
                cases[i] = rest
    kept: list[Case] = []
    for i, case in enumerate(cases):
        if not any({*other} <= {*case} for other in [*kept, *cases[i + 1 :]]):
            kept.append(case)
    return kept


def written(at: Coordinates, known: Knowledge, cases: Sequence[Case], solve: bool = True) -> str:
    """A choice of cases as a condition that the prover reads."""
    texts = [_case(at, known, case, solve) for case in cases]
    if len(texts) > 1:
        texts = [f"({text})" if " and " in text else text for text in texts]
    return " or ".join(texts) or "false"


def comparison(at: Coordinates, test: Sign) -> Comparison:
    """The two sides of a test and the relation between them, with the number on the right."""
    left, right = at.write.sides(test.of)
    number, rest = test.of.as_coeff_Add()
    if rest.is_Symbol:
        left, right = at.write(rest), at.write(-number)
    if left.isdigit() and not right.isdigit():
        return Comparison(right, logic.RELATION_OF[logic.times(test.allowed, -1)], left)
    return Comparison(left, logic.RELATION_OF[test.allowed], right)


def open_tests(tests: Sequence[Sign]) -> Case | None:
    """The tests that are not of numbers, one for each formula, or None if they plainly fail."""
    allowed: dict[sp.Expr, logic.Signs] = {}
    for test in tests:
        formula, signs = test.of, test.allowed
        if -formula in allowed:
            formula, signs = -formula, logic.times(signs, -1)
        start = frozenset([int(sp.sign(formula))]) if formula.is_Rational else logic.ANY_SIGN
        allowed[formula] = allowed.get(formula, start) & signs
    if not all(allowed.values()):
        return None
    return tuple(
        Sign(formula, signs) for formula, signs in allowed.items() if not formula.is_Rational
    )


def _without_known(
    known: Knowledge,
    constant: sp.Expr,
    factors: Sequence[tuple[sp.Expr, int]],
    spare_longest: bool = False,
) -> sp.Expr:
    """The product of the factors whose sign is not known, times the sign of the others.

    With ``spare_longest``, the solver is not asked for the sign of the longest factor.
    """
    result = sp.sign(constant)
    longest = max((f for f, n in factors if n > 0), key=sp.count_ops, default=None)
    for factor, n in factors:
        if n < 0 and n % 2 == 0:
            continue
        if spare_longest and factor == longest:
            evident = known.evident(factor)
            sign = min(evident) if len(evident) == 1 else 0
        else:
            sign = known.sign(factor)
        if sign:
            result *= sign ** abs(n)
        elif (simpler := _same_sign(known, factor)) is not None:
            result *= _without_known(known, *factored(simpler)) ** (2 - n % 2)
        else:
            result *= factor ** (2 - n % 2)
    return result


def _same_sign(known: Knowledge, factor: sp.Expr) -> sp.Expr | None:
    """u - 1 for log(u), u for exp(u) - 1, and k (u - 1) for u^k - 1."""
    if isinstance(factor, sp.log):
        return factor.args[0] - 1
    for sign in (1, -1):
        if isinstance(power := sign * factor + 1, sp.exp):
            return sign * power.args[0]
        if power.is_Pow and not power.exp.is_Integer and known.sign(power.base) > 0:
            return sign * power.exp * (power.base - 1)
    return None


def _resultants(at: Coordinates, formula: sp.Expr) -> Iterator[sp.Expr]:
    """For a formula such as K - x at a quadratic's root, the quadratic's value at x = K."""
    for x, root in at.family.roots.items():
        parts = coefficients(formula, x) or []
        if len(parts) == 2 and formula.free_symbols <= {x, *at.setting.parameters}:
            c, b = parts
            yield root.a * c**2 - root.b * b * c + root.c * b**2


def _alike(
    at: Coordinates, known: Knowledge, formula: sp.Expr, candidates: Iterable[sp.Expr]
) -> sp.Expr:
    """The first short candidate, or its negative, that is shown to have the formula's sign."""
    for candidate in candidates if formula.free_symbols else ():
        short = _without_known(known, *factored(candidate), spare_longest=True)
        for each in (short, -short) if at.write.length(short) <= _LONGEST_CANDIDATE else ():
            signs = (logic.POSITIVE, logic.NEGATIVE, logic.ZERO)
            if all(known.excludes(Sign(formula, s), Sign(each, logic.ANY_SIGN - s)) for s in signs):
                return each
    return formula


def _case(at: Coordinates, known: Knowledge, case: Case, solve: bool) -> str:
    """The tests as text. With ``solve``, each is solved for the varied parameter or the step."""
    setting, parts = at.setting, []
    pivots = setting.pivots if solve else []
    for test in sorted(case, key=lambda each: (each.of.has(*pivots), at.write.length(each.of))):
        solved = (_solved(at, known, test, pivot) for pivot in pivots)
        parts.append(next(filter(None, solved), None) or comparison(at, test))
        known = known.given(test)
    names = [*map(str, setting.parameters), *at.notation.names.values()]
    return " and ".join(_chained(parts, names)) or "true"


def _solved(at: Coordinates, known: Knowledge, test: Sign, pivot: sp.Symbol) -> Comparison | None:
    """A test of u + v p as one of p against -u/v, or of v p against -u if v has no known sign."""
    line = solved_for(at, test.of, pivot)
    if not line or line[0] == 0:
        return None
    u, v = line
    if sign := known.sign(v):
        left, right = pivot, at.tidy(-u / v)
    else:
        # Both sides are negated if the one that catches the eye would begin with a minus sign.
        main = at.tidy(v) if u.is_number and not v.is_Add else -u
        sign = -1 if at.write(main).startswith("-") else 1
        left, right = sign * at.tidy(v) * pivot, at.tidy(-sign * u)
    relation = logic.RELATION_OF[logic.times(test.allowed, sign)]
    return Comparison(at.write(left), relation, at.write(right))


def _chained(parts: list[Comparison], names: Sequence[str]) -> Iterator[str]:
    """a < r < b for r > a and r < b, where r is one of the ``names`` or a and b are numbers."""
    parts = list(parts)
    while parts:
        first = parts.pop(0)
        opposite = (p for p in parts if {p.relation[0], first.relation[0]} == {"<", ">"})
        second = next((p for p in opposite if p.left == first.left), None)
        numbers = second is not None and (first.right + second.right).replace("-", "").isdigit()
        if second is None or not (first.left in names or numbers):
            yield str(first)
        else:
            parts.remove(second)
            upper, lower = sorted([first, second], key=lambda part: part.relation)
            yield f"{lower.right} {lower.relation.replace('>', '<')} {upper}"
