"""A route over time: where the vehicle is, what it is doing, and its fuel."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from recon_planner.model import Mission, Route, Stop


class Activity(NamedTuple):
    """`kind` is `travel`, `observe`, `wait` or `refuel`."""

    start: float
    end: float
    kind: str
    place: str | None
    """Where it is done, or for `travel`, the next depot or POI."""


class Tracks:
    """Follows the checked routes of one mission."""

    def __init__(self, mission: Mission) -> None:
        self._fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
        self._pois = {poi.id: poi for poi in mission.pois}
        self._stations = {depot.id: depot for depot in mission.depots if depot.refuel}

    def activities(self, route: Route) -> list[Activity]:
        """In order and without gaps. Only observing and refuelling can take no time."""
        stops, found, strip_left, strip = route.stops, [], 0, None
        ahead = [stop.id for stop in stops]
        for k in reversed(range(len(stops) - 1)):
            ahead[k] = ahead[k] or ahead[k + 1]
        for k, stop in enumerate(stops):
            if k:
                kind, place = ("observe", strip) if strip_left else ("travel", ahead[k])
                if stop.arrival > stops[k - 1].departure:
                    found.append(Activity(stops[k - 1].departure, stop.arrival, kind, place))
                strip_left = max(strip_left - 1, 0)
            if stop.kind == "poi" and stop.id:
                strip, strip_left = stop.id, len(self._pois[stop.id].line)
            found += self._stay(stop, 0 < k < len(stops) - 1)
        return found

    def _stay(self, stop: Stop, on_the_way: bool) -> Iterator[Activity]:
        start = end = stop.arrival
        kind, place = None, stop.id or stop.via
        if poi := self._pois.get(stop.id or ""):
            start = max(start, poi.window[0] if poi.window else 0.0)
            kind, end = "observe", start + poi.dwell
        elif on_the_way and (station := self._stations.get(stop.id or "")):
            kind, end = "refuel", start + station.refuel_time
        if start > stop.arrival + 1e-6:
            yield Activity(stop.arrival, start, "wait", place)
        if kind:
            yield Activity(start, end, kind, place)
        if stop.departure > end + 1e-6:
            yield Activity(end, stop.departure, "wait", place)

    def fuel(self, route: Route) -> list[tuple[float, float]]:
        """(Seconds, metres) at each corner of the curve: fuel left, or with no `range`, burnt."""
        vehicle, stops = self._fleet[route.vehicle], route.stops
        full = vehicle.range
        level = 0.0 if full is None else full * vehicle.start_fuel
        rate = vehicle.speed if full is None else -vehicle.speed
        curve = []
        for k, stop in enumerate(stops):
            level += rate * (stop.arrival - stops[k - 1].departure) if k else 0.0
            curve.append((stop.arrival, level))
            if 0 < k < len(stops) - 1:
                if station := self._stations.get(stop.id or ""):
                    level = level if full is None else full
                    curve.append((stop.arrival + station.refuel_time, level))
                elif vehicle.kind == "air":
                    level += rate * (stop.departure - stop.arrival)
            curve.append((stop.departure, level))
        return [(time, max(metres, 0.0)) for (time, metres), _ in itertools.groupby(curve)]
