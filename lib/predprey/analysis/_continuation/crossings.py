"""Where the multipliers along a curve of fixed points or of cycles may meet the unit circle."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from predprey.analysis._continuation.curve import Curve
from predprey.analysis._continuation.zeros import Scan, scan
from predprey.analysis._solvers.system import nudged
from predprey.analysis.multipliers import Complex, crossing_tests
from predprey.analysis.tolerances import OUTLYING, UNRESOLVED
from predprey.model.numeric import Array

#: Gives the multipliers minus 1 at a point of a curve.
Shifts = Callable[[Array], Complex]
# The usual size is a median over this many points. Only its order of magnitude matters.
_PROBES = 4


def scan_multipliers(curve: Curve, shifts: Shifts, *, only_clear: bool = False) -> Scan:
    """The :func:`scan` of the :func:`crossing_tests` along the reliable part of a curve."""
    curve = reliable(curve, shifts)
    # The usual size of the shifts sets the noise level at a point where they all vanish.
    sizes = np.nan_to_num([np.abs(shifts(u)).max() for u in curve.some_points(_PROBES)])
    usual = min(1.0, float(np.median(sizes)))
    return scan(curve, lambda u: crossing_tests(shifts(u), usual), only_clear=only_clear)


def reliable(curve: Curve, shifts: Shifts) -> Curve:
    """The curve, less any outlying end on which rounding swamps the multipliers.

    On the way to infinity large terms cancel. The loss is measured by changing the last digits
    of the point.
    """
    points = curve.points
    usual = np.flatnonzero(curve.within(points, OUTLYING))
    if not len(usual):
        return curve

    def swamped(i: int) -> bool:
        moduli, others = (np.sort(np.abs(1 + shifts(u))) for u in (points[i], nudged(points[i])))
        with np.errstate(all="ignore"):
            return bool(np.any(np.abs(moduli - others) > UNRESOLVED * (1 + moduli)))

    before = next(filter(swamped, reversed(range(usual[0]))), -1)
    after = next(filter(swamped, range(usual[-1] + 1, len(points))), len(points))
    return replace(curve, points=points[before + 1 : after])
