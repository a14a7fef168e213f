"""The eight waypoint methods of Alotaibi's dissertation on routing among threats, section 3.5.

There, waypoints are nodes of the routing problem. Here a pair's candidates are its best ways
through one waypoint, and through any chain of them at a range of prices of exposure.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from recon_planner.network.pathfinding.environment import Scene, typical_price
from recon_planner.network.pathfinding.leg_selection import choose
from recon_planner.network.pathfinding.path_batch import Courses, Flags, Ints, lengths
from recon_planner.physics.distance import Floats

_AREA_SIDE = 100
_RECTANGLE_SIDE = 10
_MOST_RECTANGLES = 300  # Every pair of 25 places. Beyond that, the nearest pairs.
_PRICES = np.geomspace(1e-4, 1e3, 12)  # In metres per metre through the median exposure.
_ARCS_TO_SEARCH = 10_000_000
_PAIRS_AT_ONCE = 1000


class _Survey:
    """The measures that the methods share. A rectangle has two places at opposite corners."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.origin, self.target = scene.origin[:_MOST_RECTANGLES], scene.target[:_MOST_RECTANGLES]
        self.count = len(self.origin)
        self._a, self._b = scene.positions[self.origin], scene.positions[self.target]
        self._marks = np.concatenate([scene.positions[:, :2], scene.threats.table[:2].T])

    def area_grid(self) -> Floats:
        """Ten thousand points, evenly over the range of the places and threats."""
        return self._in_area(_unit_grid(np.linspace(0, 1, _AREA_SIDE)))

    def area_sample(self) -> Floats:
        """As many at random."""
        return self._in_area(np.random.default_rng(0).random((_AREA_SIDE**2, 2)))

    def _in_area(self, shares: Floats) -> Floats:
        flat = self._marks.min(axis=0) + shares * np.ptp(self._marks, axis=0)
        points = np.column_stack([flat, np.full(len(flat), self._scene.positions[:, 2].mean())])
        return points[self._scene.walls.clear(points, points)]

    def rectangle_grids(self) -> Floats:
        """By rectangle: a hundred points."""
        shares = _unit_grid((np.arange(_RECTANGLE_SIDE) + 0.5) / _RECTANGLE_SIDE)
        shares = np.column_stack([shares, shares.mean(axis=1)])
        return np.asarray(self._a[:, None] + shares * (self._b - self._a)[:, None])

    def room(self, points: Floats) -> Floats:
        """The distance to the nearest place or threat."""
        return np.asarray(KDTree(self._marks).query(points[..., :2])[0])

    def inside(self, points: Floats) -> Flags:
        """By rectangle and point."""
        low, high = np.minimum(self._a, self._b)[:, None], np.maximum(self._a, self._b)[:, None]
        return np.asarray(
            ((low[..., :2] <= points[:, :2]) & (points[:, :2] <= high[..., :2])).all(2)
        )

    def reduction(self, grids: Floats) -> Floats:
        """By rectangle and its point: the exposure saved by going through it (equation 3.18)."""
        rectangle = np.repeat(np.arange(self.count), grids.shape[1])
        return self._saved(rectangle, grids.reshape(-1, 3)).reshape(self.count, -1)

    def total_reduction(self, points: Floats) -> Floats:
        """By point: the sum over the rectangles that hold it (equation 3.20)."""
        rectangle, point = np.nonzero(self.inside(points))
        return np.asarray(np.bincount(point, self._saved(rectangle, points[point]), len(points)))

    def _saved(self, rectangle: Ints, via: Floats) -> Floats:
        def exposure(a: Floats, b: Floats) -> Floats:
            # A direct hit must still leave a difference to rank the points by.
            each = self._scene.threats.by_rule(a, b)
            return each.clip(max=10 * float(each[np.isfinite(each)].max(initial=0.0)))

        direct = exposure(self._a, self._b)[rectangle]
        out, onward = exposure(self._a[rectangle], via), exposure(via, self._b[rectangle])
        return np.asarray(direct - out - onward)


def _unit_grid(shares: Floats) -> Floats:
    return np.stack(np.meshgrid(shares, shares), axis=-1).reshape(-1, 2)


def _spread(points: Floats, room: Floats, count: int, reduction: Floats | None = None) -> Floats:
    """Pick points in turn, each the one with most room from the marks and the earlier picks.

    With `reduction`, every other pick is the point with the most of that instead. These two are
    the ends of the Pareto frontier of room and reduction.
    """
    picks, unused = [], np.ones(len(points), bool)
    for turn in range(min(count, len(points))):
        score = room if reduction is None or turn % 2 else reduction
        picks.append(int(np.where(unused, score, -np.inf).argmax()))
        unused[picks[-1]] = False
        room = np.minimum(room, np.hypot(*(points - points[picks[-1]]).T[:2]))
    return points[picks]


def _best(points: Floats, score: Floats, count: int) -> Floats:
    return points[np.argsort(-score, kind="stable")[:count]]


def _maximin_area(survey: _Survey) -> Floats:
    grid = survey.area_grid()
    return _spread(grid, survey.room(grid), survey.count)


def _reduction_area(survey: _Survey) -> Floats:
    sample = survey.area_sample()
    return _best(sample, survey.total_reduction(sample), survey.count)


def _reduction_maximin_area(survey: _Survey) -> Floats:
    sample = survey.area_sample()
    return _spread(sample, survey.room(sample), survey.count, survey.total_reduction(sample))


def _maximin_removing(survey: _Survey) -> Floats:
    points = _maximin_area(survey)
    return np.asarray(points[survey.inside(points).any(axis=0)])


def _maximin_removing_total(survey: _Survey) -> Floats:
    points = _maximin_removing(survey)
    return _best(points, survey.total_reduction(points), (len(points) + 1) // 2)


def _in_each_rectangle(*scores: Callable[[_Survey, Floats], Floats]) -> Callable[[_Survey], Floats]:
    def method(survey: _Survey) -> Floats:
        grids, each = survey.rectangle_grids(), np.arange(survey.count)
        return np.concatenate([grids[each, score(survey, grids).argmax(1)] for score in scores])

    return method


_METHODS: dict[str, Callable[[_Survey], Floats]] = {
    "maximin_area": _maximin_area,
    "maximin_rectangle": _in_each_rectangle(_Survey.room),
    "reduction_rectangle": _in_each_rectangle(_Survey.reduction),
    "reduction_area": _reduction_area,
    "reduction_maximin_rectangle": _in_each_rectangle(_Survey.reduction, _Survey.room),
    "reduction_maximin_area": _reduction_maximin_area,
    "maximin_removing": _maximin_removing,
    "maximin_removing_total": _maximin_removing_total,
}


def waypoints(scene: Scene) -> Floats:
    """The x and y of the waypoints of the mission's method."""
    return np.unique(_METHODS[scene.mission.detours.method](_Survey(scene))[:, :2], axis=0)


def waypoint_courses(scene: Scene) -> list[Courses]:
    """Groups of candidates, each with at most one course for a pair."""
    points = waypoints(scene)
    if not len(points):
        return []
    first, roadmap = len(scene.roadmap.nodes), scene.roadmap.with_nodes(points)
    nearest = max(_ARCS_TO_SEARCH // (len(scene.positions) * len(roadmap.nodes) * 2), 8)
    roadmap = roadmap.with_neighbours(scene.walls, nearest, first)
    groups = _through_one(scene, roadmap.nodes[first:])
    exposure = scene.threats.by_rule(*roadmap.ends)
    prices = _PRICES * typical_price(lengths(*roadmap.ends), exposure)
    return groups + [scene.priced(roadmap, exposure, price) for price in prices]


def _through_one(scene: Scene, points: Floats) -> list[Courses]:
    places, most = scene.positions, scene.mission.detours.legs
    a, b = np.repeat(places, len(points), axis=0), np.tile(points, (len(places), 1))
    length = np.where(scene.walls.clear(a, b), lengths(a, b), np.inf).reshape(len(places), -1)
    exposure = scene.threats.by_rule(a, b).reshape(length.shape)
    via = np.full((len(scene.origin), most), -1)
    for at in range(0, len(via), _PAIRS_AT_ONCE):
        some = slice(at, at + _PAIRS_AT_ONCE)
        i, j = scene.origin[some], scene.target[some]
        chosen = choose(length[i] + length[j], exposure[i] + exposure[j], most)
        via[some, : chosen.shape[1]] = chosen
    groups = []
    for point in via.T:
        has = point >= 0
        stops = places[scene.origin[has]], points[point[has]], places[scene.target[has]]
        groups.append(Courses.through(scene.shortest.pair[has], *stops).levelled())
    return groups
