"""Occupancy grids, as the map server and SLAM publish them."""

import math
from typing import Any

import numpy as np

from recon_planner.model import InputError, Positive, Record
from recon_planner.model.fields import Number
from recon_planner.nodes.conversions.common import require_frame
from recon_planner.physics.occupancy import MAX_CELLS, OccupancyMap

# Per cent. A SLAM that publishes probabilities seldom brings a free cell all the way to 0.
_FREE_THRESHOLD = 25
_MAX_TILT = 1e-3


class _GridInfo(Record):
    resolution: Positive
    position: tuple[Number, Number]
    orientation: tuple[Number, Number, Number, Number]


def read_grid(message: Any, frame: str) -> OccupancyMap:
    """The map in an `OccupancyGrid`, or an `InputError`."""
    require_frame(message.header, frame)
    info = message.info
    size, cells = f"info: is {info.width} by {info.height} cells", info.width * info.height
    if cells > MAX_CELLS:
        raise InputError(f"{size}, over {MAX_CELLS:,}; crop it, or use a coarser resolution")
    if cells != len(message.data):
        raise InputError(f"{size}, but data has {len(message.data)}; give one value for each cell")
    if not cells:
        raise InputError(f"{size}; publish the map once it has some")
    corner, rotation = info.origin.position, info.origin.orientation
    fields = {
        # The message has 32 bits, in which 0.05 becomes 0.0500000007.
        "resolution": float(str(np.float32(info.resolution))),
        "position": (corner.x, corner.y),
        "orientation": (rotation.x, rotation.y, rotation.z, rotation.w),
    }
    checked = _GridInfo.from_data(fields, "info")
    x, y, z, w = checked.orientation
    if math.hypot(x, y) > _MAX_TILT * math.hypot(z, w):
        raise InputError("info: orientation: is tilted; a map may only be turned about z")
    values = np.asarray(message.data, dtype=np.int8).reshape(info.height, info.width)
    origin = (*checked.position, math.atan2(2 * w * z, w * w - z * z))
    return OccupancyMap((values < 0) | (values > _FREE_THRESHOLD), checked.resolution, origin)
