"""A model laid out as a paper would show it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from predprey.model.grammar import Node, parse_tree
from predprey.model.notation import INDICES
from predprey.model.source import Source
from predprey.model.typeset import latex_name, latex_numbers, latex_step, relabelled
from predprey.model.writer import as_typed

if TYPE_CHECKING:
    from predprey.model.model import Model


class Line(NamedTuple):
    """One line of a model: the TeX of its two sides and their ``sign``.

    ``variable`` names the variable that the line advances, and is empty for any other line.
    """

    left: str
    sign: str
    right: str
    variable: str = ""


def aligned(model: Model) -> str:
    """The :func:`lines` as one environment of TeX."""
    rows = " \\\\\n".join(f"{line.left} &{line.sign} {line.right}" for line in lines(model))
    return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"


def markdown(model: Model) -> str:
    """The model's name, equations, parameters and start."""
    from predprey import markup  # its tables are slow to import

    values = ", ".join(
        f"${latex_name(name)} = {latex_numbers(f'{value:g}')}$"
        for name, value in model.parameters.items()
    )
    start = f"starting from {markup.number(model.start)}."
    footer = f"with {values}, {start}" if values else start
    return f"**{markup.escape(model.name)}**\n\n$$\n{aligned(model)}\n$$\n\n{footer}"


def lines(model: Model) -> list[Line]:
    r"""The equations, then the lets, then the period.

    With lags, new values or forcing, whatever changes in time has an index, as in x_{n-1}.
    """
    source = as_typed(model if model.source else model.clocked)
    names, index = source.names, _index(source)
    moving = set(source.formulas) if index else set()

    def label(name: str, shift: int = 0) -> str:
        if name not in moving:
            return latex_name(name)
        stem = name.removesuffix(f"_{index}")  # a let such as K_n has its index already
        taken = stem in source.formulas or stem in source.lets
        return latex_name(name if taken else stem, index + f"{shift:+}" * bool(shift))

    def tree(text: str, let: str = "") -> Node:
        labels: dict[str, str] = {}

        def stand_in(name: str, shift: int, _: str) -> str:
            if not names.find(name):
                name = index
            if let and index and (name in moving or not names.find(name)):
                moving.add(let)
            labels[key := f"ǂ{len(labels)}"] = label(name, shift)
            return key

        if not index:
            return parse_tree(text)
        return relabelled(parse_tree(names.rewrite(text, stand_in)), labels)

    lets = []
    for name, text in source.lets.items():
        right = latex_step("", tree(text, name), None)
        lets.append(Line(label(name), "=", right))
    equations, gain = [], None if source.gain is None else tree(source.gain)
    for name, text in source.formulas.items():
        right = latex_step(label(name), tree(text), gain)
        equations.append(Line(label(name, 1), "=" if index else r"\mapsto", right, name))
    if (period := source.period) is not None:
        steps = [str((source.first + k) % period) for k in range(period)]
        listed = ", ".join(steps if period <= 4 else [*steps[:2], r"\dots", steps[-1]])
        lets.append(Line(index, "=", rf"{listed} \quad \text{{(period {period})}}"))
    return equations + lets


def _index(source: Source) -> str:
    """The letter that counts the steps, or "" if the model needs none."""
    if source.time:
        return source.time
    texts = [*source.formulas.values(), *source.lets.values(), source.gain or ""]
    found = [reference for text in texts for reference in source.names.references(text)]
    typed = [letter for _, shift, letter in found if shift or letter]
    free = (letter for letter in [*typed, *INDICES] if letter and not source.names.find(letter))
    return next(free, INDICES[0]) if typed else ""
