"""The rules that follow a vehicle along its route: order, fuel and time, each as a flow on arcs.

The fuel flow and its bounds are those of Venkatachalam and Smereka's two-stage model.
"""

from collections import defaultdict

from recon_planner.exact.grouping import grouped
from recon_planner.exact.milp.arcs import Arc
from recon_planner.exact.milp.model import Model, Rows, TourBlock, add, total, variables


def add_flow_rules(model: Model) -> None:
    """Turn the relaxation into the full model."""
    add(model, stations_in_use_are_opened)
    for tour in model.tours:
        add(tour, edges_are_travelled_by_arcs, routes_are_unbroken, visits_are_in_order)
        # With a range of 0, only moves that burn nothing are left.
        if tour.bounds.fuel_binds and (tour.vehicle.range > 0 or tour.hovers):
            add(tour, fuel_never_runs_out)
        if tour.bounds.has_windows:
            add(tour, windows_are_met)


def stations_in_use_are_opened(model: Model) -> Rows:
    for tour in model.tours:
        for arcs in tour.entering.values():
            for depot, opened in model.opened.items():
                if through := [arc for arc in arcs if depot in arc.stations]:
                    yield tour.taken(through) <= opened


def edges_are_travelled_by_arcs(tour: TourBlock) -> Rows:
    own_arcs = grouped(tour.arcs, lambda arc: arc.edge)
    for edge, travelled in tour.edges.items():
        yield travelled == tour.taken(own_arcs[edge])


def routes_are_unbroken(tour: TourBlock) -> Rows:
    """With the degrees of the edges, this also settles what enters each place."""
    for place, left in (*tour.starts.items(), *tour.visits.items()):
        yield tour.taken(tour.leaving[place]) == left


def visits_are_in_order(tour: TourBlock) -> Rows:
    """The count of POIs served grows along the route, so no subtour closes, even of no length."""
    pairs = _arcs_from_pois(tour)
    served = variables(tour.pyomo, "served", pairs)
    into, out_of = defaultdict(list), defaultdict(list)
    for (tail, head), arcs in pairs.items():
        yield served[tail, head] <= (len(tour.visits) - (head in tour.visits)) * tour.taken(arcs)
        out_of[tail].append(served[tail, head])
        into[head].append(served[tail, head])
    for poi, visit in tour.visits.items():
        yield total(out_of[poi]) == total(into[poi]) + visit
        if tour.ranks:
            yield total(out_of[poi]) == total(k * tour.ranks[poi, k] for k in tour.all_ranks)
            first = (arc for arc in tour.entering[poi] if arc.tail in tour.starts)
            yield tour.ranks[poi, 1] == tour.taken(first)


def fuel_never_runs_out(tour: TourBlock) -> Rows:
    """In each wind that a fill must cover."""
    for wind in range(len(tour.bounds.fuel_bounds)):
        yield from _fuel_flow(tour, wind)


def _fuel_flow(tour: TourBlock, wind: int) -> Rows:
    """`burnt` is the share of the tank that is gone on leaving one POI straight for another."""
    in_wind, deficit, tank = tour.bounds.fuel_bounds[wind], tour.bounds.deficit, tour.vehicle.range
    unit = tank or 1.0
    onward = [
        arc
        for arc in tour.arcs
        if not arc.stations and arc.tail in tour.visits and arc.head in tour.visits
    ]
    burnt = variables(tour.pyomo, f"burnt_{wind}", onward)
    for arc, share in burnt.items():
        most = max(tank - arc.first_hop[wind] - float(in_wind.needed[arc.head]), 0.0)
        yield share <= most / unit * tour.arcs[arc]
        yield share >= min(float(in_wind.burnt[arc.tail]), most) / unit * tour.arcs[arc]
    for poi in tour.visits:
        on_arrival = total(
            burnt[arc] + arc.last_hop[wind] / unit * tour.arcs[arc]
            if arc in burnt
            else (arc.last_hop[wind] + (0 if arc.stations else deficit)) / unit * tour.arcs[arc]
            for arc in tour.entering[poi]
        )
        allowed = total(
            burnt[arc] if arc in burnt else (tank - arc.first_hop[wind]) / unit * tour.arcs[arc]
            for arc in tour.leaving[poi]
        )
        yield on_arrival + tour.idle_burn(poi, unit) <= allowed


def windows_are_met(tour: TourBlock) -> Rows:
    """`leaves` is when the vehicle leaves one POI for the next place, as a share of the horizon."""
    bounds, horizon = tour.bounds, tour.horizon
    pairs = _arcs_from_pois(tour)
    leaves = variables(tour.pyomo, "leaves", pairs)
    into, out_of = defaultdict(list), defaultdict(list)
    for (tail, head), arcs in pairs.items():
        done = float(bounds.due[tail] + bounds.dwell[tail])
        due = min(float(bounds.due[head]), horizon)
        latest = total(min(done, due - a.usage.seconds) / horizon * tour.arcs[a] for a in arcs)
        yield leaves[tail, head] <= latest
        yield leaves[tail, head] >= float(bounds.ready[tail]) / horizon * tour.taken(arcs)
        out_of[tail].append(leaves[tail, head])
        into[head].append(leaves[tail, head])
    for poi, visit in tour.visits.items():
        moving = total(arc.usage.seconds / horizon * tour.arcs[arc] for arc in tour.entering[poi])
        dwelling = float(bounds.dwell[poi]) / horizon * visit
        waiting = total(out_of[poi]) - total(into[poi]) - moving - dwelling
        tour.waits.append(waiting)
        yield waiting >= 0
        if tour.hovers:
            # An aircraft that comes from the ground has done its waiting there.
            landed = (arc for arc in tour.entering[poi] if arc.stations or arc.tail in tour.starts)
            yield waiting <= tour.hovers[poi] + tour.taken(landed)


def _arcs_from_pois(tour: TourBlock) -> dict[tuple[int, int], list[Arc]]:
    """By tail and head."""
    from_pois = (arc for arc in tour.arcs if arc.tail in tour.visits)
    return grouped(from_pois, lambda arc: (arc.tail, arc.head))
