"""Keeps one choice of routes apart, from each other and from the vehicles that get none."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from recon_planner.check.closest_approach import Encounter
from recon_planner.check.separation import close_encounters
from recon_planner.model import Mission, Route, Vehicle
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot, Routes
from recon_planner.replanning.handover import Stops, served, stop_with
from recon_planner.replanning.threat_budget import exceeds_budget
from recon_planner.replanning.tracking.expected_route import is_standing, route_after, standing
from recon_planner.routing.resources import at_start
from recon_planner.separation.holding import with_laps
from recon_planner.separation.overpasses import with_overpasses
from recon_planner.separation.waits import Lateness, with_waits

_PASSES = 4  # Over the orders of the conflicts, after the first.
_MOST_HOLDS = 12  # Routes with laps that are tried.


class Proposal(NamedTuple):
    """Routes for all free vehicles. An unchanged one is the very tuple that was projected."""

    routes: Routes
    kept: Routes
    """By vehicle en route: the first stops of its route, which can no longer change."""


class Outcome(NamedTuple):
    """The best that heights and waits make of a proposal."""

    proposal: Proposal
    meetings: list[Encounter]
    """Where two break the separation even if both are on time."""
    tight: list[Encounter]
    """Where a changed route leaves less than its `time`."""
    broken: frozenset[str]
    """The vehicles that now break another rule. '' is the fleet."""
    late: list[Lateness]

    @property
    def rank(self) -> tuple[int, int, int]:
        """Less is better."""
        return len(self.meetings), len(self.broken), len(self.tight)


class Deconflictor:
    """For one cycle. `budget` is what is left of the threat budget.

    The vehicles `on_reserve` may burn their reserve to wait.
    """

    def __init__(
        self, fleet: FleetSnapshot, budget: float | None, on_reserve: Collection[str]
    ) -> None:
        self._fleet, self._budget, rule = fleet, budget, fleet.mission.separation
        assert rule
        self._on_reserve = on_reserve
        self._stuck = {name for name, one in fleet.snapshots.items() if one.stuck}
        """They count as standing, whatever their routes."""
        self._mission = self._with_fleet()
        self._on_time = self._mission.model_copy(update={"separation": rule.replace(time=0)})

    def apart(self, proposal: Proposal) -> Outcome:
        """An idle vehicle that is still in conflict stays at its depot."""
        while True:
            outcome = self._best(proposal)
            named = [name for one in (*outcome.meetings, *outcome.tight) for name in one.vehicles]
            if not (idle := [name for name in named if self._is_launched(name, proposal)]):
                return outcome
            least = min(idle, key=lambda name: len(served(proposal.routes[name])))
            proposal = proposal._replace(routes={**proposal.routes, least: ()})

    def _is_launched(self, name: str, proposal: Proposal) -> bool:
        return name not in self._fleet.en_route and bool(proposal.routes.get(name))

    def _best(self, proposal: Proposal) -> Outcome:
        outcomes = []
        for outcome in self._attempts(proposal):
            if not any(outcome.rank):
                return outcome
            outcomes.append(outcome)
        best = min(outcomes, key=lambda one: one.rank)
        return self._holding(proposal, best)

    def _attempts(self, proposal: Proposal) -> Iterator[Outcome]:
        """At first, routes that stand are left alone, unless a return may have to go before."""
        changed, returns = self._changed(proposal.routes), self._returns(proposal)
        if not changed or self._fleet.all_at_depots:
            yield self._judged(proposal, proposal, [])
        everyone = [name for name, stops in proposal.routes.items() if stops]
        spares_others = 0 < len(changed) < len(everyone) and not (changed & {*returns[:-1]})
        for names in [changed, everyone] if spares_others else [everyone]:
            settled = self._settled(proposal, names)
            routes = self._fleet_routes(proposal.routes)
            if (raised := with_overpasses(self._mission, routes, settled)) != routes:
                yield self._waited(proposal, proposal, raised, settled)
            yield self._waited(proposal, proposal, routes, settled)

    def _holding(self, proposal: Proposal, best: Outcome) -> Outcome:
        """Fixed wings in conflict fly laps at their hand-overs, the one with most fuel first."""
        fleet, held, tried = self._fleet, proposal, 0
        for name in sorted(proposal.kept, key=self._seconds_of_fuel, reverse=True):
            vehicle, stops = fleet.snapshots[name].vehicle, held.routes[name]
            k, before = len(held.kept[name]) - 1, held
            in_conflict = any(name in one.vehicles for one in (*best.meetings, *best.tight))
            if not (vehicle.is_fixed_wing and in_conflict and 0 < k < len(stops) - 1):
                continue
            for longer in with_laps(fleet.mission, vehicle, stops, k):
                if (tried := tried + 1) > _MOST_HOLDS or not any(best.rank):
                    return best
                trial = before._replace(routes={**before.routes, name: longer})
                routes, settled = (
                    self._fleet_routes(trial.routes),
                    self._settled(trial, trial.routes),
                )
                outcome = self._waited(proposal, trial, routes, settled)
                if outcome.rank < best.rank and name not in outcome.broken:
                    best, held = outcome, trial
        return best

    def _waited(
        self,
        original: Proposal,
        proposal: Proposal,
        routes: list[Route],
        settled: Mapping[str, float],
    ) -> Outcome:
        moving = [route for route in routes if not is_standing(route.stops)]
        waits = with_waits(
            self._mission, moving, settled, passes=_PASSES, first=self._returns(proposal)
        )
        new = dict(proposal.routes)
        for route in waits.routes:
            stops = new.get(route.vehicle)
            if stops and route.stops != self._named(route.vehicle, stops):
                first = stop_with(route.stops[0], kind=stops[0].kind, id=stops[0].id)
                new[route.vehicle] = (first, *route.stops[1:])
        return self._judged(original, proposal._replace(routes=new), waits.late)

    def _judged(self, original: Proposal, proposal: Proposal, late: list[Lateness]) -> Outcome:
        routes, changed = self._fleet_routes(proposal.routes), self._changed(proposal.routes)
        settled, tight = self._settled(proposal, changed), []
        if changed:
            new_parts = [
                Route(vehicle=r.vehicle, stops=route_after(r.stops, settled[r.vehicle]))
                if r.vehicle in changed
                else r
                for r in routes
            ]
            near = close_encounters(self._mission, new_parts)
            tight = [one for one in near if changed.intersection(one.vehicles)]
        broken = {one.vehicle for one in late}
        if proposal.routes != original.routes:
            broken |= self._faults(proposal.routes) - self._faults(original.routes)
        meetings = close_encounters(self._on_time, routes)
        return Outcome(proposal, meetings, tight, frozenset(broken), late)

    def _faults(self, routes: Routes) -> frozenset[str]:
        checked = self._fleet.check_routes(routes, bool(self._on_reserve))
        over = exceeds_budget(self._fleet.exposure(routes), self._budget)
        return checked.infeasible | ({""} if checked.conflict or over else set())

    def _changed(self, routes: Routes) -> set[str]:
        old = self._fleet.projected
        retimed = {
            name for name, one in self._fleet.snapshots.items() if one.waits_until < math.inf
        }
        new = {
            n
            for n, stops in routes.items()
            if stops and (n in retimed or stops is not old[n].stops)
        }
        return new - self._stuck

    def _settled(self, proposal: Proposal, may_change: Collection[str]) -> dict[str, float]:
        """By vehicle: the time before which its route cannot change."""
        settled = dict.fromkeys(self._fleet.snapshots, math.inf)
        for name in may_change:
            kept, stops = proposal.kept.get(name), proposal.routes[name]
            settled[name] = self._fleet.ready
            if kept == ():  # It is turned back on the spot.
                settled[name] = stops[0].departure
            elif kept and len(stops) >= len(kept):
                settled[name] = min(kept[-1].departure, stops[len(kept) - 1].departure)
        return settled

    def _returns(self, proposal: Proposal) -> list[str]:
        """The vehicles that only go home. The one with least fuel is first."""
        routes = proposal.routes
        homing = (v for v, kept in proposal.kept.items() if not served(routes[v][len(kept) :]))
        return sorted((v for v in homing if v not in self._stuck), key=self._seconds_of_fuel)

    def _seconds_of_fuel(self, name: str) -> float:
        vehicle = self._fleet.snapshots[name].with_fuel_margin(0)
        return at_start(vehicle).tank / vehicle.speed

    def _fleet_routes(self, routes: Routes) -> list[Route]:
        """With the vehicles that get no route. One that is told to stop stands where it is."""
        fleet, every = self._fleet, dict(self._fleet.traffic)
        for name, stops in routes.items():
            one = fleet.snapshots[name]
            if one.stuck:
                every[name] = one.expected
            elif stops or name not in fleet.en_route:
                every[name] = self._named(name, stops)
            elif one.vehicle.is_fixed_wing and not one.idle:
                every[name] = one.expected
            else:
                every[name] = standing(fleet.projected[name].stops[0].position, fleet.now)
        return [Route(vehicle=name, stops=stops) for name, stops in every.items() if stops]

    def _named(self, name: str, stops: Stops) -> Stops:
        """A route under way begins at a nameless waypoint, even while it stands at a depot."""
        one = self._fleet.snapshots[name]
        if not stops or stops[0].id or not one.expected:
            return stops
        there = one.expected[0]
        if there.kind == "depot" and there.departure > there.arrival:
            return (stop_with(stops[0], kind="depot", id=there.id), *stops[1:])
        return stops

    def _with_fleet(self) -> Mission:
        """Each vehicle with the fuel that it has now. Waits may use up a motion's margin."""

        def as_it_is(name: str) -> Vehicle:
            on_reserve = name in self._on_reserve
            vehicle = self._fleet.snapshots[name].with_fuel_margin(1 if on_reserve else 2)
            motion = vehicle.motion and vehicle.motion.replace(margin=0)
            relay = vehicle.relay and (name in self._fleet.free or name in self._fleet.locked)
            reserve = vehicle.reserve * (not on_reserve)
            return vehicle.replace(motion=motion, relay=relay, reserve=reserve)

        mission = self._fleet.mission
        return mission.model_copy(update={"vehicles": tuple(map(as_it_is, self._fleet.snapshots))})
