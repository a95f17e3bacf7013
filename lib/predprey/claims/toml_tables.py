"""Checks on the tables of a claims file."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from predprey import markup
from predprey.errors import InputError, at, suggest

T = TypeVar("T")


def known_keys(table: Mapping[str, Any], allowed: Collection[str]) -> None:
    """Refuse a key that is not ``allowed``."""
    for key in table:
        if key not in allowed:
            raise InputError(f"unknown key {key!r}; {suggest(key, allowed)}")


def texts(name: str, table: Any) -> dict[str, str]:
    """A table whose values are all strings."""
    if not isinstance(table, dict):
        raise InputError(f"{name} must be a table")
    for key, value in table.items():
        if not isinstance(value, str):
            raise InputError(f"{key} = {value!r} must be in quotes, so that every digit is kept")
    return table


def words(name: str, value: Any) -> tuple[str, ...]:
    """A list of strings, or one string."""
    found = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(each, str) for each in found):
        raise InputError(f"{name} must be a list of texts in quotes; got {value!r}")
    return tuple(found)


def decimal(printed: str) -> Decimal:
    """A printed number with all its digits, trailing zeros included."""
    value = markup.read_number(printed)
    if value is None:
        raise InputError(f"{printed!r} is not one real number, such as '-1.3642' or '2.5e-3'")
    return value


def flag(name: str, value: Any) -> bool:
    """True or false."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, without quotes; got {value!r}")
    return value


def scenario_values(name: str, table: Any) -> dict[str, float]:
    """A scenario, which gives a finite number to each of its names."""
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must give a number to each name, as in {{'r': 2.5}}")
    for key, value in table.items():
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or not math.isfinite(value)
        ):
            raise InputError(f"{name}.{key} must be a finite number; got {value!r}")
    return dict(table)


def checked_id(name: str) -> str:
    """A name that can stand in a link."""
    if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise InputError("an id holds only letters, digits, '-' and '_'")
    return name


def each_table(
    data: Mapping[str, Any], section: str, read: Callable[[str, dict[str, Any]], T]
) -> dict[str, T]:
    """The tables ``[section.NAME]``, each through ``read``. An error names its table."""
    tables, found = data.get(section, {}), {}
    if not isinstance(tables, dict):
        raise InputError(f"{section} must be tables, such as [{section}.first]")
    for name, table in tables.items():
        with at(f"{section.removesuffix('s')} {name!r}"):
            if not isinstance(table, dict):
                raise InputError(f"expected a table, [{section}.{name}]")
            found[name] = read(checked_id(name), table)
    return found
