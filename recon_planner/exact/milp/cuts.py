"""Families of rows too large to list. Minimum cuts separate those that a solution violates."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from recon_planner.exact.milp.edges import Edge, Pair
from recon_planner.exact.milp.model import Model, TourBlock, add_rows, total
from recon_planner.physics.distance import Floats

# Smaller violations barely move the bound.
_VISIT_MARGIN = 0.01
_TANK_MARGIN = 0.002

_CAPACITY_SCALE = 100_000  # SciPy's maximum flow takes integer capacities.


class SubtourCut(NamedTuple):
    """If the vehicle serves `poi`, it crosses the border of `inside` at least twice."""

    v: int
    inside: frozenset[int]
    poi: int

    def row(self, tour: TourBlock) -> Any:
        """Given the degrees, counting the edges inside says the same. The shorter row is taken."""
        if self.poi not in tour.visits:
            return True
        pois = sorted(self.inside & tour.visits.keys())
        within, crossing = _split(tour, self.inside)
        if len(crossing) < len(within) + len(pois):
            return total(tour.edges[edge] for edge in crossing) >= 2 * tour.visits[self.poi]
        others = total(tour.visits[poi] for poi in pois if poi != self.poi)
        return total(tour.edges[edge] for edge in within) <= others


class FuelCut(NamedTuple):
    """Each stretch of a sortie within these POIs fits a tank, with the legs to and from it."""

    v: int
    inside: frozenset[int]

    def row(self, tour: TourBlock) -> Any:
        """In tanks. A stretch has two ends, and each end brings half a tank."""
        within, crossing = _split(tour, self.inside)
        tank = tour.vehicle.range
        burnt = [tour.idle_burn(poi, tank) for poi in sorted(self.inside & tour.visits.keys())]
        for edge in within:
            share = edge.usage.fuel / tank
            if edge.refuels:
                share = _end_fuel(tour, edge, edge.low) + _end_fuel(tour, edge, edge.high)
            burnt.append(share * tour.edges[edge])
        for edge in crossing:
            poi = edge.low if edge.low in self.inside else edge.high
            burnt.append(_end_fuel(tour, edge, poi) * tour.edges[edge])
        return total(burnt) <= 0


Cut = SubtourCut | FuelCut


def add_cuts(model: Model, cuts: Iterable[Cut]) -> dict[Cut, Any]:
    """Add the cuts that concern this model, and return the constraint of each."""
    rows = {cut: cut.row(model.tours[cut.v]) for cut in cuts}
    rows = {cut: row for cut, row in rows.items() if row is not True}
    return dict(zip(rows, add_rows(model.pyomo, "cuts", rows.values()), strict=True))


def forbid_route(model: Model, pairs: list[Pair]) -> None:
    """Cut off the one route whose stops have these neighbours, wherever it refuels."""
    tour, wanted = model.tours[pairs[0][0]], set(pairs)
    pois = {place for _, *places in pairs for place in places if place in model.network.pois}
    taken = total(taken for edge, taken in tour.edges.items() if edge.pair in wanted)
    # It has one edge more than POIs. With a single POI, the row might cut off a return trip too.
    if len(pois) > 1:
        add_rows(model.pyomo, "routes_out_of_fuel", [taken <= len(pois)])


def subtour_cuts(model: Model) -> list[Cut]:
    """Those that the loaded solution violates. It may be fractional."""
    return list(dict.fromkeys(cut for tour in model.tours for cut in _subtour_cuts(tour)))


def fuel_cuts(model: Model) -> list[Cut]:
    """Some that the loaded solution violates. It may be fractional."""
    limited = (t for t in model.tours if t.bounds.fuel_binds and t.vehicle.range > 0)
    return [cut for tour in limited for cut in _fuel_cuts(tour)]


def _subtour_cuts(tour: TourBlock) -> Iterator[SubtourCut]:
    """A minimum cut between each POI and the depots, which are merged into node 0."""
    v, size = tour.bounds.v, len(tour.network.service)
    served = {poi: visit.value or 0.0 for poi, visit in tour.visits.items()}
    support = np.zeros((size, size))
    for edge, taken in tour.edges.items():
        if taken.value:
            support[edge.low if edge.low in served else 0, edge.high] += taken.value
    support += support.T
    for a, b in np.argwhere(support > _VISIT_MARGIN).tolist():
        if a and b and support[a, b] > served[a] + _VISIT_MARGIN:
            yield SubtourCut(v, frozenset((a, b)), b)

    capacity = _integer_capacities(support)
    covered: set[int] = set()
    for poi in sorted(served, key=lambda poi: -served[poi]):
        if poi not in covered and served[poi] > _VISIT_MARGIN:
            crossing, inside = _minimum_cut(capacity, poi, 0)
            if crossing < 2 * (served[poi] - _VISIT_MARGIN):
                covered.update(inside)
                yield SubtourCut(v, frozenset(inside), poi)


def _fuel_cuts(tour: TourBlock) -> Iterator[FuelCut]:
    """The most violated set is a minimum cut between the POIs that lack fuel and those with some.

    A set's row is the `need` of its POIs, less what the straight edges that leave it can `carry`.
    """
    size, tank = len(tour.network.service), tour.vehicle.range
    need, carry = np.zeros(size), np.zeros((size + 2, size + 2))
    for poi, visit in tour.visits.items():
        need[poi] = tour.bounds.dwell_burn[poi] / tank * (visit.value or 0.0)
    for edge, taken in tour.edges.items():
        for poi, other in ((edge.low, edge.high), (edge.high, edge.low)) if taken.value else ():
            if poi not in tour.visits:
                continue
            if edge.refuels or other not in tour.visits:
                need[poi] += _end_fuel(tour, edge, poi) * taken.value
            else:
                half = edge.usage.fuel / tank / 2
                need[poi] += half * taken.value
                carry[poi, other] += (half - _end_fuel(tour, edge, poi)) * taken.value
    source, sink = size, size + 1
    carry[source, :size], carry[:size, sink] = need, -need
    inside = np.array(_minimum_cut(_integer_capacities(carry), source, sink)[1][1:], dtype=np.intp)
    count, part = connected_components(carry[np.ix_(inside, inside)] != 0, directed=False)
    for pois in (inside[part == k] for k in range(count)):
        outside = np.setdiff1d(np.arange(size), pois)
        if need[pois].sum() - carry[np.ix_(pois, outside)].sum() > _TANK_MARGIN:
            yield FuelCut(tour.bounds.v, frozenset(pois.tolist()))


def _end_fuel(tour: TourBlock, edge: Edge, poi: int) -> float:
    """The least burnt between a POI and a fill along this edge, in tanks, less half a tank."""
    bounds, other = tour.bounds, edge.low + edge.high - poi
    beyond = edge.usage.fuel + min(bounds.burnt[other], bounds.needed[other])
    return float(bounds.near_station[poi] if edge.refuels else beyond) / tour.vehicle.range - 0.5


def _split(tour: TourBlock, inside: frozenset[int]) -> tuple[list[Edge], list[Edge]]:
    """The edges within a set of POIs, and those that cross its border."""
    within, crossing = [], []
    for poi in sorted(inside):
        for edge in tour.touching.get(poi, ()):
            if edge.low not in inside or edge.high not in inside:
                crossing.append(edge)
            elif edge.low == poi:
                within.append(edge)
    return within, crossing


def _integer_capacities(capacity: Floats) -> Any:
    return csr_matrix(np.rint(np.maximum(capacity, 0) * _CAPACITY_SCALE).astype(np.int32))


def _minimum_cut(capacity: Any, source: int, sink: int) -> tuple[float, list[int]]:
    """Its capacity, and the nodes on the source's side, the source first."""
    result = maximum_flow(capacity, source, sink)
    spare = (capacity - result.flow) > 0
    side = breadth_first_order(spare, source, return_predecessors=False)
    return result.flow_value / _CAPACITY_SCALE, side.tolist()
