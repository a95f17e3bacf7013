"""Orbits that floating-point arithmetic, units, clocks or a long transient could misname."""

import math

import numpy as np
import pytest

import predprey as pp
from predprey.commands.analyze.study import carry_out


@pytest.fixture(scope="module")
def ricker(make_map):
    return make_map({"x": "x*exp(r*(1 - x/K))"}, [0.5], r=8, K=1)


@pytest.fixture(scope="module")
def rotor(make_map):
    equations = {"q": "mod(q + p/2 - K*sin(q), 2*pi)", "p": "p/2 - K*sin(q)"}
    return make_map(equations, [1, 0.5], K=1)


def ricker_exponent(r, steps=100_000):
    """The map in u = ln x, which shares no code with the library."""
    u, total = math.log(0.5), 0.0
    for _ in range(steps):
        total += math.log(abs(1 - r * math.exp(u)))
        u += r * (1 - math.exp(u))
    return total / steps


@pytest.mark.parametrize("r", [6, 6.5, 7.7, 8, 10])
def test_the_ricker_map_is_chaotic_however_deep_its_troughs(ricker, r):
    model, right = ricker.with_parameters(r=r), pytest.approx(ricker_exponent(r), abs=0.02)
    fate = pp.attractor(model)
    assert (str(fate), fate.exponent) == ("chaotic", right)
    assert pp.lyapunov_sweep(model, "r", [r], steps=20_000).largest[0] == right
    assert pp.lyapunov_spectrum(model, steps=20_000).largest == right
    assert pp.orbit_diagram(model, "r", [r], keep=10_000)["x"].max() > 1
    series = pp.orbit(model, 6000)["x"]
    assert {pp.detect_period(series[:end]) for end in range(3000, 6000, 97)} == {None}


def test_charts_and_basins_see_through_troughs(ricker, make_map):
    chart = pp.chart(ricker, ("r", np.linspace(6, 9, 13)), ("K", [1, 1e9]))
    assert chart.where("chaotic").all() and not chart.extinct.any()
    model = make_map({"x": "x*exp(r*(1 - x))", "y": "y/2 + 1"}, [1, 1], r=8)
    found = pp.basins(model, ("x", np.linspace(0.1, 2.1, 7)), ("y", [1, 3]))
    assert [str(fate) for fate in found.attractors] == ["chaotic"]
    assert found.shares.tolist() == [1]


def test_a_trough_longer_than_the_run_is_unsettled(ricker):
    fate = pp.attractor(ricker.with_parameters(r=20))
    assert (str(fate), "troughs" in fate.reason) == ("unsettled", True)


def test_true_extinction_keeps_its_exponent(ricker):
    fate = pp.attractor(ricker.with_parameters(r=-0.5))
    assert (str(fate), fate.exponent) == ("fixed point, x extinct", pytest.approx(-0.5))


@pytest.mark.parametrize("r", [2.5, 3, 4])
def test_a_delay_has_a_finite_second_exponent(make_map, r):
    """The determinant is r x exp(r (1 - y)), and the logarithm of its last factor has mean 0."""
    model = make_map({"x": "x*exp(r*(1 - y))", "y": "x"}, [0.5, 0.5], r=r)
    u, v, logs = math.log(0.5), math.log(0.5), []
    for _ in range(200_000):
        u, v = u + r * (1 - math.exp(v)), u
        logs.append(math.log(r) + u)
    spectrum = pp.lyapunov_spectrum(model, steps=50_000)
    assert spectrum.exponents.sum() == pytest.approx(np.mean(logs), rel=0.1)
    assert spectrum.largest == pytest.approx(pp.attractor(model).exponent, abs=0.01)


@pytest.mark.parametrize("share", ["1 - exp(-y)", "1 - (1 + y/k)^(-k)", "1 - 1/(1 + y)"])
def test_a_rare_parasitoid_is_not_rounded_away(make_map, share):
    model = make_map({"x": "1", "y": f"2*x*({share})"}, [1, 1e-30], k=0.5)
    assert pp.orbit(model, 10)["y"][-1] == pytest.approx(1024e-30, rel=1e-12, abs=0)


def test_a_ratio_of_two_dying_populations_is_not_an_escape(make_map):
    equations = {"x": "x + x*(1 - x)/2 - a*x*y/(x + y)", "y": "y + y*(x/(x + y) - 1/2)/2"}
    model = make_map(equations, [0.5, 0.3], a=1)
    assert str(pp.attractor(model)) == "fixed point, x and y extinct"
    assert not pp.orbit(model, 10, 20_000).escaped


def test_slow_growth_to_a_large_capacity(ricker):
    model = ricker.with_parameters(r=1e-4, K=1e9).with_start(10)
    fate = pp.attractor(model)
    assert (str(fate), fate.exponent) == ("fixed point", pytest.approx(math.log(1 - 1e-4)))
    assert carry_out(model, []).exponents == pytest.approx([math.log(1 - 1e-4)])
    assert pp.outcome(model, {"zero": [0], "K": [1e9]}) == "converges to K"
    chart = pp.chart(model, ("r", [0.0015, 0.002, 0.003, 0.005]), ("K", [1e6, 1e9]))
    assert chart.where("fixed point").all()


def test_an_outcome_in_small_units(ricker):
    model = ricker.with_parameters(r=1, K=1e-9).with_start(1e-10)
    assert pp.outcome(model, {"zero": [0], "K": [1e-9]}) == "converges to K"


def test_a_counter_is_a_clock(make_map):
    model = make_map({"x": "r*(1 + cos(w*n)/10)*x*(1 - x)", "n": "n + 1"}, [0.3, 0], r=2.5, w=np.pi)
    study = carry_out(model, [])
    assert (str(study.attractor), pp.detect_period(pp.orbit(model, 500))) == ("period 2", 2)
    assert [study.attractor.exponent, *study.exponents] == pytest.approx([-1.30179] * 2, abs=1e-5)
    assert list(pp.lyapunov_spectrum(model)) == pytest.approx([-1.30179, 0], abs=1e-5)
    along = pp.attractors_along(model, "w", [2 * np.pi / 365, 1])
    assert [(str(a), a.exponent == 0) for a in along] == [
        ("period 365", False),
        ("quasi-periodic", True),
    ]


@pytest.mark.parametrize("clock", ["mod(t + 1, 365)", "if(t < 364, t + 1, 0)"])
def test_a_yearly_epidemic_has_period_365(make_map, clock):
    infected = "b*(1 + cos(2*pi*t/365)/50)*S*I/N"
    equations = {"S": f"S + m*(N - S) - {infected}", "I": f"I + {infected} - (1/13 + m)*I"}
    model = make_map(equations | {"t": clock}, [58_800, 100, 0], N=1e6, m=1 / 18_250, b=17 / 13)
    fate = pp.attractor(model)
    assert (str(fate), fate.exponent < 0) == ("period 365", True)
    assert pp.chart(model, ("N", [1e6]), ("b", [17 / 13])).at(0, 0).label == "long period"
    for steps in (500, 5000):
        chart = pp.chart(model, ("N", [1e6]), ("b", [0.3, 0.8, 17 / 13, 2]), steps=steps)
        assert not chart.where("quasi-periodic").any()


def test_a_rotation_that_closes_is_periodic(linear):
    c, s = np.cos(2 * np.pi / 365), np.sin(2 * np.pi / 365)
    model = linear.with_parameters(a=c, b=-s, c=s, d=c).with_start([1, 0])
    assert pp.attractor(model).label == "long period"
    assert carry_out(model, []).attractor.label == "period 365"


@pytest.mark.parametrize(
    ("formula", "start"),
    [
        ("r*min(x, 1 - x)/2", 0.86),
        ("mod(r*x/2, 1)", 0.1234),
        ("r*x*(1 - x)", 0.5),
        ("r*x*(1 - x)", 0.25),
    ],
)
def test_an_orbit_that_lands_on_a_repeller_is_nudged(make_map, formula, start):
    model, right = make_map({"x": formula}, [start], r=4), pytest.approx(np.log(2), abs=0.01)
    fate = pp.attractor(model)
    assert (str(fate), fate.exponent) == ("chaotic", right)
    assert pp.lyapunov_sweep(model, "r", [4]).largest[0] == right
    assert pp.lyapunov_spectrum(model).largest == right


def test_an_orbit_that_cannot_leave_a_repeller_is_flagged(predation):
    model = predation.with_start(y=0)
    fate = pp.attractor(model)
    assert str(fate) == "unsettled" and "unstable" in fate._repr_markdown_()
    assert pp.lyapunov_spectrum(model).unstable
    assert pp.lyapunov_sweep(model, "b", [1, 3]).unstable.tolist() == [False, True]


def test_a_sink_on_the_seam_is_a_fixed_point(rotor):
    values = np.linspace(0.1, 2.8, 28)
    assert {str(fate) for fate in pp.attractors_along(rotor, "K", values)} == {"fixed point"}
    assert {pp.detect_period(pp.orbit(rotor.with_parameters(K=k), 400, 2000)) for k in values} == {
        1
    }
    assert pp.outcome(rotor, {"origin": [0, 0]}) == "converges to origin"
    found = pp.basins(rotor, ("q", np.linspace(0.1, 6, 9)), ("p", np.linspace(-1, 1, 5)))
    assert [str(fate) for fate in found.attractors] == ["fixed point"]
    assert found.shares.tolist() == [1]


def test_exponents_leave_out_a_chaotic_transient(make_map):
    """This logistic map has a 3-cycle, and a start near the fixed point is slow to find it."""
    model = make_map({"x": "r*x*(1 - x)"}, [0.2], r=3.83)
    cycle = pp.orbit(model, 2, 5000)["x"]
    right = np.log(np.abs(3.83 * (1 - 2 * cycle))).mean()
    fate = pp.attractor(model, 0, 1000, start=1 - 1 / 3.83 + 1e-14)
    assert (fate.label, fate.exponent) == ("period 3", pytest.approx(right, abs=1e-9))


def test_analyze_gives_the_exponents_of_the_cycle_that_it_names(make_map):
    def f(x):
        return f"(mu*{x} + 2*(1 - mu)*{x}^2/(1 + {x}^2))"

    x = f"(b*y + {f('x')})"
    study = carry_out(make_map({"x": x, "y": f"{f(x)} - x"}, [4, 0.1], mu=-0.48, b=0.93), [])
    assert study.attractor.label == "period 3"
    assert study.exponents == pytest.approx([np.log(0.93) / 2] * 2, abs=5e-5)


def test_following_an_attractor_shows_hysteresis(make_map):
    budworm = make_map({"x": "x + (r*x*(1 - x/10) - x^2/(1 + x^2))/2"}, [0.1], r=0.45)
    values = np.linspace(0.7, 0.3, 9)
    down = pp.orbit_diagram(budworm, "r", values, follow=True)["x"][3:7, -1]
    up = pp.orbit_diagram(budworm, "r", values[::-1], follow=True)["x"][::-1][3:7, -1]
    assert down == pytest.approx([7.669, 7.317, 6.802, 5.843], abs=1e-3)
    assert up == pytest.approx([0.932, 0.683, 0.557, 0.463], abs=1e-3)


def test_following_leaves_what_is_unstable_and_outlives_an_escape(logistic):
    diagram = pp.orbit_diagram(logistic, "r", [0.5, 2, 3.2, 5, 2], keep=2, follow=True)
    assert diagram.escaped.tolist() == [False, False, False, True, False]
    right = [[0, 0], [0.5, 0.5], [0.5130, 0.7995], [np.nan] * 2, [0.5, 0.5]]
    np.testing.assert_allclose(np.sort(diagram["x"]), right, atol=1e-4)


@pytest.mark.parametrize(
    ("formula", "start"),
    [
        ("r*min(x, 1 - x)", 0.86),
        ("1 - r*abs(x)", 0.3),
        ("2*r*x*(1 - x)", 0.25),
        ("x*exp(1.5*r*(1 - x))", 1),
    ],
)
def test_a_repeller_has_no_period_and_is_not_drawn(make_map, formula, start):
    model = make_map({"x": formula}, [start], r=2)
    path = pp.orbit(model, 1000)
    assert (pp.detect_period(path["x"]), pp.detect_period(path)) == (1, None)
    for keep in (10, 500):
        assert np.ptp(pp.orbit_diagram(model, "r", [2], keep=keep)["x"]) > 0.3


def test_a_diagram_leaves_a_weak_repeller_and_an_unstable_cycle(ricker, make_map):
    drawn = pp.orbit_diagram(ricker.with_start(1), "r", [1.9, 2.02])["x"]
    assert [pp.detect_period(row) for row in drawn] == [1, 2]
    swap = make_map({"x": "r*x*(1 - x^2) - x"}, [1], r=1.2)  # 1 and -1, with slopes of -3.4
    assert pp.detect_period(pp.orbit(swap, 500)) is None
    assert not pp.orbit_diagram(swap, "r", [1.2])["x"].any()  # it has gone to the sink 0


def test_a_cycle_is_named_only_if_its_multipliers_agree(make_map):
    model = make_map({"x": "a*x*(1 - x)", "y": "r*y"}, [0.3, 0], a=3.2, r=1.0002)
    assert pp.attractor(model).label == "unsettled"
    assert pp.detect_period(pp.orbit(model, 500)) == 2  # y is absent, and stays so
    chart = pp.chart(model, ("r", [0.9998, 1.0002]), ("a", [3.2, 3.5]))
    assert chart.period.tolist() == [[2, 0], [4, 0]]
    close = pp.attractor(model.with_parameters(a=3.449, r=0.5))
    assert close.exponent == pytest.approx(np.log(3.449**2 - 2 * 3.449 - 4) / 2, rel=1e-2)


@pytest.mark.parametrize("steps", [200, 5000])
def test_a_chart_never_calls_a_season_quasi_periodic(make_map, steps):
    model = make_map({"x": "(1 - r)*x + sin(2*pi*t/T)", "t": "t + 1"}, [1, 0], r=0.1, T=365)
    rates = ("r", [0.0001, 0.001, 0.01, 0.5])
    chart = pp.chart(model, rates, ("T", [365, 365.25, 8760]), steps=steps)
    assert not chart.where("quasi-periodic").any()
    assert steps < 365 or chart.at(0.5, 365).label == "long period"


def test_a_torus_under_a_clock_is_still_quasi_periodic(make_map):
    equations = {"x": "r*(1 + cos(pi*t)/100)*x*(1 - y)", "y": "x", "t": "mod(t + 1, 2)"}
    assert pp.attractor(make_map(equations, [0.3, 0.3, 0], r=2.1)).label == "quasi-periodic"


@pytest.mark.parametrize(("r", "label"), [(1.5, "fixed point"), (2.3, "period 2"), (3, "chaotic")])
def test_a_population_that_starts_far_above_its_level_is_not_extinct(make_map, r, label):
    crowded = make_map({"x": "min(x, 4)*exp(r*(1 - min(x, 4)))"}, [1e15], r=r)
    usual = pp.attractor(crowded.with_start([0.3]))
    assert str(pp.attractor(crowded)) == str(usual) == label


def test_a_start_far_above_the_equilibrium_is_not_an_extinction(make_map):
    found = pp.attractor(make_map({"x": "r*x/(1 + x)"}, [1e15], r=2))
    assert (str(found), found.exponent) == ("fixed point", pytest.approx(-math.log(2)))


def test_locating_a_point_leaves_a_neutral_variable_where_it_is(make_map):
    """The row of y in Newton's matrix is all rounding error, which must not move y."""
    model = make_map({"x": "r*x*(1 - x)", "y": "y*(sin(x)^2 + cos(x)^2)"}, [0.2, 0.3], r=2)
    for found in pp.attractors_along(model, "r", np.linspace(1.1, 2.9, 40)):
        assert (str(found), found.state[1]) == ("fixed point", pytest.approx(0.3))


def test_a_disease_dies_out_slowly_while_the_total_is_conserved(make_map):
    equations = {"S": "S - r*S*I + R/10", "I": "I + r*S*I - I/2", "R": "R + I/2 - R/10"}
    found = pp.attractor(make_map(equations, [0.9, 0.1, 0], r=0.49), transient=300, steps=1000)
    assert (str(found), found.state[0]) == ("fixed point, I and R extinct", pytest.approx(1))


def test_a_slow_spiral_that_turns_in_six_steps_is_no_cycle(make_map):
    """At r = 2 the multipliers of the delayed logistic map are sixth roots of 1."""
    model = make_map({"x": "r*x*(1 - y/K)", "y": "x"}, [0.4, 0.3], r=2, K=1)
    assert pp.attractor(model).label == "fixed point"
    assert pp.detect_period(pp.orbit(model, 4000, 1000).states) == 1
    assert pp.detect_period(pp.orbit(model.with_parameters(r=2.0001), 4000, 1000)) is None
    assert pp.chart(model, ("r", 2 + np.linspace(-1e-4, 1e-4, 9)), ("K", [1])).period.max() == 1
    # So near the point, six steps bring the orbit back to within the tolerance.
    assert pp.attractor(model, start=[0.5001, 0.5]).period in (1, None)


def test_just_past_a_flip_there_is_no_torus(logistic):
    values = np.add.outer([3, 1 + 6**0.5], [1e-7, 1e-6, 1e-5]).ravel()
    chart = pp.chart(logistic, ("r", np.sort(values)), ("K", [1]))
    assert not chart.where("quasi-periodic").any()


def test_exactly_at_a_bifurcation_the_period_has_not_yet_changed(logistic, ricker):
    along = pp.attractors_along(logistic, "r", [1, 3, 1 + 6**0.5])
    assert list(map(str, along)) == ["fixed point, x extinct", "fixed point", "period 2"]
    assert pp.attractor(ricker.with_parameters(r=2)).label == "fixed point"
    assert pp.attractor(ricker.with_parameters(r=2), start=1.0001).period in (1, None)


def test_a_slow_passage_is_no_cycle_wherever_newtons_method_strays(make_map):
    """The orbit lingers by a ghost of period 56. From there, some searches for it overflow."""
    equations = {"x": "x + g*x*(0.7 - x - y/(1 + x))", "y": "y + g*y*(x/(1 + x) - c - 0.05)"}
    gain = (2.5 + 3.5 * 90 / 149) ** 0.9 / math.gamma(1.9)
    model = make_map(equations, [0.2, 0.1], g=gain, c=0.1 + 0.2 * 62 / 149)
    values = gain + 1e-11 * np.arange(40)
    assert set(map(str, pp.attractors_along(model, "g", values, 1000, 5000))) == {"quasi-periodic"}
    orbits = [pp.orbit(model.with_parameters(g=g), 5000, 1000) for g in values[:12]]
    assert pp.detect_period(orbits[0].states) == 56
    assert set(map(pp.detect_period, orbits)) == {None}


def test_orbits_that_escape_do_not_change_their_neighbours(henon):
    """Whole vectors escape, before and after those that stay, and take no further steps."""
    values = np.repeat([2, 1.4, 3, 1, 2], [16, 3, 21, 5, 19])
    sweep = pp.lyapunov_sweep(henon, "a", values, threads=1)
    alone = {a: pp.lyapunov_sweep(henon, "a", [a]).largest[0] for a in set(values)}
    np.testing.assert_array_equal(sweep.largest, [alone[a] for a in values])
    np.testing.assert_array_equal(sweep.escaped, values > 1.5)
