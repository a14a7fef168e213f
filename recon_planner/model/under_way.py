"""The places by which re-planning describes vehicles under way. No mission file can state them."""

from recon_planner.model.places import Depot, Poi


class Junction(Depot):
    """A depot where nothing lands: a vehicle's hand-over, or a closed POI that links still pass.

    A vehicle that starts here is already moving.
    """

    heading: float | None = None
    """As reported or planned, so of any size."""


class Anchor(Poi):
    """The POI at a hand-over. Its dwell only passes the time until the vehicle gets there."""

    heading: float | None = None
    """That of the junction."""
    at_rest: bool = True
    """Whether the vehicle has stopped there, and must speed up again."""
