"""What the payload is told on `task`."""

from typing import Any

import recon_planner.msg as msg
from recon_planner.messages import Waypoint
from recon_planner.nodes.conversions.plan_messages import waypoint_message


def task_message(waypoint: Waypoint, yaw: float, transmit: bool) -> Any:
    """The waypoint's action or, with `transmit`, the sending that follows it."""
    message = waypoint_message(waypoint, yaw)
    message.transmit = transmit
    if transmit:
        message.action = msg.Waypoint.ACTION_PASS
    return message
