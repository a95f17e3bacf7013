"""A map in exact form: where it is defined, its fixed points, and its derivatives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import sympy as sp

from predprey.errors import InputError, suggest
from predprey.exact.logic import NONZERO, ZERO, Formula, Sign, every, rewritten
from predprey.model import Model
from predprey.model.grammar import Node, parse_tree
from predprey.model.names import resolve
from predprey.model.numeric import differentiate
from predprey.model.size import size
from predprey.proof import limits
from predprey.proof.spectrum import Matrix, determinant, principal_minors
from predprey.proof.terms import KINKS, Term, denominators, derived, read_term


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The map x -> x + ``scale`` * ``moves``, which is defined where the term ``whole`` is.

    ``gain_formula`` is what the symbol ``gain`` stands for in the model file. If there are
    ``coefficients``, they replace those of the Jacobian's characteristic polynomial.
    """

    model: Model
    scale: sp.Expr
    moves: tuple[sp.Expr, ...]
    whole: Term
    gain: sp.Symbol | None
    gain_formula: Term | None
    coefficients: tuple[sp.Expr, ...] = ()

    @classmethod
    @lru_cache(maxsize=16)
    def of(cls, model: Model, gain: sp.Symbol | None) -> Dynamics:
        """The model's map, with the symbol ``gain`` in place of its gain."""

        def named(node: Node) -> Term | None:
            name = resolve(node.text, model.symbols) if node.kind == "name" else None
            return Term(model.symbols[name]) if name in model.symbols else None

        def read(text: str) -> Term:
            return read_term(parse_tree(text), text, named, model.symbols, smooth=True)

        gain_text = None
        try:
            formulas, gain_text = model.texts()
            terms = [read(text) for text in formulas.values()]
            whole = replace(derived(sp.S.Zero, terms), size=1)
        except InputError as error:
            terms = [Term(x) for x in model.state_symbols]
            whole = Term(sp.S.Zero, obstacle=f"the map is too intricate ({error})")
        if model.dimension > limits.DIMENSION:
            cause = f"the map has {model.dimension} variables, and the limit is {limits.DIMENSION}"
            whole = replace(whole, obstacle=cause)
        if gain is None or gain_text is None:
            pairs = zip(terms, model.state_symbols, strict=True)
            return cls(model, sp.S.One, tuple(t.value - x for t, x in pairs), whole, None, None)
        return cls(model, gain, tuple(t.value for t in terms), whole, gain, read(gain_text))

    def changed(self, changes: Mapping[str, Term]) -> Dynamics:
        """The map with a new next value for each variable named, or formula for a parameter."""
        model = self.model
        for name in changes:
            if name not in model.symbols:
                mend = suggest(name, model.symbols)
                raise InputError(f"{name!r} is neither a variable nor a parameter; {mend}")
        swap = {model.symbols[n]: t.value for n, t in changes.items() if n in model.parameters}
        if self.gain_formula is not None and self.gain_formula.value.free_symbols & set(swap):
            raise InputError("a parameter of the gain cannot be replaced; change the variables")
        moves = tuple(
            changes[x.name].value - x if x.name in changes else self.scale * move.xreplace(swap)
            for x, move in zip(model.state_symbols, self.moves, strict=True)
        )
        sources = list(changes.values())
        if not set(model.variables) <= set(changes):
            domain = rewritten(self.whole.domain, lambda test: test.at(swap))
            sources.append(replace(self.whole, domain=domain))
        whole = derived(sp.S.Zero, sources)
        if any(move.has(*KINKS) for move in moves):
            whole = replace(whole, obstacle="the map has a kink")
        return replace(self, scale=sp.S.One, moves=moves, whole=whole)

    @property
    def fixed(self) -> Formula:
        """That the state does not move. The scale is never zero."""
        return every(*(Sign(move, ZERO) for move in self.moves))

    @cached_property
    def jacobian(self) -> Matrix:
        """The derivative of the map, row by row, or the companion matrix of ``coefficients``."""
        if n := len(self.coefficients):
            return [*sp.eye(n)[1:, :].tolist(), self.coefficients]
        return self._entries

    @cached_property
    def _entries(self) -> Matrix:
        return [
            [int(i == j) + self.scale * slope for j, slope in enumerate(row)]
            for i, row in enumerate(self._slopes)
        ]

    def quantity(self, name: str) -> Term:
        """The term "trace", "minors", "det", "J12" or "next_x", or "map" for the map as a whole."""
        if name == "map" or self._obstacle:
            return replace(self.whole, value=sp.Symbol(name, real=True), obstacle=self._obstacle)
        if name.startswith("next_"):
            i = self.model.variable_index(name.removeprefix("next_"))
            return derived(self.model.state_symbols[i] + self.scale * self.moves[i], [self.whole])
        orders = {"trace": 1, "minors": 2, "det": self.model.dimension}
        if name in orders:
            value = principal_minors(self.jacobian, orders[name])
        else:
            value = self._entries[int(name[1]) - 1][int(name[2]) - 1]
        return derived(value, [self.whole], self._differentiable, size=size([value]))

    def along_fixed_points(self, term: Term, parameter: sp.Symbol) -> Term:
        """The derivative of ``term`` in a parameter, as the fixed point moves with it.

        By the implicit function theorem the point moves at the rate −(Df)⁻¹ ∂f/∂p. If the point's
        equations hold the parameter, the derivative therefore needs Df to be invertible.
        """
        if self._obstacle or term.obstacle:
            return derived(term.value, [term, self.quantity("map")])
        if self.coefficients or term.value.has(*KINKS):
            return replace(term, obstacle="diff is taken of a formula that has no derivative")
        sources = [term, self.quantity("trace")]
        gain = self.gain_formula
        if gain is not None and gain.value.has(parameter):
            sources.append(gain)
        if gain is not None and parameter == self.gain:
            tied = gain.value.free_symbols & sp.Tuple(term.value, *self.moves).free_symbols
            if tied:
                name = min(map(str, tied))
                raise InputError(f"the gain cannot change without {name}; write diff(..., {name})")

        def partial(value: sp.Expr) -> sp.Expr:
            (direct,) = differentiate((value,), (parameter,))
            if gain is None or self.gain is None or not gain.value.has(parameter):
                return direct
            return direct + differentiate((value,), (self.gain,))[0] * gain.value.diff(parameter)

        total, pushes, needs = partial(term.value), [partial(move) for move in self.moves], []
        gradient = differentiate((term.value,), self.model.state_symbols)
        if any(each != 0 for each in pushes) and any(each != 0 for each in gradient):
            rows, whole = self._slopes, determinant(self._slopes)
            for j, slope in enumerate(gradient):
                cramer = [[*r[:j], push, *r[j + 1 :]] for r, push in zip(rows, pushes, strict=True)]
                total -= slope * determinant(cramer) / whole if whole != 0 else 0
            needs.append(Sign(whole, NONZERO))
        smooth = denominators([*gradient, *pushes, partial(term.value)])
        return derived(total, sources, smooth, *needs, size=size([total]))

    @cached_property
    def _obstacle(self) -> str:
        if not self.whole.obstacle and any(move.has(sp.Abs) for move in self.moves):
            return "the map has a kink, at the root of a square"
        return self.whole.obstacle

    @cached_property
    def _slopes(self) -> Matrix:
        flat, n = differentiate(self.moves, self.model.state_symbols), self.model.dimension
        return [flat[i * n : (i + 1) * n] for i in range(n)]

    @cached_property
    def _differentiable(self) -> Formula:
        return denominators(slope for row in self._slopes for slope in row)
