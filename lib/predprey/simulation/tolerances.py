"""The thresholds by which a finite run is judged, each with its reason.

Each is a ratio between two sizes of one variable, so no verdict depends on the units. Thresholds
that serve one step of a method stand beside that step, in the private folders.
"""

import math

#: Two states are the same if no variable differs by more than this share of its size. Rounding
#: over a long cycle stays far below it, and the gap in a newly doubled cycle far above.
SAME_STATE = 1e-9
#: An orbit has reached a point that it misses by less than this share, as near a bifurcation.
REACHED = 1e-6
#: A variable has vanished at this share of what it was: a few thousand rounding errors of a sum
#: in which it once counted.
VANISHED = 1e-12
#: A variable has troughs if it both rises and falls by this factor. That alone could add
#: ln(1e6) / steps to a Lyapunov exponent, which is more than the ``exponent_error`` of a usual run.
TROUGH = 1e6
#: A variable that has grown by this factor, and is still growing, has escaped. No change of units
#: explains so much.
ESCAPE = 1e50
#: A state lies on an attractor if it is within this share of each variable's range. A closer
#: bound would need far more states to sample a curve or a chaotic set.
ON_ATTRACTOR = 0.01
#: Below this a float is about to underflow, and its size says nothing.
TINY = 1e-300

#: The longest period that is named unless more is asked for, and the longest ever sought. The
#: states kept for each orbit grow with it.
MAX_PERIOD, LONGEST_PERIOD = 64, 4096
#: The fewest steps that can be judged, and the fewest states compared in a search for a period.
FEWEST_STEPS = 32


def exponent_error(steps: int) -> float:
    """The largest Lyapunov exponent that a run of this length shows for an orbit without chaos.

    There a displacement grows at most by a bounded factor, taken to be e², times the steps.
    """
    return (2 + math.log(steps)) / steps
