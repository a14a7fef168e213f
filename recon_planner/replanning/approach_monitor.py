"""Watches how near the vehicles will come, on their routes ahead and as late as they are."""

import math
from collections.abc import Mapping, Sequence

from recon_planner.check.closest_approach import Encounter
from recon_planner.check.separation import approach_warnings, close_encounters, describe
from recon_planner.model import Mission, Route
from recon_planner.replanning.handover import Stops

# Of the separation's distances. Plans keep them exactly, so the least delay would break them whole.
_DANGEROUS_SHARE = 0.9
_SECONDS_TO_RETRY = 10.0
_SECONDS_SHOWN = 30.0  # After a meeting.


class ApproachMonitor:
    """Times are mission times."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        """On the closest approach, if it is dangerous."""
        self._unresolved: list[Encounter] = []
        self._pairs: set[frozenset[str]] = set()
        self._retry_at: dict[frozenset[str], float] = {}

    @property
    def errors(self) -> list[str]:
        """On the vehicles that the last plan could not keep apart."""
        return [f"the separation cannot be kept: {describe(one)}" for one in self._unresolved]

    def on_plan(self, meetings: Sequence[Encounter]) -> None:
        """A plan is published, in which these remain."""
        self._unresolved = list(meetings)

    def watch(self, mission: Mission, ahead: Mapping[str, Stops], now: float) -> None:
        """`ahead` has each vehicle's `expected_route`."""
        routes = [Route(vehicle=name, stops=stops) for name, stops in ahead.items()]
        if rule := mission.separation:
            near = rule.replace(
                horizontal=_DANGEROUS_SHARE * rule.horizontal,
                vertical=rule.vertical and _DANGEROUS_SHARE * rule.vertical,
                time=0,
            )
            mission = mission.model_copy(update={"separation": near})
        self.warnings = approach_warnings(mission, routes)
        found = close_encounters(mission, routes) if rule and self.warnings else []
        pairs = {frozenset(one.vehicles) for one in found}
        self._unresolved = [
            one
            for one in self._unresolved
            if now < one.times[0] + _SECONDS_SHOWN or frozenset(one.vehicles) in pairs
        ]
        self._pairs = pairs - {frozenset(one.vehicles) for one in self._unresolved}

    def calls_for_a_plan(self, now: float) -> bool:
        """Whether two vehicles will break the `separation`, and no plan has just been tried."""
        due = {pair for pair in self._pairs if now >= self._retry_at.get(pair, -math.inf)}
        self._retry_at |= dict.fromkeys(due, now + _SECONDS_TO_RETRY)
        return bool(due)
