"""What each phase of a mission needs to know of its vehicle."""

import math
from collections.abc import Callable

from recon_planner.execution.mavlink.autopilot import Autopilot
from recon_planner.execution.mavlink.link import Link
from recon_planner.execution.mavlink.options import MavlinkOptions
from recon_planner.execution.mavlink.position import Locator
from recon_planner.execution.mavlink.progress import OnTask, PoiLog
from recon_planner.execution.mavlink.sorties import SortieWriter
from recon_planner.model import Mission

_REACH_SECONDS = 4.0  # A fixed wing turns 2 s early, and the news of it takes a moment.
_SETTLING = 2.0  # Seconds for which the autopilot's list must seem to be another.


class LinkedVehicle:
    """One vehicle of a mission, and the autopilot that is on it."""

    def __init__(
        self,
        mission: Mission,
        name: str,
        options: MavlinkOptions,
        on_task: OnTask,
        clock: Callable[[], float],
    ) -> None:
        self.mission, self.options = mission, options
        self.writer = SortieWriter(mission, name, options.mission_file)
        self.model = self.writer.vehicle
        self.link = Link(options, clock)
        self.autopilot = Autopilot(self.link, self.model)
        self.locator = Locator(mission, self.writer.frame, options.join_radius)
        reach = options.join_radius + _REACH_SECONDS * self.model.speed
        self.pois = PoiLog(on_task, options.window_grace, reach)
        self.now = 0.0
        """Seconds on the planner's clock."""
        self.count: int | None = None
        """How many items the autopilot should have. `None` while that may change."""
        self._differs_since = math.inf

    def compare_list(self, on_course: bool) -> bool:
        """Call it with each number of a current item. Return whether the list seems to be ours."""
        same = on_course and (self.count is None or self.autopilot.count in (None, self.count))
        self._differs_since = math.inf if same else min(self._differs_since, self.link.clock())
        return same

    @property
    def list_altered(self) -> bool:
        """Whether someone else has changed the autopilot's mission."""
        return self.link.clock() - self._differs_since > _SETTLING

    def forget_list(self) -> None:
        self.count, self._differs_since = None, math.inf
