"""The roads with a mission's places joined to them, as arrays."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from recon_planner.model import Depot, Poi
from recon_planner.network.pathfinding.path_batch import Flags, Ints
from recon_planner.physics.distance import Floats
from recon_planner.physics.geometry import Point, interpolate
from recon_planner.physics.road_access import ON_THE_ROAD, RoadAccess


class RoadArcs(NamedTuple):
    """A spur has one end on the roads, so no path between other places runs through it."""

    points: Floats
    """By node."""
    tails: Ints
    """By arc, in rising order of tail and head."""
    heads: Ints
    node: Ints
    """By place. One that cannot be joined has a node with no arcs."""
    on_spur: Flags
    """By node: whether it is off the roads."""

    @classmethod
    def of(cls, access: RoadAccess, places: Sequence[Depot | Poi]) -> "RoadArcs":
        """Split the segments at the access points, and add a spur from each to its place."""
        roads = access.roads
        nodes, arcs = _Nodes(roads.points), set()
        by_segment = defaultdict(list)
        for k, place in enumerate(places):
            if point := access.of(place):
                by_segment[point.segment].append((k, point.position))
        joined = defaultdict(list)
        for segment, points in by_segment.items():
            first, last = roads.segments[segment].tolist()
            chain = [first]
            for k, at in sorted(points, key=lambda each: math.dist(each[1], nodes[first])):
                same = (n for n in (last, chain[-1]) if math.dist(nodes[n], at) <= ON_THE_ROAD)
                if (node := next(same, None)) is None:
                    chain.append(node := nodes.add(at))
                joined[node].append(k)
            chain.append(last)
            arcs |= {*pairwise(chain), *(pairwise(chain[::-1]) if roads.two_way[segment] else ())}
        on_roads, node_of = len(nodes), {}
        for root, members in joined.items():
            tips = [root]
            for k in sorted(members, key=lambda k: math.dist(places[k].position, nodes[root])):
                at = places[k].position
                # A vehicle that is part-way along a spur goes on, and not back to the road first.
                node = next(n for n in reversed(tips) if _is_on(nodes[root], at, nodes[n]))
                if math.dist(nodes[node], at) > ON_THE_ROAD:
                    tips.append(nodes.add(at))
                    arcs |= {(node, tips[-1]), (tips[-1], node)}
                    node = tips[-1]
                node_of[k] = node
        place_nodes = [
            node_of[k] if k in node_of else nodes.add(p.position) for k, p in enumerate(places)
        ]
        whole = np.ones(len(roads.segments), bool)
        whole[list(by_segment)] = False
        kept = roads.segments[whole], roads.segments[whole & roads.two_way, ::-1]
        every = np.concatenate([*kept, np.array([*arcs], np.int64).reshape(-1, 2)])
        tails, heads = every[np.lexsort(every.T[::-1])].T
        on_spur = np.arange(len(nodes)) >= on_roads
        return cls(np.array(nodes), tails, heads, np.array(place_nodes), on_spur)


class _Nodes(list[Point]):
    """Positions by node."""

    def __init__(self, points: Floats) -> None:
        super().__init__(points.tolist())

    def add(self, position: Point) -> int:
        self.append(position)
        return len(self) - 1


def _is_on(start: Point, end: Point, point: Point) -> bool:
    share = math.dist(start, point) / (math.dist(start, end) or 1.0)
    return math.dist(interpolate(start, end, share), point) <= ON_THE_ROAD
