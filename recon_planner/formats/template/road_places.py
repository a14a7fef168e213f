"""Points of the roads at which a first mission can start and end."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from recon_planner.model import Road
from recon_planner.physics.distance import Floats


def round_trip_points(roads: Sequence[Road]) -> Floats:
    """The largest set of their points that can all be reached from each other."""
    import networkx as nx

    graph = _graph(roads)
    largest = max(nx.strongly_connected_components(graph), key=len)
    if len(largest) == 1:
        largest = {next(point for point, count in graph.in_degree if not count)}
    return np.array(sorted(largest))


def far_end(roads: Sequence[Road], start: Sequence[float]) -> tuple[float, float] | None:
    """The last point of the longest way, if every road is one-way and none leads back."""
    import networkx as nx

    if not nx.is_directed_acyclic_graph(graph := _graph(roads)):
        return None
    first = min(graph, key=lambda point: np.hypot(*np.subtract(point, start)))
    x, y = nx.dag_longest_path(graph.subgraph({first, *nx.descendants(graph, first)}))[-1]
    return x, y


def _graph(roads: Sequence[Road]) -> Any:
    import networkx as nx

    graph: Any = nx.DiGraph()
    for road in roads:
        steps = list(pairwise(point[:2] for point in road.line))
        graph.add_edges_from(steps if road.one_way else [*steps, *(step[::-1] for step in steps)])
    return graph
