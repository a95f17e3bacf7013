"""The types of a fixed point, twice: as inequalities for the solver, and from the multipliers.

The inequalities come from putting λ = (1 + w)/(1 − w) in the characteristic polynomial P(λ). That
takes the unit disc to the left half-plane, where Routh and Hurwitz's rules count the roots of

    (1 − w)^n P(λ) = q0 + q1 w + ... + qn w^n.

Here q0 = P(1) and qn = ±P(−1). In the plane they are 1 ∓ trace + det, and q1 = 2 (1 − det).
Jury's conditions are not used, because the prover checks the results that rest on them.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
import sympy as sp

from predprey.exact.logic import (
    FALSE,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    ZERO,
    Formula,
    Sign,
    every,
    negation,
    some,
)

#: Each predicate, and what it says of the point.
KINDS = {
    "sink": "a sink",
    "source": "a source",
    "saddle": "a saddle",
    "nonhyperbolic": "non-hyperbolic",
    "unstable": "linearly unstable",
    "flip": "a flip point",
    "neimark_sacker": "a Neimark-Sacker point",
    "flip_neimark_sacker": "a flip-Neimark-Sacker point",
}
Matrix = Sequence[Sequence[sp.Expr]]


def determinant(rows: Matrix) -> sp.Expr:
    """The determinant by cofactors, left unexpanded."""
    if not rows:
        return sp.S.One
    minors = ([[*row[:j], *row[j + 1 :]] for row in rows[1:]] for j in range(len(rows)))
    return sp.Add(*((-1) ** j * rows[0][j] * determinant(m) for j, m in enumerate(minors)))


def principal_minors(rows: Matrix, order: int) -> sp.Expr:
    """The sum of the principal minors of one order: the trace for 1, the determinant for n."""
    chosen = combinations(range(len(rows)), order)
    return sp.Add(*(determinant([[rows[i][j] for j in c] for i in c]) for c in chosen))


def boundaries(jacobian: Matrix) -> list[sp.Expr]:
    """Quantities of which one vanishes whenever a multiplier is on the unit circle."""
    q = _coefficients(jacobian)
    return [q[0], q[-1], *([_hurwitz(q)] if len(q) > 2 else [])]


def inequalities(kind: str, jacobian: Matrix) -> Formula:
    """A formula that holds exactly when the Jacobian, of order 1 to 3, is of this kind."""
    n = len(jacobian)
    if n == 3 and "flip" not in kind and kind != "neimark_sacker" and (parts := _blocks(jacobian)):
        if kind == "saddle":
            others = ("sink", "source", "nonhyperbolic")
            return negation(some(*(inequalities(other, jacobian) for other in others)))
        join = every if kind in ("sink", "source") else some
        return join(*(inequalities(kind, part) for part in parts))
    q = _coefficients(jacobian)

    def product(allowed: frozenset[int], *factors: sp.Expr) -> Formula:
        return Sign(sp.Mul(*factors, evaluate=False), allowed)

    one, minus_one = Sign(q[0], ZERO), Sign(q[n], ZERO)
    alike = product(POSITIVE, q[0], q[2]) if n > 1 else TRUE
    pair = every(Sign(_hurwitz(q), ZERO), alike) if n > 1 else FALSE
    tests = [*q, _hurwitz(q)] if n == 3 else q
    # In three dimensions q1 > 0 follows from the rest.
    sink = every(*(Sign(test, POSITIVE) for i, test in enumerate(tests) if (n, i) != (3, 1)))
    if n == 3:
        source = every(product(NEGATIVE, q[0], q[3]), alike, Sign(_hurwitz(q), NEGATIVE))
    else:
        source = every(product(NEGATIVE, q[0], q[1]), alike)
    on_circle = some(one, minus_one, pair)
    match kind:
        case "sink":
            return sink
        case "source":
            return source
        case "saddle" if n == 2:
            return product(NEGATIVE, q[0], q[2])
        case "saddle":
            return negation(some(sink, source, on_circle)) if n == 3 else FALSE
        case "nonhyperbolic":
            return on_circle
        case "unstable":
            return some(*(Sign(test, NEGATIVE) for test in tests))
        case "flip":
            return every(minus_one, Sign(q[n - 1], NONZERO), negation(some(one, pair)))
        case "neimark_sacker":
            return every(pair, negation(minus_one))
    return every(pair, minus_one)


def has_kind(kind: str, side: Any, at_minus_one: Any, at_one: Any) -> Any:
    """Whether multipliers, listed along the last axis, make a point of this kind.

    ``side`` is −1, 0 or 1 for a multiplier inside, on or outside the unit circle.
    """
    inside, on, outside = (np.sum(side == sign, axis=-1) for sign in (-1, 0, 1))
    flips = np.sum(at_minus_one, axis=-1)
    turning = on - flips - np.sum(at_one, axis=-1)
    return {
        "sink": (on == 0) & (outside == 0),
        "source": (on == 0) & (inside == 0),
        "saddle": (on == 0) & (inside > 0) & (outside > 0),
        "nonhyperbolic": on > 0,
        "unstable": outside > 0,
        "flip": (on == 1) & (flips == 1),
        "neimark_sacker": (on == 2) & (turning == 2),
        "flip_neimark_sacker": (flips == 1) & (turning == 2),
    }[kind]


def _blocks(rows: Matrix) -> list[Matrix]:
    """The two diagonal blocks of a block-triangular matrix of order 3, if it is one."""
    for i, rest in enumerate([(1, 2), (0, 2), (0, 1)]):
        if all(rows[i][j] == 0 for j in rest) or all(rows[j][i] == 0 for j in rest):
            return [[[rows[i][i]]], [[rows[j][k] for k in rest] for j in rest]]
    return []


def _coefficients(jacobian: Matrix) -> list[sp.Expr]:
    return _transformed(tuple(map(tuple, jacobian)))


@lru_cache(maxsize=256)
def _transformed(jacobian: Matrix) -> list[sp.Expr]:
    """q0 to qn. With e_k the sum of the principal minors, P(λ) = Σ (−1)^k e_k λ^(n−k)."""
    n = len(jacobian)
    q = [sp.S.Zero] * (n + 1)
    for k in range(n + 1):
        e = principal_minors(jacobian, k)
        for up in range(n - k + 1):
            for down in range(k + 1):
                q[up + down] += (-1) ** (k + down) * comb(n - k, up) * comb(k, down) * e
    return q


def _hurwitz(q: Sequence[sp.Expr]) -> sp.Expr:
    """A quantity that vanishes when two multipliers have the product 1."""
    return q[1] if len(q) == 3 else q[1] * q[2] - q[0] * q[3]
