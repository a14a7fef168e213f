"""What every node needs: parameters, topics, refusals, and a clean start and end."""

import contextlib
import logging
import os
import re
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from recon_planner.formats import load_mission
from recon_planner.model import InputError, Mission, Record
from recon_planner.nodes.signals import ignore_signals, record_signals
from recon_planner.nodes.worker import BackgroundTask

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

S = TypeVar("S", bound=Record)
T = TypeVar("T")
Callback = Callable[[Any], None]

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Best effort matches either kind of publisher, and only the newest message is kept."""
WARNING_PERIOD = 5.0
"""Seconds between two warnings of one kind."""

_ROS_NAME = re.compile(r"[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_MAX_ID_LENGTH = 100
_REFUSAL_LIFETIME = 30.0


class BaseNode(Node):
    """A node whose callbacks all run on one thread, and whose slow work runs on others."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.exit_code: int | None = None
        """Setting this ends the process."""
        self.background_tasks: list[BackgroundTask[Any]] = []
        self.at_exit = contextlib.ExitStack()
        self.refused = 0
        self.doubts: dict[str, str] = {}
        """By topic: what is doubtful about its last message, which was accepted."""
        self._refusals: dict[str, tuple[float, str]] = {}

    def read_settings(self, settings: type[S]) -> S:
        """Declare a parameter for each field, and validate them all."""
        values = {}
        for name, field in settings.model_fields.items():
            # Dynamic typing lets `time_limit:=5` stand for 5.0.
            descriptor = ParameterDescriptor(
                description=field.description or "", read_only=True, dynamic_typing=True
            )
            values[name] = self.declare_parameter(name, field.default, descriptor).value
        return settings.from_data(values, "parameter")

    def now(self) -> float:
        """Seconds on the node's clock, which may be simulated."""
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def create_steady_timer(self, seconds: float, callback: Callable[[], None]) -> None:
        """Call back in real time, even while simulated time stands still."""
        self.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def start_task(self, work: Callable[[Any], T]) -> BackgroundTask[T]:
        """Begin slow work, which is stopped when the node is."""
        task = BackgroundTask(work)
        running = [other for other in self.background_tasks if not other.future.done()]
        self.background_tasks = [*running, task]
        return task

    def subscribe(self, msg_type: Any, topic: str, callback: Callback, qos: Any) -> None:
        """Subscribe. If `callback` raises `InputError`, the message is refused with a warning."""
        self.create_subscription(msg_type, topic, self._guarded(topic, callback), qos)

    def subscribe_batched(self, msg_type: Any, topic: str, callback: Callback, depth: int) -> None:
        """For a busy topic. A spin of the executor costs more than a message, so it takes all."""
        guarded = self._guarded(topic, callback)

        def take_all(message: Any) -> None:
            guarded(message)
            for _ in range(depth):
                with subscription.handle:
                    waiting = subscription.handle.take_message(msg_type, False)
                if waiting is None:
                    return
                guarded(waiting[0])

        subscription = self.create_subscription(msg_type, topic, take_all, depth)

    def subscribe_any_durability(self, msg_type: Any, topic: str, callback: Callback) -> None:
        """For both latched and volatile publishers. `callback` may get a message twice."""
        self.subscribe(msg_type, topic, callback, 1)
        # This one cannot match a volatile publisher, which is no cause for a warning.
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        guarded = self._guarded(topic, callback)
        self.create_subscription(msg_type, topic, guarded, LATCHED, event_callbacks=quiet)

    def recent_refusals(self) -> list[str]:
        """The last warning of each topic, while it is recent."""
        since = time.monotonic() - _REFUSAL_LIFETIME
        return [text for when, text in self._refusals.values() if when > since]

    def refuse(self, topic: str, error: InputError) -> None:
        """Count a bad message, and warn unless this topic has just done so."""
        self.refused += 1
        now, last = time.monotonic(), self._refusals.get(topic)
        if last is None or now - last[0] > WARNING_PERIOD:
            self._refusals[topic] = (now, f"refused a message on {topic}: {error}")
            self.get_logger().warning(self._refusals[topic][1])

    def doubt(self, topic: str, warning: str | None) -> None:
        """Note a warning on an accepted message, or that it needs none. It is logged once."""
        known = self.doubts.pop(topic, None)
        if warning:
            self.doubts[topic] = f"on {topic}, {warning}"
            if self.doubts[topic] != known:
                self.get_logger().warning(self.doubts[topic])

    def _guarded(self, topic: str, callback: Callback) -> Callback:
        def guarded(message: Any) -> None:
            try:
                callback(message)
            except InputError as error:
                self.refuse(topic, error)

        return guarded


def load_fleet_mission(path: str) -> Mission:
    """Read a mission whose vehicles are to get topics of their own."""
    mission = load_mission(path)
    for i, vehicle in enumerate(mission.vehicles):
        if not _ROS_NAME.fullmatch(vehicle.id) or len(vehicle.id) > _MAX_ID_LENGTH:
            raise InputError(
                f"{path}: vehicles[{i}] ('{vehicle.id}').id: names the topic '{vehicle.id}/plan', "
                f"so it must be a ROS name; rename it with up to {_MAX_ID_LENGTH} letters, digits "
                "and underscores, not starting with a digit"
            )
    return mission


class _RosLogHandler(logging.Handler):
    """Passes on the library's warnings, such as that of a slow first compile."""

    def __init__(self, node: BaseNode) -> None:
        super().__init__(logging.WARNING)
        self._log = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._log.warning(record.getMessage())


def _kill_children() -> None:
    """End the solver processes of background tasks that could not be stopped."""
    for listing in Path("/proc/self/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in map(int, listing.read_text().split()):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def run(make_node: Callable[[], BaseNode]) -> int:
    """Spin a node until it is done or a signal comes, and return the exit code."""
    # rclpy's own handlers end the context under a running callback, which then raises.
    signals = record_signals()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        rclpy.shutdown()
        return 2
    logging.getLogger("recon_planner").addHandler(_RosLogHandler(node))
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while node.exit_code is None and not signals:
            executor.spin_once(timeout_sec=0.1)
    finally:
        ignore_signals()
        stopped = [task.cancel_and_join() for task in node.background_tasks]
        node.at_exit.close()
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown()
    if not all(stopped):
        # Tearing the interpreter down under a compile can crash it.
        _kill_children()
        sys.stdout.flush()
        os._exit(node.exit_code or 0)
    return node.exit_code or 0
