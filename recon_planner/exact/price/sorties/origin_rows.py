"""Rows that count only the sorties from some depots. They say how sorties chain into routes.

Subtour cuts say that weakly, as a sortie may cross a set's border and come back.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from recon_planner.exact.price.sorties.graph import Column, Graph
from recon_planner.exact.price.sorties.rows import Row, marked
from recon_planner.physics.distance import Floats

_MAX_STATIONS_IN_A_SET = 4
_MAX_SETS = 300
_CUTS_PER_SET = 2
_MIN_VIOLATION = 0.05


def sortie_counts(graph: Graph, k: int, shares: dict[Column, float]) -> Floats:
    """By origin and node: how often the sorties of this type from there enter it."""
    counts = np.zeros(graph.shape[1:])
    for column, share in shares.items():
        if graph.type_of(column) == k:
            origin, *others = graph.nodes_of(column)
            np.add.at(counts[origin], others, share)
    return counts


def station_cuts(graph: Graph, k: int, shares: dict[Column, float]) -> Iterator[Row]:
    """A vehicle that serves a POI from some stations also flies from them to another depot."""
    counts = sortie_counts(graph, k, shares)
    used = [station for station in graph.stations.tolist() if counts[station].any()]
    sets = (itertools.combinations(used, n + 1) for n in range(_MAX_STATIONS_IN_A_SET))
    for stations in map(list, itertools.islice(itertools.chain(*sets), _MAX_SETS)):
        entered, elsewhere = counts[stations].sum(axis=0), ~graph.is_poi - marked(graph, stations)
        for poi in np.argsort(-entered[: graph.pois])[:_CUTS_PER_SET]:
            if entered[poi] > entered @ elsewhere + _MIN_VIOLATION:
                entering = marked(graph, poi) - elsewhere
                yield Row.over(graph, k, entering=entering, origins=frozenset(stations))
