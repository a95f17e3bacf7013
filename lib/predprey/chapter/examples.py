"""A paper's examples, at its own values or at a reader's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from predprey import markup
from predprey.claims.toml_tables import scenario_values
from predprey.errors import InputError, suggest
from predprey.model import Model
from predprey.model.names import resolve
from predprey.model.typeset import latex_name, latex_numbers


@dataclass(frozen=True)
class Example:
    """One scenario of a chapter. ``example["name"]`` is any of its ``values``.

    A value named after a parameter sets it, and one named after a variable sets its start. The
    rest, such as the ends of a sweep or a control's gains, are for the notebook to use.

    Attributes
    ----------
    name : str
        The scenario's name.
    values : mapping
        The values in use, by name.
    printed : mapping
        The paper's values.
    base : Model
        The model as its file gives it.
    """

    name: str
    values: Mapping[str, float]
    printed: Mapping[str, float] = field(repr=False)
    base: Model = field(repr=False)

    def __repr__(self) -> str:
        return f"<Example: {self.name!r}, {'as printed' if self.as_printed else 'changed'}>"

    def __getitem__(self, key: str) -> float:
        return self.values[_key(self.name, key, self.values)]

    @property
    def as_printed(self) -> bool:
        """Whether every value is the paper's."""
        return self.values == self.printed

    @property
    def original(self) -> Example:
        """The scenario at the paper's values, for a theorem that speaks of them."""
        return replace(self, values=self.printed)

    @property
    def model(self) -> Model:
        """The map at these values."""
        named = {resolve(key, self.base.symbols): value for key, value in self.values.items()}
        parameters = {k: v for k, v in named.items() if k in self.base.parameters}
        start = {k: v for k, v in named.items() if k in self.base.variables}
        return self.base.with_parameters(**parameters).with_start(**start)

    def describe(self, *omitted: str, start: bool = True) -> str:
        """The parameters and the start, for a caption.

        Parameters
        ----------
        *omitted : str
            The parameters to leave out, such as one that the figure varies.
        start : bool
            Whether to give the start.

        Returns
        -------
        str
            Markdown.
        """
        model = self.model
        omitted = tuple(resolve(name, model.parameters) for name in omitted)
        shown = {name: value for name, value in model.parameters.items() if name not in omitted}
        text = ", ".join(
            f"${latex_name(name)} = {latex_numbers(markup.number(value, 8))}$"
            for name, value in shown.items()
        )
        return f"{text}, from {markup.number(model.start, 8)}" if start else text


def read_examples(
    scenarios: Mapping[str, Mapping[str, float]],
    printed: Mapping[str, Mapping[str, float]],
    model: Model,
) -> dict[str, Example]:
    """The examples of a parameters cell, beside those that the claims file records."""
    for name in scenarios:
        if name not in printed:
            raise InputError(f"the claims file has no scenario {name!r}; {suggest(name, printed)}")
    examples = {}
    for name, original in printed.items():
        given = scenario_values(name, scenarios.get(name, {}))
        values = {_key(name, key, original): value for key, value in given.items()}
        examples[name] = Example(name, {**original, **values}, original, model)
    return examples


def _key(scenario: str, typed: str, values: Mapping[str, float]) -> str:
    """The name among a scenario's values that ``typed`` spells."""
    if (key := resolve(typed, values)) not in values:
        raise InputError(f"scenario {scenario!r} has no {key!r}; {suggest(key, values)}")
    return key


def changes(examples: Mapping[str, Example]) -> list[str]:
    """Each value that is not the paper's, as ``scenario.name = value``."""
    return [
        f"{example.name}.{key} = {value:.12g}"
        for example in examples.values()
        for key, value in example.values.items()
        if value != example.printed[key]
    ]
