"""Solves the equations of a formula for the unknowns in which they are linear.

The solver's work grows very fast with the number of unknowns. An equation that factors divides the
problem into cases, and one that is linear in an unknown removes that unknown. The
prover checks what ``exact.elimination`` finds, so it does not use it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from predprey.exact import logic
from predprey.exact.logic import FALSE, And, Formula, Or, Sign, every, members, negation, some
from predprey.exact.polynomials import Polynomial, coefficients
from predprey.exact.undecided import Undecided
from predprey.proof import limits
from predprey.proof.polynomials import Known, Ring

#: An unknown's number, and the numerator and denominator of its value.
Step = tuple[int, Polynomial, Polynomial]


@dataclass(frozen=True)
class Case:
    """A ``formula`` in the unknowns that remain, and the ``steps`` that removed the others."""

    formula: Formula
    steps: tuple[Step, ...] = ()


def cases(ring: Ring, formula: Formula, rank: Sequence[int]) -> list[Case]:
    """Cases that together have the formula's solutions. An unknown of low ``rank`` goes first."""
    done, pending = [], [Case(formula)]
    for _ in range(limits.CASES):
        if not pending:
            break
        case = pending.pop()
        simple, known = ring.propagated(case.formula)
        if simple == FALSE:
            continue
        case = Case(simple, case.steps)
        try:
            parts = _solved(ring, case, known, rank) or _divided(case)
        except Undecided:
            parts = []
        pending += reversed(parts)
        done += [] if parts else [case]
    return done + pending


def _solved(ring: Ring, case: Case, known: Known, rank: Sequence[int]) -> list[Case]:
    options = list(_linear(ring, known))
    if not options:
        return []

    def cost(option: tuple[Step, Formula]) -> tuple[bool, bool, int, int]:
        (unknown, top, bottom), vanishes = option
        constant = top.is_constant() and bottom.is_constant()
        return not constant, vanishes != FALSE, rank[unknown], len(top) + 2 * len(bottom)

    step, vanishes = min(options, key=cost)
    if vanishes != FALSE and _divided(case):
        return []
    unknown, top, bottom = step
    regular = every(ring.substituted(case.formula, *step), ring.sign([(bottom, 1)], logic.NONZERO))
    equation = ring.sign([(bottom * ring.context.gen(unknown) - top, 1)], logic.ZERO)
    others = (part for part in members(case.formula, And) if part != equation)
    singular = every(vanishes, *others, *(ring.sign([(p, 1)], logic.ZERO) for p in (top, bottom)))
    return [Case(regular, (*case.steps, step)), Case(singular, case.steps)]


def _linear(ring: Ring, known: Known) -> Iterator[tuple[Step, Formula]]:
    """Each way to solve an equation for an unknown, and where its coefficient vanishes."""
    for id in (ids[0] for ids, signs in known.items() if signs == logic.ZERO):
        for unknown, degree in ring.factors[id].degrees.items():
            if degree == 1:
                constant, slope = coefficients(ring.factors[id].polynomial, unknown)
                vanishes = ring.simplified(ring.sign([(slope, 1)], logic.ZERO), known)
                yield (unknown, -constant, slope), vanishes


def _divided(case: Case) -> list[Case]:
    """The two halves of the first alternative that would bring out an equation."""
    parts = members(case.formula, And)
    choices = [part for part in parts if isinstance(part, Or) and any(map(_equates, part.parts))]
    if not choices:
        return []
    choice = min(choices, key=lambda each: not all(map(_equates, each.parts)))
    others = [part for part in parts if part is not choice]
    first = next(filter(_equates, choice.parts))
    rest = some(*(part for part in choice.parts if part is not first))
    if isinstance(first, Sign):
        rest = every(rest, negation(first))
    return [Case(every(*others, each), case.steps) for each in (first, rest)]


def _equates(formula: Formula) -> bool:
    return any(isinstance(p, Sign) and p.allowed == logic.ZERO for p in members(formula, And))
