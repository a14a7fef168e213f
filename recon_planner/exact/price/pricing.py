"""From the master's prices to routes worth adding, and to what the rest could still gain."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from recon_planner.exact.price.graph import Graph, Kind, Mask, Route
from recon_planner.exact.price.labelling import (
    Ints,
    Labels,
    Prices,
    Ways,
    label_routes,
    start_labels,
)
from recon_planner.network.network import Network
from recon_planner.physics.distance import Floats
from recon_planner.routing.tour import Tour

WORTH_ADDING = -1e-6
"""A reduced cost above this may be the solver's tolerance."""

_FIRST_NEIGHBOURS = 7
_MOST_NEIGHBOURS = 11
_MOST_LABELS = 1_000_000
_MOST_COMPARISONS = 500_000_000
_ROUTES_AT_ONCE = 10
_FEW_LABELS = 20_000


class Priced(NamedTuple):
    """What one round of pricing gave."""

    routes: list[Route]
    """Those of least reduced cost."""
    least: float
    """No plan's routes have a lower sum of reduced costs. Minus infinity if that is unknown."""


class Pricer:
    """Runs the labelling for each kind of vehicle and each of its starts."""

    def __init__(self, graph: Graph, most_neighbours: int = _MOST_NEIGHBOURS) -> None:
        self._graph, self._most_neighbours = graph, most_neighbours
        self._remember(min(_FIRST_NEIGHBOURS, most_neighbours))
        self.is_quick = True
        """Whether the last exact round took few labels."""
        self.is_overwhelmed = False
        """Whether exact pricing does not finish, however little a route remembers."""

    def price(self, cost: Floats, surcharges: Mapping[Route, float], exact: bool) -> Priced:
        """`cost` is the reduced cost by arc, and `surcharges` what whole routes pay on top."""
        routes, least, made = [], 0.0 if exact else -np.inf, 0
        for k, kind in enumerate(self._graph.kinds):
            table, best = cost[k, : len(kind.legs.fuel)], 0.0
            useful = _useful(table, kind.resources.use)
            for ways in self._ways[k]:
                tree = self._prefix_tree(k, ways.start, surcharges)
                prices = Prices(table, useful, self._graph.prize[k], kind.carrier.survival, *tree)
                labels = start_labels(_MOST_LABELS, ways, _MOST_COMPARISONS)
                count, complete = label_routes(prices, ways, labels, -1 if exact else 0)
                totals, made = labels.total[:count], made + count
                best = min(best, totals.min() if complete else -np.inf)
                found = np.flatnonzero(np.isfinite(totals))
                for label in found[np.argsort(totals[found])[:_ROUTES_AT_ONCE]]:
                    routes.append(self._graph.route_of(k, _tour(labels, label)))
            least += len(kind.vehicles) * best
        if exact:
            self.is_quick = made < _FEW_LABELS
            if least == -np.inf:
                self._remember_less()
        return Priced(routes, float(least))

    def remember_more(self) -> bool:
        """Allow fewer loops, for a stronger bound. False if that would take too many labels."""
        if not self.is_quick or self._neighbours >= self._most_neighbours:
            return False
        self._remember(min(self._neighbours + 2, self._most_neighbours))
        return True

    def _remember_less(self) -> None:
        self.is_overwhelmed = not self._neighbours
        self._most_neighbours = self._neighbours // 2
        self._remember(self._most_neighbours)

    def _remember(self, neighbours: int) -> None:
        self._neighbours = neighbours
        self._ways = [_ways(kind, neighbours) for kind in self._graph.kinds]

    def _prefix_tree(
        self, kind: int, start: int, surcharges: Mapping[Route, float]
    ) -> tuple[Ints, Floats]:
        shape = self._graph.shape
        size = 1 + sum(map(len, surcharges))
        follow, paid = np.full((size, *shape[1:3]), -1, dtype=np.int64), np.zeros(size)
        count = 1
        for route, surcharge in surcharges.items():
            kinds, choices, origins, targets = np.unravel_index(route, shape)
            if (kinds[0], origins[0]) != (kind, start):
                continue
            prefix = 0
            for choice, target in zip(choices, targets, strict=True):
                if follow[prefix, choice, target] < 0:
                    follow[prefix, choice, target] = count
                    count += 1
                prefix = follow[prefix, choice, target]
            paid[prefix] = surcharge
        return follow, paid


def _ways(kind: Kind, neighbours: int) -> list[Ways]:
    """By start."""
    pois, fuel = np.flatnonzero(kind.serves).astype(np.int64), kind.legs.fuel[0]
    if not len(pois):
        return []
    apart = np.minimum(fuel, fuel.T)[:, pois]
    apart[pois, np.arange(len(pois))] = -1.0  # A POI comes first in its own order, and is skipped.
    nearest = np.ascontiguousarray(pois[np.argsort(apart, axis=1)[:, 1 : neighbours + 1]])
    bit = np.zeros(fuel.shape, dtype=np.int64)
    np.put_along_axis(bit, nearest, 1 << np.arange(nearest.shape[1]), axis=1)
    carrier = kind.carrier
    return [
        Ways(s, np.array(carrier.ends_from(s), np.int64), pois, nearest, bit, *kind.resources)
        for s in carrier.starts
    ]


def _useful(cost: Floats, use: Floats) -> Mask:
    useful = np.isfinite(cost)
    for choice in reversed(range(len(cost))):  # Of two that tie, the one that burns less stays.
        rivals = useful & (cost <= cost[choice]) & (use <= use[choice]).all(axis=-1)
        rivals[choice] = False
        useful[choice] &= ~rivals.any(axis=0)
    return useful


def _tour(labels: Labels, label: int) -> Tour:
    places, choices = [labels.end[label]], [labels.last_choice[label]]
    while label:
        places.append(labels.place[label])
        choices.append(labels.choice[label])
        label = labels.parent[label]
    return Tour((labels.place[0], *places[::-1]), tuple(choices[::-1]))


def warm_up(network: Network) -> None:
    """Compile the labelling, or load it from Numba's cache, by pricing this small network."""
    graph = Graph(network)
    Pricer(graph).price(np.where(graph.usable, graph.cost, np.inf), {}, exact=True)
