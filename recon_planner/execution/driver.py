"""What a route's follower asks of whatever moves the robot."""

import math
from enum import Enum, auto
from typing import NamedTuple, Protocol

Point = tuple[float, float, float]


class PoseEstimate(NamedTuple):
    """Where the robot is, in the mission's frame."""

    position: Point
    yaw: float
    speed: float = 0.0
    """Forwards, in metres per second."""


class Target(NamedTuple):
    """The next waypoint."""

    position: Point
    yaw: float
    due: float
    """The planned arrival, on the node's clock."""


class Outcome(Enum):
    """How the way to a target stands."""

    MOVING = auto()
    ARRIVED = auto()
    MISSED = auto()
    """This target cannot be reached, but others may be."""
    FAILED = auto()


class Progress(NamedTuple):
    """A driver's answer."""

    outcome: Outcome
    lasts: float = math.inf
    """Seconds until the driver would act otherwise, if the robot does just as it is told."""
    trouble: str = ""
    may_recover: bool = False
    """Whether Nav2 has the target, and so tries to free a stalled robot by itself."""


class Driver(Protocol):
    """One of these is called at each new fix, for as long as a route lasts."""

    def drive(self, target: Target, fix: PoseEstimate | None, now: float) -> Progress:
        """Head for the target, in place of any earlier one. `fix` is `None` if it is stale."""

    def halt(self) -> None:
        """Stand still."""
