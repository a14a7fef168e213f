"""A coupled mission as arrays: a `Network` that has the relay sites among its places."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Poi
from recon_planner.network.coupled import coupling
from recon_planner.network.coupled.relay_sites import Heights, choose_relay_sites
from recon_planner.network.legs import Legs
from recon_planner.network.network import Network, build_network, with_budget, with_slack
from recon_planner.network.reach import servable
from recon_planner.physics.distance import Floats

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Layout:
    """Arrays are by the place index of `network`."""

    mission: Mission
    network: Network
    """Its mission has none of the three rules, and has the sites as POIs that nobody can serve."""
    is_relay_site: Mask

    @classmethod
    def of(cls, mission: Mission) -> "Layout":
        """Choose the relay sites, and find the legs."""
        prefix = "#" * max(len(place.id) for place in mission.places)  # So that no id clashes.
        sites = [
            Poi(id=f"{prefix}{k}", position=position, reward=0, required=False)
            for k, position in enumerate(choose_relay_sites(mission).tolist())
        ]
        uncoupled = mission.replace(radio=None, spread_weight=0, max_per_leg=None)
        network = build_network(uncoupled.replace(pois=(*mission.pois, *sites)))
        is_relay_site = np.zeros(len(network.places), dtype=bool)
        is_relay_site[len(mission.places) : len(mission.places) + len(sites)] = True
        equipped = network.equipped & ~is_relay_site
        return cls(mission, replace(network, equipped=equipped), is_relay_site)

    def with_budget(self, threat_budget: float | None) -> "Layout":
        """The same legs under another threat budget."""
        mission = self.mission.replace(threat_budget=threat_budget, threat_budget_fraction=None)
        return Layout(mission, with_budget(self.network, threat_budget), self.is_relay_site)

    @cached_property
    def positions(self) -> Floats:
        """By place and axis."""
        return np.array([place.position for place in self.network.places])

    @cached_property
    def profiles(self) -> list[Legs]:
        """The distinct legs of the fleet."""
        return list(dict.fromkeys(self.network.legs))

    @cached_property
    def relays(self) -> list[int]:
        """The vehicles that can give a link."""
        return coupling.relays_of(self.mission)

    @cached_property
    def outer(self) -> Mask:
        """By place: whether any of it is beyond the ground station's reach."""
        reach = self.mission.radio.station_reach if self.mission.radio else np.inf
        return np.asarray(self._station_distance > with_slack(reach))

    @cached_property
    def linkable(self) -> Mask:
        """By vehicle and place: false if it is proved to have no link there."""
        reach = with_slack(coupling.link_reach(self.mission))
        return np.asarray(self._station_distance <= reach[:, None])

    @cached_property
    def has_linked_depots(self) -> Mask:
        """By vehicle: false if it can have no link at any of its starts, or at any of its ends."""
        ends = [(list(one.starts), list(one.ends or one.starts)) for one in self.network.fleet]
        rows = zip(self.linkable, ends, strict=True)
        return np.array([row[first].any() and row[last].any() for row, (first, last) in rows])

    @cached_property
    def passable(self) -> Mask:
        """By vehicle and place: whether a route may go by there without serving anything."""
        mission = self.mission
        if mission.links is not None:
            return self.linkable.copy()
        z = self.positions[:, 2]
        heights = (Heights.of(mission, vehicle) for vehicle in mission.vehicles)
        return np.array([self.is_relay_site & (low <= z) & (z <= high) for low, high in heights])

    @cached_property
    def servable(self) -> Mask:
        """By vehicle and place: false if it is proved unable to serve that POI."""
        return np.asarray(servable(self.relaxed))

    @cached_property
    def relaxed(self) -> Network:
        """Without the three rules, and less what no link can reach. No plan beats its best."""
        mission, network = self.mission, self.network
        reward = network.reward
        if mission.radio and not mission.risk:
            fleet = range(len(mission.vehicles))
            chances = np.array([coupling.relay_chance(mission, v, self.relays) for v in fleet])
            reward = reward * np.where(self.outer, chances[:, None], 1.0)
        equipped = network.equipped & self.linkable & self.has_linked_depots[:, None]
        return replace(network, equipped=equipped, reward=reward)

    @cached_property
    def whole_parts(self) -> bool:
        """Whether a straight part of a leg may not be cut in two by a waypoint."""
        mission = self.mission
        sampled = mission.limits_exposure and mission.exposure_rule == "sampled"
        return mission.links is not None or mission.distance_rule != "euclidean" or sampled

    @cached_property
    def _station_distance(self) -> Floats:
        return np.array([coupling.station_distance(self.mission, p) for p in self.network.places])
