"""The environment that shapes a leg: threats, wind and zones."""

import math
import re
from statistics import NormalDist
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from recon_planner.model.errors import FieldError
from recon_planner.model.fields import Count, Fraction, Id, NonNegative, Number, Positive
from recon_planner.model.limits import MAX_CORNERS, too_many
from recon_planner.model.location import Location
from recon_planner.model.record import Record


def _pair(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"must be two numbers, [east, north], but is {value!r:.60}")
    return value


def _valid_ring(ring: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    import shapely

    if len(ring) > MAX_CORNERS:
        raise ValueError(too_many(MAX_CORNERS, "corners"))
    if len(set(ring)) < 3 or not shapely.MultiPoint(ring).convex_hull.area:
        raise ValueError("encloses nothing; give at least three corners that are not in one line")
    if where := _invalid_at(ring):
        raise ValueError(f"crosses or touches itself{where}; list the corners in order around it")
    return ring


def _invalid_at(outline: Any, holes: Any = None) -> str | None:
    """The location at which a polygon is invalid, as text. `None` if it is valid."""
    import shapely

    polygon = shapely.Polygon(outline, holes)
    if polygon.is_valid:
        return None
    found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
    return f" at [{float(found[1]):.10g}, {float(found[2]):.10g}]" if found else " somewhere"


def refuse_stray_holes(polygon: Any, holes: tuple[Any, ...]) -> None:
    """Raise a `FieldError` if a hole is outside the polygon, or meets another."""
    if holes and (where := _invalid_at(polygon, holes)):
        for i, hole in enumerate(holes):
            if outside := _invalid_at(polygon, [hole]):
                cause = f"holes[{i}] is not inside the polygon{outside}; move it, or remove it"
                raise FieldError(cause, "holes", i)
        raise FieldError(f"the holes run into each other{where}; join them into one", "holes")


Point = Annotated[tuple[Number, Number], BeforeValidator(_pair)]
Ring = Annotated[tuple[Point, ...], AfterValidator(_valid_ring)]
ExposureRule = Literal["exact", "sampled"]
DetourMethod = Literal[
    "bend",
    "none",
    "maximin_area",
    "maximin_rectangle",
    "reduction_rectangle",
    "reduction_area",
    "reduction_maximin_rectangle",
    "reduction_maximin_area",
    "maximin_removing",
    "maximin_removing_total",
]


class Threat(Record):
    """A point to stay away from. A path's exposure to it is ∫ strength / distance⁴ ds."""

    id: Id
    position: Location
    strength: NonNegative = 1.0


class Zone(Record):
    """A polygon or a circle. It has no upper or lower limit."""

    id: Id
    polygon: Ring | None = None
    holes: tuple[Ring, ...] = ()
    centre: Point | None = None
    radius: Positive | None = None

    @model_validator(mode="after")
    def _has_one_shape(self) -> "Zone":
        circle = (self.centre is not None, self.radius is not None)
        if any(circle) if self.polygon else (not all(circle) or self.holes):
            raise ValueError("give either `polygon`, with any `holes`, or `centre` and `radius`")
        return self

    @model_validator(mode="after")
    def _holes_are_inside(self) -> "Zone":
        refuse_stray_holes(self.polygon, self.holes)
        return self


class Wind(Record):
    """One wind over the whole area, for the whole mission. It acts only on aircraft."""

    velocity: Point
    """Metres per second towards east and north."""
    rule: Literal["triangle", "along_track"] = "triangle"
    """`along_track` ignores crosswind."""
    spread: NonNegative = 0.0
    """The standard deviation of the wind's speed, which is normal. Its direction is certain."""
    max_dry_chance: Annotated[Fraction, Field(gt=0)] | None = None
    """A sortie must carry fuel for every wind speed but the lowest and highest half of this."""

    @property
    def speed(self) -> float:
        """The mean, in metres per second."""
        return math.hypot(*self.velocity)

    @property
    def reserve_speeds(self) -> tuple[float, float]:
        """The highest and lowest wind speed that a sortie must carry fuel for."""
        if self.max_dry_chance is None:
            return self.speed, self.speed
        margin = -self.spread * NormalDist().inv_cdf(self.max_dry_chance / 2)
        return self.speed + margin, self.speed - margin

    @model_validator(mode="after")
    def _spread_is_usable(self) -> "Wind":
        if self.spread and not self.speed:
            raise ValueError("`spread` needs a direction; give a `velocity` other than [0, 0]")
        if self.max_dry_chance is not None and not self.spread:
            raise ValueError("`max_dry_chance` needs the `spread` of the wind's speed; add it")
        return self


class Detours(Record):
    """How legs that trade fuel for less exposure are made."""

    method: DetourMethod = "bend"
    legs: Annotated[Count, Field(le=16)] = 5
    """The most legs kept between two places."""
