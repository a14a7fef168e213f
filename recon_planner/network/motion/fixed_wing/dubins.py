"""The shortest paths of bounded curvature between two poses, and what they take.

Dubins, "On Curves of Minimal Length with a Constraint on Average Curvature": one of six *words* is
shortest. Each is an arc, a straight part or an opposite arc, and another arc.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import entry_point, kernel
from recon_planner.network.pathfinding.links import Trees
from recon_planner.network.pathfinding.path_batch import Flags
from recon_planner.network.pathfinding.threats import CostModel, part_exposure
from recon_planner.network.pathfinding.walls import MARGIN, WallIndex, wall_distance
from recon_planner.physics.distance import Floats
from recon_planner.physics.orbit import WIDEST_CHORD

X, Y, HEADING, ARC = range(4)
"""The columns of a pose. A point of a path also has the metres flown since the one before."""
LENGTH, FUEL, HIGH, LOW, EXPOSURE = range(5)
"""The figures of a level path. `HIGH` and `LOW` are the fuel that those winds add."""
MOST_POINTS = 3 * 37 + 1
WORDS = 6

SAMPLES = (1 / 6, 1 / 2, 5 / 6)
_FAR = 0.01  # A chord over its distance from a threat, squared.


class Pose(NamedTuple):
    x: float
    y: float
    heading: float
    east: float
    """With `north`, the unit vector along the heading."""
    north: float


class Airspace(NamedTuple):
    """What decides whether a path can be flown, and what it takes."""

    radius: float
    walls: WallIndex
    threats: CostModel
    sampled: bool
    winds: Floats
    """Rows of east and north, in airspeeds: the mean, the highest and the lowest. Maybe fewer."""
    crosswind: bool
    """Whether it counts."""


@kernel
def _turn(angle: float) -> float:
    """From 0 up to a whole turn. Rounding error must not make a whole turn of none."""
    turn = angle - math.tau * math.floor(angle / math.tau)
    return 0.0 if turn > math.tau - 1e-9 or turn < 1e-9 else turn


@kernel
def _sides(word: int) -> tuple[float, float]:
    """Of the first and the last arc: 1 to the left. Words 4 and 5 have an arc between them."""
    first = 1.0 - 2 * (word % 2)
    return first, -first if 2 <= word < 4 else first


@kernel
def pose_of(row: Floats) -> Pose:
    return Pose(row[X], row[Y], row[HEADING], math.cos(row[HEADING]), math.sin(row[HEADING]))


@kernel
def solve(start: Pose, end: Pose, radius: float, word: int) -> tuple[float, float, float]:
    """The metres of the word's three parts. The middle one is infinite if the word has no path."""
    first, last = _sides(word)
    dx = end.x - start.x + radius * (first * start.north - last * end.north)
    dy = end.y - start.y - radius * (first * start.east - last * end.east)
    apart = math.sqrt(dx * dx + dy * dy)  # The centres of the two arcs.
    if (word >= 4 and apart > 4 * radius) or (first != last and apart < 2 * radius):
        return 0.0, math.inf, 0.0
    leaves = joins = math.atan2(dy, dx) if apart > 1e-9 else start.heading
    middle = apart
    if word >= 4:
        aside = math.acos(apart / (4 * radius))
        leaves += first * (aside + math.pi / 2)
        middle, joins = radius * (math.pi + 2 * aside), leaves - first * (math.pi + 2 * aside)
    elif first != last:
        middle = math.sqrt(apart**2 - 4 * radius**2)
        leaves = joins = leaves + first * math.atan2(2 * radius, middle)
    before, after = _turn(first * (leaves - start.heading)), _turn(last * (end.heading - joins))
    return radius * before, middle, radius * after


@kernel
def _along(pose: Pose, orbit: float, metres: float) -> tuple[float, float]:
    """The position this far round a circle of this signed radius."""
    heading = pose.heading + metres / orbit
    east, north = math.sin(heading) - pose.north, pose.east - math.cos(heading)
    return pose.x + orbit * east, pose.y + orbit * north


@kernel
def add_arc(points: Floats, n: int, orbit: float, metres: float) -> int:
    """Go on from point `n` round a circle of this signed radius. Returns the last point."""
    chords = math.ceil(metres / abs(orbit) / WIDEST_CHORD - 1e-9)
    if chords <= 0:
        return n
    start, angle = pose_of(points[n]), metres / orbit / chords
    cos, sin, east, north = math.cos(angle), math.sin(angle), start.east, start.north
    for k in range(1, chords + 1):
        point, east, north = points[n + k], cos * east - sin * north, sin * east + cos * north
        point[X] = start.x + orbit * (north - start.north)
        point[Y] = start.y + orbit * (start.east - east)
        point[HEADING], point[ARC] = start.heading + k * angle, metres / chords
    return n + chords


@kernel
def trace_word(start: Pose, end: Pose, radius: float, word: int, points: Floats) -> int:
    """Write the path's points, both ends included, and return how many there are."""
    (before, middle, after), (first, last) = solve(start, end, radius, word), _sides(word)
    points[0, X], points[0, Y], points[0, HEADING] = start.x, start.y, start.heading
    n = add_arc(points, 0, first * radius, before)
    if word >= 4:
        n = add_arc(points, n, -first * radius, middle)
    elif middle > 1e-9:
        n += 1
        points[n, X], points[n, Y] = _along(end, last * radius, -after)
        points[n, HEADING], points[n, ARC] = points[n - 1, HEADING], middle
    n = add_arc(points, n, last * radius, after)
    points[n, X], points[n, Y], points[n, HEADING] = end.x, end.y, end.heading
    return n + 1


@entry_point
def trace(start: Floats, end: Floats, radius: float, word: int, points: Floats) -> int:
    """`points` needs `MOST_POINTS` rows. Returns how many it has written."""
    return trace_word(pose_of(start), pose_of(end), radius, word, points)


@kernel
def level_fuel(air: Airspace, wind: int, east: float, north: float) -> float:
    """As `physics.wind.fuel_per_metre`, along a level unit vector."""
    tail = air.winds[wind, 0] * east + air.winds[wind, 1] * north
    cross = (air.winds[wind, 0] * north - air.winds[wind, 1] * east) * air.crosswind
    return float(1 / (tail + math.sqrt(1 - cross * cross)))


@kernel
def _rate(air: Airspace, x: float, y: float, chord: float) -> float:
    """Exposure a metre. With a chord, no less than its mean over one that has this midpoint.

    Infinite if a threat is too near for that. Else the midpoint rule errs by under 2 (chord / r)².
    """
    total, threats = 0.0, air.threats.threats
    for t in range(air.threats.size):
        inverse = 1 / ((x - threats[0, t]) ** 2 + (y - threats[1, t]) ** 2 + threats[2, t] ** 2)
        near = chord * chord * inverse
        total += threats[3, t] * inverse * inverse * (1 + 2 * near) if near < _FAR else math.inf
    return total


@kernel
def _exposure(air: Airspace, a: Floats, b: Floats, chord: float) -> float:
    """No less than the mission's rule gives."""
    east, north, total = b[X] - a[X], b[Y] - a[Y], 0.0
    rate = _rate(air, a[X] + east / 2, a[Y] + north / 2, chord)
    if rate < math.inf:
        return rate * chord
    if not air.sampled:
        return part_exposure(air.threats, (a[X], a[Y], 0.0), (b[X], b[Y], 0.0))
    for share in SAMPLES:
        total += _rate(air, a[X] + share * east, a[Y] + share * north, 0.0)
    return total * chord / 3


@kernel
def _crosses(air: Airspace, ax: float, ay: float, bx: float, by: float) -> bool:
    return wall_distance(air.walls, ax, ay, bx, by) < MARGIN / 2


@kernel
def _straight_part_crosses(air: Airspace, start: Pose, end: Pose, word: int) -> bool:
    (before, _, after), (first, last) = solve(start, end, air.radius, word), _sides(word)
    ax, ay = _along(start, first * air.radius, before)
    bx, by = _along(end, last * air.radius, -after)
    return _crosses(air, ax, ay, bx, by)


@kernel
def measure(air: Airspace, points: Floats, count: int, clear: bool, figures: Floats) -> bool:
    """Sum the figures along a path, and say whether it is clear, unless that is known."""
    for figure in range(len(figures)):
        figures[figure] = 0.0
    for k in range(1, count):
        a, b = points[k - 1], points[k]
        if not clear and _crosses(air, a[X], a[Y], b[X], b[Y]):
            return False
        chord = math.sqrt((b[X] - a[X]) ** 2 + (b[Y] - a[Y]) ** 2) + 1e-300
        east, north = (b[X] - a[X]) / chord, (b[Y] - a[Y]) / chord
        factor = level_fuel(air, 0, east, north) if len(air.winds) else 1.0
        figures[LENGTH] += b[ARC]
        figures[FUEL] += b[ARC] * factor
        for wind in range(1, len(air.winds)):
            figures[FUEL + wind] += chord * (level_fuel(air, wind, east, north) - factor)
        if air.threats.size:
            figures[EXPOSURE] += _exposure(air, a, b, chord)
    return bool(figures[EXPOSURE] < math.inf)


@kernel
def _shortest_clear_word(
    air: Airspace, start: Pose, end: Pose, roomy: bool, scratch: Floats
) -> int:
    """Or -1. Its figures are left in row 1 of `scratch`."""
    points, lengths, figures = scratch[2:], scratch[0], scratch[1, : EXPOSURE + 1]
    walled = len(air.walls.walls) > 0
    for word in range(WORDS):
        before, middle, after = solve(start, end, air.radius, word)
        lengths[word] = before + middle + after
    while True:
        best = 0
        for word in range(WORDS):
            best = word if lengths[word] < lengths[best] else best
        if lengths[best] == math.inf:
            return -1
        figures[LENGTH], lengths[best] = lengths[best], math.inf
        if walled and best < 4 and _straight_part_crosses(air, start, end, best):
            continue
        clear = not walled or (roomy and best < 4)
        if clear and not (len(air.winds) or air.threats.size):
            return best
        if measure(air, points, trace_word(start, end, air.radius, best, points), clear, figures):
            return best


@entry_point
def connect(
    air: Airspace,
    poses: Floats,
    roomy: Flags,
    words: NDArray[np.int8],
    tables: Floats,
    scratch: Floats,
) -> None:
    """Find the shortest clear word between each two poses whose entry in `words` is not negative.

    It is written there, or -1. `tables` is by figure, and may lack the later figures. A pose is
    `roomy` if whole laps to both sides are clear.
    """
    for i in range(len(poses)):
        start = pose_of(poses[i])
        for j in range(len(poses)):
            if words[i, j] >= 0:
                end, both = pose_of(poses[j]), roomy[i] and roomy[j]
                words[i, j] = _shortest_clear_word(air, start, end, both, scratch)
                for figure in range(len(tables) if words[i, j] >= 0 else 0):
                    tables[figure, i, j] = scratch[1, figure]


@kernel
def _relax(cost: Floats, previous: Trees, first: float, onward: Floats, last: Trees) -> None:
    """With no branch, so that the loop can use vector instructions."""
    for j in range(len(cost)):
        old, new, kept, other = cost[j], first + onward[j], previous[j], last[j]
        previous[j] = other if new < old else kept
        cost[j] = new if new < old else old


@entry_point
def chain(cost: Floats, via: NDArray[np.int64], previous: Trees) -> None:
    """Floyd and Warshall's cheapest chains, through the `via` poses only."""
    for k in via:
        for i in range(len(cost)):
            if i != k and cost[i, k] < math.inf:
                _relax(cost[i], previous[i], cost[i, k], cost[k], previous[k])
