"""Legs that are chains of the mission's links, and so turn only at places."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Vehicle
from recon_planner.network.cruise import Costs, Cruise
from recon_planner.network.legs import Legs, PathVertex, path_vertices
from recon_planner.network.parts import Ints, Parts
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.straight import StraightPaths
from recon_planner.physics.distance import Floats, distance

Trees = NDArray[np.int32]
"""By price, origin and target: the place before the target, or a negative number."""

_MAX_PRICES = 40
_MIN_PRICES = 3
_MAX_CANDIDATES = 2_000_000


class _ChainPaths(NamedTuple):
    """Each leg follows one of the trees."""

    positions: Floats
    links: Costs
    trees: Trees
    tree: NDArray[np.int8]
    """By choice, origin and target."""
    mirrored: bool
    """Whether the leg from a higher place to a lower is the reverse of the opposite leg."""

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        backwards = self.mirrored and origin > target
        root, chain = (target, [origin]) if backwards else (origin, [target])
        previous = self.trees[self.tree[choice, origin, target], root]
        while 0 <= previous[chain[-1]] != root:
            chain.append(int(previous[chain[-1]]))
        chain = [*chain, root] if backwards else [root, *chain[::-1]]
        parts = self.links.map(lambda table: table[chain[:-1], chain[1:]])
        return path_vertices(self.positions[chain[1:]], chain[1:], parts)

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        backwards = self.mirrored & (origins > targets)
        root, here = np.where(backwards, targets, origins), np.where(backwards, origins, targets)
        tree, leg = self.tree[choices, origins, targets], np.arange(len(root))
        forward_links: list[Parts] = []
        backward_links: list[Parts] = []
        while len(leg):
            before = self.trees[tree[leg], root[leg], here].astype(np.int64)
            back, rows = backwards[leg], np.array([leg, before, here])
            forward_links.insert(0, self._links(*rows[:, ~back]))
            backward_links.append(self._links(*rows[[0, 2, 1]][:, back]))
            leg, here = rows[:2, before != root[leg]]
        return Parts.merged(*forward_links, *backward_links)

    def _links(self, leg: Ints, a: Ints, b: Ints) -> Parts:
        return Parts(leg, self.positions[a], self.positions[b], self.links.length[a, b], b)


def linked_legs(mission: Mission, cruise: Cruise, obstructed: Vehicle | None) -> Legs:
    """`obstructed` is a vehicle whose obstacles apply, if any do."""
    positions = np.array([place.position for place in mission.places], dtype=float)
    length, exposure = usable_links(mission, positions, obstructed)
    links = cruise.costs(positions[:, None], positions, length)
    legs_of = partial(Legs.of, depots=len(mission.depots), symmetric=cruise.symmetric)
    if mission.distance_rule == "direct_links":
        costs = links.map(lambda table: table[None])
        return legs_of(costs, paths=StraightPaths(positions, costs), metric=False)

    least, trees = cheapest_trees(links.fuel)
    if exposure is None and all(table is links.fuel for table in links):
        first_tree = np.broadcast_to(np.int8(0), trees.shape)
        paths = _ChainPaths(positions, links, trees, first_tree, False)
        return legs_of(links.map(lambda _: least[None]), paths=paths, metric=True)

    tree = np.where(np.isfinite(least), 0, -1).astype(np.int8)[None]
    if exposure is not None and mission.detours.method != "none":
        priced = (links.fuel + price * exposure for price in exposure_prices(links.fuel, exposure))
        trees = np.concatenate([trees, *(cheapest_trees(cost)[1] for cost in priced)])
        totals = (tree_totals(trees, each) for each in (links.fuel, exposure))
        fuel, risk = (each.reshape(len(trees), -1).T for each in totals)
        chosen = select_legs(fuel, risk, mission.detours.legs)
        tree = chosen.T.reshape(-1, *length.shape).astype(np.int8)
    below = np.tri(len(length), k=-1, dtype=bool) & cruise.symmetric
    tree = np.where(below, tree.transpose(0, 2, 1), tree)

    def table_of(each: Floats, missing: float = np.inf) -> Floats:
        totals = np.take_along_axis(tree_totals(trees, each), tree, axis=0)
        values = np.where(tree < 0, missing, totals)
        return np.where(below, values.transpose(0, 2, 1), values)

    return legs_of(
        links.map(table_of),
        None if exposure is None else table_of(exposure, 0.0),
        paths=_ChainPaths(positions, links, trees, tree, cruise.symmetric),
        metric=False,  # The chain of least fuel need not have the least length or exposure.
    )


def usable_links(
    mission: Mission, positions: Floats, obstructed: Vehicle | None
) -> tuple[Floats, Floats | None]:
    """By two places: the length of a usable link, and its exposure if that is limited."""
    index = {place.id: i for i, place in enumerate(mission.places)}
    links = mission.links or ()
    u, v = np.array([(index[link.from_], index[link.to]) for link in links], int).reshape(-1, 2).T
    a, b = positions[u], positions[v]
    stated = np.array([link.distance for link in links], dtype=float)
    metres = np.where(np.isnan(stated), distance(mission.distance_rule, a, b), stated)
    if obstructed is not None:
        from recon_planner.network.pathfinding.walls import Walls

        walls = Walls(mission, obstructed)
        admitted = walls.admits(positions)
        metres[~(admitted[u] & admitted[v] & walls.clear(a, b, may_touch=True))] = np.inf
    length, exposure = np.full((len(index), len(index)), np.inf), None
    if mission.limits_exposure:
        from recon_planner.network.pathfinding.threats import Threats

        each, exposure = Threats(mission).by_rule(a, b), np.zeros(length.shape)
        metres[np.isinf(each)] = np.inf
        exposure[u, v] = exposure[v, u] = np.where(np.isinf(each), 0.0, each)
    length[u, v] = length[v, u] = metres
    np.fill_diagonal(length, 0.0)
    return length, exposure


def cheapest_trees(cost: Floats) -> tuple[Floats, Trees]:
    """By two places: the least cost of a chain of links, and the one tree of such chains."""
    from scipy.sparse import csgraph

    graph = csgraph.csgraph_from_dense(cost, null_value=np.inf)
    least, previous = csgraph.dijkstra(graph, return_predecessors=True)
    return least, previous[None]


def exposure_prices(fuel: Floats, exposure: Floats, most: int = _MAX_PRICES) -> Floats:
    """From one at which exposure only breaks ties to one at which fuel only breaks ties."""
    counts = np.isfinite(fuel) & (fuel > 0) & (exposure > 0)
    if not counts.any():
        return np.empty(0)
    ratios = fuel[counts] / exposure[counts]
    count = min(max(_MAX_CANDIDATES // fuel.size, _MIN_PRICES), most)
    low, high = np.quantile(ratios, [0.1, 0.9])
    middle = np.geomspace(low / 100, high * 10, count)[1:-1]
    return np.array([ratios.min() / 1000, *middle, ratios.max() * 1000])


def tree_totals(trees: Trees, link: Floats) -> Floats:
    """The sum of a figure of the links along each chain in each tree."""
    totals, places = np.empty(trees.shape), np.arange(len(link))
    root = places[:, None]
    for total, previous in zip(totals, trees, strict=True):
        reached = np.where(previous < 0, root, previous)
        total[:] = np.where(previous < 0, np.inf, link[reached, places])
        np.fill_diagonal(total, 0.0)
        while (reached != root).any():  # Each pass doubles the number of links summed.
            total += total[root, reached]
            reached = reached[root, reached]
    return totals
