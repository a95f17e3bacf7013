"""All real solutions of the fixed-point equations: exact where possible, by search elsewhere."""

from enum import StrEnum
from functools import lru_cache

import numpy as np
import sympy as sp

from predprey.analysis._algebra.polynomials import polynomials
from predprey.analysis._algebra.real_solutions import BEZOUT_LIMIT, real_solutions
from predprey.analysis._solvers.factors import exponents
from predprey.analysis._solvers.search import FEWEST_STARTS, isolated, regular, search, search_faces
from predprey.analysis._solvers.system import MOST_SHEETS, Sheet, System
from predprey.analysis.tolerances import EQUAL, ROUNDING, TRIPLE_ROOT
from predprey.model.forcing import written_out
from predprey.model.numeric import MOST_DIFFERENTIATED, Array, Expressions, differentiate, size

# The starts of a search, which are enough for dozens in each of its twelve decades.
_STARTS = 600
# For each variable, the most solutions that a search gives on a sheet, and the most it looks at.
_MOST_GIVEN, _MOST_EXAMINED = 12, 120
# An exponent with a denominator up to this is written in, so that the equations are algebraic.
_HIGHEST_ROOT = 4
# Turning points only add to the other seeds, so they are solved for only where that is cheap.
_MOST_TURNING_VARIABLES, _TURNING_BEZOUT_LIMIT = 2, 30
# Residuals, in units of their rounding error, that show a candidate to be false. The first is for
# an exact solution rounded to floats. The second is for any solution, put into the whole equations.
_WRONG_SIGN, _WRONG_FACTOR = 1e3, 1e6


class Gap(StrEnum):
    """Why a list of fixed points may be incomplete."""

    SEARCHED = (
        "The equations could not all be solved exactly, so fixed points were sought from many "
        "starts, and some may be missing."
    )
    CONTINUUM = (
        "There is a continuum of fixed points: they are not isolated, and only a sample is given."
    )
    CROWDED = "There are very many fixed points, and only those nearest the start are given."
    TRUNCATED = (
        f"Of the many ways for the equations' factors to vanish, only {MOST_SHEETS} were tried."
    )


def roots(
    system: System, value: float, starts: int = _STARTS, seed: int = 0
) -> tuple[list[Array], list[Gap]]:
    """The distinct solutions u = (x, value), and any gaps. The sheets share the ``starts``."""
    sheets, all_sheets = system.sheets(system.unchanged(value))
    points, unsolved = [], []
    for sheet in sheets:
        found, complete = _exact(system, sheet, *face(system, sheet), value)
        points += found
        if not complete:
            unsolved.append(sheet)
    gaps = [] if all_sheets else [Gap.TRUNCATED]
    if unsolved:
        count, rng = max(starts // len(unsolved), FEWEST_STARTS), np.random.default_rng(seed)
        for sheet, ends in zip(unsolved, search(system, unsolved, value, count, rng), strict=True):
            found, more = _distinct_ends(system, sheet, ends)
            points += found
            gaps += more
        ends = search_faces(system, value, count, rng)
        points += _distinct_ends(system, system.whole, ends)[0]
    return distinct(system, [u for u in points if _is_fixed(system, u)]), gaps


def _is_fixed(system: System, u: Array) -> bool:
    """Whether a solution on a sheet solves the whole: x is no factor of x^k if k is not above 0."""
    doubtful = exponents(system.rows, system.model.state_symbols) and not u[:-1].all()
    return system.defined(u) and not (
        doubtful and system.errors(u)[: system.n].max() > _WRONG_FACTOR
    )


def turning_points(system: System) -> list[Array]:
    """Solutions u = (x, p) at which a sheet's Jacobian is singular, where exact work finds them.

    A closed branch has at least two, however small it is.
    """
    points, p = [], system.unknowns[-1]
    for sheet in system.sheets()[0]:
        equations, variables = face(system, sheet)
        small = 0 < len(variables) == len(equations) <= _MOST_TURNING_VARIABLES
        if small and size(equations) <= MOST_DIFFERENTIATED and sp.Tuple(*equations).has(p):
            slopes = differentiate(equations, variables)
            # Nothing is simplified here: that is left to FLINT, within its budget.
            det = slopes[0] * slopes[3] - slopes[1] * slopes[2] if slopes[1:] else slopes[0]
            if det.has(*variables):
                extended = (*equations, det), (*variables, p)
                points += _exact(system, sheet, *extended, 0.0, _TURNING_BEZOUT_LIMIT)[0]
    return points


def distinct(system: System, points: list[Array]) -> list[Array]:
    """One of each group of solutions that rounding cannot tell apart.

    The copies of a multiple root differ by more than rounding, but the point halfway between two
    of them is a solution too. Of several copies, the one with the most zeros is kept.
    """
    kept = np.empty((0, system.n + 1))
    for u in sorted(points, key=np.count_nonzero):
        distances = (np.abs(kept - u)[:, :-1] / (np.abs(u[:-1]) + system.typical)).max(axis=1)
        same = (np.abs(kept - u) <= EQUAL * np.abs(u)).all(axis=1).any()
        if not same and not any(system.solved((u + v) / 2) for v in kept[distances < TRIPLE_ROOT]):
            kept = np.vstack([kept, u])
    return list(kept)


def face(system: System, sheet: Sheet) -> tuple[Expressions, Expressions]:
    """The equations of a sheet with its zero variables put in, and the variables that remain."""
    state = system.model.state_symbols
    zero = tuple(state[i] for i in system.pinned(sheet))
    whole = written_out(system.rows, MOST_DIFFERENTIATED) or system.rows
    rows = (_substitute(whole[row], tuple((x, sp.S.Zero) for x in zero)) for row in sheet)
    return tuple(row for row in rows if row != 0), tuple(x for x in state if x not in zero)


@lru_cache(maxsize=4096)
def _substitute(row: sp.Expr, pairs: tuple[tuple[sp.Expr, sp.Expr], ...]) -> sp.Expr:
    return row.xreplace(dict(pairs))


def _exact(
    system: System,
    sheet: Sheet,
    equations: Expressions,
    variables: Expressions,
    value: float,
    limit: int = BEZOUT_LIMIT,
) -> tuple[list[Array], bool]:
    """The solutions on a sheet, and whether that is all. ``variables`` may include p."""
    origin = np.append(np.zeros(system.n), value)
    if not variables:
        return [origin] if system.solved(origin) else [], True
    equations = _with_exponents(system, equations, origin)
    if any(equation.has(sp.zoo, sp.nan) for equation in equations):
        return [], True
    form = polynomials(equations, variables)
    if form is None:
        return [], False
    parameters = {**system.model.parameters, system.name or "": value}
    constants = [
        parameters[c.name] if c.is_Symbol else system.evaluate((c,), origin)[0]
        for c in form.constants
    ]
    if not np.isfinite(constants).all():
        return [], True
    solutions, complete = real_solutions(form, constants, limit)
    points = np.tile(origin, (len(solutions), 1))
    for u, solution in zip(points, solutions, strict=True):
        u[[system.unknowns.index(x) for x in variables]] = solution[: len(variables)]
    # Taking powers lets in the other sign of a root, which the equations themselves reject.
    return [u for u in points if system.errors(u)[list(sheet)].max() < _WRONG_SIGN], complete


def _with_exponents(system: System, equations: Expressions, u: Array) -> Expressions:
    """The equations with the value at u of each exponent that is a simple fraction."""
    symbols = exponents(system.rows, system.model.state_symbols)
    if not symbols:
        return equations
    exact = [sp.Rational(repr(float(value))) for value in system.evaluate(symbols, u)]
    pairs = tuple((s, k) for s, k in zip(symbols, exact, strict=True) if k.q <= _HIGHEST_ROOT)
    return tuple(_substitute(equation, pairs) for equation in equations)


def _distinct_ends(system: System, sheet: Sheet, ends: Array) -> tuple[list[Array], list[Gap]]:
    """The distinct results of a search on one sheet, nearest the start first, and any gaps."""
    distances = np.abs((ends[:, :-1] - system.model.start) / system.typical).sum(axis=1)
    left, gaps = ends[np.argsort(distances, kind="stable")], [Gap.SEARCHED]
    points: list[Array] = []
    for _ in range(_MOST_EXAMINED * system.n):
        if not len(left):
            break
        # Most ends are plain copies, and are dropped at once.
        u = left[0]
        tolerance = EQUAL * np.abs(u[:-1]) + ROUNDING * system.typical
        left = left[(np.abs(left - u)[:, :-1] > tolerance).any(axis=1)]
        if isolated(system, sheet, u):
            points = distinct(system, [*points, system.snapped(u)])
        elif Gap.CONTINUUM not in gaps:
            points, gaps = [*points, system.snapped(u)], [Gap.CONTINUUM, *gaps]
        else:  # One sample of a continuum is enough.
            left = left[[regular(system, sheet, v) for v in left]]
        if len(points) >= _MOST_GIVEN * system.n and len(left):
            return points, [*gaps, Gap.CROWDED]
    return points, gaps
