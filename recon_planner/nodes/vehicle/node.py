"""The vehicle node: `odom`, `battery_state` and a plan in; motion and `vehicle_status` out."""

from typing import Any

from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_full_topic_name import validate_full_topic_name
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Trigger

import recon_planner.msg as msg
from recon_planner.execution.battery import BatteryMonitor
from recon_planner.execution.controller import Limits, RotateThenDrive
from recon_planner.execution.driver import Driver, PoseEstimate
from recon_planner.execution.follower import Follower
from recon_planner.execution.plan_manager import PlanManager, config_warnings
from recon_planner.messages import VehicleState, VehicleStatus, Waypoint
from recon_planner.model import InputError
from recon_planner.nodes.base import LATCHED, NEWEST, WARNING_PERIOD, BaseNode
from recon_planner.nodes.conversions.common import from_time, to_header
from recon_planner.nodes.conversions.input_messages import status_message
from recon_planner.nodes.conversions.plan_messages import read_addressed_plan
from recon_planner.nodes.vehicle.cmd_vel import CmdVelPublisher
from recon_planner.nodes.vehicle.nav2_client import connect_nav2
from recon_planner.nodes.vehicle.odometry import OdometryListener
from recon_planner.nodes.vehicle.settings import VehicleSettings
from recon_planner.nodes.vehicle.task import task_message


class VehicleNode(BaseNode):
    """Acts at each odometry message, and by its timer only when those have stopped."""

    def __init__(self, **options: Any) -> None:
        super().__init__("vehicle", **options)
        self.settings = settings = self.read_settings(VehicleSettings)
        self.id, fleet = self._names()
        if settings.driver == "mavlink":  # An autopilot follows the route itself.
            from recon_planner.nodes.vehicle.mavlink_bridge import MavlinkBridge

            self.bridge = MavlinkBridge(self, settings, self.id, fleet)
            return
        self.cmd_vel: CmdVelPublisher | None = None
        self.driver = self._make_driver()
        self.follower = Follower(self.driver, settings, self._publish_task, self._publish_transmit)
        self.odometer = OdometryListener(self, settings)
        self.battery = BatteryMonitor(settings.battery_scale)
        self.plans = PlanManager(self.id, self.follower, self.odometer, settings.state_file)
        self._last_progress: tuple[object, ...] = ()

        self._status = self.create_publisher(msg.VehicleStatus, f"{fleet}/vehicle_status", 10)
        self._task = self.create_publisher(msg.Waypoint, "task", 10)
        self.subscribe(Odometry, "odom", self._on_odom, NEWEST)
        self.subscribe(BatteryState, "battery_state", self._on_battery, NEWEST)
        self._set_up_standalone(fleet)

    def _set_up_standalone(self, fleet: str) -> None:
        """What the node needs unless it runs inside the simulator."""
        self.subscribe(msg.VehiclePlan, f"{fleet}/{self.id}/plan", self._on_plan, LATCHED)
        self.create_service(Trigger, "~/recover", self._recover)
        self.create_steady_timer(1 / self.settings.rate, self.publish_status)
        self.create_steady_timer(min(self.settings.odom_timeout / 5, 0.1), self._check_topics)

    def _names(self) -> tuple[str, str]:
        """The vehicle's id, and the fleet's namespace."""
        namespace = self.get_namespace().rstrip("/")
        name = self.settings.vehicle or namespace.rpartition("/")[2]
        if not name:
            raise InputError(
                "parameter: vehicle: is empty, and the node has no namespace to take it from; "
                "set it to the vehicle's id in the mission"
            )
        fleet = self.settings.fleet_namespace or namespace.removesuffix(f"/{name}")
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
        self.cmd_vel = CmdVelPublisher(self, settings.stamped_cmd_vel)
        maxima = settings.max_speed, settings.max_acceleration, settings.max_turn_rate
        return RotateThenDrive(self.cmd_vel.send, Limits(*maxima, settings.tolerance), ramps=True)

    @property
    def _under_way(self) -> bool:
        return self.follower.activity == VehicleState.UNDER_WAY

    def _on_plan(self, message: Any) -> None:
        self.plans.offer(read_addressed_plan(self.id, message, self.settings.frame_id))

    def _on_battery(self, message: Any) -> None:
        self.battery.read(message.percentage, message.charge, message.capacity)

    def _on_odom(self, message: Any) -> None:
        if not (pose := self.odometer.read(message, self._under_way)):
            return
        if self.cmd_vel and message.child_frame_id:
            self.cmd_vel.frame = message.child_frame_id
        now = self.now()
        if self.get_parameter("use_sim_time").value:
            # A simulator's odometry can overtake the /clock of the same tick.
            now = max(now, from_time(message.header.stamp))
        if started := self.plans.start_pending(pose.position, self.settings.join_radius):
            for warning in config_warnings(started, self.now(), self.settings):
                self.get_logger().warning(warning)
        self._update(now, pose)

    def _check_topics(self) -> None:
        if self.odometer.stale:
            if self._under_way or self.plans.pending:
                self._warn(f"waits for odometry on {self.resolve_topic_name('odom')}")
            if self.odometer.pose:
                self._update(self.now(), None)
        elif self._under_way and self.cmd_vel and (warning := self.cmd_vel.warning):
            self._warn(warning)

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text, throttle_duration_sec=WARNING_PERIOD)

    def _update(self, now: float, pose: PoseEstimate | None) -> float:
        """Run the follower. Save and publish its progress, if that has changed."""
        follower, had_failed = self.follower, self.follower.failure
        seconds = follower.update(now, pose, self.battery.fuel)
        if follower.failure and not had_failed:
            self.get_logger().error(f"'{self.id}' has failed: {follower.failure}")
        progress = (follower.activity, follower.revision, follower.index, len(follower.done))
        if progress != self._last_progress:
            self._last_progress = progress
            try:
                self.plans.save()
            except InputError as error:  # A full disk is no reason to strand the robot.
                self._warn(f"state_file: {error}")
            self.publish_status()
        return seconds

    def _publish_task(self, waypoint: Waypoint, transmit: bool = False) -> None:
        yaw = self.follower.yaws[self.follower.index]
        self._task.publish(task_message(waypoint, yaw, transmit))

    def _publish_transmit(self, waypoint: Waypoint) -> None:
        if waypoint.stop.transmit:
            self._publish_task(waypoint, transmit=True)

    def _recover(self, _: Any, response: Any) -> Any:
        response.success = self.follower.activity == VehicleState.FAILED
        response.message = "it is idle again" if response.success else "it has not failed"
        self.follower.recover()
        return response

    def publish_status(self) -> None:
        """Publish `vehicle_status`, from the first pose on."""
        if pose := self.odometer.pose:
            status = self.status(None if self.odometer.stale else pose)
            header = to_header(self.now(), self.settings.frame_id)
            self._status.publish(status_message(status, pose.yaw, header))

    def status(self, pose: PoseEstimate | None) -> VehicleStatus:
        return self.follower.status(self.id, pose, self.battery.fuel, self.odometer.distance)
