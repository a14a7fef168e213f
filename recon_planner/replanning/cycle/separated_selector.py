"""Under a `separation`: the selected routes if they can be kept apart, or else the next best."""

from collections.abc import Callable, Iterator, Mapping

from recon_planner.model import Mission
from recon_planner.replanning.cycle.airspace import is_all_at_depots, lifts_of, zones_round_stopped
from recon_planner.replanning.cycle.deconfliction import Deconflictor, Outcome, Proposal
from recon_planner.replanning.cycle.diversion import DivertPoint, hand_over
from recon_planner.replanning.cycle.fleet_snapshot import Routes
from recon_planner.replanning.cycle.route_selector import RouteSelector, same_route
from recon_planner.replanning.handover import Handover, Stops, served
from recon_planner.replanning.tracking.expected_route import standing
from recon_planner.replanning.tracking.snapshot import Role, Snapshots
from recon_planner.separation.allowances import Allowances
from recon_planner.separation.layers import layered, raised

_ROUNDS = 2  # Of solves that leave time for the waits.


class SeparatedSelector(RouteSelector):
    """No return is withheld, so some meetings may remain."""

    def select(self) -> None:
        super().select()
        if self.routes is None or self.solver.stop.is_set():
            return
        selected, outcomes = self.routes, []
        for outcome in self._outcomes(Deconflictor(self.fleet, self._budget), selected):
            outcomes.append(outcome)
            if not any(outcome.rank) or self.solver.stop.is_set():
                break
        best = min(outcomes, key=lambda one: one.rank)
        self.routes, self._kept = dict(best.proposal.routes), best.proposal.kept
        self.as_solved &= self.routes == selected
        self.meetings = best.meetings
        self.tight = [one for one in best.tight if not best.meetings]
        self.broken = best.broken
        self.crowded_out = _pois(selected) - _pois(self.routes)

    def kept(self, name: str) -> Stops:
        return self._kept.get(name, ())

    def repeats(self, name: str, stops: Stops) -> bool:
        """Times count too."""
        return stops is self._old[name]

    def _outcomes(self, deconflictor: Deconflictor, selected: Routes) -> Iterator[Outcome]:
        """From the most valuable to the most cautious."""
        fleet, fallback = self.fleet, self._proposal(self._fallback(), self.handovers)
        first = deconflictor.apart(self._proposal(selected, self.handovers))
        may_stand = self.prefers_current and self._feasible(fallback.routes)
        if may_stand and self._gains_too_little(first.proposal.routes):
            yield deconflictor.apart(fallback)
        yield first
        yield from self._solved_again(deconflictor, first, self.handovers)
        if fleet.en_route:
            sooner = self._sooner_handovers()
            yield from self._solved_again(deconflictor, None, sooner)
        if may_stand:
            yield deconflictor.apart(fallback)
        recalled = self._recalled(first.proposal)
        yield deconflictor.apart(recalled)
        yield deconflictor.apart(recalled, on_reserve=True)

    def _gains_too_little(self, routes: Routes) -> bool:
        """The solver's routes had no waits, so they looked better than they are."""
        changed = [name for name, stops in routes.items() if stops is not self._old[name]]
        if self._infeasible or not changed:
            return False
        diverts = self._policy.improving or any(self._old[name] for name in changed)
        new, old = self.fleet.check_routes(routes), self.fleet.check_routes(self._old)
        return not self._gains(new, old, self._policy.min_gain * diverts)

    def _solved_again(
        self, deconflictor: Deconflictor, last: Outcome | None, handovers: Mapping[str, Handover]
    ) -> Iterator[Outcome]:
        """Each time with deadlines that leave room for the last outcome's waits."""
        vehicles = tuple(one.vehicle for one in handovers.values())
        allowances = Allowances(self.fleet.mission.model_copy(update={"vehicles": vehicles}))
        for _ in range(_ROUNDS):
            if not vehicles or (last and not last.late):
                return
            allowances.add(last.late if last else ())
            tighter = allowances.mission()
            early = {v.id: handovers[v.id]._replace(vehicle=v) for v in tighter.vehicles}
            mission = self.fleet.mission.replace(pois=tighter.pois)
            fixed = self._emergency_routes()
            routes = self.solver.briefly().routes(mission, early, fixed, self._budget)
            if not (routes and self._feasible(routes)):
                return
            last = deconflictor.apart(self._proposal(routes, handovers))
            yield last

    def _sooner_handovers(self) -> dict[str, Handover]:
        """So that a vehicle can wait, or turn away, before the end of its leg."""
        soonest = self._earliest_handovers(self.handovers)
        return {
            name: min(soonest[name], one, key=lambda handover: handover.ready)
            for name, one in self.handovers.items()
        }

    def _recalled(self, proposal: Proposal) -> Proposal:
        """Each vehicle en route goes home if it can, and the others stay there."""
        routes = {v: stops if v in proposal.kept else () for v, stops in proposal.routes.items()}
        kept = dict(proposal.kept)
        for name, handover in self._sooner_handovers().items():
            if name in kept and name not in self.emergencies:
                route = self._return_planner.route(handover, None if self._budget is None else 0.0)
                if route and name not in self.fleet.check_routes({name: route}).infeasible:
                    routes[name], kept[name] = route, handover.kept
        return Proposal(routes, kept)

    def _proposal(self, routes: Routes, handovers: Mapping[str, Handover]) -> Proposal:
        fleet, chosen, kept = self.fleet, dict(routes), {}
        for name in (name for name in fleet.en_route if routes.get(name)):
            old, source = self._old[name], self.emergencies.get(name) or handovers[name]
            stands = name not in self._infeasible and handovers is self.handovers
            if stands and same_route(routes[name], old):
                chosen[name] = old
            if chosen[name] is old or source.kept is chosen[name]:  # It stays on its path.
                source = hand_over(fleet, name, DivertPoint.AFTER_THE_LEG)
            kept[name] = source.kept
        return Proposal(chosen, kept)


def select_in_airspace(
    select: Callable[[Mission, Snapshots], RouteSelector],
    mission: Mission,
    snapshots: Snapshots,
    now: float,
) -> RouteSelector:
    """With aircraft in their layers, and round stopped vehicles unless that strands another."""
    if is_all_at_depots(snapshots):
        return select(mission, snapshots)
    lifts = lifts_of(mission, snapshots)
    mission = layered(mission, lifts)
    fleet = {v: one._replace(vehicle=raised(one.vehicle, lifts)) for v, one in snapshots.items()}

    def round_stopped(snapshots: Snapshots) -> RouteSelector:
        if not (zones := zones_round_stopped(mission, snapshots)):
            return select(mission, snapshots)
        around = select(mission.replace(keep_out=(*mission.keep_out, *zones)), snapshots)
        if not _in_danger(around):
            return around
        return min(around, select(mission, snapshots), key=_in_danger)

    selector = round_stopped(fleet)
    met = {name for one in selector.meetings for name in one.vehicles}
    stranded = {v: one for v, one in selector.emergencies.items() if v in met and not one.stops}
    if stopping := [v for v in stranded if fleet[v].idle or not fleet[v].vehicle.is_fixed_wing]:
        for name in stopping:
            here = standing(selector.fleet.projected[name].stops[0].position, now)
            fleet[name] = fleet[name]._replace(role=Role.UNAVAILABLE, expected=here)
        selector = round_stopped(fleet)
        selector.emergencies |= stranded
    return selector


def _in_danger(selector: RouteSelector) -> int:
    return sum(not one.safe for one in selector.emergencies.values())


def _pois(routes: Routes) -> set[str]:
    return {poi for stops in routes.values() for poi in served(stops)}
