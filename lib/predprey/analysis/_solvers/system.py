"""The equations F(x) − x = 0 for the fixed points, split into their factors.

In a population model each equation is a product, such as ``gain * x * (1 - x - y)``. A *sheet* is
a choice of one factor from each equation, and every fixed point solves some sheet. Solving sheet
by sheet has three advantages. An absent species stays at exactly zero. The gain, which may vanish,
is left out. And where two branches cross, each is usually a regular curve of its own sheet.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import Any

import numpy as np
import sympy as sp

from predprey.analysis._solvers.factors import accurate, factorise, increments, magnitudes
from predprey.analysis.multipliers import shifts_of
from predprey.analysis.tolerances import (
    LAST_DIGITS,
    NEGLIGIBLE,
    NOISE,
    PERTURBATION,
    ROUNDING,
    SMALL,
    TINY,
    TRIPLE_ROOT,
)
from predprey.model import Model
from predprey.model.forcing import with_steps
from predprey.model.numeric import Array, Expressions, derivatives
from predprey.model.periodicity import check_range

Sheet = tuple[int, ...]
MOST_SHEETS = 256
# Newton's method nears a zero coordinate without reaching it. In units of the typical size, these
# are the error that is allowed in such a coordinate, and the size below which it is set to 0.
_NEAR_ZERO, _ZERO = 1e-20, 1e-25
# A variable that stays the same in this many random states is taken to do so in all.
_TRIALS = 6


def compiled(
    model: Model, unknowns: Expressions, *groups: tuple[Expressions, ...]
) -> Callable[[Any], Array]:
    """The ``derivatives`` of the groups as a function of the unknowns, at the model's values."""
    free = {symbol.name for symbol in unknowns}
    known = {model.symbols[name]: v for name, v in model.parameters.items() if name not in free}
    function = derivatives((*unknowns, *known), *groups)
    return lambda u: function([*u, *known.values()])


def nudged(u: Array) -> Array:
    """The point with its last digits changed. What this does to a result is rounding error."""
    return u * (1 + LAST_DIGITS * np.cos(2 * np.arange(len(u))))


@lru_cache(maxsize=256)
def _has_kinks(equations: Expressions) -> bool:
    return any(e.has(sp.Abs, sp.Piecewise, sp.Max, sp.Min) for e in with_steps(equations))


class System:
    """The fixed-point equations of ``model`` in u = (x, p), where p is the parameter ``name``.

    Without a name, p is a spare coordinate on which nothing depends. The ``rows`` are those of
    :class:`Factors`, and a sheet is the numbers of n of them. The sheet ``whole`` is the equations
    themselves, unsplit.
    """

    def __init__(self, model: Model, name: str | None = None) -> None:
        self.model, self.name, self.n = model, name, model.dimension
        if name and model.forcing:
            check_range(model.forcing, model.start, model.parameters, name)
        self.whole: Sheet = tuple(range(self.n))
        self.increments = increments(model.equations, model.state_symbols)
        factors = factorise(model.equations, model.state_symbols)
        self.rows, self.choices = factors.rows, factors.choices
        p = model.symbols[name] if name else sp.Symbol("the parameter")
        self.unknowns = (*model.state_symbols, p)
        # For each row that is a bare variable, the number of that variable.
        self._pins = {
            self.rows.index(x): i for i, x in enumerate(model.state_symbols) if x in self.rows
        }
        self.depends_on_parameter = any(row.has(p) for row in self.rows)

    @cached_property
    def typical(self) -> Array:
        """A positive size for each variable, taken from the start."""
        size = np.abs(self.model.start)
        return np.where(size > 0, size, size.max() or 1.0)

    # Each function is compiled only if it is used.

    @cached_property
    def _rows(self) -> Callable[[Any], Array]:
        values, slopes = (accurate(self.rows),), (self.rows, self.unknowns)
        return compiled(self.model, self.unknowns, values, slopes)

    @cached_property
    def _magnitudes(self) -> Callable[[Any], Array]:
        return compiled(self.model, self.unknowns, (magnitudes(accurate(self.rows)),))

    @cached_property
    def _increments(self) -> Callable[[Any], Array]:
        return compiled(self.model, self.unknowns, (self.increments,))

    @cached_property
    def _change(self) -> Callable[[Any], Array]:
        return compiled(self.model, self.unknowns, (self.increments, self.model.state_symbols))

    def at(self, value: float) -> Model:
        """The model with p set to ``value``."""
        return self.model.with_parameters(**{self.name: value}) if self.name else self.model

    def evaluate(self, expressions: Expressions, u: Array) -> Array:
        """The values of expressions in the state and the parameters, at u."""
        return compiled(self.model, self.unknowns, (expressions,))(u)

    def rows_at(self, u: Array) -> tuple[Array, Array]:
        """Every row and its gradient, at u or at each column of u."""
        values, m = self._rows(u), len(self.rows)
        return values[:m], values[m:].reshape(m, self.n + 1, *values.shape[1:])

    def pinned(self, sheet: Sheet) -> list[int]:
        """The variables that are zero on a sheet."""
        return sorted({self._pins[row] for row in sheet if row in self._pins})

    def equations(self, sheet: Sheet) -> Callable[[Array], tuple[Array, Array]]:
        """The function from u to the rows of a sheet and their Jacobian."""
        rows = list(sheet)
        # The slope across a face plays no part within it, and for a root term it is infinite.
        ignored = np.zeros((self.n, self.n + 1), dtype=bool)
        ignored[np.ix_([row not in self._pins for row in rows], self.pinned(sheet))] = True

        def equations(u: Array) -> tuple[Array, Array]:
            values, slopes = self.rows_at(u)
            jacobian = slopes[rows]
            jacobian[ignored] = 0
            return values[rows], jacobian

        return equations

    def errors(self, u: Array) -> Array:
        """The size of every row in units of its rounding error, at u or at each column of u."""
        values, slopes = self.rows_at(u)
        slopes = np.where(np.isfinite(slopes), np.abs(slopes), 0)
        with np.errstate(all="ignore"):
            # Each term of a row is rounded, and so is each coordinate of u.
            terms = self._magnitudes(u)
            relative = ROUNDING * (terms + (slopes * np.abs(u)).sum(axis=1))
            if self.model.forcing:  # Over a period, slopes can grow enough to excuse any residual.
                relative = np.fmin(relative, PERTURBATION * terms)
            # A variable that should be zero has an absolute error too. But a huge slope must not
            # turn that into an excuse for a large residual.
            absolute = np.einsum("ij...,j->...i", slopes[:, :-1], _NEAR_ZERO * self.typical)
            rounding = relative + np.fmin(absolute, self._largest_residual).T + TINY
            return np.where(np.isfinite(values + rounding), np.abs(values) / rounding, np.inf)

    @cached_property
    def _largest_residual(self) -> Array:
        """For each row, a small share of the size that its terms have at the start."""
        u = np.append(self.typical, self.model.parameters.get(self.name or "", 0))
        return NEGLIGIBLE * self._magnitudes(u)

    def solved(self, u: Array) -> Any:
        """Whether u, or each column of u, solves the equations to within rounding."""
        return (self.errors(u)[: self.n] <= 1).all(axis=0)

    def defined(self, u: Array) -> bool:
        """Whether the map has a finite value at u."""
        return bool(np.isfinite(u).all() and np.isfinite(self._increments(u)).all())

    def snapped(self, u: Array) -> Array:
        """The solution u, with the variables that rounding cannot tell from zero set to zero."""
        small = np.flatnonzero((u[:-1] != 0) & (np.abs(u[:-1]) < TRIPLE_ROOT * self.typical))
        # They are tried all together, and then one by one.
        for chosen in (small, *small[:, None]) if len(small) else ():
            zeroed = u.copy()
            zeroed[chosen] = 0
            tiny = np.all(np.abs(u[chosen]) < NOISE * self.typical[chosen])
            # If the point halfway between is no solution, these are two solutions and not one.
            if self.solved(zeroed) and (tiny or self.solved((u + zeroed) / 2)):
                u = zeroed
        return np.append(np.where(np.abs(u[:-1]) < _ZERO * self.typical, 0, u[:-1]), u[-1])

    def random_moves(self, values: Array) -> Array:
        """F(x) − x as a row for each of these values of p, at seeded states of a typical size."""
        shares = np.random.default_rng(0).uniform(0.2, 2, (self.n, len(values)))
        return self._increments(np.vstack([self.typical[:, None] * shares, values])).T

    def unchanged(self, value: float) -> list[int]:
        """The variables that the map leaves unchanged, in every state, at p = ``value``."""
        moves = self.random_moves(np.full(_TRIALS, value))
        return np.flatnonzero((moves == 0).all(axis=0)).tolist()

    def change(self, u: Array) -> Array:
        """The matrix DF − I at u, or at each column. It keeps its digits however small the gain."""
        entries = self._change(u).T
        return entries.reshape(*entries.shape[:-1], self.n, self.n)

    def scaled_change(self, u: Array, scale: Array) -> Array:
        """DF − I at u, with each variable measured in units of its ``scale``."""
        return self.change(u) * scale[:-1] / scale[:-1, None]

    def shifts(self, u: Array) -> Any:
        """The multipliers minus 1 at u, or at each column. NaN where the map has no derivative."""
        return shifts_of(self.change(u))

    def on_kink(self, u: Array, scale: Array) -> Any:
        """Whether the Jacobian jumps at u, or at each column, where ``scale`` counts as 1."""
        if not _has_kinks(self.model.equations):
            return np.zeros(u.shape[1:], dtype=bool)
        uneven = np.sqrt(np.arange(2, len(u) + 2))  # So that the step does not run along the kink.
        step = (PERTURBATION * scale.T * uneven).T
        sizes = scale[:-1].T
        with np.errstate(all="ignore"):
            near, far = (self.change(u + s) - self.change(u - s) for s in (step, 2 * step))
            jump = 2 * near - far  # A smooth change doubles with the step, however steep it is.
            return np.abs(jump * sizes[..., None, :] / sizes[..., None]).max(axis=(-2, -1)) > SMALL

    def smooth_shifts(self, u: Array) -> Any:
        """As :meth:`shifts`, but NaN on a kink too, where the slopes of the pieces disagree."""
        if not _has_kinks(self.model.equations):
            return self.shifts(u)
        scale = np.abs(u) + (np.append(self.typical, 0) * (u.T == 0)).T
        scale[-1] = 0
        return np.where(self.on_kink(u, scale)[..., None], complex(np.nan), self.shifts(u))

    def sheets(self, unchanged: Sequence[int] = ()) -> tuple[list[Sheet], bool]:
        """The sheets, and whether these are all of them. An ``unchanged`` variable has 0 = 0."""
        zero_row = (self.n,)
        choices = [zero_row if i in unchanged else own for i, own in enumerate(self.choices)]
        first = list(islice(product(*choices), MOST_SHEETS + 1))
        if len(first) <= MOST_SHEETS:
            return first, True
        # The first have the most species absent, and the last the fewest.
        last = islice(product(*(own[::-1] for own in choices)), MOST_SHEETS // 2)
        return [*first[: MOST_SHEETS // 2], *last], False

    def sheet_through(self, u: Array) -> Sheet:
        """The sheet on which a solution lies, a face for preference."""
        errors = self.errors(u)
        return tuple(min(own or (i,), key=errors.__getitem__) for i, own in enumerate(self.choices))
