"""Closed forms that need each step of the elimination, against the Gröbner basis's numbers."""

import numpy as np
import pytest

import predprey as pp


@pytest.mark.parametrize(
    "moves",
    [
        ["x^2 + y^2 - 3*r", "x^2 - y^2 - r"],  # Neither is linear in an unknown.
        ["x^2 - 2*r", "y^2 - x^3 - 5"],  # One root holds another.
        ["x^2 - 2*r", "y^2 - x^2 + 2*r"],  # The second discriminant vanishes at the first root.
        ["sqrt(x + 2*r) - x"],  # Squaring lets in a false root.
        ["(x^2 - r*y)/(x + y)", "(y - r*x)/(1 + y)"],  # The numerators also vanish at a pole.
    ],
    ids=" & ".join,
)
def test_the_formulas_are_the_isolated_points(make, moves):
    model = make(*(f"{x} + {move}" for x, move in zip("xyz", moves, strict=False)), r=1.3)
    formulas, points = pp.symbolic_fixed_points(model), pp.fixed_points(model)
    values = sorted(model.evaluate(list(state)).round(6).tolist() for state in formulas)
    assert formulas.complete and points.complete
    assert values == pytest.approx(np.array([point.state for point in points]), abs=1e-6)


def test_a_line_of_points_above_two_roots_is_not_passed_over(make):
    # Where y = 2x, every z is fixed. Where y = -2x, only z = 1 is.
    model = make("x + x^2 - 2", "y + y^2 - 8", "z + (y - 2*x)*z + x^2*y - 2*y - y + 2*x")
    formulas = pp.symbolic_fixed_points(model)
    assert [z for _, _, z in formulas] == [1, 1] and not formulas.complete
