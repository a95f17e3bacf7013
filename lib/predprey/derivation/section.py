"""One family of fixed points in words: its coordinates, lemma, proof and thresholds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import sympy as sp

from predprey.derivation.lemmas import Derivation
from predprey.derivation.linearisation import Block
from predprey.derivation.results import Passage, Threshold
from predprey.derivation.words import Words, displayed, doubts, paragraphs
from predprey.english import listed
from predprey.model.typeset import latex_name
from predprey.proof.spectrum import KINDS

#: The characteristic polynomial ``f`` in ``z``, and its test, with the coefficients in order.
_POLYNOMIAL = {2: "{z}^2 - {0} {z} + {1}", 3: "{z}^3 - {0} {z}^2 + {1} {z} - {2}"}
_JURY = {
    2: "By Jury's conditions both lie inside the unit circle exactly when ${f}(1)$, ${f}(-1)$ and "
    "$1 - {1}$ are positive, and on opposite sides of it exactly when ${f}(1)$ and ${f}(-1)$ have "
    "opposite signs. Here",
    3: "By Jury's conditions all three lie inside the unit circle exactly when ${f}(1)$, "
    "$-{f}(-1)$, $3 + {0} - {1} - 3 {2}$ and $1 - {1} + {2} ({0} - {2})$ are positive. The same "
    "test of their reciprocals gives a source.",
}
_DOUBT = "; not confirmed in full"
#: Each kind of threshold: its name, what holds there, and what happens as a parameter varies.
_THRESHOLDS = {
    "flip": ("Flip", "a simple multiplier is $-1$", "a simple multiplier passes through $-1$"),
    "neimark-sacker": (
        "Neimark-Sacker",
        "a complex pair lies on the unit circle",
        "a complex pair crosses the unit circle",
    ),
    "branch-point": ("Branch point", "a multiplier is $1$", ""),
    "fold": ("Fold", "a multiplier is $1$", ""),
}


class Section:
    """The passages of one family, whose point has the TeX ``name``."""

    def __init__(self, work: Derivation, name: str) -> None:
        self.work, self.lemma, self.at, self.name = work, work.lemma, work.at, name
        scope, symbols = work.at.setting.scope, {"minors": r"\operatorname{tr} \Lambda^2 J"}
        if len(work.blocks) == 1 and work.blocks[0].size > 1 and work.lemma.sink is not None:
            e = self._letters(work.blocks[0])
            symbols = {"trace": e[0], "minors": e[1], "det": e[-1]}
        symbols = {n: tex for n, tex in symbols.items() if n not in {*scope.symbols, *scope.let}}
        self.words = Words(scope, symbols | work.at.notation.tex, work.lemma.definitions)
        self.planar_or_more = len(work.at.setting.variables) > 1

    def passages(self) -> Iterator[Passage]:
        """The section, from its heading to what is unproved."""
        lemma, point, define = self.lemma, f"${self.name}$", self.words.define
        yield Passage("heading", f"The {lemma.place} point {point}")
        position = self._defining() if lemma.state is None else self._coordinates()
        yield Passage("text", "", paragraphs([*position, *self._jacobian()]))
        if lemma.sink is not None:
            where = define("Write", self.work.types.values())
            title = f"The type of {point}" + _DOUBT * (not lemma.proved)
            yield Passage("lemma", title, (*where, *self._cases()))
            yield Passage("proof", "", paragraphs(self._proof()))
        if lemma.invasion:
            yield Passage("text", "", (self._invasions(),))
        if lemma.thresholds:
            texts = (f"{t.equation} {t.conditions} {t.nonresonance}" for t in lemma.thresholds)
            lines = (*define("Write", texts), *self._thresholds(), *self._genericity())
            doubt = _DOUBT * (not all(each.proved for each in lemma.thresholds))
            yield Passage("theorem", f"The thresholds of {point}{doubt}", lines)
        if lemma.unproved:
            yield Passage("text", "", (f"Unproved or not derived: {doubts(lemma.unproved)}.",))

    def _tex(self, formula: sp.Expr) -> str:
        return self.words.tex(self.at.write(formula))

    def _letters(self, block: Block) -> list[str]:
        """The TeX of a block's trace, ..., determinant: their own names, or e_1, e_2, ..."""
        if all(e in self.at.notation.definitions for e in block.e):
            return [self.at.notation.tex[e.name] for e in block.e]
        letter = "s" if {"e1", "e2", "e_1", "e_2"} & {*self.at.setting.scope.names} else "e"
        return [f"{letter}_{k + 1}" for k in range(block.size)]

    def _entry(self, formula: sp.Expr) -> str:
        return r"\displaystyle " * (r"\frac" in (tex := self._tex(formula))) + tex

    def _state(self, texts: list[str]) -> str:
        state = ", ".join(map(self.words.tex, texts))
        return f"${self.name} = {f'({state})' if self.planar_or_more else state}$"

    def _coordinates(self) -> Iterator[str]:
        """A coordinate that is a number or a parameter stands in the point itself."""
        at, exists = self.at, self.lemma.exists
        values = [at.shown.get(x, sp.S.Zero) for x in at.setting.variables]
        plain = [v.is_Integer or v in at.setting.parameters for v in values]
        texts = [
            at.write(v if p else x)
            for x, v, p in zip(at.setting.variables, values, plain, strict=True)
        ]
        where = self.words.define(f"Let {self._state(texts)}, where", [*texts, exists])
        yield from where
        when = "for all parameters" if exists == "true" else f"exactly when {self.words(exists)}"
        yield f"{'It' if where else f'The point {self._state(texts)}'} exists {when}."

    def _defining(self) -> Iterator[str]:
        lemma, at = self.lemma, self.at
        point = self._state(["0" if x in at.absent else x.name for x in at.setting.variables])
        kind = "have no closed form that we found" if at.family.isolated else "are not isolated"
        yield f"The points {point} {kind}. They are the states that satisfy"
        yield from self.words.displayed(lemma.exists)
        yield from self.words.define("Here", [lemma.exists])
        if lemma.occurs is not None:
            when = (
                "for all parameters" if lemma.occurs == "true" else f"if {self.words(lemma.occurs)}"
            )
            yield f"By the intermediate value theorem there is at least one {when}."

    def _jacobian(self) -> Iterator[str]:
        linear = self.work.linear
        if linear is None:
            return
        rows = [" & ".join(map(self._entry, row)) for row in linear.matrix.tolist()]
        gap = r" \\[10pt] " if r"\frac" in "".join(rows) else r" \\ "
        matrix = r"\begin{pmatrix} " + gap.join(rows) + r" \end{pmatrix}"
        if not self.planar_or_more:
            matrix = self._tex(linear.jacobian[0])
        elif linear.offset:
            matrix = rf"\mathrm{{Id}} + {self._tex(linear.scale) * (linear.scale != 1)} {matrix}"
        where = self.words.define("where", map(self.at.write, linear.matrix))
        yield from ("The Jacobian there is", f"$$J = {matrix}{',' if where else '.'}$$", *where)
        for block in self.work.blocks:
            texts, lead = list(map(self.at.write, block.e)), "Write"
            fresh = self.words.needed(texts)
            if {*fresh} <= linear.roles.keys() and block.size == len(block.variables) > 1:
                owner = f"The block of {_variables(block.variables)}"
                if block.variables == self.at.setting.variables:
                    owner = "The matrix in brackets" if linear.offset else "It"
                lead = f"{owner} has {listed([f'the {linear.roles[n]}' for n in fresh])}"
            yield from self.words.define(lead, texts)

    def _cases(self) -> Iterator[str]:
        conditions = {KINDS[name]: text for name, text in self.work.types.items()}
        subject = f"{'Where it exists, ' * (self.lemma.exists != 'true')}${self.name}$"
        if always := [words for words, text in conditions.items() if text == "true"]:
            yield f"{subject} is always {always[0]}."
            return
        never = [words for words, text in conditions.items() if text == "false"]
        cases = {words: text for words, text in conditions.items() if words not in never}
        items = [f"{words} exactly when {self.words(text)}" for words, text in cases.items()]
        if "saddle" not in self.work.types:
            items.append(f"{KINDS['saddle']} in every other case")
        yield f"{subject} is"
        yield from (f"- {item}{'.' if item is items[-1] else ','}" for item in items)
        if never := [words for words in never if self.planar_or_more or words != KINDS["saddle"]]:
            yield f"It is never {listed(never, 'or')}."

    def _proof(self) -> Iterator[str]:
        blocks = self.work.blocks
        single = [f"${self._tex(block.trace)}$" for block in blocks if block.size == 1]
        if single:
            leads = ("One multiplier is", "Among the multipliers are")
            if len(single) == len(blocks):
                leads = ("The multiplier is", "The multipliers are")
            which = "each" if len(single) > 1 else "it"
            yield f"{leads[len(single) > 1]} {listed(single)}. Compare {which} with $1$ and $-1$."
        for block in (block for block in blocks if block.size > 1):
            yield from self._jury(block, "The" if len(blocks) == 1 else "Further")
        ending = "Factors of known sign drop out, which leaves the conditions above."
        if "true" in self.work.types.values():
            ending = "The outcome is the same for all parameters."
        yield ending + " The prover has confirmed the lemma." * self.lemma.proved

    def _jury(self, block: Block, article: str) -> Iterator[str]:
        setting, e = self.at.setting, self._letters(block)
        z, f = setting.multiplier_letter, latex_name(setting.free_name(["chi", "Phi", "Psi"]))
        values = zip(e, map(self._tex, block.e), strict=True)
        where = displayed([f"{k} = {v}" for k, v in values if f"{{{k}}}" != v])
        polynomial = f"${f}({z}) = {_POLYNOMIAL[block.size].format(*e, z=z)}$"
        yield f"{article} multipliers are the roots of {polynomial}{', where' if where else '.'}"
        yield from where
        yield _JURY[block.size].format(*e, f=f)
        if block.size == 2:
            tests = {f"{f}(1)": block.at_one, f"{f}(-1)": block.at_minus_one}
            tests[f"1 - {e[1]}"] = block.of_pairs
            shown = {k: self._tex(self.at.shortest(v)) for k, v in tests.items()}
            if shown[f"1 - {e[1]}"] == f"1 - {{{e[1]}}}":
                shown.popitem()
            yield from displayed([f"{k} = {v}" for k, v in shown.items()])

    def _invasions(self) -> str:
        factors = [
            f"${self.words.tex(text)}$ for {_variables(names.split(', '))}"
            for names, text in self.lemma.invasion.items()
        ]
        return (
            "The invasion multiplier, the factor by which a rare population grows, is "
            f"{listed(factors)}."
        )

    def _thresholds(self) -> Iterator[str]:
        """An item for each. Those that differ only in their place share one."""
        places: dict[tuple[str, str], list[str]] = {}
        for each in self.lemma.thresholds:
            key = _THRESHOLDS[each.kind][0], self._event(each)
            places.setdefault(key, []).append(self.words(each.equation))
        for (title, event), equations in places.items():
            yield f"- {title}. At {' and at '.join(equations)}{event}"

    def _event(self, threshold: Threshold) -> str:
        _, holds, happens = _THRESHOLDS[threshold.kind]
        parts = [threshold.conditions, threshold.transversality or "true"]
        provided = " and ".join(part for part in parts if part != "true")
        text = f", if {self.words(provided)}, " if provided else ", "
        if threshold.transversality is None:
            text += f"{holds}."
        else:
            text += f"{happens} as ${self.words.tex(str(threshold.parameter))}$ varies."
        match threshold.nonresonance:
            case None:
                return text
            case "true" | "false" as free:
                return f"{text} It is {'never' if free == 'true' else 'always'} a strong resonance."
        return f"{text} There is no strong resonance if {self.words(threshold.nonresonance)}."

    def _genericity(self) -> Iterator[str]:
        if any(each.value and not each.value.isdigit() for each in self.lemma.thresholds):
            yield "A threshold is met only where its formula is real and has the parameter's sign."
        kinds = {each.kind for each in self.lemma.thresholds}
        names = [name for name in ("flip", "Neimark-Sacker") if name.lower() in kinds]
        if names:
            alone = "no other multiplier lies on the circle, and " * self.planar_or_more
            resonant = {each.nonresonance for each in self.lemma.thresholds} - {None, "true"}
            free = " and there is no strong resonance" * bool(resonant)
            derived = {each.transversality for each in self.lemma.thresholds} - {None, "true"}
            along = " Derivatives are taken along the branch of fixed points." * bool(derived)
            yield (
                f"At such a {listed(names, 'or')} point {alone}the bifurcation is generic if its "
                f"normal-form coefficient is not zero{free}.{along}"
            )


def _variables(names: Iterable[object]) -> str:
    return listed([f"${latex_name(str(name))}$" for name in names])
