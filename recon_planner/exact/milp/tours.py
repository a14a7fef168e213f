"""The rules that need no direction of travel. On their own they are the relaxation."""

import math
from typing import Any

from recon_planner.exact.grouping import grouped
from recon_planner.exact.milp.model import Model, Rows, TourBlock, add, total


def add_tour_rules(model: Model) -> None:
    """All but `visits_are_limited`, which holds only for a whole plan."""
    add(model, depots_in_use_are_opened, exposure_is_within_budget)
    for tour in model.tours:
        add(
            tour,
            starts_and_ends_once,
            visits_have_two_edges,
            distance_is_capped,
            duration_is_capped,
            fills_cover_the_fuel,
            refills_are_whole,
            long_routes_refuel,
            visits_have_ranks,
        )


def visits_are_limited(model: Model) -> Rows:
    network = model.network
    for target, pois in grouped(network.pois, network.target.item).items():
        own = [[tour.visits[poi] for poi in pois if poi in tour.visits] for tour in model.tours]
        visits, most = [visit for each in own for visit in each], int(network.max_visits[target])
        if network.required[target]:
            yield (1, total(visits), most)
        elif len(visits) > most:
            yield total(visits) <= most
        if most > 1:
            yield from (total(each) <= 1 for each in own if len(each) > 1)


def depots_in_use_are_opened(model: Model) -> Rows:
    for tour in model.tours:
        for depot, opened in model.opened.items():
            if depot in tour.starts:
                yield tour.starts[depot] <= opened
            if depot in tour.ends and tour.ends is not tour.starts:
                yield tour.ends[depot] <= opened


def exposure_is_within_budget(model: Model) -> Rows:
    """In budgets, because exposures are below any solver's tolerance. At 0, no move has any."""
    if 0 < (budget := model.network.threat_budget) < math.inf:
        yield total(tour.usage("exposure", budget) for tour in model.tours) <= 1


def starts_and_ends_once(tour: TourBlock) -> Rows:
    yield tour.used <= 1
    if tour.ends is not tour.starts:
        yield total(tour.ends.values()) == tour.used
    for depot in sorted({*tour.starts, *tour.ends}):
        degree = total(tour.edges[edge] for edge in tour.touching[depot])
        yield degree == tour.starts.get(depot, 0) + tour.ends.get(depot, 0)


def visits_have_two_edges(tour: TourBlock) -> Rows:
    for poi, visit in tour.visits.items():
        yield total(tour.edges[edge] for edge in tour.touching[poi]) == 2 * visit
        yield visit <= tour.used


def distance_is_capped(tour: TourBlock) -> Rows:
    # At a cap of 0, only moves of no length are left.
    if 0 < (cap := tour.vehicle.max_distance) < math.inf:
        yield tour.usage("length", cap) <= tour.used


def duration_is_capped(tour: TourBlock) -> Rows:
    if 0 < (cap := tour.vehicle.max_duration) < math.inf:
        yield tour.busy_time(cap) <= tour.used


def fills_cover_the_fuel(tour: TourBlock) -> Rows:
    """Summed over the sorties. Hops from station to station bring their own fill."""
    bounds, tank = tour.bounds, tour.vehicle.range
    if bounds.fuel_binds and tank > 0:
        first_tank = tour.vehicle.start_range / tank
        yield _burnt(tour) <= first_tank * tour.used + _refills(tour)


def refills_are_whole(tour: TourBlock) -> Rows:
    """Each refill adds a tank and takes time. This cuts off the best fractional number of them."""
    vehicle, tank, metres = tour.vehicle, tour.vehicle.range, tour.bounds.max_burn
    if tour.bounds.fuel_binds and tour.bounds.stations and tank > 0 and math.isfinite(metres):
        pause = vehicle.speed * float(tour.network.service[tour.bounds.stations].min())
        enough = math.floor((metres - vehicle.start_range) / (tank + pause))
        by_fuel = (vehicle.start_range + enough * tank) / tank
        gain = (metres - (enough + 1) * pause) / tank - by_fuel
        if enough < len(tour.visits):
            yield _burnt(tour) <= (by_fuel - gain * enough) * tour.used + gain * _refills(tour)


def long_routes_refuel(tour: TourBlock) -> Rows:
    """Going beyond the first tank takes a whole stop, however little of the fill is needed."""
    vehicle, cap = tour.vehicle, tour.bounds.max_fuel
    if tour.bounds.stations and vehicle.start_range < cap < vehicle.start_range + vehicle.range:
        first_tank = vehicle.start_range / cap
        yield tour.usage("fuel", cap) <= first_tank * tour.used + (1 - first_tank) * _refills(tour)


def visits_have_ranks(tour: TourBlock) -> Rows:
    if tour.ranks:
        for poi, visit in tour.visits.items():
            yield total(tour.ranks[poi, k] for k in tour.all_ranks) == visit
        before = tour.used
        for k in tour.all_ranks:
            filled = total(tour.ranks[poi, k] for poi in tour.visits)
            yield filled <= before
            before = filled


def _refills(tour: TourBlock) -> Any:
    return total(taken for edge, taken in tour.edges.items() if edge.refuels)


def _burnt(tour: TourBlock) -> Any:
    """The least fuel burnt, in tanks, leaving out hops from station to station."""
    tank, near = tour.vehicle.range, tour.bounds.near_station.tolist()
    moving = total(
        (near[edge.low] + near[edge.high] if edge.refuels else edge.usage.fuel) / tank * taken
        for edge, taken in tour.edges.items()
    )
    return moving + total(tour.idle_burn(poi, tank) for poi in tour.visits)
