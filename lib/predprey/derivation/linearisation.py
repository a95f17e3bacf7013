"""The Jacobian at a family of fixed points, and the blocks into which its multipliers fall."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import comb

import sympy as sp

from predprey.derivation.coordinates import Coordinates
from predprey.derivation.faces import on_face
from predprey.exact.factors import coefficients, factored, is_undefined, with_values
from predprey.exact.logic import times
from predprey.exact.undecided import Beyond, Undecided
from predprey.model.numeric import differentiate
from predprey.proof.limits import DIMENSION
from predprey.proof.spectrum import principal_minors

#: An entry, a multiplier, or a trace or determinant that is longer than this gets a name.
_ENTRY, _MULTIPLIER, _INVARIANT = 12, 8, 2
#: The sign of a sum in the Jacobian that is no longer than this is found at the outset.
_SHORT_SUM = 5
_NAMES = {
    "trace": ["T", "Tr"],
    "sum of principal minors of order 2": ["S", "Sm"],
    "determinant": ["D", "Dt"],
}


@dataclass(frozen=True)
class Block:
    """Some multipliers, known by the sums ``e`` of their products taken 1, 2, ... at a time.

    The first is the trace and the last the determinant. ``variables`` are the block's rows.
    """

    variables: tuple[sp.Symbol, ...]
    e: tuple[sp.Expr, ...]

    @property
    def size(self) -> int:
        return len(self.e)

    @property
    def trace(self) -> sp.Expr:
        return self.e[0]

    @property
    def det(self) -> sp.Expr:
        return self.e[-1]

    @property
    def at_one(self) -> sp.Expr:
        """The product of 1 − λ over the multipliers."""
        return 1 + sum((-1) ** k * e for k, e in enumerate(self.e, 1))

    @property
    def at_minus_one(self) -> sp.Expr:
        """The product of 1 + λ."""
        return 1 + sum(self.e)

    @property
    def of_pairs(self) -> sp.Expr:
        """The product of 1 − λμ over the pairs of multipliers."""
        return 1 - self.e[1] + (self.det * (self.trace - self.det) if self.size == 3 else 0)

    @property
    def pair_sum(self) -> sp.Expr:
        """The sum of the two multipliers whose product is 1, where there are such."""
        return self.trace - (self.det if self.size == 3 else 0)


class Linearisation:
    """The Jacobian is ``offset`` I + ``scale`` ``matrix``.

    For a map x + g f(x) the matrix is Df, as papers have it, and otherwise it is the Jacobian.
    ``roles`` says what each name of a block's invariant stands for. Raises ``Undecided`` if the
    formulas give no derivative at the point.
    """

    def __init__(self, at: Coordinates) -> None:
        self.at, setting = at, at.setting
        self.offset, self.scale = int(setting.model.gain is not None), setting.scale
        self.roles: dict[str, str] = {}
        n = len(setting.variables)
        self.matrix = sp.Matrix([self._row(i) for i in range(n)])
        self._learn_signs()
        self.groups = sorted(map(sorted, self.matrix.strongly_connected_components()))
        for i, j in ((i, j) for i in range(n) for j in range(n)):
            names = [f"{letter}{i + 1}{j + 1}" for letter in "ajm"]
            apart = not any(i in group and j in group for group in self.groups)
            longest = _MULTIPLIER if i == j and [i] in self.groups else _ENTRY * (1 + apart)
            self.matrix[i, j] = at.notation.named(self.matrix[i, j], names, longest)
            if self.matrix[i, j] in at.notation.definitions:
                at.known.learn(self.matrix[i, j])

    @property
    def jacobian(self) -> sp.Matrix:
        return self.offset * sp.eye(self.matrix.rows) + self.scale * self.matrix

    @cached_property
    def blocks(self) -> list[Block]:
        """The factors of the characteristic polynomial."""
        blocks = []
        for group in self.groups:
            if len(group) > DIMENSION:
                raise Beyond(f"{len(group)} variables interact here, and the limit is {DIMENSION}")
            rows = self.matrix.extract(group, group).tolist()
            sums = [principal_minors(rows, k + 1) for k in range(len(group))]
            variables = tuple(self.at.setting.variables[i] for i in group)
            blocks += [self._block(variables, factor) for factor in self._factors(sums)]
        return blocks

    def _learn_signs(self) -> None:
        """Find the signs of the entries' short parts, from which their own often follow."""
        at, known = self.at, self.at.known
        for each in dict.fromkeys(p for e in self.matrix for p in sp.preorder_traversal(e)):
            if each.is_Add and at.write.length(each) <= _SHORT_SUM:
                known.learn(each)
        # A product such as (K - x)(x - A) can have one sign though neither factor has.
        for each in dict.fromkeys(p for e in self.matrix for p in sp.postorder_traversal(e)):
            unsure = [f for f in sp.Mul.make_args(each) if len(known.evident(f)) > 1]
            if len(unsure) > 1 and (sign := known.sign(sp.Mul(*unsure))):
                known.signs[each] = times(known.evident(each / sp.Mul(*unsure)), sign)

    def _block(self, variables: tuple[sp.Symbol, ...], sums: list[sp.Expr]) -> Block:
        """The Jacobian's block, from the ``sums`` of the matrix's."""
        n = len(sums)
        if n > 1:
            roles = [*list(_NAMES)[: n - 1], "determinant"]
            sums = [self._named(e, role) for e, role in zip(sums, roles, strict=True)]
            self.at.known.learn(sums[-1])
        scaled = [self.scale**j * e for j, e in enumerate([sp.S.One, *sums])]
        shifted = (
            sum(comb(n - j, k - j) * self.offset ** (k - j) * scaled[j] for j in range(k + 1))
            for k in range(1, n + 1)
        )
        return Block(variables, tuple(shifted))

    def _named(self, invariant: sp.Expr, role: str) -> sp.Expr:
        at = self.at
        best = min(at.shortest(invariant), at.tidy(invariant), key=at.write.length)
        new = best not in at.notation.definitions.values()
        name = at.notation.named(best, _NAMES[role], _INVARIANT)
        if new and name != best:
            self.roles[name.name] = role
        return name

    def _factors(self, sums: list[sp.Expr]) -> list[list[sp.Expr]]:
        """The sums of each factor of a block's characteristic polynomial, if it splits."""
        at, z, n = self.at, sp.Dummy("z"), len(sums)
        with suppress(Undecided):
            if n > 1:
                whole = z**n + sum(e * z ** (n - k) for k, e in enumerate(sums, 1))
                factors = factored(at.forms(whole)[-1])[1]
                parts = [coefficients(f, z) or [] for f, m in factors if f.has(z) for _ in range(m)]
                divisors = (p[-1] for p in parts if 0 in at.known.evident(p[-1]))
                if len(parts) > 1 and all(map(at.known.sign, divisors)):
                    return [[at.tidy(c / p[-1]) for c in p[-2::-1]] for p in parts]
        return [sums]

    def _row(self, i: int) -> list[sp.Expr]:
        at, setting = self.at, self.at.setting
        x = setting.variables[i]
        rate = sp.Add(*(term / x for term in sp.Add.make_args(setting.moves[i])))
        one = [(1 - self.offset) * int(y == x) for y in setting.variables]
        if x in at.absent and not is_undefined(invasion := self._here(rate)):
            return [
                at.shortest(shift + invasion) if y == x else sp.S.Zero
                for y, shift in zip(setting.variables, one, strict=True)
            ]
        row = []
        for shift, forms in zip(one, zip(*self._gradients(i, rate), strict=True), strict=True):
            values = [shift + self._here(form) for form in forms]
            if is_undefined(values[0]):
                raise Beyond("the formulas give no derivative at this point")
            row.append(at.shortest(*(value for value in values if not is_undefined(value))))
        return row

    def _gradients(self, i: int, rate: sp.Expr) -> Iterator[list[sp.Expr]]:
        """The gradient of one move, in forms that agree at the point.

        Where x is present its rate per head vanishes, so x times that rate's gradient will do.
        So will the gradient of x (N − D)/D with the divisor held fixed, and there N = D.
        """
        setting = self.at.setting
        x, move = setting.variables[i], setting.moves[i]
        yield list(differentiate((move,), setting.variables))
        if x in self.at.absent:
            return
        yield [x * each for each in differentiate((rate,), setting.variables)]
        top, bottom = sp.fraction(rate + 1)
        if not self.offset and bottom.has(*setting.variables):
            slopes = differentiate((top - bottom,), setting.variables)
            yield from ([x * each / divisor for each in slopes] for divisor in (top, bottom))

    def _here(self, formula: sp.Expr) -> sp.Expr:
        formula = on_face(self.at.setting, formula, self.at.absent)
        return formula if is_undefined(formula) else with_values(formula, self.at.family.relations)
