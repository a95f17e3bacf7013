"""Exact derivatives of sympy expressions, and their evaluation with numpy."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from predprey.model.code import python_function
from predprey.model.composition import compositions
from predprey.model.forcing import Expressions as Expressions
from predprey.model.forcing import composed_in
from predprey.model.size import size as size
from predprey.model.slopes import gradient
from predprey.model.tape import Tape

Array = NDArray[np.float64]
Function = Callable[[Sequence[Any]], Array]

#: The largest :func:`size` that sympy is asked to differentiate.
MOST_DIFFERENTIATED = 300


@lru_cache(maxsize=512)
def differentiate(expressions: Expressions, symbols: Expressions, order: int = 1) -> Expressions:
    """All partial derivatives of one order, flattened with the last symbol running fastest.

    At a kink, such as that of ``abs``, the derivative is that of the smooth pieces.
    """
    if order == 0:
        return expressions
    return _next_order(differentiate(expressions, symbols, order - 1), symbols, order > 1)


@lru_cache(maxsize=512)
def _next_order(lower: Expressions, symbols: Expressions, repeated: bool) -> Expressions:
    rows = {entry: gradient(entry, symbols, repeated) for entry in set(lower)}
    return tuple(derivative for entry in lower for derivative in rows[entry])


def numeric(expressions: Expressions, symbols: Expressions) -> Function:
    """A function from the symbols' values to the expressions' values, along the first axis.

    Arguments broadcast. Where an expression is undefined the result is NaN or infinite, without
    a warning.
    """
    return derivatives(symbols, (expressions,))


@lru_cache(maxsize=1024)
def derivatives(symbols: Expressions, *groups: tuple[Expressions, ...]) -> Function:
    """As :func:`numeric`, for the derivatives that the ``groups`` ask for, one after another.

    A group is some expressions, then the symbols of each differentiation: ``(F, x, x)`` asks for
    ``differentiate(F, x, 2)``. Formulas too large for that are differentiated on a tape. Smaller
    ones are not, because sympy cancels x/√x, which on a tape is 0/0 at x = 0.
    """
    entries: list[sp.Expr] = []
    forced = composed_in(e for group in groups for e in group[0])
    for expressions, *orders in groups:
        for k, variables in enumerate(orders):
            if not forced and size(expressions) > MOST_DIFFERENTIATED:
                return _taped(symbols, groups)
            expressions = _next_order(expressions, variables, k > 0)
        entries += expressions
    return _over_a_period(entries, symbols) if forced else _taped(symbols, [(tuple(entries),)])


def _over_a_period(expressions: Sequence[sp.Expr], symbols: Expressions) -> Function:
    """Run a forced map through its period, and give the results to the formulas that use them."""
    runs = compositions(expressions)
    names = {entry: sp.Dummy(real=True) for *_, places in runs for entry in places}
    outer = numeric(tuple(e.xreplace(names) for e in expressions), (*symbols, *names.values()))
    inner = [(run, numeric(arguments, symbols), places) for run, arguments, places in runs]

    def evaluate(values: Sequence[Any]) -> Array:
        ends = [(run(list(arguments(values))), places) for run, arguments, places in inner]
        return outer([*values, *(end[k] for end, places in ends for k in places.values())])

    return evaluate


def _taped(symbols: Expressions, groups: Iterable[tuple[Expressions, ...]]) -> Function:
    tape, steps = Tape(symbols), []
    for expressions, *orders in groups:
        # The order of differentiation does not matter, so one order serves for all.
        paths = [sorted(path, key=symbols.index) for path in product(*orders)]
        steps += [reduce(tape.slope, path, tape.record(e)) for e in expressions for path in paths]
    # Derivatives are mostly zeros and repeats, so each distinct one is evaluated once.
    places = {step: k for k, step in enumerate(dict.fromkeys(steps))}
    function = _broadcasting(python_function(tape, list(places)))
    index = np.array([places[step] for step in steps], dtype=int)
    return function if len(places) == len(steps) else lambda values: function(values)[index]


def _broadcasting(function: Callable[..., Any]) -> Function:
    def evaluate(values: Sequence[Any]) -> Array:
        arguments = [
            np.float64(value) if isinstance(value, float) else np.asarray(value, dtype=float)[()]
            for value in values
        ]
        with np.errstate(all="ignore"):
            results = function(*arguments)
        shapes = {argument.shape for argument in arguments if argument.ndim}
        if not shapes:
            return np.array(results, dtype=float)
        shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        stacked = np.empty((len(results), *shape))
        for k, result in enumerate(results):
            stacked[k] = result
        return stacked

    return evaluate
