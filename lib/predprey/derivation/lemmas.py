"""The lemma of one family of fixed points, derived step by step and written as text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from predprey.derivation.conditions import Case, comparison
from predprey.derivation.coordinates import Coordinates
from predprey.derivation.existence import existence_text, occurrence
from predprey.derivation.jury import none_of, types
from predprey.derivation.linearisation import Block, Linearisation
from predprey.derivation.results import Lemma
from predprey.derivation.thresholds import thresholds
from predprey.exact import logic
from predprey.exact.undecided import EXHAUSTED, Undecided
from predprey.model.names import NAME


class Derivation:
    """The work on one family. ``lemma`` is its result so far, unless the point is ``refuted``."""

    def __init__(self, at: Coordinates, tests: Case) -> None:
        self.at, self.write = at, at.write
        at.known = at.known.given(*tests)  # They follow, but the solver need not find that again.
        self.refuted = False
        self.linear: Linearisation | None = None
        self.blocks: list[Block] = []
        #: The types that have a condition of their own. A saddle may be what the others leave.
        self.types: dict[str, str] = {}
        support = tuple(x.name for x in at.family.support)
        place = "interior" if not at.absent else "boundary" if support else "trivial"
        exists, occurs = existence_text(at, tests), occurrence(at, tests)
        self.lemma = Lemma(place, support, None, {}, exists, self._given(), occurs)

    def add_types(self) -> None:
        """Derive the Jacobian, the invasion multipliers and the condition for each type."""
        try:
            self.linear = linear = Linearisation(self.at)
            self.set(
                jacobian=tuple(tuple(map(self.write, row)) for row in linear.jacobian.tolist())
            )
            self.blocks = linear.blocks
            invasion, self.types = dict(self._invasions(linear)), types(self.at, self.blocks)
            self.set(invasion=invasion, saddle=none_of(self.types.values()))
            self.set(**self.types)
        except Undecided as cause:
            self.doubt("the types", cause.brief)

    def add_thresholds(self) -> None:
        """Derive the thresholds. Past the budget, some may be listed that cannot be reached."""
        try:
            self.set(thresholds=tuple(dict.fromkeys(thresholds(self.at, self.blocks))))
        except Undecided as cause:
            self.doubt("the thresholds", cause.brief)
        if self.lemma.thresholds and self.at.setting.budget.left <= 0:
            self.doubt("that each threshold can be reached", EXHAUSTED)

    def add_definitions(self) -> None:
        """Collect the coordinates and the abbreviations, each after those that it uses."""
        at, write = self.at, self.write
        texts = {write(x): write(value) for x, value in at.shown.items() if at.notation.closed}
        texts |= {symbol.name: write(value) for symbol, value in at.notation.definitions.items()}
        ordered: dict[str, str] = {}

        def visit(name: str) -> None:
            if name in texts and name not in ordered:
                for each in NAME.findall(texts[name]):
                    visit(each)
                ordered[name] = texts[name]

        for name in texts:
            visit(name)
        self.set(definitions=ordered)
        if at.notation.closed:
            state = {x.name: texts.get(write(x), "0") for x in at.setting.variables}
            self.set(state={name: expanded(text, texts) for name, text in state.items()})

    def doubt(self, subject: str, why: str) -> None:
        """Record what is unproved, if there is a reason."""
        if why:
            self.set(unproved=tuple(dict.fromkeys([*self.lemma.unproved, f"{subject}: {why}"])))

    def set(self, **fields: Any) -> None:
        self.lemma = replace(self.lemma, **fields)

    @property
    def position(self) -> str:
        """That the state is one of these points, as a condition."""
        if not self.at.notation.closed:
            return self.lemma.exists
        absent, variables = self.at.absent, self.at.setting.variables
        return " and ".join(f"{x} = {0 if x in absent else self.write(x)}" for x in variables)

    def _given(self) -> str:
        """A condition on the variables that picks out the family, with no square root in it."""
        at, family = self.at, self.at.family
        values = {**family.rational, **family.irrational}
        explicit = [x for x in values if x in family.support and x not in family.roots]
        tests = [logic.Sign(each, logic.ZERO) for each in at.equations]
        tests += [test for x, root in family.roots.items() for test in root.holds_for(x)]
        ties = [f"{x} = {self.write(values[x])}" for x in explicit]
        ties += [str(comparison(at, test)) for test in tests]
        text = " and ".join([at.setting.face(family.support), *ties])
        own = {self.write(x): x.name for x in family.support}
        return NAME.sub(lambda name: own.get(name[0], name[0]), text)

    def _invasions(self, linear: Linearisation) -> Iterator[tuple[str, str]]:
        """The factor by which absent variables grow in a step while they are rare.

        Two stages of one species invade together, by the larger multiplier of their block.
        """
        at, variables = self.at, self.at.setting.variables
        for block in self.blocks:
            rows = [variables.index(x) for x in block.variables]
            others = [j for j in range(len(variables)) if j not in rows]
            fed = any(linear.matrix[i, j] != 0 for i in rows for j in others)
            if fed or block.size != len(rows) or not {*block.variables} <= at.absent.keys():
                continue
            names, square = ", ".join(map(str, block.variables)), block.trace**2 - 4 * block.det
            if block.size == 1:
                yield names, self.write(block.trace)
            elif block.size == 2 and at.known.sign(square) > 0:
                yield names, self.write((block.trace + sp.sqrt(square)) / 2)


def expanded(text: str, definitions: Mapping[str, str]) -> str:
    """The text with each defined name written out.

    >>> expanded("1 + a - a*b^2", {"a": "p - q", "b": "p"})
    '1 + (p - q) - (p - q)*p^2'
    """

    def meaning(match: re.Match[str]) -> str:
        if match[0] not in definitions:
            return match[0]
        inner = expanded(definitions[match[0]], definitions)
        before, after = text[: match.start()], text[match.end() :]
        bound = (
            before.endswith(("/", "^")) or after.startswith("^") or re.search(" [-+] |^-", inner)
        )
        alone = before[-1:] in ("", "(") and after[:1] in ("", ")")
        return f"({inner})" if bound and not (alone or re.fullmatch(r"\w+", inner)) else inner

    return NAME.sub(meaning, text)
