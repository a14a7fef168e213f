"""The ground station, and the range of its radio link."""

from recon_planner.model.fields import Fraction, NonNegative
from recon_planner.model.location import Location
from recon_planner.model.record import Record


class Radio(Record):
    """Throughout its route, a vehicle is in range of the ground station or a linked relay."""

    station: Location
    station_range: NonNegative
    """Metres from the ground station to any vehicle."""
    relay_range: NonNegative = 0.0
    """Metres from a relay that is in range of the ground station to any other vehicle."""
    margin: Fraction = 0.0
    """Plans count on each range divided by 1 + margin."""

    @property
    def station_reach(self) -> float:
        """The `station_range` that a plan may count on."""
        return self.station_range / (1 + self.margin)

    @property
    def relay_reach(self) -> float:
        """The `relay_range` that a plan may count on."""
        return self.relay_range / (1 + self.margin)
