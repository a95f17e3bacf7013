"""What every public name of the layer has in common, and the rules that its source keeps."""

import inspect
import pkgutil
import re
from fractions import Fraction
from pathlib import Path

import pytest

import predprey as pp
from predprey import analysis

FOLDER = Path(analysis.__file__).parent


def spelled(name, variable):
    return pp.Model.loads(f"""
        gain = "{name}"
        rates = {{"{variable}" = "b*{variable}*(1 - {variable})"}}
        parameters = {{"{name}" = 2.1, b = 1}}
        start = {{"{variable}" = 0.5}}""")


def every_result(model, name, variable):
    found = pp.bifurcations(model, name, 1, 2.2)
    (flip,) = found
    curves = pp.bifurcation_curves(model, (name, [1.9, 2.2]), ("b", [0.9, 1.1]), through=found)
    along_b = pp.interior_bifurcation(model, "b", 0.5, 1.5)
    return [
        found,
        found.branches,
        curves,
        pp.branches(model, name, 1, 2)[0],
        pp.interior_bifurcation(model, name, 1, 2.2),
        pp.cycles(model, name, 2.05, 2.5, period=2),
        pp.centre_manifold_flip(flip.model, flip.state, name).alpha1,
        pp.certify(along_b, exact={name: "21/10"}).parameters,
        pp.at_gain(model, 3, name).dumps(),
        pp.ogy_control(model, name, [1], [0.5]).dumps(),
        pp.state_feedback(model, [1], [0.5], on=variable).dumps(),
    ]


@pytest.mark.parametrize(
    ("own", "other"), [(("ρ", "θ"), ("rho", "theta")), (("rho", "theta"), ("ρ", "θ"))]
)
def test_either_spelling_of_a_name_gives_results_in_the_models_own(own, other):
    model = spelled(*own)
    shown = repr(every_result(model, *other))
    assert shown == repr(every_result(model, *own))
    assert f"flip at {own[0]} = 2" in shown and other[0] not in shown
    with pytest.raises(pp.InputError, match="two different parameters"):
        pp.bifurcation_curves(model, (own[0], [1, 2]), (other[0], [1, 2]))


def test_a_repr_is_one_short_line(make):
    model = make("-r*x + x^3", "r*(0.6*y - 0.8*z)", "b*(0.8*y + 0.6*z)", b=1)
    plane = make("1 + y - r*x^2", "b*x", r=1.25, b=-1)
    found, origin = pp.bifurcations(plane, "r", 2.5, 3.5), [0, 0, 0]
    curves = pp.bifurcation_curves(plane, ("r", [2.9, 3.1]), ("b", [-1.1, -0.9]), through=found)
    cycles = pp.cycles(make("r*x*(1 - x)", r=2.9), "r", 2.8, 3.1, period=1)
    searches = [found, found.branches, curves, cycles, pp.fixed_points(model)]
    results = [
        *searches,
        *(search[0] for search in searches),
        curves.points[0],
        cycles[0].bifurcations[0],
        pp.symbolic_fixed_points(plane),
        pp.multilinear_forms(model, origin),
        pp.critical_eigenvectors(model, origin, "flip"),
        pp.centre_manifold_flip(model, origin),
        pp.centre_manifold_ns(model, origin),
        pp.flip_ns_coefficients(model, origin),
        pp.stability_triangle([[0, 1], [2, 1]], [0, 1]),
        pp.certify(found[0]),
        pp.Enclosure(Fraction(1), Fraction(1)),
    ]
    classes = {name for name in analysis.__all__ if inspect.isclass(getattr(analysis, name))}
    assert {type(result).__name__ for result in results} == classes
    for result in results:
        assert repr(result).startswith(f"<{type(result).__name__}")
        assert len(repr(result)) < 160 and "\n" not in repr(result)
    assert repr(pp.fixed_points(make("2*x*(1 - x)"))) == (
        "<FixedPoints: 2 found; source at (0); sink at (0.5)>"
    )
    assert "may be incomplete" in repr(pp.fixed_points(make("cos(x)")))


def test_no_module_hides_a_public_name():
    assert not {module.name for module in pkgutil.iter_modules([FOLDER])} & set(analysis.__all__)


def test_scipy_is_imported_only_where_it_is_used():
    """Its import is slow, and much of the layer has no need of it."""
    texts = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.rglob("*.py")}
    assert any("from scipy" in text for text in texts.values())
    assert [
        name for name, text in texts.items() if re.search("(?m)^(from|import) scipy", text)
    ] == []
