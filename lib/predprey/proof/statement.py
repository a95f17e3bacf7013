"""A statement: a hypothesis, a conclusion, and the standing assumptions that go with them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from predprey.errors import InputError, suggest
from predprey.exact import logic
from predprey.exact.logic import Formula, Sign, Signs, every
from predprey.model.names import resolve
from predprey.proof.scope import SIGNS, Condition, Scope, combined
from predprey.proof.terms import Term


@dataclass(frozen=True, eq=False)
class Statement:
    """Wherever ``hypothesis`` holds, so does ``conclusion``.

    ``signs`` has every unknown, parameters first and variables last. ``obstacle`` is empty unless
    the statement is beyond the method.
    """

    scope: Scope
    given: tuple[str, ...]
    then: str
    signs: dict[sp.Symbol, Signs]
    hypothesis: Formula
    conclusion: Condition
    assumptions: tuple[str, ...]
    obstacle: str
    everywhere: bool

    def for_any_matrix(self) -> Statement | None:
        """The wider statement in which the characteristic polynomial's coefficients are unknowns.

        A rule such as "a sink if |trace| < 1 + det < 2" is easier in that form. There is none if
        the statement differentiates a formula.
        """
        scope = self.scope.for_any_matrix
        free = [s.name for s, signs in self.signs.items() if signs >= logic.NONZERO]
        free = [name for name in free if name not in scope.model.variables]
        wider = read_statement(scope, self.given, self.then, free, self.everywhere)
        coefficients = dict.fromkeys(scope.dynamics.coefficients, logic.ANY_SIGN)
        return None if wider.obstacle else replace(wider, signs=coefficients | wider.signs)


def read_statement(
    scope: Scope,
    given: Sequence[str],
    then: str,
    free: Iterable[str] = (),
    everywhere: bool = False,
) -> Statement:
    """The statement about every fixed point, or with ``everywhere`` about every state."""
    conditions = [_read(scope, "given", text) for text in given]
    conclusion = _read(scope, "then", then)
    dynamics, model = scope.dynamics, scope.model
    if not everywhere:
        conditions.append(scope.fixed)
    meets = combined("and", conditions)
    obstacle = meets.obstacle or conclusion.obstacle
    used = _symbols(scope, logic.And((meets.holds, conclusion.holds, conclusion.fails)))
    freed = _freed(scope, free)
    hypothesis, notes = meets.holds, []

    gain, formula = scope.gain, dynamics.gain_formula
    if gain is not None and formula is not None and gain in used:
        sources = model.gain.free_symbols if model.gain is not None else set()
        if sources & freed and gain not in freed:
            freed.add(gain)
            used |= sources
        if not _is_independent(formula, sources, used):
            used |= sources
            hypothesis = every(hypothesis, formula.domain, Sign(gain - formula.value, logic.ZERO))
            notes.append(f"{gain} = {model.texts()[1]}")
            if formula.obstacle and not obstacle:
                names = ", ".join(sorted(map(str, sources)))
                obstacle = f"the gain is not algebraic in {names}; state the condition in {gain}"

    signs = {
        symbol: standing_sign(scope, symbol, freed)
        for symbol in sorted(scope.symbols.values(), key=lambda s: s.name in model.variables)
        if symbol in used or symbol.name in model.variables
    }
    bounds = [Sign(symbol, sign) for symbol, sign in signs.items() if sign != logic.ANY_SIGN]
    assumptions = (*_sign_notes(scope, signs), *notes, _place(model.variables, everywhere))
    parts = signs, every(*bounds, hypothesis), conclusion, assumptions, obstacle, everywhere
    return Statement(scope, tuple(given), then, *parts)


def _sign_notes(scope: Scope, signs: Mapping[sp.Symbol, Signs]) -> Iterator[str]:
    for symbol, sign in signs.items():
        if symbol.name not in scope.model.variables:
            free = sign == logic.ANY_SIGN
            yield f"{symbol} is any real number" if free else str(Sign(symbol, sign))


def _place(variables: Sequence[str], everywhere: bool) -> str:
    state = f"({', '.join(variables)})" if len(variables) > 1 else variables[0]
    place = "state" if everywhere else "fixed point at which the map is defined"
    return f"{state} is any real {place}"


def _read(scope: Scope, role: str, text: str) -> Condition:
    if not isinstance(text, str):
        raise InputError(f"{role}: a condition is text, such as 'x > 0'; got {text!r}")
    try:
        return scope.condition(text)
    except InputError as error:
        raise InputError(f"{role}: {error}") from None
    except RecursionError:
        raise InputError(f"{role}: its brackets and definitions nest too deeply") from None


def _symbols(scope: Scope, formula: Formula) -> set[sp.Symbol]:
    """The unknowns of a formula and of the map."""
    return (
        logic.symbols(formula) | sp.Tuple(scope.dynamics.scale, *scope.dynamics.moves).free_symbols
    )


def _freed(scope: Scope, names: Iterable[str]) -> set[sp.Symbol]:
    known = [name for name in scope.symbols if name not in scope.model.variables]
    freed = set()
    for typed in names:
        if (name := resolve(typed, known)) not in known:
            raise InputError(f"any: {typed!r} is not a parameter; {suggest(typed, known)}")
        freed.add(scope.symbols[name])
    return freed


def _is_independent(gain: Term, sources: set[sp.Symbol], used: set[sp.Symbol]) -> bool:
    """Whether the gain can be varied while all else in the statement stays as it is.

    It can if none of its parameters occurs elsewhere, or if it is proportional to a power of
    one that does not, such as the h of h^alpha/gamma(alpha + 1).
    """
    for spare in sources - used:
        base, exponent = gain.value.as_independent(spare, as_Add=False)[1].as_base_exp()
        if base == spare and not exponent.has(spare) and gain.obstacle:
            return True
    return not sources & used


def standing_sign(scope: Scope, symbol: sp.Symbol, freed: Collection[sp.Symbol] = ()) -> Signs:
    """The signs that an unknown is assumed to have, unless it is among those ``freed``."""
    if symbol == scope.gain:
        return logic.NONZERO if symbol in freed else logic.POSITIVE
    if symbol in freed or symbol.name in scope.model.variables:
        return logic.ANY_SIGN
    if symbol.name in scope.unknowns:
        return SIGNS[scope.unknowns[symbol.name]]
    value = scope.model.parameters[symbol.name]
    return logic.POSITIVE if value > 0 else logic.NEGATIVE if value < 0 else logic.NONNEGATIVE
