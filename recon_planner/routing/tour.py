"""A solution for vehicles that can each be timed alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from recon_planner.physics.distance import Floats


@dataclass(frozen=True, order=True)
class Tour:
    """Where one vehicle stops: start depot, POIs and stations, end depot.

    An unused vehicle has no stops. A used one serves at least one POI. Every depot between the
    two ends is a station, and the vehicle refuels there.
    """

    places: tuple[int, ...] = ()
    choices: tuple[int, ...] = ()
    """For each two places in turn, which of the legs between them is taken."""

    @classmethod
    def quickest(cls, places: Sequence[int]) -> "Tour":
        """Through these places by the legs of least fuel."""
        return cls(tuple(places), (0,) * (len(places) - 1))

    def total(self, table: Floats) -> float:
        """The sum over this tour of one of the tables of `Legs`."""
        return float(table[list(self.choices), list(self.places[:-1]), list(self.places[1:])].sum())


Itinerary = tuple[Tour, ...]
"""One tour for each vehicle."""
