"""Lists and counts as a sentence has them."""

from collections.abc import Iterable

_SMALL_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def listed(items: Iterable[str], word: str = "and") -> str:
    """The items with commas between them, and ``word`` before the last.

    >>> listed("abc"), listed("ab", "or"), listed("a"), listed("")
    ('a, b and c', 'a or b', 'a', '')
    """
    texts = list(items)
    return f"{', '.join(texts[:-1])} {word} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def plural(count: int, noun: str) -> str:
    """The noun, with an s unless there is exactly one."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """A number of things, in digits.

    >>> counted(1, "slip"), counted(2, "slip")
    ('1 slip', '2 slips')
    """
    return f"{count} {plural(count, noun)}"


def spelled(count: int, noun: str = "") -> str:
    """A number, alone or of things, in a word if it is below ten.

    >>> spelled(0, "point"), spelled(2), spelled(12, "step")
    ('no points', 'two', '12 steps')
    """
    word = _SMALL_NUMBERS[count] if count < len(_SMALL_NUMBERS) else str(count)
    return f"{word} {plural(count, noun)}" if noun else word
