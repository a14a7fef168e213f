"""The `intel` objective: each route's chance of survival, and of delivering its data."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from recon_planner.check.places import PlaceIndex
from recon_planner.check.threats import leg_exposures
from recon_planner.check.verdict import Violation, differs, stop_label
from recon_planner.model import Mission, Plan, Poi, Route, Vehicle


class StopEvents(NamedTuple):
    """The random events of a vehicle at one stop, in this order."""

    arrival_chance: float
    """The chance of surviving the leg that leads here, and of not failing at the POI."""
    poi: Poi | None
    transmit_chance: float | None
    """The chance that its transmission succeeds. `None` if it makes none."""


class Share(NamedTuple):
    """One vehicle's share of one POI's expected reward."""

    chance: float
    """That it is the vehicle whose copy counts: the best rewarded of those that deliver."""
    reward: float


def stop_events(mission: Mission, plan: Plan) -> dict[str, list[StopEvents]]:
    """By vehicle id and stop, for a plan whose vehicles and stops have valid ids."""
    places, fleet = PlaceIndex(mission), {vehicle.id: vehicle for vehicle in mission.vehicles}
    return {
        route.vehicle: list(_stop_events(mission, places, fleet[route.vehicle], route))
        for route in plan.routes
    }


def delivery_and_return_chances(route: Sequence[StopEvents]) -> tuple[dict[str, float], float]:
    """If the vehicle is available: its chance to deliver each POI, and to get to its end."""
    delivered: dict[str, float] = {}
    held: list[str] = []
    alive = arrived = 1.0
    for events in route:
        alive = arrived = alive * events.arrival_chance
        if events.poi:
            held.append(events.poi.id)
        if events.transmit_chance is not None:
            alive *= events.transmit_chance
            delivered |= dict.fromkeys(held, alive)
            held = []
    return delivered, arrived


def reward_shares(
    mission: Mission, routes: Mapping[str, Sequence[StopEvents]]
) -> dict[str, dict[str, Share]]:
    """By the id of each POI that is gathered, and of each vehicle that gathers it."""
    gatherers: dict[str, list[tuple[Vehicle, float]]] = defaultdict(list)
    for vehicle in mission.vehicles:
        for name, chance in delivery_and_return_chances(routes.get(vehicle.id, ()))[0].items():
            gatherers[name].append((vehicle, chance))
    scenarios = [(s.probability, s.unavailable) for s in mission.scenarios] or [(1.0, ())]
    whole = math.fsum(probability for probability, _ in scenarios)
    result = {}
    for poi in (poi for poi in mission.pois if poi.id in gatherers):
        ranked = sorted((-poi.reward_for(v.id), k) for k, (v, _) in enumerate(gatherers[poi.id]))
        counts: dict[str, float] = defaultdict(float)
        # Within one scenario the vehicles are independent.
        for probability, absent in scenarios:
            missing = probability / whole
            for vehicle, chance in (gatherers[poi.id][k] for _, k in ranked):
                delivers = 0.0 if vehicle.id in absent else vehicle.availability * chance
                counts[vehicle.id] += missing * delivers
                missing *= 1 - delivers
        result[poi.id] = {v: Share(chance, poi.reward_for(v)) for v, chance in counts.items()}
    return result


def evaluate(mission: Mission, plan: Plan) -> tuple[float, list[Violation]]:
    """The value, and every misstated chance and transmission that is at no place."""
    routes, places = stop_events(mission, plan), PlaceIndex(mission)
    parts = reward_shares(mission, routes)
    violations = list(_wrong_deliveries(plan, parts))
    for route in plan.routes:
        violations += _transmit_violations(places, route)
        stated, actual = route.return_chance, delivery_and_return_chances(routes[route.vehicle])[1]
        if stated is not None and differs(stated, actual):
            message = f"states a return_chance of {stated:.9g}, but it is {actual:.9g}"
            violations.append(Violation("figures", message, route.vehicle))
    value = math.fsum(s.chance * s.reward for poi in parts.values() for s in poi.values())
    return value, violations


def _stop_events(
    mission: Mission, places: PlaceIndex, vehicle: Vehicle, route: Route
) -> Iterator[StopEvents]:
    stops, names = route.stops, places.names(route.stops)
    exposures = leg_exposures(mission, stops).tolist()
    seen = set()
    for k, (stop, name) in enumerate(zip(stops, names, strict=True)):
        place, arrival_chance, poi, transmit_chance = places.get(name), 1.0, None, None
        if k:
            if (link := places.link(names[k - 1], name)) and link.survival is not None:
                arrival_chance = link.survival
            if mission.threat_scale:
                arrival_chance *= math.exp(-mission.threat_scale * exposures[k - 1])
        if stop.kind == "poi" and isinstance(place, Poi) and place.id not in seen:
            seen.add(place.id)
            arrival_chance, poi = arrival_chance * (1 - vehicle.failure_per_poi), place
        if stop.transmit or k == len(stops) - 1:  # What is carried to the end is always sent.
            transmit_chance = place.transmit if place else 0.0
        yield StopEvents(arrival_chance, poi, transmit_chance)


def _transmit_violations(places: PlaceIndex, route: Route) -> Iterator[Violation]:
    for k, (stop, name) in enumerate(zip(route.stops, places.names(route.stops), strict=True)):
        if stop.transmit and name is None:
            message = f"transmits at {stop_label(k, stop)}, which is at no depot or POI"
            yield Violation("transmit", message, route.vehicle)


def _wrong_deliveries(plan: Plan, parts: Mapping[str, Mapping[str, Share]]) -> Iterator[Violation]:
    for delivery in plan.deliveries:
        actual = math.fsum(share.chance for share in parts.get(delivery.id, {}).values())
        if differs(delivery.chance, actual):
            stated = f"a chance of {delivery.chance:.9g} that '{delivery.id}' is delivered"
            yield Violation("figures", f"the plan states {stated}, but it is {actual:.9g}")
