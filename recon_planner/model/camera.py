"""The camera whose footprint spaces the lines of an area."""

from recon_planner.model.fields import Count, Positive
from recon_planner.model.record import Record


class Camera(Record):
    """A camera that looks straight down, with the width of its image across the line."""

    focal_length: Positive
    """Millimetres, true and not the 35 mm equivalent."""
    sensor_width: Positive
    """Millimetres."""
    image_width: Count
    """Pixels across the line."""
    image_height: Count
    """Pixels along the line."""

    def ground_resolution(self, height: float) -> float:
        """Metres of ground in a pixel, from this height above it."""
        return height * self.sensor_width / (self.focal_length * self.image_width)
