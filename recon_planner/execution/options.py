"""How a route is followed."""

from typing import Literal

from recon_planner.model import Fraction, NonNegative, Positive, Record


class FollowerOptions(Record):
    """The vehicle node has each as a parameter."""

    driver: Literal["cmd_vel", "nav2", "mavlink"] = "cmd_vel"
    """Steer by `cmd_vel`, hand each waypoint to Nav2, or upload the route to an autopilot."""
    max_speed: Positive = 0.22
    """Metres per second, for cmd_vel. It goes faster than planned only to catch up."""
    tolerance: Positive = 0.1
    """Metres within which it is at a waypoint, height aside."""
    patience: Positive | None = None
    """Seconds without moving until it has failed. Unset: 30, or 300 while Nav2 tries."""
    window_grace: NonNegative = 1.0
    """Seconds after its window has closed in which a POI is still observed."""
    charged: Fraction = 0.95
    """The share of a full battery that ends a refuelling stop, once its time is up."""
    refuel_timeout: NonNegative = 600.0
    """Seconds without a rise in charge, after which it leaves a refuelling stop anyway."""
