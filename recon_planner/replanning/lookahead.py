"""Looks along the routes ahead, as late as the vehicles are, for what calls for a new plan."""

import math
from collections.abc import Mapping

from recon_planner.check.separation import close_encounters
from recon_planner.model import Mission, Route
from recon_planner.replanning.approach_monitor import ApproachMonitor
from recon_planner.replanning.cycle.commanded import PASSING_HORIZON
from recon_planner.replanning.handover import Stops, stop_with
from recon_planner.replanning.risk_monitor import RiskMonitor
from recon_planner.replanning.tracking.expected_route import expected_route, standing_route
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

_PERIOD = 1.0
_HALT_HORIZON = 15.0  # Seconds for which a vehicle that has halted is taken to stay.


class Lookahead:
    """Times are mission times."""

    def __init__(self, trackers: Mapping[str, VehicleTracker]) -> None:
        self._trackers = trackers
        self.approaches, self.risks = ApproachMonitor(), RiskMonitor(trackers)
        self._looked_at = -math.inf
        self._halted: set[str] = set()
        self._planned_at = 0.0

    def is_due(self, now: float) -> bool:
        """Once a second, and as soon as a vehicle halts."""
        return now >= self._looked_at + _PERIOD or not self._halted >= self._halted_now()

    def on_cycle(self, now: float) -> None:
        self._planned_at = now

    def calls_for_a_plan(self, mission: Mission, now: float, planning: bool) -> bool:
        """While `planning`, it does only for what that plan cannot know."""
        self._looked_at, self._halted = now, self._halted_now()
        ahead = {name: expected_route(tracker, now) for name, tracker in self._trackers.items()}
        self.approaches.watch(mission, ahead, now)
        self.risks.watch(mission, ahead, now)
        if mission.separation and self._finds_one_in_the_way(mission, ahead, now):
            return True
        if planning:
            return False
        stuck = mission.separation and any(one.stuck for one in self._trackers.values())
        passers_due = stuck and now > self._planned_at + PASSING_HORIZON * 2 / 3
        return any(
            [self.approaches.calls_for_a_plan(now), self.risks.calls_for_a_plan(now), passers_due]
        )

    def _halted_now(self) -> set[str]:
        moving = (
            (n, t) for n, t in self._trackers.items() if t.progress and not (t.lost or t.stuck)
        )
        return {name for name, tracker in moving if tracker.timekeeper.stall.halted}

    def _finds_one_in_the_way(
        self, mission: Mission, ahead: Mapping[str, Stops], now: float
    ) -> bool:
        """A vehicle that has halted where another is about to pass counts as stuck at once."""
        assert mission.separation
        halts = {
            name: (stop_with(stop, departure=now + _HALT_HORIZON),)
            for name in self._halted
            for stop in standing_route(self._trackers[name], now)
        }
        if not halts:
            return False
        routes = [Route(vehicle=name, stops=stops) for name, stops in {**ahead, **halts}.items()]
        on_time = mission.model_copy(update={"separation": mission.separation.replace(time=0)})
        met = halts.keys() & {n for one in close_encounters(on_time, routes) for n in one.vehicles}
        for name in met:
            self._trackers[name].timekeeper.stall.declare_stuck(halts[name][0].position)
        return any(self._trackers[name].stuck for name in met)
