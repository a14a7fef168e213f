"""`recon-planner check`."""

import dataclasses
import json
from typing import TYPE_CHECKING, Annotated

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.formatting import count, covered_share, echo, figure, some_of

if TYPE_CHECKING:
    from recon_planner.model import Coverage

_MAX_AREAS = 20


def check(
    mission_file: opt.MissionArgument,
    plan_file: Annotated[str, opt.argument("PLAN", "A plan file (JSON).")],
    as_json: opt.AsJson = False,
    vehicles: opt.Vehicles = None,
    depots: opt.Depots = None,
    fuel_range: opt.Range = None,
) -> None:
    """Check that a plan keeps every rule of a mission."""
    from recon_planner.check.separation import approach_warnings, close_encounters

    mission = api.load_mission(mission_file, vehicles=vehicles, depots=depots, range=fuel_range)
    plan = api.load_plan(plan_file)
    verdict = api.check(mission, plan)
    covered = _coverage(mission, plan)
    if as_json:
        closest = next((found._asdict() for found in close_encounters(mission, plan.routes)), None)
        fields = {"ok": verdict.ok, **dataclasses.asdict(verdict), "closest_approach": closest}
        if mission.areas:
            fields["coverage"] = [area.model_dump() for area in covered]
        print(json.dumps(fields))
    elif verdict.ok:
        print(f"Valid: the plan keeps every rule. Its value is {figure(verdict.value)}.")
    else:
        print(f"Invalid: {count(len(verdict.violations), 'violation')}.")
        echo(*(f"  [{violation.rule}] {violation}" for violation in verdict.violations))
    if covered and not as_json:
        shares = [f"{area.id} {covered_share(area.share)}" for area in covered]
        echo(f"Covered: {some_of(shares, _MAX_AREAS)}")
    if not (as_json or mission.separation):  # With the rule, it is a violation.
        echo(*(f"Warning: {warning}" for warning in approach_warnings(mission, plan.routes)))
    raise typer.Exit(0 if verdict.ok else 1)


def _coverage(mission: "api.Mission", plan: "api.Plan") -> "list[Coverage]":
    """From the path alone, the least covered first."""
    if not (mission.areas and plan.found):
        return []
    from recon_planner.physics.coverage import coverage

    return sorted(coverage(mission, plan.routes), key=lambda area: area.share)
