"""Between walks and the search's arrays."""

import numpy as np

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.network import with_slack
from recon_planner.routing.intel.schedule import Outline
from recon_planner.routing.intel.walks import FleetWalks, Visit, along_ways
from recon_planner.search.intel.problem import State
from recon_planner.search.intel.route import BEST, CURRENT

_FIELDS = ["place", "way", "gathers", "sends", "fills"]


def read_best(network: WalkNetwork, state: State) -> FleetWalks:
    """The walks of the layer `BEST`."""
    return tuple(
        along_ways(network, v, [Visit(*stop) for stop in stops[:size][_FIELDS].tolist()])
        for v, (stops, size) in enumerate(
            zip(state.stops[BEST], state.cars[BEST]["size"], strict=True)
        )
    )


def write_outline(network: WalkNetwork, state: State, v: int, outline: Outline) -> None:
    """Make as much of it as the vehicle may do its `CURRENT` route. It may break limits."""
    carrier, stops = network.base.fleet[v], state.stops[CURRENT, v]
    (first, _), *inner, (last, last_fuel) = outline if len(outline) > 1 else [(Visit(-1), 0.0)] * 2
    start = first.place if first.place in carrier.starts else carrier.starts[0]
    ends = carrier.ends_from(start)
    if first.place != start and first.gathers:
        inner.insert(0, (first, np.inf))
    if len(inner) + 2 > len(stops):
        inner = [(visit, np.inf) for visit, _ in inner if visit.acts][: len(stops) - 2]
    end = Visit(last.place if last.place in ends else ends[0], sends=True)
    visits, gathered = [Visit(start)], set()
    for visit, fuel in [*inner, (end, last_fuel)]:
        place, fuels = visit.place, network.ways[v].table["fuel"][visits[-1].place, visit.place]
        quick_enough = fuels <= with_slack(fuel)
        way = int(quick_enough.argmax() if quick_enough.any() else fuels.argmin())
        gathers = visit.gathers and network.able[v, place] and place not in gathered
        fills = visit.fills and place in network.base.stations and carrier.range < np.inf
        visits.append(Visit(place, way, bool(gathers), visit.sends, fills))
        if gathers:
            gathered.add(place)
    for name, column in zip(_FIELDS, zip(*visits, strict=True), strict=True):
        stops[name][: len(visits)] = column
    state.cars["size"][CURRENT, v], state.cars["max_exposure"][CURRENT, v] = len(visits), np.inf
