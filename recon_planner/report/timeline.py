"""A route over time: what the vehicle is doing, and its fuel."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from recon_planner.model import Mission, Route, Stop
from recon_planner.routing.resources import resources_along


class TimelineEntry(NamedTuple):
    """A time interval of a route. `kind` is `travel`, `observe`, `wait` or `refuel`."""

    start: float
    end: float
    kind: str
    place: str | None
    """Where it is done, or for `travel`, the next depot or POI."""


class Timelines:
    """Builds timelines and fuel curves for the checked routes of one mission."""

    def __init__(self, mission: Mission) -> None:
        self._fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
        self._pois = {poi.id: poi for poi in mission.pois}
        self._stations = {depot.id: depot for depot in mission.depots if depot.refuel}

    def entries(self, route: Route) -> list[TimelineEntry]:
        """In order, and contiguous. Only observing and refuelling can take no time."""
        stops, entries, strip_left, strip = route.stops, [], 0, None
        ahead = [stop.id for stop in stops]
        for k in reversed(range(len(stops) - 1)):
            ahead[k] = ahead[k] or ahead[k + 1]
        for k, stop in enumerate(stops):
            if k:
                kind, place = ("observe", strip) if strip_left else ("travel", ahead[k])
                if stop.arrival > stops[k - 1].departure:
                    entries.append(TimelineEntry(stops[k - 1].departure, stop.arrival, kind, place))
                strip_left = max(strip_left - 1, 0)
            if stop.kind == "poi" and stop.id:
                strip, strip_left = stop.id, len(self._pois[stop.id].line)
            entries += self._stay(stop, 0 < k < len(stops) - 1)
        return entries

    def _stay(self, stop: Stop, en_route: bool) -> Iterator[TimelineEntry]:
        start = end = stop.arrival
        kind, place = None, stop.id or stop.via
        if poi := self._pois.get(stop.id or ""):
            start = max(start, poi.window[0] if poi.window else 0.0)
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
        """(Seconds, metres) at each vertex of the curve: fuel left, or with no `range`, burnt."""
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
