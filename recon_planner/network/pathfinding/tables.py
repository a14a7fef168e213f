"""From candidate paths to the tables of `Legs`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission
from recon_planner.network.cruise import Costs, Cruise
from recon_planner.network.legs import Legs, PathVertex, is_metric, path_vertices
from recon_planner.network.parts import Parts
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.path_batch import Ints, PathBatch, distinct, lengths, ranges
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.physics.distance import Floats


class _BatchPaths(NamedTuple):
    """A path runs from the lower place to the higher, and is reversed for the opposite leg."""

    positions: Floats
    path: NDArray[np.int32]
    first: Ints
    points: Floats
    cruise: Cruise

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        path = self.path[choice, origin, target]
        points = self.positions[[origin, target]]
        if path >= 0:
            points = self.points[self.first[path] : self.first[path + 1]]
            points = points if origin < target else points[::-1]
        length = lengths(points[:-1], points[1:])
        if path < 0 and origin != target:
            length[:] = np.inf
        wind = self.cruise.wind  # Naming its speed spares the reserves, which no vertex has.
        parts = self.cruise.costs(points[:-1], points[1:], length, wind.speed if wind else None)
        return path_vertices(points[1:], [*[None] * (len(points) - 2), target], parts)

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        path = self.path[choices, origins, targets]
        stays = path < 0  # A place's leg to itself, after a strip that ends where it is.
        counts = np.where(stays, 1, self.first[path + 1] - self.first[path] - 1)
        leg, step = np.repeat(np.arange(len(path)), counts), ranges(0 * counts, counts)
        forwards = (origins < targets)[leg]
        at = self.first[path][leg] + np.where(forwards, step, counts[leg] - step)
        start, end, moves = self.positions[origins[leg]], self.positions[targets[leg]], ~stays[leg]
        start[moves], end[moves] = (
            self.points[at[moves]],
            self.points[(at + 2 * forwards - 1)[moves]],
        )
        place = np.where(step + 1 == counts[leg], targets[leg], -1)
        return Parts(leg, start, end, lengths(start, end), place)


def tabulate(
    mission: Mission, cruise: Cruise, cheapest: Sequence[PathBatch], detours: Sequence[PathBatch]
) -> Legs:
    """Each group has at most one path for a pair. Pairs are numbered as by `np.triu_indices`."""
    positions = np.array([place.position for place in mission.places])
    count, threats = len(positions), Threats(mission)
    groups = [*cheapest, *detours]
    pool = PathBatch.join(groups)
    group = np.repeat(np.arange(-len(cheapest), len(detours)), [len(g.pair) for g in groups])
    # Every figure has one more entry, which index -1, for no path, finds.
    out = _costs(pool, cruise, backwards=False)
    back = out if cruise.symmetric else _costs(pool, cruise, backwards=True)
    exposure = np.append(pool.total(threats.by_rule), 0.0) if threats else np.zeros(len(out.fuel))
    lower, higher = np.triu_indices(count, 1)
    picks = [
        _pick(pool.pair, group, len(lower), fuel, exposure, mission.detours.legs)
        for fuel in ((out.fuel,) if cruise.symmetric else (out.fuel, back.fuel))
    ]
    path = np.full((max(map(len, picks)), count, count), -1, np.int32)
    path[: len(picks[0]), lower, higher] = picks[0]
    path[: len(picks[-1]), higher, lower] = picks[-1]

    def table(forward: Floats, backward: Floats) -> Floats:
        values = forward[path]
        if backward is not forward:
            values[:, higher, lower] = backward[path[:, higher, lower]]
        np.fill_diagonal(values[0], 0.0)
        return values

    costs = out.map(table, back)
    used = distinct(path[path >= 0].astype(np.int64))
    renumbered = np.full(len(exposure), -1, np.int32)
    renumbered[used] = np.arange(len(used))
    kept = pool if len(used) == len(pool.pair) else pool.take(used)
    return Legs.of(
        costs,
        table(exposure, exposure) if threats else None,
        paths=_BatchPaths(positions, renumbered[path], kept.first, kept.points, cruise),
        depots=len(mission.depots),
        # Paths round arcs and over maps are only nearly shortest, so this has to be tested.
        metric=not threats and all(costs.map(is_metric)),
        symmetric=cruise.symmetric,
    )


def _costs(pool: PathBatch, cruise: Cruise, backwards: bool) -> Costs:
    """By path, and then infinity."""
    first, *others = (
        cruise.costs(b if backwards else a, a if backwards else b, lengths(a, b)).map(by_path)
        for a, b, by_path in pool.chunks()
    )
    return first.map(lambda *chunks: np.concatenate([*chunks, [np.inf]]), *others)


def _pick(pair: Ints, group: Ints, pairs: int, fuel: Floats, exposure: Floats, most: int) -> Ints:
    """By choice and pair: a path, or -1. The groups of the cheapest paths are negative."""
    best = np.full(pairs, -1)
    for each in range(group.min(initial=0), 0):
        path = np.flatnonzero(group == each)
        better = (fuel[path] < fuel[best[pair[path]]]) & np.isfinite(exposure[path])
        best[pair[path[better]]] = path[better]
    # A budget may improve on the cheapest leg, but never swaps it for one with more exposure.
    path = np.flatnonzero(group >= 0)
    baseline = best[pair[path]]
    path = path[(baseline < 0) | (exposure[path] < exposure[baseline])]
    if not len(path):
        return best[None]
    bent = distinct(pair[path])
    candidates = np.full((len(bent), group.max() + 2), -1)
    candidates[:, 0] = best[bent]
    candidates[np.searchsorted(bent, pair[path]), group[path] + 1] = path
    column = select_legs(fuel[candidates], exposure[candidates], most)
    picks = np.full((column.shape[1], pairs), -1)
    picks[0] = best
    picks[:, bent] = np.where(column < 0, -1, np.take_along_axis(candidates, column, axis=1)).T
    return picks
