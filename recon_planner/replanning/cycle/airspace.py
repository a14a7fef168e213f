"""What a `separation` asks before a solve: each aircraft's layer, and room round stopped ones."""

import math

from recon_planner.model import Mission, Zone
from recon_planner.model.flight import cruise_level
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.replanning.tracking.expected_route import is_standing
from recon_planner.replanning.tracking.snapshot import Role, Snapshots, VehicleSnapshot
from recon_planner.separation.layers import free_lift, lift_at

_WIDENING = 1.1  # Times the horizontal separation, as corners are cut.
_FREE = Role.AT_DEPOT, Role.EN_ROUTE


def is_all_at_depots(snapshots: Snapshots) -> bool:
    """Whether what is left is like a first mission, which `plan` itself keeps apart."""
    return all(
        one.parked_heading is None if one.role == Role.AT_DEPOT else not _is_out(one)
        for one in snapshots.values()
    )


def lifts_of(mission: Mission, snapshots: Snapshots) -> dict[str, float]:
    """By aircraft: its layer, in metres above its `cruise_height`. One that has a route or is in
    the air keeps its own. The others get the lowest that are free."""
    levels = {name: cruise_level(mission, one.vehicle) for name, one in snapshots.items()}
    lifts = {}
    for name, one in snapshots.items():
        if levels[name] > -math.inf and (z := _cruising_z(one)) >= levels[name] - 1e-6:
            lifts[name] = lift_at(mission, one.vehicle, z)
    for name, one in snapshots.items():
        if levels[name] > -math.inf and name not in lifts and one.role in _FREE:
            taken = [levels[other] + lift for other, lift in lifts.items()]
            lifts[name] = free_lift(mission, one.vehicle, taken)
    return lifts


def zones_round_stopped(mission: Mission, snapshots: Snapshots) -> list[Zone]:
    """One for each vehicle that stands in the way. None covers a depot or a free vehicle."""
    assert mission.separation
    free = [one for one in snapshots.values() if one.role in _FREE]
    spared = [*(d.position for d in mission.depots), *filter(None, (f.position for f in free))]
    zones = []
    for name, one in snapshots.items():
        if one.role in _FREE or not is_standing(one.expected):
            continue
        x, y, z = where = one.expected[0].position
        alike = (other.vehicle for other in free if other.vehicle.kind == one.vehicle.kind)
        if any(cruise_level(mission, v) < z + mission.separation.height for v in alike):
            room = 0.99 * min(horizontal_distance(where, other) for other in spared)
            radius = min(_WIDENING * mission.separation.horizontal, room) - mission.clearance
            if room > mission.clearance:
                zones.append(Zone(id=f"{name}, stopped", centre=(x, y), radius=max(radius, 1e-3)))
    return zones


def _is_out(one: VehicleSnapshot) -> bool:
    return one.role != Role.UNAVAILABLE or bool(one.expected)


def _cruising_z(one: VehicleSnapshot) -> float:
    """The lowest of its route between take-off and landing. Minus infinity if it is not flying."""
    if aloft := [stop.position[2] for stop in one.stops[1:] if stop.kind != "depot"]:
        return min(aloft)
    return one.position[2] if one.position and one.role == Role.EN_ROUTE else -math.inf
