"""A claim's verdict, which follows from the computed values alone."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from predprey import markup
from predprey.claims import kinds
from predprey.claims.claim import Claim
from predprey.claims.evidence import Evidence
from predprey.claims.paper import Paper
from predprey.claims.result import Result
from predprey.proof import Counterexample

#: What a result takes from its claim: each field that they share, but for the three that are found.
_SHARED = {each.name for each in fields(Claim)} & {each.name for each in fields(Result)}
_COPIED = _SHARED - {"verdict", "readings", "statement"}


def not_computed(paper: Paper, claim: Claim, verdict: str) -> Result:
    """The result of a claim for which nothing was computed."""
    kind = kinds.Number() if claim.kind == "number" else kinds.Observation()
    return Result(
        paper=paper.key,
        **{key: getattr(claim, key) for key in _COPIED},
        computed=None,
        replayed=None,
        readings={},
        verdict=verdict,
        expected=claim.verdict,
        evidence="",
        problem=None,
        printed_markdown=kind.show_text(claim.printed),
        computed_markdown="–",
    )


def judged(
    paper: Paper,
    claim: Claim,
    kind: kinds.Kind,
    computed: Any,
    replayed: Any,
    corrected: Evidence | None,
    evidence: str,
) -> Result:
    """The result for a ``computed`` value, or for a mapping from readings to values."""
    readings = dict(computed) if isinstance(computed, Mapping) else {}
    value = next(iter(readings.values()), computed)
    verdict = _verdict(claim, kind, value, readings, replayed)
    correct = corrected if claim.kind == "theorem" else value
    problem = _problem(claim, kind, verdict, value, correct, readings)
    basis = None
    if claim.kind == "theorem":
        all_evidence = [*(readings.values() or [value]), corrected]
        basis = _basis([each for each in all_evidence if each is not None])
        if corrected is not None and not corrected:
            problem = problem or f"the corrected statement {corrected.text}"
        if paper.format > 1 and (basis == "sample") != bool(claim.why_sampled):
            problem = problem or f"its basis is {basis}, and why_sampled goes with a sample alone"
    if readings:
        shown = "".join(
            f"<br>&emsp;{markup.prose(name)} → {kind.show_value(reading, claim.printed)}"
            for name, reading in readings.items()
        )
    elif claim.kind in ("formula", "theorem") and verdict != "reproduced" and not problem:
        shown = kind.show_text(claim.correct)
        if claim.kind == "theorem":
            evidence = f"The printed statement {value.text}. {evidence}"
    else:
        shown = kind.show_value(value, claim.correct or claim.printed)
    return replace(
        not_computed(paper, claim, verdict),
        computed=kind.stored(value),
        replayed=None if replayed is None else kind.stored(replayed),
        readings={name: kind.stored(reading) for name, reading in readings.items()},
        evidence=evidence,
        problem=problem,
        printed_markdown=kind.show_text(claim.printed),
        computed_markdown=shown,
        basis=basis,
    )


def _basis(evidence: list[Evidence]) -> str:
    """The weakest kind of evidence for the verdict or for the correction."""
    bases = {each.basis for each in evidence}
    return next((basis for basis in ("sample", "counterexample") if basis in bases), "proof")


def _verdict(
    claim: Claim, kind: kinds.Kind, value: Any, readings: Mapping[str, Any], replayed: Any
) -> str:
    if all(kind.agrees(claim.printed, each) for each in readings.values() or [value]):
        return "reproduced"
    if readings:
        return "underspecified"
    return "traced" if replayed is not None and kind.agrees(claim.printed, replayed) else "differs"


def _problem(
    claim: Claim,
    kind: kinds.Kind,
    verdict: str,
    value: Any,
    correct: Any,
    readings: Mapping[str, Any],
) -> str | None:
    if verdict != claim.verdict:
        values = f"printed {claim.printed}, computed {kind.stored(value)}"
        if isinstance(point := getattr(value, "counterexample", None), Counterexample):
            values = f"the printed statement fails for {point}"
        return f"expected {claim.verdict}, found {verdict} ({values})"
    if verdict == "underspecified":
        if set(readings) != set(claim.readings):
            return f"expected the readings {list(claim.readings)}, found {list(readings)}"
        for name, text in claim.readings.items():
            if not kind.agrees(text, readings[name]):
                return f"under {name!r}, expected {text}, found {kind.stored(readings[name])}"
    elif verdict != "reproduced":
        if correct is None:
            return "the corrected statement was not tried"
        if not kind.agrees(claim.correct, correct):
            return f"expected the correct value {claim.correct}, found {kind.stored(correct)}"
    return None
