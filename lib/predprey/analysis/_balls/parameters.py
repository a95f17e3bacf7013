"""The exact values of the parameters, for which a proof is made."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp

from predprey.analysis._solvers.factors import exponents
from predprey.analysis.local_bifurcations import Bifurcation
from predprey.analysis.tolerances import EQUAL
from predprey.errors import InputError
from predprey.model import parse_expression

# A float that needs more digits than this is the result of arithmetic, and was not typed.
_TYPED_DIGITS = 12
# The exponents that are written in. A higher power could make the formulas very long.
_WHOLE_POWERS = range(25)


def exact_parameters(
    bifurcation: Bifurcation, exact: Mapping[str, str]
) -> tuple[dict[str, sp.Expr], list[str]]:
    """The value of each parameter but the one that varies, and those known only as rounded."""
    model = bifurcation.model
    texts = {model.parameter_name(name): text for name, text in exact.items()}
    for name, text in texts.items():
        if name == bifurcation.parameter:
            raise InputError(f"{name} is the parameter that varies, so it takes no exact value")
        if not isinstance(text, str):
            raise InputError(f"the exact value of {name} must be text, such as '1/3'; got {text!r}")
    values, rounded = {}, []
    for name, value in model.parameters.items():
        if name == bifurcation.parameter:
            continue
        known = parse_expression(texts[name], {}) if name in texts else model.exact_value(name)
        if known is None:
            digits = "".join(map(str, Decimal(repr(value)).as_tuple().digits)).strip("0")
            if len(digits) > _TYPED_DIGITS:
                raise InputError(
                    f"{name} = {value!r} has been rounded; give its exact value as a formula, "
                    f"as in exact={{{name!r}: '1/3'}}"
                )
            known = sp.Rational(repr(value))
            # A float such as 2.0 or 0.25 is itself the decimal that it prints as.
            if known != sp.Rational(value):
                rounded.append(name)
        elif not math.isclose(known, value, rel_tol=EQUAL):
            raise InputError(f"the model has {name} = {value!r}, which is not {texts[name]}")
        values[name] = known
    return values, rounded


def with_whole_powers(guess: Bifurcation, values: Mapping[Any, sp.Expr]) -> Bifurcation:
    """The guess with whole exponents written in, as x^k is singular at 0 and x^2 is not."""
    model = guess.model
    powers = exponents(model.equations, model.state_symbols)
    whole = {k: values[k] for k in powers if values.get(k) in _WHOLE_POWERS}
    formulas = tuple(formula.xreplace(whole) for formula in model.formulas)
    return replace(guess, model=replace(model, formulas=formulas)) if whole else guess
