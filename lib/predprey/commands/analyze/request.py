"""What the user asked for: the model with its ``--set`` values, and the ``--vary`` ranges."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from predprey.errors import InputError, at, suggest
from predprey.model import Model
from predprey.model.expression import parse_number
from predprey.model.grammar import excerpt
from predprey.model.names import resolve
from predprey.model.numeric import Array
from predprey.model.writer import formula_text

#: A range must be wider than this share of its end, or its values would round to one another.
_NARROWEST = 1e-12


class Range(NamedTuple):
    """A parameter that runs from ``lo`` to ``hi``."""

    name: str
    lo: float
    hi: float

    def rounded(self, values: ArrayLike, digits: int) -> Array:
        """The values, to so many digits after the first of the range's width."""
        return np.round(np.asarray(values), digits - math.floor(math.log10(self.hi - self.lo)))


def apply_settings(model: Model, settings: Sequence[str]) -> Model:
    """The model with each ``NAME=VALUE`` applied to a parameter, or to a variable's start."""
    for setting in settings:
        typed, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--set {excerpt(setting)}: write NAME=VALUE, as in --set h=0.5")
        name = resolve(typed, model.symbols)
        model.check_settable(name)
        if name not in model.symbols:
            raise InputError(f"--set: unknown name {excerpt(name)}; {suggest(name, model.symbols)}")
        change = model.with_parameters if name in model.parameters else model.with_start
        with at(f"--set {name}"):
            value = parse_number(text)
        model = change(**{name: value})
        if name in model.parameters:
            model = replace(model, exact={**model.exact, name: text})
    _check_defined(model.clocked)
    return model


def read_ranges(model: Model, ranges: Sequence[Sequence[str]]) -> list[Range]:
    """The checked form of each ``NAME LO HI``."""
    if len(ranges) > 2:
        raise InputError("--vary: give it once for a sweep or twice for a chart, and no more")
    checked = [_range(model, *words) for words in ranges]
    if len({each.name for each in checked}) < len(checked):
        raise InputError(f"--vary {checked[0].name}: given twice; a chart needs two parameters")
    return checked


def _check_defined(model: Model) -> None:
    """Refuse parameter values that leave a term undefined in every state, as K = 0 does 1/K."""
    for equation in model.equations:
        parts = sp.preorder_traversal(equation)
        for part in parts:
            if isinstance(part, sp.Piecewise):
                parts.skip()
            elif part.args and not part.has(*model.state_symbols):
                parts.skip()
                if not math.isfinite(model.evaluate(part)):
                    names = sorted(symbol.name for symbol in part.free_symbols)
                    values = ", ".join(f"{name} = {model.parameters[name]:g}" for name in names)
                    raise InputError(
                        f"{excerpt(formula_text(part))} is infinite or undefined at {values}; "
                        "change a value"
                    )


def _range(model: Model, typed: str, low: str, high: str) -> Range:
    name = resolve(typed, model.symbols)
    model.check_settable(name)
    if name not in model.parameters:
        cause = f"{name} is a variable" if name in model.variables else "unknown parameter"
        raise InputError(f"--vary {excerpt(name)}: {cause}; {suggest(name, model.parameters)}")
    place = f"--vary {name}"
    with at(place):
        lo, hi = parse_number(low), parse_number(high)
    if lo > hi:
        raise InputError(f"{place}: the range is reversed; write {place} {high} {low}")
    if hi - lo <= _NARROWEST * abs(hi):
        raise InputError(f"{place}: the range is empty; widen it, or use --set for one value")
    if math.isinf(hi - lo):
        raise InputError(f"{place}: the range is too wide for floating point; narrow it")
    if not any(equation.has(model.symbols[name]) for equation in model.equations):
        raise InputError(f"{place}: no equation uses {name}; vary another parameter")
    return Range(name, lo, hi)
