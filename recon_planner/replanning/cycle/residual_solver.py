"""Solves the residual mission for one cycle, with fallbacks for when it has no plan."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

from recon_planner.check.separation import WARNING_PREFIX
from recon_planner.model import InputError, Mission, Plan
from recon_planner.model.variants import with_threat_budget
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot, Routes
from recon_planner.replanning.handover import Handover, Stops
from recon_planner.replanning.open_pois import visits_of
from recon_planner.replanning.residual import ResidualMission

Planner = Callable[..., Plan]
"""Called like `plan`."""

_BRIEF = 0.25  # Seconds.


class ResidualSolver:
    """Keeps the last plan that it got, for its reasons and its bound."""

    def __init__(
        self,
        fleet: FleetSnapshot,
        stop: threading.Event,
        planner: Planner,
        options: dict[str, Any],
        start: Routes,
    ) -> None:
        """`start` has routes to start from, in place of the present ones."""
        self._start = start
        self._fleet, self.stop, self.planner, self._options = fleet, stop, planner, dict(options)
        self._under_way = any(one.has_started or one.command for one in fleet.snapshots.values())
        self.plan = Plan(status="feasible", value=0)
        self.as_stated = True
        """False if that plan is for the most required POIs, rather than for the objective."""
        self.notes: list[str] = []
        self.stuck: set[str] = set()
        """The vehicles en route for which the last solve found no return."""

    def briefly(self) -> "ResidualSolver":
        """One that only searches, and not for long."""
        seconds = (self._options.get("time_limit") or math.inf) / 4
        brief = {"method": "search", "solver": None}
        limit = {"time_limit": min(seconds, _BRIEF)} if seconds < math.inf else {}
        options = self._options | brief | limit
        return ResidualSolver(self._fleet, self.stop, self.planner, options, self._start)

    def routes(
        self, mission: Mission, handovers: Mapping[str, Handover], fixed: Routes, left: float | None
    ) -> dict[str, Stops] | None:
        """New routes from these hand-overs, beside the fixed ones. `left` is the budget for all."""
        fleet = self._fleet
        self.stuck, self.as_stated = set(), True
        if not handovers:
            return dict(fixed)
        # An anchor does not show where its vehicle is.
        if separated_later := mission.separation and (fixed or not fleet.all_at_depots):
            mission = mission.without_separation
        settled = {**fixed, **{name: handover.kept for name, handover in handovers.items()}}
        if left is not None:
            mission = with_threat_budget(mission, max(left - fleet.exposure(settled), 0.0))
        visits = {v: done | visits_of(settled.get(v, ())) for v, done in fleet.visits.items()}
        rest = ResidualMission(mission, list(handovers.values()), visits, fleet.forbidden)
        present = {name: one.stops for name, one in fleet.projected.items()}
        start = rest.start_from(present, self._start)
        plan = self._planned(rest.mission, start)
        if not plan.found and self._under_way and rest.requires_pois and not self.stop.is_set():
            # Mid-mission, one POI that can no longer be served must not stop the whole fleet.
            why = [note for note in plan.notes if rest.prefix not in note]
            self.notes = [*why, "As many required POIs as possible are served."]
            plan, self.as_stated = self._best_effort(rest, start), False
        skipped = {one.id for one in plan.skipped}
        self.stuck = {name for name in handovers if rest.anchor(name) in skipped}
        notes = [note for note in plan.notes if rest.prefix not in note]
        self.plan = plan.replace(
            notes=[note for note in notes if not (separated_later and WARNING_PREFIX in note)],
            skipped=[one for one in plan.skipped if rest.prefix not in one.id + one.reason],
        )
        if not plan.found:
            return None
        found = {route.vehicle: rest.from_residual(route) for route in plan.routes}
        return {**dict.fromkeys(handovers, ()), **found, **fixed}

    def _best_effort(self, rest: ResidualMission, start: Plan) -> Plan:
        """Under `makespan`, half of the time then goes to sharing out the POIs that it serves."""
        if rest.mission.objective != "makespan":
            return self._planned(rest.best_effort(), start)
        most = self._planned(rest.best_effort(), start, 0.5)
        soonest = self._planned(rest.requiring(most), most, 0.5) if most.found else most
        return most.replace(routes=soonest.routes) if soonest.found else most

    def _planned(self, mission: Mission, start: Plan, share: float = 1.0) -> Plan:
        seconds = self._options.get("time_limit")
        limit = {"time_limit": share * seconds} if seconds else {}
        known = start if any(route.stops for route in start.routes) else None
        try:
            return self.planner(mission, start=known, **self._options | limit)
        except InputError as error:
            if not self._under_way or self._options.get("method") == "search":
                raise
            # What is left of a mission has windows and sensors, which some methods refuse.
            self.notes.append(f"The search was used instead: {error}.")
            self._options |= {"method": "search", "solver": None}
            return self._planned(mission, start, share)
