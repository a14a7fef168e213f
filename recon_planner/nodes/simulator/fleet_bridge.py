"""The simulated vehicles' side of the ROS graph: what they hear, what they tell, and the clock."""

import math
import time
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from recon_planner.fleet_sim.diff_drive import DiffDriveVehicle
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.model import InputError, Mission
from recon_planner.msg import VehiclePlan, VehicleStatus
from recon_planner.nodes.base import LATCHED, BaseNode
from recon_planner.nodes.conversions.common import to_header, to_time
from recon_planner.nodes.conversions.simulation_messages import odometry, transform
from recon_planner.nodes.simulator.drive_bridge import DriveBridge, ExternalBridge, InProcessBridge
from recon_planner.nodes.simulator.settings import SimulatorSettings
from recon_planner.nodes.vehicle.node import order_for
from recon_planner.nodes.vehicle.outputs import status_message
from recon_planner.physics.diff_drive import can_be_driven

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

# Seconds of mission time between the odometry messages that an external vehicle node steers by.
_CONTROL_PERIOD = 0.1
# Real seconds that one tick may make up for. Beyond that, the clock falls short of `speedup`.
_LONGEST_TICK = 0.25


class FleetBridge:
    """A `FleetSimulation` behind topics."""

    def __init__(self, node: BaseNode, settings: SimulatorSettings, mission: Mission) -> None:
        self._node, self._settings = node, settings
        if settings.drives == "external" and settings.speedup != 1 and not settings.publish_clock:
            raise InputError(
                "parameter: speedup: external vehicle nodes cannot keep to it without /clock; "
                "set publish_clock, and their use_sim_time"
            )
        kind = {"hosted": InProcessBridge, "external": ExternalBridge}.get(settings.drives)
        self._rigs: dict[str, DriveBridge] = {
            v.id: kind(node, v.id, settings, self.header)
            for v in mission.vehicles
            if kind and can_be_driven(mission, v)
        }
        self._external = settings.drives == "external" and bool(self._rigs)
        self.replay = FleetSimulation(mission, self._rigs)
        fleet = self.replay.vehicles
        self._status = node.create_publisher(VehicleStatus, "vehicle_status", 10 * len(fleet))
        self._odom = {
            name: node.create_publisher(Odometry, f"{name}/odom", 10)
            for name in fleet
            if name not in self._rigs
        }
        self._clock = node.create_publisher(Clock, "/clock", 1) if settings.publish_clock else None
        self._tf = TFMessage and node.create_publisher(TFMessage, "/tf", 100)
        if not self._tf:
            node.get_logger().info("tf2_msgs is not installed, so /tf is not published")
        for name in fleet:
            node.subscribe(VehiclePlan, f"{name}/plan", partial(self._on_plan, name), LATCHED)
        node.subscribe(String, "faults", self._on_fault, 100)

    @property
    def unmanned(self) -> list[str]:
        """The drives that no vehicle node has found yet."""
        return [name for name, rig in self._rigs.items() if not rig.ready]

    @property
    def at_rest(self) -> bool:
        """Whether no vehicle is on a route, or believes so."""
        return self.replay.at_rest and not any(rig.busy for rig in self._rigs.values())

    def header(self, mission_time: float) -> Any:
        """A `Header` for this instant."""
        now = mission_time if self._clock else self._node.now()
        return to_header(now, self._settings.frame_id)

    def advance(self, elapsed: float, speedup: float) -> None:
        """Let mission time pass for some real seconds, and publish how the fleet then stands."""
        longest = max(_LONGEST_TICK, 2 / self._settings.rate) if self._clock else math.inf
        seconds = min(elapsed, longest) * speedup if self.replay.started else 0.0
        steps = max(math.ceil(seconds / _CONTROL_PERIOD), 1) if self._external else 1
        deadline = time.monotonic() + longest
        for _ in range(steps):
            if self._external:  # A controller may run on a timer, which only the clock fires.
                self._tell_time(self.replay.time + seconds / steps)
            self.replay.advance(seconds / steps)
            if time.monotonic() > deadline:
                break
        self._tell_time(self.replay.time)
        self._publish()

    def _tell_time(self, mission_time: float) -> None:
        if self._clock:
            self._clock.publish(Clock(clock=to_time(mission_time)))

    def _publish(self) -> None:
        header, fleet = self.header(self.replay.time), self.replay.vehicles
        for name, one in fleet.items():
            report = (
                self._rigs[name].report(one) if isinstance(one, DiffDriveVehicle) else one.report()
            )
            if report and not one.silent:
                self._status.publish(status_message(report, one.yaw, header))
            if one.placed and name in self._odom:
                self._odom[name].publish(odometry(one, header))
        if self._tf:
            placed = [transform(one, header) for one in fleet.values() if one.placed]
            self._tf.publish(TFMessage(transforms=placed))

    def _on_plan(self, name: str, message: Any) -> None:
        self.replay.offer(order_for(name, message, self._settings.frame_id))

    def _on_fault(self, message: Any) -> None:
        words = message.data.split()
        if self._external and words[1:] == ["silence"] and words[0] in self._rigs:
            raise InputError(f"'{words[0]}' has an external vehicle node; pause that to silence it")
        self.replay.inject(message.data)
