"""From formulas to polynomials. Each root, exponential and logarithm becomes a new unknown.

A root comes with its equation, so nothing is lost. An exponential comes only with true facts
about it, such as that it exceeds 1 exactly when its argument is positive. A proof from those facts
is sound, but a solution of them may be no solution of the original.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from predprey.exact import logic
from predprey.exact.logic import Formula, Is, Sign, Signs, every, negation, some
from predprey.exact.polynomials import Ratio, Ratios
from predprey.exact.undecided import Beyond, Exhausted
from predprey.proof import limits
from predprey.proof.dynamics import Dynamics
from predprey.proof.polynomials import Ring, factored
from predprey.proof.spectrum import inequalities
from predprey.proof.terms import KINKS, CubeRoot

#: The digits to which an exponential is bounded, and the largest argument at which it is.
_BOUND_DIGITS, _LARGEST_ARGUMENT = 15, 60


@dataclass(frozen=True)
class Exponential:
    """``value`` = exp(``argument``) wherever ``defined`` holds."""

    argument: Ratio
    value: Ratio
    defined: Formula


class Algebra:
    """Translates formulas in the ``unknowns``, and keeps the ``facts`` about what it adds."""

    def __init__(self, unknowns: Sequence[sp.Symbol]) -> None:
        self.unknowns = list(unknowns)
        self.ring = Ring(len(unknowns) + limits.AUXILIARIES)
        self.facts: list[Formula] = []
        self.exponentials: list[Exponential] = []
        self._used, self._ratio = 0, Ratios(self.ring.context, self._leaf)
        self._ratio.made |= {symbol: self._fresh() for symbol in unknowns}
        self._one = self._ratio(sp.S.One)

    def translated(self, formula: Formula, dynamics: Dynamics | None = None) -> Formula:
        """The same formula, as sign conditions on polynomials. A predicate needs ``dynamics``."""
        pinned = _pinned(formula)

        def rule(atom: Sign | Is) -> Formula:
            if isinstance(atom, Sign):
                return self._comparison(atom.of, atom.allowed, limits.PIECES)
            assert dynamics is not None, "a predicate speaks of a map"
            # Where the formula sets a coordinate, the Jacobian may fall into blocks.
            rows = [[e.xreplace(pinned) for e in row] for row in dynamics.jacobian]
            found = self.translated(inequalities(atom.kind, rows), dynamics)
            return found if atom.wanted else negation(found)

        return logic.rewritten(formula, rule)

    def ranks(self, state: Sequence[sp.Symbol], state_last: bool) -> list[int]:
        """An order of elimination: the state and the parameters, and then what was added."""
        own = [int((symbol in state) == state_last) for symbol in self.unknowns]
        return own + [2] * limits.AUXILIARIES

    def with_facts(self, formula: Formula) -> Formula:
        """The formula, with all that is known of the roots and exponentials met so far."""
        pairs = combinations(self.exponentials, 2)
        return every(formula, *self.facts, *(f for pair in pairs for f in self._compared(*pair)))

    def bound(self, exponential: Exponential, at: sp.Rational) -> None:
        """Add tight bounds on an exponential near the argument ``at``."""
        if abs(at) > _LARGEST_ARGUMENT:
            return
        near = sp.Rational(str(sp.exp(at).evalf(_BOUND_DIGITS + 2)))
        low, high = (self._ratio(near * (1 + sp.Rational(s, 10**_BOUND_DIGITS))) for s in (-1, 1))
        step, one = exponential.argument - self._ratio(at), self._one
        # e^t >= 1 + t, and e^t (1 - t) <= 1, for every t.
        above = self._is(exponential.value - low * (one + step), logic.POSITIVE)
        below = self._is(exponential.value * (one - step) - high, logic.NEGATIVE)
        self.facts.append(some(negation(exponential.defined), every(above, below)))

    def tangents(self) -> None:
        """Add that 1 + t < e^t and e^t (1 - t) < 1 unless t = 0, for each exponential."""
        one = self._one
        for each in self.exponentials:
            above = self._is(each.value - one - each.argument, logic.POSITIVE)
            below = self._is(each.value * (one - each.argument) - one, logic.NEGATIVE)
            exempt = some(negation(each.defined), self._is(each.argument, logic.ZERO))
            self.facts.append(some(exempt, every(above, below)))

    def _comparison(self, value: sp.Expr, allowed: Signs, pieces: float) -> Formula:
        if not value.has(*KINKS):
            ratios = [self._ratio(factor) for factor in sp.Mul.make_args(value)]
            return self.ring.sign((factored(p) for r in ratios for p in (r.top, r.bottom)), allowed)
        if pieces < 2:
            raise Exhausted("one comparison has too many uses of abs, min and max")
        kink = next(part for part in sp.postorder_traversal(value) if isinstance(part, KINKS))
        test, cases = _pieces(kink)
        return some(
            *(
                every(
                    self._comparison(test, signs, 1),
                    self._comparison(value.xreplace({kink: piece}), allowed, pieces / len(cases)),
                )
                for signs, piece in cases.items()
            )
        )

    def _is(self, ratio: Ratio, allowed: Signs) -> Formula:
        return self.ring.sign([factored(ratio.top), factored(ratio.bottom)], allowed)

    def _defined(self, ratio: Ratio) -> Formula:
        return self.ring.sign([factored(ratio.bottom)], logic.NONZERO)

    def _fresh(self) -> Ratio:
        if self._used == self.ring.count:
            raise Exhausted(f"there are over {limits.AUXILIARIES} roots and exponentials")
        self._used += 1
        return self._ratio.variable(self._used - 1)

    def _leaf(self, value: sp.Expr) -> Ratio:
        if value is sp.zoo or value is sp.nan:  # one piece of a kink divides by zero
            return self._ratio(sp.S.Zero) ** -1
        if isinstance(value, sp.exp):
            # A derivative brings exp(2 u) or exp(-u), which must be known as powers of exp(u).
            for other in [each for each in self._ratio.made if isinstance(each, sp.exp)]:
                times = sp.factor_terms(value.args[0]) / sp.factor_terms(other.args[0])
                if times.is_Integer and abs(times) <= limits.DIMENSION + 1:
                    return self._ratio(other) ** int(times)
        if value is sp.E or isinstance(value, sp.exp | sp.log):
            return self._exponential(value)
        if isinstance(value, CubeRoot):
            return self._root(self._ratio(value.args[0]), 3, logic.ANY_SIGN)
        if not (value.is_Pow and value.exp.is_Rational):
            raise Beyond(f"{value} is not algebraic")
        if value.exp.p == 1:
            return self._root(self._ratio(value.base), int(value.exp.q), logic.NONNEGATIVE)
        root = sp.Pow(value.base, sp.Rational(1, value.exp.q), evaluate=False)
        return self._ratio(root) ** int(value.exp.p)

    def _root(self, base: Ratio, degree: int, signs: Signs) -> Ratio:
        root = self._fresh()
        defined = every(self._defined(base), self._is(base, signs))
        equation = self.ring.sign([factored((root**degree - base).top)], logic.ZERO)
        self.facts += [self._is(root, signs), some(negation(defined), equation)]
        return root

    def _exponential(self, value: sp.Expr) -> Ratio:
        inner = sp.S.One if value is sp.E else value.args[0]
        given, new = self._ratio(inner), self._fresh()
        if isinstance(value, sp.log):
            pair = Exponential(new, given, self._is(given, logic.POSITIVE))
        else:
            pair = Exponential(given, new, self._defined(given))
            self.facts.append(self._is(new, logic.POSITIVE))
        self.exponentials.append(pair)
        self.facts.append(self._same_sign(pair.argument, pair.value - self._one, pair.defined))
        if inner.is_Rational:
            at = inner if pair.value is new else sp.Rational(str(value.evalf(_BOUND_DIGITS)))
            self.bound(pair, at)
        return new

    def _compared(self, first: Exponential, second: Exponential) -> Iterator[Formula]:
        both, one = every(first.defined, second.defined), self._one
        yield self._same_sign(first.argument - second.argument, first.value - second.value, both)
        yield self._same_sign(
            first.argument + second.argument, first.value * second.value - one, both
        )

    def _same_sign(self, left: Ratio, right: Ratio, defined: Formula) -> Formula:
        signs = (logic.NEGATIVE, logic.ZERO, logic.POSITIVE)
        return some(
            negation(defined), *(every(self._is(left, s), self._is(right, s)) for s in signs)
        )


def _pinned(formula: Formula) -> dict[sp.Expr, sp.Expr]:
    """The unknowns that the formula sets equal to a fraction."""
    pinned = {}
    for part in logic.members(formula, logic.And):
        if isinstance(part, Sign) and part.allowed == logic.ZERO:
            constant, rest = part.of.as_coeff_Add()
            if rest.is_Symbol:
                pinned[rest] = -constant
    return pinned


def _pieces(kink: sp.Expr) -> tuple[sp.Expr, dict[Signs, sp.Expr]]:
    """A quantity whose sign chooses a piece of the kink, and the piece for each sign."""
    first, *rest = kink.args
    if isinstance(kink, sp.Abs):
        return first, {logic.NONNEGATIVE: first, logic.NEGATIVE: -first}
    if isinstance(kink, sp.sign):
        return first, {frozenset([sign]): sp.Integer(sign) for sign in (-1, 0, 1)}
    larger, smaller = (first, rest[0]) if isinstance(kink, sp.Max) else (rest[0], first)
    keep = [
        kink.func(each, *rest[1:], evaluate=False) if rest[1:] else each for each in kink.args[:2]
    ]
    return larger - smaller, {logic.NONNEGATIVE: keep[0], logic.NEGATIVE: keep[1]}
