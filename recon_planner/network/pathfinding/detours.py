"""Our own detours: paths of least length plus priced exposure, at a range of prices.

Gentle ones come from bending the shortest course further and further. Bending never takes a path
to the other side of a threat, so safe ones start from a search over a lattice instead.
"""

import math

import numpy as np

from recon_planner.network.pathfinding.environment import Scene, typical_price
from recon_planner.network.pathfinding.path_batch import Courses, lengths
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.physics.distance import Floats

_STAKES = (0.01, 1.5)  # The share of its length that a course would pay to lose all its exposure.
_LATTICE_PRICES = (0.05, 0.7, 10.0)  # In metres per metre through the area's median exposure.
_LATTICE_SIDE = 30
_NEIGHBOURS = 18
_BORDER = 0.25  # The share of the places' extent by which the lattice reaches beyond them.
_NEAR_MISS = 0.01  # The share of its length by which the gentlest course should miss a threat.
_TURN_WORTH = 5e-4  # The share of its priced length that a turning point must save.
_ROUNDS = 2
_POINTS_TO_POLISH = 5000  # A course counts as its points and two more.
_POINTS_PER_PLACE = 20
_MOST_PLACES_FOR_ALL_PRICES = 400
_BLIND_SHARE = 0.01


def bent_courses(scene: Scene) -> list[Courses]:
    """Groups of candidates, each with at most one course for a pair."""
    most = max(_POINTS_TO_POLISH, _POINTS_PER_PLACE * len(scene.positions))
    near = scene.shortest.take(np.cumsum(scene.shortest.counts + 2) <= most)
    groups = [*_gentle(scene, near), *_safe(scene, near)]
    return [_seen_whole(scene, group) for group in groups] if scene.threats.sampled else groups


def _gentle(scene: Scene, courses: Courses) -> list[Courses]:
    length, groups = courses.total(lengths), []
    # The exposure of a near miss caps that of a direct hit, which would make the price zero.
    most = math.pi / 2 * scene.threats.table[3].max() / (_NEAR_MISS * length) ** 3
    for stake in np.geomspace(*_STAKES, max(scene.mission.detours.legs - 1, 4)):
        prices = stake * length / courses.total(scene.threats.exact).clip(1e-200, most)
        worth = _TURN_WORTH * length * min(1 + stake, 30 * stake)
        courses = scene.walls.polish(courses, worth, _ROUNDS, scene.threats.table, prices)
        groups.append(courses)
    return groups


def _safe(scene: Scene, near: Courses) -> list[Courses]:
    points = scene.shortest.points[:, :2]
    border = _BORDER * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - border, points.max(axis=0) + border
    roadmap, threats, groups = _with_lattice(scene, low, high), scene.threats, []
    a, b = roadmap.ends
    exposure, within = threats.exact(a, b), ((low <= b[:, :2]) & (b[:, :2] <= high)).all(axis=1)
    typical = typical_price(lengths(a, b)[within], exposure[within])
    few = len(scene.positions) <= _MOST_PLACES_FOR_ALL_PRICES
    for price in typical * np.array(_LATTICE_PRICES if few else _LATTICE_PRICES[1:2]):
        found = scene.priced(roadmap, exposure, price)
        polished = np.isin(found.pair, near.pair)
        both = []
        for courses, rounds in ((found.take(polished), _ROUNDS), (found.take(~polished), 0)):
            worth = _TURN_WORTH * 2 * courses.total(lengths)
            both.append(scene.walls.polish(courses, worth, rounds, threats.table, price))
        groups.append(Courses.join(both))
    return groups


def _with_lattice(scene: Scene, low: Floats, high: Floats) -> Roadmap:
    """A triangular lattice on the square round this box. A map's roadmap already is a lattice."""
    if scene.walls.grid is not None:
        return scene.roadmap
    offsets, step = np.linspace(-0.5, 0.5, _LATTICE_SIDE, retstep=True)
    side = (high - low).max()
    x, y = np.meshgrid(*(middle + side * offsets for middle in (low + high) / 2))
    x[::2] += side * step / 2
    roadmap = scene.roadmap.with_nodes(np.column_stack([x.ravel(), y.ravel()]))
    return roadmap.with_neighbours(scene.walls, _NEIGHBOURS, len(scene.roadmap.nodes))


def _seen_whole(scene: Scene, courses: Courses) -> Courses:
    """For the sampled rule: halve parts until their three samples miss little of the exposure."""
    threats = scene.threats
    exact = courses.total(threats.exact)
    order = np.argsort(scene.shortest.pair)
    rival = order[np.searchsorted(scene.shortest.pair[order], courses.pair)]
    safer = exact < (1 - _BLIND_SHARE) * scene.shortest.total(threats.exact)[rival]
    courses, exact, done = courses.take(safer), exact[safer], []
    while len(courses.pair):
        parts = courses.parts()
        missed = _missed(threats, courses.points[parts], courses.points[parts + 1])
        owner = np.repeat(np.arange(len(exact)), courses.counts - 1)
        blind = np.bincount(owner, missed) > _BLIND_SHARE * exact
        done.append(courses.take(~blind))
        halved = blind[owner] & (missed > (_BLIND_SHARE * exact / (courses.counts - 1))[owner])
        middles = (courses.points[parts[halved]] + courses.points[parts[halved] + 1]) / 2
        points = np.insert(courses.points, parts[halved] + 1, middles, axis=0)
        counts = courses.counts + np.bincount(owner[halved], minlength=len(exact))
        courses, exact = Courses.of(courses.pair, counts, points).take(blind), exact[blind]
    return Courses.join(done)


def _missed(threats: Threats, a: Floats, b: Floats) -> Floats:
    return threats.exact(a, b) - threats.by_rule(a, b)
