"""Goes through ever tighter kinds of column: single arcs, sorties, and whole routes."""

from collections.abc import Iterator

import numpy as np

from recon_planner.exact.callbacks import Callbacks
from recon_planner.exact.makespan_bound import ending_by_known_plan
from recon_planner.exact.price.sorties.graph import Graph, VehicleType
from recon_planner.exact.price.sorties.pricing import ArcPricer, RoutePricer, SortiePricer
from recon_planner.exact.price.sorties.rows import Measure
from recon_planner.exact.price.sorties.tree import Tree
from recon_planner.network.network import Network

_MAX_ROUTE_STOPS = 16
_MAX_LABELLED_POIS = 300
_MAX_VEHICLES_APART = 4


def run(network: Network, callbacks: Callbacks, deadline: float) -> bool:
    """Report bounds and plans until time is up or no more can be proved. True if the gap closed."""
    network = ending_by_known_plan(network, callbacks.incumbent())
    for one_type_each in (False, True):
        graph = Graph(network, one_type_each)
        if not graph.pois:
            return False
        tree = Tree(graph, callbacks, deadline)
        for kinds in _kinds_of_column(graph, tree) if tree.solve_root() else ():
            if not tree.is_over and tree.solve_root(
                [make(graph, k) for k, make in enumerate(kinds)]
            ):
                tree.branch()
        if tree.is_over or not _gains_by_one_type_each(graph):
            break
    return tree.incumbent.is_proved()


def _gains_by_one_type_each(graph: Graph) -> bool:
    """Like vehicles pool their caps. Among several stations, parting them beats long routes."""
    network, pooled = graph.network, [t for t in graph.types if len(t.members) > 1 and _has_cap(t)]
    return (
        bool(pooled)
        and len(graph.stations) > 1
        and len(network.fleet) <= _MAX_VEHICLES_APART
        and graph.pois <= _MAX_LABELLED_POIS
        and not (network.has_makespan or any(vtype.has_windows for vtype in pooled))
    )


def _has_cap(vtype: VehicleType) -> bool:
    return bool(np.isfinite(min(vtype.vehicle.max_duration, vtype.vehicle.max_distance)))


def _kinds_of_column(graph: Graph, tree: Tree) -> Iterator[list[type[ArcPricer]]]:
    """By vehicle type. Routes come first where they are short and a cap binds, and else last."""
    if graph.pois > _MAX_LABELLED_POIS:
        yield [ArcPricer] * len(graph.types)
        return
    first: list[type[ArcPricer]] = []
    last: list[type[ArcPricer]] = []
    caps = [row for row in tree.root_duals if row.measure in (Measure.SECONDS, Measure.LENGTH)]
    for k, vtype in enumerate(graph.types):
        vehicle, best = vtype.vehicle, tree.incumbent.best
        stops = max(len(best[v].places) for v in vtype.members) if best else graph.pois
        binds = vtype.has_windows or any(row.types[k] for row in caps)
        plain = SortiePricer if np.isfinite(vehicle.range) else ArcPricer
        last.append(RoutePricer if _has_cap(vtype) else plain)
        first.append(last[-1] if binds and stops <= _MAX_ROUTE_STOPS else plain)
    yield first
    if last != first and not _gains_by_one_type_each(graph):
        yield last
