"""Quick questions to the solver, by which conditions are shortened.

Only the answer "impossible" is ever acted on. A question that is left open costs a longer lemma,
and never a wrong one. So each gets a few short attempts and no confirmed example, where the
prover's own search would go on.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp

from predprey.exact import logic
from predprey.exact.logic import TRUE, And, Formula, Sign, Signs, every, negation, some
from predprey.exact.polynomials import Ratio
from predprey.exact.undecided import Undecided
from predprey.proof.algebra import Algebra
from predprey.proof.elimination import cases
from predprey.proof.polynomials import Ring
from predprey.proof.sampling import sampled
from predprey.proof.solver import Query, Stalled, new_context

#: The solver's work on each attempt at one case of a question.
_ATTEMPTS = (10_000, 10_000, 30_000)
#: A question whose polynomials have more terms than this is left open.
_MOST_TERMS = 600
#: What a question costs beside the solver's own work, and what each term of a polynomial adds.
_QUESTION, _TERM = 4_000, 30
#: The seconds after which an attempt, which usually takes a hundredth of one, has stalled. That
#: ends the budget, so that it happens at most once.
PATIENCE = 4


@dataclass
class Budget:
    """The work that is ``left``, in the solver's units. It counts steps, and never seconds."""

    left: int
    answers: dict[Formula, bool] = field(default_factory=dict)

    def charge(self, algebra: Algebra, work: int) -> None:
        """Pay for one question: the solver's ``work``, and the polynomials that were made."""
        self.left -= work + _QUESTION + _TERM * algebra.ring.terms

    def note(self, cause: Undecided) -> None:
        """End the budget if a question was left open because the solver stalled."""
        if isinstance(cause, Stalled):
            self.left = 0

    @cached_property
    def context(self) -> Any:
        return new_context()


@dataclass(frozen=True)
class Knowledge:
    """The ``signs`` of the unknowns and further ``facts``, with what abbreviations stand for."""

    signs: dict[sp.Expr, Signs]
    variables: tuple[sp.Symbol, ...]
    budget: Budget
    facts: Formula = TRUE
    meanings: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def given(self, *facts: Formula) -> Knowledge:
        """This knowledge, and more."""
        return replace(self, facts=every(self.facts, *facts))

    def implies(self, formula: Formula) -> bool:
        """Whether the formula is shown to follow."""
        return self.excludes(negation(formula))

    def excludes(self, *formulas: Formula) -> bool:
        """Whether the formulas are shown not to hold together.

        They are first tried with each abbreviation as an unknown of its own. That is quick, and it
        goes on when the budget has run out.
        """
        asked = every(*formulas)
        if (names := self.meanings.keys()) & logic.symbols(asked):
            facts = [f for f in logic.members(self.facts, And) if names & logic.symbols(f)]
            if self._answer(every(*facts, asked), free=True):
                return True
        whole = every(self.facts, asked)
        return self._answer(logic.rewritten(whole, lambda test: test.at(self.meanings)))

    def learn(self, formula: sp.Expr) -> None:
        """Find the sign of a formula, so that from now on it is evident."""
        if sign := self.sign(formula):
            self.signs[formula], self.signs[-formula] = frozenset([sign]), frozenset([-sign])

    def _answer(self, formula: Formula, free: bool = False) -> bool:
        used = logic.symbols(formula)
        unknowns = [each for each in dict.fromkeys([*self.signs, *self.meanings]) if each in used]
        whole = every(*(Sign(symbol, self.evident(symbol)) for symbol in unknowns), formula)
        if whole not in self.budget.answers and (free or self.budget.left > 0):
            self.budget.answers[whole] = self._refutes(whole, unknowns)
        return self.budget.answers.get(whole, False)

    def evident(self, formula: sp.Expr) -> Signs:
        """The signs that a formula can have, as far as the signs of its terms show."""
        if formula in self.signs:
            return self.signs[formula]
        if formula in self.meanings:
            return self.evident(self.meanings[formula])
        if formula.is_number:
            return frozenset([int(sp.sign(formula))]) if formula.is_comparable else logic.ANY_SIGN
        if formula.is_Symbol or isinstance(formula, sp.exp):
            return logic.POSITIVE if formula.args else logic.ANY_SIGN
        parts = [self.evident(part) for part in formula.args]
        if formula.is_Pow:
            if formula.exp.is_Integer:
                return logic.of_power(parts[0], int(formula.exp))
            if parts[0] == logic.POSITIVE:
                return logic.POSITIVE
            return logic.NONNEGATIVE if formula.exp.is_Rational else logic.ANY_SIGN
        if formula.is_Mul:
            return logic.of_product(parts)
        return logic.of_sum(parts) if formula.is_Add else logic.ANY_SIGN

    def sign(self, formula: sp.Expr) -> int:
        """1 or -1 if the formula is shown to have that sign throughout, and otherwise 0."""
        evident = self.evident(formula)
        for signs in (logic.POSITIVE, logic.NEGATIVE):
            if evident == signs or (signs < evident and self.implies(Sign(formula, signs))):
                return min(signs)
        return 0

    def _refutes(self, formula: Formula, unknowns: list[sp.Symbol]) -> bool:
        """Whether the solver shows that the formula has no solution. The budget pays for it."""
        algebra, spent = _Lenient(unknowns), list[int]()
        try:
            formula = algebra.translated(formula)
            algebra.tangents()
            formula = algebra.with_facts(formula)
            if algebra.ring.terms > _MOST_TERMS:
                return False
            for state_last in (False, True) if {*self.variables} & {*unknowns} else (False,):
                parts = cases(algebra.ring, formula, algebra.ranks(self.variables, state_last))
                answers = (self._solvable(algebra.ring, case.formula, spent) for case in parts)
                if (answer := next((a for a in answers if a is not False), False)) is not None:
                    return not answer
        except Undecided as cause:
            self.budget.note(cause)
        finally:
            self.budget.charge(algebra, sum(spent))
        return False

    def _solvable(self, ring: Ring, formula: Formula, spent: list[int]) -> bool | None:
        """Whether there is a solution, or None if that is open. The work is added to ``spent``."""
        if not ring.unknowns(formula) or sampled(ring, formula):
            return True
        query = Query(ring, formula, self.budget.context, PATIENCE)
        for attempt, work in enumerate(_ATTEMPTS):
            answer = query.solution(work, attempt)
            spent.append(work if answer is None else work // 4)
            if answer is not None:
                return answer is not False
        return None


class _Lenient(Algebra):
    """Takes any function for a new unknown, with what little is known of its sign."""

    def _leaf(self, value: sp.Expr) -> Ratio:
        if value.is_Pow and not value.exp.is_Rational:
            constant, rest = value.exp.as_coeff_Add(rational=True)
            if constant != 0:
                return self._ratio(value.base**constant) * self._ratio(value.base**rest)
            if rest.could_extract_minus_sign():
                return self._ratio(value.base**-rest) ** -1
            base, new, one = self._ratio(value.base), self._fresh(), self._one
            defined = self._is(base, logic.POSITIVE)
            self.facts.append(some(negation(defined), self._is(new, logic.POSITIVE)))
            self.facts.append(self._same_sign((base - one) * self._ratio(rest), new - one, defined))
            return new
        other_function = value.is_Function and not isinstance(value, sp.exp | sp.log)
        if other_function or value.is_Float or value is sp.pi:
            new = self._fresh()
            if value.is_number and value.is_comparable:
                self.facts.append(self._is(new, frozenset([int(sp.sign(value))])))
            return new
        return super()._leaf(value)
