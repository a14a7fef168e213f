"""The differential drive by which the simulator and Gazebo both model a ground vehicle."""

from recon_planner.model import Mission, Vehicle

TOP_SPEED_FACTOR = 1.25
"""Its top speed, as a multiple of the speed that plans count on."""
TURN_RATE = 2.84
"""That of a TurtleBot3 Burger, in radians per second."""


def can_be_driven(mission: Mission, vehicle: Vehicle) -> bool:
    """Whether it has wheels, and the mission's distances are those between its positions."""
    stated = any(link.distance is not None for link in mission.links or ())
    return vehicle.kind == "ground" and mission.distance_rule == "euclidean" and not stated
