"""Formulas as code: one walk over a tape, and a small table for each language.

sympy's printers spell the single operations. The code holds the numbers of steps, and no name that
a user typed. ``machine`` is apart, since it arranges the arithmetic to suit the processor.
"""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple

import sympy as sp
from sympy.codegen.cfunctions import expm1
from sympy.printing.numpy import SciPyPrinter

from predprey.model.tape import ARITHMETIC, Tape, as_float

_ARGUMENT = re.compile(r"\ba([0-9]+)\b")
#: A longer expression gets a line of its own, since a parser limits the depth of brackets.
_LONGEST = 200


class Language(NamedTuple):
    """The code for each kind of step, in the arguments a0, a1 and so on.

    ``table`` has the arithmetic and "if", ``printer`` spells any other operation, and ``number``
    and ``assignment`` are formats. A number may be ``Infinity`` or ``NaN``.
    """

    table: Mapping[str, str]
    printer: Callable[[sp.Basic], str]
    number: str
    assignment: str


def statements(
    tape: Tape, results: Sequence[int], names: Mapping[int, str], language: Language
) -> tuple[list[str], list[str]]:
    """Some assignments, and the code for each result after them.

    ``names`` has the code for the steps that are known already, the inputs among them. A step that
    is used once is written where it is used, so that few arrays are kept at a time.

    >>> x = sp.Symbol("x", real=True)
    >>> tape = Tape([x])
    >>> statements(tape, [tape.record(sp.exp(x) / (1 + sp.exp(x)))], {2: "s"}, JAVASCRIPT)
    (['const v3 = (Math.exp(s));'], ['(v3 / ((1.0) + v3))'])
    """
    steps, code, lines = tape.needed(results, names), dict(names), []
    uses = Counter([*results, *(part for *_, parts in steps for part in parts)])
    for step, operation, parts in steps:
        if not parts:
            code[step] = language.number.format(json.dumps(as_float(operation)))
            continue
        form = language.table.get(operation) or _printed(language.printer, operation)
        code[step] = _template(form).format(*(code[part] for part in parts))
        if uses[step] > 1 or len(code[step]) > _LONGEST:
            lines.append(language.assignment.format(f"v{step}", code[step]))
            code[step] = f"v{step}"
    return lines, [code[step] for step in results]


def python_function(tape: Tape, results: Sequence[int]) -> Callable[..., list[Any]]:
    """The function from the tape's inputs, as numpy's floats or arrays, to the results."""
    names = {step: f"v{step}" for step in tape.inputs}
    lines, values = statements(tape, results, names, PYTHON)
    head, end = f"def run({', '.join(names.values())}):", f"return [{', '.join(values)}]"
    modules = ("builtins", "functools", "math", "numpy", "scipy")
    scope: dict[str, Any] = {name: import_module(name) for name in modules}
    scope |= {"Infinity": math.inf, "NaN": math.nan}
    exec("\n    ".join([head, *lines, end]), scope)
    return scope["run"]


@lru_cache(maxsize=1024)
def _printed(printer: Callable[[sp.Basic], str], operation: sp.Basic) -> str:
    return printer(operation)


@lru_cache(maxsize=1024)
def _template(form: str) -> str:
    return "(" + _ARGUMENT.sub(r"{\1}", form) + ")"


def _python(operation: sp.Basic) -> str:
    return SciPyPrinter().doprint(operation)


def _javascript(operation: sp.Basic) -> str:
    own = {"gamma": "gamma", "polygamma": "polygamma", "expm1": "Math.expm1", "log1p": "Math.log1p"}
    return sp.jscode(operation, user_functions=own)


def _wide(operation: sp.Basic) -> str:
    if name := {sp.Pow: "power", sp.exp: "wideExp", expm1: "wideExpm1"}.get(operation.func):
        parts = (a.name if a.is_Symbol else f"widen({_javascript(a)})" for a in operation.args)
        return f"{name}({', '.join(parts)})"
    return "widen(" + _ARGUMENT.sub(r"narrow(\g<0>)", _javascript(operation)) + ")"


_INFIX = {sign: f"a0 {sign} a1" for sign in ARITHMETIC}
_CALLS = {"+": "plus(a0, a1)", "-": "minus(a0, a1)", "*": "times(a0, a1)", "/": "over(a0, a1)"}
PYTHON = Language(_INFIX | {"if": "numpy.where(a0, a1, a2)"}, _python, "({})", "{} = {}")
JAVASCRIPT = Language(_INFIX | {"if": "a0 ? a1 : a2"}, _javascript, "({})", "const {} = {};")
#: JavaScript in the explorer's wide numbers, which cannot underflow.
WIDE = Language(_CALLS | {"if": "narrow(a0) ? a1 : a2"}, _wide, "widen({})", "const {} = {};")
