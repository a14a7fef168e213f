"""Each vehicle's link to the ground station, direct or by relay, at every instant of a plan.

Between two arrivals or departures every vehicle moves in a straight line at constant speed. So a
squared distance is a parabola in time, and each link holds for one interval, found from its roots.
A fixed wing's orbit counts as the chords between waypoints 10° apart, as its arcs do.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.model import Mission, Plan, Stop
from recon_planner.physics.distance import Floats
from recon_planner.physics.orbit import laps_along, timed_laps

TIME_TOLERANCE = 1e-6
_MOST_LAPS = 2000  # Of one stay, for the sake of memory. More are counted as slower ones.


class LinkSpan(NamedTuple):
    """A time in which a vehicle's links do not change. With none, it is an outage."""

    start: float
    end: float
    direct: bool
    """Whether it is in range of the ground station."""
    relays: frozenset[str]
    """The relays in its range that are themselves in range of the ground station."""

    @property
    def linked(self) -> bool:
        return self.direct or bool(self.relays)


def links_over_time(
    mission: Mission,
    plan: Plan,
    station_reach: float | None = None,
    relay_reach: float | None = None,
) -> dict[str, list[LinkSpan]]:
    """By vehicle: spans in order, that cover its route. The reaches default to the mission's."""
    if (radio := mission.radio) is None:
        return {}
    near = radio.station_reach if station_reach is None else station_reach
    far = radio.relay_reach if relay_reach is None else relay_reach
    spans = {name: own.spans(near, far) for name, own in link_timelines(mission, plan).items()}
    return {route.vehicle: spans.get(route.vehicle, []) for route in plan.routes}


def link_timelines(mission: Mission, plan: Plan) -> dict[str, "LinkTimeline"]:
    """For each vehicle that has a route. None without a `radio`."""
    if mission.radio is None:
        return {}
    paths = {route.vehicle: Trajectory(route.stops) for route in plan.routes if route.stops}
    routes = {route.vehicle: route.stops for route in plan.routes}
    for vehicle in mission.vehicles:
        if vehicle.is_fixed_wing and vehicle.id in paths:
            paths[vehicle.id].add_laps(
                timed_laps(mission.wind, vehicle, laps, _MOST_LAPS)
                for laps in laps_along(mission, vehicle, routes[vehicle.id])
            )
    relays = [v.id for v in mission.vehicles if v.relay and v.id in paths]
    return {
        name: LinkTimeline(mission.radio.station, own, {r: paths[r] for r in relays if r != name})
        for name, own in paths.items()
    }


def _with_tolerance(reach: ArrayLike) -> Floats:
    """A reach with the checker's allowance for rounding error."""
    return np.asarray(np.multiply(reach, 1 + 1e-8) + 1e-6)


class Trajectory:
    """Where one vehicle is, from its first arrival to its last departure."""

    def __init__(self, stops: Sequence[Stop]) -> None:
        # Times that run backwards break another rule.
        self.times = np.maximum.accumulate([t for s in stops for t in (s.arrival, s.departure)])
        self._positions = np.repeat([stop.position for stop in stops], 2, axis=0)

    def add_laps(self, laps: Iterable[tuple[Floats, Floats]]) -> None:
        """During each of these, it is at those positions and not at its stop."""
        for times, positions in laps:
            first, last = np.searchsorted(self.times, times[[0, -1]], side="right")
            self.times = np.concatenate([self.times[:first], times, self.times[last:]])
            self._positions = np.vstack(
                [self._positions[:first], positions, self._positions[last:]]
            )

    def is_en_route(self, times: ArrayLike) -> Floats:
        first, last = self.times[0] - TIME_TOLERANCE, self.times[-1] + TIME_TOLERANCE
        return np.asarray(np.less_equal(first, times) & np.less_equal(times, last))

    def positions(self, times: Floats, during: Floats | None = None) -> Floats:
        """At these times, on the straight parts that it is on at the times `during`."""
        found = np.searchsorted(self.times, times if during is None else during, side="right")
        k = np.clip(found, 1, len(self.times) - 1)
        began, lasts = self.times[k - 1], self.times[k] - self.times[k - 1]
        done = np.clip((times - began) / np.where(lasts > 0, lasts, 1.0), 0.0, 1.0)[..., None]
        return np.asarray((1 - done) * self._positions[k - 1] + done * self._positions[k])


class LinkTimeline:
    """One vehicle's route, cut into pieces in which neither it nor any relay changes velocity."""

    def __init__(
        self, station: Sequence[float], own: Trajectory, relays: dict[str, Trajectory]
    ) -> None:
        self._station, self._own, self._relays = np.array(station), own, relays
        events = np.concatenate([trajectory.times for trajectory in (own, *relays.values())])
        events = np.unique(np.clip(events, own.times[0], own.times[-1]))
        ends = np.array([events[:-1], events[1:]]) if len(events) > 1 else np.tile(events, (2, 1))
        self._starts, self._lengths, middles = ends[0], ends[1] - ends[0], ends.mean(axis=0)
        # These are by end of the piece, piece and axis.
        self._path = own.positions(ends, middles) - self._station
        self._relay_paths = [r.positions(ends, middles) - self._station for r in relays.values()]
        self._en_route = [relay.is_en_route(middles) for relay in relays.values()]

    def spans(self, station_reach: float, relay_reach: float) -> list[LinkSpan]:
        """Its links, in order."""
        spans: list[LinkSpan] = []
        for span in self._fine_spans(station_reach, relay_reach):
            if spans and span[2:] == spans[-1][2:]:
                spans[-1] = spans[-1]._replace(end=span.end)
            else:
                spans.append(span)
        # When one link replaces another at one instant, rounding error leaves a tiny outage.
        lasting = [span for span in spans if span.end - span.start > TIME_TOLERANCE] or spans[:1]
        runs = [next(run) for _, run in itertools.groupby(lasting, key=lambda span: span[2:])]
        edges = [spans[0].start, *(span.start for span in runs[1:]), spans[-1].end]
        intervals = zip(itertools.pairwise(edges), runs, strict=True)
        return [LinkSpan(start, end, *span[2:]) for (start, end), span in intervals]

    def seconds_unlinked(self, station_reaches: Floats, relay_reaches: Floats) -> Floats:
        """For each pair of reaches: how long it has no link."""
        opens, closes = self._windows(station_reaches[:, None], relay_reaches[:, None])
        order = np.argsort(opens, axis=0)
        opens, closes = (np.take_along_axis(side, order, axis=0) for side in (opens, closes))
        reached, unlinked = np.zeros((2, *opens.shape[1:]))
        for first, last in zip(opens, closes, strict=True):
            holds = first <= last
            unlinked += np.where(holds, np.maximum(first - reached, 0.0), 0.0)
            reached = np.where(holds, np.maximum(reached, last), reached)
        seconds = (unlinked + 1 - reached) * self._lengths
        return np.asarray(np.where(seconds > TIME_TOLERANCE, seconds, 0.0).sum(axis=-1))

    def relays_needed(
        self, time: float, station_reach: float, relay_reach: float
    ) -> list[str] | None:
        """The relays that link it at this instant, or `None` if the ground station does."""
        here = self._own.positions(now := np.array(time))
        near, far = _with_tolerance(station_reach), _with_tolerance(relay_reach)
        if np.linalg.norm(here - self._station) <= near:
            return None
        return [
            name
            for name, relay in self._relays.items()
            if relay.is_en_route(now)
            and np.linalg.norm((there := relay.positions(now)) - self._station) <= near
            and np.linalg.norm(there - here) <= far
        ]

    def _fine_spans(self, station_reach: float, relay_reach: float) -> Iterator[LinkSpan]:
        opens, closes = (side.T.tolist() for side in self._windows(station_reach, relay_reach))
        pieces = zip(self._starts.tolist(), self._lengths.tolist(), opens, closes, strict=True)
        for start, length, firsts, lasts in pieces:
            windows = list(zip(firsts, lasts, strict=True))
            cuts = {0.0, 1.0}.union(*(window for window in windows if window[0] < window[1]))
            for a, b in itertools.pairwise(sorted(cuts)):
                direct, *through = (first <= a and b <= last for first, last in windows)
                relays = frozenset(itertools.compress(self._relays, through))
                yield LinkSpan(start + a * length, start + b * length, direct, relays)

    def _windows(self, station_reach: ArrayLike, relay_reach: ArrayLike) -> tuple[Floats, Floats]:
        """By link and piece: the shares of the piece at which the link opens and closes."""
        windows = [_within(self._path, station_reach)]
        for path, en_route in zip(self._relay_paths, self._en_route, strict=True):
            up, down = _within(path, station_reach), _within(path - self._path, relay_reach)
            closes = np.where(en_route, np.minimum(up[1], down[1]), -1.0)
            windows.append((np.maximum(up[0], down[0]), closes))
        opening, closing = zip(*windows, strict=True)
        return np.array(opening), np.array(closing)


def _within(offsets: Floats, reach: ArrayLike) -> tuple[Floats, Floats]:
    """When an offset that changes linearly is in reach. It never is if the first is the greater."""
    first, last = offsets
    delta, limit = last - first, _with_tolerance(reach) ** 2
    delta_squared = (delta**2).sum(axis=-1)
    delta_squared = np.where(delta_squared > 0, delta_squared, 1e-300)
    nearest = -(first * delta).sum(axis=-1) / delta_squared
    room = limit - ((first + nearest[:, None] * delta) ** 2).sum(axis=-1)
    half = np.sqrt(np.maximum(room, 0.0)) / np.sqrt(delta_squared)
    # The roots lose digits when the offset hardly changes, so the ends are tested directly.
    begins, ends = ((end**2).sum(axis=-1) <= limit for end in offsets)
    opens = np.where(begins, 0.0, np.where(room < 0, 2.0, np.maximum(nearest - half, 0.0)))
    return opens, np.where(ends, 1.0, np.minimum(nearest + half, 1.0))
