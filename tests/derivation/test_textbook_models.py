"""The theory of textbook models: against numbers at seeded random parameters, and as it reads."""

import re

import numpy as np
import pytest

import predprey as pp

MODELS = [
    "euler-herd",
    "euler-ivlev-refuge",
    "euler-ratio",
    "exp-theta-ricker",
    "mickens-holling-2",
    "beddington",
    "delayed_logistic",
    "hassell",
    "henon",
    "nicholson_bailey",
    "ricker_competition",
]
TYPES = ("sink", "saddle", "source")


def perturbed(model, count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        values = {name: v * np.exp(rng.normal(0, 0.6)) for name, v in model.parameters.items()}
        yield model.with_parameters(**values)


def check_type(model, lemma, read, state):
    if lemma.sink is None:
        return
    jacobian = model.jacobian(state)
    entries = [[read(entry) for entry in row] for row in lemma.jacobian]
    assert np.allclose(entries, jacobian, rtol=1e-6, atol=1e-8), lemma
    sizes = abs(np.linalg.eigvals(jacobian))
    if abs(sizes - 1).min() > 1e-6:
        kind = "sink" if sizes.max() < 1 else "source" if sizes.min() > 1 else "saddle"
        assert [name for name in TYPES if read(getattr(lemma, name))] == [kind], lemma
        assert not read(lemma.nonhyperbolic)


@pytest.mark.parametrize("name", MODELS)
def test_a_formula_is_a_fixed_point_of_its_type_exactly_where_it_exists(name, derived, reader):
    model, theory = derived(name)
    met = 0
    for each in perturbed(model, 40):
        for lemma in (lemma for lemma in theory.points if lemma.state):
            read = reader(each, lemma)
            state = np.array([read(text) for text in lemma.state.values()], dtype=float)
            present = state[[x in lemma.support for x in model.variables]]
            feasible = np.isfinite(state).all() and (not model.nonnegative or all(present > 0))
            assert bool(read(lemma.exists)) == feasible, (lemma, each.parameters)
            if feasible:
                assert np.allclose(each.step(state), state, rtol=1e-7)
                check_type(each, lemma, read, state)
                met += 1
    assert met >= 20


@pytest.mark.parametrize("name", MODELS)
def test_every_fixed_point_belongs_to_one_family(name, derived, reader):
    model, theory = derived(name)
    met = 0
    for each in perturbed(model, 4):
        for point in pp.fixed_points(each):
            state = point.state
            if model.nonnegative and state.min() < 0:
                continue
            owners = []
            for lemma in theory.points:
                read = reader(each, lemma, state)
                place = [f"{x} = {text}" for x, text in (lemma.state or {}).items()]
                if read.holds(" and ".join([lemma.exists, *place])):
                    owners.append(lemma)
                    check_type(each, lemma, read, state)
            assert len(owners) == 1, (state, each.parameters)
            met += 1
    assert met >= 4


@pytest.mark.parametrize("name", [name for name in MODELS if name != "nicholson_bailey"])
def test_a_multiplier_is_on_the_circle_at_each_solved_threshold(name, derived, reader):
    model, theory = derived(name)
    solved = [(p, t) for p in theory.points if p.state for t in p.thresholds if t.value]
    met = 0
    for each in perturbed(model, 15):
        for lemma, threshold in solved:
            value = reader(each, lemma)(threshold.value)
            if not value * model.parameters[threshold.parameter] > 0:
                continue
            there = each.with_parameters(**{threshold.parameter: value})
            read = reader(there, lemma)
            if read(lemma.exists) and read(threshold.conditions):
                roots = np.linalg.eigvals(there.jacobian([read(x) for x in lemma.state.values()]))
                (root, *_) = critical = roots[abs(abs(roots) - 1) < 1e-6]
                if threshold.kind == "neimark-sacker":
                    assert len(critical) == 2 and root.imag != 0
                else:
                    assert root == pytest.approx(-1 if threshold.kind == "flip" else 1)
                met += 1
    assert met >= 5


@pytest.mark.parametrize("name", ["beddington", "euler-crowley-martin"])
def test_a_point_without_a_formula_occurs_where_the_theory_says(name, derived, reader):
    model, theory = derived(name)
    lemma = theory.points[-1]
    assert lemma.state is None
    promised = [m for m in perturbed(model, 10) if reader(m, lemma, m.start)(lemma.occurs)]
    assert promised
    for each in promised:
        assert any(point.state.min() > 0 for point in pp.fixed_points(each))


def test_thresholds_that_differ_only_in_place_share_an_item(derived):
    text = derived("euler-ivlev-refuge")[1]._repr_markdown_().split("#### ")[1]
    assert text.count("- Flip.") == text.count("$ and at $") == 1
    assert re.search("in brackets has the (trace and the )?determinant", text)


def test_ivlevs_point_has_its_logarithm(derived):
    interior = derived("euler-ivlev-refuge")[1].points[-1]
    assert "log(1 - d/e)" in interior.state["x"]
    assert interior.proved


def test_nicholson_and_bailey_is_proved_never_stable(derived):
    theory = derived("nicholson_bailey")[1]
    assert (theory.points[-1].source, theory.points[-1].proved) == ("true", True)
    assert theory.special == ("R = 1",)


def test_a_real_map_has_its_negative_points(derived):
    points = derived("henon")[1].points
    assert len(points) == 2
    assert points[0].thresholds[0].equation == "a = 3*(1 - b)^2/4"


def test_what_the_prover_cannot_read_is_derived_and_called_unproved(derived):
    theory = derived("euler-herd")[1]
    origin, _, interior = theory.points
    assert origin.sink is None and "no derivative" in origin.unproved[0]
    assert interior.sink and not interior.proved
    titles = [each.title for each in theory.passages() if each.kind in ("lemma", "theorem")]
    assert titles and all(title.endswith("not confirmed in full") for title in titles)
    assert "exponent" in str(theory) and "prover has confirmed" not in theory._repr_markdown_()


@pytest.mark.parametrize("name", ["euler-ivlev-refuge", "beddington", "henon", "euler-ratio"])
def test_the_prose_defines_each_abbreviation_that_it_uses_once(name, derived):
    sections = derived(name)[1]._repr_markdown_().split("#### ")[1:]
    pattern = r"\{(?:T|D|a_\{\d\d\}|\\Delta|c_\{\d\})\}"
    assert re.search(pattern, sections[0])
    for section in sections:
        for symbol in set(re.findall(pattern, section)):
            assert len(re.findall(rf"(?:\$\$|qquad ){re.escape(symbol)} = ", section)) == 1, symbol
