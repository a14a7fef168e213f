"""What the planner and the vehicles send each other, without ROS."""

from recon_planner.messages.vehicle_plan import Action, Command, VehiclePlan, Waypoint
from recon_planner.messages.vehicle_status import MAX_EXPOSURE, VehicleState, VehicleStatus

__all__ = [
    "MAX_EXPOSURE",
    "Action",
    "Command",
    "VehiclePlan",
    "VehicleState",
    "VehicleStatus",
    "Waypoint",
]
