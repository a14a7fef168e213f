"""The eight waypoint methods of Alotaibi's dissertation on routing among threats, section 3.5.

There, waypoints are nodes of the routing problem. Here a pair's candidates are its best paths
through one waypoint, and through any chain of them at a range of prices of exposure.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from recon_planner.network.pathfinding.environment import Environment, typical_price
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.path_batch import Flags, Ints, PathBatch, lengths
from recon_planner.physics.distance import Floats

_AREA_SIDE = 100
_RECTANGLE_SIDE = 10
_MAX_RECTANGLES = 300  # Every pair of 25 places. Beyond that, the nearest pairs.
_PRICES = np.geomspace(1e-4, 1e3, 12)  # In metres per metre through the median exposure.
_ARCS_TO_SEARCH = 10_000_000
_PAIRS_PER_CHUNK = 1000


class _Sampler:
    """The measures that the methods share. A rectangle has two places at opposite corners."""

    def __init__(self, env: Environment) -> None:
        self._env = env
        self.origin, self.target = env.origin[:_MAX_RECTANGLES], env.target[:_MAX_RECTANGLES]
        self.count = len(self.origin)
        self._a, self._b = env.positions[self.origin], env.positions[self.target]
        self._sites = np.concatenate([env.positions[:, :2], env.threats.table[:2].T])

    def area_grid(self) -> Floats:
        """Ten thousand points, evenly over the range of the places and threats."""
        return self._in_area(_unit_grid(np.linspace(0, 1, _AREA_SIDE)))

    def area_sample(self) -> Floats:
        """As many at random."""
        return self._in_area(np.random.default_rng(0).random((_AREA_SIDE**2, 2)))

    def _in_area(self, shares: Floats) -> Floats:
        flat = self._sites.min(axis=0) + shares * np.ptp(self._sites, axis=0)
        points = np.column_stack([flat, np.full(len(flat), self._env.positions[:, 2].mean())])
        return points[self._env.walls.clear(points, points)]

    def rectangle_grids(self) -> Floats:
        """By rectangle: a hundred points."""
        shares = _unit_grid((np.arange(_RECTANGLE_SIDE) + 0.5) / _RECTANGLE_SIDE)
        shares = np.column_stack([shares, shares.mean(axis=1)])
        return np.asarray(self._a[:, None] + shares * (self._b - self._a)[:, None])

    def spacing(self, points: Floats) -> Floats:
        """The distance to the nearest place or threat."""
        return np.asarray(KDTree(self._sites).query(points[..., :2])[0])

    def inside(self, points: Floats) -> Flags:
        """By rectangle and point."""
        a, b, flat = self._a[:, None, :2], self._b[:, None, :2], points[:, :2]
        return np.asarray(((np.minimum(a, b) <= flat) & (flat <= np.maximum(a, b))).all(axis=2))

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
            each = self._env.threats.by_rule(a, b)
            return each.clip(max=10 * float(each[np.isfinite(each)].max(initial=0.0)))

        direct = exposure(self._a, self._b)[rectangle]
        out, onward = exposure(self._a[rectangle], via), exposure(via, self._b[rectangle])
        return np.asarray(direct - out - onward)


def _unit_grid(shares: Floats) -> Floats:
    return np.stack(np.meshgrid(shares, shares), axis=-1).reshape(-1, 2)


def _spread(points: Floats, spacing: Floats, count: int, reduction: Floats | None = None) -> Floats:
    """Pick points in turn, each the one with most spacing from the sites and the earlier picks.

    With `reduction`, every other pick is the point with the most of that instead. These two are
    the ends of the Pareto frontier of spacing and reduction.
    """
    picks, unused = [], np.ones(len(points), bool)
    for k in range(min(count, len(points))):
        score = spacing if reduction is None or k % 2 else reduction
        picks.append(int(np.where(unused, score, -np.inf).argmax()))
        unused[picks[-1]] = False
        spacing = np.minimum(spacing, np.hypot(*(points - points[picks[-1]]).T[:2]))
    return points[picks]


def _best(points: Floats, score: Floats, count: int) -> Floats:
    return points[np.argsort(-score, kind="stable")[:count]]


def _maximin_area(sampler: _Sampler) -> Floats:
    grid = sampler.area_grid()
    return _spread(grid, sampler.spacing(grid), sampler.count)


def _reduction_area(sampler: _Sampler) -> Floats:
    sample = sampler.area_sample()
    return _best(sample, sampler.total_reduction(sample), sampler.count)


def _reduction_maximin_area(sampler: _Sampler) -> Floats:
    sample = sampler.area_sample()
    return _spread(sample, sampler.spacing(sample), sampler.count, sampler.total_reduction(sample))


def _maximin_removing(sampler: _Sampler) -> Floats:
    points = _maximin_area(sampler)
    return np.asarray(points[sampler.inside(points).any(axis=0)])


def _maximin_removing_total(sampler: _Sampler) -> Floats:
    points = _maximin_removing(sampler)
    return _best(points, sampler.total_reduction(points), (len(points) + 1) // 2)


def _by_rectangle(*scores: Callable[[_Sampler, Floats], Floats]) -> Callable[[_Sampler], Floats]:
    def method(sampler: _Sampler) -> Floats:
        grids, each = sampler.rectangle_grids(), np.arange(sampler.count)
        return np.concatenate([grids[each, score(sampler, grids).argmax(1)] for score in scores])

    return method


_METHODS: dict[str, Callable[[_Sampler], Floats]] = {
    "maximin_area": _maximin_area,
    "maximin_rectangle": _by_rectangle(_Sampler.spacing),
    "reduction_rectangle": _by_rectangle(_Sampler.reduction),
    "reduction_area": _reduction_area,
    "reduction_maximin_rectangle": _by_rectangle(_Sampler.reduction, _Sampler.spacing),
    "reduction_maximin_area": _reduction_maximin_area,
    "maximin_removing": _maximin_removing,
    "maximin_removing_total": _maximin_removing_total,
}


def waypoints(env: Environment) -> Floats:
    """The x and y of the waypoints of the mission's method."""
    return np.unique(_METHODS[env.mission.detours.method](_Sampler(env))[:, :2], axis=0)


def waypoint_detours(env: Environment) -> list[PathBatch]:
    """Groups of candidates, each with at most one path for a pair."""
    points = waypoints(env)
    if not len(points):
        return []
    first, roadmap = len(env.roadmap.nodes), env.roadmap.with_nodes(points)
    nearest = max(_ARCS_TO_SEARCH // (len(env.positions) * len(roadmap.nodes) * 2), 8)
    roadmap = roadmap.with_neighbours(env.walls, nearest, first)
    groups = _through_one(env, roadmap.nodes[first:])
    exposure = env.threats.by_rule(*roadmap.ends)
    prices = _PRICES * typical_price(lengths(*roadmap.ends), exposure)
    return groups + [env.priced(roadmap, exposure, price) for price in prices]


def _through_one(env: Environment, points: Floats) -> list[PathBatch]:
    places, most = env.positions, env.mission.detours.legs
    a, b = np.repeat(places, len(points), axis=0), np.tile(points, (len(places), 1))
    length = np.where(env.walls.clear(a, b), lengths(a, b), np.inf).reshape(len(places), -1)
    exposure = env.threats.by_rule(a, b).reshape(length.shape)
    via = np.full((len(env.origin), most), -1)
    for at in range(0, len(via), _PAIRS_PER_CHUNK):
        some = slice(at, at + _PAIRS_PER_CHUNK)
        i, j = env.origin[some], env.target[some]
        chosen = select_legs(length[i] + length[j], exposure[i] + exposure[j], most)
        via[some, : chosen.shape[1]] = chosen
    groups = []
    for point in via.T:
        has = point >= 0
        stops = places[env.origin[has]], points[point[has]], places[env.target[has]]
        groups.append(PathBatch.through(env.shortest.pair[has], *stops).levelled())
    return groups
