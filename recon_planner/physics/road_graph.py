"""The roads that are open to one vehicle, as a directed graph of straight segments."""

from collections.abc import Iterable, Sequence
from itertools import compress, pairwise

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

from recon_planner.model import Mission, Road, Vehicle
from recon_planner.physics.barriers import keep_in_area
from recon_planner.physics.distance import Floats
from recon_planner.physics.obstacles import Obstacles

Flags = NDArray[np.bool_]
_Point = tuple[float, float, float]
_Arc = tuple[_Point, _Point]

_TOUCHING = 1e-6
_MAX_SLACK = 50.0
_SLACK_SHARE = 0.02
_CUTS_PER_SLACK = 25


class RoadGraph:
    """Nodes are numbered. Roads meet at a point of one that lies on the other, at any height."""

    def __init__(self, mission: Mission, vehicle: Vehicle) -> None:
        corners = np.array([point[:2] for road in mission.roads for point in road.line])
        self.slack = min(_SLACK_SHARE * float(np.hypot(*np.ptp(corners, axis=0))), _MAX_SLACK)
        """Metres that count as a short way on a network of this extent."""
        self.obstacles = Obstacles(mission, vehicle) if mission.has_zones or mission.map else None
        arcs = _split_where_touched(_arcs(mission.roads))
        self.is_obstructed = False
        """Whether obstacles close some road."""
        if self.obstacles:
            clear = _clear_of(self.obstacles, mission, arcs, self.slack / _CUTS_PER_SLACK)
            arcs, self.is_obstructed = clear, clear != arcs
        points = {point[:2]: point for arc in reversed(arcs) for point in arc}
        node = {xy: k for k, xy in enumerate(points)}
        self.points: Floats = np.array([*points.values()]).reshape(-1, 3)
        self.graph = nx.DiGraph((node[a[:2]], node[b[:2]]) for a, b in arcs)
        once = [(u, v) for u, v in self.graph.edges if u < v or not self.graph.has_edge(v, u)]
        self.segments = np.array(once, np.int64).reshape(-1, 2)
        """The two nodes of each, in a direction that may be driven."""
        self.two_way: Flags = np.array([self.graph.has_edge(v, u) for u, v in once], bool)
        self.tree = _index(self.points[self.segments])

    def circuit_metres(self) -> Floats:
        """By segment: the length of all roads that lead both to it and back from it."""
        component = np.empty(len(self.points), np.int64)
        for k, nodes in enumerate(nx.strongly_connected_components(self.graph)):
            component[list(nodes)] = k
        first, second = component[self.segments].T
        inner = first == second
        metres = np.bincount(first, shapely.length(self.tree.geometries) * inner)
        return np.asarray(metres[first] * inner)

    def between(self, segments: Sequence[int]) -> Flags:
        """By segment: whether it is on a way from one of these to one of these."""
        tails, heads = self.segments[list(segments)].T
        reached, returns = np.zeros((2, len(self.points)), bool)
        for flags, graph, starts in (
            (reached, self.graph, heads),
            (returns, self.graph.reverse(copy=False), tails),
        ):
            for start in starts.tolist():
                if not flags[start]:
                    flags[[start, *nx.descendants(graph, start)]] = True
        usable = reached[self.segments[:, 0]] & returns[self.segments[:, 1]]
        usable[list(segments)] = True
        return np.asarray(usable)


def _index(ends: Floats) -> shapely.STRtree:
    """Of the straight lines between these, by line, end and axis."""
    return shapely.STRtree(np.asarray(shapely.linestrings(ends[..., :2])))


def _arcs(roads: Iterable[Road]) -> list[_Arc]:
    arcs = []
    for road in roads:
        parts = [(a, b) for a, b in pairwise(road.line) if a[:2] != b[:2]]
        arcs += parts if road.one_way else parts + [(b, a) for a, b in parts]
    return arcs


def _split_where_touched(arcs: list[_Arc]) -> list[_Arc]:
    ends = np.array(arcs).reshape(-1, 2, 3)[..., :2]
    points = list({point[:2]: point for arc in arcs for point in arc}.values())
    flat = np.array(points).reshape(-1, 3)[:, :2]
    point, arc = _index(ends).query(shapely.points(flat), "dwithin", _TOUCHING)
    inner = (ends[arc] != flat[point, None]).any(axis=2).all(axis=1)
    point, arc = point[inner], arc[inner]
    order = np.argsort(np.hypot(*(flat[point] - ends[arc, 0]).T))
    stops: dict[int, list[_Point]] = {}
    for k, at in zip(arc[order].tolist(), point[order].tolist(), strict=True):
        stops.setdefault(k, []).append(points[at])
    return [part for k, (a, b) in enumerate(arcs) for part in pairwise((a, *stops.get(k, ()), b))]


def _clear_of(obstacles: Obstacles, mission: Mission, arcs: list[_Arc], step: float) -> list[_Arc]:
    """A road that runs into an obstacle stays open up to about a step before it."""
    doubtful, tree = np.full(len(arcs), mission.map is not None), _index(np.array(arcs))
    closed = np.full(len(arcs), bool(mission.keep_in))
    if mission.keep_in:
        closed[tree.query(keep_in_area(mission.keep_in), "intersects")] = False
    for _, core, radius in obstacles.barriers:
        doubtful[tree.query(core, "dwithin", radius + mission.clearance + 1e-3)] = True
        closed[tree.query(core.buffer(radius) if radius else core, "contains_properly")] = True
    pieces: dict[_Arc, list[_Arc]] = {}
    clear = []
    for (a, b), is_doubtful in compress(zip(arcs, doubtful, strict=True), ~closed):
        if not is_doubtful:
            clear.append((a, b))
        elif (b, a) in pieces:
            clear += [(end, start) for start, end in pieces[b, a]]
        else:
            pieces[a, b] = _clear_pieces(obstacles, a, b, step)
            clear += pieces[a, b]
    return clear


def _clear_pieces(obstacles: Obstacles, a: _Point, b: _Point, step: float) -> list[_Arc]:
    """By halving. A piece that is blocked at both ends is given up sooner."""
    if not obstacles.blocker(a, b):
        return [(a, b)]
    metres = np.hypot(b[0] - a[0], b[1] - a[1])
    is_short = metres <= step * _CUTS_PER_SLACK
    if metres <= step or (is_short and obstacles.blocker(a, a) and obstacles.blocker(b, b)):
        return []
    middle = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2
    return _clear_pieces(obstacles, a, middle, step) + _clear_pieces(obstacles, middle, b, step)
