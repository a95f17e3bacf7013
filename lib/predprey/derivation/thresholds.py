"""Where a multiplier crosses the unit circle, and the conditions for a bifurcation there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from predprey.derivation.conditions import (
    Case,
    at_one,
    comparison,
    reduced,
    reductions,
    shortened,
    written,
)
from predprey.derivation.coordinates import Coordinates
from predprey.derivation.linearisation import Block
from predprey.derivation.reasoning import Knowledge
from predprey.derivation.results import Threshold
from predprey.derivation.solving import Solution, solutions
from predprey.exact.families import Values
from predprey.exact.logic import NONZERO, POSITIVE, ZERO, Sign
from predprey.proof.limits import DIMENSION

#: What crosses a constant at each kind of threshold, by the order of the whole Jacobian.
CRITICAL = {
    "flip": {1: "1 + det", 2: "1 + trace + det", 3: "1 + trace + minors + det"},
    "neimark-sacker": {2: "det", 3: "1 - minors + det*(trace - det)"},
}


def thresholds(at: Coordinates, blocks: Sequence[Block]) -> Iterator[Threshold]:
    """The thresholds of every block that are not shown to be out of reach."""
    # A point that one formula follows through the threshold cannot vanish there in a fold.
    lasts = at.notation.closed and not at.family.roots
    for i, block in enumerate(blocks):
        others = [*blocks[:i], *blocks[i + 1 :]]
        apart = [Sign(q, NONZERO) for other in others for q in _boundaries(other)]
        absent = all(x in at.absent for x in block.variables)
        yield from _solved(
            at, "branch-point" if absent or lasts else "fold", at_one(at, block.at_one)
        )
        yield from _solved(at, "flip", block.at_minus_one, [*_simple_flip(block), *apart])
        if block.size > 1:
            needs, s = [*_complex_pair(block), *apart], block.pair_sum
            yield from _solved(at, "neimark-sacker", block.of_pairs, needs, [s, s + 1])


def _boundaries(block: Block) -> list[sp.Expr]:
    """Quantities of which one vanishes if a multiplier of the block is on the unit circle."""
    return [block.at_one, block.at_minus_one, *([block.of_pairs] if block.size > 1 else [])]


def _simple_flip(block: Block) -> list[Sign]:
    """That beside −1 the block has no multiplier on the unit circle."""
    if block.size == 1:
        return []
    if block.size == 2:
        return [Sign(block.at_one, NONZERO), Sign(block.trace + 2, NONZERO)]
    slope = 3 + 2 * block.trace + block.e[1]
    return [Sign(each, NONZERO) for each in (block.at_one, slope, 1 + block.det)]


def _complex_pair(block: Block) -> list[Sign]:
    """That the two multipliers whose product is 1 are complex, and any third is off the circle."""
    if block.size == 2:
        return [Sign(block.at_one, POSITIVE), Sign(2 + block.trace, POSITIVE)]
    pair = [Sign(2 - block.pair_sum, POSITIVE), Sign(2 + block.pair_sum, POSITIVE)]
    return [*pair, Sign(1 - block.det, NONZERO), Sign(1 + block.det, NONZERO)]


def _solved(
    at: Coordinates,
    kind: str,
    quantity: sp.Expr,
    needs: Sequence[Sign] = (),
    resonances: Sequence[sp.Expr] = (),
) -> Iterator[Threshold]:
    """A threshold for each way in which the quantity can vanish while the ``needs`` hold."""
    if at.known.excludes(Sign(quantity, ZERO), *needs):
        return
    for root in solutions(at, quantity):
        alone = [Sign(other, NONZERO) for other in root.other if kind in CRITICAL]
        known, tests = at.known.given(*root.facts, *root.simple), [*root.provided, *needs, *alone]
        if known.excludes(*tests) or (conditions := _short(at, known, tests, root.put)) is None:
            continue
        free = [Sign(each, NONZERO) for each in resonances]
        avoided = _short(at, known.given(*conditions), free, root.put)
        nonresonance = written(at, known, [] if avoided is None else [avoided], solve=False)
        conditions = (*(test for test in root.simple if test.of.free_symbols), *conditions)
        value = None if root.value is None else at.write(root.value)
        unsolved = str(comparison(at, Sign(root.factor, ZERO)))
        yield Threshold(
            kind=kind,
            parameter=None if root.parameter is None else root.parameter.name,
            value=value,
            equation=f"{root.parameter} = {value}" if value else unsolved,
            conditions=written(at, known, [conditions], solve=False),
            transversality=_transversality(kind, root, len(at.setting.variables)),
            nonresonance=nonresonance if resonances else None,
        )


def _transversality(kind: str, root: Solution, order: int) -> str | None:
    """When the multipliers cross as the parameter varies, or None if nothing is said of that."""
    if root.parameter is None or kind not in CRITICAL:
        return None
    if root.crosses or order > DIMENSION:
        return "true" if root.crosses else None
    return f"diff({CRITICAL[kind][order]}, {root.parameter}) != 0"


def _short(at: Coordinates, known: Knowledge, tests: list[Sign], put: Values) -> Case | None:
    """The tests, each shortened by those before it, or None if they cannot hold together."""
    done: list[Sign] = []
    for test in tests:
        forms = [reduced(at, known.given(*done), test.of, put)]
        if put:  # A form that never held the parameter may be shorter than one that lost it.
            forms += [form for form in reductions(at, at.known, test.of) if not form.has(*put)]
        done.append(Sign(min(forms, key=at.cost), test.allowed))
    return next(iter(shortened(known, [done])), None)
