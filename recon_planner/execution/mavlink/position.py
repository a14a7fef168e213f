"""Where the autopilot is, in the mission's frame."""

import math

from recon_planner.execution.driver import PoseEstimate
from recon_planner.execution.mavlink.autopilot import Autopilot
from recon_planner.formats.geography import LocalFrame
from recon_planner.model import Depot, Mission, Position
from recon_planner.physics.geometry import horizontal_distance

_LEAST_STEP = 1.0  # Metres. Less is the noise of the fix.


class Locator:
    """Heights count from home, as the items' do, and home is the depot where it was armed.

    So neither the origin's `alt` nor the satellites' height is relied on.
    """

    def __init__(self, mission: Mission, frame: LocalFrame, radius: float) -> None:
        self._depots, self._frame, self._radius = mission.depots, frame, radius
        self._on_hills = mission.elevation is not None
        self.pose: PoseEstimate | None = None
        """`None` without a fix."""
        self.distance = 0.0
        self.home_z = 0.0
        self.has_been_at_depot = False
        self._counted: Position | None = None

    @property
    def off_depot(self) -> float:
        """The metres to the nearest depot, if it is known to be at none. Else 0."""
        if self.pose is None:
            return 0.0
        here = self.pose.position
        metres = horizontal_distance(self._nearest(here).position, here)
        return metres if metres > self._radius else 0.0

    def is_near(self, position: Position, metres: float) -> bool:
        return self.pose is not None and horizontal_distance(self.pose.position, position) <= metres

    def update(self, autopilot: Autopilot, under_way: bool) -> None:
        if not (fix := autopilot.fix):
            self.pose = None
            return
        here = self._frame.to_local(*fix)
        depot = self._nearest(here)
        at_rest = not (under_way or autopilot.airborne)
        parked = at_rest and horizontal_distance(depot.position, here) <= self._radius
        if parked:
            self.home_z, self.has_been_at_depot = depot.position[2], True
        elif not self.has_been_at_depot:
            home = self._frame.to_local(*autopilot.home) if autopilot.home else here
            self.home_z = self._nearest(home).position[2]
        height = autopilot.height if (autopilot.flies or self._on_hills) and not parked else 0.0
        position = here[0], here[1], self.home_z + height
        yaw = math.remainder(math.pi / 2 - autopilot.bearing - self._frame.origin.yaw, math.tau)
        self.pose = PoseEstimate(position, yaw, autopilot.speed)
        if not under_way or self._counted is None:
            self._counted = position
        elif (step := math.dist(self._counted, position)) >= _LEAST_STEP:
            self.distance, self._counted = self.distance + step, position

    def _nearest(self, position: Position) -> Depot:
        return min(self._depots, key=lambda depot: horizontal_distance(depot.position, position))
