"""The heights at which a corridor is passed: rows of how far along, and z.

The shortest line through a corridor, a taut string, also has the least of every convex function
of its slope. So no line is quicker at any climb and descent rates, and none is less steep.
"""

from typing import NamedTuple

from recon_planner.jit import inlined, kernel
from recon_planner.network.elevation.corridor import ALONG, FLOOR, GROUND, IN_ONE_PIECE, ROOF
from recon_planner.physics.distance import Floats

Z = 1

_SHARES_OF_A_CORNER = (1 / 64, 1 / 8, 1.0)


class Pace(NamedTuple):
    """What heights cost a vehicle, in metres at its speed."""

    per_climb: float
    """For each metre of height. Likewise the next."""
    per_descent: float
    corner: float
    """For each waypoint."""


@inlined
def cost(pace: Pace, across: float, rise: float) -> float:
    """Of a straight part in still air."""
    level = float((across * across + rise * rise) ** 0.5)
    return max(level, rise * pace.per_climb, -rise * pace.per_descent)


@inlined
def _above(chain: Floats, a: int, b: int, along: float, z: float) -> float:
    """Positive if the point is above the line through two rows."""
    run, rise = chain[b, ALONG] - chain[a, ALONG], chain[b, Z] - chain[a, Z]
    return float(run * (z - chain[a, Z]) - rise * (along - chain[a, ALONG]))


@inlined
def _put(rows: Floats, k: int, along: float, z: float) -> int:
    rows[k, ALONG], rows[k, Z] = along, z
    return k + 1


@kernel
def shortest(corridor: Floats, n: int, start: float, end: float, work: Floats) -> int:
    """Write it to `work[0]`, and return its rows. Lee and Preparata's funnel algorithm.

    Both chains begin at the last bend that is certain. One is taut over the floor so far, and the
    other under the roof.
    """
    profile, floors, roofs = work[0], work[1], work[2]
    count = _put(profile, 0, corridor[0, ALONG], start)
    floor_first, floor_end = 0, _put(floors, 0, corridor[0, ALONG], start)
    roof_first, roof_end = 0, _put(roofs, 0, corridor[0, ALONG], start)
    for k in range(1, n):
        along, z = corridor[k, ALONG], corridor[k, ROOF] if k < n - 1 else end
        while (
            roof_end > roof_first + 1 and _above(roofs, roof_end - 2, roof_end - 1, along, z) <= 0
        ):
            roof_end -= 1
        while floor_end > floor_first + 1 and roof_end == roof_first + 1:
            if _above(floors, floor_first, floor_first + 1, along, z) >= 0:
                break
            floor_first += 1
            count = _put(profile, count, floors[floor_first, ALONG], floors[floor_first, Z])
            _put(roofs, roof_first, floors[floor_first, ALONG], floors[floor_first, Z])
        roof_end = _put(roofs, roof_end, along, z)
        z = corridor[k, FLOOR] if k < n - 1 else end
        while floor_end > floor_first + 1:
            if _above(floors, floor_end - 2, floor_end - 1, along, z) < 0:
                break
            floor_end -= 1
        while roof_end > roof_first + 2 and floor_end == floor_first + 1:
            if _above(roofs, roof_first, roof_first + 1, along, z) <= 0:
                break
            roof_first += 1
            count = _put(profile, count, roofs[roof_first, ALONG], roofs[roof_first, Z])
            _put(floors, floor_first, roofs[roof_first, ALONG], roofs[roof_first, Z])
        floor_end = _put(floors, floor_end, along, z)
    return _put(profile, count, corridor[n - 1, ALONG], end)


@kernel
def with_fewer_bends(corridor: Floats, n: int, pace: Pace, profile: Floats, count: int) -> int:
    """Replace two bends by one where that costs less than a corner, the cheapest first."""
    for share in _SHARES_OF_A_CORNER:
        kept = min(count, 3)
        for k in range(kept, count):
            kept = _put(profile, kept, profile[k, ALONG], profile[k, Z])
            if _merge(corridor, n, pace, profile[kept - 4 : kept], share * pace.corner):
                kept -= 1
        count = kept
    return count


@kernel
def _merge(corridor: Floats, n: int, pace: Pace, rows: Floats, most: float) -> bool:
    """Of four rows, put the middle two where the outer parts meet. No new slope arises."""
    (s0, z0), (s1, z1), (s2, z2), (s3, z3) = rows[0], rows[1], rows[2], rows[3]
    into, between, out = (z1 - z0) / (s1 - s0), (z2 - z1) / (s2 - s1), (z3 - z2) / (s3 - s2)
    if not (into - between) * (between - out) > 0:
        return False
    along = s1 + (s2 - s1) * (between - out) / (into - out)
    z = z1 + into * (along - s1)
    added = cost(pace, along - s1, z - z1) + cost(pace, s2 - along, z2 - z)
    if added - cost(pace, s2 - s1, z2 - z1) > most:
        return False
    k = _first_beyond(corridor, n, along)
    before, after, is_summit = corridor[k - 1], corridor[k], into > out
    side, sign = (ROOF, 1.0) if is_summit else (FLOOR, -1.0)
    share = (along - before[ALONG]) / (after[ALONG] - before[ALONG])
    if after[IN_ONE_PIECE] or sign * (z - before[side] - share * (after[side] - before[side])) > 0:
        return False
    k = _first_beyond(corridor, n, s1)
    while corridor[k, ALONG] < s2:
        ahead = corridor[k, ALONG] - along
        if sign * (z + ahead * (out if ahead > 0 else into) - corridor[k, side]) > 0:
            return False
        k += 1
    _put(rows, 1, along, z)
    _put(rows, 2, s3, z3)
    return True


@kernel
def _first_beyond(corridor: Floats, n: int, along: float) -> int:
    """Or the last section."""
    low, high = 1, n - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if corridor[middle, ALONG] > along else (middle + 1, high)
    return low


@kernel
def on_the_ground(corridor: Floats, n: int, profile: Floats) -> int:
    """A profile whose bends are on the ground, each as far on as the corridor allows."""
    count, here = _put(profile, 0, corridor[0, ALONG], corridor[0, GROUND]), 0
    while here < n - 1:
        along, z = corridor[here, ALONG], corridor[here, GROUND]
        least, most, furthest = -1e300, 1e300, here + 1
        for k in range(here + 1, n):
            run = corridor[k, ALONG] - along
            least = max(least, (corridor[k, FLOOR] - z) / run)
            most = min(most, (corridor[k, ROOF] - z) / run)
            if least > most:
                break
            if least <= (corridor[k, GROUND] - z) / run <= most:
                furthest = k
        here = furthest
        count = _put(profile, count, corridor[here, ALONG], corridor[here, GROUND])
    return count
