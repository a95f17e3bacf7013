"""Gröbner bases by Buchberger's algorithm, with a budget for the arithmetic.

FLINT's own routine limits the size of the basis but not the work of reaching it, and it cannot be
interrupted. Here every division is charged for, so a hard system is given up after the same
amount of work on every machine.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from predprey.exact.undecided import Exhausted

#: The work allowed, in products of machine words, roughly: a few tenths of a second.
BUDGET = 1_000_000_000
_COST_OF_A_DIVISION, _COST_OF_A_COMPARISON = 20_000, 1000

Monomial = tuple[int, ...]


class Basis:
    """A Gröbner basis of the ideal of FLINT rational polynomials. May raise ``Exhausted``."""

    def __init__(self, equations: Sequence[Any]) -> None:
        self.polynomials: list[Any] = []
        self.leading: list[Monomial] = []
        self._budget = BUDGET
        self._pairs: dict[tuple[int, int], Monomial] = {}
        for equation in equations:
            self._add(equation)
        while self._pairs:
            self._charge(_COST_OF_A_COMPARISON * len(self._pairs))
            i, j = min(self._pairs, key=lambda pair: sum(self._pairs[pair]))
            common = self._pairs.pop((i, j))
            if not self._redundant(i, j, common):
                self._add(self._raised(i, common) - self._raised(j, common))

    def remainder(self, p: Any) -> Any:
        """What is left of ``p`` when no term is divisible by a leading monomial."""
        previous = None
        while previous is None or p != previous:
            previous = p
            for divisor in self.polynomials:
                if p.is_zero():
                    return p
                self._charge(_COST_OF_A_DIVISION + _words(p) * _words(divisor))
                p = p % divisor
        return p

    def _add(self, p: Any) -> None:
        p = self.remainder(p)
        if p.is_zero():
            return
        top = tuple(map(int, p.monomial(0)))
        for i, other in enumerate(self.leading):
            # A pair whose leading monomials share no unknown reduces to zero.
            if any(map(min, top, other)):
                self._pairs[i, len(self.leading)] = tuple(map(max, top, other))
        self.polynomials.append(p / p.leading_coefficient())
        self.leading.append(top)

    def _raised(self, i: int, monomial: Monomial) -> Any:
        """The multiple of polynomial i that leads with ``monomial``."""
        factor = tuple(a - b for a, b in zip(monomial, self.leading[i], strict=True))
        return self.polynomials[i] * self.polynomials[i].context().from_dict({factor: 1})

    def _redundant(self, i: int, j: int, common: Monomial) -> bool:
        """The chain criterion: a third polynomial links the two, and both its pairs are done."""
        return any(
            divides(top, common)
            and not any(pair in self._pairs for pair in combinations(sorted((i, j, k)), 2))
            for k, top in enumerate(self.leading)
            if k not in (i, j)
        )

    def _charge(self, cost: int) -> None:
        self._budget -= cost
        if self._budget < 0:
            raise Exhausted("the Gröbner basis is too large")


def divides(a: Monomial, b: Monomial) -> bool:
    """Whether the monomial a divides b."""
    return all(x <= y for x, y in zip(a, b, strict=True))


def _words(p: Any) -> int:
    """The size of a polynomial, judged by its last coefficient."""
    return len(p) * (1 + p.coefficient(len(p) - 1).height_bits() // 64)
