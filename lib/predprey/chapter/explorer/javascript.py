"""A model's step function and Jacobian as JavaScript."""

from collections.abc import Iterable

import sympy as sp

from predprey.model import Model
from predprey.model.cancellation import without_cancellation
from predprey.model.code import JAVASCRIPT, WIDE, Language, statements
from predprey.model.numeric import differentiate
from predprey.model.tape import Tape
from predprey.simulation.state_space import Roles


def map_source(model: Model, kinds: Roles) -> str:
    """Source of ``makeMap(p)``, which returns ``{step, jacobian, wide}`` for the parameters p.

    ``wide`` has the same two functions in numbers that cannot underflow. ``clocks``, ``counters``
    and ``turns`` say which variables keep time and which wrap round.

    Names become ``s[i]`` and ``p[i]``, so no text from a model file reaches the code. Terms
    free of the state, such as the gain, are computed once for each map.
    """
    state, n = model.state_symbols, model.dimension
    tape = Tape(list(model.symbols.values()))

    def exactly(node: sp.Expr) -> sp.Expr:
        return without_cancellation(node, state) if node.is_Add else node

    def record(formulas: Iterable[sp.Expr]) -> list[int]:
        return [tape.record(sp.bottom_up(formula, exactly)) for formula in formulas]

    step, turns = record(model.equations), record(kinds.turns)
    slopes = record(differentiate(model.equations, state))
    variables, parameters = tape.inputs[:n], tape.inputs[n:]
    fixed = [*parameters, *_free_of(variables, tape, step + slopes)]

    def functions(language: Language) -> str:
        names = {k: f"s[{i}]" for i, k in enumerate(variables)}
        names |= {k: language.number.format(f"c[{i}]") for i, k in enumerate(fixed)}
        lines, images = statements(tape, step, names, language)
        more, entries = statements(tape, slopes, names, language)
        rows = (_array(entries[i : i + n]) for i in range(0, n * n, n))
        return f"step(s) {_body(lines, images)}, jacobian(s) {_body(more, rows)}"

    def once(results: list[int]) -> str:
        names = {k: f"p[{i}]" for i, k in enumerate(parameters)}
        return f"(() => {_body(*statements(tape, results, names, JAVASCRIPT))})()"

    members = [
        functions(JAVASCRIPT),
        f"wide: {{ {functions(WIDE)} }}",
        f"clocks: {kinds.clock.astype(int).tolist()}",
        f"counters: {kinds.counter.astype(int).tolist()}",
        f"turns: {once(turns)}",
    ]
    return "\n".join(
        [
            "function makeMap(p) {",
            f"  const c = {once(fixed)};",
            f"  return {{ {', '.join(members)} }};",
            "}",
        ]
    )


def _free_of(variables: list[int], tape: Tape, results: list[int]) -> list[int]:
    """The operations that lead to the results and do not depend on the variables."""
    moving, steps = set(variables), tape.needed(results)
    for step, _, parts in steps:
        if moving.intersection(parts):
            moving.add(step)
    return [step for step, _, parts in steps if parts and step not in moving]


def _array(entries: Iterable[str]) -> str:
    return f"[{', '.join(entries)}]"


def _body(lines: list[str], entries: Iterable[str]) -> str:
    return f"{{ {' '.join(lines)} return {_array(entries)}; }}"
