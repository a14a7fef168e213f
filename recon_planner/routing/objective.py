"""What an itinerary is worth, and its totals."""

from collections.abc import Sequence

import numpy as np

from recon_planner.model import Risk, Route
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.network import Network
from recon_planner.physics.distance import Floats
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.steps import steps_of
from recon_planner.routing.tour import Itinerary, Tour


def itinerary_value(network: Network, itinerary: Itinerary, timed: Sequence[Route] = ()) -> float:
    """The mission's objective for an itinerary that obeys its rules. `timed` may be its routes."""
    routes = timed or (timed_route(network, v, tour) for v, tour in enumerate(itinerary))
    if network.has_makespan:
        return max((route.stops[-1].arrival for route in routes if route.stops), default=0.0)
    if not network.maximises:
        opened = {place for tour in itinerary for place in tour.places if place in network.depots}
        return float(network.open_cost[sorted(opened)].sum()) + sum(
            vehicle.cost_per_metre * (route.fuel_used or 0.0)
            for vehicle, route in zip(network.fleet, routes, strict=True)
        )
    return _expected_reward(network, itinerary) - sum(
        vehicle.time_cost * _unit_seconds(network, v, tour)
        for v, (vehicle, tour) in enumerate(zip(network.fleet, itinerary, strict=True))
        if vehicle.time_cost
    )


def _unit_seconds(network: Network, v: int, tour: Tour) -> float:
    if network.copies is None:
        return tour.total(network.legs[v].unit_seconds)
    return network.fleet[v].speed * sum(step.leg.seconds for step in steps_of(network, v, tour))


def _expected_reward(network: Network, itinerary: Itinerary) -> float:
    rewards = [
        network.reward[v, [place for place in tour.places if place in network.pois]]
        for v, tour in enumerate(itinerary)
    ]
    mean = sum(
        vehicle.presence * float(earned @ vehicle.survival ** np.arange(1, len(earned) + 1))
        for vehicle, earned in zip(network.fleet, rewards, strict=True)
    )
    risk = network.mission.risk
    if risk is None:
        return mean
    probability, reach, _ = risk_outcomes(network.mission)
    totals = np.zeros(len(probability))
    for v, earned in enumerate(rewards):
        totals += np.append(0.0, np.cumsum(earned))[np.minimum(reach[:, v], len(earned))]
    return with_risk(risk, mean, totals, probability)


def with_risk(risk: Risk, mean: float, totals: Floats, probability: Floats) -> float:
    """The mean reward, blended with the CVaR of the outcomes that have these total rewards."""
    order, tail = np.argsort(totals), 1 - risk.level
    share = np.diff(np.minimum(np.cumsum(probability[order]), tail), prepend=0.0)
    return (1 - risk.weight) * mean + risk.weight * float(share @ totals[order]) / tail


def itinerary_length(network: Network, itinerary: Itinerary) -> float:
    """The whole fleet's metres, which break ties in value. Of fuel, with a motion or a makespan."""
    if network.has_makespan:
        return sum(_fuel_used(network, v, tour) for v, tour in enumerate(itinerary))
    pairs = zip(itinerary, network.legs, strict=True)
    return sum(tour.total(legs.fuel if legs.has_motion else legs.length) for tour, legs in pairs)


def _fuel_used(network: Network, v: int, tour: Tour) -> float:
    """By the tables where they tell, since timing a long route is slow."""
    idle_burn, pois = network.fleet[v].idle_burn, [p for p in tour.places if p in network.pois]
    if idle_burn and network.opens[pois].any():
        return timed_route(network, v, tour).fuel_used or 0.0
    return tour.total(network.legs[v].fuel) + idle_burn * float(network.service[pois].sum())


def itinerary_exposure(network: Network, itinerary: Itinerary) -> float:
    """What the whole fleet takes from the threat budget."""
    pairs = zip(itinerary, network.legs, strict=True)
    return sum(tour.total(legs.exposure) for tour, legs in pairs)
