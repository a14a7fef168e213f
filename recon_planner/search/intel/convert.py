"""From walks and plans to the search's arrays, and back."""

import itertools

import numpy as np

from recon_planner.model import Plan
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.network import with_slack
from recon_planner.routing.intel.walks import FleetWalks, WalkStop, arc_values, expand_paths
from recon_planner.search.intel.problem import State
from recon_planner.search.intel.records import BEST, CURRENT, EMPTY, NO_PLACE

Start = FleetWalks | Plan | None
"""What a search begins from. A plan may be for a similar mission."""


def read_best(network: WalkNetwork, state: State) -> FleetWalks:
    """The walks of the layer `BEST`."""
    stops = state.stops[BEST][list(WalkStop._fields)]
    return tuple(
        expand_paths(network, v, [WalkStop(*stop) for stop in stops[v, :size].tolist()])
        for v, size in enumerate(state.vehicles["size"][BEST])
    )


def write_route(network: WalkNetwork, state: State, v: int, source: Start) -> None:
    """Make as much of it as the vehicle may do its `CURRENT` route. It may break limits."""
    vehicle, room = network.base.fleet[v], state.stops[CURRENT, v]
    route, unused = _timed_stops(network, v, source), [(WalkStop(NO_PLACE), 0.0)] * EMPTY
    (first, _), *inner, (last, last_time) = route if len(route) >= EMPTY else unused
    start = first.place if first.place in vehicle.starts else vehicle.starts[0]
    ends = vehicle.ends_from(start)
    if first.place != start and first.gathers:
        inner.insert(0, (first, np.inf))
    if len(inner) + EMPTY > len(room):
        inner = [(stop, np.inf) for stop, _ in inner if stop.acts][: len(room) - EMPTY]
    end = WalkStop(last.place if last.place in ends else ends[0], sends=True)
    stops, gathered = [WalkStop(start)], set()
    for (place, _, gathers, sends, refuels), time in [*inner, (end, last_time)]:
        times = network.paths[v].table["unit_seconds"][stops[-1].place, place]
        quick_enough = times <= with_slack(time)
        choice = int(quick_enough.argmax() if quick_enough.any() else times.argmin())
        gathers = bool(gathers and network.able[v, place] and place not in gathered)
        refuels = refuels and place in network.base.stations and vehicle.range < np.inf
        stops.append(WalkStop(place, choice, gathers, sends, refuels))
        if gathers:
            gathered.add(place)
    room[list(WalkStop._fields)][: len(stops)] = stops
    totals = state.vehicles[CURRENT, v]
    totals["size"], totals["max_exposure"] = len(stops), np.inf


def _timed_stops(network: WalkNetwork, v: int, source: Start) -> list[tuple[WalkStop, float]]:
    """The stops at places that this mission has too, each with the `unit_seconds` to get there."""
    if not isinstance(source, Plan):
        walk = source[v] if source else ()
        times = arc_values(walk, network.arcs[v].tables.unit_seconds).tolist()
        return list(zip(walk, [0.0, *times], strict=False))
    vehicle, index = network.mission.vehicles[v], network.base.index
    stops = next((route.stops for route in source.routes if route.vehicle == vehicle.id), ())
    known = [(index[name], stop) for stop in stops if (name := stop.id or stop.via or "") in index]
    return [
        (
            WalkStop(place, 0, stop.kind == "poi", stop.transmit, stop.kind == "depot"),
            vehicle.speed * (stop.arrival - before.departure),
        )
        for (_, before), (place, stop) in itertools.pairwise(known[:1] + known)
    ]
