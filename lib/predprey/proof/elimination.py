"""Solves the equations of a formula for the unknowns in which they are linear.

The solver's work grows very fast with the number of unknowns. An equation that factors divides the
problem into cases, and one that is linear in an unknown removes that unknown. The
prover checks what ``exact.elimination`` finds, so it does not use it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from predprey.exact import logic
from predprey.exact.logic import FALSE, And, Formula, Or, Sign, every, members, negation, some
from predprey.exact.undecided import Undecided
from predprey.proof import limits
from predprey.proof.polynomials import Known, Ring, Step, factored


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
    """The cases of the cheapest step: where its divisor is not zero, and where it is."""
    options = [
        (id, step, ring.simplified(ring.sign([step.divisor], logic.ZERO), known))
        for id in (ids[0] for ids, signs in known.items() if signs == logic.ZERO)
        for step in ring.factors[id].steps
    ]
    if not options:
        return []

    def cost(option: tuple[int, Step, Formula]) -> tuple[bool, bool, int, int]:
        _, step, vanishes = option
        constant = step.top.is_constant() and step.bottom.is_constant()
        length = len(step.top) + 2 * len(step.bottom)
        return not constant, vanishes != FALSE, rank[step.unknown], length

    id, step, vanishes = min(options, key=cost)
    if vanishes != FALSE and _divided(case):
        return []
    regular = every(ring.substituted(case.formula, step), ring.sign([step.divisor], logic.NONZERO))
    others = (part for part in members(case.formula, And) if part != Sign((id,), logic.ZERO))
    zeros = (ring.sign([part], logic.ZERO) for part in (factored(step.top), step.divisor))
    singular = every(vanishes, *others, *zeros)
    return [Case(regular, (*case.steps, step)), Case(singular, case.steps)]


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
