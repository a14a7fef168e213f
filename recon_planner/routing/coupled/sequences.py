"""Orders without times, which need not be sound: where a search starts from."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.timetable import RouteBuilder, TimedStops, Timetable
from recon_planner.routing.tour import Itinerary, Tour


class SequenceStop(NamedTuple):
    """One stop of a vehicle's orders."""

    place: int
    choice: int = 0
    """Of the leg that leads here."""
    serves: bool = True


class StopSequence(NamedTuple):
    """One vehicle's orders, from a start to an end that it may have."""

    leader: int
    """The relay that it follows: itself if it acts as one, and −1 if there is none."""
    calls: tuple[SequenceStop, ...]


StopSequences = tuple[StopSequence, ...]


def blank(layout: Layout) -> StopSequences:
    """Orders to do nothing."""
    return from_tours(layout, (Tour(),) * len(layout.network.fleet))


def from_tours(layout: Layout, tours: Itinerary) -> StopSequences:
    """Orders to take these tours."""
    return with_leaders(
        layout, [[*map(SequenceStop, tour.places, (0, *tour.choices))] for tour in tours]
    )


def from_timetable(layout: Layout, timetable: Timetable, posts: bool = True) -> StopSequences:
    """The places that it serves, and if `posts`, the posts nearest to where it loiters."""
    return with_leaders(
        layout, [list(_calls(layout, v, halts, posts)) for v, halts in enumerate(timetable)]
    )


def with_leaders(layout: Layout, routes: list[list[SequenceStop]]) -> StopSequences:
    """Give each route allowed ends, and the relay whose route comes nearest to its outer places."""
    routes = [_with_ends(layout, v, calls) for v, calls in enumerate(routes)]
    places = [np.array([call.place for call in calls]) for calls in routes]
    outside = [own[layout.outer[own]] for own in places]
    relays = sorted(layout.relays, key=lambda r: len(outside[r]))
    relays = [r for r in relays if not len(outside[r])] or relays[:1]

    def leader(v: int) -> int:
        def gap(r: int) -> float:
            offsets = layout.positions[outside[v], None] - layout.positions[places[r]]
            return float(np.linalg.norm(offsets, axis=2).min(axis=1).sum())

        if v in relays or not relays:
            return v if relays else -1
        return min(relays, key=gap) if len(outside[v]) else relays[v % len(relays)]

    return tuple(StopSequence(leader(v), tuple(calls)) for v, calls in enumerate(routes))


def _with_ends(layout: Layout, v: int, calls: list[SequenceStop]) -> list[SequenceStop]:
    carrier, depots = layout.network.fleet[v], layout.network.depots
    first = calls[0] if calls and calls[0].place in depots else None
    last = calls[-1] if len(calls) > 1 and calls[-1].place in depots else None
    between = calls[first is not None : len(calls) - (last is not None)]
    if first is None or first.place not in carrier.starts:
        first = SequenceStop(min(carrier.starts, key=lambda depot: layout.outer[depot]))
    if last is None or last.place not in carrier.ends_from(first.place):
        last = SequenceStop(
            min(carrier.ends_from(first.place), key=lambda depot: layout.outer[depot])
        )
    return [first._replace(serves=True), *between, last._replace(serves=True)]


def _calls(layout: Layout, v: int, halts: TimedStops, posts: bool) -> Iterator[SequenceStop]:
    network, legs = layout.network, layout.network.legs[v]
    exactly = {(place.id, place.position): k for k, place in enumerate(network.places)}
    passable = np.flatnonzero(layout.passable[v] & posts)
    reach = layout.mission.radio.relay_reach if layout.mission.radio else 0.0
    walked = [0.0, *itertools.accumulate(RouteBuilder(layout.mission).lengths(halts).tolist())]
    before, since = -1, 0.0
    for halt, metres in zip(halts, walked, strict=False):
        if halt.serves:
            place = exactly.get((halt.name, halt.position), network.index[halt.name])
        elif len(passable):
            gaps = np.linalg.norm(layout.positions[passable] - halt.position, axis=1)
            place = int(passable[gaps.argmin()])
            if gaps.min() > (reach if v in layout.relays else 0.0) + 1e-6 or place == before:
                continue
            if gaps.min() > 1e-6 and halt.departure == halt.arrival:
                continue
        else:
            continue
        choice = int(np.abs(legs.length[:, before, place] - (metres - since)).argmin())
        yield SequenceStop(place, choice if before >= 0 else 0, halt.serves)
        before, since = place, metres
