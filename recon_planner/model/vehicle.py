"""A member of the fleet."""

from typing import Literal

from recon_planner.model.fields import DepotIds, Fraction, Id, Limit, NonNegative, Number, Positive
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
    start_fuel: Fraction = 1.0
    """The share of `range` on board at the start."""
    max_distance: Limit = None
    """Metres, for the whole route."""
    max_duration: Limit = None
    """Seconds from the start of the mission to the end of the route."""
    ceiling: Number | None = None
    """It serves no POI whose z is above this, in metres."""
    radius: NonNegative = 0.0
    """Metres that a ground vehicle keeps from the obstacles of the map, beside `clearance`."""
    cost_per_metre: NonNegative = 1.0
    """The price of a metre of fuel, under the `cost` objective."""
    availability: Fraction = 1.0
    """The chance that it is available for the mission."""
    failure_per_poi: Fraction = 0.0
    """The chance that it fails before each POI. It keeps what it has collected."""
    sensors: tuple[Id, ...] = ()
    relay: bool = False
    """Whether it links other vehicles to the ground station of the mission's `radio`."""
