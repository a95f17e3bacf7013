"""A formula with the conditions under which it has a value.

sympy turns x*y/x into y and sqrt(x)^2 into x. So the conditions are read from the text as it is
built, and not from the expression that results.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from predprey.errors import InputError
from predprey.exact.logic import NONNEGATIVE, NONZERO, POSITIVE, TRUE, Formula, Sign, every
from predprey.model.expression import build_expression, function_name, walk
from predprey.model.grammar import Node
from predprey.proof import limits
from predprey.proof.grammar import LOGIC

_LOGARITHMS = ("log", "ln", "log10", "log2")
_KINK_NAMES = ("abs", "min", "max", "sign", "sgn")
KINKS = (sp.Abs, sp.Min, sp.Max, sp.sign)


class CubeRoot(sp.Function):
    """The real cube root, which sympy's power is not for a negative number."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (3 * self**2)

    def _eval_is_extended_real(self) -> bool:
        return True


@dataclass(frozen=True)
class Term:
    """A ``value``, which exists where ``domain`` holds.

    ``obstacle`` names the first thing in it that the prover cannot treat. ``size`` counts its
    numbers, names and operations with every definition written out.
    """

    value: sp.Expr
    domain: Formula = TRUE
    obstacle: str = ""
    size: int = 1


def derived(value: sp.Expr, sources: Iterable[Term], *needs: Formula, size: int = 1) -> Term:
    """A term made from ``sources``. It has a value where they do and the ``needs`` hold."""
    terms = list(sources)
    domain = every(*(term.domain for term in terms), *needs)
    obstacle = next((term.obstacle for term in terms if term.obstacle), "")
    return Term(value, domain, obstacle, checked_size(size + sum(term.size for term in terms)))


def checked_size(size: int) -> int:
    """``size``, unless it is over the limit."""
    if size > limits.CONDITION_SIZE:
        raise InputError(
            f"with its definitions written out, the condition has over {limits.CONDITION_SIZE:,} "
            "numbers, names and operations, which is the limit"
        )
    return size


def denominators(expressions: Iterable[sp.Expr]) -> Formula:
    """That no divisor in the expressions is zero."""
    powers = (part for each in expressions for part in sp.preorder_traversal(each) if part.is_Pow)
    return every(*(Sign(power.base, NONZERO) for power in powers if power.exp.is_negative))


def read_term(
    tree: Node,
    text: str,
    named: Callable[[Node], Term | None],
    known: Mapping[str, sp.Expr],
    smooth: bool = False,
) -> Term:
    """The term of a formula's ``tree``.

    ``named`` gives the term of each name or call that the caller knows, and ``known`` is searched
    for a suggestion if a name is left over. In a ``smooth`` formula, a kink is an obstacle.
    """
    found: list[Term] = []

    def replaced(node: Node) -> Node:
        if node.kind in LOGIC:
            raise InputError("a condition stands where a number is needed; check the brackets")
        term = named(node) if node.kind in ("name", "call") else None
        if node.kind == "call" and function_name(node.text) == "cbrt" and len(node.parts) == 1:
            inner = read_term(node.parts[0], text, named, known, smooth)
            term = derived(CubeRoot(inner.value), [inner])
        if term is None:
            return node._replace(parts=tuple(map(replaced, node.parts)))
        found.append(term)
        return Node("name", f"#{len(found)}")

    def watch(node: Node, parts: list[sp.Expr], value: sp.Expr) -> None:
        needs, obstacle = _demands(node, parts, smooth)
        if not obstacle and any(each.has(sp.Float, sp.pi, sp.I) for each in [*parts, value]):
            obstacle = "a constant is neither a fraction nor a short root"
        found.append(Term(value, needs, obstacle))

    tree = replaced(tree)
    checked_size(sum(term.size for term in found) + sum(1 for _ in walk(tree)))
    values = {f"#{i}": term.value for i, term in enumerate(found, 1)}
    for node in walk(tree):
        if node.kind in ("name", "call") and node.text not in values:
            # An unknown name or a missing '*' is reported against the names that a user can type.
            stub = node._replace(parts=tuple(Node("name", "#") for _ in node.parts))
            if node.kind == "name" or node.text in known:
                _report(stub, text, known)
    value = build_expression(tree, values, text, watch)
    watch(Node("group", "("), [], value)
    return derived(value, found, size=0)


def _report(node: Node, text: str, known: Mapping[str, sp.Expr]) -> None:
    names = {**known, "#": sp.Dummy(real=True)} if node.parts else known
    build_expression(node, names, text)


def _demands(node: Node, parts: list[sp.Expr], smooth: bool) -> tuple[Formula, str]:
    """What one operation needs of its operands, and why it is beyond the method if it is."""
    if node.kind == "product":
        pairs = zip(node.text, parts, strict=True)
        return every(*(Sign(part, NONZERO) for sign, part in pairs if sign == "/")), ""
    if node.kind == "power":
        base, exponent = parts
        if base is sp.E or isinstance(base, sp.exp):
            return TRUE, ""
        if not exponent.is_Rational:
            return TRUE, f"the exponent {exponent} is not a fixed fraction"
        if exponent.is_Integer:
            return (Sign(base, NONZERO) if exponent < 0 else TRUE), ""
        return Sign(base, POSITIVE if exponent < 0 else NONNEGATIVE), ""
    if node.kind != "call":
        return TRUE, ""
    name = function_name(node.text)
    if name == "sqrt" or name in _LOGARITHMS:
        return Sign(parts[0], NONNEGATIVE if name == "sqrt" else POSITIVE), ""
    if name in _KINK_NAMES:
        return TRUE, f"the map has a kink, at {name}" if smooth else ""
    return TRUE, "" if name == "exp" else f"the function {name} is not algebraic"
