"""A timetable less one of its refuelling stops."""

from collections.abc import Iterator
from functools import cache, partial

from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.sequences import StopSequences, from_timetable
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.routing.stations import spare_stations
from recon_planner.search.coupled.problem import build_problem
from recon_planner.search.coupled.records import Problem
from recon_planner.search.coupled.run import CoupledSearch


def without_a_station(layout: Layout, timetable: Timetable) -> Iterator[Timetable]:
    """For each spare station: the fleet timed anew without it, and then with it only passed."""
    if not (depot_stops := _depot_stops(layout, timetable)):
        return
    sequences, problem = from_timetable(layout, timetable), cache(partial(build_problem, layout))
    for v, (own, stops) in enumerate(zip(sequences, timetable, strict=True)):
        served = [k for k, stop in enumerate(own.stops) if stop.serves]
        timed = [k for k, stop in enumerate(stops) if stop.serves]
        for i in spare_stations(layout.network, v, [own.stops[k].place for k in served]):
            k, j = served[i], timed[i]
            shorter = own._replace(stops=own.stops[:k] + own.stops[k + 1 :])
            anew = _timed(layout, problem(), (*sequences[:v], shorter, *sequences[v + 1 :]))
            # The scheduler mends what it is given, perhaps with a station.
            if _depot_stops(layout, anew) < depot_stops:
                yield anew
            passing = (*stops[:j], stops[j]._replace(serves=False), *stops[j + 1 :])
            yield (*timetable[:v], passing, *timetable[v + 1 :])


def _timed(layout: Layout, problem: Problem, sequences: StopSequences) -> Timetable:
    found: list[Timetable] = []
    CoupledSearch(layout, problem, 0, 0, lambda _, new: found.append(new)).start_from(sequences)
    return found[-1]


def _depot_stops(layout: Layout, timetable: Timetable) -> int:
    """Between the ends of routes."""
    depots = {depot.id for depot in layout.mission.depots}
    return sum(stop.serves and stop.name in depots for stops in timetable for stop in stops[1:-1])
