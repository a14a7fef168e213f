"""Legs of ground vehicles that keep to the mission's roads."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix

from recon_planner.model import Mission, Vehicle
from recon_planner.network.cruise import Cruise
from recon_planner.network.legs import Legs, PathVertex, path_vertices
from recon_planner.network.parts import Parts
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.links import exposure_prices
from recon_planner.network.pathfinding.path_batch import Ints, chains, lengths
from recon_planner.network.pathfinding.road_arcs import RoadArcs
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure
from recon_planner.physics.road_access import road_access

Trees = NDArray[np.int32]
"""By origin and node: the node before it, or a negative number."""

_NODES_PER_CHUNK = 1_000_000  # Summed over its origins. Likewise the next two.
_MAX_NODES_KEPT = 10_000_000
_MAX_NODES_PRICED = 10_000_000
_MAX_PRICES, _MIN_PRICES = 16, 3
_STRAIGHT = 1e-10  # Radians.


class _RoadPaths(NamedTuple):
    """Each leg is the cheapest path by one of the costs."""

    arcs: RoadArcs
    costs: list[Any]
    """Sparse matrices."""
    cost: NDArray[np.int8]
    """By choice, origin and target."""
    trees: list[Trees]
    """By cost. Empty if they take too much memory, and are found again when needed."""
    cruise: Cruise
    whole_runs: bool
    """Whether parts in one line become one."""

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        (previous,) = self._trees(self.cost[choice, origin, target], np.array([origin]))
        chain = [self.arcs.node[target]]
        while (before := previous[chain[-1]]) >= 0:
            chain.append(before)
        parts = self._along(np.array([0]), np.array([len(chain)]), np.array(chain))
        costs = self.cruise.costs(parts.start, parts.end, parts.length)
        return path_vertices(parts.end, [*[None] * (len(parts.leg) - 1), target], costs)

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        costs, count, groups = self.cost[choices, origins, targets], len(self.arcs.points), []
        for cost in np.unique(costs):
            for roots in _chunks(np.unique(origins[costs == cost]), count):
                legs = np.flatnonzero((costs == cost) & np.isin(origins, roots))
                trees, first = self._trees(cost, roots), count * np.arange(len(roots))
                following = np.where(trees < 0, -1, trees + first[:, None]).ravel()
                ends = first[np.searchsorted(roots, origins[legs])] + self.arcs.node[targets[legs]]
                counts, nodes = chains(following, ends)
                groups.append(self._along(legs, counts, nodes % count))
        parts = Parts.merged(*groups)
        parts.place[np.diff(parts.leg, append=-1) != 0] = targets
        return parts

    def _trees(self, cost: int, origins: Ints) -> Trees:
        if self.trees:
            return self.trees[cost][origins]
        return _cheapest(self.costs[cost], self.arcs.node[origins])[1]

    def _along(self, legs: Ints, counts: Ints, nodes: Ints) -> Parts:
        """From each leg's nodes, the last first. A leg with one node gets a part of no length."""
        nodes = np.repeat(nodes, np.repeat(1 + (counts == 1), counts))[::-1]
        leg, points = np.repeat(legs, np.maximum(counts, 2))[::-1], self.arcs.points[nodes]
        if self.whole_runs:
            delta, off = np.diff(points, axis=0), self.arcs.on_spur[nodes]
            unit = delta / np.maximum(lengths(points[:-1], points[1:]), 1e-300)[:, None]
            kept = np.ones(len(nodes), bool)
            kept[1:-1] = (leg[:-2] != leg[2:]) | (lengths(unit[:-1], unit[1:]) > _STRAIGHT)
            kept[1:-1] |= ~off[1:-1] & (off[:-2] | off[2:])
            leg, points = leg[kept], points[kept]
        first = np.flatnonzero(leg[:-1] == leg[1:])
        a, b = points[first], points[first + 1]
        return Parts(leg[first], a, b, lengths(a, b), np.full(len(first), -1))


def road_legs(mission: Mission, vehicle: Vehicle, cruise: Cruise) -> Legs:
    """Under a threat budget, the detours are the cheapest paths at a range of prices."""
    arcs = RoadArcs.of(road_access(mission, vehicle), mission.places)
    a, b = arcs.points[arcs.tails], arcs.points[arcs.heads]
    if mission.limits_exposure:
        exposed = exposure(mission.threats, mission.exposure_rule, a, b)
        usable = np.isfinite(exposed)
        arcs = arcs._replace(tails=arcs.tails[usable], heads=arcs.heads[usable])
        return _with_detours(mission, cruise, arcs, lengths(a, b)[usable], exposed[usable])
    costs = [_matrix(arcs, lengths(a, b))]
    (metres,), trees = _tables(arcs, costs)
    # Two paths of one length may have different corners, and so take a `motion` different times.
    is_ideal = not any(each.motion for each in mission.vehicles)
    if symmetric := is_ideal and np.allclose(metres[0], metres[0].T, rtol=1e-13, atol=0):
        metres = np.maximum(metres, metres.transpose(0, 2, 1))
    first_cost = np.broadcast_to(np.int8(0), metres.shape)
    return Legs.of(
        cruise.costs(arcs.points[arcs.node, None], arcs.points[arcs.node], metres),
        paths=_RoadPaths(arcs, costs, first_cost, trees, cruise, whole_runs=True),
        depots=len(mission.depots),
        metric=True,
        symmetric=symmetric,
    )


def _with_detours(
    mission: Mission, cruise: Cruise, arcs: RoadArcs, length: Floats, exposed: Floats
) -> Legs:
    places = len(arcs.node)
    most = min(max(_MAX_NODES_PRICED // (places * len(arcs.points)), _MIN_PRICES), _MAX_PRICES)
    prices = () if mission.detours.method == "none" else exposure_prices(length, exposed, most)
    costs = [_matrix(arcs, length + price * exposed) for price in (0.0, *prices)]
    (metres, risk), trees = _tables(arcs, costs, length, exposed)
    by_pair = [table.reshape(len(costs), -1).T for table in (metres, risk)]
    chosen = select_legs(by_pair[0], by_pair[1], mission.detours.legs).T.reshape(-1, places, places)
    metres = np.where(chosen < 0, np.inf, np.take_along_axis(metres, chosen, axis=0))
    is_additive = mission.exposure_rule == "exact"
    return Legs.of(
        cruise.costs(arcs.points[arcs.node, None], arcs.points[arcs.node], metres),
        np.where(chosen < 0, 0.0, np.take_along_axis(risk, chosen, axis=0)),
        paths=_RoadPaths(arcs, costs, chosen.astype(np.int8), trees, cruise, is_additive),
        depots=len(mission.depots),
        metric=False,
        symmetric=False,
    )


def _matrix(arcs: RoadArcs, weights: Floats) -> Any:
    ends = arcs.tails.astype(np.int32), arcs.heads.astype(np.int32)
    return csr_matrix((weights, ends), (len(arcs.points),) * 2)


def _tables(arcs: RoadArcs, costs: list[Any], *figures: Floats) -> tuple[Floats, list[Trees]]:
    """By figure, cost, origin and target: its sum along the cheapest path. With none, the cost's.

    The trees come too, unless they are too large to keep.
    """
    places, nodes = len(arcs.node), len(arcs.points)
    tables = np.empty((len(figures) or 1, len(costs), places, places))
    keeps = len(costs) * places * nodes <= _MAX_NODES_KEPT
    trees = [np.empty((places, nodes), np.int32) for _ in costs if keeps]
    for k, cost in enumerate(costs):
        for origins in _chunks(np.arange(places), nodes):
            least, previous = _cheapest(cost, arcs.node[origins])
            least = least[:, arcs.node]
            sums = _totals(arcs, previous, *figures) if figures else least
            tables[:, k, origins] = np.where(np.isfinite(least), sums, np.inf)
            if keeps:
                trees[k][origins] = previous
    return tables, trees


def _chunks(origins: Ints, nodes: int) -> Iterator[Ints]:
    size = 1 + _NODES_PER_CHUNK // nodes
    return (origins[first : first + size] for first in range(0, len(origins), size))


def _cheapest(cost: Any, roots: Ints) -> tuple[Floats, Trees]:
    least, previous = csgraph.dijkstra(cost, indices=roots, return_predecessors=True)
    return least, previous


def _totals(arcs: RoadArcs, trees: Trees, *figures: Floats) -> Floats:
    """By figure of the arcs, tree and place: the sum along the path."""
    count, reached = len(arcs.points), trees.ravel() >= 0
    own = np.arange(trees.size)
    before = np.where(reached, own - own % count + trees.ravel(), own)
    keys = (before % count * count + own % count)[reached]
    totals = np.zeros((len(figures), trees.size))
    totals[:, reached] = np.array(figures)[
        :, np.searchsorted(arcs.tails * count + arcs.heads, keys)
    ]
    while ((further := before[before]) != before).any():  # Each pass doubles the arcs summed.
        totals += totals.take(before, axis=1)
        before = further
    return totals.reshape(len(figures), *trees.shape)[..., arcs.node]
