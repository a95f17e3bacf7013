"""Where the compendium's notebooks, models, claims and book sources are."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def compendium() -> Path:
    """The folder that holds ``notebooks/`` and ``book/``: inside a wheel, or the checkout."""
    return PACKAGE / "compendium" if (PACKAGE / "compendium").is_dir() else PACKAGE.parents[1]


def files_under(folder: Path) -> list[Path]:
    """The source files at any depth, without hidden ones, caches and the output of a build."""
    made = ("__pycache__", "build", "_build")
    found: list[Path] = []
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if name[0] != "." and name not in made]
        found += [Path(parent, name) for name in names if name[0] != "."]
    return sorted(path for path in found if path.is_file())


def library_files() -> list[Path]:
    """The library's source, without the compendium that a wheel carries inside it."""
    return [path for path in files_under(PACKAGE) if PACKAGE / "compendium" not in path.parents]
