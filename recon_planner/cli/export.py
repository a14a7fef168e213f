"""`recon-planner export`."""

import dataclasses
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
    from recon_planner.formats.export.files import Export, ExportOptions

_PLAN, _MISSION = "routes.json", "routes.mission.yaml"
_USUAL_ALTITUDE = 30.0
_VEHICLE_FILES = ("*.plan", "*.waypoints", "*.fence.txt", "*.kmz", "*.litchi.csv")
_FLEET_FILES = ("routes.geojson", "routes.kml", "routes.csv", _PLAN, _MISSION)
_MAX_NAMES = 10
_FORMAT_HELP = "Some of plan, wpl, geojson, kml, csv (the default), dji, litchi, between commas."
_MODEL_HELP = "The DJI aircraft, such as m30t, or VEHICLE=MODEL. Default: m3e."
_ALTITUDE_HELP = "The least height of aircraft above their depots. Default: `cruise_height`, or 30."


def export(
    mission_file: opt.MissionArgument,
    plan_file: opt.OptionalPlan = None,
    output: Annotated[Path, opt.output("The folder for the files.", "DIR")] = Path("export"),
    formats: Annotated[list[str] | None, opt.value("NAMES", _FORMAT_HELP, "--format")] = None,
    altitude: Annotated[float | None, opt.value("M", _ALTITUDE_HELP)] = None,
    above_pois: Annotated[
        bool, opt.flag("--above-pois", "Each z is the ground's: fly --altitude above it.")
    ] = False,
    sorties: Annotated[
        bool, opt.flag("--sorties", "Start a new file after each refuelling.")
    ] = False,
    autopilot: Annotated[
        str, opt.value("NAME", "ardupilot, or px4, which flies one sortie a file.")
    ] = "ardupilot",
    dji_models: Annotated[list[str] | None, opt.value("MODEL", _MODEL_HELP, "--dji-model")] = None,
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
    from recon_planner.formats.export.dji.aircraft import models_by_vehicle
    from recon_planner.formats.export.vehicle_path import Heights
    from recon_planner.formats.mission_file import mission_text
    from recon_planner.formats.plan_file import plan_text

    named = tuple(name.strip().lower() for given in formats or () for name in given.split(","))
    heights = Heights(_USUAL_ALTITUDE if altitude is None else altitude, above_pois)
    usual = files.USUAL_FORMATS + ("dji",) * bool(dji_models)
    options = files.ExportOptions(named or usual, heights, autopilot.lower(), sorties)
    given = api.load_mission(mission_file, vehicles=vehicles, depots=depots, range=fuel_range)
    models = models_by_vehicle(dji_models or (), [vehicle.id for vehicle in given.vehicles])
    options = dataclasses.replace(options, dji_models=models)
    files.require_origin(given, options, mission_file)
    files.require_multirotor(given, options)
    mission, changes = given, []
    if raised := _with_cruise_height(mission, altitude, plan_file):
        mission = raised
        changes.append("--altitude as its lowest `cruise_height`")
    if plan_file is None and (stopping := _with_stops_at_corners(mission, options)):
        mission = stopping
        changes.append("a stop at each corner")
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
    if changes:
        purpose = f"the mission of that plan, with {' and '.join(changes)}"
        built.add(_MISSION, purpose, mission_text(mission, output / _MISSION))
    texts = {output / name: text for name, text in built.texts.items()}
    inputs = input_files(mission_file, mission, plan_file)
    refuse_overwriting(inputs, texts)
    ensure_folder(output, built.texts)
    write_together(texts)
    print_plan(mission, plan, warn=False)  # The export judges the paths as they are flown.
    echo(*_summary(built, output, inputs))


def _with_cruise_height(
    mission: "api.Mission", altitude: float | None, plan_file: str | None
) -> "api.Mission | None":
    """The mission to plan if --altitude is above a `cruise_height`, as the climb takes time.

    All rise alike, since different heights may be what keeps the aircraft apart.
    """
    from recon_planner.model.flight import height_band
    from recon_planner.separation.layers import layered

    given = {v.id: h for v in mission.vehicles if v.motion and (h := v.motion.cruise_height)}
    floors, elevation = given, mission.elevation
    if elevation:
        floors = {v.id: height_band(mission, v)[0] for v in mission.vehicles if v.kind == "air"}
    lowest = min(floors, key=floors.__getitem__, default=None)
    if altitude is None or lowest is None or altitude <= floors[lowest]:
        return None
    if plan_file is not None:
        raise api.InputError(
            f"--altitude: '{lowest}' flies at the heights of {plan_file}, which is for a "
            f"`cruise_height` of {floors[lowest]:g} m; leave the plan out, to plan "
            f"again for {altitude:g} m"
        )
    lift = altitude - floors[lowest]
    if elevation and max(floors.values()) + lift + 1 > elevation.max_height:
        raise api.InputError(
            f"--altitude: {altitude:g} m leaves no room below the elevation's `max_height` of "
            f"{elevation.max_height:g} m; lower the one, or raise the other"
        )
    raised = layered(mission, dict.fromkeys(given, lift))
    if elevation:
        return raised.replace(elevation=elevation.replace(min_height=elevation.min_height + lift))
    return raised


def _with_stops_at_corners(
    mission: "api.Mission", options: "ExportOptions"
) -> "api.Mission | None":
    """The mission to plan if the files make an aircraft stop where its `motion` flies through."""
    from recon_planner.formats.export.dji.files import can_round_corners
    from recon_planner.formats.export.files import MAVLINK_FORMATS

    if options.wants(*MAVLINK_FORMATS):  # Those files would fly ahead of such a plan.
        return None
    fleet = [
        vehicle.replace(motion=vehicle.motion.replace(corner_share=1.0))
        if vehicle.motion
        and not can_round_corners(options.formats, options.dji_models.get(vehicle.id))
        else vehicle
        for vehicle in mission.vehicles
    ]
    return None if tuple(fleet) == mission.vehicles else mission.replace(vehicles=fleet)


def _summary(built: "Export", folder: Path, inputs: dict[str, str]) -> Iterator[str]:
    yield from ("", f"Wrote {count(len(built.texts), 'file')} in {folder}:")
    width = max(map(len, built.texts), default=0)
    yield from (f"  {name:{width}}  {purpose}" for name, purpose in built.purposes.items())
    if built.launches:
        yield from ("", "Launch times, by one clock:", *(f"  {line}" for line in built.launches))
    found = (path for pattern in _VEHICLE_FILES + _FLEET_FILES for path in folder.glob(pattern))
    others = (p.name for p in found if p.name not in built.texts and str(p.resolve()) not in inputs)
    warnings = list(built.warnings)
    if stale := some_of(sorted(others), _MAX_NAMES):
        warnings.append(f"Also in the folder, but NOT of this export: {stale}")
    if warnings:
        yield from ("", "Before you set out:")
        yield from (f"  - {warning}" for warning in warnings)
