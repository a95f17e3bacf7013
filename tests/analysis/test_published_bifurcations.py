"""Models of the ecological literature whose branches are awkward to follow."""

import numpy as np
import pytest

import predprey as pp

FLIP, NS, FOLD, BRANCH = "flip", "neimark-sacker", "fold", "branch-point"


def summary(found):
    return [(b.kind, pytest.approx(b.value, abs=1e-10)) for b in found]


def test_a_branch_to_infinity_is_listed_once(make):
    # Hassell's map has x = 50^(1/r) − 1, so the seeds at small r are huge.
    found = pp.branches(make("50*x/(1 + x)^r"), "r", 0, 10)
    assert sorted(b.states[-1, 0] for b in found) == pytest.approx([0, 50**0.1 - 1])
    # The negative fixed point at r = 10 exists at whole numbers only, and is no missed branch.
    assert found.complete


def test_multipliers_lost_in_rounding_are_not_sampled_without_end(make):
    # The point with x and y alone runs off at 1.2 r = 1, where z's multiplier is astronomical.
    model = make("x*exp(1 - x - r*y)", "y*exp(1 - 1.2*x - y)", "z*exp(1 - x - y/2)")
    found = pp.bifurcations(model, "r", 0.5, 0.9)
    assert max(len(b.values) for b in found.branches) < 400
    # At r = 1/2, z has the growth rate of x. That makes a continuum, and no branch point.
    assert [(b.kind, b.value) for b in found] == [("flip", pytest.approx(11 / 13))]


def test_a_double_root_at_the_origin_is_one_branch(make):
    # With a weak Allee effect both multipliers at 0 are 1. The line x = y meets it at r = 0.15.
    model = make("x + r*x^2*(1 - x)/(0.1 + x) - 1.5*x*y", "y + 1.5*y*(x - y)", start=0.4)
    found = pp.bifurcations(model, "r", 0, 5)
    assert len(found.branches) == 3
    assert [b.value for b in found if b.kind == BRANCH] == pytest.approx([0.15], abs=1e-7)


def test_ratio_dependence_has_no_fixed_point_at_the_origin(make):
    # The interior point is x = y = 1 − r/2, and there the determinant is 1 at r = 20/13.
    model = make("x*(1 - x) - r*x*y/(x + y)", "0.8*x*y/(x + y) - 0.4*y", gain="1")
    found = pp.bifurcations(model, "r", 0, 3)
    assert summary(found) == [(NS, 20 / 13)] and len(found.branches) == 2
    assert "At r = 2 a branch passes through a state where the map is not defined" in found.note


def test_a_point_without_a_derivative_is_still_a_branch(make):
    found = pp.branches(make("sqrt(y) - y", "sqrt(x/r) - x", start=0.1), "r", 0.5, 2)
    assert found.complete and [b.states.any() for b in found] == [False, True]


def test_no_bifurcation_beside_a_step_of_zero(make):
    # Two multipliers pass through 1 from opposite sides as the step does through 0.
    found = pp.bifurcations(make("0.45*x", "-0.52*y - z/40", "y/40 - 0.52*z", gain="r"), "r", 0, 8)
    assert summary(found) == [(NS, 1.04 / (0.52**2 + 0.025**2))]


@pytest.mark.parametrize(("K", "a", "start", "flips"), [(1e4, 3e-4, 3000, 2), (1e-3, 4e3, 10, 1)])
def test_no_neimark_sacker_point_as_growth_stops(make, K, a, start, flips):
    # The pair of multipliers tends to 1 with r. If a K = 3 it leaves the circle only as r² does.
    model = make("x*exp(r*(1 - x/K) - a*y)", "x*(1 - exp(-a*y))", start=start, K=K, a=a)
    assert [b.kind for b in pp.bifurcations(model, "r", 0, 5)] == [FLIP] * flips


def test_flour_beetles_with_no_adult_deaths(make):
    formulas = "11.68*z*exp(-0.0093*x - 0.011*z)", "0.487*x", "y*exp(-0.0178*z) + (1 - r)*z"
    found = pp.bifurcations(make(*formulas, start=100), "r", 0, 1)
    assert [b.kind for b in found] == [FLIP, FLIP, NS] and len(found.branches) == 2


def test_rounding_is_cleared_from_a_zero(make):
    (point,) = pp.bifurcations(make("x + r*x*(1 - x/10) - x^2/(1 + x^2)"), "r", 0, 0.3)
    assert (point.value, *point.state) == (0, 0)


def test_a_steep_term_does_not_excuse_a_residual(make):
    # At y = −100 the slope in x is e^100, and x is nearly 0, but x + y is far from 1.
    points = pp.fixed_points(make("x*exp(-y) + 0.3*y", "1 - x*exp(-y) - 0.3*y", start=0.5))
    assert [point.state.sum() for point in points] == pytest.approx([1, 1])


def test_a_very_slow_predator_has_a_neimark_sacker_point(make):
    # The interior point has x = 1/2. The flow's Hopf point is at r = 2, and the map's beside it.
    model = make("x*(1 - x/r) - x*y/(1 + x)", "1e-8*y*(x/(1 + x) - 1/3)", gain="0.5")
    (point,) = pp.bifurcations(model, "r", 1, 5)
    assert (point.kind, point.criticality) == (NS, "supercritical")
    assert point.value == pytest.approx(2, abs=1e-6)


def test_a_tiny_closed_branch_far_from_the_start(make):
    found = pp.bifurcations(make("x + (1 - (x - 500)^2)/1e8 - (r - 0.33)^2"), "r", -50, 50)
    assert summary(found) == [(FOLD, 0.3299), (FOLD, 0.3301)]
    assert found.complete and len(found.branches) == 1


def test_a_tiny_closed_branch_in_two_variables(make):
    model = make("x + (1 - (x + y - 500)^2)/1e8 - (r - 0.33)^2", "x/3 + y/2")
    assert summary(pp.bifurcations(model, "r", -50, 50)) == [(FOLD, 0.3299), (FOLD, 0.3301)]


def test_a_branch_that_runs_off_beside_a_pole(make):
    # With fear, one root y tends to −1/r as r tends to 0.
    prey = "2*x/(1 + r*y) - x/10 - x^2/5 - 0.5*x*y/(1 + 0.6*x)"
    model = make(prey, "0.4*x*y/(1 + 0.6*x) - 0.3*y", gain="1", start=1)
    assert pp.branches(model, "r", 0, 100).complete


def test_theta_ricker_through_a_growth_rate_of_zero(make):
    # The multiplier at x = ±1 is 1 − 2r. At r = 0 every state is fixed.
    found = pp.bifurcations(make("x*exp(r*(1 - x^t))", t=2), "r", -1, 3)
    assert summary(found) == [(BRANCH, 0)] * 3 + [(FLIP, 1)] * 2
    assert [b.criticality for b in found[3:]] == ["supercritical"] * 2
    assert found.complete and len(found.branches) == 3


def test_branches_that_only_touch(make):
    (point,) = pp.bifurcations(make("x*(1e6*(r - 3.3)^2 - x)", gain="1e-12"), "r", 0, 100)
    assert (point.kind, point.criticality) == (BRANCH, "degenerate")


def test_samples_beside_a_pole_stay_on_their_own_branch(root):
    # The branch with y < 0 hugs the pole y = −1/f, and another branch has y > 0.
    model = pp.Model.load(root / "benchmarks/models/euler-allee-fear.toml")
    signs = [set(np.sign(branch.states[:, 1])) for branch in pp.branches(model, "f", 0, 6)]
    assert signs == [{0}, {1}, {0}, {-1}]
