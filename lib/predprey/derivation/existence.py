"""When a family of fixed points exists."""

from __future__ import annotations

import sympy as sp

from predprey.derivation.conditions import Case, comparison, reduced, shortened, written
from predprey.derivation.coordinates import Coordinates
from predprey.exact import logic
from predprey.exact.factors import cancelled, coefficients, is_transcendental
from predprey.exact.logic import Sign


def existence(at: Coordinates) -> Case | None:
    """Tests that hold exactly when the formulas give a fixed point, or None if they never do."""
    family, present = at.family, at.setting.present
    if at.known.excludes():
        return None
    known = at.outside.given(*(Sign(x, present) for x in family.unsolved))
    values = [x if x in family.roots else value for x, value in at.shown.items()]
    wanted = [*family.needs, *(Sign(value, present) for value in values), *at.domain]
    tests = [Sign(at.short.get(test.of, test.of), test.allowed) for test in wanted]
    # Each test is shortened by those before it, and then by all the others.
    for again in (False, True):
        for i, test in enumerate(tests):
            others = known.given(*tests[:i], *(tests[i + 1 :] if again else ()))
            if not test.of.is_Rational:
                tests[i] = Sign(reduced(at, others, test.of, plain=True), test.allowed)
        if not (cases := shortened(known, [tests])):
            return None
        tests = list(cases[0])
    return tuple(tests)


def existence_text(at: Coordinates, tests: Case) -> str:
    """The condition of existence. Without a closed form, it says which states are the points."""
    text = written(at, at.outside, [tests])
    if at.notation.closed:
        return text
    parts = [str(Sign(x, at.setting.present)) for x in at.family.unsolved]
    parts += [f"{x} = 0" for x in at.absent]
    parts += [str(comparison(at, Sign(each, logic.ZERO))) for each in at.equations]
    parts += [f"{x} = {at.write(value)}" for x, value in at.shown.items()]
    return " and ".join([*parts, text] if tests else parts)


def occurrence(at: Coordinates, tests: Case) -> str | None:
    """For one equation F(x) = 0 with no closed form, a condition under which it has a root.

    The ``tests`` must confine x to an interval, and the condition says that F changes sign between
    its ends. That is sufficient, and need not be necessary.
    """
    family, base = at.family, at.setting.knowledge()
    if len(family.unsolved) != 1 or len(family.equations) != 1 or family.irrational:
        return None
    (x,), (equation,) = family.unsolved, family.equations
    inner = [f for f in equation.atoms(sp.Function, sp.Pow) if is_transcendental(f) and f.has(x)]
    continuous = all(isinstance(f, sp.exp) and f.args[0].is_polynomial(x) for f in inner)
    if not (continuous and at.setting.model.nonnegative and (found := _interval(at, x, tests))):
        return None
    wanted, low, high = found
    if high is None and inner:
        return None

    def inside(end: sp.Expr, direction: int) -> sp.Expr:
        """A formula with the sign of F just inside an end, or 0 if two terms do not show it."""
        value, slope = (each.xreplace({x: end}) for each in (equation, equation.diff(x)))
        return cancelled(value) or direction * slope

    far = (coefficients(equation, x) or [sp.S.Zero])[-1] if high is None else inside(high, -1)
    wanted += [] if high is None else [Sign(high - low, logic.POSITIVE)]
    wanted.append(Sign(inside(low, 1) * far, logic.NEGATIVE))
    for i, test in enumerate(wanted):
        wanted[i] = Sign(reduced(at, base.given(*wanted[:i]), test.of), test.allowed)
    cases = shortened(base, [wanted])
    return written(at, base, cases) if cases else None


def _interval(
    at: Coordinates, x: sp.Symbol, tests: Case
) -> tuple[list[Sign], sp.Expr, sp.Expr | None] | None:
    """Tests of the parameters under which the ``tests`` put x between two ends, and those ends."""
    plain = [test for test in tests if not test.of.has(*at.family.support)]
    ends: dict[int, sp.Expr] = {}
    for test in [test for test in tests if test not in plain]:
        line = coefficients(sp.expand_mul(min(test.allowed) * at.family.at(test.of)), x) or []
        if len(line) != 2 or test.allowed not in (logic.POSITIVE, logic.NEGATIVE):
            return None
        known = at.setting.knowledge().given(*plain)
        # With u + v x > 0, the end -u/v is positive if u and v have opposite signs.
        side = known.sign(line[1]) or -known.sign(line[0])
        if side == 0 or side in ends:
            return None
        plain += [Sign(side * line[1], logic.POSITIVE), Sign(side * line[0], logic.NEGATIVE)]
        ends[side] = -line[0] / line[1]
    return plain, ends.get(1, sp.S.Zero), ends.get(-1)
