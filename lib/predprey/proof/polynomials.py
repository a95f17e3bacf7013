"""Sign conditions on products of irreducible polynomials, and their simplification.

An atom here is ``Sign(ids, allowed)``, where ``ids`` number the factors of a product. A factor
whose sign is known is dropped, so that the solver never sees it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import flint

from predprey.exact import logic
from predprey.exact.logic import FALSE, TRUE, And, Formula, Sign, Signs, every, some, times
from predprey.exact.polynomials import Polynomial, coefficients, product
from predprey.exact.undecided import Exhausted
from predprey.proof import limits

Known = Mapping[tuple[int, ...], Signs]
#: The entries of each cache.
_REMEMBERED = 8192


class Factor:
    """An irreducible polynomial, with its degree in each of its variables."""

    def __init__(self, polynomial: Polynomial, text: str) -> None:
        self.polynomial, self.text = polynomial, text
        self.degrees = {i: int(d) for i, d in enumerate(polynomial.degrees()) if d}
        self._evident: dict[tuple[Signs, ...], Signs] = {}

    @cached_property
    def steps(self) -> list[Step]:
        """Where it is zero, the value of each variable in which it is linear."""
        lines = {v: coefficients(self.polynomial, v) for v, n in self.degrees.items() if n == 1}
        return [Step(v, -constant, slope) for v, (constant, slope) in lines.items()]

    def evident(self, known: Known) -> Signs:
        """The signs that it can have, as far as the signs of its terms show."""
        given = tuple(known.get((variable,), logic.ANY_SIGN) for variable in self.degrees)
        if given not in self._evident:
            signs = dict(zip(self.degrees, given, strict=True))
            self._evident[given] = logic.of_sum(self._term_signs(signs))
        return self._evident[given]

    def _term_signs(self, signs: Mapping[int, Signs]) -> Iterator[Signs]:
        for i in range(len(self.polynomial)):
            exponents = self.polynomial.monomial(i)
            powers = (logic.of_power(signs[v], int(exponents[v])) for v in signs if exponents[v])
            yield times(logic.of_product(powers), 1 if self.polynomial.coefficient(i) > 0 else -1)


#: The sign of a polynomial's constant factor, and its other factors with their multiplicities.
Factored = tuple[int, list[tuple[Factor, int]]]


@dataclass(frozen=True, eq=False)
class Step:
    """The value ``top``/``bottom`` for the variable with the number ``unknown``."""

    unknown: int
    top: Polynomial
    bottom: Polynomial

    @cached_property
    def divisor(self) -> Factored:
        return factored(self.bottom)


@dataclass(frozen=True)
class _Keyed:
    """A polynomial that a cache can hold."""

    key: tuple[int, str]
    polynomial: Polynomial = field(compare=False)

    @classmethod
    def of(cls, polynomial: Polynomial) -> _Keyed:
        return cls((polynomial.context().nvars(), str(polynomial)), polynomial)


def factored(polynomial: Polynomial) -> Factored:
    """The polynomial's factors. The questions about one model meet the same ones many times."""
    return (1, []) if polynomial.is_one() else _factored(_Keyed.of(polynomial))


@lru_cache(maxsize=_REMEMBERED)
def _factored(keyed: _Keyed) -> Factored:
    if keyed.polynomial.total_degree() > limits.DEGREE:
        raise Exhausted(f"a polynomial has degree over {limits.DEGREE}")
    constant, factors = keyed.polynomial.factor()
    found = [(_factor(_Keyed.of(f)), int(count)) for f, count in factors]
    return int(constant > 0) - int(constant < 0), sorted(found, key=lambda pair: pair[0].text)


@lru_cache(maxsize=_REMEMBERED)
def _factor(keyed: _Keyed) -> Factor:
    return Factor(keyed.polynomial, keyed.key[1])


@lru_cache(maxsize=_REMEMBERED)
def _substituted(factor: Factor, step: Step) -> list[Factored]:
    """Polynomials whose product has the sign of the factor after the step."""
    *lower, value = coefficients(factor.polynomial, step.unknown)
    below = value.context().constant(1)
    for coefficient in reversed(lower):
        below = product(below, step.bottom)
        value = product(value, step.top) + product(coefficient, below)
    return [factored(value), step.divisor] if len(lower) % 2 else [factored(value)]


class Ring:
    """Polynomials in ``count`` variables, and a table of the irreducible ones met so far.

    Factor number i is the variable i, for each i below ``count``.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self.context = flint.fmpz_mpoly_ctx.get(("v", count), "lex")
        self.factors: list[Factor] = []
        self._ids: dict[str, int] = {}
        for variable in self.context.gens():
            self._id(_factor(_Keyed.of(variable)))

    @property
    def terms(self) -> int:
        """The size of the table."""
        return sum(len(factor.polynomial) for factor in self.factors)

    def sign(self, parts: Iterable[Factored], allowed: Signs) -> Formula:
        """That the product of the ``parts`` has one of the signs ``allowed``."""
        sign, exponents = 1, defaultdict[int, int](int)
        for constant, factors in parts:
            sign *= constant
            for factor, count in factors:
                exponents[self._id(factor)] += count
        if sign == 0:
            return TRUE if 0 in allowed else FALSE
        odd = _atom([id for id, count in exponents.items() if count % 2], times(allowed, sign))
        even = [id for id, count in exponents.items() if count % 2 == 0]
        if 0 in allowed:
            return some(_atom(even, logic.ZERO), odd)
        return every(_atom(even, logic.NONZERO), odd)

    def unknowns(self, formula: Formula) -> list[int]:
        """The variables that occur in a formula."""
        ids = {id for atom in logic.atoms(formula) for id in atom.of}
        return sorted({variable for id in ids for variable in self.factors[id].degrees})

    def substituted(self, formula: Formula, step: Step) -> Formula:
        """The formula after a step, whose divisor must not be zero."""

        @cache
        def rule(atom: Sign) -> Formula:
            factors = [self.factors[id] for id in atom.of]
            if not any(step.unknown in factor.degrees for factor in factors):
                return atom
            return self.sign((p for f in factors for p in _substituted(f, step)), atom.allowed)

        return logic.rewritten(formula, rule)

    def propagated(self, formula: Formula) -> tuple[Formula, Known]:
        """An equivalent formula, simplified by the signs that it demands, and those signs."""
        known: dict[tuple[int, ...], Signs] = {}
        while True:
            formula = self.simplified(formula, known)
            demands = [part for part in logic.members(formula, And) if isinstance(part, Sign)]
            if not (singles := [demand for demand in demands if len(demand.of) == 1]):
                break
            for single in singles:
                known[single.of] = known.get(single.of, logic.ANY_SIGN) & single.allowed
                if not known[single.of]:
                    return FALSE, known
        facts = []
        for ids, allowed in known.items():
            evident = logic.ANY_SIGN if ids[0] < self.count else self.factors[ids[0]].evident(known)
            if not evident <= allowed:
                facts.append(_atom(ids, allowed) if evident & allowed else FALSE)
        known |= {demand.of: demand.allowed for demand in demands}
        return every(*facts, *demands, self.simplified(formula, known)), known

    def simplified(self, formula: Formula, known: Known) -> Formula:
        """The formula, given that the signs in ``known`` hold."""
        possible: dict[int, Signs] = {}

        def rule(atom: Sign) -> Formula:
            allowed, left = atom.allowed, []
            for id in atom.of:
                if id not in possible:
                    stated = known.get((id,), logic.ANY_SIGN)
                    possible[id] = stated & self.factors[id].evident(known)
                if possible[id] == logic.ZERO:
                    return TRUE if 0 in allowed else FALSE
                if len(possible[id]) == 1:
                    allowed = times(allowed, *possible[id])
                else:
                    left.append(id)
            signs = possible[left[0]] if len(left) == 1 else known.get(tuple(left), logic.ANY_SIGN)
            if left and (signs <= allowed or not signs & allowed):
                return TRUE if signs & allowed else FALSE
            return _atom(left, allowed)

        return logic.rewritten(formula, rule)

    def _id(self, factor: Factor) -> int:
        id = self._ids.setdefault(factor.text, len(self.factors))
        if id == len(self.factors):
            self.factors.append(factor)
        return id


def _atom(ids: Iterable[int], allowed: Signs) -> Formula:
    """A condition on a product of distinct factors. An equation becomes one for each factor."""
    ordered = tuple(sorted(ids))
    if not ordered:
        return TRUE if 1 in allowed else FALSE
    if allowed in (logic.ZERO, logic.NONZERO):
        return (some if 0 in allowed else every)(*(Sign((id,), allowed) for id in ordered))
    return Sign(ordered, allowed) if allowed != logic.ANY_SIGN else TRUE
