"""The prover's verdict on each derived statement, from the same text that the reader is given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from predprey.derivation.reasoning import PATIENCE, Budget
from predprey.errors import InputError
from predprey.exact.logic import Formula, Or, every, members, negation, some
from predprey.exact.undecided import EXHAUSTED, Undecided
from predprey.model import Model
from predprey.proof.scope import Scope
from predprey.proof.search import Question, Search
from predprey.proof.statement import Statement, read_statement

#: The most work on one statement, so that a hard one leaves some for the others.
_WORK, _WORK_ON_ANY_MATRIX = 150_000, 60_000
REFUTED = "the prover refuted what was derived, so it is left out"


class Prover:
    """Decides statements about a model, which may use the definitions in ``let``.

    ``facts`` have been proved of the points in question. If they give the Jacobian's invariants in
    terms of the abbreviations, a statement may follow from them for any matrix. That is tried
    first, because the solver then never sees what the abbreviations stand for.
    """

    def __init__(self, model: Model, let: Mapping[str, str], budget: Budget) -> None:
        self.scope, self.let, self.budget = Scope(model, let), let, budget
        self.facts: list[str] = []

    @cached_property
    def opaque(self) -> Scope:
        """The map plays no part in a statement about any matrix, so a plain one stands in."""
        model = self.scope.model
        plain = replace(model, formulas=model.state_symbols, source=None)
        return Scope(plain, unknowns=dict.fromkeys(self.let, "real"))

    def follows(self, given: Sequence[str], then: str) -> bool:
        """Whether the conclusion follows from ``given`` and the facts alone. This is quick."""
        if not self.facts:
            return False
        with suppress(InputError, Undecided):
            statement = read_statement(self.opaque, [*self.facts, *given], then, everywhere=True)
            if wider := statement.for_any_matrix():
                search = Search(wider, _WORK_ON_ANY_MATRIX, PATIENCE)
                try:
                    return all(map(search.rules_out, _breaches(wider)))
                finally:
                    self.budget.charge(search.algebra, search.spent)
        return False

    def doubt(self, given: Sequence[str], then: str, everywhere: bool = False) -> str:
        """Why "if ``given`` then ``then``" is not proved, or nothing if it is.

        The statement is about every fixed point, or with ``everywhere`` about every state.
        """
        try:
            statement = read_statement(self.scope, given, then, everywhere=everywhere)
        except InputError:
            return "it is too large for the prover"
        if statement.obstacle or self.budget.left <= 0:
            return statement.obstacle or EXHAUSTED
        search = Search(statement, min(_WORK, self.budget.left), PATIENCE)
        try:
            for question in _breaches(statement):
                if search.example(question, small=False, refine=False) is not None:
                    return REFUTED
        except Undecided as cause:
            self.budget.note(cause)
            return cause.brief
        finally:
            self.budget.charge(search.algebra, search.spent)
        return ""


def _breaches(statement: Statement) -> list[Question]:
    """The ways in which the conclusion can fail or have no meaning. Each alone is far easier."""
    conclusion = statement.conclusion
    gap = every(negation(conclusion.defined), negation(conclusion.holds))

    def question(way: Formula, asked: Statement) -> Formula:
        # The search may widen the statement to any matrix, and that one is asked about as a whole.
        breach = way if asked is statement else negation(asked.conclusion.holds)
        return every(asked.hypothesis, breach)

    return [partial(question, way) for way in members(some(conclusion.fails, gap), Or)]
