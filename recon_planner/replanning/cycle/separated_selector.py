"""Under a `separation`: the selected routes if they can be kept apart, or else the next best."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from types import MappingProxyType

from recon_planner.replanning.cycle.commanded import after_those_passing
from recon_planner.replanning.cycle.deconfliction import Deconflictor, Outcome, Proposal
from recon_planner.replanning.cycle.diversion import DivertPoint, hand_over
from recon_planner.replanning.cycle.fleet_snapshot import Routes
from recon_planner.replanning.cycle.return_to_base import EmergencyReturn
from recon_planner.replanning.cycle.route_selector import Commanded, RouteSelector, same_route
from recon_planner.replanning.handover import Handover, Stops, served
from recon_planner.separation.allowances import Allowances

_ROUNDS = 2  # Of solves that leave time for the waits.


class SeparatedSelector(RouteSelector):
    """No return is withheld, so some meetings may remain."""

    _kept: Routes = MappingProxyType({})

    def select(self, commanded: Commanded) -> None:
        super().select(commanded)
        if self.routes is None or self.solver.stop.is_set():
            return
        selected = self.routes
        best = self._best(self._at_work(selected))
        if best.meetings or best.broken:
            best = self._best(chain([best], self._recalls(best.proposal)))
        self.routes, self._kept = dict(best.proposal.routes), best.proposal.kept
        self.as_solved &= self.routes == selected
        self.meetings, self.broken = best.meetings, best.broken
        self.tight = [] if best.meetings else best.tight
        self.crowded_out = _pois(selected) - _pois(self.routes)
        self._let_others_pass(self.routes)

    def kept(self, name: str) -> Stops:
        return self._kept.get(name, ())

    def repeats(self, name: str, stops: Stops) -> bool:
        """Times count too."""
        return stops is self._old[name]

    def _let_others_pass(self, routes: dict[str, Stops]) -> None:
        fleet, snapshots = self.fleet, self.fleet.snapshots
        moving = {n: s for n, s in (fleet.traffic | routes).items() if not snapshots[n].stuck}
        for name in (name for name in fleet.en_route if snapshots[name].stuck and routes[name]):
            kind = snapshots[name].vehicle.kind
            alike = (stops for n, stops in moving.items() if snapshots[n].vehicle.kind == kind)
            routes[name] = after_those_passing(fleet, name, routes[name], alike)

    def _best(self, outcomes: Iterable[Outcome]) -> Outcome:
        """The first that has no fault, or else that with the fewest."""
        seen = []
        for outcome in outcomes:
            seen.append(outcome)
            if not any(outcome.rank) or self.solver.stop.is_set():
                break
        return min(seen, key=lambda one: one.rank)

    def _at_work(self, selected: Routes) -> Iterator[Outcome]:
        """Those in which the mission goes on, from the most valuable to the most cautious."""
        deconflictor = Deconflictor(self.fleet, self._budget, self.emergencies)
        fallback = self._proposal(self._fallback(), self.handovers)
        first = deconflictor.apart(self._proposal(selected, self.handovers))
        may_stand = self.prefers_current and self._feasible(fallback.routes)
        if may_stand and self._gains_too_little(first.proposal.routes):
            yield deconflictor.apart(fallback)
        yield first
        yield from self._solved_again(deconflictor, first, self.handovers)
        if sooner := self._sooner_emergencies():
            self.emergencies |= sooner
            routes = {**selected, **self._emergency_routes()}
            yield deconflictor.apart(self._proposal(routes, self.handovers))
        if self.fleet.en_route:
            yield from self._solved_again(deconflictor, None, self._sooner_handovers())
        if may_stand:
            yield deconflictor.apart(fallback)
        routes = {**selected, **self._emergency_routes()}
        yield deconflictor.apart(_without_launches(self._proposal(routes, self.handovers)))

    def _recalls(self, proposal: Proposal) -> Iterator[Outcome]:
        """Each vehicle en route goes home if it can. At the last, any may wait on its reserve."""
        routes, kept = map(dict, _without_launches(proposal))
        for name, handover in self._sooner_handovers().items():
            if name in kept and name not in self.emergencies:
                route = self._return_planner.route(handover, None if self._budget is None else 0.0)
                if route and name not in self.fleet.check_routes({name: route}).infeasible:
                    routes[name], kept[name] = route, handover.kept
        for on_reserve in (self.emergencies, kept):
            yield Deconflictor(self.fleet, self._budget, on_reserve).apart(Proposal(routes, kept))

    def _gains_too_little(self, routes: Routes) -> bool:
        """The solver's routes had no waits, so they looked better than they are."""
        changed = [name for name, stops in routes.items() if stops is not self._old[name]]
        if self._infeasible or not changed:
            return False
        diverts = self.policy.improving or any(self._old[name] for name in changed)
        new, old = self.fleet.check_routes(routes), self.fleet.check_routes(self._old)
        return not self._gains(new, old, self.policy.min_gain * diverts)

    def _solved_again(
        self, deconflictor: Deconflictor, last: Outcome | None, handovers: Mapping[str, Handover]
    ) -> Iterator[Outcome]:
        """Each time with deadlines that leave room for the last outcome's waits."""
        # With the whole fleet, as a POI may name a vehicle that has no hand-over.
        whole = self.fleet.mission.vehicles
        vehicles = tuple(handovers[v.id].vehicle if v.id in handovers else v for v in whole)
        allowances = Allowances(self.fleet.mission.model_copy(update={"vehicles": vehicles}))
        for _ in range(_ROUNDS):
            if not handovers or (last and not last.late):
                return
            allowances.add(last.late if last else ())
            tighter = allowances.mission()
            limited = {v.id: v for v in tighter.vehicles}
            early = {name: one._replace(vehicle=limited[name]) for name, one in handovers.items()}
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

    def _sooner_emergencies(self) -> dict[str, EmergencyReturn]:
        """Likewise for the returns that stay on their paths, where they have the fuel for that."""
        fleet, sooner = self.fleet, {}
        for name, one in self.emergencies.items():
            if one.stops and one.kept is one.stops and not fleet.snapshots[name].on_hold:
                handover = hand_over(fleet, name, DivertPoint.SOON)
                vehicle = handover.vehicle.replace(reserve=0, end=one.stops[-1].id)
                stops = self._return_planner.route(handover._replace(vehicle=vehicle), self._budget)
                if stops and name not in fleet.check_routes({name: stops}, True).infeasible:
                    sooner[name] = one._replace(stops=stops, kept=handover.kept)
        return sooner

    def _proposal(self, routes: Routes, handovers: Mapping[str, Handover]) -> Proposal:
        fleet, chosen, kept = self.fleet, dict(routes), {}
        for name in (name for name in fleet.en_route if routes.get(name)):
            old, source = self._old[name], self.emergencies.get(name) or handovers[name]
            stands = name in handovers.keys() - self._infeasible and handovers is self.handovers
            if stands and same_route(routes[name], old):
                chosen[name] = old
            if chosen[name] is old or source.kept is chosen[name]:  # It stays on its path.
                source = hand_over(fleet, name, DivertPoint.AFTER_THE_LEG)
            kept[name] = source.kept
        return Proposal(chosen, kept)


def _without_launches(proposal: Proposal) -> Proposal:
    routes = {
        name: stops if name in proposal.kept else () for name, stops in proposal.routes.items()
    }
    return proposal._replace(routes=routes)


def _pois(routes: Routes) -> set[str]:
    return {poi for stops in routes.values() for poi in served(stops)}
