"""Legs that may turn anywhere: round zones, over a map and away from threats."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.network.legs import Legs
from recon_planner.network.motion import Motion
from recon_planner.network.pathfinding import kernels
from recon_planner.network.pathfinding.detours import bent_courses
from recon_planner.network.pathfinding.environment import Scene, nearest_first
from recon_planner.network.pathfinding.path_batch import Courses, lengths
from recon_planner.network.pathfinding.regions import map_roadmap
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.tables import tabulate
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.network.pathfinding.visibility import visibility_graph
from recon_planner.network.pathfinding.walls import Walls
from recon_planner.network.pathfinding.waypoints import waypoint_courses
from recon_planner.physics.distance import Floats

_TURN_WORTH = 3e-4  # The share of its length that a turning point must save a path on a map.
_MOST_TIGHTENED = 8000
_TIGHTENING_ROUNDS = 2


class OpenGround:
    """The courses of all vehicles that face the same obstacles, whatever the wind does to them."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        self._mission = mission
        self._walls = walls = Walls(mission, vehicle)
        positions = np.array([place.position for place in mission.places], dtype=float)
        self._roadmap = Roadmap.of_places(positions, walls.admits(positions))
        self._lower, self._higher = np.triu_indices(len(positions), 1)
        admitted = self._roadmap.admitted
        pair = np.flatnonzero(admitted[self._lower] & admitted[self._higher])
        a, b = positions[self._lower[pair]], positions[self._higher[pair]]
        seen = walls.clear(a, b, may_touch=True)
        self._straight = Courses.through(pair[seen], a[seen], b[seen])
        self._hidden = pair[~seen]
        if len(self._hidden) or (len(pair) and mission.limits_exposure):
            if walls.grid is not None:
                self._roadmap = map_roadmap(walls, walls.grid, self._roadmap)
            elif walls.barriers:
                self._roadmap = visibility_graph(mission, walls, self._roadmap)

    def legs(self, motion: Motion) -> Legs:
        """The legs of those vehicles that move like this."""
        quickest = [self._shortest]
        if motion.wind and len(self._hidden):
            # Wind can favour the other way round a zone, and a different one in each direction.
            steps = self._steps
            out, back = (motion.fuel(sign * steps, np.hypot(*steps.T[:2])) for sign in (1, -1))
            quickest += [Courses.join([*self._round(*way)]) for way in ((out, back), (back, out))]
        return tabulate(self._mission, motion, quickest, self._detours)

    @cached_property
    def _steps(self) -> Floats:
        """Along each edge. Every way between two places climbs alike, so height is left out."""
        a, b = self._roadmap.ends
        return np.asarray((b - a) * (1, 1, 0))

    @cached_property
    def _shortest(self) -> Courses:
        length = np.hypot(*self._steps.T[:2])
        found = self._round(length, length)
        if self._walls.grid is not None:
            found = self._tightened(found)
        return Courses.join([self._straight, *found])

    def _round(self, forward: Floats, backward: Floats) -> Iterator[Courses]:
        """The cheapest courses between places that do not see each other, in batches."""
        pair = self._hidden
        ends = self._lower[pair], self._higher[pair]
        for found in self._roadmap.cheapest(forward, backward, pair, *ends):
            yield self._walls.polish(found, np.full(len(found.pair), kernels.MARGIN), 0)

    def _tightened(self, batches: Iterator[Courses]) -> Iterator[Courses]:
        """A map's roadmap only passes near the corners, so pull its courses taut against them."""
        lower, higher = self._lower[self._hidden], self._higher[self._hidden]
        apart = lengths(self._roadmap.nodes[lower], self._roadmap.nodes[higher])
        order = nearest_first(lower, higher, apart, len(self._mission.depots))
        is_near = np.zeros(len(self._lower), bool)
        is_near[self._hidden[order[:_MOST_TIGHTENED]]] = True
        for batch in batches:
            near = batch.take(is_near[batch.pair])
            yield self._walls.polish(near, _TURN_WORTH * near.total(lengths), _TIGHTENING_ROUNDS)
            yield batch.take(~is_near[batch.pair])

    @cached_property
    def _detours(self) -> list[Courses]:
        mission, threats = self._mission, Threats(self._mission)
        if not threats or mission.detours.method == "none":
            return []
        scene = Scene.of(mission, self._walls, threats, self._roadmap, self._shortest)
        if not len(scene.shortest.pair):
            return []
        return bent_courses(scene) if mission.detours.method == "bend" else waypoint_courses(scene)


def warm_up() -> None:
    """Call each kernel once, on nothing."""
    mission = Mission.from_data(
        {"depots": [{"id": "base", "position": [0, 0]}], "vehicles": [{"id": "v", "start": "base"}]}
    )
    walls, nothing = Walls(mission, mission.vehicles[0]), Courses.join([])
    walls.clear(nothing.points, nothing.points)
    walls.polish(nothing, np.empty(0), 0)
    Threats(mission).exact(nothing.points, nothing.points)
    cells = np.empty(0, np.int32)
    kernels.flood(walls.index, np.empty((3, 2)), cells, 0, cells.reshape(0, 0), cells)
