"""Proofs about zeros: one of a system lies in a box, and none of a polynomial on the circle.

The Newton steps here are not those of ``predprey.newton``, because they need more digits than a
float has. FLINT's own root finder is not used, because it cannot isolate a repeated root.
"""

from collections.abc import Sequence

import sympy as sp
from flint import arb, arb_mat, arb_poly, ctx

from predprey.analysis._balls.arithmetic import Ball, Balls, Undecided, enclose, require, slopes
from predprey.model.numeric import Expressions

_NOT_ISOLATED = "no isolated solution of the defining equations could be verified"
# Each Newton step doubles the digits. These further steps allow for a poor guess.
_SPARE_STEPS = 4
# Newton's method stops at a step this many times smaller than the box, which leaves K room in it.
_MARGIN = 2**10


def krawczyk(
    equations: Expressions, unknowns: Expressions, guess: Sequence[float], constants: Balls
) -> dict[sp.Symbol, Ball]:
    """Balls that hold exactly one zero of the square system G, and a simple one.

    Newton's method takes the guess to a point z, which is given a small box X. With any matrix Y,
    here the inverse of DG(z), Krawczyk's test is that the set ::

        K = z - Y G(z) + (I - Y DG(X)) (X - z)

    lies in the interior of X. Then G has just one zero in X, and it lies in K. The guess, z and Y
    need not be accurate for this to be valid. A multiple zero always fails the test.

    >>> x = sp.Symbol("x")
    >>> krawczyk((x**2 - 2,), (x,), [1.4], {})[x].str(10, radius=False)
    '1.414213562'
    """
    n, jacobian = len(unknowns), slopes(equations, unknowns)

    def linearise(point: Sequence[Ball]) -> tuple[Ball, Ball]:
        values = {**constants, **dict(zip(unknowns, point, strict=True))}
        entries = enclose(equations + jacobian, values)
        return arb_mat(n, 1, entries[:n]), arb_mat(n, n, entries[n:])

    z = arb_mat(n, 1, [float(entry) for entry in guess])
    radii = [(1 + abs(entry)) / 2 ** (ctx.prec // 2) for entry in z.entries()]
    step = arb_mat(n, 1)
    for _ in range(ctx.prec.bit_length() + _SPARE_STEPS):
        z = (z - step).mid()
        G, DG = linearise(z.entries())
        try:
            Y = DG.mid().inv().mid()
        except ZeroDivisionError:
            raise Undecided(_NOT_ISOLATED) from None
        step = (Y * G).mid()
        if all(abs(s) < r / _MARGIN for s, r in zip(step.entries(), radii, strict=True)):
            break

    X = [entry + arb(0, r.upper()) for entry, r in zip(z.entries(), radii, strict=True)]
    # G is evaluated on the box too, as a jump would not show in its derivative.
    _, over_box = linearise(X)
    identity = arb_mat([[int(i == j) for j in range(n)] for i in range(n)])
    K = (z - Y * G + (identity - Y * over_box) * (arb_mat(n, 1, X) - z)).entries()
    require(all(x.contains_interior(k) for x, k in zip(X, K, strict=True)), _NOT_ISOLATED)
    return dict(zip(unknowns, K, strict=True))


def count_outside(polynomial: Ball) -> int | None:
    """The number of roots outside the unit circle, or None if a root may lie on it.

    If the coefficient of z^k is larger than all the others together, then by Rouché's theorem k
    roots lie inside the circle and none on it. Graeffe's step, p(z) p(−z), squares the roots and
    so drives them from the circle until that is so. Repeated roots do no harm.

    >>> count_outside(arb_poly([1, -2.5, 1])), count_outside(arb_poly([1, -1, 1]))
    (1, None)
    """
    degree = polynomial.degree()
    for _ in range(ctx.prec):
        coefficients = polynomial.coeffs()
        total = sum(abs(c) for c in coefficients)
        for k, c in enumerate(coefficients):
            if 2 * abs(c) > total:
                return degree - k
        mirrored = arb_poly([(-1) ** k * c for k, c in enumerate(coefficients)])
        polynomial = arb_poly((polynomial * mirrored).coeffs()[::2])
    return None
