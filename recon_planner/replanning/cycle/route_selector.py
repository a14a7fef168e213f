"""Decides each free vehicle's route: the one that it has, a new one, or a return to a depot."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from recon_planner.check.closest_approach import Encounter
from recon_planner.check.places import POSITION_TOLERANCE
from recon_planner.check.verdict import exceeds
from recon_planner.model import Mission
from recon_planner.replanning.cycle.commanded import CommandPlanner
from recon_planner.replanning.cycle.diversion import DivertPoint, at_its_depot, hand_over
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot, RouteCheck, Routes
from recon_planner.replanning.cycle.residual_solver import ResidualSolver
from recon_planner.replanning.cycle.return_to_base import EmergencyReturn, ReturnPlanner
from recon_planner.replanning.handover import Handover, Stops, served
from recon_planner.replanning.threat_budget import exceeds_budget

# Once the routes exceed the budget, the most of what is left that a vehicle may take before it
# diverts. Under the `intel` objective, the most that it may risk.
_MAX_SHARE = {DivertPoint.AFTER_THE_LEG: 0.05, DivertPoint.SOON: 0.5, DivertPoint.HERE: math.inf}


Commanded = Mapping[str, EmergencyReturn | None]
"""By vehicle: what a `CommandPlanner` gave it."""


class Policy(NamedTuple):
    """The settings of a cycle."""

    depots: Sequence[str]
    """Those that a vehicle may be sent to."""
    min_gain: float
    improving: bool
    """Whether it only tries to improve a plan for this same state."""
    baseline: float | None
    """What a `threat_budget_fraction` is taken of, if that is known yet."""
    approved: bool = False
    """Whether it plans only work that an operator has approved."""
    start: Routes = MappingProxyType({})
    """Routes for the solver to start from, in place of the present ones."""


class RouteSelector:
    """`routes` has the very tuple from `FleetSnapshot.projected` for an unchanged route."""

    def __init__(self, fleet: FleetSnapshot, policy: Policy, solver: ResidualSolver) -> None:
        self.fleet, self.policy, self.solver = fleet, policy, solver
        self.baseline = policy.baseline
        self._return_planner = ReturnPlanner(fleet, policy.depots, solver.planner)
        self.routes: dict[str, Stops] | None = {}
        """`None` if no vehicle is en route and there is no plan."""
        self.handovers: dict[str, Handover] = {}
        self.emergencies: dict[str, EmergencyReturn] = {}
        """The routes that are planned apart from the others, those for a `command` too."""
        self.as_solved = False
        """Whether the routes are just those of the solver's plan."""
        self.unlinked = False
        """Whether the fleet is recalled, as no plan keeps it on the radio."""
        self.prefers_current = bool(fleet.en_route) or policy.improving
        """Whether the current routes stand, unless new ones gain enough."""
        self.meetings: list[Encounter] = []
        """Under a `separation`: as in an `Outcome`. Likewise `tight` and `broken`."""
        self.tight: list[Encounter] = []
        self.broken: frozenset[str] = frozenset()
        self.crowded_out: set[str] = set()
        """The POIs that were given up to keep vehicles apart."""
        self._old = {name: one.stops for name, one in fleet.projected.items()}
        self._returns: dict[str, Stops] = {}
        self._infeasible: set[str] = set()
        self._budget: float | None = None
        """What is left of the threat budget."""

    def select(self, commanded: Commanded) -> None:
        """Select the routes, but for those that are given. After `stop`, they mean nothing."""
        fleet, mission = self.fleet, self.fleet.mission
        has_fraction = mission.threats and mission.threat_budget_fraction is not None
        if has_fraction and self.baseline is None:
            self._set_baseline()
        if (budget := fleet.budget_left(self.baseline)) is not None:
            self._budget = budget
        if not fleet.free:
            return
        if self.prefers_current:
            stale = {name for name, one in fleet.projected.items() if one.stale}
            self._infeasible = stale | fleet.check_routes(self._old).infeasible
        commands = CommandPlanner(fleet, self._return_planner, self._budget)
        for name in fleet.free:
            if name in fleet.en_route and fleet.snapshots[name].command:
                self._command(name, commanded[name] if name in commanded else commands.route(name))
            else:
                self._hand_over(name)
        found = next(filter(self._feasible, self._candidates()), None)
        if has_fraction and self.baseline is None:
            self.baseline = self.solver.plan.unconstrained_exposure
        if found is None:
            self.routes = self._without_a_plan() if self.prefers_current else None
        else:
            self.routes = self._most_stable(found) if self.prefers_current else found
            self.as_solved = self.routes is found and self.solver.as_stated and not fleet.en_route

    def kept(self, name: str) -> Stops:
        """The first stops of a vehicle's selected route, which are those of its present one."""
        return (self.emergencies.get(name) or self.handovers[name]).kept

    def way_home(self, name: str) -> EmergencyReturn | None:
        """The return alone, of a vehicle whose present route no longer holds."""
        if name in self.emergencies or name not in self._returns:
            return self.emergencies.get(name)
        return EmergencyReturn(self._returns[name], "", True, self.handovers[name].kept)

    def repeats(self, name: str, stops: Stops) -> bool:
        """Whether a vehicle need not be sent this route, as it has it."""
        commanded = self.fleet.snapshots[name].command
        return stops is self._old[name] or (not commanded and same_route(stops, self._old[name]))

    def _command(self, name: str, route: EmergencyReturn | None) -> None:
        old = self._old[name]
        self.emergencies[name] = route or EmergencyReturn(old, "", True, old)
        self._infeasible = self._infeasible | {name} if route else self._infeasible - {name}

    def _set_baseline(self) -> None:
        """A fraction is taken of what is committed, and of what the rest takes with no budget."""
        fleet = self.fleet
        if math.isinf(fleet.committed):
            self._budget = 0.0
        elif fleet.committed or fleet.en_route:
            whole = fleet.mission.replace(threat_budget_fraction=1)
            free = self.solver.routes(whole, self._earliest_handovers(fleet.free), {}, None)
            if math.isfinite(ahead := fleet.exposure(self._old if free is None else free)):
                self.baseline = fleet.committed + ahead
            else:
                self._budget = 0.0

    def _earliest_handovers(self, names: Iterable[str]) -> dict[str, Handover]:
        fleet = self.fleet
        return {
            name: hand_over(fleet, name, DivertPoint.SOON)
            if name in fleet.en_route
            else at_its_depot(fleet, name)
            for name in names
        }

    def _hand_over(self, name: str) -> None:
        """Find the latest divert point that leaves a return, or else plan an emergency one."""
        fleet = self.fleet
        if name not in fleet.en_route:
            self.handovers |= self._earliest_handovers([name])
            return
        for handover in self._handover_options(name):
            if name in self._infeasible:
                route = self._return_planner.route(handover)
                if route is None or name in fleet.check_routes({name: route}).infeasible:
                    continue
                self._returns[name] = route
            self.handovers[name] = handover
            return
        self.emergencies[name] = self._return_planner.last_resort(name, self._budget)

    def _handover_options(self, name: str) -> Iterator[Handover]:
        fleet, mission = self.fleet, self.fleet.mission
        allowed = math.inf
        if self._budget is not None and self._over_budget(self._old):
            allowed = self._budget
        elif mission.objective == "intel" and mission.threat_scale:
            allowed = 1 / mission.threat_scale
        vehicle_plan = fleet.snapshots[name].vehicle_plan
        resumed = vehicle_plan and vehicle_plan.command
        for point, most in _MAX_SHARE.items():
            handover = hand_over(fleet, name, point)
            pointless = resumed or len(handover.kept) - 1 in fleet.projected[name].stale
            # On the radio, the fleet is planned from its positions at one instant.
            if point == DivertPoint.AFTER_THE_LEG and (pointless or mission.radio):
                continue
            exposure = fleet.exposure({name: handover.kept})
            if point == DivertPoint.HERE or exposure <= most * allowed:
                yield handover

    def _candidates(self) -> Iterator[dict[str, Stops] | None]:
        """The solver's routes, under constraints that are relaxed each time."""
        fleet, mission = self.fleet, self.fleet.mission
        yield from self._solved(mission)
        if self.solver.stop.is_set() or not fleet.en_route or self._feasible(self._fallback()):
            return
        if mission.radio and mission.radio.margin:
            yield from self._solved(mission.replace(radio=mission.radio.replace(margin=0)))
        elif not mission.radio:
            self.handovers |= self._earliest_handovers(self.handovers.keys() - self._infeasible)
            yield from self._solved(mission)

    def _solved(self, mission: Mission) -> Iterator[dict[str, Stops] | None]:
        fixed = self._emergency_routes()
        yield self.solver.routes(mission, self.handovers, fixed, self._budget)
        # A route that holds to the last metre may fail the wider margins of a new one.
        if (stuck := self.solver.stuck - self._infeasible) and not self.solver.stop.is_set():
            others = {name: one for name, one in self.handovers.items() if name not in stuck}
            fixed |= {name: self._old[name] for name in stuck}
            yield self.solver.routes(mission, others, fixed, self._budget)

    def _feasible(self, routes: Routes | None) -> RouteCheck | None:
        """The check of routes that violate no rule."""
        if routes is None or self._over_budget(routes):
            return None
        checked = self.fleet.check_routes(routes)
        violated = checked.conflict or checked.infeasible - self.emergencies.keys()
        return None if violated else checked

    def _over_budget(self, routes: Routes) -> bool:
        return exceeds_budget(self.fleet.exposure(routes), self._budget)

    def _emergency_routes(self) -> dict[str, Stops]:
        return {name: one.stops for name, one in self.emergencies.items()}

    def _fallback(self) -> dict[str, Stops]:
        """The current routes that are feasible. The other vehicles return, or stay at home."""
        routes = self._old | {name: self._returns.get(name, ()) for name in self._infeasible}
        return routes | self._emergency_routes()

    def _without_a_plan(self) -> dict[str, Stops]:
        fleet = self.fleet
        if self._feasible(fallback := self._fallback()):
            return fallback
        self.unlinked = bool(fleet.mission.radio) and fleet.check_routes(fallback).conflict
        routes: dict[str, Stops] = dict.fromkeys(fleet.free, ())
        for name in self.handovers.keys() & fleet.en_route:
            handover = next(self._handover_options(name))
            if name in self._infeasible:
                handover = self.handovers[name]
            if route := self._return_planner.route(handover, None if self._budget is None else 0.0):
                routes[name], self.handovers[name] = route, handover
            else:
                self.emergencies[name] = self._return_planner.last_resort(name, self._budget)
        return routes | self._emergency_routes()

    def _most_stable(self, found: dict[str, Stops]) -> dict[str, Stops]:
        """The old routes, or as many of them as will do, unless the new ones gain enough."""
        best = self.fleet.check_routes(found)
        for routes in self._stable_candidates(found):
            checked = self._feasible(routes)
            if routes and checked and not self._gains(best, checked, self.policy.min_gain):
                return routes
        return found

    def _stable_candidates(self, found: dict[str, Stops]) -> Iterator[dict[str, Stops] | None]:
        """Other routes, those that change least first."""
        feasible = {name: old for name, old in self._old.items() if name not in self._infeasible}
        stable, extended = found | feasible, found | {v: old for v, old in feasible.items() if old}
        checked = self._feasible(stable)
        # Sending a vehicle that has no route changes no other, so any gain will do for that.
        may_extend = extended != stable and not self.policy.improving
        other = self._feasible(extended) if may_extend else None
        if other and (checked is None or self._gains(other, checked, 0.0)):
            yield extended
        elif checked:
            yield stable
        elif not self.fleet.mission.radio:
            yield self._repaired(feasible)
        same = [v for v, old in feasible.items() if _stop_ids(old) == _stop_ids(found[v])]
        yield found | {v: feasible[v] for v in same}

    def _repaired(self, feasible: Routes) -> dict[str, Stops] | None:
        """New routes only for those that must change, and for those that have none."""
        fleet = self.fleet
        taken = {name: fleet.exposure({name: old}) for name, old in feasible.items() if old}
        if self._over_budget(self._old):
            while taken and sum(taken.values()) > (self._budget or 0.0) / 2:
                del taken[max(taken, key=taken.__getitem__)]
        fixed = {name: feasible[name] for name in taken}
        free = {name: one for name, one in self.handovers.items() if name not in fixed}
        if not fixed:
            return None
        fixed |= self._emergency_routes()
        return self.solver.briefly().routes(fleet.mission, free, fixed, self._budget)

    def _gains(self, new: RouteCheck, old: RouteCheck, share: float) -> bool:
        if new.required != old.required:
            return new.required > old.required
        sign = 1 if self.fleet.mission.maximises else -1
        return exceeds(sign * new.value, sign * old.value + share * abs(old.value))


def _stop_ids(stops: Stops) -> list[str]:
    return [stop.id for stop in stops if stop.id]


def same_route(new: Stops, old: Stops) -> bool:
    """Whether the new route only repeats the old. It has a stop of its own where it diverts."""
    if new is old:
        return True
    ends = [[(stop.id, stop.transmit) for stop in stops if stop.id] for stops in (new, old)]
    if ends[0] != ends[1] or served(new) or len(old) < 2:
        return False
    lengths = [
        sum(math.dist(a.position, b.position) for a, b in itertools.pairwise(stops))
        for stops in (new, old)
    ]
    corners = {stop.position for stop in old} <= {stop.position for stop in new}
    return corners and abs(lengths[0] - lengths[1]) <= POSITION_TOLERANCE
