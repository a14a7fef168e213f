"""From walks to timed routes with their chances, and back."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recon_planner.model import Delivery, Plan, Route
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.legs import PathVertex
from recon_planner.routing.intel.walks import FleetWalks, Visit, Walk, along, fate, worth
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Tour

Outline = list[tuple[Visit, float]]
"""Places and what is done there, each with the fuel that the way there took. It has no choices."""


class _Stretches(NamedTuple):
    """The `Paths` of one walk. Choice k leads from its k-th gathering or fill to the next."""

    each: Sequence[list[PathVertex]]

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        return self.each[choice]


def plan_of(network: WalkNetwork, walks: FleetWalks) -> Plan:
    """A plan with nothing but timed routes, their chances and the value."""
    fates = [fate(network, v, walk) for v, walk in enumerate(walks)]
    delivered = np.array([chances for chances, _ in fates])
    missed = network.odds @ (1 - network.turnout[:, :, None] * delivered).prod(axis=1)
    gathered = sorted({visit.place for walk in walks for visit in walk if visit.gathers})
    routes = [
        _timed(network, v, walk).replace(return_chance=fates[v][1] if walk else None)
        for v, walk in enumerate(walks)
    ]
    exposures = [route.exposure for route in routes if route.exposure is not None]
    return Plan(
        status="feasible",
        value=float(worth(network, delivered).sum()),
        exposure=sum(exposures) if len(exposures) == len(routes) else None,
        routes=tuple(routes),
        deliveries=tuple(
            Delivery(id=network.base.places[p].id, chance=max(1 - missed[p], 0.0)) for p in gathered
        ),
    )


def outline_of_walk(network: WalkNetwork, vehicle: int, walk: Walk) -> Outline:
    """Every visit."""
    fuels = along(walk, network.steps[vehicle].figures.fuel).tolist()
    return list(zip(walk, [0.0, *fuels], strict=False))


def outline_of_plan(network: WalkNetwork, vehicle: int, plan: Plan) -> Outline:
    """The stops at places that this mission has too."""
    described, index = network.mission.vehicles[vehicle], network.base.index
    stops = next((route.stops for route in plan.routes if route.vehicle == described.id), ())
    known = [(index[name], stop) for stop in stops if (name := stop.id or stop.via or "") in index]
    return [
        (
            Visit(place, 0, stop.kind == "poi", stop.transmit, stop.kind == "depot"),
            described.speed * (stop.arrival - before.departure),
        )
        for (_, before), (place, stop) in itertools.pairwise(known[:1] + known)
    ]


def _timed(network: WalkNetwork, vehicle: int, walk: Walk) -> Route:
    """Only gathering and filling take time, so between those a walk is timed as one leg."""
    base, paths = network.base, network.steps[vehicle].paths
    if not walk:
        return timed_route(base, vehicle, Tour())
    served, sending, points = [walk[0].place], {}, 0
    stretches: list[list[PathVertex]] = [[]]
    for k, (origin, target) in enumerate(itertools.pairwise(walk), 1):
        vertices = paths.vertices(target.choice, origin.place, target.place)
        stretches[-1] += vertices
        points += len(vertices)
        if target.sends:
            sending[points] = target.place
        if target.gathers or target.fills or k == len(walk) - 1:
            served.append(target.place)
            stretches.append([])
    legs = (replace(base.legs[vehicle], paths=_Stretches(stretches)),) * len(base.legs)
    tour = Tour(tuple(served), tuple(range(len(served) - 1)))
    route = timed_route(replace(base, legs=legs), vehicle, tour)
    stops = list(route.stops)
    for k, place in sending.items():
        stops[k] = stops[k].replace(transmit=True)
        if place in base.depots and place not in base.stations:  # At a station, it would refuel.
            stops[k] = stops[k].replace(kind="depot", id=base.places[place].id, via=None)
    return route.replace(stops=stops)
