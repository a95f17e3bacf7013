"""``--set``: a reader's values for the scenarios in a notebook's parameters cell."""

import ast
from collections.abc import Sequence
from pathlib import Path

import nbformat

from predprey.claims.toml_tables import scenario_values
from predprey.errors import InputError, at, suggest

Scenarios = dict[str, dict[str, float]]


def changed_scenarios(source: Path, settings: Sequence[str]) -> Scenarios:
    """The notebook's scenarios, after each ``NAME=VALUE`` or ``SCENARIO.NAME=VALUE`` in turn."""
    scenarios = _declared(source)
    for setting in settings:
        with at(f"--set {setting} for {source.stem}"):
            _apply(scenarios, setting)
    return scenarios


def _apply(scenarios: Scenarios, setting: str) -> None:
    # Only --set needs these, and they load sympy.
    from predprey.model.expression import parse_number
    from predprey.model.names import resolve

    target, equals, text = setting.partition("=")
    scenario, _, typed = (part.strip() for part in target.rpartition("."))
    if not equals or not typed:
        raise InputError("write NAME=VALUE or SCENARIO.NAME=VALUE")
    if scenario and scenario not in scenarios:
        raise InputError(f"there is no scenario {scenario!r}; {suggest(scenario, scenarios)}")
    chosen = [scenarios[scenario]] if scenario else list(scenarios.values())
    known = dict.fromkeys(name for values in chosen for name in values)
    if resolve(typed, known) not in known:
        raise InputError(f"there is no value named {typed!r}; {suggest(typed, known)}")
    for values in chosen:
        if (name := resolve(typed, values)) in values:
            values[name] = parse_number(text)


def _declared(source: Path) -> Scenarios:
    """The ``scenarios`` of the parameters cell, which is read and not run."""
    cells = nbformat.read(source, as_version=4).cells
    code = "\n".join(c.source for c in cells if "parameters" in c.metadata.get("tags", []))
    try:
        for line in ast.parse(code).body:
            if isinstance(line, ast.Assign) and ast.unparse(line.targets[0]) == "scenarios":
                tables = ast.literal_eval(line.value)
                return {name: scenario_values(name, table) for name, table in tables.items()}
    except (SyntaxError, ValueError, TypeError, AttributeError):
        raise InputError(
            f"--set needs the scenarios of {source.stem} to be plain numbers, as in "
            "scenarios = {'flip': {'r': 2.5}}"
        ) from None
    raise InputError(
        f"{source.stem} has no scenarios in its parameters cell, so --set cannot apply"
    )
