"""The lines that cover one region. Lines are arrays by line, end and axis.

Lines of one direction go over the whole, and what they leave beside obstacles gets lines of its
own. Then, again and again, a block of short lines is removed and its cell is swept anew.
"""

import math
import random
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.network.sweeps import directions
from recon_planner.network.sweeps.bands import SHORTEST, Bands, parallel_lines
from recon_planner.network.sweeps.pace import Pace
from recon_planner.network.sweeps.room import Room, edges_of
from recon_planner.network.sweeps.slopes import Slopes
from recon_planner.physics.coverage import footprint_shapes
from recon_planner.physics.distance import Floats

_DEAR = 10.0  # Times the usual seconds for a square metre. What takes more may be left.
_CHEAP = 2.0  # The same, for a band along an obstacle.
_DUST = 1e-8  # Square spacings.
_ROUNDS = 16  # Of lines for what is left, at a rising price.
_DEPTH = 3  # Of lines for what the lines for a cell leave.
_WORTH_A_TRY = 1.08  # Times the seconds of the best first direction.
_NEARLY_CONVEX = 1.001  # Times a region's area, for its hull.
_EDGES_PER_STEP = 300  # A step is one set of bands over a region with few edges.
_NONE = np.empty((0, 2, 2))


class Task(NamedTuple):
    """A region to cover."""

    region: Geometry
    room: Room | None
    spacing: float
    pace: Pace
    may_leave: float
    """Square metres."""
    slopes: Slopes | None = None


class Layout(NamedTuple):
    """Lines, and how good they are."""

    lines: Floats
    left: float
    """Square metres of the region that they do not cover."""
    seconds: float
    """An estimate."""
    price: float
    """The seconds that covering a square metre had to be worth, for enough to be covered."""


class Effort(NamedTuple):
    """How hard to look for good lines."""

    directions: int
    """How many to try over the whole region."""
    steps: float
    """Of sweeping cells anew."""
    give_up: Callable[[], bool]


def lay_out(task: Task, most: int, effort: Effort) -> list[Layout]:
    """Up to so many layouts of different directions, best first."""
    sweeper = _Sweeper(task)
    firsts: list[Layout] = []
    for lines in sweeper.first_directions(effort.directions, most):
        if not (firsts and effort.give_up()):
            firsts.append(sweeper.completed(lines))
    firsts = sorted(firsts, key=sweeper.rank)[:most]
    steps = 0.0 if _is_one_cell(task) else effort.steps / len(firsts)
    found = (sweeper.tidied(sweeper.improved(first, steps, effort.give_up)) for first in firsts)
    return sorted(found, key=sweeper.rank)


def _is_one_cell(task: Task) -> bool:
    """A convex field with nothing in the way gets lines of one direction, as its pilot expects."""
    hull = task.region.convex_hull
    if hull.area > _NEARLY_CONVEX * task.region.area:
        return False
    return task.room is None or task.room.free.buffer(task.spacing / 2).contains(hull)


class _Sweeper:
    def __init__(self, task: Task) -> None:
        self._region, self._room, self._spacing, self._pace, self._may_leave, self._slopes = task
        self._random, self._steps = random.Random(0), 0.0
        self._dust = _DUST * task.spacing**2
        edges = edges_of(task.region)
        usual = task.region.area / task.spacing / task.pace.speed
        usual += directions.fewest_lines(edges, task.spacing) * task.pace.per_line
        self._price = self._least_price = _DEAR * usual / task.region.area
        """The seconds that covering a square metre is worth."""

    def rank(self, layout: Layout) -> tuple[float, float]:
        """Less is better."""
        missing = max(layout.left - self._may_leave, 0.0)
        return missing, layout.seconds + self._least_price * layout.left

    def first_directions(self, tries: int, most: int) -> list[Floats]:
        """The lines over the whole, for the `most` best of so many directions, and for that which
        is best if what they leave turns out cheap to cover."""
        edges, wind = edges_of(self._region), self._pace.wind
        angles = [directions.leanest_angle(edges), *self._pace.contour_angles]
        angles += [math.atan2(wind.velocity[0], -wind.velocity[1])] if wind else []
        angles += directions.edge_angles(edges, 3)
        angles += directions.edge_angles(edges_of(self._region.convex_hull), 2)
        angles += directions.edge_angles(edges, 8) + [k * math.pi / 12 for k in range(12)]
        tried = sorted(
            (
                self._best(self._region, edges, directions.offsets(edges, angle, self._spacing))
                for angle in directions.distinct(angles)[:tries]
            ),
            key=lambda one: float(f"{one[0]:.9g}"),
        )
        costs = np.array([cost for cost, _ in tried])
        seconds = np.array([self._pace.of_all(lines) for _, lines in tried])
        hopeful = int((seconds + _CHEAP / _DEAR * (costs - seconds)).round(6).argmin())
        good = np.flatnonzero(costs <= _WORTH_A_TRY * costs[0])[:most].tolist()
        return [tried[k][1] for k in dict.fromkeys([*good, hopeful])]

    def completed(self, lines: Floats) -> Layout:
        """With lines for what these leave, however dear, until enough is covered."""
        self._price = self._least_price
        parts = self._parts(self._region.difference(self._swept(lines)))
        for attempt in range(_ROUNDS):
            left, added = sum(part.area for part in parts), _NONE
            later: list[Geometry] = []
            for part in parts:
                needed = not attempt or left > self._may_leave
                more, rest = self._cover(part, _DEPTH) if needed else (_NONE, [part])
                left -= part.area - sum(each.area for each in rest)
                added, later = np.vstack([added, more]), later + rest
            lines = np.vstack([lines, added])
            parts = self._parts(shapely.union_all(later).difference(self._swept(added)))
            if (left := sum(part.area for part in parts)) <= self._may_leave:
                break
            self._price *= 2 + attempt // 2
        return Layout(lines, left, self._pace.of_all(lines), self._price)

    def improved(self, layout: Layout, steps: float, give_up: Callable[[], bool]) -> Layout:
        """It ends early when many cells in a row could not be swept any quicker."""
        last, failures, self._price = self._steps + steps, 0, layout.price
        while self._steps < last and failures < 2 * len(layout.lines) and not give_up():
            other = self._with_a_new_cell(layout)
            saved = layout.seconds - other.seconds + self._price * (layout.left - other.left)
            failures += 1
            if saved > self._pace.per_line / 20 and other.left <= max(self._may_leave, layout.left):
                layout, failures = other, 0
        return layout

    def tidied(self, layout: Layout) -> Layout:
        """Each line shortened to what only it covers, and dropped if that is dear."""
        lines, left = layout.lines.copy(), self._uncovered(layout.lines)
        shapes, kept = self._shapes(lines), np.ones(len(lines), dtype=bool)
        tree, seconds = shapely.STRtree(shapes), self._pace.of_lines(lines) + self._pace.per_line
        for k in np.argsort(seconds, kind="stable").tolist():
            kept[k], near = False, tree.query(shapes[k], "intersects")
            alone = shapes[k].difference(shapely.union_all(shapes[near[kept[near]]]))
            parts = self._parts(alone.intersection(self._region))
            area = sum(part.area for part in parts)
            if parts and (area * self._least_price > seconds[k] or left + area > self._may_leave):
                lines[k] = self._shortened(lines[k], shapely.get_coordinates(parts))
                shapes[k], kept[k] = self._shapes(lines[k : k + 1])[0], True
            else:
                left += area
        return Layout(lines[kept], left, self._pace.of_all(lines[kept]), layout.price)

    def _shortened(self, line: Floats, points: Floats) -> Floats:
        length = math.dist(*line)
        along, least = (line[1] - line[0]) / length, min(SHORTEST * self._spacing, length)
        at = (points - line[0]) @ along
        start, end = at.min() + self._spacing / 2, at.max() - self._spacing / 2
        if end - start < least:
            start = min(max((start + end - least) / 2, 0.0), length - least)
            end = start + least
        ends = line[0] + np.clip([start, end], 0, length)[:, None] * along
        moves = np.linalg.norm(ends - line, axis=1) > 1e-5
        if self._room:
            moves &= self._room.may_end(ends, along)
        shorter = np.where(moves[:, None], ends, line)
        return line if self._slopes and not self._slopes.allow(shorter[None])[0] else shorter

    def _with_a_new_cell(self, layout: Layout) -> Layout:
        shapes = self._shapes(layout.lines)
        tree = shapely.STRtree(shapes)
        block = self._block(layout.lines, tree)
        removed = shapely.union_all(shapes[block])
        around = removed.buffer(self._spacing / 2, join_style="mitre")
        near = np.setdiff1d(tree.query(around), block)
        cell = self._region.intersection(around).difference(shapely.union_all(shapes[near]))
        lines, left = np.delete(layout.lines, block, axis=0), layout.left
        left -= cell.difference(removed).area
        parts = self._parts(cell)
        if len(parts) > 1 and self._random.random() < 0.7:
            parts = [shapely.union_all(parts)]
        for part in parts:
            more, rest = self._cover(part, _DEPTH, at_random=True)
            lines, left = np.vstack([lines, more]), left + sum(each.area for each in rest)
        self._steps += 3 + len(near) / 10 + len(lines) / 100
        return Layout(lines, left, self._pace.of_all(lines), layout.price)

    def _block(self, lines: Floats, tree: shapely.STRtree) -> list[int]:
        """Lines that touch, around a short one, and none much longer than that."""
        lengths = np.hypot(*(lines[:, 1] - lines[:, 0]).T) + self._spacing
        (first,) = self._random.choices(range(len(lines)), (lengths**-0.5).tolist())
        longest = lengths[first] * self._random.choice((1.2, 1.6, 2.5, 6.0, math.inf))
        most, block = self._random.choice((2, 4, 8, 16, len(lines) - 1)), [first]
        for k in block:
            touching = np.sort(tree.query(tree.geometries[k], "intersects")).tolist()
            block += [j for j in touching if lengths[j] <= longest and j not in block]
            if len(block) >= most:
                break
        return block[: max(most, 1)]

    def _cover(
        self, part: Geometry, depth: int, at_random: bool = False
    ) -> tuple[Floats, list[Geometry]]:
        """The lines that are worth their time, and what they leave."""
        if not depth or part.area * self._price < self._pace.per_line:
            return _NONE, list(shapely.get_parts(part))
        edges = edges_of(part)
        angles = directions.edge_angles(edges, 8 if at_random else 4)
        if at_random:
            angles = [angles[0], *self._random.sample(angles[1:], min(2, len(angles) - 1))]
        if self._slopes:
            angles = directions.distinct([*self._slopes.gentle_angles(part), *angles])
        tries = [b for angle in angles for b in directions.offsets(edges, angle, self._spacing)]
        _, lines = self._best(part, edges, tries)
        if self._room and not len(lines):
            _, lines = self._best(part, edges, directions.towards(part, self._room, self._spacing))
        left: list[Geometry] = []
        for rest in self._parts(part.difference(self._swept(lines))):
            more, still = self._cover(rest, (depth - 1) * bool(len(lines)), at_random)
            lines, left = np.vstack([lines, more]), left + still
        return lines, left

    def _best(self, part: Geometry, edges: Floats, tries: Iterable[Bands]) -> tuple[float, Floats]:
        """The least cost of any of these bands, and their lines. Earlier ones win near ties."""
        pace, price = self._pace, self._price
        best = math.inf, _NONE
        for bands in tries:
            join = pace.per_line * pace.speed
            lines, areas = parallel_lines(edges, self._room, bands, self._spacing, join)
            worth = areas * price > pace.of_lines(lines) + pace.per_line
            self._steps += 1 + (len(edges) + len(lines)) / _EDGES_PER_STEP
            if self._slopes and worth.any():
                worth[worth] = self._slopes.allow(lines[worth])
                self._steps += 1
            cost = pace.of_all(lines[worth]) + price * max(part.area - areas[worth].sum(), 0.0)
            best = (cost, lines[worth]) if cost < best[0] * 0.997 else best
        return best

    def _parts(self, geometry: Geometry) -> list[Geometry]:
        """Its polygons, largest first, but for rounding errors."""
        parts = shapely.get_parts(shapely.get_parts(geometry))
        areas = shapely.area(parts)
        return [parts[k] for k in np.argsort(-areas, kind="stable") if areas[k] > self._dust]

    def _uncovered(self, lines: Floats) -> float:
        return sum(part.area for part in self._parts(self._region.difference(self._swept(lines))))

    def _swept(self, lines: Floats) -> Geometry:
        return shapely.union_all(self._shapes(lines))

    def _shapes(self, lines: Floats) -> NDArray[np.object_]:
        return footprint_shapes(lines, self._spacing)
