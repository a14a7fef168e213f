"""The vehicle node's topics under `driver: mavlink`, where the autopilot follows the route."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_srvs.srv import Trigger

import recon_planner.msg as msg
from recon_planner.execution.mavlink.driver import MavlinkDriver
from recon_planner.formats import load_mission
from recon_planner.messages import VehiclePlan, VehicleStatus
from recon_planner.model import InputError
from recon_planner.nodes.base import LATCHED, WARNING_PERIOD, BaseNode
from recon_planner.nodes.conversions.common import to_header
from recon_planner.nodes.conversions.input_messages import status_message
from recon_planner.nodes.conversions.plan_messages import read_addressed_plan
from recon_planner.nodes.diagnostics import diagnostic_array
from recon_planner.nodes.vehicle.settings import VehicleSettings
from recon_planner.nodes.vehicle.task import task_message

_POLL_PERIOD = 0.05


class MavlinkBridge:
    """A plan in; `vehicle_status`, `task` and `/diagnostics` out."""

    def __init__(self, node: BaseNode, settings: VehicleSettings, name: str, fleet: str) -> None:
        if not settings.mission_file:
            raise InputError(
                "parameter: mission_file: is empty, but `driver: mavlink` needs the mission's "
                "origin and the vehicle's motion; name the planner's file"
            )
        self._node, self._settings, self._name = node, settings, name
        mission = load_mission(settings.mission_file)
        self.driver = MavlinkDriver(mission, name, settings, self._publish_task)
        node.at_exit.callback(self.driver.vehicle.link.close)
        self._logged = ""

        self._status = node.create_publisher(msg.VehicleStatus, f"{fleet}/vehicle_status", 10)
        self._task = node.create_publisher(msg.Waypoint, "task", 10)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        node.subscribe(msg.VehiclePlan, f"{fleet}/{name}/plan", self._on_plan, LATCHED)
        node.create_service(Trigger, "~/recover", self._recover)
        node.create_steady_timer(_POLL_PERIOD, self._update)
        node.create_steady_timer(1 / settings.rate, lambda: self._publish(self.driver.status()))
        node.create_steady_timer(1.0, self._diagnose)

    def _on_plan(self, message: Any) -> None:
        self.driver.offer(read_addressed_plan(self._name, message, self._settings.frame_id))

    def _update(self) -> None:
        """An upload takes a round trip for each item, so it does not wait for the timer."""
        driver, until = self.driver, time.monotonic() + _POLL_PERIOD
        driver.update(self._node.now())
        while driver.busy and (left := until - time.monotonic()) > 0:
            driver.update(self._node.now(), left)
        status = driver.status()
        try:
            if status and driver.save(status):
                self._publish(status)
        except InputError as error:  # A full disk is no reason to stop reporting.
            log = self._node.get_logger()
            log.warning(f"state_file: {error}", throttle_duration_sec=WARNING_PERIOD)

    def _publish(self, status: VehicleStatus | None) -> None:
        if status:
            pose, header = (
                self.driver.vehicle.locator.pose,
                to_header(self._node.now(), self._settings.frame_id),
            )
            self._status.publish(status_message(status, pose.yaw if pose else 0.0, header))

    def _publish_task(self, plan: VehiclePlan, index: int, transmit: bool) -> None:
        self._task.publish(task_message(plan.waypoints[index], plan.headings()[index], transmit))

    def _recover(self, _: Any, response: Any) -> Any:
        response.success, response.message = self.driver.recover()
        return response

    def _diagnose(self) -> None:
        """Each new trouble is logged too."""
        driver, autopilot, log = self.driver, self.driver.vehicle.autopilot, self._node.get_logger()
        error = driver.failure or ("" if driver.vehicle.link.up else driver.vehicle.link.trouble)
        warning = "" if error else driver.waits_for
        if error and error != self._logged:
            log.error(f"'{self._name}': {error}")
        elif warning and warning != self._logged:
            log.warning(f"'{self._name}' cannot set out: {warning}")
        self._logged, state = error or warning, driver.state.name.lower()
        values: dict[str, object] = {"state": state}
        if autopilot.known:
            values |= {"mode": autopilot.mode_name, "armed": autopilot.armed}
        if driver.launch_in is not None:
            values["launch_in"] = round(driver.launch_in)
        errors, warnings = ([text] if text else [] for text in (error, warning))
        message = diagnostic_array(self._node, "autopilot", errors, warnings, state, values)
        self._diagnostics.publish(message)
