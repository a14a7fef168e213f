"""The MILP of a coupled mission, after Panowicz and Stecz.

Their "Robust Optimization Models for Planning Drone Swarm Missions" tests the link only at
vertices. Here a relay stands still at one node for each of another vehicle's trips beyond the
station's reach, and has all of that path in reach, so the link holds at every instant. That leaves
out plans in which the relay moves along, so this model's optimum is no bound for the mission.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo

from recon_planner.exact.coupled.graph import Graph
from recon_planner.exact.coupled.routing import Routing
from recon_planner.network.coupled.coupling import chance_of_a_relay
from recon_planner.routing.coupled.timetable import TimedStop, TimedStops, Timetable


class SwarmModel(Routing):
    """`model` maximises. Under the `cost` objective, the cost is negated."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        model, mission = self.model, graph.layout.mission
        self._anchors: dict[int, set[int]] = {n: set() for n in graph.outer}
        for need in (need for arc in graph.arcs for need in arc.needs):
            self._anchors[need.node] |= need.anchors
        pairs = [(n, anchor) for n, anchors in self._anchors.items() for anchor in sorted(anchors)]
        model.links = pyo.Var(pairs, domain=pyo.Binary)
        model.link_opens = pyo.Var(graph.outer, bounds=(0, self.horizon))
        model.link_closes = pyo.Var(graph.outer, bounds=(0, self.horizon))
        self._shared = [
            t
            for t, own in self.of_target.items()
            if mission.spread_weight and self.most(t) > 1 < len(own)
        ]
        model.first = pyo.Var(self._shared, bounds=(0, self.horizon))
        model.last = pyo.Var(self._shared, bounds=(0, self.horizon))
        model.uses = pyo.VarList(bounds=(0, 1))
        model.opened = pyo.Var(graph.layout.network.depots, bounds=(0, 1))
        self.require(
            self.outer_nodes_have_an_anchor,
            self.anchors_have_the_path_in_reach,
            self.anchors_stay_while_needed,
            self.spreads_span_the_visits,
            self.legs_are_not_crowded,
            self.used_depots_are_open,
        )
        value = self._reward() if graph.layout.network.maximises else -self._cost()
        model.objective = pyo.Objective(expr=value, sense=pyo.maximize)

    def outer_nodes_have_an_anchor(self) -> Iterator[Any]:
        """And the link is open only while the relay is there."""
        model, big = self.model, self.horizon
        for n, anchors in self._anchors.items():
            yield sum(model.links[n, anchor] for anchor in sorted(anchors)) == model.visits[n]
            for anchor in sorted(anchors):
                unused = big * (1 - model.links[n, anchor])
                yield model.links[n, anchor] <= model.visits[anchor]
                yield model.link_opens[n] >= model.arrives[anchor] - unused
                yield model.link_closes[n] <= model.departs[anchor] + unused

    def anchors_have_the_path_in_reach(self) -> Iterator[Any]:
        """A vehicle changes anchors only in the station's reach."""
        model = self.model
        for a, arc in enumerate(self.graph.arcs):
            for need in arc.needs:
                yield model.takes[a] <= sum(model.links[need.node, n] for n in sorted(need.anchors))
            for anchor in sorted(arc.needs[0].anchors) if arc.unbroken else ():
                before, after = model.links[arc.tail, anchor], model.links[arc.head, anchor]
                yield model.takes[a] + before <= 1 + after

    def anchors_stay_while_needed(self) -> Iterator[Any]:
        """From when a leg leaves the station's reach until it is back in."""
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

    def legs_are_not_crowded(self) -> Iterator[Any]:
        """The paper's constraint (13)."""
        if (most := self.graph.layout.mission.max_per_leg) is None:
            return
        takers: dict[tuple[str, str], dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for v, leg, taken in self._named_legs():
            if leg[0] != leg[1]:
                takers[leg][v].append(taken)
        for by_vehicle in (each for each in takers.values() if len(each) > most):
            uses = [self.model.uses.add() for _ in by_vehicle]
            for used, ways in zip(uses, by_vehicle.values(), strict=True):
                yield from (used >= taken for taken in ways)
            yield sum(uses) <= most

    def used_depots_are_open(self) -> Iterator[Any]:
        """For those with an `open_cost`."""
        network = self.graph.layout.network
        for n, node in enumerate(self.graph.nodes):
            if node.kind not in ("poi", "post") and network.open_cost[node.place]:
                yield self.model.opened[node.place] >= self.model.visits[n]

    def hurry(self) -> None:
        """Keep the loaded routes and their value, and ask for the earliest times.

        With the integers fixed, their tolerance is no longer multiplied by the horizon.
        """
        model = self.model
        for variable in itertools.chain(
            *(v.values() for v in (model.takes, model.visits, model.links))
        ):
            variable.fix(round(variable.value or 0))
        model.objective.expr -= self._haste() * sum(model.departs.values())

    def timetable(self) -> Timetable:
        """Of the loaded solution."""
        fleet = range(len(self.graph.layout.network.fleet))
        return tuple(self._halts(v) for v in fleet)

    def _haste(self) -> float:
        """A weight for all times together that is too small to give up any value for."""
        network = self.graph.layout.network
        burning = (c.cost_per_metre * c.idle_burn * (not network.maximises) for c in network.fleet)
        prices = [price for price in (self.graph.layout.mission.spread_weight, *burning) if price]
        return min(prices, default=1.0) / (2 * len(self.graph.nodes) + 1)

    def _named_legs(self) -> Iterator[tuple[int, tuple[str, str], Any]]:
        graph, takes, places = self.graph, self.model.takes, self.graph.layout.network.places
        to_posts, from_posts = defaultdict(list), defaultdict(list)
        for a, arc in enumerate(graph.arcs):
            (v, origin, leaves), (_, target, enters) = graph.nodes[arc.tail], graph.nodes[arc.head]
            if graph.layout.mission.links is not None:
                passed = [origin, *(turn.place for turn in arc.vertices if turn.place is not None)]
                for leg in itertools.pairwise(places[place].id for place in passed):
                    yield v, leg, takes[a]
            elif "post" not in (leaves, enters):
                yield v, (places[origin].id, places[target].id), takes[a]
            elif leaves != "post":
                to_posts[v, arc.tail].append(takes[a])
            elif enters != "post":
                from_posts[v, arc.head].append(takes[a])
        # A way by posts is still a leg. Any way out to them is paired with any way back.
        for (v, tail), (w, head) in itertools.product(to_posts, from_posts):
            if v == w:
                leg = places[graph.nodes[tail].place].id, places[graph.nodes[head].place].id
                yield v, leg, sum(to_posts[v, tail]) + sum(from_posts[v, head]) - 1

    def _reward(self) -> Any:
        graph, model, network = self.graph, self.model, self.graph.layout.network
        mission, total = graph.layout.mission, []
        for n in itertools.chain(*self.of_target.values()):
            v, place, _ = graph.nodes[n]
            counts = model.visits[n]
            if n in self._anchors:
                counts = sum(
                    chance_of_a_relay(mission, v, [graph.nodes[anchor].vehicle])
                    * model.links[n, anchor]
                    for anchor in sorted(self._anchors[n])
                )
            total.append(network.fleet[v].presence * float(network.reward[v, place]) * counts)
        for v, carrier in enumerate(network.fleet):
            total.append(-carrier.time_cost * self.total(v, network.legs[v].fuel))
        spreads = sum(model.last[target] - model.first[target] for target in self._shared)
        return sum(total) - mission.spread_weight * spreads

    def _cost(self) -> Any:
        network = self.graph.layout.network
        opening = sum(float(network.open_cost[d]) * self.model.opened[d] for d in network.depots)
        return opening + sum(
            carrier.cost_per_metre * (self.total(v, network.legs[v].fuel) + self.hovering(v))
            for v, carrier in enumerate(network.fleet)
        )

    def _halts(self, v: int) -> TimedStops:
        graph, model, layout = self.graph, self.model, self.graph.layout
        places, speed = layout.network.places, layout.network.fleet[v].speed
        onward = {
            graph.arcs[a].tail: graph.arcs[a] for a in self.arcs_of[v] if _is_set(model.takes[a])
        }
        starts: Iterable[int] = (n for n in onward if graph.nodes[n].kind == "start")
        if (n := next(iter(starts), None)) is None:
            return ()
        on_links, clock = layout.mission.links is not None, max(model.departs[n].value or 0.0, 0.0)
        place = places[graph.nodes[n].place]
        halts = [TimedStop(place.id, True, place.position, clock * (n in self._anchors), clock)]
        while arc := onward.get(n):
            for turn in arc.vertices[:-1]:
                clock += turn.fuel / speed
                name = "" if turn.place is None else places[turn.place].id
                halts.append(TimedStop(name, False, turn.position, clock, clock))
            n, arrival = arc.head, clock + arc.vertices[-1].fuel / speed
            clock = max(
                max(arrival, graph.window(n)[0]) + graph.service(n), model.departs[n].value or 0.0
            )
            place, serves = places[graph.nodes[n].place], graph.nodes[n].kind != "post"
            halts.append(
                TimedStop(
                    place.id if serves or on_links else "", serves, place.position, arrival, clock
                )
            )
        return tuple(halts)


def _is_set(variable: Any) -> bool:
    return math.isclose(variable.value or 0.0, 1, abs_tol=0.5)
