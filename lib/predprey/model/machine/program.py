"""Sympy expressions as the arithmetic of a kernel, in floats or in wide numbers."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from predprey.errors import InputError
from predprey.model.cancellation import without_cancellation
from predprey.model.machine.functions import FUNCTIONS, digamma, fma, sign
from predprey.model.machine.ir import Value, intrinsic, library, lift, select
from predprey.model.machine.wide import Wide, pick
from predprey.model.numeric import Expressions, differentiate

_JOINS = {sp.Add: operator.add, sp.Mul: operator.mul, sp.And: operator.and_, sp.Or: operator.or_}
_ORDERS = {sp.Lt: "lt", sp.Le: "le", sp.Gt: "gt", sp.Ge: "ge", sp.Eq: "eq", sp.Ne: "ne"}
#: Functions that equal their argument when it is small.
_LINEAR = (sp.sin, sp.tan, sp.asin, sp.atan, sp.sinh, sp.tanh, sp.asinh, sp.atanh, log1p, expm1)
#: The highest power that is multiplied out, and the largest whole number written into the code.
_MOST_FACTORS, _LITERAL = 16, 99


class Program:
    """Writes the instructions that compute formulas of the ``state``, each term once.

    A term free of the state is evaluated beforehand, once for each orbit, and ``constant`` gives
    the value that holds it. The code thus has no name and no parameter value of the model.
    """

    _number: Any = staticmethod(lift)
    _select: Any = staticmethod(select)

    def __init__(self, state: Mapping[sp.Expr, Any], constant: Callable[[sp.Expr], Value]) -> None:
        self._constant, self._point, self._known = constant, tuple(state), dict(state)
        self._tangent = tuple(sp.Symbol(f"u {i}") for i in range(len(state)))
        self._varying = frozenset(self._point + self._tangent)
        self._products: list[sp.Expr] = []
        self._quotients: set[tuple[sp.Expr, sp.Expr]] = set()

    def value(self, term: Any) -> Any:
        """The value of ``term``."""
        if term not in self._known:
            self._known[term] = self._translate(term)
        return self._known[term]

    def images(self, equations: Expressions) -> list[Any]:
        """The next state.

        A denominator of one product alone divides it. Any other is inverted once, and shared.
        """
        users = defaultdict(set)
        for term in sp.preorder_traversal(sp.Tuple(*equations)):
            for part in term.args:
                if part.is_Pow and part.exp.is_negative:
                    user = term.as_independent(*self._point)[1] if term.is_Mul else term
                    users[part.base].add((user, part))
        self._quotients = {pair for each in users.values() if len(each) == 1 for pair in each}
        return [self.value(equation) for equation in equations]

    def slopes(self, terms: Expressions, vector: list[Any]) -> list[Any]:
        """The derivative of each term along a vector."""
        self._known |= zip(self._tangent, vector, strict=True)
        found = []
        for term in terms:
            self._products = [known for known in self._known if isinstance(known, sp.Mul)]
            found.append(self.value(self._along(term)))
        return found

    def _along(self, term: sp.Expr) -> sp.Expr:
        """The derivative, with a constant factor such as the gain applied once and not n times."""
        if self._is_constant(term):
            return sp.S.Zero
        if term.is_Add:
            return sp.Add(*map(self._along, term.args))
        factor, rest = term.as_independent(*self._point, as_Add=False)
        if factor != 1:
            return factor * self._along(rest)
        slopes = differentiate((term,), self._point)
        return sp.Add(*(slope * u for slope, u in zip(slopes, self._tangent, strict=True)))

    def _is_constant(self, term: Any) -> bool:
        return isinstance(term, sp.Expr) and self._varying.isdisjoint(term.free_symbols)

    def _translate(self, term: Any) -> Any:
        if term in (sp.true, sp.false):
            return lift(bool(term)) != 0
        if self._is_constant(term):
            small = term.is_Integer and abs(term) <= _LITERAL
            return self._number(float(term) if small else self._constant(term))
        if term.is_Add and (better := without_cancellation(term, self._point)) != term:
            return self.value(better)
        if term.func is sp.Piecewise:
            result = self._number(math.nan)
            for piece, condition in reversed(term.args):
                result = self._select(self.value(condition), self.value(piece), result)
            return result
        if term.func in (sp.Min, sp.Max):
            order = "lt" if term.func is sp.Min else "gt"
            a, *others = map(self.value, term.args)
            for b in others:  # NaN in either argument gives NaN
                a = self._select(self._compare(order, a, b) | self._undefined(a), a, b)
            return a
        if term.func in _ORDERS:
            return self._compare(_ORDERS[term.func], *map(self.value, term.args))
        if term.func is sp.Not:
            return ~self.value(term.args[0])
        if term.func is sp.ITE:
            return select(*map(self.value, term.args))
        if term.is_Pow:
            return self._power(*term.args)
        if term.func in _JOINS:
            return self._join(term, self._arguments(term))
        return self._function(term, *map(self.value, term.args))

    def _arguments(self, term: Any) -> list[Any]:
        """A sum or product has its constant part split off, so that b*x*y and -x*y share x*y."""
        if term.is_Add or term.is_Mul:
            fixed, varying = sp.sift(term.args, self._is_constant, binary=True)
            if fixed:
                return [term.func(*fixed), term.func(*varying)]
        return list(term.args)

    def _compare(self, order: str, a: Any, b: Any) -> Value:
        return getattr(operator, order)(a, b)

    def _undefined(self, a: Any) -> Value:
        return a != a

    def _join(self, term: Any, parts: list[Any]) -> Any:
        # Fusing one of two products would break the symmetry of a map such as a*f(x) + b*f(y).
        if term.is_Add and (term.has(*self._tangent) or sum(a.is_Mul for a in parts) == 1):
            return self._fused_sum(parts)
        if term.is_Mul:
            below = [part for part in parts if (term, part) in self._quotients and part.exp == -1]
            if 0 < len(below) < len(parts):
                above = reduce(operator.mul, (self.value(p) for p in parts if p not in below))
                return reduce(operator.truediv, (self.value(part.base) for part in below), above)
            parts = self._reusing(term) or parts
        return reduce(_JOINS[term.func], map(self.value, parts))

    def _fused_sum(self, terms: list[Any]) -> Value:
        products, others = sp.sift(
            terms, lambda t: t.is_Mul and t not in self._known and not self._is_constant(t), True
        )
        total = reduce(operator.add, map(self.value, others or [products.pop()]))
        for product in products:
            first, *rest = self._arguments(product)
            total = fma(self.value(first), self.value(sp.Mul(*rest)), total)
        return total

    def _reusing(self, term: sp.Expr) -> list[sp.Expr]:
        """A slope such as x y/(1 + x)² as two factors that are known already, if there are such."""
        powers = term.as_powers_dict()
        for known in self._products:
            shares = (
                powers.get(base, sp.S.Zero) / sp.S(k) for base, k in known.as_powers_dict().items()
            )
            if all(s.is_Rational and s >= 1 for s in shares) and term / known in self._known:
                return [known, term / known]
        return []

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Any:
        """Whole and half powers are products of one reciprocal or root, and need no ``pow``."""
        x = self.value(base)
        if not (exponent.is_Rational and exponent.q <= 2 and abs(exponent.p) <= _MOST_FACTORS):
            return library("pow", x, self.value(exponent))
        x = intrinsic("sqrt", x) if exponent.q == 2 else x
        return reduce(operator.mul, [1 / x if exponent.p < 0 else x] * abs(exponent.p))

    def _function(self, term: Any, *values: Any) -> Any:
        if term.func is sp.polygamma and term.args[0] == 0:
            return digamma(values[1])
        if term.func not in FUNCTIONS:
            raise InputError(f"a model that needs {term.func.__name__} cannot be simulated")
        return FUNCTIONS[term.func](*values)


class WideProgram(Program):
    """A :class:`Program` in which the state, the tangent vector and every result are wide."""

    _number, _select = staticmethod(Wide.of), staticmethod(pick)

    def _compare(self, order: str, a: Wide, b: Wide) -> Value:
        return super()._compare(order, (a - b).m, 0)

    def _undefined(self, a: Wide) -> Value:
        return a.m != a.m

    def _join(self, term: Any, parts: list[Any]) -> Any:
        return reduce(_JOINS[term.func], map(self.value, parts))

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Wide:
        if not (exponent.is_Integer and abs(exponent) <= _MOST_FACTORS):
            return self.value(base) ** self.value(exponent).narrow()
        product = reduce(operator.mul, [self.value(base)] * abs(exponent))
        return product if exponent > 0 else Wide.of(1) / product

    def _function(self, term: Any, *values: Wide) -> Wide:
        x = values[0]
        if term.func is sp.exp:
            return x.exp()
        if term.func is sp.Abs:
            return abs(x)
        if term.func in (sp.log, sp.sign):
            return Wide.of(x.log() if term.func is sp.log else sign(x.m))
        image = Wide.of(super()._function(term, *(value.narrow() for value in values)))
        return x.unless_small(image) if term.func in _LINEAR else image
