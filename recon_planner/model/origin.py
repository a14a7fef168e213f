"""Where the mission's frame lies on the Earth."""

from typing import Annotated

from pydantic import Field

from recon_planner.model.fields import Angle, Number
from recon_planner.model.record import Record


class Origin(Record):
    """The point [0, 0, 0] of the frame, on WGS 84."""

    lat: Annotated[Number, Field(ge=-90, le=90)]
    """Degrees north."""
    lon: Annotated[Number, Field(ge=-180, le=180)]
    """Degrees east."""
    alt: Number = 0.0
    """Metres above mean sea level."""
    yaw: Angle = 0.0
    """Radians counter-clockwise from east to the frame's x axis."""
