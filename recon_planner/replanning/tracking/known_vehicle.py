"""What the planner knows of one vehicle: where it is, what it has left, what it follows."""

from collections import deque
from collections.abc import Sequence

from recon_planner.messages import Command, VehiclePlan, VehicleState
from recon_planner.model import Depot, Mission, Vehicle
from recon_planner.physics.geometry import Point
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.threat_budget import exposure_along
from recon_planner.replanning.tracking.fuel_estimator import FuelEstimator
from recon_planner.replanning.tracking.route_tracker import RouteTracker
from recon_planner.replanning.tracking.timekeeper import Timekeeper
from recon_planner.replanning.tracking.watchdog import LinkWatchdog

# A vehicle can set out on one plan while the next few are on their way to it.
_PLANS_REMEMBERED = 8


class KnownVehicle:
    """A `VehicleTracker` keeps it up to date."""

    def __init__(self, vehicle: Vehicle, depots: Sequence[Depot], options: ReplanOptions) -> None:
        self.vehicle, self.depots, self.radius = vehicle, depots, options.depot_radius
        self.watchdog = LinkWatchdog(options.silence_timeout, options.divert_timeout)
        self.reported_state = VehicleState.IDLE
        self.availability: float | None = None
        """As reported."""
        self.fuel = FuelEstimator(vehicle.start_fuel)
        self.timekeeper = Timekeeper(vehicle, options.stuck_timeout)
        self.command: Command | None = None
        self.published: VehiclePlan | None = None
        """The last plan on its topic."""
        self.open_plans: deque[VehiclePlan] = deque(maxlen=_PLANS_REMEMBERED)
        self.progress: RouteTracker | None = None
        self.unconfirmed: VehiclePlan | None = None
        """One that is only the best guess at its route, and is to be sent again if it can be."""
        self.position: Point | None = None
        self.located_at = 0.0
        """The mission time of that position."""
        self.heading: float | None = None
        """Of a vehicle with a `motion`, where its last route or its last two positions show it."""
        self.stopped_on: Point | None = None
        """The point of its last path at which it came to rest."""
        self.starts = vehicle.start
        """The depots that it may start from. Empty if it stands at none."""
        self.home: tuple[str, ...] = ()
        """Where it first set out from. Empty until it has, and so is known to be available."""
        self.done: dict[str, float] = {}
        self.sent: set[str] = set()
        self.missed: set[str] = set()
        self.swept: dict[str, tuple[Point, Point]] = {}
        """By strip that it has begun and not finished: from where, and to where."""
        self.depots_used: set[str] = set()
        self.distance = 0.0
        """Metres, up to the start of its current route."""
        self.exposure = 0.0
        """Up to the last `accrue_exposure`. A path is exposed to the threats of its time."""
        self.excess = 0.0
        """How much its own statuses have added to that."""
        self._reported_exposure = 0.0

    @property
    def state(self) -> VehicleState:
        """What it does, as far as planning goes."""
        return VehicleState.ABSENT if self.availability == 0 else self.reported_state

    @property
    def lost(self) -> bool:
        """Whether it cannot be counted on."""
        return self.watchdog.silent or self.state in (VehicleState.FAILED, VehicleState.ABSENT)

    @property
    def pace(self) -> float:
        """The share of its speed that its routes are timed with."""
        return self.timekeeper.estimator.pace

    @property
    def stuck(self) -> bool:
        return self.timekeeper.stall.stuck and not self.lost

    @property
    def is_late(self) -> bool:
        """Whether it is at work on its latest route, and is falling behind."""
        progress = self.progress
        if not (progress and self.position) or self.lost or self.stuck or self.watchdog.ack_due:
            return False
        slower = self.pace * self.vehicle.speed < progress.speed - 1e-9
        behind = self.timekeeper.stall.halted or self.timekeeper.late
        return (slower or behind) and self.command != Command.HOLD

    @property
    def outpaces_its_plan(self) -> bool:
        """Whether its route is timed for a pace that it has since bettered."""
        return bool(self.progress and self.pace * self.vehicle.speed > 1.05 * self.progress.speed)

    @property
    def cannot_stop(self) -> bool:
        """Whether it is a fixed wing under way."""
        return self.vehicle.is_fixed_wing and self.reported_state == VehicleState.UNDER_WAY

    @property
    def lacks_heading(self) -> bool:
        """Whether no route can be made for it until a second position shows where it flies."""
        return self.cannot_stop and self.progress is None and self.heading is None

    @property
    def following(self) -> VehiclePlan | None:
        """The plan that it is under way on."""
        return self.progress.vehicle_plan if self.progress else None

    @property
    def line(self) -> str | None:
        """The POI whose strip it is on."""
        return self.progress.leg[1].line if self.progress else None

    @property
    def finishes_its_line(self) -> bool:
        """A command breaks a strip off, unless the vehicle cannot stop or cannot be diverted."""
        obeys = self.command and self.watchdog.divertible and not self.cannot_stop
        return bool(self.line) and not (self.lost or self.stuck or obeys)

    @property
    def claimed(self) -> set[str]:
        """The POIs that it has served, or is on its way to serve."""
        return self.progress.pois.union(self.done) if self.progress else set(self.done)

    @property
    def save_key(self) -> tuple[object, ...]:
        """This changes whenever there is something new that a restart must not lose."""
        progress = self.progress
        waypoint = (progress.vehicle_plan.revision, progress.next_waypoint) if progress else None
        counts = len(self.done), len(self.missed), len(self.sent)
        return (
            self.state,
            waypoint,
            self.starts,
            self.watchdog.regular,
            counts,
            self.pace,
            self.stuck,
        )

    @property
    def travelled(self) -> float:
        """Metres since the mission started."""
        return self.distance + (self.progress.distance if self.progress else 0.0)

    def exposure_taken(self, mission: Mission) -> float:
        """Its exposure so far. Under way its statuses may lag, so they can only add to it."""
        if self.progress is None:
            return self.exposure
        estimated = self.exposure + exposure_along(mission, self.vehicle, self.progress.behind())
        return max(estimated, self._reported_exposure)

    def committed(self, mission: Mission) -> float:
        """Its exposure by the end of the route that it is on, or has just been sent."""
        ahead = self.progress.ahead() if self.progress else ()
        if self.watchdog.ack_due and self.published:
            ahead = self.published.route.stops
        return self.exposure_taken(mission) + exposure_along(mission, self.vehicle, ahead)

    def accrue_exposure(self, mission: Mission) -> None:
        """Add the exposure of the path behind it to these threats."""
        self.exposure = self.exposure_taken(mission)
        if self.progress:
            self.progress.accrue_exposure()
