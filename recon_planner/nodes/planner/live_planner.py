"""Connects the live state and its scheduler to the planner's topics."""

import time
from typing import Any

from rclpy.task import Future

from recon_planner.model import Mission
from recon_planner.msg import PoiArray, VehicleStatus
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.degrees import degrees_warning
from recon_planner.nodes.conversions.input_messages import read_pois, read_status
from recon_planner.nodes.planner.environment_inputs import EnvironmentInputs
from recon_planner.nodes.planner.publishers import PlanPublisher
from recon_planner.nodes.planner.settings import PlannerSettings
from recon_planner.replanning.cycle.replan_cycle import ReplanCycle
from recon_planner.replanning.diagnostics import describe
from recon_planner.replanning.scheduler import ReplanScheduler
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile
from recon_planner.replanning.tracking.triggers import ReplanTrigger

# Room for two seconds of statuses from a large fleet, while a plan is being published.
_STATUS_QUEUE = 1000
# A longer time between ticks is the planner's own stall, in which it could receive nothing.
_MAX_TICK = 0.25
# Real seconds to discover the fleet. After a kill, DDS can take a whole announcement period of 3 s.
_DISCOVERY = 4.0
# Real seconds from the discovery of a publisher to its first status.
_FIRST_STATUS = 2.5
_SECONDS_BETWEEN_LOOKS = 0.2


class LivePlanner:
    """Keeps the published plan true to the live state."""

    def __init__(self, node: BaseNode, settings: PlannerSettings, mission: Mission) -> None:
        self._node, self._settings, self._frame = node, settings, settings.frame_id
        self.state = state = LiveState(mission, settings)
        self.file = StateFile(settings.state_file, state) if settings.state_file else None
        if self.file:
            node.at_exit.callback(self.file.save)
        self.scheduler = ReplanScheduler(
            state, settings.solve_options(), node.start_task, node.get_logger().error
        )
        self.statuses = 0
        """How many have been accepted."""
        self._callers: list[Any] = []
        self._began = self._looked_ahead = time.monotonic()
        self._status_publishers, self._wait_until = 0, _DISCOVERY
        self._clocks = (self._began, node.now())
        self._publisher = PlanPublisher(node, state, self._frame)
        node.subscribe_batched(VehicleStatus, "vehicle_status", self._on_status, _STATUS_QUEUE)
        node.subscribe_any_durability(PoiArray, "pois", self._on_pois)
        self.environment = EnvironmentInputs(node, settings, state)
        self.on_trigger(ReplanTrigger.REPLAN)

    def tick(self) -> None:
        """Notice silence, publish a finished solve, or begin one that is due."""
        scheduler = self.scheduler
        self.on_trigger(self.state.tick(self._seconds_passed()))
        self.environment.apply_due(scheduler)
        if time.monotonic() - self._looked_ahead > _SECONDS_BETWEEN_LOOKS:
            self.look_ahead(if_due=True)
        fleet_known = self._is_fleet_known()
        if cycle := scheduler.take_result(self._node.now(), fleet_known):
            self._publish(cycle)
        if scheduler.is_due(fleet_known):
            changed = bool(self.environment.apply_all())
            if not self.environment.maps.awaited:
                scheduler.begin(self._node.now(), changed)
        self._publisher.publish_planning(scheduler.busy)
        self._publisher.publish_proposed()
        if self.file:
            self.file.save_if_due()

    def look_ahead(self, if_due: bool = False) -> None:
        """Plan again if delays put a rule at risk. It is due by mission time, which may be fast."""
        self._looked_ahead, risks = time.monotonic(), self.state.lookahead.risks
        known = len(risks.warnings)
        self.on_trigger(self.state.look_ahead(self._node.now(), self.scheduler.busy, if_due))
        for text in risks.warnings[known:]:
            self._node.get_logger().warning(text)

    def next_plan(self) -> Any:
        """A future of whether the next cycle that is published or proposed has routes, and of it
        in a few words."""
        self._callers.append(future := Future(executor=self._node.executor))
        self._publisher.publish_planning(True)
        return future

    def _seconds_passed(self) -> float:
        """On the slower clock, so that neither a paused nor a fast simulation is silence."""
        (real, simulated), self._clocks = self._clocks, (time.monotonic(), self._node.now())
        return max(min(self._clocks[0] - real, self._clocks[1] - simulated, _MAX_TICK), 0.0)

    def _is_fleet_known(self) -> bool:
        """After a restart, a plan made before the vehicles' statuses would repeat their work."""
        state, waited = self.state, time.monotonic() - self._began
        if state.plan or waited > _DISCOVERY + _FIRST_STATUS + self._settings.silence_timeout:
            return True
        watchdogs = [tracker.watchdog for tracker in state.trackers.values()]
        awaited = [one for one in watchdogs if not (one.received or one.silent)]
        if any(one.regular or state.restart.detected for one in awaited):
            return False
        if (count := self._node.count_publishers("vehicle_status")) > self._status_publishers:
            self._status_publishers = count
            self._wait_until = max(self._wait_until, waited + _FIRST_STATUS)
        return not awaited or waited > self._wait_until

    def _on_status(self, message: Any) -> None:
        status = read_status(message, self._frame)
        self.on_trigger(self.state.update_status(status, self._node.now()))
        self.statuses += 1

    def _on_pois(self, message: Any) -> None:
        origin = self.state.mission.origin
        self.on_trigger(self.state.set_pois(read_pois(message, self._frame, origin)))
        self._node.doubt("pois", degrees_warning(message.header, message.pois, origin))

    def on_trigger(self, trigger: ReplanTrigger) -> None:
        self.scheduler.on_trigger(trigger)
        self._publisher.publish_planning(self.scheduler.busy)

    def _publish(self, cycle: ReplanCycle) -> None:
        state, now = self.state, self._node.now()
        if proposes := state.needs_approval(cycle):
            plan = state.propose(cycle, now)
        else:
            plan = state.commit(cycle, now)
        if self.file:  # First, so that no revision is ever used for two plans.
            self.file.save()
        if not proposes:
            self._publisher.publish(plan)
        self._publisher.publish_proposed()
        self.environment.on_published()
        name = f"{state.revision} waits for approval" if proposes else state.plan_revision
        summary = " ".join((f"revision {name}: {describe(plan)}.", *plan.notes))
        if plan.found and not state.errors():
            self._node.get_logger().info(summary)
        else:
            self._node.get_logger().error(summary)
        while self._callers:
            self._callers.pop().set_result((plan.found, summary))
