"""The simulated vehicles' side of the ROS graph: their plans, their statuses and the clock."""

import math
import time
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.model import InputError, Mission
from recon_planner.msg import VehiclePlan, VehicleStatus
from recon_planner.nodes.base import LATCHED, BaseNode
from recon_planner.nodes.conversions.common import to_header, to_time
from recon_planner.nodes.conversions.input_messages import status_message
from recon_planner.nodes.conversions.plan_messages import read_addressed_plan
from recon_planner.nodes.conversions.simulation_messages import odometry, transform
from recon_planner.nodes.simulator.drive_bridge import DriveBridge, ExternalBridge, InProcessBridge
from recon_planner.nodes.simulator.settings import SimulatorSettings
from recon_planner.physics.diff_drive import can_be_driven

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

# Seconds of mission time between the odometry messages that an external vehicle node steers by.
_CONTROL_PERIOD = 0.1
# Real seconds that one tick may make up for. Beyond that, the clock falls short of `speedup`.
_MAX_TICK = 0.25


class FleetBridge:
    """A `FleetSimulation` behind topics."""

    def __init__(self, node: BaseNode, settings: SimulatorSettings, mission: Mission) -> None:
        self._node, self._settings = node, settings
        if settings.drives == "external" and settings.speedup != 1 and not settings.publish_clock:
            raise InputError(
                "parameter: speedup: external vehicle nodes cannot keep to it without /clock; "
                "set publish_clock, and their use_sim_time"
            )
        bridge = {"hosted": InProcessBridge, "external": ExternalBridge}.get(settings.drives)
        self._drives: dict[str, DriveBridge] = {
            v.id: bridge(node, v.id, settings, self.header)
            for v in mission.vehicles
            if bridge and can_be_driven(mission, v)
        }
        self._external = settings.drives == "external" and bool(self._drives)
        self.fleet = FleetSimulation(mission, self._drives)
        vehicles = self.fleet.vehicles
        self._status = node.create_publisher(VehicleStatus, "vehicle_status", 10 * len(vehicles))
        self._odom = {
            name: node.create_publisher(Odometry, f"{name}/odom", 10)
            for name in vehicles
            if name not in self._drives
        }
        self._clock = node.create_publisher(Clock, "/clock", 1) if settings.publish_clock else None
        self._tf = TFMessage and node.create_publisher(TFMessage, "/tf", 100)
        if not self._tf:
            node.get_logger().info("tf2_msgs is not installed, so /tf is not published")
        for name in vehicles:
            node.subscribe(VehiclePlan, f"{name}/plan", partial(self._on_plan, name), LATCHED)
        node.subscribe(String, "faults", self._on_fault, 100)

    @property
    def unconnected(self) -> list[str]:
        """The drives that no vehicle node has found yet."""
        return [name for name, drive in self._drives.items() if not drive.ready]

    @property
    def at_rest(self) -> bool:
        """Whether no vehicle is on a route, or has a node that says so."""
        return self.fleet.at_rest and not any(drive.busy for drive in self._drives.values())

    def header(self, mission_time: float) -> Any:
        """A `Header` for this instant."""
        now = mission_time if self._clock else self._node.now()
        return to_header(now, self._settings.frame_id)

    def advance(self, elapsed: float, speedup: float) -> None:
        """Let mission time pass for some real seconds, and publish the fleet's state."""
        max_tick = max(_MAX_TICK, 2 / self._settings.rate) if self._clock else math.inf
        seconds = min(elapsed, max_tick) * speedup if self.fleet.started else 0.0
        periods = max(math.ceil(seconds / _CONTROL_PERIOD), 1) if self._external else 1
        deadline = time.monotonic() + max_tick
        for _ in range(periods):
            if self._external:  # A controller may run on a timer, which only the clock fires.
                self._publish_clock(self.fleet.time + seconds / periods)
            self.fleet.advance(seconds / periods)
            if time.monotonic() > deadline:
                break
        self._publish_clock(self.fleet.time)
        self._publish()

    def _publish_clock(self, mission_time: float) -> None:
        if self._clock:
            self._clock.publish(Clock(clock=to_time(mission_time)))

    def _publish(self) -> None:
        header, vehicles = self.header(self.fleet.time), self.fleet.vehicles
        for name, simulated in vehicles.items():
            drive = self._drives.get(name)
            status = drive.status(simulated) if drive else simulated.status()
            if status and not simulated.silent:
                self._status.publish(status_message(status, simulated.yaw, header))
            if simulated.placed and name in self._odom:
                self._odom[name].publish(odometry(simulated, header))
        if self._tf:
            placed = [transform(one, header) for one in vehicles.values() if one.placed]
            self._tf.publish(TFMessage(transforms=placed))

    def _on_plan(self, name: str, message: Any) -> None:
        self.fleet.offer(read_addressed_plan(name, message, self._settings.frame_id))

    def _on_fault(self, message: Any) -> None:
        words = message.data.split()
        if self._external and words[1:] == ["silence"] and words[0] in self._drives:
            raise InputError(f"'{words[0]}' has an external vehicle node; pause that to silence it")
        self.fleet.inject(message.data)
