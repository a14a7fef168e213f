"""What a vehicle publishes about itself: `VehicleStatus.msg` without ROS."""

from enum import IntEnum
from typing import Annotated

from pydantic import BeforeValidator, Field

from recon_planner.model import Fraction, Id, NonNegative, Position, Record

MAX_EXPOSURE = 1e12
"""What a status holds after a pass right through a threat, as its numbers must be finite."""


class VehicleState(IntEnum):
    """The values are those of `VehicleStatus.msg`."""

    IDLE = 1
    UNDER_WAY = 2
    FAILED = 3
    ABSENT = 4

    @property
    def out_of_action(self) -> bool:
        """Whether a vehicle in this state can take no route."""
        return self in (VehicleState.FAILED, VehicleState.ABSENT)


class VehicleStatus(Record):
    """A field that is `None` was left unset."""

    id: Id
    state: VehicleState | None = None
    position: Position | None = None
    fuel: Fraction | None = None
    availability: Fraction | None = None
    pois_done: tuple[Id, ...] = ()
    pois_missed: tuple[Id, ...] = ()
    revision: Annotated[int, Field(lt=2**31)] | None = None
    """The planner goes on from the highest that it receives, so there must be room above it."""
    waypoint: int | None = None
    distance: NonNegative | None = None
    exposure: Annotated[NonNegative, BeforeValidator(lambda x: min(x, MAX_EXPOSURE))] | None = None
