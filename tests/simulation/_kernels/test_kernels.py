import numpy as np
import pytest

import predprey as pp
from predprey.model.expression import FUNCTIONS
from predprey.model.machine import ir
from predprey.simulation._kernels import lanes, source
from predprey.simulation._kernels.lanes import Lanes
from predprey.simulation._kernels.source import kernel_source
from predprey.simulation._long_run import tangents

FORMULAS = [
    "exp(-a*x) + log(x + 2) + sqrt(x + y) + (x + 1)^a + a^y + (x + 1)^(-3/2) + cbrt(x - 3)",
    "sin(x) + cos(y) + tan(x/2) + asin(x/2) + acos(y/2) + atan(x) + gamma(x + a) + gamma(y - 2)",
    "sinh(x) + cosh(y) + tanh(x) + asinh(x) + acosh(y + 2) + atanh(x/2) + abs(sqrt(x) - y)",
    "min(x, y, 1/2) + max(x^2, a*y) + floor(3*x) + mod(5*x, a) + sign(x - y)*x + if(x < y, x, y^2)",
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_kernels_agree_with_the_model(make_map, formula):
    model = make_map({"x": formula, "y": "0"}, [0.3, 0.6], a=0.7)
    starts = np.random.default_rng(0).uniform(0.05, 0.95, (70, 2))
    np.testing.assert_allclose(
        pp.orbits(model, starts, 1).states[:, 1], [model.step(x) for x in starts], rtol=1e-13
    )
    for start in starts[:5]:
        growth = pp.lyapunov_sweep(model.with_start(start), "a", [0.7], 0, 1).largest[0]
        image = model.jacobian(start) @ tangents.generic_basis(2)[:, 0]
        assert growth == pytest.approx(np.log(np.linalg.norm(image)), abs=1e-11)


@pytest.mark.parametrize("formula", FORMULAS)
def test_wide_kernels_agree_with_the_model(make_map, formula):
    model = make_map({"x": formula, "y": "0"}, [0.3, 0.6], a=0.7)
    wide = Lanes(model, "jacobian", {}, np.array([False]))
    pairs = wide.record(1, "jacobian").ravel()
    np.testing.assert_allclose(wide.state().ravel(), model.step(), rtol=1e-13)
    jacobian = pairs[::2] * np.exp2(np.maximum(pairs[1::2], -1000))
    np.testing.assert_allclose(jacobian, model.jacobian().ravel(), rtol=1e-12)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_of_a_model_file_has_its_value_and_its_slope(make_map, name):
    arguments = {"min": "x, a", "max": "x, a", "mod": "x, a", "if": "x < a, x, a"}.get(name, "x")
    start = 1.6 if "acosh" in name or "arccosh" in name else 0.6
    model = make_map({"x": f"{name}({arguments}) + x/3"}, [start], a=0.7)
    one = Lanes(model, "tangent", {})
    tangents.align(one, 0)
    before = one["v"]
    one.advance(1)
    assert one["x"][0] == pytest.approx(model.step(), rel=1e-13)
    vector, doublings = tangents.tangent(one)
    assert vector * 2**doublings / before == pytest.approx(model.jacobian(), rel=1e-12)


def test_exp_is_right_to_the_last_place_over_its_whole_range(make_map):
    x = np.r_[np.linspace(-750, 709.7, 20_001), 0, -1e300, 709.8, 1e300]
    found = pp.orbits(make_map({"x": "exp(x)"}, [0]), x, 1)["x"][:, 1]
    np.testing.assert_array_max_ulp(found[:-2], np.exp(x[:-2]), 2)
    assert np.isnan(found[-2:]).all()


def test_a_source_holds_no_name_or_value_of_the_user(make_map):
    model = make_map({"quit": "breakpoint*quit + 0.123*gamma(os)"}, [1], breakpoint=0.5, os=2)
    other = make_map({"q": "b*q + 0.456*exp(o)"}, [2], b=0.25, o=3)
    texts = [
        kernel_source(m.equations, m.state_symbols, "range", False, 4, ()).text
        for m in (model, other)
    ]
    assert texts[0] == texts[1]
    assert pp.orbit(model, 1)["quit"][1] == pytest.approx(0.623)


@pytest.mark.parametrize("width", [2, 4])
def test_the_width_of_a_vector_changes_nothing(make_map, monkeypatch, width):
    """These are the widths of other processors. The map has troughs and calls the C library."""
    model = make_map({"x": "x*exp(r*(1 - x) - y)", "y": "tanh(x*y)"}, [0.5, 0.5], r=1)

    def results():
        r = np.linspace(1, 9, 37)
        sweep, diagram = pp.lyapunov_sweep(model, "r", r), pp.orbit_diagram(model, "r", r)
        return np.c_[sweep.exponents, diagram["x"], diagram["y"]]

    own = results()
    monkeypatch.setattr(lanes, "vector_width", lambda: width)
    np.testing.assert_array_equal(results(), own)


@pytest.mark.parametrize("job", ["orbit", "range"])
def test_an_optimised_kernel_changes_no_bit(make_map, job):
    model = make_map({"x": "x*exp(r*(1 - x) - y)", "y": "2*x*(1 - exp(-y))/sqrt(3)"}, [1, 1], r=1)
    r = np.linspace(1, 4, 300)
    many, few = (Lanes(model, job, {"r": values}).record(300) for values in (r, r[::10]))
    assert many[..., ::10].tobytes() == few.tobytes()


def test_a_library_function_serves_lanes_that_are_alike_and_lanes_that_differ(make_map):
    x = np.r_[[0.5] * 16, 0.7, [0.5] * 14, 0.9, 0.0, [-0.0] * 7]
    found = pp.orbits(make_map({"x": "atan(1/sin(x))"}, [1]), x, 1)["x"][:, 1]
    with np.errstate(divide="ignore"):
        np.testing.assert_allclose(found, np.arctan(1 / np.sin(x)), rtol=1e-15)


def test_skipping_exact_cycles_changes_no_bit(predation):
    """A recording takes every step. In the sweep, orbits die out, cycle, wander and escape.

    After it come whole blocks of the periods 2, 8, 6, 7, 5 and 3, and then a shuffle of all.
    """
    generator = np.random.default_rng(0)
    cycles = np.repeat([3.2, 3.55, 3.63, 3.702, 3.74, 3.83], 256)
    r = np.r_[np.linspace(0.5, 4.4, 403), cycles, generator.choice(cycles, 200)]
    varied = {"r": r, "b": np.where(np.arange(len(r)) < 403, 3, 0)}
    stepped = Lanes(predation, "orbit", varied)
    for more in generator.integers(1, 200, 50).tolist():
        stepped.record(more)
        skipped = stepped.restarted()
        skipped.advance(stepped.clock)
        assert skipped["x"].tobytes() == stepped["x"].tobytes(), stepped.clock


def test_an_exact_cycle_skips_the_rest_of_its_transient(logistic, monkeypatch):
    """A kernel that is made to spoil its last step does so only where it takes that step."""

    def spoiled(*arguments, step=source.step):
        new, terms = step(*arguments)
        return {"x": [ir.select(arguments[-1] == 4999, -1, new["x"][0])]}, terms

    monkeypatch.setattr(source, "step", spoiled)
    monkeypatch.setattr(lanes, "_kernel", lanes._kernel.__wrapped__)
    orbits = Lanes(logistic, "orbit", {"r": np.repeat([2.5, 3.9, 3.2], 16)})
    orbits.advance(5000)
    assert (orbits["x"][0] == -1).tolist() == np.repeat([False, True, False], 16).tolist()


@pytest.mark.parametrize("threads", [1, 3])
def test_a_result_written_past_the_cache_is_the_same(henon, threads):
    a = np.linspace(1, 1.5, 1003)  # the last vector is not full, and some orbits escape
    large = pp.orbit_diagram(henon, "a", a, transient=100, keep=900, threads=threads).states
    parts = [pp.orbit_diagram(henon, "a", part, 100, 900).states for part in np.split(a, 17)]
    np.testing.assert_array_equal(large, np.concatenate(parts))


def test_a_control_that_acts_only_near_its_target(logistic):
    model, target = logistic.with_parameters(r=3.9), 1 - 1 / 3.9
    gain = model.jacobian([target])[0] / model.parameter_derivative("r", [target])
    controlled = pp.ogy_control(model, "r", [target], gain, limit=0.05)
    states = pp.orbit(controlled, 2000).states
    np.testing.assert_allclose(states[1:50], [controlled.step(x) for x in states[:49]])
    assert states[-1, 0] == pytest.approx(target)
    assert pp.attractor(controlled).label == "fixed point"
