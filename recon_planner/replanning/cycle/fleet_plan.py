"""The whole fleet's plan after a cycle: its value, what it skips and why, and its notes."""

import math
from collections.abc import Collection, Mapping, Sequence

from recon_planner.model import Delivery, Mission, Plan, Route, Skipped
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot, Routes
from recon_planner.replanning.cycle.route_selector import RouteSelector
from recon_planner.replanning.handover import Stops, served
from recon_planner.replanning.threat_budget import exposure_along, total_budget
from recon_planner.replanning.tracking.snapshot import Role, Snapshots


class FleetPlanBuilder:
    """Until `take`, it says that there is no plan, for the reason given."""

    def __init__(
        self, mission: Mission, snapshots: Snapshots, baseline: float | None, reason: str = ""
    ) -> None:
        self._mission, self._snapshots, self._baseline = mission, snapshots, baseline
        self.solved = Plan(status="unknown", notes=(reason,))
        self._notes = [one.note for one in snapshots.values() if one.note]
        self._reason = "no plan was found"
        """Why a POI is skipped, unless the solver says."""
        self._proposed: set[str] = set()
        self._crowded_out: set[str] = set()
        self._approved = False
        self.deliveries: Sequence[Delivery] = ()
        self.optimal = False
        """Whether a longer solve could gain nothing."""

    def take(
        self, fleet: FleetSnapshot, selector: RouteSelector, unchanged: Collection[str]
    ) -> None:
        """Work out the value of the routes as they will be published."""
        solved, budget = selector.solver.plan, total_budget(self._mission, self._baseline)
        self._notes += selector.solver.notes
        self._crowded_out, self._approved = selector.crowded_out, selector.policy.approved
        if budget is not None and fleet.committed and fleet.free:
            self._notes.append(
                f"Of the threat budget of {budget:.3g}, routes that are travelled or kept take "
                f"{fleet.committed:.3g}."
            )
        self.solved, self.optimal = solved, solved.status == "optimal" or not fleet.free
        if selector.routes is None:
            self.solved = solved if not solved.found else Plan(status="unknown")
            return
        if all(self._snapshots[name].command for name in fleet.free):
            self._reason = "no vehicle is free to serve it"
        elif solved.found:
            self._reason = "no vehicle that may serve it can be there before its window closes"
            self._proposed = {poi for route in solved.routes for poi in route.pois}
        if not selector.as_solved or fleet.locked:
            # The bound holds only for what the solver was given.
            value = self._fleet_value(fleet, selector.routes, unchanged)
            notes = solved.notes if solved.found else ()
            self.solved = solved.replace(status="feasible", value=value, bound=None, notes=notes)
        elif self._mission.objective == "makespan" and solved.value:
            # The solver's clock starts when the vehicles are ready.
            end = fleet.last_end(selector.routes)
            bound = None if solved.bound is None else solved.bound + end - solved.value
            self.solved = solved.replace(value=end, bound=bound)

    def take_returns(
        self, fleet: FleetSnapshot, returns: Routes, unchanged: Collection[str]
    ) -> None:
        """In place of `take`, if these are the only new routes."""
        routes = {name: one.stops for name, one in fleet.projected.items()} | dict(returns)
        value = self._fleet_value(fleet, routes, unchanged)
        self.solved = self.solved.replace(status="feasible", value=value)
        self._reason = "it waits for the next plan"

    def plan(self, routes: Mapping[str, Route], more_notes: Sequence[str]) -> Plan:
        """With the routes that are published."""
        mission, solved, snapshots = self._mission, self.solved, self._snapshots.values()
        covered = {poi for one in snapshots for poi in one.done}
        for name, route in routes.items():
            covered |= set(route.pois) - self._snapshots[name].missed
        used = {depot for one in snapshots for depot in one.depots_used}
        used.update(stop.id or "" for route in routes.values() for stop in route.stops)
        exposure = sum(exposure_along(mission, v, routes[v.id].stops) for v in mission.vehicles)
        return solved.replace(
            routes=tuple(routes.values()),
            exposure=exposure if mission.threats and solved.found and exposure < math.inf else None,
            unconstrained_exposure=self._baseline,
            skipped=self._skipped(covered),
            deliveries=self.deliveries,
            unused_depots=[depot.id for depot in mission.depots if depot.id not in used],
            notes=(*self._notes, *more_notes, *solved.notes),
            mission=mission.name,
        )

    def _skipped(self, covered: Collection[str]) -> list[Skipped]:
        pois = self._mission.pois
        seen = {poi.target: poi.id for poi in pois if poi.id in covered}
        reasons = dict.fromkeys(self._proposed, "changing routes for it gains less than min_gain")
        no_room = "there is no room for it once vehicles are kept apart"
        reasons |= dict.fromkeys(self._crowded_out, no_room)
        for name, one in self._snapshots.items():
            reasons |= dict.fromkeys(one.missed - self._proposed, f"'{name}' gave it up")
        reasons |= {
            poi.id: f"'{seen[poi.target]}' serves its group" for poi in pois if poi.target in seen
        }
        if not all(one.command for one in self._snapshots.values()):
            reasons |= {one.id: one.reason for one in self.solved.skipped}
        if self._approved:
            reasons = {poi.id: "it is on no approved route that still holds" for poi in pois}
        left_out = (poi.id for poi in pois if poi.id not in covered)
        return [Skipped(id=name, reason=reasons.get(name, self._reason)) for name in left_out]

    def _fleet_value(
        self, fleet: FleetSnapshot, routes: Routes, unchanged: Collection[str]
    ) -> float:
        """Of the free vehicles' routes, with those that are locked and what lies behind them."""
        if self._mission.objective == "makespan":
            return fleet.last_end(routes)
        value = fleet.check_routes(routes).value if fleet.free else 0.0
        for name in unchanged:
            one = self._snapshots[name]
            if one.vehicle_plan and name in fleet.locked:
                value += self._value_of(name, one.stops, one.vehicle_plan.route.fuel_used or 0.0)
            elif one.vehicle_plan and one.role == Role.EN_ROUTE:
                behind = [s for s in one.stops[: one.next_waypoint] if s.id not in one.held]
                ahead = math.dist(one.ahead[0].position, one.ahead[1].position)
                metres = one.vehicle_plan.waypoints[one.next_waypoint].distance - ahead
                value += self._value_of(name, tuple(behind), max(metres, 0.0))
        return value

    def _value_of(self, name: str, stops: Stops, fuel: float) -> float:
        """The part of some stops in the objective, chance and depots aside."""
        if self._mission.objective == "cost":
            return self._snapshots[name].vehicle.cost_per_metre * fuel
        pois = set(served(stops))
        return sum(poi.reward_for(name) for poi in self._mission.pois if poi.id in pois)
