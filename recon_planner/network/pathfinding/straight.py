"""Legs that never turn."""

from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission
from recon_planner.network.legs import Legs, PathVertex
from recon_planner.network.motion import Motion, reserves
from recon_planner.physics.distance import Floats, distance

_CELLS_AT_ONCE = 30_000  # So that the temporaries stay in the processor's cache.


class StraightPaths(NamedTuple):
    """Each leg is one part."""

    positions: Floats
    length: Floats
    fuel: Floats

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        x, y, z = self.positions[target].tolist()
        leg = choice, origin, target
        length, fuel = float(self.length[leg]), float(self.fuel[leg])
        return [PathVertex((x, y, z), target, length, fuel, fuel)]


def straight_legs(mission: Mission, motion: Motion) -> Legs:
    """For a mission with nothing in the way."""
    positions = np.array([place.position for place in mission.places])
    count, wind = len(positions), motion.wind
    length = np.empty((1, count, count))
    fuels = [np.empty_like(length) for _ in motion.wind_speeds] if wind else [length]
    by_axis, block = np.asfortranarray(positions), 1 + _CELLS_AT_ONCE // count
    for first in range(0, count, block):
        rows = slice(first, first + block)
        length[0, rows] = distance(mission.distance_rule, positions[rows, None], by_axis)
        if wind:
            headings = positions - positions[rows, None]
            for fuel, speed in zip(fuels, motion.wind_speeds, strict=True):
                fuel[0, rows] = motion.fuel(headings, length[0, rows], speed)
    np.fill_diagonal(length[0], 0.0)
    if wind:
        for table in (length, *fuels[1:]):
            table[np.isinf(fuels[0])] = np.inf
    rounds_up = mission.distance_rule in ("euclidean", "ceiling", "att")
    return Legs(
        fuel=fuels[0],
        unit_seconds=fuels[0],
        length=length,
        exposure=np.broadcast_to(0.0, length.shape),
        reserves=reserves(fuels),
        paths=StraightPaths(positions, length, fuels[0]),
        depots=len(mission.depots),
        metric=rounds_up and (wind is None or wind.rule == "triangle"),
        symmetric=wind is None,
    )
