"""The `threats` and `map` topics, throttled so that constant changes cannot starve the planner."""

import math
import time
from typing import Any

from nav_msgs.msg import OccupancyGrid

from recon_planner.model import InputError, Mission, Threat
from recon_planner.msg import ThreatArray
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.degrees import degrees_warning
from recon_planner.nodes.conversions.input_messages import read_threats
from recon_planner.nodes.conversions.map_messages import read_grid
from recon_planner.nodes.planner.settings import PlannerSettings
from recon_planner.nodes.settings import NodeSettings
from recon_planner.replanning.map_store import MapStore
from recon_planner.replanning.mission_inputs import with_threats
from recon_planner.replanning.scheduler import ReplanScheduler
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.tracking.triggers import ReplanTrigger


class MapTopic(MapStore):
    """A store that the topic fills, if the mission has a use for it."""

    def __init__(self, node: BaseNode, settings: NodeSettings, mission: Mission) -> None:
        super().__init__(mission)
        self._node, self._frame, self._policy = node, settings.frame_id, settings.map_policy
        self._yaw_logged = self._subscribed = False
        node.at_exit.callback(self.close)
        self.on_file(mission)
        self.required = self._subscribed and self._policy == "wait"

    def on_file(self, mission: Mission) -> None:
        """The mission file has been read, and may have its first ground vehicle."""
        self.use_file(mission.map)
        self._log_yaw()
        drives = any(vehicle.kind == "ground" for vehicle in mission.vehicles)
        if drives and self._policy != "ignore" and not self._subscribed:
            self._subscribed = True
            self._node.subscribe_any_durability(OccupancyGrid, "map", self._on_map)

    def with_latest_map(self, mission: Mission) -> Mission:
        """The mission with the newest map. If that cannot be kept, it is refused."""
        if self.pending and all(task.future.done() for task in self._node.background_tasks):
            self.prune()
        try:
            mission = self.take(mission)
        except InputError as error:
            self._node.refuse("map", error)
            self.received = self.grid is not None
        self._log_yaw()
        return mission

    def _log_yaw(self) -> None:
        """Once for a run of grids with a yaw."""
        warning = self.yaw_warning
        if warning and not self._yaw_logged:
            self._node.get_logger().warning(warning)
        self._yaw_logged = bool(warning)

    def _on_map(self, message: Any) -> None:
        self.offer(read_grid(message, self._frame))


class EnvironmentInputs:
    """Decides when the planner's live state gets the newest threats and map."""

    def __init__(self, node: BaseNode, settings: PlannerSettings, state: LiveState) -> None:
        self._node, self._settings, self._state = node, settings, state
        self.maps = MapTopic(node, settings, state.mission)
        self._threats: tuple[Threat, ...] | None = None
        self._first_abort = self._published = math.inf
        self._has_map = self._warned_no_budget = False
        node.subscribe_any_durability(ThreatArray, "threats", self._on_threats)

    def apply_due(self, scheduler: ReplanScheduler) -> None:
        """Apply what is new, unless it should wait for the plan that is being made."""
        now = time.monotonic()
        if not (scheduler.running and now - self._first_abort > scheduler.time_limit):
            trigger = self._take_threats()
            if trigger and scheduler.running:
                self._first_abort = min(self._first_abort, now)
            scheduler.on_trigger(trigger)
        interval_over = now - self._published >= self._settings.map_interval
        if self.maps.pending and (not self._has_map or (interval_over and not scheduler.busy)):
            scheduler.on_trigger(self._take_map())
        self._has_map = self.maps.received

    def apply_all(self) -> ReplanTrigger:
        """Apply all that is pending, as a solve is about to begin."""
        return max(self._take_threats(), self._take_map())

    def _take_threats(self) -> ReplanTrigger:
        threats, self._threats = self._threats, None
        return ReplanTrigger.NONE if threats is None else self._state.set_threats(threats)

    def _take_map(self) -> ReplanTrigger:
        return self._state.set_map(self.maps.with_latest_map(self._state.mission).map)

    def on_published(self) -> None:
        self._published, self._first_abort = time.monotonic(), math.inf
        mission = self._state.mission
        if mission.threats and not mission.limits_exposure and not self._warned_no_budget:
            self._warned_no_budget = True
            self._node.get_logger().warning(
                "the mission has no threat budget, so threats change no route and exposure is "
                "only reported; set threat_budget or threat_budget_fraction in the mission file"
            )

    def _on_threats(self, message: Any) -> None:
        mission = self._state.stated
        threats = read_threats(message, self._settings.frame_id, mission.origin)
        self._threats = with_threats(mission, threats).threats
        self._node.doubt(
            "threats", degrees_warning(message.header, message.threats, mission.origin)
        )
