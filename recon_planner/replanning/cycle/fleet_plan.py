"""The whole fleet's plan after a round: its value, what it skips and why, and its notes."""

import math
from collections.abc import Collection, Mapping, Sequence

from recon_planner.model import Delivery, Mission, Plan, Route, Skipped
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.policy import RouteSelector
from recon_planner.replanning.handover import Stops, served
from recon_planner.replanning.threat_budget import exposure_along, whole_budget
from recon_planner.replanning.tracking.snapshot import Role, VehicleSnapshot


class FleetPlanBuilder:
    """Until `take`, it says that there is no plan, for the reason given."""

    def __init__(
        self,
        mission: Mission,
        standings: Mapping[str, VehicleSnapshot],
        pinned: float | None,
        reason: str = "",
    ) -> None:
        self._mission, self._standings, self._pinned = mission, standings, pinned
        self._solved = Plan(status="unknown", notes=(reason,))
        self._notes = [one.remark for one in standings.values() if one.remark]
        self._otherwise = "no plan was found"
        self._passed_over: set[str] = set()
        self.deliveries: Sequence[Delivery] = ()
        self.optimal = False
        """Whether a longer solve could gain nothing."""

    @property
    def found(self) -> bool:
        """Whether there is a plan."""
        return self._solved.found

    def take(
        self, present: FleetSnapshot, choice: RouteSelector, carry_on: Collection[str]
    ) -> None:
        """Work out the value of the routes as they will be published."""
        solved, budget = choice.solver.plan, whole_budget(self._mission, self._pinned)
        self._notes += choice.solver.notes
        if budget is not None and present.committed and present.free:
            self._notes.append(
                f"Of the threat budget of {budget:.3g}, routes that are travelled or kept take "
                f"{present.committed:.3g}."
            )
        self._solved, self.optimal = solved, solved.status == "optimal" or not present.free
        if choice.routes is None:
            self._solved = solved if not solved.found else Plan(status="unknown")
            return
        if not present.free:
            self._otherwise = "no vehicle is free to serve it"
        elif solved.found:
            self._otherwise = "no vehicle that may serve it can be there before its window closes"
            self._passed_over = {poi for route in solved.routes for poi in route.pois}
        if choice.as_solved and not present.kept:
            return
        # The bound holds only for what the solver was given.
        value = present.judge(choice.routes).value if present.free else 0.0
        for name in carry_on:
            one = self._standings[name]
            if one.order and name in present.kept:
                value += self._worth(name, one.order.route.stops, one.order.route.fuel_used or 0.0)
            elif one.order and one.role == Role.AFIELD:
                behind = [s for s in one.order.route.stops[: one.k] if s.id not in one.held]
                metres = one.order.waypoints[one.k].distance - math.dist(
                    one.ahead[0].position, one.ahead[1].position
                )
                value += self._worth(name, tuple(behind), max(metres, 0.0))
        notes = solved.notes if solved.found else ()
        self._solved = solved.replace(status="feasible", value=value, bound=None, notes=notes)

    def plan(self, routes: Mapping[str, Route], more_notes: Sequence[str]) -> Plan:
        """With the routes that are out."""
        mission, solved, standings = self._mission, self._solved, self._standings.values()
        covered = {poi for one in standings for poi in one.done}
        for name, route in routes.items():
            covered |= set(route.pois) - self._standings[name].missed
        used = {depot for one in standings for depot in one.depots_used}
        used.update(stop.id or "" for route in routes.values() for stop in route.stops)
        exposure = sum(exposure_along(mission, route.stops) for route in routes.values())
        return solved.replace(
            routes=tuple(routes.values()),
            exposure=exposure if mission.threats and solved.found and exposure < math.inf else None,
            unconstrained_exposure=self._pinned,
            skipped=self._skipped(covered),
            deliveries=self.deliveries,
            unused_depots=[depot.id for depot in mission.depots if depot.id not in used],
            notes=(*self._notes, *more_notes, *solved.notes),
            mission=mission.name,
        )

    def _skipped(self, covered: Collection[str]) -> list[Skipped]:
        pois = self._mission.pois
        seen = {poi.target: poi.id for poi in pois if poi.id in covered}
        reasons = dict.fromkeys(
            self._passed_over, "changing routes for it gains less than min_gain"
        )
        for name, one in self._standings.items():
            reasons |= dict.fromkeys(one.missed - self._passed_over, f"'{name}' gave it up")
        reasons |= {
            poi.id: f"'{seen[poi.target]}' serves its group" for poi in pois if poi.target in seen
        }
        reasons |= {one.id: one.reason for one in self._solved.skipped}
        left_out = (poi.id for poi in pois if poi.id not in covered)
        return [Skipped(id=name, reason=reasons.get(name, self._otherwise)) for name in left_out]

    def _worth(self, name: str, stops: Stops, fuel: float) -> float:
        """The part of some stops in the objective, chance and depots aside."""
        if self._mission.objective == "cost":
            return self._standings[name].vehicle.cost_per_metre * fuel
        pois = set(served(stops))
        return sum(poi.reward_for(name) for poi in self._mission.pois if poi.id in pois)
