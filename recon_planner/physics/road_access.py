"""Where a ground vehicle leaves the roads for a place. It comes back to the same point.

That point depends on the roads, the obstacles and the depots, and not on the other POIs or on
where vehicles start. So it stays the same when a mission is planned again under way.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, pairwise, starmap
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from recon_planner.model import Depot, Mission, Poi, Vehicle
from recon_planner.model.under_way import Anchor, Junction
from recon_planner.physics.geometry import Point
from recon_planner.physics.occupancy import load_map
from recon_planner.physics.road_graph import Flags, RoadGraph

ON_THE_ROAD = 1e-7
"""Metres within which two points are one."""

# All in units of `RoadGraph.slack`.
_LEAST_CIRCUIT = 10.0
_FURTHER_FOR_POIS = 5.0
_SAMPLE_STEP = 0.2
_ROAD_WIDTH = 0.1

_MAX_TRIES = 200
_MAX_REMEMBERED = 50_000
_OPPOSED = -0.9  # The cosine of about 155°.


class AccessPoint(NamedTuple):
    """On a road."""

    segment: int
    position: tuple[float, float, float]
    metres: float
    """To the place, height aside."""


class RoadAccess:
    """For the vehicles that have the same obstacles and `max_off_road`."""

    def __init__(self, roads: RoadGraph, depots: Sequence[Point], limit: float | None) -> None:
        self.roads, self._limit = roads, limit
        self._through = roads.circuit_metres() >= _LEAST_CIRCUIT * roads.slack
        self._of_depots = {(at[0], at[1]): self._choose(at, self._through, 1.0) for at in depots}
        joined = (point for point in self._of_depots.values() if point)
        self.usable = roads.between([p.segment for p in joined if self._allows(p.metres)])
        """By segment: whether a way leads there from a depot, and on to one."""
        self._known: dict[tuple[float, float], AccessPoint | None] = {}

    def of(self, place: Depot | Poi) -> AccessPoint | None:
        """`None` if it has none. A vehicle under way may be beyond its `max_off_road`."""
        point = self.nearest(place.position)
        is_under_way = isinstance(place, Anchor | Junction)
        return point if point and (is_under_way or self._allows(point.metres)) else None

    def nearest(self, position: Point) -> AccessPoint | None:
        """However far. `None` if obstacles are in the way to all roads around."""
        if (key := (position[0], position[1])) in self._of_depots:
            return self._of_depots[key]
        if len(self._known) > _MAX_REMEMBERED:
            self._known.clear()
        if (point := self._known.get(key)) is None:
            point = self._known[key] = self._choose(position, self.usable, _FURTHER_FOR_POIS)
        return point

    def metres_to_better_road(self, place: Depot | Poi) -> float | None:
        """If it is joined to a road that is cut off: how far the nearest is that is not."""
        preferred = self._through if isinstance(place, Depot) else self.usable
        point, lines = self.nearest(place.position), self.roads.tree.geometries[preferred]
        if point is None or preferred[point.segment] or not len(lines):
            return None
        return float(shapely.distance(lines, shapely.Point(place.position[:2])).min())

    def strip_problem(self, strip: Sequence[Point]) -> str | None:
        """Why it may not be driven from its first point to its last, as a clause."""
        roads, points = self.roads, np.array(strip)[:, :2]
        if len(points) < 2 or not len(roads.segments):
            return None
        if self._limit is not None:
            line = shapely.segmentize(shapely.LineString(points), roads.slack * _SAMPLE_STEP)
            samples = shapely.points(shapely.get_coordinates(line))
            metres = roads.tree.query_nearest(samples, return_distance=True)[1].max()
            if not self._allows(metres):
                return f"strays {metres:.4g} m from the roads, beyond the `max_off_road`"
        against = any(starmap(self._is_against_one_way, pairwise(points)))
        return "runs against a one-way road" if against else None

    def _is_against_one_way(self, a: Point, b: Point) -> bool:
        """Judged by the road that is nearest to its middle, if it is on that."""
        roads, delta = self.roads, np.subtract(b[:2], a[:2])
        near = roads.tree.query_nearest(shapely.Point(a[:2] + delta / 2), roads.slack * _ROAD_WIDTH)
        along = np.diff(roads.points[roads.segments[near], :2], axis=1)[:, 0]
        opposed = along @ delta < _OPPOSED * np.hypot(*along.T) * np.hypot(*delta)
        return bool(len(near) and (opposed & ~roads.two_way[near]).all())

    def _allows(self, metres: float) -> bool:
        return self._limit is None or metres <= self._limit + ON_THE_ROAD

    def _choose(self, position: Point, preferred: Flags, further: float) -> AccessPoint | None:
        """The nearest in clear sight, or else a preferred one up to so many slacks further."""
        roads, obstacles = self.roads, self.roads.obstacles
        if not len(roads.segments) or (obstacles and obstacles.blocker(position, position)):
            return None
        tree, here = roads.tree, shapely.Point(position[:2])

        def in_sight(reach: float, among: Flags | None = None) -> Iterator[AccessPoint]:
            near = np.sort(tree.query(here, "dwithin", reach))
            points = self._candidates(position, near if among is None else near[among[near]], reach)
            for point in islice(points, _MAX_TRIES):
                if not (obstacles and obstacles.blocker(position, point.position)):
                    yield point

        least, limit = tree.query_nearest(here, return_distance=True)[1][0], self._limit or 0.0
        nearest = next(in_sight(least + ON_THE_ROAD), None)
        nearest = nearest or next(in_sight(max(2 * least + roads.slack, limit)), None)
        if nearest is None or preferred[nearest.segment]:
            return nearest
        for point in in_sight(max(nearest.metres + further * roads.slack, limit), preferred):
            ends = position, point.position  # A spur is driven both ways.
            if not (self._is_against_one_way(*ends) or self._is_against_one_way(*ends[::-1])):
                return point
        return nearest

    def _candidates(
        self, position: Point, near: NDArray[np.intp], reach: float
    ) -> Iterator[AccessPoint]:
        """Nearest first: the nearest point of each segment, and among obstacles others along it."""
        roads, at = self.roads, np.array(position[:2])
        a, b = roads.points[roads.segments[near]].transpose(1, 0, 2)
        along = (b - a)[:, :2]
        share = np.clip(((at - a[:, :2]) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
        row = np.arange(len(near))
        if roads.obstacles:
            steps = np.ceil(np.hypot(*along.T) / (roads.slack * _SAMPLE_STEP)).astype(int)
            share = np.concatenate([share, *(np.linspace(0, 1, count + 1) for count in steps)])
            row = np.append(row, np.repeat(row, steps + 1))
        points = np.where(share[:, None] == 1, b[row], a[row] + share[:, None] * (b - a)[row])
        metres = np.hypot(*(points[:, :2] - at).T)
        for k in np.argsort(metres, kind="stable")[: (metres <= reach).sum()]:
            x, y, z = points[k].tolist()
            yield AccessPoint(int(near[row[k]]), (x, y, z), float(metres[k]))


@dataclass(frozen=True)
class _Terrain:
    """Equal for the missions and vehicles that have the same open roads."""

    key: object
    mission: Mission = field(compare=False)
    vehicle: Vehicle = field(compare=False)


def road_access(mission: Mission, vehicle: Vehicle) -> RoadAccess:
    """Shared, so not to be changed. A plan needs it many times, and so does each re-plan."""
    grid = (load_map(mission.map), vehicle.radius) if mission.map else None
    key = mission.roads, mission.keep_out, mission.keep_in, mission.clearance, grid
    depots = tuple(depot.position for depot in mission.depots if not isinstance(depot, Junction))
    return _access(_graph(_Terrain(key, mission, vehicle)), depots, vehicle.max_off_road)


@lru_cache(maxsize=4)
def _graph(terrain: _Terrain) -> RoadGraph:
    return RoadGraph(terrain.mission, terrain.vehicle)


_access = lru_cache(maxsize=8)(RoadAccess)
