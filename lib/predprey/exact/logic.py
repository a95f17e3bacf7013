"""Formulas of logic whose atoms restrict the sign of a quantity, or the type of a point."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

Signs = frozenset[int]
NEGATIVE, ZERO, POSITIVE = (frozenset([sign]) for sign in (-1, 0, 1))
NONNEGATIVE, NONPOSITIVE, NONZERO = ZERO | POSITIVE, ZERO | NEGATIVE, NEGATIVE | POSITIVE
ANY_SIGN = NONZERO | ZERO
RELATIONS = {
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    "=": ZERO,
    "!=": NONZERO,
    ">=": NONNEGATIVE,
    ">": POSITIVE,
}
RELATION_OF = {signs: relation for relation, signs in RELATIONS.items()}


# Formulas are hashed and compared all the time. So the atoms are tuples, and the rest keep a hash.
class Sign(NamedTuple):
    """The sign of the quantity ``of`` is among those ``allowed``."""

    of: Any
    allowed: Signs

    def __str__(self) -> str:
        return f"{self.of} {RELATION_OF[self.allowed]} 0"

    def at(self, values: Mapping[Any, Any]) -> Sign:
        """The same test of a sympy formula, with these values put in."""
        return Sign(self.of.xreplace(values), self.allowed)


class Is(NamedTuple):
    """The point is of this ``kind``, such as a sink, or is not if ``wanted`` is False."""

    kind: str
    wanted: bool = True


class _Joint:
    def __init__(self, parts: tuple[Formula, ...]) -> None:
        self.parts, self._hash = parts, hash(parts)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.parts == other.parts

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self.parts}"


class And(_Joint):
    """Every part holds."""


class Or(_Joint):
    """Some part holds."""


Formula = Sign | Is | And | Or
TRUE, FALSE = And(()), Or(())


def every(*parts: Formula) -> Formula:
    """The conjunction, flattened and without repeats."""
    return _joined(And, parts)


def some(*parts: Formula) -> Formula:
    """The disjunction, flattened and without repeats."""
    return _joined(Or, parts)


def _joined(kind: type[And | Or], parts: Iterable[Formula]) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        if isinstance(part, kind):
            flat |= dict.fromkeys(part.parts)
        elif isinstance(part, _Joint) and not part.parts:  # false in "and", or true in "or"
            return part
        else:
            flat[part] = None
    return next(iter(flat)) if len(flat) == 1 else kind(tuple(flat))


def members(formula: Formula, kind: type[And | Or]) -> tuple[Formula, ...]:
    """The parts of a formula, read as a conjunction or as a disjunction."""
    return formula.parts if isinstance(formula, kind) else (formula,)


def negation(formula: Formula) -> Formula:
    """The opposite formula, with the negation moved into the atoms."""
    if isinstance(formula, Sign):
        return Sign(formula.of, ANY_SIGN - formula.allowed)
    if isinstance(formula, Is):
        return Is(formula.kind, not formula.wanted)
    return (some if isinstance(formula, And) else every)(*map(negation, formula.parts))


def rewritten(formula: Formula, rule: Callable[[Any], Formula]) -> Formula:
    """The formula with each atom replaced by ``rule(atom)``."""
    if not isinstance(formula, _Joint):
        return rule(formula)
    parts = (rewritten(part, rule) for part in formula.parts)
    return _joined(type(formula), parts)


def atoms(formula: Formula) -> Iterator[Any]:
    """Each atom, from left to right."""
    if isinstance(formula, _Joint):
        for part in formula.parts:
            yield from atoms(part)
    else:
        yield formula


def symbols(formula: Formula) -> set[Any]:
    """The symbols in the sympy formulas whose signs are tested."""
    tested = {atom.of for atom in atoms(formula) if isinstance(atom, Sign)}
    return {symbol for each in tested for symbol in _free_symbols(each)}


@lru_cache(maxsize=4096)
def _free_symbols(formula: Any) -> set[Any]:
    return formula.free_symbols


def truth(formula: Formula, judge: Callable[[Any], Any]) -> Any:
    """Whether the formula holds, given a ``judge`` of atoms. It may judge whole arrays."""
    if not isinstance(formula, _Joint):
        return judge(formula)
    value = isinstance(formula, And)
    for part in formula.parts:
        found = truth(part, judge)
        value = value & found if isinstance(formula, And) else value | found
    return value


@cache
def times(signs: Signs, sign: int) -> Signs:
    """The signs of a quantity after it is multiplied by a number of this ``sign``."""
    return frozenset(each * sign for each in signs)


@cache
def of_power(signs: Signs, exponent: int) -> Signs:
    """The signs of a whole power, from those of its base."""
    return frozenset(sign ** abs(exponent) for sign in signs)


def of_product(factors: Iterable[Signs]) -> Signs:
    """The signs of a product, from those of its factors."""
    signs = POSITIVE
    for factor in factors:
        if factor != POSITIVE:
            signs = frozenset(s * t for s in signs for t in factor)
    return signs


def of_sum(terms: Iterable[Signs]) -> Signs:
    """The signs of a sum, from those of its terms."""
    signs = ZERO
    for term in terms:
        if signs | term >= NONZERO:
            return ANY_SIGN
        signs = frozenset(s or t for s in signs for t in term)
    return signs
