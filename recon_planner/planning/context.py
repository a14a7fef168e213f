"""The caller's side of a solve: its clock, its progress callback and its stop signal."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from recon_planner.planning.options import Progress


@dataclass
class SolveContext:
    """Time limits count from when this is made."""

    on_progress: Callable[[Progress], None] | None
    stop: threading.Event
    began: float = field(default_factory=time.monotonic)
    excluded: float = 0.0
    ended: float | None = None

    @property
    def seconds(self) -> float:
        """From when the call began until now, or until it was finished."""
        return (self.ended or time.monotonic()) - self.began

    def finish(self) -> None:
        """Stop the clock."""
        self.ended = time.monotonic()

    def deadline(self, time_limit: float) -> float:
        """When this time limit runs out, as a value of `time.monotonic`."""
        return self.began + self.excluded + time_limit

    def exclude(self, seconds: float) -> None:
        """Do not count these seconds against a time limit."""
        self.excluded += seconds
