"""One vehicle at one instant: all that a cycle needs of it, safe to read on another thread."""

import math
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from recon_planner.messages import Command, VehiclePlan, VehicleState
from recon_planner.model import Mission, Vehicle
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.replanning.handover import Stops
from recon_planner.replanning.tracking.expected_route import expected_route
from recon_planner.replanning.tracking.motion_tracker import MotionTracker
from recon_planner.replanning.tracking.pace_estimator import at_pace, least_pace
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

_LONG_WAIT = 30.0  # Seconds.


class Role(Enum):
    """What a cycle may do with a vehicle."""

    AT_DEPOT = auto()
    """It is planned from a depot, and need not go."""
    EN_ROUTE = auto()
    """It is planned from where it is, and must get to a depot."""
    LOCKED = auto()
    """It follows a route that cannot be changed."""
    UNAVAILABLE = auto()
    """It gets no route, and its POIs are free."""


class VehicleSnapshot(NamedTuple):
    """Times are seconds of mission time."""

    vehicle: Vehicle
    """With its pace, its fuel, the distance that is left, and where it may start and must end."""
    role: Role
    note: str | None
    vehicle_plan: VehiclePlan | None
    """The one that it follows or, at a depot, has been sent."""
    next_waypoint: int
    """The index of the waypoint that it is heading for or standing at."""
    arrived_at: float | None
    """When it reached that waypoint."""
    position: Sequence[float] | None
    on_path: Sequence[float] | None
    """The nearest point of the path that it follows, or stopped on."""
    burn_factor: float
    done: Mapping[str, float]
    """The POIs that it has served, or whose strip it is on, and when."""
    held: frozenset[str]
    """Those of them that it has not sent home yet."""
    missed: frozenset[str]
    exposure: float
    """What it has taken so far."""
    ahead: Stops
    """The rest of its path."""
    confirmed: bool
    """False if its vehicle plan is only a guess, which must be published anew."""
    trusted: bool
    """False if it may yet turn out to ignore a diversion."""
    has_started: bool
    depots_used: frozenset[str]
    idle: bool
    heading: float | None
    """Of a vehicle with a `motion`, if it is known."""
    due: float | None
    """When one with a `motion` gets to its waypoint, or did."""
    expected: Stops
    """Under a `separation`: its `expected_route`."""
    command: Command | None
    """The operator's. A vehicle that is stuck is recalled too."""
    stuck: bool
    waits_until: float
    """The waits of its plan count no further, as a hold is over or it has become faster."""
    barred: frozenset[str]
    """The POIs that it must not get."""

    @property
    def on_hold(self) -> bool:
        return self.command == Command.HOLD

    @property
    def is_released(self) -> bool:
        """Whether its route carries out a hold that is over."""
        return self.vehicle_plan is not None and _is_released(self.vehicle_plan, self.command)

    @property
    def stretch(self) -> float:
        """How many times their planned time the legs of its plan take it now."""
        planned = self.vehicle_plan.speed if self.vehicle_plan else None
        return (planned or self.vehicle.speed) / self.vehicle.speed

    @property
    def stops(self) -> Stops:
        return self.vehicle_plan.route.stops if self.vehicle_plan else ()

    @property
    def parked_heading(self) -> float | None:
        """A robot that has come back to a depot faces the way that it came."""
        vehicle = self.vehicle
        has_been_out = vehicle.end and len(vehicle.start) == 1
        return (
            self.heading if vehicle.motion and vehicle.motion.turn_rate and has_been_out else None
        )

    def with_fuel_margin(self, level: int) -> Vehicle:
        """The vehicle with the range that its burn factor leaves it.

        That is only an estimate, so each level of margin adds 5 % to it and holds back 2 % of the
        tank. New routes get 2 levels and are kept while they pass at 1, so they do not oscillate.
        """
        vehicle = self.vehicle
        if self.burn_factor == 1 or not vehicle.capacity:
            return vehicle
        usable = 1 - 0.02 * level
        return vehicle.replace(
            range=vehicle.capacity * usable / (self.burn_factor * (1 + 0.05 * level)),
            endurance=None,
            start_fuel=min(max(vehicle.start_fuel - 0.02 * level, 0.0) / usable, 1.0),
        )


Snapshots = Mapping[str, VehicleSnapshot]


def take_snapshots(
    trackers: Mapping[str, VehicleTracker],
    mission: Mission,
    now: float,
    ready: float,
    diverts: bool,
) -> Snapshots:
    """The fleet at `now`, for new routes that begin at `ready`. Both are mission times."""
    fleet = {name: _snapshot(one, mission, now, ready, diverts) for name, one in trackers.items()}
    if mission.separation and any(one.is_released for one in fleet.values()):
        for name, one in fleet.items():  # Some may have been waiting for that hold to end.
            waypoints = one.vehicle_plan.waypoints if one.vehicle_plan else ()
            waits = (w.stop.departure - max(w.stop.arrival, now) - w.duration for w in waypoints)
            free = one.role in (Role.AT_DEPOT, Role.EN_ROUTE) and not one.on_hold
            if free and max(waits, default=0.0) > _LONG_WAIT:
                fleet[name] = one._replace(waits_until=ready, confirmed=False)
    return fleet


def _snapshot(
    tracker: VehicleTracker, mission: Mission, now: float, ready: float, diverts: bool
) -> VehicleSnapshot:
    role, note = _role(tracker, ready, diverts)
    progress, vehicle_plan = tracker.progress, tracker.following
    position, on_path, unseen = tracker.position, tracker.stopped_on, 0.0
    if role == Role.AT_DEPOT and tracker.published in tracker.open_plans:
        vehicle_plan = tracker.published
    heading, stuck = tracker.heading, tracker.stuck
    command = tracker.command or (Command.RECALL if stuck else None)
    pace = max(tracker.pace, least_pace(tracker.vehicle, mission.wind))
    if progress and stuck:
        on_path = progress.point
    elif isinstance(progress, MotionTracker) and position and role == Role.EN_ROUTE:
        seen, progress = progress, progress.reckoned(now)
        on_path, heading = progress.point, progress.heading(heading)
        unseen = progress.fuel_since(seen)
        position = [*(position[i] + on_path[i] - seen.point[i] for i in range(2)), on_path[2]]
    elif progress and position and role == Role.EN_ROUTE:
        # Its status is a moment old, which would make it look late.
        share = progress.dead_reckoned(tracker.located_at, now)
        a, b = (end.stop.position for end in progress.leg)
        on_path = [progress.point[i] + share * (b[i] - a[i]) for i in range(3)]
        position = [*(position[i] + share * (b[i] - a[i]) for i in range(2)), on_path[2]]
        unseen = progress.leg_part(share).fuel
    elif on_path and not (position and horizontal_distance(position, on_path) <= tracker.radius):
        on_path = None
    done = dict(tracker.done)
    if (line := tracker.line) and tracker.finishes_its_line:
        done.setdefault(line, now)  # It is reported only at the end of the strip.
    held = frozenset(done.keys() - tracker.sent if mission.objective == "intel" else ())
    gone = held if tracker.lost else frozenset()
    missed = frozenset(tracker.missed - tracker.done.keys())
    gets_none = stuck or (command and role != Role.EN_ROUTE and role != Role.LOCKED)
    released = vehicle_plan is not None and _is_released(vehicle_plan, command)
    outdated = role == Role.EN_ROUTE and (released or (tracker.outpaces_its_plan and not command))
    return VehicleSnapshot(
        vehicle=at_pace(_limits_left(tracker, role, unseen), pace),
        role=role,
        note=note,
        vehicle_plan=vehicle_plan,
        next_waypoint=progress.next_waypoint if progress else 0,
        arrived_at=progress.arrived_at if progress and not stuck else None,
        position=position,
        on_path=on_path,
        # An aircraft burns by the second, which its readings may not have shown yet.
        burn_factor=max(tracker.fuel.burn_factor, 1 / pace if tracker.vehicle.kind == "air" else 1),
        done={name: time for name, time in done.items() if name not in gone},
        held=held - gone,
        missed=missed,
        exposure=tracker.exposure_taken(mission),
        ahead=tracker.progress.ahead() if tracker.progress else (),
        confirmed=vehicle_plan is None or not (outdated or vehicle_plan is tracker.unconfirmed),
        trusted=tracker.watchdog.trusted,
        has_started=bool(tracker.home) or role == Role.EN_ROUTE,
        depots_used=frozenset(tracker.depots_used),
        idle=tracker.state == VehicleState.IDLE,
        heading=heading,
        due=progress.due if isinstance(progress, MotionTracker) else None,
        expected=expected_route(tracker, now) if mission.separation else (),
        command=command,
        stuck=stuck,
        waits_until=ready if outdated else math.inf,
        barred=frozenset(poi.id for poi in mission.pois) if gets_none else missed,
    )


def _is_released(vehicle_plan: VehiclePlan, command: Command | None) -> bool:
    return vehicle_plan.command == Command.HOLD and command != Command.HOLD


def _role(tracker: VehicleTracker, ready: float, diverts: bool) -> tuple[Role, str | None]:
    name, progress = f"'{tracker.vehicle.id}'", tracker.progress
    if tracker.state in (VehicleState.FAILED, VehicleState.ABSENT):
        state = tracker.state.name.lower()
        return Role.UNAVAILABLE, f"{name} is reported {state}, and gets no route."
    if tracker.watchdog.silent:
        return Role.UNAVAILABLE, f"{name} has gone silent, so its POIs are left to the others."
    if tracker.state == VehicleState.UNDER_WAY:
        if tracker.position and tracker.watchdog.divertible and not tracker.lacks_heading:
            waits = progress and progress.waits_at_start(ready)
            return Role.AT_DEPOT if waits else Role.EN_ROUTE, None
        if tracker.stuck:
            return Role.UNAVAILABLE, f"{name} is stuck, so its POIs are left to the others."
        if progress:
            return Role.LOCKED, f"{name} is under way, and keeps its route."
        note = f"{name} is under way on no route that the planner knows, and gets none."
        return Role.UNAVAILABLE, note
    if tracker.starts:
        longest = tracker.vehicle.max_duration
        return Role.UNAVAILABLE if longest is not None and longest < ready else Role.AT_DEPOT, None
    if tracker.command == Command.HOLD:
        return Role.UNAVAILABLE, None
    if tracker.position and diverts:
        return Role.EN_ROUTE, None
    return Role.UNAVAILABLE, f"{name} stands at no depot, and gets no route; see depot_radius."


def _limits_left(tracker: VehicleTracker, role: Role, unseen: float) -> Vehicle:
    """`unseen` is the metres of planned fuel since its last status."""
    vehicle, progress = tracker.vehicle, tracker.progress
    starts = (progress.vehicle_plan.route.stops[0].id,) if progress else tracker.starts
    left: dict[str, object] = {"start": starts} if role == Role.AT_DEPOT else {}
    if vehicle.capacity:
        burnt = unseen * tracker.fuel.burn_factor / vehicle.capacity
        left["start_fuel"] = max(tracker.fuel.level - burnt, 0.0)
    elsewhere = role != Role.AT_DEPOT or not set(starts) <= set(vehicle.start)
    if vehicle.end is None and (tracker.home or elsewhere):
        left["end"] = tracker.home or vehicle.start
    if vehicle.max_distance is not None:
        left["max_distance"] = max(vehicle.max_distance - tracker.travelled - unseen, 0.0)
    if tracker.command == Command.HOLD:
        left["max_duration"] = None
    if tracker.command or tracker.stuck:
        left["relay"] = vehicle.relay and role != Role.AT_DEPOT
    if tracker.availability is not None or tracker.home or role == Role.EN_ROUTE:
        left["availability"] = tracker.availability or 1.0
    return vehicle.replace(**left)
