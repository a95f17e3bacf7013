"""Ball evaluation holds the true value, and refuses whatever is not analytic or not exact."""

from fractions import Fraction

import pytest
import sympy as sp
from flint import arb, ctx

import predprey as pp
from predprey.analysis._balls.arithmetic import Undecided, enclose
from predprey.analysis._balls.precision import precision
from predprey.model.arithmetic import ARGUMENTS, FUNCTIONS
from predprey.model.numeric import differentiate

x = sp.Symbol("x", real=True)
FORMULAS = [f"{name}({'1 + ' * ('acosh' in name or 'arccosh' in name)}x)" for name in FUNCTIONS]
FORMULAS = [f for f, name in zip(FORMULAS, FUNCTIONS, strict=True) if name not in ARGUMENTS]
FORMULAS += ["mod(7*x, 2)", "min(x, x^2, 1)", "max(x, x^2, -1)", "x^x", "(x - 1)^-3", "pi*exp(1)*x"]
FORMULAS += ["if(x < 0.1, log(-x), if(x^2 >= 0.01, x^4, 0))", "cbrt(-x)", "tan(x + pi/2)"]


@pytest.mark.parametrize("text", FORMULAS)
def test_every_function_of_a_model_file_and_its_derivatives_agree_with_sympy(text):
    formula = pp.parse_expression(text, {"x": x})
    for order in range(4):
        (derivative,) = differentiate((formula,), (x,), order)
        with precision(128):
            found = pp.Enclosure.of(*enclose([derivative], {x: arb(3) / 10}))
        reference = Fraction(str(derivative.subs(x, sp.Rational(3, 10)).evalf(60)))
        assert reference in found
        assert found.upper - found.lower < 1e-30


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        *[(f, "kink") for f in ["abs(x)", "sign(x)", "floor(x)", "ceil(x)", "mod(x, 1)"]],
        *[(f, "kink") for f in ["max(x, 0)", "min(x, 2*x, 1)", "if(x <= 0, x, x^2)", "cbrt(x)"]],
        *[(f, "singular") for f in ["1/x", "sqrt(x)", "x^3.5", "log(x)", "gamma(x)", "cot(x)"]],
        *[(f, "singular") for f in ["asin(1 - x^2)", "acosh(1 + x^2)", "atan(1/x)", "sqrt(x - 1)"]],
        ("2^0.123456789 + x", "rounded"),
    ],
)
@pytest.mark.parametrize("radius", [0, 1e-30])
def test_what_is_not_analytic_or_not_exact_is_refused(text, reason, radius):
    with pytest.raises(Undecided, match=reason):
        enclose([pp.parse_expression(text, {"x": x})], {x: arb(0, radius)})


def test_an_unknown_function_is_refused():
    with pytest.raises(Undecided, match="no ball arithmetic for erf"):
        enclose([sp.erf(x)], {x: arb(1)})


def test_a_whole_power_holds_its_range_over_a_ball_round_zero():
    (cube,) = enclose([x**3], {x: arb(0, 2)})
    assert -8 in pp.Enclosure.of(cube)
    assert 8 in pp.Enclosure.of(cube)


def test_the_precision_is_restored_after_a_failure():
    before = ctx.prec
    with pytest.raises(Undecided), precision(before + 100):
        enclose([1 / x], {x: arb(0)})
    assert ctx.prec == before
