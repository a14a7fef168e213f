"""Plans, to and from their messages."""

import math
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

import recon_planner.msg as msg
from recon_planner.execution.odometry import planar_transform
from recon_planner.messages import VehiclePlan, Waypoint
from recon_planner.model import InputError, Mission, Plan, Route, Stop
from recon_planner.nodes.conversions import common as ros

_RETURN_CHANCE, _LINE, _DELIVERY = "return_chance", "line/", "delivery/"
_FIXED_WING, _ORBIT = "fixed_wing", "orbit/"
_KINDS = {
    "waypoint": msg.Waypoint.KIND_WAYPOINT,
    "depot": msg.Waypoint.KIND_DEPOT,
    "poi": msg.Waypoint.KIND_POI,
}
_STATUSES = {
    "unknown": msg.FleetPlan.STATUS_UNKNOWN,
    "optimal": msg.FleetPlan.STATUS_OPTIMAL,
    "feasible": msg.FleetPlan.STATUS_FEASIBLE,
    "infeasible": msg.FleetPlan.STATUS_INFEASIBLE,
}


def _name_of(code: int, codes: dict[str, Any]) -> str | int:
    """An unknown code stays a number, for the model to refuse."""
    return next((name for name, value in codes.items() if value == code), code)


def vehicle_plan_message(vehicle_plan: VehiclePlan, frame: str) -> Any:
    route, waypoints = vehicle_plan.route, vehicle_plan.waypoints
    figures = {_LINE + one.line: float(k) for k, one in enumerate(waypoints) if one.line}
    if any(one.stop.heading is not None for one in waypoints):
        figures[_FIXED_WING] = 1.0
    figures |= {
        f"{_ORBIT}{k}": float(one.stop.orbit) for k, one in enumerate(waypoints) if one.stop.orbit
    }
    if route.return_chance is not None:
        figures[_RETURN_CHANCE] = route.return_chance
    return msg.VehiclePlan(
        header=ros.to_header(vehicle_plan.issued, frame),
        vehicle=route.vehicle,
        revision=vehicle_plan.revision,
        mission_start=ros.to_time(vehicle_plan.mission_start),
        waypoints=list(map(waypoint_message, waypoints, vehicle_plan.headings())),
        distance=route.distance or 0.0,
        fuel_used=route.fuel_used or 0.0,
        reward=route.reward or 0.0,
        exposure=ros.or_nan(route.exposure),
        figures=[msg.Figure(name=name, value=value) for name, value in figures.items()],
    )


def waypoint_message(waypoint: Waypoint, yaw: float) -> Any:
    stop = waypoint.stop
    return msg.Waypoint(
        action=int(waypoint.action),
        kind=_KINDS[stop.kind],
        id=stop.id or stop.via or "",
        pose=ros.to_pose(stop.position, yaw),
        # The generated code aborts the process at an int, and moved stops are not validated.
        arrival=float(stop.arrival),
        departure=float(stop.departure),
        duration=waypoint.duration,
        window=waypoint.window or (),
        sensor=waypoint.sensor or "",
        reward=waypoint.reward,
        transmit=stop.transmit,
        distance=waypoint.distance,
        fuel=math.inf if stop.fuel is None else float(stop.fuel),
        dry_chance=ros.or_nan(stop.dry_chance),
        area=stop.area or "",
        trigger_distance=waypoint.trigger_distance,
    )


def path_message(vehicle_plan: VehiclePlan, frame: str) -> Any:
    """A `Path`, each pose stamped with its planned arrival."""
    waypoints, start = vehicle_plan.waypoints, vehicle_plan.mission_start
    poses = [
        PoseStamped(
            # A stamp holds 31 bits of seconds, and a window may open later than that.
            header=ros.to_header(min(start + waypoint.stop.arrival, 2**31 - 1), frame),
            pose=ros.to_pose(waypoint.stop.position, yaw),
        )
        for waypoint, yaw in zip(waypoints, vehicle_plan.headings(), strict=True)
    ]
    return Path(header=ros.to_header(vehicle_plan.issued, frame), poses=poses)


def fleet_plan_message(
    mission: Mission, plan: Plan, vehicle_plans: Sequence[VehiclePlan], revision: int, header: Any
) -> Any:
    # A fraction of no exposure at all is not yet a threat budget.
    exposed = mission.threats or plan.unconstrained_exposure
    return msg.FleetPlan(
        header=header,
        revision=revision,
        mission=mission.name,
        objective=mission.objective,
        status=_STATUSES[plan.status],
        value=ros.or_nan(plan.value),
        bound=ros.or_nan(plan.bound),
        exposure=ros.or_nan(plan.exposure),
        threat_budget=ros.or_nan(plan.threat_budget(mission) if exposed else mission.threat_budget),
        unconstrained_exposure=ros.or_nan(plan.unconstrained_exposure),
        routes=[vehicle_plan_message(one, header.frame_id) for one in vehicle_plans],
        skipped=[msg.SkippedPoi(id=one.id, reason=one.reason) for one in plan.skipped],
        unused_depots=list(plan.unused_depots),
        notes=list(plan.notes),
        method=plan.method or "",
        seed=plan.seed or 0,
        seconds=plan.seconds or 0.0,
        figures=[msg.Figure(name=_DELIVERY + one.id, value=one.chance) for one in plan.deliveries],
    )


def read_vehicle_plan(message: Any) -> VehiclePlan:
    lines, flight = _read_lines(message), _read_headings_and_orbits(message)
    waypoints = tuple(map(_read_waypoint, message.waypoints, lines, flight))
    figures = {name: getattr(message, name) for name in ("distance", "fuel_used", "reward")}
    figures["exposure"] = ros.or_none(message.exposure)
    figures[_RETURN_CHANCE] = _figures(message, _RETURN_CHANCE).get("")
    stops = [waypoint.stop for waypoint in waypoints]
    route = Route.from_data({"vehicle": message.vehicle, "stops": stops, **figures})
    times = ros.from_time(message.header.stamp), ros.from_time(message.mission_start)
    return VehiclePlan(route, waypoints, message.revision, *times)


def read_addressed_plan(vehicle: str, message: Any, frame: str) -> VehiclePlan:
    """The plan in a message that came on this vehicle's topic."""
    ros.require_frame(message.header, frame)
    if message.vehicle != vehicle:
        raise InputError(f"vehicle: is '{message.vehicle}'; publish it on that one's topic")
    return read_vehicle_plan(message)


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
        begins_here = message.waypoints[k].kind == msg.Waypoint.KIND_POI
        lines[k] = name = ends.get(k) or (None if begins_here else name)
    return lines


def _read_headings_and_orbits(message: Any) -> list[dict[str, float | None]]:
    """By waypoint. The yaw of any vehicle but a fixed wing follows from its path."""
    fixed_wing, orbits = _figures(message, _FIXED_WING).get(""), _figures(message, _ORBIT)
    fields = [
        {
            "heading": _yaw(waypoint.pose) if fixed_wing else None,
            "orbit": orbits.pop(str(k), None),
        }
        for k, waypoint in enumerate(message.waypoints)
    ]
    if orbits:
        name, count = _ORBIT + min(orbits), len(fields)
        raise InputError(f"figures: '{name:.60}' names none of the {count} waypoints; count from 0")
    return fields


def _yaw(pose: Any) -> float:
    turn = pose.orientation
    return planar_transform(ros.from_point(pose.position), (turn.w, turn.x, turn.y, turn.z)).yaw


def _read_waypoint(message: Any, line: str | None, flight: dict[str, float | None]) -> Waypoint:
    stop = {
        **flight,
        "kind": _name_of(message.kind, _KINDS),
        "via" if message.kind == msg.Waypoint.KIND_WAYPOINT else "id": message.id or None,
        "position": ros.from_point(message.pose.position),
        "arrival": message.arrival,
        "departure": message.departure,
        "transmit": message.transmit,
        "fuel": None if message.fuel == math.inf else message.fuel,
        "dry_chance": ros.or_none(message.dry_chance),
        "area": message.area or None,
    }
    fields = {
        "stop": Stop.from_data(stop),
        "action": message.action,
        "distance": message.distance,
        "duration": message.duration,
        "window": tuple(message.window) or None,
        "sensor": message.sensor or None,
        "reward": message.reward,
        "line": line,
        "trigger_distance": message.trigger_distance,
    }
    return Waypoint.from_data(fields)


def read_plan(message: Any) -> Plan:
    """The plan in a `FleetPlan`."""
    deliveries = _figures(message, _DELIVERY).items()
    fields = {
        "status": _name_of(message.status, _STATUSES),
        "value": ros.or_none(message.value),
        "bound": ros.or_none(message.bound),
        "exposure": ros.or_none(message.exposure),
        "unconstrained_exposure": ros.or_none(message.unconstrained_exposure),
        "routes": [read_vehicle_plan(route).route for route in message.routes],
        "skipped": [{"id": one.id, "reason": one.reason} for one in message.skipped],
        "deliveries": [{"id": poi, "chance": chance} for poi, chance in deliveries],
        "unused_depots": tuple(message.unused_depots),
        "notes": tuple(message.notes),
        "mission": message.mission,
        "method": message.method or None,
        "seed": message.seed,
        "seconds": message.seconds,
    }
    return Plan.from_data(fields)
