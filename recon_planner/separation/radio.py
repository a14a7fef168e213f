"""How far a vehicle and its relay may be delayed, one against the other, and keep their link.

Each point of a route beyond the ground station's reach has a stretch of the relay's route that
links it. The relay must reach that stretch before the vehicle gets there, and leave it after.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon_planner.model import Radio
from recon_planner.network.parts import Ints
from recon_planner.physics.distance import Floats
from recon_planner.separation.conflicts import Precedence
from recon_planner.separation.fleet_routes import FleetRoutes

_SAMPLES = 800  # Of a route, beside its events.
_ROUNDING = 1e-6


class _Samples(NamedTuple):
    """Points along one route. Each is delayed as its event is."""

    event: Ints
    time: Floats
    position: Floats
    direct: np.ndarray
    """Whether it is in the ground station's reach."""


def link_precedences(routes: FleetRoutes) -> list[Precedence]:
    """Between events. They rest on samples, so only the checker can vouch for the link."""
    if (radio := routes.mission.radio) is None or not routes.views:
        return []
    step = float(np.ptp(routes.time)) / _SAMPLES or 1.0
    samples = [_samples(routes, r, radio, step) for r in range(len(routes.views))]
    relays = [own for own, view in zip(samples, routes.views, strict=True) if view.vehicle.relay]
    gaps: dict[tuple[int, int], float] = {}
    for own in samples:
        others = [relay for relay in relays if relay is not own]
        if others and not own.direct.all():
            for before, after, gap in _following(own, others, radio.relay_reach, step):
                gaps[before, after] = max(gap, gaps.get((before, after), gap))
    return [Precedence(*events, gap) for events, gap in gaps.items()]


def _samples(routes: FleetRoutes, route: int, radio: Radio, step: float) -> _Samples:
    events = np.arange(routes.first[route], routes.first[route + 1])
    counts = np.maximum(np.ceil(routes.seconds[events] / step), 1).astype(np.int64)
    counts[-1] = 1
    event = np.repeat(events, counts)
    share = np.concatenate([np.arange(count) / count for count in counts.tolist()])
    start = routes.position[event]
    position = start + share[:, None] * (routes.end[event] - start)
    direct = np.linalg.norm(position - radio.station, axis=1) <= radio.station_reach + _ROUNDING
    return _Samples(event, routes.time[event] + share * routes.seconds[event], position, direct)


def _following(
    own: _Samples, relays: list[_Samples], reach: float, step: float
) -> Iterator[Precedence]:
    # The link is needed from just before the first sample that is out of reach.
    outer = np.convolve(~own.direct, np.ones(3), "same")[: len(own.direct)] > 0
    for k in np.flatnonzero(outer).tolist():
        time, event = float(own.time[k]), int(own.event[k])
        stretches = [(*_stretch(relay, own.position[k], time, reach), relay) for relay in relays]
        away, first, last, relay = min(stretches, key=lambda stretch: stretch[0])
        if away == np.inf or (away > step and own.direct[k]):
            continue
        # A step in hand covers what lies between samples. The times as they stand need none.
        most = 0.0 if away <= step else np.inf
        early, late = relay.time[first] - time + step, time - relay.time[last] + step
        yield Precedence(int(relay.event[first]), event, float(min(early, most)))
        yield Precedence(event, int(relay.event[last]), float(min(late, most)))


def _stretch(relay: _Samples, point: Floats, time: float, reach: float) -> tuple[float, int, int]:
    """The stretch that links the point and is nearest in time: by how many seconds it misses
    that time, and its first and last sample."""
    links = relay.direct & (np.linalg.norm(relay.position - point, axis=1) <= reach + _ROUNDING)
    edges = np.flatnonzero(np.diff(links, prepend=False, append=False))
    if not len(edges):
        return np.inf, 0, 0
    first, last = edges[::2], edges[1::2] - 1
    away = np.maximum(relay.time[first] - time, time - relay.time[last])
    best = int(away.argmin())
    return float(away[best]), int(first[best]), int(last[best])
