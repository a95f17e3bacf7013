"""Lyapunov exponents: the mean logarithmic growth of small displacements, per step.

In this folder λ is an exponent, and not a multiplier. ``Lanes`` is a batch of orbits that compiled
code steps side by side, each with its tangent vector or its Jacobian if that is asked for.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._checks import check_memory, parameter_axis, whole
from predprey.simulation._kernels.tiles import in_tiles
from predprey.simulation._long_run.measurement import measure
from predprey.simulation._results import Result, describe_axis
from predprey.simulation.state_space import Mask


@dataclass(frozen=True, eq=False, repr=False)
class LyapunovSpectrum(Result):
    """All the exponents of one orbit. It can be indexed, unpacked or passed to numpy like them.

    Attributes
    ----------
    exponents : array
        Largest first, but with the zero of a clock such as ``n + 1`` last.
    escaped : bool
        Whether the orbit escaped, so that they are NaN.
    unstable : bool
        Whether it stays at an unstable fixed point or cycle, so that they are not those of an
        attractor.
    """

    exponents: Array
    escaped: bool
    unstable: bool = False

    _lead = "Lyapunov exponents"

    @property
    def largest(self) -> float:
        """The largest exponent."""
        return float(self.exponents[0])

    def __len__(self) -> int:
        return len(self.exponents)

    def __getitem__(self, index: int) -> float:
        return self.exponents[index]

    def _summary(self) -> str:
        if self.escaped:
            return "undefined, as the orbit escapes"
        where = ", at an unstable fixed point or cycle" if self.unstable else ""
        return markup.number(self.exponents, 4) + where


@dataclass(frozen=True, eq=False, repr=False)
class LyapunovSweep(Result):
    """The leading exponents at each value of a parameter.

    Attributes
    ----------
    parameter : str
        Its name, as the model spells it.
    values : array
        Its values.
    exponents : array
        ``exponents[k]`` are those at ``values[k]``, largest first.
    escaped, unstable : array of bool
        As in :class:`LyapunovSpectrum`, for each value.
    """

    parameter: str
    values: Array
    exponents: Array
    escaped: Mask
    unstable: Mask | None = None

    _lead = "Lyapunov exponents at"

    @property
    def largest(self) -> Array:
        """The largest exponent at each value."""
        return self.exponents[:, 0]

    def _summary(self) -> str:
        text = describe_axis(self.parameter, self.values)
        if not np.isnan(self.largest).all():
            top = np.nanargmax(self.largest)
            text += f", at most {markup.number(self.largest[top], 4)}"
            text += f" (at {markup.number(self.values[top])})"
        if self.unstable is not None and self.unstable.any():
            text += f"; {self.unstable.sum()} orbits stay at an unstable fixed point or cycle"
        return f"{text}; {self.escaped.sum()} orbits escape"


def lyapunov_spectrum(
    model: Model, transient: int = 1000, steps: int = 10_000, start: ArrayLike | None = None
) -> LyapunovSpectrum:
    """λ_i = mean of ln R_ii along the orbit, where DF(x) Q = Q' R at each step.

    This is the QR method. Q is orthogonal, R is upper triangular, and Q' is the next step's Q.
    During the transient, the columns of Q turn towards the directions of fastest growth. The
    Jacobian is exact, and the exponents sum to the mean of ln abs(det DF). Their error falls like
    1/steps on a regular orbit, and like 1/√steps on a chaotic one.

    A variable with deep troughs is measured by its relative change, as if the map were written
    in its logarithm. An orbit that underflows or lands on an unstable cycle is repeated as in
    :func:`attractor`.

    Parameters
    ----------
    model : Model
        The map. The exponents of a forced model are per step, and its two counts of steps are
        raised to at least 100 whole periods.
    transient : int
        The steps before the mean begins. ``attractor(model).transient`` is a number after which
        the orbit has settled.
    steps : int
        The steps that the mean covers, whether or not the orbit has settled.
    start : array_like, optional
        The first state. By default it is the model's.

    Returns
    -------
    LyapunovSpectrum
        A direction that the Jacobian annihilates has the exponent minus infinity, though rounding
        may leave it at the largest plus ln(1e-16), which is about 36 less. Where the Jacobian is
        undefined on the orbit, as that of a square root is at zero, the exponents are NaN and
        ``escaped`` is False.

    References
    ----------
    ChaosTools.jl, the documentation of ``lyapunovspectrum``, which credits the method to Benettin
    and others (1980).

    Examples
    --------
    >>> linear = Model.loads('map = {x = "x/2 + y", y = "y/4"}\\nstart = {x = 1, y = 1}')
    >>> np.exp(lyapunov_spectrum(linear, transient=100, steps=1000).exponents).round(9)
    array([0.5 , 0.25])
    """
    transient, steps = whole("transient", transient), whole("steps", steps, least=1)
    exponents, escaped, unstable = measure(model.with_start(start), {}, transient, steps, qr=True)
    return LyapunovSpectrum(exponents[0], bool(escaped[0]), bool(unstable[0]))


def lyapunov_sweep(
    model: Model,
    name: str,
    values: ArrayLike,
    transient: int = 1000,
    steps: int = 5000,
    count: int = 1,
    *,
    threads: int | None = None,
) -> LyapunovSweep:
    """λ = ln(‖v(n)‖ / ‖v(0)‖) / n, where v(t + 1) = DF(x(t)) v(t), at each value of a parameter.

    Almost any vector v turns towards the fastest growth, so this is the largest exponent. It is
    rescaled by a power of two at every step, and can neither overflow nor underflow. The caveats
    of :func:`lyapunov_spectrum` hold here too.

    Parameters
    ----------
    model : Model
        The map. Every orbit leaves from its start.
    name : str
        The parameter.
    values : array_like
        Its values.
    transient, steps : int
        The steps before the mean begins, and those that it covers.
    count : int
        How many exponents to give. More than one takes the QR method, which is far slower.
    threads : int, optional
        By default ``PREDPREY_THREADS``, or one for each core. The result does not depend on it.

    Returns
    -------
    LyapunovSweep
        The ``count`` largest exponents at each value.

    References
    ----------
    ChaosTools.jl, the documentation of ``lyapunovspectrum``, here with one deviation vector.

    Examples
    --------
    >>> logistic = Model.loads('map.x = "r*x*(1 - x)"\\nparameters.r = 3\\nstart.x = 0.2')
    >>> lyapunov_sweep(logistic, "r", [2.5, 4], transient=1000, steps=20_000).largest.round(2)
    array([-0.69,  0.69])
    """
    name, values = parameter_axis(model, name, values)
    transient, steps = whole("transient", transient), whole("steps", steps, least=1)
    count = whole("count", count, least=1, most=model.dimension)
    check_memory(values.nbytes * count, "the exponents", "use fewer values")
    exponents = np.empty((len(values), count))
    escaped, unstable = np.empty((2, len(values)), dtype=bool)

    def run(tile: slice) -> None:
        found = measure(model, {name: values[tile]}, transient, steps, qr=count > 1)
        exponents[tile], escaped[tile], unstable[tile] = found[0][:, :count], *found[1:]

    in_tiles(run, len(values), threads=threads)
    return LyapunovSweep(name, values, exponents, escaped, unstable)
