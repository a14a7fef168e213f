"""When a search stops."""

import math
import threading
import time
from dataclasses import dataclass, field


@dataclass
class StopCriterion:
    """Is met at the deadline, after the iterations, or when `stop` is set."""

    deadline: float = math.inf
    """A value of `time.monotonic`."""
    iterations: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)
    repeatable: bool = False
    """Measure progress by iterations alone, so that the clock can only cut it short."""
    done: int = 0
    began: float = field(default_factory=lambda: time.monotonic())

    @property
    def remaining(self) -> float:
        """The iterations that are left."""
        return self.iterations - self.done

    def spent(self) -> float:
        """The share used, from 0. At 1 or more the search must end."""
        now = time.monotonic()
        if self.stop.is_set() or now >= self.deadline:
            return 1.0
        by_clock = 0.0 if self.repeatable else (now - self.began) / (self.deadline - self.began)
        return max(by_clock, self.done / self.iterations)
