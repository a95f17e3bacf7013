"""When a fixed point is a sink, a saddle, a source or non-hyperbolic, by Jury's conditions.

The prover checks these by Routh and Hurwitz's rules, so the two share no formula.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

import sympy as sp

from predprey.derivation.conditions import Case, open_tests, reduced, shortened, written
from predprey.derivation.coordinates import Coordinates
from predprey.derivation.linearisation import Block
from predprey.derivation.results import TYPES
from predprey.exact.logic import RELATIONS, Sign

#: The most cases in which the condition for a saddle is given.
_MOST_CASES = 4
Places = dict[str, list[Case]]


def types(at: Coordinates, blocks: Sequence[Block]) -> dict[str, str]:
    """The condition for each of ``TYPES``. Each is necessary and sufficient where the point exists.

    Where the saddle's cases are many and it is just what the other types leave, it is left out.
    """
    places = [_places(at, block) for block in blocks]

    def together(*names: str) -> list[Case]:
        choices = (each[name] for each, name in zip(places, names, strict=True))
        return [sum(cases, ()) for cases in product(*choices)]

    cases = {
        "sink": together(*["inside"] * len(blocks)),
        "source": together(*["outside"] * len(blocks)),
        "nonhyperbolic": [case for each in places for case in each["on"]],
    }
    if all(block.size <= 2 for block in blocks):
        choices = product(("inside", "outside", "apart"), repeat=len(blocks))
        mixed = [names for names in choices if {*names} not in ({"inside"}, {"outside"})]
        saddles = [
            case for names in mixed for case in together(*names) if open_tests(case) is not None
        ]
        if len(saddles) <= _MOST_CASES:
            cases["saddle"] = saddles
    texts = {name: written(at, at.known, shortened(at.known, each)) for name, each in cases.items()}
    if "true" in texts.values():
        texts.setdefault("saddle", "false")
    elif {*texts.values()} == {"false"}:
        texts.setdefault("saddle", "true")
    return {name: texts[name] for name in TYPES if name in texts}


def none_of(conditions: Iterable[str]) -> str:
    """That none of the conditions holds."""
    return " and ".join(f"not ({text})" for text in conditions if text != "false")


def _places(at: Coordinates, block: Block) -> Places:
    """When the multipliers are all inside the unit circle, all outside, apart, or one on it."""

    def case(relations: str, *formulas: sp.Expr) -> Case:
        pairs = zip(formulas, relations.split(), strict=False)
        return tuple(Sign(formula, RELATIONS[relation]) for formula, relation in pairs)

    p, m = (reduced(at, at.known, each) for each in (block.at_one, block.at_minus_one))
    real = [case("=", p), case("=", m)]
    if block.size == 1:
        outside = [case("<", p), case("<", m)]
        return {"inside": [case("> >", p, m)], "outside": outside, "apart": [], "on": real}
    h = reduced(at, at.known, block.of_pairs)
    if block.size == 2:
        return {
            "inside": [case("> > >", p, m, h)],
            "outside": [case("> > <", p, m, h), case("< <", p, m)],
            "apart": [case("> <", p, m), case("< >", p, m)],
            "on": [*real, case("> > =", p, m, h)],
        }
    q = reduced(at, at.known, 3 + block.trace - block.e[1] - 3 * block.det)
    return {
        "inside": [case("> > > >", p, q, h, m)],
        "outside": [case("> > < <", p, q, h, m), case("< < < >", p, q, h, m)],
        "on": [*real, case("> > =", p, q, h), case("< < =", p, q, h)],
    }
