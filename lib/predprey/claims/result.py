"""The outcome of checking one claim: an entry of ``claims.json``."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

Value = float | str | None


@dataclass(frozen=True)
class Result:
    """A claim with its computed value, and the verdict that follows from it.

    It also has the claim's own texts, under the names that they have in :class:`Claim`.

    Attributes
    ----------
    computed, replayed : float, str or None
        The correct value, and the value after the named slip.
    readings : mapping
        The computed value under each reading.
    verdict, expected : str
        The verdict that was found, and the one in the claims file.
    problem : str or None
        How the check departs from the claims file, or None if it does not.
    printed_markdown, computed_markdown : str
        The two values, typeset for a reader.
    basis : str or None
        For a theorem, "proof", "counterexample" or "sample".
    statement : str or None
        For a typed theorem, its text in the prover's syntax.
    """

    paper: str
    id: str
    kind: str
    where: str
    about: str
    printed: str
    computed: Value
    replayed: Value
    readings: Mapping[str, Value]
    verdict: str
    expected: str
    correct: str
    note: str
    impact: str
    consequence: str
    evidence: str
    problem: str | None
    printed_markdown: str
    computed_markdown: str
    basis: str | None = None
    statement: str | None = None
    why_sampled: str = ""
    cause: str = ""
    conclusion: str = ""
    caveat: str = ""
    exact: bool = False
    formerly: Sequence[str] = ()

    def __repr__(self) -> str:
        missed = ", not as expected" if self.problem else ""
        return f"<Result: {self.kind} {self.id!r}, {self.verdict}{missed}>"


def problems(ids: Collection[str], results: Iterable[Result]) -> list[str]:
    """One line for each claim that missed its verdict or was never checked."""
    results = list(results)
    checked = {result.id for result in results}
    missed = [f"claim {r.id!r} ({r.where}): {r.problem}" for r in results if r.problem]
    return missed + [f"claim {id!r} was never checked" for id in ids if id not in checked]
