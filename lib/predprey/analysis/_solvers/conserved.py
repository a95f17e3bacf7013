"""Totals that a map conserves, such as S + I + R in an epidemic without births.

If c·F(x) = c·x in every state, then 1 is always a multiplier and the fixed points come in
families, with one member for each value of the total. An orbit keeps the total of its start. So
the analysis uses a map that equals F on that level set and sends every other state into it. Its
fixed points there, their other multipliers and their normal forms are those of F, and the
multiplier 1 becomes 0. Only linear totals are found.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp

from predprey.analysis._solvers.system import System
from predprey.analysis.multipliers import Complex
from predprey.analysis.tolerances import DOUBLE_ROOT, EQUAL, NEGLIGIBLE
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.newton import row_sizes

# The change in a total must cancel to this share of its terms. A slow leak is no conservation.
_CANCELS = 1e-12
# A weight is taken for the nearest fraction whose denominator is at most this.
_DENOMINATOR = 10**9
# The random states that are tried, for each variable and besides. The map may be undefined at some,
# and those that are left must outnumber the variables well, or a total could cancel by chance.
_TRIED_EACH, _TRIED_BESIDES, _NEEDED_EACH = 4, 8, 2


@dataclass(frozen=True)
class Level:
    """The ``model`` held to the totals of its start, their ``count``, and a ``note`` on them."""

    model: Model
    count: int
    note: str


def level(system: System, values: tuple[float, ...] = (0.0,)) -> Level:
    """The level set of the totals that are conserved at all these ``values`` of the parameter."""
    model, totals = system.model, _totals(system, values)
    if not 0 < len(totals) < system.n:
        return Level(model, 0, "")
    equations, texts = list(model.equations), []
    for k, weights in totals.items():
        exact = [sp.Rational(Fraction(c).limit_denominator(_DENOMINATOR)) for c in weights]
        total = sum(c * x for c, x in zip(exact, model.state_symbols, strict=True))
        value = sum(c * sp.Rational(str(x)) for c, x in zip(exact, model.start, strict=True))
        equations[k] -= total - value
        texts.append(f"{_text(exact, model.variables)} = {float(value):.10g}")
    note = (
        f"The map conserves {' and '.join(texts)}, so there is a continuum of fixed points. "
        "Only those that share the start's total are given, without the total's multiplier 1."
    )
    return Level(replace(model, formulas=tuple(equations), gain=None), len(totals), note)


def without_totals(model: Model, shifts: Complex) -> Complex:
    """The multipliers minus 1 of a fixed point, less the 0 of each total that is conserved."""
    if not np.abs(shifts).min() < DOUBLE_ROOT:
        return shifts
    count = len(_totals(System(model), (0.0,))) % model.dimension
    return np.delete(shifts, np.argsort(np.abs(shifts))[:count])


def _totals(system: System, values: tuple[float, ...]) -> dict[int, Array]:
    """The weights c of each total, under a variable that has the weight 1 there and 0 in others."""
    n = system.n
    moves = system.random_moves(np.resize(values, _TRIED_EACH * n + _TRIED_BESIDES))
    moves = moves[np.isfinite(moves).all(axis=1)]
    if len(moves) < _NEEDED_EACH * n:
        return {}
    # The weights are null vectors of the moves. No state or variable may outweigh the others.
    moves /= row_sizes(moves)[:, None]
    sizes = np.abs(moves).max(axis=0)
    sizes[sizes == 0] = 1
    _, singular, basis = np.linalg.svd(moves / sizes)
    # A variable that is a factor of its own equation is spared, so that it can be exactly zero.
    order = sorted(range(n), key=lambda i: (i in system.pinned(system.choices[i]), -i))
    rows = _row_reduced(basis[singular < _CANCELS], order)
    totals = {k: row / sizes * sizes[k] for k, row in rows.items()}

    def cancels(weights: Array) -> np.bool_:
        return np.all(np.abs(moves @ weights) <= EQUAL * (np.abs(moves) @ np.abs(weights)))

    return {k: weights for k, weights in totals.items() if cancels(weights)}


def _row_reduced(rows: Array, order: list[int]) -> dict[int, Array]:
    """The reduced rows under their pivots, each the first column in ``order`` that will serve."""
    pivots = []
    for i in range(len(rows)):
        k = next(k for k in order if abs(rows[i, k]) > NEGLIGIBLE * np.abs(rows[i]).max())
        own = rows[i] / rows[i, k]
        rows -= np.outer(rows[:, k], own)
        rows[i] = own
        pivots.append(k)
    rows[np.abs(rows) < EQUAL] = 0
    return dict(zip(pivots, rows, strict=True))


def _text(weights: list[sp.Rational], names: tuple[str, ...]) -> str:
    terms = [
        ("− " if c < 0 else "+ ") + (name if abs(c) == 1 else f"{float(abs(c)):.6g} {name}")
        for c, name in zip(weights, names, strict=True)
        if c
    ]
    return " ".join(terms).removeprefix("+ ")
