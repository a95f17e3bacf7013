"""What the results have in common: a short ``repr`` and, for a search, whether it found all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

from predprey import markup
from predprey.model.numeric import Array

T = TypeVar("T")
_MOST_SHOWN = 3
# The decimals of a singular point that are right.
_DECIMALS = 7
# The decimals in which two computations of a regular point agree, in scientific notation.
_SORTED_DECIMALS = 10


class ShortRepr:
    """A result whose ``repr`` is its class and one line of summary."""

    def _summary(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"


@dataclass(frozen=True, eq=False, repr=False)
class Found(ShortRepr, Sequence[T]):
    """A sequence of results. If ``complete`` is false, ``note`` says what may be missing."""

    items: tuple[T, ...]
    complete: bool
    note: str

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: Any) -> Any:
        return self.items[index]

    def __len__(self) -> int:
        return len(self.items)

    def _summary(self) -> str:
        count = f"{len(self)} found" + ("" if self.complete else ", may be incomplete")
        shown = [item._summary() for item in self[:_MOST_SHOWN] if isinstance(item, ShortRepr)]
        return "; ".join([count, *shown, *(["..."] if 0 < len(shown) < len(self) else [])])

    def _table(self, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
        body = markup.table(header, rows) if rows else "None found."
        return f"{body}\n\n{markup.escape(self.note)}".strip()


def note_from(sentences: Iterable[str]) -> str:
    """The sentences as one note, each said once."""
    return " ".join(filter(None, dict.fromkeys(sentences)))


def for_note(value: float) -> float:
    """A parameter's value at a singular point, rounded so that a computed 0 is written as 0."""
    return round(value, _DECIMALS) + 0


def for_sorting(value: float) -> float:
    """A value without its last digits, so that rounding does not decide the order of results."""
    return float(f"{value:.{_SORTED_DECIMALS}e}")


def span(name: str, values: Array) -> str:
    """How far a parameter runs along a curve."""
    return f"{name} from {markup.number(values.min())} to {markup.number(values.max())}"
