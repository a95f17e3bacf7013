"""Basins of attraction over a plane of two starting coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from predprey import markup
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._planes import storage
from predprey.simulation._planes.grid import Plane, Side, layout, make_plane, scan
from predprey.simulation._planes.proximity import sort_orbits
from predprey.simulation._planes.storage import FIELDS
from predprey.simulation.attractors import Attractor, from_codes, to_codes
from predprey.simulation.tolerances import MAX_PERIOD

#: The most attractors that a ``repr`` names.
_NAMED = 3


@dataclass(frozen=True, eq=False, repr=False)
class Basins(Plane):
    """The orbit from the cell ``[y, x]`` of a plane of starts ends on ``attractors[index[y, x]]``.

    Attributes
    ----------
    index : array of int
        -1 where the start is undecided, so test for that before using it.
    attractors : tuple of Attractor
        Escape counts as one.
    states : array
        ``states[k]`` is a stretch of orbit on attractor k.
    model : Model
        The map.
    x_name, y_name : str
        The names along the two axes, as the model spells them.
    x, y : array
        Their values.
    transient, steps, max_period : int
        The settings of :func:`attractor`.
    """

    index: NDArray[np.int16]
    attractors: tuple[Attractor, ...]
    states: Array

    @property
    def shares(self) -> Array:
        """The share of the cells in each attractor's basin."""
        counts = np.bincount(self.index[self.index >= 0], minlength=len(self.attractors))
        return counts / self.index.size

    def at(self, x: float, y: float) -> Attractor | None:
        """The attractor of the cell nearest to a point.

        Parameters
        ----------
        x, y : float
            The two coordinates of a start.

        Returns
        -------
        Attractor or None
            None if that cell is undecided.
        """
        position = self.index[self.cell(x, y)]
        return None if position < 0 else self.attractors[position]

    def save(self, path: str | Path) -> None:
        """Write the basins, with the model and the settings, whole or not at all.

        Parameters
        ----------
        path : str or Path
            The file, which is in numpy's ``.npz`` format.
        """
        codes = [to_codes(self.model, one) for one in self.attractors]
        records = np.array(codes, layout(self.model)[list(FIELDS)])
        arrays = {name: records[name] for name in FIELDS}
        storage.save(path, "basins", self, {"index": self.index, "states": self.states, **arrays})

    @classmethod
    def load(cls, path: str | Path) -> Basins:
        """Read what :meth:`save` wrote, in this or any earlier release.

        Parameters
        ----------
        path : str or Path
            The file. If it is missing or damaged, :class:`InputError` is raised.

        Returns
        -------
        Basins
            With the model and the settings.
        """
        with storage.opened(path, "basins") as (plane, arrays):
            count, length, _ = arrays["states"].shape
            rows = zip(*storage.attractor_fields(arrays, plane, (count,)).values(), strict=True)
            return cls(
                **vars(plane),
                index=storage.member(arrays, "index", "i2", plane.shape, range(-1, count)),
                attractors=tuple(from_codes(plane.model, *row) for row in rows),
                states=storage.member(
                    arrays, "states", "f8", (count, length, plane.model.dimension)
                ),
            )

    def _summary(self) -> str:
        pairs = zip(self.attractors, self.shares, strict=True)
        each = [f"{one} {share:.1%}" for one, share in pairs]
        each[_NAMED:] = [f"{len(each) - _NAMED} more"] if len(each) > _NAMED else []
        each += [f"undecided {(self.index < 0).mean():.1%}"] if (self.index < 0).any() else []
        return f"{len(self.x)} by {len(self.y)} starts; {'; '.join(each)}"

    def _repr_markdown_(self) -> str:
        rows: list[tuple[object, ...]] = [
            (markup.escape(str(one)), None if np.isnan(on).any() else on[-1], f"{share:.1%}")
            for one, on, share in zip(self.attractors, self.states, self.shares, strict=True)
        ]
        if (self.index < 0).any():
            rows.append(("undecided", None, f"{(self.index < 0).mean():.1%}"))
        return markup.table(["attractor", "a state on it", "share of the starts"], rows)


def basins(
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
) -> Basins:
    """Which attractor each start leads to, over a grid of two of its coordinates.

    Each orbit is classified as by :func:`attractor`. Orbits of one class are then told apart by
    where they end: two belong together if one ends on the continuation of the other, to within
    1% of each variable's scale. Attractors closer than that are merged. A start is undecided if
    its class changes on a longer run, as after transient chaos, or if 200 continued orbits have
    not reached it, as when a map has a continuum of invariant curves.

    Parameters
    ----------
    model : Model
        The map. Any other coordinate is that of its start.
    x, y : tuple
        Each is a variable's name and its values.
    transient, steps : int
        The steps that are dropped, and those that are judged after them.
    max_period, threads, client, progress
        As in :func:`chart`.

    Returns
    -------
    Basins
        The attractors, and the one that each start leads to.

    References
    ----------
    ChaosTools.jl, the documentation of ``AttractorsViaProximity``, where the attractors are given
    and not found.

    Examples
    --------
    >>> wells = Model.loads('map = {x = "1.5*x - x^3/2", y = "y/2"}\\nstart = {x = 1, y = 1}')
    >>> result = basins(wells, ("x", [-0.5, -0.2, 0.4, 9]), ("y", [1, 2]))
    >>> result.states[result.index[0], -1, 0].round(9)
    array([-1., -1.,  1., nan])
    """
    plane = make_plane(model, x, y, model.variable_name, transient, steps, max_period)
    cells = scan(plane, ("kind", "period", "extinct", "state"), threads, client, progress)
    index, attractors, states = sort_orbits(plane, cells)
    return Basins(**vars(plane), index=index, attractors=attractors, states=states)
