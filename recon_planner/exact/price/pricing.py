"""From the master's duals to routes of negative reduced cost, and to a bound on the rest."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from recon_planner.exact.price import labelling
from recon_planner.exact.price.graph import Graph, Mask, Route, VehicleType
from recon_planner.exact.price.labelling import NONE, START, Ints, Labels, Subproblem
from recon_planner.network.network import Network
from recon_planner.physics.distance import Floats
from recon_planner.routing.tour import Tour

NEGATIVE_COST = -1e-6
"""A reduced cost above this may be the solver's tolerance."""

_FIRST_NEIGHBOURS = 7
_MAX_NEIGHBOURS = 11
_MAX_LABELS = 1_000_000
_MAX_COMPARISONS = 500_000_000
_ROUTES_PER_CALL = 10
_FEW_LABELS = 20_000


class Priced(NamedTuple):
    routes: list[Route]
    """Those of least reduced cost."""
    least: float
    """No plan's routes have a lower sum of reduced costs. Minus infinity if that is unknown."""


class Pricer:
    """Runs the labelling for each vehicle type and each of its starts."""

    def __init__(self, graph: Graph, max_neighbours: int = _MAX_NEIGHBOURS) -> None:
        self._graph, self._max_neighbours = graph, max_neighbours
        self._set_memory(min(_FIRST_NEIGHBOURS, max_neighbours))
        self.is_quick = True
        """Whether the last exact pricing took few labels."""
        self.gave_up = False
        """Whether exact pricing does not finish, however little a route remembers."""

    def price(self, cost: Floats, surcharges: Mapping[Route, float], exact: bool) -> Priced:
        """`cost` is the reduced cost by arc, and `surcharges` what whole routes pay on top."""
        routes, least, made = [], 0.0 if exact else -np.inf, 0
        for k, vtype in enumerate(self._graph.types):
            table, best = cost[k, : len(vtype.legs.fuel)], 0.0
            useful, reward = _useful(table, vtype.resources.use), self._graph.reward[k]
            for problem in self._subproblems[k]:
                tree = self._prefix_tree(k, problem.start, surcharges)
                costs = labelling.RouteCosts(table, useful, reward, vtype.vehicle.survival, *tree)
                labels = labelling.start_labels(_MAX_LABELS, problem, _MAX_COMPARISONS)
                count, complete = labelling.label_routes(costs, problem, labels, -1 if exact else 0)
                totals, made = labels.total[:count], made + count
                best = min(best, totals.min() if complete else -np.inf)
                found = np.flatnonzero(np.isfinite(totals))
                for label in found[np.argsort(totals[found])[:_ROUTES_PER_CALL]]:
                    routes.append(self._graph.route_of(k, _tour(labels, label)))
            least += len(vtype.members) * best
        if exact:
            self.is_quick = made < _FEW_LABELS
            if least == -np.inf:
                self._shrink_memory()
        return Priced(routes, float(least))

    def grow_memory(self) -> bool:
        """Allow fewer cycles, for a stronger bound. False if that would take too many labels."""
        if not self.is_quick or self._neighbours >= self._max_neighbours:
            return False
        self._set_memory(min(self._neighbours + 2, self._max_neighbours))
        return True

    def _shrink_memory(self) -> None:
        self.gave_up = not self._neighbours
        self._max_neighbours = self._neighbours // 2
        self._set_memory(self._max_neighbours)

    def _set_memory(self, neighbours: int) -> None:
        self._neighbours = neighbours
        self._subproblems = [_subproblems(vtype, neighbours) for vtype in self._graph.types]

    def _prefix_tree(
        self, k: int, start: int, surcharges: Mapping[Route, float]
    ) -> tuple[Ints, Floats]:
        shape = self._graph.shape
        size = 1 + sum(map(len, surcharges))
        next_prefix, paid = np.full((size, *shape[1:3]), NONE, dtype=np.int64), np.zeros(size)
        count = 1
        for route, surcharge in surcharges.items():
            types, choices, origins, targets = np.unravel_index(route, shape)
            if (types[0], origins[0]) != (k, start):
                continue
            prefix = START
            for choice, target in zip(choices, targets, strict=True):
                if next_prefix[prefix, choice, target] == NONE:
                    next_prefix[prefix, choice, target] = count
                    count += 1
                prefix = next_prefix[prefix, choice, target]
            paid[prefix] = surcharge
        return next_prefix, paid


def _subproblems(vtype: VehicleType, neighbours: int) -> list[Subproblem]:
    """By start."""
    pois, fuel = np.flatnonzero(vtype.serves).astype(np.int64), vtype.legs.fuel[0]
    if not len(pois):
        return []
    apart = np.minimum(fuel, fuel.T)[:, pois]
    apart[pois, np.arange(len(pois))] = -1.0  # A POI comes first in its own order, and is skipped.
    nearest = np.ascontiguousarray(pois[np.argsort(apart, axis=1)[:, 1 : neighbours + 1]])
    bit = np.zeros(fuel.shape, dtype=np.int64)
    np.put_along_axis(bit, nearest, 1 << np.arange(nearest.shape[1]), axis=1)
    ends = {s: np.array(vtype.vehicle.ends_from(s), np.int64) for s in vtype.vehicle.starts}
    return [Subproblem(s, ends[s], pois, nearest, bit, *vtype.resources) for s in ends]


def _useful(cost: Floats, use: Floats) -> Mask:
    useful = np.isfinite(cost)
    for choice in reversed(range(len(cost))):  # Of two that tie, the one that burns less stays.
        others = useful & (cost <= cost[choice]) & (use <= use[choice]).all(axis=-1)
        others[choice] = False
        useful[choice] &= ~others.any(axis=0)
    return useful


def _tour(labels: Labels, label: int) -> Tour:
    places, choices = [labels.end[label]], [labels.last_choice[label]]
    while label != START:
        places.append(labels.place[label])
        choices.append(labels.choice[label])
        label = labels.parent[label]
    return Tour((labels.place[START], *places[::-1]), tuple(choices[::-1]))


def warm_up(network: Network) -> None:
    """Compile the labelling, or load it from Numba's cache, by pricing this small network."""
    graph = Graph(network)
    Pricer(graph).price(np.where(graph.usable, graph.cost, np.inf), {}, exact=True)
