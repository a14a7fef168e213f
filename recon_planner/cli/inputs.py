"""A command's inputs: the plan that it works from, and the files that no output may replace."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import typer

import recon_planner as api
from recon_planner.cli.formatting import count
from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.cli.progress import progress_line

_MAX_VIOLATIONS = 20


def load_or_plan(mission: "api.Mission", plan_file: str | None, **options: Any) -> "api.Plan":
    """Exit with 1 if the file's routes break a rule. `options` are those of `plan()`."""
    if plan_file is None:
        with stop_on_interrupt() as stop, progress_line() as show:
            return api.plan(mission, on_progress=show, stop=stop, **options)

    from recon_planner.model import printable

    plan = api.load_plan(plan_file)
    if not plan.found:
        return plan.replace(routes=(), deliveries=(), value=None)
    if violations := api.check(mission, plan).violations:
        total = count(len(violations), "violation")
        lines = [f"{plan_file}: is not valid for the mission: {total}"]
        lines += (f"  [{v.rule}] {v}" for v in violations[:_MAX_VIOLATIONS])
        lines.append("Nothing was written. Plan the mission again, or leave the plan out.")
        print("error: " + "\n".join(map(printable, lines)), file=sys.stderr)
        raise typer.Exit(1)
    return plan


def input_files(mission_file: str, mission: "api.Mission", plan_file: str | None) -> dict[str, str]:
    """What each file that a command reads is, by its real path."""
    from recon_planner.formats.mission_file import files_read_by

    named = files_read_by(mission_file)
    roles: dict[str | Path, str] = dict.fromkeys(named, "a file that the mission reads")
    roles[mission_file] = "the mission"
    if plan_file is not None:
        roles[plan_file] = "the plan"
    if mission.map is not None:
        from recon_planner.physics.map_description import read_description

        image = Path(mission.map).parent / read_description(Path(mission.map)).image
        roles |= {mission.map: "the map", image: "the map"}
    return {os.path.realpath(path): role for path, role in roles.items() if Path(path).exists()}


def refuse_overwriting(
    inputs: dict[str, str], outputs: Iterable[str | Path], role: str = "an output"
) -> None:
    """Raise an `InputError` if an output is an input, or another output."""
    taken = dict(inputs)
    for path in outputs:
        if owner := taken.get(real := os.path.realpath(path)):
            raise api.InputError(f"{path}: {role} would overwrite {owner}; choose another place")
        taken[real] = f"the output {path}"
