"""The checker's own index of places: which place a stop is at, and how long a leg is."""

import itertools
import math
from collections.abc import Sequence

from recon_planner.model import Depot, Link, Mission, Poi, Stop
from recon_planner.physics.distance import distance

POSITION_TOLERANCE = 1e-6


class PlaceIndex:
    """The places and links of a mission, by id, and its wind."""

    def __init__(self, mission: Mission) -> None:
        self._rule = mission.distance_rule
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

    def get(self, name: str | None) -> Depot | Poi | None:
        return self.by_id.get(name or "")

    def link(self, a: str | None, b: str | None) -> Link | None:
        return self._links.get(a or "", {}).get(b or "")

    def is_at(self, stop: Stop, place: Depot | Poi) -> bool:
        """Whether the stop is where the place is served, or passed."""
        if isinstance(place, Poi) and stop.kind == "poi":
            ends = (place.position, place.strip[-1])
            radius = 0.0 if place.line else self._merge_radius
        else:
            ends, radius = (place.position, place.position), 0.0
        return min(math.dist(end, stop.position) for end in ends) <= radius + POSITION_TOLERANCE

    def leg_lengths(self, stops: Sequence[Stop]) -> list[float | None]:
        """The length of the leg into each stop after the first. `None` where no link exists."""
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

    def _neighbour_at(self, here: str | None, stop: Stop) -> str | None:
        """The place at an unnamed waypoint, preferably one that is linked to the previous one."""
        for name in [*self._links.get(here or "", ()), *self.by_id]:
            if math.dist(self.by_id[name].position, stop.position) <= POSITION_TOLERANCE:
                return name
        return None

    def _length(self, a: str | None, b: str | None, origin: Stop, target: Stop) -> float | None:
        if a is not None and a == b:
            return 0.0
        link = self.link(a, b)
        if self.has_links and link is None:
            return None
        if link and link.distance is not None:
            return link.distance
        return float(distance(self._rule, origin.position, target.position))
