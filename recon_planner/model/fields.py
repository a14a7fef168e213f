"""The types of the model's fields, each with its validation."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from recon_planner.model.errors import FieldError

FORMAT_VERSION = 1

# Beyond this, sums of doubles lose the millimetres and milliseconds that the checker compares.
_MAX_MAGNITUDE = 1e12


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, but is {str(value).lower()}")
    return value


def _bounded(value: float) -> float:
    if abs(value) > _MAX_MAGNITUDE:
        raise ValueError(f"must be at most {_MAX_MAGNITUDE:g} in size, but is {value!s:.30}")
    return value


def _infinity_is_unlimited(value: Any) -> Any:
    return None if isinstance(value, float) and value == math.inf else value


def _fraction(value: float) -> float:
    if 1 < value <= 100:
        raise ValueError(
            f"must be from 0 to 1, but is {value:g}; for {value:g} % write {value / 100:g}"
        )
    if not 0 <= value <= 1:
        raise ValueError(f"must be from 0 to 1, but is {value:g}")
    return value


def _with_height(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError(f"must be [x, y] or [x, y, z] in metres, but is {value!r:.60}")
    return (*value, 0.0)[:3]


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, str | int | float) else value


def _one_or_more(value: Any) -> Any:
    if isinstance(value, list | tuple) and not value:
        raise ValueError("must name at least one depot")
    return _listed(value)


def _supported_version(value: float) -> float:
    if value > FORMAT_VERSION:
        raise ValueError(
            f"is {value}, but this release reads up to {FORMAT_VERSION}; upgrade recon_planner"
        )
    return value


def refuse_newer(version: object) -> None:
    """Refuse a newer file for its version, before its new fields are refused as unknown."""
    try:
        if isinstance(version, int | float):
            _supported_version(version)
    except ValueError as error:
        raise FieldError(f"version: {error}", "version") from None


def _radians(angle: float) -> float:
    if abs(angle) > 2 * math.pi + 1e-3:
        raise ValueError(
            f"must be in radians, but is {angle:g}; for {angle:g}° write {math.radians(angle):.6g}"
        )
    return angle


Number = Annotated[float, BeforeValidator(_no_boolean), AfterValidator(_bounded)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_no_boolean), AfterValidator(_bounded)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_no_boolean), AfterValidator(_bounded)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_no_boolean), AfterValidator(_bounded)]
Fraction = Annotated[
    Number, AfterValidator(_fraction), Field(json_schema_extra={"minimum": 0, "maximum": 1})
]
Angle = Annotated[Number, AfterValidator(_radians)]
Limit = Annotated[NonNegative | None, BeforeValidator(_infinity_is_unlimited)]
Position = Annotated[tuple[Number, Number, Number], BeforeValidator(_with_height)]
Id = Annotated[str, Field(min_length=1)]
Ids = Annotated[tuple[Id, ...], BeforeValidator(_listed)]
DepotIds = Annotated[tuple[Id, ...], BeforeValidator(_one_or_more)]
Version = Annotated[Count, AfterValidator(_supported_version)]
