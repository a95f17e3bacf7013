"""A chapter's figures: shown with a caption, and handed to ``predprey reproduce`` by name."""

import base64
import re
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from predprey import markup
from predprey.chapter.output import emit, numbered
from predprey.errors import InputError
from predprey.plots.rendering import png
from predprey.plots.style import BLANK, GUIDE

#: The paper's number, if any, and the title of each figure that this notebook has shown.
_shown: dict[str, tuple[int | None, str]] = {}


def figure(fig: Figure, name: int | str, caption: str, *, alt: str, title: str = "") -> None:
    """Show a figure above its caption, and close it.

    Parameters
    ----------
    fig : Figure
        The figure.
    name : int or str
        The paper's number for it, saved as ``figNN.png``, or a word such as ``"chart"`` for a
        figure that the paper lacks.
    caption : str
        Markdown.
    alt : str
        What the picture shows, in plain words, for a reader who cannot see it.
    title : str
        A few words of Markdown for :func:`figure_list`, which otherwise uses ``alt``.
    """
    number = name if isinstance(name, int) else None
    if isinstance(name, int):
        name, caption = numbered(name), f"**Figure {name}.** {caption}"
    elif not re.fullmatch(r"(?!fig)[\w-]+", name):
        raise InputError(f"a figure's name is a number, or a word not starting 'fig'; got {name!r}")
    caption, alt = " ".join(caption.split()), " ".join(alt.split())
    picture = base64.b64encode(png(fig)).decode()
    blank = blank_panels(fig)
    empty = [i for i in empty_panels(fig) if i not in blank]
    about = {"name": name, "caption": caption, "alt": alt, "empty": empty, "blank": blank}
    _shown[name] = number, " ".join(title.split()) or markup.prose(alt)
    emit({"image/png": picture, "text/plain": alt}, figure=about)
    emit({"text/markdown": f'<span id="figure-{name}"></span>{caption}'}, caption=name)


def figure_list() -> None:
    """List the paper's figures that have been shown, in the paper's order, with a link to each."""
    papers = sorted((n, name, title) for name, (n, title) in _shown.items() if n is not None)
    lines = [f'- <a href="#figure-{name}">Figure {n}</a>. {title}' for n, name, title in papers]
    emit({"text/markdown": "\n".join(lines) or "None of the paper's figures has been drawn."})


def empty_panels(fig: Figure) -> list[int]:
    """The panels, counted from 1, with no data in view. Guide lines and markers are not data."""
    shown = _panels(fig)
    return [i for i, ax in enumerate(shown, 1) if not _has_data(ax)] if shown else [1]


def blank_panels(fig: Figure) -> list[int]:
    """The panels, counted from 1, that say why they are empty."""
    shown = enumerate(_panels(fig), 1)
    return [i for i, ax in shown if any(text.get_gid() == BLANK for text in ax.texts)]


def _panels(fig: Figure) -> list[Any]:
    shown = [ax for ax in fig.axes if ax.get_visible() and ax.get_label() != "<colorbar>"]
    return [ax for ax in shown if ax.axison or ax.name == "3d"]


def _has_data(ax: Any) -> bool:
    for line in ax.lines:
        if line.get_gid() != GUIDE and line.get_transform() is ax.transData:
            x, y = line.get_xydata().T
            (left, right), (bottom, top) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
            in_view = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
            if np.any(np.isfinite(x) if ax.name == "3d" else in_view):
                return True
    for artist in [*ax.images, *ax.collections, *ax.patches]:
        if artist.get_gid() != GUIDE and np.isfinite(_numbers(artist)).any():
            return True
    return False


def _numbers(artist: Any) -> Any:
    """The values that an image, mesh, scatter, band or patch draws, NaN where they are masked."""
    values = getattr(artist, "get_array", lambda: None)()
    if values is None and hasattr(artist, "get_sizes") and len(artist.get_sizes()):
        values = artist.get_offsets()
    if values is None:
        paths = artist.get_paths() if hasattr(artist, "get_paths") else [artist.get_path()]
        values = np.concatenate([np.empty((0, 2)), *(path.vertices for path in paths)])
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
