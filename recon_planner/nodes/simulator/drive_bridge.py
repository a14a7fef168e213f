"""A drive's topics, kept in lockstep with the vehicle node at their other end."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from sensor_msgs.msg import BatteryState

from recon_planner.execution.controller import Command
from recon_planner.fleet_sim.diff_drive import EPSILON, ControllerOutput, DiffDriveVehicle
from recon_planner.fleet_sim.vehicle import SimulatedVehicle
from recon_planner.messages import VehicleState, VehicleStatus
from recon_planner.model import InputError
from recon_planner.msg import VehicleStatus as VehicleStatusMessage
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.input_messages import read_status
from recon_planner.nodes.conversions.simulation_messages import battery_state, odometry
from recon_planner.nodes.simulator.in_process_vehicle import InProcessVehicleNode
from recon_planner.nodes.simulator.settings import SimulatorSettings

N = TypeVar("N", bound=BaseNode)

# All in real seconds. Sensor topics are best effort, so what gets no answer is sent again.
_RESEND_PERIOD = 0.25
_ANSWER_TIMEOUT = 2.0
_BATTERY_PERIOD = 1.0
_STATUS_TIMEOUT = 5.0
_STATUS_QUEUE = 100


class DriveBridge(ABC):
    """A `Controller` over DDS. It spins an executor of its own, to wait inside one tick."""

    arrival_radius: float

    def __init__(
        self, host: BaseNode, name: str, settings: SimulatorSettings, header: Callable[[float], Any]
    ) -> None:
        """`header` stamps a mission time."""
        self._host, self._name, self._settings, self._header = host, name, settings, header
        self._odom = host.create_publisher(Odometry, f"{name}/odom", 10)
        self._battery = host.create_publisher(BatteryState, f"{name}/battery_state", 10)
        self._battery_sent: tuple[float | None, float] = (None, -math.inf)
        self._command, self._commands = Command(), 0
        self._executor = SingleThreadedExecutor(context=host.context)
        host.at_exit.callback(self._executor.shutdown)
        self._node = self._add_node(BaseNode("drive", **self._node_options()))
        msg_type = TwistStamped if settings.stamped_cmd_vel else Twist
        self._node.subscribe(msg_type, "cmd_vel", self._on_command, 10)
        self._connect()

    @property
    def ready(self) -> bool:
        """Whether a vehicle node has found the drive."""
        commands = self._node.resolve_topic_name("cmd_vel")
        return bool(self._node.count_publishers(commands) and self._odom.get_subscription_count())

    @property
    def busy(self) -> bool:
        """Whether the vehicle node has yet to notice that the drive has stopped."""
        return False

    @abstractmethod
    def exchange(self, drive: DiffDriveVehicle) -> ControllerOutput:
        """Publish the drive's state, and wait for the command that answers it."""

    @abstractmethod
    def status(self, drive: SimulatedVehicle) -> VehicleStatus | None:
        """Have the vehicle's status published, or return one for the simulator to publish."""

    @abstractmethod
    def _connect(self) -> None:
        """Start the vehicle node, or subscribe to it."""

    def _node_options(self, **parameters: object) -> dict[str, Any]:
        """For a node in the vehicle's namespace that follows the simulator's own remappings."""
        host, own = self._host, ("odom", "battery_state", "cmd_vel", "task")
        namespace = host.get_namespace().rstrip("/")
        topics = {topic: f"{self._name}/{topic}" for topic in own}
        topics[f"{namespace}/vehicle_status"] = "vehicle_status"
        rules = [f"{topic}:={host.resolve_topic_name(name)}" for topic, name in topics.items()]
        return {
            "namespace": f"{namespace}/{self._name}",
            "context": host.context,
            "use_global_arguments": False,
            "cli_args": ["--ros-args", *(word for rule in rules for word in ("-r", rule))],
            "start_parameter_services": False,
            "parameter_overrides": [Parameter(key, value=v) for key, v in parameters.items()],
        }

    def _add_node(self, node: N) -> N:
        self._executor.add_node(node)
        self._host.at_exit.callback(node.destroy_node)
        return node

    def _on_command(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        if not math.isfinite(twist.linear.x + twist.angular.z):
            raise InputError("has NaN or infinity; send finite velocities")
        self._command = Command(twist.linear.x, twist.angular.z)
        self._commands += 1

    def _battery_is_due(self, drive: DiffDriveVehicle) -> bool:
        now, (fuel, when) = time.monotonic(), self._battery_sent
        if due := fuel != drive.fuel or now - when > _BATTERY_PERIOD:
            self._battery_sent = (drive.fuel, now)
        return due

    def _send_battery(self, drive: DiffDriveVehicle) -> None:
        self._battery.publish(battery_state(drive, self._header(drive.time)))

    def _send_odometry(self, drive: DiffDriveVehicle) -> None:
        self._odom.publish(odometry(drive, self._header(drive.time)))

    def _send_until(self, send: Callable[[], None], answered: Callable[[], bool]) -> bool:
        for _ in range(round(_ANSWER_TIMEOUT / _RESEND_PERIOD)):
            send()
            deadline = time.monotonic() + _RESEND_PERIOD
            while not answered() and (left := deadline - time.monotonic()) > 0:
                self._executor.spin_once(timeout_sec=left)
            if answered():
                return True
        return False


class InProcessBridge(DriveBridge):
    """Its vehicle node is in this process, and so can say for how long each command holds."""

    arrival_radius = 10 * EPSILON

    def _connect(self) -> None:
        options = self._node_options(
            vehicle=self._name,
            frame_id=self._settings.frame_id,
            stamped_cmd_vel=self._settings.stamped_cmd_vel,
            tolerance=EPSILON,
            window_grace=10 * EPSILON,
            charged=1.0,
        )
        self._vehicle = self._add_node(InProcessVehicleNode(self._header, **options))

    def exchange(self, drive: DiffDriveVehicle) -> ControllerOutput:
        vehicle = self._vehicle
        vehicle.drive = drive
        if self._battery_is_due(drive):
            received = vehicle.received
            self._send_until(lambda: self._send_battery(drive), lambda: vehicle.received > received)
        if not drive.placed:
            return ControllerOutput(Command(), None)
        received, offset = vehicle.received, self._commands - vehicle.cmd_vel.sent
        self._send_until(lambda: self._send_odometry(drive), lambda: vehicle.received > received)
        self._send_until(lambda: None, lambda: self._commands - vehicle.cmd_vel.sent >= offset)
        command = self._command._replace(valid_for=vehicle.valid_for)
        return ControllerOutput(command, vehicle.status(None))

    def status(self, drive: SimulatedVehicle) -> None:
        """The vehicle node publishes its own."""
        self._vehicle.publish_status()


class ExternalBridge(DriveBridge):
    """Its vehicle node is the user's. One that stops answering stops the drive, not the clock."""

    arrival_radius = 1.0

    def _connect(self) -> None:
        self._status: VehicleStatus | None = None
        self._status_time = self._command_time = time.monotonic()
        self._timed_out_at = -1
        """The count of commands at the last time-out. There is no wait until it grows."""
        self._queue_empty = True
        topic = self._host.resolve_topic_name("vehicle_status")
        self._node.subscribe(VehicleStatusMessage, topic, self._on_status, _STATUS_QUEUE)

    @property
    def busy(self) -> bool:
        """Whether the vehicle node says that it is on a route."""
        return self._status is not None and self._status.state == VehicleState.UNDER_WAY

    def exchange(self, drive: DiffDriveVehicle) -> ControllerOutput:
        self._take_queued()
        if not (drive.started and drive.placed) or drive.activity == VehicleState.ABSENT:
            # Without odometry a vehicle node neither sets out nor publishes a status.
            self._status_time = time.monotonic()
            return ControllerOutput(Command(), None)
        if self._battery_is_due(drive):
            self._send_battery(drive)
        commands = self._commands

        def answered() -> bool:
            taken = self._status and (self._status.revision or 0) >= drive.revision
            expected = self.busy if taken else drive.activity == VehicleState.UNDER_WAY
            return self._commands > commands or not expected

        if not self._settings.publish_clock or commands == self._timed_out_at:
            self._send_odometry(drive)
        elif not self._send_until(lambda: self._send_odometry(drive), answered):
            self._timed_out_at = commands
        now = time.monotonic()
        if now - self._command_time > _ANSWER_TIMEOUT:
            self._command = Command()
        if now - self._status_time > _STATUS_TIMEOUT:
            self._status = drive.status().replace(state=VehicleState.IDLE)
        return ControllerOutput(self._command, self._status)

    def status(self, drive: SimulatedVehicle) -> VehicleStatus | None:
        """Only an absence, of which the vehicle node knows nothing."""
        return drive.status() if drive.activity == VehicleState.ABSENT else None

    def _take_queued(self) -> None:
        for _ in range(_STATUS_QUEUE):
            self._queue_empty = True
            self._executor.spin_once(timeout_sec=0)
            if self._queue_empty:
                break

    def _on_command(self, message: Any) -> None:
        self._queue_empty, self._command_time = False, time.monotonic()
        super()._on_command(message)

    def _on_status(self, message: Any) -> None:
        self._queue_empty = False
        if message.id == self._name:
            self._status = read_status(message, self._settings.frame_id)
            self._status_time = time.monotonic()
