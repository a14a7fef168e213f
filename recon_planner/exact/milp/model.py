"""The variables of a model, and how constraint families are added to it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import pyomo.environ as pyo

from recon_planner.exact.grouping import grouped
from recon_planner.exact.milp.arcs import Arc
from recon_planner.exact.milp.edges import Edge, Pair
from recon_planner.exact.milp.preprocessing import RouteBounds

Key = TypeVar("Key", bound=Hashable)
Rows = Iterator[Any]
"""What a constraint family yields: Pyomo equations and inequalities."""

ArcRoutes = tuple[tuple[Arc, ...], ...]
"""For each vehicle, its arcs from start to end."""

total = pyo.quicksum
"""A sum that Pyomo builds in linear time."""


class Model:
    """A Pyomo model and its vehicles. With `arcs` it is the full model, else the relaxation."""

    def __init__(
        self, fleet: Sequence[RouteBounds], edges: Iterable[Edge], arcs: Iterable[Arc] | None = None
    ) -> None:
        self.network = fleet[0].network
        self.pyomo = pyo.ConcreteModel()
        own_edges = grouped(edges, lambda edge: edge.v)
        own_arcs = grouped(arcs or (), lambda arc: arc.edge.v)
        self.tours = [
            TourBlock(self, bounds, own_edges[v], None if arcs is None else own_arcs[v])
            for v, bounds in enumerate(fleet)
        ]
        charged = [depot for depot in self.network.depots if self.network.open_cost[depot]]
        self.opened = variables(self.pyomo, "opened", charged, pyo.Binary)

    def start_from(self, routes: ArcRoutes) -> None:
        """Give every integer variable its value on these routes, for the solver to start from."""
        for variable in self.pyomo.component_data_objects(pyo.Var):
            variable.set_value(0 if variable.is_integer() else None, skip_validation=True)
        for tour, route in zip(self.tours, routes, strict=True):
            tour.start_from(route)
            for arc in route:
                for depot in self.opened.keys() & {arc.tail, *arc.stations, arc.head}:
                    self.opened[depot].value = 1


class TourBlock:
    """One vehicle's block of the model."""

    def __init__(
        self, model: Model, bounds: RouteBounds, edges: list[Edge], arcs: list[Arc] | None
    ) -> None:
        self.bounds, self.vehicle, self.network = bounds, bounds.vehicle, bounds.network
        self.pyomo = block = pyo.Block(concrete=True)
        model.pyomo.add_component(f"vehicle_{bounds.v}", block)
        self.touching: dict[int, list[Edge]] = defaultdict(list)
        for edge in edges:
            self.touching[edge.low].append(edge)
            self.touching[edge.high].append(edge)
        pois = [p for p in self.network.pois if p in self.touching or self.network.required[p]]

        self.visits = variables(block, "visits", pois, pyo.Binary)
        self.starts = variables(block, "starts", bounds.starts, pyo.Binary)
        self.ends = self.starts
        if self.vehicle.ends:
            self.ends = variables(block, "ends", bounds.ends, pyo.Binary)
        self.used = total(self.starts.values())
        self.edges = variables(block, "edges", edges, pyo.NonNegativeIntegers)
        for edge, variable in self.edges.items():
            # Out to a single POI and back is one edge, travelled twice.
            variable.setub(2 if edge.low in self.starts and edge.low in self.ends else 1)
        self.arcs = variables(block, "arcs", arcs or (), pyo.Binary)
        self.moves: dict[Any, Any] = self.edges if arcs is None else self.arcs
        """Whichever of the two has the more exact lengths and times."""

        self.all_ranks = range(1, len(pois) + 1) if bounds.order_matters else range(0)
        ranks = [(poi, k) for poi in pois for k in self.all_ranks]
        self.ranks = variables(block, "ranks", ranks, pyo.Binary)
        """Whether a POI is the k-th served. Only where order changes the value."""
        hovers = arcs is not None and bounds.may_hover
        self.hovers = variables(block, "hovers", pois if hovers else ())
        """Seconds that an aircraft waits above a POI, as a share of `horizon`."""
        self.waits: list[Any] = []
        """For each window, on the ground too, likewise. `flows.windows_are_met` adds them."""

        self.leaving = grouped(self.arcs, lambda arc: arc.tail)
        self.entering = grouped(self.arcs, lambda arc: arc.head)
        self.horizon = self._horizon()
        """Seconds by which any route has ended that waits no more than it must."""

    def taken(self, arcs: Iterable[Arc]) -> Any:
        """How many of these arcs the vehicle takes."""
        return total(self.arcs[arc] for arc in arcs)

    def usage(self, field: str, unit: float) -> Any:
        """The total over its moves of a field of `Usage`, in multiples of `unit`."""
        return total(getattr(move.usage, field) / unit * x for move, x in self.moves.items())

    def busy_time(self, unit: float) -> Any:
        """The time spent moving, refuelling and dwelling, in units of so many seconds."""
        dwelling = total(float(self.bounds.dwell[p]) / unit * y for p, y in self.visits.items())
        return self.usage("seconds", unit) + dwelling

    def idle_burn(self, poi: int, unit: float) -> Any:
        """The fuel burnt while dwelling and waiting at a POI, in units of so many metres."""
        burn = float(self.bounds.dwell_burn[poi]) / unit * self.visits[poi]
        if self.hovers:
            burn += self.vehicle.idle_burn * self.horizon / unit * self.hovers[poi]
        return burn

    def pairs(self) -> list[Pair]:
        """The neighbours in the solution that is loaded."""
        return [edge.pair for edge, taken in self.edges.items() if (taken.value or 0) > 0.5]

    def route(self) -> tuple[Arc, ...]:
        """The arcs of the solution that is loaded, in order."""
        chosen = {arc.tail: arc for arc, taken in self.arcs.items() if (taken.value or 0) > 0.5}
        route = [arc for tail, arc in chosen.items() if tail in self.network.depots]
        while route and route[-1].head in self.network.pois:
            route.append(chosen.pop(route[-1].head))
        return tuple(route)

    def start_from(self, route: Sequence[Arc]) -> None:
        """Raise the variables of this route from zero."""
        if route:
            self.starts[route[0].tail].value = self.ends[route[-1].head].value = 1
        for k, arc in enumerate(route, start=1):
            self.edges[arc.edge].value += 1
            rank = self.ranks.get((arc.head, k))
            for chosen in (self.arcs.get(arc), self.visits.get(arc.head), rank):
                if chosen is not None:
                    chosen.value = 1

    def _horizon(self) -> float:
        opens = max((float(self.network.opens[poi]) for poi in self.visits), default=0.0)
        moving = sum(max(arc.usage.seconds for arc in arcs) for arcs in self.entering.values())
        dwelling = float(self.bounds.dwell[list(self.visits)].sum())
        return min(opens + moving + dwelling, self.vehicle.max_duration) or 1.0


def variables(
    block: Any, name: str, keys: Iterable[Key], domain: Any = pyo.NonNegativeReals
) -> dict[Key, Any]:
    """Add a variable for each key. Pyomo would flatten our tuples, so it gets plain numbers."""
    listed = list(keys)
    component = pyo.Var(range(len(listed)), domain=domain)
    block.add_component(name, component)
    return dict(zip(listed, component.values(), strict=True))


def add(owner: Any, *families: Callable[[Any], Rows]) -> None:
    """Add each family's rows to a model or a tour, under the family's name."""
    for family in families:
        add_rows(owner.pyomo, family.__name__, family(owner))


def add_rows(block: Any, name: str, rows: Iterable[Any]) -> list[Any]:
    """Append to the block's constraints of this name. A row without variables is just `True`."""
    if block.component(name) is None:
        block.add_component(name, pyo.ConstraintList())
    constraints = block.component(name)
    return [constraints.add(row) for row in rows if row is not True]
