"""A tour as the straight parts and the stays that its vehicle really takes."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from recon_planner.model import Depot
from recon_planner.model.flight import cruise_level, is_on_the_ground
from recon_planner.model.under_way import Anchor
from recon_planner.network.legs import PathVertex
from recon_planner.network.network import Network
from recon_planner.physics.orbit import lap_seconds
from recon_planner.routing.resources import NO_STAY, Leg, Stay, stay_of
from recon_planner.routing.tour import Tour


class Step(NamedTuple):
    """One straight part of a route, and what the vehicle does at its end."""

    vertex: PathVertex
    leg: Leg
    served: int | None = None
    """The place, if the vehicle stops for it rather than passing."""
    stay: Stay = NO_STAY
    orbit: float | None = None


def steps_of(network: Network, v: int, tour: Tour) -> list[Step]:
    """The first is the start. They take no more than the tables say, and often less."""
    if not tour.places:
        return []
    vehicle, start = network.fleet[v], tour.places[0]
    first = PathVertex(_start_position(network, v, start), start, 0.0, 0.0, 0.0)
    steps = [Step(first, Leg(), start)]
    for k, (place, vertices) in enumerate(
        zip(tour.places[1:], _legs(network, v, tour), strict=True)
    ):
        for vertex in vertices:
            steps.append(Step(vertex, Leg(vertex.seconds(vehicle), vertex.fuel, vertex.length)))
        steps[-1] = _serving(network, v, steps[-1], place, k + 1 < len(tour.choices))
    if (heading := steps[1].vertex.heading) is not None:
        steps[0] = steps[0]._replace(vertex=first._replace(heading=heading))
        if steps[1].served is None and not steps[1].leg.seconds:  # A take-off that takes nothing.
            del steps[1]
    return steps


def _start_position(network: Network, v: int, start: int) -> tuple[float, float, float]:
    x, y, z = (depot := network.places[start]).position
    level = cruise_level(network.mission, network.mission.vehicles[v])
    return x, y, z if is_on_the_ground(depot) else max(z, level)


def _serving(network: Network, v: int, step: Step, place: int, on_the_way: bool) -> Step:
    vehicle, service = network.mission.vehicles[v], float(network.service[place])
    if place in network.depots:
        stay = stay_of(vehicle, True, True, service=service) if on_the_way else NO_STAY
        return step._replace(served=place, stay=stay)
    stay = stay_of(vehicle, False, opens=float(network.opens[place]), service=service)
    orbits, orbit = network.legs[v].orbit, None
    if (
        orbits is not None
        and (service or stay.opens)
        and not isinstance(network.places[place], Anchor)
    ):
        orbit = float(orbits[place])
        stay = stay._replace(lap=lap_seconds(network.mission, vehicle, orbit))
    return step._replace(served=place, stay=stay, orbit=orbit)


def _legs(network: Network, v: int, tour: Tour) -> Iterator[list[PathVertex]]:
    """A differential drive is timed for its true turns, whatever headings the search chose."""
    vehicle, legs = (
        network.mission.vehicles[v],
        zip(tour.choices, itertools.pairwise(tour.places), strict=True),
    )
    if not (network.copies and vehicle.motion and vehicle.motion.turn_rate):
        yield from (network.legs[v].paths.vertices(choice, *ends) for choice, ends in legs)
        return
    start, original = network.places[tour.places[0]], network.copies.original.tolist()
    assert isinstance(start, Depot)
    here, heading = start.position, start.heading
    for choice, (a, b) in legs:
        vertices, turned = (
            network.relaxed.legs[v].paths.vertices(choice, original[a], original[b]),
            False,
        )
        for k, vertex in enumerate(vertices):
            east, north = vertex.position[0] - here[0], vertex.position[1] - here[1]
            here = vertex.position
            if math.hypot(east, north) <= 1e-6:
                continue
            before, heading = heading, math.atan2(north, east)
            if before is not None and not turned:  # The leg counts its later turns itself.
                turn = abs(math.remainder(heading - before, math.tau)) / vehicle.motion.turn_rate
                fuel = vertex.fuel + turn * vehicle.speed
                vertices[k] = vertex._replace(fuel=fuel, unit_seconds=fuel)
            turned = True
        yield vertices
