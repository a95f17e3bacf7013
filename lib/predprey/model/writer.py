"""Formulas and models in the syntax of a model file."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

import sympy as sp
from sympy.printing.str import StrPrinter

from predprey.errors import InputError
from predprey.model.notation import Names
from predprey.model.reader import FORMAT
from predprey.model.source import Source

if TYPE_CHECKING:
    from predprey.model.model import Model


class _Printer(StrPrinter):
    def _print_Float(self, value: sp.Float) -> str:
        return repr(float(value))

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Pi(self, _: sp.Expr) -> str:
        return "acos(-1)"  # A model may have a parameter called pi.

    def _print_ceiling(self, value: sp.ceiling) -> str:
        return f"ceil({self._print(value.args[0])})"

    def _print_Piecewise(self, value: sp.Piecewise) -> str:
        *cases, (last, _) = value.args
        text = self._print(last)
        for then, condition in reversed(cases):
            text = self._choice(condition, self._print(then), text)
        return text

    def _choice(self, condition: sp.Basic, then: str, otherwise: str) -> str:
        if not isinstance(condition, sp.And | sp.Or):
            return f"if({self._print(condition)}, {then}, {otherwise})"
        first, rest = condition.args[0], condition.func(*condition.args[1:])
        others = self._choice(rest, then, otherwise)
        if isinstance(condition, sp.And):
            return self._choice(first, others, otherwise)
        return self._choice(first, then, others)


def formula_text(expression: sp.Expr) -> str:
    """A sympy expression in the syntax of a model file.

    >>> x = sp.Symbol("x")
    >>> formula_text(sp.Piecewise((x**2, x <= 1), (sp.E, True)))
    'if(x <= 1, x^2, exp(1))'
    """
    return _Printer().doprint(expression).replace("**", "^")


def write_model(model: Model) -> str:
    """The text of a model file, in the earliest format that can hold the model."""
    values: dict[str, float | str] = dict(model.parameters)
    for name, value in model.parameters.items():
        if model.exact_value(name) not in (None, sp.Rational(repr(value))):
            values[name] = " ".join(model.exact[name].split())
    if model.forcing and not model.source:
        raise InputError(
            "a model file cannot hold a control that acts once a period; "
            "model.clocked is the same map step by step, and can be written"
        )
    source = as_typed(model)
    settings = {
        "format": FORMAT if model.source or model.states else 1,
        "name": model.name,
        "states": model.states,
        "period": source.period,
        "gain": source.gain,
    }
    state = dict(zip(model.variables, model.start.tolist(), strict=True))
    sections: dict[str, Mapping[str, object]] = {
        "let": source.lets,
        "map" if source.gain is None else "rates": source.formulas,
        "parameters": values,
        "start": source.start(state, model.tied),
    }
    blocks = [_lines({key: value for key, value in settings.items() if value is not None})]
    blocks += [f"[{title}]\n{_lines(entries)}" for title, entries in sections.items() if entries]
    return "\n".join(blocks)


def as_typed(model: Model) -> Source:
    """The model's source. One that has none is given that of its formulas, which stand alone."""
    if model.source:
        return model.source
    formulas, gain = model.texts()
    return Source(Names(model.variables, [], list(model.parameters)), {}, formulas, gain)


def _lines(entries: Mapping[str, object]) -> str:
    def literal(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    return "".join(
        f"{key if key.isascii() and key.isidentifier() else literal(key)} = {literal(value)}\n"
        for key, value in entries.items()
    )
