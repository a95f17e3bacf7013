"""Sort orbits by the attractor that their last state lies on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from predprey.model.numeric import Array
from predprey.simulation._long_run.classification import ESCAPED, UNSETTLED
from predprey.simulation._planes.grid import Cells, Plane, coordinates
from predprey.simulation.attractors import Attractor, attractor, from_codes
from predprey.simulation.state_space import full_turns, roles, unwrapped
from predprey.simulation.tolerances import ON_ATTRACTOR, REACHED, VANISHED
from predprey.simulation.trajectories import nudged_orbit

#: The most orbits followed further, and so the most attractors told apart.
_MOST_FOLLOWED = 200
#: States of each attractor that are kept.
_SAMPLE = 2000
#: The steps for which an orbit is followed: enough to pass near most points of its attractor.
_FURTHER = 20_000
#: The grid to which states are thinned has this many cells to the distance that counts as near.
_FINER = 16
#: Two samples are of one attractor if most of one is near the other, since each misses rare parts.
_MOST = 0.5
#: The gap in a sparse sample is taken at this quantile, which leaves out its few lone points.
_USUAL = 0.9
#: Distances are cut off here, so that the tree can square them.
_FAR = 1e100

#: Attractors, each with a sample of its states.
_Found = list[tuple[Attractor, Array]]


def sort_orbits(
    plane: Plane, cells: Cells
) -> tuple[NDArray[np.int16], tuple[Attractor, ...], Array]:
    """Each cell's position among the attractors, or -1 if undecided; those; and their samples.

    One unsorted orbit is followed much further. Every orbit of its class that ended near
    those states shares its attractor, which is then compared with the attractors found so
    far. This repeats until no orbit is left.
    """
    n = plane.model.dimension
    kind, period = cells["kind"].ravel(), cells["period"].ravel()
    extinct, ends = cells["extinct"].reshape(-1, n), cells["state"].reshape(-1, n)
    turns = full_turns(plane.model)
    index = np.full(len(kind), -1, dtype=np.int16)
    found: _Found = []
    waiting = np.flatnonzero((kind != ESCAPED) & (kind != UNSETTLED))
    np.random.default_rng(0).shuffle(waiting)  # large basins tend to come first
    extent = _extent(plane, ends[waiting])
    length = max(_FURTHER // plane.model.period, _SAMPLE)  # in periods of the forcing
    for _ in range(_MOST_FOLLOWED):
        if not waiting.size:
            break
        k = waiting[0]
        model = plane.model.with_start(ends[k])
        seen = from_codes(model, kind[k], period[k], np.nan, extinct[k])
        further = nudged_orbit(model, length, every=model.period).states
        further = further[np.isfinite(further).all(axis=1)]
        size = np.abs(further).max(axis=0)
        ignored = extinct[k] | (size <= VANISHED * extent) | roles(model).counter
        scale = np.where(ignored, np.inf, np.clip(extent, REACHED * size, size))
        scale = np.where(turns > 0, turns, scale)

        alike = (kind[waiting] == kind[k]) & (period[waiting] == period[k])
        alike &= (extinct[waiting] == extinct[k]).all(axis=1)
        alike[alike] = _near(ends[waiting[alike]], further, scale, turns)
        members, waiting = waiting[alike], waiting[~alike]

        later = _much_later(plane, k)
        if later.label == seen.label:  # otherwise these orbits had not settled
            later = from_codes(model, kind[k], period[k], later.exponent, extinct[k])
            sample = nudged_orbit(model, _SAMPLE - 1, 2 * length, model.period).states
            index[members] = _place(later, sample, found, scale, turns)
    if (kind == ESCAPED).any():
        index[kind == ESCAPED] = len(found)
        found.append((Attractor("escaped", None, np.nan, ()), np.full((_SAMPLE, n), np.nan)))
    samples = np.array([sample for _, sample in found]).reshape(-1, _SAMPLE, n)
    return index.reshape(plane.shape), tuple(one for one, _ in found), samples


def _much_later(plane: Plane, cell: int) -> Attractor:
    """A cell's attractor by a longer run. Its own start gives each variable its scale."""
    model = plane.model.with_start(**coordinates(plane, cell))
    wait = plane.transient + plane.steps + 2 * _FURTHER
    return attractor(model, wait, max(plane.steps, _FURTHER), max_period=plane.max_period)


def _extent(plane: Plane, ends: Array) -> Array:
    """How widely each variable ranges, at the starts or at the ends of the orbits."""
    starts = {plane.x_name: np.ptp(plane.x), plane.y_name: np.ptp(plane.y)}
    widths = [starts.get(name, 0.0) for name in plane.model.variables]
    return np.maximum(widths, np.ptp(ends, axis=0) if len(ends) else 0)


def _place(new: Attractor, sample: Array, found: _Found, scale: Array, turns: Array) -> int:
    """The position of an attractor in the list, to which it is added if it is not there."""
    for position, (old, states) in enumerate(found):
        if str(old) == str(new) and _near(sample, states, scale, turns).mean() > _MOST:
            return position
    found.append((new, sample))
    return len(found) - 1


def _near(points: Array, states: Array, scale: Array, turns: Array) -> NDArray[Any]:
    """Whether each point is near the set that ``states`` samples, allowing for the gaps in it."""
    from scipy.spatial import KDTree

    if turns.any():
        points, states = (unwrapped(each, states[-1], turns) for each in (points, states))
    # Thinned to a fine grid, as a tree is slow on the repeated points of a cycle.
    mesh = ON_ATTRACTOR / _FINER
    grid = np.unique(np.round(states / scale / mesh), axis=0) * mesh
    tree, radius = KDTree(grid), ON_ATTRACTOR
    if len(grid) > len(states) / 2:  # the sample is sparse, so allow twice its usual gap
        radius = max(radius, 2 * np.quantile(tree.query(grid, k=2)[0][:, 1], _USUAL))
    with np.errstate(over="ignore"):
        scaled = np.clip(points / scale, -_FAR, _FAR)
    return np.isfinite(tree.query(scaled, distance_upper_bound=radius)[0])
