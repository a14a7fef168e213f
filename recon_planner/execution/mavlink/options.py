"""How an autopilot is reached, and what the node may do with it."""

from typing import Annotated

from pydantic import Field, PositiveInt

from recon_planner.execution.options import FollowerOptions
from recon_planner.model import NonNegative, Positive


class MavlinkOptions(FollowerOptions):
    """The vehicle node has each as a parameter."""

    join_radius: NonNegative = 10.0
    """Metres from the start of its first plan, or for mavlink of each sortie, that it may stand."""
    state_file: str = ""
    """A file that keeps its progress over a restart. Empty: none."""
    mission_file: str = ""
    """For mavlink: the planner's mission file, which has the origin and the vehicle's motion."""
    connection: str = "udpin:127.0.0.1:14551"
    """For mavlink: udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, or a serial device."""
    baud: PositiveInt = 57600
    """For mavlink: the speed of a serial device."""
    system_id: Annotated[int, Field(ge=1, le=255)] = 1
    """For mavlink: the autopilot's SYSID_THISMAV. Other systems on the link are ignored."""
    link_timeout: Positive = 3.0
    """For mavlink: real seconds without a message after which the link is lost."""
    arm: bool = False
    """For mavlink: whether the node may arm the vehicle. If not, it waits for the pilot to."""
    rearm: bool = False
    """For mavlink, with `arm`: whether it may also do so once the vehicle has made a sortie."""
    launch_grace: Positive | None = None
    """For mavlink: seconds that a launch may be late. Unset: by the mission's separation."""
