"""What a simulation finds."""

from typing import Literal

from pydantic import Field

from recon_planner.model import Record
from recon_planner.model.mission import Objective
from recon_planner.model.plan import Status

Basis = Literal["closed_form", "enumerated", "sampled"]


class Estimate(Record):
    """A figure, and how it was obtained."""

    value: float
    basis: Basis
    samples: int | None = None
    """How many draws or outcomes stand behind it."""
    interval: tuple[float, float] | None = None
    """The 95 % confidence interval of a sampled mean."""


class Spread(Record):
    """How much one run can differ from the next."""

    basis: Basis
    standard_deviation: float
    p05: float
    median: float
    p95: float


class Exposure(Record):
    """The fleet's exposure to threats."""

    planned: float
    """If every vehicle is available and none fails."""
    expected: float
    """Over absences and failures, which cut routes short. Closed form."""


class DryRisk(Record):
    """The chance that one sortie runs dry in an uncertain wind, if it is flown."""

    vehicle: str
    stop: int
    """The index in the route of the stop where it takes off."""
    planned: float
    """The plan's `dry_chance`. Closed form."""
    drawn: Estimate
    """The share of the drawn winds in which it does."""


class Outages(Record):
    """Time without a link when the radio's ranges fall short. All vehicles keep to the plan."""

    chance: Estimate
    """The share of the runs in which some vehicle loses its link."""
    seconds: Estimate
    """Summed over the vehicles. Likewise `most_seconds`, which is of the worst run."""
    most_seconds: float
    by_vehicle: dict[str, float]
    """The mean seconds of each."""


class WithoutMargin(Record):
    """The plan that counts on the radio's full ranges."""

    value: float
    """Comparable with `Simulation.stochastic`."""
    outages: Outages


class Score(Record):
    """How one plan fares under the mission's true chances."""

    status: Status
    """Whether it is proved optimal for the mission that it was made for."""
    gap: float | None
    routes: dict[str, tuple[str, ...]]
    """The POIs of each vehicle, in order."""
    by_vehicle: dict[str, float]
    """What each vehicle is expected to collect. Closed form."""
    pois_served: float
    """How many different POIs are expected to be served. Closed form."""
    covered: dict[str, float] = Field(default_factory=dict)
    """The share of each area that is expected to be covered. Closed form."""
    mean: Estimate
    """The mean over the paired draws."""
    spread: Spread
    cvar: Estimate | None = None
    """At the level of the mission's `risk`, if it has one."""
    exposure: Exposure | None = None
    """`None` if the mission has no threats, or if a route passes right through one."""
    dry_risks: tuple[DryRisk, ...] = ()
    penalty: float = 0.0
    """What `time_weight` and `spread_weight` take. All figures but `by_vehicle` are net of it."""
    outages: Outages | None = None
    """`None` if the mission has no `radio`."""


class Simulation(Record):
    """The stochastic plan against the deterministic one. Without a plan, every figure is `None`."""

    mission: str
    status: Status
    """`optimal` only if both plans are proved optimal."""
    objective: Objective
    """Under `cost` and `makespan`, all but the four headline figures count required POIs served,
    and the covered shares of required areas."""
    runs: int
    seed: int
    stochastic: float | None = None
    """The expected value of the plan made for the true chances."""
    deterministic: float | None = None
    """The expected value of the plan made as if nothing could go wrong."""
    vss: float | None = None
    """The value of the stochastic solution: `stochastic` less `deterministic`."""
    vss_percent: float | None = None
    """As a share of `deterministic`. `None` if that is 0 and the VSS is not."""
    basis: Basis = "closed_form"
    """Of the four headline figures above."""
    sampled_vss: Estimate | None = None
    risk_adjusted_vss: Estimate | None = None
    """The difference in the blend of mean and CVaR that a mission with `risk` maximises."""
    perfect_information: Estimate | None = None
    """What knowing the outcome in advance would add to the stochastic plan."""
    replanning: Estimate | None = None
    """What re-planning after each absence or failure adds to the stochastic plan."""
    threat_budget: float | None = None
    """The budget of every plan and re-plan here. A fraction is resolved once."""
    replanned_exposure: float | None = None
    """The most that the fleet takes, with re-planning, in the outcomes behind `replanning`."""
    range_loss: float | None = None
    """With a `radio`: the greatest share that a range loses in the draws behind `outages`."""
    without_margin: WithoutMargin | None = None
    """With a `radio` that has a margin."""
    stochastic_plan: Score | None = None
    deterministic_plan: Score | None = None
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    seconds: float = 0.0

    @property
    def found(self) -> bool:
        """Whether the mission has a plan, and so figures."""
        return self.status in ("optimal", "feasible")
