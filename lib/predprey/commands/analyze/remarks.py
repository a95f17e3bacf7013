"""What the terminal and the report say about the states, the time and the search."""

import re
from itertools import compress

from predprey.commands.analyze.document import maths
from predprey.commands.analyze.phrases import interval
from predprey.commands.analyze.study import Study
from predprey.english import listed, plural, spelled
from predprey.model import Model
from predprey.simulation.state_space import roles


def states_remark(model: Model) -> str:
    """Whether the states are populations, who decided it, and how to decide otherwise."""
    meaning = "populations, which cannot be negative" if model.nonnegative else "real, of any sign"
    if model.states is not None:
        return f"The states are {meaning}, as the model file declares."
    other = "real" if model.nonnegative else "nonnegative"
    return (
        f"The states are taken to be {meaning}. This is inferred; "
        f'states = "{other}" in the model file overrules it.'
    )


def time_remark(model: Model) -> str:
    """What the results mean for a model with lags or forcing, or "" for any other."""
    text = []
    if lags := [own for own in (model.source.lags.values() if model.source else ()) if own]:
        names = listed([maths(name) for own in lags for name in own])
        text.append(f"The state includes the earlier values that the equations use: {names}.")
    if model.forcing:
        text.append(
            f"The forcing repeats after {spelled(model.period, 'step')}. Fixed points, "
            "multipliers, bifurcations, their cycles and the controls are those of the map over "
            "one such period, from its first step, so a fixed point is an orbit that repeats with "
            "the forcing. The period of an attractor and the Lyapunov exponents count single steps."
        )
    elif clocks := [*compress(model.variables, roles(model).clock)]:
        text.append(
            f"The variable {maths(clocks[0])} only keeps time. If the "
            "forcing repeats, remove that equation and give the model file a period: the fixed "
            "points and bifurcations of the map over one period are then found."
        )
    return " ".join(text)


def search_remark(study: Study) -> str:
    """What was searched, if the lists may lack something, and the library's remarks, each once."""
    searches = [found for found in (study.points, study.bifurcations) if found is not None]
    notes = [part for found in searches for part in sentences(found.note)]
    if all(found.complete for found in searches):
        return " ".join(dict.fromkeys(notes))
    doubtful = [] if study.points.complete else ["fixed points"]
    doubtful += ["bifurcations"] if study.ranges else []
    searched = (
        "The search solves the equations exactly where it can. Elsewhere it uses Newton's method "
        "from several hundred starts, of both signs and over twelve orders of magnitude, and on "
        "each face where a variable is zero."
    )
    for name, lo, hi in study.ranges[:1]:
        searched += f" Each point found was followed for {interval(name, lo, hi)}."
    opening = f"The {plural(len(doubtful), 'list')} of {listed(doubtful)} may be incomplete."
    return " ".join(dict.fromkeys([opening, *notes, searched]))


def sentences(note: str) -> list[str]:
    """The sentences of one of the library's notes."""
    return [part for part in re.split(r"(?<=\.) (?=[A-Z])", note) if part]
