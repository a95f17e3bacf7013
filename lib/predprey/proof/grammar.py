"""The grammar of a condition, which extends that of a formula.

::

    condition = either ["iff" either]
    either    = both {"or" both}
    both      = negated {"and" negated}
    negated   = "not" negated | sum {("<" | "<=" | "=" | "!=" | ">=" | ">") sum}

Brackets may hold a condition or a formula. Which of the two a place needs is checked later.
"""

import re
from collections.abc import Callable, Collection

from predprey.errors import InputError
from predprey.exact.logic import RELATIONS
from predprey.model import limits
from predprey.model.grammar import Node, Parser

LOGIC = ("iff", "or", "and", "not", "relation")
_SPELLINGS = {"==": "=", "≠": "!="}
_MENDS = {"&": "and", "∧": "and", ",": "and", ";": "and", "∨": "or", "=<": "<=", "=>": ">="}
_MENDS |= {"<>": "!=", "&&": "and", "||": "or"}


def parse_condition(text: str, names: Collection[str] = ()) -> Node:
    """The tree of a condition. A word among ``names`` is a name, and not the operator ``not``.

    The text of a ``relation`` node lists its operators.

    >>> parse_condition("0 < x <= 1 or sink").parts[0].text
    '< <='
    """
    if not text.strip():
        raise InputError("the condition is empty; write one such as x > 0, or true")
    return _Parser(text, names).tree()


def bare(node: Node) -> Node:
    """A node without its outer brackets."""
    return bare(node.parts[0]) if node.kind == "group" else node


def operands(node: Node, kind: str) -> list[Node]:
    """The conditions that ``node`` joins by ``and`` or by ``or``, or else the node itself."""
    node = bare(node)
    if node.kind != kind:
        return [node]
    return [each for part in node.parts for each in operands(part, kind)]


class _Parser(Parser):
    noun = "condition"
    token = re.compile(rf"[=!]=|=[<>]|<>|&&|\|\||{Parser.token.pattern}")

    def __init__(self, text: str, names: Collection[str]) -> None:
        super().__init__(text)
        self.names = names

    def whole(self) -> Node:
        left = self.either()
        return Node("iff", "iff", (left, self.either())) if self.take("iff") else left

    def either(self) -> Node:
        return self.joined("or", self.both)

    def both(self) -> Node:
        return self.joined("and", self.negated)

    def joined(self, word: str, rule: Callable[[], Node]) -> Node:
        parts = [rule()]
        while self.take(word):
            parts.append(rule())
        return Node(word, word, tuple(parts)) if len(parts) > 1 else parts[0]

    def negated(self) -> Node:
        if "not" in self.names or not self.take("not"):
            return self.relation()
        if self.depth > limits.NESTING:
            raise InputError(f"brackets and 'not' nest more than {limits.NESTING} deep")
        self.depth += 1
        node = Node("not", "not", (self.negated(),))
        self.depth -= 1
        return node

    def relation(self) -> Node:
        operators, parts = [], [self.sum()]
        while operator := self.take(*RELATIONS, *_SPELLINGS):
            operators.append(_SPELLINGS.get(operator, operator))
            parts.append(self.sum())
        return Node("relation", " ".join(operators), tuple(parts)) if operators else parts[0]

    def atom(self) -> Node:
        if self.next in LOGIC[:-1] and self.next not in self.names:
            raise self.missing()
        return super().atom()

    def missing(self) -> InputError:
        if self.next in (*RELATIONS, *LOGIC[:-1]):
            return InputError(f"a formula is missing before {self.next!r} in {self.place()}")
        return super().missing()

    def unexpected(self) -> InputError:
        word = self.next.casefold()
        mend = _MENDS.get(word) or (word if word in LOGIC[1:3] else "")
        if mend and not (word == "," and self.decimal_comma()):
            return InputError(f"unexpected {self.next!r} in {self.place()}; write {mend!r}")
        if word == "iff":
            return InputError(f"unexpected 'iff' in {self.place()}; put brackets round each one")
        return super().unexpected()
