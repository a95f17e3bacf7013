"""Fixed points across a range of a parameter, from which to start its branches."""

import math

import numpy as np

from predprey.analysis._continuation.curve import RANGE_UNITS
from predprey.analysis._solvers.roots import Gap, roots, turning_points
from predprey.analysis._solvers.search import scatter, solve
from predprey.analysis._solvers.system import System
from predprey.analysis.tolerances import OUTLYING
from predprey.model.numeric import Array

# Uneven fractions of the range, so that none is likely to be a special value.
_FRACTIONS = (0.4871, 0.1193, 0.8817, 0.2459, 0.7573, 0.3701, 0.6229)
# A range of many decades hides its small values between the even ones.
_SMALL_FRACTIONS = (1.37e-2, -1.37e-2, 1.8769e-4, -1.8769e-4)
# The starts of the search at each value, and of the one with the parameter free.
_STARTS, _FREE_STARTS = 120, 64
# The values are rounded to so many digits, since short decimals keep the exact arithmetic cheap.
_DIGITS = 4


def seeds(system: System, lo: float, hi: float) -> tuple[list[Array], list[Gap]]:
    """Solutions u = (x, p) with p in [lo, hi], those at general values of p first, and any gaps."""
    digits = _DIGITS - math.floor(math.log10(hi - lo))
    general = [round(lo + fraction * (hi - lo), digits) for fraction in _FRACTIONS]
    if not system.depends_on_parameter:
        return roots(system, general[0])
    small = [fraction * (hi - lo) for fraction in _SMALL_FRACTIONS]
    general += [float(f"{value:.{_DIGITS}g}") for value in small if lo < value < hi]
    own = system.model.parameters[str(system.name)]
    special = [v for v in dict.fromkeys([lo, hi, own]) if lo <= v <= hi and not system.unchanged(v)]
    found = [roots(system, v, _STARTS, seed=k) for k, v in enumerate(general + special)]
    if any(Gap.CROWDED in gaps for _, gaps in found):
        # Each further search would only add other far members of an endless family.
        return roots(system, general[0])
    points = [u for group, _ in found for u in group] + _with_parameter_free(system, lo, hi)
    points += [u for u in turning_points(system) if lo < u[-1] < hi]
    # A gap at a special value says nothing about the rest of the range.
    return points, [gap for _, gaps in found[: len(general)] for gap in gaps]


def _with_parameter_free(system: System, lo: float, hi: float) -> list[Array]:
    """Solutions found with the parameter free, which can land on a small closed branch."""
    rng = np.random.default_rng(0)
    sheets = [s for s in system.sheets()[0] if len(system.pinned(s)) < system.n]
    if not sheets:
        return []
    count = max(_FREE_STARTS // len(sheets), 2)
    states = np.vstack([scatter(system, count, rng) for _ in sheets])
    starts = np.column_stack([states, rng.uniform(lo, hi, len(states))])
    own = [sheet for sheet in sheets for _ in range(count)]
    ends = solve(system, own, starts, (hi - lo) / RANGE_UNITS)
    # Far from the start such a search mostly lands on branches that are running off.
    near = (np.abs(ends[:, :-1]) < OUTLYING * system.typical).all(axis=1)
    return [u for u in ends[near] if lo < u[-1] < hi and system.defined(u)]
