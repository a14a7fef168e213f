"""The interface between the route follower and whatever moves the vehicle."""

import math
from enum import Enum, auto
from typing import NamedTuple, Protocol

from recon_planner.model import Position


class PoseEstimate(NamedTuple):
    """Where the vehicle is, in the mission's frame."""

    position: Position
    yaw: float
    speed: float = 0.0
    """Forwards, in metres per second."""


class RunEnd(NamedTuple):
    """The next stop, straight beyond a waypoint that needs none."""

    position: Position
    seconds: float
    """How long after that waypoint it is due."""


class Goal(NamedTuple):
    """The next waypoint."""

    position: Position
    yaw: float
    due: float
    """The planned arrival, on the node's clock."""
    run_end: RunEnd | None = None


class GoalState(Enum):
    MOVING = auto()
    ARRIVED = auto()
    PASSED = auto()
    """It goes on towards the goal's `run_end` without a stop."""
    MISSED = auto()
    """This goal cannot be reached, but others may be."""
    FAILED = auto()


class Feedback(NamedTuple):
    state: GoalState
    valid_for: float = math.inf
    """Seconds until the driver would act otherwise, if the vehicle follows its command exactly."""
    error: str = ""
    may_recover: bool = False
    """Whether Nav2 has the goal, and so tries to free a stalled robot by itself."""


class Driver(Protocol):
    """One of these is called at each update of the follower, for as long as a route lasts."""

    def drive(self, goal: Goal, pose: PoseEstimate | None, now: float) -> Feedback:
        """Head for the goal, in place of any earlier one. `pose` is `None` if it is stale."""

    def halt(self) -> None:
        """Stand still."""
