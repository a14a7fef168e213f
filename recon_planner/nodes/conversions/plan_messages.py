"""Plans, to and from their messages."""

import math
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from recon_planner.messages.vehicle_plan import VehiclePlan, Waypoint, headings
from recon_planner.model import Mission, Plan, Route, Stop
from recon_planner.msg import Figure, FleetPlan, SkippedPoi
from recon_planner.msg import VehiclePlan as VehiclePlanMessage
from recon_planner.msg import Waypoint as WaypointMessage
from recon_planner.nodes.conversions import common as ros

_RETURN_CHANCE, _LINE, _DELIVERY = "return_chance", "line/", "delivery/"
_KINDS = {
    "waypoint": WaypointMessage.KIND_WAYPOINT,
    "depot": WaypointMessage.KIND_DEPOT,
    "poi": WaypointMessage.KIND_POI,
}
_STATUSES = {
    "unknown": FleetPlan.STATUS_UNKNOWN,
    "optimal": FleetPlan.STATUS_OPTIMAL,
    "feasible": FleetPlan.STATUS_FEASIBLE,
    "infeasible": FleetPlan.STATUS_INFEASIBLE,
}


def _name_of(code: int, codes: dict[str, Any]) -> str | int:
    """An unknown code stays a number, for the model to refuse."""
    return next((name for name, value in codes.items() if value == code), code)


def vehicle_plan_message(order: VehiclePlan, frame: str) -> Any:
    """A `VehiclePlanMessage`."""
    route = order.route
    figures = {_LINE + step.line: float(k) for k, step in enumerate(order.waypoints) if step.line}
    if route.return_chance is not None:
        figures[_RETURN_CHANCE] = route.return_chance
    return VehiclePlanMessage(
        header=ros.to_header(order.issued, frame),
        vehicle=route.vehicle,
        revision=order.revision,
        mission_start=ros.to_time(order.mission_start),
        waypoints=list(map(_waypoint, order.waypoints, headings(order.waypoints))),
        distance=route.distance or 0.0,
        fuel_used=route.fuel_used or 0.0,
        reward=route.reward or 0.0,
        exposure=ros.or_nan(route.exposure),
        figures=[Figure(name=name, value=value) for name, value in figures.items()],
    )


def _waypoint(step: Waypoint, yaw: float) -> Any:
    stop = step.stop
    return WaypointMessage(
        action=int(step.action),
        kind=_KINDS[stop.kind],
        id=stop.id or stop.via or "",
        pose=ros.to_pose(stop.position, yaw),
        # The generated code aborts the process at an int, and moved stops are not validated.
        arrival=float(stop.arrival),
        departure=float(stop.departure),
        duration=step.duration,
        window=step.window or (),
        sensor=step.sensor or "",
        reward=step.reward,
        transmit=stop.transmit,
        distance=step.distance,
        fuel=math.inf if stop.fuel is None else float(stop.fuel),
        dry_chance=ros.or_nan(stop.dry_chance),
    )


def path(order: VehiclePlan, frame: str) -> Any:
    """A `Path`, each pose stamped with its planned arrival."""
    poses = [
        PoseStamped(
            # A stamp holds 31 bits of seconds, and a window may open later than that.
            header=ros.to_header(min(order.mission_start + step.stop.arrival, 2**31 - 1), frame),
            pose=ros.to_pose(step.stop.position, yaw),
        )
        for step, yaw in zip(order.waypoints, headings(order.waypoints), strict=True)
    ]
    return Path(header=ros.to_header(order.issued, frame), poses=poses)


def fleet_plan_message(
    mission: Mission, plan: Plan, orders: Sequence[VehiclePlan], revision: int, header: Any
) -> Any:
    """A `FleetPlan`."""
    # A fraction of no exposure at all is not yet a budget.
    settled = mission.threats or plan.unconstrained_exposure
    return FleetPlan(
        header=header,
        revision=revision,
        mission=mission.name,
        objective=mission.objective,
        status=_STATUSES[plan.status],
        value=ros.or_nan(plan.value),
        bound=ros.or_nan(plan.bound),
        exposure=ros.or_nan(plan.exposure),
        threat_budget=ros.or_nan(plan.threat_budget(mission) if settled else mission.threat_budget),
        unconstrained_exposure=ros.or_nan(plan.unconstrained_exposure),
        routes=[vehicle_plan_message(order, header.frame_id) for order in orders],
        skipped=[SkippedPoi(id=one.id, reason=one.reason) for one in plan.skipped],
        unused_depots=list(plan.unused_depots),
        notes=list(plan.notes),
        method=plan.method or "",
        seed=plan.seed or 0,
        seconds=plan.seconds or 0.0,
        figures=[Figure(name=_DELIVERY + one.id, value=one.chance) for one in plan.deliveries],
    )


def read_vehicle_plan(message: Any) -> VehiclePlan:
    """The order in a `VehiclePlanMessage`."""
    steps = tuple(map(_read_step, message.waypoints, _read_lines(message)))
    figures = {name: getattr(message, name) for name in ("distance", "fuel_used", "reward")}
    figures["exposure"] = ros.or_none(message.exposure)
    figures[_RETURN_CHANCE] = _figures(message, _RETURN_CHANCE).get("")
    route = Route.from_data(
        {"vehicle": message.vehicle, "stops": [step.stop for step in steps], **figures}
    )
    times = ros.from_time(message.header.stamp), ros.from_time(message.mission_start)
    return VehiclePlan(route, steps, message.revision, *times)


def _figures(message: Any, prefix: str) -> dict[str, float]:
    """The figures whose names begin so, by the rest of their names."""
    named = (one for one in message.figures if one.name.startswith(prefix))
    return {one.name.removeprefix(prefix): one.value for one in named}


def _read_lines(message: Any) -> list[str | None]:
    """A strip runs back from its end to its POI, or to the start of a route that begins on it."""
    ends = {end: name for name, end in _figures(message, _LINE).items()}
    lines: list[str | None] = [None] * len(message.waypoints)
    name = None
    for k in range(len(lines) - 1, 0, -1):
        begins_here = message.waypoints[k].kind == WaypointMessage.KIND_POI
        lines[k] = name = ends.get(k) or (None if begins_here else name)
    return lines


def _read_step(waypoint: Any, line: str | None) -> Waypoint:
    stop = Stop.from_data(
        {
            "kind": _name_of(waypoint.kind, _KINDS),
            "via" if waypoint.kind == WaypointMessage.KIND_WAYPOINT else "id": waypoint.id or None,
            "position": ros.from_point(waypoint.pose.position),
            "arrival": waypoint.arrival,
            "departure": waypoint.departure,
            "transmit": waypoint.transmit,
            "fuel": None if waypoint.fuel == math.inf else waypoint.fuel,
            "dry_chance": ros.or_none(waypoint.dry_chance),
        }
    )
    return Waypoint.from_data(
        {
            "stop": stop,
            "action": waypoint.action,
            "distance": waypoint.distance,
            "duration": waypoint.duration,
            "window": tuple(waypoint.window) or None,
            "sensor": waypoint.sensor or None,
            "reward": waypoint.reward,
            "line": line,
        }
    )


def read_plan(message: Any) -> Plan:
    """The plan in a `FleetPlan`."""
    return Plan.from_data(
        {
            "status": _name_of(message.status, _STATUSES),
            "value": ros.or_none(message.value),
            "bound": ros.or_none(message.bound),
            "exposure": ros.or_none(message.exposure),
            "unconstrained_exposure": ros.or_none(message.unconstrained_exposure),
            "routes": [read_vehicle_plan(route).route for route in message.routes],
            "skipped": [{"id": one.id, "reason": one.reason} for one in message.skipped],
            "deliveries": [
                {"id": name, "chance": chance}
                for name, chance in _figures(message, _DELIVERY).items()
            ],
            "unused_depots": tuple(message.unused_depots),
            "notes": tuple(message.notes),
            "mission": message.mission,
            "method": message.method or None,
            "seed": message.seed,
            "seconds": message.seconds,
        }
    )
