"""Lets, lags, new values and the time: what they mean, how they are kept, and what is refused."""

import pickle

import numpy as np
import pytest

from predprey import InputError, Model, prove

DELAYED = '[map]\nx = "r*x[n]*(1 - x[n-1])"\n[parameters]\nr = 2.1\n[start]\nx = 0.3\n'
WHOLE = """\
format = 2
name = "Seasonal predation"
states = "nonnegative"
period = 4

[let]
K = "r/c"
eaten = "a*x/(1 + x)"
"β" = "r*(1 + cos(2*pi*n/4)/5)"

[map]
x = "x*exp(β*(1 - x[n-2]/K) - eaten*y/x)"
y = "y*exp(eaten[n+1] - 0.3)"

[parameters]
r = 0.6
c = "1/3"
a = 1.0

[start]
x = 0.5
y = 0.3
"x[-2]" = 0.25
n = 1
"""


def model(text):
    return Model.loads(text.replace(";", "\n"))


@pytest.mark.parametrize(
    "line",
    [
        'x = "r*x*(1 - x(t-1))"',
        'x = "r*x_n*(1 - x_{n-1})"',
        'x = "r*x(t)*(1 - x (t − 1))"',
        'x = "r*x_{k}*(1 - x_(k-1))"',
        'x = "r*x*(1 - xₙ₋₁)"',
        "x[n+1] = r*x[n]*(1 - x[n - 1])",
        "x_{t+1} = r*x_t*(1 - x_{t-1})",
        "x' = r*x*(1 - x[n-1])",
    ],
)
def test_every_notation_for_a_lag(line):
    delayed = Model.loads(DELAYED.replace('x = "r*x[n]*(1 - x[n-1])"', line))
    assert delayed.variables == ("x", "x_lag1")
    assert delayed.step([0.5, 0.2]) == pytest.approx([2.1 * 0.5 * 0.8, 0.5])


def test_the_history_follows_the_start_unless_it_is_given():
    delayed = Model.loads(DELAYED)
    assert delayed.start.tolist() == [0.3, 0.3]
    assert delayed.with_start(x=0.4).start.tolist() == [0.4, 0.4]
    assert delayed.with_start([0.6]).with_start(x=0.4).start.tolist() == [0.4, 0.4]
    assert delayed.with_start(x_lag1=0.3).with_start(x=0.4).start.tolist() == [0.4, 0.3]
    for key in ("x[-1]", '"x[n-1]"', "x(-1)", "x_{-1}", "x_lag1"):
        given = Model.loads(f"{DELAYED}{key} = 0.1")
        assert given.with_start(x=0.4).start.tolist() == [0.4, 0.1]
    assert Model.loads(delayed.with_start([0.4, 0.2]).dumps()).start.tolist() == [0.4, 0.2]


def test_a_whole_period_is_what_the_file_says():
    x, y = [0.25, 0.5, 0.5], 0.3
    for n in range(1, 5):
        growth = 0.6 * (1 + np.cos(np.pi * n / 2) / 5)
        x.append(x[-1] * np.exp(growth * (1 - x[-3] / 1.8) - y / (1 + x[-1])))
        y *= np.exp(x[-1] / (1 + x[-1]) - 0.3)
    assert Model.loads(WHOLE).step() == pytest.approx([x[-1], y, x[-2], x[-3]], rel=1e-14)


def test_a_model_is_written_back_as_typed():
    whole = Model.loads(WHOLE)
    assert whole.dumps() == WHOLE
    assert whole.with_parameters(a=2).dumps() == WHOLE.replace("a = 1.0", "a = 2.0")
    again = pickle.loads(pickle.dumps(whole))
    assert (again.dumps(), again.equations) == (WHOLE, whole.equations)
    assert model('[map];x = "x/2";[start];x = 1').dumps().startswith("format = 1")


def test_a_model_is_typeset_as_a_paper_would():
    tex = Model.loads(WHOLE).latex()
    for part in (
        "x_{n+1} &= x_{n}",
        r"\frac{x_{n-2}}{K}",
        r"\mathrm{eaten}_{n+1}",
        r"\beta_{n} &=",
    ):
        assert part in tex
    seasonal = 'period = 2;[let];K_n = "2 + (-1)^n";[map];x = "x/K_n";[start];x = 1'
    assert r"\frac{x_{n}}{K_{n}}" in model(seasonal).latex()
    assert "x_{t+1} &= x_{t}^{2}" in model('[map];x = "x_{t}^2";[start];x = 1').latex()
    assert r"K &= \frac{r}{c}" in tex
    assert r"n &= 1, 2, 3, 0 \quad \text{(period 4)}" in tex
    assert model('[let];u = "x^2";[map];x = "u";[start];x = 1').latex_equations() == [("x", "u")]


def test_a_derived_parameter_follows_its_sources_and_cannot_be_set():
    text = (
        '[let];s = "a + b";K = "1/s";[map];x = "2*x*(1 - x/K)";[parameters];a=1;b=1;c=1;[start];x=1'
    )
    derived = model(text)
    assert derived.with_parameters(a=3).step([0.1]) == pytest.approx([0.2 * 0.6])
    assert derived.parameter_derivative("b", [0.5]) == pytest.approx([-0.5])
    with pytest.raises(InputError, match=r"K is derived under \[let\].*\(a, b\)"):
        derived.with_parameters(K=1)
    assert prove(derived, given="x > 0", then="x = K/2").outcome == "proved"
    assert prove(derived, given="x > 0", then="x = K").outcome == "refuted"


def test_a_new_value_of_rates_includes_the_gain():
    euler = model('gain = "h";[rates];x = "y";y = "-x\'";[parameters];h = 0.5;[start];x = 1;y = 2')
    assert euler.step() == pytest.approx([2, 1])
    lagged = model('gain = "h";[rates];x = "-x[n-1]";[parameters];h = 0.5;[start];x = 1;x[-1] = 4')
    assert lagged.step() == pytest.approx([-1, 1])


def test_the_texts_stand_alone():
    text = 'period = 2;[let];u = "r*(-1)^n";[map];x = "u*x + x[n-1]^2";[parameters];r=2;[start];x=3'
    forced = model(text)
    lines = "".join(f'{name} = "{formula}";' for name, formula in forced.texts()[0].items())
    plain = model(f"[map];{lines}[parameters];r = 2;[start];x = 3;x_lag1 = 3")
    assert plain.step().tolist() == forced.step().tolist() == [-21, 15]


def test_a_condition_may_hold_another():
    nested = model('[let];u = "if(x < 1, x, 3 - x)";[map];x = "if(u < 0.5, 1, 2)";[start];x = 0')
    assert [nested.step([x])[0] for x in (0.2, 0.7, 2, 2.8)] == [1, 2, 2, 1]
    assert nested.evaluate([nested.equations[0], 2 * nested.equations[0]]).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "feature"),
    [
        ('[let];u = "x";[map];x = "u";[start];x = 1', r"\[let\]"),
        ('Period = 2;[map];x = "x + n";[start];x = 1', "period"),
        ('states = "real";[map];x = "x";[start];x = 1', "states"),
        ('[map];x = "x[n-1]";[start];x = 1', "lag"),
        ('gain = 1;[rates];x = "y";y = "x\'";[start];x = 1;y = 1', "new value"),
        ('[map];"x[n+1]" = "x";[start];x = 1', "index"),
        ('[map];x = "x";[start];"x[0]" = 1', "index"),
    ],
)
def test_a_file_of_format_1_has_nothing_newer(text, feature):
    assert model(f"format = 2;{text}").dumps() == model(text).dumps()
    with pytest.raises(InputError, match=f"format 1 has no .*{feature}.*; write format = 2"):
        model(f"format = 1;{text}")


def test_the_names_of_format_1_keep_their_meaning():
    text = '[map];x = "gamma(t + 1)*x^n + x_n";t = "t + 1";[parameters];n=2;x_n=5;[start];x=3;t=2'
    assert model(text).step() == pytest.approx([23, 3])
    assert model(f"format = 1;{text}").source is None
    hill = model('[map];x = "x[n-1]^n";[parameters];n = 2;[start];x = 3')
    assert hill.step().tolist() == [9, 3]


DOUBLING = "".join(f'a{k + 1} = "a{k}*sin(a{k})";' for k in range(90))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[map];x = "x + r*randn()"', "'randn' is unknown: noise is not supported"),
        ('[map];x = "x + np.random.normal(0, r)"', "noise is not supported"),
        ('[map];x = "x + f()"', "unknown function 'f'"),
        ('[map];x = "sum(x[n-k], k, 1, 3)"', "sums, products and integrals"),
        ('[map];x = "x[n-r]"', "a lag that is a parameter, or that varies, is not supported"),
        ('[map];x = "x(t-0.5)"', "a lag must be a whole number"),
        ('[map];x = "x[n - floor(x)]"', "a lag that varies is not supported"),
        ('[map];x = "x + epsilon(t)"', "unknown function 'epsilon'"),
        ('[let];f = "x^2";[map];x = "f(x)"', "functions of your own are not supported"),
        ('[map];x = "x*n";period = 4', "move it above the first section"),
        ('[map];x = "x[i+1]"', "has no time in its index"),
        ('[map];x = "x_n-1"', "is ambiguous"),
        ('[map];x = "x(1 - x)"', "a '\\*' is missing"),
        ('[map];x = "r[n-1]*x"', "r is a parameter"),
        ('[map];x = "x[n-20]"', "a lag of 20 is beyond the limit"),
        ('[map];x = "x[n-999999999]"', "beyond the limit"),
        ('[map];x = "x\'/2"', "implicit equations are not supported"),
        ('[map];x = "y[n+1]";y = "x"', "the new value of y is not known yet"),
        ('[map];x = "x";y = "x[n+2]"', "2 steps ahead is not supported"),
        ("[map];x[n] = x[n-1]", "must give the value at n\\+1"),
        ('[map];x = "x*cos(n)"', "if it is the time, put a line such as period"),
        ('period = 4;[map];x = "x/2"', "no formula uses the time"),
        ('period = 4;[map];x = "x*cos(2*pi*n/5)"', "does not repeat after 4 steps"),
        ('period = 3;[map];x = "x*(-1)^n"', "does not repeat after 3 steps"),
        ('period = 4;[map];x = "x*mod(n, 3)"', "does not repeat after 4 steps"),
        ('period = 2.5;[map];x = "x*n"', "whole number of steps"),
        ('period = 1001;[map];x = "x*n"', "beyond the limit of 1,000"),
        ('[let];u = "v";v = "1";[map];x = "u"', r"\[let\] u: v is defined further down"),
        ('[let];u = "u[n-1]";[map];x = "u"', "in terms of itself"),
        ('[let];u = "x) + (x";[map];x = "u"', r"\[let\] u: unexpected '\)'"),
        ('[let];u = "q";[map];x = "x"', r"\[let\] u: unknown name 'q'"),
        ('[let];r = "1";[map];x = "x"', "r is both a let and a parameter"),
        ('[let];f(x) = "x^2";[map];x = "f(x)"', "functions of your own are not supported"),
        (f'[let];a0 = "x";{DOUBLING}[map];x = "a90"', "beyond the limit of 20,000 characters"),
        (f'[let];a0 = "x";{DOUBLING}[map];x = "x"', "beyond the limit of 20,000 characters"),
        ('gain = "u";[let];u = "x";[rates];x = "x"', "may not depend on a variable"),
    ],
    ids=lambda value: value[:40],
)
def test_what_is_refused(text, message):
    start = "x = 1;y = 1" if ";y =" in text else "x = 1"
    with pytest.raises(InputError, match=message):
        model(f"{text};[parameters];r = 2;[start];{start}")


def test_a_formula_among_the_parameters_is_pointed_to_let():
    with pytest.raises(InputError, match=r"\[parameters\] t: .* section \[let\]"):
        model('[map];x = "t";[parameters];t = "0.4 - x^2";[start];x = 1')


@pytest.mark.parametrize("wave", ["sin(pi*n/12)^2", "cos(0.5236*n)", "if(n < 5, sin(pi*n/5), 0)"])
def test_waves_that_repeat_are_accepted(wave):
    assert model(f'period = 12;[map];x = "x + {wave}";[start];x = 1').period == 12


def test_the_frequency_cannot_leave_the_period():
    forced = model('period = 12;[map];x = "x + cos(2*pi*t/T)";[parameters];T = 12;[start];x = 1')
    assert forced.with_parameters(T=6).step() == pytest.approx([1])
    with pytest.raises(InputError, match="does not repeat"):
        forced.with_parameters(T=7)


@pytest.mark.parametrize("wrapper", ["```toml\n{}```\n", "Here it is:\n\n~~~\n{}~~~\nEnjoy!"])
def test_a_markdown_fence_is_forgiven(wrapper):
    assert Model.loads(wrapper.format(DELAYED)).dumps() == Model.loads(DELAYED).dumps()


@pytest.mark.parametrize("title", ["捕食者モデル", "表示", "model 表"])
def test_shift_jis_is_named(tmp_path, title):
    path = tmp_path / "model.toml"
    path.write_bytes(f'# {title}\nname = "{title}"\n{DELAYED}'.encode("cp932"))
    with pytest.raises(InputError, match="line 2 seems to be in Shift-JIS"):
        Model.load(path)
    path.write_bytes(f"# {title}\n{DELAYED}".encode("cp932"))
    assert Model.load(path).parameters == {"r": 2.1}


def test_a_greek_key_in_a_legacy_code_page_is_named(tmp_path):
    path = tmp_path / "model.toml"
    path.write_bytes(DELAYED.replace("r = ", "β = ").encode("gbk"))
    with pytest.raises(InputError, match="line 4 is in a legacy code page"):
        Model.load(path)
