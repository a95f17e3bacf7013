"""A forced map taken through its period on balls."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import arb

from predprey.model.composition import Composition
from predprey.model.tape import ARITHMETIC

#: Gives a ball round a formula, for balls round its symbols. It is NaN if none can be proved.
Encloser = Callable[[sp.Expr, Mapping[sp.Symbol, Any]], Any]


def through_period(run: Composition, arguments: Sequence[Any], enclose: Encloser) -> list[Any]:
    """Balls round all that ``run`` carries, at the end of the period.

    What depends on the time alone is kept exact, so that ``if(n < 2, ...)`` is decided at n = 2.
    A condition is the ball 1 or 0.
    """
    inputs, steps = [arb(value) for value in run.at_first(arguments)], run.needed(run.results)
    for time in range(run.forcing.period):
        balls: dict[int, Any] = dict(zip(run.inputs, [*inputs, arb(time)], strict=True))
        exact = {run.inputs[-1]: sp.Integer(time)}
        for step, operation, parts in steps:
            if all(part in exact for part in parts):
                exact[step] = _exactly(run, operation, [exact[part] for part in parts])
                balls[step] = _on_balls(exact[step], {}, enclose)
                continue
            own = [balls[part] for part in parts]
            if not isinstance(operation, str):
                values = dict(zip(run.arguments(parts), own, strict=True))
                balls[step] = _on_balls(operation, values, enclose)
            elif operation == "if":
                balls[step] = own[1 if own[0] == 1 else 2 if own[0] == 0 else 0]
            else:
                balls[step] = ARITHMETIC[operation](*own)
        inputs[: len(run.results)] = [balls[step] for step in run.results]
    return inputs[: len(run.results)]


def _exactly(run: Composition, operation: Any, parts: list[Any]) -> Any:
    if not isinstance(operation, str):
        return operation.xreplace(dict(zip(run.arguments(parts), parts, strict=True)))
    if operation == "if":
        return sp.Piecewise((parts[1], parts[0]), (parts[2], True))
    return ARITHMETIC[operation](*parts)


def _on_balls(operation: Any, values: Mapping[sp.Symbol, Any], enclose: Encloser) -> Any:
    if not all(ball.is_finite() for ball in values.values()):
        return arb("nan")
    if not isinstance(operation, sp.Expr):
        operation = sp.Piecewise((1, operation), (0, True))
    return enclose(operation, values)
