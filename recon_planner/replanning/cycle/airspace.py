"""What a `separation` asks before a solve: each aircraft's layer, and room round stopped ones."""

import math
from collections.abc import Callable

from recon_planner.messages import Command
from recon_planner.model import Mission, Stop, Zone
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.physics.heights import level_at
from recon_planner.physics.orbit import orbit_centre
from recon_planner.replanning.cycle.fleet_snapshot import is_all_at_depots
from recon_planner.replanning.cycle.return_to_base import EmergencyReturn
from recon_planner.replanning.cycle.route_selector import Commanded, RouteSelector
from recon_planner.replanning.tracking.expected_route import hold_of, is_standing, standing
from recon_planner.replanning.tracking.snapshot import Role, Snapshots, VehicleSnapshot
from recon_planner.separation.layers import (
    free_lift,
    layer_heights,
    layered,
    lift_at,
    lowest_layer,
    raised,
)

_WIDENING = 1.1  # Times the horizontal separation, as corners are cut.
_FREE = Role.AT_DEPOT, Role.EN_ROUTE


def select_in_airspace(
    select: Callable[[Mission, Snapshots, Commanded], RouteSelector],
    plan_halts: Callable[[Mission, Snapshots], Commanded],
    mission: Mission,
    snapshots: Snapshots,
    now: float,
) -> RouteSelector:
    """With aircraft in their layers, and round stopped vehicles unless that strands another.

    `plan_halts` gives the routes of the held and the stuck, which their own zones must not bar.
    """
    if is_all_at_depots(snapshots):
        return select(mission, snapshots, {})
    lifts = _lifts(mission, snapshots)
    mission = layered(mission, lifts)
    fleet = {
        v: one._replace(vehicle=raised(mission, one.vehicle, lifts)) for v, one in snapshots.items()
    }
    halts = plan_halts(mission, fleet)

    def round_stopped(snapshots: Snapshots) -> RouteSelector:
        if not (zones := _zones(mission, snapshots, halts)):
            return select(mission, snapshots, halts)
        around = select(mission.replace(keep_out=(*mission.keep_out, *zones)), snapshots, halts)
        if not _in_danger(around):
            return around
        return min(around, select(mission, snapshots, halts), key=_in_danger)

    selector = round_stopped(fleet)
    met = {name for one in selector.meetings for name in one.vehicles}
    stranded = {v: one for v, one in selector.emergencies.items() if v in met and not one.stops}
    if stopping := [v for v in stranded if fleet[v].idle or not fleet[v].vehicle.is_fixed_wing]:
        for name in stopping:
            here = standing(selector.fleet.projected[name].stops[0].position, now)
            fleet[name] = fleet[name]._replace(role=Role.UNAVAILABLE, expected=here)
        selector = round_stopped(fleet)
        selector.emergencies |= stranded
    return selector


def _in_danger(selector: RouteSelector) -> int:
    return sum(not one.safe for one in selector.emergencies.values())


def _lifts(mission: Mission, snapshots: Snapshots) -> dict[str, float]:
    """By aircraft: its layer, in metres above its `cruise_height`. One that has a route or is in
    the air keeps its own. The others get the lowest that are free."""
    levels = {name: lowest_layer(mission, one.vehicle) for name, one in snapshots.items()}
    lifts = {}
    for name, one in snapshots.items():
        if (
            levels[name] > -math.inf
            and (z := _cruising_height(mission, one)) >= levels[name] - 1e-6
        ):
            lifts[name] = lift_at(mission, one.vehicle, z)
    for name, one in snapshots.items():
        if levels[name] > -math.inf and name not in lifts and one.role in _FREE:
            taken = [levels[other] + lift for other, lift in lifts.items()]
            lifts[name] = free_lift(mission, one.vehicle, taken)
    return lifts


def _zones(mission: Mission, snapshots: Snapshots, halts: Commanded) -> list[Zone]:
    """One for each vehicle that stands in the way. None covers a depot or a free vehicle."""
    assert mission.separation
    stays = {name: _stay_of(one, halts.get(name)) for name, one in snapshots.items()}
    free = [one for name, one in snapshots.items() if one.role in _FREE and not stays[name]]
    spared = [*(d.position for d in mission.depots), *filter(None, (f.position for f in free))]
    zones = []
    for name, one in snapshots.items():
        if not (stay := stays[name]):
            continue
        orbit = stay.orbit or 0.0
        x, y, z = where = orbit_centre(stay.position, stay.heading or 0.0, orbit).tolist()
        alike = (other.vehicle for other in free if other.vehicle.kind == one.vehicle.kind)
        if any(level_at(mission, v, where) < z + mission.separation.height for v in alike):
            room = 0.99 * min(horizontal_distance(where, other) for other in spared)
            wanted = _WIDENING * mission.separation.horizontal + abs(orbit)
            radius = min(wanted, room) - mission.clearance
            if room > mission.clearance:
                zones.append(Zone(id=f"{name}, stopped", centre=(x, y), radius=max(radius, 1e-3)))
    return zones


def _stay_of(one: VehicleSnapshot, new: EmergencyReturn | None) -> Stop | None:
    """Where it has stopped or is held, away from the depots. `new` is the route that it gets."""
    if is_standing(one.expected) and (one.stuck or one.role not in _FREE):
        return one.expected[0]
    held = one.vehicle_plan is not None and one.vehicle_plan.command == Command.HOLD
    if one.role == Role.EN_ROUTE:
        held = one.on_hold
    stay = hold_of(new.stops if new else one.expected) if held else None
    return stay if stay and stay.kind != "depot" else None


def _cruising_height(mission: Mission, one: VehicleSnapshot) -> float:
    """The lowest of its route between take-off and landing. Minus infinity if it is not flying."""
    if aloft := [stop.position for stop in one.stops[1:] if stop.kind != "depot"]:
        return float(layer_heights(mission, aloft).min())
    if one.position and one.role == Role.EN_ROUTE:
        return float(layer_heights(mission, [one.position])[0])
    return -math.inf
