"""A route over time: what the vehicle is doing, and its fuel."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from recon_planner.check.places import POSITION_TOLERANCE, PlaceIndex
from recon_planner.model import Mission, Route, Stop
from recon_planner.model.flight import planned_window
from recon_planner.physics.geometry import Point
from recon_planner.report.flight import takeoffs_and_landings
from recon_planner.routing.resources import resources_along


class TimelineEntry(NamedTuple):
    """A time interval of a route."""

    start: float
    end: float
    kind: str
    """`takeoff`, `travel`, `observe`, `sweep`, `wait`, `landing` or `refuel`."""
    place: str | None
    """Where it is done, or for `travel`, the next depot, POI or area."""


class Timelines:
    """Builds timelines and fuel curves for the checked routes of one mission."""

    def __init__(self, mission: Mission) -> None:
        self._mission, self._places = mission, PlaceIndex(mission)
        self._fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
        self._pois = {poi.id: poi for poi in mission.pois}
        self._stations = {depot.id: depot for depot in mission.depots if depot.refuel}

    def entries(self, route: Route) -> list[TimelineEntry]:
        """In order, and contiguous. Only observing and refuelling can take no time."""
        stops, behind = route.stops, None
        entries: list[TimelineEntry] = []
        ahead = [stop.id or stop.area for stop in stops]
        for k in reversed(range(len(stops) - 1)):
            ahead[k] = ahead[k] or ahead[k + 1]
        phases = takeoffs_and_landings(self._mission, route)
        for k, (stop, strip) in enumerate(zip(stops, self._strips(route), strict=True)):
            if k and stop.arrival > stops[k - 1].departure:
                kind = "observe" if strip else phases.get(k, "travel")
                place = strip or (behind if kind == "takeoff" else ahead[k])
                start = stops[k - 1].departure
                if area := stops[k - 1].area:
                    kind, place = "sweep", area
                    if entries and entries[-1][1:] == (start, kind, place):
                        start = entries.pop().start
                entries.append(TimelineEntry(start, stop.arrival, kind, place))
            behind = stop.id or behind
            entries += self._stay(stop, 0 < k < len(stops) - 1)
        return entries

    def wait_at(self, route: Route, k: int) -> float:
        """The seconds at this stop beyond its dwell or its refuelling."""
        stay = self._stay(route.stops[k], 0 < k < len(route.stops) - 1)
        return sum(entry.end - entry.start for entry in stay if entry.kind == "wait")

    def _strips(self, route: Route) -> Iterator[str | None]:
        """By stop: the POI whose strip leads into it, with a fixed wing's loops at its bends."""
        name: str | None = None
        left: list[Point] = []
        for k, stop in enumerate(route.stops):
            yield name if left else None
            if (poi := self._pois.get(stop.id or "")) and poi.line:
                name = poi.id
                left = self._places.strip_as_passed(poi, route.vehicle, route.stops[k:])
                if math.dist(stop.position, left[0]) > POSITION_TOLERANCE:
                    left.reverse()
            while left and math.dist(stop.position, left[0]) <= POSITION_TOLERANCE:
                del left[0]

    def _stay(self, stop: Stop, en_route: bool) -> Iterator[TimelineEntry]:
        start = end = stop.arrival
        kind, place = None, stop.id or stop.via
        if poi := self._pois.get(stop.id or ""):
            start = max(start, planned_window(poi, self._places.window_margin)[0])
            kind, end = "observe", start + poi.dwell
        elif en_route and (station := self._stations.get(stop.id or "")):
            kind, end = "refuel", start + station.refuel_time
        if start > stop.arrival + 1e-6:
            yield TimelineEntry(stop.arrival, start, "wait", place)
        if kind:
            yield TimelineEntry(start, end, kind, place)
        if stop.departure > end + 1e-6:
            yield TimelineEntry(end, stop.departure, "wait", place)

    def fuel(self, route: Route) -> list[tuple[float, float]]:
        """(Seconds, metres) at each vertex of the curve: fuel left, or if unlimited, burnt."""
        vehicle, stops = self._fleet[route.vehicle], route.stops
        last = len(stops) - 1
        landed = [k in (0, last) or stop.id in self._stations for k, stop in enumerate(stops)]
        curve = []
        for k, states in enumerate(resources_along(vehicle, stops, landed)):
            before, after = (s.fuel_used if vehicle.capacity is None else s.tank for s in states)
            stop = stops[k]
            curve.append((stop.arrival, before))
            if 0 < k < last and (station := self._stations.get(stop.id or "")):
                curve.append((stop.arrival + station.refuel_time, after))
            curve.append((stop.departure, before if k == last else after))
        return [(time, max(metres, 0.0)) for (time, metres), _ in itertools.groupby(curve)]
