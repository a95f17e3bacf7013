"""The tape gives sympy's values and derivatives, and takes over before a formula is too large."""

import numpy as np
import pytest
import sympy as sp

import predprey as pp
from predprey.model import numeric
from predprey.model.arithmetic import ARGUMENTS, FUNCTIONS

x, y, k = SYMBOLS = sp.symbols("x y k", real=True)
FORMULAS = [f"{f}({'1 + ' * ('cosh' in f)}x*y)" for f in FUNCTIONS if f not in ARGUMENTS]
FORMULAS += ["mod(7*x*y, k)^2", "min(x, y^2, 1)", "max(x*y, x^2, -1)", "x^x", "(x*y)^k", "k^x*pi"]
FORMULAS += ["if(x < 0.1, log(-x), if(x^2 >= 0.25, y*x^4, 0))", "x/(1 + y*x/(k + x))", "x", "2"]


def read(text):
    return pp.parse_expression(text, dict(zip("xyk", SYMBOLS, strict=True)))


def value(formula, *values):
    return numeric.numeric((formula,), SYMBOLS)(values)[0]


def both(text, order, values):
    formula = (read(text),)
    written = numeric.numeric(numeric.differentiate(formula, (x, y), order), SYMBOLS)
    return numeric._taped(SYMBOLS, [(formula, *[(x, y)] * order)])(values), written(values)


@pytest.mark.parametrize("text", FORMULAS)
def test_every_function_of_a_model_file(text):
    exact = read(text).subs({x: 0.9, y: 0.7, k: 1.3})
    assert value(read(text), 0.9, 0.7, 1.3) == pytest.approx(float(exact), rel=1e-13)
    for order in (0, 1, 2):
        np.testing.assert_allclose(*both(text, order, [[0.3, 0.9], 0.7, 1.3]), 1e-11, 1e-13)


@pytest.mark.parametrize("power", [1, 2, 3, 0.5, 2.5])
def test_powers_of_zero(power):
    for order in range(4):
        np.testing.assert_allclose(*both("y*x^k + x*y", order, [0, 0.7, power]))


@pytest.mark.parametrize(
    "base",
    [
        "max(x - 1, 0)",
        "max(x, 1, y) - 1",
        "x - min(x, 1)",
        "y*if(x > 1, x - 1, 0)",
        "x - 1 + abs(x - 1)",
    ],
)
@pytest.mark.parametrize("power", ["(1/2)", "k"])
def test_a_root_has_no_slope_where_it_is_zero_on_a_whole_piece(base, power):
    text = f"x*y + y*({base})^{power}"
    for order, flat in {1: [0.7, 0.5], 2: [0, 1, 1, 0], 3: [0] * 8}.items():
        for found in both(text, order, [0.5, 0.7, 0.3]):
            assert found.tolist() == flat
    ahead, behind = (value(read(text), 2 + shift, 0.7, 0.3) for shift in (1e-6, -1e-6))
    for beyond, at_the_edge in zip(*(both(text, 1, [u, 0.7, 0.3]) for u in (2, 1)), strict=True):
        assert beyond[0] == pytest.approx((ahead - behind) / 2e-6)
        assert "if" in base or not np.isfinite(at_the_edge[0])


@pytest.mark.parametrize(
    ("text", "height"),
    [
        ("sqrt(max(x - 1, 0) + max(y - 1, 0))", 0),
        ("asin(min(x + 1, 1))", np.pi / 2),
        ("acos(max(-1, min(x - 2, 1)))", np.pi),
        ("acosh(max(x, y, 1))", 0),
    ],
)
def test_an_arc_and_a_root_of_several_kinks_may_be_flat_too(text, height):
    for order, flat in {1: [0, height], 2: [0] * 4}.items():
        for found in both(f"y*{text}", order, [0.5, 0.7, 0.3]):
            assert found == pytest.approx(flat)


@pytest.mark.parametrize("text", ["sqrt(abs(x))", "max(x, 0)^(-k)", "sqrt(max(1/max(x, 0), 1))"])
def test_a_root_that_is_not_flat_gets_no_slope_of_zero(text):
    at = 0 if "abs" in text else -1
    assert not any(np.isfinite(found[0]) for found in both(text, 1, [at, 0.7, 0.3]))


def test_a_compound_condition_may_mix_numbers_and_arrays():
    nested = read("if(if(k < 1, x, 3 - x) < 0.5, 1, 2)")
    assert value(nested, [0.2, 2.8], 0, 0.5).tolist() == [1, 2]
    assert value(nested, [0.2, 2.8], 0, 1.5).tolist() == [2, 1]
    choice = sp.Piecewise((1, sp.ITE(k < 1, x < 1, x > 2)), (2, True))
    assert value(choice, [0.2, 2.8], 0, 1.5).tolist() == [2, 1]


def test_small_quantities_survive():
    assert value(x / y, 3e-310, 1e-310, 0) == pytest.approx(3)
    assert value(1 - k + k * x, 1e-100, 0, 1) == 1e-100


def test_what_no_model_file_can_say_has_a_value_too():
    i = sp.Symbol("i", integer=True)
    assert value(sp.Sum(x**i, (i, 0, 3)), 2, 0, 0) == 15
    assert value(sp.Abs(x + sp.I * sp.sqrt(y)), 3, 16, 0) == 5
    assert np.isnan(value(x + sp.I * y, 1, 1, 0))
    with pytest.raises(pp.InputError, match="unknown symbol i"):
        value(x + i, 0, 0, 0)


def test_no_large_formula_reaches_sympy(monkeypatch):
    # Six steps of the Beverton-Holt map are one, with r^6 for r. Its derivatives are known.
    text = "x"
    for _ in range(6):
        text = f"r*({text})/(1 + ({text}))"
    model = pp.Model.loads(f'map.x = "{text}"\nparameters.r = 2\nstart.x = 0.5')
    assert numeric.size(model.equations) > numeric.MOST_DIFFERENTIATED
    monkeypatch.setattr(numeric, "gradient", pytest.fail)
    a, b, d = 64, 63, 1 + 63 * 0.5
    found = [model.derivative(order).item() for order in (1, 2, 3)]
    assert found == pytest.approx([a / d**2, -2 * a * b / d**3, 6 * a * b**2 / d**4], rel=1e-10)
