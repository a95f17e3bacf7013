"""The typed statements of one claims file: decided, tried at random, and put into words."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from predprey import markup
from predprey.claims.claim import Claim
from predprey.claims.evidence import FEWEST_CASES, Evidence
from predprey.claims.paper import Paper
from predprey.claims.statements import TypedStatement
from predprey.english import counted
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.grammar import Node
from predprey.model.typeset import latex_numbers
from predprey.model.writer import formula_text
from predprey.proof.decision import Counterexample, Decision, decide
from predprey.proof.scope import Scope
from predprey.proof.statement import Statement, read_statement
from predprey.proof.trial import try_at_random
from predprey.proof.wording import Wording

#: An irrational value of a counterexample is shown in decimals if its formula has more characters.
_LONGEST_EXACT = 30


class UndecidedError(ArithmeticError):
    """The solver and the random trial together give no verdict on a statement."""


class Theory:
    """The statements of ``paper``, about ``model``."""

    def __init__(self, paper: Paper, model: Model) -> None:
        self.paper, self.vocabulary = paper, paper.vocabulary
        self.scope = Scope(model, self.vocabulary.let, self.vocabulary.unknowns)
        self.wording = Wording(self.scope, paper.symbols)
        self._scope_of = cache(lambda name: self.scope.changed(self.vocabulary.maps.get(name, {})))
        self._decide = cache(decide)
        self._read = cache(read_statement)
        self._try = cache(try_at_random)

    def decisions(self, typed: TypedStatement) -> dict[str, Decision]:
        """The solver's decision on each named part of the conclusion."""
        return {name: self._decide(statement) for name, statement in self._parts(typed)}

    def evidence(self, typed: TypedStatement, may_sample: bool = False) -> Evidence:
        """Whether the statement holds. Each proof is also tried on random cases.

        Raises ``UndecidedError`` if a case contradicts a proof, or if the solver gives no answer
        and the trial may not stand in for it.
        """
        counts, sampled = [], False
        for name, statement in self._parts(typed):
            decision, part = self._decide(statement), f" ({name})" if name else ""
            if point := decision.counterexample:
                return Evidence(False, f"fails{part} at {self._at(point)}", point, "counterexample")
            if decision.outcome == "vacuous":
                return Evidence(False, "is vacuous: nothing meets its hypothesis", None, "proof")
            if not decision and (statement.obstacle or not may_sample):
                raise UndecidedError(f"the statement{part} is {decision}")
            trial = self._try(statement)
            if trial.failure and decision:
                raise UndecidedError(f"it was proved{part}, but a trial fails at {trial.failure}")
            if trial.failure:
                return Evidence(False, f"fails{part} in a random case", trial.failure)
            if not decision and trial.agreed < FEWEST_CASES:
                raise UndecidedError(f"it is undecided{part}, and few random cases meet it")
            counts.append(trial.agreed)
            sampled |= not decision
        if sampled:
            return Evidence(True, f"holds in all {min(counts)} cases")
        text = "is proved for all parameters"
        if typed.rests_on:
            text = f"follows from {typed.rests_on}, whose hypotheses are proved for all parameters"
        if min(counts):
            text += f", and borne out by {counted(min(counts), 'random case')}"
        return Evidence(True, text, None, "proof")

    def on_print(
        self, claim: Claim, given: Evidence | Mapping[str, Evidence] | None
    ) -> Evidence | Mapping[str, Evidence | None] | None:
        """All the evidence on a claim as it is printed, or on each of its readings."""
        if not (claim.typed_readings or isinstance(given, Mapping)):
            return self.added_to(given, claim, claim.statement)
        readings = dict(given) if isinstance(given, Mapping) else {}
        return readings | {
            name: self.added_to(readings.get(name), claim, typed)
            for name, typed in claim.typed_readings.items()
        }

    def added_to(
        self, given: Evidence | None, claim: Claim, typed: TypedStatement | None
    ) -> Evidence | None:
        """A notebook's own evidence, if any, with that on one of the claim's statements, if any."""
        if typed is None:
            return given
        found = self.evidence(typed, may_sample=bool(claim.why_sampled))
        if given is None or not found:
            return found
        if not given:
            return given
        basis = "sample" if "sample" in (found.basis, given.basis) else "proof"
        return Evidence(True, f"{found.text}; {given.text}", None, basis)

    def worded(self, claim: Claim) -> Claim:
        """The claim, with a sentence for each typed statement that the file does not word."""
        if claim.statement and not claim.printed:
            claim = replace(claim, printed=self.sentence(claim.statement))
        if claim.corrected and not claim.correct:
            claim = replace(claim, correct=self.sentence(claim.corrected))
        return claim

    def source(self, typed: TypedStatement) -> str:
        """The statement in the syntax of ``predprey prove``."""
        given, then = _joined(self._hypotheses(typed)), _joined(list(self._then(typed).values()))
        return f"given {given or 'true'}; then {then}"

    def sentence(self, typed: TypedStatement, granted: tuple[Node, ...] = ()) -> str:
        """The statement in words, without the clauses that are ``granted`` beforehand."""
        given = [clause for clause in self.clauses(typed) if clause not in granted]
        subject, point = self.subject(typed), self._point(typed)
        if typed.cases:
            if not given:
                return "These cases cover all values of the parameters."
            return f"If {self.wording.all_of(given, subject)}, then one of these cases applies."
        then = [c for text in typed.then.values() for c in self.wording.clauses(text)]
        return self.wording.sentence(given, then, subject, point)

    def clauses(self, typed: TypedStatement) -> list[Node]:
        """The parts of the hypothesis, less the point and the file's standing assumptions."""
        return self.wording.clauses(typed.given) if typed.given else []

    def subject(self, typed: TypedStatement) -> str:
        """What the predicates speak of."""
        return typed.subject or self._point(typed) or "the point"

    def _point(self, typed: TypedStatement) -> str:
        return f"${self.wording.tex(typed.at)}$" if typed.at else ""

    def _hypotheses(self, typed: TypedStatement) -> list[str]:
        return [text for text in (self.vocabulary.points.get(typed.at), typed.given) if text]

    def _then(self, typed: TypedStatement) -> dict[str, str]:
        if not typed.cases:
            return dict(typed.then)
        claims, findings = self.paper.claims, self.paper.findings
        cases = [
            claims[id].true_form if id in claims else findings[id].statement for id in typed.cases
        ]
        texts = (
            [case.given or "true"] if case.at == typed.at else self._hypotheses(case)
            for case in cases
            if case
        )
        return {"": " or ".join(f"({_joined(each) or 'true'})" for each in texts)}

    def _parts(self, typed: TypedStatement) -> Iterator[tuple[str, Statement]]:
        given = (*self.vocabulary.assume, *self._hypotheses(typed))
        free = self.vocabulary.any + typed.any
        try:
            scope = self._scope_of(typed.map)
            for name, then in self._then(typed).items():
                yield name, self._read(scope, given, then, free, typed.everywhere)
        except InputError as error:
            raise InputError(f"in its statement, {error}") from None

    def _at(self, point: Counterexample) -> str:
        values = {**point.parameters, **point.state}
        if self.scope.model.gain is not None and self.scope.model.gain.is_Symbol:
            values.pop("gain", None)

        def shown(name: str) -> str:
            tex, value = self.wording.tex(name), values[name]
            if value.is_Rational:
                return f"${tex} = {value}$"
            if "RootOf" in (text := formula_text(value)) or len(text) > _LONGEST_EXACT:
                return rf"${tex} \approx {latex_numbers(markup.number(float(value)))}$"
            return f"${tex} = {self.wording.tex(text)}$"

        return ", ".join(map(shown, values))


def _joined(conditions: list[str]) -> str:
    if len(conditions) == 1:
        return conditions[0]
    return " and ".join(f"({c})" if " or " in c or " iff " in c else c for c in conditions)
