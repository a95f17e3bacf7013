"""Points of a flip or Neimark-Sacker curve where a second condition holds.

Each is a zero of a test function along the curve. The tests are those of the other multipliers, the
distance of the angle from each resonance, and the normal-form coefficient.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from predprey import markup
from predprey.analysis._continuation.bifurcation_equations import BifurcationEquations
from predprey.analysis._results import ShortRepr
from predprey.analysis.multipliers import (
    Complex,
    by_modulus,
)
from predprey.analysis.normal_forms import FlipNS, flip_ns_coefficients
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array


@dataclass(frozen=True, eq=False, repr=False)
class CodimensionTwo(ShortRepr):
    """A fixed point that meets two bifurcation conditions at once.

    The ``kind`` is one of these:

    - "1:1" or "1:2": a double multiplier 1 or −1, where a Neimark-Sacker curve ends. A double
      −1 with two eigenvectors is a "double flip" instead.
    - "1:3", "1:4", and in general "p:q": the multipliers are exp(±2πi p/q).
    - "generalised flip" or "Chenciner": the flip or Neimark-Sacker coefficient is zero.
    - "fold-flip" or "fold-NS": a further multiplier is 1, at a fold or at a branch point.
    - "flip-NS" or "double NS": a further pair is on the unit circle.

    The nondegeneracy conditions of these bifurcations are not checked.

    Attributes
    ----------
    parameters, values
        The names of the two parameters, and their values at the point.
    state, multipliers : array
        As in :class:`FixedPoint`.
    model : Model
        The map with both parameters at these values.
    normal_form : FlipNS or None
        The coefficients of a flip-NS point.
    """

    kind: str
    parameters: tuple[str, str]
    values: Array
    state: Array
    multipliers: Complex
    model: Model
    normal_form: FlipNS | None

    def _repr_markdown_(self) -> str:
        header = ["kind", *map(markup.escape, self.parameters), "state", "multipliers"]
        return markup.table(header, [[self.kind, *self.values, self.state, self.multipliers]])

    def _summary(self) -> str:
        return f"{self.kind} at ({', '.join(self.parameters)}) = {markup.number(self.values)}"


def describe(equations: BifurcationEquations, u: Array, kind: str) -> CodimensionTwo:
    """The record of a special point."""
    n, model, form = equations.n, equations.at(u), None
    if kind == "flip-NS":
        with suppress(InputError):
            form = flip_ns_coefficients(model, u[:n])
    multipliers = by_modulus(np.concatenate(equations.shifts(u)))
    return CodimensionTwo(kind, equations.names, u[n : n + 2], u[:n], multipliers, model, form)
