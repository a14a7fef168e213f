"""The caller's side of a solve: its options, clock, progress callback and stop signal."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from recon_planner.planning.options import Progress
from recon_planner.planning.request import Request


@dataclass
class SolveContext:
    """Time limits count from when this is made."""

    request: Request
    stop: threading.Event
    on_progress: Callable[[Progress], None] | None = None
    began: float = field(default_factory=time.monotonic)
    excluded: float = 0.0
    """Seconds that do not count against a time limit."""

    @property
    def seconds(self) -> float:
        """Since the call began."""
        return time.monotonic() - self.began

    def deadline(self, time_limit: float) -> float:
        """When this time limit runs out, as a value of `time.monotonic`."""
        return self.began + self.excluded + time_limit
