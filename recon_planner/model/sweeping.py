"""Which vehicles may sweep an area, how high, and what a line is. Planner and checker read this."""

import itertools
import math
from collections.abc import Iterator, Sequence

from recon_planner.model.area import Area
from recon_planner.model.flight import height_band
from recon_planner.model.mission import Mission
from recon_planner.model.plan import Stop
from recon_planner.model.vehicle import Vehicle

_NEGLIGIBLE = 1e-6  # Metres.
_STRAIGHT = 1e-4  # Radians.


def sweepers(mission: Mission, area: Area) -> list[Vehicle]:
    """The vehicles whose legs can count for the area."""
    able = [vehicle for vehicle in mission.vehicles if not _lack(mission, area, vehicle)]
    aircraft = [vehicle for vehicle in able if vehicle.kind == "air"]
    return aircraft if aircraft and area.height else able


def why_not_sweeping(mission: Mission, area: Area, vehicle: Vehicle) -> str | None:
    """A clause about a vehicle that is not among the `sweepers`."""
    if (lack := _lack(mission, area, vehicle)) or vehicle.kind == "air":
        return lack
    if area.height and vehicle not in sweepers(mission, area):
        return "is a ground vehicle, and an area with a `height` is left to the aircraft"
    return None


def sweep_heights(mission: Mission, area: Area, vehicle: Vehicle) -> tuple[float, float]:
    """The least and most metres above the ground at which the vehicle's legs count.

    As over a POI, an aircraft keeps to a `cruise_height` that is higher, or to its layer.
    """
    if area.height is None or vehicle.kind != "air":
        return -math.inf, math.inf
    cruise = (vehicle.motion.cruise_height or 0.0) if vehicle.motion else 0.0
    cruise = height_band(mission, vehicle)[0] if mission.elevation else cruise
    if cruise <= area.height:
        return area.height, area.height
    return cruise, math.inf if mission.separation else cruise


def lines_of(stops: Sequence[Stop]) -> Iterator[tuple[str, list[int]]]:
    """Each run of legs that sweep one area and go straight on over the ground: the id of that
    area, and the index of the stop that each leg leaves."""
    line: list[int] = []
    name, heading = None, 0.0
    for k, (stop, following) in enumerate(itertools.pairwise(stops)):
        east, north = (following.position[i] - stop.position[i] for i in (0, 1))
        moves, before = math.hypot(east, north) > _NEGLIGIBLE, heading
        heading = math.atan2(north, east) if moves else before
        turns = abs(math.remainder(heading - before, math.tau)) > _STRAIGHT
        if name and line and (turns or stop.area != name):
            yield name, line
            line = []
        name = stop.area
        line += [k] * bool(name and moves)
    if name and line:
        yield name, line


def _lack(mission: Mission, area: Area, vehicle: Vehicle) -> str | None:
    if area.vehicles and vehicle.id not in area.vehicles:
        return "is not among the area's `vehicles`"
    if area.sensor not in (None, *vehicle.sensors):
        return f"lacks the sensor '{area.sensor}'"
    if area.spacing_for(vehicle) is None:
        return "has no `camera`, and the area no `spacing`"
    if vehicle.kind == "ground" and mission.roads:
        return "keeps to the `roads`"
    z = mission.highest_ground + sweep_heights(mission, area, vehicle)[0]
    if vehicle.ceiling is not None and not mission.elevation and z > vehicle.ceiling:
        return f"has a ceiling of {vehicle.ceiling:g} m, {z - vehicle.ceiling:.6g} m too low"
    return None
