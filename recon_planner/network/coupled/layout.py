"""A coupled mission as arrays: a `Network` that has the relay sites among its places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Poi
from recon_planner.model.flight import is_on_the_ground, takes_off
from recon_planner.model.under_way import Anchor
from recon_planner.network.coupled import coupling
from recon_planner.network.coupled.orbits import Orbits
from recon_planner.network.coupled.relay_sites import Heights, choose_relay_sites
from recon_planner.network.legs import Legs
from recon_planner.network.motion.headings import copied_legs
from recon_planner.network.network import (
    Network,
    build_network,
    with_budget,
    with_deadlines,
    with_slack,
)
from recon_planner.network.reach import servable
from recon_planner.physics.distance import Floats

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Layout:
    """Arrays are by the place index of `network`."""

    mission: Mission
    network: Network
    """Its mission has none of the three rules, and has the sites as POIs that nobody can serve.

    A differential drive's legs lack its turns at places, which the search adds from the path.
    """
    is_relay_site: Mask

    @classmethod
    def of(cls, mission: Mission) -> "Layout":
        """Choose the relay sites, and find the legs."""
        prefix = "#" * max(len(place.id) for place in mission.places)  # So that no id clashes.
        # Legs are timed for a stop at an anchor, and one with a heading is not copied for others.
        sites = [
            Anchor(id=f"{prefix}{k}", position=position, reward=0, required=False, heading=0.0)
            for k, position in enumerate(choose_relay_sites(mission).tolist())
        ]
        network = _network_of(_uncoupled(mission, sites))
        is_relay_site = np.zeros(len(network.places), dtype=bool)
        is_relay_site[len(mission.places) : len(mission.places) + len(sites)] = True
        return cls(mission, _restricted(network, ~is_relay_site), is_relay_site)

    def with_budget(self, threat_budget: float | None) -> "Layout":
        """The same legs under another threat budget."""
        mission = self.mission.replace(threat_budget=threat_budget, threat_budget_fraction=None)
        return Layout(mission, with_budget(self.network, threat_budget), self.is_relay_site)

    def with_deadlines(self, mission: Mission) -> "Layout":
        """The same legs, for a mission with other windows and `max_duration`s."""
        uncoupled = _uncoupled(mission, self.network.mission.pois[len(mission.pois) :])
        return Layout(mission, with_deadlines(self.network, uncoupled), self.is_relay_site)

    @cached_property
    def positions(self) -> Floats:
        """By vehicle, place and axis: where it serves the place, or lands."""
        mission, places = self.mission, self.network.places
        return np.array([coupling.positions(mission, one, places) for one in mission.vehicles])

    @cached_property
    def original(self) -> NDArray[np.int64]:
        """By place: the one that it is a copy of for another heading, or itself."""
        copies = self.network.copies
        return copies.original if copies else np.arange(len(self.network.places))

    @cached_property
    def orbits(self) -> list[Orbits]:
        """By vehicle."""
        return [Orbits.of(self.mission, self.network, *each) for each in enumerate(self.positions)]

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
        """By vehicle and place: whether any of it is beyond the ground station's reach."""
        distances, depots = self._station_distance.copy(), len(self.mission.depots)
        if (radio := self.mission.radio) is None:
            return np.zeros(distances.shape, dtype=bool)
        distances[:, :depots] = np.linalg.norm(self.positions[:, :depots] - radio.station, axis=2)
        return np.asarray(distances > with_slack(radio.station_reach))

    @cached_property
    def linkable(self) -> Mask:
        """By vehicle and place: false if it is proved to have no link there, or in its take-off."""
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
        mission, places = self.mission, self.network.places
        lands = np.array([is_on_the_ground(place) for place in places])
        is_copy = self.original != np.arange(len(places))
        points, passable = np.array([place.position for place in places]), self.linkable.copy()
        for row, vehicle in zip(passable, mission.vehicles, strict=True):
            if mission.keeps_to_roads(vehicle):
                from recon_planner.network.coupled.road_sites import on_the_way

                sites = np.flatnonzero(self.is_relay_site)
                row[:] = False
                row[sites] = on_the_way(mission, vehicle, [places[k].position for k in sites])
                if mission.elevation:
                    row &= Heights.of(mission, vehicle).hold(points)
            elif mission.links is None:
                may_loiter = Heights.of(mission, vehicle).hold(points)
                row[:] = self.is_relay_site & may_loiter & (not vehicle.is_fixed_wing)
            elif takes_off(mission, vehicle):
                row &= ~lands  # Its legs to a depot end in a landing.
                if vehicle.is_fixed_wing:  # A junction has no copies to tie its two headings.
                    row[: len(mission.depots)] = False
            row &= ~is_copy | vehicle.is_fixed_wing
        return passable

    @cached_property
    def servable(self) -> Mask:
        """By vehicle and place: false if it cannot serve that POI by the legs of `network`."""
        return np.asarray(servable(self.linked))

    @cached_property
    def needs_relays(self) -> bool:
        """Whether some POI can be served only while a relay gives a link."""
        return bool(self.relays and (self.servable & self.outer).any())

    @cached_property
    def linked(self) -> Network:
        """Without the three rules, and less what no link can reach."""
        mission, discount = self.mission, np.ones(self.outer.shape)
        if mission.radio and not mission.risk:
            fleet = range(len(mission.vehicles))
            chances = np.array([coupling.relay_chance(mission, v, self.relays) for v in fleet])
            discount = np.where(self.outer, chances[:, None], 1.0)
        return _restricted(self.network, self.linkable & self.has_linked_depots[:, None], discount)

    @cached_property
    def relaxed(self) -> Network:
        """`linked` with free turns at places. No plan beats its best."""
        network = self.linked.relaxed
        passable = np.flatnonzero(self.passable[:, : len(network.places)].any(axis=0))
        slow = [legs for legs in set(network.legs) if legs.has_motion and not legs.metric]
        if not (slow and len(passable)):
            return network
        quicker = {legs: _by_way_of(legs, passable) for legs in slow}
        return replace(network, legs=tuple(quicker.get(legs, legs) for legs in network.legs))

    @cached_property
    def whole_parts(self) -> bool:
        """Whether a straight part of a leg may not be cut in two by a waypoint."""
        mission = self.mission
        sampled = mission.limits_exposure and mission.exposure_rule == "sampled"
        return mission.links is not None or mission.distance_rule != "euclidean" or sampled

    @cached_property
    def _station_distance(self) -> Floats:
        mission, places = self.mission, self.network.relaxed.places
        by_vehicle = [coupling.station_distances(mission, one, places) for one in mission.vehicles]
        return np.array(by_vehicle)[:, self.original]


def _uncoupled(mission: Mission, sites: Sequence[Poi]) -> Mission:
    pois = (*mission.pois, *sites)
    return mission.replace(radio=None, spread_weight=0, max_per_leg=None, pois=pois)


def _network_of(mission: Mission) -> Network:
    """With copies for headings only if a fixed wing needs them."""
    wings = np.array([vehicle.is_fixed_wing for vehicle in mission.vehicles])
    if not wings.any():
        return build_network(mission, most_headings=1).relaxed
    network = build_network(mission)
    copies, plain = network.copies, network.relaxed.legs
    assert copies
    free = {legs: copied_legs(legs, copies) for legs in {plain[v] for v in np.flatnonzero(~wings)}}
    legs = tuple(network.legs[v] if wing else free[plain[v]] for v, wing in enumerate(wings))
    is_original = copies.original == np.arange(len(copies.original))
    return replace(network, legs=legs, equipped=network.equipped & (wings[:, None] | is_original))


def _restricted(network: Network, allowed: Mask, discount: Floats | None = None) -> Network:
    """With only these visits, and with its rewards times the discount. Both are by place last."""
    count, reward = len(network.places), network.reward
    return replace(
        network,
        equipped=network.equipped & allowed[..., :count],
        reward=reward if discount is None else reward * discount[:, :count],
        without_turns=network.without_turns and _restricted(network.relaxed, allowed, discount),
    )


def _by_way_of(legs: Legs, passable: NDArray[np.intp]) -> Legs:
    """For bounds only. A longer path by a place that is passed may lose less time at corners."""

    def least(table: Floats) -> Floats:
        table = table.copy()
        for via in passable:
            np.minimum(table[0], table[0, :, [via]].T + table[0, via], out=table[0])
        return table

    return legs.with_costs(legs.costs.map(least), legs.exposure, legs.paths)
