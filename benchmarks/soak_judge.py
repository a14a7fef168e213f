"""Judges a soak by what the simulated vehicles did, and by nothing that the planner says."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

_FAILED, _IDLE = 3, 1  # As in VehicleStatus.msg.
# Mission seconds for news to reach the planner, and its answer the vehicle.
_ANSWER = 15.0
_MOST_GROWTH = 10.0  # Megabytes.


class Span(NamedTuple):
    """The mission times of a fault. The planner's own have no vehicle."""

    kind: str
    vehicle: str
    start: float
    end: float


class Judge:
    def __init__(self, depots: Iterable[Any], kinds: dict[str, str], vertical: float) -> None:
        self._depots, self._kinds, self._vertical = list(depots), kinds, vertical
        self.spans: list[Span] = []
        self.offered: set[str] = set()
        self.served: dict[str, dict[str, float]] = defaultdict(dict)
        """By POI and vehicle: when it first said so."""
        self.latest: dict[str, Any] = {}
        self.least_fuel = 1.0
        self.closest: tuple[float, float, str, str] = (math.inf, 0.0, "", "")
        self.memory: list[float] = []
        """Megabytes, in the planner's longest life."""
        self._positions: dict[float, dict[str, tuple[float, float, float]]] = {}

    def on_status(self, status: Any, now: float) -> None:
        self.latest[status.id] = status
        self.least_fuel = min(self.least_fuel, status.fuel)
        for poi in status.pois_done:
            self.served[poi].setdefault(status.id, now)

    def on_position(self, name: str, position: tuple[float, float, float], now: float) -> None:
        """From odometry, which a silent vehicle has too."""
        if any(math.dist(position, depot) < 0.01 for depot in self._depots):
            return
        others = self._positions.setdefault(now, {})
        for other, there in others.items():
            alike = self._kinds[name] == self._kinds[other]
            if alike and abs(position[2] - there[2]) < self._vertical - 1e-3:
                metres = math.dist(position[:2], there[:2])
                self.closest = min(self.closest, (metres, now, name, other))
        others[name] = position
        if len(self._positions) > 50:
            del self._positions[min(self._positions)]

    @property
    def working(self) -> list[Any]:
        """The statuses of the vehicles that were not made to fail."""
        failed = {span.vehicle for span in self.spans if span.kind == "fail"}
        return [status for name, status in self.latest.items() if name not in failed]

    @property
    def is_finished(self) -> bool:
        at_rest = all(status.state in (_IDLE, _FAILED) for status in self.working)
        return at_rest and self.offered <= self.served.keys()

    @property
    def twice(self) -> list[str]:
        return [poi for poi, visits in self.served.items() if len(visits) > 1]

    def problems(self) -> Iterator[str]:
        yield from (f"{poi} is lost" for poi in sorted(self.offered - self.served.keys()))
        for poi in self.twice:
            visits = self.served[poi]
            pairs = itertools.product(visits, visits.values())
            if not any(self._during("silence", name, time) for name, time in pairs):
                yield f"{poi} is served twice, with no silence: {visits}"
        for status in self.working:
            at = status.pose.position
            if status.state == _FAILED:
                yield f"{status.id} has run dry"
            elif all(math.dist((at.x, at.y, at.z), depot) > 1 for depot in self._depots):
                yield f"{status.id} is at no depot"
        yield from self._work_on_hold()
        first, last = self.memory_at_rest
        if last - first > _MOST_GROWTH:
            yield f"the planner's memory grew by {last - first:.0f} MB"

    @property
    def memory_at_rest(self) -> tuple[float, float]:
        """The least of the first tenth of the readings, and of the last. Some fall in a solve."""
        sizes, count = self.memory or [math.nan], 1 + len(self.memory) // 10
        return min(sizes[:count]), min(sizes[-count:])

    def _work_on_hold(self) -> Iterator[str]:
        for span in (span for span in self.spans if span.kind in ("hold", "recall")):
            for poi, visits in self.served.items():
                time = visits.get(span.vehicle, -math.inf)
                unheard = self._during("silence", span.vehicle, time) or self._during(
                    "kill", "", time
                )
                if span.start + _ANSWER < time < span.end and not unheard:
                    yield f"{span.vehicle} served {poi} at {time:.0f} s, during a {span.kind}"

    def _during(self, kind: str, vehicle: str, time: float) -> bool:
        """Or so soon after that the planner could not have answered, or while it was then down."""
        end = -math.inf
        for span in sorted(self.spans, key=lambda span: span.start):
            goes_on = span.kind == "kill" and span.start <= end
            if span.start <= time and (span[:2] == (kind, vehicle) or goes_on):
                end = max(end, span.end + _ANSWER)
        return time <= end
