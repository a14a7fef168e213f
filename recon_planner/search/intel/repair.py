"""Bring a route within its limits, and spend what is left of them on safer ways."""

from typing import Any

import numpy as np

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.intel.route import (
    BROKEN,
    DRY,
    EXPOSED,
    FAR,
    FINE,
    GONE,
    LATE,
    Job,
    ahead,
    put,
    score,
    tidy,
    trace,
    way_between,
    way_into,
)
from recon_planner.search.rng import randint, uniform

_BRIEF = 3
_STATION_FIRST = 0.8
_STRAY = 0.1  # The chance of allowing a station that leads no nearer: chains of them may bend.


@inlined
def _use(way: Any, flaw: int) -> float:
    """How much a way takes of the limit that is broken."""
    if flaw == DRY:
        return float(max(way.high, way.low))
    return float(way.length if flaw == FAR else way.exposure if flaw == EXPOSED else way.fuel)


@inlined
def _stay(job: Job, stop: Any, flaw: int) -> float:
    """The same, of a stop."""
    rate = job.car.speed if flaw == LATE else job.car.idle_burn if flaw == DRY else 0.0
    return float(rate * job.places[stop.place].service * (stop.gathers or stop.fills))


@kernel
def _add_station(job: Job) -> bool:
    """Refuel on the dry sortie: where it costs least if once is enough, else as late as can be."""
    car, stops = job.car, job.stops
    left = car.range if car.first else car.start_range
    need, bar = left + car.excess, np.inf if uniform(job.rng) < _STRAY else car.excess * (1 - 1e-9)
    gap, chosen, least_over, least_cost = 0, -1, np.inf, np.inf
    for k in range(car.first + 1, car.last + 1):
        before, after, way = stops[k - 1], stops[k], way_into(job, k)
        need -= _use(way, DRY)
        for station in job.stations:
            there = job.ways[before.place, station, way_between(job, before.place, station)]
            back = job.ways[station, after.place, way_between(job, station, after.place)]
            over = max(need + _use(back, DRY) - car.range, 0.0)
            if _use(there, DRY) > left or over >= bar or (before.fills and before.place == station):
                continue
            cost = ahead(before, after) * (way.survival - there.survival * back.survival)
            cost += (car.price + car.thrift) * (there.fuel + back.fuel - way.fuel)
            cost *= 0.5 + uniform(job.rng)
            if over < least_over or (over == least_over and cost < least_cost):
                gap, chosen, least_over, least_cost = k, station, over, cost
        left -= _use(way, DRY) + _stay(job, after, DRY)
        need -= _stay(job, after, DRY)
    if gap:
        put(job, gap, chosen, False, False, True)
    return gap > 0


@kernel
def _economise(job: Job, may_drop: bool) -> bool:
    """Take the quicker way, or drop the stop, that loses least for what it saves."""
    car, stops, flaw = job.car, job.stops, job.car.flaw
    whole, best, best_way, least = (
        ahead(stops[0], stops[1]) * way_into(job, 1).survival,
        0,
        0,
        np.inf,
    )
    for k in range(car.first + 1, car.last + 1 if flaw != BROKEN else 0):
        before, stop, way = stops[k - 1], stops[k], way_into(job, k)
        for choice in range(-1, job.ways.shape[2]):
            if choice >= 0:
                other = job.ways[before.place, stop.place, choice]
                saving = _use(way, flaw) - _use(other, flaw)
                loss = ahead(before, stop) * (way.survival - other.survival)
            elif (
                k == car.size - 1 or (stop.gathers and not may_drop) or (stop.fills and flaw == DRY)
            ):
                continue
            else:
                after = stops[k + 1]
                other = job.ways[
                    before.place, after.place, way_between(job, before.place, after.place)
                ]
                saving = _use(way, flaw) + _use(way_into(job, k + 1), flaw) - _use(other, flaw)
                saving += _stay(job, stop, flaw)
                loss = whole - before.past - other.survival * ahead(before, after)
                if stop.fills or (stop.gathers and job.shares[stop.place].needed):
                    loss += (1 if stop.fills else 1e3) * (whole + car.homing)
            if saving > 0:
                ratio = (loss + car.homing) / min(saving, car.excess) * (0.5 + uniform(job.rng))
                if ratio < least:
                    best, best_way, least = k, choice, ratio
    if not best and may_drop:
        best, best_way = (
            min(max(car.first + randint(job.rng, car.last - car.first + 1), 1), car.size - 2),
            -1,
        )
    if best and best_way < 0:
        stops[best].place = GONE
    elif best:
        stops[best].way = best_way
    return best > 0


@kernel
def mend(job: Job, may_drop: bool, floor: float) -> bool:
    """Whether the traced route could be made valid. It gives up POIs only if it `may_drop` them.

    With a finite `floor` it tries only briefly, and while the route's score is above that.
    """
    car = job.car
    for _ in range(2 * len(job.stations) + (_BRIEF if floor > -np.inf else 4 * car.size + 8)):
        if car.flaw == FINE or score(car) < floor:
            break
        refuels = car.flaw == DRY and uniform(job.rng) < _STATION_FIRST and _add_station(job)
        if not (refuels or _economise(job, may_drop) or (car.flaw == DRY and _add_station(job))):
            break
        tidy(job)
    return bool(car.flaw == FINE and score(car) >= floor)


@inlined
def fits(car: Any, after: Any, arrival: float, fuel: float, length: float, exposure: float) -> bool:
    """Whether the route can arrive at a stop then, with this much more. Hovering is left out."""
    return bool(
        arrival <= after.latest
        and fuel <= after.spare_fuel
        and car.length + length <= car.max_distance
        and car.exposure + exposure <= car.max_exposure
    )


@kernel
def upgrade(job: Job) -> None:
    """Take safer ways while they fit, first those that gain most for their fuel."""
    car, stops = job.car, job.stops
    for _ in range(2 * (car.size - 2) if job.ways.shape[2] > 1 else 0):
        best, best_way, most = 0, 0, 0.0
        for k in range(1, car.size):
            before, stop, way = stops[k - 1], stops[k], way_into(job, k)
            for choice in range(stop.way):
                other = job.ways[before.place, stop.place, choice]
                extra = other.fuel - way.fuel
                gain = ahead(before, stop) * (other.survival - way.survival)
                ratio = (gain - (car.price + car.thrift) * extra) / max(extra, 1e-9)
                if ratio > most and fits(
                    car,
                    stop,
                    before.clock + other.fuel / car.speed,
                    max(other.high - way.high, other.low - way.low),
                    other.length - way.length,
                    other.exposure - way.exposure,
                ):
                    best, best_way, most = k, choice, ratio
        if not best:
            return
        stops[best].way = best_way
        trace(job)
