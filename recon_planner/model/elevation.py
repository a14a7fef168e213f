"""The ground's relief, and the band of heights above it."""

from typing import Literal

from pydantic import model_validator

from recon_planner.model.errors import FieldError
from recon_planner.model.fields import Id, NonNegative, Positive
from recon_planner.model.record import Record

NARROWEST_BAND = 1.0
"""Metres."""


class Elevation(Record):
    """A raster of the ground's height, which aircraft follow."""

    file: Id
    """A raster, relative to the mission. With no coordinate system, it is in the local frame."""
    unit: Literal["metre", "foot", "us_survey_foot"] | None = None
    """Of the raster's values. Unset, it is what the file states, or else metres."""
    min_height: NonNegative = 30.0
    """The least metres above the ground, along every leg but take-off and landing."""
    max_height: Positive = 120.0
    """The most."""
    line_tolerance: Positive | None = None
    """Metres by which a strip may be flown above or below its height. Unset, a tenth of that."""

    def tolerance_at(self, height: float) -> float:
        """That of a strip which is flown this far above the ground."""
        return self.line_tolerance or max(height / 10, NARROWEST_BAND)

    @model_validator(mode="after")
    def _leaves_a_band(self) -> "Elevation":
        if self.max_height < self.min_height + NARROWEST_BAND:
            raise FieldError(
                f"max_height: is {self.max_height:g}, but must be at least {NARROWEST_BAND:g} m "
                f"above the min_height of {self.min_height:g}",
                "max_height",
            )
        return self
