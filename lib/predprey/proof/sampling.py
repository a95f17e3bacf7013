"""A guess at a solution of polynomial inequalities, from seeded points with small fractions.

Where solutions are plentiful this finds one sooner than the solver, which then checks it exactly.
"""

from collections.abc import Callable
from functools import cache, lru_cache, reduce
from math import prod
from operator import or_
from typing import Any

import numpy as np
import sympy as sp

from predprey.exact import logic
from predprey.exact.logic import And, Formula, Sign
from predprey.proof import limits
from predprey.proof.polynomials import Factor, Ring

_WHOLE = [sp.Rational(size) for size in (2, 3, "3/2", 5, 10, 100)]
_SIZES = [sp.S.One, *(each for size in _WHOLE for each in (size, 1 / size))]
_LOGS = np.log(np.array(_SIZES, dtype=float))
_NEGATIVE_SHARE = 0.3
#: These points are tried before the rest, since one of them usually serves.
_FIRST_FEW = 100
#: A sum below this share of the size of its terms counts as zero.
_ROUNDING = 1e-9


def sampled(ring: Ring, formula: Formula) -> dict[int, sp.Expr] | None:
    """Values for the unknowns at which the formula seems to hold, if any of those tried do."""
    unknowns = ring.unknowns(formula)
    chosen, negative = _draws(len(unknowns))
    negative = negative.copy()
    for part in logic.members(formula, And):
        if isinstance(part, Sign) and not part.allowed >= logic.NONZERO:
            negative[:, [part.of == (unknown,) for unknown in unknowns]] = -1 in part.allowed
    for rows in (slice(_FIRST_FEW), slice(_FIRST_FEW, None)):
        holds = logic.truth(formula, _judge(ring, unknowns, _LOGS[chosen[rows]], negative[rows]))
        if len(hits := np.flatnonzero(holds)):
            row = zip(unknowns, chosen[rows][hits[0]], negative[rows][hits[0]], strict=True)
            return {unknown: -_SIZES[i] if minus else _SIZES[i] for unknown, i, minus in row}
    return None


@cache
def _draws(count: int) -> tuple[Any, Any]:
    """The place of each coordinate in ``_SIZES`` and whether it is negative, plain points first."""
    rng, shape = np.random.default_rng(0), (limits.SAMPLES, count)
    reach = np.linspace(3, len(_SIZES), limits.SAMPLES)[:, None]
    return (rng.random(shape) * reach).astype(int), rng.random(shape) < _NEGATIVE_SHARE


def _judge(ring: Ring, unknowns: list[int], logs: Any, negative: Any) -> Callable[[Sign], Any]:
    """Judges an atom at each of the points with these logarithms and signs."""

    @cache
    def sign(id: int) -> Any:
        exponents, weights = _terms(ring.factors[id])
        exponents = exponents[unknowns]
        odd = (negative @ exponents).astype(int) & 1
        terms = np.exp(logs @ exponents)
        value = np.where(odd, -terms, terms) @ weights
        return np.sign(value) * (abs(value) > _ROUNDING * (terms @ abs(weights)))

    def judge(atom: Sign) -> Any:
        signs = prod(map(sign, atom.of))
        return reduce(or_, (signs == each for each in atom.allowed), False)

    return judge


@lru_cache(maxsize=4096)
def _terms(factor: Factor) -> tuple[Any, Any]:
    """The exponents, with a row for each variable, and the coefficients scaled to at most 1."""
    coefficients = [int(c) for c in factor.polynomial.coeffs()]
    top = max(map(abs, coefficients))
    return np.array(factor.polynomial.monoms(), float).T, np.array([c / top for c in coefficients])
