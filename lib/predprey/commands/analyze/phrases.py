"""The words for a fixed point, a bifurcation, an attractor and a place in the parameters."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from predprey.analysis import Bifurcation, FixedPoint
from predprey.commands.analyze.document import equal, maths, numbers, plain, tidy
from predprey.english import listed
from predprey.simulation import Attractor


class Birth(NamedTuple):
    """What a bifurcation gives birth to, as in "there is a / stable 2-cycle / above"."""

    there_is: str
    what: str
    side: str


def interval(name: str, lo: float, hi: float) -> str:
    """A range in words."""
    return f"{maths(name)} from {numbers(lo, 10)} to {numbers(hi, 10)}"


def has_derivative(point: FixedPoint) -> bool:
    """Whether the map has a Jacobian at a fixed point."""
    return not np.isnan(point.multipliers).any()


def point_type(point: FixedPoint) -> str:
    """A fixed point's type, or that it has no derivative."""
    return point.type if has_derivative(point) else "no derivative"


def kind_name(kind: str) -> str:
    """The name of a kind of bifurcation."""
    return {"neimark-sacker": "Neimark-Sacker", "branch-point": "branch point"}.get(kind, kind)


def multipliers(values: np.ndarray) -> str:
    """The multipliers, with a conjugate pair written once."""
    if not np.isfinite(values).all():
        return "undefined"

    def with_conjugate(z: complex) -> str:
        text = plain(numbers(z))
        return f"±{text}" if z.imag and not z.real else text.replace("+ ", "± ")

    return maths(", ".join(with_conjugate(z) for z in tidy(values, np.abs(values)) if z.imag >= 0))


def fate_name(fate: Attractor) -> str:
    """An attractor in words."""
    gone = listed([maths(name) for name in fate.extinct])
    return fate.label + (f", {gone} extinct" if gone else "")


def at_values(values: Mapping[str, float]) -> str:
    """Words such as " at r = 2", to follow others, or nothing if there are no values."""
    return "".join(f" at {equal(name, value)}" for name, value in values.items())


def point_name(location: str | None, *, definite: bool = True) -> str:
    """A fixed point in words, as in "the interior fixed point"."""
    article = "the" if definite else {"interior": "an", "trivial": "the"}.get(location or "", "a")
    return f"{article} {location} fixed point" if location else f"{article} fixed point"


def kind_noun(kind: str) -> str:
    """A kind of bifurcation as a noun: "flip bifurcation", but "branch point"."""
    return kind_name(kind) if kind == "branch-point" else f"{kind_name(kind)} bifurcation"


def event_name(b: Bifurcation) -> str:
    """A bifurcation in words, as in "supercritical flip bifurcation"."""
    noun = f"{b.form} bifurcation" if b.form else kind_noun(b.kind)
    return f"{b.criticality or ''} {noun}".strip()


def birth(b: Bifurcation) -> Birth | None:
    """What is born at a fold, a flip or a Neimark-Sacker point, if the normal form decides it."""
    if b.reason or b.form or b.coefficient is None or b.transversality is None:
        return None
    side = "above" if b.coefficient * b.transversality < 0 else "below"
    if b.kind == "fold":
        return Birth("there are", "two fixed points", side)
    born = "2-cycle" if b.kind == "flip" else "invariant curve"
    if b.criticality == "supercritical" and b.others_stable:
        return Birth("there is a", f"stable {born}", side)
    return Birth("there is an", f"unstable {born}", side)
