"""From a checked route to the waypoints that its vehicle is sent."""

import itertools
from collections.abc import Sequence

from recon_planner.check.places import PlaceIndex
from recon_planner.messages import Action, Waypoint
from recon_planner.model import Depot, Mission, Poi, Route
from recon_planner.replanning.handover import Lines, lines_of


def waypoints_of(
    places: PlaceIndex, route: Route, legs: Sequence[float] = (), first_lines: Lines = ()
) -> tuple[Waypoint, ...]:
    """Of a checked route. One that begins on a link or strip needs `legs` and `first_lines`."""
    if not route.stops:
        return ()
    legs = legs or [length or 0.0 for length in places.leg_lengths(route.stops)]
    lines = [*first_lines, *lines_of(places, route)[len(first_lines) :]]
    waypoints, triggers = [], _trigger_distances(places.mission, route.vehicle)
    for k, distance in enumerate(itertools.accumulate(legs, initial=0.0)):
        stop = route.stops[k]
        place = places.get(stop.id)
        fields: dict[str, object] = {"action": Action.PASS}
        if k in (0, len(route.stops) - 1):
            fields = {"action": Action.END if k else Action.START}
        elif isinstance(place, Poi):
            fields = {
                "action": Action.OBSERVE,
                "duration": place.dwell,
                "window": place.window,
                "sensor": place.sensor,
                "reward": place.reward_for(route.vehicle),
            }
        elif isinstance(place, Depot) and place.refuel:
            fields = {"action": Action.REFUEL, "duration": place.refuel_time}
        fields |= {"stop": stop, "distance": distance, "line": lines[k]}
        fields["trigger_distance"] = triggers.get(stop.area or "", 0.0)
        waypoints.append(Waypoint.from_data(fields))
    return tuple(waypoints)


def _trigger_distances(mission: Mission, name: str) -> dict[str, float]:
    vehicle = next(one for one in mission.vehicles if one.id == name)
    return {area.id: area.trigger_distance(vehicle) or 0.0 for area in mission.areas}
