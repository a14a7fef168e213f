"""The vehicle node inside the simulator: on mission time, and with a link that can be cut."""

import math
from collections.abc import Callable
from typing import Any

from recon_planner.execution.controller import RotateThenDrive
from recon_planner.fleet_sim.diff_drive import DiffDriveVehicle, limits_for
from recon_planner.messages import VehiclePlan
from recon_planner.nodes.conversions.input_messages import status_message
from recon_planner.nodes.vehicle.cmd_vel import CmdVelPublisher
from recon_planner.nodes.vehicle.node import VehicleNode


class InProcessVehicleNode(VehicleNode):
    """It senses and steers only by its topics. Its plans, and its faults, come from `drive`."""

    cmd_vel: CmdVelPublisher
    driver: RotateThenDrive

    def __init__(self, header: Callable[[float], Any], **options: Any) -> None:
        """`header` stamps a mission time."""
        super().__init__(**options)
        self._header = header
        self.drive: DiffDriveVehicle | None = None
        self._vehicle_plan: VehiclePlan | None = None
        self.received = 0
        """Counts the messages of its sensors."""
        self.valid_for = math.inf
        """Seconds for which its last command holds."""

    def publish_status(self) -> None:
        """Publish `vehicle_status`, with what only the simulator knows."""
        if (drive := self.drive) and not drive.silent:
            self._copy_failure(drive)
            known = {"distance": self.odometer.distance, "exposure": drive.status().exposure}
            status = self.status(self.odometer.pose).model_copy(update=known)
            self._status.publish(status_message(status, drive.yaw, self._header(drive.time)))

    def _set_up_standalone(self, fleet: str) -> None:
        """The simulator's ticks take the place of its timers."""

    def _make_driver(self) -> RotateThenDrive:
        self.cmd_vel = CmdVelPublisher(self, self.settings.stamped_cmd_vel)
        return RotateThenDrive(self.cmd_vel.send, limits_for(1.0, ()), ramps=False)

    def _on_battery(self, message: Any) -> None:
        self.received += 1
        super()._on_battery(message)

    def _on_odom(self, message: Any) -> None:
        self.received += 1
        if (pose := self.odometer.read(message, self._under_way)) and (drive := self.drive):
            self._copy_failure(drive)
            self.driver.limits = drive.limits
            # The drive has decided which plans are new, whatever their revisions.
            if drive.vehicle_plan and drive.vehicle_plan is not self._vehicle_plan:
                self._vehicle_plan = drive.vehicle_plan
                self.follower.follow(drive.vehicle_plan, pose.position)
            self.valid_for = self._update(drive.time, pose)

    def _copy_failure(self, drive: DiffDriveVehicle) -> None:
        if drive.activity.out_of_action and self.follower.activity != drive.activity:
            self.follower.fail(drive.current.failure)
            self.follower.activity = drive.activity
