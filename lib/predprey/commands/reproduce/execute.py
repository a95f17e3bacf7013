"""One notebook under papermill, in a process of its own."""

import json
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

from predprey.commands.economy import environment
from predprey.commands.reproduce.processes import Children

_LAUNCH = (
    "import runpy; from predprey.commands.economy import economise; economise(); "
    "runpy.run_module('ipykernel_launcher', run_name='__main__')"
)
_KERNEL = {
    "argv": [sys.executable, "-P", "-c", _LAUNCH, "-f", "{connection_file}"],
    "display_name": "Python 3",
    "language": "python",
}


def execute(
    source: Path, timeout: int, parameters: Mapping[str, Any], threads: int, children: Children
) -> tuple[nbformat.NotebookNode, str | None]:
    """Run a notebook in its own folder, with these papermill ``parameters`` and ``batch`` set.

    Returns the notebook as far as it ran and, if papermill failed, the last line it printed.
    The kernel is always this interpreter, whichever kernels the user has installed.
    """
    with tempfile.TemporaryDirectory(prefix="predprey-") as scratch:
        spec = Path(scratch, "kernels", "python3", "kernel.json")
        spec.parent.mkdir(parents=True)
        spec.write_text(json.dumps(_KERNEL), encoding="utf-8")
        notebook = nbformat.read(source, as_version=4)
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = []
            cell.metadata.pop("papermill", None)
        path = Path(scratch, "notebook.ipynb")
        nbformat.write(notebook, path)
        worker = f"{__package__}.worker"
        command = [sys.executable, "-m", worker, str(path), str(source.parent), str(timeout)]
        command.append(json.dumps({"batch": True, **parameters}))
        env = {**environment(), "JUPYTER_PATH": scratch, "PREDPREY_THREADS": str(threads)}
        status, errors = children.run(command, cwd=scratch, env=env)
        last_line = ["papermill was stopped", *errors.strip().splitlines()][-1]
        return nbformat.read(path, as_version=4), last_line if status else None
