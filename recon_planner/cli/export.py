"""`recon-planner export`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.formatting import count, echo, some_of
from recon_planner.cli.inputs import input_files, load_or_plan, refuse_overwriting

if TYPE_CHECKING:
    from recon_planner.formats.export.files import Export

_PLAN = "routes.json"
_VEHICLE_FILES = ("*.plan", "*.waypoints", "*.fence.txt")
_FLEET_FILES = ("routes.geojson", "routes.kml", "routes.csv", _PLAN)
_MAX_NAMES = 10
_FORMAT_HELP = "Some of plan, wpl, geojson, kml, csv, with commas between. Default: all."


def export(
    mission_file: opt.MissionArgument,
    plan_file: opt.OptionalPlan = None,
    output: Annotated[Path, opt.output("The folder for the files.", "DIR")] = Path("export"),
    formats: Annotated[list[str] | None, opt.value("NAMES", _FORMAT_HELP, "--format")] = None,
    altitude: Annotated[
        float, opt.value("M", "The least height of aircraft above their depots.")
    ] = 30.0,
    above_pois: Annotated[
        bool, opt.flag("--above-pois", "Each z is the ground's: fly --altitude above it.")
    ] = False,
    sorties: Annotated[
        bool, opt.flag("--sorties", "Start a new file after each refuelling.")
    ] = False,
    autopilot: Annotated[
        str, opt.value("NAME", "ardupilot, or px4, which flies one sortie a file.")
    ] = "ardupilot",
    time_limit: opt.TimeLimit = None,
    iterations: opt.Iterations = None,
    method: opt.Method = "auto",
    threads: opt.Threads = None,
    seed: opt.Seed = 0,
    vehicles: opt.Vehicles = None,
    depots: opt.Depots = None,
    fuel_range: opt.Range = None,
) -> None:
    """Write the files that vehicles fly, and GeoJSON, KML and CSV."""
    from recon_planner.cli.plan_table import print_plan
    from recon_planner.formats.atomic import ensure_folder, write_together
    from recon_planner.formats.export import files
    from recon_planner.formats.export.vehicle_path import Heights
    from recon_planner.formats.plan_file import plan_text

    named = tuple(name.strip().lower() for given in formats or () for name in given.split(","))
    heights = Heights(altitude, above_pois)
    options = files.ExportOptions(named or files.FORMATS, heights, autopilot.lower(), sorties)
    mission = api.load_mission(mission_file, vehicles=vehicles, depots=depots, range=fuel_range)
    files.require_origin(mission, options, mission_file)
    ensure_folder(output, ())
    search = opt.search(time_limit, method, iterations, threads, seed)
    plan = load_or_plan(mission, plan_file, **search)
    if not plan.found:
        print_plan(mission, plan)
        print("error: there is no plan, so nothing was exported", file=sys.stderr)
        raise typer.Exit(1)
    built = files.build_export(mission, plan, options)
    if plan_file is None:
        built.add(_PLAN, "the plan itself, for `check` and `report`", plan_text(plan))
    texts = {output / name: text for name, text in built.texts.items()}
    inputs = input_files(mission_file, mission, plan_file)
    refuse_overwriting(inputs, texts)
    ensure_folder(output, built.texts)
    write_together(texts)
    print_plan(mission, plan)
    echo(*_summary(built, output, inputs))


def _summary(built: "Export", folder: Path, inputs: dict[str, str]) -> Iterator[str]:
    yield from ("", f"Wrote {count(len(built.texts), 'file')} in {folder}:")
    width = max(map(len, built.texts), default=0)
    yield from (f"  {name:{width}}  {purpose}" for name, purpose in built.purposes.items())
    found = (path for pattern in _VEHICLE_FILES + _FLEET_FILES for path in folder.glob(pattern))
    others = (p.name for p in found if p.name not in built.texts and str(p.resolve()) not in inputs)
    warnings = list(built.warnings)
    if stale := some_of(sorted(others), _MAX_NAMES):
        warnings.append(f"Also in the folder, but NOT of this export: {stale}")
    if warnings:
        yield from ("", "Before you set out:")
        yield from (f"  - {warning}" for warning in warnings)
