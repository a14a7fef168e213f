"""The `bend` detours: paths of least length plus priced exposure, at a range of prices.

Small ones come from bending the shortest path further and further. Bending never takes a path
to the other side of a threat, so safe ones start from a search over a lattice instead.
"""

import math

import numpy as np

from recon_planner.network.pathfinding.environment import Environment, typical_price
from recon_planner.network.pathfinding.path_batch import PathBatch, lengths
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.smoothing import smooth
from recon_planner.network.pathfinding.threats import STRENGTH
from recon_planner.physics.distance import Floats

_LENGTH_SHARES = (0.01, 1.5)  # Of its length, what a path would pay to lose all its exposure.
_LATTICE_PRICES = (0.05, 0.7, 10.0)  # In metres per metre through the area's median exposure.
_LATTICE_SIDE = 30
_NEIGHBOURS = 18
_BORDER = 0.25  # The share of the places' extent by which the lattice reaches beyond them.
_NEAR_MISS = 0.01  # The share of its length by which the smallest detour should miss a threat.
_VERTEX_GAIN = 5e-4  # The share of its priced length that a vertex must save.
_PASSES = 2
_POINTS_TO_SMOOTH = 5000  # A path counts as its points and two more.
_POINTS_PER_PLACE = 20
_MAX_PLACES_FOR_ALL_PRICES = 400
_MISSED_SHARE = 0.01


def bend_detours(env: Environment) -> list[PathBatch]:
    """Groups of candidates, each with at most one path for a pair."""
    most = max(_POINTS_TO_SMOOTH, _POINTS_PER_PLACE * len(env.positions))
    near = env.shortest.take(np.cumsum(env.shortest.counts + 2) <= most)
    groups = [*_small_detours(env, near), *_safe_detours(env, near)]
    return [_refined(env, group) for group in groups] if env.threats.sampled else groups


def _small_detours(env: Environment, paths: PathBatch) -> list[PathBatch]:
    length, groups = paths.total(lengths), []
    # The exposure of a near miss caps that of a direct hit, which would make the price zero.
    most = math.pi / 2 * env.threats.table[STRENGTH].max() / (_NEAR_MISS * length) ** 3
    for share in np.geomspace(*_LENGTH_SHARES, max(env.mission.detours.legs - 1, 4)):
        prices = share * length / paths.total(env.threats.exact).clip(1e-200, most)
        min_gain = _VERTEX_GAIN * length * min(1 + share, 30 * share)
        paths = smooth(env.walls, paths, min_gain, _PASSES, env.threats.table, prices)
        groups.append(paths)
    return groups


def _safe_detours(env: Environment, near: PathBatch) -> list[PathBatch]:
    points = env.shortest.points[:, :2]
    border = _BORDER * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - border, points.max(axis=0) + border
    roadmap, threats, groups = _with_lattice(env, low, high), env.threats, []
    a, b = roadmap.ends
    exposure, within = threats.exact(a, b), ((low <= b[:, :2]) & (b[:, :2] <= high)).all(axis=1)
    typical = typical_price(lengths(a, b)[within], exposure[within])
    few = len(env.positions) <= _MAX_PLACES_FOR_ALL_PRICES
    for price in typical * np.array(_LATTICE_PRICES if few else _LATTICE_PRICES[1:2]):
        found = env.priced(roadmap, exposure, price)
        smoothed = np.isin(found.pair, near.pair)
        both = []
        for paths, passes in ((found.take(smoothed), _PASSES), (found.take(~smoothed), 0)):
            min_gain = _VERTEX_GAIN * 2 * paths.total(lengths)
            both.append(smooth(env.walls, paths, min_gain, passes, threats.table, price))
        groups.append(PathBatch.join(both))
    return groups


def _with_lattice(env: Environment, low: Floats, high: Floats) -> Roadmap:
    """A triangular lattice on the square round this box. A map's roadmap already is a lattice."""
    if env.walls.grid is not None:
        return env.roadmap
    offsets, pitch = np.linspace(-0.5, 0.5, _LATTICE_SIDE, retstep=True)
    side = (high - low).max()
    x, y = np.meshgrid(*(middle + side * offsets for middle in (low + high) / 2))
    x[::2] += side * pitch / 2
    roadmap = env.roadmap.with_nodes(np.column_stack([x.ravel(), y.ravel()]))
    return roadmap.with_neighbours(env.walls, _NEIGHBOURS, len(env.roadmap.nodes))


def _refined(env: Environment, paths: PathBatch) -> PathBatch:
    """For the sampled rule: halve parts until their three samples miss little of the exposure."""
    threats = env.threats
    exact = paths.total(threats.exact)
    order = np.argsort(env.shortest.pair)
    baseline = order[np.searchsorted(env.shortest.pair[order], paths.pair)]
    safer = exact < (1 - _MISSED_SHARE) * env.shortest.total(threats.exact)[baseline]
    paths, exact, done = paths.take(safer), exact[safer], []
    while len(paths.pair):
        parts = paths.parts()
        a, b = paths.points[parts], paths.points[parts + 1]
        missed = threats.exact(a, b) - threats.by_rule(a, b)
        owner = np.repeat(np.arange(len(exact)), paths.counts - 1)
        coarse = np.bincount(owner, missed) > _MISSED_SHARE * exact
        done.append(paths.take(~coarse))
        halved = coarse[owner] & (missed > (_MISSED_SHARE * exact / (paths.counts - 1))[owner])
        points = np.insert(paths.points, parts[halved] + 1, (a + b)[halved] / 2, axis=0)
        counts = paths.counts + np.bincount(owner[halved], minlength=len(exact))
        paths, exact = PathBatch.of(paths.pair, counts, points).take(coarse), exact[coarse]
    return PathBatch.join(done)
