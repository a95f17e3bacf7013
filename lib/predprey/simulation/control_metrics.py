"""How well a control works, measured by iteration: speed, effort, reach and tolerance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from predprey import markup
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._checks import check_memory, parameter_axis, positive, start_values, whole
from predprey.simulation._long_run.recording import record
from predprey.simulation._results import Result
from predprey.simulation.orbit_diagrams import orbit_diagram

#: The states that must lie together for an orbit to be at rest.
_AT_REST = 64


@dataclass(frozen=True, eq=False, repr=False)
class ControlMetrics(Result):
    """How fast a control brings each start to its target, and how hard it pushes.

    Attributes
    ----------
    steps, effort : array
        Those of each start. Both are NaN if it was not recovered.
    """

    steps: Array
    effort: Array

    _lead = "The control recovers"

    @property
    def recovered(self) -> NDArray[np.bool_]:
        """Whether each start was brought to the target."""
        return ~np.isnan(self.steps)

    @property
    def share(self) -> float:
        """The share of the starts that were recovered."""
        return float(self.recovered.mean())

    @property
    def median_steps(self) -> float:
        """The median over the recovered starts, or NaN if there are none."""
        return float(np.nanmedian(self.steps)) if self.share else np.nan

    @property
    def median_effort(self) -> float:
        """The median over the recovered starts, or NaN if there are none."""
        return float(np.nanmedian(self.effort)) if self.share else np.nan

    def _summary(self) -> str:
        text = f"{self.recovered.sum()} of {len(self.steps)} starts"
        if not self.share:
            return text
        effort = markup.number(self.median_effort, 3)
        return f"{text}, with medians of {self.median_steps:g} steps and an effort of {effort}"


def measure_control(
    controlled: Model,
    model: Model,
    target: ArrayLike,
    starts: ArrayLike | None = None,
    steps: int = 2000,
    radius: float = 1e-6,
) -> ControlMetrics:
    """Steps and effort that the ``controlled`` map G takes to bring each start to ``target``.

    An orbit arrives at the step T from which it stays within ``radius`` of the target. It is
    *recovered* if T is at most half of ``steps``, so that passing by does not count. With F the
    uncontrolled ``model`` and the Euclidean norm ::

        effort = sum over t < T of |G(x(t)) - F(x(t))|

    This is the total push given to the state, so it compares controls that act on a parameter
    with those that act on the state. Distances mix the variables, which should have like scales.

    Parameters
    ----------
    controlled, model : Model
        G and F, with the same variables. For a forced model, a step is here one whole period.
    target : array_like
        The state that the control aims at.
    starts : array_like, optional
        A row for each orbit. By default it is the start of ``controlled``.
    steps : int
        The length of each orbit.
    radius : float
        The distance that counts as having arrived.

    Returns
    -------
    ControlMetrics
        T and the effort for each start, with their medians.

    References
    ----------
    "Dynamics, bifurcation, and chaos control in a fractional-order discrete multi-team
    predator-prey model", AIMS Press, 2026, section 7.3 and table 1, which compare controls by speed
    and effort in words. The formulas are our own.

    Examples
    --------
    >>> doubling = Model.loads('map.x = "r*x"\\nparameters.r = 2\\nstart.x = 1')
    >>> result = measure_control(doubling.with_parameters(r=0.5), doubling, [0], radius=0.2)
    >>> result.median_steps, result.median_effort
    (3.0, 2.625)
    """
    if controlled.variables != model.variables:
        raise InputError(
            "the controlled and the uncontrolled model need the same variables; "
            f"got {controlled.variables} and {model.variables}"
        )
    goal, steps = model.state(target), whole("steps", steps, least=2)
    radius = positive("radius", radius)
    varied = start_values(controlled, [controlled.start] if starts is None else starts)
    size = sum(values.nbytes for values in varied.values()) * (steps + 1)
    check_memory(size, "the orbits", "use fewer steps or starts")
    states = record(controlled, varied, 0, steps + 1, None, every=controlled.period)[0]
    with np.errstate(all="ignore"):
        near = np.linalg.norm(states - goal, axis=-1) <= radius
    final_stay = np.logical_and.accumulate(near[:, ::-1], axis=1).sum(axis=1)
    arrival = steps + 1 - final_stay
    recovered = arrival <= steps // 2
    start, time = np.nonzero(recovered[:, None] & (np.arange(steps) < arrival[:, None]))
    push = states[start, time + 1] - model.step(states[start, time].T).T
    effort = np.bincount(start, np.linalg.norm(push, axis=-1), minlength=len(states))
    return ControlMetrics(np.where(recovered, arrival, np.nan), np.where(recovered, effort, np.nan))


def parameter_tolerance(
    controlled: Model,
    name: str,
    values: ArrayLike,
    target: ArrayLike,
    drift: float,
    steps: int = 2000,
    radius: float = 1e-6,
) -> tuple[float, float] | None:
    """The lowest and highest true value of the parameter ``name`` that a fixed control copes with.

    The control keeps its gains while the parameter takes each of ``values``. A wrong parameter
    moves the fixed point, so the control *copes* if the orbit from the model's start comes to
    rest within ``drift`` of the ``target``. At rest means that the 64 states after ``steps`` steps
    lie within ``radius`` of the last.

    Parameters
    ----------
    controlled : Model
        The map under control. Do not start it on the target itself, where an orbit stays even if
        that is unstable.
    name : str
        The parameter.
    values : array_like
        The true values to try.
    target : array_like
        The state that the control aims at.
    drift, radius : float
        The two distances above.
    steps : int
        The steps allowed for coming to rest.

    Returns
    -------
    tuple of float, or None
        The ends of the unbroken run of such values round the model's own, or None if the control
        fails even there. It is no finer than ``values`` and no wider.

    References
    ----------
    "Dynamics, bifurcation, and chaos control in a fractional-order discrete multi-team
    predator-prey model", AIMS Press, 2026, section 7.3 and table 1, which compare controls by
    robustness in words. The measure is our own.

    Examples
    --------
    >>> linear = Model.loads('map.x = "r*x"\\nparameters.r = 0.5\\nstart.x = 1')
    >>> parameter_tolerance(linear, "r", [-1.1, -0.9, 0, 0.9, 1.1], [0], drift=0.1)
    (-0.9, 0.9)
    """
    name, values = parameter_axis(controlled, name, values)
    goal, own = controlled.state(target), controlled.parameters[name]
    drift, radius = positive("drift", drift), positive("radius", radius)
    grid = np.union1d(values, [own])
    states = orbit_diagram(controlled, name, grid, whole("steps", steps), keep=_AT_REST).states
    with np.errstate(all="ignore"):
        at_rest = np.linalg.norm(states - states[:, -1:], axis=-1).max(axis=1) <= radius
        fails = ~(at_rest & (np.linalg.norm(states[:, -1] - goal, axis=-1) <= drift))
    if fails[grid == own].any():
        return None
    below = grid[fails & (grid < own)].max(initial=-np.inf)
    above = grid[fails & (grid > own)].min(initial=np.inf)
    run = grid[(below < grid) & (grid < above)]
    return float(run[0]), float(run[-1])
