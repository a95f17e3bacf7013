"""The statements by which a derived lemma, its thresholds and the list of points are proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import product

import numpy as np
import sympy as sp

from predprey.derivation.conditions import reduced
from predprey.derivation.confirmation import REFUTED, Prover
from predprey.derivation.faces import Face
from predprey.derivation.lemmas import Derivation, expanded
from predprey.derivation.linearisation import Block
from predprey.derivation.reasoning import Budget, Knowledge
from predprey.derivation.results import TYPES, Threshold
from predprey.derivation.setting import Notation
from predprey.derivation.thresholds import CRITICAL
from predprey.exact import logic
from predprey.exact.logic import Sign, Signs
from predprey.proof.spectrum import principal_minors

#: By the order of the Jacobian: the product of 1 − λ, and the invariants, as the prover names them.
_AT_ONE = {1: "1 - det", 2: "1 - trace + det", 3: "1 - trace + minors - det"}
_INVARIANTS = {1: ["det"], 2: ["trace", "det"], 3: ["trace", "minors", "det"]}


class Proof:
    """Puts one family's statements to the prover, and records the outcome in its lemma.

    Types and thresholds are proved for every fixed point that meets the lemma's ``given``, with the
    coordinates as unknowns, which spares the solver their roots. That the formulas meet it is part
    of the proof of existence.
    """

    def __init__(self, work: Derivation, budget: Budget) -> None:
        self.work, self.at, self.budget = work, work.at, budget
        self.model = model = work.at.setting.model
        self.order = model.dimension
        own = {work.write(x): x.name for x in work.at.family.support if work.at.notation.closed}
        self.prover = Prover(model, {**work.lemma.definitions, **own}, budget)
        # Signs that are worth proving are sought out of the proof's own budget.
        self.known = replace(work.at.known, budget=budget)
        self.obstacle = work.at.setting.scope.fixed.obstacle
        self.given = [work.lemma.given]

    def lemma(self) -> None:
        """Prove that the point exists exactly when the lemma says so, and each of its types."""
        work, lemma = self.work, self.work.lemma
        if self.obstacle:
            work.doubt("the lemma and the thresholds", self.obstacle)
            return
        doubts = {"the existence": self._existence()}
        work.refuted = doubts["the existence"] == REFUTED
        if work.blocks:
            self._prepare()
        # A saddle that is what the other types leave is proved with them.
        for name, condition in work.types.items():
            doubts[f"the {name} case"] = self._doubt([], f"{name} iff ({condition})")
        for subject, doubt in doubts.items():
            work.doubt(subject, doubt)
        if REFUTED in doubts.values():
            work.set(**dict.fromkeys(TYPES))
        work.set(proved=lemma.sink is not None and not any(doubts.values()))

    def thresholds(self) -> None:
        """Prove what each threshold says of the multipliers."""
        if self.obstacle:
            return
        kept = []
        for each in self.work.lemma.thresholds:
            given = [each.equation, each.conditions]
            doubts = (self._doubt(given, claim) for claim in self._claims(each))
            doubt = next(filter(None, doubts), "")
            kind = each.kind.replace("neimark-sacker", "Neimark-Sacker")
            self.work.doubt(f"a {kind} threshold", doubt)
            if doubt != REFUTED:
                kept.append(replace(each, proved=not doubt))
        self.work.set(thresholds=tuple(kept))

    def _doubt(self, given: Sequence[str], then: str) -> str:
        if self.prover.follows(given, then):
            return ""
        return self.prover.doubt([*self.given, *given], then)

    def _existence(self) -> str:
        lemma, family, here = self.work.lemma, self.at.family, self.work.position
        doubt = Prover(self.model, lemma.definitions, self.budget).doubt
        if lemma.state is None:
            sufficient = doubt([lemma.exists], f"fixed and {lemma.given}", everywhere=True)
            return sufficient or doubt([lemma.given], lemma.exists)
        defined = " and ".join(f"{self.at.write(x)} != 0" for x in family.support)
        return (
            doubt([lemma.exists], defined or "true", everywhere=True)
            or doubt([lemma.exists, here], f"fixed and {lemma.given}", everywhere=True)
            or doubt([self.at.setting.face(family.support), here], lemma.exists)
        )

    def _prepare(self) -> None:
        """Prove once what every case would have to find: the invariants, and some signs.

        Facts about any matrix are of use only if the invariants hold abbreviations.
        """
        at, known, exists = self.at, self.known, self.work.lemma.exists
        named = [name for name in at.notation.definitions if sp.Tuple(*self._whole.e).has(name)]
        if named:
            if exists != "true" and self._holds(exists):
                self.given.append(exists)
            self.prover.facts += self._invariants()
            if self.model.nonnegative:
                positive = [f"{at.write(x)} > 0" for x in at.family.support]
                self.prover.facts += filter(self._holds, positive)
            tests = [Sign(name, _signs(known, name)) for name in named]
            signs = [str(test) for test in tests if test.allowed != logic.ANY_SIGN]
            self.prover.facts += filter(self._holds, signs)
        factors = [_signs(known, reduced(at, known, block.at_one)) for block in self.work.blocks]
        fact = Sign(_AT_ONE[self.order], logic.of_product(factors))
        if fact.allowed != logic.ANY_SIGN and self._holds(str(fact)):
            self.given.append(str(fact))
            if named:
                self.prover.facts.append(str(fact))

    def _holds(self, fact: str) -> bool:
        return not self.prover.doubt(self.given, fact)

    def _invariants(self) -> Iterator[str]:
        """Prove the Jacobian entry by entry, and then the invariants of those entries.

        The trace and determinant of the map's own derivative can be far too long to expand.
        """
        assert self.work.linear is not None, "the blocks come from it"
        rows, write = self.work.linear.jacobian.tolist(), self.at.write
        places = product(range(self.order), repeat=2)
        if all(self._holds(f"J{i + 1}{j + 1} = {write(rows[i][j])}") for i, j in places):
            for k, name in enumerate(_INVARIANTS[self.order]):
                value = write(self._whole.e[k])
                if self._holds(f"{write(principal_minors(rows, k + 1))} = {value}"):
                    yield f"{name} = {value}"

    @cached_property
    def _whole(self) -> Block:
        """All the blocks as one, whose characteristic polynomial is the product of theirs."""
        sums = reduce(np.convolve, (np.array([sp.S.One, *block.e]) for block in self.work.blocks))
        return Block(self.at.setting.variables, tuple(sums[1:]))

    def _claims(self, threshold: Threshold) -> Iterator[str]:
        """What a threshold says: its kind, when it is resonant, and that the multipliers cross."""
        kind, whole = threshold.kind, self._whole
        if kind not in CRITICAL:
            yield f"{_AT_ONE[self.order]} = 0"
            return
        yield kind.replace("-", "_")
        if threshold.nonresonance is not None:
            total = "trace" if self.order == 2 else "trace - det"
            yield f"({total} != 0 and {total} != -1) iff ({threshold.nonresonance})"
        if threshold.transversality == "true":
            parameter = sp.Symbol(str(threshold.parameter), real=True)
            critical = whole.at_minus_one if kind == "flip" else whole.of_pairs
            if self.prover.facts and parameter not in self.at.sources(critical):
                yield f"{self.at.write(critical.diff(parameter))} != 0"
            else:
                yield f"diff({CRITICAL[kind][self.order]}, {parameter}) != 0"


def exceptions(face: Face, found: Sequence[Derivation], budget: Budget) -> tuple[list[str], str]:
    """Parameter values at which a face may hold more fixed points, and any doubt beyond."""
    setting = face.setting
    write = Notation(setting, closed=False).write
    special = [" = ".join(sorted(write.sides(each), key=str.isdigit)) for each in face.special]
    places = [f"({expanded(each.position, each.lemma.definitions)})" for each in found]
    prover = Prover(setting.model, {}, budget)

    def doubt(values: Sequence[str]) -> str:
        given = [setting.face(face.support), *(value.replace(" = ", " != ") for value in values)]
        return prover.doubt(given, " or ".join(places) or "false")

    if why := doubt(special):
        return special, "the prover found another" if why == REFUTED else why
    for value in list(special):
        fewer = [each for each in special if each != value]
        special = special if doubt(fewer) else fewer
    return special, ""


def _signs(known: Knowledge, formula: sp.Expr) -> Signs:
    """The fewest signs on one side of 0 that the formula is shown to have, or else any sign."""
    if sign := known.sign(formula):
        return frozenset([sign])
    weak = (logic.NONNEGATIVE, logic.NONPOSITIVE)
    return next((signs for signs in weak if known.implies(Sign(formula, signs))), logic.ANY_SIGN)
