"""A condition as a sentence with TeX, made from the same text that the prover reads."""

from collections.abc import Mapping, Sequence

from predprey.english import listed
from predprey.model.grammar import Node
from predprey.model.typeset import latex_formula, latex_name
from predprey.proof.grammar import bare, operands, parse_condition
from predprey.proof.scope import Scope
from predprey.proof.spectrum import KINDS

_PHRASES = {**KINDS, "fixed": "a fixed point"}


class Wording:
    """Words the conditions of a scope. ``symbols`` gives the TeX of any name."""

    def __init__(self, scope: Scope, symbols: Mapping[str, str]) -> None:
        self.scope = scope
        built_in = {"trace": r"\operatorname{tr} J", "det": r"\det J", "minors": "e_2", "gain": "g"}
        built_in |= {f"next_{x}": rf"{latex_name(x)}^{{+}}" for x in scope.model.variables}
        own = {*scope.model.symbols, *scope.let, *scope.unknowns}
        self.symbols = {n: tex for n, tex in built_in.items() if n not in own} | dict(symbols)

    def clauses(self, text: str) -> list[Node]:
        """The conditions that a text joins by "and", with named conditions written out."""
        nodes = operands(self._expanded(parse_condition(text, self.scope.names)), "and")
        return [node for node in nodes if node != Node("name", "true")]

    def all_of(self, clauses: Sequence[Node], subject: str) -> str:
        """The clauses in words, as in "$a > 0$, $b > 0$ and $E$ is a sink"."""
        return self._words(Node("and", "and", tuple(clauses)), subject)

    def sentence(self, given: Sequence[Node], then: Sequence[Node], subject: str, at: str) -> str:
        """ "If ..., then ...". ``at`` names the point, and is used if nothing else would."""
        conclusion = self.all_of(then, subject) if then else "nothing follows"
        text = f"if {self.all_of(given, subject)}, then {conclusion}" if given else conclusion
        text = f"at {at}, {text}" if at and at not in text else text
        return f"{text[0].upper()}{text[1:]}."

    def tex(self, text: str) -> str:
        """A formula, a name or a comparison as TeX."""
        return latex_formula(parse_condition(text, self.scope.names), self.symbols)

    def _expanded(self, node: Node) -> Node:
        if node.kind == "name" and node.text in self.scope.let and self.scope.is_condition(node):
            return self._expanded(parse_condition(self.scope.let[node.text], self.scope.names))
        return node._replace(parts=tuple(map(self._expanded, node.parts)))

    def _words(self, node: Node, subject: str) -> str:
        node = bare(node)
        if node.kind == "relation":
            return f"${latex_formula(node, self.symbols)}$"
        if phrase := _phrase(node):
            return f"{subject} is {phrase}"
        if node.kind == "name":
            return "anything holds" if node.text == "true" else "nothing holds"
        if node.kind == "not":
            return f"it is not the case that {self._within(node.parts[0], subject)}"
        if node.kind == "iff":
            return " exactly when ".join(self._words(part, subject) for part in node.parts)
        parts = operands(node, node.kind)
        if len(parts) == 1:
            return self._words(parts[0], subject)
        phrases = [_phrase(part) for part in parts]
        words = phrases if all(phrases) else [self._within(part, subject) for part in parts]
        text = listed(words, node.kind)
        return f"{subject} is {text}" if all(phrases) else text

    def _within(self, node: Node, subject: str) -> str:
        words = self._words(node, subject)
        return f"({words})" if bare(node).kind in ("and", "or", "iff") else words


def _phrase(node: Node) -> str:
    """ "a sink" or "not a sink", or nothing if the node is no predicate."""
    node = bare(node)
    if node.kind == "not":
        return (inner := _phrase(node.parts[0])) and f"not {inner}"
    return _PHRASES.get(node.text, "") if node.kind == "name" else ""
