"""From a checked route to the waypoints that its vehicle is sent."""

import itertools
from collections.abc import Sequence

from recon_planner.check.places import PlaceIndex
from recon_planner.messages.vehicle_plan import Action, Waypoint
from recon_planner.model import Depot, Poi, Route
from recon_planner.replanning.handover import Lines, lines_of


def waypoints_of(
    ground: PlaceIndex, route: Route, legs: Sequence[float] = (), first_lines: Lines = ()
) -> tuple[Waypoint, ...]:
    """The steps of a checked route. One that begins part-way along a link or strip must say so."""
    if not route.stops:
        return ()
    legs = legs or [length or 0.0 for length in ground.leg_lengths(route.stops)]
    lines = [*first_lines, *lines_of(ground, route.stops)[len(first_lines) :]]
    steps = []
    for k, distance in enumerate(itertools.accumulate(legs, initial=0.0)):
        stop = route.stops[k]
        place = ground.places.get(stop.id or "")
        task: dict[str, object] = {"action": Action.PASS}
        if k in (0, len(route.stops) - 1):
            task = {"action": Action.END if k else Action.START}
        elif isinstance(place, Poi):
            task = {
                "action": Action.OBSERVE,
                "duration": place.dwell,
                "window": place.window,
                "sensor": place.sensor,
                "reward": place.reward_for(route.vehicle),
            }
        elif isinstance(place, Depot) and place.refuel:
            task = {"action": Action.REFUEL, "duration": place.refuel_time}
        steps.append(
            Waypoint.from_data({"stop": stop, "distance": distance, "line": lines[k], **task})
        )
    return tuple(steps)
