import pytest
import sympy as sp

import predprey as pp
from predprey import chapter
from predprey.chapter import figures, output

LOGISTIC = pp.Model.loads('map.x = "r*x*(1 - x)"\nparameters.r = 3.9\nstart.x = 0.2')


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: bundles.append(bundle))
    monkeypatch.setattr(figures, "_shown", {})
    return bundles


def test_the_list_of_figures_is_in_the_papers_order(shown):
    for name, title in [(10, "Last"), ("chart", "Ours"), (2, "Old"), (2, "")]:
        chapter.figure(pp.panels()[0], name, "Caption.", alt="A *line*.", title=title)
    assert shown[1]["text/markdown"].startswith('<span id="figure-fig10"></span>')
    chapter.figure_list()
    assert shown[-1]["text/markdown"].splitlines() == [
        r'- <a href="#figure-fig02">Figure 2</a>. A \*line\*.',
        '- <a href="#figure-fig10">Figure 10</a>. Last',
    ]


def test_equations_carry_a_tag_and_the_examples_numbers(shown):
    x = sp.Symbol("x")
    values = {"a": -1.5e-7, "b": sp.Matrix([[1, 2j]]), "c": None, "d": sp.nan}
    chapter.equations(dict.fromkeys("abcd", x), tag=3, values=values)
    text = shown[0]["text/markdown"]
    assert r"a &= x &&\approx -1.5 \times 10^{-7}" in text
    assert r"\begin{bmatrix} 1 & 0 + 2i \end{bmatrix}" in text
    assert text.count("approx") == 2
    assert r"\text{(3)}" in text
    with pytest.raises(pp.InputError, match="left side 'z'"):
        chapter.equations({"a": x}, values={"z": 1})


def test_a_slider_stretches_and_says_what_it_means(shown):
    scenarios = {"wild": chapter.Scenario(LOGISTIC, "r", 2, 4)}
    chapter.explore(scenarios, {"r": (1, 3)}, batch=True, stretch=True, meanings={"r": "<b>growth"})
    assert "max=&quot;3.9&quot;" in shown[0]["text/html"]
    assert "&amp;lt;b&amp;gt;growth" in shown[0]["text/html"]
    with pytest.raises(pp.InputError, match="no slider 'k'"):
        chapter.explore(scenarios, {"r": (1, 4)}, batch=True, meanings={"k": "capacity"})


def test_an_empty_panel_that_says_why_is_told_from_one_that_does_not(shown):
    fig, axes = pp.panels(1, 2)
    pp.leave_blank(axes[0], "There is no flip.")
    chapter.figure(fig, 1, "Caption.", alt="Nothing.")
    about = shown[0][output.MIME]["figure"]
    assert (about["blank"], about["empty"]) == ([1], [2])


def test_a_caption_typesets_a_small_value():
    example = chapter.Example("tiny", {"r": -2e-7}, {"r": 3.9}, LOGISTIC)
    assert example.describe() == r"$r = -2 \times 10^{-7}$, from (0.2)"
