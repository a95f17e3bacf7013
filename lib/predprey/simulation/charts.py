"""The attractor and the largest exponent over a plane of two parameters."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from predprey import markup
from predprey.errors import InputError, suggest
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._long_run.classification import KINDS
from predprey.simulation._planes import storage
from predprey.simulation._planes.grid import Plane, Side, make_plane, scan
from predprey.simulation._planes.storage import FIELDS
from predprey.simulation._results import describe_axis
from predprey.simulation.attractors import Attractor, from_codes
from predprey.simulation.state_space import Mask
from predprey.simulation.tolerances import MAX_PERIOD


@dataclass(frozen=True, eq=False, repr=False)
class Chart(Plane):
    """The attractor at each cell ``[y, x]`` of a plane of two parameters.

    Attributes
    ----------
    kind : array of int
        Codes for the kinds of :class:`Attractor`. Select one with :meth:`where`.
    period : array of int
        0 where there is none.
    exponent : array
        The largest Lyapunov exponent, and NaN where the orbit escaped.
    extinct : array of bool
        With a last axis over the model's variables.
    model : Model
        The map.
    x_name, y_name : str
        The names along the two axes, as the model spells them.
    x, y : array
        Their values.
    transient, steps, max_period : int
        The settings of :func:`attractor`.
    """

    kind: NDArray[np.int8]
    period: NDArray[np.int16]
    exponent: Array
    extinct: Mask

    _lead = "A chart over"

    @property
    def shares(self) -> dict[str, float]:
        """The share of the cells that each kind of attractor covers, if it covers any."""
        shares = {kind: float(self.where(kind).mean()) for kind in KINDS}
        return {kind: share for kind, share in shares.items() if share}

    def where(self, kind: str) -> Mask:
        """The cells of one kind.

        Parameters
        ----------
        kind : str
            A kind of :class:`Attractor`, or "extinct" for the loss of any species.

        Returns
        -------
        array of bool
            Indexed ``[y, x]``.
        """
        if kind == "extinct":
            return np.any(self.extinct, axis=2)
        if kind not in KINDS:
            raise InputError(f"unknown kind {kind!r}; {suggest(str(kind), (*KINDS, 'extinct'))}")
        return self.kind == KINDS.index(kind)

    def at(self, x: float, y: float) -> Attractor:
        """The attractor of the cell nearest to a point.

        Parameters
        ----------
        x, y : float
            Values of the two parameters.

        Returns
        -------
        Attractor
            Its kind, period, exponent and extinct variables.
        """
        return from_codes(self.model, *(getattr(self, name)[self.cell(x, y)] for name in FIELDS))

    def save(self, path: str | Path) -> None:
        """Write the chart, with the model and the settings, whole or not at all.

        Parameters
        ----------
        path : str or Path
            The file, which is in numpy's ``.npz`` format.
        """
        storage.save(path, "chart", self, {name: getattr(self, name) for name in FIELDS})

    @classmethod
    def load(cls, path: str | Path) -> Chart:
        """Read what :meth:`save` wrote, in this or any earlier release.

        Parameters
        ----------
        path : str or Path
            The file. If it is missing or damaged, :class:`InputError` is raised.

        Returns
        -------
        Chart
            With the model and the settings.
        """
        with storage.opened(path, "chart") as (plane, arrays):
            return cls(**vars(plane), **storage.attractor_fields(arrays, plane, plane.shape))

    def _summary(self) -> str:
        return f"{describe_axis(self.x_name, self.x)} and {describe_axis(self.y_name, self.y)}"

    def _repr_markdown_(self) -> str:
        rows = [(kind, f"{share:.1%}") for kind, share in self.shares.items()]
        return f"{super()._repr_markdown_()}\n\n{markup.table(['attractor', 'share'], rows)}"


def chart(
    model: Model,
    x: Side,
    y: Side,
    transient: int = 1000,
    steps: int = 5000,
    *,
    max_period: int = MAX_PERIOD,
    threads: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> Chart:
    """The :func:`attractor` reached from the model's start, for each pair of parameter values.

    Each cell is computed alone, so the result does not depend on how the cells are shared among
    threads or machines.

    Parameters
    ----------
    model : Model
        The map.
    x, y : tuple
        Each is a parameter's name and its values.
    transient, steps : int
        The steps that are dropped, and those that are judged after them.
    max_period : int
        The longest period that is named.
    threads : int, optional
        By default ``PREDPREY_THREADS``, or one for each core.
    client : distributed.Client, optional
        A Dask cluster to use in place of threads. It may gain or lose workers as it runs.
    progress : bool, optional
        Whether to show a bar. By default one is shown on a terminal only.

    Returns
    -------
    Chart
        It takes 11 bytes a cell and one more for each variable, up to a limit of 4 GiB.

    References
    ----------
    Singh, Gupta and Priyadarshi, "Unveiling multistability and chaos in a discretized predator-prey
    model incorporating harvesting and refuge", Chaos, Solitons and Fractals 203, 2026, for the use
    of such charts on a predator-prey map.

    Examples
    --------
    >>> henon = Model.loads('''
    ... map = {x = "1 + y - a*x^2", y = "b*x"}
    ... parameters = {a = 1.4, b = 0.3}
    ... start = {x = 0.1, y = 0.1}''')
    >>> result = chart(henon, ("a", [0.2, 1.0, 1.4, 2.0]), ("b", [0.2, 0.3]))
    >>> [result.at(a, 0.3).label for a in result.x]
    ['fixed point', 'period 4', 'chaotic', 'escaped']
    """
    plane = make_plane(model, x, y, model.parameter_name, transient, steps, max_period)
    return Chart(**vars(plane), **scan(plane, FIELDS, threads, client, progress))
