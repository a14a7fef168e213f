"""What a mission and a vehicle's `motion` mean together. Both planner and checker read this."""

import math

from recon_planner.model.area import Area
from recon_planner.model.mission import Mission
from recon_planner.model.places import Depot, Poi
from recon_planner.model.under_way import Junction
from recon_planner.model.vehicle import Vehicle

GROUND_TOLERANCE = 1.0
"""Metres by which a ground vehicle's straight leg may be above or below the `elevation`."""
LONGEST_RUNWAY_LEG = 6
"""Times its length on flat ground: the most that a fixed wing climbs out or approaches for."""
RECOVERY = 30.0
"""Metres of flight, for each metre by which a fixed wing under way is outside its band."""

_LEAST_RADIUS = 1e-3  # Metres. Even turns that cost nothing are arcs, and stays are laps.


def cruise_level(mission: Mission, vehicle: Vehicle) -> float:
    """The z below which it only takes off and lands. Minus infinity if there is none.

    With `elevation` there is none for the whole mission: see `physics.heights.level_at`.
    """
    if mission.elevation or vehicle.motion is None or vehicle.motion.cruise_height is None:
        return -math.inf
    return mission.highest_ground + vehicle.motion.cruise_height


def height_band(mission: Mission, vehicle: Vehicle) -> tuple[float, float]:
    """The least and the most metres that it keeps above the ground of the `elevation`."""
    assert mission.elevation
    if vehicle.kind != "air":
        return 0.0, 0.0
    cruise_height = (vehicle.motion and vehicle.motion.cruise_height) or 0.0
    return max(mission.elevation.min_height, cruise_height), mission.elevation.max_height


def takes_off(mission: Mission, vehicle: Vehicle) -> bool:
    """Whether its take-offs and landings are legs of their own."""
    return vehicle.kind == "air" and bool(vehicle.motion or mission.elevation)


def is_on_the_ground(place: Depot | Poi | None) -> bool:
    """Whether an aircraft that starts, refuels or ends at this place takes off or lands."""
    return isinstance(place, Depot) and not isinstance(place, Junction)


def ground_turn_radius(mission: Mission, vehicle: Vehicle) -> float:
    """The tightest circle over the ground that a fixed wing can hold, downwind too."""
    wind = mission.wind.speed if mission.wind else 0.0
    radius = max(vehicle.motion.turn_radius if vehicle.motion else 0.0, _LEAST_RADIUS)
    return radius * (1 + wind / vehicle.speed) ** 2


def planned_window(poi: Poi | Area, margin: float) -> tuple[float, float]:
    """The starts of the dwell that are in the window even if this share early or late.

    If there are none, it is the one start that is furthest from missing it.
    """
    if poi.window is None:
        return 0.0, math.inf
    opens, closes = poi.window
    if opens / (1 - margin) > closes / (1 + margin):
        return (opens + closes) / 2, (opens + closes) / 2
    return opens / (1 - margin), closes / (1 + margin)
