"""Whether a route keeps its heights above the ground of the mission's `elevation`."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from recon_planner.check.motion import Problems
from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.check.verdict import exceeds, stop_label
from recon_planner.model import Depot, Poi, Stop, Vehicle
from recon_planner.model.flight import (
    GROUND_TOLERANCE,
    LONGEST_RUNWAY_LEG,
    RECOVERY,
    height_band,
    is_on_the_ground,
)
from recon_planner.physics.clearance import TOLERANCE, clearances
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.geometry import Point, horizontal_distance
from recon_planner.physics.orbit import lap_points

_ROUGHNESS = 1.0  # Metres by which a raster may rise above a fixed wing's climb-out or approach.


def elevation_problems(places: PlaceIndex, vehicle: Vehicle, stops: Sequence[Stop]) -> Problems:
    """Of every leg, orbit and strip."""
    heights = _Heights(places, vehicle, stops)
    yield from heights.leg_problems()
    yield from heights.orbit_problems()
    for k, stop in enumerate(stops):
        if isinstance(poi := places.get(stop.id), Poi) and poi.line and vehicle.kind == "air":
            yield from heights.strip_problems(k, places.strip_as_passed(poi, vehicle.id, stops[k:]))


class _Heights:
    def __init__(self, places: PlaceIndex, vehicle: Vehicle, stops: Sequence[Stop]) -> None:
        ground = ground_of(places.mission)
        assert ground
        self._places, self._vehicle, self._stops, self._ground = places, vehicle, stops, ground
        self._path = np.array([stop.position for stop in stops])
        self._above = self._path[:, 2] - ground.heights(*self._path.T[:2])
        self._band = height_band(places.mission, vehicle)
        if vehicle.kind != "air":
            self._band = -GROUND_TOLERANCE, GROUND_TOLERANCE

    def leg_problems(self) -> Problems:
        bands = np.tile(self._band, (len(self._stops) - 1, 1))
        for k, low, high in self._exemptions():
            bands[k] = min(bands[k, 0], low), max(bands[k, 1], high)
        found = zip(*clearances(self._ground, self._path[:-1], self._path[1:]), bands, strict=True)
        for k, (least, most, band) in enumerate(found, 1):
            if problem := self._problem(least, most, *band):
                yield "height", f"{problem} on the way to {self._label(k)}"
        ceiling, highest = self._vehicle.ceiling, int(self._path[:, 2].argmax())
        if self._vehicle.kind == "air" and exceeds(self._path[highest, 2], ceiling):
            yield "ceiling", f"{self._label(highest)} is above its ceiling of {ceiling:g} m"

    def orbit_problems(self) -> Problems:
        for k, stop in enumerate(self._stops):
            if stop.orbit and stop.heading is not None and exceeds(stop.departure, stop.arrival):
                lap = lap_points(stop.position, stop.heading, stop.orbit)
                least, most = clearances(self._ground, lap[:-1], lap[1:])
                if problem := self._problem(least.min(), most.max(), *self._band):
                    yield "height", f"{problem} in its orbit at {self._label(k)}"

    def strip_problems(self, first: int, strip: Sequence[Point]) -> Problems:
        """Its height above the ground changes evenly from each point's to the next's."""
        ways = [way for way in (strip, strip[::-1]) if self._is_at(first, way[0])]
        found = [[*self._way_problems(first, way)] for way in ways]
        yield from min(found, key=len, default=[])

    def _way_problems(self, first: int, strip: Sequence[Point]) -> Problems:
        elevation, k = self._places.mission.elevation, first
        assert elevation
        for a, b in itertools.pairwise(strip):
            ahead = (j for j in range(k, len(self._stops)) if self._is_at(j, b))
            if (last := next(ahead, None)) is None:
                yield "line", f"leaves the line of {self._label(first)} before {list(b)}"
                return
            begin = max(j for j in range(k, last + 1) if self._is_at(j, a))
            heights, k = self._above[[begin, last]], last
            if (length := horizontal_distance(a, b)) <= POSITION_TOLERANCE:
                continue
            path = self._path[begin : last + 1].copy()
            path[:, 2] -= np.interp(np.hypot(*(path - a).T[:2]), (0, length), heights)
            off = np.abs(clearances(self._ground, path[:-1], path[1:])).max()
            if off > (tolerance := elevation.tolerance_at(heights.min())) + TOLERANCE:
                where = f"the height of the line of {self._label(first)}"
                yield "height", f"is {off:.4g} m off {where}; the tolerance is {tolerance:.4g} m"

    def _exemptions(self) -> Iterator[tuple[int, float, float]]:
        """Legs between a depot and the band, and the further heights that they may have."""
        for k, stop in enumerate(self._stops):
            depot, own = self._places.get(stop.id), float(self._above[k])
            is_an_end = k in (0, len(self._stops) - 1)
            if not (isinstance(depot, Depot) and (is_an_end or is_on_the_ground(depot))):
                continue
            for away in (range(k + 1, len(self._stops)), range(k - 1, -1, -1)):
                for j in away:
                    leg = j - (j > k)
                    if horizontal_distance(self._path[j], stop.position) <= POSITION_TOLERANCE:
                        yield leg, own, own
                        continue
                    lands = is_on_the_ground(depot) and abs(j - k) == 1
                    if self._vehicle.is_fixed_wing and lands and self._is_runway_leg(k, j):
                        yield leg, min(own, 0.0) - _ROUGHNESS, own
                    break
            if self._vehicle.is_fixed_wing and not (k or is_on_the_ground(depot)):
                yield from ((leg, own, own) for leg in self._recovery(own))

    def _is_runway_leg(self, depot: int, top: int) -> bool:
        """Whether it is no longer than a few climbs or descents to the band on flat ground."""
        mission, vehicle = self._places.mission, self._vehicle
        assert vehicle.motion
        rate = vehicle.motion.climb_rate if top > depot else vehicle.motion.descent_rate
        seconds = max(self._band[0], 1.0) / min(rate or math.inf, vehicle.speed)
        fastest = vehicle.speed + (mission.wind.speed if mission.wind else 0.0)
        metres = horizontal_distance(self._path[depot], self._path[top])
        return metres <= LONGEST_RUNWAY_LEG * seconds * fastest

    def _recovery(self, height: float) -> range:
        """The legs on which a fixed wing that starts outside the band may still be getting back."""
        outside = abs(height - float(np.clip(height, *self._band)))
        flown = np.cumsum(np.hypot(*np.diff(self._path, axis=0).T[:2]))
        return range(min(int((flown < RECOVERY * outside).sum()) + 1, len(flown)))

    def _problem(self, least: float, most: float, low: float, high: float) -> str | None:
        if math.isnan(least):
            return f"leaves {self._ground.raster.path.name}, or crosses a hole in it,"
        if low - TOLERANCE <= least and most <= high + TOLERANCE:
            return None
        height = least if least < low - TOLERANCE else most
        where = f"is {abs(height):.4g} m {'below' if height < 0 else 'above'} the ground"
        if self._vehicle.kind != "air":
            return where
        return f"{where}, outside its band of {self._band[0]:g} to {self._band[1]:g} m,"

    def _is_at(self, k: int, point: Point) -> bool:
        return math.dist(self._stops[k].position, point) <= POSITION_TOLERANCE

    def _label(self, k: int) -> str:
        return stop_label(k, self._stops[k])
