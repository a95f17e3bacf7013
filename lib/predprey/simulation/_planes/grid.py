"""A grid of orbits over two parameters or two starting coordinates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation._checks import axis, check_memory
from predprey.simulation._kernels.tiles import in_tiles
from predprey.simulation._long_run.classification import classify, run_settings
from predprey.simulation._results import Result

#: A name, and the values that it takes along one side of a plane.
Side = tuple[str, ArrayLike]
Cells = dict[str, Any]  # arrays by name


@dataclass(frozen=True, eq=False, repr=False)
class Plane(Result):
    """The model and settings of a chart or of basins. Arrays over it are indexed ``[y, x]``."""

    model: Model
    x_name: str
    x: Array
    y_name: str
    y: Array
    transient: int
    steps: int
    max_period: int

    @property
    def shape(self) -> tuple[int, int]:
        """``(len(y), len(x))``."""
        return len(self.y), len(self.x)

    def cell(self, x: float, y: float) -> tuple[int, int]:
        """The cell nearest to a point.

        Parameters
        ----------
        x, y : float
            The point.

        Returns
        -------
        tuple of int
            Its row and column.
        """
        return int(np.abs(self.y - y).argmin()), int(np.abs(self.x - x).argmin())


def make_plane(model: Model, x: Side, y: Side, spelled: Callable[[str], str], *run: int) -> Plane:
    """A plane from a caller's arguments, each one checked. ``spelled`` gives the model's names."""
    run = run_settings(model, *run)
    for side in (x, y):
        if not (isinstance(side, tuple | list) and len(side) == 2 and isinstance(side[0], str)):
            raise InputError('each axis must be a name and its values, such as ("h", [1, 2, 3])')
    across, up = spelled(x[0]), spelled(y[0])
    if across == up:
        raise InputError(f"the two axes must differ; both are {across!r}")
    return Plane(model, across, axis(*x), up, axis(*y), *run)


def coordinates(plane: Plane, cells: ArrayLike) -> dict[str, Any]:
    """The values of the two names at cells that are numbered row by row."""
    rows, columns = np.divmod(cells, len(plane.x))
    return {plane.x_name: plane.x[columns], plane.y_name: plane.y[rows]}


def layout(model: Model) -> np.dtype[Any]:
    """How each field of an attractor is held, in memory and on disk."""
    each = (model.dimension,)
    numbers = [("kind", "i1"), ("period", "i2"), ("exponent", "f8")]
    return np.dtype([*numbers, ("extinct", "?", each), ("state", "f8", each)])


def scan(
    plane: Plane, fields: tuple[str, ...], threads: int | None, client: Any, progress: bool | None
) -> Cells:
    """Classify every cell, keeping the named ``fields`` of its attractor as arrays ``[y, x]``."""
    types, count = layout(plane.model), len(plane.x) * len(plane.y)
    size = count * sum(types[name].itemsize for name in fields)
    check_memory(size, f"a plane of {len(plane.x)} by {len(plane.y)} cells", "use fewer values")
    cells = {name: np.empty(count, types[name]) for name in fields}

    def store(tile: slice, part: Cells) -> None:
        for name, values in part.items():
            cells[name][tile] = values

    task = partial(_classify_cells, plane, fields)
    in_tiles(task, count, store, threads=threads, client=client, progress=progress)
    return {name: values.reshape(plane.shape + values.shape[1:]) for name, values in cells.items()}


def _classify_cells(plane: Plane, fields: tuple[str, ...], tile: slice) -> Cells:
    varied = coordinates(plane, np.arange(tile.start, tile.stop))
    found = classify(plane.model, varied, plane.transient, plane.steps, plane.max_period)
    return {name: getattr(found, name) for name in fields}
