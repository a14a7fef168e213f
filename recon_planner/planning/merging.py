"""Plan close POIs as one, and give each its own stop again afterwards."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from recon_planner.model import Mission, Plan, Poi, Route, Stop, Vehicle
from recon_planner.routing.resources import Resources, extend, stay_of


class PoiMerger:
    """A mission, and the smaller one that its `merge_radius` makes of it."""

    def __init__(self, mission: Mission) -> None:
        self.whole = self.merged = mission
        clusters = _clusters(mission) if mission.merge_radius else ()
        self._members = {pois[0].id: pois for pois in clusters if len(pois) > 1}
        """By the id of the POI that they are observed from."""
        if self._members:
            absorbed = {poi.id for pois in self._members.values() for poi in pois[1:]}
            pois = [self._as_one(poi) for poi in mission.pois if poi.id not in absorbed]
            self.merged = mission.replace(pois=pois, merge_radius=0)

    def expanded(self, plan: Plan) -> Plan:
        """A plan for the merged mission, as one for the whole."""
        if not self._members:
            return plan
        fleet = {vehicle.id: vehicle for vehicle in self.whole.vehicles}
        note = (
            f"{sum(map(len, self._members.values()))} close POIs were planned as "
            f"{len(self._members)}. The bound is for plans that serve them so."
        )
        routes = [self._expanded_route(fleet[route.vehicle], route) for route in plan.routes]
        skipped = [s.replace(id=name) for s in plan.skipped for name in self._ids(s.id)]
        deliveries = [d.replace(id=name) for d in plan.deliveries for name in self._ids(d.id)]
        notes = (*plan.notes, note)
        return plan.replace(routes=routes, skipped=skipped, deliveries=deliveries, notes=notes)

    def _ids(self, name: str) -> list[str]:
        return [poi.id for poi in self._members.get(name, ())] or [name]

    def _as_one(self, poi: Poi) -> Poi:
        if not (members := self._members.get(poi.id)):
            return poi
        favoured = sorted({vehicle for member in members for vehicle in member.rewards})
        return poi.replace(
            reward=sum(member.reward for member in members),
            rewards={v: sum(member.reward_for(v) for member in members) for v in favoured},
            dwell=sum(member.dwell for member in members),
        )

    def _expanded_route(self, vehicle: Vehicle, route: Route) -> Route:
        stops = [each for stop in route.stops for each in self._expanded_stop(vehicle, stop)]
        return route.replace(stops=stops)

    def _expanded_stop(self, vehicle: Vehicle, stop: Stop) -> Iterator[Stop]:
        members = self._members.get(stop.id or "", ()) if stop.kind == "poi" else ()
        for member, following in itertools.pairwise(members):
            done = min(stop.arrival + member.dwell, stop.departure)
            yield stop.replace(departure=done, transmit=False)
            stay = stay_of(vehicle, landed=False, service=member.dwell)
            tank = extend(Resources(stop.arrival, stop.fuel or 0.0), stay=stay).departure.tank
            fuel = None if stop.fuel is None else max(tank, 0.0)
            stop = stop.replace(id=following.id, arrival=done, fuel=fuel)
        yield stop


def _clusters(mission: Mission) -> Iterator[list[Poi]]:
    """Like POIs that can be seen from the first of them. Those with most neighbours lead."""
    from scipy.spatial import KDTree

    ceilings = {vehicle.ceiling for vehicle in mission.vehicles if vehicle.ceiling is not None}
    alike = defaultdict(list)
    for poi in mission.pois:
        if not (poi.window or poi.line or poi.group or poi.max_visits > 1):
            below = sum(poi.position[2] <= ceiling for ceiling in ceilings)
            servers = poi.sensor, frozenset(poi.vehicles)
            alike[servers, mission.requires(poi), poi.transmit, below].append(poi)
    in_sight = _sight(mission)
    for pois in alike.values():
        positions = [poi.position for poi in pois]
        tree, free = KDTree(positions), set(range(len(pois)))
        crowds = tree.query_ball_point(positions, mission.merge_radius, return_length=True)
        for k in sorted(free, key=lambda k: -crowds[k]):
            if k in free:
                near = free.intersection(tree.query_ball_point(positions[k], mission.merge_radius))
                others = [j for j in sorted(near - {k}) if in_sight(positions[k], positions[j])]
                free -= {k, *others}
                yield [pois[j] for j in (k, *others)]


def _sight(mission: Mission) -> Callable[[Sequence[float], Sequence[float]], bool]:
    """Whether every vehicle could go straight between two positions."""
    if not (mission.has_zones or mission.map):
        return lambda *_: True
    from recon_planner.physics.obstacles import Obstacles

    unlike = {(vehicle.kind, vehicle.radius): vehicle for vehicle in mission.vehicles}
    each = [Obstacles(mission, vehicle) for vehicle in unlike.values()]
    return lambda a, b: not any(obstacles.blocker(a, b) for obstacles in each)
