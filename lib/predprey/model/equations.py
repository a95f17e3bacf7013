"""The formulas of a model file, from their text to the map that they define."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from predprey.errors import InputError, at
from predprey.model import limits
from predprey.model.expansion import Expansion, bracketed
from predprey.model.expression import function_name, parse_expression, walk
from predprey.model.forcing import Forcing
from predprey.model.grammar import Node, parse_tree
from predprey.model.names import NAME, real_symbols, resolve
from predprey.model.notation import TIMES, Names
from predprey.model.source import Source

_WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "mod")


def read_equations(typed: Source) -> dict[str, Any]:
    """The ``variables``, ``formulas``, ``gain``, ``typed`` and ``source`` of a model."""
    names, plain = typed.names, _is_plain(typed)
    expansion = Expansion(names, typed.lets, typed.period, typed.first)
    texts = typed.texts if plain else _written_out(typed, expansion)
    lags, time = expansion.lag_formulas(), expansion.time
    variables = (*names.variables, *lags)
    symbols = real_symbols(*variables, *names.parameters, *[time] * bool(time))
    suffix = ", written out" * (not plain)
    formulas = {place: _formula(place + suffix, text, symbols) for place, text in texts.items()}
    if time:
        formulas = {place: _alternating(f, symbols[time]) for place, f in formulas.items()}
    state = tuple(symbols[name] for name in variables)
    _check_gamma(texts, formulas, symbols, set(state))
    written = {formulas[place]: text for place, text in texts.items()}
    gain, step = formulas.pop("gain", None), tuple(formulas.values())
    if gain is not None and gain.free_symbols & set(state):
        raise InputError("gain: it may not depend on a variable; move that factor into [rates]")
    rates = None if gain is None else (step, gain)
    if gain is not None and (lags or time):
        # Neither a lag nor a whole period has the form x + gain * rate.
        step, gain = tuple(x + gain * rate for x, rate in zip(state, step, strict=False)), None
        written = dict(zip(step, expansion.following.values(), strict=True))
    step += tuple(symbols[before] for before in lags.values())
    if typed.period is not None:
        if not time:
            raise InputError(f"period: no formula uses the time; {_no_time(names)}")
        waves = all(_in_waves(parse_tree(text), time) for text in texts.values())
        step, written = Forcing(step, state, symbols[time], typed.period, waves).period_map(), {}
    fields = {"variables": variables, "formulas": step, "gain": gain, "typed": written}
    if plain:
        return fields
    source = replace(
        typed,
        built=(step, gain),
        lags={name: list(own) for name, own in expansion.lags.items()},
        looks_ahead=expansion.looks_ahead,
        definitions=_definitions(expansion),
        rates=rates,
        time=time,
    )
    return fields | {"source": source}


def _is_plain(typed: Source) -> bool:
    """Whether the formulas stand alone as they are, with no let, index, prime or time."""
    for place, text in typed.texts.items():
        with at(place):
            if any(shift or letter for _, shift, letter in typed.names.references(text)):
                return False
    return not (typed.lets or typed.period)


def _written_out(typed: Source, expansion: Expansion) -> dict[str, str]:
    """Each formula and the gain under its place, with nothing left to look up."""
    _check_as_typed(typed)
    texts = {}
    if typed.gain is not None:
        with at("gain"):
            texts["gain"] = expansion.formula(typed.gain)
    for name, text in typed.formulas.items():
        with at(typed.place(name)):
            image = texts[typed.place(name)] = expansion.formula(text)
        if typed.gain is not None:
            image = f"{name} + {bracketed(texts['gain'])}*{bracketed(image)}"
        expansion.following[name] = image
    if sum(map(len, texts.values())) > (most := limits.MODEL_CHARACTERS):
        raise InputError(f"written out, the formulas exceed the limit of {most:,} characters")
    return texts


def _check_as_typed(typed: Source) -> None:
    """Read each formula by itself, so that a mistake is reported where it was made."""
    names, lets = typed.names, list(typed.lets)
    symbols = real_symbols(*names.variables, *names.parameters, *lets)
    places = {
        f"[let] {name}": (text, lets[k:]) for k, (name, text) in enumerate(typed.lets.items())
    }
    places |= {place: (text, []) for place, text in typed.texts.items()}
    shifted: dict[str, sp.Symbol] = {}
    for place, (text, later) in places.items():

        def bare(name: str, shift: int, _: str, later: list[str] = later) -> str:
            if name in later[:1]:
                raise InputError(
                    f"{name} is defined in terms of itself; a quantity that is carried from step "
                    "to step is a variable, and belongs with the equations"
                )
            if name in later:
                raise InputError(f"{name} is defined further down; move it above this line")
            # Each step has a symbol of its own, or 1/(x - x[n-1]) would seem to divide by zero.
            own = f"{name}_{'next' if shift > 0 else 'lag'}{abs(shift)}" if shift else name
            shifted.update(real_symbols(own))
            return own

        with at(place):
            text = names.rewrite(text, bare)
        _formula(
            place,
            text,
            symbols | {name: shifted[name] for name in NAME.findall(text) if name in shifted},
        )


def _definitions(expansion: Expansion) -> dict[str, str]:
    """The lets written out, but for those that need the time or a lag that no equation has."""
    absent, definitions = set(TIMES), {}
    lags, names = set(expansion.lag_formulas()), expansion.names
    for name, text in expansion.lets.items():
        with at(f"[let] {name}"):
            written = expansion.formula(text)
        absent |= set(expansion.lag_formulas()) - lags
        if all(word not in absent or names.find(word) for word in NAME.findall(written)):
            definitions[name] = written
    return definitions


def _formula(place: str, text: str, symbols: Mapping[str, sp.Symbol]) -> sp.Expr:
    with at(place):
        formula = parse_expression(text, symbols)
        if formula.has(sp.I):
            raise InputError("the formula is not real; look for a root of a negative quantity")
    return formula


def _alternating(formula: sp.Expr, time: sp.Symbol) -> sp.Expr:
    """(−1)^n as cos(π n), which is the same at each step and is real between them."""
    return formula.replace(
        lambda e: e.is_Pow and e.base == -1 and e.exp.free_symbols == {time},
        lambda power: sp.cos(sp.pi * power.exp),
    )


def _in_waves(node: Node, time: str) -> bool:
    """Whether the time appears only in periodic functions, and as the power of a number."""
    if node.kind == "call" and function_name(node.text) in _WAVES:
        return True
    if node.kind == "power" and [part.text for part in walk(node.parts[0])][1:] == ["-", "1"]:
        return True
    return node[:2] != ("name", time) and all(_in_waves(part, time) for part in node.parts)


def _no_time(names: Names) -> str:
    for letter in filter(names.find, TIMES):
        if letter in names.variables:
            return f"if {letter} is meant to be the time, remove its equation"
        return f"if {letter} is meant to be the time, remove its definition"
    return "write it as n or t, or remove the period"


def _check_gamma(
    texts: Mapping[str, str],
    formulas: Mapping[str, sp.Expr],
    symbols: Mapping[str, sp.Symbol],
    state: set[sp.Symbol],
) -> None:
    """Refuse ``gamma(1 - x)`` when a parameter gamma is otherwise unused: it may be a product."""
    gamma = symbols.get(resolve("gamma", symbols))
    if gamma is None or any(formula.has(gamma) for formula in formulas.values()):
        return
    for place, text in texts.items():
        called = any(node[:2] == ("call", "gamma") for node in walk(parse_tree(text)))
        if called and any(call.free_symbols & state for call in formulas[place].atoms(sp.gamma)):
            raise InputError(
                f"{place}: gamma(...) is ambiguous; write gamma*(...) for a product with the "
                "parameter, or Gamma(...) for the function"
            )
