"""How long a robot has been driven without moving, and the limits for that."""

from recon_planner.model import Position
from recon_planner.physics.geometry import horizontal_distance

DEFAULT_PATIENCE = 30.0
# Nav2's default behaviour tree (Humble to Kilted) tries a path 7 times 2, and its progress checker
# ends each try after 10 s. Its 6 recoveries between them take up to 65 s, if every spin and every
# back-up runs out of time. The feedback of `FollowWaypoints` shows none of this.
NAV2_RECOVERY_TIME = 7 * 2 * 10.0 + 65.0
NAV2_PATIENCE = 300.0


class StallTimer:
    """Only moving or arriving resets it, so neither new plans nor missed waypoints hide a stall."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self.reset()

    def reset(self) -> None:
        self._seconds = 0.0
        self._position: Position | None = None
        self._last_update: float | None = None

    def update(self, now: float, here: Position | None) -> float:
        """The seconds of driving since it last moved. `here` is `None` without a pose."""
        last = self._position
        if here and (last is None or horizontal_distance(here, last) > self._tolerance):
            self._seconds, self._position = 0.0, here
        elif self._last_update is not None:
            self._seconds += max(now - self._last_update, 0.0)
        self._last_update = now
        return self._seconds

    def pause(self) -> None:
        """The robot is meant to stand, until the next `update`."""
        self._last_update = None
