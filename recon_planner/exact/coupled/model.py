"""The MILP of a coupled mission, after Panowicz and Stecz.

Their "Robust Optimization Models for Planning Drone Swarm Missions" tests the link only at
vertices. Here a relay stands still at one node for each of another vehicle's trips beyond the
ground station's reach, and has all of that path in reach, so the link holds at every instant. That
leaves out plans in which the relay moves along, so its optimum is no bound for the mission.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from recon_planner.exact.coupled.graph import Graph
from recon_planner.exact.coupled.routing import Routing
from recon_planner.network.coupled.coupling import relay_chance
from recon_planner.routing.coupled.timetable import TimedStop, TimedStops, Timetable


class CoupledModel(Routing):
    """`model` maximises. A cost or a makespan is negated."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        model, mission = self.model, self._mission
        self._relay_nodes: dict[int, set[int]] = {n: set() for n in graph.outer}
        for need in (need for arc in graph.arcs for need in arc.needs):
            self._relay_nodes[need.node] |= need.relay_nodes
        pairs = [(n, r) for n, own in self._relay_nodes.items() for r in sorted(own)]
        model.links = pyo.Var(pairs, domain=pyo.Binary)
        model.link_opens = pyo.Var(graph.outer, bounds=(0, self.horizon))
        model.link_closes = pyo.Var(graph.outer, bounds=(0, self.horizon))
        max_visits = self._network.max_visits
        shareable = (t for t, own in self.of_target.items() if max_visits[t] > 1 < len(own))
        self._shared = list(shareable) if mission.spread_weight else []
        model.first = pyo.Var(self._shared, bounds=(0, self.horizon))
        model.last = pyo.Var(self._shared, bounds=(0, self.horizon))
        model.uses = pyo.VarList(bounds=(0, 1))
        model.opened = pyo.Var(self._network.depots, bounds=(0, 1))
        self.require(
            self.outer_nodes_have_a_relay,
            self.relays_have_the_path_in_reach,
            self.relays_stay_while_needed,
            self.spreads_span_the_visits,
            self.legs_keep_their_limit,
            self.used_depots_are_open,
        )
        if self._network.has_makespan:
            model.makespan = pyo.Var(bounds=(0, self.horizon))
            self.require(self.every_route_has_ended)
            value = -model.makespan
        else:
            value = self._reward() if self._network.maximises else -self._cost()
        model.objective = pyo.Objective(expr=value, sense=pyo.maximize)

    def outer_nodes_have_a_relay(self) -> Iterator[Any]:
        """At one node, `r`. The link is open only while the relay is there."""
        model, big = self.model, self.horizon
        for n, relay_nodes in self._relay_nodes.items():
            yield sum(model.links[n, r] for r in sorted(relay_nodes)) == model.visits[n]
            for r in sorted(relay_nodes):
                unused = big * (1 - model.links[n, r])
                yield model.links[n, r] <= model.visits[r]
                yield model.link_opens[n] >= model.arrives[r] - unused
                yield model.link_closes[n] <= model.departs[r] + unused

    def relays_have_the_path_in_reach(self) -> Iterator[Any]:
        """A vehicle changes relay nodes only in the ground station's reach."""
        model = self.model
        for a, arc in enumerate(self.graph.arcs):
            for need in arc.needs:
                links = (model.links[need.node, r] for r in sorted(need.relay_nodes))
                yield model.takes[a] <= sum(links)
            for r in sorted(arc.needs[0].relay_nodes) if arc.same_relay_node else ():
                before, after = model.links[arc.tail, r], model.links[arc.head, r]
                yield model.takes[a] + before <= 1 + after

    def relays_stay_while_needed(self) -> Iterator[Any]:
        """From when a leg leaves the ground station's reach until it is back in."""
        model = self.model
        for a, arc in enumerate(self.graph.arcs):
            unused, leaves = 1 - model.takes[a], model.departs[arc.tail]
            for n, _, first, last in arc.needs:
                yield model.link_opens[n] <= leaves + first + self.horizon * unused
                yield model.link_closes[n] >= leaves + last - (self.horizon + last) * unused

    def spreads_span_the_visits(self) -> Iterator[Any]:
        """The paper's constraints (23) and (24)."""
        model = self.model
        for target in self._shared:
            yield model.first[target] <= model.last[target]
            for n in self.of_target[target]:
                unused = self.horizon * (1 - model.visits[n])
                yield model.first[target] <= model.arrives[n] + unused
                yield model.last[target] >= model.arrives[n] - unused
                yield model.last[target] >= self.graph.window(n)[0] * model.visits[n]

    def legs_keep_their_limit(self) -> Iterator[Any]:
        """The paper's constraint (13)."""
        if (limit := self._mission.max_per_leg) is None:
            return
        users: dict[tuple[str, str], dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for v, leg, taken in self._named_legs():
            if leg[0] != leg[1]:
                users[leg][v].append(taken)
        for by_vehicle in (each for each in users.values() if len(each) > limit):
            uses = [self.model.uses.add() for _ in by_vehicle]
            for used, arcs in zip(uses, by_vehicle.values(), strict=True):
                yield from (used >= taken for taken in arcs)
            yield sum(uses) <= limit

    def used_depots_are_open(self) -> Iterator[Any]:
        """For those with an `open_cost`."""
        for n, node in enumerate(self.graph.nodes):
            if node.kind not in ("poi", "site") and self._network.open_cost[node.place]:
                yield self.model.opened[node.place] >= self.model.visits[n]

    def every_route_has_ended(self) -> Iterator[Any]:
        """By the makespan. An end that is not used can have any time, so it takes 0."""
        model = self.model
        yield from (self.duration(v) <= model.makespan for v in self.nodes_of)
        for n, node in enumerate(self.graph.nodes):
            if node.kind == "end":
                yield model.arrives[n] <= model.makespan

    def minimise_times(self) -> None:
        """Keep the loaded routes and their value, and ask for the earliest times.

        With the integers fixed, their tolerance is no longer multiplied by the horizon.
        """
        model = self.model
        for variable in (*model.takes.values(), *model.visits.values(), *model.links.values()):
            variable.fix(round(variable.value or 0))
        model.objective.expr -= self._tie_break_weight() * sum(model.departs.values())

    def timetable(self) -> Timetable:
        """Of the loaded solution."""
        return tuple(map(self._timed_stops, range(len(self._network.fleet))))

    def _tie_break_weight(self) -> float:
        """A weight for all times together that is too small to give up any value for."""
        network = self._network
        pays = self._mission.objective == "cost"
        burning = (c.cost_per_metre * c.idle_burn * pays for c in network.fleet)
        prices = [price for price in (self._mission.spread_weight, *burning) if price]
        return min(prices, default=1.0) / (2 * len(self.graph.nodes) + 1)

    def _named_legs(self) -> Iterator[tuple[int, tuple[str, str], Any]]:
        graph, takes, places = self.graph, self.model.takes, self._network.places
        to_sites, from_sites = defaultdict(list), defaultdict(list)
        for a, arc in enumerate(graph.arcs):
            (v, origin, leaves), (_, target, enters) = graph.nodes[arc.tail], graph.nodes[arc.head]
            if self._mission.links is not None:
                passed = origin, *(vertex.place for vertex in arc.vertices)
                for leg in itertools.pairwise(places[at].id for at in passed if at is not None):
                    yield v, leg, takes[a]
            elif "site" not in (leaves, enters):
                yield v, (places[origin].id, places[target].id), takes[a]
            elif leaves != "site":
                to_sites[v, arc.tail].append(takes[a])
            elif enters != "site":
                from_sites[v, arc.head].append(takes[a])
        # A path by relay sites is still a leg. Any arc out to them is paired with any arc back.
        for (v, tail), (w, head) in itertools.product(to_sites, from_sites):
            if v == w:
                leg = places[graph.nodes[tail].place].id, places[graph.nodes[head].place].id
                yield v, leg, sum(to_sites[v, tail]) + sum(from_sites[v, head]) - 1

    def _reward(self) -> Any:
        graph, model, network, mission = self.graph, self.model, self._network, self._mission
        total = []
        for n in itertools.chain(*self.of_target.values()):
            v, place, _ = graph.nodes[n]
            counts = model.visits[n]
            if n in self._relay_nodes:
                counts = sum(
                    relay_chance(mission, v, [graph.nodes[r].vehicle]) * model.links[n, r]
                    for r in sorted(self._relay_nodes[n])
                )
            total.append(network.fleet[v].presence * float(network.reward[v, place]) * counts)
        for v, vehicle in enumerate(network.fleet):
            total.append(-vehicle.time_cost * self.total(v, network.legs[v].unit_seconds))
        spreads = sum(model.last[target] - model.first[target] for target in self._shared)
        return sum(total) - mission.spread_weight * spreads

    def _cost(self) -> Any:
        network = self._network
        opening = sum(float(network.open_cost[d]) * self.model.opened[d] for d in network.depots)
        return opening + sum(
            vehicle.cost_per_metre * (self.total(v, network.legs[v].fuel) + self.hovering(v))
            for v, vehicle in enumerate(network.fleet)
        )

    def _timed_stops(self, v: int) -> TimedStops:
        graph, model, network = self.graph, self.model, self._network
        places, vehicle = network.places, network.fleet[v]
        taken = (graph.arcs[a] for a in self.arcs_of[v] if round(model.takes[a].value or 0.0))
        onward = {arc.tail: arc for arc in taken}
        if (n := next((n for n in onward if graph.nodes[n].kind == "start"), None)) is None:
            return ()
        on_links, time = self._mission.links is not None, max(model.departs[n].value or 0.0, 0.0)
        place = places[graph.nodes[n].place]
        stops = [TimedStop(place.id, True, place.position, time * (n in self._relay_nodes), time)]
        while arc := onward.get(n):
            for vertex in arc.vertices[:-1]:
                time += vertex.seconds(vehicle)
                name = "" if vertex.place is None else places[vertex.place].id
                stops.append(TimedStop(name, False, vertex.position, time, time))
            n, arrival = arc.head, time + arc.vertices[-1].seconds(vehicle)
            ready = max(arrival, graph.window(n)[0]) + graph.service(n)
            time = max(ready, model.departs[n].value or 0.0)
            place, serves = places[graph.nodes[n].place], graph.nodes[n].kind != "site"
            name = place.id if serves or on_links else ""
            stops.append(TimedStop(name, serves, place.position, arrival, time))
        return tuple(stops)
