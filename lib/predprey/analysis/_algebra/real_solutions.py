"""Every real solution of a polynomial system, in exact arithmetic.

A Gröbner basis gives the matrix of multiplication by each unknown in the quotient ring. Its
eigenvalues are the values of that unknown at the solutions (Stickelberger's theorem), and FLINT
isolates them in balls. The work is bounded by degrees and sizes, never by a clock, so the
outcome is the same on every machine.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

import flint

from predprey.analysis._algebra.groebner import Basis, Monomial, divides
from predprey.analysis._algebra.polynomials import Polynomials, irreducible
from predprey.analysis._balls.precision import precision
from predprey.exact.undecided import Exhausted

#: The largest product of the equations' degrees, which bounds the number of solutions.
BEZOUT_LIMIT = 100
#: The most complex solutions of one system, and the most systems that the factors may give.
_MOST_SOLUTIONS, _MOST_COMPONENTS = 32, 128
#: The precision of the eigenvalues, which must tell apart the sums of different solutions.
_BITS = 200


def real_solutions(
    system: Polynomials, constants: Sequence[float], limit: int = BEZOUT_LIMIT
) -> tuple[list[Any], bool]:
    """The isolated real solutions that exact work finds, and whether there can be no others.

    Each constant is taken as the decimal that it prints as. Equations whose degrees have a product
    above ``limit`` are not attempted.
    """
    n = len(system.unknowns)
    ring = flint.fmpq_mpoly_ctx.get(("x", n + 1), "degrevlex")
    exact = (Fraction(repr(float(value))) for value in constants)
    images = [*ring.gens()[:n], *(ring.constant(flint.fmpq(*c.as_integer_ratio())) for c in exact)]
    numerators, denominators = (
        [p.compose(*(images or [ring.constant(0)]), ctx=ring) for p in group]
        for group in (system.numerators, system.denominators)
    )
    if any(p.is_zero() for p in denominators):
        return [], True
    poles = {str(f): f for p in denominators for f in irreducible(p, n)}
    factors = [
        [f for f in irreducible(p, n) if str(f) not in poles] for p in numerators if not p.is_zero()
    ]
    if prod(map(len, factors)) > _MOST_COMPONENTS:
        return [], False
    # The spare unknown is the reciprocal of the denominators, which keeps them away from zero.
    guard = ring.gens()[n] * prod(poles.values()) - 1
    solutions, complete = [], True
    for component in product(*factors):
        try:
            if prod(int(f.total_degree()) for f in component) > limit:
                raise Exhausted("the degrees are too high")
            solutions += _solve([*component, guard], ring, n)
        except Exhausted:
            complete = False
    return solutions, complete


def _solve(equations: list[Any], ring: Any, n: int) -> list[list[float]]:
    basis = Basis(equations)
    monomials = _standard_monomials(basis.leading, n + 1)
    if not monomials:
        return []
    matrices = [_multiplication(x, basis, monomials) for x in ring.gens()[:n]]
    # Values of different unknowns belong to one solution if a generic sum of them is an
    # eigenvalue of the same sum of the matrices.
    with precision(_BITS):
        partial: list[tuple[list[Any], Any]] = [([], flint.arb(0))]
        total = flint.fmpq_mat(len(monomials), len(monomials))
        for k, matrix in enumerate(matrices):
            weight = 1009 + 7919 * k**3  # Any weights will do that have no simple ratio.
            total += weight * matrix
            values = _real_eigenvalues(matrix)
            partial = [([*x, v], s + weight * v) for x, s in partial for v in values]
            if k and partial and len(monomials) > 1:
                sums = _real_eigenvalues(total)
                partial = [(x, s) for x, s in partial if any(map(s.overlaps, sums))]
        return [[float(v) for v in x] for x, _ in partial]


def _standard_monomials(leading: list[Monomial], n: int) -> list[Monomial]:
    """The monomials that no leading monomial divides: one for each complex solution."""
    found: list[Monomial] = []
    queue = [(0,) * n]
    while queue:
        m = queue.pop(0)
        if m in found or any(divides(g, m) for g in leading):
            continue
        found.append(m)
        if len(found) > _MOST_SOLUTIONS:
            raise Exhausted("there are too many solutions")
        queue += [(*m[:i], m[i] + 1, *m[i + 1 :]) for i in range(n)]
    return found


def _multiplication(x: Any, basis: Basis, monomials: list[Monomial]) -> Any:
    rows = []
    for monomial in monomials:
        remainder = basis.remainder(x * x.context().from_dict({monomial: 1}))
        rows.append([remainder[m] for m in monomials])
    return flint.fmpq_mat(rows)


def _real_eigenvalues(matrix: Any) -> list[Any]:
    if matrix.nrows() == 1:
        return [flint.arb(matrix[0, 0])]
    return [root.real for root, _ in matrix.charpoly().complex_roots() if root.imag == 0]
