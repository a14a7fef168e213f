"""Sequences of stops without times, which need not be feasible: where a search starts from."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon_planner.network.coupled.layout import Layout
from recon_planner.network.motion.stopping import angle_between
from recon_planner.routing.coupled.timetable import RouteBuilder, TimedStops, Timetable
from recon_planner.routing.tour import Itinerary, Tour


class SequenceStop(NamedTuple):
    """One stop of a sequence."""

    place: int
    choice: int = 0
    """Of the leg that leads here."""
    serves: bool = True


class StopSequence(NamedTuple):
    """One vehicle's stops, from a start to an end that it may have."""

    relay: int
    """The one that links it beyond the ground station's reach, or −1. A relay follows itself, and
    stays in that reach."""
    stops: tuple[SequenceStop, ...]


StopSequences = tuple[StopSequence, ...]


def empty_sequences(layout: Layout) -> StopSequences:
    """In which no vehicle leaves its depot."""
    return from_tours(layout, (Tour(),) * len(layout.network.fleet))


def from_tours(layout: Layout, tours: Itinerary) -> StopSequences:
    """The sequences that take these tours."""
    routes = [[*map(SequenceStop, tour.places, (0, *tour.choices))] for tour in tours]
    return _with_relays(layout, routes)


def from_timetable(layout: Layout, timetable: Timetable) -> StopSequences:
    """The places that it serves, and the relay sites nearest to where it loiters."""
    routes = [list(_sequence_stops(layout, v, stops)) for v, stops in enumerate(timetable)]
    return _with_relays(layout, routes)


def _with_relays(layout: Layout, routes: list[list[SequenceStop]]) -> StopSequences:
    """Give each route allowed ends, and the relay whose route comes nearest to its outer places."""
    routes = [_with_ends(layout, v, stops) for v, stops in enumerate(routes)]
    places = [np.array([stop.place for stop in stops]) for stops in routes]
    outside = [own[layout.outer[v, own]] for v, own in enumerate(places)]
    relays = sorted(layout.relays, key=lambda r: len(outside[r]))
    relays = [r for r in relays if not len(outside[r])] or relays[:1]

    def relay_of(v: int) -> int:
        def distance_to(r: int) -> float:
            offsets = layout.positions[v, outside[v], None] - layout.positions[r, places[r]]
            return float(np.linalg.norm(offsets, axis=2).min(axis=1).sum())

        if v in relays or not relays:
            return v if relays else -1
        return min(relays, key=distance_to) if len(outside[v]) else relays[v % len(relays)]

    return tuple(StopSequence(relay_of(v), tuple(stops)) for v, stops in enumerate(routes))


def _with_ends(layout: Layout, v: int, stops: list[SequenceStop]) -> list[SequenceStop]:
    vehicle, depots = layout.network.fleet[v], layout.network.depots
    first = stops[0] if stops and stops[0].place in depots else None
    last = stops[-1] if len(stops) > 1 and stops[-1].place in depots else None
    between = stops[first is not None : len(stops) - (last is not None)]
    if first is None or first.place not in vehicle.starts:
        first = SequenceStop(min(vehicle.starts, key=lambda d: layout.outer[v, d]))
    if last is None or last.place not in vehicle.ends_from(first.place):
        last = SequenceStop(min(vehicle.ends_from(first.place), key=lambda d: layout.outer[v, d]))
    return [first._replace(serves=True), *between, last._replace(serves=True)]


def _sequence_stops(layout: Layout, v: int, stops: TimedStops) -> Iterator[SequenceStop]:
    network, legs = layout.network, layout.network.legs[v]
    positions, originals = layout.positions[v], network.relaxed.places
    exactly = {(place.id, *positions[k].tolist()): k for k, place in enumerate(originals)}
    passable = np.flatnonzero(layout.passable[v, : len(originals)])
    reach = layout.mission.radio.relay_reach if layout.mission.radio else 0.0
    travelled = [0.0, *itertools.accumulate(RouteBuilder(layout.mission).lengths(stops).tolist())]
    before, passed, since = -1, -1, 0.0
    for stop, metres in zip(stops, travelled, strict=False):
        if stop.serves:
            place = exactly.get((stop.name, *stop.position), network.index[stop.name])
        elif len(passable):
            distances = np.linalg.norm(positions[passable] - stop.position, axis=1)
            place = int(passable[distances.argmin()])
            if distances.min() > (reach if v in layout.relays else 0.0) + 1e-6 or place == passed:
                continue
            if distances.min() > 1e-6 and stop.departure == stop.arrival:
                continue
        else:
            continue
        passed, place = place, _copy(layout, place, stop.heading)
        choice = int(np.abs(legs.length[:, before, place] - (metres - since)).argmin())
        yield SequenceStop(place, choice if before >= 0 else 0, stop.serves)
        before, since = place, metres


def _copy(layout: Layout, place: int, heading: float | None) -> int:
    """The place's copy for the heading that is nearest to this one."""
    if heading is None or layout.network.copies is None:
        return place
    copies = np.flatnonzero(layout.original == place)
    return int(copies[angle_between(layout.network.copies.heading[copies], heading).argmin()])
