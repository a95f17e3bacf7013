"""Formulas of logic whose atoms restrict the sign of a quantity, or the type of a point."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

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


@dataclass(frozen=True)
class Sign:
    """The sign of the quantity ``of`` is among those ``allowed``."""

    of: Any
    allowed: Signs


@dataclass(frozen=True)
class Is:
    """The point is of this ``kind``, such as a sink, or is not if ``wanted`` is False."""

    kind: str
    wanted: bool = True


@dataclass(frozen=True)
class And:
    """Every part holds."""

    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Or:
    """Some part holds."""

    parts: tuple[Formula, ...]


Formula = Sign | Is | And | Or
TRUE, FALSE = And(()), Or(())


def every(*parts: Formula) -> Formula:
    """The conjunction, flattened and without repeats."""
    return _joined(And, parts, FALSE)


def some(*parts: Formula) -> Formula:
    """The disjunction, flattened and without repeats."""
    return _joined(Or, parts, TRUE)


def _joined(kind: type[And | Or], parts: Iterable[Formula], decisive: Formula) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        if isinstance(part, kind):
            flat |= dict.fromkeys(part.parts)
        elif part == decisive:
            return decisive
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
    if isinstance(formula, Sign | Is):
        return rule(formula)
    parts = (rewritten(part, rule) for part in formula.parts)
    return _joined(And, parts, FALSE) if isinstance(formula, And) else _joined(Or, parts, TRUE)


def atoms(formula: Formula) -> Iterator[Any]:
    """Each atom, from left to right."""
    if isinstance(formula, Sign | Is):
        yield formula
    else:
        for part in formula.parts:
            yield from atoms(part)


def truth(formula: Formula, judge: Callable[[Any], Any]) -> Any:
    """Whether the formula holds, given a ``judge`` of atoms. It may judge whole arrays."""
    if isinstance(formula, Sign | Is):
        return judge(formula)
    value = isinstance(formula, And)
    for part in formula.parts:
        found = truth(part, judge)
        value = value & found if isinstance(formula, And) else value | found
    return value


def times(signs: Signs, sign: int) -> Signs:
    """The signs of a quantity after it is multiplied by a number of this ``sign``."""
    return frozenset(each * sign for each in signs)
