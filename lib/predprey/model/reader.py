"""The model file: TOML data to the fields of a model, with one message for the first mistake."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from predprey.errors import InputError, at, suggest
from predprey.model import limits
from predprey.model.equations import read_equations
from predprey.model.expression import parse_number
from predprey.model.grammar import excerpt, normalise
from predprey.model.names import NAME, resolve, spell
from predprey.model.notation import TIMES, Names, split_key
from predprey.model.source import Source

FORMAT = 2
_SETTINGS = ("format", "name", "gain", "states", "period")
_STATES = ("nonnegative", "real")
_SECTIONS = ("rates", "map", "let", "parameters", "start")


def read_model(data: Mapping[str, Any], title: str = "model") -> dict[str, Any]:
    """The keyword arguments of the ``Model`` that the data of a model file describe.

    ``title`` is the model's name if the file gives none.
    """
    file = _layout(data)
    section = _formula_section(file)
    variables = _entries(section, file[section], limits.DIMENSION, 1 if section == "map" else None)
    lets = _entries("let", file.get("let", {}), limits.LETS, 0)
    parameters = _entries("parameters", file.get("parameters", {}), limits.PARAMETERS)
    _check_distinct({"variable": variables, "let": lets, "parameter": parameters})
    names, period = Names(list(variables), list(lets), list(parameters)), _period(file)
    start, first = _start(file.get("start", {}), names, period)
    given = [*variables.values(), *lets.values(), *parameters.values(), file.get("gain", "")]
    if sum(len(str(value)) for value in given) > limits.MODEL_CHARACTERS:
        raise InputError(f"the formulas exceed the limit of {limits.MODEL_CHARACTERS:,} characters")

    values = {name: _parameter(name, value, names) for name, value in parameters.items()}
    typed = Source(
        names,
        lets={name: _text(f"[let] {name}", value) for name, value in lets.items()},
        formulas={name: _text(f"[{section}] {name}", value) for name, value in variables.items()},
        gain=_text("gain", file["gain"]) if "gain" in file else None,
        period=period,
        first=first,
    )
    fields = read_equations(typed)
    if str(file.get("format")) == "1" and (feature := _newer_feature(file, "source" in fields)):
        raise InputError(
            f"format: the file says 1, and format 1 has no {feature}; write format = 2"
        )
    lags = fields["source"].lags if "source" in fields else dict.fromkeys(variables, ())
    state, tied = _history(start, lags)
    return fields | {
        "name": _title(file.get("name", title)),
        "parameters": values,
        "start": [state[name] for name in fields["variables"]],
        "tied": tied,
        "states": _states(file.get("states")),
        "exact": {name: getattr(v, "text", None) or str(v) for name, v in parameters.items()},
    }


def _layout(data: Mapping[str, Any]) -> dict[str, Any]:
    """The top level, with its keys in lower case."""
    file: dict[str, Any] = {}
    for typed, value in data.items():
        key = typed.strip().casefold()
        if key in file:
            raise InputError(f"{excerpt(key)} is given twice, in different case; keep one")
        file[key] = value
    if str(version := file.get("format", FORMAT)) not in ("1", "2"):
        raise InputError(
            f"format: this predprey reads formats 1 and {FORMAT}, and the file has "
            f"{excerpt(str(version))}; a newer format needs a newer predprey"
        )
    for key, value in file.items():
        if isinstance(value, dict) and key not in _SECTIONS + _SETTINGS:
            raise InputError(f"unknown section {excerpt(key)}; {suggest(key[:99], _SECTIONS)}")
        if key not in _SECTIONS + _SETTINGS:
            mend = suggest(key[:99], _SETTINGS)
            raise InputError(f"unknown key {excerpt(key)} above the first section; {mend}")
        if key in _SECTIONS and not isinstance(value, dict):
            raise InputError(f"{key} must be a section: [{key}], then lines of 'name = value'")
    return file


def _newer_feature(file: Mapping[str, Any], written_out: bool) -> str:
    """Something in a valid file that came with format 2, or "" if there is nothing."""
    for key in ("let", "period", "states"):
        if key in file:
            return f"[{key}]" if key in _SECTIONS else key
    keys = [*file.get("map", ()), *file["start"]]
    indexed = written_out or any(split_key(key)[1] is not None for key in keys)
    return "lag, new value or index in time" if indexed else ""


def _formula_section(file: Mapping[str, Any]) -> str:
    if "rates" in file and "map" in file:
        raise InputError("the file has both [rates] and [map]; keep one")
    section = "rates" if "rates" in file else "map"
    if not file.get(section):
        raise InputError(
            'the file has no equations; add [map] or [rates], with lines such as x = "r*x*(1 - x)"'
        )
    if section == "map" and "gain" in file:
        raise InputError("gain: [map] takes none; remove it, or use [rates] for x + gain * rate")
    if section == "rates" and "gain" not in file:
        raise InputError(
            'gain: [rates] needs one; put a line such as gain = "h" above the first section'
        )
    return section


def _entries(
    section: str, table: Mapping[str, Any], most: int, shift: int | None = None
) -> dict[str, Any]:
    """A section's entries, under valid and distinct names. A key may show its ``shift`` in time."""
    if len(table) > most:
        raise InputError(f"[{section}] has {len(table):,} entries; the limit is {most}")
    entries: dict[str, Any] = {}
    spellings: dict[str, str] = {}
    for typed, value in table.items():
        with at(f"[{section}]"):
            name, shown = (typed, None) if shift is None else split_key(typed)
        if shown not in (None, shift):
            raise InputError(
                f"[{section}] {excerpt(typed)}: this line must give the value at "
                f"{'n+1' if shift else 'n'}; shift the index on both sides"
            )
        name = unicodedata.normalize("NFC", name.strip())
        if len(name) > limits.NAME_CHARACTERS or not (
            NAME.fullmatch(name) and NAME.fullmatch(normalise(name))
        ):
            raise InputError(
                f"[{section}] {excerpt(typed)} is not a name; start with a letter, and use up to "
                f"{limits.NAME_CHARACTERS} letters, digits and underscores"
            )
        if spell(name) in spellings:
            other = spellings[spell(name)]
            raise InputError(f"[{section}] {name} and {other} are the same name; keep one")
        spellings[spell(name)] = name
        entries[name] = value
    return entries


def _check_distinct(roles: Mapping[str, Mapping[str, Any]]) -> None:
    seen: dict[str, str] = {}
    for role, names in roles.items():
        for name in names:
            if (other := seen.setdefault(spell(name), role)) != role:
                raise InputError(f"{name} is both a {other} and a {role}; rename one")


def _period(file: Mapping[str, Any]) -> int | None:
    if "period" not in file:
        return None
    text = _text("period", file["period"])
    try:
        period = parse_number(text)
    except InputError:
        raise InputError(f"period: expected a whole number of steps, not {excerpt(text)}") from None
    if period < 1 or period % 1:
        raise InputError(
            f"period: expected a whole number of steps, 1 or more, not {period:g}; "
            "a wave of 2.5 steps, for example, repeats after 5"
        )
    if period > limits.PERIOD:
        raise InputError(f"period: {period:g} steps is beyond the limit of {limits.PERIOD:,}")
    return int(period)


def _start(
    table: Mapping[str, Any], names: Names, period: int | None
) -> tuple[dict[tuple[str, int], float], int]:
    """The start under each variable and its lag, and the time at the start."""
    if len(table) > limits.PARAMETERS:
        raise InputError(f"[start] has {len(table):,} entries; the limit is {limits.PARAMETERS}")
    start: dict[tuple[str, int], float] = {}
    variables, first = names.variables, 0.0
    for typed, value in table.items():
        with at("[start]"):
            stem, shift = split_key(typed)
        name, lag = resolve(stem.strip(), variables), -(shift or 0)
        if name not in variables and (held := re.fullmatch("(.+)_lag([0-9]{1,9})", name)):
            name, lag = resolve(held[1], variables), int(held[2])
        plain = len(typed) <= limits.NAME_CHARACTERS and typed.isprintable()
        place = f"[start] {typed.strip() if plain else excerpt(typed)}"
        if period is not None and name in TIMES and not (lag or names.find(name)):
            if (first := _number(place, value)) % 1:
                raise InputError(f"{place}: the time counts steps, so it must be a whole number")
            continue
        if name not in variables and name in _SETTINGS:
            raise InputError(f"{place}: this is a setting; move it above the first section")
        if name not in variables:
            raise InputError(f"{place}: not a variable; {suggest(name[:99], variables)}")
        if lag < 0:
            raise InputError(
                f'{place}: the start is step 0, and its history is "{name}[-1]" and so on'
            )
        if (name, lag) in start:
            raise InputError(f"{place} and {name} are the same name; keep one")
        if isinstance(value, list):
            raise InputError(
                f'{place}: expected one number, not a list; give a history as "{name}[-1]" = 0.5'
            )
        start[name, lag] = _number(place, value)
    for name in variables:
        if (name, 0) not in start and name in _SETTINGS:
            raise InputError(f"{name} stands among the equations; move it above the first section")
        if (name, 0) not in start:
            raise InputError(
                f"[start] {name}: the value is missing; under [start], write {name} = 0.5 or so"
            )
    return start, int(first)


def _history(
    start: Mapping[tuple[str, int], float], lags: Mapping[str, Sequence[str]]
) -> tuple[dict[str, float], dict[str, str]]:
    """The start of every variable, and the variable whose start serves for each lag not given."""
    state, tied = {}, {}
    for name, lag in start:
        if lag > len(lags[name]):
            raise InputError(f"[start] {name}[-{lag}]: no equation looks back so far; remove it")
    for name, own in lags.items():
        for lag, holder in enumerate([name, *own]):
            state[holder] = start.get((name, lag), start[name, 0])
            if (name, lag) not in start:
                tied[holder] = name
    return state, tied


def _parameter(name: str, value: Any, names: Names) -> float:
    try:
        return _number(f"[parameters] {name}", value)
    except InputError:
        words = NAME.findall(normalise(value)) if isinstance(value, str) else []
        if not any(word in TIMES or names.find(word) for word in words[:99]):
            raise
    raise InputError(
        f"[parameters] {name}: {excerpt(value)} is not a finite number; "
        "move a formula to a section [let], which names formulas and derived parameters"
    )


def _text(place: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        kinds = {bool: "true or false", list: "a list", dict: "a table"}
        kind = kinds.get(type(value), "a date or time")
        raise InputError(f"{place}: expected one number or a formula in quotes, not {kind}")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{place}: {value} is not a finite number; write one such as 0.5")
    return " ".join(str(value).split())


def _number(place: str, value: Any) -> float:
    text = _text(place, value)
    with at(place):
        return value if isinstance(value, float) else parse_number(text)


def _states(value: Any) -> str | None:
    if value is None:
        return None
    word = "".join(filter(str.isalpha, normalise(str(value)))).casefold()
    if word not in _STATES or not isinstance(value, str):
        raise InputError(f'states: expected "nonnegative" or "real", not {excerpt(str(value))}')
    return word


def _title(value: Any) -> str:
    printable = "".join(c if c.isprintable() else " " for c in str(value))
    if isinstance(value, dict | list) or len(printable) > limits.TITLE_CHARACTERS:
        raise InputError(f"name: expected text of up to {limits.TITLE_CHARACTERS} characters")
    return " ".join(printable.split()) or "model"
