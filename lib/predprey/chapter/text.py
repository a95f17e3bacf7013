"""Prose, tables and equations whose numbers come from the computation."""

import re
from collections.abc import Iterable, Mapping, Sequence
from textwrap import dedent
from typing import Any

import numpy as np
import sympy as sp

from predprey import markup
from predprey.chapter.output import emit
from predprey.errors import InputError, suggest
from predprey.model.typeset import latex, latex_numbers


def say(markdown: str) -> None:
    """Show a paragraph of Markdown. The book hides the code of a cell that does nothing else.

    Parameters
    ----------
    markdown : str
        The text. An indent that all its lines share is removed.
    """
    emit({"text/markdown": dedent(markdown).strip()})


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Show a table.

    Parameters
    ----------
    header : sequence of str
        The heading of each column, as Markdown.
    rows : iterable of sequences
        The cells. Each is Markdown, a number, a vector or a sympy expression.
    """

    def typeset(cell: object) -> object:
        symbolic = isinstance(cell, sp.Basic | sp.MatrixBase)
        return markup.math(r"\displaystyle " + latex(cell)) if symbolic else cell

    say(markup.table(header, ([*map(typeset, row)] for row in rows)))


def equations(
    sides: Mapping[str, Any],
    symbols: Mapping[sp.Symbol, str] | None = None,
    *,
    tag: int | str | None = None,
    values: Mapping[str, Any] | None = None,
) -> None:
    """Show aligned equations.

    Parameters
    ----------
    sides : mapping
        The TeX of each left side, with the sympy expression or matrix on its right.
    symbols : mapping, optional
        The TeX of any symbol that should not be typeset from its name.
    tag : int or str, optional
        A number for the whole group, such as 3 or "4a".
    values : mapping, optional
        An example's number or matrix for any of the left sides, to stand beside its formula. A
        value that is None or not finite is left out.
    """
    values = values or {}
    for left in values.keys() - sides.keys():
        raise InputError(f"no equation has the left side {left!r}; {suggest(left, list(sides))}")
    if tag is not None and not re.fullmatch(r"[A-Za-z0-9.']+", str(tag)):
        raise InputError(f"a tag is a number such as 3, 2.1 or 4a; got {tag!r}")
    lines = [
        f"{left} &= {latex(right, symbols)}{_beside(values.get(left))}"
        for left, right in sides.items()
    ]
    # Sphinx wraps several lines in a `split` environment, where TeX's own \tag is an error.
    number = "" if tag is None else rf" \qquad \text{{({tag})}}"
    body = " \\\\[0.6ex]\n".join(lines)
    say(f"$$\n\\begin{{aligned}}\n{body}\n\\end{{aligned}}{number}\n$$")


def _beside(value: Any) -> str:
    """An example's number or matrix as a further column of an aligned equation."""
    entries = np.array(np.nan if value is None else value, dtype=complex)
    if not np.isfinite(entries).all():
        return ""
    if entries.ndim == 2:
        rows = r" \\ ".join(" & ".join(map(markup.number, row)) for row in entries)
        text = rf"\begin{{bmatrix}} {rows} \end{{bmatrix}}"
    else:
        text = markup.number(entries[()])
    return rf" &&\approx {latex_numbers(text)}"
