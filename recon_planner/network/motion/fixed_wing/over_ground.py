"""Dubins paths between poses that each have a z, with heights that follow the ground.

A fixed wing cannot slow down to climb, so a path is ruled out if its profile is too steep. Then a
longer word is tried, and then laps before it. Distances along a corridor are in level fuel.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import entry_point, kernel
from recon_planner.model.flight import RECOVERY
from recon_planner.network.elevation.corridor import (
    ALONG,
    FLOOR,
    ROOF,
    SLACK,
    Stretch,
    extend,
    ground_below,
    in_one_piece,
)
from recon_planner.network.elevation.following import NEAREST_WAYPOINTS, Follower, height_at
from recon_planner.network.elevation.profile import Z, cost, shortest, with_fewer_bends
from recon_planner.network.motion.fixed_wing.dubins import (
    ARC,
    EXPOSURE,
    FUEL,
    HEADING,
    LENGTH,
    MOST_POINTS,
    SAMPLES,
    WORDS,
    Airspace,
    X,
    Y,
    add_arc,
    level_fuel,
    measure,
    pose_of,
    solve,
    trace_word,
)
from recon_planner.network.pathfinding.threats import CostModel, part_exposure
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Patch

HEIGHT, OUTSIDE = 3, 4
"""Further columns of a pose: its z, and by how much that may be above the band, or below it."""
LEVEL_FUEL, POINT_Z = 4, 5
"""Further columns of a point. The first is from the start of its path."""

_MOST_LAPS = 4
_WORDS_TRIED = 4
_SAMPLE_SPACING = 80.0  # Metres, for the quick test.
_MOST_WAYPOINTS = 20_000


class Workspace(NamedTuple):
    """Rows that the kernels write."""

    corridor: Floats
    profiles: Floats
    level: Floats
    """The points of a Dubins path."""
    flown: Floats
    """Those, and the bends of its profile."""
    figures: Floats
    lengths: Floats

    @classmethod
    def around(cls, corridor: Floats, profiles: Floats) -> "Workspace":
        level, flown = np.zeros((MOST_POINTS + 37 * _MOST_LAPS, 6)), np.zeros((_MOST_WAYPOINTS, 6))
        return cls(corridor, profiles, level, flown, np.zeros(EXPOSURE + 1), np.zeros(WORDS))


@kernel
def _add_level_fuel(air: Airspace, points: Floats) -> None:
    points[0, LEVEL_FUEL] = 0.0
    for k in range(1, len(points)):
        east, north = points[k, X] - points[k - 1, X], points[k, Y] - points[k - 1, Y]
        chord = math.sqrt(east * east + north * north) + 1e-300
        factor = level_fuel(air, 0, east / chord, north / chord) if len(air.winds) else 1.0
        points[k, LEVEL_FUEL] = points[k - 1, LEVEL_FUEL] + points[k, ARC] * factor


@kernel
def _may_clear(patch: Patch, wing: Follower, points: Floats, start: Floats, end: float) -> bool:
    """False if a few samples of the ground already rule the path out."""
    least, most, before, pace = start[HEIGHT], start[HEIGHT], 0.0, wing.pace
    low, high = wing.low + min(start[OUTSIDE], 0.0), wing.high + max(start[OUTSIDE], 0.0)
    for k in range(1, len(points)):
        a, b = points[k - 1], points[k]
        samples = int(b[ARC] / _SAMPLE_SPACING) + (k % 3 == 0 or k == len(points) - 1)
        for sample in range(samples):
            share = (sample + 1) / samples
            z = ground_below(patch, a[X] + share * (b[X] - a[X]), a[Y] + share * (b[Y] - a[Y]))
            along = a[LEVEL_FUEL] + share * (b[LEVEL_FUEL] - a[LEVEL_FUEL])
            least = max(least - (along - before) / pace.per_descent, z + low - 2 * SLACK)
            most = min(most + (along - before) / pace.per_climb, z + high + 2 * SLACK)
            before = along
            if math.isnan(z) or least > most:
                return False
    return bool(least - SLACK <= end <= most + SLACK)


@kernel
def _stretch(wing: Follower, a: Floats, b: Floats, share: float, outside: float) -> Stretch:
    x, y = a[X] + share * (b[X] - a[X]), a[Y] + share * (b[Y] - a[Y])
    along = a[LEVEL_FUEL] + share * (b[LEVEL_FUEL] - a[LEVEL_FUEL])
    return Stretch(x, y, along, wing.low + min(outside, 0.0), wing.high + max(outside, 0.0))


@kernel
def _corridor(
    patch: Patch, wing: Follower, points: Floats, start: Floats, end: float, corridor: Floats
) -> int:
    """An arc gets no waypoints but its own. A start outside the band widens that for a while."""
    n, left = 0, RECOVERY * abs(start[OUTSIDE])
    widening = math.copysign(1 / RECOVERY, start[OUTSIDE])
    for k in range(1, len(points)):
        a, b, first = points[k - 1], points[k], max(n - 1, 0)
        near = _stretch(wing, a, b, 0.0, left * widening)
        if 0 < left < b[ARC]:
            back = _stretch(wing, a, b, left / b[ARC], 0.0)
            n, near = extend(patch, near, back, wing.ceiling, corridor, n), back
        left = max(left - b[ARC], 0.0)
        if n >= 0:
            far = _stretch(wing, a, b, 1.0, left * widening)
            n = extend(patch, near, far, wing.ceiling, corridor, n)
        if n >= 0 and abs(math.sin((b[HEADING] - a[HEADING]) / 2)) > 1e-9:
            given = start[HEIGHT] if k == 1 else math.nan, end if k == len(points) - 1 else math.nan
            n = in_one_piece(corridor, first, n, *given)
        if n < 0:
            return -1
    return n


@kernel
def _with_heights(
    wing: Follower, n: int, points: Floats, a: float, b: float, work: Workspace
) -> int:
    """From one z to another through `n` sections. Returns the rows of `work.flown`, or -1."""
    corridor, profile, flown = work.corridor, work.profiles[0], work.flown
    if n < 2 or not (
        corridor[0, FLOOR] <= a <= corridor[0, ROOF]
        and corridor[n - 1, FLOOR] <= b <= corridor[n - 1, ROOF]
    ):
        return -1
    bends = shortest(corridor, n, a, b, work.profiles)
    for k in range(1, bends):
        run, rise = profile[k, ALONG] - profile[k - 1, ALONG], profile[k, Z] - profile[k - 1, Z]
        if max(rise * wing.pace.per_climb, -rise * wing.pace.per_descent) > run + 1e-9:
            return -1
    last = with_fewer_bends(corridor, n, wing.pace, profile, bends) - 1
    if last + len(points) > len(flown):
        return -1
    count, bend = 1, 1
    flown[0, X], flown[0, Y], flown[0, POINT_Z] = points[0, X], points[0, Y], a
    for k in range(1, len(points)):
        p, q, done = points[k - 1], points[k], 0.0
        while done < 1:
            along, share = q[LEVEL_FUEL], 1.0
            while bend < last and profile[bend, ALONG] <= p[LEVEL_FUEL] + NEAREST_WAYPOINTS:
                bend += 1
            if bend < last and profile[bend, ALONG] < along - NEAREST_WAYPOINTS:
                along, bend = profile[bend, ALONG], bend + 1
                share = (along - p[LEVEL_FUEL]) / (q[LEVEL_FUEL] - p[LEVEL_FUEL])
            row = flown[count]
            row[X], row[Y] = q[X] + (1 - share) * (p[X] - q[X]), q[Y] + (1 - share) * (p[Y] - q[Y])
            row[HEADING], row[ARC] = q[HEADING], (share - done) * q[ARC]
            row[POINT_Z] = height_at(profile, bend - (share < 1), along)
            count, done = count + 1, share
    flown[count - 1, POINT_Z] = b
    return count


@kernel
def _trace(air: Airspace, start: Floats, end: Floats, code: int, points: Floats) -> int:
    """The code is a word, plus `WORDS` for each half of a lap before it: odd to the left."""
    halves, n = code // WORDS, 0
    points[0, X], points[0, Y], points[0, HEADING] = start[X], start[Y], start[HEADING]
    for _ in range((halves + 1) // 2):
        n = add_arc(points, n, air.radius if halves % 2 else -air.radius, math.tau * air.radius)
    n += trace_word(pose_of(start), pose_of(end), air.radius, code % WORDS, points[n:])
    _add_level_fuel(air, points[:n])
    return n


@kernel
def _hop(
    air: Airspace, patch: Patch, wing: Follower, start: Floats, end: Floats, code: int,
    work: Workspace,
) -> int:  # fmt: skip
    """Returns the rows of `work.flown`, or -1. It leaves the figures of the level path."""
    points = work.level[: _trace(air, start, end, code, work.level)]
    stays = len(points) == 1 and abs(start[HEIGHT] - end[HEIGHT]) < 1e-9
    if not (stays or _may_clear(patch, wing, points, start, end[HEIGHT])):
        return -1
    safe = CostModel(air.threats.threats, 0, 0.0)
    level = Airspace(air.radius, air.walls, safe, air.sampled, air.winds, air.crosswind)
    if not measure(level, points, len(points), not len(air.walls.walls), work.figures):
        return -1
    if stays:
        return 1
    n = _corridor(patch, wing, points, start, end[HEIGHT], work.corridor)
    return _with_heights(wing, n, points, start[HEIGHT], end[HEIGHT], work)


@kernel
def _exposure(air: Airspace, a: Floats, b: Floats, length: float) -> float:
    if not air.sampled:
        return part_exposure(air.threats, (a[X], a[Y], a[POINT_Z]), (b[X], b[Y], b[POINT_Z]))
    total, threats = 0.0, air.threats.threats
    for t in range(air.threats.size):
        for share in SAMPLES:
            squared = 0.0
            for axis, column in enumerate((X, Y, POINT_Z)):
                squared += (a[column] + share * (b[column] - a[column]) - threats[axis, t]) ** 2
            total += threats[3, t] / squared**2
    return total * length / 3 if length else 0.0


@kernel
def _total(air: Airspace, points: Floats, figures: Floats) -> None:
    """Replace the length, fuel and exposure of the level path, as `Aircraft.through` has them."""
    figures[LENGTH] = figures[FUEL] = figures[EXPOSURE] = 0.0
    for k in range(1, len(points)):
        a, b = points[k - 1], points[k]
        east, north, rise = b[X] - a[X], b[Y] - a[Y], b[POINT_Z] - a[POINT_Z]
        chord = math.sqrt(east * east + north * north) + 1e-300
        fuel = length = math.sqrt(b[ARC] ** 2 + rise**2)
        if len(air.winds) and length:
            tail = (air.winds[0, 0] * east + air.winds[0, 1] * north) / chord * b[ARC] / length
            cross = (air.winds[0, 0] ** 2 + air.winds[0, 1] ** 2 - tail**2) * air.crosswind
            level = b[ARC] * level_fuel(air, 0, east / chord, north / chord)
            fuel = max(length / (tail + math.sqrt(1 - cross)), level)
        figures[LENGTH] += length
        figures[FUEL] += fuel
        if air.threats.size:
            figures[EXPOSURE] += _exposure(air, a, b, math.hypot(chord, rise)) * (1 + 1e-9)


@kernel
def _first_that_clears(
    air: Airspace, patch: Patch, wing: Follower, start: Floats, end: Floats, work: Workspace
) -> int:
    """A code, or -1. Its figures are left in the workspace."""
    lengths, lap = work.lengths, math.tau * air.radius
    for word in range(WORDS):
        before, middle, after = solve(pose_of(start), pose_of(end), air.radius, word)
        lengths[word] = before + middle + after
    first = int(lengths.argmin())
    lacking = cost(wing.pace, 0.0, end[HEIGHT] - start[HEIGHT]) * 1.25 - lengths[first]
    laps = math.ceil(min(lacking / lap, _MOST_LAPS))
    for attempt in range(_WORDS_TRIED + 2 * (laps > 0)):
        code = first + WORDS * (2 * laps - attempt % 2)
        if attempt < _WORDS_TRIED:
            code = int(lengths.argmin())
            if lengths[code] == math.inf:
                continue
            lengths[code] = math.inf
        count = _hop(air, patch, wing, start, end, code, work)
        if count > 0:
            _total(air, work.flown[:count], work.figures)
            if work.figures[EXPOSURE] < math.inf:
                return code
    return -1


@entry_point
def connect(
    air: Airspace, patch: Patch, wing: Follower, poses: Floats, codes: NDArray[np.int8],
    tables: Floats, work: Workspace,
) -> None:  # fmt: skip
    """As `dubins.connect`."""
    for i in range(len(poses)):
        for j in range(len(poses)):
            if codes[i, j] >= 0:
                codes[i, j] = _first_that_clears(air, patch, wing, poses[i], poses[j], work)
                for figure in range(len(tables) if codes[i, j] >= 0 else 0):
                    tables[figure, i, j] = work.figures[figure]


@entry_point
def hop(
    air: Airspace, patch: Patch, wing: Follower, start: Floats, end: Floats, code: int,
    work: Workspace,
) -> int:  # fmt: skip
    """Write the waypoints of a path that `connect` has found to `work.flown`, and count them."""
    return _hop(air, patch, wing, start, end, code, work)


@entry_point
def straight(
    air: Airspace, patch: Patch, wing: Follower, ends: Floats, band: Floats, work: Workspace
) -> int:
    """The same for two points, within a band at each. Returns -1 if that cannot be flown."""
    _add_level_fuel(air, ends)
    a, b = ends[0], ends[1]
    near = Stretch(a[X], a[Y], 0.0, band[0, 0], band[0, 1])
    far = Stretch(b[X], b[Y], b[LEVEL_FUEL], band[1, 0], band[1, 1])
    n = extend(patch, near, far, wing.ceiling, work.corridor, 0)
    return _with_heights(wing, n, ends, a[POINT_Z], b[POINT_Z], work)
