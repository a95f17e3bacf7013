"""Formulas as an author would write them: short, factored, and with positive terms first.

This is a search among equal forms, which ``formula_text`` cannot show: sympy keeps a formula in
its own order, and multiplies out 2 (a + b).
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from predprey.exact.factors import Factors, cancelled, coefficients, factored, product
from predprey.exact.undecided import Undecided
from predprey.model.writer import formula_text

#: Terms are grouped only in a polynomial with no more of them than this.
_MOST_TERMS = 14
_TOKEN = re.compile(r"\w+|[-+/]")


class Term(NamedTuple):
    """A number times powers of names and of sums."""

    number: sp.Rational
    powers: tuple[tuple[str | Sum, int], ...] = ()


Sum = tuple[Term, ...]


def length(text: str) -> float:
    """The symbols that a reader of the typeset formula has to take in. Brackets count half."""
    return len(_TOKEN.findall(text)) + text.count("(") / 2


class Writer:
    """Writes formulas in the syntax of a model file.

    ``names`` has the text of each symbol that is not written as itself, and ``order`` lists names
    as they stand in a product, with "" for any other. A difference is turned so that it is
    positive at ``values``.
    """

    def __init__(
        self,
        names: Mapping[sp.Symbol, str],
        order: Iterable[str],
        values: Mapping[sp.Symbol, float],
    ) -> None:
        self.names, self.values = names, values
        self._rank = {name: i for i, name in enumerate(order)}
        self._sums: dict[sp.Expr, Sum] = {}

    def __call__(self, formula: sp.Expr) -> str:
        """The shortest text that was found for the formula."""
        return self._text(self._sum(formula))

    def length(self, formula: sp.Expr) -> float:
        """The length of that text."""
        return length(self(formula))

    def sides(self, formula: sp.Expr) -> tuple[str, str]:
        """Two texts whose difference is the formula, with as few minus signs as can be."""
        terms = self._sum(formula)
        left = tuple(term for term in terms if term.number > 0)
        return self._text(left), self._text(_negated(tuple(t for t in terms if t.number < 0)))

    def _sum(self, formula: sp.Expr) -> Sum:
        if formula not in self._sums:
            self._sums[formula] = self._as_built(formula)
            with suppress(Undecided):
                ways = [self._sums[formula], *self._rearranged(formula)]
                self._sums[formula] = min(ways, key=self._cost)
        return self._sums[formula]

    def _cost(self, terms: Sum) -> float:
        """Of two forms that are about as long, 1 - u reads best, and then the one in factors."""
        return length(self._text(terms)) + 0.6 * sum(term != Term(sp.S.One) for term in terms)

    def _as_built(self, formula: sp.Expr) -> Sum:
        if formula.is_Rational:
            return (Term(formula),) if formula else ()
        if formula.is_Add:
            return tuple(term for part in formula.args for term in self._sum(part))
        if formula.is_Mul:
            return self._product(sp.S.One, tuple((part, 1) for part in formula.args))
        if formula.is_Pow and formula.exp.is_Integer:
            return self._product(sp.S.One, ((formula.base, int(formula.exp)),))
        if formula.is_Pow and formula.exp.is_Rational and formula.exp < 0:
            return self._product(sp.S.One, ((1 / formula, -1),))
        return (Term(sp.S.One, ((self._atom(formula), 1),)),)

    def _rearranged(self, formula: sp.Expr) -> Iterator[Sum]:
        """The formula in factors, or a polynomial grouped by the powers of one symbol."""
        if not formula.has(sp.Add) or not (formula.is_Add or formula.is_Mul):
            return
        number, factors = factored(formula)
        if sum(len(sp.Add.make_args(factor)) for factor, _ in factors) > 2 * _MOST_TERMS:
            return
        if not (len(factors) == 1 and factors[0] in ((formula, 1), (-formula, 1))):
            yield self._product(number, factors)
            sums = [(factor, n) for factor, n in factors if factor.is_Add]
            if len(sums) == 1 and sums[0][1] == 1 and len(sums[0][0].args) <= 4:
                rest = product(number, tuple(each for each in factors if each not in sums))
                yield self._as_built(sp.Add(*(rest * term for term in sums[0][0].args)))
            whole = [term for term in sp.Add.make_args(formula) if sp.denom(term) == 1]
            if 1 < len(whole) < len(sp.Add.make_args(formula)):
                yield (*self._sum(sp.Add(*whole)), *self._sum(formula - sp.Add(*whole)))
        elif 2 < len(formula.args) <= _MOST_TERMS:
            symbols = sorted(formula.free_symbols, key=str)
            ways = [(s, parts) for s in symbols if len(parts := coefficients(formula, s) or []) > 1]
            if ways:
                symbol, parts = min(ways, key=lambda way: sum(map(_factored_size, way[1])))
                higher = [((symbol, n), (c, 1)) for n, c in enumerate(parts) if n and c != 0]
                grouped = (term for each in higher for term in self._product(sp.S.One, each))
                yield (*self._sum(parts[0]), *grouped)

    def _product(self, number: sp.Rational, factors: Factors) -> Sum:
        powers: dict[str | Sum, int] = {}
        for factor, n in factors:
            terms = self._sum(factor)
            if len(terms) > 1:
                turned = self._is_negative(factor, terms)
                inner = _negated(terms) if turned else terms
                terms = (Term(sp.Integer(-1 if turned else 1), ((inner, 1),)),)
            if not terms:
                return ()
            number *= terms[0].number ** n
            for base, m in terms[0].powers:
                powers[base] = powers.get(base, 0) + m * n
        kept = tuple((base, n) for base, n in powers.items() if n)
        if (
            len(kept) == 1
            and kept[0][1] == 1
            and abs(number) == 1
            and isinstance(kept[0][0], tuple)
        ):
            return kept[0][0] if number > 0 else _negated(kept[0][0])
        return (Term(number, kept),) if number else ()

    def _is_negative(self, formula: sp.Expr, terms: Sum) -> bool:
        if _is_difference(terms) and formula.free_symbols <= self.values.keys():
            value = formula.xreplace(self.values)
            return bool(getattr(value, "is_negative", False))
        return all(term.number < 0 for term in terms)

    def _atom(self, formula: sp.Expr) -> str:
        if formula.is_Symbol:
            return self.names.get(formula, formula.name)
        if formula.is_Pow:
            if formula.exp == sp.S.Half:
                return f"sqrt({self(formula.base)})"
            return "^".join(_bracketed(self(part)) for part in formula.args)
        if isinstance(formula, sp.log):
            forms = (1 + cancelled(formula.args[0] - 1), formula.args[0])
            return f"log({min(map(self, forms), key=length)})"
        if formula.is_Function:
            return f"{type(formula).__name__}({', '.join(map(self, formula.args))})"
        return formula_text(formula)

    def _text(self, terms: Sum) -> str:
        if len(terms) == 1:
            terms = (_without_minus(terms[0]),)
        texts = sorted(
            (bool(term.number < 0), bool(term.powers), length(text), text)
            for term in terms
            for text in [self._magnitude(term)]
        )
        text = "".join(f" {'-' if minus else '+'} {text}" for minus, _, _, text in texts)
        return text[3:] if text.startswith(" +") else f"-{text[3:]}" if text else "0"

    def _base(self, base: str | Sum, exponent: int) -> str:
        if isinstance(base, str):
            return f"({base})" if exponent > 1 and "^" in base else base
        return f"({self._text(base)})"

    def _place(self, base: str) -> tuple[int, int, str]:
        """Names come first in a product, then functions, and then sums."""
        kind = 2 if base.startswith("(") else int("(" in base or "^" in base)
        return kind, self._rank.get(base, self._rank.get("", 0)), base

    def _magnitude(self, term: Term) -> str:
        def side(number: int, sign: int) -> list[str]:
            bases = [(self._base(b, abs(n)), abs(n)) for b, n in term.powers if n * sign > 0]
            bases.sort(key=lambda pair: self._place(pair[0]))
            texts = [base if n == 1 else f"{base}^{n}" for base, n in bases]
            return [str(number)] * (number != 1) + texts

        top, bottom = side(abs(term.number.p), 1), side(term.number.q, -1)
        text = "*".join(top) or "1"
        if len(bottom) > 1:
            return f"{text}/({'*'.join(bottom)})"
        return f"{text}/{bottom[0]}" if bottom else text


def _negated(terms: Sum) -> Sum:
    return tuple(Term(-term.number, term.powers) for term in terms)


def _is_difference(terms: Sum) -> bool:
    return len({bool(term.number > 0) for term in terms}) > 1


def _without_minus(term: Term) -> Term:
    """-a (b - c) as a (c - b)."""
    for i, (base, n) in sorted(enumerate(term.powers), key=lambda each: -each[1][1]):
        if term.number < 0 and n % 2 and isinstance(base, tuple) and _is_difference(base):
            return Term(
                -term.number, (*term.powers[:i], (_negated(base), n), *term.powers[i + 1 :])
            )
    return term


def _factored_size(polynomial: sp.Expr) -> int:
    terms = (term for factor, _ in factored(polynomial)[1] for term in sp.Add.make_args(factor))
    return sum(1 + len(sp.Mul.make_args(term)) for term in terms)


def _bracketed(text: str) -> str:
    return text if re.fullmatch(r"\w+", text) else f"({text})"
