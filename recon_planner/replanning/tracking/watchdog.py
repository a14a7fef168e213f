"""Whether a vehicle is still heard, and whether it takes the routes that it is sent."""

import math

_STEADY_REPORTS, _STEADY_SECONDS = 10, 1.0
_SECONDS_TO_RETRY = 5.0


class LinkWatchdog:
    """Only `tick` moves its clock. A timeout of 0 turns that feature off."""

    def __init__(self, silence_timeout: float, divert_timeout: float) -> None:
        self._silence_timeout, self._divert_timeout = silence_timeout, divert_timeout
        self.heard = False
        self.regular = False
        """Whether it has reported so steadily that silence means something."""
        self.trusted = False
        """Whether it has taken a diversion, or reports the `waypoint` that goes with them."""
        self._ignored: float | None = None
        """Seconds since it let a new route go by, on the one that it follows."""
        self._quiet, self._unplaced = 0.0, math.inf
        self._streak = (0, 0.0)
        self._offered: float | None = None

    @property
    def silent(self) -> bool:
        """Whether it is given up for lost, until it is heard again."""
        return self.regular and 0 < self._silence_timeout < self._quiet

    @property
    def divertible(self) -> bool:
        """Whether its position is fresh, and it may be expected to take a new route."""
        # For a trusted one it was the link that failed, which is worth another try.
        willing = self._ignored is None or (self.trusted and self._ignored > _SECONDS_TO_RETRY)
        return willing and self._unplaced < self._divert_timeout

    @property
    def answer_due(self) -> bool:
        """Whether it has yet to say that it has taken a new route."""
        return self._offered is not None

    def tick(self, seconds: float) -> bool:
        """Let time pass. Return whether that shows it to be silent, or to keep its route."""
        was_silent = self.silent
        self._quiet += seconds
        self._unplaced += seconds
        if self._ignored is not None:
            self._ignored += seconds
        if self._offered is not None:
            self._offered += seconds
            if self._offered > self._divert_timeout:
                self._offered, self._ignored = None, 0.0
                return True
        return self.silent and not was_silent

    def update_status(self, placed: bool, came_to_rest: bool) -> None:
        """A report came. A vehicle may well report steadily only while it is under way."""
        reports, seconds = self._streak
        steady = self.heard and self._quiet <= self._silence_timeout / 2 and not came_to_rest
        self._streak = reports, seconds = (reports + 1, seconds + self._quiet) if steady else (1, 0)
        self.regular = (self.regular and not came_to_rest) or (
            reports >= _STEADY_REPORTS and seconds >= _STEADY_SECONDS
        )
        self.heard, self._quiet = True, 0.0
        self._unplaced = 0.0 if placed else self._unplaced

    def offer(self) -> None:
        """It is sent a new route while under way."""
        self._offered = 0.0

    def settle(self) -> None:
        """It has begun a route, or come to rest."""
        self._offered = self._ignored = None
