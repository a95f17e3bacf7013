"""Periodic orbits, or cycles: their branches along one parameter, and cascades of doublings.

A cycle of period k solves F(x_j) = x_(j+1), where x_k is x_0. Its points and the parameter together
are the unknown u, and it is followed as a fixed point is.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import product
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from predprey import markup
from predprey.analysis._continuation.cycle_equations import CycleEquations
from predprey.analysis._continuation.cycle_search import first_cycle, follow_cycle
from predprey.analysis._continuation.samples import Marked
from predprey.analysis._results import Found, ShortRepr, note_from, span
from predprey.analysis.multipliers import Complex, by_modulus
from predprey.analysis.tolerances import EQUAL, NOISE, SAME_POINT
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.model.periodicity import check_range

#: Every point of a cycle is an unknown, so the cost of a step grows with the cube of the period.
LONGEST_PERIOD = 256


@dataclass(frozen=True, eq=False, repr=False)
class CycleBifurcation(ShortRepr):
    """A cycle with a multiplier on the unit circle.

    Attributes
    ----------
    kind : str
        "flip", "neimark-sacker", "fold", "branch-point" or "halving". A halving is the end of a
        branch, where it merges with a cycle of half its period.
    value : float
        The critical value of the parameter.
    states : array
        A row for each point of the cycle.
    multipliers : complex array
        The eigenvalues of the product of the Jacobians round the cycle, largest first.
    """

    kind: str
    value: float
    states: Array
    multipliers: Complex

    def _repr_markdown_(self) -> str:
        row = [self.kind, len(self.states), self.value, self.multipliers]
        return markup.table(["kind", "period", "value", "multipliers"], [row])

    def _summary(self) -> str:
        return f"{self.kind} of period {len(self.states)} at {markup.number(self.value)}"


@dataclass(frozen=True, eq=False, repr=False)
class CycleBranch(ShortRepr):
    """A curve of cycles of one period, sampled in order along it.

    Attributes
    ----------
    parameter : str
        The parameter that varies.
    period : int
        The number of points in each cycle.
    values, states, multipliers : array
        At sample k the parameter is ``values[k]``, point j of the cycle is ``states[k, j]``, and
        the multipliers, largest first, are ``multipliers[k]``.
    bifurcations : tuple of CycleBifurcation
        They are among the samples.
    """

    parameter: str
    period: int
    values: Array
    states: Array
    multipliers: Complex
    bifurcations: tuple[CycleBifurcation, ...]

    @property
    def stable(self) -> NDArray[np.bool_]:
        """Where the cycle attracts."""
        return np.abs(self.multipliers[:, 0]) < 1 - EQUAL

    def _repr_markdown_(self) -> str:
        return CycleBranches((self,), True, "")._repr_markdown_()

    def _summary(self) -> str:
        return f"period {self.period}, {span(self.parameter, self.values)}"


@dataclass(frozen=True, eq=False, repr=False)
class CycleBranches(Found[CycleBranch]):
    """A sequence of :class:`CycleBranch`.

    Attributes
    ----------
    complete : bool
        Whether the search reached everything that its method can.
    note : str
        What may be missing, and what else was met.
    """

    def _repr_markdown_(self) -> str:
        def events(branch: CycleBranch) -> str | None:
            listed = (f"{b.kind} at {markup.number(b.value, 9)}" for b in branch.bifurcations)
            return ", ".join(listed) or None

        rows = [[b.period, b.values.min(), b.values.max(), events(b)] for b in self]
        return self._table(["period", "from", "to", "bifurcations"], rows)


def cycles(
    model: Model,
    name: str,
    lo: float,
    hi: float,
    period: int,
    *,
    guess: ArrayLike | None = None,
    doublings: int = 0,
) -> CycleBranches:
    """Follow a solution of F^k(x) = x along a parameter, and the cycles born at its flips.

    The first cycle is found by Newton's method at the model's own parameters. Each branch is then
    followed by pseudo-arclength continuation, whether it is stable or not, and round its folds. A
    multiplier below 1e-10 of the largest is given as 0. A branch point is located to about five
    digits only.

    Parameters
    ----------
    model : Model
        The map.
    name : str
        The parameter that varies.
    lo, hi : float
        The ends of its range, which must hold the model's own value.
    period : int
        The period k of the first cycle.
    guess : array_like, optional
        A state near that cycle. The default is where the start has got to after 2000 steps, which
        suits a cycle that attracts.
    doublings : int
        How many times the period may double. It may reach 256.

    Returns
    -------
    CycleBranches
        It is ``complete`` if each branch was followed to its end. Other cycles of the same periods
        may exist.

    References
    ----------
    The manual of MatCont 7.4, "Pseudo-arclength continuation".

    Examples
    --------
    >>> logistic = Model.loads('map.x = "r*x*(1 - x)"\\nparameters.r = 3.2\\nstart.x = 0.1')
    >>> for branch in cycles(logistic, "r", 2.9, 3.6, period=2, doublings=1):
    ...     print(branch.period, [(b.kind, round(b.value, 6)) for b in branch.bifurcations])
    2 [('halving', 3.0), ('flip', 3.44949)]
    4 [('halving', 3.44949), ('flip', 3.54409)]
    """
    name = model.parameter_name(name)
    if model.forcing:
        check_range(model.forcing, model.start, model.parameters, name)
    lo, hi = (model.with_parameters(**{name: end}).parameters[name] for end in (lo, hi))
    if not (lo < hi and lo <= model.parameters[name] <= hi):
        raise InputError(
            f"the range of {name} must run from low to high and hold its value "
            f"{model.parameters[name]:g}; got {lo:g} to {hi:g}"
        )
    for role, number, least in (("period", period, 1), ("doublings", doublings, 0)):
        if not (isinstance(number, Integral) and number >= least):
            raise InputError(f"{role} must be a whole number, {least} or more; got {number!r}")
    if doublings > math.log2(LONGEST_PERIOD) - math.log2(period):
        raise InputError(f"the period, with its doublings, may be at most {LONGEST_PERIOD}")
    queue = deque([first_cycle(model, name, (lo, hi), int(period), guess)])
    found: list[CycleBranch] = []
    gaps: list[str] = []
    remarks: list[str] = []
    while queue:
        equations, u = queue.popleft()
        samples, stops, singular = follow_cycle(equations, u)
        branch = _record(equations, samples)
        gaps += [
            f"A cycle of period {branch.period} could not be followed beyond {name} = {v[-1]:.6g}."
            for v in stops
        ]
        remarks += [
            f"The map has no derivative on a cycle at {name} = {v[-1]:.6g}." for v in singular
        ]
        # A branch that joins two flips is reached from both.
        if any(_same_birth(branch, other) for other in found):
            continue
        found.append(branch)
        for flip in branch.bifurcations:
            if flip.kind == "flip" and branch.period < period * 2**doublings:
                doubled, seed = equations.doubled(np.append(flip.states, flip.value))
                if seed is None:
                    gaps.append(f"No cycle was found beside the flip at {name} = {flip.value:.6g}.")
                elif lo <= seed[-1] <= hi:
                    queue.append((doubled, seed))
    return CycleBranches(tuple(found), not gaps, note_from(gaps + remarks))


def _same_birth(a: CycleBranch, b: CycleBranch) -> bool:
    """Whether two branches of one period are born at the same flip."""

    def births(branch: CycleBranch) -> list[Array]:
        # Sorting hides which point of the cycle comes first.
        halvings = (point for point in branch.bifurcations if point.kind == "halving")
        return [np.append(np.sort(point.states, axis=0), point.value) for point in halvings]

    pairs = product(births(a), births(b))
    return a.period == b.period and any(np.allclose(u, v, SAME_POINT, NOISE) for u, v in pairs)


def _record(equations: CycleEquations, rows: list[Marked]) -> CycleBranch:
    values = np.array([u[-1] for u, _ in rows])
    states = np.array([equations.states(u) for u, _ in rows])
    multipliers = np.array([by_modulus(equations.shifts(u)) for u, _ in rows])
    events = tuple(
        CycleBifurcation(kind, float(values[k]), states[k], multipliers[k])
        for k, (_, kind) in enumerate(rows)
        if kind
    )
    return CycleBranch(equations.name, equations.period, values, states, multipliers, events)
