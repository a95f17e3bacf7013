"""The map over one period, against the same map composed by other means."""

import mpmath
import numpy as np
import pytest
import sympy as sp

from predprey import InputError, Model
from predprey.model import composition
from predprey.model.forcing import written_out

TEXT = """
period = {period}
[map]
x = "x*exp(h*(r*(1 + sin(2*pi*n/{period})/5)*(1 - x) - y))"
y = "y + h*y*(x - 0.4)"
z = "z + h*(x^r - z*if(n < 1, 2, 1))"
[parameters]
r = 1.5
h = {h}
[start]
x = 0.3
y = 0.8
z = 0.5
"""


def by_hand(period, x, y, z, r):
    h = mpmath.mpf(2) / period
    for n in range(period):
        season = 1 + mpmath.sin(2 * mpmath.pi * n / period) / 5
        x, y, z = (
            x * mpmath.exp(h * (r * season * (1 - x) - y)),
            y + h * y * (x - 0.4),
            z + h * (x**r - z * (2 if n < 1 else 1)),
        )
    return x, y, z


def forced(period):
    return Model.loads(TEXT.format(period=period, h=f'"2/{period}"'))


@pytest.mark.parametrize("period", [2, 4, 12, 52, 365])
def test_the_derivatives_are_those_of_the_composed_map(period):
    model = forced(period)
    x, y, z, r, _ = model.symbols.values()
    for orders in [(0, 0, 0, 0), (1, 0, 0, 0), (0, 0, 0, 1), (1, 1, 0, 1)][: 3 + (period < 99)]:
        symbols = [(s,) for s, order in zip((x, y, z, r), orders, strict=True) if order]
        expected = mpmath.diff(
            lambda *point: mpmath.matrix(by_hand(period, *point)), (0.3, 0.8, 0.5, 1.5), orders
        )
        found = model.mixed_derivative(None, *symbols).ravel()
        assert found == pytest.approx([float(value) for value in expected], rel=1e-11)


def test_many_states_are_advanced_at_once():
    model, states = forced(12), np.random.default_rng(0).uniform(0.1, 1, (3, 70))
    assert model.step(states).T.tolist() == [model.step(state).tolist() for state in states.T]


@pytest.mark.parametrize(
    ("term", "order", "compiles"),
    [
        ("x^2 + a/x + x^3 + exp(x) + sin(x) + cos(n) + tan(x) + tanh(x) + atan(x)", 2, True),
        ("abs(x) + sign(x) + floor(x) + max(x, a, 0.5) + min(x, a) + asinh(x)", 1, True),
        ("if(x < a, x, 2) + if(x <= a, x, 3) + if(x > a, x, 4) + if(x >= a, x, 5)", 1, True),
        ("if(if(x < a, x, 2 - x) < 0.8, x, 2)", 1, True),
        ("x^a + log(x) + if(if(x < a, x, 2 - x) < 0.8, x^2, 3*x)", 2, True),
        ("gamma(x + a)", 1, True),
        ("gamma(x + a)", 2, False),
    ],
)
def test_the_compiled_loop_agrees_with_numpy(term, order, compiles):
    model = Model.loads(f'period = 5\nmap.x = "x + n*({term})/99"\nparameters.a = 1\nstart.x = 1')
    run = composition.Composition(model.forcing, frozenset({(0,) * order}))
    assert (run._compiled is not None) == compiles
    values = [np.array([-1.7, 0.4, 1, 1.3]), np.ones(4)]
    fast = np.array(run(values))
    run._compiled = None
    assert fast == pytest.approx(np.array(run(values)), rel=1e-13, nan_ok=True)


def test_the_compiled_loop_changes_all_variables_at_once():
    text = 'period = 7\nmap = {x = "y", y = "z + n", z = "x"}\nstart = {x = 1, y = 2, z = 3}'
    x, y, z = 1, 2, 3
    for n in range(7):
        x, y, z = y, z + n, x
    assert Model.loads(text).step().tolist() == [x, y, z]


def test_a_short_period_can_be_written_out_and_a_long_one_is_refused():
    model = forced(2)
    formulas = written_out(model.equations, 2000)
    slopes = sp.Matrix(formulas).jacobian(model.state_symbols)
    assert model.evaluate(slopes) == pytest.approx(model.jacobian(), rel=1e-13)
    with pytest.raises(InputError, match="period of 365 steps, the map is beyond the limit"):
        forced(365).texts()
