"""The simulator node: stand-ins follow the published plans, and then the first is assessed."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.duration import Duration
from std_msgs.msg import Bool

from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.model import InputError, Mission, Plan
from recon_planner.msg import FleetPlan, PoiArray, SimulationReport, ThreatArray
from recon_planner.nodes.base import LATCHED, BaseNode, load_fleet_mission
from recon_planner.nodes.conversions.common import require_frame
from recon_planner.nodes.conversions.input_messages import read_pois, read_threats
from recon_planner.nodes.conversions.plan_messages import read_plan, read_vehicle_plan
from recon_planner.nodes.conversions.simulation_messages import simulation_report
from recon_planner.nodes.diagnostics import CompileStatus
from recon_planner.nodes.planner.environment_inputs import MapTopic
from recon_planner.nodes.simulator.fleet_bridge import FleetBridge
from recon_planner.nodes.simulator.results import assess, make_output_dir, save_files
from recon_planner.nodes.simulator.settings import SimulatorSettings
from recon_planner.nodes.worker import BackgroundTask
from recon_planner.replanning.state import with_pois
from recon_planner.simulation import Simulation
from recon_planner.simulation.summary import summary_lines

# Real seconds for the planner to hear a report and say that it is planning.
_SETTLING_TIME = 1.5
# Real seconds for a plan to arrive after the planner says that it is done.
_DELIVERY_TIME = 0.3


class SimulatorNode(BaseNode):
    """One stand-in for each vehicle of the mission."""

    def __init__(self) -> None:
        super().__init__("simulator")
        self._settings = settings = self.read_settings(SimulatorSettings)
        if not settings.mission_file:
            raise InputError("parameter: mission_file: is empty; give the planner's, or 'demo'")
        self._from_file = load_fleet_mission(settings.mission_file)
        self._mission = self._present = self._from_file
        make_output_dir(settings)
        self._fleet = FleetBridge(self, settings, self._mission)
        self._replay = self._fleet.replay
        self._first: tuple[Plan, list[VehiclePlan], int] | None = None
        self._assessment: BackgroundTask[Simulation] | None = None
        self._planning, self._reported = False, False
        self._began = self._last_tick = self._last_move = self._last_solve = time.monotonic()

        self._report = self.create_publisher(SimulationReport, "simulation_report", LATCHED)
        self.subscribe(FleetPlan, "fleet_plan", self._on_fleet_plan, LATCHED)
        self.subscribe(Bool, "planning", self._on_planning, LATCHED)
        self.subscribe_any_durability(PoiArray, "pois", self._on_pois)
        self.subscribe_any_durability(ThreatArray, "threats", self._on_threats)
        self._maps = MapTopic(self, settings, self._mission)
        CompileStatus(self)
        self.create_steady_timer(1 / settings.rate, self._tick)

    def _on_fleet_plan(self, message: Any) -> None:
        require_frame(message.header, self._settings.frame_id)
        if not self._replay.started:
            orders = [read_vehicle_plan(route) for route in message.routes]
            orders = [order for order in orders if order.route.vehicle in self._replay.vehicles]
            self._first = (read_plan(message), orders, message.revision)

    def _on_planning(self, message: Any) -> None:
        self._planning = message.data

    def _on_pois(self, message: Any) -> None:
        pois = read_pois(message, self._settings.frame_id)
        self._change(with_pois(self._present, self._from_file, pois))

    def _on_threats(self, message: Any) -> None:
        self._change(self._present.replace(threats=read_threats(message, self._settings.frame_id)))

    def _change(self, mission: Mission) -> None:
        """The figures are for the mission as it was when the replay began."""
        self._present = mission
        if self._replay.started:
            self._replay.face(mission)
        else:
            self._mission = mission

    def _tick(self) -> None:
        now, replay = time.monotonic(), self._replay
        if self._planning and self.count_publishers("planning"):
            self._last_solve = now
        solving = now - self._last_solve < _DELIVERY_TIME
        # A solve costs no more mission time than it would beside real vehicles.
        speedup = self._settings.speedup
        slow = solving or self._fleet.at_rest
        self._fleet.advance(now - self._last_tick, min(speedup, 1) if slow else speedup)
        self._last_tick = now
        if not replay.started:
            self._start_if_ready(now)
        if not replay.started or not self._fleet.at_rest:
            self._last_move, self._reported = now, False
        elif not self._reported and not solving and now - self._last_move > _SETTLING_TIME:
            self._conclude()

    def _start_if_ready(self, now: float) -> None:
        settings = self._settings
        if unmanned := self._fleet.unmanned:
            lack = f"no vehicle node has come for {', '.join(unmanned)}"
            if 0 < settings.plan_timeout < now - self._began and settings.drives == "external":
                self._fail(f"{lack} in {settings.plan_timeout:g} s; start one for each")
            elif self._first:
                self.get_logger().info(f"waiting: {lack}", throttle_duration_sec=10)
            return
        if self._first and not self._planning and not self._maps.awaited:
            plan, orders, revision = self._first
            if not plan.found and settings.exit_when_done:
                self._fail(" ".join((f"the planner has no plan ({plan.status}).", *plan.notes)))
                return
            # An empty plan may only mean that the POIs are yet to come.
            worth_it = settings.exit_when_done or any(order.waypoints for order in orders)
            if worth_it and self._replay.has_received(orders):
                self.get_logger().info(f"replaying revision {revision} at {settings.speedup:g}x")
                self._mission = self._maps.with_latest_map(self._mission)
                self._replay.start(self._mission, settings.seed)
                return
        if 0 < settings.plan_timeout < now - self._began:
            self._fail(
                f"no plan came in {settings.plan_timeout:g} s; see that a planner runs in this "
                "namespace and ROS domain"
            )

    def _fail(self, reason: str) -> None:
        self.get_logger().error(reason)
        self.exit_code = 1

    def _conclude(self) -> None:
        if self._first is None:
            return
        plan, _, revision = self._first
        if self._assessment is None:
            self.get_logger().info(f"the fleet is at rest; assessing revision {revision}")
            self._assessment = self.start_task(partial(assess, self._mission, plan, self._settings))
        if not self._assessment.future.done():
            return
        found, self._reported = self._assessment.future.result(), True
        header = self._fleet.header(self._replay.time)
        self._report.publish(simulation_report(self._replay, found, revision, header))
        figures = summary_lines(found) if found.found else found.notes
        print("", *self._replay.summary_lines(), "", *figures, sep="\n", flush=True)
        saved = self._save(plan, found)
        if self._settings.exit_when_done:
            self._report.wait_for_all_acked(Duration(seconds=2))
            self.exit_code = 0 if found.found and saved else 1

    def _save(self, plan: Plan, found: Simulation) -> bool:
        if folder := self._settings.output_dir:
            try:
                save_files(self._mission, plan, found, Path(folder))
            except InputError as error:
                self.get_logger().error(str(error))
                return False
            print(f"\nSaved plan.json, routes.png and simulation.json in {folder}", flush=True)
        return True
