"""A statement tried on seeded random cases, in floating point: a check on the prover.

It shares the statement's text with the prover, but none of its algebra. Fixed points come from
Newton's method, and their types from the Jacobian's eigenvalues. A case on a boundary, such as
``gain = 2/r``, is reached by adding that equation to Newton's. A case that rounding error leaves
in doubt counts neither way.
"""

from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp

from predprey.exact import logic
from predprey.exact.logic import And, Formula, Is, Sign
from predprey.newton import newton
from predprey.proof.spectrum import boundaries, has_kind
from predprey.proof.statement import Statement
from predprey.proof.terms import CubeRoot

_BATCH, _BATCHES, _ENOUGH = 150, 10, 20
# Newton's method stops after these steps, or once this share of the cases have come to rest.
_NEWTON_STEPS, _AT_REST = 14, 0.6
# Slopes are differences over the nudge, so those that the damping hides are mostly error.
_NUDGE, _DAMPING = 1e-7, 1e-12
# A case counts if its last step was this short, and its logarithms or values are below these.
_SETTLED, _LARGEST_LOG, _LARGEST = 1e-8, 7, 1e3
# Relative to a quantity's terms: below the first it is zero, and above the second it has a sign.
_ZERO, _CLEAR = 1e-11, 1e-6
# The same for a multiplier's distance from the unit circle. A double root halves the digits.
_ON_CIRCLE, _OFF_CIRCLE = 1e-7, 1e-3
_OPERATIONS = {sp.Add: np.add, sp.Mul: np.multiply, sp.Min: np.minimum, sp.Max: np.maximum}
_FUNCTIONS = {sp.Pow: np.power, sp.exp: np.exp, sp.log: np.log, sp.Abs: np.abs}
_FUNCTIONS |= {sp.sign: np.sign, CubeRoot: np.cbrt}
_QUICK_POWERS = {sp.S(-1): np.reciprocal, sp.S(2): np.square, sp.S.Half: np.sqrt}


@dataclass(frozen=True)
class Trial:
    """How many cases bore the statement out, and the first that clearly did not."""

    agreed: int
    failure: dict[str, float] | None


@np.errstate(all="ignore")
def try_at_random(statement: Statement) -> Trial:
    """Draw cases until enough of them meet the hypothesis, or one breaks the conclusion."""
    rng, agreed, promising = np.random.default_rng(0), 0, None
    edges = _edges(statement, statement.conclusion.holds)
    for batch in range(_BATCHES):
        equations = _equations(statement, statement.hypothesis, rng)
        if batch % 2 and edges:
            equations.append(edges[rng.integers(len(edges))])
        values = _draw(statement, equations, rng, promising)
        settled, unsettled = _judges(statement, values)
        points = np.array(list(values.values()))
        finite = np.isfinite(points).all(axis=0)
        met = [finite & logic.truth(c, settled) for c in logic.members(statement.hypothesis, And)]
        meets, scores = np.all([finite, *met], axis=0), np.sum([finite, *met], axis=0)
        # A narrow hypothesis is seldom met by chance, so later draws start near the best so far.
        promising = points[:, scores == scores.max()] if finite.any() else None
        broken = np.flatnonzero(meets & logic.truth(statement.conclusion.fails, unsettled))
        if len(broken):
            return Trial(agreed, {s.name: float(v[broken[0]]) for s, v in values.items()})
        agreed += int(np.sum(meets & logic.truth(statement.conclusion.holds, settled)))
        if agreed >= _ENOUGH and (batch or not edges):
            break
    return Trial(agreed, None)


def _equations(statement: Statement, formula: Formula, rng: np.random.Generator) -> list[sp.Expr]:
    """The equations that one way of meeting the formula demands."""
    if isinstance(formula, Sign):
        return [formula.of] if formula.allowed == logic.ZERO else []
    if isinstance(formula, Is):
        edges = boundaries(statement.scope.dynamics.jacobian) if formula.wanted else []
        choices = {"flip": [1], "neimark_sacker": [-1], "flip_neimark_sacker": [1, -1]}
        choices["nonhyperbolic"] = [int(rng.integers(max(len(edges), 1)))]
        return [edges[i] for i in choices.get(formula.kind, []) if edges]
    parts = formula.parts
    if parts and not isinstance(formula, And):
        parts = (parts[rng.integers(len(parts))],)
    return [equation for part in parts for equation in _equations(statement, part, rng)]


def _edges(statement: Statement, conclusion: Formula) -> list[sp.Expr]:
    """The equations among a conclusion's alternatives, which random cases would never meet."""
    choices = (part for part in logic.members(conclusion, And) if isinstance(part, logic.Or))
    atoms = (atom for choice in choices for atom in logic.atoms(choice) if isinstance(atom, Sign))
    return list(dict.fromkeys(atom.of for atom in atoms if atom.allowed == logic.ZERO))


def _draw(
    statement: Statement, equations: list[sp.Expr], rng: np.random.Generator, promising: Any
) -> Any:
    """Random values, moved on to the equations. Where that fails they are NaN."""
    symbols, model = list(statement.signs), statement.scope.model
    strict = np.array([min(s) if len(s) == 1 else 0 for s in statement.signs.values()])[:, None]
    signed = np.array([-1 in signs for signs in statement.signs.values()])[:, None]
    usual = np.log([[abs(model.parameters.get(s.name, 1)) or 1] for s in symbols])
    shape = (len(symbols), _BATCH)
    logs = usual * rng.integers(2, size=_BATCH) + rng.normal(0, 1.2, shape)
    starts = np.exp(logs) * np.where(signed & (rng.random(shape) < 0.2), -1, 1)
    if promising is not None:
        near = rng.choice(promising, _BATCH, axis=1) * np.exp(rng.normal(0, 0.5, shape))
        starts = np.where(rng.random(_BATCH) < 0.75, near, starts)
    # An unknown of fixed sign is held as its logarithm, so that no step can change that sign.
    z = np.where(strict, np.log(abs(starts)), starts)

    def values(z: Any) -> dict[sp.Symbol, Any]:
        rows = zip(symbols, strict[:, 0], z, strict=True)
        return {symbol: sign * np.exp(row) if sign else row for symbol, sign, row in rows}

    nudges = _NUDGE * np.eye(len(symbols), len(symbols) + 1, 1)[:, :, None]

    def linearise(cases: Any, _: object) -> tuple[Any, Any, Any]:
        evaluate = _evaluator(values(cases.T[:, None] + nudges))
        sizes = (len(symbols) + 1, len(cases))
        found = np.array([np.broadcast_to(evaluate(e), sizes) for e in equations], dtype=float)
        slopes = (found[:, 1:] - found[:, :1]) / _NUDGE
        return found[:, 0].T, slopes.transpose(2, 0, 1), np.ones_like(cases)

    last = np.zeros(_BATCH)
    if equations:
        ends, last = newton(
            linearise,
            z.T,
            _NEWTON_STEPS,
            tolerance=_ZERO,
            longest=1,
            enough=_AT_REST,
            damping=_DAMPING,
        )
        z = ends.T
    z = np.where((strict == 0) & (abs(z) < _ZERO), 0, z)
    tame = (abs(z) < np.where(strict, _LARGEST_LOG, _LARGEST)).all(axis=0) & (last < _SETTLED)
    return values(np.where(tame, z, np.nan))


def _evaluator(values: dict[sp.Symbol, Any]) -> Any:
    @cache
    def evaluate(expression: sp.Expr) -> Any:
        if expression.is_Rational:
            return np.float64(expression.p / expression.q)
        if expression.is_Pow and expression.exp in _QUICK_POWERS:
            return _QUICK_POWERS[expression.exp](evaluate(expression.base))
        if expression.is_Atom:
            return values[expression] if expression.is_Symbol else np.float64(expression)
        parts = map(evaluate, expression.args)
        if expression.func in _OPERATIONS:
            return reduce(_OPERATIONS[expression.func], parts)
        return _FUNCTIONS[expression.func](*parts)

    return evaluate


def _judges(statement: Statement, values: dict[sp.Symbol, Any]) -> tuple[Any, Any]:
    """Two judges of atoms. Only the first takes rounding error for zero."""
    evaluate = _evaluator(values)

    @cache
    def multipliers() -> Any:
        rows = statement.scope.dynamics.jacobian
        entries = [[np.broadcast_to(evaluate(e), _BATCH) for e in row] for row in rows]
        return np.linalg.eigvals(np.nan_to_num(np.transpose(entries, (2, 0, 1)), False, 1, 1, 1))

    def judge(atom: Sign | Is, zeros: bool) -> Any:
        if isinstance(atom, Is):
            z = multipliers()
            gap = abs(z) - 1
            on = zeros & (abs(gap) < _ON_CIRCLE)
            places = (on & (abs(z - at) < _OFF_CIRCLE) for at in (-1, 1))
            kind = has_kind(atom.kind, np.where(on, 0, np.sign(gap)), *places)
            return (kind == atom.wanted) & (on | (abs(gap) > _OFF_CIRCLE)).all(axis=1)
        value = evaluate(atom.of)
        size = 1 + sum(abs(evaluate(term)) for term in sp.Add.make_args(atom.of))
        clear = (abs(value) > _CLEAR * size) & np.isin(np.sign(value), list(atom.allowed))
        return clear | (zeros & (0 in atom.allowed) & (abs(value) < _ZERO * size))

    return lambda atom: judge(atom, True), lambda atom: judge(atom, False)
