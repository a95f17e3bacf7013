"""Fixed points F(x) = x, which are the equilibria of a map, with their multipliers and type.

The solvers work on u = (x, p), a state followed by a parameter. Here no parameter varies, so p is
a spare 0 and the state is ``u[:-1]``.

A map that conserves a total, such as S + I + R, has a fixed point for each value of that total.
``level`` then gives the map restricted to the total of its start, and the ``count`` of such totals.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.analysis._results import Found, ShortRepr, for_sorting, note_from
from predprey.analysis._solvers.conserved import level, without_totals
from predprey.analysis._solvers.roots import roots
from predprey.analysis._solvers.search import from_guess
from predprey.analysis._solvers.system import System
from predprey.analysis.multipliers import Complex, by_modulus
from predprey.analysis.stability import classify, shown_type
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoint(ShortRepr):
    """A state with F(x) = x, and its linear stability.

    Attributes
    ----------
    state : array
        The coordinates, in the order of ``variables``.
    multipliers : complex array
        The eigenvalues of DF, the largest modulus first. The multiplier 1 of a conserved total is
        left out. They are NaN where the map has no derivative, as √x and abs(x) have none at 0.
    type : str
        As :func:`classify` gives it. Without multipliers it is "non-hyperbolic", and a table says
        "no derivative".
    variables : tuple of str
        The names of the coordinates.
    """

    state: Array
    multipliers: Complex
    type: str
    variables: tuple[str, ...]

    def _repr_markdown_(self) -> str:
        return FixedPoints((self,), True, "")._repr_markdown_()

    def _summary(self) -> str:
        return f"{shown_type(self.type, self.multipliers)} at {markup.number(self.state)}"


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoints(Found[FixedPoint]):
    """A sequence of :class:`FixedPoint`.

    Attributes
    ----------
    complete : bool
        Whether the search reached everything that its method can.
    note : str
        What may be missing, and what else was met.
    """

    def _repr_markdown_(self) -> str:
        names = [markup.escape(name) for point in self[:1] for name in point.variables]
        rows = [[*p.state, p.multipliers, shown_type(p.type, p.multipliers)] for p in self]
        return self._table([*names, "multipliers", "type"], rows)


def fixed_point(model: Model, guess: ArrayLike | None = None) -> FixedPoint:
    """The solution of F(x) = x that Newton's method reaches from a guess.

    Parameters
    ----------
    model : Model
        The map.
    guess : array_like, optional
        Where to begin. The default is the model's start.

    Returns
    -------
    FixedPoint
        If the map conserves a total, the point has the total of the guess. If no point is reached,
        :class:`InputError` is raised.

    References
    ----------
    Naisbitt and Heath, "Newton's Method", the module for two dimensions that goes with Heath's
    "Scientific Computing".

    Examples
    --------
    >>> cosine = Model.loads('[map]\\nx = "cos(x)"\\n[start]\\nx = 1')
    >>> fixed_point(cosine).state.round(6)
    array([0.739085])
    """
    system, start = System(model), model.state(guess)
    u = from_guess(system, start)
    point = _described(system, u) if system.defined(u) else None
    # If a total is conserved, Newton's method may have failed, or slid to another total.
    if point is None or len(point.multipliers) < system.n:
        held = level(System(model.with_start(guess)))
        if held.count and system.defined(u := from_guess(System(held.model), start)):
            point = _described(system, u)
    if point is None:
        raise InputError(
            f"no fixed point was found from {markup.number(start)}; "
            "try another guess, or fixed_points(model)"
        )
    return point


def fixed_points(model: Model) -> FixedPoints:
    """Every real solution of F(x) = x.

    Equations built from polynomials, quotients and roots, or of Ricker's form, are solved in exact
    arithmetic, and the list is then ``complete``. Other equations, and those of high degree, are
    searched by Newton's method from several hundred seeded starts. These cover twelve orders of
    magnitude, both signs, and each choice of absent species. The search can miss a point.

    Parameters
    ----------
    model : Model
        The map.

    Returns
    -------
    FixedPoints
        Sorted by their coordinates. The ``note`` says if they were searched for, and if they form a
        continuum. If the map conserves a total, such as S + I + R, the points given are those with
        the total of the start.

    References
    ----------
    Cox, "Stickelberger and the eigenvalue theorem", arXiv:2007.12573, theorem 1.1.

    Examples
    --------
    >>> logistic = Model.loads('[map]\\nx = "2*x*(1 - x)"\\n[start]\\nx = 0.1')
    >>> [(float(point.state[0]), point.type) for point in fixed_points(logistic)]
    [(0.0, 'source'), (0.5, 'sink')]
    """
    system = System(model)
    held = level(system)
    found, gaps = roots(System(held.model), 0.0)
    ordered = sorted(found, key=lambda u: [for_sorting(x) for x in u])
    points = tuple(_described(system, u) for u in ordered)
    notes = [held.note, *gaps]
    if any(np.isnan(point.multipliers).any() for point in points):
        notes.append("Where the map has no derivative there are no multipliers to decide the type.")
    return FixedPoints(points, not (gaps or held.count), note_from(notes))


def _described(system: System, u: Array) -> FixedPoint:
    """The record of the solution u. Adding 0.0 turns a coordinate −0.0 into 0.0."""
    multipliers = by_modulus(without_totals(system.model, system.smooth_shifts(u)))
    return FixedPoint(u[:-1] + 0.0, multipliers, classify(multipliers), system.model.variables)
