"""What the stops of an aircraft's route only imply: its laps, its take-offs and its landings."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon_planner.check.places import POSITION_TOLERANCE
from recon_planner.model import Mission, Position, Route, Stop, Vehicle
from recon_planner.model.flight import cruise_level
from recon_planner.physics.orbit import lap_points, lap_seconds
from recon_planner.physics.wind import fuel_per_metre

_MOST_LAPS = 200  # Of one stay, to keep a page small. More are shown as slower ones.


class Laps(NamedTuple):
    """A fixed wing's stay in one orbit. Stops in one pose, as of merged POIs, share it."""

    stop: Stop
    """The first of those stops."""
    departure: float
    laps: int
    points: list[Position]
    """One lap, from the stop back to it."""


def vehicle_of(mission: Mission, route: Route) -> Vehicle:
    return next(vehicle for vehicle in mission.vehicles if vehicle.id == route.vehicle)


def orbits_of(mission: Mission, route: Route) -> Iterator[Laps]:
    """In order."""
    for (position, heading, orbit), group in itertools.groupby(
        route.stops, lambda stop: (stop.position, stop.heading, stop.orbit)
    ):
        stay = list(group)
        first, departure = stay[0], stay[-1].departure
        if orbit and heading is not None and departure > first.arrival:
            lap = lap_seconds(mission, vehicle_of(mission, route), orbit)
            points = [(x, y, z) for x, y, z in lap_points(position, heading, orbit)[1:-1].tolist()]
            laps = max(round((departure - first.arrival) / lap), 1)
            yield Laps(first, departure, laps, [position, *points, position])


def timed_path(mission: Mission, route: Route) -> list[tuple[float, Position]]:
    """Each arrival and departure, and each waypoint of a lap. It moves evenly between them."""
    path = [
        (time, stop.position)
        for stop in route.stops
        for time in dict.fromkeys((stop.arrival, stop.departure))
    ]
    for stop, departure, laps, points in orbits_of(mission, route):
        chords, shown = np.diff(points, axis=0), min(laps, _MOST_LAPS)
        pace = np.ones(len(chords))
        if mission.wind:
            pace = fuel_per_metre(mission.wind, vehicle_of(mission, route).speed, chords)
        elapsed = np.cumsum(np.tile(pace, shown))
        times = stop.arrival + (departure - stop.arrival) * elapsed[:-1] / elapsed[-1]
        path = [row for row in path if not stop.arrival < row[0] < departure]
        path += zip(times.tolist(), itertools.cycle(points[1:]))
    return sorted(path, key=lambda row: row[0]) if any(s.orbit for s in route.stops) else path


def layer_of(mission: Mission, route: Route) -> float | None:
    """The lowest z of an aircraft between take-off and landing, if it has a `cruise_height`."""
    level = cruise_level(mission, vehicle_of(mission, route)) - POSITION_TOLERANCE
    aloft = (stop.position[2] for stop in route.stops if stop.position[2] >= level > -math.inf)
    return min(aloft, default=None)


def takeoffs_and_landings(mission: Mission, route: Route) -> dict[int, str]:
    """By the index of the stop that such a leg leads to: `takeoff` or `landing`."""
    vehicle, found = vehicle_of(mission, route), {}
    if not (vehicle.motion and vehicle.motion.flies):
        return {}
    level = cruise_level(mission, vehicle) - POSITION_TOLERANCE
    for k, (a, b) in enumerate(itertools.pairwise(route.stops), 1):
        low, high = sorted((a.position[2], b.position[2]))
        if low < level and high - low > POSITION_TOLERANCE:
            found[k] = "takeoff" if a.position[2] == low else "landing"
        # With nothing to climb, their time is a leg of no length.
        elif math.dist(a.position, b.position) <= POSITION_TOLERANCE and b.arrival > a.departure:
            if (a.kind, b.kind) == ("depot", "waypoint"):
                found[k] = "takeoff"
            elif (a.kind, b.kind) == ("waypoint", "depot"):
                found[k] = "landing"
    return found
