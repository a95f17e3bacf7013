"""Conditions as words and formulas as TeX, from the same texts that the prover reads."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from predprey.english import listed
from predprey.model.names import NAME
from predprey.model.typeset import printed_length
from predprey.proof.grammar import operands, parse_condition
from predprey.proof.scope import Scope
from predprey.proof.wording import Wording

#: Formulas share a displayed line while together they are no more letters wide than this.
_LINE = 70


class Words:
    """``symbols`` has the TeX of names. Each of the ``definitions`` is shown at its first use."""

    def __init__(
        self, scope: Scope, symbols: Mapping[str, str], definitions: Mapping[str, str]
    ) -> None:
        self._wording, self._names = Wording(scope, symbols), scope.names
        self.tex, self.pending = self._wording.tex, dict(definitions)

    def __call__(self, condition: str) -> str:
        """The condition as part of a sentence."""
        cases = operands(parse_condition(condition, self._names), "or")
        texts = [self._wording.all_of(operands(case, "and"), "") for case in cases]
        return "; or ".join(texts) if " and " in condition else listed(texts, "or")

    def displayed(self, condition: str) -> list[str]:
        """The comparisons that a condition joins by "and", as displayed lines."""
        clauses = operands(parse_condition(condition, self._names), "and")
        return displayed([self._wording.all_of([each], "").strip("$") for each in clauses])

    def needed(self, texts: Iterable[str]) -> list[str]:
        """The names that these texts rest on and that have not been defined yet, in order."""
        found = {name for text in texts for name in NAME.findall(text)}
        for name in reversed(self.pending):
            found |= {*NAME.findall(self.pending[name])} if name in found else set()
        return [name for name in self.pending if name in found]

    def define(self, lead: str, texts: Iterable[str]) -> list[str]:
        """``lead``, and then the definitions that the texts need, or nothing if they need none."""
        shown = [f"{self.tex(n)} = {self.tex(self.pending.pop(n))}" for n in self.needed(texts)]
        return [lead, *displayed(shown)] if shown else []


def displayed(formulas: Sequence[str]) -> list[str]:
    """Displayed lines that end a sentence, with short formulas side by side."""
    lines: list[str] = []
    for formula in formulas:
        if lines and printed_length(lines[-1] + formula) <= _LINE:
            lines[-1] += rf", \qquad {formula}"
        else:
            lines.append(formula)
    return [f"$${line}{'.' if i == len(lines) else ','}$$" for i, line in enumerate(lines, 1)]


def paragraphs(lines: Iterable[str]) -> tuple[str, ...]:
    """The lines, with the sentences between two displays run together."""
    runs = groupby(lines, lambda line: line.startswith("$$"))
    return tuple(line for shown, run in runs for line in (run if shown else [" ".join(run)]))


def doubts(entries: Sequence[str]) -> str:
    """Entries of the form "subject: reason", as "a and b (one reason); c (another)"."""
    subjects: dict[str, list[str]] = {}
    for entry in entries:
        subject, _, why = entry.partition(": ")
        subjects.setdefault(why, []).append(subject.replace("nonhyper", "non-hyper"))
    return "; ".join(f"{listed(each)} ({why})" for why, each in subjects.items())
