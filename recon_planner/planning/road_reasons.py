"""In words: why the roads keep a ground vehicle from a POI, and where it drives far off them."""

import math
from collections.abc import Iterator

from recon_planner.model import Depot, Mission, Plan, Poi, Vehicle
from recon_planner.model.under_way import Anchor, Junction
from recon_planner.physics.road_access import RoadAccess, road_access

_MOST_NAMED = 5


def why_no_road(mission: Mission, vehicle: Vehicle, poi: Poi) -> str:
    """For a POI that no legs lead to and on from, and that lies in no obstacle."""
    access, depots = road_access(mission, vehicle), {depot.id: depot for depot in mission.depots}
    for names in (vehicle.start, vehicle.end or ()):
        if names and not any(access.of(depots[name]) for name in names):
            return f"depot '{names[0]}' {_why_not_joined(access, depots[names[0]])}"
    if cause := _why_not_joined(access, poi):
        return f"it {cause}"
    forwards, backwards = (access.strip_problem(way) for way in (poi.strip, poi.strip[::-1]))
    if forwards and backwards:
        return f"its line {forwards}"
    causes = ["do not meet"]
    causes += ["are one-way"] * any(road.one_way for road in mission.roads)
    causes += ["are closed by obstacles"] * access.roads.is_obstructed
    causes += ["pass right through a threat"] * mission.limits_exposure
    text = f"no road leads there and on to the route's end, as those between {' or '.join(causes)}"
    start = depots[vehicle.start[0]]
    for place, name in ((start, f"depot '{start.id}'"), (poi, "it")):
        if (metres := access.metres_to_better_road(place)) and metres > (vehicle.max_off_road or 0):
            remedy = f"a `max_off_road` of {math.ceil(metres)} m or more may join {name}"
            return f"{text}; {remedy} to a road that is not cut off"
    return text


def _why_not_joined(access: RoadAccess, place: Depot | Poi) -> str | None:
    if (point := access.nearest(place.position)) is None:
        return "has no open road nearby that a straight, clear way leads to"
    if access.of(place) is None:
        return f"is {point.metres:.4g} m from the road, beyond the `max_off_road`"
    return None


def off_road_notes(mission: Mission, plan: Plan) -> Iterator[str]:
    """Only for vehicles whose `max_off_road` does not say that this is meant."""
    fleet, far = {vehicle.id: vehicle for vehicle in mission.vehicles}, {}
    places = {p.id: p for p in mission.places if not isinstance(p, Anchor | Junction)}
    for route in plan.routes:
        vehicle = fleet[route.vehicle]
        if mission.keeps_to_roads(vehicle) and vehicle.max_off_road is None:
            access = road_access(mission, vehicle)
            for stop in (stop for stop in route.stops if stop.id in places):
                if (point := access.nearest(stop.position)) and point.metres > access.roads.slack:
                    far[stop.id] = point.metres
    if far:
        order = sorted(far, key=lambda name: -far[name])
        named = ", ".join(f"'{name}' ({far[name]:.4g} m)" for name in order[:_MOST_NAMED])
        more = f" and {len(far) - _MOST_NAMED} more" * (len(far) > _MOST_NAMED)
        yield (
            f"Far from the roads, so reached straight across open ground: {named}{more}. "
            "A vehicle's `max_off_road` limits that."
        )
