"""A robot's pose in the mission's frame, and its distance travelled, from odometry."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from transforms3d.euler import quat2euler

from recon_planner.execution.driver import PoseEstimate
from recon_planner.model import InputError, Position

_MAX_TREE_DEPTH = 32


class PlanarTransform(NamedTuple):
    """The pose of one level frame in another."""

    position: Position
    yaw: float

    def compose(self, inner: "PlanarTransform") -> "PlanarTransform":
        """A pose in this frame, expressed in the other."""
        (x, y, z), (dx, dy, dz) = self.position, inner.position
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        position = (x + cos * dx - sin * dy, y + sin * dx + cos * dy, z + dz)
        return PlanarTransform(position, math.remainder(self.yaw + inner.yaw, math.tau))


def planar_transform(position: Position, wxyz: Sequence[float]) -> PlanarTransform:
    """Of a position and a quaternion, whose roll and pitch are dropped."""
    if not all(map(math.isfinite, (*position, *wxyz))) or not any(wxyz):
        raise InputError("pose: has NaN, infinity or a quaternion of zeros; fix its source")
    return PlanarTransform(position, float(quat2euler(wxyz)[2]))


class Odometer:
    """Places odometry in the mission's frame: by a fixed origin, or by the transforms received."""

    def __init__(self, mission_frame: str, origin: Position | None, timeout: float) -> None:
        """`origin` is x, y and yaw. `timeout` is in real seconds."""
        self._root, self._timeout = mission_frame, timeout
        self._origin = origin and PlanarTransform((origin[0], origin[1], 0.0), origin[2])
        self._parents: dict[str, tuple[str, PlanarTransform]] = {}
        self.pose: PoseEstimate | None = None
        """The last one, however old."""
        self.distance = 0.0
        self._raw: Position | None = None
        self._updated = -math.inf

    @property
    def stale(self) -> bool:
        """Whether the last pose is too old to steer by."""
        return time.monotonic() - self._updated > self._timeout

    def set_transform(self, parent: str, child: str, transform: PlanarTransform) -> None:
        self._parents[child.lstrip("/")] = (parent.lstrip("/"), transform)

    def update(
        self, frame: str, raw: PlanarTransform, speed: float, under_way: bool
    ) -> PoseEstimate | None:
        """Take a reading. Return its pose, or `None` if no transform leads to its frame."""
        if not (placed := self._to_mission_frame(frame.lstrip("/"), raw)):
            return None
        # Neither the jitter of a robot at rest nor a correction by the localiser is travel.
        if under_way and self._raw:
            self.distance += math.dist(self._raw, raw.position)
        self.pose = PoseEstimate(*placed, speed)
        self._raw, self._updated = raw.position, time.monotonic()
        return self.pose

    def _to_mission_frame(self, frame: str, pose: PlanarTransform) -> PlanarTransform | None:
        if self._origin:
            return self._origin.compose(pose)
        for _ in range(_MAX_TREE_DEPTH):
            if frame == self._root:
                return pose
            if frame not in self._parents:
                break
            frame, transform = self._parents[frame]
            pose = transform.compose(pose)
        return None
