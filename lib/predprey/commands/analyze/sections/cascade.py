"""The period doublings that follow a supercritical flip of a sink."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from predprey.analysis import (
    Bifurcation,
    CycleBranch,
    critical_eigenvectors,
    cycles,
    onset_amplitude,
)
from predprey.commands.analyze.document import (
    Block,
    Heading,
    Record,
    Table,
    equal,
    numbers,
    reference,
)
from predprey.commands.analyze.phrases import kind_name
from predprey.commands.analyze.populations import feasible
from predprey.commands.analyze.records import by_name
from predprey.commands.analyze.study import Study

_MOST_CASCADES = 2
#: The longest cycle that is followed, and the most coordinates in all the steps of one.
_LONGEST, _MOST_UNKNOWNS = 32, 96
# As fractions of the range: the step past the flip, and the error in the value of a doubling.
_PAST, _SAME = 1e-4, 1e-6
_ENDINGS = {
    "halving": "merges into half its period",
    "range": "still stable at the end of the range",
    "lost": "could not be followed further",
    "unstable": "is born unstable",
}


def write(study: Study) -> Iterator[Block]:
    """A table for each cascade."""
    records: list[dict[str, Any]] = []
    yield Record("cascade", records)
    yield Heading("Period doubling", 2)
    flips = [b for b in study.losses if (b.kind, b.criticality) == ("flip", "supercritical")]
    if not flips:
        yield "No sink has a supercritical flip in the range, so there is no cascade to follow."
    for number, flip in enumerate(flips[:_MOST_CASCADES], 1):
        links = list(_links(study, flip, _follow(study, flip)))
        records += links
        stem, place = f"cascade-{number}", equal(flip.parameter, flip.value)
        text = f"{reference(stem)} follows the cycles that descend from the flip at {place}."
        if study.model.forcing:
            text += " Their periods count whole periods of the forcing."
        if ratios := any(link["ratio"] for link in links):
            text += (
                " The ratio is the width of the previous cycle's interval over that of this one's."
                " In a full cascade it tends to Feigenbaum's constant, about 4.669."
            )
        yield text
        rows = [
            [
                numbers(link["period"]),
                numbers(link["born"], 9),
                numbers(link["until"], 9),
                _ENDINGS.get(link["ending"], kind_name(link["ending"]))
                + ", with a negative population" * (not link["feasible"]),
                *[numbers(link["ratio"], 4)] * ratios,
            ]
            for link in links
        ]
        header = ["period", "born at", "stable until", "ending", *["ratio"] * ratios]
        yield Table(stem, f"The doublings from {place}", header, rows)
    if len(flips) > _MOST_CASCADES:
        yield f"Only the first {_MOST_CASCADES} of the {len(flips)} flips were followed."


def _follow(study: Study, flip: Bifurcation) -> Sequence[CycleBranch]:
    """The branches of cycles, from the 2-cycle that the normal form predicts just past the flip."""
    name, lo, hi = study.ranges[0]
    past = max(
        np.clip(flip.value + np.array([-_PAST, _PAST]) * (hi - lo), lo, hi),
        key=lambda value: onset_amplitude(flip, value).max(),
    )
    radius = np.linalg.norm(onset_amplitude(flip, past))
    if not radius:
        return []
    guess = flip.state + radius * critical_eigenvectors(flip.model, flip.state, "flip").q
    longest = np.clip(_MOST_UNKNOWNS / len(guess) / flip.model.period, 4, _LONGEST)
    model = flip.model.with_parameters(**{name: past})
    return cycles(model, name, lo, hi, period=2, guess=guess, doublings=int(np.log2(longest)) - 1)


def _links(
    study: Study, flip: Bifurcation, branches: Sequence[CycleBranch]
) -> Iterator[dict[str, Any]]:
    """Each cycle in turn, from its birth to the first bifurcation on its branch."""
    _, lo, hi = study.ranges[0]
    period, born, width = 2, flip.value, None
    while starts := [
        (branch, step)
        for branch in branches
        for step, k in ((1, 0), (-1, -1))
        if branch.period == period and abs(branch.values[k] - born) < _SAME * (hi - lo)
    ]:
        branch, step = starts[0]
        values, states, stable = (a[::step] for a in (branch.values, branch.states, branch.stable))
        event = next((b for b in branch.bifurcations[::step] if b.value != values[0]), None)
        last = int(np.argmax(values == event.value)) if event else len(values) - 1
        at_bound = min(values[-1] - lo, hi - values[-1]) < _SAME * (hi - lo)
        ending = event.kind if event else "range" if at_bound else "lost"
        if not stable[: last + 1].any():
            ending, last = "unstable", 0
        interval, middle = abs(values[last] - born), (last or len(values)) // 2
        yield {
            "flip": flip.value,
            "period": period,
            "born": born,
            "until": values[last] if last else None,
            "ending": ending,
            "ratio": width / interval if width and ending == "flip" else None,
            "feasible": feasible(study.model, states[: last + 1]).all(),
            "sample": {"value": values[middle], "state": by_name(study.model, states[middle, 0])},
        }
        if ending != "flip":
            return
        period, born, width = 2 * period, values[last], interval
