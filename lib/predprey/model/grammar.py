"""The grammar of a formula: text to a tree, with a mend suggested for each mistake.

::

    sum      = product {("+" | "-") product}
    product  = signed {("*" | "/") signed}
    signed   = ("+" | "-") signed | atom ["^" signed]
    atom     = number | name | "(" sum ")" | function "(" argument {"," argument} ")"
    argument = sum [("<" | "<=" | ">" | ">=") sum]
"""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from predprey.errors import InputError
from predprey.model import limits
from predprey.model.names import NAME

NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{NUMBER.pattern}|{NAME.pattern}|[<>]=|\S")
_SIGNS = {"-": "−–—‐‑‒﹣", "*": "×·⋅∙∗•", "/": "÷⁄∕", "<=": "≤⩽", ">=": "≥⩾", " sqrt ": "√"}
_PLAIN = {ord(sign): plain for plain, signs in _SIGNS.items() for sign in signs}
_CLOSE = {"(": ")", "[": "]", "{": "}"}
_COMPARISONS = ("<", "<=", ">", ">=")
_MENDS = {
    "|": "write abs(...)",
    "%": "write mod(a, b), or a percentage as a fraction",
    "!": "write gamma(n + 1) for a factorial",
    "=": "give the right-hand side alone",
    **dict.fromkeys("'’′", "a prime marks the new value of a variable, and follows its name"),
    **dict.fromkeys("∑∏∫", "sums, products and integrals are not supported; write out the terms"),
    "~": "noise is not supported",
    "\\": "write plain text, as in a/b, and no TeX",
    **dict.fromkeys(_COMPARISONS, "a comparison belongs in if(a < b, then, otherwise)"),
    **dict.fromkeys(_CLOSE.values(), "check that the brackets pair up"),
}


class Node(NamedTuple):
    """A number, name, call, group, sign, power, comparison, sum or product.

    The ``text`` of a sum or a product holds the operator before each of its ``parts``.
    """

    kind: str
    text: str
    parts: tuple["Node", ...] = ()


def normalise(text: str) -> str:
    """The same formula with typographic signs made plain.

    >>> normalise("−½ × x² ** 3")
    '-(1/2) * x^(2) ^ 3'
    """
    text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    text = re.sub("[⁺⁻]?[⁰¹²³⁴-⁹]+", r"^(\g<0>)", text)
    text = re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)
    return unicodedata.normalize("NFKC", text).translate(_PLAIN).replace("**", "^")


def excerpt(text: str) -> str:
    """The user's text in quotes, cut short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def check_length(text: str, noun: str = "formula") -> None:
    """Refuse a text that is too long to read."""
    if len(text) > (most := limits.FORMULA_CHARACTERS):
        raise InputError(f"the {noun} has {len(text):,} characters; the limit is {most:,}")


def parse_tree(text: str) -> Node:
    """The tree of the formula ``text``. Nothing is evaluated and no name is looked up."""
    return Parser(text).tree()


class Parser:
    """Recursive descent, with one method for each rule."""

    noun = "formula"
    token = _TOKEN

    def __init__(self, text: str) -> None:
        check_length(text, self.noun)
        self.text = normalise(text)
        self.tokens = list(self.token.finditer(self.text))
        self.position = 0
        self.depth = 0

    def tree(self) -> Node:
        if not self.next:
            raise InputError(f"the value is missing; write a number or a {self.noun}")
        tree = self.whole()
        if self.next:
            raise self.unexpected()
        return tree

    def whole(self) -> Node:
        """The rule for the whole text, and for the inside of brackets."""
        return self.sum()

    @property
    def next(self) -> str:
        return self.tokens[self.position][0] if self.position < len(self.tokens) else ""

    def take(self, *wanted: str) -> str:
        token = self.next
        if token not in wanted:
            return ""
        self.position += 1
        return token

    def chain(self, kind: str, operators: str, rule: Callable[[], Node]) -> Node:
        text, parts = operators[0], [rule()]
        while operator := self.take(*operators):
            text += operator
            parts.append(rule())
        return Node(kind, text, tuple(parts)) if len(parts) > 1 else parts[0]

    def sum(self) -> Node:
        return self.chain("sum", "+-", self.product)

    def product(self) -> Node:
        return self.chain("product", "*/", self.signed)

    def signed(self) -> Node:
        if self.depth > limits.NESTING:
            raise InputError(f"brackets, signs or powers nest more than {limits.NESTING} deep")
        self.depth += 1
        if sign := self.take("+", "-"):
            node = Node("sign", sign, (self.signed(),))
        else:
            node = self.atom()
            if self.take("^"):
                node = Node("power", "^", (node, self.signed()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if opening := self.take(*_CLOSE):
            inside = self.whole()
            self.close(opening)
            return Node("group", opening, (inside,))
        if NUMBER.fullmatch(self.next):
            return Node("number", self.take(self.next))
        if not NAME.fullmatch(self.next):
            raise self.missing()
        name = self.take(self.next)
        opening = self.take("(", "[")
        return self.call(name, opening) if opening else Node("name", name)

    def call(self, name: str, opening: str) -> Node:
        if self.take(_CLOSE[opening]):
            return Node("call", name)
        arguments, doubtful = [self.argument()], None
        while self.next == ",":
            doubtful = doubtful or self.decimal_comma()
            self.take(",")
            arguments.append(self.argument())
        # max(0,5) has two arguments, but max(x, 0,5) is more likely to hold a decimal comma.
        usual = {"min": 2, "max": 2, "mod": 2, "if": 3}.get(name.casefold(), 1)
        if doubtful and len(arguments) > usual:
            raise doubtful
        self.close(opening)
        return Node("call", name, tuple(arguments))

    def argument(self) -> Node:
        left = self.sum()
        operator = self.take(*_COMPARISONS)
        return Node("comparison", operator, (left, self.sum())) if operator else left

    def close(self, opening: str) -> None:
        if not self.next:
            raise InputError(f"a {opening!r} is never closed; add {_CLOSE[opening]!r}")
        if not self.take(_CLOSE[opening]):
            raise self.unexpected()

    def place(self) -> str:
        at = self.tokens[min(self.position, len(self.tokens) - 1)].start()
        return excerpt(self.text[max(at - 20, 0) : at + 20].strip())

    def decimal_comma(self) -> InputError | None:
        before, comma, *after = self.tokens[self.position - 1 : self.position + 2]
        typed = self.text[before.start() : (after or [comma])[0].end()]
        if not re.fullmatch(r"[0-9.]+,[0-9][0-9.eE+-]*", typed):
            return None
        example = f", as in {typed.replace(',', '.')}" if "." not in typed else ""
        return InputError(
            f"{excerpt(typed)} has a comma; write a decimal point{example}, "
            "and no thousands separator"
        )

    def missing(self) -> InputError:
        """The error when a number, a name or a bracket should come next."""
        if not self.next:
            return InputError(f"{self.place()} stops short; a number or a name must follow")
        mend = _MENDS.get(self.next, "expected a number, a name or '('")
        return InputError(f"unexpected {self.next!r} in {self.place()}; {mend}")

    def unexpected(self) -> InputError:
        """The error when an operator should come next."""
        before, token = self.tokens[self.position - 1][0], self.next
        if token == "," and (error := self.decimal_comma()):
            return error
        if NUMBER.fullmatch(before) and NUMBER.fullmatch(token):
            mend = "write one number, with no spaces and one decimal point, or put '*' between two"
        elif before in ("sqrt", "exp", "log", "ln", "sin", "cos"):
            mend = f"a function needs brackets, as in {before}(x)"
        elif token in _CLOSE or NAME.fullmatch(token) or NUMBER.fullmatch(token):
            product = excerpt(f"{before}*{token}")
            return InputError(f"a '*' is missing in {self.place()}; for a product write {product}")
        else:
            mend = _MENDS.get(token, "expected one of + - * / ^")
        return InputError(f"unexpected {excerpt(token)} in {self.place()}; {mend}")
