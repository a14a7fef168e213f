"""What the stops of an aircraft's route only imply: its laps, its take-offs and its landings."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from recon_planner.check.places import POSITION_TOLERANCE
from recon_planner.model import Mission, Position, Route, Vehicle
from recon_planner.model.flight import cruise_level
from recon_planner.physics.orbit import Laps, laps_along, timed_laps

_MOST_LAPS = 200  # Of one stay, to keep a page small. More are shown as slower ones.


def vehicle_of(mission: Mission, route: Route) -> Vehicle:
    return next(vehicle for vehicle in mission.vehicles if vehicle.id == route.vehicle)


def orbits_of(mission: Mission, route: Route) -> Iterator[Laps]:
    """In order."""
    return laps_along(mission, vehicle_of(mission, route), route.stops)


def timed_path(mission: Mission, route: Route) -> list[tuple[float, Position]]:
    """Each arrival and departure, and each waypoint of a lap. It moves evenly between them."""
    path = [
        (time, stop.position)
        for stop in route.stops
        for time in dict.fromkeys((stop.arrival, stop.departure))
    ]
    for laps in orbits_of(mission, route):
        times, points = timed_laps(mission.wind, vehicle_of(mission, route), laps, _MOST_LAPS)
        path = [row for row in path if not laps.stop.arrival < row[0] < laps.departure]
        path += [(t, (x, y, z)) for t, x, y, z in np.column_stack([times, points])[1:-1].tolist()]
    return sorted(path, key=lambda row: row[0]) if any(s.orbit for s in route.stops) else path


def layer_of(mission: Mission, route: Route) -> float | None:
    """The lowest z of an aircraft between take-off and landing, if it has a `cruise_height`."""
    level = cruise_level(mission, vehicle_of(mission, route)) - POSITION_TOLERANCE
    aloft = (stop.position[2] for stop in route.stops if stop.position[2] >= level > -math.inf)
    return min(aloft, default=None)


def takeoffs_and_landings(mission: Mission, route: Route) -> dict[int, str]:
    """By the index of the stop that such a leg leads to: `takeoff` or `landing`."""
    vehicle, found = vehicle_of(mission, route), {}
    if mission.elevation and vehicle.kind == "air":
        return dict(_legs_at_depots(route, vehicle.is_fixed_wing))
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


def _legs_at_depots(route: Route, slope: bool) -> Iterator[tuple[int, str]]:
    """Over an `elevation`, each leg that leaves or reaches a depot is vertical, or a `slope`."""
    for k, (a, b) in enumerate(itertools.pairwise(route.stops), 1):
        vertical = math.dist(a.position[:2], b.position[:2]) <= POSITION_TOLERANCE
        if (slope or vertical) and (a.kind == "depot") != (b.kind == "depot"):
            yield k, "takeoff" if a.kind == "depot" else "landing"
