"""How a mission under way is planned again."""

from recon_planner.model.fields import NonNegative
from recon_planner.model.record import Record


class ReplanOptions(Record):
    """The planner node has each as a parameter."""

    min_gain: NonNegative = 0.01
    """Routes that still hold are changed only to gain more than this share of the value ahead."""
    silence_timeout: NonNegative = 5.0
    """Seconds without a status after which a vehicle that reported steadily is lost. 0: never."""
    divert_timeout: NonNegative = 2.0
    """Seconds for a vehicle under way to report a new revision. 0: never divert one."""
    depot_radius: NonNegative = 10.0
    """A vehicle within this many metres of a depot, height aside, stands at it."""
