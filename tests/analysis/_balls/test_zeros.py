"""Krawczyk's test and the count of roots, on problems with known answers."""

import pytest
import sympy as sp
from flint import arb, arb_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import predprey as pp
from predprey.analysis._balls.arithmetic import Undecided
from predprey.analysis._balls.precision import precision
from predprey.analysis._balls.zeros import count_outside, krawczyk

x, y, k = sp.symbols("x y k", real=True)


def test_a_simple_zero_is_enclosed_from_a_rough_guess():
    with precision(256):
        root = krawczyk((x**2 + y**2 - k, x - y), (x, y), [1.2, 1.7], {k: arb(4)})
    found = pp.Enclosure.of(root[y])
    assert found.lower**2 < 2 < found.upper**2
    assert found.digits >= 70


@pytest.mark.parametrize(
    "equation",
    [x**2, x**3, x**2 + sp.Rational(1, 10**90), sp.exp(x), x + sp.sign(x) / 10**60],
    ids=["double", "triple", "almost a zero", "none", "a jump over zero"],
)
@pytest.mark.parametrize("guess", [0.0, 1e-40, 0.1])
def test_no_simple_zero_means_no_proof(equation, guess):
    with precision(256), pytest.raises(Undecided):
        krawczyk((equation,), (x,), [guess], {})


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.integers(-15, 15), max_size=4),
    st.lists(st.tuples(st.integers(-12, 12), st.integers(0, 12)), max_size=3),
)
def test_roots_outside_the_circle_are_counted(reals, pairs):
    with precision(256):
        polynomial = arb_poly([1])
        for a in reals:
            polynomial *= arb_poly([-arb(a) / 10, 1])
        for a, b in pairs:
            polynomial *= arb_poly([arb(a * a + b * b) / 100, -arb(a) / 5, 1])
        found = count_outside(polynomial)
    squares = [a * a for a in reals] + 2 * [a * a + b * b for a, b in pairs]
    assert found == (None if 100 in squares else sum(square > 100 for square in squares))


@pytest.mark.parametrize(("side", "count"), [(1, 1), (-1, 0)])
def test_a_root_very_near_the_circle_is_placed(side, count):
    with precision(256):
        assert count_outside(arb_poly([1 + side * arb("1e-40"), 1])) == count
