"""One time limit, shared out among many solves."""

import math
import time
from typing import Any

from recon_planner import planning
from recon_planner.model import Mission, Plan
from recon_planner.network.network import build_network

_SHORTEST_SOLVE = 0.005
_QUICK_ITERATIONS_PER_POI = 300


class OutOfTime(Exception):
    """The time limit has passed, or the caller has asked to stop."""


class TimeBudget:
    """Calls the planner with the caller's options, against one deadline."""

    def __init__(
        self, time_limit: float | None, mission: Mission | None = None, **options: Any
    ) -> None:
        """`options` are those of `plan`. What `mission` needs is compiled before the clock runs."""
        planning.warm_up(options.get("method", "auto"), "search", mission=mission)
        self._options, self._stop = options, options.get("stop")
        self._solved: dict[str, Plan] = {}
        self._network_seconds = 0.0
        self._lines = 0
        """About how many the areas have."""
        self._began = time.monotonic()
        self._time_limit = math.inf if time_limit is None else time_limit

    @property
    def spent(self) -> float:
        """Seconds so far, without the time that compiling took."""
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        """Seconds to the deadline."""
        return self._time_limit - self.spent

    @property
    def interrupted(self) -> bool:
        return self._stop is not None and self._stop.is_set()

    def solve(
        self, mission: Mission, share: float, start: Plan | None = None, prove: bool = True
    ) -> Plan:
        """Plan with a share of the time that is left."""
        options = self._options if prove else self._options | {"method": "search"}
        return planning.plan(mission, time_limit=_limit(share * self.left), start=start, **options)

    def measure_network_time(self, mission: Mission) -> None:
        """Measure how long each solve spends on detours and turns, before it can search at all."""
        self._check_deadline()
        has_motion = any(vehicle.motion for vehicle in mission.vehicles)
        has_terrain = mission.has_zones or mission.map or mission.elevation or mission.roads
        if has_motion or has_terrain or mission.limits_exposure or mission.areas:
            before, planned = self.spent, _with_lines(mission)
            build_network(planned)
            self._lines = len(planned.pois) - len(mission.pois)
            self._network_seconds = self.spent - before

    def solve_quickly(self, mission: Mission, start: Plan | None, seconds: float) -> Plan:
        """One of many small searches. A mission that was seen before is not solved again."""
        key = mission.model_dump_json()
        if key not in self._solved:
            self._check_deadline()
            # Fewer outcomes, each searched, say more than many that had no time to search.
            seconds = max(seconds, 2 * self._network_seconds)
            enough = _QUICK_ITERATIONS_PER_POI * max(
                len(mission.pois) + self._lines * bool(mission.areas), 1
            )
            iterations = min(enough, self._options.get("iterations") or enough)
            quick: dict[str, Any] = {"method": "search", "threads": 1, "iterations": iterations}
            options, limit = self._options | quick, _limit(min(seconds, self.left))
            self._solved[key] = planning.plan(mission, time_limit=limit, start=start, **options)
        return self._solved[key]

    def _check_deadline(self) -> None:
        if self.left <= self._network_seconds or self.interrupted:
            raise OutOfTime


def _with_lines(mission: Mission) -> Mission:
    if not mission.areas:
        return mission
    from recon_planner.network.sweeps import sweeps_of

    return sweeps_of(mission, effort=0).mission


def _limit(seconds: float) -> float | None:
    return None if seconds == math.inf else max(seconds, _SHORTEST_SOLVE)
