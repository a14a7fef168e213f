"""How far apart vehicles must stay."""

import math

from recon_planner.model.fields import Limit, NonNegative, Positive
from recon_planner.model.record import Record


class Separation(Record):
    """Two aircraft, or two ground vehicles, are never within both distances.

    A vehicle that stands at a depot is exempt.
    """

    horizontal: Positive
    """Metres."""
    vertical: Limit = None
    """Metres. Unset, no difference in height keeps two vehicles apart."""
    time: NonNegative = 0.0
    """Seconds by which one of the two may be early or late."""

    @property
    def height(self) -> float:
        """The least difference in z that separates. Equal heights never do."""
        return math.inf if self.vertical is None else max(self.vertical, 1e-3)
