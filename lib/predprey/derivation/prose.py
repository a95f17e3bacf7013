"""The theory as a paper sets it out: the assumptions, and then a section for each family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from predprey.derivation.faces import Face
from predprey.derivation.lemmas import Derivation
from predprey.derivation.results import Passage
from predprey.derivation.section import Section
from predprey.derivation.setting import Setting
from predprey.derivation.words import Words, doubts
from predprey.english import listed
from predprey.exact.logic import RELATION_OF
from predprey.model.typeset import latex_formula, latex_name


def nothing(obstacle: str) -> tuple[Passage, ...]:
    """What is said of a model whose theory is out of reach."""
    return (Passage("text", "", (f"No theory is derived, because {obstacle}.",)),)


def forced(period: int) -> tuple[Passage, ...]:
    """What is said first of a model that is forced with this period."""
    text = f"The model is forced. What follows is about its map over one period of {period} steps."
    return (Passage("text", "", (text,)),) if period > 1 else ()


def introduction(
    setting: Setting,
    faces: Sequence[Face],
    count: int,
    special: Sequence[str],
    unproved: Sequence[str],
) -> Passage:
    """The assumptions, the terms, and how far the list of ``count`` families is complete."""
    gain = {setting.gain.name: latex_name(setting.gain_letter)} if setting.gain else {}
    words = Words(setting.scope, gain, {})
    kind = "non-negative" if setting.model.nonnegative else "real"
    families = "one family" if count == 1 else f"{count or 'no'} families"
    but = f", except perhaps where {words(' or '.join(special))}" if special else ""
    sentences = [f"We find {families} of {kind} fixed points."]
    if unproved:
        sentences.append(f"The algebra shows no others{but}. Unproved: {doubts(unproved)}.")
    else:
        sentences.append(f"The prover has confirmed that there are no others{but}.")
    if undefined := [words(setting.face(face.support)) for face in faces if face.undefined]:
        sentences.append(f"The map is undefined where {', or where '.join(undefined)}.")
    return Passage("text", "", (" ".join(_terms(setting, words)), " ".join(sentences)))


def sections(setting: Setting, works: Sequence[Derivation]) -> Iterator[Passage]:
    """Each family's passages. The interior point E* leads, and the trivial one is E_0."""
    letter = latex_name(setting.free_name(["E", "Q", "Z"]))
    interior = [work for work in works if work.lemma.place == "interior"]
    first = int(not works or works[0].lemma.place != "trivial")
    for i, work in sorted(enumerate(works, first), key=lambda pair: pair[1] not in interior):
        name = f"{letter}_{{{i}}}"
        if work in interior:
            name = f"{letter}^{{*}}" + f"_{{{interior.index(work) + 1}}}" * (len(interior) > 1)
        yield from Section(work, name).passages()


def _terms(setting: Setting, words: Words) -> Iterator[str]:
    if setting.gain is not None:
        formula = latex_formula(setting.model.texts()[1] or "")
        yield f"Write ${words.tex(setting.gain.name)} = {formula}$ for the gain."
    groups: dict[str, list[str]] = {}
    for parameter in setting.parameters:
        groups.setdefault(RELATION_OF[setting.signs[parameter]], []).append(parameter.name)
    if groups:
        signs = [
            "$" + ", ".join(map(words.tex, [*others, f"{last} {relation} 0"])) + "$"
            for relation, (*others, last) in groups.items()
        ]
        yield f"Throughout we take {listed(signs)}."
    yield (
        "A fixed point is a sink if all its multipliers, the eigenvalues of its Jacobian, lie "
        "inside the unit circle. It is a source if all lie outside, non-hyperbolic if one lies "
        "on the circle, and a saddle otherwise."
    )
