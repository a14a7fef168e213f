"""The network that ground vehicles keep to."""

from typing import Annotated

from pydantic import Field

from recon_planner.model.fields import Position
from recon_planner.model.record import Record


class Road(Record):
    """A line. Two roads meet where they have a point in common."""

    line: Annotated[tuple[Position, ...], Field(min_length=2)]
    one_way: bool = False
    """Whether it is driven only from its first point towards its last."""
