"""The search for a point that satisfies a formula, or for the proof that none does."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import chain
from typing import Any

import sympy as sp

from predprey.exact.logic import Formula
from predprey.exact.polynomials import Ratio, expression
from predprey.exact.undecided import Beyond, Exhausted
from predprey.proof import limits
from predprey.proof.algebra import Algebra, Exponential
from predprey.proof.confirmation import Values, confirmed
from predprey.proof.elimination import Case, cases
from predprey.proof.sampling import sampled
from predprey.proof.solver import Point, Query, new_context
from predprey.proof.statement import Statement

#: The formula that a point must satisfy, such as the hypothesis without the conclusion.
Question = Callable[[Statement], Formula]
Answer = tuple[Case, Query, Point] | str | None
_OPEN = "open"
#: A value with fewer operations than this is worth clearing of roots in its divisor.
_SHORT_VALUE = 40


class Search:
    """The questions that are put to the solver about one statement."""

    def __init__(
        self, statement: Statement, budget: int = limits.WORK, patience: float | None = None
    ) -> None:
        self.statement, self.budget, self.patience = statement, budget, patience
        self.algebra = Algebra(list(statement.signs))
        self.spent = 0

    @cached_property
    def context(self) -> Any:
        """The solver. It is slow to start, and elimination alone settles many questions."""
        return new_context()

    def example(self, question: Question, small: bool = True, refine: bool = True) -> Values | None:
        """Exact values that answer the question, confirmed without the solver, or None if none do.

        Raises ``Undecided`` if neither can be shown. Without ``refine``, the bounds on an
        exponential are not tightened around a spurious example, which is the slowest step.
        """
        algebra, formula = self.algebra, question(self.statement)
        translated = algebra.translated(formula, self.statement.scope.dynamics)
        for refinement in range(limits.REFINEMENTS if refine else 2):
            rounds = self._rounds(algebra.with_facts(translated))
            found = next(rounds)
            if found is _OPEN and self._impossible_for_any_matrix(question):
                return None
            if isinstance(found := _settled(chain([found], rounds)), str):
                raise Exhausted("the solver did not settle it; try one case at a time")
            if found is None:
                return None
            case, query, point = found
            if algebra.exponentials and not refine:
                algebra.tangents()
                continue
            if small or algebra.exponentials:
                point = query.smaller(point, len(algebra.unknowns))
            for candidate in _repaired(case, point, algebra.exponentials):
                full = _completed(case, candidate)
                values = {s: full.get(i, sp.S.One) for i, s in enumerate(algebra.unknowns)}
                if confirmed(self.statement, formula, values):
                    return values
            if not algebra.exponentials:
                raise Beyond("the solver's example could not be confirmed")
            if refinement == 0:
                algebra.tangents()
            self._tighten(_completed(case, point))
        raise Beyond("the answer depends on the exact values of an exponential")

    def rules_out(self, question: Question) -> bool:
        """Whether the solver shows that nothing answers the question."""
        formula = self.algebra.translated(question(self.statement), self.statement.scope.dynamics)
        return _settled(self._rounds(self.algebra.with_facts(formula))) is None

    def _tighten(self, spurious: Point) -> None:
        for exponential in self.algebra.exponentials:
            value = _quotient(exponential.value, spurious)
            for at in (_quotient(exponential.argument, spurious), sp.log(value)):
                if at.is_extended_real and at.is_finite:
                    self.algebra.bound(exponential, sp.Rational(str(at.evalf(6))))

    def _rounds(self, formula: Formula) -> Iterator[Answer]:
        """After each round of attempts: a case with its solution, None if there is none, or _OPEN.

        A round tries two ways to eliminate unknowns: the variables first, or the parameters.
        """
        ring, state = self.algebra.ring, self.statement.scope.model.state_symbols

        @cache
        def open_cases(state_last: bool) -> list[tuple[Case, Query]]:
            parts = cases(ring, formula, self.algebra.ranks(state, state_last))
            return [(c, Query(ring, c.formula, self.context, self.patience)) for c in parts]

        for attempt, work in enumerate(limits.ATTEMPTS):
            for pending in map(open_cases, (False, True)):
                for case, query in list(pending):
                    if self.spent > self.budget:
                        break
                    answer = query.solution(work, attempt)
                    if answer is None and attempt == 0 and (guess := sampled(ring, case.formula)):
                        answer = query.solution(work, 0, guess) or None
                    self.spent = query.spent
                    if isinstance(answer, dict):
                        yield case, query, answer
                    if answer is False:
                        pending.remove((case, query))
                if not pending:
                    yield None
            yield _OPEN

    def _impossible_for_any_matrix(self, question: Question) -> bool:
        """Whether there is no answer even if the Jacobian has any characteristic polynomial."""
        if (wider := self.statement.for_any_matrix()) is None:
            return False
        search = Search(wider, min(self.budget, limits.WORK_ON_ANY_MATRIX), self.patience)
        return search.rules_out(question)


def _settled(rounds: Iterable[Answer]) -> Answer:
    return next((answer for answer in rounds if answer is not _OPEN), _OPEN)


def _completed(case: Case, point: Point) -> Point:
    """A solution of a case, with the values of the unknowns that were eliminated."""
    full = dict(point)
    for step in reversed(case.steps):
        value = _quotient(Ratio(step.top, step.bottom), full)
        tidy = value.is_number and not value.has(sp.CRootOf) and value.count_ops() < _SHORT_VALUE
        full[step.unknown] = sp.expand(sp.radsimp(value)) if tidy else value
    return full


def _quotient(ratio: Ratio, point: Point) -> sp.Expr:
    """The value at a point. An unknown that the point leaves free is 1."""
    values = [point.get(i, sp.S.One) for i in range(ratio.top.context().nvars())]
    return expression(ratio.top, values) / expression(ratio.bottom, values)


def _repaired(case: Case, point: Point, exponentials: list[Exponential]) -> Iterator[Point]:
    """The point, and then the point with one unknown moved to make each exponential true."""
    yield point
    eliminated = {step.unknown for step in case.steps}
    moved, t = dict(point), sp.Dummy(real=True)
    for exponential in exponentials:
        full = _completed(case, moved)
        if sp.exp(_quotient(exponential.argument, full)) == _quotient(exponential.value, full):
            continue
        for unknown in sorted(set(point) - eliminated, reverse=True):
            full = _completed(case, {**moved, unknown: t})
            argument, value = (
                _quotient(r, full) for r in (exponential.argument, exponential.value)
            )
            if argument.has(t) == value.has(t):
                continue
            gap = argument - sp.log(value) if argument.has(t) else value - sp.exp(argument)
            top = sp.Poly(sp.numer(sp.together(gap)), t)
            if top.degree() == 1:
                moved[unknown] = -top.nth(0) / top.nth(1)
                eliminated.add(unknown)
                break
    if moved != point:
        yield moved
