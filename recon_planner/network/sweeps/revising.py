"""Other strips for the same lines, in the light of a plan."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from recon_planner.model import Mission, Plan, Poi
from recon_planner.network.sweeps.strips import Sweeps
from recon_planner.physics.geometry import horizontal_distance

_NEGLIGIBLE = 1e-9  # Metres.
_SHARED = 0.1  # Of a block, on each side of a border.


def joined(sweeps: Sweeps, plan: Plan) -> Sweeps | None:
    """With the pieces of a line that this plan sweeps in one go as one strip, if there are any.

    That loses no time at the cuts. It has the first's id, so that the plan can start a search.
    """
    pois, shares = {poi.id: poi for poi in sweeps.mission.pois}, dict(sweeps.shares)
    for route in plan.routes:
        last: Poi | None = None
        for stop in (stop for stop in route.stops if stop.id):
            strip = pois[stop.id or ""] if stop.id in sweeps.areas else None
            if strip and horizontal_distance(strip.position, stop.position) > _NEGLIGIBLE:
                strip = strip.replace(position=strip.line[0], line=[strip.position])
            if last and strip and _goes_on(sweeps, last, strip):
                last = pois[last.id] = last.replace(
                    line=strip.line, reward=last.reward + strip.reward
                )
                shares[last.id] += shares.pop(pois.pop(strip.id).id)
            else:
                last = strip
    if len(shares) == len(sweeps.shares):
        return None
    areas = {name: sweeps.areas[name] for name in shares}
    return Sweeps(sweeps.mission.replace(pois=list(pois.values())), areas, shares)


def _goes_on(sweeps: Sweeps, one: Poi, other: Poi) -> bool:
    alike = (one.vehicles, one.required) == (other.vehicles, other.required)
    if not alike or sweeps.areas[one.id] != sweeps.areas[other.id]:
        return False
    first, second = (np.subtract(poi.line[0][:2], poi.position[:2]) for poi in (one, other))
    bend = np.linalg.norm(first / np.linalg.norm(first) - second / np.linalg.norm(second))
    return bool(horizontal_distance(one.line[0], other.position) <= _NEGLIGIBLE and bend < 1e-9)


def in_blocks(sweeps: Sweeps, plan: Plan) -> Sweeps | None:
    """With each area's strips shared out in blocks, side by side, so that vehicles seldom meet.

    Each block is as large as its vehicle's part in this plan. Strips near a border stay open to
    both sides, for balance. `None` if no area is shared.
    """
    pois = {poi.id: poi for poi in sweeps.mission.pois}
    by_area: dict[str, list[tuple[Poi, str]]] = defaultdict(list)
    for route in plan.routes:
        for name in (name for name in route.pois if name in sweeps.areas):
            by_area[sweeps.areas[name]].append((pois[name], route.vehicle))
    changed = {strip.id: strip for swept in by_area.values() for strip in _in_blocks(swept)}
    return _with(sweeps, changed)


def _in_blocks(swept: list[tuple[Poi, str]]) -> Iterator[Poi]:
    names, owner = np.unique([vehicle for _, vehicle in swept], return_inverse=True)
    ends = np.array([strip.strip for strip, _ in swept])[..., :2]
    delta, middles = ends[:, 1] - ends[:, 0], ends.mean(axis=1)
    lengths = np.hypot(*delta.T)
    along = delta[lengths.argmax()] / lengths.max()
    across, work = middles @ (-along[1], along[0]), np.bincount(owner, lengths)
    blocks = np.argsort(np.bincount(owner, lengths * across) / work, kind="stable")
    order, borders = np.lexsort((middles @ along, across.round(3))), np.cumsum(work[blocks])[:-1]
    shared = _SHARED * work.mean()
    for k, done in zip(order, np.cumsum(lengths[order]), strict=True):
        first, last = np.searchsorted(borders, [done - lengths[k] - shared, done + shared])
        strip, near = swept[k][0], names[blocks[first : last + 1]].tolist()
        able = [name for name in near if name in strip.vehicles or not strip.vehicles]
        if able and len(names) > 1:
            yield strip.replace(vehicles=able)


def _with(sweeps: Sweeps, changed: dict[str, Poi]) -> Sweeps | None:
    pois = [changed.get(poi.id, poi) for poi in sweeps.mission.pois]
    return sweeps._replace(mission=sweeps.mission.replace(pois=pois)) if changed else None


def relaxed(mission: Mission, sweeps: Sweeps, failed: Plan) -> Sweeps | None:
    """With as few strips required as each area's `min_coverage` allows.

    Those that the failed plan names are the first to go, and then those furthest from a depot.
    `None` if none can be spared.
    """
    named = {skipped.id for skipped in failed.skipped}
    spare = defaultdict(float, {area.id: -area.min_coverage for area in mission.areas})
    for name, share in sweeps.shares.items():
        spare[sweeps.areas[name]] += share

    def hardship(strip: Poi) -> tuple[bool, float]:
        ways = (min(math.dist(end, d.position) for d in mission.depots) for end in strip.strip)
        return strip.id in named, max(ways)

    pois = {poi.id: poi for poi in sweeps.mission.pois}
    required = (pois[name] for name in sweeps.areas if mission.requires(pois[name]))
    optional = {}
    for strip in sorted(required, key=hardship, reverse=True):
        area, share = sweeps.areas[strip.id], sweeps.shares[strip.id]
        if share <= spare[area]:
            spare[area] -= share
            optional[strip.id] = strip.replace(required=False)
    return _with(sweeps, optional)
