"""The heights at which a vehicle passes over the ground. Both planner and checker read this."""

import math

from recon_planner.model import Mission, Vehicle
from recon_planner.model.flight import cruise_level, height_band
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.geometry import Point


def ground_at(mission: Mission, point: Point) -> float:
    """The z that heights count from here. NaN where the `elevation` is unknown."""
    ground = ground_of(mission)
    return ground.height(point) if ground else mission.highest_ground


def level_at(mission: Mission, vehicle: Vehicle, point: Point) -> float:
    """The z below which it only takes off and lands here. Minus infinity if there is none."""
    if mission.elevation is None or vehicle.kind != "air":
        return cruise_level(mission, vehicle)
    level = ground_at(mission, point) + height_band(mission, vehicle)[0]
    return -math.inf if math.isnan(level) else level
