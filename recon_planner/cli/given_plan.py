"""The plan that `export` and `report` work from: a checked file, or a new plan."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from recon_planner.cli.interrupt import stop_on_interrupt
from recon_planner.cli.progress import progress_line
from recon_planner.cli.wording import count, printable

if TYPE_CHECKING:
    from recon_planner.model import Mission, Plan

OptionalPlan = Annotated[
    str | None,
    typer.Argument(
        metavar="PLAN",
        help="A plan file (JSON). Without one, the mission is planned first.",
        show_default=False,
    ),
]

_MAX_VIOLATIONS = 20


def checked_or_new(mission: "Mission", plan_file: str | None, **options: Any) -> "Plan":
    """Exit with 1 if the file's routes break a rule. `options` are those of `plan()`."""
    if plan_file is None:
        from recon_planner.planning import plan as solve

        with stop_on_interrupt() as stop, progress_line() as show:
            return solve(mission, on_progress=show, stop=stop, **options)

    from recon_planner.check import check
    from recon_planner.formats import load_plan

    plan = load_plan(plan_file)
    if not plan.found:
        return plan.replace(routes=(), deliveries=(), value=None)
    if violations := check(mission, plan).violations:
        lines = [
            f"{plan_file}: is not valid for the mission: {count(len(violations), 'violation')}"
        ]
        lines += (f"  [{v.rule}] {v}" for v in violations[:_MAX_VIOLATIONS])
        lines.append("Nothing was written. Plan the mission again, or leave the plan out.")
        print("error: " + "\n".join(map(printable, lines)), file=sys.stderr)
        raise typer.Exit(1)
    return plan


def inputs_of(mission_file: str, mission: "Mission", plan_file: str | None) -> dict[str, str]:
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
    from recon_planner.model import InputError

    taken = dict(inputs)
    for path in outputs:
        if owner := taken.get(real := os.path.realpath(path)):
            raise InputError(f"{path}: {role} would overwrite {owner}; choose another place")
        taken[real] = f"the output {path}"
