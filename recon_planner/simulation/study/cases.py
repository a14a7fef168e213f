"""One row of a study: what to compute, and the result."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from pydantic import Json

from recon_planner.model import InputError, Mission, Record, suggestion
from recon_planner.model.plan import Status
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.occupancy import load_map
from recon_planner.simulation.scoring import expected_by_vehicle
from recon_planner.simulation.time_budget import TimeBudget
from recon_planner.simulation.vss import plan_pair


class Settings(NamedTuple):
    """How hard each row is solved. Rows compare only if these agree."""

    method: str
    time_limit: float | None
    iterations: int | None

    def __str__(self) -> str:
        given = {name: value for name, value in self._asdict().items() if value is not None}
        return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in given.items())


class StudyCase(NamedTuple):
    """A mission to solve with one vehicle's availability replaced."""

    label: str
    seed: int
    availability: float
    vehicle: str
    mission: Mission
    settings: Settings
    fingerprint: str
    """Changes with anything in the mission but the availability that the study varies."""

    def __str__(self) -> str:
        return f"{self.label}, seed {self.seed}, availability {self.availability:g}"


class Row(Record):
    """A line of the table. The figures are closed-form, and empty if there is no plan."""

    mission: str
    pois: int
    seed: int
    vehicle: str
    availability: float
    status: Status
    stochastic: float | None
    deterministic: float | None
    vss: float | None
    vss_percent: float | None
    stochastic_gap: float | None
    deterministic_gap: float | None
    by_vehicle: Json[dict[str, float]]
    seconds: float
    settings: str
    fingerprint: str


FINGERPRINT_LENGTH = 16


def make_cases(
    missions: Iterable[tuple[str, int, Mission]],
    availabilities: Sequence[float],
    vehicle: str | None,
    settings: Settings,
) -> list[StudyCase]:
    """A case for each (label, seed, mission) and availability. `vehicle` defaults to the last."""
    cases = []
    for label, seed, mission in missions:
        fleet = [member.id for member in mission.vehicles]
        varied = fleet[-1] if vehicle is None else vehicle
        if varied not in fleet:
            raise InputError(f"{label}: has no vehicle '{varied}'; {suggestion(varied, fleet)}")
        if mission.objective != "reward":
            raise InputError(
                f"{label}: has the '{mission.objective}' objective, whose VSS is always 0; "
                "study missions with the 'reward' objective"
            )
        # Without defaults, so that a release which adds a field can still resume the table.
        content = _with_availability(mission, varied, 1).model_dump(
            mode="json", exclude_defaults=True, exclude={"name"}
        )
        if mission.map:  # What a map holds matters, and not where it is kept.
            grid = load_map(mission.map)
            cells = hashlib.sha256(grid.blocked.tobytes()).hexdigest()
            content["map"] = [cells, grid.blocked.shape, grid.resolution, grid.origin]
        if ground := ground_of(mission):
            content["elevation"]["file"] = _digest_of(ground.raster.path)
        digest = hashlib.sha256(json.dumps([varied, content], sort_keys=True).encode()).hexdigest()
        fingerprint = digest[:FINGERPRINT_LENGTH]
        for availability in dict.fromkeys(availabilities):
            case = StudyCase(label, seed, availability, varied, mission, settings, fingerprint)
            cases.append(case)
    return cases


def run_case(case: StudyCase) -> Row:
    """Make and score both plans, on one core."""
    mission = _with_availability(case.mission, case.vehicle, case.availability)
    method, time_limit, iterations = case.settings
    options = {"method": method, "threads": 1, "seed": case.seed, "iterations": iterations}
    budget = TimeBudget(time_limit, case.mission, **options)
    pair = plan_pair(mission, budget, share=0.95)
    shares = expected_by_vehicle(mission, pair.stochastic_plan)
    return Row(
        mission=case.label,
        pois=len(mission.pois),
        seed=case.seed,
        vehicle=case.vehicle,
        availability=case.availability,
        status=pair.status,
        stochastic=pair.stochastic,
        deterministic=pair.deterministic,
        vss=pair.vss,
        vss_percent=pair.vss_percent,
        stochastic_gap=pair.stochastic_plan.gap,
        deterministic_gap=pair.deterministic_plan.gap,
        by_vehicle=json.dumps(shares if pair.stochastic_plan.found else {}),
        seconds=budget.spent,
        settings=str(case.settings),
        fingerprint=case.fingerprint,
    )


def _digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def _with_availability(mission: Mission, name: str, availability: float) -> Mission:
    fleet = [v.replace(availability=availability) if v.id == name else v for v in mission.vehicles]
    return mission.replace(vehicles=fleet)
