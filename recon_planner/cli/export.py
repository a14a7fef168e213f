"""`recon-planner export`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon_planner.cli.given_plan import (
    OptionalPlan,
    checked_or_new,
    inputs_of,
    refuse_overwriting,
)
from recon_planner.cli.options import (
    Depots,
    Iterations,
    Method,
    MissionArgument,
    Range,
    Seed,
    Threads,
    TimeLimit,
    Vehicles,
)
from recon_planner.cli.wording import count, printable, some_of

if TYPE_CHECKING:
    from recon_planner.formats.export.files import Export

_PLAN = "routes.json"
_OURS = (
    "*.plan",
    "*.waypoints",
    "*.fence.txt",
    "routes.geojson",
    "routes.kml",
    "routes.csv",
    _PLAN,
)
_MAX_NAMES = 10


def export(
    mission_file: MissionArgument,
    plan_file: OptionalPlan = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the files.")
    ] = Path("export"),
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="NAMES",
            help="Some of plan, wpl, geojson, kml, csv, with commas between. Default: all.",
        ),
    ] = None,
    altitude: Annotated[
        float, typer.Option(metavar="M", help="The least height of aircraft above their depots.")
    ] = 30.0,
    above_pois: Annotated[
        bool,
        typer.Option("--above-pois", help="Each z is the ground's: fly --altitude above it."),
    ] = False,
    sorties: Annotated[
        bool, typer.Option("--sorties", help="Start a new file after each refuelling.")
    ] = False,
    autopilot: Annotated[
        str, typer.Option(metavar="NAME", help="ardupilot, or px4, which flies one sortie a file.")
    ] = "ardupilot",
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    method: Method = "auto",
    threads: Threads = None,
    seed: Seed = 0,
    vehicles: Vehicles = None,
    depots: Depots = None,
    fuel_range: Range = None,
) -> None:
    """Write the files that vehicles fly, and GeoJSON, KML and CSV."""
    from recon_planner.cli.table import print_plan
    from recon_planner.formats import load_mission
    from recon_planner.formats.atomic import ensure_folder, write_together
    from recon_planner.formats.export.files import (
        FORMATS,
        ExportOptions,
        build_export,
        require_origin,
    )
    from recon_planner.formats.export.vehicle_path import Heights
    from recon_planner.formats.plan_file import plan_text

    named = tuple(name.strip().lower() for given in formats or () for name in given.split(","))
    options = ExportOptions(
        named or FORMATS, Heights(altitude, above_pois), autopilot.lower(), sorties
    )
    mission = load_mission(mission_file, vehicles=vehicles, depots=depots, range=fuel_range)
    require_origin(mission, options, mission_file)
    ensure_folder(output, ())
    plan = checked_or_new(
        mission,
        plan_file,
        time_limit=time_limit,
        iterations=iterations,
        method=method,
        threads=threads,
        seed=seed,
    )
    if not plan.found:
        print_plan(mission, plan)
        print("error: there is no plan, so nothing was exported", file=sys.stderr)
        raise typer.Exit(1)
    made = build_export(mission, plan, options)
    if plan_file is None:
        made.add(_PLAN, "the plan itself, for `check` and `report`", plan_text(plan))
    files = {output / name: text for name, text in made.texts.items()}
    inputs = inputs_of(mission_file, mission, plan_file)
    refuse_overwriting(inputs, files)
    ensure_folder(output, made.texts)
    write_together(files)
    print_plan(mission, plan)
    for line in _summary(made, output, inputs):
        print(printable(line))


def _summary(made: "Export", folder: Path, inputs: dict[str, str]) -> Iterator[str]:
    yield from ("", f"Wrote {count(len(made.texts), 'file')} in {folder}:")
    width = max(map(len, made.texts), default=0)
    yield from (f"  {name:{width}}  {purpose}" for name, purpose in made.purposes.items())
    found = (path for pattern in _OURS for path in folder.glob(pattern))
    stale = sorted(
        path.name
        for path in found
        if path.name not in made.texts and str(path.resolve()) not in inputs
    )
    warnings = list(made.warnings)
    if stale:
        warnings.append(f"Also in the folder, but NOT of this export: {some_of(stale, _MAX_NAMES)}")
    if warnings:
        yield from ("", "Before you set out:")
        yield from (f"  - {warning}" for warning in warnings)
