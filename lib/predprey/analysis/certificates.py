"""Certificates: the hypotheses of the flip and Neimark-Sacker theorems, proved one by one.

A *ball* is a midpoint and a radius. Arithmetic on balls, here by the library Arb, widens each
radius to cover the rounding, so that the result is sure to hold the true value.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from predprey import markup
from predprey.analysis._balls.arithmetic import Balls, Undecided, enclose, require
from predprey.analysis._balls.enclosure import Enclosure
from predprey.analysis._balls.parameters import exact_parameters, with_whole_powers
from predprey.analysis._balls.point import Basis, Point, verify
from predprey.analysis._balls.precision import precision
from predprey.analysis._results import ShortRepr
from predprey.analysis.local_bifurcations import Bifurcation
from predprey.errors import InputError

# With so many bits, Krawczyk's box is much wider than the rounding of a float.
_FLOAT_BITS = 72
# The working precision must be above a float's 53 bits. The upper limit bounds the time taken.
_FEWEST_BITS, _MOST_BITS = 64, 8192


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(ShortRepr):
    """What :func:`certify` proved about a bifurcation.

    If a step of the proof failed, what was enclosed up to that step is still proved, and the rest
    is None. What is born attracts if it is supercritical and ``outside`` is 0.

    Attributes
    ----------
    kind, parameter : str
        As in :class:`Bifurcation`.
    parameters : mapping
        The exact values of the other parameters, for which the proof holds.
    criticality : str
        "supercritical", "subcritical" or "undecided".
    reason : str
        The step that failed, if it is undecided.
    value, state, transversality, coefficient : Enclosure
        Intervals that hold the numbers of the same names in :class:`Bifurcation`.
    multiplier : tuple of Enclosure
        The real and imaginary parts of the critical multiplier.
    outside : int
        How many other multipliers are outside the unit circle. The rest are strictly inside.
    """

    kind: str
    parameter: str
    parameters: Mapping[str, sp.Expr]
    criticality: str = "undecided"
    reason: str = ""
    value: Enclosure | None = None
    state: tuple[Enclosure, ...] | None = None
    multiplier: tuple[Enclosure, Enclosure] | None = None
    outside: int | None = None
    transversality: Enclosure | None = None
    coefficient: Enclosure | None = None

    @property
    def proved(self) -> bool:
        """Whether every hypothesis of the bifurcation theorem was verified."""
        return self.criticality != "undecided"

    def _repr_markdown_(self) -> str:
        verdict = f"proved {self.criticality}" if self.proved else f"undecided: {self.reason}"
        rows = {
            self.parameter: self.value,
            "state": self.state and ", ".join(map(str, self.state)),
            "multiplier (real, imaginary)": self.multiplier
            and ", ".join(map(str, self.multiplier)),
            "other multipliers outside the circle": self.outside,
            "transversality": self.transversality,
            "coefficient": self.coefficient,
            "given exactly": ", ".join(f"{k} = {v}" for k, v in self.parameters.items()) or None,
        }
        cells = [(name, str(value)) for name, value in rows.items() if value is not None]
        header, *body = ([*map(markup.escape, row)] for row in [(self.kind, verdict), *cells])
        return markup.table(header, body)

    def _summary(self) -> str:
        return f"{'proved ' * self.proved}{self.criticality} {self.kind}"


def certify(
    bifurcation: Bifurcation,
    q: Basis | None = None,
    *,
    exact: Mapping[str, str] | None = None,
    bits: int = 256,
) -> Certificate:
    """Prove a flip or Neimark-Sacker bifurcation, and enclose its threshold and coefficient.

    In ball arithmetic, it is proved that

    1. F(x) = x and A q = L q, with L = −1 or exp(iθ), have exactly one solution in a small box,
       on which the map is analytic (Krawczyk's test);
    2. a Neimark-Sacker multiplier is no root of unity of order 1 to 4;
    3. no other multiplier lies on the unit circle (Rouché's theorem);
    4. the multiplier crosses the circle at a speed that is not zero;
    5. the coefficient of :func:`flip_coefficient` or :func:`ns_coefficient` is not zero.

    The proof is local: it does not show that there is no other bifurcation, nor how far past the
    threshold the cycle or curve lasts. It trusts sympy's derivatives of ``model.equations``, and
    Arb. A formula that holds a rounded constant, as ``2^0.123`` does, is undecided.

    Parameters
    ----------
    bifurcation : Bifurcation
        A flip or a Neimark-Sacker point. It serves only as a guess.
    q : callable, optional
        The eigenvector, if it is not to have length 1: a function of the balls of the Jacobian
        A and the multiplier L, such as ``lambda A, L: [A[0, 1], L - A[0, 0]]``. L has a positive
        imaginary part, or is −1. Write the function with integers, not floats.
    exact : mapping, optional
        Exact values of parameters as text, such as ``{"c": "11/12"}``.
    bits : int
        The working precision. The default gives about 70 digits.

    Returns
    -------
    Certificate
        It is undecided if a step fails, as one always does at a degenerate point. A point that is
        only nearly degenerate may yield to more ``bits``.

    Notes
    -----
    Each other parameter has its :meth:`Model.exact_value`, so 0.1 in a file is 1/10 and "12/19" is
    that fraction. A float from ``with_parameters`` has no exact value. If it prints in 12 digits or
    fewer, the enclosures are for that decimal, and the criticality is also proved for every number
    that rounds to the float. A longer one must be given in ``exact``.

    References
    ----------
    The manual of Macaulay2, package NumericalCertification, ``krawczykTest``.

    Examples
    --------
    >>> from predprey import Model, bifurcations
    >>> text = '[map]\\nx = "x*exp(r*(1 - x))"\\n[parameters]\\nr = 1\\n[start]\\nx = 0.5'
    >>> (flip,) = bifurcations(Model.loads(text), "r", 1.5, 2.5)
    >>> proof = certify(flip)
    >>> print(proof.criticality, proof.value, proof.coefficient)
    supercritical 2.0000000000000000000 0.66666666666666666667
    """
    if not isinstance(bifurcation, Bifurcation):
        raise InputError("certify takes one bifurcation, such as bifurcations(...)[0]")
    if bifurcation.kind not in ("flip", "neimark-sacker"):
        raise InputError(f"only a flip or a neimark-sacker is certified, not a {bifurcation.kind}")
    if type(bits) is not int or not _FEWEST_BITS <= bits <= _MOST_BITS:
        raise InputError(
            f"bits must be a whole number from {_FEWEST_BITS} to {_MOST_BITS}; got {bits!r}"
        )
    parameters, rounded = exact_parameters(bifurcation, exact or {})
    model = bifurcation.model
    values = {model.symbols[name]: value for name, value in parameters.items()}
    floats = {model.symbols[name]: model.parameters[name] for name in rounded}
    guess = with_whole_powers(bifurcation, {s: values[s] for s in values if s not in floats})
    found: dict[str, Any] = {}
    with precision(bits):
        try:
            constants = dict(zip(values, enclose(values.values(), {}), strict=True))
            for name, result in _steps(verify(guess, constants), q):
                if name == "criticality" and floats:
                    _allow_for_rounding(guess, constants, floats)
                found[name] = result
        except Undecided as failure:
            found["reason"] = str(failure)
    return Certificate(bifurcation.kind, bifurcation.parameter, parameters, **found)


def _steps(point: Point, q: Basis | None) -> Iterator[tuple[str, Any]]:
    """The fields of a certificate, each as soon as it is proved."""
    L = point.multiplier
    yield "value", Enclosure.of(point.values[point.parameter])
    yield "state", tuple(Enclosure.of(point.values[x]) for x in point.model.state_symbols)
    yield "multiplier", (Enclosure.of(L.real), Enclosure.of(L.imag))
    order = point.resonance()
    require(order is None, f"a strong 1:{order} resonance is not excluded")
    outside = point.outside()
    require(outside is not None, "another multiplier may be on the unit circle")
    yield "outside", outside
    speed = point.speed()
    require(speed > 0 or speed < 0, "the speed of the multiplier may be zero")
    yield "transversality", Enclosure.of(speed)
    coefficient = Enclosure.of(point.coefficient(q))
    yield "coefficient", coefficient
    require(coefficient.sign is not None, "the coefficient may be zero")
    yield "criticality", "supercritical" if (coefficient.sign == 1) == point.flip else "subcritical"


def _allow_for_rounding(guess: Bifurcation, constants: Balls, floats: Mapping[Any, float]) -> None:
    """Repeat the proof for all the numbers that round to the ``floats``."""
    try:
        with precision(_FLOAT_BITS):
            wide = {symbol: arb(value, math.ulp(value)) for symbol, value in floats.items()}
            dict(_steps(verify(guess, {**constants, **wide}), None))
    except Undecided as failure:
        names = ", ".join(symbol.name for symbol in floats)
        raise Undecided(f"within the rounding of {names}, {failure}; give exact values") from None
