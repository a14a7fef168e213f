"""Give heights to paths over the map, for a vehicle that can climb as steeply as it must."""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.jit import entry_point, inlined, kernel
from recon_planner.model import Mission, Vehicle
from recon_planner.model.flight import GROUND_TOLERANCE, height_band
from recon_planner.network.cruise import Cruise
from recon_planner.network.elevation.corridor import (
    ALONG,
    COLUMNS,
    FLOOR,
    GROUND,
    MOST_SECTIONS,
    ROOF,
    Stretch,
    extend,
)
from recon_planner.network.elevation.profile import (
    Pace,
    Z,
    on_the_ground,
    shortest,
    with_fewer_bends,
)
from recon_planner.network.parts import Ints, Parts
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Ground, Patch

NEAREST_WAYPOINTS = 1e-3
"""Metres. A bend that is nearer to a corner of the path is made at that corner."""

_LEAST_CORNER = 10.0  # Metres that one waypoint fewer is worth, even if corners take no time.
_ROWS_AT_A_TIME = 2 * MOST_SECTIONS


class Follower(NamedTuple):
    """All that the heights of a vehicle's paths depend on."""

    low: float
    """With `high`, its band above the ground."""
    high: float
    ceiling: float
    pace: Pace
    drives: bool

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Follower":
        motion, flies = vehicle.motion, vehicle.kind == "air"
        rates = (motion.climb_rate, motion.descent_rate) if motion else (None, None)
        per_climb, per_descent = (vehicle.speed / (rate or math.inf) for rate in rates)
        lost = Cruise.of(mission.model_copy(update={"clearance": 0.0}), vehicle).corner_metres
        pace = Pace(per_climb, per_descent, max(lost, _LEAST_CORNER))
        if not flies:
            return cls(-GROUND_TOLERANCE, GROUND_TOLERANCE, math.inf, pace, drives=True)
        ceiling = math.inf if vehicle.ceiling is None else vehicle.ceiling
        return cls(*height_band(mission, vehicle), ceiling, pace, drives=False)


def scratch() -> tuple[Floats, Floats]:
    """A corridor, and the rows to work out its profile. Only what is used takes memory."""
    return np.empty((MOST_SECTIONS, COLUMNS)), np.empty((3, MOST_SECTIONS, 2))


def followed(
    ground: Ground, follower: Follower, parts: Parts, ends: Floats, bands: Floats | None = None
) -> Parts:
    """The parts of those legs that can be followed, with heights and the waypoints for them.

    `ends` are by leg: its first and last z. One outside the band is joined to it vertically.
    `bands` are by leg, end, and least or most height, where they are not the follower's.
    """
    if not len(parts.leg):
        return parts
    flat = np.concatenate([parts.start, parts.end])
    patch = ground.patch((*flat.min(axis=0)[:2], *flat.max(axis=0)[:2]))
    first = np.append(np.flatnonzero(np.diff(parts.leg, prepend=-1)), len(parts.leg))
    legs, a, b = parts.leg[first[:-1]], flat[: len(parts.leg)], flat[len(parts.leg) :]
    band = np.tile([follower.low, follower.high], (len(legs), 2, 1)) if bands is None else bands
    rows, work, found, done = np.empty((_ROWS_AT_A_TIME, 4)), scratch(), [], 0
    while done < len(legs):
        some = first[done:], ends[legs[done:]], band[done:]
        taken, count = _follow_all(patch, follower, a, b, *some, *work, rows)
        found.append(rows[:count].copy())
        done += taken
    points = np.concatenate(found)
    part = points[:, 3].astype(np.int64)
    at = np.flatnonzero(part >= 0)
    start, end, is_last = points[at - 1, :3], points[at, :3], np.diff(part, append=-1)[at] != 0
    place = np.where(is_last, parts.place[part[at]], -1)
    return Parts(parts.leg[part[at]], start, end, np.linalg.norm(end - start, axis=1), place)


def warm_up(patch: Patch, follower: Follower) -> None:
    """Call the kernel once, on nothing."""
    rows, first, bands = np.empty((0, 3)), np.zeros(1, np.int64), np.empty((0, 2, 2))
    _follow_all(patch, follower, rows, rows, first, rows, bands, rows, bands, rows)


@inlined
def _row(rows: Floats, k: int, x: float, y: float, z: float, part: int) -> int:
    rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3] = x, y, z, part
    return k + 1


@kernel
def _fly(
    patch: Patch, follower: Follower, a: Floats, b: Floats, ends: Floats, band: Floats,
    corridor: Floats, work: Floats,
) -> int:  # fmt: skip
    """Write the profile over these parts to `work[0]`. Returns its rows, or -1."""
    n, along = 0, 0.0
    for k in range(len(a)):
        start = Stretch(a[k, 0], a[k, 1], along, band[0, 0], band[0, 1])
        along += math.hypot(b[k, 0] - a[k, 0], b[k, 1] - a[k, 1])
        end = Stretch(b[k, 0], b[k, 1], along, band[1, 0], band[1, 1])
        n = extend(patch, start, end, follower.ceiling, corridor, n)
        if n < 0:
            return -1
    if follower.drives:
        return on_the_ground(corridor, n, work[0])
    first, last = _within(corridor[0], ends[0], band[0]), _within(corridor[n - 1], ends[1], band[1])
    count = shortest(corridor, n, first, last, work)
    return with_fewer_bends(corridor, n, follower.pace, work[0], count)


@kernel
def _within(section: Floats, z: float, band: Floats) -> float:
    """The nearest z that it allows."""
    if section[FLOOR] <= z <= section[ROOF]:
        return z
    return float(min(max(z, section[GROUND] + band[0]), section[GROUND] + band[1], section[ROOF]))


@kernel
def _write(a: Floats, b: Floats, part: int, profile: Floats, rows: Floats, count: int) -> int:
    """Add the profile's bends and the parts' ends to the rows, after any vertical lead-in."""
    if abs(profile[0, Z] - rows[count - 1, 2]) > NEAREST_WAYPOINTS:
        count = _row(rows, count, a[0, 0], a[0, 1], profile[0, Z], part)
    along, bend, last = 0.0, 1, len(profile) - 1
    for k in range(len(a)):
        east, north = b[k, 0] - a[k, 0], b[k, 1] - a[k, 1]
        begins, length = along, math.hypot(east, north)
        along += length
        while bend < last and profile[bend, ALONG] < along:
            share, z = (profile[bend, ALONG] - begins) / length, profile[bend, Z]
            if NEAREST_WAYPOINTS < share * length < length - NEAREST_WAYPOINTS:
                x, y = a[k, 0] + share * east, a[k, 1] + share * north
                count = _row(rows, count, x, y, z, part + k)
            bend += 1
        z = height_at(profile, min(bend, last), along)
        count = _row(rows, count, b[k, 0], b[k, 1], z, part + k)
    return count


@inlined
def height_at(profile: Floats, bend: int, along: float) -> float:
    """On the part of a profile that leads to this row."""
    before, after = profile[max(bend - 1, 0)], profile[bend]
    if after[ALONG] <= along or after[ALONG] <= before[ALONG]:
        return float(after[Z])
    share = (along - before[ALONG]) / (after[ALONG] - before[ALONG])
    return float(before[Z] + share * (after[Z] - before[Z]))


@entry_point
def _follow_all(
    patch: Patch, follower: Follower, a: Floats, b: Floats, first: Ints, ends: Floats,
    bands: Floats, corridor: Floats, work: Floats, rows: Floats,
) -> tuple[int, int]:  # fmt: skip
    """Rows of x, y, z and the part that leads there, which is -1 at the start of a leg.

    Returns how many legs there was room for, and how many rows those have.
    """
    count = 0
    for leg in range(len(ends)):
        if count > len(rows) // 4:
            return leg, count
        part, beyond, began = first[leg], first[leg + 1], count
        count = _row(rows, count, a[part, 0], a[part, 1], ends[leg, 0], -1)
        moves = False
        for k in range(part, beyond):
            moves |= math.hypot(b[k, 0] - a[k, 0], b[k, 1] - a[k, 1]) > 1e-6
        while part < beyond and not moves:
            count, part = _row(rows, count, b[part, 0], b[part, 1], ends[leg, 1], part), part + 1
        while part < beyond:  # A ground vehicle is on the ground at each corner too.
            upto = part + 1 if follower.drives else beyond
            starts, stops = a[part:upto], b[part:upto]
            bends = _fly(patch, follower, starts, stops, ends[leg], bands[leg], corridor, work)
            if bends < 0 or count + bends + len(starts) + 2 > len(rows):
                count = began
                break
            count, part = _write(starts, stops, part, work[0, :bends], rows, count), upto
        if count > began:
            count -= abs(rows[count - 1, 2] - ends[leg, 1]) <= NEAREST_WAYPOINTS
            count = _row(rows, count, b[part - 1, 0], b[part - 1, 1], ends[leg, 1], part - 1)
    return len(ends), count
