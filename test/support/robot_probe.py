"""The planner's and the robot's ends of a vehicle node's topics, played by a test."""

from nav_msgs.msg import Odometry
from recon_planner.msg import VehiclePlan, VehicleStatus
from ros_probe import LATCHED

from recon_planner.nodes.conversions.common import to_pose
from recon_planner.nodes.conversions.plan_messages import vehicle_plan_message


class FakePlanner:
    def __init__(self, probe):
        self._probe, self.start = probe, probe.node.get_clock().now().nanoseconds * 1e-9
        self._plans = probe.node.create_publisher(VehiclePlan, "uv/plan", LATCHED)
        self.statuses = probe.subscribe(VehicleStatus, "vehicle_status", False)

    def send(self, vehicle_plan, frame="map"):
        self._plans.publish(
            vehicle_plan_message(vehicle_plan._replace(mission_start=self.start), frame)
        )

    def next_status(self, **fields):
        """The next status that has these fields."""
        self.statuses.clear()
        return self._probe.first(
            self.statuses,
            f"a status with {fields}",
            lambda status: all(getattr(status, key) == value for key, value in fields.items()),
        )


class FakeBase:
    """Odometry at 50 Hz, from wherever the test puts it. `None` stops it."""

    def __init__(self, probe, frame="map", topic="uv/odom"):
        self.at, self._frame = (0.0, 0.0, 0.0), frame
        self._publisher = probe.node.create_publisher(Odometry, topic, 1)
        probe.node.create_timer(0.02, self._publish)

    def _publish(self):
        if self.at:
            message = Odometry(child_frame_id="base_footprint")
            x, y, yaw = self.at
            message.header.frame_id, message.pose.pose = self._frame, to_pose((x, y, 0), yaw)
            self._publisher.publish(message)
