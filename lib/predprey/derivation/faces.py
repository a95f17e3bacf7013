"""The fixed points at which given variables are present, for general values of the parameters."""

import sympy as sp

from predprey.derivation.setting import Setting
from predprey.exact import logic
from predprey.exact.elimination import Elimination
from predprey.exact.factors import is_undefined
from predprey.exact.families import Family, Values


class Face:
    """The solutions of the fixed-point equations at which just ``support`` is not zero.

    ``families`` are the solutions. Each of ``special`` is a formula whose vanishing may bring more.
    ``undefined`` says that the map has no value on the face.
    """

    def __init__(self, setting: Setting, support: tuple[sp.Symbol, ...]) -> None:
        self.setting, self.support = setting, support
        evident = setting.knowledge(support).evident
        absent = setting.absent(support)
        moves = [on_face(setting, move, absent) for move in setting.moves]
        self.undefined = any(map(is_undefined, moves)) or any(
            is_undefined(part) or not evident(part) & signs
            for part, signs in setting.domain(support)
        )
        self.families: list[Family] = []
        self.special: list[sp.Expr] = []
        if not self.undefined:
            self.families, self.special = Elimination(evident).solve(Family(support, absent), moves)


def on_face(setting: Setting, formula: sp.Expr, absent: Values) -> sp.Expr:
    """The formula where some variables are 0. A power 0^k is 0 only if k must be positive."""
    known = setting.knowledge()
    vanishing = (power for power in formula.atoms(sp.Pow) if power.base.xreplace(absent) == 0)
    powers = {p: 0 if known.evident(p.exp) == logic.POSITIVE else sp.nan for p in vanishing}
    return sp.sympify(formula.xreplace(powers)).xreplace(absent)
