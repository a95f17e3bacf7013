import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import predprey as pp


@pytest.mark.parametrize(
    ("printed", "value", "expected"),
    [
        ("0.78", 0.780190, True),
        ("0.7800", 0.780190, False),
        ("−0.8659", -0.8652, False),
        ("1.5e-3", 0.00159, True),
        ("1.5e-3", 0.00161, False),
        ("2", 3, False),
        ("0.5", math.nan, False),
    ],
)
def test_a_number_matches_to_its_last_digit(printed, value, expected):
    assert pp.matches(printed, value) is expected


@settings(derandomize=True)
@given(st.floats(-1e4, 1e4), st.integers(0, 8), st.sampled_from([-2, 2]))
def test_rounding_matches_and_two_units_away_does_not(value, places, units):
    assert pp.matches(f"{value:.{places}f}", value)
    assert not pp.matches(f"{value + units * 10.0**-places:.{places}f}", value)


@pytest.mark.parametrize("printed", ["", "nan", "1,5", "1 + 2i", "1e99999"])
def test_only_one_real_number_is_a_number(printed):
    with pytest.raises(pp.InputError, match="not one real number"):
        pp.matches(printed, 1.0)


def test_formulas_are_compared_as_functions():
    a, h = sp.symbols("a h", real=True)
    assert pp.same_formula(h**a / sp.gamma(a + 1), h**a / (a * sp.gamma(a)))
    assert pp.same_formula(sp.sqrt(a**2 * h), a * sp.sqrt(h))
    assert pp.same_formula(sp.I * (a + h), sp.I * a + sp.I * h)
    assert pp.same_formula(sp.sqrt(4 + 4 * (a + h) ** 2) / 2, sp.sqrt(1 + (a + h) ** 2))
    assert not pp.same_formula(a / (a + h), a / (a + h) + sp.Rational(1, 10**12))


def test_agreement_at_the_sample_points_is_not_taken_for_proof():
    x = sp.Symbol("x", real=True)
    with pytest.raises(ArithmeticError, match="cannot prove"):
        pp.same_formula(sp.Min(x, 100), x)
