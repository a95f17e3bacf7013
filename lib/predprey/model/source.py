"""A model as its file has it, with lets, lags, new values and the time as they were typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from predprey.errors import InputError
from predprey.model.forcing import Expressions
from predprey.model.names import NAME
from predprey.model.notation import Names


@dataclass(frozen=True, eq=False)
class Source:
    """The typed ``lets``, ``formulas`` and ``gain``, and what the reader made of them.

    With a gain, the formulas are rates.
    ``built`` is the model's formulas and gain. A model that has others, as a controlled one has,
    is no longer the map that was typed.
    """

    names: Names
    lets: Mapping[str, str]
    formulas: Mapping[str, str]
    gain: str | None
    period: int | None = None
    #: The time at the start.
    first: int = 0
    built: tuple[Expressions, sp.Expr | None] = ((), None)
    #: The variables that hold each typed variable's lags, the latest first.
    lags: Mapping[str, list[str]] = field(default_factory=dict)
    #: The lets that depend only on the model's variables and parameters, written out.
    definitions: Mapping[str, str] = field(default_factory=dict)
    #: For [rates], each one written out, and the gain. They may hold lags and the time.
    rates: tuple[Expressions, sp.Expr] | None = None
    #: Whether an equation uses a new value.
    looks_ahead: bool = False
    #: The letter of the time.
    time: str = ""

    def place(self, name: str) -> str:
        """Where a variable's formula stands in the file."""
        return f"[{'map' if self.gain is None else 'rates'}] {name}"

    @property
    def texts(self) -> dict[str, str]:
        """The formulas and the gain, each under its place."""
        texts = {self.place(name): text for name, text in self.formulas.items()}
        return texts if self.gain is None else texts | {"gain": self.gain}

    def start(self, state: Mapping[str, float], tied: Mapping[str, str]) -> dict[str, float]:
        """The section [start] for a state, without the history that follows the start."""
        start = {name: state[name] for name in self.formulas}
        for name, own in self.lags.items():
            for k, lag in enumerate(own, 1):
                if lag not in tied or state[lag] != state[name]:
                    start[f"{name}[-{k}]"] = state[lag]
        return start | ({self.time: self.first} if self.first else {})

    def check_settable(self, typed: str) -> None:
        """Raise :class:`InputError` if the name is a let, and say what can be set instead."""
        if (name := self.names.find(typed)) not in self.lets:
            return
        used = {name}
        for let in reversed(list(self.lets)):
            if let in used:
                used |= set(map(self.names.find, NAME.findall(self.lets[let])))
        sources = ", ".join(p for p in self.names.parameters if p in used)
        mend = f"change what it is made from ({sources})" if sources else "move it to [parameters]"
        raise InputError(f"{name} is derived under [let], so it cannot be set or varied; {mend}")
