"""Measures the exponents of many orbits, and again where rounding may have decided them."""

from collections.abc import Mapping

import numpy as np

from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._long_run.forced import whole_periods
from predprey.simulation._long_run.growth import largest_exponents
from predprey.simulation._long_run.rounding import lost_to_underflow, on_repeller, slope_in_doubt
from predprey.simulation._long_run.spectra import spectra
from predprey.simulation.state_space import Mask
from predprey.simulation.tolerances import FEWEST_STEPS


def measure(
    model: Model, varied: Mapping[str, Array], transient: int, steps: int, qr: bool
) -> tuple[Array, Mask, Mask]:
    """The exponents of each orbit, and which orbits escape or stay at a repeller."""
    transient, steps = whole_periods(model, transient), whole_periods(model, steps)

    def run(lanes: Lanes) -> tuple[Array, Mask, Mask]:
        exponents = (spectra if qr else largest_exponents)(lanes, transient, steps)
        return exponents, lanes.escaped, on_repeller(lanes, exponents[:, 0], steps)

    lanes = Lanes(model, "orbit" if qr else "tangent", varied)
    exponents, escaped, unstable = run(lanes)
    # Where rounding may have decided the answer, repeat the orbit in wide numbers.
    nudged = unstable | (lost_to_underflow(lanes) & (steps >= FEWEST_STEPS))
    unresolved = np.isnan(exponents).any(axis=1) & ~escaped
    doubt = unresolved if qr else slope_in_doubt(lanes, exponents[:, 0])
    if (k := np.flatnonzero(nudged | doubt)).size:
        again = lanes.widened(k, nudged[k], "jacobian" if qr else "tangent")
        exponents[k], escaped[k], unstable[k] = run(again)
    return exponents[:, : model.dimension], escaped, unstable
