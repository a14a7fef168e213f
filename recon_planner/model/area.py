"""Areas to survey whole."""

from pydantic import field_validator, model_validator

from recon_planner.model.fields import Fraction, Id, Ids, NonNegative, Positive
from recon_planner.model.hazards import Ring, refuse_stray_holes
from recon_planner.model.places import Window
from recon_planner.model.record import Record
from recon_planner.model.vehicle import Vehicle


class Area(Record):
    """A polygon that is covered by parallel lines."""

    id: Id
    polygon: Ring
    holes: tuple[Ring, ...] = ()
    """They need no covering, and may be crossed."""
    spacing: Positive | None = None
    """The width of the square footprint, in metres. Unset, the camera and overlaps give it."""
    height: NonNegative | None = None
    """Metres above the ground at which aircraft sweep it."""
    side_overlap: Fraction = 0.7
    """The share of a picture that the next line's pictures show again."""
    front_overlap: Fraction = 0.8
    """The share of a picture that the next picture shows again."""
    reward: NonNegative = 1.0
    """For the whole. It is earned in proportion to the part covered."""
    required: bool | None = None
    """Whether it must be covered. Unset, it follows the objective, as for a POI."""
    min_coverage: Fraction = 0.995
    """The least share that counts as covered. Plans leave the rest only where it is dear."""
    vehicles: Ids = ()
    """The ids of those that may sweep it. Unset, all may."""
    sensor: Id | None = None
    """The sensor that a vehicle needs to sweep it."""
    window: Window = None
    """Earliest and latest start of each line, in seconds from the start of the mission."""

    @property
    def target(self) -> tuple[str, str]:
        """What is observed here, as for a POI."""
        return "area", self.id

    def spacing_for(self, vehicle: Vehicle) -> float | None:
        """The most metres between two of this vehicle's lines. `None` if nothing gives that."""
        if self.spacing is not None or not (vehicle.camera and self.height):
            return self.spacing
        across = vehicle.camera.ground_resolution(self.height) * vehicle.camera.image_width
        return across * (1 - self.side_overlap)

    def trigger_distance(self, vehicle: Vehicle) -> float | None:
        """Metres between two of its pictures. With no camera, the square footprints abut."""
        if not (vehicle.camera and self.height):
            return self.spacing
        along = vehicle.camera.ground_resolution(self.height) * vehicle.camera.image_height
        return along * (1 - self.front_overlap)

    @field_validator("side_overlap", "front_overlap")
    @classmethod
    def _pictures_advance(cls, overlap: float) -> float:
        if overlap == 1:
            raise ValueError("is the whole picture; give a share below 1, such as 0.7")
        return overlap

    @field_validator("min_coverage")
    @classmethod
    def _asks_for_something(cls, share: float) -> float:
        if not share:
            raise ValueError("must be above 0; for an optional area write `required: false`")
        return share

    @model_validator(mode="after")
    def _holes_are_inside(self) -> "Area":
        refuse_stray_holes(self.polygon, self.holes)
        return self
