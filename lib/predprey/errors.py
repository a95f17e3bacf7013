"""What bad input raises, and what a request to stop does."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A file or an argument is at fault. The message names the cause and the likely mend."""


class Terminated(KeyboardInterrupt):
    """A command was sent SIGTERM."""


@contextmanager
def at(place: str, *others: type[Exception]) -> Iterator[None]:
    """Put the place before the message of an ``InputError``, or of one of the ``others``."""
    caught: tuple[type[Exception], ...] = (InputError, *others)
    try:
        yield
    except caught as error:
        raise type(error)(f"{place}: {error}") from None


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    by_case = {candidate.casefold(): candidate for candidate in names}
    nearest = get_close_matches(name.casefold(), by_case, n=1)
    if nearest:
        return f"did you mean {by_case[nearest[0]]!r}?"
    return f"expected one of: {', '.join(names)}" if names else "there are none"
