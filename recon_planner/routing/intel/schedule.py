"""From walks to timed routes with their chances."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon_planner.model import Delivery, Plan, Route
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.legs import PathVertex
from recon_planner.routing.intel.walks import FleetWalks, Walk, chances_of, expected_rewards
from recon_planner.routing.schedule import plan_with, timed_route
from recon_planner.routing.tour import Tour


class _WalkGeometry(NamedTuple):
    """The `Paths` of one walk. Choice k leads from its k-th visit or refuelling to the next."""

    each: Sequence[list[PathVertex]]

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        return self.each[choice]


def plan_of(network: WalkNetwork, walks: FleetWalks) -> Plan:
    """A plan with nothing but timed routes, their chances and the value."""
    chances, returns = zip(*(chances_of(network, *each) for each in enumerate(walks)), strict=True)
    delivered, places = np.array(chances), network.base.places
    missed = network.probability @ (1 - network.availability[:, :, None] * delivered).prod(axis=1)
    gathered = sorted({stop.place for walk in walks for stop in walk if stop.gathers})
    routes = (
        _timed(network, v, walk).replace(return_chance=returns[v] if walk else None)
        for v, walk in enumerate(walks)
    )
    return plan_with(routes, float(expected_rewards(network, delivered).sum())).replace(
        deliveries=[Delivery(id=places[p].id, chance=max(1 - missed[p], 0.0)) for p in gathered]
    )


def _timed(network: WalkNetwork, v: int, walk: Walk) -> Route:
    """Only visits and refuelling take time, so `timed_route` takes all between them as one leg."""
    base, geometry = network.base, network.arcs[v].geometry
    if not walk:
        return timed_route(base, v, Tour())
    served, sending, points = [walk[0].place], {}, 0
    legs: list[list[PathVertex]] = [[]]
    for k, (origin, target) in enumerate(itertools.pairwise(walk), 1):
        vertices = geometry.vertices(target.choice, origin.place, target.place)
        legs[-1] += vertices
        points += len(vertices)
        if target.sends:
            sending[points] = target.place
        if target.gathers or target.refuels or k == len(walk) - 1:
            served.append(target.place)
            legs.append([])
    fleet_legs = (replace(base.legs[v], paths=_WalkGeometry(legs)),) * len(base.legs)
    tour = Tour(tuple(served), tuple(range(len(served) - 1)))
    route = timed_route(replace(base, legs=fleet_legs), v, tour)
    stops = list(route.stops)
    for k, place in sending.items():
        stops[k] = stops[k].replace(transmit=True)
        if place in base.depots and place not in base.stations:  # At a station, it would refuel.
            stops[k] = stops[k].replace(kind="depot", id=base.places[place].id, via=None)
    return route.replace(stops=stops)
