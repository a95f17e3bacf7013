"""Orbit diagrams: the states that a map visits in the long run, along one parameter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._checks import check_memory, parameter_axis, whole
from predprey.simulation._long_run.recording import record
from predprey.simulation._results import States, describe_axis
from predprey.simulation.state_space import Mask, roles

#: The share of the way to the model's start that a followed state is moved: far more than
#: rounding, and too little to leave a basin.
_DISTURBANCE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class OrbitDiagram(States):
    """The long-run states at each value of a parameter. It is indexed as :class:`Orbits` is.

    Attributes
    ----------
    states : array
        ``states[k, t]`` is kept state t at ``values[k]``. The whole row of an orbit that escaped
        is NaN, since none of it lies on an attractor.
    variables : tuple of str
        The names along the last axis.
    parameter : str
        The name of the parameter, as the model spells it.
    values : array
        Its values.
    escaped : array of bool
        Whether each orbit has escaped.
    """

    parameter: str
    values: Array
    escaped: Mask

    _lead = "An orbit diagram with"

    def _summary(self) -> str:
        axis = describe_axis(self.parameter, self.values)
        return (
            f"{self.states.shape[1]} states at each of {axis}; {self.escaped.sum()} orbits escape"
        )


def orbit_diagram(
    model: Model,
    name: str,
    values: ArrayLike,
    transient: int = 5000,
    keep: int = 500,
    *,
    follow: bool = False,
    threads: int | None = None,
) -> OrbitDiagram:
    """The states that follow a transient, at each value of one parameter.

    Papers often call this a bifurcation diagram, but it shows attractors only. Where several
    coexist, it shows the one that holds the start in its basin. Near a bifurcation convergence is
    slow, and a branch looks thick unless the transient is long. An orbit that lands on an unstable
    fixed point or cycle is nudged, as in :func:`attractor`.

    Parameters
    ----------
    model : Model
        The map. For a forced model this is the diagram of its map over one period, so both counts
        are in periods.
    name : str
        The parameter.
    values : array_like
        Its values.
    transient, keep : int
        The steps that are dropped, and the states that are kept after them.
    follow : bool
        Whether each orbit leaves from where the one before it ended, and not from the model's
        start. The diagram then stays on an attractor until that is lost, so running the values
        both ways shows hysteresis. The state is moved a millionth of the way to the model's start,
        which lets it leave a point that has become unstable and lets a lost species invade. After
        an escape the start is used again.
    threads : int, optional
        By default ``PREDPREY_THREADS``, or one for each core. The result does not depend on it.

    Returns
    -------
    OrbitDiagram
        A result above 4 GiB is refused.

    References
    ----------
    ChaosTools.jl, the documentation of ``orbitdiagram``, which also has both kinds of start.

    Examples
    --------
    >>> fold = Model.loads('map.x = "x + (a + x - x^3)/4"\\nparameters.a = 0\\nstart.x = -1')
    >>> orbit_diagram(fold, "a", [0, 1, 0], follow=True)["x"][:, -1].round(3)
    array([-1.   ,  1.325,  1.   ])
    """
    name, values = parameter_axis(model, name, values)
    transient, keep = whole("transient", transient), whole("keep", keep, least=1)
    size = values.nbytes * keep * model.dimension
    check_memory(size, "the orbit diagram", "use fewer values or keep fewer steps")

    def run(varied: dict[str, Array]) -> Array:
        first = (transient + 1) * model.period
        return record(model, varied, first, keep, threads, nudge=True, every=model.period)[0]

    if follow:
        states, start = np.empty((len(values), keep, model.dimension)), model.start
        share = np.where(roles(model).clock, 1.0, _DISTURBANCE)
        for k in range(len(values)):
            starts = dict(zip(model.variables, start[:, None], strict=True))
            states[k] = run({name: values[k : k + 1], **starts})[0]
            start = (1 - share) * states[k, -1] + share * model.start
            start = model.start if np.isnan(start).any() else start
    else:
        states = run({name: values})
    escaped = np.isnan(states[:, -1, 0])
    states[np.flatnonzero(escaped & ~np.isnan(states[:, 0, 0]))] = np.nan
    return OrbitDiagram(states, model.variables, name, values, escaped)
