"""Times, poses and frames, to and from their ROS messages."""

import math
from collections.abc import Sequence
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Quaternion
from std_msgs.msg import Header

from recon_planner.model import InputError


def to_time(seconds: float) -> Any:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def from_time(time: Any) -> float:
    """Seconds."""
    return float(time.sec + time.nanosec * 1e-9)


def to_header(seconds: float, frame: str) -> Any:
    return Header(stamp=to_time(seconds), frame_id=frame)


def to_point(position: Sequence[float]) -> Any:
    return Point(x=float(position[0]), y=float(position[1]), z=float(position[2]))


def from_point(point: Any) -> tuple[float, float, float]:
    return (point.x, point.y, point.z)


def to_pose(position: Sequence[float], yaw: float = 0.0) -> Any:
    """A level `Pose`."""
    orientation = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return Pose(position=to_point(position), orientation=orientation)


def or_nan(value: float | None) -> float:
    """How a message says that a figure is missing."""
    return math.nan if value is None else float(value)


def or_none(value: float) -> float | None:
    """The inverse of `or_nan`."""
    return None if math.isnan(value) else value


def require_frame(header: Any, frame: str) -> None:
    """Refuse positions in another frame, as nothing here transforms them."""
    if header.frame_id not in ("", frame):
        raise InputError(
            f"header.frame_id: is '{header.frame_id}', but the mission is in '{frame}'; "
            "transform the positions, or set the frame_id parameter"
        )
