"""A differential drive of a TurtleBot3 Burger's size, in primitive shapes, and its topics."""

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

from recon_planner.formats.gazebo import sdf
from recon_planner.formats.gazebo.sdf import Fields, add, add_shape, cylinder
from recon_planner.model import Vehicle
from recon_planner.physics.diff_drive import TURN_RATE, motion_limits, top_speed

RADIUS = 0.105
"""Metres from its centre to its farthest part."""
MAX_ROBOTS = 16
"""One that passes through the others needs one bit of a collision mask to itself."""

# Metres: the wheels' radius, separation and width, and the casters' radius.
_WHEEL, _TRACK, _TYRE, _CASTER = 0.033, 0.16, 0.018, 0.01
_ACCELERATION = 2.5
_BODY_COLOUR, _WHEEL_COLOUR = sdf.material(0.0, 0.45, 0.7), sdf.material(0.1, 0.1, 0.1)


class Robot(NamedTuple):
    """A vehicle, its index in the fleet, and where it is spawned."""

    vehicle: Vehicle
    number: int
    start: tuple[float, float]
    heading: float = 0.0

    @property
    def name(self) -> str:
        """Of its model, and of its topics inside Gazebo."""
        return sdf.model_name("robot", self.number, self.vehicle.id)

    @property
    def limits(self) -> dict[str, float]:
        """Its drive's limits, by the names of the vehicle node's parameters."""
        return {
            "max_speed": top_speed(self.vehicle),
            "max_acceleration": _ACCELERATION,
            "max_turn_rate": TURN_RATE,
        } | motion_limits(self.vehicle)


def add_robot(world: Element, robot: Robot, frame: str, collision_mask: int) -> None:
    """It is solid to whatever has a bit of its `collision_mask`."""

    def surface(friction: float) -> Fields:
        contact = {"collide_bitmask": collision_mask}
        coefficients = {"ode": {"mu": friction, "mu2": friction}}
        return {"surface": {"contact": contact, "friction": coefficients}}

    model = add(world, "model", {"pose": (*robot.start, 0, 0, 0, robot.heading)}, name=robot.name)
    # Its weight is a little behind the axle, so that it rests on the wheels and the rear caster.
    inertial = {"pose": (-0.01, 0, 0.05, 0, 0, 0), **_cylinder_inertia(0.9, 0.07, 0.14)}
    base = add(model, "link", {"inertial": inertial}, name="base_link")
    body = {"pose": (0, 0, 0.09, 0, 0, 0), **cylinder(0.07, 0.14)}
    add_shape(base, "body", body, _BODY_COLOUR, surface(0))
    sphere = {"sphere": {"radius": _CASTER}}
    for name, x, lift in (("rear", -0.06, 0.0), ("front", 0.06, 0.002)):
        ball = {"pose": (x, 0, _CASTER + lift, 0, 0, 0), "geometry": sphere}
        add_shape(base, name, ball, _WHEEL_COLOUR, surface(0))
    for side, y in (("left", _TRACK / 2), ("right", -_TRACK / 2)):
        # This roll lays the link's z, the axis of its cylinder and its joint, along the robot's y.
        pose, inertia = (0, y, _WHEEL, -math.pi / 2, 0, 0), _cylinder_inertia(0.05, _WHEEL, _TYRE)
        wheel = add(model, "link", {"pose": pose, "inertial": inertia}, name=f"{side}_wheel")
        add_shape(wheel, "tyre", cylinder(_WHEEL, _TYRE), _WHEEL_COLOUR, surface(1))
        joint = {"parent": "base_link", "child": f"{side}_wheel", "axis": {"xyz": (0, 0, 1)}}
        add(model, "joint", joint, name=f"{side}_joint", type="revolute")

    limits = {
        "linear_velocity": robot.limits["max_speed"],
        "angular_velocity": robot.limits["max_turn_rate"],
        "linear_acceleration": robot.limits["max_acceleration"],
    }
    drive = {
        "left_joint": "left_joint",
        "right_joint": "right_joint",
        "wheel_separation": _TRACK,
        "wheel_radius": _WHEEL,
        "topic": f"/{robot.name}/cmd_vel",
        **{f"max_{name}": limit for name, limit in limits.items()},
        **{f"min_{name}": -limit for name, limit in limits.items()},
    }
    sdf.add_system(model, "DiffDrive", drive)
    # The drive's own odometry starts at the spawn pose, and drifts. This is the world's pose.
    odometry = {
        "odom_frame": frame,
        "robot_base_frame": f"{robot.vehicle.id}/base_link",
        "odom_topic": f"/{robot.name}/odom",
        "tf_topic": f"/{robot.name}/tf",
        "odom_publish_frequency": 25,
    }
    sdf.add_system(model, "OdometryPublisher", odometry)


def bridge_entries(robots: list[Robot]) -> list[dict[str, str]]:
    """For `ros_gz_bridge`, run in the fleet's namespace. Each topic goes one way."""
    keys = ("ros_topic_name", "gz_topic_name", "ros_type_name", "gz_type_name", "direction")
    rows = [("/clock", "/clock", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for robot in robots:
        ros, gz = robot.vehicle.id, f"/{robot.name}"
        command = (f"{ros}/cmd_vel", f"{gz}/cmd_vel")
        rows += [
            (*command, "geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"),
            (f"{ros}/odom", f"{gz}/odom", "nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"),
            ("/tf", f"{gz}/tf", "tf2_msgs/msg/TFMessage", "gz.msgs.Pose_V", "GZ_TO_ROS"),
        ]
    return [dict(zip(keys, row, strict=True)) for row in rows]


def _cylinder_inertia(mass: float, radius: float, length: float) -> Fields:
    across = mass * (3 * radius**2 + length**2) / 12
    return {"mass": mass, "inertia": {"ixx": across, "iyy": across, "izz": mass * radius**2 / 2}}
