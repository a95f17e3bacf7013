"""Branches of fixed points: the curves F(x, p) = x that they trace as one parameter p varies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from predprey.analysis._continuation.branch_search import BranchSearch
from predprey.analysis._continuation.critical import Critical
from predprey.analysis._continuation.seeds import seeds
from predprey.analysis._results import Found, ShortRepr, note_from, span
from predprey.analysis._solvers.conserved import Level, level
from predprey.analysis._solvers.system import System
from predprey.analysis.multipliers import Complex, by_modulus
from predprey.analysis.stability import classify, shown_type
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array

# Uneven fractions of the range. A total counts as conserved only if it is so at both.
_FRACTIONS = (0.37, 0.79)


@dataclass(frozen=True, eq=False, repr=False)
class Branch(ShortRepr):
    """A curve of fixed points, sampled in order along it. Its bifurcations are among the samples.

    Attributes
    ----------
    parameter : str
        The parameter that varies.
    values : array
        Its value at each sample. The values turn back at a fold.
    states, multipliers : array
        A row for each sample, as in :class:`FixedPoint`.
    types : tuple of str
        The type of each sample.
    """

    parameter: str
    values: Array
    states: Array
    multipliers: Complex
    types: tuple[str, ...]

    @property
    def stable(self) -> NDArray[np.bool_]:
        """Where the fixed point is a sink."""
        return np.array(self.types) == "sink"

    def _repr_markdown_(self) -> str:
        return Branches((self,), True, "")._repr_markdown_()

    def _summary(self) -> str:
        return span(self.parameter, self.values)


@dataclass(frozen=True, eq=False, repr=False)
class Branches(Found[Branch]):
    """A sequence of :class:`Branch`.

    Attributes
    ----------
    complete : bool
        Whether the search reached everything that its method can.
    note : str
        What may be missing, and what else was met.
    """

    def _repr_markdown_(self) -> str:
        rows = [
            [
                b.values[0],
                b.states[0],
                b.values[-1],
                b.states[-1],
                ", ".join(dict.fromkeys(map(shown_type, b.types, b.multipliers))),
            ]
            for b in self
        ]
        return self._table(["from", "state", "to", "state", "types on the way"], rows)


def branches(model: Model, name: str, lo: float, hi: float) -> Branches:
    """Every curve of solutions of F(x, p) = x, by pseudo-arclength continuation in the parameter p.

    That method steps along the tangent of the curve, and returns to the curve by Newton's method.

    Branches start from the fixed points at about ten values of the parameter, and from each branch
    point that is met. More starts come from a search with the parameter free and, for one or two
    algebraic equations, from their folds, which are solved for exactly. Each branch is followed
    round its folds until it leaves the range, closes or runs off to infinity.

    If the map conserves a total, such as S + I + R, the branches are those with the total of the
    start. The multiplier 1 that belongs to the total is left out.

    Parameters
    ----------
    model : Model
        The map.
    name : str
        The parameter that varies.
    lo, hi : float
        The ends of its range.

    Returns
    -------
    Branches
        It is ``complete`` if the starting points were solved for exactly and every branch was
        followed to its end. Even then, in a larger system, a branch that lies wholly between two of
        the ten values is found only if the search lands on it.

    References
    ----------
    The manual of MatCont 7.4, "Pseudo-arclength continuation".
    """
    return follow_branches(model, name, lo, hi)[0]


def follow_branches(
    model: Model, name: str, lo: float, hi: float
) -> tuple[Branches, list[Critical], Level]:
    """The branches, the bifurcations on them (with repeats), and the map held to its totals."""
    name = model.parameter_name(name)
    lo, hi = (model.with_parameters(**{name: end}).parameters[name] for end in (lo, hi))
    if not 0 < hi - lo < np.inf:
        raise InputError(f"the range of {name} must run from low to high; got {lo:g} to {hi:g}")
    held = level(System(model, name), tuple(np.interp(_FRACTIONS, (0, 1), (lo, hi))))
    system = System(held.model, name)
    starts, gaps = seeds(system, lo, hi)
    search = BranchSearch(system, lo, hi, starts)
    search.run()
    samples = (branch.samples for branch in search.branches if len(branch.samples))
    ordered = sorted(samples, key=lambda u: (u[0, -1], *u[0]))
    found = tuple(_branch(system, name, u, system.n - held.count) for u in ordered)
    note = note_from([held.note, *gaps, *search.gaps, *search.remarks])
    return Branches(found, not (gaps or search.gaps or held.count), note), search.critical, held


def _branch(system: System, name: str, samples: Array, count: int) -> Branch:
    """The branch through samples (x, p). The multipliers after ``count`` belong to totals."""
    multipliers = by_modulus(system.smooth_shifts(samples.T))[:, :count]
    return Branch(
        name, samples[:, -1], samples[:, :-1], multipliers, tuple(map(classify, multipliers))
    )
