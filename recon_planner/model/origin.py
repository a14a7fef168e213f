"""Where the mission's frame lies on the Earth."""

import math
from typing import Annotated

from pydantic import AfterValidator, Field

from recon_planner.model.fields import Number
from recon_planner.model.record import Record


def _radians(angle: float) -> float:
    if abs(angle) > 2 * math.pi + 1e-3:
        raise ValueError(
            f"must be in radians, but is {angle:g}; for {angle:g}° write {math.radians(angle):.6g}"
        )
    return angle


class Origin(Record):
    """The point [0, 0, 0] of the frame, on WGS 84."""

    lat: Annotated[Number, Field(ge=-90, le=90)]
    """Degrees north."""
    lon: Annotated[Number, Field(ge=-180, le=180)]
    """Degrees east."""
    alt: Number = 0.0
    """Metres above mean sea level."""
    yaw: Annotated[Number, AfterValidator(_radians)] = 0.0
    """Radians counter-clockwise from east to the frame's x axis."""
