"""Whether a vehicle's statuses still arrive, and whether it takes the routes that it is sent."""

import math

_REGULAR_STATUSES, _REGULAR_SECONDS = 10, 1.0
_SECONDS_TO_RETRY = 5.0


class LinkWatchdog:
    """Only `tick` moves its clock. A timeout of 0 turns that feature off."""

    def __init__(self, silence_timeout: float, divert_timeout: float) -> None:
        self._silence_timeout, self._divert_timeout = silence_timeout, divert_timeout
        self.received = False
        self.regular = False
        """Whether its statuses have come so regularly that silence means something."""
        self.trusted = False
        """Whether it has taken a diversion, or reports the `waypoint` that goes with them."""
        self._ignored: float | None = None
        """Seconds since it ignored a diversion from the route that it follows."""
        self._since_status, self._since_position = 0.0, math.inf
        self._streak = (0, 0.0)
        self._unacked: float | None = None

    @property
    def silent(self) -> bool:
        """Whether it counts as lost, until its next status."""
        return self.regular and 0 < self._silence_timeout < self._since_status

    @property
    def divertible(self) -> bool:
        """Whether its position is fresh, and it may be expected to take a new route."""
        # For a trusted one it was the link that failed, which is worth another try.
        willing = self._ignored is None or (self.trusted and self._ignored > _SECONDS_TO_RETRY)
        return willing and self._since_position < self._divert_timeout

    @property
    def ack_due(self) -> bool:
        return self._unacked is not None

    def tick(self, seconds: float) -> bool:
        """Let time pass. Return whether that shows it to be silent, or to keep its route."""
        was_silent = self.silent
        self._since_status += seconds
        self._since_position += seconds
        if self._ignored is not None:
            self._ignored += seconds
        if self._unacked is not None:
            self._unacked += seconds
            if self._unacked > self._divert_timeout:
                self._unacked, self._ignored = None, 0.0
                return True
        return self.silent and not was_silent

    def update_status(self, has_position: bool, came_to_rest: bool) -> None:
        """A status came. A vehicle may well publish regularly only while it is under way."""
        (count, seconds), pause = self._streak, self._since_status
        in_time = self.received and pause <= self._silence_timeout / 2 and not came_to_rest
        self._streak = count, seconds = (count + 1, seconds + pause) if in_time else (1, 0)
        steady = count >= _REGULAR_STATUSES and seconds >= _REGULAR_SECONDS
        self.regular = steady or (self.regular and not came_to_rest)
        self.received, self._since_status = True, 0.0
        self._since_position = 0.0 if has_position else self._since_position

    def expect_ack(self) -> None:
        """It is sent a new route while under way."""
        self._unacked = 0.0

    def clear_ack(self) -> None:
        """It has begun a route, or come to rest."""
        self._unacked = self._ignored = None
