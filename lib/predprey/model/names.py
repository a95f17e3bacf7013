"""Names of variables and parameters: a Greek letter and its spelling are one name."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NoReturn, TypeVar

import sympy as sp

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi omicron pi rho sigma tau upsilon phi chi psi omega"
)
_LOWER = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _LETTERS.split(), strict=True))
GREEK = _LOWER | {letter.upper(): name.capitalize() for letter, name in _LOWER.items()}
NAME = re.compile(r"[^\W\d]\w*")
Value = TypeVar("Value")


@lru_cache(maxsize=4096)
def spell(name: str) -> str:
    """The form in which names are compared: Greek spelled out, and subscript digits lowered.

    >>> spell("α₁"), spell("Δ_p")
    ('alpha1', 'Delta_p')
    """
    return unicodedata.normalize("NFKC", name).translate(str.maketrans(GREEK))


def split(name: str) -> list[str]:
    """The spelled head of a name, then its subscripts.

    >>> split("delta_p"), split("x12"), split("βmax")
    (['delta', 'p'], ['x', '12'], ['beta', 'max'])
    >>> split("θήρα2")
    ['θήρα', '2']
    """
    head, *subscripts = spell(name).split("_")
    if not (head and all(subscripts)):
        return [name]
    if word := re.match(r"[^\W\d_A-Za-z₀-₉]{3,}(?=\d*(_|$))", name):  # a whole word in Greek
        return [part for part in (word[0], head.removeprefix(spell(word[0])), *subscripts) if part]
    stem = GREEK.get(name[0]) or head.rstrip("0123456789")
    return [part for part in (stem, head.removeprefix(stem), *subscripts) if part]


def resolve(name: str, known: Iterable[str]) -> str:
    """The member of ``known`` that ``name`` stands for, or ``name`` itself if there is none."""
    names = list(known)
    if name in names:
        return name
    spelling = spell(name)
    return next((candidate for candidate in names if spell(candidate) == spelling), name)


def unused(name: str, taken: Iterable[str]) -> str:
    """``name``, with the suffix ``_c`` as often as is needed to differ from every name taken.

    >>> unused("rho", ["ρ"])
    'rho_c'
    """
    spellings = set(map(spell, taken))
    while spell(name) in spellings:
        name += "_c"
    return name


class ByName(dict[str, Value]):
    """A dictionary that cannot be changed, and that finds a name under any of its spellings.

    Every kind of copy is an ordinary dictionary.

    >>> ByName({"ρ": 0.5})["rho"]
    0.5
    """

    def __missing__(self, name: str) -> Value:
        if name not in self:
            raise KeyError(name)
        return self[resolve(name, self)]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and super().__contains__(resolve(name, self))

    def get(self, name: str, default: Any = None, /) -> Any:
        """The value of ``name``, or ``default`` if there is none."""
        return self[name] if name in self else default  # noqa: SIM401

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a model cannot be changed; model.with_parameters(...) gives a new one")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


@lru_cache(maxsize=256)
def real_symbols(*names: str) -> ByName[sp.Symbol]:
    """The sympy symbol of each name."""
    return ByName({name: sp.Symbol(name, real=True) for name in names})
