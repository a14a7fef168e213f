"""Whether a ground vehicle's path keeps to the roads and their directions. Height is ignored.

It follows the path along the mission's own lines. Of the planner's graph it takes only the point
at which each place is joined.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from recon_planner.check.places import PlaceIndex
from recon_planner.check.verdict import exceeds, stop_label
from recon_planner.model import Poi, Road, Stop, Vehicle
from recon_planner.model.under_way import Anchor, Junction
from recon_planner.physics.geometry import Point
from recon_planner.physics.road_access import road_access

_TOLERANCE = 1e-4
_MAX_POINTS_REMEMBERED = 20_000


class _Segment(NamedTuple):
    """Of a road, or a spur from its access point to a place. Points are x + iy."""

    start: complex
    end: complex
    one_way: bool = False
    is_spur: bool = False

    def nearest(self, point: complex, onward_from: complex | None = None) -> complex:
        """Among the points of it that may be driven to."""
        least = self._share(onward_from) if self.one_way and onward_from is not None else 0.0
        return self.start + max(self._share(point), least) * (self.end - self.start)

    def holds(self, point: complex) -> bool:
        return abs(self.nearest(point) - point) <= _TOLERANCE

    def junctions_at(self, point: complex) -> list[complex]:
        """Those of its ends that are there. A spur meets the roads only at its start."""
        ends = (self.start,) if self.is_spur else (self.start, self.end)
        return [end for end in ends if abs(end - point) <= _TOLERANCE]

    def _share(self, point: complex) -> float:
        along = self.end - self.start
        return min(max(((point - self.start) / along).real, 0.0), 1.0) if along else 0.0


class _Roads:
    """The segments of all roads, and where they meet."""

    def __init__(self, roads: Sequence[Road]) -> None:
        parts = [(a[:2], b[:2], road.one_way) for road in roads for a, b in pairwise(road.line)]
        self._segments = [_Segment(complex(*a), complex(*b), one_way) for a, b, one_way in parts]
        lines = shapely.linestrings(np.array([part[:2] for part in parts]))
        self._tree = shapely.STRtree(np.asarray(lines))
        self.at = lru_cache(_MAX_POINTS_REMEMBERED)(self._at)

    def _at(self, point: complex) -> list[_Segment]:
        x, y = point.real, point.imag
        box = shapely.box(x - _TOLERANCE, y - _TOLERANCE, x + _TOLERANCE, y + _TOLERANCE)
        near = (self._segments[k] for k in self._tree.query(box).tolist())
        return [segment for segment in near if segment.holds(point)]

    def follow(
        self, on: set[_Segment], drive: _Segment, spur: _Segment | None, directed: bool = True
    ) -> set[_Segment]:
        """The segments on which a straight drive can end, if it begins on one of these."""
        pending = [(segment, drive.start) for segment in on]
        seen, arrived = set(pending), set()
        while pending:
            segment, here = pending.pop()
            there = segment.nearest(drive.end, here if directed else None)
            if abs(there - drive.end) <= _TOLERANCE:
                arrived.add(segment)
            for at in filter(drive.holds, (here, *segment.junctions_at(there))):
                others = [*self.at(at), *([spur] if spur and spur.junctions_at(at) else [])]
                if not segment.junctions_at(at):  # It may turn only into what ends there.
                    others = [] if segment.is_spur else [o for o in others if o.junctions_at(at)]
                found = {(other, at) for other in others} - seen
                seen |= found
                pending += found
        return arrived


_roads = lru_cache(maxsize=2)(_Roads)


def road_problems(places: PlaceIndex, vehicle: Vehicle, stops: Sequence[Stop]) -> Iterator[str]:
    """Off the roads it may only drive a strip, or a spur to a place and back."""
    roads, access = _roads(places.mission.roads), road_access(places.mission, vehicle)
    path = [_flat(stop.position) for stop in stops]
    in_strips: set[int] = set()
    for k, strip in _strips(places, stops):
        in_strips.update(_stops_along(strip, path, k))
        if problem := access.strip_problem(strip):
            yield f"the line from {stop_label(k, stops[k])} {problem}"

    is_under_way = isinstance(places.get(stops[0].id), Junction)
    spurs: dict[int, _Segment] = {}
    for k, stop in enumerate(stops):
        if stop.position[:2] in places.flat_positions and (point := access.nearest(stop.position)):
            spurs[k] = _Segment(_flat(point.position), path[k], is_spur=True)
            limit = math.inf if is_under_way and path[k] == path[0] else vehicle.max_off_road
            if exceeds(point.metres, limit):
                where = f"{stop_label(k, stop)} is {point.metres:.6g} m off the road"
                yield f"{where}; max_off_road is {limit:g} m"

    def is_free(k: int) -> bool:
        """Under way it may be on the spur or the strip of a POI that is no longer open."""
        place = places.get(stops[k].id)
        is_temporary = place is None or isinstance(place, Anchor | Junction)
        return is_under_way and is_temporary and not roads.at(path[k])

    def located(k: int) -> set[_Segment]:
        spur = {spurs[k]} if k in spurs else set()
        return spur if spur and not is_under_way else spur | {*roads.at(path[k])}

    on, order = located(0), [*spurs, len(stops)]
    for k, (a, b) in enumerate(pairwise(path), 1):
        if a == b:
            continue
        drive, spur = _Segment(a, b), spurs.get(order[bisect_left(order, k)])
        ahead = set() if k in in_strips else roads.follow(on, drive, spur)
        if not (ahead or k in in_strips or is_free(k - 1) or is_free(k)):
            against = roads.follow(on, drive, spur, directed=False)
            verb = "drives against a one-way road" if against else "does not keep to the roads"
            yield f"{verb} on the way to {stop_label(k, stops[k])}"
        on = ahead or located(k)


def _flat(point: Point) -> complex:
    return complex(point[0], point[1])


def _strips(places: PlaceIndex, stops: Sequence[Stop]) -> Iterator[tuple[int, Sequence[Point]]]:
    """Each stop that serves a strip, and that strip from the end where it is."""
    for k, stop in enumerate(stops):
        poi = places.get(stop.id)
        if isinstance(poi, Poi) and poi.line:
            ways = [poi.strip, poi.strip[::-1]]
            ways = [way for way in ways if abs(_flat(way[0]) - _flat(stop.position)) <= _TOLERANCE]
            onward = _flat(stops[min(k + 1, len(stops) - 1)].position)
            # A closed one begins at the same point either way.
            ways.sort(key=lambda way: not _Segment(_flat(way[0]), _flat(way[1])).holds(onward))
            yield from ((k, way) for way in ways[:1])


def _stops_along(strip: Sequence[Point], path: Sequence[complex], first: int) -> Iterator[int]:
    """Those after the first, until the strip's length is driven. Its shape is checked apart."""
    left = sum(abs(_flat(b) - _flat(a)) for a, b in pairwise(strip))
    for k in range(first + 1, len(path)):
        if left <= _TOLERANCE:
            return
        left -= abs(path[k] - path[k - 1])
        yield k
