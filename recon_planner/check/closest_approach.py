"""How near two vehicles come, exactly, at any instant of a plan.

Each vehicle's route is *parts*, in which it stands or moves at a steady pace. Let p and q be the
shares done of two parts. The pairs (p, q) that are near enough in time and in height are a convex
polygon. The horizontal distance is least on its edge, or where the two paths cross.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Depot, Mission, Route, Separation, Vehicle
from recon_planner.model.flight import is_on_the_ground
from recon_planner.physics.distance import Floats
from recon_planner.physics.orbit import orbit_centre

_TOLERANCE = 1e-6  # Metres, and seconds.
_PAIRS_PER_CHUNK = 20_000
_Ints = NDArray[np.int64]


class Encounter(NamedTuple):
    """The closest approach of two vehicles. Each field but the distances has one entry for each."""

    horizontal: float
    times: tuple[float, float]
    vertical: float
    vehicles: tuple[str, str]
    positions: tuple[Sequence[float], Sequence[float]]


class _Parts(NamedTuple):
    """Arrays by part."""

    route: _Ints
    begins: Floats
    ends: Floats
    origin: Floats
    target: Floats
    radius: Floats
    """An orbit fills its whole circle, since where it is on it is not planned."""

    def take(self, index: _Ints) -> "_Parts":
        return _Parts._make(column[index] for column in self)


def encounters(mission: Mission, routes: Sequence[Route], limits: Separation) -> list[Encounter]:
    """One for each two of these routes that come within the limits. The closest is first."""
    fleet, depots = {v.id: v for v in mission.vehicles}, {d.id: d for d in mission.depots}
    rows = [
        (r, *part)
        for r, route in enumerate(routes)
        for part in _parts_of(route, fleet[route.vehicle], depots)
    ]
    if len({row[0] for row in rows}) < 2:
        return []
    parts = _Parts(*map(np.array, zip(*sorted(rows, key=lambda row: row[1]), strict=True)))
    closest: dict[tuple[str, str], Encounter] = {}
    for a, b in _near_pairs(parts, limits):
        for found in _closest(routes, a, b, limits):
            closest[found.vehicles] = min(closest.get(found.vehicles, found), found)
    return sorted(closest.values())


def _parts_of(
    route: Route, vehicle: Vehicle, depots: Mapping[str, Depot]
) -> Iterator[tuple[float, float, Sequence[float], Sequence[float], float]]:
    """Without the instants between them, so that one vehicle may leave a depot as another comes."""
    stops, stands = route.stops, []
    for k, stop in enumerate(stops):
        depot = depots.get(stop.id or "")
        lands = vehicle.kind == "ground" or k in (0, len(stops) - 1) or (depot and depot.refuel)
        stands.append(lands and is_on_the_ground(depot))
        if not stands[k] and stop.departure - stop.arrival > 2 * _TOLERANCE:
            orbit = stop.orbit or 0.0
            x, y, z = (
                orbit_centre(stop.position, stop.heading or 0.0, orbit) if orbit else stop.position
            )
            yield stop.arrival, stop.departure, (x, y, z), (x, y, z), abs(orbit)
    for k, (a, b) in enumerate(itertools.pairwise(stops)):
        stays = stands[k] and stands[k + 1] and a.position == b.position
        if not stays and b.arrival - a.departure > 2 * _TOLERANCE:
            yield a.departure, b.arrival, a.position, b.position, 0.0


def _near_pairs(parts: _Parts, limits: Separation) -> Iterator[tuple[_Parts, _Parts]]:
    """Those of different routes whose times and bounding boxes are near. Parts are by beginning."""
    reach = (parts.radius[:, None] + limits.horizontal / 2) * (1, 1, 0)
    reach[:, 2] = limits.height / 2
    low = np.minimum(parts.origin, parts.target) - reach
    high = np.maximum(parts.origin, parts.target) + reach
    own = np.arange(len(low))
    counts = np.searchsorted(parts.begins, parts.ends + limits.time) - own - 1
    before = np.cumsum(counts) - counts
    for chunk in np.split(own, np.flatnonzero(np.diff(before // _PAIRS_PER_CHUNK)) + 1):
        i = np.repeat(chunk, counts[chunk])
        j = i + 1 + np.arange(len(i)) + before[chunk[0]] - before[i]
        near = (parts.route[i] != parts.route[j]) & (low[i] < high[j]).all(axis=1)
        near &= (low[j] < high[i]).all(axis=1)
        i, j = np.where(parts.route[i] < parts.route[j], (i, j), (j, i))[:, near]
        if len(i):
            yield parts.take(i), parts.take(j)


def _closest(
    routes: Sequence[Route], a: _Parts, b: _Parts, limits: Separation
) -> Iterator[Encounter]:
    """For each two routes, the pair of parts that is nearest and within the limits."""
    offset, slopes = a.origin - b.origin, np.stack([a.target - a.origin, b.origin - b.target], -1)
    shares, inside = _candidates(offset[:, :2], slopes[:, :2], *_polygon(a, b, limits))
    gaps = offset[:, None] + np.einsum("nxs,ncs->ncx", slopes, shares)
    apart = np.hypot(gaps[..., 0], gaps[..., 1]) - (a.radius + b.radius)[:, None]
    apart = np.where(inside, np.maximum(apart, 0.0), np.inf)
    pair, best = np.nonzero(apart < limits.horizontal - _TOLERANCE)
    p, q = shares[pair, best].T
    a, b, apart, rise = a.take(pair), b.take(pair), apart[pair, best], gaps[pair, best, 2]
    times = a.begins + p * (a.ends - a.begins), b.begins + q * (b.ends - b.begins)
    order = np.lexsort((np.abs(times[0] - times[1]).round(3), times[0], apart.round(4)))
    _, firsts = np.unique((a.route * len(routes) + b.route)[order], return_index=True)
    for k in order[firsts].tolist():
        yield Encounter(
            round(float(apart[k]), 4),
            (float(times[0][k]), float(times[1][k])),
            abs(float(rise[k])),
            (routes[a.route[k]].vehicle, routes[b.route[k]].vehicle),
            (_position(a, k, p[k]), _position(b, k, q[k])),
        )


def _position(parts: _Parts, k: int, share: float) -> list[float]:
    return list((parts.origin[k] + share * (parts.target[k] - parts.origin[k])).tolist())


def _polygon(a: _Parts, b: _Parts, limits: Separation) -> tuple[Floats, Floats]:
    """By pair and side: the normals n and bounds c of the half-planes n · (p, q) ≤ c."""
    long_a, long_b, zero = a.ends - a.begins, b.ends - b.begins, np.zeros(len(a.begins))
    rise_a, rise_b = (a.target - a.origin)[:, 2], (b.target - b.origin)[:, 2]
    spans = [  # Two factors, a constant, and the most that the size of their sum may be.
        (long_a, zero, -long_a / 2, long_a / 2 - _TOLERANCE),
        (zero, long_b, -long_b / 2, long_b / 2 - _TOLERANCE),
        (long_a, -long_b, a.begins - b.begins, limits.time),
    ]
    if limits.height < math.inf:
        spans.append((rise_a, -rise_b, (a.origin - b.origin)[:, 2], limits.height - _TOLERANCE))
    normals = [sign * np.column_stack([p, q]) for p, q, *_ in spans for sign in (1, -1)]
    bounds = [most - sign * constant for *_, constant, most in spans for sign in (1, -1)]
    return np.stack(normals, axis=1), np.stack(bounds, axis=1)


def _candidates(
    offset: Floats, slopes: Floats, normals: Floats, bounds: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """By pair: the (p, q) that is nearest on each side, and where the paths cross; and whether
    each is in the polygon."""
    with np.errstate(divide="ignore", invalid="ignore"):
        size = np.linalg.norm(normals, axis=-1, keepdims=True)
        foot, along = normals * bounds[..., None] / size**2, normals[..., ::-1] * (1, -1) / size
        rate = np.einsum("nls,nks->nlk", along, normals)
        limit = (bounds[:, None] - np.einsum("nls,nks->nlk", foot, normals)) / rate
        slants = np.abs(rate) > 1e-12 * size[:, None, :, 0]
        least = np.where(slants & (rate < 0), limit, -np.inf).max(axis=-1)
        most = np.where(slants & (rate > 0), limit, np.inf).min(axis=-1)
        gap = offset[:, None] + np.einsum("nxs,nls->nlx", slopes, foot)
        drift = np.einsum("nxs,nls->nlx", slopes, along)
        nearest = np.nan_to_num(-(gap * drift).sum(axis=-1) / (drift**2).sum(axis=-1))
        on_sides = foot + np.minimum(np.maximum(nearest, least), most)[..., None] * along
        (xp, xq), (yp, yq), (x, y) = slopes[:, 0].T, slopes[:, 1].T, offset.T
        crossing = (
            np.column_stack([xq * y - yq * x, yp * x - xp * y]) / (xp * yq - xq * yp)[:, None]
        )
        shares = np.concatenate([on_sides, crossing[:, None]], axis=1)
        inside = np.einsum("ncs,nks->nck", shares, normals) <= bounds[:, None] + _TOLERANCE / 10
    finite = np.isfinite(shares).all(axis=-1)
    return np.where(finite[..., None], shares, 0.0), np.asarray(inside.all(axis=-1) & finite)
