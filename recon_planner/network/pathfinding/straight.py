"""Legs that never turn."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission
from recon_planner.network.cruise import Costs, Cruise
from recon_planner.network.legs import Legs, PathVertex
from recon_planner.network.parts import Ints, Parts
from recon_planner.physics.distance import Floats, distance

_CELLS_PER_CHUNK = 30_000  # So that the temporaries stay in the processor's cache.


class StraightPaths(NamedTuple):
    """Each leg is one part."""

    positions: Floats
    costs: Costs

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        x, y, z = self.positions[target].tolist()
        tables = self.costs.length, self.costs.fuel, self.costs.unit_seconds
        figures = (float(t[choice, origin, target]) for t in tables)
        return [PathVertex((x, y, z), target, *figures)]

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        a, b, length = self.positions[origins], self.positions[targets], self.costs.length
        return Parts(np.arange(len(origins)), a, b, length[choices, origins, targets], targets)


def straight_legs(mission: Mission, cruise: Cruise) -> Legs:
    """For a mission with no obstacles and no detours."""
    positions = np.array([place.position for place in mission.places])
    count, by_axis = len(positions), np.asfortranarray(positions)
    chunk = 1 + _CELLS_PER_CHUNK // count
    for first in range(0, count, chunk):
        rows = slice(first, first + chunk)
        length = distance(mission.distance_rule, positions[rows, None], by_axis)
        parts = cruise.costs(positions[rows, None], positions, length)
        if first == 0:
            costs = parts.map(lambda _: np.empty((1, count, count)))
        costs.map(itemgetter((0, rows))).map(np.copyto, parts)
    for table in costs:
        np.fill_diagonal(table[0], 0.0)
        if table is not costs.fuel:
            table[np.isinf(costs.fuel)] = np.inf
    return Legs.of(
        costs,
        paths=StraightPaths(positions, costs),
        depots=len(mission.depots),
        metric=cruise.metric and mission.distance_rule in ("euclidean", "ceiling", "att"),
        symmetric=cruise.symmetric,
    )
