"""Fixed points as formulas in the parameters.

Each equation of F(x) − x = 0 is usually a product, such as x (1 − x − y). A *sheet* is a choice of
one factor from each equation, and every fixed point solves some sheet. On each sheet, ``face`` sets
the absent species to zero, and the equations that are left are solved as polynomials.
"""

from dataclasses import dataclass

import sympy as sp

from predprey.analysis._algebra.formulas import candidates, generic_values, verified
from predprey.analysis._algebra.polynomials import polynomials
from predprey.analysis._results import Found
from predprey.analysis._solvers.factors import without_zero_powers
from predprey.analysis._solvers.roots import face
from predprey.analysis._solvers.system import System
from predprey.model import Model
from predprey.model.numeric import Expressions
from predprey.model.typeset import latex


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
    generic = generic_values(model)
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
        for solution in candidates(form):
            if solution is None:
                complete = False
                continue
            state = tuple(solution.get(x, sp.S.Zero) for x in model.state_symbols)
            if (key := verified(system, state, generic)) is not None:
                states.setdefault(key, state)
    ordered = sorted(states.values(), key=lambda s: (sum(x != 0 for x in s), sp.count_ops(s)))
    note = "Some fixed points may be missing: they have no short closed form, or are not isolated."
    return SymbolicFixedPoints(
        tuple(ordered), complete, "" if complete else note, model.state_symbols
    )
