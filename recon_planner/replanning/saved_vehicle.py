"""One vehicle in the state file. The fields of these records are the file's keys."""

from typing import Annotated

from pydantic import Field, model_validator

from recon_planner.messages import (
    MAX_EXPOSURE,
    Action,
    Command,
    VehiclePlan,
    VehicleState,
    Waypoint,
)
from recon_planner.model import (
    Fraction,
    Id,
    Mission,
    NonNegative,
    Position,
    Positive,
    Record,
    Route,
)
from recon_planner.model.fields import Number
from recon_planner.replanning.tracking.fuel_estimator import FuelEstimator
from recon_planner.replanning.tracking.motion_tracker import tracker_for
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker


class SavedPlan(Record):
    route: Route
    """Without its stops, which the waypoints have."""
    steps: tuple[Waypoint, ...]
    revision: int
    issued: float
    mission_start: float
    speed: Positive | None = None
    command: Command | None = None

    @classmethod
    def of(cls, plan: VehiclePlan) -> "SavedPlan":
        fields = plan._asdict() | {"route": plan.route.model_copy(update={"stops": ()})}
        return cls(steps=fields.pop("waypoints"), **fields)

    def restored(self) -> VehiclePlan:
        steps = self.steps
        if len(steps) == 1:  # Progress is tracked along a leg.
            steps = (*steps, steps[0].replace(action=Action.END))
        route = self.route.replace(stops=[step.stop for step in steps])
        stamp = self.revision, self.issued, self.mission_start
        return VehiclePlan(route, steps, *stamp, self.speed, self.command)


class SavedVehicle(Record):
    state: VehicleState
    regular: bool
    availability: Fraction | None
    position: Position | None
    starts: tuple[Id, ...]
    home: tuple[Id, ...]
    fuel: Fraction
    drain: NonNegative
    distance: float
    exposure: NonNegative
    done: dict[Id, float]
    sent: tuple[Id, ...]
    missed: tuple[Id, ...]
    depots_used: tuple[Id, ...]
    orders: tuple[SavedPlan, ...]
    published: int | None
    following: int | None
    open: tuple[int, ...]
    """Those that it may yet begin. These three are revisions among `orders`."""
    waypoint: int
    share: Fraction
    heading: Number | None = None
    timing: tuple[Number, Number] | None = None
    """These two only with a `motion`."""
    located_at: Number = 0.0
    arrived_at: Number | None = None
    drain_samples: tuple[tuple[Number, Positive], ...] = ()
    pace: Annotated[Positive, Field(le=1)] = 1.0
    stuck_at: Position | None = None
    swept: dict[Id, tuple[Position, Position]] = Field(default_factory=dict)
    command: Command | None = None

    @model_validator(mode="after")
    def _has_its_plans(self) -> "SavedVehicle":
        steps = {one.revision: len(one.steps) for one in self.orders}
        lost = self.published is not None and self.published not in steps
        if lost or not (self.following is None or 0 < self.waypoint < steps.get(self.following, 0)):
            raise ValueError("names an order or a waypoint that it does not hold")
        return self


def saved_vehicle(tracker: VehicleTracker, mission: Mission) -> SavedVehicle:
    known = (*tracker.open_plans, tracker.following, tracker.published)
    plans = {one.revision: one for one in known if one}
    progress = tracker.progress
    return SavedVehicle(
        state=tracker.reported_state,
        regular=tracker.watchdog.regular,
        availability=tracker.availability,
        position=tracker.position,
        starts=tracker.starts,
        home=tracker.home,
        fuel=tracker.fuel.level,
        drain=tracker.fuel.burn_factor,
        distance=tracker.distance,
        exposure=min(tracker.exposure_taken(mission), MAX_EXPOSURE),
        done=tracker.done,
        sent=sorted(tracker.sent),
        missed=sorted(tracker.missed),
        depots_used=sorted(tracker.depots_used),
        orders=list(map(SavedPlan.of, plans.values())),
        published=tracker.published.revision if tracker.published else None,
        following=progress.vehicle_plan.revision if progress else None,
        open=[one.revision for one in tracker.open_plans],
        waypoint=progress.next_waypoint if progress else 0,
        share=progress.share if progress else 0,
        heading=tracker.heading,
        timing=progress.timing if progress else None,
        located_at=tracker.located_at,
        arrived_at=progress.arrived_at if progress else None,
        drain_samples=tuple(tracker.fuel.samples),
        pace=tracker.pace,
        swept=tracker.swept,
        stuck_at=tracker.timekeeper.stall.stuck_at,
        command=tracker.command,
    )


def restore_vehicle(tracker: VehicleTracker, saved: SavedVehicle, mission: Mission) -> None:
    plans = {one.revision: one.restored() for one in saved.orders}
    tracker.reported_state, tracker.availability = saved.state, saved.availability
    tracker.watchdog.regular, tracker.heading = saved.regular, saved.heading
    tracker.fuel = FuelEstimator(saved.fuel, max(saved.drain, 1), saved.drain_samples)
    tracker.timekeeper.estimator.pace, tracker.command = saved.pace, saved.command
    tracker.timekeeper.stall.stuck_at, tracker.located_at = saved.stuck_at, saved.located_at
    tracker.position, tracker.starts, tracker.home = saved.position, saved.starts, saved.home
    tracker.distance, tracker.exposure = saved.distance, saved.exposure
    tracker.done, tracker.sent, tracker.swept = dict(saved.done), set(saved.sent), dict(saved.swept)
    tracker.missed, tracker.depots_used = set(saved.missed), set(saved.depots_used)
    tracker.published = None if saved.published is None else plans[saved.published]
    if saved.following is not None:
        following = plans[saved.following]
        tracker.progress = tracker_for(following, mission, tracker.vehicle, tracker.radius)
        tracker.progress.arrived_at = saved.arrived_at
        tracker.progress.resume(saved.waypoint, saved.share, saved.timing, saved.located_at)
    tracker.open_plans.extend(plans[r] for r in saved.open if r in plans and plans[r].waypoints)
