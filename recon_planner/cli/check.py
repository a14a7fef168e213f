"""`recon-planner check`."""

import dataclasses
import json
from typing import Annotated

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.formatting import count, echo, figure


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
    if as_json:
        closest = next((found._asdict() for found in close_encounters(mission, plan.routes)), None)
        fields = {"ok": verdict.ok, **dataclasses.asdict(verdict), "closest_approach": closest}
        print(json.dumps(fields))
    elif verdict.ok:
        print(f"Valid: the plan keeps every rule. Its value is {figure(verdict.value)}.")
    else:
        print(f"Invalid: {count(len(verdict.violations), 'violation')}.")
        echo(*(f"  [{violation.rule}] {violation}" for violation in verdict.violations))
    if not (as_json or mission.separation):  # With the rule, it is a violation.
        echo(*(f"Warning: {warning}" for warning in approach_warnings(mission, plan.routes)))
    raise typer.Exit(0 if verdict.ok else 1)
