"""Where two legs cross at one height, one aircraft climbs over the other's path."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Poi, Route, Stop, Vehicle
from recon_planner.model.flight import height_band
from recon_planner.physics.clearance import TOLERANCE, clearances
from recon_planner.physics.elevation import ground_of
from recon_planner.routing.resources import straight_leg
from recon_planner.routing.route_legs import RouteLegs
from recon_planner.separation.conflicts import conflicts_of
from recon_planner.separation.fleet_routes import FleetRoutes, RouteView
from recon_planner.separation.layers import highest_z, spacing
from recon_planner.separation.proximity import Proximity
from recon_planner.separation.retiming import at_times, with_stops
from recon_planner.separation.route_limits import spare_arrival_seconds, spare_flight_seconds

_WIDENING = 1.25  # Times the horizontal separation, as corners are cut.


class _Overpass(NamedTuple):
    """A level stretch of a leg, between two shares of it."""

    first: float
    last: float
    z: float

    def joined(self, other: "_Overpass") -> "_Overpass":
        return _Overpass(
            min(self.first, other.first), max(self.last, other.last), max(self.z, other.z)
        )


def with_overpasses(
    mission: Mission, routes: Sequence[Route], settled: Mapping[str, float]
) -> list[Route]:
    """Each overpass is left out if the route has no fuel, time or distance for it."""
    rule = mission.separation
    if (
        not rule
        or rule.vertical is None
        or mission.links is not None
        or mission.objective == "intel"
    ):
        return list(routes)
    fleet, changed = FleetRoutes(mission, routes), {route.vehicle: route for route in routes}
    # From the last leg back, so that the earlier stops keep their indices.
    for piece, overpass in sorted(_overpasses(fleet, settled).items(), reverse=True):
        vehicle, k = fleet.vehicle_of(piece), (piece - fleet.first[fleet.route[piece]]) // 2
        route = changed[vehicle.id]
        stops = _over(mission, RouteView(mission, vehicle, route.stops), k, overpass)
        in_band = _is_in_band(mission, vehicle, stops[k : k + 4])
        if in_band and _fits(mission, RouteView(mission, vehicle, stops)):
            changed[vehicle.id] = with_stops(mission, vehicle, route, stops)
    return list(changed.values())


def _overpasses(routes: FleetRoutes, settled: Mapping[str, float]) -> dict[int, _Overpass]:
    """By piece. A leg that is passed over is not raised itself."""
    mission, rule = routes.mission, routes.mission.separation
    assert rule
    near = Proximity.of(routes, rule.horizontal, rule.height)
    crossings = near.take(
        np.array([c.pairs[0] for c in conflicts_of(near, 0.0) if len(c.pairs) == 1], int)
    )
    wide = crossings._replace(horizontal=_WIDENING * rule.horizontal, vertical=math.inf)
    spans = np.array([wide.span(1.0, 0.0), wide.span(0.0, 1.0)])
    may_rise, below = set(_raisable(routes, settled)), set()
    found: dict[int, _Overpass] = {}
    for k, pieces in enumerate(zip(wide.one.tolist(), wide.other.tolist(), strict=True)):
        options = []
        for own in (0, 1):
            (first, last), piece, other = spans[own, :, k].tolist(), pieces[own], pieces[1 - own]
            z, own_z = (_highest(routes, pieces[j], spans[j, :, k]) for j in (1 - own, own))
            overpass = _Overpass(first, last, max(z + spacing(rule), own_z))
            free = piece in may_rise and piece not in below and other not in found
            if (
                free
                and 0 < first <= last < 1
                and overpass.z <= highest_z(mission, routes.vehicle_of(piece))
            ):
                options.append((piece not in found, overpass.z - own_z, piece, other, overpass))
        if options:
            *_, piece, other, overpass = min(options)
            found[piece] = overpass.joined(found.get(piece, overpass))
            below.add(other)
    return found


def _highest(routes: FleetRoutes, piece: int, shares: np.ndarray) -> float:
    start, end = routes.start[piece, 2], routes.end[piece, 2]
    return float((start + shares * (end - start)).max())


def _raisable(routes: FleetRoutes, settled: Mapping[str, float]) -> Iterator[int]:
    """The legs of aircraft that can climb at will, but for vertical ones and strips."""
    for view, first in zip(routes.views, routes.first.tolist(), strict=False):
        vehicle, strip_ends = view.vehicle, None
        if vehicle.kind != "air" or vehicle.is_fixed_wing:
            continue
        for k, (stop, place) in enumerate(zip(view.stops, view.places, strict=True)):
            if isinstance(place, Poi) and place.line:
                ends = place.strip[0][:2], place.strip[-1][:2]
                strip_ends = ends[ends[0] == stop.position[:2]]
            elif stop.position[:2] == strip_ends:
                strip_ends = None
            upright = len({one.position[:2] for one in view.stops[k : k + 2]}) == 1
            is_open = stop.departure >= settled.get(vehicle.id, -math.inf)
            if strip_ends is None and is_open and not upright:
                yield first + 2 * k + 1


def _over(mission: Mission, view: RouteView, k: int, overpass: _Overpass) -> list[Stop]:
    """The route's stops with the overpass on leg `k`. Later waits take up what time it adds."""
    a, b = (np.array(stop.position) for stop in view.stops[k : k + 2])
    corners = [(*(a + share * (b - a))[:2].tolist(), overpass.z) for share in overpass[:2]]
    added = [Stop(kind="waypoint", position=at, arrival=0, departure=0) for at in corners]
    stops = [*view.stops[: k + 1], *added, *view.stops[k + 1 :]]
    legs = [(p.position, q.position) for p, q in itertools.pairwise(stops)]
    seconds = [q.arrival - p.departure for p, q in itertools.pairwise(stops)]
    lengths = list(itertools.starmap(math.dist, legs))
    if view.vehicle.motion:
        seconds[k : k + 3] = (
            RouteLegs(mission, view.vehicle, stops, lengths).seconds()[k : k + 3].tolist()
        )
    else:
        seconds[k : k + 3] = (
            straight_leg(mission, view.vehicle, *legs[j], lengths[j]).seconds
            for j in range(k, k + 3)
        )
    for j in range(k + 1, len(stops)):
        arrival, stay = (
            stops[j - 1].departure + seconds[j - 1],
            view.least_stay(j - 2) * (j > k + 2),
        )
        stops[j] = at_times(stops[j], arrival, max(arrival + stay, stops[j].departure))
    return stops


def _is_in_band(mission: Mission, vehicle: Vehicle, stops: Sequence[Stop]) -> bool:
    if (ground := ground_of(mission)) is None:
        return True
    path, (low, high) = [stop.position for stop in stops], height_band(mission, vehicle)
    least, most = clearances(ground, path[:-1], path[1:])
    return bool(least.min() >= low - TOLERANCE / 10 and most.max() <= high + TOLERANCE / 10)


def _fits(mission: Mission, view: RouteView) -> bool:
    path, most = [stop.position for stop in view.stops], view.vehicle.max_distance
    spare = [math.inf if most is None else most - sum(map(math.dist, path, path[1:]))]
    spare += [seconds for _, seconds in spare_arrival_seconds(mission, view)]
    spare += [seconds for *_, seconds in spare_flight_seconds(mission, view)]
    return math.isfinite(view.stops[-1].arrival) and min(spare) >= -1e-9
