"""Fixed points as formulas in the parameters.

Each equation of F(x) − x = 0 is usually a product, such as x (1 − x − y). A *sheet* is a choice of
one factor from each equation, and every fixed point solves some sheet. On each sheet, ``face`` sets
the absent species to zero, and the equations that are left are solved as polynomials.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from predprey.analysis._algebra.polynomials import Polynomials, polynomials
from predprey.analysis._algebra.radicals import tidy
from predprey.analysis._results import Found
from predprey.analysis._solvers.factors import without_zero_powers
from predprey.analysis._solvers.roots import face
from predprey.analysis._solvers.system import System
from predprey.exact.elimination import Elimination
from predprey.exact.factors import square_root
from predprey.exact.families import Family
from predprey.exact.logic import ANY_SIGN, NONZERO, Sign
from predprey.exact.polynomials import expression
from predprey.exact.undecided import Undecided
from predprey.model import Model
from predprey.model.numeric import Expressions
from predprey.model.typeset import latex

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


@dataclass(frozen=True, eq=False, repr=False)
class SymbolicFixedPoints(Found[Expressions]):
    """A sequence of states, each a tuple of sympy expressions in ``model.symbols``.

    Attributes
    ----------
    complete : bool
        Whether every isolated fixed point is among them. If not, the ``note`` says so.
    variables : tuple
        The symbols of the coordinates.
    """

    variables: Expressions

    def _repr_markdown_(self) -> str:
        def cells(entries: Expressions) -> list[str]:
            return [f"${latex(entry)}$" for entry in entries]

        return self._table(cells(self.variables), [cells(state) for state in self])


def symbolic_fixed_points(model: Model) -> SymbolicFixedPoints:
    """The solutions of F(x) = x in closed form, for general values of the parameters.

    The equations are factorised, and unknowns are eliminated through equations that are linear or
    quadratic in them. A point that needs more, such as the root of an irreducible cubic, is left
    out. So is one whose formulas grow too long.

    Parameters
    ----------
    model : Model
        The map. If it is forced, its period must be short enough for :meth:`Model.unrolled`.

    Returns
    -------
    SymbolicFixedPoints
        The simplest first. It is not ``complete`` if a point may have been left out. A formula may
        be complex or negative for some values of the parameters.

    See Also
    --------
    theory : Says also when each point exists, and what type it has.

    References
    ----------
    The manual of SymPy, ``prem``, for the pseudo-remainder. It combines two equations of which
    neither is linear in an unknown.

    Examples
    --------
    >>> text = '[map]\\nx = "r*x*(1 - x)"\\n[parameters]\\nr = 2\\n[start]\\nx = 0.1'
    >>> list(symbolic_fixed_points(Model.loads(text)))
    [(0,), ((r - 1)/r,)]
    """
    system = System(model.unrolled())
    sheets, complete = system.sheets()
    rng = np.random.default_rng(0)
    generic = {
        model.symbols[name]: sp.Float((value or 1) * rng.uniform(*_FACTORS), _DIGITS)
        for name, value in model.parameters.items()
    }
    states: dict[tuple[complex, ...], Expressions] = {}
    for sheet in sheets:
        equations, variables = face(system, sheet)
        equations = tuple(e for e in map(without_zero_powers, equations) if e != 0)
        if any(equation.has(sp.zoo, sp.nan) for equation in equations):
            continue
        form = polynomials(equations, variables)
        if form is None:
            complete = False
            continue
        for solution in _candidates(form):
            if solution is None:
                complete = False
                continue
            state = tuple(solution.get(x, sp.S.Zero) for x in model.state_symbols)
            if (key := _verified(system, state, generic)) is not None:
                states.setdefault(key, state)
    ordered = sorted(states.values(), key=lambda s: (sum(x != 0 for x in s), sp.count_ops(s)))
    note = "Some fixed points may be missing: they have no short closed form, or are not isolated."
    return SymbolicFixedPoints(
        tuple(ordered), complete, "" if complete else note, model.state_symbols
    )


def _candidates(form: Polynomials) -> list[dict[sp.Expr, sp.Expr] | None]:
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


def _verified(system: System, state: Expressions, generic: dict[Any, Any]) -> Any:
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
