"""The solution of a mission: a timed route for each vehicle."""

from typing import Literal

from pydantic import ConfigDict

from recon_planner.model.fields import FORMAT_VERSION, Id, Position, Version
from recon_planner.model.mission import Mission
from recon_planner.model.record import Record

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

OPTIMAL_GAP = 1e-4
"""A plan is `optimal` when `relative_gap` to its bound is at most this."""


def relative_gap(value: float, bound: float) -> float:
    """How far a value may be from the best possible, as a share of the larger of the two."""
    difference = abs(bound - value)
    return 0.0 if difference < 1e-9 else difference / max(abs(bound), abs(value))


def is_optimal(value: float, bound: float | None) -> bool:
    """Whether the bound proves a plan of this value `optimal`."""
    return bound is not None and relative_gap(value, bound) <= OPTIMAL_GAP


class _PlanRecord(Record):
    # Other tools may annotate a plan. A mistyped field still fails, as a missing one.
    model_config = ConfigDict(extra="ignore")


class Stop(_PlanRecord):
    """An entry of a route. The path between two stops is straight, at a constant speed."""

    kind: Literal["depot", "poi", "waypoint"]
    id: Id | None = None
    position: Position
    arrival: float
    """Seconds from the start of the mission."""
    departure: float
    transmit: bool = False
    """Whether it transmits all the data that it holds before it leaves."""
    via: Id | None = None
    """For a waypoint on `links`: the place that it passes without serving it."""
    fuel: float | None = None
    """Metres of fuel left on arrival. `None` if the range is unlimited."""
    dry_chance: float | None = None
    """Where an aircraft takes off in uncertain wind: the chance that this sortie runs dry."""
    heading: float | None = None
    """Of a fixed wing's track, in radians counter-clockwise from the x axis."""
    orbit: float | None = None
    """The radius of the laps that a fixed wing flies from here. Positive to the left."""
    area: Id | None = None
    """The area that the leg from here to the next stop sweeps, with the camera on."""


class Route(_PlanRecord):
    """What one vehicle does. An unused vehicle has no stops."""

    vehicle: Id
    stops: tuple[Stop, ...] = ()
    distance: float | None = None
    """Metres travelled."""
    fuel_used: float | None = None
    """Metres of fuel burnt."""
    reward: float | None = None
    """What it collects if it is available and does not fail."""
    exposure: float | None = None
    """`None` if the mission has no threats, or if the route passes right through one."""
    return_chance: float | None = None
    """Under the `intel` objective: the chance that it gets to its end, if it is available."""

    @property
    def pois(self) -> tuple[str, ...]:
        """The ids of the POIs served, in order."""
        return tuple(stop.id for stop in self.stops if stop.kind == "poi" and stop.id)


class Skipped(_PlanRecord):
    """A POI that no route serves, or an area of which nothing is covered."""

    id: Id
    reason: str


class Delivery(_PlanRecord):
    """A POI that a route gathers, under the `intel` objective."""

    id: Id
    chance: float
    """The probability that some vehicle gets its data to the base."""


class Coverage(_PlanRecord):
    """How an area is swept. Where vehicles differ, each figure is the coarsest."""

    id: Id
    share: float
    """What is covered, of the part that is not `blocked`."""
    blocked: float | None = None
    """The share of the area that obstacles and fences keep every vehicle from covering."""
    spacing: float | None = None
    """The most metres between two lines."""
    ground_resolution: float | None = None
    """Metres of ground in a pixel. `None` without a `camera`."""
    trigger_distance: float | None = None
    """Metres between two pictures."""


class Plan(_PlanRecord):
    """Routes, their value, and how good they are proved to be."""

    version: Version = FORMAT_VERSION
    status: Status
    value: float | None = None
    """The objective. `None` if the status is `infeasible` or `unknown`."""
    bound: float | None = None
    """No plan for the mission has a better value than this."""
    exposure: float | None = None
    """Of all routes together, as in `Route`."""
    unconstrained_exposure: float | None = None
    """What the mission's `threat_budget_fraction` was taken of."""
    routes: tuple[Route, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    coverage: tuple[Coverage, ...] = ()
    """For each of the mission's areas."""
    deliveries: tuple[Delivery, ...] = ()
    unused_depots: tuple[Id, ...] = ()
    notes: tuple[str, ...] = ()
    """What a person should know: why there is no plan or no proof, or that a value is sampled."""
    mission: str | None = None
    """The name of the mission."""
    method: str | None = None
    seed: int | None = None
    seconds: float | None = None
    """How long planning took."""

    @property
    def found(self) -> bool:
        """Whether there are routes to follow."""
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """The `relative_gap` between value and bound, if both are known."""
        if self.value is None or self.bound is None:
            return None
        return relative_gap(self.value, self.bound)

    def threat_budget(self, mission: Mission) -> float | None:
        """The mission's budget, with a fraction taken of this plan's `unconstrained_exposure`."""
        if mission.threat_budget_fraction is None or self.unconstrained_exposure is None:
            return mission.threat_budget
        return mission.threat_budget_fraction * self.unconstrained_exposure
