"""The differential drive by which the simulator and Gazebo both model a ground vehicle."""

from recon_planner.model import Mission, Vehicle

TOP_SPEED_FACTOR = 1.25
"""Its top speed, as a multiple of the speed that plans count on, if it must make up for turns."""
TURN_RATE = 2.84
"""That of a TurtleBot3 Burger, in radians per second."""
# For a drive whose plans give it the time to turn and to gather speed.
_CATCH_UP_FACTOR = 1.1


def can_be_driven(mission: Mission, vehicle: Vehicle) -> bool:
    """Whether it has wheels, and the mission's distances are those between its positions."""
    stated = any(link.distance is not None for link in mission.links or ())
    return vehicle.kind == "ground" and mission.distance_rule == "euclidean" and not stated


def top_speed(vehicle: Vehicle) -> float:
    """What it may use to catch up with its plan."""
    motion = vehicle.motion
    timed = motion and motion.acceleration and motion.turn_rate
    return vehicle.speed * (_CATCH_UP_FACTOR if timed else TOP_SPEED_FACTOR)


def motion_limits(vehicle: Vehicle) -> dict[str, float]:
    """Those that its `motion` settles, by the names of the vehicle node's parameters."""
    if not (motion := vehicle.motion):
        return {}
    limits = {
        "max_speed": top_speed(vehicle),
        "max_acceleration": motion.acceleration,
        "max_turn_rate": motion.turn_rate,
    }
    return {name: limit for name, limit in limits.items() if limit}
