"""From reduced costs by arc to columns, and to the least that any plan's arcs can add up to."""

import itertools
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from recon_planner.exact.price.sorties import labelling
from recon_planner.exact.price.sorties.graph import Column, Graph, Resource
from recon_planner.exact.price.sorties.labelling import JOIN, NODE, NONE, Labels, Side
from recon_planner.exact.price.sorties.memory import Memory
from recon_planner.exact.price.sorties.subset_rows import Penalties
from recon_planner.physics.distance import Floats

NEGATIVE_COST = -1e-6
"""A reduced cost above this may be the solver's tolerance."""

_MAX_LABELS = 1_500_000
_LABELS_PER_NODE = 12_000
_MAX_RIVALS = 2000
_COLUMNS_PER_CALL = 30
_ARCS_PER_NODE = 3
_QUICK_ARCS = 10


class Effort(IntEnum):
    """How thoroughly to price."""

    QUICK = 0
    """Over few arcs, and a label dominates whatever it remembers."""
    EXACT = 1


class Prices(NamedTuple):
    """What some duals charge the columns of one vehicle type."""

    arcs: Floats
    by_origin: Floats
    """`Rows.costs_by_origin`. Only sorties pay it."""
    penalties: Penalties
    ceiling: float
    """`Priced.least` need only hold for plans that cost no more than this."""


class Priced(NamedTuple):
    """What pricing found for one vehicle type."""

    columns: list[Column]
    least: float
    """No plan's arcs of this type have a lower sum. Minus infinity if that is unknown."""


class ArcPricer:
    """A column is a single arc. It needs no kernel, and suits any size."""

    def __init__(self, graph: Graph, k: int) -> None:
        self.graph, self.k = graph, k
        self._members = len(graph.types[k].members)
        self._visits = np.minimum(
            graph.network.max_visits[graph.place[: graph.pois]], self._members
        )
        self._most_sorties = int(self._visits.sum())
        self.labels_made = dict.fromkeys(Effort, 0)
        """By the last pricing of each effort."""

    def price(self, prices: Prices, effort: Effort) -> Priced:
        """The columns of least reduced cost, if that is negative."""
        pois, reduced, below = self.graph.pois, prices.arcs, np.minimum(prices.arcs, 0.0)
        least = self._visits @ (below[:, :pois].min(axis=0) + below[:pois, pois:].min(axis=1))
        columns = self.best_arcs(reduced, _ARCS_PER_NODE, NEGATIVE_COST)
        return Priced(columns, float(least) + self._least_of_hops(reduced[pois:, pois:]))

    def best_arcs(self, costs: Floats, count: int, below: float) -> list[Column]:
        """So many at each node. Between two POIs, the cheaper direction stands for both."""
        size, pois = len(costs), self.graph.pois
        either = np.minimum(costs, costs.T)
        count = min(count, size - 1)
        a, b = np.repeat(np.arange(size), count), np.argpartition(either, count)[:, :count].ravel()
        a, b = np.minimum(a, b), np.maximum(a, b)
        turned = costs[b, a] < costs[a, b] - 1e-9
        tails = np.concatenate([np.where(turned, b, a), np.where(turned, a, b)[b >= pois]])
        heads = np.concatenate([np.where(turned, a, b), np.where(turned, b, a)[b >= pois]])
        arcs = ((self.k * size + tails) * size + heads)[costs[tails, heads] < below]
        return [(arc,) for arc in np.unique(arcs).tolist()]

    def hops(self) -> list[Column]:
        """The arcs from depot to depot."""
        graph = self.graph
        pairs = np.argwhere(np.isfinite(graph.cost[self.k, graph.pois :, graph.pois :]))
        return [graph.column_of(self.k, pair) for pair in (pairs + graph.pois).tolist()]

    def columns_of(self, route: Column) -> list[Column]:
        """The route in columns of this kind."""
        return [(arc,) for arc in route]

    def makes(self, column: Column) -> bool:
        """Whether it is a column of this kind."""
        return True

    def _least_of_hops(self, hops: Floats) -> float:
        """Some optimal plan makes no hop twice without a POI in between."""
        return float(np.minimum(hops, 0.0).sum()) * (self._most_sorties + self._members)


class PathPricer(ArcPricer):
    """A column is an ng-path, found by labelling."""

    def __init__(
        self, graph: Graph, k: int, first: Resource, second: Resource, passes_stations: bool
    ) -> None:
        super().__init__(graph, k)
        self.memory, size = Memory(graph, k), len(graph.place)
        is_station = np.isin(np.arange(size), graph.stations)
        squads = [squad for squad in graph.squads if squad.k == k]
        forward = np.zeros(size, NODE)
        forward["bit"], forward["refills"] = self.memory.bits, is_station & passes_stations
        forward["is_passed"] = graph.is_poi | forward["refills"]
        forward["is_source"] = is_station & ~forward["is_passed"]
        backward = forward.copy()
        forward["is_source"][[node for squad in squads for node in squad.starts]] = True
        backward["is_source"][[node for squad in squads for node in squad.ends]] = True
        for prefix, (_, earliest, latest) in (("", first), ("second_", second)):
            forward[prefix + "earliest"], forward[prefix + "latest"] = earliest, latest
            backward[prefix + "earliest"], backward[prefix + "latest"] = -latest, -earliest
        shared = self.memory.remembered, np.zeros((8, 256))
        self._sides = (
            Side(forward, first.use, second.use, *shared),
            Side(backward, first.use.T.copy(), second.use.T.copy(), *shared),
        )
        self._halfway = max(float(first.latest[backward["is_source"]].max()) / 2, 0.0)

    def makes(self, column: Column) -> bool:
        size, passed = len(self.graph.place), self._sides[0].nodes["is_passed"]
        return not (passed[column[0] // size % size] or passed[column[-1] % size])

    def _paths(
        self, reduced: Floats, penalties: Penalties, effort: Effort
    ) -> tuple[list[Column], float, float]:
        """The best paths, the least cost of any, and the least for each unit of first resource."""
        size, pois = len(reduced), self.graph.pois
        if effort == Effort.QUICK and pois > _QUICK_ARCS:
            inner = reduced[:pois, :pois]
            out = np.partition(inner, _QUICK_ARCS, axis=1)[:, _QUICK_ARCS, None]
            reduced = reduced.copy()
            reduced[:pois, :pois][(inner > out) & (inner > out.T)] = np.inf
        for side in self._sides:
            side.nodes["member"], side.nodes["remembers"], side.charges[:] = penalties
        ahead, behind = _space(size)
        mask, halfway = 0 if effort == Effort.QUICK else -1, self._halfway
        made = (
            labelling.extend_labels(self._sides[0], reduced, ahead, halfway, mask),
            labelling.extend_labels(self._sides[1], reduced.T.copy(), behind, -halfway, mask),
        )
        joins = np.empty(size, JOIN)
        rate = labelling.join_labels(self._sides[0], reduced, ahead, behind, halfway, joins)
        best = joins[np.argsort(joins["cost"])[:_COLUMNS_PER_CALL]]
        columns = [
            self.graph.column_of(self.k, _trace(ahead, one)[::-1] + _trace(behind, other))
            for cost, one, other in best.tolist()
            if cost < NEGATIVE_COST
        ]
        self.labels_made[effort] = 2 * _MAX_LABELS if NONE in made else sum(made)
        if effort != Effort.EXACT or NONE in made:
            return columns, -np.inf, -np.inf
        least = float(best["cost"][0])
        return columns, least, min(rate, least / halfway) if halfway else -np.inf


class SortiePricer(PathPricer):
    """A column is a hop, or a sortie that keeps to the tank and could keep to its windows."""

    def __init__(self, graph: Graph, k: int) -> None:
        vtype, size = graph.types[k], len(graph.place)
        unlimited = Resource(np.zeros((size, size)), np.zeros(size), np.zeros(size))
        second = vtype.seconds if vtype.has_windows else unlimited
        super().__init__(graph, k, vtype.fuel, second, passes_stations=False)
        vehicle, fuel = vtype.vehicle, vtype.fuel.use
        usable = np.isfinite(graph.cost[k]) & (fuel > 0)
        self._lacking = self._members * float(vtype.fuel.earliest[graph.pois :].max())
        self._most_fuel = self._members * min(
            _most_for(vehicle.max_duration, fuel[usable], vtype.seconds.use[usable]),
            _most_for(vehicle.max_distance, fuel[usable], vtype.length.use[usable]),
        )
        self._fuel_per_cost = np.inf
        if graph.network.mission.objective == "cost" and vehicle.cost_per_metre:
            legs = graph.network.legs[vtype.members[0]]
            flown = np.isfinite(legs.fuel) & (legs.reserves[0] > 0)
            in_wind = max(_most_for(1.0, legs.reserves[0][flown], legs.fuel[flown]), 1.0)
            self._fuel_per_cost = in_wind * graph.unit / vehicle.cost_per_metre

    def price(self, prices: Prices, effort: Effort) -> Priced:
        """The sum is bounded by the number of sorties, and by the fuel that they burn together."""
        pois, least, rate, made = self.graph.pois, 0.0, 0.0, 0
        columns: list[Column] = []
        alike: dict[bytes, list[int]] = {}
        for depot in np.flatnonzero(self._sides[0].nodes["is_source"]).tolist():
            alike.setdefault((prices.by_origin[depot - pois] + 0.0).tobytes(), []).append(depot)
        for origins in alike.values():
            reduced = prices.arcs + prices.by_origin[origins[0] - pois]
            from_origins = reduced[origins, :pois]
            reduced[pois:] = np.inf
            reduced[origins, :pois] = from_origins
            found, own_least, own_rate = self._paths(reduced, prices.penalties, effort)
            columns += found[: _COLUMNS_PER_CALL // len(alike) + 1]
            least, rate = min(least, own_least * self._most_sorties), min(rate, own_rate)
            made += self.labels_made[effort]
        self.labels_made[effort] = made
        within_ceiling = self._fuel_per_cost * max(prices.ceiling, 1e-9)
        fuel = self._lacking + min(self._most_fuel, within_ceiling)
        if np.isfinite(fuel) and np.isfinite(rate):
            least = max(least, rate * fuel)
        hops = prices.arcs[pois:, pois:] + prices.by_origin[:, pois:]
        return Priced(columns, least + self._least_of_hops(hops))

    def columns_of(self, route: Column) -> list[Column]:
        nodes = self.graph.nodes_of(route)
        depots = [i for i, node in enumerate(nodes) if node >= self.graph.pois]
        return [route[a:b] for a, b in itertools.pairwise(depots)]


class RoutePricer(PathPricer):
    """A column is a whole route. It keeps to the tank, the windows and the tighter of its caps."""

    def __init__(self, graph: Graph, k: int) -> None:
        vtype = graph.types[k]
        metres = vtype.vehicle.max_duration * vtype.vehicle.speed
        timed = np.isfinite(metres) and (vtype.has_windows or metres <= vtype.vehicle.max_distance)
        first = vtype.seconds if timed else vtype.length
        super().__init__(graph, k, first, vtype.fuel, passes_stations=True)

    def price(self, prices: Prices, effort: Effort) -> Priced:
        columns, least, _ = self._paths(prices.arcs, prices.penalties, effort)
        return Priced(columns, self._members * least)

    def hops(self) -> list[Column]:
        return []

    def columns_of(self, route: Column) -> list[Column]:
        return [route]


def _most_for(cap: float, fuel: Floats, use: Floats) -> float:
    """The most fuel that arcs can burn while they use no more than this."""
    if np.isinf(cap) or not use.all():
        return np.inf
    return cap * float((fuel / use).max(initial=0.0)) * (1 + 1e-8)


@lru_cache(maxsize=1)
def _space(nodes: int) -> tuple[Labels, Labels]:
    """For the two sides. All pricers share it."""
    labels = min(_LABELS_PER_NODE * nodes, _MAX_LABELS)
    ahead, behind = (labelling.space_for(nodes, labels, _MAX_RIVALS) for _ in range(2))
    return ahead, behind


def _trace(labels: Labels, label: int) -> list[int]:
    """The nodes from this label back to its source."""
    nodes, node, parent = [], labels.made["node"], labels.made["parent"]
    while label != NONE:
        nodes.append(node.item(label))
        label = parent.item(label)
    return nodes
