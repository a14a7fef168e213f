"""A drive's topics, kept in lockstep with the vehicle node at their other end."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from sensor_msgs.msg import BatteryState

from recon_planner.execution.controller import Command
from recon_planner.fleet_sim.diff_drive import EXACT, ControllerOutput, DiffDriveVehicle
from recon_planner.messages.vehicle_status import VehicleState, VehicleStatus
from recon_planner.model import InputError
from recon_planner.msg import VehicleStatus as VehicleStatusMessage
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.input_messages import read_status
from recon_planner.nodes.conversions.simulation_messages import battery_state, odometry
from recon_planner.nodes.simulator.in_process_vehicle import InProcessVehicleNode
from recon_planner.nodes.simulator.settings import SimulatorSettings

# All in real seconds. Sensor topics are best effort, so what gets no answer is sent again.
_RESEND = 0.25
_LONGEST_WAIT = 2.0
_BATTERY_PERIOD = 1.0
_GONE = 5.0
_STATUS_QUEUE = 100


class DriveBridge(ABC):
    """A `Controller` over DDS. It spins an executor of its own, to wait inside one tick."""

    reach: float

    def __init__(
        self, host: BaseNode, name: str, settings: SimulatorSettings, header: Callable[[float], Any]
    ) -> None:
        """`header` stamps a mission time."""
        self._host, self._name, self._settings, self._header = host, name, settings, header
        self._odom = host.create_publisher(Odometry, f"{name}/odom", 10)
        self._battery = host.create_publisher(BatteryState, f"{name}/battery_state", 10)
        self._battery_told: tuple[float | None, float] = (None, -math.inf)
        self._command, self._commands = Command(), 0
        self._executor = SingleThreadedExecutor(context=host.context)
        host.at_exit.callback(self._executor.shutdown)
        self._node = self._adopt(BaseNode("drive", **self._options()))
        kind = TwistStamped if settings.stamped_cmd_vel else Twist
        self._node.subscribe(kind, "cmd_vel", self._on_command, 10)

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
    def report(self, drive: DiffDriveVehicle) -> VehicleStatus | None:
        """Have the vehicle's status published, or return one for the simulator to publish."""

    def _options(self, **parameters: object) -> dict[str, Any]:
        """For a node in the vehicle's namespace that heeds the simulator's own remappings."""
        host, own = self._host, ("odom", "battery_state", "cmd_vel", "task")
        space = host.get_namespace().rstrip("/")
        topics = {topic: f"{self._name}/{topic}" for topic in own}
        topics[f"{space}/vehicle_status"] = "vehicle_status"
        rules = [f"{topic}:={host.resolve_topic_name(seen)}" for topic, seen in topics.items()]
        return {
            "namespace": f"{space}/{self._name}",
            "context": host.context,
            "use_global_arguments": False,
            "cli_args": ["--ros-args", *(word for rule in rules for word in ("-r", rule))],
            "start_parameter_services": False,
            "parameter_overrides": [Parameter(key, value=v) for key, v in parameters.items()],
        }

    def _adopt(self, node: Any) -> Any:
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
        now, (fuel, when) = time.monotonic(), self._battery_told
        if due := fuel != drive.fuel or now - when > _BATTERY_PERIOD:
            self._battery_told = (drive.fuel, now)
        return due

    def _send_battery(self, drive: DiffDriveVehicle) -> None:
        self._battery.publish(battery_state(drive, self._header(drive.time)))

    def _send_odometry(self, drive: DiffDriveVehicle) -> None:
        self._odom.publish(odometry(drive, self._header(drive.time)))

    def _ask(self, send: Callable[[], None], answered: Callable[[], bool]) -> bool:
        for _ in range(round(_LONGEST_WAIT / _RESEND)):
            send()
            deadline = time.monotonic() + _RESEND
            while not answered() and (left := deadline - time.monotonic()) > 0:
                self._executor.spin_once(timeout_sec=left)
            if answered():
                return True
        return False


class InProcessBridge(DriveBridge):
    """Its vehicle node is in this process, and so can say for how long each command holds."""

    reach = 10 * EXACT

    def __init__(
        self, host: BaseNode, name: str, settings: SimulatorSettings, header: Callable[[float], Any]
    ) -> None:
        super().__init__(host, name, settings, header)
        options = self._options(
            vehicle=name,
            frame_id=settings.frame_id,
            stamped_cmd_vel=settings.stamped_cmd_vel,
            tolerance=EXACT,
            window_grace=10 * EXACT,
            charged=1.0,
        )
        self._vehicle: InProcessVehicleNode = self._adopt(InProcessVehicleNode(header, **options))

    def exchange(self, drive: DiffDriveVehicle) -> ControllerOutput:
        """Publish the drive's state, and wait for the command that answers it."""
        vehicle = self._vehicle
        vehicle.drive = drive
        if self._battery_is_due(drive):
            heard = vehicle.heard
            self._ask(lambda: self._send_battery(drive), lambda: vehicle.heard > heard)
        if not drive.placed:
            return ControllerOutput(Command(), None)
        heard, owed = vehicle.heard, self._commands - vehicle.commands
        self._ask(lambda: self._send_odometry(drive), lambda: vehicle.heard > heard)
        self._ask(lambda: None, lambda: self._commands - vehicle.commands >= owed)
        return ControllerOutput(self._command._replace(lasts=vehicle.lasts), vehicle.state(None))

    def report(self, drive: DiffDriveVehicle) -> None:
        """The vehicle node publishes its own."""
        self._vehicle.report()


class ExternalBridge(DriveBridge):
    """Its vehicle node is the user's. One that stops answering stops the drive, not the clock."""

    reach = 1.0

    def __init__(
        self, host: BaseNode, name: str, settings: SimulatorSettings, header: Callable[[float], Any]
    ) -> None:
        super().__init__(host, name, settings, header)
        self._progress: VehicleStatus | None = None
        self._status_heard = self._command_heard = time.monotonic()
        self._given_up_at = -1
        self._idle = True
        status = host.resolve_topic_name("vehicle_status")
        self._node.subscribe(VehicleStatusMessage, status, self._on_status, _STATUS_QUEUE)

    @property
    def busy(self) -> bool:
        """Whether the vehicle node says that it is on a route."""
        return self._progress is not None and self._progress.state == VehicleState.UNDER_WAY

    def exchange(self, drive: DiffDriveVehicle) -> ControllerOutput:
        """Publish the drive's state, and wait for the command that answers it."""
        self._catch_up()
        if not (drive.started and drive.placed) or drive.activity == VehicleState.ABSENT:
            # Without odometry a vehicle node neither sets out nor reports.
            self._status_heard = time.monotonic()
            return ControllerOutput(Command(), None)
        if self._battery_is_due(drive):
            self._send_battery(drive)
        commands = self._commands

        def answered() -> bool:
            taken = self._progress and (self._progress.revision or 0) >= drive.revision
            expected = self.busy if taken else drive.activity == VehicleState.UNDER_WAY
            return self._commands > commands or not expected

        if not self._settings.publish_clock or commands == self._given_up_at:
            self._send_odometry(drive)
        elif not self._ask(lambda: self._send_odometry(drive), answered):
            self._given_up_at = commands
        now = time.monotonic()
        if now - self._command_heard > _LONGEST_WAIT:
            self._command = Command()
        if now - self._status_heard > _GONE:
            self._progress = drive.report().replace(state=VehicleState.IDLE)
        return ControllerOutput(self._command, self._progress)

    def report(self, drive: DiffDriveVehicle) -> VehicleStatus | None:
        """Only an absence, of which the vehicle node knows nothing."""
        return drive.report() if drive.activity == VehicleState.ABSENT else None

    def _catch_up(self) -> None:
        for _ in range(_STATUS_QUEUE):
            self._idle = True
            self._executor.spin_once(timeout_sec=0)
            if self._idle:
                break

    def _on_command(self, message: Any) -> None:
        self._idle, self._command_heard = False, time.monotonic()
        super()._on_command(message)

    def _on_status(self, message: Any) -> None:
        self._idle = False
        if message.id == self._name:
            self._progress = read_status(message, self._settings.frame_id)
            self._status_heard = time.monotonic()
