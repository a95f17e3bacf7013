"""A notebook's model file and claims file."""

from pathlib import Path

from predprey.chapter.files import compendium
from predprey.claims import Paper
from predprey.errors import InputError, suggest
from predprey.model import Model


def model(name: str) -> Model:
    """Read a model file from beside the notebook, from one level up, or else from the book.

    Parameters
    ----------
    name : str
        The stem of the file ``models/NAME.toml``.

    Returns
    -------
    Model
        The model in the first of those places that has the file.
    """
    return Model.load(_find("models", name))


def paper(name: str) -> Paper:
    """Read a claims file from beside the notebook, from one level up, or else from the book.

    Parameters
    ----------
    name : str
        The stem of the file ``claims/NAME.toml``.

    Returns
    -------
    Paper
        The claims in the first of those places that has the file.
    """
    return Paper.load(_find("claims", name))


def _find(kind: str, name: str) -> Path:
    # A notebook in a subfolder, such as beyond/, goes with the files one level up.
    folders = [Path(kind), Path("..", kind), compendium() / "notebooks" / kind]
    for folder in folders:
        if (path := folder / f"{name}.toml").is_file():
            return path
    known = sorted({path.stem for folder in folders for path in folder.glob("*.toml")})
    raise InputError(f"there is no {kind}/{name}.toml beside the notebook; {suggest(name, known)}")
