"""Formulas, names and numbers as TeX. Every formula that the library typesets comes from here.

A typed formula is set from its tree, since sympy would reorder its terms and multiply out its
brackets. One that was computed is set by sympy's printer. Both spell names in the same way.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from predprey.model.expression import function_name
from predprey.model.grammar import Node, parse_tree
from predprey.model.names import GREEK, NAME, resolve, split

# TeX has no command for a Greek letter that looks like a Latin one.
_LIKE_LATIN = "οΑΒΕΖΗΙΚΜΝΟΡΤΧ"
_COMMANDS = {name for letter, name in GREEK.items() if letter not in _LIKE_LATIN}
_COMMANDS |= {f"var{name}" for name in ("epsilon", "theta", "pi", "rho", "sigma", "phi")}
_ACCENTED = re.compile(f"([A-Za-z]|{'|'.join(sorted(_COMMANDS))})(bar|hat|tilde|dot)")
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
_OPERATORS = {"gamma": r"\Gamma", "log10": r"\log_{10}", "log2": r"\log_{2}"}
_FENCES = {
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
}


@lru_cache(maxsize=1024)
def latex_name(name: str, index: str = "") -> str:
    r"""A name as TeX: Greek as letters, words upright, and digits or later parts as subscripts.

    An ``index`` in time, which is TeX already, becomes the last subscript.

    >>> print(*map(latex_name, ["delta_p", "x_1_2", "λ", "prey2", "zbar"]))
    \delta_{p} x_{1,2} \lambda \mathrm{prey}_{2} \bar{z}
    """
    head, *subscripts = split(name)
    below = ",".join([*map(_word, subscripts), *[index] * bool(index)])
    return _word(head) + (f"_{{{below}}}" if below else "")


def _word(word: str) -> str:
    if word in _COMMANDS:
        return "\\" + word
    if accented := _ACCENTED.fullmatch(word):
        return rf"\{accented[2]}{{{_word(accented[1])}}}"
    return word if re.fullmatch("[A-Za-z]|[0-9]+", word) else _upright(word)


def _upright(text: str) -> str:
    words = [re.sub(r"\W", "?", word) for word in text.split("_")]
    command = "mathrm" if text.isascii() else "text"
    return r"\_".join(rf"\{command}{{{word}}}" if word else "" for word in words)


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if symbol in self._settings["symbol_names"] or not NAME.fullmatch(symbol.name):
            return super()._print_Symbol(symbol, style)
        return latex_name(symbol.name)


def latex(expression: Any, symbols: Mapping[sp.Symbol, str] | None = None) -> str:
    """A sympy expression or matrix as TeX. ``symbols`` is as for :func:`latex_formula`."""
    return _Printer({"symbol_names": symbols or {}}).doprint(expression)


def latex_formula(formula: str | Node, symbols: Mapping[str, str] | None = None) -> str:
    r"""A formula or a comparison as TeX, with its terms and factors in the order typed.

    ``symbols`` gives the TeX of any name that should not be typeset from its spelling.

    >>> print(latex_formula("x*y/(a + x) - 2e-3"))
    \frac{x\,y}{a + x} - 2 \times 10^{-3}
    >>> print(latex_formula("-1/b"))
    -\frac{1}{b}
    >>> print(latex_formula("xs^2", {"xs": "x^*"}))
    {x^*}^{2}
    """
    tree = parse_tree(formula) if isinstance(formula, str) else formula
    return _tex(relabelled(tree, {name: f"{{{tex}}}" for name, tex in (symbols or {}).items()}))


def latex_numbers(text: str) -> str:
    r"""A text of printed numbers as TeX: each exponent as a power of ten, and each minus a hyphen.

    >>> print(latex_numbers("(−1.5e−07, 2e+10i)"))
    (-1.5 \times 10^{-7}, 2 \times 10^{10}i)
    """
    exponent = r"(?<=[\d.])[eE]\+?(-?)0*(\d+)"
    return re.sub(exponent, r" \\times 10^{\1\2}", text.replace("−", "-"))


def printed_length(tex: str) -> int:
    r"""About how many letters wide the TeX is in print. A sign with its spaces counts as three.

    >>> printed_length(r"\left({x^{*}} + \alpha\right)")
    8
    """
    unseen = r"\\(left|right|operatorname|mathrm|frac|displaystyle|bar|hat|tilde|,)|[{}^_]"
    return len(re.sub(r"\\[A-Za-z]+", "a", re.sub(unseen, "", tex)))


def relabelled(node: Node, symbols: Mapping[str, str]) -> Node:
    """The tree with the given TeX in place of some names."""
    if node.kind == "name" and (name := resolve(node.text, symbols)) in symbols:
        return Node("tex", symbols[name])
    return node._replace(parts=tuple(relabelled(part, symbols) for part in node.parts))


def latex_step(x: str, formula: Node, gain: Node | None) -> str:
    """The next value of the variable whose TeX is ``x``: the formula, or x + gain [formula]."""
    if gain is None:
        return _tex(formula)
    factor = _bracket(_tex(gain)) if gain.kind == "sum" else _operand(gain)
    return rf"{x} + {factor} \left[{_tex(formula)}\right]"


def _bracket(tex: str) -> str:
    tall = re.search(r"\\(frac|left|sqrt|begin)|[(^]", tex)
    return rf"\left({tex}\right)" if tall else f"({tex})"


def _bare(node: Node) -> str:
    """TeX without the outer brackets, for a place that groups by itself."""
    return _bare(node.parts[0]) if node.kind == "group" else _tex(node)


def _operand(node: Node) -> str:
    tex = _tex(node)
    return _bracket(tex) if tex.startswith(("+", "-")) else tex


def _tex(node: Node) -> str:
    parts = node.parts
    match node.kind:
        case "number":
            return latex_numbers(node.text)
        case "name":
            return latex_name(node.text)
        case "tex":
            return node.text
        case "group":
            return _bracket(_tex(parts[0]))
        case "sign":
            return node.text + _operand(parts[0])
        case "power":
            base = _tex(parts[0])
            if parts[0].kind == "number" and "times" in base:
                base = _bracket(base)
            return f"{base}^{{{_bare(parts[1])}}}"
        case "comparison" | "relation":
            signs = [f" {_RELATIONS.get(sign, sign)} " for sign in node.text.split()]
            return "".join(a + _tex(b) for a, b in zip(["", *signs], parts, strict=True))
        case "sum":
            rest = zip(node.text[1:], parts[1:], strict=True)
            return _tex(parts[0]) + "".join(f" {sign} {_operand(part)}" for sign, part in rest)
        case "product":
            return _product(node)
    return _call(function_name(node.text), [_bare(part) for part in parts])


def _product(node: Node) -> str:
    """Factors side by side. A divisor goes under the factors typed since the last fraction."""
    first, *rest = node.parts
    if first.kind == "sign" and "/" in node.text:
        return first.text + _product(node._replace(parts=(first.parts[0], *rest)))
    done: list[str] = []
    run: list[Node] = []
    for sign, part in zip(node.text, node.parts, strict=True):
        if sign == "*":
            run.append(part)
            continue
        above = done.pop() if not run else _bare(run[0]) if len(run) == 1 else _factors(run)
        done.append(rf"\frac{{{above}}}{{{_bare(part)}}}")
        run = []
    return _side_by_side([*done, *map(_operand, run)]) if done else _factors(run)


def _factors(nodes: list[Node]) -> str:
    return _side_by_side([_tex(nodes[0]), *map(_operand, nodes[1:])])


def _side_by_side(factors: list[str]) -> str:
    text = factors[0]
    for factor in factors[1:]:
        dot = factor[0] in "0123456789." or (factor.startswith(r"\frac") and text[-1].isdigit())
        text += (r" \cdot " if dot else r"\,") + factor
    return text


def _call(name: str, arguments: list[str]) -> str:
    if name in _FENCES:
        return arguments[0].join(_FENCES[name])
    if name == "diff":
        return rf"\frac{{\mathrm{{d}}}}{{\mathrm{{d}}{arguments[1]}}}{_bracket(arguments[0])}"
    if name == "if":
        condition, then, otherwise = arguments
        cases = rf"{then} & \text{{if }} {condition} \\ {otherwise} & \text{{otherwise}}"
        return rf"\begin{{cases}} {cases} \end{{cases}}"
    return _OPERATORS.get(name, rf"\operatorname{{{name}}}") + _bracket(", ".join(arguments))
