"""Local bifurcations: where a multiplier of a fixed point crosses the unit circle."""

from dataclasses import dataclass, replace

import numpy as np

from predprey import markup
from predprey.analysis._continuation.critical import Critical
from predprey.analysis._results import Found, ShortRepr, for_note, for_sorting, note_from
from predprey.analysis._solvers.system import System
from predprey.analysis.eigenvectors import critical_eigenvectors
from predprey.analysis.fixed_point_branches import Branches, follow_branches
from predprey.analysis.multipliers import Complex, by_modulus, has_two_eigenvectors, resolution
from predprey.analysis.nondegeneracy import Failure, check_conditions
from predprey.analysis.tolerances import DOUBLE_ROOT, TRIPLE_ROOT
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array

_UNRESOLVED = (
    "At {} = {:.6g} rounding cannot tell one bifurcation from several close ones, or none."
)


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcation(ShortRepr):
    """A fixed point with a multiplier on the unit circle, and what is born there.

    ============== ======================== ========================== ===============
    kind           coefficient              transversality             supercritical
    ============== ======================== ========================== ===============
    flip           :func:`flip_coefficient` speed of the multiplier    coefficient > 0
    neimark-sacker :func:`ns_coefficient`   speed of its modulus       coefficient < 0
    fold           :func:`fold_coefficient` ⟨p, dF/d(parameter)⟩       no direction
    branch-point   :func:`fold_coefficient` multiplier's speed, ≥ 0    no direction
    (a pitchfork)  c in u → u + c u³        multiplier's speed, ≥ 0    coefficient < 0
    ============== ======================== ========================== ===============

    The direction describes the centre manifold. What is born attracts only if it is supercritical
    and ``others_stable`` is true.

    Attributes
    ----------
    kind, coefficient, transversality
        As in the table. A number that is not defined is None.
    parameter, value
        The parameter that varies, and its critical value.
    state, multipliers : array
        As in :class:`FixedPoint`.
    criticality : str or None
        "supercritical", "subcritical" or "degenerate". None where there is no direction.
    angle : float or None
        The argument of a Neimark-Sacker multiplier, between 0 and π.
    resonance : str or None
        A strong resonance, from "1:1" to "1:4". At "1:k" the multipliers are exp(±2πi/k).
    model : Model
        The map with the parameter at its critical value.
    others_stable : bool
        Whether all other multipliers are inside the unit circle.
    reason : str
        Why the point is degenerate, if it is: a zero coefficient, a strong resonance, failed
        transversality or a further critical multiplier.
    form : str or None
        "transcritical" or "pitchfork", for a regular branch point.
    """

    kind: str
    parameter: str
    value: float
    state: Array
    multipliers: Complex
    coefficient: float | None
    criticality: str | None
    transversality: float | None
    angle: float | None
    resonance: str | None
    model: Model
    others_stable: bool
    reason: str
    form: str | None

    def _row(self) -> list[object]:
        kind = f"{self.kind} ({self.form})" if self.form else self.kind
        verdict = f"degenerate: {markup.escape(self.reason)}" if self.reason else self.criticality
        others = "inside" if self.others_stable else "not all inside"
        return [
            kind,
            self.value,
            self.state,
            self.coefficient,
            self.transversality,
            verdict,
            others,
        ]

    def _header(self) -> list[str]:
        names = ["state", "coefficient", "transversality", "criticality", "other multipliers"]
        return ["kind", markup.escape(self.parameter), *names]

    def _repr_markdown_(self) -> str:
        return markup.table(self._header(), [self._row()])

    def _summary(self) -> str:
        kind = " ".join(filter(None, [self.criticality, self.kind]))
        return f"{kind} at {self.parameter} = {markup.number(self.value)}"


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcations(Found[Bifurcation]):
    """A sequence of :class:`Bifurcation`.

    Attributes
    ----------
    complete : bool
        Whether the search reached everything that its method can.
    note : str
        What may be missing, and what else was met.
    branches : Branches
        The branches on which they were sought.
    """

    branches: Branches

    def _repr_markdown_(self) -> str:
        return self._table(self[0]._header() if self else [], [point._row() for point in self])


def bifurcations(model: Model, name: str, lo: float, hi: float) -> Bifurcations:
    """Every point at which a multiplier of a fixed point reaches −1, 1 or exp(±iθ).

    These are the flips, the folds and branch points, and the Neimark-Sacker points. They are sought
    on all the :func:`branches`, stable or not, and the limits of that search apply here too. A
    regular point is located to 1e-10 or better. A degenerate one may have fewer digits.

    A neutral saddle, where two real multipliers have the product 1, is not a bifurcation. Nor is a
    jump of the multipliers at a kink of the map, or a continuum of fixed points at an end of the
    range, as at a step size of 0. The ``note`` names those last two.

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
    Bifurcations
        Sorted by value. Where a multiplier only touches the circle, or crosses it with no speed,
        one degenerate point is given. It may stand for several, so the result is not ``complete``.

    References
    ----------
    Glendinning and Simpson, "Normal forms, differentiable conjugacies and elementary
    bifurcations of maps", arXiv:2206.04840.

    Kuznetsov and Sacker, "Neimark-Sacker bifurcation", Scholarpedia 3(5):1845, 2008.

    Examples
    --------
    >>> text = '[map]\\nx = "r*x*(1 - x)"\\n[parameters]\\nr = 2\\n[start]\\nx = 0.1'
    >>> for point in bifurcations(Model.loads(text), "r", 0.5, 4):
    ...     print(point.kind, round(point.value, 10), point.criticality)
    branch-point 1.0 None
    flip 3.0 supercritical
    """
    name = model.parameter_name(name)
    found, points, held = follow_branches(model, name, lo, hi)
    system = System(held.model, name)
    kept: list[tuple[Critical, Bifurcation]] = []
    doubts = []
    for point in sorted(points, key=lambda point: point.rank(system)):
        # Several branches, or several tests, may find one point. They are sorted best copy first.
        if any(point.repeats(other) for other, _ in kept):
            continue
        new, unresolved = _describe(system, name, point, system.n - held.count)
        # The copies of a degenerate point lie further apart.
        copies = [other for other, b in kept if b.reason and point.coincides(other, TRIPLE_ROOT)]
        if new.reason and copies:
            unresolved = any(map(point.is_separate_zero, copies))
        else:
            kept.append((point, replace(new, model=model.with_parameters(**{name: new.value}))))
        if unresolved:
            doubts.append(_UNRESOLVED.format(name, for_note(new.value)))
    ordered = sorted((b for _, b in kept), key=lambda b: (for_sorting(b.value), b.kind, *b.state))
    note = note_from([found.note, *doubts])
    return Bifurcations(tuple(ordered), found.complete and not doubts, note, found)


def onset_amplitude(bifurcation: Bifurcation, value: float) -> Array:
    """The amplitudes on the new 2-cycle or invariant curve, from its radius r = √(−s δ / c).

    Here c is the coefficient, s the transversality, and δ the parameter less its critical value.
    At a flip, the amplitude of a variable is r times the modulus of its entry of the eigenvector
    q. At a Neimark-Sacker point it is twice that. The relative error is of order δ.

    Parameters
    ----------
    bifurcation : Bifurcation
        A flip or a Neimark-Sacker point that is not degenerate.
    value : float
        The value of its parameter.

    Returns
    -------
    array
        Half the range of each variable. It is zero on the side with no cycle or curve. In the
        subcritical case it describes an unstable one.

    References
    ----------
    The manual of BifurcationKit.jl, "Period-doubling point" and "Neimark-Sacker point", for the
    normal forms of the Poincaré return map, from which the radius follows.
    """
    b = bifurcation
    if b.kind not in ("flip", "neimark-sacker"):
        raise InputError(f"a {b.kind} creates no cycle or invariant curve")
    if b.reason or b.coefficient is None or b.transversality is None:
        raise InputError(f"the normal form predicts no amplitude, since {b.reason}")
    delta = b.model.with_parameters(**{b.parameter: value}).parameters[b.parameter] - b.value
    radius = np.sqrt(max(0.0, -b.transversality * delta / b.coefficient))
    q = critical_eigenvectors(b.model, b.state, b.kind).q
    return (1 if b.kind == "flip" else 2) * radius * np.abs(q)


def _describe(system: System, name: str, point: Critical, count: int) -> tuple[Bifurcation, bool]:
    """The record, with the ``count`` largest multipliers, and whether it may be several points."""
    value, model = float(point.u[-1]) + 0.0, system.at(point.u[-1])
    multipliers = by_modulus(system.shifts(point.u))[:count]
    critical, others = _split(multipliers, point.kind)
    pair, change = point.kind == "neimark-sacker", system.scaled_change(point.u, point.scale)
    near = 2 * resolution(change)  # Each of two multipliers may be off by the resolution.
    double = np.any(np.abs(others - critical) <= near)

    resonance = None
    if pair:
        resonance = next((f"1:{k}" for k in (3, 4) if abs(critical**k - 1) < DOUBLE_ROOT), None)
    elif double and not has_two_eigenvectors(change, critical - 1):
        resonance = "1:2" if point.kind == "flip" else "1:1"

    # The reason, if any, for which no theorem applies.
    reason = ""
    if resonance:
        reason = f"there is a strong {resonance} resonance"
    elif np.any(np.abs(np.abs(others) - 1) <= near):
        reason = "another multiplier is on the unit circle"

    # Even then the coefficient is given, unless its formula would divide by zero.
    conditions = None
    if not (double or np.any(np.abs(others - 1) <= near)):
        try:
            conditions = check_conditions(model, name, point)
        except InputError as error:
            reason = reason or str(error)
    verdict = None if reason else conditions
    record = Bifurcation(
        kind=point.kind,
        parameter=name,
        value=value,
        state=point.u[:-1] + 0.0,
        multipliers=multipliers,
        coefficient=conditions.coefficient if conditions else None,
        criticality=verdict.criticality if verdict else "degenerate",
        transversality=conditions.transversality if conditions else None,
        angle=float(np.angle(critical)) if pair else None,
        resonance=resonance,
        model=model,
        others_stable=bool(np.all(np.abs(others) < 1 - near)),
        reason=str(verdict.failed or "") if verdict else reason,
        form=verdict.form if verdict else None,
    )
    no_speed = verdict is not None and verdict.failed is Failure.TRANSVERSALITY
    return record, no_speed or (point.touches and bool(record.reason))


def _split(multipliers: Complex, kind: str) -> tuple[complex, Complex]:
    """The critical multiplier, and all others but its conjugate."""
    if kind != "neimark-sacker":
        k = np.argmin(np.abs(multipliers - (-1 if kind == "flip" else 1)))
        return multipliers[k], np.delete(multipliers, k)
    k = np.argmin(np.where(multipliers.imag > 0, np.abs(np.abs(multipliers) - 1), np.inf))
    partner = np.argmin(np.abs(multipliers - multipliers[k].conjugate()))
    return multipliers[k], np.delete(multipliers, [k, partner])
