"""Which of the rules that tie routes together can bind, and how far a link can reach at all."""

import math
from collections.abc import Sequence

import numpy as np

from recon_planner.model import Depot, Mission, Poi, Vehicle
from recon_planner.model.flight import cruise_level, ground_turn_radius, is_on_the_ground
from recon_planner.network.motion.heights import passed_points
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats
from recon_planner.physics.geometry import Point


def is_coupled(mission: Mission) -> bool:
    """False if every plan that is made without the three rules keeps them and loses nothing."""
    return radio_binds(mission) or spread_binds(mission) or leg_limit_binds(mission)


def radio_binds(mission: Mission) -> bool:
    """Whether a path may leave the ground station's reach. A straight one within it cannot."""
    if mission.radio is None:
        return False
    reach = with_slack(mission.radio.station_reach)
    unlike = {(vehicle.motion, vehicle.speed): vehicle for vehicle in mission.vehicles}
    return legs_bend(mission) or any(_furthest(mission, one) > reach for one in unlike.values())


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
    in_the_way = mission.has_zones or mission.map or mission.roads or mission.limits_exposure
    return bool(mission.elevation or (mission.links is None and in_the_way))


def relays_of(mission: Mission) -> list[int]:
    """The vehicles that can give a link."""
    if mission.radio is None or not mission.radio.relay_reach:
        return []
    return [v for v, one in enumerate(mission.vehicles) if one.relay and mission.presence(one) > 0]


def points_at(mission: Mission, vehicle: Vehicle, place: Depot | Poi) -> list[Point]:
    """Those that a vehicle must pass, from the one where it stops."""
    raised: list[Point] = [*passed_points(mission, vehicle, place)]
    if not is_on_the_ground(place):
        return raised
    climbs_vertically = raised[0] != place.position and not vehicle.is_fixed_wing
    return [place.position, *raised] if climbs_vertically else [place.position]


def positions(mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi]) -> list[Point]:
    """Where the vehicle stops at each place."""
    return [points_at(mission, vehicle, place)[0] for place in places]


def station_distances(
    mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi]
) -> list[float]:
    """How far from the ground station the vehicle must go for each place."""
    if (radio := mission.radio) is None:
        return [0.0] * len(places)
    return [
        max(math.dist(p, radio.station) for p in points_at(mission, vehicle, at)) for at in places
    ]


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


def _furthest(mission: Mission, vehicle: Vehicle) -> float:
    """From the ground station, at the most, by legs that go round nothing."""
    if not vehicle.is_fixed_wing:
        return max(station_distances(mission, vehicle, mission.places))
    assert mission.radio and vehicle.motion
    level, (x, y, z) = cruise_level(mission, vehicle), mission.radio.station
    rate = min(vehicle.motion.climb_rate or math.inf, vehicle.motion.descent_rate or math.inf)
    fastest = vehicle.speed + (mission.wind.speed if mission.wind else 0.0)
    across = up = 0.0
    for place in mission.places:
        for east, north, height in points_at(mission, vehicle, place):
            climb_out = max(level - height, 0.0) / min(rate, vehicle.speed) * fastest
            across = max(across, math.hypot(east - x, north - y) + climb_out)
            up = max(up, abs(height - z), abs(max(height, level) - z))
    # No orbit or Dubins path is more than two turning circles from the line between its ends.
    return math.hypot(across + 4 * ground_turn_radius(mission, vehicle), up)


def _shares_a_target(mission: Mission, among_more_than: int) -> bool:
    most = max((poi.max_visits for poi in mission.pois), default=0)
    return min(most, len(mission.vehicles)) > among_more_than
