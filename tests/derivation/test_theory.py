"""What the theory says of small maps, how it reads, and what it does past its limits."""

import json

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import predprey as pp
from predprey.derivation import jury, whole
from predprey.derivation.conditions import shortened
from predprey.derivation.reasoning import Budget, Knowledge
from predprey.derivation.writing import Writer
from predprey.exact.logic import NEGATIVE, POSITIVE, Sign


def model_of(equations, header="", **parameters):
    lines = [header, "[map]", *(f'{x} = "{f}"' for x, f in equations.items()), "[parameters]"]
    lines += [f"{name} = {value}" for name, value in parameters.items()]
    return pp.Model.loads("\n".join([*lines, "[start]", *(f"{x} = 0.3" for x in equations)]))


@pytest.fixture(scope="module")
def lotka_volterra():
    model = model_of({"x": "x*exp(r*(1 - x) - y)", "y": "y*exp(b*x - 1)"}, r=2, b=3)
    return model, pp.theory(model, "r")


def test_the_ricker_type_lemma_is_short_and_solved_for_the_varied_parameter(lotka_volterra):
    origin, prey, both = lotka_volterra[1].points
    assert (origin.place, origin.saddle, prey.place) == ("trivial", "true", "boundary")
    assert prey.invasion == {"y": "exp(b - 1)"}
    assert (both.state["x"], both.exists) == ("1/b", "b > 1")
    assert both.sink == "b < 2 and r < 4*b/(3 - b)"
    flip, turn = both.thresholds
    assert (flip.kind, flip.equation, flip.conditions) == ("flip", "r = 4*b/(3 - b)", "b != 2")
    assert (turn.equation, turn.conditions) == ("b = 2", "r < 8")
    assert turn.nonresonance == "r != 4 and r != 6"
    assert all(p.proved and all(t.proved for t in p.thresholds) for p in (origin, prey, both))


def test_the_prose_runs_on_and_says_nothing_twice(lotka_volterra):
    text = lotka_volterra[1]._repr_markdown_()
    assert "e_1" not in text and "1 - D = 1" not in text and "not confirmed" not in text
    assert text.count("invasion multiplier") == 2 and "all parameters. The Jacobian" in text


def test_a_reader_can_put_each_lemma_to_prove(lotka_volterra):
    model, theory = lotka_volterra
    for point in json.loads(json.dumps(theory.as_dict()))["points"]:
        then = f"{point['exists']} and (sink iff ({point['sink']}))"
        assert pp.prove(model, point["given"], then, let=point["definitions"])


def test_a_wrong_derivation_is_caught_and_not_shown(monkeypatch):
    right = jury._places
    swapped = {"inside": "outside", "outside": "inside"}
    monkeypatch.setattr(
        jury, "_places", lambda *a: {swapped.get(k, k): v for k, v in right(*a).items()}
    )
    point = pp.theory(model_of({"x": "r*x*(1 - x)"}, r=2)).points[1]
    assert (point.sink, point.proved) == (None, False)
    assert "refuted" in point.unproved[0]


def test_a_wrong_condition_of_existence_takes_its_point_out(monkeypatch):
    monkeypatch.setattr(whole, "existence", lambda at: ())
    theory = pp.theory(model_of({"x": "r*x*(1 - x)"}, r=2))
    assert [point.place for point in theory.points] == ["trivial"]
    assert "refuted" in theory.unproved[0]


def test_past_its_budget_it_gives_what_it_has(monkeypatch, lotka_volterra):
    monkeypatch.setattr(whole, "_DERIVING", 0)
    monkeypatch.setattr(whole, "_CONFIRMING", 0)
    model = lotka_volterra[0]
    point = pp.theory(model).points[-1]
    assert not point.proved and all("budget" in each for each in point.unproved)
    assert pp.prove(model, point.given, f"sink iff ({point.sink})", let=point.definitions)


def test_cases_that_always_hold_are_given_once():
    a = sp.Symbol("a", real=True)
    known = Knowledge({a: POSITIVE}, (), Budget(10**6))
    assert shortened(known, [[Sign(a + 1, POSITIVE)], [Sign(-a, NEGATIVE)]]) == [()]


def test_names_of_the_model_are_not_reused():
    model = model_of({"x": "x*exp(T*(1 - x) - xs*y)", "y": "D*x*y + E*y"}, T=2, D=3, xs=1, E=0.2)
    point = pp.theory(model).points[-1]
    assert point.proved and point.definitions
    assert not point.definitions.keys() & model.symbols.keys()


def test_a_short_forcing_is_written_out():
    model = model_of({"x": "r*x/(1 + (k + cos(pi*n)/2)*x)"}, "period = 2", r=2, k=1)
    theory = pp.theory(model)
    assert "period of 2 steps" in theory.passages()[0].lines[0]
    assert theory.points[0].invasion == {"x": "r^2"}


@pytest.mark.parametrize(
    ("equations", "header", "cause"),
    [
        ({"x": "r*min(x, 1 - x)"}, "", "kink"),
        ({x: f"r*{x}*(1 - {x})" for x in "uvwxy"}, "", "5 variables"),
        ({"x": "x*exp(r*(1 + cos(2*pi*n/12)/9)*(1 - x))"}, "period = 12", "period of 12"),
    ],
)
def test_a_model_out_of_reach_is_told_why(equations, header, cause):
    theory = pp.theory(model_of(equations, header, r=1.5))
    assert theory.points == ()
    assert cause in theory.unproved[0] and cause in theory.passages()[0].lines[0]


def test_bad_arguments_name_their_fault(lotka_volterra):
    with pytest.raises(pp.InputError, match="no parameter 'q'"):
        pp.theory(lotka_volterra[0], "q")
    with pytest.raises(pp.InputError, match="needs a model"):
        pp.theory("model.toml")


SYMBOLS = sp.symbols("a b x", positive=True)
LEAVES = st.sampled_from(
    [
        *SYMBOLS,
        sp.Integer(1),
        sp.Integer(-2),
        sp.Rational(1, 3),
        sp.sqrt(SYMBOLS[0]),
        sp.exp(-SYMBOLS[2]),
        SYMBOLS[2] ** SYMBOLS[1],
    ]
)
FORMULAS = st.recursive(
    LEAVES,
    lambda inner: st.tuples(inner, inner).flatmap(
        lambda p: st.sampled_from([p[0] + p[1], p[0] - p[1], p[0] * p[1], p[0] / (1 + p[1] ** 2)])
    ),
    max_leaves=8,
)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(FORMULAS)
def test_a_written_formula_reads_back_with_its_value(formula):
    values = dict(zip(SYMBOLS, map(sp.Float, (0.7, 1.9, 0.4)), strict=True))
    text = Writer({}, "abx", values)(formula)
    read = pp.parse_expression(text, {symbol.name: symbol for symbol in SYMBOLS})
    assert float(read.subs(values)) == pytest.approx(float(formula.subs(values)), abs=1e-12)
