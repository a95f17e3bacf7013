"""How a notebook hands values to ``predprey reproduce``: as JSON beside an ordinary output."""

from collections.abc import Iterator, Mapping
from typing import Any

MIME = "application/vnd.predprey+json"


def emit(bundle: Mapping[str, Any], **payload: Any) -> None:
    """Display a MIME bundle, with ``payload`` attached for a program to read."""
    from IPython.display import display  # The commands that only read payloads do not need it.

    display({**bundle, **({MIME: payload} if payload else {})}, raw=True)


def numbered(number: int) -> str:
    """The file stem of a paper's figure."""
    return f"fig{number:02d}"


def payloads(notebook: Mapping[str, Any], key: str) -> Iterator[tuple[Any, Any]]:
    """Each value emitted under ``key`` in an executed notebook, with the output that bears it."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            if key in (payload := output.get("data", {}).get(MIME, {})):
                yield payload[key], output
