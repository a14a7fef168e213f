"""The vehicle node: `odom`, `battery_state` and a plan in; motion and `vehicle_status` out."""

from typing import Any

from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.validate_full_topic_name import validate_full_topic_name
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Trigger

from recon_planner.execution.battery import BatteryMonitor
from recon_planner.execution.checkpoint import Checkpoint, load_checkpoint, save_checkpoint
from recon_planner.execution.config_checks import config_warnings
from recon_planner.execution.controller import Limits, RotateThenDrive
from recon_planner.execution.driver import Driver, PoseEstimate
from recon_planner.execution.follower import Follower
from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleState, VehicleStatus
from recon_planner.model import InputError
from recon_planner.msg import VehiclePlan as VehiclePlanMessage
from recon_planner.msg import VehicleStatus as VehicleStatusMessage
from recon_planner.msg import Waypoint
from recon_planner.nodes.base import LATCHED, BaseNode
from recon_planner.nodes.conversions.common import from_time, require_frame, to_header
from recon_planner.nodes.conversions.plan_messages import read_vehicle_plan, vehicle_plan_message
from recon_planner.nodes.vehicle.cmd_vel import CmdVel
from recon_planner.nodes.vehicle.odometry import OdometryListener
from recon_planner.nodes.vehicle.outputs import connect_nav2, status_message
from recon_planner.nodes.vehicle.settings import VehicleSettings
from recon_planner.physics.geometry import horizontal_distance

# Best effort matches either kind of publisher, and only the newest reading matters.
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATUS_QUEUE = 10
_SECONDS_BETWEEN_WARNINGS = 5.0


def order_for(vehicle: str, message: Any, frame: str) -> VehiclePlan:
    """The order in a `VehiclePlanMessage` that came on this vehicle's topic."""
    require_frame(message.header, frame)
    if message.vehicle != vehicle:
        raise InputError(f"vehicle: is '{message.vehicle}'; publish it on that one's topic")
    return read_vehicle_plan(message)


class VehicleNode(BaseNode):
    """Acts at each odometry message, and by its timer only when those have stopped."""

    def __init__(self, **options: Any) -> None:
        super().__init__("vehicle", **options)
        self.settings = settings = self.read_settings(VehicleSettings)
        self.id, fleet = self._names()
        self.cmd_vel: CmdVel | None = None
        self.follower = Follower(self._make_driver(), settings, self._announce)
        self.odometer, self.gauge = (
            OdometryListener(self, settings),
            BatteryMonitor(settings.battery_scale),
        )
        self._offered: VehiclePlan | None = None
        """The newest plan, until it is taken."""
        self._order: VehiclePlan | None = None
        self._memory = (
            load_checkpoint(settings.state_file, self.id) if settings.state_file else None
        )
        self._told: tuple[object, ...] = ()

        self._status = self.create_publisher(
            VehicleStatusMessage, f"{fleet}/vehicle_status", _STATUS_QUEUE
        )
        self._task = self.create_publisher(Waypoint, "task", _STATUS_QUEUE)
        self.subscribe(Odometry, "odom", self._on_odom, _NEWEST)
        self.subscribe(BatteryState, "battery_state", self._on_battery, _NEWEST)
        self._stand_alone(fleet)

    def _stand_alone(self, fleet: str) -> None:
        """What a node needs that no simulator hosts."""
        self.subscribe(VehiclePlanMessage, f"{fleet}/{self.id}/plan", self._on_plan, LATCHED)
        self.create_service(Trigger, "~/recover", self._recover)
        self.create_steady_timer(1 / self.settings.rate, self.report)
        self.create_steady_timer(min(self.settings.odom_timeout / 5, 0.1), self._watch)

    def _names(self) -> tuple[str, str]:
        space = self.get_namespace().rstrip("/")
        name = self.settings.vehicle or space.rpartition("/")[2]
        if not name:
            raise InputError(
                "parameter: vehicle: is empty, and the node has no namespace to take it from; "
                "set it to the vehicle's id in the mission"
            )
        fleet = self.settings.fleet_namespace or space.removesuffix(f"/{name}")
        fleet = f"/{fleet.strip('/')}".rstrip("/")
        try:
            validate_full_topic_name(topic := f"{fleet}/{name}/plan")
        except InvalidTopicNameException:
            raise InputError(
                f"parameter: vehicle, fleet_namespace: name the topic '{topic}', so they must be "
                "ROS names; use letters, digits and underscores, not starting with a digit"
            ) from None
        return name, fleet

    def _make_driver(self) -> Driver:
        settings = self.settings
        if settings.driver == "nav2":
            return connect_nav2(self, settings)
        self.cmd_vel = CmdVel(self, settings.stamped_cmd_vel)
        limits = Limits(
            settings.max_speed,
            settings.max_acceleration,
            settings.max_turn_rate,
            settings.tolerance,
        )
        return RotateThenDrive(self.cmd_vel.send, limits, ramps=True)

    def _on_plan(self, message: Any) -> None:
        order = order_for(self.id, message, self.settings.frame_id)
        if not self._offered or order.revision > self._offered.revision:
            self._offered = order

    def _on_battery(self, message: Any) -> None:
        self.gauge.read(message.percentage, message.charge, message.capacity)

    def _on_odom(self, message: Any) -> None:
        fix = self.odometer.read(message, self.follower.activity == VehicleState.UNDER_WAY)
        if fix is None:
            return
        if self.cmd_vel and message.child_frame_id:
            self.cmd_vel.frame = message.child_frame_id
        now = self.now()
        if self.get_parameter("use_sim_time").value:
            # A simulator's odometry can overtake the /clock of the same step.
            now = max(now, from_time(message.header.stamp))
        if self._offered:
            self._consider(self._offered, fix)
        self._act(now, fix)

    def _watch(self) -> None:
        if self.odometer.stale:
            source = self.resolve_topic_name("odom")
            if self.follower.activity == VehicleState.UNDER_WAY or self._offered:
                self._warn(f"waits for odometry on {source}")
            if self.odometer.last:
                self._act(self.now(), None)
        elif self.follower.activity == VehicleState.UNDER_WAY and self.cmd_vel:
            self._warn(self.cmd_vel.complaint)

    def _warn(self, text: str | None) -> None:
        if text:
            self.get_logger().warning(text, throttle_duration_sec=_SECONDS_BETWEEN_WARNINGS)

    def _consider(self, order: VehiclePlan, fix: PoseEstimate) -> None:
        """The first plan heard may be one that an earlier run of this node was following."""
        first, memory, resume_at = self._order is None, self._memory, None
        if memory and abs(memory.mission_start - order.mission_start) < 1e-3:
            self.follower.done, self.follower.missed = list(memory.done), list(memory.missed)
            self.odometer.distance = memory.distance
            if memory.revision == order.revision and memory.under_way:
                resume_at = memory.waypoint
            else:
                self.follower.revision = memory.revision
        self._memory, self._order, self._offered = None, self._order or order, None
        gap = (
            horizontal_distance(fix.position, order.waypoints[0].stop.position)
            if order.waypoints
            else 0.0
        )
        if first and resume_at is None and gap > self.settings.join_radius:
            self._warn(f"revision {order.revision} begins {gap:.0f} m away; waits for a newer one")
            return
        self._take(order, fix, resume_at)
        for doubt in (
            config_warnings(order, self.now(), self.settings) if self._order is order else ()
        ):
            self.get_logger().warning(doubt)

    def _take(self, order: VehiclePlan, fix: PoseEstimate, resume_at: int | None = None) -> None:
        before = self.follower.revision
        self.follower.take(order, fix.position, resume_at)
        if self.follower.revision != before:
            self._order = order

    def _act(self, now: float, fix: PoseEstimate | None) -> float:
        follower, failure = self.follower, self.follower.failure
        lasts = follower.update(now, fix, self.gauge.fuel)
        if follower.failure and not failure:
            self.get_logger().error(f"'{self.id}' has failed: {follower.failure}")
        progress = (follower.activity, follower.revision, follower.waypoint, len(follower.done))
        if progress != self._told:
            self._told = progress
            self._remember()
            self.report()
        return lasts

    def _remember(self) -> None:
        follower = self.follower
        if not (self.settings.state_file and self._order and follower.revision):
            return
        memory = Checkpoint(
            vehicle=self.id,
            mission_start=self._order.mission_start,
            revision=follower.revision,
            waypoint=follower.waypoint,
            under_way=follower.activity == VehicleState.UNDER_WAY,
            done=tuple(follower.done),
            missed=tuple(follower.missed),
            distance=self.odometer.distance,
        )
        try:
            save_checkpoint(self.settings.state_file, memory)
        except InputError as error:  # A full disk is no reason to strand the robot.
            self._warn(f"state_file: {error}")

    def _announce(self, index: int, transmit: bool) -> None:
        assert self._order
        waypoint = vehicle_plan_message(self._order, self.settings.frame_id).waypoints[index]
        waypoint.transmit = transmit
        if transmit:
            waypoint.action = Waypoint.ACTION_PASS
        self._task.publish(waypoint)

    def _recover(self, _: Any, response: Any) -> Any:
        response.success = self.follower.activity == VehicleState.FAILED
        response.message = "it is idle again" if response.success else "it has not failed"
        self.follower.recover()
        return response

    def report(self) -> None:
        """Publish `vehicle_status`. A robot that has never had a fix has nothing to say."""
        if fix := self.odometer.last:
            report = self.state(None if self.odometer.stale else fix)
            self.tell(report, fix.yaw, to_header(self.now(), self.settings.frame_id))

    def state(self, fix: PoseEstimate | None) -> VehicleStatus:
        """What it knows of itself."""
        follower = self.follower
        return VehicleStatus(
            id=self.id,
            state=follower.activity,
            position=fix.position if fix else None,
            fuel=self.gauge.fuel,
            pois_done=tuple(follower.done),
            pois_missed=tuple(follower.missed),
            revision=follower.revision or None,
            waypoint=follower.waypoint,
            distance=self.odometer.distance if follower.revision else None,
        )

    def tell(self, report: VehicleStatus, yaw: float, header: Any) -> None:
        """Publish one report."""
        self._status.publish(status_message(report, yaw, header))
