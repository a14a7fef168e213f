"""Legs that may turn anywhere: round zones, over a map and away from threats."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.network.cruise import Cruise
from recon_planner.network.legs import Legs
from recon_planner.network.pathfinding.corners import with_fewer_corners
from recon_planner.network.pathfinding.detours import bend_detours
from recon_planner.network.pathfinding.environment import Environment, nearest_first
from recon_planner.network.pathfinding.path_batch import PathBatch, lengths
from recon_planner.network.pathfinding.regions import flood_fill, map_roadmap
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.smoothing import smooth
from recon_planner.network.pathfinding.tables import tabulate
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.network.pathfinding.visibility import visibility_graph
from recon_planner.network.pathfinding.walls import MARGIN, Walls
from recon_planner.network.pathfinding.waypoints import waypoint_detours
from recon_planner.physics.distance import Floats

_VERTEX_GAIN = 3e-4  # The share of its length that a vertex must save a path on a map.
_MAX_SHORTENED = 8000
_SHORTENING_PASSES = 2


class FreeSpace:
    """The paths of all vehicles that face the same obstacles, whatever the wind does to them."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        self._mission = mission
        self._walls = walls = Walls(mission, vehicle)
        positions = np.array([place.position for place in mission.places], dtype=float)
        self._roadmap = Roadmap(positions, np.empty((0, 2), np.int64), walls.admits(positions))
        self._lower, self._higher = np.triu_indices(len(positions), 1)
        admitted = self._roadmap.admitted
        pair = np.flatnonzero(admitted[self._lower] & admitted[self._higher])
        a, b = positions[self._lower[pair]], positions[self._higher[pair]]
        seen = walls.clear(a, b, may_touch=True)
        self._straight = PathBatch.through(pair[seen], a[seen], b[seen])
        self._hidden = pair[~seen]
        if len(self._hidden) or (len(pair) and mission.limits_exposure):
            if walls.grid is not None:
                self._roadmap = map_roadmap(walls, walls.grid, self._roadmap)
            elif walls.barriers:
                self._roadmap = visibility_graph(mission, walls, self._roadmap)

    def legs(self, cruise: Cruise) -> Legs:
        cheapest = [self._shortest]
        if not cruise.symmetric and len(self._hidden):
            # Wind can favour the other side of a zone, and a different one in each direction.
            a, b, length = self._edges
            out, back = cruise.costs(a, b, length).fuel, cruise.costs(b, a, length).fuel
            cheapest += [PathBatch.join([*self._around(*f)]) for f in ((out, back), (back, out))]
        groups = [cheapest, self._detours]
        if metres := cruise.corner_metres:
            groups = [[with_fewer_corners(self._walls, g, metres) for g in each] for each in groups]
        return tabulate(self._mission, cruise, *groups)

    @cached_property
    def _edges(self) -> tuple[Floats, Floats, Floats]:
        """Their ends and lengths. All paths between two places climb alike, so height is zero."""
        a, b = (ends * (1, 1, 0) for ends in self._roadmap.ends)
        return a, b, np.hypot(*(b - a).T[:2])

    @cached_property
    def _shortest(self) -> PathBatch:
        _, _, length = self._edges
        found = self._around(length, length)
        if self._walls.grid is not None:
            found = self._shortened(found)
        return PathBatch.join([self._straight, *found])

    def _around(self, forward: Floats, backward: Floats) -> Iterator[PathBatch]:
        """The cheapest paths between places that do not see each other, in batches."""
        pair = self._hidden
        ends = self._lower[pair], self._higher[pair]
        for found in self._roadmap.cheapest(forward, backward, pair, *ends):
            yield smooth(self._walls, found, np.full(len(found.pair), MARGIN), 0)

    def _shortened(self, batches: Iterator[PathBatch]) -> Iterator[PathBatch]:
        """A map's roadmap only passes near the corners, so shorten its paths up to them."""
        lower, higher = self._lower[self._hidden], self._higher[self._hidden]
        apart = lengths(self._roadmap.nodes[lower], self._roadmap.nodes[higher])
        order = nearest_first(lower, higher, apart, len(self._mission.depots))
        is_near = np.zeros(len(self._lower), bool)
        is_near[self._hidden[order[:_MAX_SHORTENED]]] = True
        for batch in batches:
            near = batch.take(is_near[batch.pair])
            yield smooth(self._walls, near, _VERTEX_GAIN * near.total(lengths), _SHORTENING_PASSES)
            yield batch.take(~is_near[batch.pair])

    @cached_property
    def _detours(self) -> list[PathBatch]:
        mission, threats = self._mission, Threats(self._mission)
        if not threats or mission.detours.method == "none":
            return []
        env = Environment.of(mission, self._walls, threats, self._roadmap, self._shortest)
        if not len(env.shortest.pair):
            return []
        return bend_detours(env) if mission.detours.method == "bend" else waypoint_detours(env)


def warm_up() -> None:
    """Call each kernel once, on nothing."""
    mission = Mission.from_data(
        {"depots": [{"id": "base", "position": [0, 0]}], "vehicles": [{"id": "v", "start": "base"}]}
    )
    walls, nothing = Walls(mission, mission.vehicles[0]), PathBatch.join([])
    walls.clear(nothing.points, nothing.points)
    smooth(walls, nothing, np.empty(0), 0)
    Threats(mission).exact(nothing.points, nothing.points)
    cells = np.empty(0, np.int32)
    flood_fill(walls.index, np.empty((3, 2)), cells, 0, cells.reshape(0, 0), cells)
