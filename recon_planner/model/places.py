"""Where vehicles go: depots, POIs and the links between them."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from recon_planner.model.fields import Angle, Count, Fraction, Id, Ids, NonNegative
from recon_planner.model.location import Location, with_height_in_points
from recon_planner.model.record import Record
from recon_planner.model.vehicle import Vehicle


def _is_a_pair(window: Any) -> Any:
    if window is not None and (not hasattr(window, "__len__") or len(window) != 2):
        raise ValueError(f"must be [earliest, latest] in seconds, but is {window!r:.60}")
    return window


def _opens_before_it_closes(window: tuple[float, float] | None) -> tuple[float, float] | None:
    if window and window[0] > window[1]:
        raise ValueError(
            f"opens at {window[0]:g} s, after it closes at {window[1]:g} s; "
            "write [earliest, latest]"
        )
    return window


Window = Annotated[
    tuple[NonNegative, NonNegative] | None,
    BeforeValidator(_is_a_pair),
    AfterValidator(_opens_before_it_closes),
]


class _Place(Record):
    @model_validator(mode="before")
    @classmethod
    def _height_counts_from_the_ground(cls, data: Any) -> Any:
        return with_height_in_points(data)


class Depot(_Place):
    """A place where routes start, end or refuel."""

    id: Id
    position: Location
    refuel: bool = False
    """Whether a stop here fills the vehicle."""
    refuel_time: NonNegative = 0.0
    """Seconds that a refuelling stop takes."""
    open_cost: NonNegative = 0.0
    """Paid once, under the `cost` objective, if any route stops here."""
    transmit: Fraction = 1.0
    """The chance that a transmission from here succeeds, under the `intel` objective."""
    heading: Angle | None = None
    """Radians from the x axis: the runway of a fixed wing, and how a differential drive starts."""


class Poi(_Place):
    """A point of interest: a place to observe."""

    id: Id
    position: Location
    reward: NonNegative = 1.0
    rewards: dict[Id, NonNegative] = Field(default_factory=dict)
    """Overrides of `reward`, by vehicle id."""
    required: bool | None = None
    """Whether it must be visited. Unset, it follows the objective: see `Mission.requires`."""
    dwell: NonNegative = 0.0
    """Seconds spent observing."""
    window: Window = None
    """Earliest and latest start of the dwell, in seconds from the start of the mission."""
    sensor: Id | None = None
    """The sensor that a vehicle needs to observe it."""
    max_visits: Count = 1
    """How many different vehicles may each earn its reward."""
    transmit: Fraction = 0.0
    """The chance that a transmission from here succeeds, under the `intel` objective."""
    line: tuple[Location, ...] = ()
    """The points of a strip that follow `position`. It is travelled whole, from either end."""
    group: Id | None = None
    """POIs of one group are alternatives: `max_visits` and `required` hold for them together."""
    vehicles: Ids = ()
    """The ids of those that may serve it. Unset, all may."""

    @property
    def target(self) -> tuple[str, str]:
        """What is observed here. Alternatives have the same."""
        return ("poi", self.id) if self.group is None else ("group", self.group)

    @property
    def strip(self) -> tuple[tuple[float, float, float], ...]:
        """`position`, and then the points of any `line`."""
        return (self.position, *self.line)

    def admits(self, vehicle: Vehicle) -> bool:
        """Whether this vehicle may serve it, and has the sensor."""
        allowed = not self.vehicles or vehicle.id in self.vehicles
        return allowed and self.sensor in (None, *vehicle.sensors)

    def reward_for(self, vehicle: str) -> float:
        """What the vehicle with this id earns here."""
        return self.rewards.get(vehicle, self.reward)


class Link(Record):
    """A two-way connection between two places."""

    from_: Id = Field(alias="from")
    to: Id
    distance: NonNegative | None = None
    """Metres. Unset, it is the distance between the two positions."""
    survival: Fraction | None = None
    """The chance of getting across, under the `intel` objective. Unset, only threats lower it."""
