import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import predprey as pp
from predprey.plots import rendering


@pytest.mark.parametrize(("scale", "top"), [(1, False), (1e-9, False), (1, True)])
def test_a_picture_has_the_pixels_that_savefig_gives(scale, top):
    def drawn():
        fig, axes = pp.panels(1, 2)
        axes[0].plot([0, 1], [0, scale])
        axes[1].tick_params(top=top, labeltop=top)
        return fig

    fig, saved = drawn(), io.BytesIO()
    fig.savefig(saved, format="png")
    plt.close(fig)
    ours, theirs = (plt.imread(io.BytesIO(b)) for b in (rendering.png(drawn()), saved.getvalue()))
    assert np.array_equal(ours, theirs)


def test_each_format_draws_once_and_both_share_one_layout():
    fig, (ax,) = pp.panels()
    places = []
    before = ax.get_position().bounds
    fig.canvas.mpl_connect("draw_event", lambda _: places.append(ax.get_position().bounds))
    assert rendering.png(fig, 50).startswith(b"\x89PNG") and rendering.pdf(fig).startswith(b"%PDF")
    first, second = places
    assert first == second != before
