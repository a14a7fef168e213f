"""The shortest paths of bounded curvature between two poses, and what they take.

Dubins, "On Curves of Minimal Length with a Constraint on Average Curvature": one of six *words* is
shortest. Each is an arc, a straight part or an opposite arc, and another arc.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import entry_point, kernel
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

_SAMPLES = (1 / 6, 1 / 2, 5 / 6)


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
def _solve(start: Floats, end: Floats, radius: float, word: int) -> tuple[float, float, float]:
    """The metres of the word's three parts. The middle one is infinite if the word has no path."""
    first, last = _sides(word)
    dx = (
        end[X]
        - start[X]
        + radius * (first * math.sin(start[HEADING]) - last * math.sin(end[HEADING]))
    )
    dy = (
        end[Y]
        - start[Y]
        - radius * (first * math.cos(start[HEADING]) - last * math.cos(end[HEADING]))
    )
    apart = math.sqrt(dx * dx + dy * dy)  # The centres of the two arcs.
    if (word >= 4 and apart > 4 * radius) or (first != last and apart < 2 * radius):
        return 0.0, math.inf, 0.0
    leaves = joins = math.atan2(dy, dx) if apart > 1e-9 else start[HEADING]
    middle = apart
    if word >= 4:
        aside = math.acos(apart / (4 * radius))
        leaves += first * (aside + math.pi / 2)
        middle, joins = radius * (math.pi + 2 * aside), leaves - first * (math.pi + 2 * aside)
    elif first != last:
        middle = math.sqrt(apart**2 - 4 * radius**2)
        leaves = joins = leaves + first * math.atan2(2 * radius, middle)
    before, after = _turn(first * (leaves - start[HEADING])), _turn(last * (end[HEADING] - joins))
    return radius * before, middle, radius * after


@kernel
def _add_arc(points: Floats, n: int, orbit: float, metres: float) -> int:
    """Go on from point `n` round a circle of this signed radius. Returns the last point."""
    chords = math.ceil(metres / abs(orbit) / WIDEST_CHORD - 1e-9)
    x, y, heading = points[n, X], points[n, Y], points[n, HEADING]
    x, y = x - orbit * math.sin(heading), y + orbit * math.cos(heading)
    for k in range(1, chords + 1):
        point, now = points[n + k], heading + metres / orbit * k / chords
        point[X], point[Y] = x + orbit * math.sin(now), y - orbit * math.cos(now)
        point[HEADING], point[ARC] = now, metres / chords
    return n + chords


@kernel
def _trace(start: Floats, end: Floats, radius: float, word: int, points: Floats) -> int:
    """Write the path's points, both ends included, and return how many there are."""
    (before, middle, after), (first, last) = _solve(start, end, radius, word), _sides(word)
    for column in range(ARC):
        points[0, column] = start[column]
    n = _add_arc(points, 0, first * radius, before)
    if word >= 4:
        n = _add_arc(points, n, -first * radius, middle)
    elif middle > 1e-9:
        here, there, heading = points[n], points[n + 1], end[HEADING] - last * after / radius
        there[X] = end[X] + last * radius * (math.sin(heading) - math.sin(end[HEADING]))
        there[Y] = end[Y] - last * radius * (math.cos(heading) - math.cos(end[HEADING]))
        there[HEADING], there[ARC], n = here[HEADING], middle, n + 1
    n = _add_arc(points, n, last * radius, after)
    for column in range(ARC):
        points[n, column] = end[column]
    return n + 1


@entry_point
def trace(start: Floats, end: Floats, radius: float, word: int, points: Floats) -> int:
    """`points` needs `MOST_POINTS` rows. Returns how many it has written."""
    return _trace(start, end, radius, word, points)


@kernel
def _fuel_per_metre(air: Airspace, wind: int, east: float, north: float) -> float:
    """As `physics.wind.fuel_per_metre`, along a level unit vector."""
    tail = air.winds[wind, 0] * east + air.winds[wind, 1] * north
    cross = (air.winds[wind, 0] * north - air.winds[wind, 1] * east) * air.crosswind
    return float(1 / (tail + math.sqrt(1 - cross * cross)))


@kernel
def _exposure(air: Airspace, a: Floats, b: Floats, chord: float) -> float:
    if not air.sampled:
        return part_exposure(air.threats, (a[X], a[Y], 0.0), (b[X], b[Y], 0.0))
    total, threats = 0.0, air.threats.threats
    for share in _SAMPLES:
        x, y = a[X] + share * (b[X] - a[X]), a[Y] + share * (b[Y] - a[Y])
        for t in range(air.threats.size):
            squared = (x - threats[0, t]) ** 2 + (y - threats[1, t]) ** 2 + threats[2, t] ** 2
            total += threats[3, t] / squared**2
    return total * chord / 3


@kernel
def _measure(air: Airspace, points: Floats, count: int, figures: Floats) -> bool:
    """Sum the figures along a path, and say whether it is clear."""
    for figure in range(len(figures)):
        figures[figure] = 0.0
    for k in range(1, count):
        a, b = points[k - 1], points[k]
        if len(air.walls.walls) and wall_distance(air.walls, a[X], a[Y], b[X], b[Y]) < MARGIN / 2:
            return False
        chord = math.sqrt((b[X] - a[X]) ** 2 + (b[Y] - a[Y]) ** 2) + 1e-300
        east, north = (b[X] - a[X]) / chord, (b[Y] - a[Y]) / chord
        factor = _fuel_per_metre(air, 0, east, north) if len(air.winds) else 1.0
        figures[LENGTH] += b[ARC]
        figures[FUEL] += b[ARC] * factor
        for wind in range(1, len(air.winds)):
            figures[FUEL + wind] += chord * (_fuel_per_metre(air, wind, east, north) - factor)
        if air.threats.size:
            figures[EXPOSURE] += _exposure(air, a, b, chord)
    return bool(figures[EXPOSURE] < math.inf)


@entry_point
def connect(
    air: Airspace, poses: Floats, words: NDArray[np.int8], tables: Floats, scratch: Floats
) -> None:
    """Find the shortest clear word between each two poses whose entry in `words` is not negative.

    It is written there, or -1. `tables` is by figure, and may lack the later figures.
    """
    points, lengths, figures = scratch[2:], scratch[0], scratch[1, : EXPOSURE + 1]
    in_the_open = not (len(air.walls.walls) or len(air.winds) or air.threats.size)
    for i in range(len(poses)):
        for j in range(len(poses)):
            if words[i, j] < 0:
                continue
            words[i, j] = -1
            for word in range(WORDS):
                before, middle, after = _solve(poses[i], poses[j], air.radius, word)
                lengths[word] = before + middle + after
            while words[i, j] < 0:
                best = 0
                for word in range(WORDS):
                    best = word if lengths[word] < lengths[best] else best
                if lengths[best] == math.inf:
                    break
                figures[LENGTH], lengths[best] = lengths[best], math.inf
                count = 0 if in_the_open else _trace(poses[i], poses[j], air.radius, best, points)
                if in_the_open or _measure(air, points, count, figures):
                    words[i, j] = best
                    for figure in range(len(tables)):
                        tables[figure, i, j] = figures[figure]


@entry_point
def chain(cost: Floats, via: NDArray[np.int64], previous: NDArray[np.int32]) -> None:
    """Floyd and Warshall's cheapest chains, through the `via` poses only."""
    for k in via:
        for i in range(len(cost)):
            if cost[i, k] < math.inf:
                for j in range(len(cost)):
                    if cost[i, k] + cost[k, j] < cost[i, j]:
                        cost[i, j], previous[i, j] = cost[i, k] + cost[k, j], previous[k, j]
