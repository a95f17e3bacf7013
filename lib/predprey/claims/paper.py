"""The claims file as a whole."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from predprey.claims.claim import Claim, read_claim
from predprey.claims.statements import (
    VOCABULARY_KEYS,
    Finding,
    Vocabulary,
    read_finding,
    read_vocabulary,
)
from predprey.claims.toml_tables import each_table, known_keys, scenario_values, texts, words
from predprey.english import counted
from predprey.errors import InputError, at, suggest
from predprey.model import read_toml

FORMATS = (1, 2)
_KEYS = ("format", "label", "citation", "figures", "symbols", "claims")
_KEYS_OF_FORMAT_2 = ("summary", "scenarios", "findings", *VOCABULARY_KEYS)


@dataclass(frozen=True)
class Paper:
    """A claims file, usually read with :meth:`load`.

    Attributes
    ----------
    key : str
        The file's name without its suffix.
    label, citation : str
        The paper's short name and its full reference.
    figures : int
        The number of its figures.
    symbols : mapping
        The TeX of names that its formulas and statements use.
    claims : mapping of str to Claim
        The claims by id, in the file's order.
    format : int
        The file's format number.
    summary : tuple of str
        The sentences that open its errata.
    scenarios : mapping
        The values of each of the paper's examples.
    findings : mapping
        The statements that go past the paper, by id.
    vocabulary
        The names and assumptions that its statements share.
    path : Path or None
        Where the file is.
    """

    key: str
    label: str
    citation: str
    figures: int
    symbols: Mapping[str, str]
    claims: Mapping[str, Claim]
    format: int = 1
    summary: tuple[str, ...] = ()
    scenarios: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    findings: Mapping[str, Finding] = field(default_factory=dict)
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    path: Path | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Paper: {self.key}, with {counted(len(self.claims), 'claim')}>"

    @classmethod
    def load(cls, path: str | Path) -> Paper:
        """Read a claims file.

        Parameters
        ----------
        path : str or Path
            The file, whose format :doc:`/claims` describes.

        Returns
        -------
        Paper
            Its contents.

        Raises
        ------
        InputError
            For any fault. The message names the file and the claim.
        """
        data = read_toml(path)
        with at(str(path)):
            return _paper(Path(path), data)


def _paper(path: Path, data: Mapping[str, Any]) -> Paper:
    if (format := data.get("format", 1)) not in FORMATS:
        raise InputError(f"format {format!r} is unknown; this release reads 1 and 2")
    if format < 2 and (early := [key for key in data if key in _KEYS_OF_FORMAT_2]):
        raise InputError(f"{early[0]} needs the line 'format = 2' at the top of the file")
    known_keys(data, _KEYS + _KEYS_OF_FORMAT_2)
    figures = data.get("figures", 0)
    if type(figures) is not int or not 0 <= figures < 100:
        raise InputError(f"figures must be the number of the paper's figures; got {figures!r}")
    if not isinstance(data.get("claims"), dict) or not data["claims"]:
        raise InputError("there are no claims; give each a table such as [claims.flip-point]")
    vocabulary = read_vocabulary(data)
    claims = each_table(data, "claims", lambda id, t: read_claim(id, t, format, vocabulary))
    heading = {"label": data.get("label", path.stem), "citation": data.get("citation", "")}
    paper = Paper(
        path.stem,
        texts("the file", heading)["label"],
        heading["citation"],
        figures,
        texts("symbols", data.get("symbols", {})),
        {id: _with_cause(claim, claims) for id, claim in claims.items()},
        format,
        words("summary", data.get("summary", [])),
        each_table(data, "scenarios", scenario_values),
        each_table(data, "findings", lambda _, table: read_finding(table, vocabulary)),
        vocabulary,
        path.resolve(),
    )
    _check_references(paper)
    return paper


def _with_cause(claim: Claim, claims: Mapping[str, Claim]) -> Claim:
    """The claim, with the impact of its cause if it states none."""
    if not claim.cause:
        return claim
    slips = [id for id, each in claims.items() if each.verdict != "reproduced" and not each.cause]
    if claim.cause not in slips:
        raise InputError(
            f"claim {claim.id!r}: its cause must be a claim that is not reproduced and has no "
            f"cause of its own; {suggest(claim.cause, slips)}"
        )
    return replace(claim, impact=claim.impact or claims[claim.cause].impact)


def _check_references(paper: Paper) -> None:
    former = [id for claim in paper.claims.values() for id in claim.formerly]
    ids = [*paper.claims, *paper.findings, *former]
    if len(set(ids)) < len(ids):
        raise InputError(f"the id {next(id for id in ids if ids.count(id) > 1)!r} is used twice")
    for claim in paper.claims.values():
        for name in claim.scenario or ():
            if name not in paper.scenarios:
                mend = suggest(name, paper.scenarios)
                raise InputError(f"claim {claim.id!r}: there is no scenario {name!r}; {mend}")
        if any(statement.cases for statement in claim.statements):
            raise InputError(f"claim {claim.id!r}: only a finding may have cases")
    typed = [id for id, claim in paper.claims.items() if claim.true_form]
    typed += [id for id, finding in paper.findings.items() if not finding.statement.cases]
    for id, finding in paper.findings.items():
        for case in finding.statement.cases:
            if case not in typed:
                mend = suggest(case, typed)
                raise InputError(f"finding {id!r}: {case!r} has no statement that holds; {mend}")
