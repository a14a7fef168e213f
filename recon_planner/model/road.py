"""The network that ground vehicles keep to."""

from typing import Annotated

from pydantic import Field, field_validator

from recon_planner.model.fields import Position
from recon_planner.model.record import Record


class Road(Record):
    """A line. Two roads meet where a point of one lies on the other, not where they only cross."""

    line: Annotated[tuple[Position, ...], Field(min_length=2)]
    one_way: bool = False
    """Whether it is driven only from its first point towards its last."""

    @field_validator("line")
    @classmethod
    def _has_a_length(cls, line: tuple[Position, ...]) -> tuple[Position, ...]:
        if all(point[:2] == line[0][:2] for point in line):
            raise ValueError("has all its points in one spot; give at least two different ones")
        return line
