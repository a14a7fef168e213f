"""Feeds the odometer from `odom` and, if that is needed, from `/tf`."""

import time
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from recon_planner.execution.driver import PoseEstimate
from recon_planner.execution.odometry import Odometer, PlanarTransform, planar_transform
from recon_planner.model import InputError
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import from_point
from recon_planner.nodes.vehicle.settings import VehicleSettings

_TF_QUEUE = 100
# Real seconds in which /tf may still be on its way, so that its lack is no cause for a warning.
_DISCOVERY_TIME = 3.0


class OdometryListener(Odometer):
    """It subscribes to `/tf` only once a message is in a frame that it cannot place."""

    def __init__(self, node: BaseNode, settings: VehicleSettings) -> None:
        super().__init__(settings.frame_id, settings.odom_origin, settings.odom_timeout)
        self._node = node
        self._subscribed_at: float | None = None

    def read(self, message: Any, under_way: bool) -> PoseEstimate | None:
        """Take an `Odometry`."""
        frame, speed = message.header.frame_id, message.twist.twist.linear.x
        raw = _read_transform(message.pose.pose.position, message.pose.pose.orientation)
        if not (pose := self.update(frame, raw, speed, under_way)):
            self._await_tf(frame)
        return pose

    def _await_tf(self, frame: str) -> None:
        cause = f"header.frame_id: is '{frame}', which nothing places in '{self._root}'"
        if self._subscribed_at is None:
            try:
                from tf2_msgs.msg import TFMessage
            except ImportError:
                remedy = "set odom_origin, or install tf2_msgs so that /tf can"
                raise InputError(f"{cause}; {remedy}") from None
            latched = QoSProfile(depth=_TF_QUEUE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self._node.subscribe(TFMessage, "/tf", self._on_tf, _TF_QUEUE)
            self._node.subscribe(TFMessage, "/tf_static", self._on_tf, latched)
            self._subscribed_at = time.monotonic()
        elif time.monotonic() - self._subscribed_at > _DISCOVERY_TIME:
            remedy = "set odom_origin, or start the localiser that publishes it on /tf"
            raise InputError(f"{cause}; {remedy}")

    def _on_tf(self, message: Any) -> None:
        for one in message.transforms:
            transform = _read_transform(one.transform.translation, one.transform.rotation)
            self.set_transform(one.header.frame_id, one.child_frame_id, transform)


def _read_transform(point: Any, rotation: Any) -> PlanarTransform:
    return planar_transform(from_point(point), (rotation.w, rotation.x, rotation.y, rotation.z))
