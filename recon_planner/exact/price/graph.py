"""The arcs that routes are made of, and what they cost and use up.

An arc is a vehicle type, a choice of leg, an origin and a target, numbered in that order.
Costs are to be minimised, so rewards are negative. They are scaled to about 1 a POI.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.fleet import VehicleData
from recon_planner.network.legs import Legs
from recon_planner.network.network import Network, with_slack
from recon_planner.network.reach import servable
from recon_planner.physics.distance import Floats
from recon_planner.routing.tour import Itinerary, Tour

Route = tuple[int, ...]
"""Arcs, from a depot through POIs to a depot."""
Mask = NDArray[np.bool_]
At = int | slice
ALL = slice(None)


class ResourceTables(NamedTuple):
    """What limits a route. The last index of each array is the resource."""

    use: Floats
    """By choice, origin and target, with the stop at the target."""
    earliest: Floats
    """By place: a total below this is raised to it, as by waiting."""
    latest: Floats
    """By place: a total above this breaks a limit, there or on the return."""


class VehicleType(NamedTuple):
    """Vehicles that are interchangeable."""

    members: list[int]
    """Their indices."""
    vehicle: VehicleData
    legs: Legs
    serves: Mask
    resources: ResourceTables


class Graph:
    """A network in the terms of the route formulations."""

    def __init__(self, network: Network) -> None:
        self.network, self.types = network, _vehicle_types(network)
        places, choices = len(network.service), max(len(legs.fuel) for legs in network.legs)
        self.shape = (len(self.types), choices, places, places)
        self.budget = network.exposure_limit
        self.usable = np.zeros(self.shape, dtype=bool)
        self.cost, self.exposure = np.zeros(self.shape), np.zeros(self.shape)
        self.reward = np.zeros((len(self.types), places))
        """By vehicle type and place: the expected reward, before failures."""
        for k, vtype in enumerate(self.types):
            self._add_arcs(k, vtype)

        entering = np.where(self.usable, self.cost, np.inf).min(axis=(0, 1, 2), initial=np.inf)
        sizes = self.reward.max(axis=0, initial=0.0) if network.maximises else entering
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        self.unit = float(sizes.mean()) if len(sizes) else float(self.cost.max(initial=0)) or 1.0
        self.step = reward_step(self.reward, network.fleet) / self.unit
        self.cost /= self.unit
        self.reward /= self.unit
        self.min_cost = -float(self.reward.max(axis=0, initial=0.0).sum())
        self.max_cost = 2 * len(network.pois) * float(self.cost.max(initial=0.0))
        """Every plan costs between `min_cost` and this."""

    def arcs(self, k: At = ALL, choice: At = ALL, origin: At = ALL, target: At = ALL) -> Mask:
        """The usable arcs that match. `k` is the vehicle type."""
        chosen = np.zeros(self.shape, dtype=bool)
        chosen[k, choice, origin, target] = True
        return chosen & self.usable

    def cost_of(self, route: Route) -> float:
        """What the route adds to the objective."""
        types, _, _, targets = np.unravel_index(route, self.shape)
        alive = self.types[types[0]].vehicle.survival ** np.arange(1, len(route) + 1)
        return float(self.cost.take(route).sum() - self.reward[types[0], targets] @ alive)

    def exposure_of(self, route: Route) -> float:
        """In the mission's own units, like `budget`."""
        return float(self.exposure.take(route).sum())

    def has_cycle(self, route: Route) -> bool:
        """Whether it comes back to a POI. Pricing may find such a route, but no plan has one."""
        return len({arc % self.shape[-1] for arc in route}) < len(route)

    def route_of(self, k: int, tour: Tour) -> Route:
        """The arcs of a tour with stops."""
        index = ([k] * len(tour.choices), tour.choices, tour.places[:-1], tour.places[1:])
        return tuple(np.ravel_multi_index(index, self.shape).tolist())

    def routes_of(self, itinerary: Itinerary) -> list[Route]:
        """Its tours, but for those that make a stop which we leave out as useless."""
        tours = [(k, itinerary[v]) for k, vtype in enumerate(self.types) for v in vtype.members]
        routes = [self.route_of(k, tour) for k, tour in tours if tour.places]
        return [route for route in routes if self.usable.take(route).all()]

    def itinerary_of(self, routes: list[Route]) -> Itinerary | None:
        """Assign routes to vehicles. `None` if together they break a rule of the fleet."""
        tours = [Tour()] * len(self.network.fleet)
        unused = [vtype.members[::-1] for vtype in self.types]
        visits = np.zeros(self.shape[-1], dtype=int)
        for route in sorted(routes):
            indices = np.unravel_index(route, self.shape)
            types, choices, origins, targets = np.array(indices).tolist()
            if not unused[types[0]]:
                return None
            tours[unused[types[0]].pop()] = Tour((origins[0], *targets), tuple(choices))
            np.add.at(visits, targets[:-1], 1)
        served = (self.network.required <= visits).all() and (visits <= 1).all()
        within_budget = sum(map(self.exposure_of, routes)) <= self.budget
        return tuple(tours) if served and within_budget else None

    def _add_arcs(self, k: int, vtype: VehicleType) -> None:
        network, vehicle, legs = self.network, vtype.vehicle, vtype.legs
        starts, ends = list(vehicle.starts), list(vehicle.ends or vehicle.starts)
        between = vtype.serves[:, None] & vtype.serves
        np.fill_diagonal(between, False)
        between[starts], between[:, ends] = vtype.serves, vtype.serves[:, None]
        usable = between & np.isfinite(legs.fuel)
        if np.isfinite(self.budget):
            out, back = legs.least_exposure
            around = out[starts].min(axis=0)[:, None] + back[ends].min(axis=0)
            usable &= legs.exposure + around <= self.budget
        self.usable[k, : len(usable)] = usable
        self.exposure[self.arcs(k)] = legs.exposure[usable]
        if network.maximises:
            self.reward[k] = vehicle.presence * network.reward[vtype.members[0]] * vtype.serves
        else:
            burnt = legs.fuel + vehicle.idle_burn * network.service
            self.cost[self.arcs(k)] = vehicle.cost_per_metre * burnt[usable]


def reward_step(rewards: Floats, fleet: Iterable[VehicleData]) -> float:
    """What every sum of these expected rewards is a multiple of, or 0."""
    cents = 100 * rewards
    whole = np.allclose(cents, cents.round(), rtol=1e-13, atol=0)
    if not whole or any(vehicle.survival < 1 for vehicle in fleet):
        return 0.0
    return math.gcd(*map(round, cents.ravel().tolist())) / 100


def rounded_up(bound: float, step: float) -> float:
    """The least multiple of the step from this on. A step of 0 leaves it."""
    return float(np.ceil(bound / step - 1e-6)) * step if step else bound


def _vehicle_types(network: Network) -> list[VehicleType]:
    types: dict[object, VehicleType] = {}
    for v, serves in enumerate(servable(network)):
        vehicle, legs = network.fleet[v], network.legs[v]
        earns = network.reward[v] * network.maximises
        if legs.metric:  # Otherwise a POI that earns nothing may be a short cut.
            serves = serves & (network.required | (earns > 0))
        key = (vehicle, legs, serves.tobytes(), earns.tobytes())
        if key not in types:
            types[key] = VehicleType([], vehicle, legs, serves, _resources(network, vehicle, legs))
        types[key].members.append(v)
    return list(types.values())


def _resources(network: Network, vehicle: VehicleData, legs: Legs) -> ResourceTables:
    ends, service = list(vehicle.ends or vehicle.starts), network.service
    zeros = np.zeros(len(service))
    limits: list[tuple[Floats, Floats, Floats]] = []

    def left(limit: float, back: Floats) -> Floats:
        home = back[ends].min(axis=0)
        return np.asarray(np.where(np.isfinite(home), with_slack(limit), 0.0) - home)

    if np.isfinite(vehicle.max_duration) or np.isfinite(network.closes).any():
        latest = np.minimum(
            left(vehicle.max_duration, legs.least_seconds(vehicle).back),
            with_slack(network.closes) + service,
        )
        limits.append((legs.seconds(vehicle) + service, network.opens + service, latest))
    if np.isfinite(vehicle.max_distance):
        limits.append((legs.length, zeros, left(vehicle.max_distance, legs.least_length.back)))
    if np.isfinite(vehicle.range):
        winds = 1 if legs.reserves[0] is legs.reserves[1] else 2
        for fuel, least in zip(legs.reserves[:winds], legs.least_reserves, strict=False):
            burnt = fuel + vehicle.idle_burn * service
            limits.append((burnt, zeros, left(vehicle.start_range, least.back)))
    if not limits:
        nothing = np.empty((len(service), 0))
        return ResourceTables(np.empty((*legs.fuel.shape, 0)), nothing, nothing)
    stacked = (np.stack(tables, axis=-1) for tables in zip(*limits, strict=True))
    return ResourceTables(*map(np.ascontiguousarray, stacked))
