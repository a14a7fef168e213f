"""The random changes that a step makes to a route. None of them updates it."""

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records, inlined, kernel
from recon_planner.search.intel.records import NO_PLACE, RouteContext
from recon_planner.search.intel.route import add_stop, choose_path
from recon_planner.search.rng import randint, uniform

_LONGEST_STRING = 10


@kernel
def stop_near(route: RouteContext, near: NDArray[np.int64], skipped: int) -> int:
    """The stop that gathers one of these POIs, after skipping some. Else any but the start."""
    for poi in near:
        if route.places[poi].position:
            if not skipped:
                return int(route.places[poi].position)
            skipped -= 1
    return 1 + randint(route.rng, route.vehicle.size - 1)


@kernel
def ruin(route: RouteContext, near: NDArray[np.int64]) -> None:
    """Remove a string of stops, or the stops nearest to a POI wherever they are in the route."""
    last = route.vehicle.size - 1
    length = 1 + randint(route.rng, min(_LONGEST_STRING, last))
    if uniform(route.rng) < 0.3:
        for skipped in range(length):
            k = stop_near(route, near, skipped)
            if k < last:
                route.stops[k].place = NO_PLACE
    else:
        first = stop_near(route, near, 0) - randint(route.rng, length)
        for k in range(max(first, 1), min(first + length, last)):
            route.stops[k].place = NO_PLACE


@kernel
def splice(route: RouteContext, at: int, until: int, string: Records, backwards: bool) -> None:
    """Replace the stops from `at` to before `until` by a string. No POI is gathered twice."""
    stops, places, size, count = route.stops, route.places, route.vehicle.size, len(string)
    if size + count > len(stops):
        return
    for k in range(at, until):
        stops[k].place = NO_PLACE
    for k in range(count):
        if string[k].gathers and places[string[k].place].position:
            stops[places[string[k].place].position].place = NO_PLACE
    for k in range(size - 1, at - 1, -1):
        stops[k + count] = stops[k]
    route.vehicle.size, origin = size + count, NO_PLACE
    for k in range(count):
        stops[at + k] = string[count - 1 - k if backwards else k]
        stop = stops[at + k]
        unable = stop.gathers and not places[stop.place].able
        if unable or (stop.refuels and route.vehicle.range == np.inf):
            stop.place = NO_PLACE
    for k in range(size + count):  # The string's own choices may be of another vehicle's paths.
        if stops[k].place != NO_PLACE:
            if at <= k <= at + count:
                stops[k].choice = choose_path(route, origin, stops[k].place)
            origin = stops[k].place


@inlined
def string_end(route: RouteContext, first: int) -> int:
    """Draw where a string from this stop ends: soon, anywhere, or with the route."""
    room, draw = route.vehicle.size - 1 - first, uniform(route.rng)
    if draw < 0.2:
        return int(first + room)
    return int(first + min(1 + randint(route.rng, room if draw < 0.6 else _LONGEST_STRING), room))


@kernel
def reorder(route: RouteContext, before: Records, near: NDArray[np.int64]) -> None:
    """Reverse or move a string, so that two near POIs meet. `before` is a copy of the route."""
    rng, last = route.rng, route.vehicle.size - 1
    one, other = stop_near(route, near, 0), stop_near(route, near, 1 + randint(rng, 6))
    draw = uniform(rng)
    if uniform(rng) < 0.3:
        other = 1 + randint(rng, last) if uniform(rng) < 0.6 else randint(rng, 2) * last
    shift, backwards = randint(rng, 2), uniform(rng) < 0.5
    at = until = min(max(other + shift, 1), last)
    first, end = one, string_end(route, one)
    if draw < 0.4:
        first, end = min(max(min(one, other) + shift, 1), last), min(max(one, other) + shift, last)
        at, until, backwards = first, end, True
    elif draw < 0.7:
        first, end = max(2 * one + 1 - end, 1), min(one + 1, last)
    splice(route, at, until, before[first:end], backwards)


@kernel
def change_depots(route: RouteContext) -> None:
    """Draw the start and the end from the depots that the vehicle may use."""
    vehicle, stops, places = route.vehicle, route.stops, route.places
    start, end, starts, ends = stops[0], stops[vehicle.size - 1], 0, 0
    for depot in range(vehicle.depots):
        starts, ends = starts + places[depot].may_start, ends + places[depot].may_end
        if places[depot].may_start and not randint(route.rng, starts):
            start.place = depot
        if places[depot].may_end and not randint(route.rng, ends):
            end.place = depot
    if vehicle.returns:
        end.place = start.place
    if max(starts, ends) > 1:
        for k in (1, vehicle.size - 1):
            stops[k].choice = choose_path(route, stops[k - 1].place, stops[k].place)


@kernel
def mutate_leg(route: RouteContext) -> None:
    """Changes that only pay under limits: to a path, or to the stops that gather nothing."""
    stops, stations, rng, draw = route.stops, route.stations, route.rng, uniform(route.rng)
    k = 1 + randint(rng, route.vehicle.size - 1)
    origin = stops[k - 1].place
    site = route.sites[origin, randint(rng, route.sites.shape[1])]
    if draw < 0.3:
        stops[k].choice = choose_path(route, origin, stops[k].place)
    elif draw < 0.6 and site != NO_PLACE:
        add_stop(route, k, site, False, True, False)
    elif draw < 0.75:
        add_stop(route, k, randint(rng, len(route.places)), False, False, False)
    elif draw < 0.85 and len(stations) and route.vehicle.range < np.inf:
        add_stop(route, k, stations[randint(rng, len(stations))], False, True, True)
    else:
        for j in range(1, route.vehicle.size - 1):
            stops[j].refuels &= uniform(rng) < 0.5
