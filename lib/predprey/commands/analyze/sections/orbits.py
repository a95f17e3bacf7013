"""The orbit from the start, and the regimes that it passes through along the range."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from predprey import plots
from predprey.analysis import fixed_point
from predprey.commands.analyze.document import (
    Block,
    Figure,
    Heading,
    Record,
    Table,
    maths,
    numbers,
    plain,
    reference,
)
from predprey.commands.analyze.figures import finish, panel
from predprey.commands.analyze.phrases import at_values, fate_name
from predprey.commands.analyze.populations import feasible, living, location
from predprey.commands.analyze.study import REGIME_VALUES, TRANSIENT, Study
from predprey.commands.analyze.tables import orbit_table
from predprey.errors import InputError
from predprey.model import Model
from predprey.model.numeric import Array
from predprey.simulation import Attractor, attractors_along, orbit, orbit_diagram

_MOST_REGIMES, _MOST_NAMED, _MOST_PORTRAITS = 14, 3, 4
#: Within this share of the spacing from a bifurcation, an orbit converges too slowly to be judged.
_TOO_NEAR = 0.01


def from_the_start(study: Study) -> Iterator[Block]:
    """Its fate, its first steps and its attractor."""
    model, first = study.model, study.model.variables[0]
    yield Heading("Dynamics")
    negative = np.flatnonzero(~feasible(model, orbit(model, TRANSIENT).states))
    text = (
        f"{reference('orbit')} says where the orbit from the start settles. "
        "Lyapunov exponents are in natural logarithms per step."
    )
    for step in negative[:1]:
        text += f" A population is negative at step {step}, "
        text += "so from there on the orbit has no meaning."
    yield text
    yield orbit_table(study)
    ax = plots.plot_series(orbit(model, max(150, 6 * model.period)), first, ax=panel())
    yield finish(model, ax, "time-series", f"The first steps of {maths(first)} from the start.")
    yield _portrait(study, model, study.attractor, 1)


def regimes(study: Study) -> Iterator[Block]:
    """The stretches of the range that have one kind of attractor, and portraits of some."""
    model, (name, lo, hi) = study.model, study.ranges[0]
    values = study.ranges[0].rounded(np.linspace(lo, hi, REGIME_VALUES), 6)
    spacing = (hi - lo) / (REGIME_VALUES - 1)
    critical = np.array([b.value for b in study.losses])
    values = values[(np.abs(values[:, None] - critical) > _TOO_NEAR * spacing).all(axis=1)]
    fates = attractors_along(model, name, values)
    transient = max(TRANSIENT // model.period, 500)
    settled = orbit_diagram(model, name, values, transient, keep=500).states
    names = [_regime(model, *pair) for pair in zip(fates, settled, strict=True)]
    runs = [(values[run[0]], values[run[-1]], _mixture(names, run)) for run in group(names)]
    yield Record("regimes", [{"lo": a, "hi": b, "attractor": plain(text)} for a, b, text in runs])
    yield (
        f"{reference('regimes')} divides the range by the attractor that the orbit reaches at each "
        f"of {len(values)} values of {maths(name)}. A window narrower than their spacing of "
        f"{numbers(spacing, 3)} can be missed."
    )
    rows = [[numbers(a), numbers(b), text] for a, b, text in runs]
    yield Table("regimes", f"Regimes along {maths(name)}", ["from", "to", "attractor"], rows)
    for number, k in enumerate(_worth_drawing(fates, study.attractor), 2):
        yield _portrait(study, model.with_parameters(**{name: values[k]}), fates[k], number)


def _worth_drawing(fates: list[Attractor], drawn: Attractor) -> list[int]:
    """A position in each of the commonest other regimes, with every kind before a second cycle."""
    places: dict[str, list[int]] = {}
    for k, fate in enumerate(fates):
        if fate.kind not in ("escaped", "unsettled") and str(fate) != str(drawn):
            places.setdefault(str(fate), []).append(k)
    middles = [some[len(some) // 2] for some in sorted(places.values(), key=len, reverse=True)]
    kinds = [fates[k].kind for k in middles]
    order = sorted(range(len(middles)), key=lambda i: kinds[i] in kinds[:i])
    return sorted(middles[i] for i in order[:_MOST_PORTRAITS])


def group(names: list[str]) -> list[list[int]]:
    """The positions in each run of one name. If there are too many, short runs are joined."""
    runs = [list(run) for _, run in groupby(range(len(names)), names.__getitem__)]
    groupings = (_joined(runs, shortest) for shortest in range(1, len(names) + 2))
    return next(groups for groups in groupings if len(groups) <= _MOST_REGIMES)


def _joined(runs: list[list[int]], shortest: int) -> list[list[int]]:
    groups = []
    for long, some in groupby(runs, lambda run: len(run) >= shortest):
        part = list(some)
        groups += part if long else [[k for run in part for k in run]]
    return groups


def _mixture(names: list[str], run: list[int]) -> str:
    found = [name for name, _ in Counter(names[k] for k in run).most_common()]
    more = ["others"] * (len(found) > _MOST_NAMED)
    return found[0] if len(found) == 1 else "by turns: " + "; ".join(found[:_MOST_NAMED] + more)


def _regime(model: Model, fate: Attractor, states: Array) -> str:
    if fate.kind != "escaped" and not feasible(model, living(model, fate, states)).all():
        return f"{fate.label}, with a negative population"
    if fate.kind == "fixed point" and not fate.extinct and fate.state is not None:
        return f"{location(model, fate.state) or ''} fixed point".strip()
    return fate_name(fate)


def _portrait(study: Study, model: Model, fate: Attractor, number: int) -> Figure:
    ax = panel(projection="3d" if model.dimension > 2 else None)
    star = None if fate.kind in ("fixed point", "escaped") else _surrounded(model, fate)
    plots.plot_attractor(model, ax=ax, fixed_point=star, transient=TRANSIENT)
    ax.set_title("", loc="right")
    caption = f"Phase portrait{at_values(study.varied(model))}: {fate_name(fate)}."
    caption += " The approach is grey." * (fate.kind in ("fixed point", "periodic"))
    caption += " The star is a fixed point." * (star is not None)
    return finish(model, ax, f"phase-portrait-{number}", caption)


def _surrounded(model: Model, fate: Attractor) -> Array | None:
    """A feasible fixed point that the orbit surrounds or passes near, if there is one."""
    if model.forcing and model.dimension == 1:
        return None  # The portrait shows single steps, in which the point does not stay put.
    try:
        states = orbit(model, 2000 * model.period, start=fate.state).states[:: model.period]
        state = fixed_point(model, np.median(states, axis=0)).state
    except InputError:
        return None
    low, high = states.min(axis=0), states.max(axis=0)
    near = np.all((2 * low - high <= state) & (state <= 2 * high - low))
    return state if near and feasible(model, state) else None
