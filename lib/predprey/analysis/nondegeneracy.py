"""The two conditions of each bifurcation theorem, and the direction that follows from them.

A bifurcation is nondegenerate if its normal-form coefficient is not zero. It is transversal if the
parameter μ carries the map through it at a speed that is not zero. It is supercritical if what is
born there is stable within the centre manifold, and subcritical if not.

No fixed threshold for "zero" suits both states near 0.001 and states near 10000. So each quantity
is computed again with the state and the parameters moved in their eighth digit. It counts as zero
if it is no larger than the change that this makes, or is lost in the rounding of its own terms.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from predprey.analysis import normal_forms
from predprey.analysis._continuation.critical import Critical
from predprey.analysis._solvers.perturbation import perturbed
from predprey.analysis.eigenvectors import Eigenvectors, eigenvectors
from predprey.analysis.taylor_series import MultilinearForms, multilinear_forms
from predprey.analysis.tolerances import NOISE, PERTURBATION
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array


class Failure(StrEnum):
    """A condition that does not hold."""

    COEFFICIENT = "the normal-form coefficient is zero"
    TRANSVERSALITY = "the parameter does not cross the bifurcation transversally"


@dataclass(frozen=True)
class Conditions:
    """What the derivatives say at a simple critical multiplier, named as in a ``Bifurcation``."""

    coefficient: float
    transversality: float
    criticality: str | None
    form: str | None = None
    failed: Failure | None = None


def check_conditions(model: Model, name: str, point: Critical) -> Conditions:
    """Evaluate the conditions of the bifurcation theorem for ``point.kind``.

    ``point.u`` is (x, μ), and ``point.scale`` has a typical size for each of its entries.
    ``point.touches`` says that the multiplier reaches the circle without crossing it.
    """
    here = _Derivatives(model, name, point.u[:-1], point.kind)
    nearby = [here.perturbed(point.scale, seed) for seed in (0, 1)]

    def or_zero(quantity: Callable[[_Derivatives], float], rounding: float = 0) -> float:
        """The quantity, or 0 if it counts as zero, since its digits are then only rounding."""
        value = quantity(here)
        try:
            spread = max(abs(abs(quantity(other)) - abs(value)) for other in nearby)
        except InputError:
            raise InputError("the derivatives change too abruptly here to decide") from None
        return value if abs(value) > spread + rounding else 0.0

    def normal_form(formula: Callable[..., float], order: int) -> float:
        return or_zero(lambda at: formula(at.forms, at.vectors), NOISE * here.size(order))

    form, criticality = None, None
    if point.kind in ("flip", "neimark-sacker"):
        flip = point.kind == "flip"
        coefficient = normal_form(normal_forms.flip if flip else normal_forms.neimark_sacker, 3)
        # A speed is zero if it is negligible beside a usual one: that which would bring the
        # multiplier here from 1 while the parameter changed by its own size.
        distance = min(1, abs(here.vectors.multiplier - 1))
        usual_speed = distance / (point.scale[-1] + abs(point.u[-1]))
        speed = or_zero(_Derivatives.multiplier_speed, PERTURBATION * usual_speed)
        if point.touches:
            speed = 0.0
        criticality = "supercritical" if (coefficient > 0) == flip else "subcritical"
    elif point.kind == "fold":
        coefficient, speed = normal_form(normal_forms.fold, 2), or_zero(_Derivatives.fold_speed)
        if point.touches:
            coefficient = 0.0
    else:  # a branch point
        coefficient, form = normal_form(normal_forms.fold, 2), "transcritical"
        speed = max(or_zero(_Derivatives.discriminant), 0) ** 0.5
        if coefficient == 0:
            coefficient, form = normal_form(normal_forms.pitchfork, 3), "pitchfork"
            criticality = "supercritical" if coefficient < 0 else "subcritical"
    if coefficient == 0 or speed == 0:
        failed = Failure.COEFFICIENT if coefficient == 0 else Failure.TRANSVERSALITY
        return Conditions(coefficient, speed, "degenerate", failed=failed)
    return Conditions(coefficient, speed, criticality, form)


@dataclass(frozen=True)
class _Derivatives:
    """The derivatives of the map at one state, in the state and in the parameter ``name``."""

    model: Model
    name: str
    x: Array
    kind: str

    @cached_property
    def forms(self) -> MultilinearForms:
        return multilinear_forms(self.model, self.x)

    @cached_property
    def vectors(self) -> Eigenvectors:
        return eigenvectors(self.forms.A, self.kind)

    def perturbed(self, scale: Array, seed: int) -> "_Derivatives":
        """The same, with the state and the parameters moved in their eighth digit."""
        model, x = perturbed(self.model, self.name, self.x, scale, seed)
        return replace(self, model=model, x=x)

    def size(self, order: int) -> float:
        """The size that a coefficient of this order would have if none of its terms cancelled."""
        p, q, B = np.abs(self.vectors.p), np.abs(self.vectors.q), np.abs(self.forms.second)
        if order == 2:
            return p @ (B @ q @ q)
        I = np.eye(len(q))
        inverse = self.transverse(I) if self.kind == "branch-point" else self.forms.resolve(1, I)
        return normal_forms.cubic_size(self.forms, self.vectors, inverse)

    def transverse(self, right: Array) -> Any:
        return normal_forms.transverse(self.forms, self.vectors, right)

    def partial(self, mu: int, x: int = 0) -> Array:
        """The derivative of F, taken so many times in μ and so many times in x."""
        parameter, state = (self.model.symbols[self.name],), self.model.state_symbols
        entries = self.model.mixed_derivative(self.x, *[parameter] * mu, *[state] * x)
        return entries.reshape((len(self.x),) * (x + 1))

    def multiplier_speed(self) -> float:
        """dλ/dμ = ⟨p, F_μx q + B(q, dx/dμ)⟩ along the branch, or d|λ|/dμ if λ is complex."""
        value, q, p = self.vectors.multiplier, self.vectors.q, self.vectors.p
        dx = self.forms.resolve(1, self.partial(mu=1))
        speed = np.vdot(p, self.partial(mu=1, x=1) @ q + self.forms.B(q, dx))
        return float(speed.real if self.kind == "flip" else (speed * abs(value) / value).real)

    def fold_speed(self) -> float:
        """⟨p, F_μ⟩, the coefficient of μ in the reduced map u → u + ⟨p, F_μ⟩ μ + a u²."""
        return float(self.vectors.p @ self.partial(mu=1))

    def discriminant(self) -> float:
        """b² − 4ac for the equation a u² + b u μ + c μ² = 0 of the two crossing branches.

        Its square root is the speed of the multiplier along either branch, without a sign.
        """
        B, q, p = self.forms.B, self.vectors.q, self.vectors.p
        dx, mixed = self.transverse(self.partial(mu=1)), self.partial(mu=1, x=1)
        a = p @ B(q, q) / 2
        b = p @ (mixed @ q + B(q, dx))
        c = p @ (self.partial(mu=2) + 2 * mixed @ dx + B(dx, dx)) / 2
        return float(b**2 - 4 * a * c)
