"""The best send decisions for a route, by dynamic programming from its end.

What the rest of a route is worth is a line in the stakes held: one line for each choice of the
next transmission. Only lines that no other beats in both slope and value are kept.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.intel.route import GONE, Job, put, tidy, way_between, way_into

_BETTER = 1 + 1e-13
_SILENT = -1


@inlined
def _offer(lines: NDArray[Any], count: int, chance: float, rest: float, gap: int, mast: int) -> int:
    """Add a line unless another is as good. Returns how many there are."""
    for k in range(count):
        if lines[k].chance * _BETTER >= chance and lines[k].rest * _BETTER >= rest:
            return count
    if count == len(lines):
        return count
    line = lines[count]
    line.chance, line.rest, line.gap, line.mast = chance, rest, gap, mast
    return count + 1


@inlined
def _prune(lines: NDArray[Any], count: int) -> int:
    """Put the line that is best with nothing held first, and keep only those steeper than it."""
    best = 0
    for k in range(1, count):
        if lines[k].rest > lines[best].rest * _BETTER:
            best = k
    one, other = lines[0], lines[best]
    one.chance, other.chance, one.rest, other.rest = other.chance, one.chance, other.rest, one.rest
    one.gap, other.gap, one.mast, other.mast = other.gap, one.gap, other.mast, one.mast
    kept = 1
    for k in range(1, count):
        if lines[k].chance > one.chance * _BETTER:
            lines[kept] = lines[k]
            kept += 1
    return kept


@kernel
def _look_ahead(job: Job, lines: NDArray[Any], roam: bool) -> None:
    """Note at each stop after which stop, and where, to send next if it is reached empty."""
    car, stops, last = job.car, job.stops, job.car.size - 1
    count = _offer(lines, 0, job.places[stops[last].place].transmit, car.homing, last, _SILENT)
    stops[last].next_gap = last
    for k in range(last - 1, 0, -1):
        stop, onward, way = stops[k], stops[k + 1].place, way_into(job, k + 1)
        here, afresh = stop.place, lines[0].rest
        for j in range(count):
            lines[j].chance *= way.survival
            lines[j].rest *= way.survival
        chance = job.places[here].transmit
        count = _offer(lines, count, chance, chance * way.survival * afresh, k, here)
        price = (car.price + car.thrift) / max(stop.alive, 1e-6)
        for j in range(job.masts.shape[1] if roam else 0):
            mast = job.masts[here, j]
            if mast < 0:
                break
            there = job.ways[here, mast, way_between(job, here, mast)]
            back = job.ways[mast, onward, way_between(job, mast, onward)]
            if mast != here and back.fuel < np.inf:
                chance = there.survival * job.places[mast].transmit
                cost = price * max(there.fuel + back.fuel - way.fuel, 0.0)
                count = _offer(
                    lines, count, chance, chance * back.survival * afresh - cost, k, mast
                )
        for j in range(count if stop.gathers else 0):
            line = lines[j]
            line.rest = car.survival * (line.rest + job.shares[here].stake * line.chance)
            line.chance *= car.survival
        count = _prune(lines, count)
        stop.next_gap, stop.next_mast = lines[0].gap, lines[0].mast


@kernel
def choose_sends(job: Job, lines: NDArray[Any], roam: bool) -> None:
    """Decide anew where to send. Without `roam` the path stays as it is, and so within limits.

    With it, the stops that only send are chosen anew as well.
    """
    stops = job.stops
    for k in range(1, job.car.size - 1):
        stops[k].sends = False
        if roam and not (stops[k].gathers or stops[k].fills):
            stops[k].place = GONE
    if roam:
        tidy(job)
    _look_ahead(job, lines, roam)
    k, added = 1, 0
    while stops[k].next_gap + added < job.car.size - 1:
        mast, k = stops[k].next_mast, stops[k].next_gap + added
        if mast == stops[k].place:
            stops[k].sends = True
        elif job.car.size < len(stops):
            k, added = k + 1, added + 1
            put(job, k, mast, False, True, False)
        k += 1
    tidy(job)
