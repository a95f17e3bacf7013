"""A guess at a solution of polynomial inequalities, from seeded points with small fractions.

Where solutions are plentiful this finds one sooner than the solver, which then checks it exactly.
"""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from predprey.exact import logic
from predprey.exact.logic import And, Formula, Sign
from predprey.proof import limits
from predprey.proof.polynomials import Ring

_WHOLE = [sp.Rational(size) for size in (2, 3, "3/2", 5, 10, 100)]
_SIZES = [sp.S.One, *(each for size in _WHOLE for each in (size, 1 / size))]
#: A sum below this share of the size of its terms counts as zero.
_ROUNDING = 1e-9


def sampled(ring: Ring, formula: Formula, unknowns: list[int]) -> dict[int, sp.Expr] | None:
    """Values for the unknowns at which the formula seems to hold, if any of those tried do."""
    rng = np.random.default_rng(0)
    shape = (limits.SAMPLES, len(unknowns))
    reach = np.linspace(3, len(_SIZES), limits.SAMPLES)[:, None]
    chosen = (rng.random(shape) * reach).astype(int)
    negative = rng.random(shape) < 0.3
    for part in logic.members(formula, And):
        if isinstance(part, Sign) and not part.allowed >= logic.NONZERO:
            negative[:, [part.of == (unknown,) for unknown in unknowns]] = -1 in part.allowed
    logs = np.log(np.array(_SIZES, dtype=float))[chosen]

    @cache
    def sign(id: int) -> Any:
        factor = ring.factors[id].polynomial
        exponents = np.array(factor.monoms(), dtype=float)[:, unknowns].T
        top = max(map(abs, factor.coeffs()))
        weights = np.array([int(c) / int(top) for c in factor.coeffs()])
        terms = np.exp(logs @ exponents) * (1 - 2 * (negative @ exponents % 2))
        value = terms @ weights
        return np.sign(value) * (abs(value) > _ROUNDING * (abs(terms) @ abs(weights)))

    def judge(atom: Sign) -> Any:
        return np.isin(np.prod([sign(id) for id in atom.of], axis=0), list(atom.allowed))

    hits = np.flatnonzero(logic.truth(formula, judge))
    if not len(hits):
        return None
    row = zip(unknowns, chosen[hits[0]], negative[hits[0]], strict=True)
    return {unknown: -_SIZES[size] if minus else _SIZES[size] for unknown, size, minus in row}
