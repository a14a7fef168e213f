"""A relaxation of a mission with stations: its nodes, and what each arc costs and uses up.

An arc is a vehicle type, a tail and a head, numbered in that order. Costs are to be minimised, and
are scaled to about 1 a POI. Half of what a stop takes or earns is on each of its two arcs.

Every plan is a set of arcs that costs no more than the plan. The converse fails where a rule is
left out: the threat budget, the low reserve wind, fuel burnt in waiting, and most of `open_cost`,
`failure_per_poi` and `risk`. A makespan counts as the mean time of the fleet's routes.
"""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.price.graph import Mask, reward_step
from recon_planner.exact.price.sorties.size import type_key
from recon_planner.exact.size import earning_chance, least_opening, worth_serving
from recon_planner.network.fleet import VehicleData
from recon_planner.network.legs import DepotBounds
from recon_planner.network.network import Network, with_slack
from recon_planner.physics.distance import Floats
from recon_planner.routing.tour import Tour

Indices = NDArray[np.intp]
Column = tuple[int, ...]
"""Consecutive arcs: a single one, a sortie, or a whole route."""


class Squad(NamedTuple):
    """Vehicles of one type that also start and end alike. They have nodes of their own for both."""

    k: int
    members: list[int]
    starts: list[int]
    ends: list[int]


class Resource(NamedTuple):
    """Something that adds up along a column."""

    use: Floats
    """By tail and head."""
    earliest: Floats
    """By node: a total below this is raised to it, as by waiting."""
    latest: Floats
    """By node: a total above this breaks a limit, there or later."""


class VehicleType(NamedTuple):
    """Vehicles that can fly the same sorties, at the same cost."""

    members: list[int]
    vehicle: VehicleData
    """The first of them."""
    fuel: Resource
    """Since the last fill, in the high reserve wind."""
    seconds: Resource
    length: Resource
    has_windows: bool


class Graph:
    """The nodes are the POIs, then the stations, then each squad's starts and ends."""

    def __init__(self, network: Network, one_type_each: bool = False) -> None:
        self.network, self._serves = network, worth_serving(network)
        self._earns = earning_chance(network)[:, None] * network.reward * network.maximises
        pois = np.flatnonzero(self._serves.any(axis=0)).tolist()
        self.pois, places = len(pois), [*pois, *network.stations]
        self.stations = np.arange(len(pois), len(places))
        self.squads, fleets = self._squads(places, one_type_each)
        self.place: Indices = np.array(places, dtype=np.intp)
        self.is_poi = np.arange(len(places)) < self.pois
        self.target: Indices = np.unique(network.target[pois], return_inverse=True)[1]
        """By POI: its target, counted from 0."""
        self.shape = (len(fleets), len(places), len(places))
        self.cost = np.empty(self.shape)
        """Infinite where there is no arc."""
        self.types = [self._add_type(k, members) for k, members in enumerate(fleets)]

        cheapest = self.cost.min(axis=(0, 1), initial=np.inf)[: self.pois]
        sizes = np.abs(cheapest[np.isfinite(cheapest) & (cheapest != 0)])
        self.unit = float(sizes.mean()) if len(sizes) else 1.0
        self.cost /= self.unit
        self.fixed_cost = least_opening(network) / self.unit
        """What every plan pays besides its arcs."""
        legs = (network.max_visits[pois].sum() + len(network.fleet)) * (len(self.stations) + 1)
        dearest = self.cost.max(initial=0.0, where=np.isfinite(self.cost))
        self.max_cost = self.fixed_cost + float(dearest * legs) + 1
        """If there is a plan, there is one that costs less."""
        plain = not network.mission.risk and not network.mission.time_weight
        self.step = reward_step(self._earns, network.fleet) / self.unit * plain
        """What every plan's cost is a multiple of, or 0."""

    def nodes_of(self, column: Column) -> list[int]:
        """In order, with both ends."""
        size = len(self.place)
        return [column[0] // size % size, *(arc % size for arc in column)]

    def type_of(self, column: Column) -> int:
        """The index of its vehicle type."""
        return column[0] // len(self.place) ** 2

    def column_of(self, k: int, nodes: list[int]) -> Column:
        """The arcs between these nodes."""
        size = len(self.place)
        return tuple((k * size + a) * size + b for a, b in itertools.pairwise(nodes))

    def route_of(self, v: int, tour: Tour) -> Column:
        """The arcs of a vehicle's tour, less its stops at POIs that are no nodes."""
        squad, place = next((s for s in self.squads if v in s.members), None), self.place.tolist()
        if squad is None:
            return ()
        stops = {place[node]: node for node in range(self.pois + len(self.stations))}
        start = next(node for node in squad.starts if place[node] == tour.places[0])
        end = next(node for node in squad.ends if place[node] == tour.places[-1])
        between = [stops[stop] for stop in tour.places[1:-1] if stop in stops]
        return self.column_of(squad.k, [start, *between, end])

    def _squads(
        self, places: list[int], one_type_each: bool
    ) -> tuple[list[Squad], list[list[int]]]:
        """Also each type's members. The squads' nodes are appended to `places`."""
        network = self.network
        types: dict[object, tuple[int, list[int]]] = {}
        squads: dict[object, Squad] = {}
        for v, (vehicle, serves) in enumerate(zip(network.fleet, self._serves, strict=True)):
            if not serves.any():
                continue
            key = v if one_type_each else type_key(network, v, serves)
            k, members = types.setdefault(key, (len(types), []))
            members.append(v)
            if (k, vehicle) not in squads:
                nodes = []
                for depots in (vehicle.starts, vehicle.ends or vehicle.starts):
                    nodes.append(list(range(len(places), len(places) + len(depots))))
                    places += depots
                squads[k, vehicle] = Squad(k, [], *nodes)
            squads[k, vehicle].members.append(v)
        return list(squads.values()), [members for _, members in types.values()]

    def _add_type(self, k: int, members: list[int]) -> VehicleType:
        network, place, v = self.network, self.place, members[0]
        vehicle, legs = network.fleet[v], network.legs[v]
        starts = [node for squad in self.squads if squad.k == k for node in squad.starts]
        ends = [node for squad in self.squads if squad.k == k for node in squad.ends]
        stops = self._serves[v, place] | np.isin(np.arange(len(place)), self.stations)
        pause, zeros = network.service[place] * stops, np.zeros(len(place))
        hover = vehicle.idle_burn * pause * self.is_poi

        def table(by_choice: Floats, at_stops: Floats) -> Floats:
            least = by_choice.min(axis=0)[np.ix_(place, place)]
            return np.asarray(least + (at_stops[:, None] + at_stops) / 2)

        def total(use: Floats, at_stops: Floats, least: DepotBounds, cap: float) -> Resource:
            out = least.out[place[starts]].min(axis=0)[place] + at_stops / 2
            back = least.back[place[ends]].min(axis=0)[place] + at_stops / 2
            return Resource(table(use, at_stops), out, _less(cap, back))

        seconds = total(
            legs.seconds(vehicle), pause, legs.least_seconds(vehicle), vehicle.max_duration
        )
        np.maximum(seconds.earliest, network.opens[place] + pause / 2, out=seconds.earliest)
        closes = with_slack(network.closes[place]) + pause / 2
        np.minimum(seconds.latest, closes, out=seconds.latest)
        length = total(legs.length, zeros, legs.least_length, vehicle.max_distance)
        lacks = self._lacking(k)
        fills, landings = [*starts, *self.stations], [*ends, *self.stations]
        out, back = legs.least_reserves[0]
        burnt = (out[place[fills]] + lacks[fills, None]).min(axis=0)[place] + hover / 2
        needed = back[place[landings]].min(axis=0)[place] + hover / 2
        fuel = Resource(
            table(legs.reserves[0], hover),
            np.where(self.is_poi, burnt, lacks),
            _less(vehicle.range, np.where(self.is_poi, needed, 0.0)),
        )

        usable = self._sensible_arcs(stops, starts, ends, lacks)
        for use, earliest, latest in (fuel, seconds, length):
            reached = earliest[:, None] + use
            usable &= np.isfinite(reached) & (np.maximum(reached, earliest) <= latest)
        if network.has_makespan:
            speeds = sum(network.fleet[v].speed for s in self.squads for v in s.members)
            cost = seconds.use * (vehicle.speed / speeds)
        elif network.maximises:
            moving = np.where(usable, table(legs.unit_seconds, zeros), 0.0)
            earns = self._earns[v, place]
            cost = vehicle.time_cost * moving - (earns[:, None] + earns) / 2
        else:
            cost = vehicle.cost_per_metre * np.where(usable, table(legs.fuel, hover), 0.0)
        shift = self.potential(np.where(usable, cost, np.inf))
        self.cost[k] = np.where(usable, cost + shift[:, None] - shift, np.inf)
        windows = bool(np.isfinite(closes[stops]).any())
        return VehicleType(members, vehicle, fuel, seconds, length, windows)

    def potential(self, table: Floats) -> Floats:
        """By node: the height whose differences best explain why a table is not symmetric.

        Adding the tail's and taking off the head's changes no sortie's total, as it is 0 at every
        depot. It takes the slope of a wind or a climb out of the arcs between POIs.
        """
        stops = self.pois + len(self.stations)
        both = np.isfinite(table[:stops, :stops]) & np.isfinite(table[:stops, :stops].T)
        known = np.where(both, table[:stops, :stops], 0.0)
        rise, shift = (known - known.T).sum(axis=0) / 2, np.zeros(len(table))
        if np.abs(rise).max(initial=0.0) > 1e-9 * np.abs(known).max(initial=0.0):
            laplacian = np.diag(both.sum(axis=0) + 1e-6) - both
            heights = np.linalg.solve(laplacian, rise)
            level = heights[self.pois :].mean() if len(self.stations) else 0.0
            shift[: self.pois] = heights[: self.pois] - level
        return shift

    def _lacking(self, k: int) -> Floats:
        """By node: the fuel that a vehicle lacks of a full tank on starting there."""
        lacks = np.zeros(len(self.place))
        for squad in self.squads:
            vehicle = self.network.fleet[squad.members[0]]
            if squad.k == k and np.isfinite(vehicle.range):
                lacks[squad.starts] = vehicle.range - vehicle.start_range
        return lacks

    def _sensible_arcs(
        self, stops: Mask, starts: list[int], ends: list[int], lacks: Floats
    ) -> Mask:
        """No route is empty, serves a target twice running, or stays put unless to fill up."""
        tails, heads, target = stops.copy(), stops.copy(), self.network.target[self.place]
        tails[starts] = heads[ends] = True
        arcs = tails[:, None] & heads & ((target[:, None] != target) | (lacks > 0)[:, None])
        arcs[np.ix_(starts, ends)] = False
        return np.asarray(arcs)


def _less(limit: float, needed: Floats) -> Floats:
    return np.asarray(np.where(np.isfinite(needed), with_slack(limit), 0.0) - needed)
