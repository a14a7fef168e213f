"""Makes a fuel fraction of a battery's readings, and a fix in the mission's frame of odometry."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from transforms3d.euler import quat2euler

from recon_planner.execution.driver import Point, PoseEstimate
from recon_planner.model import InputError

_DEEPEST_TREE = 32


class PlanarTransform(NamedTuple):
    """One level frame as another sees it."""

    position: Point
    yaw: float

    def carry(self, inner: "PlanarTransform") -> "PlanarTransform":
        """Something in this frame, as the other sees it."""
        (x, y, z), (dx, dy, dz) = self.position, inner.position
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        position = (x + cos * dx - sin * dy, y + sin * dx + cos * dy, z + dz)
        return PlanarTransform(position, math.remainder(self.yaw + inner.yaw, math.tau))


def planar_transform(position: Point, wxyz: Sequence[float]) -> PlanarTransform:
    """Of a position and a quaternion, whose roll and pitch are dropped."""
    if not all(map(math.isfinite, (*position, *wxyz))) or not any(wxyz):
        raise InputError("pose: has NaN, infinity or a quaternion of zeros; mend its source")
    return PlanarTransform(position, float(quat2euler(wxyz)[2]))


class TransformTree:
    """Where frames lie in the mission's: by a fixed origin, or by the transforms heard."""

    def __init__(self, mission_frame: str, origin: Point | None) -> None:
        self._root = mission_frame
        self._fixed = origin and PlanarTransform((origin[0], origin[1], 0.0), origin[2])
        self._parents: dict[str, tuple[str, PlanarTransform]] = {}

    def hear(self, parent: str, child: str, where: PlanarTransform) -> None:
        """Take a transform, in place of the child's last."""
        self._parents[child.lstrip("/")] = (parent.lstrip("/"), where)

    def fix(self, frame: str, pose: PlanarTransform, speed: float) -> PoseEstimate | None:
        """A pose in the mission's frame. `None` if nothing says where its own frame is."""
        if self._fixed:
            return PoseEstimate(*self._fixed.carry(pose), speed)
        frame = frame.lstrip("/")
        for _ in range(_DEEPEST_TREE):
            if frame == self._root:
                return PoseEstimate(*pose, speed)
            if frame not in self._parents:
                break
            frame, where = self._parents[frame]
            pose = where.carry(pose)
        return None
