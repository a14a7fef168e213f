"""Delay routes until no two vehicles meet: on the ground if that is enough, or else in the air."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Route
from recon_planner.physics.distance import Floats
from recon_planner.separation.conflicts import conflicts_of
from recon_planner.separation.delays import NEGLIGIBLE, DelayLimits
from recon_planner.separation.fleet_routes import FleetRoutes
from recon_planner.separation.proximity import Proximity
from recon_planner.separation.radio import link_precedences
from recon_planner.separation.retiming import at_times, with_stops
from recon_planner.separation.right_of_way import MOST_PASSES, RightOfWay


class Lateness(NamedTuple):
    """A limit that the waits break."""

    vehicle: str
    poi: str | None
    """Whose window it is. `None` for the vehicle's `max_duration`."""
    delay: float
    seconds: float
    """Beyond the limit."""


class Waits(NamedTuple):
    """The best that waiting can do. It is enough if nothing is `late` or `blocked`."""

    routes: list[Route]
    late: list[Lateness]
    blocked: tuple[str, ...]
    """Two vehicles of which neither could give way to the other, or none. The rest are apart."""


def with_waits(
    mission: Mission,
    routes: Sequence[Route],
    settled: Mapping[str, float],
    seed: int = 0,
    out_of_time: Callable[[], bool] = lambda: False,
    passes: int = MOST_PASSES,
    first: Sequence[str] = (),
) -> Waits:
    """The same paths, kept apart by time. Fuel and the radio link are kept, and nothing is earlier.

    `settled` is by vehicle: the time before which its route cannot change. Among themselves, the
    vehicles in `first` go in that order if they can.
    """
    rule, fleet = mission.separation, FleetRoutes(mission, routes)
    assert rule
    if len(fleet.views) < 2:
        return Waits(list(routes), [], ())
    near = Proximity.of(fleet, rule.horizontal, rule.height)
    if not (conflicts := conflicts_of(near, rule.time, fleet.before(settled))):
        return Waits(list(routes), [], ())
    links, limits = link_precedences(fleet), DelayLimits(fleet, False, settled)
    best = RightOfWay(limits, conflicts, links).best(seed, out_of_time, passes, first)
    delays = np.array(best.delays.least)[limits.variable]
    can_hover = any(v.vehicle.kind == "air" and not v.vehicle.is_fixed_wing for v in fleet.views)
    if can_hover and (best.blocked or best.score.late):
        in_the_air = RightOfWay(DelayLimits(fleet, True, settled), conflicts, links)
        hovering = in_the_air.best(seed, out_of_time, passes, first)
        faults = [(len(one.blocked), one.score.late > 0) for one in (hovering, best)]
        if faults[0] < faults[1]:
            best, delays = hovering, hovering.delays.with_least_hovering()
    late = [
        _lateness(fleet, event, delays, limits.due)
        for event in np.flatnonzero(delays > limits.due + NEGLIGIBLE).tolist()
    ]
    blocked = tuple(fleet.vehicle_of(e).id for one in best.blocked[:1] for e in one.events)
    return Waits(_delayed(fleet, routes, delays), late, blocked)


def _lateness(fleet: FleetRoutes, event: int, delays: Floats, due: Floats) -> Lateness:
    view, delay = fleet.views[fleet.route[event]], float(delays[event])
    stop = view.stops[(event - fleet.first[fleet.route[event]]) // 2]
    poi = stop.id if stop.kind == "poi" else None
    return Lateness(view.vehicle.id, poi, delay, delay - float(due[event]))


def _delayed(fleet: FleetRoutes, routes: Sequence[Route], delays: Floats) -> list[Route]:
    changed = {route.vehicle: route for route in routes}
    for view, first in zip(fleet.views, fleet.first.tolist(), strict=False):
        own, name = slice(first, first + 2 * len(view.stops)), view.vehicle.id
        if delays[own].any():
            times = np.maximum.accumulate(fleet.time[own] + delays[own]).tolist()
            stops = list(map(at_times, view.stops, times[::2], times[1::2]))
            changed[name] = with_stops(fleet.mission, view.vehicle, changed[name], stops)
    return list(changed.values())
