"""One claim of a claims file: what is printed, where, and the verdict that is expected."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from predprey.claims.statements import STATEMENT_KEYS, TypedStatement, Vocabulary, read_typed
from predprey.claims.toml_tables import checked_id, decimal, flag, known_keys, texts, words
from predprey.errors import InputError, suggest

KINDS = ("number", "formula", "theorem", "observation")
VERDICTS = ("reproduced", "traced", "differs", "underspecified")
#: The verdict on a number or an observation whose scenario a reader has changed.
NOT_APPLICABLE = "not applicable"
IMPACTS = ("conclusion", "result", "open", "misprint", "copy")

_TEXTS = ["kind", "where", "about", "printed", "verdict"]
_TEXTS += ["correct", "note", "impact", "consequence"]
_TEXTS_OF_FORMAT_2 = ["cause", "conclusion", "caveat", "why_sampled"]
_OTHERS_OF_FORMAT_2 = ["exact", "formerly", "scenario", "corrected", *STATEMENT_KEYS]


@dataclass(frozen=True)
class Claim:
    """One checkable thing that a paper prints.

    The attributes are the keys of a claim's table, which :doc:`/claims` describes in full.

    Attributes
    ----------
    id : str
        The name of its table.
    kind : str
        "number", "formula", "theorem" or "observation".
    where, about : str
        Its place in the paper, and what it is.
    printed : str
        What the paper prints. A theorem with a ``statement`` may leave this to the ledger.
    verdict : str
        The verdict that is expected: "reproduced", "traced", "differs" or "underspecified".
    correct : str
        The right value, if the claim is not reproduced.
    readings : mapping
        The value under each reading, if it is underspecified.
    note, impact : str
        What went wrong, and how much it matters.
    statement, corrected
        A theorem and its correction in the prover's syntax, or None.
    """

    id: str
    kind: str
    where: str
    about: str
    printed: str
    verdict: str
    correct: str = ""
    note: str = ""
    impact: str = ""
    consequence: str = ""
    readings: Mapping[str, str] = field(default_factory=dict)
    cause: str = ""
    conclusion: str = ""
    caveat: str = ""
    why_sampled: str = ""
    exact: bool = False
    formerly: tuple[str, ...] = ()
    scenario: tuple[str, ...] | None = None
    statement: TypedStatement | None = None
    corrected: TypedStatement | None = None
    typed_readings: Mapping[str, TypedStatement] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Claim: {self.kind} {self.id!r} in {self.where}, expected {self.verdict}>"

    @property
    def statements(self) -> list[TypedStatement]:
        """All its typed statements: the print, the correction and the readings."""
        every = (self.statement, self.corrected, *self.typed_readings.values())
        return [each for each in every if each is not None]

    @property
    def true_form(self) -> TypedStatement | None:
        """The typed statement that holds: the correction, the print or a favourable reading."""
        if self.corrected or self.verdict == "reproduced":
            return self.corrected or self.statement
        good = (s for name, s in self.typed_readings.items() if self.readings[name] == "holds")
        return next(good, None)


def read_claim(name: str, table: dict[str, Any], format: int, vocabulary: Vocabulary) -> Claim:
    """The claim in a table ``[claims.NAME]``."""
    newer = [*_TEXTS_OF_FORMAT_2, *_OTHERS_OF_FORMAT_2]
    if format < 2 and (early := [key for key in table if key in newer]):
        raise InputError(f"{early[0]} needs the line 'format = 2' at the top of the file")
    known_keys(table, [*_TEXTS, "readings", *newer])
    text = texts(name, {k: v for k, v in table.items() if k in _TEXTS + _TEXTS_OF_FORMAT_2})
    for key, allowed in (("kind", KINDS), ("verdict", VERDICTS), ("impact", IMPACTS)):
        if key in text and text[key] not in allowed:
            raise InputError(f"unknown {key} {text[key]!r}; {suggest(text[key], allowed)}")
    typed = _statements(table, vocabulary)
    for key in _required(text, typed, format):
        if not table.get(key):
            raise InputError(f"{key} is missing")
    claim = Claim(
        id=name,
        **{"printed": "", **text, **typed},
        exact=flag("exact", table.get("exact", False)),
        formerly=tuple(map(checked_id, words("formerly", table.get("formerly", [])))),
        scenario=words("scenario", table["scenario"]) if "scenario" in table else None,
    )
    _check_kind(claim, table, format)
    return claim


def _statements(table: Mapping[str, Any], vocabulary: Vocabulary) -> dict[str, Any]:
    """A claim's typed statements, and the result that is expected of each reading."""
    keys = {key: value for key, value in table.items() if key in STATEMENT_KEYS}
    statement = read_typed(keys, vocabulary) if keys else None
    corrected = table.get("corrected")
    if not isinstance(readings := table.get("readings", {}), dict):
        raise InputError("readings must be a table")
    results, typed = {}, {}
    for name, reading in readings.items():
        results[name] = reading
        if isinstance(reading, dict):
            results[name] = reading.get("result")
            if results[name] not in ("holds", "fails"):
                raise InputError(f"reading {name!r} needs result = 'holds' or 'fails'")
            rest = {key: value for key, value in reading.items() if key != "result"}
            typed[name] = read_typed(rest, vocabulary, statement)
    return {
        "statement": statement,
        "corrected": None if corrected is None else read_typed(corrected, vocabulary, statement),
        "readings": texts("readings", results),
        "typed_readings": typed,
    }


def _required(text: Mapping[str, str], typed: Mapping[str, Any], format: int) -> list[str]:
    def worded(key: str) -> bool:
        return typed[key] is not None and not typed[key].rests_on

    required = ["kind", "where", "about", *["printed"] * (not worded("statement")), "verdict"]
    if text.get("verdict") == "underspecified":
        required += ["readings"]
    elif text.get("verdict") != "reproduced" and not worded("corrected"):
        required += ["correct"]
    if text.get("verdict") != "reproduced" and "cause" not in text:
        required += ["note", "impact"]
    if text.get("impact") == "conclusion":
        required += ["consequence", *["conclusion"] * (format > 1)]
    return required


def _check_kind(claim: Claim, table: Mapping[str, Any], format: int) -> None:
    if claim.kind != "theorem" and claim.statements:
        raise InputError(f"only a theorem has a statement, and this is of kind {claim.kind}")
    if claim.kind in ("theorem", "formula") and claim.scenario is not None:
        raise InputError(f"a {claim.kind} has no scenario: it is decided at any reader's values")
    if claim.kind != "number" and "exact" in table:
        raise InputError("only a number can be exact")
    if claim.verdict == "reproduced" and (claim.cause or claim.corrected):
        raise InputError("a claim that is reproduced has no cause and no corrected statement")
    if claim.kind == "number":
        for text in filter(None, [claim.printed, claim.correct, *claim.readings.values()]):
            decimal(text)
        if format > 1 and "exact" not in table and "." not in claim.printed:
            raise InputError(f"say whether {claim.printed} is exact, with exact = true or false")
