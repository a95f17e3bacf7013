"""A figure as the bytes of a file. It is laid out once, and drawn once for each format."""

import io
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


def png(fig: Figure, dpi: float | None = None) -> bytes:
    """The figure as a picture. It is closed, so that the notebook does not show it again."""
    plt.close(fig)
    # These are the pixels of savefig, which would first draw the whole figure once for its layout.
    canvas = FigureCanvasAgg(fig)
    if dpi or plt.rcParams["savefig.dpi"] != "figure":
        fig.set_dpi(dpi or plt.rcParams["savefig.dpi"])
    _pin_titles(fig)
    canvas.draw()
    buffer = io.BytesIO()
    options: dict[str, Any] = {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 2}}
    plt.imsave(buffer, np.asarray(canvas.buffer_rgba()), format="png", dpi=fig.dpi, **options)
    return buffer.getvalue()


def pdf(fig: Figure) -> bytes:
    """The figure as a PDF with its fonts embedded, in the layout that :func:`png` gave it."""
    buffer = io.BytesIO()
    # With any layout engine, even the one named "none", savefig would draw the figure twice.
    no_engine: dict[Any, Any] = {"figure.constrained_layout.use": False, "figure.autolayout": False}
    with plt.rc_context({**no_engine, "pdf.fonttype": 42}):
        fig.set_layout_engine(None)
        fig.savefig(buffer, format="pdf", dpi=300, metadata={"CreationDate": None})
    return buffer.getvalue()


def _pin_titles(fig: Figure) -> None:
    """Spare matplotlib measuring every tick to place a title, where nothing is in its way."""
    panels: list[Any] = fig.axes
    for ax in panels:
        if ax.name != "rectilinear" or ax.child_axes or ax.xaxis.get_label_position() == "top":
            return
        if any(ax.xaxis.get_tick_params().get(key) for key in ("top", "labeltop")):
            return
    for ax in panels:
        formatter = ax.yaxis.get_major_formatter()
        formatter.set_locs(ax.get_yticks())
        if not formatter.get_offset():  # such as "1e-7", which stands above the axis
            ax._autotitlepos = False
