"""The checker's own index of places: which place a stop is at, and how long a leg is."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from recon_planner.model import Depot, Link, Mission, Poi, Stop, Vehicle
from recon_planner.model.flight import cruise_level, height_band
from recon_planner.model.under_way import Anchor
from recon_planner.physics.distance import distance
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.geometry import Point, horizontal_distance

POSITION_TOLERANCE = 1e-6


class PlaceIndex:
    """The places and links of a mission, by id, and its wind."""

    def __init__(self, mission: Mission) -> None:
        self.mission, self._rule = mission, mission.distance_rule
        self.window_margin = mission.window_margin
        aircraft = (one for one in mission.vehicles if one.motion and one.motion.flies)
        self._levels = {one.id: cruise_level(mission, one) for one in aircraft}
        self._ground, self._fleet = ground_of(mission), {one.id: one for one in mission.vehicles}
        self.wind = mission.wind
        self._merge_radius = mission.merge_radius
        self.has_links = mission.links is not None
        self.allows_revisits = mission.objective == "intel"
        """Whether a route may come back to any place."""
        passes_places = self.has_links and self._rule != "direct_links"
        self.allows_turning_points = self._rule == "euclidean" or passes_places
        """False under benchmark rules, where a needless stop could round a leg shorter."""
        self.by_id: dict[str, Depot | Poi] = {place.id: place for place in mission.places}
        self._links: dict[str, dict[str, Link]] = {name: {} for name in self.by_id}
        for link in mission.links or ():
            self._links[link.from_][link.to] = self._links[link.to][link.from_] = link

    @cached_property
    def flat_positions(self) -> set[tuple[float, float]]:
        """The x and y of each place, and of the far end of each strip."""
        far_ends = (poi.strip[-1] for poi in self.mission.pois)
        return {at[:2] for at in (*(place.position for place in self.mission.places), *far_ends)}

    def get(self, name: str | None) -> Depot | Poi | None:
        return self.by_id.get(name or "")

    def link(self, a: str | None, b: str | None) -> Link | None:
        return self._links.get(a or "", {}).get(b or "")

    def as_passed(self, point: Point, vehicle: str | None, layer: float = -math.inf) -> Point:
        """A point of a place, raised to the vehicle's cruise height if it is below that.

        Under a `separation` it may be raised further, to the z of the `layer` that is flown.
        """
        if self._ground and vehicle in self._fleet:
            return self._over_ground(point, self._fleet[vehicle], layer)
        if point[2] >= (level := self._levels.get(vehicle or "", -math.inf)):
            return point
        return point[0], point[1], max(level, layer) if self.mission.separation else level

    def _over_ground(self, point: Point, vehicle: Vehicle, layer: float) -> Point:
        """A ground vehicle is on the ground. A fixed wing passes a low point at any height."""
        assert self._ground
        floor = self._ground.height(point) + height_band(self.mission, vehicle)[0]
        if vehicle.kind == "air":
            if not point[2] <= floor + POSITION_TOLERANCE:
                return point
            if self.mission.separation or vehicle.is_fixed_wing:
                floor = max(floor, layer)
        return point[0], point[1], floor

    def strip_as_passed(self, poi: Poi, vehicle: str, stops: Sequence[Stop]) -> list[Point]:
        """Its points, from the layer of these stops, which begin with the one that serves it."""
        points = {point[:2] for point in poi.strip}
        if self._ground:
            flown = {s.position[:2]: s.position[2] for s in stops[::-1] if s.kind != "depot"}
            return [self.as_passed(at, vehicle, flown.get(at[:2], -math.inf)) for at in poi.strip]
        heights = (s.position[2] for s in stops if s.kind != "depot" and s.position[:2] in points)
        layer = min(itertools.islice(heights, len(poi.strip)), default=0)
        return [self.as_passed(point, vehicle, layer) for point in poi.strip]

    def is_at(self, stop: Stop, place: Depot | Poi, vehicle: str | None = None) -> bool:
        """Whether the vehicle's stop is where the place is served, or passed."""
        z = stop.position[2]
        ends, radius = [place.position, self.as_passed(place.position, vehicle, z)], 0.0
        # An anchor may be part-way through a take-off or a landing.
        if isinstance(place, Poi) and stop.kind == "poi" and not isinstance(place, Anchor):
            ends = [ends[1], self.as_passed(place.strip[-1], vehicle, z)]
            radius = 0.0 if place.line else self._merge_radius
            if radius and self._ground:  # The ground below two merged POIs differs.
                stated = self._fleet[vehicle or ""].kind != "air" or z >= place.position[2]
                ends += [(*place.position[:2], z)] * stated
        elif stop.kind == "waypoint" and (vehicle in self._levels or self._ground):
            ends = [(*place.position[:2], z)]
        return min(math.dist(end, stop.position) for end in ends) <= radius + POSITION_TOLERANCE

    def leg_lengths(self, stops: Sequence[Stop], arcs: bool | None = None) -> list[float | None]:
        """The length of the leg into each stop after the first. `None` where no link exists.

        With `arcs`, which headings imply, any waypoints may lie between two linked places. Over an
        `elevation`, those on the line between the two may.
        """
        arcs = self.has_links and (
            any(s.heading is not None for s in stops) if arcs is None else arcs
        )
        if arcs:
            return list(self._lengths_with_arcs(stops))
        if self.has_links and self._ground:
            lengths, astray = self._lengths_with_arcs(stops), set(_off_their_links(stops))
            return [None if k in astray else length for k, length in enumerate(lengths, 1)]
        named = zip(self.names(stops), stops, strict=True)
        return [self._length(a, b, at, to) for (a, at), (b, to) in itertools.pairwise(named)]

    def names(self, stops: Sequence[Stop]) -> list[str | None]:
        """The place at each stop. An unnamed waypoint has one only on links, or if it transmits."""
        names: list[str | None] = []
        for stop in stops:
            name = stop.id or stop.via
            needs_name = self.has_links or (self.allows_revisits and stop.transmit)
            if name is None and names and needs_name:
                name = self._neighbour_at(names[-1], stop)
            names.append(name)
        return names

    def _lengths_with_arcs(self, stops: Sequence[Stop]) -> Iterator[float | None]:
        last = stops[0].id or stops[0].via if stops else None
        for origin, target in itertools.pairwise(stops):
            name = target.id or target.via
            linked = not (name and last) or name == last or self.link(last, name)
            yield math.dist(origin.position, target.position) if linked else None
            last = name or last

    def _neighbour_at(self, here: str | None, stop: Stop) -> str | None:
        """The place at an unnamed waypoint, preferably one that is linked to the previous one."""
        for name in [*self._links.get(here or "", ()), *self.by_id]:
            if math.dist(self.by_id[name].position, stop.position) <= POSITION_TOLERANCE:
                return name
        return None

    def _length(self, a: str | None, b: str | None, origin: Stop, target: Stop) -> float | None:
        # Both ends of a strip may bear its name.
        moved = horizontal_distance(origin.position, target.position) > 2 * POSITION_TOLERANCE
        if a is not None and a == b and (self.has_links or not moved):
            return abs(target.position[2] - origin.position[2]) if self._levels else 0.0
        link = self.link(a, b)
        if self.has_links and link is None:
            return None
        if link and link.distance is not None:
            return link.distance
        return float(distance(self._rule, origin.position, target.position))


def _off_their_links(stops: Sequence[Stop]) -> Iterator[int]:
    """The stops at places, if the path from the one before is not straight over the map."""
    named = (k for k, stop in enumerate(stops) if stop.id or stop.via)
    for first, last in itertools.pairwise(named):
        path = [stop.position for stop in stops[first : last + 1]]
        travelled = sum(map(horizontal_distance, path, path[1:]))
        if travelled > horizontal_distance(path[0], path[-1]) + POSITION_TOLERANCE:
            yield last
