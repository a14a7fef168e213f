"""How a real vehicle moves: what starting, stopping, climbing and turning take."""

from typing import Any, Literal

from pydantic import model_validator

from recon_planner.model.errors import FieldError, suggestion
from recon_planner.model.fields import Fraction, NonNegative, Positive
from recon_planner.model.presets import PRESETS
from recon_planner.model.record import Record

_FLIGHT = ("climb_rate", "descent_rate", "takeoff_time", "landing_time", "cruise_height")
_FIGURES = {
    "multirotor": ("acceleration", "settle_time", "corner_share", *_FLIGHT),
    "fixed_wing": ("turn_radius", *_FLIGHT),
    "differential": ("acceleration", "settle_time", "turn_rate"),
}
_OF_EVERY_MODEL = ("preset", "model", "margin")


class Motion(Record):
    """A model of motion and its figures. A figure that is left out costs nothing."""

    preset: Literal["arducopter", "arduplane", "ardurover", "turtlebot3"] | None = None
    """It gives the model, and each figure that is not stated beside it."""
    model: Literal["multirotor", "fixed_wing", "differential"]
    acceleration: Positive | None = None
    """Metres per second squared, in speeding up and in braking."""
    settle_time: NonNegative = 0.0
    """Seconds that a stop loses beyond braking and speeding up again."""
    corner_share: Fraction = 1.0
    """The share of a stop's lost time that a multirotor loses at a corner that it flies through."""
    turn_rate: Positive | None = None
    """Radians per second, of a differential drive that turns on the spot."""
    turn_radius: NonNegative = 0.0
    """Metres: the tightest turn of a fixed wing in still air."""
    climb_rate: Positive | None = None
    """Metres per second."""
    descent_rate: Positive | None = None
    """Metres per second."""
    takeoff_time: NonNegative = 0.0
    """Seconds that a take-off takes beyond its climb."""
    landing_time: NonNegative = 0.0
    """Seconds that a landing takes beyond its descent."""
    cruise_height: NonNegative | None = None
    """The least height of flight, in metres above the highest depot and above z = 0."""
    margin: Fraction = 0.0
    """The share by which it may be early or late. Plans keep that far from each limit of time."""

    @model_validator(mode="before")
    @classmethod
    def _with_the_presets_figures(cls, data: Any) -> Any:
        if isinstance(data, str):
            data = {"preset": data}
        if not isinstance(data, dict) or (name := data.get("preset")) is None:
            return data
        if not isinstance(name, str) or name not in PRESETS:
            is_model = isinstance(name, str) and name in _FIGURES
            advice = f"for that model write {{model: {name}}}" if is_model else ""
            name = f"{name!s:.60}"
            raise FieldError(
                f"unknown preset '{name}'; {advice or suggestion(name, PRESETS)}", "preset"
            )
        if data.get("model", model := PRESETS[name]["model"]) != model:
            raise FieldError(f"the preset '{name}' is a {model}; remove `model`", "model")
        return PRESETS[name] | data

    @model_validator(mode="after")
    def _figures_suit_the_model(self) -> "Motion":
        own = _FIGURES[self.model]
        for name, field in type(self).model_fields.items():
            if name not in (*own, *_OF_EVERY_MODEL) and getattr(self, name) != field.default:
                cause = f"a {self.model} has no `{name}`; its figures are {', '.join(own)}"
                raise FieldError(cause, name)
        if self.margin > 0.5:
            raise FieldError(f"margin: must be at most 0.5, but is {self.margin:g}", "margin")
        return self

    @property
    def flies(self) -> bool:
        """Whether it is an aircraft's."""
        return self.model != "differential"
