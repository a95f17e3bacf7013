"""How each kind of claim compares a computed value with a text, stores it and shows it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from predprey import markup
from predprey.claims.compare import matches, same_formula
from predprey.claims.evidence import Evidence
from predprey.claims.result import Value
from predprey.claims.toml_tables import decimal
from predprey.errors import InputError
from predprey.model import parse_expression
from predprey.model.typeset import latex, latex_formula

#: How near, relatively or absolutely, a float must be to a number that is printed exactly.
_ROUNDING = 1e-9


class Kind(ABC):
    """The rules of one kind of claim. Unless it says otherwise, its values are shown as prose."""

    @abstractmethod
    def agrees(self, text: str, value: Any) -> bool:
        """Whether ``value`` bears out ``text`` from the claims file."""

    def stored(self, value: Any) -> Value:
        """The value as JSON holds it."""
        return str(value)

    def show_text(self, text: str) -> str:
        """A text from the claims file, as Markdown."""
        return markup.prose(text)

    def show_value(self, value: Any, printed: str) -> str:
        """A computed value, as Markdown to stand beside ``printed``."""
        return markup.prose(str(self.stored(value)))


class Number(Kind):
    """One real number, to one unit of its last printed digit.

    If the print is ``exact``, it and any other whole number are matched to rounding error.
    """

    def __init__(self, exact: str = "") -> None:
        self.exact = exact

    def agrees(self, text: str, value: Any) -> bool:
        if text == self.exact or (self.exact and "." not in text):
            target = float(decimal(text))
            return math.isclose(self._real(value), target, rel_tol=_ROUNDING, abs_tol=_ROUNDING)
        return matches(text, self._real(value))

    def stored(self, value: Any) -> Value:
        return self._real(value) if math.isfinite(self._real(value)) else None

    def show_text(self, text: str) -> str:
        return text.replace("-", "−")

    def show_value(self, value: Any, printed: str) -> str:
        digits = len(decimal(printed).as_tuple().digits)
        return markup.number(self._real(value), max(6, digits + 1))

    @staticmethod
    def _real(value: Any) -> float:
        if np.ndim(value) or isinstance(value, str | bool) or value is None or complex(value).imag:
            raise InputError(f"the computed value must be one real number; got {value!r}")
        return complex(value).real


class Formula(Kind):
    """A formula whose names stand for the sympy expressions in ``names``."""

    def __init__(self, names: Mapping[str, Any], tex: Mapping[str, str]) -> None:
        self.names = {name: sp.sympify(value, strict=True) for name, value in names.items()}
        self.tex = tex

    def agrees(self, text: str, value: Any) -> bool:
        return same_formula(parse_expression(text, self.names), sp.sympify(value, strict=True))

    def show_text(self, text: str) -> str:
        return markup.math(r"\displaystyle " + latex_formula(text, self.tex))

    def show_value(self, value: Any, printed: str) -> str:
        symbols = {sp.Symbol(name, real=True): tex for name, tex in self.tex.items()}
        return markup.math(r"\displaystyle " + latex(value, symbols))


class Theorem(Kind):
    """A statement, which its ``Evidence`` bears out or refutes. A reading "holds" or "fails"."""

    def agrees(self, text: str, value: Any) -> bool:
        if not isinstance(value, Evidence):
            raise InputError(f"a theorem needs Evidence, as from trial(); got {value!r}")
        return bool(value) != (text == "fails")

    def stored(self, value: Any) -> Value:
        return value.text


class Observation(Kind):
    """What a simulation shows, in a few words that must be the same but for case and spacing."""

    def agrees(self, text: str, value: Any) -> bool:
        if not isinstance(value, str):
            raise InputError(f"an observation needs a text such as 'period 4'; got {value!r}")
        return text.casefold().split() == value.casefold().split()
