"""Charts and basins on disk: a numpy ``.npz`` archive that holds no pickle.

Its member ``header`` is JSON text with the format's name and version, the model as the text of a
model file, the settings and the names of the axes. Every other member is an array. A file of one
version opens in every later release.
"""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from predprey.errors import InputError
from predprey.model import Model
from predprey.model.clashes import without_clashes
from predprey.saving import replacing
from predprey.simulation._checks import check_memory
from predprey.simulation._long_run.classification import KINDS
from predprey.simulation._planes.grid import Cells, Plane, layout, make_plane

VERSION = 1
#: What is kept of each attractor.
FIELDS = ("kind", "period", "exponent", "extinct")
_SETTINGS = ("transient", "steps", "max_period")


def save(path: str | Path, form: str, plane: Plane, arrays: Cells) -> None:
    """Write the archive. An earlier file at ``path`` stays whole until the new one is."""
    header = {
        "format": f"predprey {form}",
        "version": VERSION,
        "model": plane.model.dumps(),
        "axes": [plane.x_name, plane.y_name],
        "settings": {name: getattr(plane, name) for name in _SETTINGS},
    }
    members: dict[str, Any] = {"header": json.dumps(header), "x": plane.x, "y": plane.y, **arrays}
    try:
        with replacing(Path(path)) as file:
            np.savez_compressed(file, **members)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def opened(path: str | Path, form: str) -> Iterator[tuple[Plane, Cells]]:
    """The plane and arrays of an archive. Any fault, in the block too, is an InputError."""
    try:
        arrays = _read(path)
        header = json.loads(str(arrays.pop("header")))
        if header["format"] != f"predprey {form}":
            raise InputError(f"its format is {header['format']!r}")
        if header["version"] > VERSION:
            raise InputError(f"it has format version {header['version']}; upgrade predprey")
        text, names = without_clashes(header["model"])
        model, axes = Model.loads(text), [names.get(name, name) for name in header["axes"]]
        x, y = zip(axes, (arrays.pop("x"), arrays.pop("y")), strict=True)
        spelled = model.parameter_name if form == "chart" else model.variable_name
        yield make_plane(model, x, y, spelled, *map(header["settings"].get, _SETTINGS)), arrays
    except (InputError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot load {form} from {path}: {cause}") from None
    except Exception as error:  # zipfile, zlib, json and numpy each raise several of their own
        raise InputError(
            f"cannot load {form} from {path}: the file is damaged or was not saved by predprey"
        ) from error


def attractor_fields(arrays: Cells, plane: Plane, shape: tuple[int, ...]) -> Cells:
    """The checked arrays that describe attractors, one attractor for each entry of ``shape``."""
    types = layout(plane.model)
    spans = {"kind": range(len(KINDS)), "period": range(plane.max_period + 1)}
    return {
        name: member(arrays, name, types[name].base, shape + types[name].shape, spans.get(name))
        for name in FIELDS
    }


def member(arrays: Cells, name: str, dtype: Any, shape: tuple[int, ...], span: Any = None) -> Any:
    """One array, which must have this type and shape, and its values in the range ``span``."""
    array = arrays[name]
    fits = array.shape == shape and np.can_cast(array.dtype, dtype, "equiv")
    if not fits or (span is not None and ((array < span.start) | (array >= span.stop)).any()):
        raise InputError(f"its array {name!r} is damaged")
    return array


def _read(path: str | Path) -> Cells:
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        check_memory(size, "its arrays", "the file may be damaged")
        if archive.testzip() is not None:
            raise zipfile.BadZipFile
        for name in archive.namelist():
            with archive.open(name) as file:
                arrays[name.removesuffix(".npy")] = np.lib.format.read_array(
                    file, allow_pickle=False
                )
    return arrays
