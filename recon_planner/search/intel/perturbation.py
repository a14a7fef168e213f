"""The ways in which a step upsets a route, before it is mended and filled again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.intel.route import GONE, Job, put, way_between
from recon_planner.search.rng import randint, uniform

_LONGEST_STRING = 10


@kernel
def stop_near(job: Job, near: NDArray[np.int64], skipped: int) -> int:
    """The stop that gathers one of these POIs, after skipping some. Failing that, any but 0."""
    for poi in near:
        if job.shares[poi].at:
            if not skipped:
                return int(job.shares[poi].at)
            skipped -= 1
    return 1 + randint(job.rng, job.car.size - 1)


@kernel
def ruin(job: Job, near: NDArray[np.int64]) -> None:
    """Remove a string of stops, or the stops nearest to a POI wherever they are in the route."""
    last = job.car.size - 1
    length = 1 + randint(job.rng, min(_LONGEST_STRING, last))
    if uniform(job.rng) < 0.3:
        for skipped in range(length):
            k = stop_near(job, near, skipped)
            if k < last:
                job.stops[k].place = GONE
    else:
        first = stop_near(job, near, 0) - randint(job.rng, length)
        for k in range(max(first, 1), min(first + length, last)):
            job.stops[k].place = GONE


@kernel
def splice(job: Job, at: int, until: int, piece: NDArray[Any], backwards: bool) -> None:
    """Replace the stops from `at` to before `until` by stops of this route or another's."""
    stops, size = job.stops, job.car.size
    if size + len(piece) > len(stops):
        return
    for k in range(at, until):
        stops[k].place = GONE
    for k in range(len(piece)):
        if piece[k].gathers and job.shares[piece[k].place].at:
            stops[job.shares[piece[k].place].at].place = GONE
    for k in range(size - 1, at - 1, -1):
        stops[k + len(piece)] = stops[k]
    job.car.size, origin = size + len(piece), -1
    for k in range(len(piece)):
        stops[at + k] = piece[len(piece) - 1 - k if backwards else k]
        stop = stops[at + k]
        unfit = stop.gathers and not job.shares[stop.place].able
        if unfit or (stop.fills and job.car.range == np.inf):
            stop.place = GONE
    for k in range(job.car.size):  # The piece's own choices may be of another vehicle's ways.
        if stops[k].place != GONE:
            if at <= k <= at + len(piece):
                stops[k].way = way_between(job, origin, stops[k].place)
            origin = stops[k].place


@inlined
def string_end(job: Job, first: int) -> int:
    """Where a string from this stop ends: soon, anywhere, or with the route."""
    room, luck = job.car.size - 1 - first, uniform(job.rng)
    if luck < 0.2:
        return int(first + room)
    return int(first + min(1 + randint(job.rng, room if luck < 0.6 else _LONGEST_STRING), room))


@kernel
def reorder(job: Job, before: NDArray[Any], near: NDArray[np.int64]) -> None:
    """Reverse or move a string, so that two near POIs meet. `before` is a copy of the route."""
    one, other = stop_near(job, near, 0), stop_near(job, near, 1 + randint(job.rng, 6))
    last, luck = job.car.size - 1, uniform(job.rng)
    if uniform(job.rng) < 0.3:
        other = 1 + randint(job.rng, last) if uniform(job.rng) < 0.6 else randint(job.rng, 2) * last
    shift, backwards = randint(job.rng, 2), uniform(job.rng) < 0.5
    at = until = min(max(other + shift, 1), last)
    first, end = one, string_end(job, one)
    if luck < 0.4:
        first, end = min(max(min(one, other) + shift, 1), last), min(max(one, other) + shift, last)
        at, until, backwards = first, end, True
    elif luck < 0.7:
        first, end = max(2 * one + 1 - end, 1), min(one + 1, last)
    splice(job, at, until, before[first:end], backwards)


@kernel
def change_depots(job: Job) -> None:
    """Start or end at another depot, by chance."""
    car, stops, shares = job.car, job.stops, job.shares
    start, end, starts, ends = stops[0], stops[car.size - 1], 0, 0
    for depot in range(car.depots):
        starts, ends = starts + shares[depot].starts, ends + shares[depot].ends
        if shares[depot].starts and not randint(job.rng, starts):
            start.place = depot
        if shares[depot].ends and not randint(job.rng, ends):
            end.place = depot
    if car.returns:
        end.place = start.place
    for k in (1, car.size - 1):
        if max(starts, ends) > 1:
            stops[k].way = way_between(job, stops[k - 1].place, stops[k].place)


@kernel
def tinker(job: Job) -> None:
    """Changes that only pay under caps: to a way, or to the stops that gather nothing."""
    stops, luck = job.stops, uniform(job.rng)
    k = 1 + randint(job.rng, job.car.size - 1)
    origin = stops[k - 1].place
    mast = job.masts[origin, randint(job.rng, job.masts.shape[1])]
    if luck < 0.3:
        stops[k].way = way_between(job, origin, stops[k].place)
    elif luck < 0.6 and mast >= 0:
        put(job, k, mast, False, True, False)
    elif luck < 0.75:
        put(job, k, randint(job.rng, len(job.places)), False, False, False)
    elif luck < 0.85 and len(job.stations) and job.car.range < np.inf:
        put(job, k, job.stations[randint(job.rng, len(job.stations))], False, True, True)
    else:
        for j in range(1, job.car.size - 1):
            stops[j].fills &= uniform(job.rng) < 0.5
