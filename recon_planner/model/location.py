"""Where a mission puts a place: at a z of its own, or at a height above the ground."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from recon_planner.model.errors import FieldError
from recon_planner.model.fields import Position


class AboveGround(tuple[float, float, float]):
    """An x, y and z that remembers being stated by its height above the ground.

    The ground is at z = 0, until `physics.placement.on_ground` has looked it up.
    """

    height: float

    def __new__(cls, x: float, y: float, height: float = 0.0, ground: float = 0.0) -> "AboveGround":
        point = super().__new__(cls, (x, y, ground + height))
        point.height = height
        return point

    def __reduce__(self) -> tuple[Any, ...]:
        return AboveGround, tuple(self), self.__dict__

    @property
    def stated(self) -> list[float] | dict[str, float]:
        """As a mission file has it."""
        return {"x": self[0], "y": self[1], "height": self.height} if self.height else [*self[:2]]


def _located(value: Any, validated: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, AboveGround):
        validated(tuple(value))
        return value
    if isinstance(value, Mapping) and {"x", "y"} <= value.keys() <= {"x", "y", "height"}:
        return AboveGround(*validated((value["x"], value["y"], value.get("height", 0.0))))
    point = validated(value)
    return point if len(value) == 3 else AboveGround(*point)


Location = Annotated[Position, WrapValidator(_located)]
"""[x, y, z], or [x, y] on the ground, or {x, y, height} above it."""


def with_height_in_points(fields: Any) -> Any:
    """A place's fields, with a `height` beside its `position` moved into each point with no z."""
    if not (isinstance(fields, dict) and "height" in fields and "position" in fields):
        return fields
    fields = dict(fields)
    height = fields.pop("height")

    def raised(point: Any) -> Any:
        has_no_z = isinstance(point, list | tuple) and len(point) == 2
        return {"x": point[0], "y": point[1], "height": height} if has_no_z else point

    if (position := raised(fields["position"])) is fields["position"]:
        raise FieldError("`height` goes with a `position` of [x, y]; keep it or the z", "height")
    if isinstance(fields.get("line"), list | tuple):
        fields["line"] = [raised(point) for point in fields["line"]]
    return fields | {"position": position}


def restate(record: Any, dumped: dict[str, Any]) -> None:
    """In a record's dump, write each point that counts from the ground as it was stated."""

    def stated(point: Any, plain: Any) -> Any:
        return point.stated if isinstance(point, AboveGround) else plain

    for name in dumped.keys() & {"position", "station"}:
        dumped[name] = stated(getattr(record, name), dumped[name])
    if dumped.get("line"):
        dumped["line"] = list(map(stated, record.line, dumped["line"]))
