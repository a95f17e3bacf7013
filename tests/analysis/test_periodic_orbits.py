"""Branches of cycles, against the logistic cascade and maps with cycles in closed form."""

import numpy as np
import pytest

import predprey as pp

LOGISTIC = pp.Model.loads('map.x = "r*x*(1 - x)"\nparameters.r = 2.8\nstart.x = 0.2')


def events(branch):
    return [(point.kind, pytest.approx(point.value, abs=1e-8)) for point in branch.bifurcations]


@pytest.fixture(scope="module")
def cascade():
    return pp.cycles(LOGISTIC, "r", 2.5, 3.6, period=1, doublings=6)


def test_the_logistic_cascade(cascade):
    assert [branch.period for branch in cascade] == [1, 2, 4, 8, 16, 32, 64]
    assert cascade.complete
    flips = [branch.bifurcations[-1].value for branch in cascade]
    assert flips[:2] == pytest.approx([3, 1 + np.sqrt(6)], abs=1e-10)
    assert flips[2:4] == pytest.approx([3.54409, 3.56441], abs=5e-6)
    gaps = np.diff(flips)
    assert gaps[-2] / gaps[-1] == pytest.approx(4.6692, abs=1e-3)
    for branch, birth, end in zip(cascade[1:], flips, flips[1:], strict=False):
        assert events(branch) == [("halving", birth), ("flip", end)]


def test_the_two_cycle_has_its_closed_form(cascade):
    two = cascade[1]
    r = two.values
    assert two.states.sum(axis=1)[:, 0] == pytest.approx(1 + 1 / r)
    assert two.multipliers[:, 0] == pytest.approx(4 + 2 * r - r**2)
    assert np.array_equal(two.stable, np.abs(4 + 2 * r - r**2) < 1 - 1e-9)
    assert "flip at 3.44948974" in two._repr_markdown_()
    assert "halving" in two.bifurcations[0]._repr_markdown_()


def test_the_three_cycle_turns_at_its_fold():
    (branch,) = pp.cycles(LOGISTIC.with_parameters(r=3.835), "r", 3.8, 3.84, period=3)
    assert events(branch) == [("fold", 1 + np.sqrt(8))]
    assert branch.values[[0, -1]] == pytest.approx(3.84)
    assert branch.stable[0] != branch.stable[-1]


def test_an_unstable_cycle_of_the_henon_map_is_reached_from_a_guess(root):
    henon, b = pp.Model.load(root / "tests/models/henon.toml"), 0.3
    (branch,) = pp.cycles(henon, "a", 0, 1.5, period=2, guess=[0.97, -0.14])
    flip = (1 - b) ** 2 + (1 + b) ** 2 / 4
    assert events(branch) == [("halving", 3 * (1 - b) ** 2 / 4), ("flip", flip)]


def test_rounding_in_a_violently_unstable_cycle_makes_no_bifurcation(root):
    henon = pp.Model.load(root / "tests/models/henon.toml").with_parameters(a=1.055)
    (branch,) = pp.cycles(henon, "a", 1.05, 6, period=16)
    assert np.abs(branch.multipliers).max() > 1e9
    assert [point.kind for point in branch.bifurcations] == ["halving", "flip"]
    assert len(branch.values) < 500


def test_a_neimark_sacker_point_of_a_cycle():
    """The 2-cycle has z^2 = a - 1, and turns the plane by 1 at each step, stretched by 5 z^2."""
    model = pp.Model.loads("""
        map.z = "z^3 - a*z"
        map.x = "5*z^2*(x*cos(1) - y*sin(1))"
        map.y = "5*z^2*(x*sin(1) + y*cos(1))"
        parameters.a = 1.1
        start = {z = 0.1, x = 0.1, y = 0.1}""")
    (branch,) = pp.cycles(model, "a", 0.9, 1.4, period=2)
    assert events(branch) == [("halving", 1), ("neimark-sacker", 1.2)]
    assert branch.bifurcations[1].multipliers[0] == pytest.approx(np.exp(2j))


def test_a_symmetric_cycle_breaks_its_symmetry_at_a_branch_point():
    model = pp.Model.loads('map.x = "x^3 - a*x"\nparameters.a = 1.5\nstart.x = 0.1')
    (branch,) = pp.cycles(model, "a", 1.2, 2.3, period=2)
    (point,) = branch.bifurcations
    assert (point.kind, point.value) == ("branch-point", pytest.approx(2, abs=1e-5))


@pytest.mark.parametrize("a", [1e-2, 1e-4])
def test_a_fold_just_beside_a_halving_is_kept(make, a):
    """The 2-cycle ±x has r = 1 − a x² + x⁴, which is least at x² = a/2."""
    model = make(f"-r*x - {a}*x^3 + x^5", r=0.9)
    _, branch = pp.cycles(model, "r", 0.9, 1.05, period=1, guess=[0], doublings=1)
    values = {point.kind: point.value - 1 for point in branch.bifurcations}
    assert values == pytest.approx({"halving": 0, "fold": -(a**2) / 4}, abs=1e-13)


def test_a_bubble_between_two_flips_is_listed_once():
    model = pp.Model.loads('map.x = "x^3 + (a^2 - 1.25)*x"\nparameters.a = 0.7\nstart.x = 0.1')
    _, bubble = pp.cycles(model, "a", -1, 1, period=1, doublings=1)
    assert events(bubble) == [("halving", -0.5), ("halving", 0.5)]


def test_a_branch_that_stops_short_is_reported():
    model = pp.Model.loads('map.x = "x/2 + sqrt(a)"\nparameters.a = 0.5\nstart.x = 0.1')
    found = pp.cycles(model, "a", -1, 1, period=1)
    assert not found.complete
    assert "could not be followed" in found.note


@pytest.mark.parametrize(
    ("r", "options", "message"),
    [
        (2.8, {"period": 2}, "has period 1, not 2"),
        (2.8, {"period": 0}, "period must be a whole number"),
        (2.8, {"period": 1.5}, "period must be a whole number"),
        (2.8, {"period": 1, "doublings": 9}, "at most 256"),
        (2.8, {"period": 1, "guess": [1, 2]}, "one number for each"),
        (1.0, {"period": 1}, "hold its value 1"),
        (4.5, {"period": 2}, "escapes"),
    ],
)
def test_bad_input(r, options, message):
    with pytest.raises(pp.InputError, match=message):
        pp.cycles(LOGISTIC.with_parameters(r=r), "r", 2, 5, **options)


def test_an_area_preserving_map_has_flips_and_no_neimark_sacker_point(make):
    """The multipliers of Hénon's cycles have the product 1 throughout, and meet at −1."""
    model = make("1 + y - r*x^2", "-x", r=2)
    one, two = pp.cycles(model, "r", 0, 5, period=1, guess=[0.4, -0.4], doublings=1)
    assert events(one) == [("flip", 3)]
    assert events(two) == [("halving", 3), ("flip", 4)]


def test_a_cycle_that_runs_off_to_infinity_is_complete(make):
    """The states are proportional to 1/r, and the multiplier does not depend on r."""
    found = pp.cycles(make("x*exp(2.3 - r*x)", r=0.3), "r", -1, 1, period=2)
    assert found.complete and not found[0].bifurcations
    assert found[0].states.max() > 1e6


def test_a_state_where_the_map_is_zero_over_zero_is_no_fold(root):
    """One multiplier passes through 1 at x = -m, but only as the other passes through infinity."""
    model = pp.Model.load(root / "benchmarks/models/euler-harvest.toml")
    found = pp.cycles(model, "q", 0, 0.5, period=1)
    folds = [point.value for point in found[0].bifurcations if point.kind == "fold"]
    assert folds == pytest.approx([(2 / 3 + 0.3) ** 2 / 4])
    assert "no derivative on a cycle at q = 0.08666" in found.note
