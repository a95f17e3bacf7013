"""The values of a forced map over one period, and of its derivatives, by the chain rule.

The derivatives of the state are carried through the period as further variables. One step of
this larger map is recorded on a tape, so the work grows only in proportion to the period.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from predprey.errors import InputError
from predprey.model.code import python_function
from predprey.model.forcing import Composed, Expressions, Forcing, Orders, composed_in
from predprey.model.tape import Tape

#: The longest period that numpy runs step by step. A longer one is worth compiling.
_SHORT = 4


class Composition(Tape):
    """One step of the state, the totals of growth and their derivatives, which are the ``carried``.

    The tape's ``inputs`` are those, then the parameters, then the time. Its ``results`` are the
    next values of what is carried.
    """

    def __init__(self, forcing: Forcing, wanted: frozenset[Orders]) -> None:
        self.forcing, n = forcing, len(forcing.state)
        lower = {part for o in wanted for k in range(len(o) + 1) for part in combinations(o, k)}
        totals = {n + i: sp.Dummy(real=True) for i in forcing.growth}
        own = dict(enumerate(forcing.state)) | totals
        formulas = dict(enumerate(forcing.step))
        for i, factor in forcing.growth.items():
            total = totals[n + i]
            formulas[i] = forcing.state[i] * factor
            formulas[n + i] = total + factor.exp if forcing.is_exponential(i) else total * factor
        self.carried = [(i, orders) for orders in sorted(lower) for i in own]
        symbols = [sp.Dummy(real=True) if orders else own[i] for i, orders in self.carried]
        self._meaning = dict(zip(symbols, self.carried, strict=True))
        super().__init__([*symbols, *forcing.parameters, forcing.time])
        self.results = []
        for i, orders in self.carried:
            step = self.record(formulas[i])
            for direction in orders:
                step = self.slope(step, direction)
            self.results.append(step)

    def place(self, entry: Composed) -> int:
        """The position of an entry of the map among what is carried."""
        offset = len(self.forcing.state) * (entry.output in self.forcing.growth)
        return self.carried.index((entry.output + offset, entry.orders))

    def at_first(self, values: Sequence[Any]) -> list[Any]:
        """The inputs but the time, as a period begins, from the state and the parameters."""
        n = len(self.forcing.state)

        def first(i: int, orders: Orders) -> Any:
            if i >= n:
                return int(not orders and not self.forcing.is_exponential(i - n))
            return int(orders == (i,)) if orders else values[i]

        return [*(first(*each) for each in self.carried), *values[n:]]

    def __call__(self, values: Sequence[Any]) -> Sequence[Any]:
        """What is carried, at the end of the period. The ``values`` have one shape."""
        inputs = [np.float64(v) if isinstance(v, int) else v for v in self.at_first(values)]
        if self._compiled is not None:
            return self._compiled(inputs)
        state, parameters = inputs[: len(self.carried)], inputs[len(self.carried) :]
        with np.errstate(all="ignore"):
            for time in np.arange(float(self.forcing.period)):
                state = self._one_step(*state, *parameters, time)
        return state

    @cached_property
    def _one_step(self) -> Callable[..., list[Any]]:
        return python_function(self, self.results)

    @cached_property
    def _compiled(self) -> Callable[[Sequence[Any]], Any] | None:
        if self.forcing.period <= _SHORT:
            return None
        from predprey.model.machine.tapes import repeated  # most models never need LLVM

        try:
            return repeated(self, self.results, self.forcing.period)
        except InputError:  # a function that only scipy has, as in the higher derivatives of gamma
            return None

    def _leaf_slope(self, leaf: sp.Expr, x: Any) -> int:
        """Here x is the position of an argument of the map over the period."""
        if leaf not in self._meaning:
            varied = (*self.forcing.state, *self.forcing.parameters)[x]
            return super()._leaf_slope(leaf, varied)
        i, orders = self._meaning[leaf]
        return self.inputs[self.carried.index((i, tuple(sorted((*orders, x)))))]


_composition = lru_cache(maxsize=128)(Composition)


def compositions(
    expressions: Iterable[sp.Expr],
) -> list[tuple[Composition, Expressions, dict[Composed, int]]]:
    """The runs that the expressions need: each with its arguments, and the place of each entry."""
    groups: dict[tuple[Forcing, Expressions], list[Composed]] = {}
    for entry in composed_in(expressions):
        groups.setdefault((entry.forcing, entry.args), []).append(entry)
    runs = []
    for (forcing, arguments), entries in groups.items():
        run = _composition(forcing, frozenset(entry.orders for entry in entries))
        runs.append((run, arguments, {entry: run.place(entry) for entry in entries}))
    return runs
