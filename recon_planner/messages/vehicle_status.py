"""What a vehicle says of itself: `VehicleStatus.msg` without ROS."""

from enum import IntEnum
from typing import Annotated

from pydantic import Field

from recon_planner.model.fields import Fraction, Id, NonNegative, Position
from recon_planner.model.record import Record

MOST_EXPOSURE = 1e12
"""What a report says after a pass right through a threat, as it holds only finite numbers."""


class VehicleState(IntEnum):
    """The values are those of `VehicleStatus.msg`."""

    IDLE = 1
    UNDER_WAY = 2
    FAILED = 3
    ABSENT = 4


class VehicleStatus(Record):
    """A field that is `None` was not reported."""

    id: Id
    state: VehicleState | None = None
    position: Position | None = None
    fuel: Fraction | None = None
    availability: Fraction | None = None
    pois_done: tuple[Id, ...] = ()
    pois_missed: tuple[Id, ...] = ()
    revision: Annotated[int, Field(lt=2**31)] | None = None
    """The planner goes on from the highest that it hears, so there must be room above it."""
    waypoint: int | None = None
    distance: NonNegative | None = None
    exposure: NonNegative | None = None
