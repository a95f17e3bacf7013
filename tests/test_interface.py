"""What holds for every public function: either spelling names a thing, and results print short."""

import dataclasses
import inspect
from collections.abc import Mapping
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import predprey as pp
from predprey import chapter
from predprey.chapter.examples import read_examples
from predprey.commands.analyze.request import apply_settings, read_ranges
from predprey.commands.reproduce.settings import changed_scenarios

MODEL = pp.Model.loads("""
gain = "τ^α / gamma(α + 1)"
rates = { "ξ" = "ρ*ξ*(1 - ξ) - ξ*zeta", zeta = "zeta*(beta*ξ - 1)" }
parameters = { "ρ" = 2, beta = 2.5, "τ" = 0.5, "α" = 1 }
start = { "ξ" = 0.5, zeta = 1 }
""")
LOGISTIC = pp.Model.loads('map.x = "ρ*x*(1 - x)"\nparameters."ρ" = 3.2\nstart.x = 0.3')
POINT, FLIP = [0.4, 1.2], [0.4, 9.6]
SHORT = {"transient": 200, "steps": 200}


@dataclasses.dataclass(frozen=True)
class Spelling:
    rho: str
    beta: str
    tau: str
    alpha: str
    xi: str
    zeta: str


OWN = Spelling("ρ", "beta", "τ", "α", "ξ", "zeta")
OTHER = Spelling("rho", "β", "tau", "alpha", "xi", "ζ")


@cache
def result(name, spelling=OWN):
    return BY_NAME[name](spelling)


def onset():
    return result("interior_bifurcation")


def feedback():
    return result("state_feedback")


def example(s):
    printed = {"first": {"ρ": 2, "ξ": 0.5, "beta": 2.5}}
    return read_examples({"first": {s.rho: 3, s.xi: 0.1}}, printed, MODEL)["first"]


def refusal(s):
    model = pp.Model.loads('let."ρ" = "2*a"\nmap.x = "ρ*x"\nparameters.a = 1\nstart.x = 1')
    with pytest.raises(pp.InputError, match="let") as caught:
        model.check_settable(s.rho)
    return caught.type


def explorer(s):
    shown = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("IPython.display.display", lambda bundle, raw: shown.append(bundle))
        scenarios = {"first": chapter.Scenario(MODEL, s.rho, 1, 3)}
        ranges = {OWN.rho: (1, 3), s.beta: (1, 2)}
        chapter.explore(scenarios, ranges, batch=True, stretch=True, meanings={s.rho: "growth"})
    return shown


BY_NAME = {
    "Model.with_parameters": lambda s: MODEL.with_parameters(**{s.rho: 3, s.beta: 4}),
    "Model.with_start": lambda s: MODEL.with_start(**{s.xi: 3, s.zeta: 4}),
    "Model.exact_value": lambda s: MODEL.exact_value(s.beta),
    "Model.parameter_index": lambda s: MODEL.parameter_index(s.beta),
    "Model.parameter_name": lambda s: MODEL.parameter_name(s.rho),
    "Model.variable_index": lambda s: MODEL.variable_index(s.zeta),
    "Model.variable_name": lambda s: MODEL.variable_name(s.xi),
    "Model.parameter_derivative": lambda s: MODEL.parameter_derivative(s.rho),
    "Model.check_settable": refusal,
    "parse_expression": lambda s: pp.parse_expression(f"{s.rho}*{s.zeta}", MODEL.symbols),
    "prove": lambda s: pp.prove(MODEL, f"{s.xi} = 0", f"{s.rho} > 0", any=s.rho).reason,
    "theory": lambda s: pp.theory(LOGISTIC, vary=s.rho),
    "random_models": lambda s: pp.random_models(MODEL, 2, **{s.rho: (1, 2)}),
    "at_gain": lambda s: pp.at_gain(MODEL, 0.3, step=s.tau),
    "branches": lambda s: pp.branches(MODEL, s.beta, 2.5, 3.5),
    "bifurcations": lambda s: pp.bifurcations(MODEL, s.beta, 2.5, 3.5),
    "interior_bifurcation": lambda s: pp.interior_bifurcation(MODEL, s.beta, 2.5, 3.5),
    "bifurcation_curves": lambda s: pp.bifurcation_curves(
        MODEL, (s.beta, [2.5, 3.5]), (s.rho, [17, 19])
    ),
    "cycles": lambda s: pp.cycles(MODEL, s.beta, 2.4, 3.1, 1, guess=POINT),
    "centre_manifold_flip": lambda s: pp.centre_manifold_flip(
        MODEL.with_parameters(rho=16), FLIP, s.rho
    ),
    "certify": lambda s: pp.certify(onset(), exact={s.rho: "2"}),
    "hybrid_control": lambda s: pp.hybrid_control(MODEL, 0.5, s.rho).parameters["rho_c"],
    "state_feedback": lambda s: pp.state_feedback(MODEL, POINT, [0.1, 0.1], on=s.xi),
    "ogy_control": lambda s: pp.ogy_control(MODEL, s.rho, POINT, [0.1, 0.1]),
    "orbit": lambda s: pp.orbit(MODEL, 5)[s.xi],
    "orbits": lambda s: pp.orbits(MODEL, [POINT], 5)[s.zeta],
    "orbit_diagram": lambda s: pp.orbit_diagram(MODEL, s.rho, [1, 3]),
    "OrbitDiagram": lambda s: result("orbit_diagram")[s.xi],
    "lyapunov_sweep": lambda s: pp.lyapunov_sweep(MODEL, s.rho, [1, 3], **SHORT),
    "attractors_along": lambda s: pp.attractors_along(MODEL, s.rho, [1, 3]),
    "chart": lambda s: pp.chart(MODEL, (s.rho, [1, 3]), (s.beta, [2, 3.2]), **SHORT),
    "basins": lambda s: pp.basins(MODEL, (s.xi, [0.3, 9]), (s.zeta, [0, 1]), **SHORT),
    "caputo_orbit": lambda s: pp.caputo_orbit(MODEL, 5, order=s.alpha, step=s.tau),
    "caputo_diagram": lambda s: pp.caputo_diagram(MODEL, s.tau, [0.1, 0.2], transient=5, keep=5),
    "parameter_tolerance": lambda s: pp.parameter_tolerance(
        feedback(), s.rho, [1.9, 2, 2.1, 3], POINT, 0.2
    ),
    "plot_series": lambda s: pp.plot_series(pp.orbit(MODEL, 5), s.zeta),
    "plot_phase": lambda s: pp.plot_phase(pp.orbit(MODEL, 5), [s.zeta, s.xi], fixed_point=POINT),
    "plot_orbit_diagram": lambda s: pp.plot_orbit_diagram(result("orbit_diagram"), s.zeta),
    "plot_onset": lambda s: pp.plot_onset(onset(), 0.01, s.zeta, transient=100),
    "sweep_figure": lambda s: pp.sweep_figure(MODEL, s.rho, 1, 3, variables=[s.xi], count=3),
    "Example": lambda s: (example(s), example(s)[s.rho], example(s).model),
    "Example.describe": lambda s: example(OWN).describe(s.rho),
    "Scenario": lambda s: chapter.Scenario(MODEL, s.rho, 1, 3),
    "explore": explorer,
    "--set": lambda s: apply_settings(MODEL, [f"{s.rho}=1/3", f"{s.zeta}=2"]),
    "--vary": lambda s: read_ranges(MODEL, [[s.rho, "1", "2"], [s.beta, "2", "3"]]),
}
#: Arguments that are called so hold the name of a parameter or of a variable...
NAMING = {"name", "parameter", "variable", "variables", "on", "x", "y", "step", "any", "vary"}
NAMING |= {"ranges", "omitted", "exact"}
#: ...except in these, where they hold numbers, symbols, or the name of a file or a figure.
NOT_NAMING = {"taylor_coefficients", "mark_path", "figure", "ledger", "model", "paper"}
NOT_NAMING |= {f"{plane}.{method}" for plane in ("Chart", "Basins") for method in ("at", "cell")}
NOT_NAMING |= {"MultilinearForms.B", "MultilinearForms.C"}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def content(value):
    """All that a result holds, in a form that can be compared."""
    if isinstance(value, pp.Model):
        return value.dumps()
    if isinstance(value, Figure):
        return content(value.axes)
    if isinstance(value, Axes):
        lines = [(line.get_xydata(), line.get_color()) for line in value.lines]
        return content([value.get_xlabel(), value.get_ylabel(), lines])
    if dataclasses.is_dataclass(value):
        return [content(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        return content(list(value.items()))
    if isinstance(value, np.ndarray):
        return repr(value.tolist())
    return list(map(content, value)) if isinstance(value, list | tuple) else repr(value)


@pytest.mark.parametrize("name", BY_NAME)
def test_either_spelling_gives_the_same_result(name):
    assert result(name) is not None
    assert content(result(name, OTHER)) == content(result(name))


def test_every_function_that_takes_a_name_is_tried(public_functions):
    takes = {k for k, f in public_functions.items() if NAMING & {*inspect.signature(f).parameters}}
    assert takes - NOT_NAMING - BY_NAME.keys() == set()


def parts(value):
    """A result, and every result within it."""
    yield value
    within = list(value) if isinstance(value, list | tuple) else []
    if isinstance(value, Mapping):
        within = list(value.values())
    elif dataclasses.is_dataclass(value):
        within = [getattr(value, field.name) for field in dataclasses.fields(value)]
    for each in within:
        yield from parts(each)


def test_every_result_prints_as_one_short_line(public, monkeypatch):
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: None)
    ledger, at_onset = chapter.ledger("shi2024"), (onset().model, onset().state)
    number = next(claim for claim in ledger.paper.claims.values() if claim.kind == "number")
    ledger.number(number.id, 0)
    both = pp.Model.loads(
        'map = {x = "x^3 - x", y = "0.6*y - z", z = "y"}\nstart = {x=0, y=0, z=0}'
    )
    results = [
        *map(result, BY_NAME),
        [ledger, ledger.paper, ledger.results, pp.Ledger(ledger.paper)],
        pp.trial([MODEL] * 20, bool, lambda model: False),
        pp.prove(MODEL, "xi = 0", "sink"),
        [pp.fixed_points(MODEL), pp.symbolic_fixed_points(MODEL)],
        [pp.centre_manifold_ns(*at_onset), pp.multilinear_forms(*at_onset)],
        pp.critical_eigenvectors(*at_onset, "neimark-sacker"),
        pp.flip_ns_coefficients(both, [0, 0, 0]),
        pp.stability_triangle(MODEL.jacobian(POINT), [1, 0]),
        [pp.orbit(MODEL, 500), pp.orbits(MODEL, [POINT] * 50, 50), pp.lyapunov_spectrum(MODEL)],
        pp.measure_control(feedback(), MODEL, POINT),
    ]
    classes = {c for c in public.values() if inspect.isclass(c) and not issubclass(c, Exception)}
    found = [each for each in parts(results) if type(each) in classes]
    assert classes - set(map(type, found)) == set()
    long = {text for text in map(repr, found) if len(text) > 160 or "\n" in text or " 0x" in text}
    assert long == set()


def test_one_name_cannot_be_both_axes_by_its_two_spellings():
    with pytest.raises(pp.InputError):
        pp.chart(MODEL, ("rho", [1, 2]), ("ρ", [1, 2]))
    with pytest.raises(pp.InputError):
        pp.bifurcation_curves(MODEL, ("rho", [1, 2]), ("ρ", [1, 2]))


def test_a_setting_reaches_every_scenario_however_it_spells_the_name(tmp_path):
    import nbformat

    code = 'scenarios = {"one": {"ρ": 1}, "two": {"rho": 2}}'
    cell = nbformat.v4.new_code_cell(code, metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "paper.ipynb")
    changed = changed_scenarios(tmp_path / "paper.ipynb", ["rho=3"])
    assert changed == {"one": {"ρ": 3}, "two": {"rho": 3}}


def test_a_chart_under_hybrid_control_is_saved_and_loaded(tmp_path):
    controlled = pp.hybrid_control(MODEL, 0.5)
    assert (controlled.parameters["rho"], controlled.parameters["rho_c"]) == (2, 0.5)
    chart = dataclasses.replace(result("chart"), model=controlled)
    chart.save(tmp_path / "chart.npz")
    assert content(pp.Chart.load(tmp_path / "chart.npz")) == content(chart)


@pytest.mark.parametrize(
    ("plot", "arguments", "choice"),
    [
        (pp.plot_series, lambda: [pp.orbit(MODEL, 5)], {"variable": "zeta"}),
        (pp.plot_phase, lambda: [pp.orbit(MODEL, 5)], {"variables": "zeta"}),
        (pp.plot_orbit_diagram, lambda: [result("orbit_diagram")], {"variable": "zeta"}),
        (pp.plot_onset, lambda: [onset(), 0.01], {"variable": "zeta"}),
    ],
)
def test_the_axes_may_follow_what_is_plotted(plot, arguments, choice):
    _, axes = plt.subplots(1, 4)
    assert plot(*arguments(), axes[0]) is axes[0]
    plot(*arguments(), ax=axes[1])
    plot(*arguments(), axes[2], **choice)
    plot(*arguments(), *choice.values(), axes[3])
    assert content(axes[0]) == content(axes[1]) != content(axes[2]) == content(axes[3])


def test_a_sweep_takes_the_axes_that_matplotlib_makes():
    figure, axes = plt.subplots(3)
    assert pp.sweep_figure(MODEL, "rho", 1, 3, axes=axes, count=3) is figure
    assert [ax.get_ylabel() for ax in axes] == [r"$\xi$", r"$\zeta$", "largest exponent"]
