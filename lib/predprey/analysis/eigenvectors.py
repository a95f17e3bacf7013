"""The right and left eigenvectors of the *critical* multiplier, the one on the unit circle."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.analysis._results import ShortRepr
from predprey.analysis.tolerances import NOISE, PRINTED
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array

_TARGETS = {"flip": -1, "fold": 1, "branch-point": 1, "neimark-sacker": None}
# Entries that agree to this many decimals are equally large, so rounding cannot choose q's phase.
_DECIMALS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvectors(ShortRepr):
    """Vectors with A q = λ q and Aᵀ p = conj(λ) p, scaled so that ⟨p, q⟩ = Σ conj(p) q = 1.

    Attributes
    ----------
    multiplier : float or complex
        The eigenvalue λ.
    q, p : array
        The right and the left eigenvector. They are real for a flip or a fold.
    """

    multiplier: Any
    q: Any
    p: Any

    def _repr_markdown_(self) -> str:
        return markup.table(["multiplier", "q", "p"], [[self.multiplier, self.q, self.p]])

    def _summary(self) -> str:
        return f"multiplier {markup.number(self.multiplier)}, q = {markup.number(self.q)}"


def critical_eigenvectors(
    model: Model, state: ArrayLike, kind: str, q: ArrayLike | None = None
) -> Eigenvectors:
    """The eigenvectors q and p of the multiplier −1, 1 or exp(iθ).

    By default q has length 1, its largest entry is real and positive, and a complex multiplier has
    a positive imaginary part.

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        A fixed point. Its multiplier must be simple, and within 0.01 of the critical value.
    kind : str
        "flip", "neimark-sacker" or "fold".
    q : array_like, optional
        An eigenvector that sets the length and phase. It may belong to either multiplier of a pair.

    Returns
    -------
    Eigenvectors
        The multiplier, q and p.

    References
    ----------
    "A study on qualitative analysis of a discrete fractional order prey-predator model with
    intraspecific competition", Communications in Mathematical Biology and Neuroscience 2024:37,
    https://doi.org/10.28919/cmbn/8477, section 4 and equation (13).
    """
    return eigenvectors(model.jacobian(model.state(state)), kind, q)


def eigenvectors(A: Array, kind: str, q: ArrayLike | None = None) -> Eigenvectors:
    """As :func:`critical_eigenvectors`, for a matrix."""
    if kind not in _TARGETS:
        raise InputError(f"kind must be one of {', '.join(_TARGETS)}; got {kind!r}")
    if not np.isfinite(A).all():
        raise InputError("the map has no derivative at this state")
    values, vectors = np.linalg.eig(A)
    target = _TARGETS[kind]
    if target is None:
        misses = np.where(values.imag > 0, np.abs(np.abs(values) - 1), np.inf)
    else:
        misses = np.where(values.imag == 0, np.abs(values - target), np.inf)
    k = np.argmin(misses)
    if misses[k] > PRINTED:
        raise InputError(f"this is no {kind} point: the multipliers are {markup.number(values)}")
    # Below, ``right`` is q and ``left`` is conj(p), so that ``left @ right`` is ⟨p, q⟩.
    left_values, left_vectors = np.linalg.eig(A.T)
    value, right = values[k], vectors[:, k]
    left = left_vectors[:, np.argmin(np.abs(left_values - value))]
    if np.sum(np.abs(values - value) < NOISE) > 1 or left @ right == 0:
        raise InputError(f"the multiplier {markup.number(value)} is not simple")
    largest = right[np.argmax(np.abs(right).round(_DECIMALS))]
    right = right * abs(largest) / largest
    left = left / (left @ right)
    if q is not None:
        given = np.array(q, dtype=complex).ravel()
        if given.shape != right.shape:
            raise InputError(f"q needs {len(A)} entries; got {len(given)}")
        if abs(left.conj() @ given) > abs(left @ given):
            value, right, left = value.conj(), right.conj(), left.conj()
        factor = left @ given
        if not np.linalg.norm(given - factor * right) < PRINTED * np.linalg.norm(given):
            raise InputError(f"q is not an eigenvector of the multiplier {markup.number(value)}")
        right, left = right * factor, left / factor
    if target is None:
        return Eigenvectors(complex(value), right, left.conj())
    return Eigenvectors(float(value.real), right.real, left.real)
