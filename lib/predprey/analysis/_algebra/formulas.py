"""Formulas that may solve some polynomial equations, and the check that one is a fixed point."""

from contextlib import suppress
from typing import Any

import numpy as np
import sympy as sp

from predprey.analysis._algebra.polynomials import Polynomials
from predprey.analysis._algebra.radicals import tidy
from predprey.analysis._solvers.system import System
from predprey.exact.elimination import Elimination
from predprey.exact.factors import square_root
from predprey.exact.families import Family
from predprey.exact.logic import ANY_SIGN, NONZERO, Sign
from predprey.exact.polynomials import expression
from predprey.exact.undecided import Undecided
from predprey.model import Model
from predprey.model.numeric import Expressions

# A formula is checked with each parameter times a random factor in this range. That takes it off
# any special value, and keeps it near the model's own.
_FACTORS = (1.001, 1.01)
# The check has this many digits, and the residual must vanish to half of them.
_DIGITS, _RESIDUAL = 50, 1e-25
# A coordinate below the first size is taken for 0, and one above the second for a division by 0.
_ZERO, _POLE = 1e-30, 1e20
# Two formulas are one point if they agree to this many decimals, a little short of a float's.
_DECIMALS = 12
#: The operations in the longest formula that is given.
_LONGEST_FORMULA = 400


def candidates(form: Polynomials) -> list[dict[sp.Expr, sp.Expr] | None]:
    """Formulas for the unknowns, of which some may be spurious. None stands for a case given up."""
    names = [e if e.is_Symbol else sp.Dummy() for e in (*form.unknowns, *form.constants)]
    unknowns = tuple(names[: len(form.unknowns)])
    constants = dict(zip(names[len(unknowns) :], form.constants, strict=True))
    # A formula in the parameters alone does not vanish in general. No sign is assumed.
    work = Elimination(lambda f: ANY_SIGN if f.has(*unknowns) else NONZERO, candidates=True)
    poles = tuple(Sign(expression(p, names), NONZERO) for p in form.denominators)
    equations = [expression(p, names) for p in form.numerators]
    families, _ = work.solve(Family(unknowns, needs=poles), equations)
    return [_formulas(family, constants) for family in families]


def _formulas(family: Family, constants: dict[Any, Any]) -> dict[sp.Expr, sp.Expr] | None:
    """Each unknown in the parameters alone, or None if one has no short formula."""
    if family.unsolved:
        return None
    values = dict(constants)
    for x, root in family.roots.items():
        outside, inside = sp.S.One, root.discriminant.xreplace(values)
        with suppress(Undecided):
            outside, inside = square_root(inside)
        values[x] = tidy(root.value(outside * sp.sqrt(inside)).xreplace(values))
    values |= {x: tidy(value.xreplace(values)) for x, value in family.rational.items()}
    return values if all(sp.count_ops(v) <= _LONGEST_FORMULA for v in values.values()) else None


def verified(system: System, state: Expressions, generic: dict[Any, Any]) -> Any:
    """The state's value at generic parameters, or None if it is not a fixed point there."""
    values = [sp.N(x.xreplace(generic), _DIGITS) for x in state]
    point = generic | dict(zip(system.model.state_symbols, values, strict=True))
    errors = [sp.N(increment.xreplace(point), _DIGITS) for increment in system.increments]
    if not all(number.is_finite for number in (*values, *errors)):
        return None
    numbers = [complex(value) for value in values]
    if max(abs(complex(error)) for error in errors) > _RESIDUAL or max(map(abs, numbers)) > _POLE:
        return None
    return tuple(complex(f"{z:.{_DECIMALS}e}") if abs(z) > _ZERO else 0 for z in numbers)


def generic_values(model: Model) -> dict[sp.Symbol, sp.Float]:
    """Values of the parameters that are near the model's own, and special in no way."""
    rng = np.random.default_rng(0)
    return {
        model.symbols[name]: sp.Float((value or 1) * rng.uniform(*_FACTORS), _DIGITS)
        for name, value in model.parameters.items()
    }
