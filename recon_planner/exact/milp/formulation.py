"""Builds the models of one mission, on all of its moves or on a few."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import pyomo.environ as pyo

from recon_planner.exact.milp.arcs import Arc, ArcBuilder
from recon_planner.exact.milp.edges import Edge, Pair, usable_edges
from recon_planner.exact.milp.flows import add_flow_rules
from recon_planner.exact.milp.model import Model, add, add_rows, total
from recon_planner.exact.milp.objective import Objective
from recon_planner.exact.milp.preprocessing import RouteBounds
from recon_planner.exact.milp.tours import add_tour_rules, visits_are_limited
from recon_planner.exact.size import worth_serving
from recon_planner.network.network import Network
from recon_planner.routing.tour import Itinerary

_TIE_BREAK = 1e-3
"""What a plan's whole length is worth, where its value is about 100."""


class Formulation:
    """The moves that a mission's vehicles can make, and the models over them."""

    def __init__(self, network: Network, objective: Objective) -> None:
        self.network, self.objective = network, objective
        self.fleet = [RouteBounds(network, v, row) for v, row in enumerate(worth_serving(network))]
        self.edges = [edge for bounds in self.fleet for edge in usable_edges(bounds)]

    @property
    def direction_matters(self) -> bool:
        """Whether windows, failures or asymmetry make the relaxation too loose to branch on."""
        return any(
            bounds.has_windows or bounds.order_matters or not bounds.legs.symmetric
            for bounds in self.fleet
        )

    def relaxation(self, edges: Iterable[Edge]) -> Model:
        """No directions, and fuel only in total. It gives bounds, never plans."""
        return self._with_rules(Model(self.fleet, edges), add_tour_rules)

    def full(self, arcs: list[Arc]) -> Model:
        """Every rule, on these arcs."""
        edges = dict.fromkeys(arc.edge for arc in arcs)
        return self._with_rules(Model(self.fleet, edges, arcs), add_tour_rules, add_flow_rules)

    def along(self, pairs: Iterable[Pair]) -> Model:
        """Routes whose neighbours are given. Directions, legs and stations are left to choose."""
        wanted = set(pairs)
        edges = [edge for edge in self.edges if edge.pair in wanted]
        model = Model(self.fleet, edges, self.expand(edges))
        add_tour_rules(model)
        add_flow_rules(model)
        # A place without usable edges has no variable, and its neighbours then lack theirs.
        served = {(v, place) for v, *places in wanted for place in places}
        visits = (model.tours[v].visits.get(place) for v, place in sorted(served))
        add_rows(model.pyomo, "stops_are_given", (y == 1 for y in visits if y is not None))
        metres = sum({edge.pair: edge.usage.length for edge in edges}.values()) or 1.0
        # A refuelling stop counts as a little length, so that one right on the path is not free.
        length = total(
            _TIE_BREAK * (arc.usage.length / metres + len(arc.stations) / 100) * taken
            for tour in model.tours
            for arc, taken in tour.arcs.items()
        )
        value = Objective(self.network).expression(model)
        model.pyomo.objective = pyo.Objective(expr=value - length, sense=pyo.maximize)
        return model

    def expand(self, edges: Iterable[Edge]) -> Iterator[Arc]:
        return (arc for edge in edges for arc in self._builders[edge.v].arcs(edge))

    def pairs_of(self, itinerary: Itinerary) -> Iterator[Pair]:
        """Neighbouring stops, without stations and the POIs that are not worth serving."""
        for bounds, tour in zip(self.fleet, itinerary, strict=True):
            places = tour.places
            if pois := [place for place in places if place in bounds.pois]:
                for one, other in itertools.pairwise([places[0], *pois, places[-1]]):
                    yield bounds.v, min(one, other), max(one, other)

    @cached_property
    def _builders(self) -> list[ArcBuilder]:
        return [ArcBuilder(bounds) for bounds in self.fleet]

    def _with_rules(self, model: Model, *rules: Callable[[Model], None]) -> Model:
        add(model, visits_are_limited)
        for add_rules in rules:
            add_rules(model)
        value = self.objective.expression(model)
        model.pyomo.objective = pyo.Objective(expr=value, sense=pyo.maximize)
        return model
