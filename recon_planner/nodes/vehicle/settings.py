"""The vehicle node's parameters. The defaults suit a TurtleBot3 Burger."""

from typing import Annotated

from pydantic import Field

from recon_planner.execution.mavlink.options import MavlinkOptions
from recon_planner.model import Id, NonNegative, Positive
from recon_planner.model.fields import Number


class VehicleSettings(MavlinkOptions):
    """Each docstring becomes the description that `ros2 param` shows."""

    vehicle: str = ""
    """Its id in the mission. Empty: the last part of the node's namespace."""
    fleet_namespace: str = ""
    """The planner's namespace. Empty: the node's own, less the id if it ends in that."""
    frame_id: Id = "map"
    """The frame of the mission's positions."""
    odom_origin: tuple[Number, Number, Number] | None = None
    """The x, y and yaw of the odometry's frame in the mission's. Unset: from /tf, if needed."""
    stamped_cmd_vel: bool | None = None
    """Whether to send TwistStamped rather than Twist. Unset: what the robot subscribes to."""
    max_acceleration: Positive = 0.5
    """Metres per second squared, for cmd_vel."""
    max_turn_rate: Positive = 1.5
    """Radians per second, for cmd_vel."""
    odom_timeout: Positive = 0.5
    """Real seconds after which odometry is stale, and cmd_vel goes to zero."""
    battery_scale: NonNegative = 0.0
    """The battery's `percentage` when it is full. 0: 1, or 100 once a reading is over 1.5."""
    rate: Annotated[Positive, Field(le=1000)] = 10.0
    """How many times in a real second it publishes its status."""
