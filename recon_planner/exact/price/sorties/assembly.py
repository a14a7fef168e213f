"""From the columns of a solution to a plan, if they can be put in an order that keeps the rules."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon_planner.exact.limits import groups_over_a_limit, keeps_limits
from recon_planner.exact.price.sorties.graph import Column, Graph
from recon_planner.network.network import with_slack
from recon_planner.routing.tour import Itinerary, Tour

_MAX_STEPS = 3000
_MAX_TIMED_TOURS = 60


class _Piece(NamedTuple):
    k: int
    places: tuple[int, ...]
    """From a depot to a depot."""


def assemble(graph: Graph, shares: dict[Column, float]) -> Itinerary | None:
    """The columns of largest share that serve no target too often, chained into routes."""
    network, visits = graph.network, np.zeros(len(graph.network.places), dtype=int)
    pieces: Counter[_Piece] = Counter()
    for column in sorted(shares, key=lambda column: -shares[column]):
        nodes = graph.nodes_of(column)
        if min(nodes[0], nodes[-1]) < graph.pois:
            return None
        served = network.target[graph.place[[node for node in nodes if node < graph.pois]]]
        for _ in range(max(round(shares[column]), 1)):
            if len(set(served)) == len(served) and (visits < network.max_visits)[served].all():
                visits[served] += 1
                pieces[_Piece(graph.type_of(column), tuple(graph.place[nodes].tolist()))] += 1
    if (network.required & (visits[network.target] == 0)).any():
        return None
    tours = [Tour()] * len(network.fleet)
    for k, vtype in enumerate(graph.types):
        own = Counter({piece.places: n for piece, n in pieces.items() if piece.k == k})
        if (found := _Chaining(graph, own).tours(vtype.members)) is None:
            return None
        for v, tour in zip(vtype.members, found, strict=False):
            tours[v] = tour
    return None if groups_over_a_limit(network, tuple(tours)) else tuple(tours)


class _Chaining:
    """A short depth-first search. Hops may be left over, and a piece may be reversed."""

    def __init__(self, graph: Graph, pieces: Counter[tuple[int, ...]]) -> None:
        self._network, self._left = graph.network, pieces
        self._steps, self._timed = 0, 0

    def tours(self, vehicles: list[int]) -> list[Tour] | None:
        """For the first of these vehicles, as many as it takes to fly all that is left."""
        if not any(count and len(piece) > 2 for piece, count in self._left.items()):
            return []
        if not vehicles:
            return None
        v, *others = vehicles
        for start in self._network.fleet[v].starts:
            for places in self._routes(v, (start,)):
                if (rest := self.tours(others)) is not None and self._is_valid(v, places):
                    return [Tour.quickest(places), *rest]
        rest = self.tours(others)
        return None if rest is None else [Tour(), *rest]

    def _routes(self, v: int, places: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """Those that begin so, the longest first. Meanwhile their pieces are not `_left`."""
        network, here = self._network, places[-1]
        self._steps += 1
        if self._steps > _MAX_STEPS or not self._may_fit(v, places):
            return
        if len(places) == 1 or here in network.stations:
            for piece in [piece for piece, count in self._left.items() if count]:
                for way in dict.fromkeys(w for w in (piece, piece[::-1]) if w[0] == here):
                    self._left[piece] -= 1
                    yield from self._routes(v, places + way[1:])
                    self._left[piece] += 1
        if here in network.fleet[v].ends_from(places[0]) and max(places) in network.pois:
            yield places

    def _may_fit(self, v: int, places: tuple[int, ...]) -> bool:
        network, tour = self._network, Tour.quickest(places)
        vehicle, legs = network.fleet[v], network.legs[v]
        targets = [network.target[place] for place in places if place in network.pois]
        seconds = tour.total(legs.unit_seconds) / vehicle.speed
        return bool(
            len(set(targets)) == len(targets)
            and seconds + network.service[list(places[1:-1])].sum()
            <= with_slack(vehicle.max_duration)
            and tour.total(legs.length) <= with_slack(vehicle.max_distance)
            and np.isfinite(seconds)
        )

    def _is_valid(self, v: int, places: tuple[int, ...]) -> bool:
        self._timed += 1
        return self._timed <= _MAX_TIMED_TOURS and keeps_limits(
            self._network, v, Tour.quickest(places)
        )
