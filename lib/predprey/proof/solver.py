"""The call to z3, whose work is bounded by a count so that every machine gives the same answer."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from predprey.exact import logic
from predprey.exact.logic import And, Formula, Or, Sign
from predprey.exact.undecided import Exhausted, Undecided
from predprey.proof import limits
from predprey.proof.polynomials import Ring

Point = dict[int, sp.Expr]
_SMALL = "1 2 3 1/2 0 -1 4 1/3 5 1/4 3/2 -2 -1/2 10 1/10"


class Stalled(Exhausted):
    """The solver was stopped by the clock."""


def new_context() -> Any:
    """A solver with no past, so that an answer does not depend on earlier statements."""
    import z3

    return z3.Context()


class Query:
    """One formula before the solver. ``spent`` is the work done so far in its context.

    An attempt that takes more seconds than ``patience`` has stalled.
    """

    def __init__(
        self, ring: Ring, formula: Formula, context: Any, patience: float | None = None
    ) -> None:
        import z3

        ids = sorted({id for atom in logic.atoms(formula) for id in atom.of})
        self.unknowns = ring.unknowns(formula)
        lines = [f"(declare-const v{unknown} Real)" for unknown in self.unknowns]
        lines += [f"(define-fun f{id} () Real {_polynomial(ring, id)})" for id in ids]
        self.context, self.patience = context, patience or limits.STALLED_SECONDS
        text = "\n".join([*lines, f"(assert {_formula(formula)})"])
        self.assertions = z3.parse_smt2_string(text, ctx=self.context)
        self.spent = 0

    def solution(
        self, work: int, attempt: int = 0, fixed: Mapping[int, sp.Expr] | None = None
    ) -> Point | bool | None:
        """A solution, or False if there is none, or None if the ``work`` does not settle it.

        Each ``attempt`` orders the unknowns in another way.
        """
        import z3

        tactic = z3.Tactic("qfnra-nlsat", self.context)
        options: dict[str, Any] = {"variable_ordering_strategy": (0, 1, 5, 0, 0)[attempt % 5]}
        options |= {"shuffle_vars": attempt % 5 > 2, "seed": attempt}
        if attempt % 2 and tactic.param_descrs().get_kind("lws") == z3.Z3_PK_BOOL:
            options["lws"] = False  # the older of z3's two ways to explain a conflict
        solver = z3.With(tactic, **options).solver()
        solver.set(rlimit=work, ctrl_c=False)
        solver.add(self.assertions)
        reals = {unknown: z3.Real(f"v{unknown}", self.context) for unknown in self.unknowns}
        for unknown, value in (fixed or {}).items():
            solver.add(reals[unknown] == z3.RealVal(str(value), self.context))
        answer = self._check(solver)
        self.spent = solver.statistics().get_key_value("rlimit count")
        if answer != z3.sat:
            return False if answer == z3.unsat else None
        model = solver.model()
        return {unknown: _number(model.eval(real, True)) for unknown, real in reals.items()}

    def smaller(self, point: Point, count: int) -> Point:
        """A solution whose first ``count`` unknowns are small fractions where they can be."""
        fixed: Point = {}
        for unknown in (unknown for unknown in self.unknowns if unknown < count):
            for value in _candidates(point[unknown]):
                found: Point | bool | None = point
                if value != point[unknown]:
                    found = self.solution(limits.SHRINKING, 0, {**fixed, unknown: value})
                if isinstance(found, dict) and _surds(found, count) <= _surds(point, count):
                    point, fixed[unknown] = found, value
                    break
        return point

    def _check(self, solver: Any) -> Any:
        """Runs the solver in a thread, since Python cannot interrupt a call into C."""
        answers: list[Any] = []
        thread = threading.Thread(target=lambda: answers.append(solver.check()), daemon=True)
        try:
            thread.start()
            thread.join(self.patience)
            if thread.is_alive():
                raise Stalled("the solver stalled on long numbers, and was stopped")
        except (KeyboardInterrupt, Undecided):
            self.context.interrupt()
            thread.join(0.5)
            raise
        return answers[0] if answers else None


def _surds(point: Point, count: int) -> int:
    return sum(not value.is_Rational for unknown, value in point.items() if unknown < count)


def _candidates(value: sp.Expr) -> Iterator[sp.Expr]:
    near = Fraction(str(value if value.is_Rational else value.evalf(30)))
    rounded = [near.limit_denominator(10**digits) for digits in (0, 1, 2, 3, 6, 13)]
    values = [*_SMALL.split(), *rounded, *([near] if value.is_Rational else [])]
    return iter(dict.fromkeys(map(sp.Rational, values)))


def _number(value: Any) -> sp.Expr:
    import z3

    if z3.is_rational_value(value):
        return sp.Rational(value.as_string())
    if not z3.is_algebraic_value(value) or len(value.poly()) > limits.ROOT_DEGREE + 1:
        raise Exhausted(f"the solver's example has a root of degree over {limits.ROOT_DEGREE}")
    polynomial = sp.Poly([sp.Rational(c.as_string()) for c in value.poly()][::-1], sp.Symbol("t"))
    roots = sp.real_roots(polynomial.sqf_part())
    root = roots[value.index() - 1]
    return sp.expand(root) if not root.has(sp.CRootOf) else root


def _polynomial(ring: Ring, id: int) -> str:
    terms, factor = [], ring.factors[id]
    for exponents, coefficient in factor.polynomial.terms():
        powers = [f"v{unknown}" for unknown in factor.degrees for _ in range(exponents[unknown])]
        constant = f"(- {-coefficient}.0)" if coefficient < 0 else f"{coefficient}.0"
        terms.append(f"(* {constant} 1.0 {' '.join(powers)})")
    return f"(+ 0.0 {' '.join(terms)})"


def _formula(formula: Formula) -> str:
    if isinstance(formula, And | Or):
        head = "and true" if isinstance(formula, And) else "or false"
        return f"({head} {' '.join(map(_formula, formula.parts))})"
    assert isinstance(formula, Sign), "predicates have been translated"
    if len(formula.of) == 1:
        relation = logic.RELATION_OF[formula.allowed].replace("!=", "distinct")
        return f"({relation} f{formula.of[0]} 0.0)"
    # The sign of a product is told from those of its factors, which keeps the degrees low.
    zero = f"(or {' '.join(f'(= f{id} 0.0)' for id in formula.of)})"
    negative = "false"
    for id in formula.of:
        negative = f"(xor {negative} (< f{id} 0.0))"
    strict = negative if -1 in formula.allowed else f"(not {negative})"
    return f"(or {zero} {strict})" if 0 in formula.allowed else f"(and (not {zero}) {strict})"
