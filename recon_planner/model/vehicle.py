"""A member of the fleet."""

from typing import Any, Literal

from pydantic import field_validator, model_validator

from recon_planner.model.camera import Camera
from recon_planner.model.errors import FieldError
from recon_planner.model.fields import DepotIds, Fraction, Id, Limit, NonNegative, Number, Positive
from recon_planner.model.motion import Motion
from recon_planner.model.record import Record


class Vehicle(Record):
    """A vehicle and its limits. A limit of `None` is unlimited."""

    id: Id
    start: DepotIds
    """The depots that it may start from."""
    end: DepotIds | None = None
    """The depots that it may end at. Unset, it returns to where it started."""
    kind: Literal["ground", "air"] = "ground"
    """An aircraft burns fuel while it dwells or waits, unless it has landed."""
    speed: Positive = 1.0
    """Metres per second."""
    range: Limit = None
    """Fuel per fill, in metres of travel."""
    endurance: Limit = None
    """Seconds on one battery, instead of `range`."""
    reserve: Fraction = 0.0
    """The share of a full battery that no plan uses."""
    start_fuel: Fraction = 1.0
    """The share of a full battery on board at the start."""
    motion: Motion | None = None
    """How it moves: a preset's name, or a mapping. Unset, it starts, climbs and turns for free."""
    max_distance: Limit = None
    """Metres, for the whole route."""
    max_duration: Limit = None
    """Seconds from the start of the mission to the end of the route."""
    ceiling: Number | None = None
    """It serves no POI whose z is above this, in metres."""
    radius: NonNegative = 0.0
    """Metres that a ground vehicle keeps from the obstacles of the map, beside `clearance`."""
    max_off_road: Limit = None
    """Metres that a ground vehicle may drive from the mission's `roads` to a place."""
    cost_per_metre: NonNegative = 1.0
    """The price of a metre of fuel, under the `cost` objective."""
    availability: Fraction = 1.0
    """The chance that it is available for the mission."""
    failure_per_poi: Fraction = 0.0
    """The chance that it fails before each POI. It keeps what it has collected."""
    sensors: tuple[Id, ...] = ()
    camera: Camera | None = None
    """With an area's `height` and overlaps, it gives the spacing of lines and pictures."""
    relay: bool = False
    """Whether it links other vehicles to the ground station of the mission's `radio`."""

    @model_validator(mode="before")
    @classmethod
    def _kind_follows_the_motion(cls, data: Any) -> Any:
        if not isinstance(data, dict) or "kind" in data or data.get("motion") is None:
            return data
        try:
            return data | {"kind": "air"} if Motion.model_validate(data["motion"]).flies else data
        except ValueError:  # The field's own validation reports it.
            return data

    @field_validator("reserve")
    @classmethod
    def _leaves_some_fuel(cls, reserve: float) -> float:
        if reserve == 1:
            raise ValueError("is the whole battery; give a share below 1, such as 0.2")
        return reserve

    @model_validator(mode="after")
    def _fields_agree(self) -> "Vehicle":
        if self.range is not None and self.endurance is not None:
            raise FieldError("`endurance` cannot be combined with `range`; keep one", "endurance")
        if self.motion and self.motion.flies != (self.kind == "air"):
            kind = "air" if self.motion.flies else "ground"
            cause = f"a {self.motion.model} is of kind '{kind}', not '{self.kind}'; change one"
            raise FieldError(cause, "motion")
        return self

    @property
    def capacity(self) -> float | None:
        """Metres of fuel in a full battery, by `range` or by `endurance`."""
        return self.range if self.endurance is None else self.endurance * self.speed

    @property
    def margin(self) -> float:
        """That of its `motion`."""
        return self.motion.margin if self.motion else 0.0

    @property
    def fuel_held_back(self) -> float:
        """Metres of fuel that plans leave in the battery, for the `reserve` and the margin."""
        return (self.capacity or 0.0) * (1 - (1 - self.reserve) / (1 + self.margin))

    @property
    def planned_duration(self) -> float | None:
        """When a route must end, to keep `max_duration` even if it is late by the margin."""
        return None if self.max_duration is None else self.max_duration / (1 + self.margin)

    @property
    def is_fixed_wing(self) -> bool:
        """Whether it can neither hover nor turn on the spot."""
        return self.motion is not None and self.motion.model == "fixed_wing"
