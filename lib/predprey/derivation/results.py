"""What a derivation finds. Every formula and condition is text that ``prove`` reads."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from textwrap import shorten
from typing import Any, NamedTuple

from predprey import markup

TYPES = ("sink", "saddle", "source", "nonhyperbolic")


@dataclass(frozen=True)
class Threshold:
    """Where a multiplier of a family of fixed points is on the unit circle.

    Attributes
    ----------
    kind : str
        "flip", "neimark-sacker", "branch-point" or "fold".
    parameter : str or None
        The parameter that is varied, if there is one.
    value : str or None
        Its critical value, if ``equation`` could be solved for it.
    equation : str
        What holds at the threshold.
    conditions : str
        Under these the critical multipliers are simple, and no other is on the circle.
    transversality : str or None
        Under this they cross the circle as the parameter changes. None at a fold or a branch
        point, and if it was not derived.
    nonresonance : str or None
        Under this a complex pair is no cube or fourth root of 1. None for the other kinds, and if
        it was not derived.
    proved : bool
        Whether the prover confirmed the threshold.
    """

    kind: str
    parameter: str | None
    value: str | None
    equation: str
    conditions: str
    transversality: str | None
    nonresonance: str | None
    proved: bool = False

    def __repr__(self) -> str:
        where = shorten(self.equation, 100, placeholder=" ...")
        return f"<Threshold: {self.kind} where {where}, {'proved' if self.proved else 'unproved'}>"


@dataclass(frozen=True, repr=False)
class Lemma:
    """A family of fixed points, with the conditions under which it exists and has each type.

    Every formula and condition is text that :func:`~predprey.proof.prove` reads.

    Attributes
    ----------
    place : str
        "trivial", "boundary" or "interior".
    support : tuple of str
        The variables that are not zero.
    state : mapping or None
        The formula of each coordinate, or None if there is no closed form.
    definitions : mapping
        Abbreviations, in order, which the other formulas may use.
    exists : str
        When the point exists. Without a closed form, it says which states are the points.
    given : str
        The hypothesis that picks the family out in a call of ``prove``.
    occurs : str or None
        Without a closed form, a condition that is enough for there to be a point, if one is known.
    jacobian : tuple of tuples of str, or None
        The rows of the Jacobian at the point, or None if it was not derived.
    sink, saddle, source, nonhyperbolic : str or None
        The condition for each type, given that the point exists, or None if it was not derived.
    invasion : mapping
        For each absent variable, the factor by which it grows in a step while it is rare. Two
        variables that invade together share a key, such as "y, z".
    thresholds : tuple of Threshold
        Where a multiplier reaches the unit circle.
    proved : bool
        Whether the prover confirmed ``exists`` and every type.
    unproved : tuple of str
        What it did not confirm, with the reason.
    """

    place: str
    support: tuple[str, ...]
    state: Mapping[str, str] | None
    definitions: Mapping[str, str]
    exists: str
    given: str
    occurs: str | None = None
    jacobian: tuple[tuple[str, ...], ...] | None = None
    sink: str | None = None
    saddle: str | None = None
    source: str | None = None
    nonhyperbolic: str | None = None
    invasion: Mapping[str, str] = field(default_factory=dict)
    thresholds: tuple[Threshold, ...] = ()
    proved: bool = False
    unproved: tuple[str, ...] = ()

    def __repr__(self) -> str:
        present = ", ".join(self.support) or "nothing"
        status = "proved" if self.proved else "unproved"
        return f"<Lemma: {self.place} point with {present} present, {status}>"


class Passage(NamedTuple):
    """A piece of the theory in words, for a document.

    Attributes
    ----------
    kind : str
        "heading", "text", "lemma", "theorem" or "proof".
    title : str
        The heading, or what a statement is about. It may be empty.
    lines : tuple of str
        Paragraphs in which only ``$...$`` is TeX. A line that starts with "- " is an item of a
        list, and one of the form ``$$...$$`` is a displayed formula.
    """

    kind: str
    title: str
    lines: tuple[str, ...] = ()

    def __repr__(self) -> str:
        opening = shorten(" ".join([self.title, *self.lines]), 60, placeholder=" ...")
        return f"<Passage: {self.kind} {opening!r}>"


@dataclass(frozen=True, repr=False)
class Theory:
    """The fixed points of a model, with their types and thresholds.

    Attributes
    ----------
    points : tuple of Lemma
        One for each family of fixed points, the trivial one first.
    assumptions : tuple of str
        What all of it assumes, such as the sign of each parameter.
    special : tuple of str
        Equations in the parameters. Where one of them holds there may be further fixed points.
    unproved : tuple of str
        What is in doubt about the list as a whole.
    """

    points: tuple[Lemma, ...]
    assumptions: tuple[str, ...]
    special: tuple[str, ...]
    unproved: tuple[str, ...]
    _passages: tuple[Passage, ...]

    def passages(self) -> list[Passage]:
        """The theory in words and TeX, as a paper would set it out.

        Returns
        -------
        list of Passage
            Headings, paragraphs, lemmas, proofs and theorems, in order.
        """
        return list(self._passages)

    def as_dict(self) -> dict[str, Any]:
        """The theory as ``analyze --json`` prints it.

        Returns
        -------
        dict
            The fields, in lists and dictionaries.
        """
        lists = {name: list(getattr(self, name)) for name in ("assumptions", "special", "unproved")}
        return {"points": json.loads(json.dumps(list(map(asdict, self.points)))), **lists}

    def __repr__(self) -> str:
        proved = sum(point.proved for point in self.points)
        return f"<Theory: {len(self.points)} families of fixed points, {proved} proved>"

    def __str__(self) -> str:
        lines = [f"Assuming {', '.join(self.assumptions)}"] * bool(self.assumptions)
        for point in sorted(self.points, key=lambda each: each.place != "interior"):
            lines += ["", *_lines(point)]
        notes = [f"Unproved or not derived: {each}." for each in self.unproved]
        if self.special:
            notes.insert(0, f"There may be further fixed points where {' or '.join(self.special)}.")
        return "\n".join([*lines, "", *notes] if lines and notes else lines + notes)

    def _repr_markdown_(self) -> str:
        return "\n\n".join(block for passage in self._passages for block in _markdown(passage))


def _markdown(passage: Passage) -> Iterator[str]:
    if passage.kind == "heading":
        yield f"#### {markup.prose(passage.title)}"
    elif passage.kind != "text":
        yield f"**{passage.kind.capitalize()}.** {markup.prose(passage.title)}"
    for line in passage.lines:
        if line.startswith("- "):
            yield f"- {markup.prose(line.removeprefix('- '))}"
        else:
            yield line if line.startswith("$$") else markup.prose(line)


def _lines(point: Lemma) -> list[str]:
    """A lemma as plain text."""
    present = f" with {', '.join(point.support)}" if point.place == "boundary" else ""
    rows = [("where", f"{name} = {text}") for name, text in point.definitions.items()]
    rows += [
        ("exists" if point.state else "points", point.exists),
        ("occurs if", point.occurs or ""),
        ("Jacobian", "  ".join(f"[{', '.join(row)}]" for row in point.jacobian or ())),
        *((name, getattr(point, name) or "") for name in TYPES),
    ]
    rows += [(f"invasion by {names}", text) for names, text in point.invasion.items()]
    for each in point.thresholds:
        parts = (each.conditions, each.transversality, each.nonresonance)
        provided = " and ".join(part for part in parts if part and part != "true")
        rows.append((each.kind, each.equation + f", if {provided}" * bool(provided)))
    rows += [("unproved", each) for each in point.unproved]
    words = {"true": "always", "false": "never"}
    width = max(len(label) for label, _ in rows)
    body = [f"  {label:{width}}  {words.get(text, text)}" for label, text in rows if text]
    return [f"{point.place.capitalize()} point{present}{' (proved)' * point.proved}", *body]
