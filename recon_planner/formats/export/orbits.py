"""The orbits of a fixed wing's route, for maps and tables."""

from recon_planner.model import Mission, Stop, Vehicle
from recon_planner.physics.distance import Floats
from recon_planner.physics.orbit import lap_points, lap_seconds


def laps_at(mission: Mission, vehicle: Vehicle, stop: Stop) -> int:
    """Zero where it does not orbit."""
    if not stop.orbit:
        return 0
    return round((stop.departure - stop.arrival) / lap_seconds(mission, vehicle, stop.orbit))


def lap_of(stop: Stop) -> Floats | None:
    """The points of one lap, if it orbits there."""
    if not stop.orbit or stop.heading is None or stop.departure <= stop.arrival:
        return None
    return lap_points(stop.position, stop.heading, stop.orbit)
