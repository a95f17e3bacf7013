"""Normal-form coefficients by projection, in any dimension.

Near a bifurcation the map reduces to one real or complex coordinate along the critical
eigenvector q, on an invariant surface called the centre manifold. The *normal form* is that reduced
map in its simplest coordinates, and its first nonlinear term decides what is born. The formulas
here find it from the forms B and C of the Taylor series, by projecting with the left eigenvector p.

By convention q has length 1 and ⟨p, q⟩ = 1. A cubic coefficient scales with the square of the
length of q, so only its sign is a property of the map.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.analysis._results import ShortRepr
from predprey.analysis._solvers.nearby import fixed_state
from predprey.analysis.eigenvectors import Eigenvectors, eigenvectors
from predprey.analysis.taylor_series import MultilinearForms, multilinear_forms
from predprey.model import Model
from predprey.model.numeric import Array


def flip_coefficient(model: Model, state: ArrayLike, q: ArrayLike | None = None) -> float:
    """The coefficient c of the flip's normal form u → −u + c u³. ::

        c = <p, C(q,q,q) + 3 B(q, (I - A)^-1 B(q,q))> / 6

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The fixed point. It may be rounded as a paper prints it, but one far from fixed is an error.
    q : array_like, optional
        The critical eigenvector, if it is not to have length 1.

    Returns
    -------
    float
        Positive if the flip is supercritical, so that the 2-cycle is stable in the centre manifold.

    References
    ----------
    The manual of BifurcationKit.jl, "Period-doubling point", for the Poincaré return map.

    Examples
    --------
    >>> logistic = Model.loads('[map]\\nx = "3*x*(1 - x)"\\n[start]\\nx = 0.1')
    >>> round(flip_coefficient(logistic, [2 / 3]), 9)
    9.0
    """
    forms = multilinear_forms(model, fixed_state(model, state))
    return flip(forms, eigenvectors(forms.A, "flip", q))


def ns_coefficient(model: Model, state: ArrayLike, q: ArrayLike | None = None) -> float:
    """The coefficient d of the Neimark-Sacker normal form r → r + d r³ for the radius.

    With the multiplier L, and a star for the conjugate::

        d = Re[L* <p, C(q,q,q*) + 2 B(q, (I - A)^-1 B(q,q*)) + B(q*, (L^2 I - A)^-1 B(q,q))>] / 2

    At a *strong resonance*, where L^k = 1 for some k up to 4, d does not decide what happens. If
    L³ = 1 it is not even defined.

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The fixed point. It may be rounded as a paper prints it, but one far from fixed is an error.
    q : array_like, optional
        The critical eigenvector, if it is not to have length 1.

    Returns
    -------
    float
        Negative if the bifurcation is supercritical, so that the invariant curve is stable in the
        centre manifold.

    References
    ----------
    The manual of BifurcationKit.jl, "Neimark-Sacker point", for the Poincaré return map.
    """
    forms = multilinear_forms(model, fixed_state(model, state))
    return neimark_sacker(forms, eigenvectors(forms.A, "neimark-sacker", q))


def fold_coefficient(model: Model, state: ArrayLike, q: ArrayLike | None = None) -> float:
    """The coefficient a = ⟨p, B(q,q)⟩ / 2 of the fold's normal form u → u + a u².

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The fixed point. It may be rounded as a paper prints it, but one far from fixed is an error.
    q : array_like, optional
        The critical eigenvector, if it is not to have length 1.

    Returns
    -------
    float
        It changes sign with q, whose largest entry is positive by default.

    References
    ----------
    Kuznetsov, "Saddle-node bifurcation for maps", Scholarpedia 3(4):4399, 2008.
    """
    forms = multilinear_forms(model, fixed_state(model, state))
    return fold(forms, eigenvectors(forms.A, "fold", q))


@dataclass(frozen=True, repr=False)
class FlipNS(ShortRepr):
    """The normal form where a flip and a Neimark-Sacker bifurcation coincide. ::

        x -> -x + f300 x^3 + f111 x |z|^2        z -> L z + g210 x^2 z + g021 z |z|^2

    Attributes
    ----------
    f300, f111 : float
        The coefficients of the real coordinate x.
    g210, g021 : complex
        Those of the complex coordinate z.
    multiplier : complex
        The multiplier L.
    """

    f300: float
    f111: float
    g210: complex
    g021: complex
    multiplier: complex

    def _repr_markdown_(self) -> str:
        header = ["$f_{300}$", "$f_{111}$", "$g_{210}$", "$g_{021}$", "multiplier"]
        return markup.table(header, [[self.f300, self.f111, self.g210, self.g021, self.multiplier]])

    def _summary(self) -> str:
        return f"f300 = {markup.number(self.f300)}, g021 = {markup.number(self.g021)}"


def flip_ns_coefficients(
    model: Model, state: ArrayLike, v: ArrayLike | None = None, q: ArrayLike | None = None
) -> FlipNS:
    """The four cubic coefficients at a point with the multipliers −1, L and conj(L).

    Let A v = −v and A q = L q, with the left eigenvectors w and p. The state is displaced from the
    fixed point by about x v + z q + conj(z q). With a star for the conjugate::

        h200 = (I - A)^-1 B(v,v)            h011 = (I - A)^-1 B(q,q*)
        h020 = (L^2 I - A)^-1 B(q,q)        h110 = -(A + L I)^-1 B(v,q)
        f300 = <w, C(v,v,v) + 3 B(v,h200)> / 6
        f111 = <w, C(v,q,q*) + B(v,h011) + 2 Re B(q*,h110)>
        g210 = <p, C(v,v,q) + 2 B(v,h110) + B(q,h200)> / 2
        g021 = <p, C(q,q,q*) + 2 B(q,h011) + B(q*,h020)> / 2

    If L is a root of unity of order six or less, other than five, the normal form has further
    terms of these orders, which are not computed.

    Parameters
    ----------
    model : Model
        The map.
    state : array_like
        The fixed point. It may be rounded as a paper prints it, but one far from fixed is an error.
    v, q : array_like, optional
        The two eigenvectors, if they are not to have length 1.

    Returns
    -------
    FlipNS
        The coefficients and L.

    References
    ----------
    "Dynamics, bifurcation, and chaos control in a fractional-order discrete multi-team
    predator-prey model", AIMS Press, 2026, section 5.3, which poses this reduction.
    """
    forms = multilinear_forms(model, fixed_state(model, state))
    real, pair = eigenvectors(forms.A, "flip", v), eigenvectors(forms.A, "neimark-sacker", q)
    B, C, L = forms.B, forms.C, pair.multiplier
    v, w, q, p, q_bar = real.q, real.p, pair.q, pair.p, pair.q.conj()
    h200, h011 = forms.resolve(1, B(v, v)), forms.resolve(1, B(q, q_bar))
    h110 = forms.resolve(-L, B(v, q))
    f111 = w @ (C(v, q, q_bar) + B(v, h011) + 2 * B(q_bar, h110).real)
    g210 = np.vdot(p, C(v, v, q) + 2 * B(v, h110) + B(q, h200)) / 2
    return FlipNS(flip(forms, real), float(f111.real), complex(g210), _g21(forms, pair), L)


def cubic_terms(forms: MultilinearForms, L: Any, q: Any) -> Any:
    """The vector inside ⟨p, ...⟩ in the formula of :func:`ns_coefficient`.

    For L = −1 and a real q, h11 and h20 are equal, and this is the vector in the flip's formula.
    """
    B, bar = forms.B, q.conj()
    h11, h20 = forms.resolve(1, B(q, bar)), forms.resolve(L * L, B(q, q))
    return forms.C(q, q, bar) + 2 * B(q, h11) + B(bar, h20)


def flip(forms: MultilinearForms, vectors: Eigenvectors) -> float:
    """The coefficient of :func:`flip_coefficient`."""
    return float(vectors.p @ cubic_terms(forms, -1, vectors.q) / 6)


def neimark_sacker(forms: MultilinearForms, vectors: Eigenvectors) -> float:
    """The coefficient of :func:`ns_coefficient`."""
    return (vectors.multiplier.conjugate() * _g21(forms, vectors)).real


def fold(forms: MultilinearForms, vectors: Eigenvectors) -> float:
    """The coefficient of :func:`fold_coefficient`."""
    return float(vectors.p @ forms.B(vectors.q, vectors.q) / 2)


def pitchfork(forms: MultilinearForms, vectors: Eigenvectors) -> float:
    """The coefficient c of u → u + c u³, where the fold coefficient vanishes."""
    q = vectors.q
    h = transverse(forms, vectors, forms.B(q, q))
    return float(vectors.p @ (forms.C(q, q, q) + 3 * forms.B(q, h)) / 6)


def cubic_size(forms: MultilinearForms, vectors: Eigenvectors, inverse: Array) -> float:
    """The size of a cubic coefficient if no terms cancelled. ``inverse`` stands for (I − A)⁻¹."""
    p, q, B = np.abs(vectors.p), np.abs(vectors.q), np.abs(forms.second)
    h = np.abs(inverse) @ (B @ q @ q)
    return p @ (np.abs(forms.third) @ q @ q @ q + 3 * B @ q @ h)


def transverse(forms: MultilinearForms, vectors: Eigenvectors, right: ArrayLike) -> Any:
    """The h with (I − A) h = right − ⟨p, right⟩ q and ⟨p, h⟩ = 0.

    It takes the place of (I − A)⁻¹ right at a multiplier 1, where that inverse does not exist.
    """
    projection = np.outer(vectors.q, vectors.p)
    identity = np.eye(len(projection))
    return np.linalg.solve(identity - forms.A + projection, (identity - projection) @ right)


def _g21(forms: MultilinearForms, vectors: Eigenvectors) -> complex:
    """The coefficient of z² conj(z) in the normal form."""
    return complex(np.vdot(vectors.p, cubic_terms(forms, vectors.multiplier, vectors.q)) / 2)
