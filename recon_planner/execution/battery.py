"""A fuel level from a battery's readings."""

import math

# A freshly charged battery can read somewhat over full.
_PER_CENT_THRESHOLD = 1.5


class BatteryMonitor:
    """The share of a full battery. `None` until a reading gives it."""

    def __init__(self, scale: float) -> None:
        self.fuel: float | None = None
        self._scale = scale

    def read(self, percentage: float, charge: float, capacity: float) -> None:
        """Take the fields of a `BatteryState`, any of which may be NaN."""
        if math.isfinite(percentage) and percentage >= 0:
            if not self._scale and percentage > _PER_CENT_THRESHOLD:
                self._scale = 100.0
            self.fuel = min(percentage / (self._scale or 1.0), 1.0)
        elif 0 <= charge < math.inf and 0 < capacity < math.inf:
            self.fuel = min(charge / capacity, 1.0)
