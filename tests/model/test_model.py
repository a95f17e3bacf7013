from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from matplotlib.mathtext import MathTextParser

from predprey import InputError, Model
from predprey.model.arithmetic import ARGUMENTS, FUNCTIONS
from predprey.model.typeset import latex, latex_formula, latex_name


def plane(formula):
    return Model.loads(
        f'[map]\nx = "{formula}"\ny = "x"\n[parameters]\nα = 0.5\n[start]\nx = 0.3\ny = 0.7'
    )


@pytest.mark.parametrize(
    "formula",
    [
        *(f"{name}(x/y)" for name in FUNCTIONS if name not in ARGUMENTS and "cosh" not in name),
        "cosh(x)*acosh(1 + x*y)",
        "abs(sqrt(x) - y)*abs(log(x))",
        "abs(exp(x/y))",
        "cbrt(x - y)",
        "x^α/(1 + (x/y)^α) + x^y + (α*x*y)^1.5 + abs(x - y)^α",
        "mod(7*x*y, y)",
        "max(x^2, y^2, α/9)*min(x*y, 1/y)",
        "if(abs(x - y) <= α, x^3*y, y)",
    ],
)
def test_derivatives_agree_with_differences(formula):
    model = plane(formula)
    for order in (1, 2, 3):
        for j, shift in enumerate(1e-6 * np.eye(2)):
            ahead, behind = (model.derivative(order - 1, model.start + s) for s in (shift, -shift))
            exact = model.derivative(order)[..., j]
            assert exact == pytest.approx((ahead - behind) / 2e-6, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(
    ("formula", "alpha", "slopes"),
    [("x^α/(1 + x^α)", 2, [0, 2, 0]), ("x*exp(-(x/2)^α)", 1, [1, -1, 0.75])],
)
def test_a_power_has_its_derivatives_at_zero(formula, alpha, slopes):
    model = plane(formula).with_parameters(α=alpha).with_start(x=0)
    assert [model.derivative(order).flat[0] for order in (1, 2, 3)] == slopes
    assert model.parameter_derivative("α").tolist() == [0, 0]


@pytest.mark.parametrize("formula", ["y*abs(x)^1.5", "max(x, 0)^1.5", "x*y*sqrt(abs(x))"])
def test_a_power_of_a_kink_may_be_flat_there(formula):
    assert plane(formula).with_start(x=0).jacobian()[0].tolist() == [0, 0]


def test_a_greek_letter_and_its_spelling_are_one_name():
    assert plane("alpha*x").with_parameters(alpha=2).parameters == {"α": 2}
    with pytest.raises(InputError, match="no parameter 'b'"):
        plane("x").with_parameters(b=2)


def test_dumps_reads_back_a_derived_model():
    model = plane("x")
    x, y, alpha = model.symbols.values()
    limited = sp.Piecewise((x / 3 + 1e-7 * y, abs(x - 0.1) <= alpha), (sp.E * sp.pi, True))
    window = sp.Piecewise((sp.Max(x, y), (x > 0) & (y < 1) | (x < -1)), (sp.ceiling(y), True))
    model = replace(model, name='a "b" \\ ü', formulas=(limited, window)).with_start(x=1 / 3)
    again = Model.loads(model.dumps())
    assert (again.name, again.parameters) == (model.name, model.parameters)
    assert again.start.tolist() == model.start.tolist()
    for state in np.random.default_rng(0).uniform(-2, 2, (30, 2)):
        assert again.step(state) == pytest.approx(model.step(state), rel=1e-15)


def test_equations_are_shown_and_saved_as_typed():
    model = plane("y*x/(1 + x) - α")
    assert r"x &\mapsto \frac{y\,x}{1 + x} - \alpha" in model.latex()
    assert 'x = "y*x/(1 + x) - α"' in model.dumps()


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("a/b*c/d", r"\frac{a}{b}\,\frac{c}{d}"),
        ("a - -b*2", r"a - (-b \cdot 2)"),
        ("(a/2 + b)^(c - 1)", r"\left(\frac{a}{2} + b\right)^{c - 1}"),
        ("xbar*varepsilon_1", r"\bar{x}\,\varepsilon_{1}"),
        ("lambda*Gamma(x1)", r"\lambda\,\Gamma(x_{1})"),
    ],
)
def test_formula_tex(text, tex):
    assert latex_formula(text) == tex


def test_typed_and_computed_formulas_spell_a_name_alike():
    for name in ("prey2", "β_max", "zbar", "harm"):
        assert latex(sp.Symbol(name)) == latex_formula(name) == latex_name(name)
    assert latex(sp.Symbol("xs"), {sp.Symbol("xs"): "x^*"}) == "x^*"
    assert latex_formula("ρ", {"rho": "w"}) == "{w}"


@pytest.mark.parametrize(
    "name",
    [
        "delta_p",
        "x_1_2",
        "βx",
        "Alpha",
        "omicron",
        "input",
        "_x",
        "x__y",
        "x_",
        "varphihat",
        "жертва",
        "a$}\\",
    ],
)
def test_every_name_is_valid_tex_and_no_command(name):
    tex = latex_name(name)
    assert MathTextParser("path").parse(f"${tex}^2$").width > 0
    assert "\\input" not in tex
