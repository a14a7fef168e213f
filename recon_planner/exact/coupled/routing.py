"""The part of the MILP that each vehicle obeys alone: a timed path within its limits."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import pyomo.environ as pyo

from recon_planner.exact.coupled.graph import Graph
from recon_planner.exact.grouping import grouped
from recon_planner.physics.distance import Floats


class Routing:
    """Each method that yields is a family of constraints, and has that name in `model`."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self._network, self._mission = graph, graph.layout.network, graph.layout.mission
        nodes, arcs = range(len(graph.nodes)), range(len(graph.arcs))
        pois = (n for n in nodes if graph.nodes[n].kind == "poi")
        self.of_target = grouped(pois, lambda n: int(self._network.target[graph.nodes[n].place]))
        self.nodes_of = grouped(nodes, lambda n: graph.nodes[n].vehicle)
        self.arcs_of = grouped(arcs, lambda a: graph.nodes[graph.arcs[a].tail].vehicle)
        self._into = grouped(arcs, lambda a: graph.arcs[a].head)
        self._out_of = grouped(arcs, lambda a: graph.arcs[a].tail)
        self.horizon = self._horizon()
        self.is_impossible = False
        """Whether some constraint holds for no values at all."""

        model = self.model = pyo.ConcreteModel()
        model.takes = pyo.Var(arcs, domain=pyo.Binary)
        model.visits = pyo.Var(nodes, domain=pyo.Binary)
        model.arrives = pyo.Var(nodes, bounds=lambda _, n: (0, self._latest(n)))
        model.departs = pyo.Var(nodes, bounds=(0, self.horizon))
        model.rank = pyo.Var(nodes, bounds=(0, len(nodes)))
        model.burnt = pyo.Var(nodes, (0, 1), domain=pyo.NonNegativeReals)
        self.require(
            self.routes_are_paths,
            self.targets_have_room,
            self.stops_take_their_time,
            self.legs_take_their_time,
            self.instant_legs_make_no_loop,
            self.routes_keep_their_limits,
            self.fuel_never_runs_out,
            self.exposure_is_within_budget,
        )

    def require(self, *families: Callable[[], Iterator[Any]]) -> None:
        for family in families:
            rows = pyo.ConstraintList()
            self.model.add_component(family.__name__, rows)
            for row in family():
                if isinstance(row, bool):
                    self.is_impossible |= not row
                else:
                    rows.add(row)

    def total(self, v: int, table: Floats) -> Any:
        """The sum of one of the tables of `Legs` over a vehicle's route."""
        arcs = self.graph.arcs
        return sum(float(table[arcs[a].leg]) * self.model.takes[a] for a in self.arcs_of[v])

    def duration(self, v: int) -> Any:
        """The sum of a route's times. It says again what `arrives` does, with no large factor."""
        model, network = self.model, self._network
        stops = (n for n in self.nodes_of[v] if self.graph.nodes[n].kind != "end")
        moving = self.total(v, network.legs[v].unit_seconds) / network.fleet[v].speed
        return moving + sum(model.departs[n] - model.arrives[n] for n in stops)

    def hovering(self, v: int) -> Any:
        """The fuel that a vehicle burns at its stops."""
        return sum(map(self._hovering_at, self.nodes_of[v]))

    def routes_are_paths(self) -> Iterator[Any]:
        """From at most one start to one end."""
        model, nodes = self.model, self.graph.nodes
        for n, node in enumerate(nodes):
            for arcs, has_none in ((self._into[n], "start"), (self._out_of[n], "end")):
                if node.kind != has_none:
                    yield sum(model.takes[a] for a in arcs) == model.visits[n]
        for v, own in self.nodes_of.items():
            starts = {nodes[n].place: model.visits[n] for n in own if nodes[n].kind == "start"}
            yield sum(starts.values()) <= 1
            for n in own if self._network.fleet[v].ends is None else ():
                if nodes[n].kind == "end":
                    yield model.visits[n] == starts[nodes[n].place]
        ends = [(min(arc.tail, arc.head), max(arc.tail, arc.head)) for arc in self.graph.arcs]
        for (n, _), both_directions in grouped(range(len(ends)), ends.__getitem__).items():
            if len(both_directions) > 1:
                yield sum(model.takes[a] for a in both_directions) <= model.visits[n]

    def targets_have_room(self) -> Iterator[Any]:
        """A vehicle serves one alternative at most, and a required target has a visitor."""
        visits, network = self.model.visits, self._network
        for target, own in self.of_target.items():
            yield sum(visits[n] for n in own) <= int(network.max_visits[target])
            for v in self.nodes_of if network.max_visits[target] > 1 else ():
                yield sum(visits[n] for n in own if self.graph.nodes[n].vehicle == v) <= 1
        for target in sorted(set(network.target[network.required].tolist())):
            yield sum(visits[n] for n in self.of_target.get(target, ())) >= 1

    def stops_take_their_time(self) -> Iterator[Any]:
        """Windows close by the bounds of `arrives`."""
        model = self.model
        for n in range(len(self.graph.nodes)):
            service, (opens, _) = self.graph.service(n), self.graph.window(n)
            yield model.departs[n] >= model.arrives[n] + service * model.visits[n]
            if opens:
                yield model.departs[n] >= (opens + service) * model.visits[n]

    def legs_take_their_time(self) -> Iterator[Any]:
        """No less and no more, since all waiting is at the nodes."""
        model = self.model
        for a, arc in enumerate(self.graph.arcs):
            slack = model.arrives[arc.head] - model.departs[arc.tail] - arc.seconds
            unused = 1 - model.takes[a]
            yield slack >= -(self.horizon + arc.seconds) * unused
            yield slack <= self._latest(arc.head) * unused

    def instant_legs_make_no_loop(self) -> Iterator[Any]:
        """Time rules out every other loop."""
        model, count = self.model, len(self.graph.nodes)
        for a, arc in enumerate(self.graph.arcs):
            if arc.seconds <= 1e-4 * self.horizon:
                unused = (count + 1) * (1 - model.takes[a])
                yield model.rank[arc.head] >= model.rank[arc.tail] + 1 - unused

    def routes_keep_their_limits(self) -> Iterator[Any]:
        """On distance and on duration."""
        for v in self.nodes_of:
            vehicle, legs = self._network.fleet[v], self._network.legs[v]
            if math.isfinite(vehicle.max_distance):
                yield self.total(v, legs.length) <= vehicle.max_distance
            yield self.duration(v) <= min(vehicle.max_duration, self.horizon)

    def fuel_never_runs_out(self) -> Iterator[Any]:
        """`burnt` is what the tank lacks on arrival, in each wind that it has reserves for."""
        for v in self.nodes_of:
            high, low = self._network.legs[v].reserves
            if math.isfinite(self._network.fleet[v].range):
                for wind, table in enumerate([high] if high is low else [high, low]):
                    yield from self._fuel_rows(v, wind, table)

    def exposure_is_within_budget(self) -> Iterator[Any]:
        """In shares of the budget, since exposures are below a solver's tolerance."""
        network, budget = self._network, self._network.threat_budget
        if math.isinf(budget):
            return
        shares = []
        for a, arc in enumerate(self.graph.arcs):
            exposure = float(network.legs[self.graph.nodes[arc.tail].vehicle].exposure[arc.leg])
            if exposure > network.exposure_limit:
                yield self.model.takes[a] == 0
            elif exposure:
                shares.append(exposure / budget * self.model.takes[a])
        yield sum(shares) <= 1

    def _fuel_rows(self, v: int, wind: int, table: Floats) -> Iterator[Any]:
        model, vehicle, stations = self.model, self._network.fleet[v], self._network.stations
        table = table.clip(max=2 * vehicle.range + 1)
        lacks_at = {"start": vehicle.range - vehicle.start_range, "station": 0}
        for a in self.arcs_of[v]:
            arc = self.graph.arcs[a]
            if (fuel := float(table[arc.leg])) > vehicle.range * (1 + 1e-9):
                yield model.takes[a] == 0
            elif stations:
                lacks = model.burnt[arc.tail, wind] + self._hovering_at(arc.tail)
                lacks = lacks_at.get(self.graph.nodes[arc.tail].kind, lacks)
                unused = (vehicle.range + fuel) * (1 - model.takes[a])
                yield model.burnt[arc.head, wind] >= lacks + fuel - unused
        if stations:
            yield from (model.burnt[n, wind] <= vehicle.range for n in self.nodes_of[v])
        else:
            yield self.total(v, table) + self.hovering(v) <= vehicle.start_range

    def _hovering_at(self, n: int) -> Any:
        node = self.graph.nodes[n]
        burn = self._network.fleet[node.vehicle].idle_burn * (node.kind in ("poi", "site"))
        return burn * (self.model.departs[n] - self.model.arrives[n]) if burn else 0

    def _latest(self, n: int) -> float:
        return min(self.graph.window(n)[1], self.horizon)

    def _horizon(self) -> float:
        """Once the last window has opened, some vehicle is always busy."""
        graph, busy = self.graph, 0.0
        for v, own in self.nodes_of.items():
            vehicle, legs = self._network.fleet[v], self._network.legs[v]
            longest = (max((graph.arcs[a].seconds for a in self._into[n]), default=0) for n in own)
            moving = sum(longest)
            if not self._network.stations and legs.unit_seconds is legs.fuel:  # Fuel bounds time.
                moving = min(moving, vehicle.start_range / vehicle.speed)
            busy += min(moving + sum(map(graph.service, own)), vehicle.max_duration)
        last_opens = max((graph.window(n)[0] for n in range(len(graph.nodes))), default=0.0)
        return min(last_opens + busy, max(vehicle.max_duration for vehicle in self._network.fleet))
