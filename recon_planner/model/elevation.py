"""The ground's relief, and the band of heights above it."""

from recon_planner.model.fields import Id, NonNegative, Positive
from recon_planner.model.record import Record


class Elevation(Record):
    """A raster of the ground's height, which aircraft follow."""

    file: Id
    """A raster, relative to the mission. With no coordinate system, it is in the local frame."""
    min_height: NonNegative = 30.0
    """The least metres above the ground, along every leg but take-off and landing."""
    max_height: Positive = 120.0
    """The most."""
