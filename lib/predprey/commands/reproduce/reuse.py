"""When an executed notebook may stand in for a new run: only if all that it depends on is the same.

A run that ends well is sealed with a digest of its inputs and its outputs. So a changed input and
a copy that was edited or damaged afterwards are both found by one comparison.
"""

import hashlib
import json
import os
import platform
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import matplotlib
import nbformat

from predprey.chapter.files import compendium, files_under, library_files
from predprey.commands.economy import environment

_SEAL = "predprey_seal"
#: How the names begin of the environment variables that Python and the numerical packages read.
_VARIABLES = (
    *("PYTHON", "IPYTHON", "PREDPREY_", "SYMPY_", "MPMATH_", "MPL", "MATPLOTLIB"),
    *("NPY_", "NUMPY_", "SCIPY_", "OMP_", "OPENBLAS_", "MKL_"),
)


class Reuse:
    """The runs of one build into ``out``. If ``fresh``, each is sealed but none is recalled."""

    def __init__(self, out: Path, timeout: int, *, fresh: bool = False) -> None:
        self._out, self._fresh = out.resolve(), fresh
        versions = sorted(f"{each.name} {each.version}" for each in distributions())
        variables = {name: v for name, v in environment().items() if name.startswith(_VARIABLES)}
        for name in ("PREDPREY_CACHE", "PREDPREY_THREADS", "PYTHONDONTWRITEBYTECODE"):
            variables.pop(name, None)  # caches and threads change no result
        python = [sys.version, sys.prefix, platform.platform()]
        self._setting = [python, versions, variables, timeout]

    def inputs(self, source: Path) -> str:
        """A digest of all on which the notebook's outputs depend. Its Markdown is no part of it."""
        cells = _code(nbformat.read(source, as_version=4))
        code = [(cell.source, cell.metadata.get("tags", [])) for cell in cells]
        above = source.parents[1]
        folders = [source.parent, above / "models", above / "claims", compendium() / "notebooks"]
        data = [p for f in folders for p in files_under(f) if self._out not in p.parents]
        if not any("%run" in cell.source for cell in cells):
            data = [path for path in data if path.suffix != ".ipynb"]
        files = {*library_files(), *data, *_configuration()}
        return _digest([self._setting, str(source), code, _contents(files)])

    def recall(self, source: Path, inputs: str, executed: Path) -> tuple[Any, float] | None:
        """Today's notebook with the outputs of ``executed``, and the seconds that run took."""
        if self._fresh:
            return None
        try:
            earlier = nbformat.read(executed, as_version=4)
            seal = earlier.metadata[_SEAL]
            if seal["digest"] != _digest([inputs, seal["seconds"], _outputs(earlier)]):
                return None
        except (OSError, ValueError, KeyError, TypeError, AttributeError, nbformat.ValidationError):
            return None
        return _with_outputs(nbformat.read(source, as_version=4), earlier), seal["seconds"]

    def seal(self, source: Path, inputs: str, notebook: Any, seconds: float) -> None:
        """Mark a run as fit for reuse, unless an input was changed while it ran."""
        if self.inputs(source) == inputs:
            digest = _digest([inputs, seconds, _outputs(notebook)])
            notebook.metadata[_SEAL] = {"digest": digest, "seconds": seconds}


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _contents(paths: Iterable[Path]) -> dict[str, str]:
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def _configuration() -> list[Path]:
    """The user's files that a kernel reads as it starts."""
    profile = Path(os.environ.get("IPYTHONDIR", "~/.ipython")).expanduser() / "profile_default"
    scripts = [*profile.glob("*_config.*"), *profile.glob("startup/*py")]
    return [Path(matplotlib.matplotlib_fname()), *scripts]


def _code(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _outputs(notebook: Any) -> list[Any]:
    return [(cell.source, cell.outputs) for cell in _code(notebook)]


def _is_injected(cell: Any) -> bool:
    return "injected-parameters" in cell.metadata.get("tags", [])


def _with_outputs(notebook: Any, earlier: Any) -> Any:
    """Each code cell takes the outputs of its twin, and papermill's own cell keeps its place."""
    twins, cells = _code(earlier), []
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cells.append(cell)
        elif not _is_injected(cell):
            if _is_injected(twins[0]):  # there is no parameters cell for it to follow
                cells.append(twins.pop(0))
            twin = twins.pop(0)
            cell.outputs, cell.execution_count = twin.outputs, twin.execution_count
            cells.append(cell)
            if twins and _is_injected(twins[0]):
                cells.append(twins.pop(0))
    of_the_run = ("kernelspec", "language_info", "papermill", "widgets", _SEAL)
    notebook.metadata.update({k: earlier.metadata[k] for k in of_the_run if k in earlier.metadata})
    notebook.cells = cells
    return notebook
