"""The statements by which a derived lemma, its thresholds and the list of points are proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from predprey.derivation.conditions import reduced
from predprey.derivation.confirmation import REFUTED, Prover
from predprey.derivation.faces import Face
from predprey.derivation.jury import TYPES
from predprey.derivation.lemmas import Derivation, expanded
from predprey.derivation.linearisation import Block
from predprey.derivation.reasoning import Budget, Knowledge
from predprey.derivation.results import Threshold
from predprey.derivation.setting import Notation
from predprey.derivation.thresholds import CRITICAL
from predprey.exact.logic import RELATIONS, Sign
from predprey.proof.limits import DIMENSION
from predprey.proof.spectrum import principal_minors

_AT_ONE = ("1 - det", "1 - trace + det", "1 - trace + minors - det")
_INVARIANTS = (["det"], ["trace", "det"], ["trace", "minors", "det"])


class Proof:
    """Puts one family's statements to the prover, and records the outcome in its lemma.

    Types and thresholds are proved for every fixed point that meets the lemma's ``given``, with the
    coordinates as unknowns, which spares the solver their roots. That the formulas meet it is part
    of the proof of existence.
    """

    def __init__(self, work: Derivation, budget: Budget) -> None:
        self.work, self.at, self.budget = work, work.at, budget
        self.model = model = work.at.setting.model
        self.order = min(model.dimension, DIMENSION) - 1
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
        for name in TYPES:
            condition = getattr(lemma, name)
            # A saddle that is given as what the others leave is proved with them.
            if condition is not None and not condition.startswith("not "):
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
            doubts = (
                self._doubt([each.equation, each.conditions], then) for then in self._claims(each)
            )
            doubt = next(filter(None, doubts), "")
            self.work.doubt(
                f"a {each.kind.replace('neimark-sacker', 'Neimark-Sacker')} threshold", doubt
            )
            kept += [replace(each, proved=not doubt)] * (doubt != REFUTED)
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
        """Prove once what every case would have to find: the invariants, and some signs."""
        at, known, whole = self.at, self.known, self._whole
        named = [symbol for symbol in at.notation.definitions if sp.Tuple(*whole.e).has(symbol)]
        exists = self.work.lemma.exists
        if named and exists != "true" and not self.prover.doubt(self.given, exists):
            self.given.append(exists)
        if named:
            self._invariants()
            self._establish(
                [f"{at.write(x)} > 0" for x in at.family.support] * self.model.nonnegative
            )
            self._establish(
                [f"{s} {relation} 0" for s in named if (relation := _relation(known, s))]
            )
        signs = [_relation(known, reduced(at, known, b.at_one)) for b in self.work.blocks]
        if all(signs):
            relation = "><"[sum("<" in each for each in signs) % 2] + "=" * any(
                "=" in each for each in signs
            )
            if not self.prover.doubt(self.given, fact := f"{_AT_ONE[self.order]} {relation} 0"):
                self.given.append(fact)
                self.prover.facts += [fact] * bool(named)

    def _invariants(self) -> None:
        """Prove the Jacobian entry by entry, and then the invariants of those entries.

        The trace and determinant of the map's own derivative can be far too long to expand.
        """
        linear, write, doubt = self.work.linear, self.at.write, self.prover.doubt
        assert linear is not None, "the blocks come from it"
        rows = linear.jacobian.tolist()
        entries = (
            f"J{i}{j} = {write(e)}" for i, row in enumerate(rows, 1) for j, e in enumerate(row, 1)
        )
        if not any(doubt(self.given, entry) for entry in entries):
            for k, (name, value) in enumerate(
                zip(_INVARIANTS[self.order], self._whole.e, strict=True), 1
            ):
                if not doubt(self.given, f"{write(principal_minors(rows, k))} = {write(value)}"):
                    self.prover.facts.append(f"{name} = {write(value)}")

    def _establish(self, facts: Sequence[str]) -> None:
        self.prover.facts += [fact for fact in facts if not self.prover.doubt(self.given, fact)]

    @property
    def _whole(self) -> Block:
        """All the blocks as one."""
        sums = [sp.S.One]
        for block in self.work.blocks:
            own = [sp.S.One, *block.e]
            sums = [
                sp.Add(*(a * own[k - j] for j, a in enumerate(sums) if 0 <= k - j < len(own)))
                for k in range(len(sums) + block.size)
            ]
        return Block(self.at.setting.variables, tuple(sums[1:]))

    def _claims(self, threshold: Threshold) -> Iterator[str]:
        if threshold.kind not in CRITICAL:
            yield f"{_AT_ONE[self.order]} = 0"
            return
        yield threshold.kind.replace("-", "_")
        if threshold.nonresonance is not None:
            total = "trace" if self.order == 1 else "trace - det"
            yield f"({total} != 0 and {total} != -1) iff ({threshold.nonresonance})"
        if threshold.transversality == "true":
            parameter = sp.Symbol(str(threshold.parameter), real=True)
            critical = (
                self._whole.at_minus_one if threshold.kind == "flip" else self._whole.of_pairs
            )
            if self.prover.facts and parameter not in self.at.sources(critical):
                yield f"{self.at.write(critical.diff(parameter))} != 0"
            else:
                yield f"diff({CRITICAL[threshold.kind][self.order]}, {parameter}) != 0"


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


def _relation(known: Knowledge, formula: sp.Expr) -> str:
    """The strongest of >, <, >= and <= in which the formula is shown to stand to 0, or nothing."""
    if sign := known.sign(formula):
        return ">" if sign > 0 else "<"
    return next((r for r in (">=", "<=") if known.implies(Sign(formula, RELATIONS[r]))), "")
