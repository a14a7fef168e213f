"""What is left of a mission part-way through, as an ordinary mission of its own.

No solver knows of vehicles under way. Each starts at a temporary depot where it is handed over,
and has an *anchor* there: a required POI that only it can serve, at time 0, with a dwell that lasts
until it is ready. So it gets a checked return even with nothing to do, that return counts against
the threat budget, and an aircraft cannot delay its start for free.
"""

from collections.abc import Collection, Mapping, Sequence

from recon_planner.check.places import PlaceIndex
from recon_planner.model import Depot, Link, Mission, Plan, Poi, Route, Stop, Vehicle
from recon_planner.model.under_way import Anchor, Junction
from recon_planner.physics.distance import distance
from recon_planner.replanning.handover import Handover, Stops, as_pass, served, stop_with
from recon_planner.replanning.open_pois import Visits, open_pois
from recon_planner.routing.resources import at_start, extend, stay_of

Forbidden = Mapping[str, Collection[str]]
"""By vehicle: the POIs that it must not get."""


class ResidualMission:
    """The open POIs and the free vehicles, on a clock that starts when the first is ready."""

    def __init__(
        self, whole: Mission, handovers: Sequence[Handover], visits: Visits, forbidden: Forbidden
    ) -> None:
        """`visits` covers the whole fleet."""
        self._whole = whole
        self._whole_index = PlaceIndex(whole)
        self._places = self._whole_index.by_id
        self.handovers = {one.vehicle.id: one for one in handovers}
        self._origin = min(one.ready for one in handovers)
        self.prefix = "@" * max(len(name) for name in [*self._places, "@@"])
        """What all temporary names begin with. They are longer than any id, so they are unique."""
        self._stands_for: dict[str, str | None] = {}
        self._sensors = {one.vehicle.id: list(one.vehicle.sensors) for one in handovers}
        fleet = list(self.handovers)
        pois = [
            poi
            for still_open, visitors in open_pois(whole, visits, fleet, self._origin)
            if (poi := self._restricted(still_open, visitors, forbidden))
        ]
        depots = [*whole.depots, *junctions(whole, {poi.id for poi in pois})]
        links = list(whole.links or ())
        for one in handovers:
            if one.kept:
                depot, anchor = self._anchored(one)
                depots.append(depot)
                pois.append(anchor)
                links += self._links(depot.id, anchor.id, one) if whole.links is not None else []
            elif one.heading is not None:
                depots.append(depot := self._turned_start(one))
                links += self._links_of(depot.id, one.vehicle.start[0]) if links else []
        if whole.elevation or any(one.vehicle.is_fixed_wing for one in handovers):
            # Such a mission's links state no distance.
            links = [link.replace(distance=None) for link in links]
        self.mission = whole.replace(
            depots=depots,
            pois=pois,
            vehicles=[self._vehicle(one) for one in handovers],
            links=None if whole.links is None else links,
            scenarios=[
                one.replace(unavailable=[name for name in one.unavailable if name in fleet])
                for one in whole.scenarios
            ],
        )
        self._place_index = PlaceIndex(self.mission)

    def anchor(self, vehicle: str) -> str:
        return f"{self.prefix}+{vehicle}"

    @property
    def requires_pois(self) -> bool:
        """Whether anything but anchors is required."""
        return any(poi.required and poi.id in self._places for poi in self.mission.pois)

    def best_effort(self) -> Mission:
        """It requires only anchors, and one required POI outweighs all optional ones."""
        mission = self.mission
        paid = mission.maximises
        bonus = 1 + paid * sum(max(p.rewards.values()) * p.max_visits for p in mission.pois)
        pois = []
        for poi in mission.pois:
            if poi.id in self._places:
                more = bonus * bool(poi.required)
                rewards = {name: paid * reward + more for name, reward in poi.rewards.items()}
                visits = 1 if poi.required else poi.max_visits
                poi = poi.replace(rewards=rewards, required=False, max_visits=visits)
            pois.append(poi)
        objective = mission.objective if paid else "reward"
        return mission.replace(objective=objective, pois=pois, time_weight=0, spread_weight=0)

    def requiring(self, plan: Plan) -> Mission:
        """It requires only the targets that this plan serves."""
        served_ids = {name for route in plan.routes for name in route.pois}
        targets = {poi.target for poi in self.mission.pois if poi.id in served_ids}
        pois = [
            poi.model_copy(update={"required": poi.target in targets}) for poi in self.mission.pois
        ]
        return self.mission.replace(pois=pois)

    def to_residual(self, vehicle: str, stops: Stops) -> Route:
        """Stops that begin at a vehicle's hand-over, as a route of this mission."""
        moved = [self._known(vehicle, _shifted(stop, -self._origin)) for stop in stops]
        if moved and self.handovers[vehicle].kept:
            first = stop_with(moved[0], arrival=0.0, via=None)
            start = {"kind": "depot", "id": self.prefix + vehicle, "departure": 0.0}
            moved[0] = stop_with(first, kind="poi", id=self.anchor(vehicle))
            moved.insert(0, stop_with(first, transmit=False, **start))
        elif moved and self.handovers[vehicle].heading is not None:
            moved[0] = stop_with(moved[0], id=self.prefix + vehicle)
        return Route(vehicle=vehicle, stops=tuple(moved))

    def start_from(self, routes: Mapping[str, Stops], earlier: Mapping[str, Stops]) -> Plan:
        """A plan to improve on, from routes that include the kept stops, or from `earlier` ones."""
        ahead = []
        for name, handover in self.handovers.items():
            stops, kept = routes.get(name, ()), handover.kept
            if other := earlier.get(name):
                stops = tuple(_shifted(stop, handover.ready - other[0].arrival) for stop in other)
            if kept and stops:
                done = served(kept)
                later = (s for s in stops[1:] if s.arrival >= kept[-1].arrival and s.id not in done)
                stops = (kept[-1], *later)
            ahead.append(self.to_residual(name, stops))
        return Plan(status="feasible", routes=tuple(ahead))

    def from_residual(self, route: Route) -> Stops:
        """A whole route on the mission's clock: the kept stops, then a route of this mission."""
        handover, anchor = self.handovers[route.vehicle], self.anchor(route.vehicle)
        kept = handover.kept
        moved = (_shifted(stop, self._origin) for stop in route.stops)
        stops = [stop_with(s, via=self._stands_for.get(s.via or "", s.via)) for s in moved]
        if stops and not kept:
            stops[0] = stop_with(stops[0], id=self._stands_for.get(stops[0].id or "", stops[0].id))
        if not kept:
            return tuple(stops)
        if handover.may_stay and route.pois == (anchor,) and stops[-1].id == kept[-2].id:
            return (*kept[:-2], stop_with(kept[-2], departure=kept[-2].arrival))
        k = next(k for k, stop in enumerate(route.stops) if stop.id == anchor)
        leaves = max(stops[k].departure, kept[-1].departure)
        # What comes before the anchor is in the same spot, and takes no time.
        rest = [stop_with(stop, arrival=leaves, departure=leaves) for stop in stops[1:k]]
        rest += stops[k + 1 :]
        sends = kept[-1].transmit or stops[k].transmit
        last = stop_with(kept[-1], departure=leaves - handover.lost, transmit=sends)
        head = [stop_with(stop, dry_chance=None) for stop in (*kept[:-1], last)]
        head[0] = stop_with(head[0], dry_chance=stops[0].dry_chance)
        while len(head) > 1 and rest and _is_repeated(head[-1], rest[0]):
            first, again = head.pop(), rest.pop(0)
            leaves = again.departure if rest else first.arrival
            sends = first.transmit or again.transmit
            head.append(stop_with(again, arrival=first.arrival, departure=leaves, transmit=sends))
        return (*head, *rest)

    def _restricted(self, poi: Poi, visitors: set[str], forbidden: Forbidden) -> Poi | None:
        """A sensor of its own keeps a POI from some vehicles. `None` if that leaves it nobody."""
        excluded = {
            name
            for name, one in self.handovers.items()
            if name in visitors or poi.id in forbidden.get(name, ())
            or (_above_ceiling(one) and max(z for *_, z in poi.strip) > (one.vehicle.ceiling or 0))
        }  # fmt: skip
        if not (excluded or poi.vehicles):  # Those may name vehicles that this mission lacks.
            return poi
        sensor = f"{self.prefix}:{poi.id}"
        allowed = [
            name
            for name, one in self.handovers.items()
            if name not in excluded and poi.admits(one.vehicle)
        ]
        for name in allowed:
            self._sensors[name].append(sensor)
        restricted = poi.model_copy(update={"sensor": sensor, "vehicles": ()})
        return restricted if allowed or poi.required else None

    def _anchored(self, handover: Handover) -> tuple[Depot, Poi]:
        name, last = handover.vehicle.id, handover.kept[-1]
        place = self._places.get(last.id or last.via or "")
        if place and not self._whole_index.is_at(as_pass(last), place, name):
            place = None
        # One benchmark rule puts a kilometre between a point and itself.
        offset = float(distance(self._whole.distance_rule, last.position, last.position))
        reward = handover.held_reward if self._whole.objective == "intel" else 0.0
        depot = Junction(
            id=self.prefix + name, position=last.position, transmit=0, heading=handover.heading
        )
        anchor = Anchor(
            id=self.anchor(name),
            position=last.position,
            reward=0,
            rewards={name: reward},
            required=True,
            dwell=handover.ready - self._origin,
            window=(0, offset / handover.vehicle.speed),
            sensor=self.anchor(name),
            transmit=place.transmit if place else 0,
            heading=handover.heading,
            at_rest=handover.at_rest,
        )
        self._sensors[name].append(anchor.id)
        self._stands_for[depot.id] = self._stands_for[anchor.id] = place.id if place else None
        return depot, anchor

    def _turned_start(self, handover: Handover) -> Depot:
        """A robot that has come back to a depot faces the way that it came."""
        depot, name = self._places[handover.vehicle.start[0]], self.prefix + handover.vehicle.id
        self._stands_for[name] = depot.id
        return Junction(id=name, position=depot.position, heading=handover.heading)

    def _links(self, depot: str, anchor: str, handover: Handover) -> list[Link]:
        """An anchor has the links of the place that it stands for."""
        links, place = [_link(depot, anchor, 0.0)], self._stands_for[anchor]
        if handover.link_ahead:
            return [*links, _link(anchor, *handover.link_ahead)]
        return [*links, *self._links_of(anchor, place)] if place else links

    def _links_of(self, name: str, place: str) -> list[Link]:
        """For a temporary place that stands for this one."""
        links = [_link(name, place, 0.0)]
        for link in self._whole.links or ():
            if place in (link.from_, link.to):
                links.append(link.replace(**{"from_" if link.from_ == place else "to": name}))
        return links

    def _vehicle(self, handover: Handover) -> Vehicle:
        vehicle = handover.vehicle
        left: dict[str, object] = {"sensors": self._sensors[vehicle.id]}
        if vehicle.max_duration is not None:
            left["max_duration"] = max(vehicle.max_duration - self._origin, 0.0)
        if handover.kept or handover.heading is not None:
            left["start"] = self.prefix + vehicle.id
        if _above_ceiling(handover):
            left["ceiling"] = None
        if vehicle.kind == "air" and vehicle.capacity:
            # Its fuel is already that after the wait which the anchor's dwell stands for.
            wait = stay_of(vehicle, landed=False, service=handover.ready - self._origin)
            hover = extend(at_start(vehicle), stay=wait).departure.fuel_used / vehicle.capacity
            left["start_fuel"] = min(vehicle.start_fuel + hover, 1.0)
        return vehicle.replace(**left)

    def _known(self, vehicle: str, stop: Stop) -> Stop:
        """The stop without its figures, and without a name that this mission does not have."""
        if stop.kind == "poi" and not isinstance(self._place_index.get(stop.id), Poi):
            stop = as_pass(stop)
        via = self._place_index.get(stop.via)
        there = via is not None and self._place_index.is_at(stop, via, vehicle)
        return stop_with(
            stop, via=stop.via if there else None, fuel=None, dry_chance=None, area=None
        )


def junctions(mission: Mission, still_open: Collection[str]) -> list[Depot]:
    """Depots in the place of closed POIs, where links still pass them or data is sent from them."""
    if mission.links is None and mission.objective != "intel":
        return []
    closed = (poi for poi in mission.pois if poi.id not in still_open)
    return [Junction(id=poi.id, position=poi.position, transmit=poi.transmit) for poi in closed]


def _link(one: str, other: str, metres: float) -> Link:
    return Link.from_data({"from": one, "to": other, "distance": metres})


def _shifted(stop: Stop, seconds: float) -> Stop:
    return stop_with(stop, arrival=stop.arrival + seconds, departure=stop.departure + seconds)


def _above_ceiling(handover: Handover) -> bool:
    """Whether it could not serve its own anchor."""
    ceiling = handover.vehicle.ceiling
    return bool(handover.kept) and ceiling is not None and handover.kept[-1].position[2] > ceiling


def _is_repeated(last: Stop, then: Stop) -> bool:
    """Whether a vehicle is handed over at the very depot that it goes to next."""
    return last.kind != "poi" and then.kind == "depot" and (last.id or last.via) == then.id
