"""What the report says, read from its blocks. The pictures are drawn but not saved."""

import json
from math import sqrt

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx

import predprey as pp
from predprey.commands.analyze import figures, notebook, records, sections, terminal
from predprey.commands.analyze.document import Statement, Table, plain
from predprey.commands.analyze.request import Range
from predprey.commands.analyze.sections import (
    basins,
    cascade,
    control,
    examples,
    orbits,
    overview,
    plane,
    sweep,
)
from predprey.commands.analyze.study import carry_out

ALLEE = """
map.x = "x + r*x*(1 - x)*(x - A)/(1 + f*y) - c*(1 - m)*x*y"
map.y = "y + e*c*(1 - m)*x*y - d*y"
parameters = {r = 3, A = 0.2, f = 0.5, c = 2, m = 0.3, e = 0.6, d = 0.6}
start = {x = 0.7, y = 0.25}
"""
LOGISTIC = 'map.x = "r*x*(1 - x)"\nparameters.r = 3.2\nstart.x = 0.2'


@pytest.fixture(autouse=True)
def _unsaved_figures(monkeypatch):
    monkeypatch.setattr(figures, "png", lambda fig, dpi: plt.close(fig))
    monkeypatch.setattr(figures, "pdf", lambda fig: None)
    monkeypatch.setattr(basins, "CELLS", (24, 24))


def studied(text, *ranges):
    return carry_out(pp.Model.loads(text), [Range(*each) for each in ranges])


@pytest.fixture(scope="module")
def allee():
    return studied(ALLEE, ("m", 0, 0.9))


@pytest.fixture(scope="module")
def logistic():
    return studied(LOGISTIC, ("r", 0.5, 3.6))


def written(write, study):
    """A part's words, its tables by stem, and its records."""
    blocks = list(write(study))
    found = sections.extras(blocks)
    assert found["failures"] == []
    inner = [b for block in blocks if isinstance(block, Statement) for b in block.blocks]
    words = plain(" ".join(block for block in blocks + inner if isinstance(block, str)))
    return words, {block.stem: block for block in blocks if isinstance(block, Table)}, found


def test_the_json_keeps_negative_entries_and_marks_them(allee):
    found = json.loads(records.as_json(allee, {}))
    assert (found["states"], found["states_inferred"]) == ("nonnegative", True)
    for key in ("fixed_points", "bifurcations", "control"):
        marks = [entry["feasible"] for entry in found[key]]
        assert marks == [min(entry["state"].values()) >= 0 for entry in found[key]]
        assert False in marks
    locations = [point["location"] for point in found["fixed_points"]]
    assert locations == ["trivial", "boundary", None, "interior", "boundary"]


def test_the_interior_point_and_its_losses_of_stability_lead(allee):
    assert [b.value for b in allee.reported] == approx([0.261014, 0.481169, 0.5], abs=1e-6)
    assert allee.losses == allee.reported[:2]
    ends = [(sink.location, approx([sink.low.value, sink.high.value])) for sink in allee.sinks]
    assert ends == [("interior", [b.value for b in allee.losses]), ("trivial", [0, 0.9])]
    text = terminal.as_text(allee, 120)
    assert text.index("interior") < text.index("boundary") < text.index("trivial")
    assert "-2.26" not in text and "Two bifurcations with a negative population" in text
    assert "subcritical flip bifurcation at m = 0.481169" in written(overview.abstract, allee)[0]


def test_the_notebook_leaves_out_negative_populations_and_says_so(allee):
    cells = json.loads(notebook.as_notebook(allee, {}))["cells"]
    sources, names = ["".join(cell["source"]) for cell in cells], {"np": np}
    exec(next(source for source in sources if "def feasible" in source), names)
    assert "feasible(pp.fixed_points(model))" in sources
    assert {*names["feasible"](allee.bifurcations)} == {*allee.reported}
    table = names["feasible"](allee.points)._repr_markdown_()
    assert "2.27" not in table and "negative population: 1." in table


def test_nothing_negative_is_drawn_over_the_orbit_diagram(allee):
    ax = pp.panels()[1][0]
    sweep.overlay(ax, allee, 1)
    assert min(np.nanmin(line.get_ydata(), initial=0) for line in ax.lines) == 0
    marked = [line.get_xdata()[0] for line in ax.lines if line.get_marker() != "None"]
    assert marked == [b.value for b in allee.reported]
    plt.close(ax.figure)


def test_the_file_decides_that_states_are_real():
    study = studied('states = "real"\n' + ALLEE)
    found, text = json.loads(records.as_json(study, {})), terminal.as_text(study, 120)
    assert {(p["feasible"], p["location"]) for p in found["fixed_points"]} == {(True, None)}
    assert "-2.27661" in text and "as the model file declares" in text and "interior" not in text


def test_each_scaling_gives_the_coefficient_of_the_centre_manifold(allee):
    words, _, found = written(examples.write, allee)
    (ns, flip), (pair, real, crossing) = allee.losses, found["examples"]
    (a, b), (c, d) = pair["jacobian"]
    z = np.exp(1j * ns.angle)
    basis = [[b, 0], [z.real - a, -z.imag]]
    assert pair["coefficients"]["half_row1"] == approx(
        pp.centre_manifold_ns(ns.model, ns.state, basis).coefficient
    )
    assert pair["coefficients"]["row2"] == approx(pp.ns_coefficient(ns.model, ns.state, [z - d, c]))
    (a, b), (_, d) = real["jacobian"]
    basis = [[b, b], [-1 - a, d + 1]]
    assert real["coefficients"]["row1"] == approx(
        pp.centre_manifold_flip(flip.model, flip.state, basis=basis).alpha2
    )
    assert float(real["certificate"]["value"]) == approx(flip.value, abs=1e-10)
    assert [pair["certificate"]["criticality"], crossing["certificate"]] == ["supercritical", None]
    assert "there is an unstable 2-cycle for m just below 0.481169" in words


def test_a_zero_coefficient_is_0_and_has_no_certificate():
    # At m = 1 the cubic term cancels the square of the quadratic one.
    text = 'map.x = "-m*x + 0.1*x^2 - 0.01*x^3"\nparameters.m = 0.9\nstart.x = 0.1'
    study = studied('states = "real"\n' + text, ("m", 0.5, 1.5))
    assert ["flip", "1", "0", "0", "degenerate"] in [
        line.split()[:5] for line in terminal.as_text(study, 160).splitlines()
    ]
    words = written(examples.write, study)[0]
    assert r"$\ell = 0$" in words and "gives no certificate" in words


def test_doubt_is_said_once_with_what_was_searched():
    study = studied('map.x = "a*cos(x)"\nparameters.a = 1\nstart.x = 1', ("a", 0.5, 2))
    for text in (terminal.as_text(study, 1000), written(overview.methods, study)[0]):
        assert text.count("may be incomplete") == text.count("some may be missing") == 1
        assert "Newton's method" in text and "followed for a from 0.5 to 2" in text


def test_the_cascade_of_the_logistic_map(logistic, allee):
    links = written(cascade.write, logistic)[2]["cascade"]
    assert [link["period"] for link in links] == [2, 4, 8, 16, 32]
    assert (links[0]["born"], links[0]["until"]) == approx((3, 1 + sqrt(6)))
    assert links[-1]["ratio"] == approx(4.669, abs=2e-3)
    assert "no cascade" in written(cascade.write, allee)[0]


def test_a_cycle_that_merges_again_ends_its_cascade():
    # The Ricker map, with a rate that rises to 2.25 and falls: it is 2 at s = ±1/2.
    text = 'map.x = "x*exp((2.25 - s^2)*(1 - x))"\nparameters.s = 0\nstart.x = 0.5'
    links = written(cascade.write, studied(text, ("s", -1, 1)))[2]["cascade"]
    assert [(approx(link["until"]), link["ending"]) for link in links] == [
        (0.5, "halving"),
        (-0.5, "halving"),
    ]


def test_the_regimes_change_at_the_bifurcations(logistic):
    regimes = written(orbits.regimes, logistic)[2]["regimes"]
    for name, lo, hi in [("interior fixed point", 1, 3), ("period 2", 3, 1 + sqrt(6))]:
        (regime,) = [each for each in regimes if each["attractor"] == name]
        assert lo <= regime["lo"] < lo + 0.016 and hi - 0.016 < regime["hi"] <= hi


@pytest.mark.parametrize("seed", range(5))
def test_regimes_are_few_and_cover_every_value_in_order(seed):
    rng = np.random.default_rng(seed)
    names = np.repeat(rng.choice(list("abc"), 80), rng.geometric(0.3, 80)).tolist()
    groups = orbits.group(names)
    assert len(groups) <= 14 and sum(groups, []) == list(range(len(names)))  # noqa: RUF017


def test_basins_are_drawn_where_attractors_coexist(allee, logistic):
    found = written(basins.write, allee)[2]["basins"]
    states = sorted(list(a["state"].values()) for a in found if a["kind"] == "fixed point")
    assert states == [[0, 0], approx([0.714286, 0.276612], abs=1e-6)]
    words, _, found = written(basins.write, logistic)
    assert found["basins"] == [] and "no basins are drawn" in words


def test_basins_of_one_variable_are_sought_along_the_range():
    # The second sink exists only for r > 2, beyond the last of the evenly spaced values.
    text = 'map.x = "r*x^2/(1 + x^2)"\nparameters.r = 1\nstart.x = 1'
    found = written(basins.write, studied(text, ("r", 1, 2.1)))[2]["basins"]
    r = found[0]["at"]["r"]
    assert sorted(a["state"]["x"] for a in found) == approx([0, (r + sqrt(r * r - 4)) / 2])


def test_each_control_brings_an_orbit_to_a_feasible_point(allee):
    rows = written(control.ranges, allee)[1]["control"].rows
    assert rows and not [row for row in rows if "−" in row[1]]
    trials = written(control.at_work, allee)[2]["control_trials"]
    assert [trial["control"] for trial in trials] == ["hybrid", "feedback", "ogy"]
    lead, trial = allee.feasible_controls[0], trials[1]
    controlled = pp.state_feedback(lead.model, lead.state, lead.feedback.deadbeat, on="x")
    state = list(trial["start"].values())
    for _ in range(trial["steps"]):
        assert state != approx(lead.state, rel=1e-6)
        state = controlled.step(state)
    assert state == approx(lead.state, rel=1e-6) and all(t["steps"] for t in trials)


def test_the_resonances_over_the_chart(monkeypatch):
    # Maynard Smith's interior point has x = b, the trace 2 - ab and the determinant a(1 - 2b).
    monkeypatch.setattr("predprey.commands.analyze.study.CHART_CELLS", (8, 6))
    text = """map = {x = "a*x*(1 - x) - x*y", y = "x*y/b"}
    parameters = {a = 2, b = 0.31}
    start = {x = 0.3, y = 0.2}"""
    _, tables, found = written(plane.curves, studied(text, ("a", 1.2, 10), ("b", 0.2, 0.9)))
    places = {p["kind"]: list(p["at"].values()) for p in found["codimension_two"] if p["feasible"]}
    for kind, place in {"1:4": [5, 2 / 5], "1:3": [7, 3 / 7], "1:2": [9, 4 / 9]}.items():
        assert places[kind] == approx(place)
    shown = len(tables["codimension-two"].rows)
    assert shown == sum(point["feasible"] for point in found["codimension_two"])


@pytest.mark.parametrize(
    ("equations", "said"),
    [
        ('x = "x/2 + y/4", y = "x/2 + 3*y/4"', "conserved total"),
        ('x = "x*y^0.1", y = "y/2 + 1/2"', "too various"),
    ],
)
def test_a_continuum_of_limits_has_no_basins(equations, said):
    study = studied(f"map = {{{equations}}}\nstart = {{x = 1, y = 1}}")
    words, _, found = written(basins.write, study)
    assert found["basins"] == [] and said in words


def test_a_forced_model_is_certified_and_has_basins():
    # Over two steps the origin has the multiplier -r/2, and the cubic term makes a rival far off.
    text = """period = 2
    map.x = "if(n < 1, x/2, -r*x + 12*x^3/(1 + x^4))"
    parameters.r = 1
    start.x = 1"""
    study = studied(text, ("r", 1.9, 2.1))
    flips = written(examples.write, study)[2]["examples"]
    assert [float(each["certificate"]["value"]) for each in flips if each["kind"] == "flip"] == [2]
    assert len(written(basins.write, study)[2]["basins"]) >= 2


@pytest.mark.parametrize("more", ["", 'map.y = "y/2"\nstart.y = 1'], ids=["1-D", "2-D"])
def test_the_basins_of_a_forced_model_list_the_states_that_they_draw(more, monkeypatch):
    # The two sinks, near ±1, are somewhere else at each of the five steps.
    text = 'period = 5\nmap.x = "tanh(3*x) + cos(2*pi*n/5 + 1)/5"\nstart.x = 0.1\n'
    study, drawn = studied(f'states = "real"\n{text}{more}'), []
    monkeypatch.setattr(basins, "finish", lambda model, ax, *_: drawn.append(ax) or "")
    listed = [list(each["state"].values()) for each in written(basins.write, study)[2]["basins"]]
    (ax,) = drawn
    dots, (bottom, top) = np.concatenate([line.get_xydata() for line in ax.lines]), ax.get_ylim()
    plt.close(ax.figure)
    assert len(listed) == 2
    for state in listed:
        assert study.model.step(state) == approx(state, abs=1e-9)
        assert approx(state[0]) in [x for x, y in dots if bottom <= y <= top]


def test_the_basins_of_a_long_season_have_their_true_periods():
    # With an Allee effect, the population either dies out or follows the year's 100 steps.
    text = 'period = 100\nmap.x = "x*exp((x - 0.3)*(1 + sin(2*pi*n/100)/10 - x)/2)"\nstart.x = 0.6'
    found = written(basins.write, studied(text))[2]["basins"]
    assert [(each["kind"], each["period"]) for each in found] == [
        ("periodic", 100),
        ("fixed point", 1),
    ]
    assert found[1]["state"] == {"x": 0}


def test_a_forced_map_of_one_variable_has_no_star_on_the_diagonal():
    text = 'period = 2\nmap.x = "x*exp(1.5 + (-1)^n/5 - x)"\nstart.x = 1'
    *_, portrait = orbits.from_the_start(studied(text))
    assert "period 2" in portrait.caption and "star" not in portrait.caption
