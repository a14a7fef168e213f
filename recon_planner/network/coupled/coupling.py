"""Which of the rules that tie routes together can bind, and how far a link can reach at all."""

import math

import numpy as np

from recon_planner.model import Depot, Mission, Poi
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats


def is_coupled(mission: Mission) -> bool:
    """False if every plan that is made without the three rules keeps them and loses nothing."""
    return radio_binds(mission) or spread_binds(mission) or leg_limit_binds(mission)


def radio_binds(mission: Mission) -> bool:
    """Whether a path may leave the ground station's reach. A straight one within it cannot."""
    if mission.radio is None:
        return False
    reach = with_slack(mission.radio.station_reach)
    return (
        legs_bend(mission)
        or _has_aircraft_motion(mission)
        or any(station_distance(mission, p) > reach for p in mission.places)
    )


def spread_binds(mission: Mission) -> bool:
    """Whether two vehicles may observe one target, at a price."""
    return bool(mission.spread_weight) and _shares_a_target(mission, 1)


def leg_limit_binds(mission: Mission) -> bool:
    """Whether more than `max_per_leg` vehicles could take one leg."""
    most = mission.max_per_leg
    if most is None or most >= len(mission.vehicles):
        return False
    between_depots = mission.radio is not None or any(depot.refuel for depot in mission.depots)
    return between_depots or mission.links is not None or _shares_a_target(mission, most)


def legs_bend(mission: Mission) -> bool:
    """Whether a leg's path may bend where there is no place."""
    in_the_way = mission.has_zones or mission.map or mission.limits_exposure
    return mission.links is None and bool(in_the_way)


def relays_of(mission: Mission) -> list[int]:
    """The vehicles that can give a link."""
    if mission.radio is None or not mission.radio.relay_reach:
        return []
    return [v for v, one in enumerate(mission.vehicles) if one.relay and mission.presence(one) > 0]


def station_distance(mission: Mission, place: Depot | Poi) -> float:
    """How far from the ground station a vehicle must go for this place."""
    if mission.radio is None:
        return 0.0
    points = place.strip if isinstance(place, Poi) else (place.position,)
    return max(math.dist(point, mission.radio.station) for point in points)


def link_reach(mission: Mission) -> Floats:
    """By vehicle: it has no link at more than this from the ground station."""
    if (radio := mission.radio) is None:
        return np.full(len(mission.vehicles), np.inf)
    relays = relays_of(mission)
    relayed = [any(relay != v for relay in relays) for v in range(len(mission.vehicles))]
    return np.where(relayed, radio.station_reach + radio.relay_reach, radio.station_reach)


def relay_chance(mission: Mission, vehicle: int, relays: list[int]) -> float:
    """That one of these relays is available, given that the vehicle is."""
    own, fleet = mission.vehicles[vehicle].id, [mission.vehicles[r] for r in relays if r != vehicle]
    cases = [(s.probability, s.unavailable) for s in mission.scenarios] or [(1.0, ())]
    cases = [(probability, absent) for probability, absent in cases if own not in absent]
    linked = math.fsum(
        probability * (1 - math.prod(1 - r.availability for r in fleet if r.id not in absent))
        for probability, absent in cases
    )
    return linked / (math.fsum(probability for probability, _ in cases) or 1.0)


def _has_aircraft_motion(mission: Mission) -> bool:
    return any(vehicle.motion and vehicle.motion.flies for vehicle in mission.vehicles)


def _shares_a_target(mission: Mission, among_more_than: int) -> bool:
    most = max((poi.max_visits for poi in mission.pois), default=0)
    return min(most, len(mission.vehicles)) > among_more_than
