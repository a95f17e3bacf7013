"""The explorer on its own, in a browser, against the library."""

import numpy as np
import pytest
from playwright.sync_api import expect

import predprey as pp
from predprey import chapter
from predprey.chapter.explorer import explorer_frame, explorer_page
from predprey.model.arithmetic import FUNCTIONS

pytestmark = pytest.mark.slow
DELAYED = pp.Model.loads("""
map = {x = "r*x*(1 - y)", y = "x"}
parameters.r = 1.8
start = {x = 0.3, y = 0.3}
""")
SPATIAL = pp.Model.loads("""
gain = "h^alpha / gamma(alpha + 1)"
rates = {Math = "1 - Math*exp(s/4)", s = "sqrt(Math) - s*abs(p)", p = "tanh(s) - min(p, 3)"}
parameters = {h = 0.3, alpha = 0.7}
start = {Math = 1, s = 0.5, p = 0.5}
""")
RICKER = pp.Model.loads('map.x = "x*exp(r*(1 - x))"\nparameters.r = 2.2\nstart.x = 0.4')


@pytest.fixture
def explore(tab, listen):
    errors = []
    listen("pageerror", lambda error: errors.append(error))

    def load(model, name, lo, hi, title="first"):
        scenarios = {title: chapter.Scenario(model, name, lo, hi)}
        scenarios["last"] = chapter.Scenario(model.with_parameters(**{name: hi}), name, lo, hi)
        tab.set_content(explorer_page(scenarios, {name: (lo, hi)}))
        return tab

    yield load
    assert not errors


def picture(page):
    return page.evaluate("phase.toDataURL()")


@pytest.mark.parametrize(
    ("model", "name"), [(RICKER, "r"), (DELAYED, "r"), (SPATIAL, "h")], ids=["1-D", "2-D", "3-D"]
)
def test_the_orbit_and_the_multipliers_are_the_librarys(explore, model, name):
    page = explore(model, name, 0.1, 2.3)
    orbit = page.evaluate("explorer.orbit.slice(0, 21)")
    assert np.array(orbit) == pytest.approx(pp.orbit(model, 20).states, rel=1e-11)
    point = pp.fixed_point(model, page.evaluate("explorer.fixedPoint"))
    multipliers = np.array(page.evaluate("explorer.multipliers")) @ [1, 1j]
    assert np.poly(multipliers) == pytest.approx(np.poly(point.multipliers), abs=1e-9)
    assert f"is a {point.type}" in page.inner_text("#fixed")


def test_a_forced_model_is_shown_once_a_period(explore):
    model = pp.Model.loads("""
    period = 12
    let.growth = "r*(1 + cos(2*pi*n/12)/5)"
    map.x = "x*exp(growth*(1 - x[n-1]) - 0.1)"
    parameters.r = 0.8
    start.x = 0.4
    """)
    page = explore(model, "r", 0.5, 1.2)
    orbit = np.array(page.evaluate("explorer.orbit.slice(0, 6)"))
    assert orbit == pytest.approx(pp.orbit(model, 60).states[::12], rel=1e-11)
    assert "repeats after 12 steps" in page.inner_text("#status")
    exponent = page.evaluate("explorer.exponent") / 12
    assert exponent == pytest.approx(pp.attractor(model).exponent, abs=1e-3)
    page.check("#control")
    slopes = np.array(page.evaluate("explorer.map.jacobian([0.4, 0.5])"))
    assert slopes == pytest.approx(pp.hybrid_control(model, 0.7).jacobian([0.4, 0.5]))


def test_every_function_of_a_model_file_works_in_the_browser(explore):
    calls = {"mod": "x, 0.3", "min": "x, r", "max": "x, r", "if": "x < r, x^2, 1"}
    calls |= dict.fromkeys(["acosh", "arccosh"], "x + 1")
    formula = " + ".join(f"{name}({calls.get(name, 'x')})" for name in FUNCTIONS)
    model = pp.Model.loads(f'map.x = "({formula})/100"\nparameters.r = 0.7\nstart.x = 0.4')
    page = explore(model, "r", 0.5, 1)
    assert page.evaluate("explorer.map.step([0.4])") == pytest.approx(model.step())
    assert page.evaluate("explorer.map.jacobian([0.4])[0]") == pytest.approx(model.jacobian()[0])


def test_it_names_what_the_orbit_does_and_control_tames_it(explore):
    page = explore(DELAYED, "r", 1.5, 2.5)
    assert "settles on a fixed point" in page.inner_text("#status")
    page.get_by_role("button", name="last").press("Enter")
    assert "escapes at step" in page.inner_text("#status")
    page.get_by_role("switch").press("Space")
    page.locator("#weight").fill("0.4")
    assert "settles on a fixed point" in page.inner_text("#status")
    expected = pp.orbit(pp.hybrid_control(DELAYED.with_parameters(r=2.5), 0.4), 5).states
    assert np.array(page.evaluate("explorer.orbit.slice(0, 6)")) == pytest.approx(expected)


def test_a_click_or_an_arrow_key_sets_the_start(explore):
    page = explore(DELAYED, "r", 1.5, 2.2)
    (left, right), _ = page.evaluate("explorer.limits")
    page.locator("#phase").click()
    x, y = page.evaluate("explorer.orbit[0]")
    assert 0.35 < (x - left) / (right - left) < 0.55
    page.locator("#phase").press("ArrowUp")
    assert page.evaluate("explorer.orbit[0][1]") > y
    assert float(page.input_value("[data-start='0']")) == x


def test_three_dimensions_turn_by_drag_and_by_key_without_moving_the_start(explore):
    page = explore(SPATIAL, "h", 0.1, 1)
    seen = {picture(page)}
    page.locator("#phase").drag_to(page.locator("#phase"), source_position={"x": 20, "y": 20})
    seen.add(picture(page))
    page.locator("#phase").press("ArrowLeft")
    assert len(seen | {picture(page)}) == 3
    assert page.evaluate("explorer.start") == SPATIAL.start.tolist()


def test_a_title_stays_text(explore):
    title = '</button></script><img src=x onerror="throw 1">'
    page = explore(RICKER, "r", 1, 3, title)
    assert page.get_by_role("button").first.inner_text() == title
    assert page.locator("img").count() == 0


@pytest.fixture
def framed(tab, root):
    """The explorer with eight sliders, on a phone, in a page that has the book's script."""
    names = "abcdefgh"
    values = "\n".join(f"parameters.{name} = 0.3" for name in names)
    model = pp.Model.loads(f'map.x = "x*exp(({"+".join(names)})*(1 - x))"\n{values}\nstart.x = 0.4')
    inner = explorer_page(
        {"only": chapter.Scenario(model, "a", 0, 1)},
        dict.fromkeys(names, (0, 1)),
        {name: f"the <b>meaning</b> of {name}" for name in names},
    )
    script = (root / "book" / "_static" / "explorer.js").read_text(encoding="utf-8")
    tab.set_viewport_size({"width": 390, "height": 664})
    tab.set_content(f"<script>{script}</script><body style='margin: 0'>{explorer_frame(inner)}")
    return tab, tab.frames[1]


def test_on_a_phone_the_plots_stay_in_view_while_any_slider_moves(framed):
    _, frame = framed
    for name in "abcdefgh":
        slider = frame.get_by_role("slider", name=f"{name} the <b>meaning</b> of {name}")
        before = picture(frame)
        slider.scroll_into_view_if_needed()
        slider.press("PageDown")
        assert picture(frame) != before
        for shown in (slider, *frame.locator("canvas").all()):
            expect(shown).to_be_in_viewport(ratio=0.95)


def test_it_follows_the_systems_theme_and_then_the_books(framed):
    page, frame = framed
    light = picture(frame)
    page.emulate_media(color_scheme="dark")
    expect(frame.locator("html")).to_have_css("color-scheme", "dark")
    assert picture(frame) != light
    for theme in ("light", "dark", "light"):
        page.evaluate("(theme) => document.documentElement.dataset.theme = theme", theme)
        expect(frame.locator("html")).to_have_css("color-scheme", theme)
    assert picture(frame) == light


@pytest.mark.parametrize(
    ("equations", "start", "r", "text"),
    [
        ('x = "x*exp(r*(1 - x))"', "x = 0.5", 6.5, "chaotic (largest exponent 0.2"),
        ('x = "x*exp(r*(1 - x))"', "x = 0.5", 8, "is chaotic"),
        ('x = "x*exp(r*(1 - x))"', "x = 0.5", -1, "settles on a fixed point"),
        ('x = "x*exp(r*(1 - x/1e15))"', "x = 10", 0.5, "settles on a fixed point"),
        ('x = "x*exp(r*(1 - x/1e30))"', "x = 10", 0.01, "still settling"),
        ('x = "r*min(x, 1 - x)"', "x = 0.3", 2, "chaotic (largest exponent 0.693"),
        ('x = "r*x*(1 - x)"', "x = 0.25", 4, "chaotic (largest exponent 0.69"),
        ('x = "r*x*(1 - x)"', "x = 0", 4, "that is unstable"),
        ('x = "r*(1 + cos(pi*n)/10)*x*(1 - x)", n = "n + 1"', "x = 0.3, n = 0", 2.5, "period 2"),
        ('x = "r*x + sin(2*pi*t/365)", t = "mod(t + 1, 365)"', "x = 1, t = 0", 0.5, "period 365"),
        ('x = "r*x + sin(2*pi*t/365)", t = "t + 1"', "x = 1, t = 0", 0.999, "is still settling"),
        ('x = "r*x*(1 - x)", y = "y/2 + 1e9"', "x = 0.3, y = 1e9", 3.2, "period 2"),
        (
            'q = "mod(q + p/2 - r*sin(q), 2*pi)", p = "p/2 - r*sin(q)"',
            "q = 1, p = 0.5",
            1,
            "on a fixed",
        ),
        ('x = "x*exp(r*(1 - x) - y)", y = "4*x*(1 - exp(-y))"', "x = 0.5, y = 1e-20", 0.3, "quasi"),
    ],
)
def test_it_is_not_misled_by_troughs_units_rounding_or_clocks(explore, equations, start, r, text):
    model = pp.Model.loads(f"map = {{{equations}}}\nstart = {{{start}}}\nparameters.r = {r}")
    assert text in explore(model, "r", r - 0.001, r).inner_text("#status")


def test_the_exponent_through_deep_troughs_is_right_on_average(explore):
    """One run has a standard deviation of 0.012, so take fifty. In ln x the mean is 0.104."""
    page = explore(RICKER, "r", 7.9, 8)
    page.get_by_role("button", name="last").press("Enter")
    starts = np.linspace(0.1, 0.9, 50).tolist()
    found = page.evaluate("(xs) => xs.map((x) => follow(explorer.map, [x]).exponent)", starts)
    assert np.mean(found) == pytest.approx(0.104, abs=0.006)


@pytest.mark.parametrize("formula", ["r*abs(x)", "-r*sqrt(x)", "max(r*x, -2*x)"])
def test_a_point_without_a_derivative_has_no_type(explore, formula):
    model = pp.Model.loads(f'map.x = "{formula}"\nparameters.r = 0.5\nstart.x = 0.4')
    assert "no derivative at the fixed point" in explore(model, "r", 0.4, 0.6).inner_text("#fixed")
