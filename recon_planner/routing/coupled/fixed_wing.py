"""A fixed wing's timed stops, from its times at places alone: it waits nowhere between them."""

from collections.abc import Sequence

from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.sequences import SequenceStop
from recon_planner.routing.coupled.timetable import TimedStop, TimedStops


def with_arcs(
    layout: Layout, v: int, sequence: Sequence[SequenceStop], times: Sequence[tuple[float, float]]
) -> TimedStops:
    """`times` has the arrival at each stop of the sequence, and the departure."""
    network, legs, laps = layout.network, layout.network.legs[v], layout.orbits[v].lap
    assert legs.orbit is not None
    before, (x, y, z) = sequence[0].place, layout.positions[v, sequence[0].place].tolist()
    stops = [TimedStop(network.places[before].id, True, (x, y, z), *times[0])]
    for (place, choice, serves), (arrival, departure) in zip(sequence[1:], times[1:], strict=True):
        *between, last = legs.paths.vertices(choice, before, place)
        time = stops[-1].departure
        if len(stops) == 1:
            stops[0] = stops[0]._replace(heading=[*between, last][0].heading)
        for vertex in between:
            time += vertex.seconds(network.fleet[v])
            name = "" if vertex.place is None else network.places[vertex.place].id
            if vertex.unit_seconds or name:
                stops.append(TimedStop(name, False, vertex.position, time, time, vertex.heading))
        orbit = float(legs.orbit[place]) if departure - arrival > laps[place] / 2 > 0 else 0.0
        at = last.position, arrival, departure, last.heading, orbit
        stops.append(TimedStop(network.places[place].id, serves, *at))
        before = place
    return tuple(stops)
