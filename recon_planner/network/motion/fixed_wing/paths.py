"""The vertices of a fixed wing's legs."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.legs import PathVertex
from recon_planner.network.motion.fixed_wing.pose_graph import PoseGraph
from recon_planner.network.motion.fixed_wing.sections import Aircraft, lap
from recon_planner.network.motion.fixed_wing.terminals import Terminal
from recon_planner.physics.distance import Floats

if TYPE_CHECKING:
    from recon_planner.network.motion.fixed_wing.relief import Relief


class FixedWingPaths(NamedTuple):
    """A leg is an exit, a level path that is sloped to join their heights, and an entry."""

    aircraft: Aircraft
    graph: PoseGraph
    exits: list[Terminal]
    entries: list[Terminal]
    tree: NDArray[np.int8]
    """By choice, origin and target."""
    from_depots: NDArray[np.int32]
    """By tree, depot and entry: the exit."""
    to_depots: NDArray[np.int32]
    """By tree, origin and depot: the entry."""
    orbits: Floats
    """By pose: the signed radius of a clear lap, or NaN."""
    passed: dict[int, int]
    """By pose: the place that is there, if a chain of links passes it."""
    relief: "Relief | None"
    """With it, the path follows the ground instead."""

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        tree, depots = max(int(self.tree[choice, origin, target]), 0), self.from_depots.shape[1]
        places = self.tree.shape[1]
        entry = self.to_depots[tree, origin, target] if target < depots else target - places
        out = self.from_depots[tree, origin, entry] if origin < depots else origin - places
        start, end = self.exits[out], self.entries[entry]
        if origin == target:
            (x, y, z), heading = start.first or start.position, self.graph.poses[start.pose, 2]
            return [PathVertex((x, y, z), target, 0.0, 0.0, 0.0, float(heading))]
        vertices = [*start.vertices, *self._between(tree, start, end)]
        vertices += [vertex for vertex in end.vertices if vertex.fuel]
        return [*vertices[:-1], vertices[-1]._replace(place=target)]

    def _between(self, tree: int, start: Terminal, end: Terminal) -> list[PathVertex]:
        chain = self.graph.chain(tree, start.pose, end.pose)
        if self.relief:
            vertices: list[PathVertex] = []
            for pose, flown in zip(
                chain[1:], self.relief.hops(chain, self.graph.words), strict=True
            ):
                place = None if pose == end.pose else self.passed.get(pose)
                vertices += [*flown[:-1], flown[-1]._replace(place=place)]
            return vertices
        hops = self.graph.points(chain)
        level = self.aircraft.vertices((*start.position[:2], 0.0), np.vstack(hops), 0.0)
        lacking = float(self.aircraft.fuel_to_climb(end.position[2] - start.position[2]))
        lacking -= sum(vertex.fuel for vertex in level)
        at_the_start = bool(np.isfinite(self.orbits[start.pose]))
        laps = self._laps(start if at_the_start else end, lacking)
        points = np.vstack([*laps, *hops] if at_the_start else [*hops, *laps])
        vertices = self.aircraft.vertices(start.position, points, end.position[2])
        last = sum(map(len, laps)) * at_the_start - 1
        for hop, pose in zip(hops, chain[1:-1], strict=False):
            last += len(hop)
            vertices[last] = vertices[last]._replace(place=self.passed.get(pose))
        return vertices

    def _laps(self, terminal: Terminal, lacking: float) -> list[Floats]:
        """Those that give a climb the time that its path lacks."""
        if lacking <= 1e-9 or np.isnan(self.orbits[terminal.pose]):
            return []
        points = lap(self.graph.poses[terminal.pose], float(self.orbits[terminal.pose]))
        level = self.aircraft.vertices((*terminal.position[:2], 0.0), points, 0.0)
        return [points] * math.ceil(lacking / sum(vertex.fuel for vertex in level) - 1e-9)
