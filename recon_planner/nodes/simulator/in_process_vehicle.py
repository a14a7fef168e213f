"""The vehicle node as the simulator hosts it: on mission time, and behind a radio that can fail."""

import math
from collections.abc import Callable
from typing import Any

from recon_planner.execution.controller import RotateThenDrive
from recon_planner.execution.driver import Driver
from recon_planner.fleet_sim.diff_drive import DiffDriveVehicle, limits_for
from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.nodes.vehicle.cmd_vel import CmdVel
from recon_planner.nodes.vehicle.node import VehicleNode


class InProcessVehicleNode(VehicleNode):
    """It senses and steers only by its topics. Its plans, and its faults, come from `drive`."""

    def __init__(self, header: Callable[[float], Any], **options: Any) -> None:
        """`header` stamps a mission time."""
        super().__init__(**options)
        self._header = header
        self.drive: DiffDriveVehicle | None = None
        self._given: VehiclePlan | None = None
        self.heard = 0
        """Counts the messages of its sensors."""
        self.lasts = math.inf
        """Seconds for which its last command holds."""

    @property
    def commands(self) -> int:
        """How many it has sent."""
        return self.cmd_vel.sent if self.cmd_vel else 0

    def report(self) -> None:
        """Publish `vehicle_status`, with what only the simulator knows."""
        drive = self.drive
        if drive and not drive.silent:
            self._share_fate(drive)
            known = {"distance": self.odometer.distance, "exposure": drive.report().exposure}
            report = self.state(self.odometer.last).model_copy(update=known)
            self.tell(report, drive.yaw, self._header(drive.time))

    def _stand_alone(self, fleet: str) -> None:
        """The simulator's ticks take the place of its timers."""

    def _make_driver(self) -> Driver:
        self.cmd_vel = CmdVel(self, self.settings.stamped_cmd_vel)
        self._steering = RotateThenDrive(self.cmd_vel.send, limits_for(1.0, ()), ramps=False)
        return self._steering

    def _on_battery(self, message: Any) -> None:
        self.heard += 1
        super()._on_battery(message)

    def _on_odom(self, message: Any) -> None:
        self.heard += 1
        fix = self.odometer.read(message, self.follower.activity == VehicleState.UNDER_WAY)
        if fix and (drive := self.drive):
            self._share_fate(drive)
            self._steering.limits = drive.limits
            if drive.order and drive.order is not self._given and not drive.out_of_action:
                # The drive has settled which orders are news.
                self._given, self.follower.revision = drive.order, -1
                self._take(drive.order._replace(mission_start=0.0), fix)
            self.lasts = self._act(drive.time, fix)

    def _share_fate(self, drive: DiffDriveVehicle) -> None:
        if drive.out_of_action and self.follower.activity != drive.activity:
            self.follower.fail(drive.now.failure)
            self.follower.activity = drive.activity
