"""Fixed points where a species is absent, and where the map has no derivative."""

import math

import numpy as np
import pytest

import predprey as pp

HOST = "4*x/(1 + x/20)"
ESCAPE = "exp(-y^(1 - m)/2)"
FACES = {
    "interference": ([f"{HOST}*{ESCAPE}", f"x*(1 - {ESCAPE})"], [60, 0]),
    "aggregation": ([f"{HOST}/(1 + y^m)^2", "x*(1 - 1/(1 + y^m)^2)"], [60, 0]),
    "a larval stage": ([f"{HOST}*{ESCAPE}", "z/2", f"x*(1 - {ESCAPE}) + z/4"], [60, 0, 0]),
    "incidence": (["1 + 0.9*x - x*y^m", "x*y^m + y/2"], [10, 0]),
    "not invariant": (["1 + x/2 + sin(y^m)", "(x - 2)*exp(x) - y^m"], [2, 0]),
    "a power above 1": (["x*exp(1 - x - y^(1 + m))", "x*(1 - exp(-y^(1 + m)))"], [1, 0]),
}


@pytest.mark.parametrize(("formulas", "state"), FACES.values(), ids=FACES)
def test_a_point_on_a_face_is_found(make, formulas, state):
    model = make(*formulas, m=0.2, start=3)
    points = pp.fixed_points(model)
    assert sum(np.allclose(p.state, state, rtol=1e-12, atol=0) for p in points) == 1
    for point in points:
        assert model.step(point.state) == pytest.approx(point.state)


def test_a_power_of_zero_is_no_factor(make):
    model = make("x/2 + 1", "x*y^m/4 + sin(y)/2", m=0)
    assert [p.state[1] > 0 for p in pp.fixed_points(model)] == [True]


def test_a_face_without_a_derivative_is_followed(make):
    model = make(f"r*x/(1 + x/20)*{ESCAPE}", f"x*(1 - {ESCAPE})", r=4, m=0.2, start=3)
    found = pp.branches(model, "r", 1.5, 3)
    (hosts,) = [b for b in found if b.states[:, 0].all() and not b.states[:, 1].any()]
    assert hosts.states[:, 0] == pytest.approx(20 * (hosts.values - 1))
    assert "no derivative" in found._repr_markdown_()


@pytest.mark.parametrize("formula", ["sqrt(x)", "2*abs(x)", "max(0, 1.5*x)", "if(x < 0, 3*x, x/2)"])
def test_a_table_says_that_there_is_no_derivative(make, formula):
    origin = pp.fixed_points(make(formula))[0]
    assert origin.state == 0 and np.isnan(origin.multipliers).all()
    assert "no derivative" in origin._repr_markdown_()
    assert "non-hyperbolic" not in origin._repr_markdown_()


def test_a_smooth_join_and_a_kink_elsewhere_keep_their_multipliers(make):
    assert pp.fixed_point(make("x/2 + x*abs(x)"), [0]).multipliers == [0.5]
    assert pp.fixed_point(make("max(0, 2.5*x*(1 - x))"), [0.5]).type == "sink"


def test_a_steep_bend_is_no_kink_and_hides_none(make):
    steep = "x*exp(14*(1 - x))"
    (multiplier,) = pp.fixed_point(make(f"min({steep}, 1e9)"), [0]).multipliers
    assert multiplier == pytest.approx(math.exp(14))
    assert np.isnan(pp.fixed_point(make(f"{steep} + abs(x)/10"), [0]).multipliers).all()


def test_a_root_that_is_zero_below_a_refuge_hides_no_flip(make):
    eaten = "sqrt(max(x - m, 0))"
    model = make(f"x*exp(r*(1 - x) - y*{eaten})", f"y*(0.7 + {eaten}/2)", r=1.5, m=1.2)
    assert pp.fixed_point(model, [1, 0]).multipliers == pytest.approx([0.7, -0.5])
    (flip,) = (b for b in pp.bifurcations(model, "r", 1, 2.5) if b.state[1] == 0)
    assert (flip.kind, flip.value) == ("flip", pytest.approx(2))


@pytest.mark.parametrize(
    ("response", "prey"),
    [("(1 - exp(-a*x))", -math.log(0.4) / 1.3), ("x^a/(1 + x^a)", 1.5 ** (1 / 1.3))],
)
def test_a_response_that_one_equation_fixes_is_solved_exactly(make, response, prey):
    model = make(f"x*(2 - x) - y*{response}", f"y*({response} - d)", gain="r", a=1.3, d=0.6)
    points, formulas = pp.fixed_points(model), pp.symbolic_fixed_points(model)
    assert points.complete and formulas.complete and len(points) == len(formulas) == 3
    expected = [prey, prey * (2 - prey) / 0.6]
    assert points[1].state == pytest.approx(expected)
    assert model.evaluate(formulas[-1]) == pytest.approx(expected)


@pytest.mark.parametrize("pull", ["-sin(2*pi*x)", "sin(2*pi*(x + 0.5))", "cos(2*pi*(x + 0.25))"])
def test_a_sink_on_the_seam_of_mod_is_listed(make, pull):
    points = pp.fixed_points(make(f"mod(x + ({pull})/10, 1)"))
    assert [(round(p.state[0], 12), p.type) for p in points] == [(0, "sink"), (0.5, "source")]


@pytest.mark.parametrize(
    "formula", ["2*x*exp(-(x/r)^k)", "2*x/(1 + x^k + x)^2", "x + x*(1 - sqrt(x) - x) + x^2*x^k"]
)
def test_a_root_that_its_variable_multiplies_has_a_derivative_at_zero(make, formula):
    model = make(formula, k=0.5)
    origin = pp.fixed_point(model, [0])
    assert (model.jacobian([0]), origin.multipliers, origin.type) == (2, 2, "source")
