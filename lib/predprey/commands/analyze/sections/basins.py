"""Basins of attraction, at a value where a coarse search finds several attractors."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import sympy as sp

from predprey import plots
from predprey.analysis.tolerances import EQUAL
from predprey.commands.analyze.document import (
    Block,
    Heading,
    Record,
    Table,
    maths,
    numbers,
    reference,
)
from predprey.commands.analyze.figures import finish, panel
from predprey.commands.analyze.phrases import at_values, fate_name, interval
from predprey.commands.analyze.populations import feasible, living, sizes
from predprey.commands.analyze.records import by_name
from predprey.commands.analyze.study import Study, thinned
from predprey.english import listed, spelled
from predprey.model import Model
from predprey.model.names import real_symbols
from predprey.model.numeric import Array
from predprey.simulation import Basins, basins

CELLS = (160, 120)
_SURVEYS = ((3, 3), (6, 6), (16, 16))
_EVEN_VALUES, _MOST_BESIDE, _MOST_ROWS = 7, 3, 8
_MOST_ATTRACTORS, _MOST_UNDECIDED, _MOST_ON_A_LINE = 6, 0.25, 2000
#: How far from a subcritical bifurcation a rival attractor is sought, as a share of the range.
_BESIDE = 0.01


def write(study: Study) -> Iterator[Block]:
    """The picture and its table, or where no second attractor was found."""
    model, sides = study.model, window(study)
    yield Heading("Coexisting attractors", 2)
    if any(len(point.multipliers) < model.dimension for point in study.points):
        yield Record("basins", [])
        yield "Each value of the conserved total has its own attractors, so no basins are drawn."
        return
    others = _candidates(study)
    surveys = [_survey(model, sides)]
    if not _second_share(model, surveys[0]):
        surveys += [_survey(other, sides) for other in others]
    shares = [_second_share(model, survey) for survey in surveys]
    starts = listed(interval(name, *ends) for name, ends in sides.items())
    if max(shares):
        best = [model, *others][np.argmax(shares)]
        found = _basins(best, sides, thinned(model, CELLS))
        if _second_share(model, found):
            yield from _coexistence(model, study.varied(best), found, starts)
            return
    more = f" and at {spelled(len(others), 'other value')} in the range" if others else ""
    crowded = spelled(surveys.count(None))
    unclear = f" At {crowded} of these the orbits were too slow or too various to be sorted."
    yield Record("basins", [])
    yield (
        f"We tried up to {np.prod(_SURVEYS[-1])} starts, with {starts}, at the example's "
        f"values{more}.{unclear * (None in surveys)} Nowhere did these starts reach two "
        f"{'non-negative ' * model.nonnegative}attractors, so no basins are drawn."
    )


def _coexistence(
    model: Model, values: dict[str, float], found: Basins, starts: str
) -> Iterator[Block]:
    """The table and the picture of the basins that were ``found`` at these ``values``."""
    place = at_values(values)
    order = np.argsort(-found.shares, kind="stable")[:_MOST_ROWS]
    records, rows = [], []
    for k in order:
        fate, share, good = found.attractors[k], found.shares[k], _is_feasible(model, found, k)
        last = found.states[k, -1, : model.dimension]
        state = None if fate.kind == "escaped" else living(model, fate, last)
        records.append({"at": values, "kind": fate.kind, "period": fate.period, "share": share})
        records[-1] |= {"state": None if state is None else by_name(model, state), "feasible": good}
        negative = "" if good or state is None else ", with a negative population"
        rows.append([fate_name(fate) + negative, numbers(state, 4), f"{100 * share:.3g}%"])
    yield Record("basins", records)
    yield (
        f"Several attractors coexist{place}. {reference('basins')} gives the share that each "
        f"draws of {found.index.size:,} starts, with {starts}."
        + " The other coordinates are those of the start." * (model.dimension > 2)
        + " Every state is taken at the first step of the forcing." * (model.period > 1)
    )
    rest = 1 - found.shares[order].sum()
    note = f"The other {100 * rest:.3g}% are undecided or go elsewhere." if rest > EQUAL else ""
    header = ["attractor", "a state on it", "share"]
    yield Table("basins", f"Coexisting attractors{place}", header, rows, note)
    ax = plots.plot_basins(found, ax=panel(6.6, 3.8 if model.dimension > 1 else 1.8))
    if model.dimension == 1:
        ax.set(yticks=[], ylabel="")
    names = listed(map(maths, model.variables[:2]))
    caption = f"The attractor that is reached from each start of {names}{place}."
    yield finish(model, ax, "basins", caption)


def _candidates(study: Study) -> list[Model]:
    """The model across the range, beside subcritical bifurcations, and where two sinks coexist."""
    if not study.ranges:
        return []
    name, lo, hi = study.ranges[0]
    by_low = sorted(study.sinks, key=lambda sink: sink.low.value)
    values = list(np.linspace(lo, hi, _EVEN_VALUES + 2)[1:-1])
    for b in [b for b in study.losses if b.criticality == "subcritical"][:_MOST_BESIDE]:
        values += [b.value + side * _BESIDE * (hi - lo) for side in (-1, 1)]
    shared = [(b.low.value, min(a.high.value, b.high.value)) for a, b in combinations(by_low, 2)]
    values += [(first + last) / 2 for first, last in shared if first < last][:_MOST_BESIDE]
    rounded = study.ranges[0].rounded(values, 4)
    return [study.model.with_parameters(**{name: v}) for v in rounded if lo <= v <= hi]


def window(study: Study) -> dict[str, tuple[float, float]]:
    """For the first two variables, an interval round the start and the known fixed points."""
    model = study.model
    points = [point.state for point in study.feasible_points] + [b.state for b in study.losses]
    states = np.array([model.start, *points])
    low, high = states.min(axis=0), states.max(axis=0)
    margin = np.maximum(high - low, sizes(model)) / 2
    ends = np.column_stack([(low - margin) * (not model.nonnegative), high + margin])
    sides = {}
    for name, (lo, hi) in zip(model.variables[:2], ends.tolist(), strict=False):
        short = float(f"{lo:.2g}") + 0.0, float(f"{hi:.2g}")
        sides[name] = short if short[0] < short[1] else (lo, hi)
    return sides


def _survey(model: Model, sides: dict[str, tuple[float, float]]) -> Basins | None:
    """Coarse basins, or None as soon as a grid suggests a continuum, which is slow to sort."""
    for cells in _SURVEYS:
        found = _basins(model, sides, cells)
        if len(found.attractors) > _MOST_ATTRACTORS or (found.index < 0).mean() > _MOST_UNDECIDED:
            return None
    return found


def _basins(model: Model, sides: dict[str, tuple[float, float]], cells: tuple[int, int]) -> Basins:
    def centres(name: str, count: int) -> tuple[str, Array]:
        return name, np.linspace(*sides[name], 2 * count + 1)[1::2]

    if model.dimension > 1:
        x, y = map(centres, sides, cells)
        return basins(model, x, y, progress=False)
    planar = _with_constant(model)
    x = centres(model.variables[0], min(cells[0] * cells[1], _MOST_ON_A_LINE))
    return basins(planar, x, (planar.variables[1], planar.start[1:]), progress=False)


def _with_constant(model: Model) -> Model:
    """The model with a further variable that stays at 1, since basins are drawn over a plane."""
    name = "_".join(model.symbols) + "_"
    formulas = (*model.equations, sp.S.One)
    if forcing := model.forcing:
        step, state = (*forcing.step, sp.S.One), (*forcing.state, *real_symbols(name).values())
        formulas = replace(forcing, step=step, state=state).period_map()
    variables, start = (*model.variables, name), np.append(model.start, 1)
    return replace(model, variables=variables, formulas=formulas, gain=None, start=start)


def _is_feasible(model: Model, found: Basins, k: int) -> bool:
    states = living(model, found.attractors[k], found.states[k][:, : model.dimension])
    return bool(feasible(model, states).all())


def _second_share(model: Model, found: Basins | None) -> float:
    """The share of the second largest basin of a feasible attractor, or 0."""
    if found is None:
        return 0.0
    shares = [
        found.shares[k]
        for k, fate in enumerate(found.attractors)
        if fate.kind not in ("escaped", "unsettled") and _is_feasible(model, found, k)
    ]
    return float(sorted([0, 0, *shares])[-2])
