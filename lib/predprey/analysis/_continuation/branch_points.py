"""Branch points: telling one from a fold, locating it, and stepping off along other branches."""

from dataclasses import replace

import numpy as np

from predprey.analysis._continuation.curve import Curve
from predprey.analysis._solvers.system import System
from predprey.analysis.tolerances import DOUBLE_ROOT, EQUAL, LAST_DIGITS, NOISE, ROUNDING, SMALL
from predprey.model.numeric import Array
from predprey.newton import newton

# The step of a difference quotient, in scaled units. The quotient keeps about six digits.
_DIFFERENCE = 1e-6
# At a branch point the equations are quadratic, so this is the residual of an error of 1e-12.
_QUADRATIC_RESIDUAL = 1e-24
# Where two branches cross, they are sought at these angles, which no symmetry is likely to favour.
# Where more may cross, so many random directions are tried for each null vector.
_ANGLES, _DIRECTIONS = np.arange(0.3, 2 * np.pi, np.pi / 2), 8
# They are sought this far off, since a point within SMALL is taken for the branch point itself.
_DEPARTURE = 2 * SMALL
# Newton's method starts within SMALL of a regular zero, so this many steps reach the rounding.
_ITERATIONS = 6


def branch_point(system: System, u: Array, scale: Array) -> Array | None:
    """The branch point at or beside u, where a multiplier is 1, or None if u is a fold.

    With G = F(x) − x, the matrix G_x has a left null vector ψ at both. At a fold ψ G_p is not zero,
    and at a branch point it is.
    """
    n, jacobian = system.n, _jacobian(system, u, scale)
    if not np.isfinite(jacobian).all():
        return None
    left, singular, _ = np.linalg.svd(jacobian[:, :-1])
    # With two null vectors, some mixture of them always annihilates G_p.
    multiple = n > 1 and singular[-2] <= EQUAL * singular[0]
    psi = np.linalg.svd(jacobian)[0][:, -1] if multiple else left[:, -1]
    moved = np.array([_jacobian(system, u + step, scale) for step in np.diag(_DIFFERENCE * scale)])
    hessian = psi @ np.nan_to_num(moved - jacobian, posinf=0, neginf=0) / _DIFFERENCE  # Of ψ G.
    # ψ G_p is the miss. It is judged against the size of G_p and against its own rate of change.
    miss, rate = abs(psi @ jacobian[:, -1]), np.abs(hessian[:, -1]).sum()
    size = np.linalg.norm(jacobian[:, -1])
    if miss > SMALL * (rate + size) and not multiple:
        return None
    located = _located(system, u, scale, psi, hessian)
    if located is not None:
        return located
    # The point is degenerate, or is a fold after all, so u itself must pass a stricter test.
    # A slow variable has a small row, which ψ picks out although G_x is not singular.
    null = np.abs(psi @ jacobian).max() <= SMALL * np.abs(hessian).max() + LAST_DIGITS * singular[0]
    return u if multiple or (null and miss <= DOUBLE_ROOT * rate + LAST_DIGITS * size) else None


def departures(system: System, curve: Curve, u: Array, scale: Array) -> list[Array]:
    """Solutions a short way from a branch point, in several directions, to seed other branches."""
    jacobian = _jacobian(system, u, scale)
    if not np.isfinite(jacobian).all():
        return []
    _, singular, basis = np.linalg.svd(jacobian)
    # The branches leave along null vectors of (G_x, G_p), of which there are at least two.
    count = max(2, 1 + np.sum(singular <= DOUBLE_ROOT * singular[0]))
    if count == 2:
        weights = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    else:
        weights = np.random.default_rng(0).normal(size=(_DIRECTIONS * count, count))
    whole = replace(curve, equations=system.equations(system.whole), scale=lambda _: scale)
    found = (whole.correct(u + _DEPARTURE * d, d) for d in weights @ basis[-count:] * scale)
    # Newton's method only creeps towards a double root, and stops short of it.
    return [v for v in found if v is not None and system.solved(system.snapped(v))]


def _located(system: System, u: Array, scale: Array, psi: Array, hessian: Array) -> Array | None:
    """The branch point near u, as the solution (u, ψ, β) of G + β ψ = 0, ψ G_u = 0, ψ ψ = 1.

    Following a branch locates the point poorly, whereas this system is regular there.
    """
    n, size = system.n, np.abs(hessian).max() or 1.0
    units = np.concatenate([scale, np.ones(n + 1)])

    def residual(v: Array) -> Array:
        return system.rows_at(v)[0][:n] / scale[:-1] / size

    def linearise(z: Array, _: object) -> tuple[Array, Array, Array]:
        v, psi, beta = z[: n + 1], z[n + 1 : -1], z[-1]
        jacobian = _jacobian(system, v, scale) / size
        matrix = np.block(
            [
                [jacobian, np.zeros((n, n)), psi[:, None]],
                [hessian / size, jacobian.T, np.zeros((n + 1, 1))],
                [np.zeros(n + 1), psi, np.zeros(1)],
            ]
        )
        values = np.concatenate([residual(v) + beta * psi, psi @ jacobian, [0]])
        return values, matrix / units, units

    start = np.concatenate([u, psi, [0]])
    v = newton(linearise, start, _ITERATIONS, tolerance=ROUNDING)[0][: n + 1]
    v = np.where((u == 0) & (np.abs(v) < NOISE * scale), 0, v)
    solved = system.solved(v) or np.abs(residual(v)).max() < _QUADRATIC_RESIDUAL
    return system.snapped(v) if solved and np.abs((v - u) / scale).max() < SMALL else None


def _jacobian(system: System, u: Array, scale: Array) -> Array:
    """The matrix (G_x, G_p), in the units of ``scale``."""
    return system.rows_at(u)[1][: system.n] * scale / scale[:-1, None]
