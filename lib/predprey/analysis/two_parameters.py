"""Bifurcation curves: where flips and Neimark-Sacker points lie in a plane of two parameters.

A flip curve solves F(x) = x and det(DF + I) = 0 for u = (x, p1, p2). A Neimark-Sacker curve has
the further unknown s = 2 − 2 cos θ, which comes last in u. It solves F(x) = x, and that two
multipliers have the sum 2 − s and the product 1. For 0 < s < 4 they are exp(±iθ).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from predprey import markup
from predprey.analysis._continuation.bifurcation_equations import S_AT_PI, BifurcationEquations
from predprey.analysis._continuation.curve import Curve
from predprey.analysis._continuation.special_points import SINGULAR, VANISHING, special_points
from predprey.analysis._results import Found, ShortRepr, note_from
from predprey.analysis.codimension_two import CodimensionTwo, describe
from predprey.analysis.local_bifurcations import Bifurcation, bifurcations
from predprey.analysis.tolerances import EQUAL, SAME_POINT
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array

# Where the lines that are searched cross each range. A range often ends at a degenerate value.
_LINES = (0.001, 0.47, 0.999)
# The strong resonances, up to 1:4, are always located. The number of tests grows with the square
# of the order, hence the upper limit.
_STRONG, _HIGHEST_ORDER = 4, 64


@dataclass(frozen=True, eq=False, repr=False)
class BifurcationCurve(ShortRepr):
    """A curve of bifurcations in a plane of two parameters, sampled in order along it.

    Attributes
    ----------
    kind : str
        "flip" or "neimark-sacker".
    parameters : tuple of str
        The names of the two parameters.
    values, states : array
        A row for each sample, with the two parameters and with the fixed point.
    angles : array
        The argument of the critical multiplier.
    coefficients : array
        As in :class:`Bifurcation`, and NaN where the coefficient is not defined.
    others_stable : array of bool
        Where no other multiplier is outside the unit circle.
    points : tuple of CodimensionTwo
        The codimension-two points, which are among the samples.
    """

    kind: str
    parameters: tuple[str, str]
    values: Array
    states: Array
    angles: Array
    coefficients: Array
    others_stable: NDArray[np.bool_]
    points: tuple[CodimensionTwo, ...]

    def _repr_markdown_(self) -> str:
        return BifurcationCurves((self,), True, "")._repr_markdown_()

    def _summary(self) -> str:
        start, end = map(markup.number, self.values[[0, -1]])
        return f"{self.kind} from ({', '.join(self.parameters)}) = {start} to {end}"


@dataclass(frozen=True, eq=False, repr=False)
class BifurcationCurves(Found[BifurcationCurve]):
    """A sequence of :class:`BifurcationCurve`.

    Attributes
    ----------
    complete : bool
        Whether the search reached everything that its method can.
    note : str
        What may be missing, and what else was met.
    """

    @property
    def points(self) -> tuple[CodimensionTwo, ...]:
        """The codimension-two points of all the curves. One that two curves share comes once."""
        # Over all curves, since a variable is zero all along that of a boundary point.
        sizes = [np.abs(np.hstack([curve.values, curve.states])).max(axis=0) for curve in self]
        tolerance = SAME_POINT * (np.max(sizes or [0], axis=0) + EQUAL)

        def same(a: CodimensionTwo, b: CodimensionTwo) -> bool:
            gap = np.append(a.values - b.values, a.state - b.state)
            return a.kind == b.kind and bool(np.all(np.abs(gap) < tolerance))

        kept: list[CodimensionTwo] = []
        for point in (point for curve in self for point in curve.points):
            if not any(same(point, other) for other in kept):
                kept.append(point)
        return tuple(kept)

    def _repr_markdown_(self) -> str:
        plane = markup.escape(f"({', '.join(self[0].parameters)})") if self else ""
        rows = [
            [c.kind, c.values[0], c.values[-1], ", ".join(p.kind for p in c.points) or None]
            for c in self
        ]
        return self._table(["curve", f"from {plane}", "to", "points on the way"], rows)


def bifurcation_curves(
    model: Model,
    x: tuple[str, ArrayLike],
    y: tuple[str, ArrayLike],
    *,
    through: Iterable[Bifurcation] | None = None,
    resonances: int = 4,
) -> BifurcationCurves:
    """The curves in a plane of two parameters on which a multiplier is −1 or exp(±iθ).

    Each is followed by pseudo-arclength continuation until it leaves the plane, closes or runs off
    to infinity. A Neimark-Sacker curve also ends at a 1:1 or 1:2 resonance, since beyond that its
    equations describe a neutral saddle. Codimension-two points are located on the way.

    Parameters
    ----------
    model : Model
        The map.
    x, y : tuple
        Each is a parameter's name and its values, as for :func:`chart`. The least and the greatest
        value bound the plane.
    through : iterable of Bifurcation, optional
        The flip and Neimark-Sacker points to start from. The default is the :func:`bifurcations` on
        three lines in each direction.
    resonances : int
        A resonance p:q, where θ = 2π p/q, is located for q up to this.

    Returns
    -------
    BifurcationCurves
        It is ``complete`` if the searches on the lines were, and every curve was followed to its
        end. Even then, a curve that meets none of the lines is missed. A point whose critical
        multiplier is repeated, as in a symmetric model, starts no curve, and the ``note`` says so.

    References
    ----------
    The manual of MatCont 7.4, "Pseudo-arclength continuation".

    The manual of BifurcationKit.jl, on the continuation of period-doubling and of Neimark-Sacker
    bifurcations, for the codimension-two points of each curve.

    Examples
    --------
    >>> henon = Model.loads('''
    ... map = {x = "1 + y - a*x^2", y = "b*x"}
    ... parameters = {a = 1.4, b = 0.3}
    ... start = {x = 0.1, y = 0.1}''')
    >>> curves = bifurcation_curves(henon, ("a", [0.5, 4]), ("b", [-1.5, -0.5]))
    >>> sorted((p.kind, round(float(p.values[0]), 9)) for p in curves.points)
    [('1:2', 3.0), ('1:3', 1.25)]
    """
    ranges = np.array([_range(model, side) for side in (x, y)])
    names = model.parameter_name(x[0]), model.parameter_name(y[0])
    if names[0] == names[1]:
        raise InputError(f"the plane needs two different parameters; got {x[0]} twice")
    if not (isinstance(resonances, Integral) and _STRONG <= resonances <= _HIGHEST_ORDER):
        raise InputError(
            f"resonances must be a whole number from {_STRONG} to {_HIGHEST_ORDER}; "
            f"got {resonances!r}"
        )
    gaps: list[str] = []
    if through is None:
        lines = [
            bifurcations(model.with_parameters(**{names[1 - i]: value}), names[i], *ranges[i])
            for i in (0, 1)
            for value in np.interp(_LINES, (0, 1), ranges[1 - i])
        ]
        gaps += [line.note for line in lines if not line.complete]
        through = [point for line in lines for point in line]
    seeds = [point for point in through if point.kind in VANISHING]
    for seed in seeds:
        _check_seed(seed, model, names, ranges)
    followed, stops = _follow(seeds, names, ranges)
    curves = tuple(_record(equations, curve, resonances) for equations, curve in followed)
    return BifurcationCurves(curves, not (gaps or stops), note_from(gaps + stops))


def _follow(
    seeds: list[Bifurcation], names: tuple[str, str], ranges: Array
) -> tuple[list[tuple[BifurcationEquations, Curve]], list[str]]:
    """The curve through each seed that no earlier curve has passed, and what may be missing."""
    followed: list[tuple[BifurcationEquations, Curve]] = []
    gaps = []
    for seed in seeds:
        equations = BifurcationEquations(seed, names, ranges)
        critical, others = equations.shifts(equations.start)
        if not seed.resonance and np.any(np.abs(others - critical[0]) < EQUAL * abs(critical[0])):
            gaps.append(f"A {seed.kind} point with a repeated multiplier was not followed.")
            continue
        if any(other.kind == seed.kind and old.passes(equations.start) for other, old in followed):
            continue
        curve, stops = equations.curve.follow(equations.start), [equations.start]
        if curve is not None and len(curve.points) > 1:
            followed.append((equations, curve))
            stops = curve.stops
        gaps += [
            f"A {seed.kind} curve could not be followed beyond ({', '.join(names)}) = "
            f"{markup.number(u[equations.n : equations.n + 2])}."
            for u in stops
        ]
    return followed, gaps


def _range(model: Model, side: tuple[str, ArrayLike]) -> tuple[float, float]:
    if not (isinstance(side, tuple | list) and len(side) == 2):
        raise InputError(f"a side of the plane is a parameter's name and its values; got {side!r}")
    name, values = model.parameter_name(side[0]), side[1]
    entries = np.array(values, dtype=object).flat
    numbers = [model.with_parameters(**{name: value}).parameters[name] for value in entries]
    if len(set(numbers)) < 2:
        raise InputError(f"{name} needs at least two different values; got {values!r}")
    return min(numbers), max(numbers)


def _check_seed(seed: Bifurcation, model: Model, names: tuple[str, str], ranges: Array) -> None:
    own = seed.model.parameters
    fixed = (own.get(key) == value for key, value in model.parameters.items() if key not in names)
    if seed.model.equations != model.equations or not all(fixed):
        raise InputError(f"the {seed.kind} point belongs to another map or other parameter values")
    for name, (lo, hi) in zip(names, ranges, strict=True):
        if not lo <= own[name] <= hi:
            raise InputError(
                f"the {seed.kind} point has {name} = {own[name]:g}, outside {lo:g} to {hi:g}"
            )


def _record(equations: BifurcationEquations, curve: Curve, resonances: int) -> BifurcationCurve:
    def coefficient(u: Array, kind: str | None) -> float:
        if kind == VANISHING[equations.kind]:
            return 0.0
        return np.nan if kind in SINGULAR else equations.coefficient(u)[0]

    samples, n = special_points(equations, curve, resonances), equations.n
    points = np.array([u for u, _ in samples])
    others = np.array([1 + equations.shifts(u)[1] for u in points])
    s = np.full(len(points), S_AT_PI) if equations.flip else np.clip(points[:, -1], 0, S_AT_PI)
    return BifurcationCurve(
        kind=equations.kind,
        parameters=equations.names,
        values=points[:, n : n + 2],
        states=points[:, :n],
        angles=2 * np.arcsin(np.sqrt(s) / 2),  # s is 2 − 2 cos θ.
        coefficients=np.array([coefficient(u, kind) for u, kind in samples]),
        others_stable=(np.abs(others) < 1 + EQUAL).all(axis=1),
        points=tuple(describe(equations, u, kind) for u, kind in samples if kind),
    )
