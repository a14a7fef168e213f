"""The simulator node: its vehicles follow the published plans, and then the first is evaluated."""

import time
from typing import Any

from std_msgs.msg import Bool

from recon_planner.messages import VehiclePlan
from recon_planner.model import InputError, Mission, Plan
from recon_planner.msg import FleetPlan, PoiArray, ThreatArray
from recon_planner.nodes.base import LATCHED, BaseNode, load_fleet_mission
from recon_planner.nodes.conversions.common import require_frame
from recon_planner.nodes.conversions.input_messages import read_pois, read_threats
from recon_planner.nodes.conversions.plan_messages import read_plan, read_vehicle_plan
from recon_planner.nodes.diagnostics import CompileStatus
from recon_planner.nodes.planner.environment_inputs import MapTopic
from recon_planner.nodes.simulator.fleet_bridge import FleetBridge
from recon_planner.nodes.simulator.report import ReportPublisher
from recon_planner.nodes.simulator.settings import SimulatorSettings
from recon_planner.replanning.mission_inputs import with_pois, with_threats

# Real seconds for the planner to receive a status and publish that it is planning.
_SETTLING_TIME = 1.5
# Real seconds for a plan to arrive after the planner publishes that it is done.
_DELIVERY_TIME = 0.3


class SimulatorNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        self._settings = settings = self.read_settings(SimulatorSettings)
        if not settings.mission_file:
            raise InputError("parameter: mission_file: is empty; give the planner's, or 'demo'")
        self._from_file = self._latest = self._at_start = load_fleet_mission(settings.mission_file)
        self._report = ReportPublisher(self, settings)
        self._bridge = FleetBridge(self, settings, self._from_file)
        self._fleet = self._bridge.fleet
        self._first: tuple[Plan, list[VehiclePlan], int] | None = None
        """The plan that the run begins with, its vehicle plans and its revision."""
        self._planning = self._reported = False
        self._began = self._last_tick = self._last_move = self._last_solve = time.monotonic()

        self.subscribe(FleetPlan, "fleet_plan", self._on_fleet_plan, LATCHED)
        self.subscribe(Bool, "planning", self._on_planning, LATCHED)
        self.subscribe_any_durability(PoiArray, "pois", self._on_pois)
        self.subscribe_any_durability(ThreatArray, "threats", self._on_threats)
        self._maps = MapTopic(self, settings, self._from_file)
        CompileStatus(self)
        self.create_steady_timer(1 / settings.rate, self._tick)

    def _on_fleet_plan(self, message: Any) -> None:
        require_frame(message.header, self._settings.frame_id)
        if not self._fleet.started:
            received = map(read_vehicle_plan, message.routes)
            ours = [one for one in received if one.route.vehicle in self._fleet.vehicles]
            self._first = (read_plan(message), ours, message.revision)

    def _on_planning(self, message: Any) -> None:
        self._planning = message.data

    def _on_pois(self, message: Any) -> None:
        pois = read_pois(message, self._settings.frame_id, self._from_file.origin)
        self._set_mission(with_pois(self._latest, self._from_file, pois))

    def _on_threats(self, message: Any) -> None:
        threats = read_threats(message, self._settings.frame_id, self._from_file.origin)
        self._set_mission(with_threats(self._latest, threats))

    def _set_mission(self, mission: Mission) -> None:
        self._latest = mission
        if self._fleet.started:
            self._fleet.set_mission(mission)

    def _tick(self) -> None:
        now, bridge, speedup = time.monotonic(), self._bridge, self._settings.speedup
        if self._planning and self.count_publishers("planning"):
            self._last_solve = now
        solving = now - self._last_solve < _DELIVERY_TIME
        # A solve costs no more mission time than it would beside real vehicles.
        slow = solving or bridge.at_rest
        bridge.advance(now - self._last_tick, min(speedup, 1) if slow else speedup)
        self._last_tick = now
        if not self._fleet.started:
            self._start_if_ready(now)
        if not (self._first and self._fleet.started and bridge.at_rest):
            self._last_move, self._reported = now, False
        elif not self._reported and not solving and now - self._last_move > _SETTLING_TIME:
            (plan, _, revision), header = self._first, bridge.header(self._fleet.time)
            # The expected figures are for the mission as it was when the run began.
            mission = self._at_start
            self._reported = self._report.try_publish(self._fleet, mission, plan, revision, header)

    def _start_if_ready(self, now: float) -> None:
        settings = self._settings
        timed_out = 0 < settings.plan_timeout < now - self._began
        if unconnected := self._bridge.unconnected:
            cause = f"no vehicle node has come for {', '.join(unconnected)}"
            if timed_out and settings.drives == "external":
                self._fail(f"{cause} in {settings.plan_timeout:g} s; start one for each")
            elif self._first:
                self.get_logger().info(f"waiting: {cause}", throttle_duration_sec=10)
            return
        if self._first and not self._planning and not self._maps.awaited:
            plan, vehicle_plans, revision = self._first
            if not plan.found and settings.exit_when_done:
                self._fail(" ".join((f"the planner has no plan ({plan.status}).", *plan.notes)))
                return
            # An empty plan may only mean that the POIs are yet to come.
            usable = settings.exit_when_done or any(one.waypoints for one in vehicle_plans)
            if usable and self._fleet.has_received(vehicle_plans):
                self.get_logger().info(f"simulating revision {revision} at {settings.speedup:g}x")
                self._at_start = self._maps.with_latest_map(self._latest)
                self._fleet.start(self._at_start, settings.seed)
                return
        if timed_out:
            self._fail(
                f"no plan came in {settings.plan_timeout:g} s; see that a planner runs in this "
                "namespace and ROS domain"
            )

    def _fail(self, reason: str) -> None:
        self.get_logger().error(reason)
        self.exit_code = 1
