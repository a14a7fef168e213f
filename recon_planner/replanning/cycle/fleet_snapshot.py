"""The fleet as it is at this instant, and the checker's verdict on routes that begin here."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from recon_planner.check import check, intel
from recon_planner.check.places import PlaceIndex
from recon_planner.model import Delivery, Mission, Plan
from recon_planner.model.variants import with_threat_budget
from recon_planner.replanning.cycle.projection import ProjectedRoute, project_route
from recon_planner.replanning.handover import Handover, Stops, changed, passing, served, until
from recon_planner.replanning.open_pois import is_closed, visitors_by_target, visits_of
from recon_planner.replanning.residual import ResidualMission
from recon_planner.replanning.threat_budget import exposure_along
from recon_planner.replanning.tracking.snapshot import Role, VehicleSnapshot

Routes = Mapping[str, Stops]
"""By vehicle, on the mission's clock, each from where the vehicle is now."""

# The value is what we ask for, and required POIs are counted instead.
_NO_FAULTS = ("value", "required")
# The checker cannot know that a task was begun before the route's first stop.
_TASK_RULES = ("dwell", "refuel_time", "window")


class RouteCheck(NamedTuple):
    """What some routes are worth from now on, and what is wrong with them."""

    unfit: frozenset[str]
    """The vehicles that break a rule of their own."""
    clash: bool
    """Whether a rule of the whole fleet is broken. The threat budget is left to the caller."""
    required: int
    """How many required targets they serve."""
    value: float


class FleetSnapshot:
    """Vehicles that are `free` can be given new routes from `ready` on."""

    def __init__(
        self, mission: Mission, standings: Mapping[str, VehicleSnapshot], now: float, ready: float
    ) -> None:
        self.ground, self.now, self.ready = PlaceIndex(mission), now, ready
        self.standings = standings = dict(standings)
        for name, one in standings.items():
            if one.role == Role.AFIELD and one.order:
                stops = project_route(mission, self.ground, one, now, ()).stops
                if stops[-1].kind == "depot" and stops[-1].arrival <= ready:
                    standings[name] = one._replace(role=Role.KEEPS)  # It is all but home.
        self.kept = {n: s.order for n, s in standings.items() if s.order and s.role == Role.KEEPS}
        self.free = [n for n, s in standings.items() if s.role in (Role.PARKED, Role.AFIELD)]
        self.afield = [name for name in self.free if standings[name].role == Role.AFIELD]
        self.mission = _settled(mission, standings, self.free)
        """Less what is settled: who has turned up, and which depots are paid for."""
        self.barred = {name: one.missed for name, one in standings.items()}
        self.visits = {name: dict(one.done) for name, one in standings.items()}
        """Those that are done, or are on routes that are kept."""
        for name, order in self.kept.items():
            claimed = visits_of(order.route.stops).items()
            self.visits[name] |= {p: t for p, t in claimed if p not in self.barred[name]}
        self.committed = sum(
            one.exposure + (0.0 if name in self.free else exposure_along(mission, one.ahead))
            for name, one in standings.items()
        )
        """The exposure that is travelled, or lies on routes that cannot be changed."""
        self.onward = self._without_clashes()
        self._reserve_for_the_untried()
        self._bystanders = dict(self._on_the_radio()) if mission.radio else {}
        self._remainder: ResidualMission | None = None

    def holds(self, name: str) -> float:
        """The reward for the data that a vehicle has not yet sent."""
        held = self.standings[name].held
        return sum(poi.reward_for(name) for poi in self.mission.pois if poi.id in held)

    def exposure(self, routes: Routes) -> float:
        """Of these routes alone."""
        return sum(exposure_along(self.mission, stops) for stops in routes.values())

    def judge(self, routes: Routes) -> RouteCheck:
        """Run the checker over routes of free vehicles."""
        mission, plan = self._as_plan(routes)
        verdict, unfit, clash = check(mission, plan), set(), False
        for violation in verdict.violations:
            name, rule = violation.vehicle, violation.rule
            begun = name in self.onward and self.onward[name].busy and rule in _TASK_RULES
            if rule in _NO_FAULTS or begun:
                continue
            if name is None or rule == "radio":
                clash = True
            elif name in routes:
                unfit.add(name)
        covered = {poi for stops in routes.values() for poi in served(stops)}
        required = {poi.target for poi in mission.pois if poi.required and poi.id in covered}
        return RouteCheck(frozenset(unfit), clash, len(required), verdict.value or 0.0)

    def chances(self, routes: Routes) -> tuple[dict[str, float], list[Delivery]]:
        """For `intel`: each vehicle's chance to return, and each POI's to be delivered."""
        mission, plan = self._as_plan(routes)
        passages = intel.passages(mission, plan)
        shares = intel.shares(mission, passages)
        chance = {poi: sum(one.chance for one in parts.values()) for poi, parts in shares.items()}
        for name in self.afield:
            if self._remainder and (held := chance.pop(self._remainder.anchor(name), None)):
                chance |= dict.fromkeys(sorted(self.standings[name].held), held)
        deliveries = [
            Delivery(id=p, chance=c) for p, c in chance.items() if p in self.ground.places
        ]
        return {name: intel.fate(route)[1] for name, route in passages.items()}, deliveries

    def _as_plan(self, routes: Routes) -> tuple[Mission, Plan]:
        if self._remainder is None:
            mission = with_threat_budget(self.mission, None)
            if mission.radio:  # The margin is there to be used up by vehicles that run late.
                mission = mission.replace(radio=mission.radio.replace(margin=0))
            handovers = [self._at_this_instant(name) for name in (*self.free, *self._bystanders)]
            self._remainder = ResidualMission(mission, handovers, self.visits, self.barred)
        every = itertools.starmap(self._remainder.expressed, {**routes, **self._bystanders}.items())
        return self._remainder.mission, Plan(status="feasible", routes=tuple(every))

    def _at_this_instant(self, name: str) -> Handover:
        vehicle = self.standings[name].wary(1)
        if name in self._bystanders:
            return Handover(vehicle, self._bystanders[name][:1], self.now)
        if name not in self.afield:
            return Handover(vehicle, (), self.now)
        ahead = self.onward[name]
        return Handover(vehicle, ahead.stops[:1], self.now, self.holds(name), ahead.joins)

    def _without_clashes(self) -> dict[str, ProjectedRoute]:
        """If two head for one target, as when one comes back, the first there has it."""
        mission, visitors = self.mission, visitors_by_target(self.mission, self.visits)
        pois = {poi.id: poi for poi in mission.pois}

        def spent(name: str, poi_id: str) -> bool:
            seen = visitors[pois[poi_id].target]
            return name in seen or is_closed(mission, pois[poi_id], len(seen))

        def left_alone(name: str, taken: Collection[str]) -> ProjectedRoute:
            return project_route(mission, self.ground, self.standings[name], self.now, taken)

        routes = {name: left_alone(name, self.barred[name]) for name in self.free}
        visits = sorted((t, v, p) for v in routes for p, t in visits_of(routes[v].stops).items())
        surplus = defaultdict(set)
        for time, name, poi_id in visits:
            if spent(name, poi_id):
                surplus[name].add(poi_id)
            elif mission.objective != "intel":  # There, a second gatherer is insurance.
                visitors[pois[poi_id].target][name] = time
        return routes | {v: left_alone(v, self.barred[v] | taken) for v, taken in surplus.items()}

    def _reserve_for_the_untried(self) -> None:
        """Were a vehicle to ignore its diversion, a POI given to another would be seen twice."""
        targets = {poi.id: poi.target for poi in self.mission.pois}
        own = {v: {targets[p] for p in served(one.stops)} for v, one in self.onward.items()}
        held = {target for v in self.afield if not self.standings[v].trusted for target in own[v]}
        for name in self.free if held else ():
            others = held - own[name]
            self.barred[name] |= {poi for poi, target in targets.items() if target in others}

    def _on_the_radio(self) -> Iterator[tuple[str, Stops]]:
        """Vehicles that keep their routes still need links and give them, as if on time."""
        for name, order in self.kept.items():
            stops = order.route.stops
            if stops[-1].arrival > self.now:
                here = until(self.ground, stops, [None] * len(stops), self.now)[-1]
                later = (stop for stop in stops if stop.arrival > max(self.now, here.arrival))
                leaves = max((s.departure for s in stops if s.arrival == here.arrival), default=0)
                first = changed(here, arrival=self.now, departure=max(here.departure, leaves))
                yield name, tuple(map(passing, (first, *later)))


def _settled(
    mission: Mission, standings: Mapping[str, VehicleSnapshot], free: Collection[str]
) -> Mission:
    doubtful = {name for name in free if not standings[name].turned_up}
    paid = {depot for one in standings.values() for depot in one.depots_used}
    for one in standings.values():
        if one.order and one.role == Role.KEEPS:
            paid.update(stop.id or "" for stop in one.order.route.stops)
    return mission.replace(
        depots=[d.replace(open_cost=0) if d.id in paid else d for d in mission.depots],
        scenarios=[
            one.replace(unavailable=[name for name in one.unavailable if name in doubtful])
            for one in mission.scenarios
        ],
    )
