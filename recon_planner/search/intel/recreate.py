"""Insert POIs into a route, each with the transmission that suits it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.intel.repair import fits, mend
from recon_planner.search.intel.route import (
    Job,
    copy_stops,
    put,
    score,
    tidy,
    way_between,
    way_into,
)
from recon_planner.search.rng import randint, uniform

NO_LIMIT, RANGE, ANY_LIMIT = range(3)
"""What an insertion may break."""

_BLINK = 0.02
_MOST_VAIN_MENDS = 2
_SILENT = -1


@inlined
def _some_mast(job: Job, poi: int) -> int:
    """A place to send from other than the POI itself, most often the surest. -1 if none."""
    count = job.masts.shape[1]
    k = randint(job.rng, count) if uniform(job.rng) < 0.3 else 0
    if job.masts[poi, k] == poi:
        k = (k + 1) % count
    return int(job.masts[poi, k] if job.masts[poi, k] != poi else -1)


@kernel
def insert(job: Job, poi: int, breaks: int) -> bool:
    """Put a POI where it gains most, if it gains or is needed. Returns whether it did.

    If it `breaks` limits, it is put nearer to the route instead.
    """
    force = breaks == ANY_LIMIT
    car, stops, place, share = job.car, job.stops, job.places[poi], job.shares[poi]
    price = (
        car.price
        + car.thrift
        + (breaks != NO_LIMIT) * uniform(job.rng) * share.stake / car.typical_leg
    )
    mast = _some_mast(job, poi)
    to_mast = job.ways[poi, max(mast, 0), way_between(job, poi, max(mast, 0))]
    whole, best, best_mast, most = car.value + car.ties + car.thrift * car.fuel, 0, _SILENT, -np.inf
    for k in range(1, car.size):
        before, after, old = stops[k - 1], stops[k], way_into(job, k)
        there = job.ways[before.place, poi, way_between(job, before.place, poi)]
        arrival = before.clock + there.fuel / car.speed
        if there.fuel == np.inf or (arrival > place.closes and (k > 1 or not force)):
            continue
        ready = max(arrival, place.opens) + place.service
        if not (force or fits(car, after, ready, 0.0, there.length - old.length, 0.0)):
            continue
        alive, held = before.alive * there.survival * car.survival, before.held + share.stake
        for origin in (poi, mast):
            if origin < 0:
                continue
            aside = job.ways[0, 0, 0] if origin == poi else to_mast
            back = job.ways[origin, after.place, way_between(job, origin, after.place)]
            sent = (
                aside.survival * job.places[origin].transmit * (held + back.survival * after.rest)
            )
            carried = back.survival * (held * after.chance + after.rest) if origin == poi else -1.0
            gain = before.past + alive * max(sent, carried) - whole
            fuel = there.fuel + aside.fuel + back.fuel - old.fuel
            merit = gain - price * fuel
            if merit <= most or not (share.needed or gain > car.thrift * fuel):
                continue
            high = there.high + aside.high + back.high - old.high
            low = there.low + aside.low + back.low - old.low
            if (
                force
                or fits(
                    car,
                    after,
                    ready + (aside.fuel + back.fuel) / car.speed,
                    0.0 if breaks == RANGE else max(high, low) + car.idle_burn * place.service,
                    there.length + aside.length + back.length - old.length,
                    there.exposure + aside.exposure + back.exposure - old.exposure,
                )
            ) and (not best or uniform(job.rng) > _BLINK):
                best, best_mast, most = k, origin if sent > carried else _SILENT, merit
    if not best or car.size + 2 > len(stops):
        return False
    put(job, best, poi, True, best_mast == poi, False)
    if best_mast == mast != _SILENT:
        put(job, best + 1, mast, False, True, False)
    tidy(job)
    return True


@kernel
def recreate(job: Job, queue: NDArray[np.int64], count: int, spare: NDArray[Any]) -> None:
    """Insert the first POIs of the queue by falling `key`. The route is valid before and after."""
    car, shares, vain = job.car, job.shares, 0
    refuels = len(job.stations) > 0 and car.range < np.inf
    can_mend = car.capped and (refuels or job.ways.shape[2] > 1)
    size = copy_stops(job.stops, spare, car.size if car.capped else 0)
    for left in range(count, 0, -1):
        first = 0
        for k in range(1, left):
            if shares[queue[k]].key > shares[queue[first]].key:
                first = k
        poi, queue[first] = queue[first], queue[left - 1]
        needed, before = shares[poi].needed, score(car)
        if not insert(job, poi, NO_LIMIT):
            if not (can_mend and (needed or vain < _MOST_VAIN_MENDS)):
                continue
            vain += 1
            if not insert(job, poi, RANGE if refuels and uniform(job.rng) < 0.8 else ANY_LIMIT):
                continue
        if not car.capped:
            continue
        if mend(job, False, -np.inf if needed else before):
            size, vain = copy_stops(job.stops, spare, car.size), max(vain - 1, 0)
        else:
            car.size = copy_stops(spare, job.stops, size)
            tidy(job)
