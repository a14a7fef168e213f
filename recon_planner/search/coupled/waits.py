"""Where a vehicle can wait, and for how long. A wait anywhere else is moved back along its path."""

import math

from recon_planner.jit import Record, Records, inlined


@inlined
def can_wait(point: Record) -> bool:
    """A fixed wing waits in the air only after a shared target, as an earlier wait delays that."""
    return bool(not point.no_wait or (point.spare_laps and point.shared_target >= 0))


@inlined
def whole_laps(point: Record, seconds: float) -> float:
    """What a stay of at least this long takes."""
    return float(point.lap * math.ceil(seconds / point.lap - 1e-9)) if point.lap else seconds


@inlined
def departure_from(point: Record, earliest: float) -> float:
    """The first moment from then on at which the vehicle is there, and not within a lap."""
    if point.lap:
        return float(point.arrival + whole_laps(point, earliest - point.arrival))
    return earliest


@inlined
def nearest_departure(points: Records, s: int, ready: float, wanted: float) -> float:
    """The latest up to `wanted` whose wait can be made, and delays no shared or closing visit."""
    wait = most = wanted - ready
    while not can_wait(points[s]):
        point = points[s]
        most = min(most, 0.0 if point.shared_target >= 0 else point.closes - point.arrival)
        s -= 1
    if points[s].lap and most > 0:
        most = points[s].lap * math.floor(most / points[s].lap + 1e-9)
    return wanted if most == wait else ready + most


@inlined
def wait_earlier(points: Records, s: int, ready: float, wait: float) -> None:
    """Hold the vehicle at the last point where it can wait, so that it passes point `s` later."""
    later = ready + wait
    while not can_wait(points[s]):
        later -= whole_laps(points[s], points[s].service)
        s -= 1
        later -= points[s].seconds
    points[s].release = max(points[s].release, later)
