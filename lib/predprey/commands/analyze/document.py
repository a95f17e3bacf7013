"""A document as a list of blocks, from which the page, the paper and the terminal are all set.

The text of a block is plain, but for three things: TeX between dollar signs, the result of
:func:`maths`, and that of :func:`reference`. The model's title never enters such a text.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from predprey import markup
from predprey.model.names import NAME
from predprey.model.typeset import latex_name, latex_numbers

_SPAN = re.compile(r"\$(?P<tex>[^$]+)\$|⟦(?P<maths>[^⟧]*)⟧|⟪(?P<reference>[^⟫]*)⟫")
_TOKEN = re.compile(rf"(?P<number>\d+\.?\d*(?:e[-+−]\d+)?i?)|{NAME.pattern}")
_SIGNS = str.maketrans({"−": "-", "±": r"\pm ", "∞": r"\infty ", ",": r",\,"})
_NOISE = 1e-13


@dataclass(frozen=True)
class Heading:
    """The title of a section (``level`` 1) or of a subsection."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Formula:
    """Displayed TeX."""

    tex: str


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    texts: Sequence[str]


@dataclass(frozen=True)
class Statement:
    """An abstract, lemma, theorem, proposition or proof, as ``kind`` says."""

    kind: str
    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Table:
    """Rows of text, a ``note`` that belongs with them, and the ``stem`` of their file."""

    stem: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


@dataclass(frozen=True)
class Figure:
    """A picture as PNG and PDF, and the ``stem`` of its file. A ``wide`` one fills the line."""

    stem: str
    caption: str
    png: bytes
    pdf: bytes
    wide: bool = False


@dataclass(frozen=True)
class Record:
    """Results for programs, which are not shown. They go into the JSON under ``key``."""

    key: str
    value: Any


#: A string is a paragraph.
Block = str | Heading | Formula | Items | Statement | Table | Figure | Record


def maths(text: str) -> str:
    """Names and numbers, as in ``delta_p = 2``: shown so in the terminal, and typeset elsewhere."""
    return f"⟦{text}⟧"


def numbers(value: Any, digits: int = 6) -> str:
    """A number or a vector as :func:`maths`, and nothing for None."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if value is None:
        return ""
    text = markup.number(value, digits).replace("inf", "∞")
    # An imaginary number needs no real part.
    return maths(re.sub(r"(?<![^ (])0 (?:\+|(−)) ", r"\1", text))


def tidy(values: Any, size: Any = None) -> Any:
    """Complex numbers, with zero for a part that is mere rounding beside ``size`` or the rest."""
    floor = _NOISE * (np.abs(values).max() if size is None else size)
    real, imaginary = (np.where(np.abs(p) > floor, p, 0) for p in (values.real, values.imag))
    return real + 1j * imaginary


def equal(name: str, value: Any, digits: int = 6) -> str:
    """``name = value`` as :func:`maths`."""
    return maths(f"{name} = {plain(numbers(value, digits))}")


def reference(stem: str) -> str:
    """A link to a table, which reads "Table 2"."""
    return f"⟪{stem}⟫"


def plain(text: str) -> str:
    """The text with its :func:`maths` as typed."""
    return re.sub("[⟦⟧]", "", text)


def tex(text: str) -> str:
    r"""The TeX of :func:`maths`.

    >>> print(tex(equal("delta_p", -2e-7)))
    \delta_{p} = -2 \times 10^{-7}
    """

    def token(match: re.Match[str]) -> str:
        return latex_numbers(match[0]) if match["number"] else latex_name(match[0])

    return _TOKEN.sub(token, plain(text)).translate(_SIGNS)


def numbered_tables(blocks: Sequence[Block]) -> list[str]:
    """The stems of the tables that are shown: those with rows."""
    return [block.stem for block in blocks if isinstance(block, Table) and block.rows]


def spans(text: str, tables: Sequence[str] = ()) -> Iterator[tuple[str, str]]:
    """Each piece of a text, after its kind: "text", "tex" or "reference" to one of the tables."""
    end = 0
    for match in _SPAN.finditer(text):
        yield "text", text[end : match.start()]
        if stem := match["reference"]:
            yield ("reference", stem) if stem in tables else ("text", "A table that is missing")
        else:
            yield "tex", match["tex"] or tex(match["maths"])
        end = match.end()
    yield "text", text[end:]
