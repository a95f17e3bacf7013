"""A lemma or theorem in a box, worded from the statements that are proved."""

import re
from collections.abc import Mapping, Sequence

from predprey import markup
from predprey.claims.statements import TypedStatement
from predprey.claims.theory import Theory
from predprey.english import listed
from predprey.errors import InputError, suggest
from predprey.model.grammar import Node


def box(
    theory: Theory, title: str, cases: Mapping[str, str], preface: str, define: Sequence[str]
) -> str:
    """Markdown for a box. ``cases`` maps each claim's or finding's id to its label, or to ""."""
    typed = {id: _statement(theory, id) for id in cases}
    shared = _shared(theory, list(typed.values()))
    opening = [f"**{title}.**", preface]
    if shared and (first := next(iter(typed.values()))):
        supposed = theory.wording.all_of(shared, theory.subject(first))
        opening.append(markup.prose(f"Suppose that {supposed}."))
    items = [
        f"{f'**{label}** ' if label else ''}{_case(theory, id, typed[id], shared)}"
        for id, label in cases.items()
    ]
    lead = " ".join(filter(None, opening))
    blocks = [f"{lead} {items[0]}"] if len(items) == 1 else [lead, *items]
    # A point's name hides a hypothesis if it asks for an inequality, so the box spells that out.
    points = theory.vocabulary.points
    hidden = (s.at for s in typed.values() if s and re.search("[<>]", points.get(s.at, "")))
    if define := list(dict.fromkeys([*hidden, *define])):
        blocks.append(f"Here {listed(_definition(theory, name) for name in define)}.")
    return "\n\n".join(['<div class="alert alert-info theorem">', *blocks, "</div>"])


def _statement(theory: Theory, id: str) -> TypedStatement | None:
    paper = theory.paper
    if id in paper.findings:
        return paper.findings[id].statement
    if id not in paper.claims or paper.claims[id].kind != "theorem":
        known = [*paper.findings, *(k for k, c in paper.claims.items() if c.kind == "theorem")]
        raise InputError(f"{id!r} is no theorem or finding of {paper.key}; {suggest(id, known)}")
    return paper.claims[id].true_form


def _shared(theory: Theory, statements: Sequence[TypedStatement | None]) -> tuple[Node, ...]:
    """The clauses that the hypotheses of several cases have in common."""
    typed = [each for each in statements if each and not each.rests_on]
    if len(typed) < max(len(statements), 2) or len({(each.at, each.map) for each in typed}) > 1:
        return ()
    first, *rest = map(theory.clauses, typed)
    return tuple(clause for clause in first if all(clause in other for other in rest))


def _case(theory: Theory, id: str, typed: TypedStatement | None, shared: tuple[Node, ...]) -> str:
    claim = theory.paper.claims.get(id)
    prose = (
        "" if claim is None else claim.printed if claim.verdict == "reproduced" else claim.correct
    )
    if typed is None and not prose:
        raise InputError(f"claim {id!r} has no true form to show; give it correct or corrected")
    if typed is not None and not (typed.rests_on and prose):
        prose = theory.sentence(typed, shared)
    if claim is None and typed and not (evidence := theory.evidence(typed)):
        prose = f"This is false: “{prose}” It {evidence.text}."
    text = markup.prose(prose)
    if claim is not None and claim.verdict != "reproduced":
        word = "our reading" if claim.verdict == "underspecified" else "corrected"
        text += f' <small>(<a href="#erratum-{id}">{word}</a>)</small>'
    return f"{text}\n\n{_hypotheses(theory, typed)}" if typed and typed.rests_on and claim else text


def _hypotheses(theory: Theory, typed: TypedStatement) -> str:
    """The hypotheses of the textbook theorem, each of which the solver has proved."""
    wording, subject = theory.wording, theory.subject(typed)
    given = theory.clauses(typed)
    condition = f"whenever {wording.all_of(given, subject)}" if given else "for all parameters"
    lead = markup.prose(f"This rests on {typed.rests_on}. Its hypotheses hold {condition}:")
    items = (
        f"- {f'*{markup.escape(name)}:* ' if name else ''}"
        + markup.prose(wording.all_of(wording.clauses(text), subject))
        for name, text in typed.then.items()
    )
    return f"{lead}\n\n" + "\n".join(items)


def _definition(theory: Theory, name: str) -> str:
    vocabulary, wording = theory.vocabulary, theory.wording
    if name in vocabulary.points:
        condition = wording.all_of(wording.clauses(vocabulary.points[name]), "it")
        return markup.prose(f"${wording.tex(name)}$ is a fixed point with {condition}")
    if name not in vocabulary.let:
        known = [*vocabulary.let, *vocabulary.points]
        raise InputError(f"{name!r} is not in [let] or [points]; {suggest(name, known)}")
    return markup.math(rf"\displaystyle {wording.tex(name)} = {wording.tex(vocabulary.let[name])}")
