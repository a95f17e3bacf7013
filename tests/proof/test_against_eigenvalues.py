"""Seeded random statements, judged apart from the prover by numpy's eigenvalues."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy as sp

import predprey as pp
from predprey.exact.logic import truth
from predprey.proof.spectrum import KINDS, inequalities


def kinds_of(roots, tolerance=1e-4):
    gap = abs(roots) - 1
    on = roots[abs(gap) < tolerance]
    flips, pairs = sum(abs(on + 1) < tolerance), sum(on.imag > tolerance)
    found = {
        pp.classify(roots, tolerance).replace("-", ""): True,
        "unstable": gap.max() > tolerance,
        "flip": len(on) == flips == 1,
        "neimark_sacker": len(on) == 2 and pairs == 1,
        "flip_neimark_sacker": flips == pairs == 1,
    }
    return {kind for kind, holds in found.items() if holds}


@pytest.mark.parametrize(("order", "steps"), [(1, 4), (2, 4), (3, 2)])
def test_the_inequalities_agree_with_the_roots_on_a_grid_that_meets_every_boundary(order, steps):
    last = sp.symbols(f"c:{order}")
    companion = [*sp.eye(order)[1:, :].tolist(), list(last)]
    formulas = {kind: inequalities(kind, companion) for kind in KINDS}
    functions, seen = {}, set()
    grid = [Fraction(k, steps) for k in range(-3 * steps, 3 * steps + 1)]
    for row in product(grid, repeat=order):

        def judge(atom, row=row):
            if atom.of not in functions:
                functions[atom.of] = sp.lambdify(last, atom.of, "math")
            return np.sign(functions[atom.of](*row)) in atom.allowed

        found = {kind for kind, formula in formulas.items() if truth(formula, judge)}
        assert found == kinds_of(np.roots([1, *(-float(c) for c in reversed(row))])), row
        seen |= found
    assert len(seen) == {1: 5, 2: 7, 3: 8}[order]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_constant_matrices_full_of_zeros_and_repeated_roots(order):
    rng, names = random.Random(order), "xyz"[:order]
    matrices = [[[0, 1, 0], [0, 0, 1], [-1, -3, -3]]] * (order == 3)
    for _ in range(8 * order):
        entries = [0, 0, 0, 1, -1, 1, -1, 0.5, -0.5, 2]
        matrices.append([[rng.choice(entries) for _ in names] for _ in names])
    for matrix in matrices:
        sums = (" + ".join(f"{a}*{x}" for a, x in zip(row, names, strict=True)) for row in matrix)
        lines = [f'{x} = "{text}"' for x, text in zip(names, sums, strict=True)]
        model = pp.Model.loads(
            "\n".join(["[map]", *lines, "[start]", *(f"{x} = 1" for x in names)])
        )
        kinds = kinds_of(np.linalg.eigvals(matrix))
        truths = [kind if kind in kinds else f"not {kind}" for kind in KINDS]
        assert pp.prove(model, then=" and ".join(truths)), matrix
        assert pp.prove(model, then="not " + rng.choice(truths)).outcome == "refuted", matrix


FAMILIES = [
    {"x": "a*x*(1 - x) + b"},
    {"x": "a*x/(1 + b*x)"},
    {"x": "a*sqrt(x + 1) - b"},
    {"x": "x*exp(a - b*x)"},
    {"x": "a*x*(1 - x) - x*y", "y": "b*x*y"},
    {"x": "a*x/(1 + y)", "y": "y/2 + b*x*y/(1 + x)"},
    {"x": "x*exp(a - x - y)", "y": "y*exp(b*x - 1)"},
    {"x": "a*x*(1 - z)", "y": "x", "z": "b*y"},
]
GRID = [0.3, 0.7, 1.1, 1.7, 2.3, 3.1, 4.3]


@pytest.mark.parametrize("formulas", FAMILIES, ids=lambda formulas: formulas["x"])
def test_random_statements(formulas):
    lines = ["[map]", *(f'{x} = "{f}"' for x, f in formulas.items()), "[parameters]\na = 1\nb = 1"]
    model = pp.Model.loads("\n".join([*lines, "[start]", *(f"{x} = 0.5" for x in formulas)]))
    points = [
        (a, b, point.state.min(), kinds_of(np.linalg.eigvals(member.jacobian(point.state)), 1e-9))
        for a, b in product(GRID, GRID[::2])
        for member in [model.with_parameters(a=a, b=b)]
        for point in pp.fixed_points(member)
    ]
    rng, outcomes = random.Random(str(formulas)), set()
    for _ in range(12):
        low, top = rng.choice([0, 0.5, 1, 2]), rng.choice([0.5, 1, 3])
        high, edge = low + rng.choice([0.5, 1, 3]), rng.choice([-9, -0.01, 0.01])
        met = [kinds for a, b, x, kinds in points if low < a < high and b < top and x > edge]
        # Each statement is a conjecture from one of the points, so that many of them are true.
        kind = rng.choice(["sink", "source", "saddle", "unstable"])
        wanted = kind in rng.choice(met or [set()])
        given = [f"{low} < a < {high} and b < {top}", *(f"{x} > {edge}" for x in formulas)]
        decision = pp.prove(model, given, kind if wanted else f"not {kind}")
        outcomes.add(decision.outcome)
        if decision.outcome == "proved":
            assert all((kind in kinds) == wanted for kinds in met), decision.given
        elif decision.outcome == "vacuous":
            assert not met, given
        elif point := decision.counterexample:
            values = {name: float(value) for name, value in point.parameters.items()}
            member, state = model.with_parameters(**values), [*map(float, point.state.values())]
            assert low < values["a"] < high and 0 < values["b"] < top and min(state) > edge
            assert member.step(state) == pytest.approx(state, abs=1e-12)
            assert (kind in kinds_of(np.linalg.eigvals(member.jacobian(state)), 1e-7)) != wanted
    assert {"proved", "refuted"} <= outcomes
