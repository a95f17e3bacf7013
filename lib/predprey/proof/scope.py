"""The names that a statement may use, and the meaning of its formulas and conditions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import sympy as sp

from predprey.errors import InputError, suggest
from predprey.exact import logic
from predprey.exact.logic import FALSE, TRUE, Formula, Is, Sign, every, negation, some
from predprey.model import Model
from predprey.model.grammar import Node, excerpt
from predprey.model.names import resolve
from predprey.proof import limits
from predprey.proof.dynamics import Dynamics
from predprey.proof.grammar import LOGIC, bare, parse_condition
from predprey.proof.spectrum import KINDS
from predprey.proof.terms import Term, derived, read_term

PREDICATES = (*KINDS, "fixed", "true", "false")
SIGNS = {"positive": logic.POSITIVE, "nonnegative": logic.NONNEGATIVE, "real": logic.ANY_SIGN}


@dataclass(frozen=True)
class Condition:
    """Where a condition ``holds``, where it ``fails``, and where all of it is ``defined``."""

    holds: Formula
    fails: Formula
    defined: Formula = TRUE
    obstacle: str = ""
    comparisons: int = 1


class Scope:
    """A model's names, with further ``unknowns`` and the definitions in ``let``.

    Definitions always speak of the model's own map. :meth:`changed` gives the scope of another
    map, in which ``trace``, ``det``, the Jacobian's entries and the predicates speak of that one.
    """

    def __init__(
        self,
        model: Model,
        let: Mapping[str, str] | None = None,
        unknowns: Mapping[str, str] | None = None,
        original: Scope | None = None,
        changes: Mapping[str, str] | None = None,
    ) -> None:
        self.model, self.let, self.unknowns = model, dict(let or {}), dict(unknowns or {})
        self.original, self.changes = original or self, changes or {}
        self.symbols = dict(model.symbols)
        for name in [*self.unknowns, *self.let]:
            taken = resolve(name, model.symbols) in model.symbols or name == "gain"
            taken &= original is None
            if taken or (name in self.let and name in self.unknowns):
                raise InputError(f"the name {name!r} is taken; choose another")
        for name, sign in self.unknowns.items():
            if sign not in SIGNS:
                raise InputError(f"unknown {name!r} cannot be {sign!r}; {suggest(sign, SIGNS)}")
            self.symbols[name] = sp.Symbol(name, real=True)
        own = (*self.let, *self.unknowns)
        inherited = {k: v for k, v in model.definitions.items() if resolve(k, own) not in own}
        self.let = inherited | self.let
        self.gain = None if model.gain is None else sp.Symbol(self._gain_name(), real=True)
        if self.gain is not None:
            self.symbols[self.gain.name] = self.gain
        self._defined: dict[str, Term | Condition | None] = {}
        self._terms: dict[Node, Term] = {}
        self._conditions: dict[str, Condition] = {}

    def changed(self, changes: Mapping[str, str]) -> Scope:
        """The scope of the map with new formulas for some variables or parameters."""
        return Scope(self.model, self.let, self.unknowns, self, changes) if changes else self

    @cached_property
    def for_any_matrix(self) -> Scope:
        """This scope, with unknowns for the coefficients of the characteristic polynomial."""
        original = None if self.original is self else self.original
        scope = Scope(self.model, self.let, self.unknowns, original, self.changes)
        unknowns = tuple(sp.Dummy(real=True) for _ in self.model.variables)
        scope.dynamics = replace(self.dynamics, coefficients=unknowns)
        return scope

    @cached_property
    def dynamics(self) -> Dynamics:
        """The map, its fixed points and its Jacobian."""
        if self.original is not self:
            terms = {name: self.original.formula(text) for name, text in self.changes.items()}
            return self.original.dynamics.changed(terms)
        return Dynamics.of(self.model, self.gain)

    @cached_property
    def fixed(self) -> Condition:
        """That the state is a fixed point. A state at which the map is undefined is not one."""
        whole = self.dynamics.quantity("map")
        holds = every(whole.domain, self.dynamics.fixed)
        return Condition(holds, negation(holds), TRUE, whole.obstacle)

    def formula(self, text: str) -> Term:
        """The term that a formula stands for."""
        return self._term(parse_condition(text, self.names), text)

    def condition(self, text: str) -> Condition:
        """The meaning of a condition."""
        if text not in self._conditions:
            self._conditions[text] = self._condition(parse_condition(text, self.names), text)
        return self._conditions[text]

    @cached_property
    def names(self) -> list[str]:
        """Every name of a number or a definition. The model's own come first, and win a clash."""
        order = range(1, self.model.dimension + 1)
        entries = [f"J{i}{j}" for i in order for j in order if max(i, j) <= limits.DIMENSION]
        invariants = ["trace", "det", *["minors"] * (self.model.dimension == 3)]
        following = [f"next_{name}" for name in self.model.variables]
        return list(dict.fromkeys([*self.symbols, *self.let, *invariants, *entries, *following]))

    def _gain_name(self) -> str:
        name = "gain"
        while name in self.symbols or name in self.let:
            name += "_"
        return name

    def _definition(self, name: str) -> Term | Condition:
        if self.original is not self:
            return self.original._definition(name)
        if name not in self._defined:
            if sum(found is None for found in self._defined.values()) > limits.DEFINITION_DEPTH:
                raise InputError(f"definitions nest more than {limits.DEFINITION_DEPTH} deep")
            self._defined[name] = None
            try:
                tree = parse_condition(self.let[name], self.names)
                read = self._condition if self.is_condition(tree) else self._term
                self._defined[name] = read(tree, self.let[name])
            except InputError as error:
                del self._defined[name]
                raise InputError(f"{name}: {error}") from None
        if (found := self._defined[name]) is None:
            raise InputError(f"{name} is defined in terms of itself")
        return found

    def is_condition(self, node: Node) -> bool:
        """Whether a tree is a condition, and not a formula."""
        node = bare(node)
        if node.kind != "name":
            return node.kind in LOGIC
        name = resolve(node.text, self.names)
        if name in self.let:
            return isinstance(self._definition(name), Condition)
        return name in PREDICATES and name not in self.names

    def _term(self, tree: Node, text: str) -> Term:
        if tree not in self._terms:
            known = dict.fromkeys(self.names, sp.S.One)
            self._terms[tree] = read_term(tree, text, lambda node: self._named(node, text), known)
        return self._terms[tree]

    def _named(self, node: Node, text: str) -> Term | None:
        if node.kind == "call":
            return self._derivative(node, text) if node.text == "diff" else None
        if self.is_condition(node):
            raise InputError(f"{node.text} is a condition, and cannot be used as a number")
        name = resolve(node.text, self.names)
        if name in self.symbols:
            return Term(self.symbols[name])
        if name in self.let and isinstance(term := self._definition(name), Term):
            return term
        if self.model.source and self.model.source.names.find(name) in self.model.source.lets:
            raise InputError(f"{name} changes from step to step, so a condition cannot name it")
        if name == "gain":
            raise InputError("the model has no gain, which needs [rates] with no lag and no period")
        return self.dynamics.quantity(name) if name in self.names else None

    def _derivative(self, node: Node, text: str) -> Term:
        parameters = [name for name in self.symbols if name not in self.model.variables]
        name = resolve(node.parts[-1].text, parameters)
        if len(node.parts) != 2 or node.parts[1].kind != "name" or name not in parameters:
            raise InputError("write diff(formula, parameter), with a parameter or the gain second")
        return self.dynamics.along_fixed_points(self._term(node.parts[0], text), self.symbols[name])

    def _condition(self, node: Node, text: str) -> Condition:
        node = bare(node)
        if not self.is_condition(node):
            if node.kind == "name" and resolve(node.text, self.names) not in self.names:
                mend = suggest(node.text, [*PREDICATES, *self.let])
                raise InputError(f"unknown predicate {excerpt(node.text)}; {mend}")
            if node.kind == "sum" and node.parts[0].text == "non":
                raise InputError("write nonhyperbolic as one word")
            raise InputError(
                f"in {excerpt(text)}, a formula stands where a condition is needed; "
                "compare it with one of < <= = != >= >"
            )
        if node.kind == "name":
            return self._predicate(resolve(node.text, self.names))
        if node.kind == "relation":
            sides = pairwise(self._term(part, text) for part in node.parts)
            pairs = zip(node.text.split(), sides, strict=True)
            return combined("and", [_comparison(op, *both) for op, both in pairs])
        return combined(node.kind, [self._condition(part, text) for part in node.parts])

    def _predicate(self, name: str) -> Condition:
        if name in self.let and isinstance(found := self._definition(name), Condition):
            return found
        if name in ("true", "false"):
            return Condition(TRUE, FALSE) if name == "true" else Condition(FALSE, TRUE)
        if name == "fixed":
            return self.fixed
        return _within(self.dynamics.quantity("trace"), Is(name))


def combined(word: str, parts: list[Condition]) -> Condition:
    """Conditions joined by "and", "or" or "iff", or one condition under "not".

    "A iff B" says that both hold or neither does. A side that is undefined does not hold.
    """
    count = sum(part.comparisons for part in parts) * (2 if word == "iff" else 1)
    if count > limits.COMPARISONS:
        raise InputError(f"the condition has over {limits.COMPARISONS} comparisons, the limit")
    holds, fails = [part.holds for part in parts], [part.fails for part in parts]
    if word == "iff":
        same = some(every(*holds), every(*map(negation, holds)))
        left, right = holds
        meaning = same, some(every(left, negation(right)), every(negation(left), right))
    elif word == "not":
        meaning = fails[0], holds[0]
    else:
        meaning = (every(*holds), some(*fails)) if word == "and" else (some(*holds), every(*fails))
    defined = TRUE if word == "iff" else every(*(part.defined for part in parts))
    return Condition(*meaning, defined, next((p.obstacle for p in parts if p.obstacle), ""), count)


def _comparison(relation: str, left: Term, right: Term) -> Condition:
    difference = derived(left.value - right.value, [left, right])
    return _within(difference, Sign(difference.value, logic.RELATIONS[relation]))


def _within(term: Term, formula: Formula) -> Condition:
    """``formula``, which has a meaning only where ``term`` has a value."""
    holds, fails = (every(term.domain, each) for each in (formula, negation(formula)))
    return Condition(holds, fails, term.domain, term.obstacle)
