"""What the form of one equation shows: that it counts steps, or is taken round a circle."""

import sympy as sp

from predprey.model.numeric import Expressions


def value_at(formula: sp.Expr, values: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """The formula at these values, or NaN if it would have to order what is not real."""
    try:
        return formula.xreplace(values)
    except (TypeError, ValueError):
        return sp.nan


def counts_steps(term: sp.Expr, x: sp.Expr) -> bool:
    """Whether ``term`` is x plus a constant, perhaps taken modulo another or reset to one."""
    if term.func is sp.Piecewise:
        moving = [piece for piece, _ in term.args if piece.has(x)]
        return len(moving) == 1 and counts_steps(moving[0], x)
    without_mod = term.replace(sp.floor, lambda _: sp.Symbol("whole turns"))
    return term != x and not (without_mod - x).has(x)


def turn_of(term: sp.Expr, state: Expressions) -> sp.Expr:
    """The m of a ``term`` that is mod(u, m) = u − m floor(u/m) plus a constant, or else 0."""
    for floor in term.atoms(sp.floor):
        turn = -term.coeff(floor)
        if turn != 0 and not turn.has(*state):
            rest = sp.expand_mul(term + turn * floor - turn * floor.args[0])
            if not rest.has(*state):
                return turn
    return sp.S.Zero
