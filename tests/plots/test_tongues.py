"""The colours, numbers and legend of a chart."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest

import predprey as pp
from predprey.plots.tongues import place_numbers

CIRCLE = pp.Model.loads("""
map.x = "mod(x + w - k*sin(2*pi*x)/(2*pi), 1)"
parameters = {w = 0.5, k = 1}
start.x = 0.3
""")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def chart():
    return pp.chart(CIRCLE, ("w", np.linspace(0.1, 0.5, 120)), ("k", np.linspace(0.5, 1.6, 50)))


def colours(ax):
    legend = ax.get_legend()
    pairs = zip(legend.texts, legend.get_patches(), strict=True)
    return [(text.get_text(), patch.get_facecolor()[:3]) for text, patch in pairs]


def test_numbers_of_narrow_neighbours_do_not_read_as_one():
    period = np.zeros((100, 100), dtype=int)
    period[45:55, 30:44], period[45:55, 44:57] = 13, 26
    assert [p for p, _, _ in place_numbers(period, 10)] == [13]
    period[10:20, 44:57] = 26
    assert [(p, period[row, column]) for p, row, column in place_numbers(period, 10)] == [
        (26, 26),
        (13, 13),
    ]


def test_a_sliver_beside_another_tongue_has_no_number():
    period = np.zeros((100, 100), dtype=int)
    period[:, 20:50], period[:, 50:53] = 8, 16
    assert [p for p, _, _ in place_numbers(period, 10)] == [8]


def test_each_number_is_on_its_tongue_and_clear_of_the_others(chart):
    ax = pp.plot_chart(chart, pp.panels(height=4.8)[1][0])
    ax.figure.canvas.draw()
    assert len(ax.texts) >= 4
    for text in ax.texts:
        assert chart.at(*text.get_position()).label == f"period {text.get_text()}"
    boxes = [text.get_window_extent().padded(2) for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_the_fullest_legend_fits_and_can_be_read_at_420_pixels(chart):
    fig, (ax,) = pp.panels(height=4.8)
    legend = pp.plot_chart(chart, ax).get_legend()
    fig.canvas.draw()
    assert len(legend.texts) >= 19
    assert legend.texts[0].get_size() / 72 * 420 / fig.get_figwidth() > 9
    assert all(fig.bbox.padded(1).contains(*xy) for xy in legend.get_window_extent().corners())


def test_a_period_has_one_colour_in_charts_and_basins(chart):
    known = dict(colours(pp.plot_chart(chart)))
    part = pp.chart(CIRCLE, ("w", np.linspace(0.26, 0.31, 300)), ("k", [0.95, 1]))
    seen = dict(colours(pp.plot_chart(part)))
    assert "period 13" in seen
    assert all(known[name] == seen[name] for name in seen.keys() & known.keys())

    text = 'map = {x = "3.5*x*(1 - x)", y = "3.5*y*(1 - y)"}\nstart = {x = 0.2, y = 0.3}'
    side = np.linspace(0.03, 0.9, 12)
    basins = colours(pp.plot_basins(pp.basins(pp.Model.loads(text), ("x", side), ("y", side))))
    assert basins[0][1] == pytest.approx(known["period 4"])
    assert len({colour for _, colour in basins}) == len(basins) == 4


def test_a_period_differs_in_colour_from_the_next_and_from_its_double(chart):
    known = dict(colours(pp.plot_chart(chart)))
    for p, q in combinations(range(2, 17), 2):
        if q in (p + 1, 2 * p):
            assert np.linalg.norm(np.subtract(known[f"period {p}"], known[f"period {q}"])) > 0.3
