"""The prover on textbook maps, on thin counterexamples, and on the traps of real algebra."""

from pathlib import Path

import pytest
import sympy as sp

import predprey as pp
from predprey.exact import logic
from predprey.proof import algebra, limits, search

MODELS = Path(__file__).parents[1] / "models"


def textbook(name):
    return pp.Model.load(MODELS / f"{name}.toml")


def model(gain=None, parameters="a = 1", **formulas):
    head = "[map]" if gain is None else f'gain = "{gain}"\n[rates]'
    lines = [head, *(f'{x} = "{f}"' for x, f in formulas.items())]
    lines += ["[parameters]", *parameters.split(","), "[start]", *(f"{x} = 1" for x in formulas)]
    return pp.Model.loads("\n".join(line.strip() for line in lines))


@pytest.mark.parametrize(
    ("name", "given", "then", "outcome"),
    [
        ("logistic", "x != 0", "sink iff 1 < r < 3", "proved"),
        ("logistic", "x != 0 and r = 3", "flip and diff(trace, r) = -1", "proved"),
        ("logistic", "x > 1", "sink", "vacuous"),
        ("delayed_logistic", "x > 0", "sink iff r < 2", "proved"),
        ("delayed_logistic", "x > 0 and r = 2", "neimark_sacker and trace = 1", "proved"),
        ("henon", "b < 1 and x > 0", "sink iff a < 3*(1 - b)^2/4", "proved"),
        ("henon", "b < 1 and x < 0", "saddle", "proved"),
        ("ricker", "x > 0", "sink iff x < 2", "proved"),
        ("ricker", "x > 0 and r < exp(2)", "sink", "proved"),
        ("ricker", "x > 0 and r < 7.389", "sink", "proved"),
        ("ricker", "x > 0 and r < 7.39", "sink", "refuted"),
        ("ricker", "x > 0 and r < 1", "sink", "vacuous"),
        ("lorenz", "x = 0 and rho > 1", "unstable", "proved"),
        ("lorenz", "x = 0 and rho < 1 and h*(1 + sigma + beta) < 2", "sink", "proved"),
        ("lorenz", "x != 0", "rho > 1 and z = rho - 1", "proved"),
        ("long_delay", "true", "sink", "undecided"),
        ("hassell", "true", "sink", "undecided"),
    ],
)
def test_textbook_maps(name, given, then, outcome):
    assert pp.prove(textbook(name), given, then).outcome == outcome


@pytest.mark.parametrize(
    ("given", "low", "high"),
    [
        ("1 < r <= 3", "3", "3"),
        ("1 < r < 3 + 1e-12", "3", "3.000000000001"),
        ("1 < r < 3 + 1e-12 and r != 3", "3.0000000000000000001", "3.000000000001"),
        ("1 - 1e-12 < r < 3", "0.999999999999", "1"),
        ("1 < r < 3 or r^2 = 10", "3.162277", "3.162278"),
        ("1 < r < 3 or r^5 - r = 1000", "3.98", "3.99"),
    ],
)
def test_a_line_or_a_sliver_is_found(given, low, high):
    point = pp.prove(textbook("logistic"), ["x != 0", given], "sink").counterexample
    r, x = point.parameters["r"], point.state["x"]
    assert sp.Rational(low) <= r <= sp.Rational(high)
    assert abs((x - 1 + 1 / r).evalf(40, chop=True)) < 1e-30


@pytest.mark.parametrize(
    ("formula", "given", "then", "outcome"),
    [
        # a denominator of unknown sign, and one that is zero
        ("a*x", "1/(a - 2) < 1", "a > 3", "refuted"),
        ("a*x", "1/(a - 2) > 1", "2 < a < 3", "proved"),
        ("a*x", "not 1/(a - 2) > 0", "a < 2", "proved"),
        ("a*x", "a = 2 or 1/(a - 2) > 0", "a > 2", "refuted"),
        ("a*x", "true", "(a - 2)/(a - 2) = 1", "undecided"),
        ("a*x", "true", "a = 2 or (a - 2)/(a - 2) = 1", "proved"),
        # where the map is undefined, whatever sympy cancels
        ("a*x^2/x", "x = 0", "true", "vacuous"),
        ("(x^2 - 1)/(x - 1) - 1", "x = 1", "true", "vacuous"),
        ("sqrt(x)^2", "true", "x >= 0", "proved"),
        ("exp(log(x))", "true", "x > 0", "proved"),
        ("x + asin(x) - asin(x)", "true", "x <= 1", "undecided"),
        # a root has one sign, and may have no derivative
        ("sqrt(x + 2)", "true", "x = 2", "proved"),
        ("-sqrt(x + 2)", "true", "x = 2", "refuted"),
        ("x^(1/3)", "true", "x >= 0", "proved"),
        ("cbrt(x)", "true", "x >= 0", "refuted"),
        ("cbrt(x)", "x != 0", "sink", "proved"),
        ("a*sqrt(x)", "x > 0", "sink", "proved"),
        ("a*sqrt(x)", "true", "sink", "undecided"),
        ("a*x^(3/2)", "x = 0", "sink", "proved"),
        ("a*x", "sqrt(a - 2) >= 0", "a >= 2", "proved"),
        ("a*x", "sqrt((a - 2)^2) = 1", "a = 3", "refuted"),
        ("a*x", "true", "min(a, 1, 1/a) <= 1 <= max(a, 1/a) and abs(a - 1) >= a - 1", "proved"),
        ("a*x", "true", "sign(a - 1) != 0", "refuted"),
        # an exponential is never given a false value
        ("a*x", "true", "exp(-200*a) > exp(-300*a)", "proved"),
        ("a*x", "true", "1 + exp(-900*a) > 1", "proved"),
        ("a*x", "exp(a) = 3 and a = 1", "false", "vacuous"),
        ("abs(x)/2", "true", "sink", "undecided"),
        ("a*x", "true", "pi > 3", "undecided"),
        ("x^999", "true", "sink", "undecided"),
    ],
)
def test_the_traps_of_real_algebra(formula, given, then, outcome):
    assert pp.prove(model(x=formula), given, then).outcome == outcome


@pytest.mark.parametrize("false", ["exp(a) < 1 + a + a^2", "exp(a) != 3", "log(a) < a/3"])
def test_a_false_statement_about_an_exponential_is_never_proved(false):
    assert pp.prove(model(x="a*x"), then=false).outcome in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("gain", "rate", "given", "then", "free", "outcome"),
    [
        ("h", "-x", "h < 2", "sink", [], "proved"),
        ("h", "-x", "h < 2", "sink", ["h"], "refuted"),
        ("h^2", "-x", "h < 2", "sink", [], "refuted"),
        ("h^2", "-x", "h^2 < 2", "sink", [], "proved"),
        ("h", "-h*x", "gain^2 < 2", "sink", [], "proved"),
        ("h", "-h*x", "gain < 2", "sink", [], "refuted"),
        ("h^2", "-x", "true", "diff(trace, h) = -2*h", [], "proved"),
        ("h^a/gamma(a + 1)", "-a*x", "a <= 1 and gain < 2", "sink", [], "proved"),
        ("h^a/gamma(a + 1)", "-x", "h < 2", "sink", [], "undecided"),
        ("h", "-a*x", "a*gain < 2", "sink", ["a"], "refuted"),
    ],
)
def test_the_gain_stays_tied_to_its_parameters(gain, rate, given, then, free, outcome):
    euler = model(gain, "a = 1, h = 1", x=rate)
    assert pp.prove(euler, given, then, any=free).outcome == outcome


def test_a_parameter_keeps_its_sign_and_a_models_name_wins():
    signed = model(parameters="a = -1, b = 0, det = 5, sink = 1", x="a*x + b + det + sink")
    assert pp.prove(signed, then="a < 0 and b >= 0 and det > 0 and sink > 0 and trace < 0")
    assert pp.prove(signed, then="b > 0").counterexample.parameters["b"] == 0


def test_a_counterexample_that_is_not_confirmed_is_not_shown(monkeypatch):
    monkeypatch.setattr(search, "_completed", lambda *_: {0: sp.Integer(2), 1: sp.S.Half})
    decision = pp.prove(textbook("logistic"), "x > 0", "sink")
    assert (decision.outcome, decision.counterexample) == ("undecided", None)


def test_a_proof_that_its_own_example_contradicts_is_withheld(monkeypatch):
    monkeypatch.setattr(algebra, "inequalities", lambda *_: logic.TRUE)
    assert "disagree" in pp.prove(textbook("logistic"), "x > 0 and r > 3", "sink").reason


def test_work_is_bounded_by_a_count(monkeypatch):
    monkeypatch.setattr(limits, "ATTEMPTS", (10,))
    decision = pp.prove(textbook("henon"), "b < 1 and x > 0", "sink iff a < 3*(1 - b)^2/4")
    assert "budget ran out" in decision.reason


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("", "is empty"),
        ("r >", "stops short"),
        ("r + 1", "a condition is needed"),
        ("(r > 1) + 1 > 0", "a number is needed"),
        ("sink > 0", "cannot be used as a number"),
        ("R > 1", "did you mean 'r'"),
        ("2r > 1", r"'\*' is missing"),
        ("r(1 - x) > 0", r"'\*' is missing"),
        ("r > 1 & x > 0", "write 'and'"),
        ("r > 1 AND x > 0", "write 'and'"),
        ("r => 1", "write '>='"),
        ("r > 1 and and x > 0", "missing before 'and'"),
        ("r < 2,5", "decimal point"),
        ("gain > 1", "has no gain"),
        ("diff(trace, x) > 0", "with a parameter"),
        ("r > 1/0", "infinite or undefined"),
        ("r > 9^9^9", "limit"),
        ("__import__('os') = 1", "unexpected"),
        ("not " * 100 + "sink", "nest"),
        ("(" * 100 + "sink" + ")" * 100, "nest"),
        (" or ".join(f"r = {k}" for k in range(400)), "comparisons"),
        ("r" + " + r" * 6000 + " > 0", "characters"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_condition_gets_one_clear_error(condition, message):
    with pytest.raises(pp.InputError, match=f"^then: .*{message}"):
        pp.prove(textbook("logistic"), then=condition)


def test_definitions_cannot_loop_or_explode():
    with pytest.raises(pp.InputError, match="in terms of itself"):
        pp.prove(textbook("logistic"), then="u > 0", let={"u": "v", "v": "u + 1"})
    growing = {"u0": "r"} | {f"u{k + 1}": f"(u{k} + 1)*(u{k} + 2)*(u{k} + 3)" for k in range(14)}
    with pytest.raises(pp.InputError, match="limit"):
        pp.prove(textbook("logistic"), then="u14 > 0", let=growing)
