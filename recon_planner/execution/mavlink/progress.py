"""Which waypoint an autopilot is heading for, and which POIs it has served."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, field

from recon_planner.execution.driver import PoseEstimate
from recon_planner.execution.mavlink.items import Block
from recon_planner.execution.mavlink.sorties import PlannedSortie
from recon_planner.formats.export.commands import Command
from recon_planner.messages import Action, VehiclePlan, Waypoint
from recon_planner.physics.geometry import horizontal_distance, share_along

_log = logging.getLogger(__name__)
_AT_WAYPOINT, _AT_REST = 3.0, 0.5  # Metres, and metres per second.
_LEAST_GAIN = 1.5  # Seconds, for which it is worth changing a hold.

OnTask = Callable[[VehiclePlan, int, bool], None]
"""Takes the index of a waypoint, and whether to transmit there rather than to do its action."""


@dataclass
class PoiLog:
    """What has become of the POIs, over all plans."""

    on_task: OnTask
    window_grace: float
    reach: float
    """An item that ends further than this many metres from its waypoint was skipped."""
    done: list[str] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)
    begun: str | None = None
    """The POI that was last published as a task."""

    def serve(self, poi: str) -> None:
        if poi not in self.done:
            self.done.append(poi)

    def miss(self, poi: str, reason: str) -> None:
        if poi not in (*self.done, *self.missed):
            _log.warning("gave up '%s': %s", poi, reason)
            self.missed.append(poi)


class Progress:
    """Along one sortie. The methods take the time on the planner's clock."""

    def __init__(self, sortie: PlannedSortie, block: Block, index: int, log: PoiLog) -> None:
        self.sortie, self.block, self._log = sortie, block, log
        self._waypoints = sortie.plan.waypoints
        self.index = index
        """Of the waypoint that it is heading for, or stands at."""
        self.stands_since: float | None = None
        self.left_at: dict[int, float] = {}
        """By waypoint. Both are in mission time."""
        self._holds_since = 0.0

    def update(self, current: int, pose: PoseEstimate | None, now: float) -> None:
        """`pose` is `None` if it was not seen getting to this item. Then the plan counts."""
        block, waypoints = self.block, self._waypoints
        now -= self.sortie.plan.mission_start
        target = block.waypoint(current)
        passed = max((k for k in block.waypoints if k < target), default=0)
        while self.index <= passed:
            self._leave(pose, now)
        if pose is None:
            return
        # The export has no item for some waypoints on a straight line, or on an arc.
        while self.index < target and self._is_beyond(pose, waypoints[target]):
            self._leave(pose, now)
        here = waypoints[self.index]
        near = horizontal_distance(pose.position, here.stop.position) <= _AT_WAYPOINT
        if near and pose.speed <= _AT_REST and self._hold(current):
            self._stand(here, now)

    def finish(self, now: float) -> None:
        """It is at the end, however much of the way was seen."""
        while self.index < self.sortie.last:
            self._leave(None, now - self.sortie.plan.mission_start)
        if self._waypoints[self.index].action == Action.REFUEL:
            self._log.on_task(self.sortie.plan, self.index, False)
        if self.sortie.end.transmit:
            self._log.on_task(self.sortie.plan, self.index, True)

    def item_due(self, current: int, now: float, leaves_early: bool) -> int | None:
        """The item to set so that a hold ends at the planned departure, if one must be set now.

        That is the next one if the vehicle is late. If it is early, the same one begins its hold
        again, so timed that it never stays longer than planned, even if the link is then lost.
        """
        here, hold = self._waypoints[self.index], self._hold(current)
        if self.stands_since is None or self.index != self.block.waypoint(current) or not hold:
            return None
        now -= self.sortie.plan.mission_start
        ends, departure = self._holds_since + hold, here.stop.departure
        if leaves_early:
            departure = min(departure, here.window[0] + here.duration) if here.window else 0.0
        if departure - ends > _LEAST_GAIN and now >= min(departure - hold, ends - 1):
            self._holds_since = now
            return current
        busy = here.action == Action.OBSERVE and here.stop.id not in self._log.done
        late = now >= here.stop.departure and ends - now > _LEAST_GAIN
        return current + 1 if late and not busy else None

    def _hold(self, current: int) -> float:
        item = self.block.item(current)
        return item.params[0] if item.command == Command.WAYPOINT else 0.0

    def _is_beyond(self, pose: PoseEstimate, target: Waypoint) -> bool:
        last, ahead = (w.stop.position for w in self._waypoints[self.index - 1 : self.index + 1])
        return ahead != target.stop.position and share_along(last, ahead, pose.position) >= 1

    def _stand(self, here: Waypoint, now: float) -> None:
        if self.stands_since is None:
            self.stands_since = self._holds_since = now
        if here.action != Action.OBSERVE or not (poi := here.stop.id):
            return
        opens, closes = here.window or (-math.inf, math.inf)
        start = max(self.stands_since, opens)
        if start <= now and start <= closes + self._log.window_grace:
            self._begin(poi)
            if now >= start + here.duration and poi != self._next_strip:
                self._log.serve(poi)

    @property
    def _next_strip(self) -> str | None:
        return self._waypoints[self.index + 1].line

    def _begin(self, poi: str) -> None:
        log = self._log
        if poi != log.begun and poi not in log.done:
            log.begun, log.missed = poi, [other for other in log.missed if other != poi]
            log.on_task(self.sortie.plan, self.index, False)

    def _leave(self, pose: PoseEstimate | None, now: float) -> None:
        here, log = self._waypoints[self.index], self._log
        own = here.stop.id if here.action == Action.OBSERVE else None
        if pose and (reason := self._shortfall(here, pose, now)):
            for poi in filter(None, (here.line, own)):
                log.miss(poi, reason)
        elif pose and own:
            self._begin(own)
        for poi in filter(None, (here.line, own)):
            if poi != self._next_strip and poi not in log.missed:
                log.serve(poi)
        if pose and here.stop.transmit:
            log.on_task(self.sortie.plan, self.index, True)
        self.left_at[self.index] = now
        self.index, self.stands_since = self.index + 1, None

    def _shortfall(self, here: Waypoint, pose: PoseEstimate, now: float) -> str:
        metres, grace = (
            horizontal_distance(pose.position, here.stop.position),
            self._log.window_grace,
        )
        if metres > self._log.reach + 2 * abs(here.stop.orbit or 0.0):
            return f"the autopilot went on to the next item {metres:.0f} m from it"
        opens, closes = here.window or (-math.inf, math.inf)
        stay = here.stop.departure - here.stop.arrival
        arrived = now - stay if self.stands_since is None else self.stands_since
        if arrived > closes + grace:
            return f"its window had closed {arrived - closes:.3g} s before"
        if (early := opens + here.duration - now) > grace:
            return f"it left {early:.3g} s too soon for the window"
        return ""
