"""``predprey prove``: decide a statement for all parameters, or each one in a claims file."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from predprey.commands.arguments import allow_minus
from predprey.errors import InputError, at

if TYPE_CHECKING:
    from predprey.claims import Paper
    from predprey.claims.statements import TypedStatement
    from predprey.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    repeated: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model file (TOML)")
    parser.add_argument(
        "--given", metavar="CONDITION", help="a hypothesis; may be repeated", **repeated
    )
    parser.add_argument("--then", metavar="CONDITION", help="the conclusion", **repeated)
    parser.add_argument(
        "--any",
        metavar="NAME",
        help="let a parameter have either sign; may be repeated",
        **repeated,
    )
    parser.add_argument(
        "--let", metavar="NAME=FORMULA", help="name a formula; may be repeated", **repeated
    )
    parser.add_argument(
        "--claims", type=Path, metavar="FILE", help="decide every statement in a claims file"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the text")
    allow_minus(parser)


def run(args: argparse.Namespace) -> int:
    """Return 0 if the statement is proved, or if each in the claims file comes out as it says."""
    from predprey.model import Model
    from predprey.proof import prove

    if args.claims and (args.given or args.then or args.any or args.let):
        raise InputError("--claims takes its statements from the file, so give it alone")
    if not args.claims and not args.then:
        raise InputError("give a conclusion with --then, or a claims file with --claims")
    model = Model.load(args.model)
    if args.claims:
        return _prove_claims(model, args.claims, args.json)
    then = args.then[0] if len(args.then) == 1 else " and ".join(f"({c})" for c in args.then)
    decision = prove(model, args.given, then, any=args.any, let=dict(map(_named, args.let)))
    if args.json:
        print(json.dumps(decision.as_dict(), indent=1, ensure_ascii=False))
    else:
        *signs, place = decision.assumptions
        lines = [("given", text) for text in decision.given] + [("then", decision.then)]
        lines += [("assuming", ", ".join(signs)), ("and that", place)][not signs :]
        print(decision, *(f"  {key:<9}{' '.join(text.split())}" for key, text in lines), sep="\n")
    return int(not decision)


def _named(definition: str) -> tuple[str, str]:
    name, equals, text = definition.partition("=")
    if not equals or not name.strip().isidentifier():
        raise InputError(f"--let {definition}: write NAME=FORMULA")
    return name.strip(), text


def _prove_claims(model: Model, path: Path, as_json: bool) -> int:
    from predprey.claims import Paper
    from predprey.claims.theory import Theory

    paper = Paper.load(path)
    if not (statements := list(_statements(paper))):
        raise InputError(f"{path} has no statements; give a theorem the keys given and then")
    theory, records = Theory(paper, model), []
    for id, form, typed, should_hold in statements:
        with at(f"{path}: {id!r}"):
            decisions = theory.decisions(typed)
        order = ["refuted", "vacuous", "undecided", "proved"]
        decision = min(decisions.values(), key=lambda each: order.index(each.outcome))
        good = decision.outcome != "undecided" and bool(decision) == should_hold
        records.append({"id": id, "form": form, **decision.as_dict(), "as_expected": good})
        if not as_json:
            print(f"{id} ({form}): {decision}{'' if good else '  <- NOT AS EXPECTED'}", flush=True)
    missed = sum(not record["as_expected"] for record in records)
    tally = f"{len(records) - missed} of {len(records)} statements come out as the file expects."
    print(json.dumps(records, indent=1, ensure_ascii=False) if as_json else tally)
    return int(missed > 0)


def _statements(paper: Paper) -> Iterator[tuple[str, str, TypedStatement, bool]]:
    """Each statement's id and form, and whether the file says that it holds."""
    for id, claim in paper.claims.items():
        if claim.statement and not claim.readings:
            yield id, "printed", claim.statement, claim.verdict == "reproduced"
        for name, reading in claim.typed_readings.items():
            yield id, f"reading: {name}", reading, claim.readings[name] == "holds"
        if claim.corrected:
            yield id, "corrected", claim.corrected, True
    for id, finding in paper.findings.items():
        yield id, "finding", finding.statement, finding.outcome == "proved"
