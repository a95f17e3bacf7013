"""What an orbit settles on. One set of rules serves single orbits, sweeps, charts and basins."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from predprey import markup
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._long_run.classification import KINDS, REASONS, classify, run_settings
from predprey.simulation.state_space import full_turns, roles, wrapped
from predprey.simulation.tolerances import LONGEST_PERIOD, MAX_PERIOD, REACHED


@dataclass(frozen=True)
class Attractor:
    """What an orbit does in the long run.

    Attributes
    ----------
    kind : str
        "fixed point", "periodic", "quasi-periodic", "chaotic", "escaped" or "unsettled".
    period : int or None
        1 for a fixed point, and None if no period was found.
    exponent : float
        The largest Lyapunov exponent.
    extinct : tuple of str
        The variables that tend to zero.
    reason : str
        Why the orbit is unsettled, if it is.
    transient : int
        The steps before the run that was judged.
    state : array or None
        Where that run ended, or the fixed point that it tends to. Charts and basins do not keep
        this, ``reason`` or ``transient``.
    """

    kind: str
    period: int | None
    exponent: float
    extinct: tuple[str, ...]
    reason: str = field(default="", repr=False, compare=False)
    transient: int = field(default=0, repr=False, compare=False)
    state: Array | None = field(default=None, repr=False, compare=False)

    @property
    def label(self) -> str:
        """The kind, with "period 4" or "long period" in place of "periodic"."""
        if self.kind != "periodic":
            return self.kind
        return f"period {self.period}" if self.period else "long period"

    def __str__(self) -> str:
        return self.label + (f", {' and '.join(self.extinct)} extinct" if self.extinct else "")

    def _repr_markdown_(self) -> str:
        exponent = f" (largest exponent {markup.number(self.exponent, 3)})"
        text = markup.escape(str(self)) + ("" if np.isnan(self.exponent) else exponent)
        return f"{text}: {self.reason}" if self.reason else text


def attractor(
    model: Model,
    transient: int = 5000,
    steps: int = 20_000,
    start: ArrayLike | None = None,
    *,
    max_period: int | None = None,
) -> Attractor:
    """Name what an orbit settles on, from its period and its largest Lyapunov exponent λ.

    The first rule that applies decides. Here ε = (2 + ln steps) / steps is the most that a run of
    this length shows for a regular orbit.

    1. *escaped*: a state is not finite, or a variable has grown by 1e50 and is still growing.
    2. *fixed point* or *period k*: by the rules of :func:`detect_period`, if λ ≤ ε. If λ > -ε, or a
       fixed point has not quite been reached, the point or cycle is located by Newton's method.
       It must have that least period. Its multipliers then give λ, which must be ≤ 0.
    3. *unsettled*: the orbit is at an unstable fixed point or cycle, its range or λ is still
       changing, or λ is undefined. ``reason`` says which.
    4. *chaotic* if λ > ε; *long period* if λ < -ε or the orbit soon returns exactly; and
       otherwise *quasi-periodic*.

    A variable is *extinct* if it has fallen by a factor of 1e12 or is closing in on zero. One that
    is only in a trough is not, nor is a population that holds a steady level, however low. No rule
    depends on the units of a variable.

    An orbit that is unsettled, or that settled during the run, is run on and measured again, for
    up to 25 times ``steps`` in all. One that underflows is repeated in arithmetic that cannot. One
    that lands on an unstable cycle is repeated with a nudge, of a few rounding errors, at each
    step. A variable that starts at zero is not nudged.

    A *clock* is a variable such as ``n + 1`` or ``mod(t + 1, 365)``. It does not escape, and its
    exponent of zero counts only if the orbit never repeats.

    These are judgements on a finite run. A long chaotic transient passes for chaos, and weaker
    chaos than ε for quasi-periodicity.

    Parameters
    ----------
    model : Model
        The map. For a forced model the period and λ count single steps, and the three settings
        below are raised until they can show a cycle of 16 periods of the forcing.
    transient, steps : int
        The steps that are dropped, and those that are judged after them.
    start : array_like, optional
        The first state. By default it is the model's.
    max_period : int, optional
        The longest period that is named. It must also fit eight times into the run. By default it
        is 64, or 4096 for a model with a clock.

    Returns
    -------
    Attractor
        Its ``label`` gives the verdict in words.

    See Also
    --------
    detect_period : The test for a period.
    lyapunov_sweep : The method for λ.

    References
    ----------
    "Bifurcation analysis and chaos control of a discrete-time fractional order predator-prey model
    with Holling type II functional response and harvesting", Chaos Theory and Applications 7(1),
    2025, https://doi.org/10.51537/chaos.1581247, "Numerical simulations", which reads chaos from
    the sign of the largest exponent. For the period, see :func:`detect_period`. The bound ε and the
    other rules are our own.

    Examples
    --------
    >>> logistic = Model.loads('map.x = "r*x*(1 - x)"\\nparameters.r = 3\\nstart.x = 0.2')
    >>> [attractor(logistic.with_parameters(r=r)).label for r in (2.9999, 3.5, 3.9, 4.1)]
    ['fixed point', 'period 4', 'chaotic', 'escaped']
    """
    model = model if start is None else model.with_start(start)
    return classified(model, {}, transient, steps, max_period)[0]


def outcome(
    model: Model, points: Mapping[str, ArrayLike | None] | None = None, transient: int = 5000
) -> str:
    """The :func:`attractor` in the words of a paper, which names its fixed points.

    Parameters
    ----------
    model : Model
        The map.
    points : dict, optional
        States by name. One that is None or not finite does not exist, and is passed over.
    transient : int
        The steps that are dropped.

    Returns
    -------
    str
        "converges to NAME" if the orbit reaches one of the points, or else the attractor's label.

    Examples
    --------
    >>> logistic = Model.loads('map.x = "r*x*(1 - x)"\\nparameters.r = 2\\nstart.x = 0.2')
    >>> [outcome(logistic.with_parameters(r=r), {"E": [1 - 1 / r]}) for r in (0.5, 2, 3.2)]
    ['fixed point', 'converges to E', 'period 2']
    """
    found = attractor(model, transient)
    if found.kind == "fixed point" and found.state is not None and points:
        turns = full_turns(model)
        scale = np.maximum(np.abs(np.where(model.start == 0, model.step(), model.start)), turns)
        for name, given in points.items():
            point = np.asarray(np.nan if given is None else given, dtype=float)
            if np.isfinite(point).all():
                miss = np.abs(wrapped(found.state - point, turns))
                gone = np.isin(model.variables, found.extinct) & (point == 0)
                if (gone | (miss <= REACHED * (np.abs(point) + scale))).all():
                    return f"converges to {name}"
    return found.label


def classified(
    model: Model, varied: Mapping[str, Array], transient: int, steps: int, max_period: int | None
) -> list[Attractor]:
    """The attractor of each orbit, where each ``varied`` parameter has a value for each."""
    longest = MAX_PERIOD if max_period is None else max_period
    columns = classify(model, varied, *run_settings(model, transient, steps, longest))
    found = [from_codes(model, *row) for row in zip(*columns, strict=True)]
    if max_period is None and roles(model.clocked).clock.any():
        for k, first in enumerate(found):
            if first.kind == "periodic" and first.period is None:  # such as 365, above the 64
                own = {name: values[k : k + 1] for name, values in varied.items()}
                found[k] = classified(model, own, first.transient, steps, LONGEST_PERIOD)[0]
    return found


def to_codes(model: Model, found: Attractor) -> tuple[int, int, float, list[bool]]:
    """The first four arguments of :func:`from_codes`, which are all that a file keeps."""
    extinct = [x in found.extinct for x in model.variables]
    return KINDS.index(found.kind), found.period or 0, found.exponent, extinct


def from_codes(
    model: Model,
    kind: Any,
    period: Any,
    exponent: Any,
    extinct: Any,
    reason: Any = 0,
    transient: Any = 0,
    state: Any = None,
) -> Attractor:
    """One entry of the arrays in which the attractors of many orbits are held."""
    typed = model.source.formulas if model.source else model.variables  # without delayed copies
    names = tuple(
        x for x, gone in zip(model.variables, extinct, strict=True) if gone and x in typed
    )
    details = REASONS[reason], int(transient), state
    return Attractor(KINDS[kind], int(period) or None, float(exponent), names, *details)
