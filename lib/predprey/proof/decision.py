"""Deciding a statement: proved, refuted, vacuous or undecided."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from predprey import markup
from predprey.errors import InputError
from predprey.exact.logic import Formula, every, negation
from predprey.exact.undecided import Beyond, Undecided
from predprey.model import Model
from predprey.model.names import ByName
from predprey.model.writer import formula_text

if TYPE_CHECKING:
    from predprey.proof.statement import Statement


@dataclass(frozen=True)
class Counterexample:
    """Exact values at which the hypothesis holds and the conclusion fails.

    Attributes
    ----------
    parameters, state : mapping
        The value of each parameter and of each variable, as a sympy number.
    """

    parameters: Mapping[str, sp.Expr]
    state: Mapping[str, sp.Expr]

    def __str__(self) -> str:
        parameters, state = (
            ", ".join(f"{name} = {_shown(value)}" for name, value in part.items())
            for part in (self.parameters, self.state)
        )
        return f"{parameters}, at {state}" if parameters else state

    def __repr__(self) -> str:
        return f"<Counterexample: {self}>"


@dataclass(frozen=True)
class Decision:
    """The answer to a statement. It is true in a condition only if the statement is proved.

    Attributes
    ----------
    outcome : str
        "proved", "refuted", "vacuous" (nothing meets the hypothesis) or "undecided".
    reason : str
        The outcome's cause, in a sentence.
    given, then
        The conditions of the hypothesis, and the conclusion, as they were typed.
    assumptions : tuple of str
        What was assumed besides, such as the sign of each parameter.
    counterexample : Counterexample or None
        Where a refuted statement fails.
    """

    outcome: str
    reason: str
    given: tuple[str, ...]
    then: str
    assumptions: tuple[str, ...]
    counterexample: Counterexample | None = None

    def __bool__(self) -> bool:
        return self.outcome == "proved"

    def __str__(self) -> str:
        return f"{self.outcome}: {self.reason}"

    def __repr__(self) -> str:
        return f"<{self}>"

    def as_dict(self) -> dict[str, Any]:
        """The decision as JSON holds it.

        Returns
        -------
        dict
            The attributes by name. An exact number is text, such as "3/2".
        """
        point = self.counterexample and {
            "parameters": {n: formula_text(v) for n, v in self.counterexample.parameters.items()},
            "state": {n: formula_text(v) for n, v in self.counterexample.state.items()},
        }
        lists = {"given": list(self.given), "assumptions": list(self.assumptions)}
        return {**vars(self), **lists, "counterexample": point}

    def _repr_markdown_(self) -> str:
        return f"**{self.outcome}**: {markup.escape(self.reason)}"


def prove(
    model: Model,
    given: str | Sequence[str] = (),
    then: str = "",
    *,
    any: str | Iterable[str] = (),
    let: Mapping[str, str | sp.Expr] | None = None,
) -> Decision:
    """Decide "if ``given`` then ``then``", for all parameters and at every fixed point.

    The statement becomes a system of polynomial equations and inequalities, for which z3 either
    finds a solution that breaks it or shows that there is none. The map may be rational, hold
    roots, or have the form x exp(G), in up to three dimensions. With an exponential, a statement
    that depends on its exact values may stay undecided.

    Parameters
    ----------
    model : Model
        The map. Each parameter keeps the sign that it has there, where 0 means non-negative. The
        gain is any positive number.
    given : str or sequence of str
        The hypothesis: a condition, or several that all hold. :doc:`/prove` gives the syntax.
    then : str
        The conclusion.
    any : str or iterable of str
        The parameters that may have either sign.
    let : mapping, optional
        Names for formulas or conditions, for the statement to use.

    Returns
    -------
    Decision
        The outcome. A counterexample has been confirmed without the solver.

    References
    ----------
    de Moura, the procedure for nonlinear real arithmetic in ``src/nlsat`` of the source of Z3.

    Wang, "Improving NLSAT for nonlinear real arithmetic", arXiv:2406.02122, which describes it.

    Examples
    --------
    >>> text = '[map]\\nx = "r*x*(1 - x)"\\n[parameters]\\nr = 2\\n[start]\\nx = 0.3'
    >>> logistic = Model.loads(text)
    >>> prove(logistic, "x > 0 and r < 3", "sink").outcome
    'proved'
    >>> print(prove(logistic, "x > 0 and r <= 3", "sink").counterexample)
    r = 3, at x = 2/3
    """
    from predprey.proof.scope import Scope
    from predprey.proof.statement import read_statement

    if not isinstance(model, Model):
        raise InputError(f"prove needs a model, as from Model.load(path); got {model!r}")
    texts = {k: v if isinstance(v, str) else formula_text(v) for k, v in (let or {}).items()}
    conditions = list(given) if isinstance(given, list | tuple) else [given] if given else []
    free = [any] if isinstance(any, str) else any
    return decide(read_statement(Scope(model, texts), conditions, then, free))  # type: ignore[arg-type]


def decide(statement: Statement) -> Decision:
    """The decision for a statement that has been read."""
    from predprey.proof.confirmation import confirmed
    from predprey.proof.search import Search

    def decision(outcome: str, reason: str, point: Counterexample | None = None) -> Decision:
        given, then, assumptions = statement.given, statement.then, statement.assumptions
        return Decision(outcome, reason, given, then, assumptions, point)

    try:
        if statement.obstacle:
            raise Beyond(statement.obstacle)
        search = Search(statement)
        if values := search.example(lambda s: every(s.hypothesis, s.conclusion.fails)):
            point = _named(statement, values)
            return decision("refuted", f"it fails for {point}", point)
        if search.example(_undefined, small=False) and (values := search.example(_gap)):
            raise Beyond(
                "the conclusion has no meaning, for want of a value or a derivative, for "
                f"{_named(statement, values)}; exclude that in the hypothesis"
            )
        if (witness := search.example(lambda s: s.hypothesis, small=False)) is None:
            return decision("vacuous", "nothing meets the hypothesis")
        if confirmed(statement, statement.conclusion.fails, witness):
            raise Beyond(
                f"the solver and direct evaluation disagree for {_named(statement, witness)}"
            )
    except Undecided as cause:
        return decision("undecided", str(cause))
    return decision("proved", "no counterexample exists")


def _undefined(statement: Statement) -> Formula:
    """Where a part of the conclusion has no value. This is far easier to rule out than _gap."""
    return every(statement.hypothesis, negation(statement.conclusion.defined))


def _gap(statement: Statement) -> Formula:
    """Where the conclusion neither holds nor fails."""
    return every(_undefined(statement), negation(statement.conclusion.holds))


def _named(statement: Statement, values: Mapping[sp.Symbol, sp.Expr]) -> Counterexample:
    scope = statement.scope
    named = {symbol.name: value for symbol, value in values.items()}
    state = {name: named.pop(name) for name in scope.model.variables}
    step = scope.model.gain
    if scope.gain in values and step is not None and step.is_Symbol:
        named.setdefault(step.name, values[scope.gain])
    return Counterexample(ByName(named), ByName(state))


def _shown(value: sp.Expr) -> str:
    return formula_text(value) + (f" (about {float(value):.6g})" if value.has(sp.CRootOf) else "")
