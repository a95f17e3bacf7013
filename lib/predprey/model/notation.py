"""The names in a formula, each with its place in time: ``x[n-1]``, ``x(t)``, ``x'`` and so on."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from predprey.errors import InputError
from predprey.model import limits
from predprey.model.arithmetic import FUNCTIONS
from predprey.model.expression import function_name
from predprey.model.grammar import NUMBER, check_length, excerpt, normalise
from predprey.model.names import NAME, resolve

TIMES, INDICES = ("n", "t"), ("n", "t", "k")
_WORD = re.compile(rf"{NUMBER.pattern}|(?P<name>{NAME.pattern})")
_PRIMES = re.compile("['’′]+")
_INDEX = re.compile(r"\s*(?P<open>[\[({])(?P<inside>[^()\[\]{},]*)[\])}]")
_ODD_INDEX = re.compile(r"\s*(?:\[[^\]]{0,99}?\b([nt])\b|\(\s*([nt])\s*[-+])")
_INSIDE = re.compile(r"(?P<letter>[a-z](?!\w))?(?P<offset>.*)")
_OFFSET = re.compile(r"(?:[-+]?[0-9]{1,9})?")
_UNSUPPORTED = {
    "noise is not supported, since every tool here needs a deterministic map": (
        "rand randn random rnd rnorm runif normal normrnd uniform gauss gaussian poisson "
        "binomial noise wiener dw"
    ),
    "sums, products and integrals over an index are not supported; write out the terms": (
        "sum prod product integral integrate"
    ),
}

#: Gives the text that replaces a name, from the name, its shift in time, and its index letter.
Replacer = Callable[[str, int, str], str]


@dataclass(frozen=True)
class Names:
    """The names that a file defines. Either of n and t that it does not define is the time."""

    variables: Collection[str]
    lets: Collection[str]
    parameters: Collection[str]

    def find(self, typed: str) -> str | None:
        """The defined name that ``typed`` spells, if there is one."""
        known = [*self.variables, *self.lets, *self.parameters]
        return name if (name := resolve(typed, known)) in known else None

    def rewrite(self, text: str, replace: Replacer) -> str:
        """The formula with a replacement for each variable, each let and the time.

        >>> Names(["x"], [], ["r"]).rewrite("r*x_{n-1} + x'", lambda x, shift, _: f"<{shift}>")
        'r*<-1> + <1>'
        """
        check_length(text)
        pieces, done, size = [], 0, len(text)
        text, most = _plain(text), limits.FORMULA_CHARACTERS
        for word in _WORD.finditer(text):
            if word["name"] and word.start() >= done and (found := self._reference(word)):
                name, shift, letter, end = found
                pieces += [text[done : word.start()], replace(name, shift, letter)]
                done, size = end, size + len(pieces[-1]) - (end - word.start())
                if size > most:
                    raise InputError(
                        "with its lets and new values written out, the formula is beyond the "
                        f"limit of {most:,} characters"
                    )
        return "".join([*pieces, text[done:]])

    def references(self, text: str) -> list[tuple[str, int, str]]:
        """The name, the shift and the index letter of each thing that :meth:`rewrite` replaces."""
        found = []

        def note(*reference: Any) -> str:
            found.append(reference)
            return ""

        self.rewrite(text, note)
        return found

    def _reference(self, word: re.Match[str]) -> tuple[str, int, str, int] | None:
        """The name, shift, index letter and end of the reference that starts with ``word``."""
        text, typed, end = word.string, word[0], word.end()
        name = self.find(typed)
        if (index := _INDEX.match(text, end)) and (found := self._indexed(typed, index)):
            return found
        if name is None:
            return self._undefined(word)
        if name in self.parameters or (_is_call(word) and function_name(typed) in FUNCTIONS):
            return None
        if (odd := _ODD_INDEX.match(text, end)) and not self.find(odd[1] or odd[2]):
            raise InputError(
                f"the index of {name} must be n, plus or minus a whole number; a lag that varies "
                f"is not supported, and a product is written {name}*(...)"
            )
        if name in self.lets and _is_call(word):
            raise InputError(
                f"{name} is a named formula, and functions of your own are not supported; "
                f"write {name} alone, or {name}*(...) for a product"
            )
        primes = _PRIMES.match(text, end)
        return (name, len(primes[0]), "", primes.end()) if primes else (name, 0, "", end)

    def _indexed(self, typed: str, index: re.Match[str]) -> tuple[str, int, str, int] | None:
        name = self.find(typed) or self.find(typed.removesuffix("_"))
        letter, offset = _parts(index["inside"])
        whole, shown = _OFFSET.fullmatch(offset), excerpt(typed + index[0])
        taken, rounded = self.find(letter), index["open"] == "(" and not typed.endswith("_")
        # Format 1 calls a function with either kind of bracket, even if a variable has its name.
        called = name in self.parameters or taken or rounded or letter not in INDICES
        if name is None or (called and function_name(typed) in FUNCTIONS):
            return None
        if letter not in INDICES:
            if whole and not (taken or rounded) and name not in self.parameters:
                raise InputError(f"{shown} has no time in its index; write a lag as {name}[n-1]")
            return None
        if not whole and (taken or not offset.startswith(("+", "-")) or name in self.parameters):
            return None
        if name in self.parameters:
            raise InputError(
                f"{shown}: {name} is a parameter, which has one value; for a product write "
                f"{name}*(...), and define a quantity that changes in time under [let]"
            )
        if not whole:
            raise InputError(
                f"{shown}: a lag must be a whole number, as in {name}[{letter}-2]; "
                "a lag that is a parameter, or that varies, is not supported"
            )
        if taken and rounded:
            raise InputError(
                f"{shown} is ambiguous, since the file defines {letter}; write "
                f"{name}[{letter}{offset}] for a value in time, or {name}*(...) for a product"
            )
        return name, int(offset or 0), letter, index.end()

    def _undefined(self, word: re.Match[str]) -> tuple[str, int, str, int] | None:
        typed, end = word[0], word.end()
        if typed in TIMES and not _is_call(word):
            return typed, 0, typed, end
        for cause, words in _UNSUPPORTED.items():
            if typed.casefold() in words.split():
                raise InputError(f"{excerpt(typed)} is unknown: {cause}")
        stem, _, letter = typed.rpartition("_")
        name = self.find(stem)
        if letter not in INDICES or name is None or name in self.parameters:
            return None
        if offset := re.compile(r"[-+][0-9]+(?![0-9.])").match(word.string, end):
            sign, number = offset[0][0], offset[0][1:]
            raise InputError(
                f"{excerpt(typed + offset[0])} is ambiguous; write {stem}[{letter}{offset[0]}] "
                f"for a value in time, or {typed} {sign} {number} with spaces"
            )
        return name, 0, letter, end


def split_key(typed: str) -> tuple[str, int | None]:
    """The name in a key of the file, and its shift in time if it has an index or a prime.

    >>> split_key("x_{n+1}"), split_key("x'"), split_key("x[-2]"), split_key("x")
    (('x', 1), ('x', 1), ('x', -2), ('x', None))
    """
    text = _plain(typed).strip()
    if name := NAME.match(text):
        if primes := _PRIMES.fullmatch(text, name.end()):
            return name[0], len(primes[0])
        if index := _INDEX.fullmatch(text, name.end()):
            letter, offset = _parts(index["inside"])
            if letter in ("", *INDICES) and (letter or offset) and _OFFSET.fullmatch(offset):
                return name[0].removesuffix("_"), int(offset or 0)
            raise InputError(
                f"{excerpt(typed)}: functions of your own are not supported; name a formula "
                "under [let], and write its name with [n-1] or [n+1] for its value at another step"
            )
    return typed, None


def _plain(text: str) -> str:
    return normalise(re.sub("[ₙₜₖ][₊₋][₀-₉]+", r"[\g<0>]", text))


def _parts(inside: str) -> tuple[str, str]:
    """The letter of an index, and what follows it."""
    parts = _INSIDE.match(re.sub(r"\s*([-+])\s*", r"\1", " ".join(inside.split())))
    return (parts["letter"] or "", parts["offset"]) if parts else ("", "")


def _is_call(word: re.Match[str]) -> bool:
    return bool(re.compile(r"\s*[(\[]").match(word.string, word.end()))
