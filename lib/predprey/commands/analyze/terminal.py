"""The results as text for the terminal."""

import textwrap
from collections.abc import Sequence

from tabulate import DataRow, Line, TableFormat, tabulate

from predprey.commands.analyze.document import Table, plain
from predprey.commands.analyze.remarks import search_remark, states_remark, time_remark
from predprey.commands.analyze.study import Study
from predprey.commands.analyze.tables import main_tables

_NARROWEST = 18
# Numbers can be copied from the terminal, and it needs no special encoding.
_ASCII = str.maketrans({"−": "-", "±": "+/-", "∞": "inf"})
_ROW = DataRow("  ", "  ", "")
_COLUMNS = TableFormat(None, Line("  ", "-", "  ", ""), None, None, _ROW, _ROW, 0, None)


def as_text(study: Study, width: int) -> str:
    """The model's name and values, the tables, and what the search may have missed."""
    model = study.model
    values = ", ".join(f"{name}={value:.10g}" for name, value in model.parameters.items())
    remarks = f"{states_remark(model)} {time_remark(model)}"
    parts = [
        [model.name, *_wrap(values, width), *_wrap(remarks, width)],
        *(_table(table, width) for table in main_tables(study)),
        _wrap(search_remark(study), width, ""),
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _table(table: Table, width: int) -> list[str]:
    """Aligned columns, the last one wrapped, or one block to a row if they cannot fit."""
    header, *rows = ([*map(_ascii, row)] for row in (table.header, *table.rows))
    lines = _columns(header, rows, width) if rows else ["  none found"]
    if max(map(len, lines)) > width:
        blocks = (_columns([], [*zip(header, row, strict=True)], width) for row in rows)
        lines = "\n\n".join(map("\n".join, blocks)).splitlines()
    return [_ascii(table.title), *lines, *_wrap(table.note, width)]


def _columns(header: list[str], rows: Sequence[Sequence[str]], width: int) -> list[str]:
    """The rows under any header, with the last column wrapped in the room that the rest leave."""

    def layout(body: list[list[str]]) -> list[str]:
        return tabulate(body, header, _COLUMNS, disable_numparse=True).splitlines()

    room = width - max(map(len, layout([[*row[:-1], "."] for row in rows]))) + 1
    room += len(header[-1]) + 1 if header else 0
    wrapped = [
        [*(row[:-1] if k == 0 else [""] * len(row[:-1])), line]
        for row in rows
        for k, line in enumerate(_wrap(row[-1], max(room, _NARROWEST), "") or [""])
    ]
    return layout(wrapped)


def _ascii(text: str) -> str:
    return plain(text).translate(_ASCII)


def _wrap(text: str, width: int, lead: str = "  ") -> list[str]:
    return textwrap.wrap(
        _ascii(text),
        max(width, len(lead) + 1),
        initial_indent=lead,
        subsequent_indent=lead,
        break_on_hyphens=False,
        break_long_words=False,
    )
