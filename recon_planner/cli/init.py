"""`recon-planner init`: a first mission, from nothing or from the user's files."""

import os
import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

import recon_planner as api
from recon_planner.cli import options as opt
from recon_planner.cli.formatting import count, echo

_FILES_HELP = "Tables, GIS files and ground stations' files, an elevation raster, a Nav2 map."
_ROLE_HELP = "What a feature, folder or file is: pois, areas, keep_out, roads and so on, or none."
_ABOVE_HELP = "takeoff, ground, sea or ellipsoid, for files that do not say."
_MOTION_HELP = "The kind of vehicle: arducopter, arduplane, ardurover or turtlebot3."


def init(
    files: Annotated[list[str] | None, opt.argument("[FILE]...", _FILES_HELP)] = None,
    output: Annotated[str, opt.output("YAML, or - to print it.")] = "mission.yaml",
    home: Annotated[str | None, opt.value("LAT,LON", "Where the vehicles start and end.")] = None,
    height: Annotated[
        float | None,
        opt.value("M", "Height of every POI and area. Default: the file's, or a usual one."),
    ] = None,
    fuel_range: Annotated[
        float | None, opt.value("M", "Metres on a full battery or tank.", "--range")
    ] = None,
    vehicles: Annotated[int, opt.value("N", "The size of the fleet.")] = 1,
    ground: Annotated[bool, opt.flag("--ground", "Rovers instead of aircraft.")] = False,
    motion: Annotated[str | None, opt.value("PRESET", _MOTION_HELP)] = None,
    rovers: Annotated[int, opt.value("N", "Rovers beside the aircraft.")] = 0,
    role: Annotated[list[str] | None, opt.value("NAME=LIST", _ROLE_HELP)] = None,
    buffer: Annotated[
        float | None, opt.value("M", "Distance to keep from hazards that are lines or points.")
    ] = None,
    crs: Annotated[
        str | None, opt.value("NAME", "The files' coordinate system, such as EPSG:2056.", "--crs")
    ] = None,
    layer: Annotated[str | None, opt.value("NAME", "The one sheet or layer to read.")] = None,
    heights_above: Annotated[str | None, opt.value("LEVEL", _ABOVE_HELP)] = None,
    takeoff_alt: Annotated[
        float | None, opt.value("M", "The altitude of take-off, measured as the files' are.")
    ] = None,
    elevation_unit: Annotated[
        str | None, opt.value("UNIT", "Of the raster's heights: metre, foot or us_survey_foot.")
    ] = None,
    force: Annotated[bool, opt.flag("--force", "Replace an existing mission.")] = False,
) -> None:
    """Write a commented mission, from your files of places or as an example."""
    from recon_planner.formats.atomic import ensure_writable, write_atomically
    from recon_planner.formats.importers.options import ReadOptions
    from recon_planner.formats.template import make_template
    from recon_planner.formats.template.options import InitOptions

    printed = output == "-"
    if not printed:
        _refuse_to_replace(output, files or [], force)
        ensure_writable(output)
    above: Any = heights_above and heights_above.lower().replace("-", "")
    reading, motion = ReadOptions(crs, layer, above, takeoff_alt), motion and motion.lower()
    options = InitOptions(
        home=home,
        height=height,
        range=fuel_range,
        vehicles=vehicles,
        ground=ground,
        motion=motion,
        rovers=rovers,
        buffer=buffer,
        roles=role or (),
        reading=reading,
        elevation_unit=elevation_unit,
    )
    name = "mission" if printed else output
    text, mission, summary, assumptions = make_template(files or [], name, options)
    if printed:
        typer.echo(text, nl=False)
        return
    write_atomically(output, text)
    zones = len(mission.keep_in) + len(mission.keep_out)
    sizes = {"POI": len(mission.pois), "area": len(mission.areas), "depot": len(mission.depots)}
    sizes |= {"threat": len(mission.threats), "zone": zones, "road": len(mission.roads)}
    sizes |= {"vehicle": len(mission.vehicles)}
    listed = ", ".join(count(size, noun) for noun, size in sizes.items() if size)
    lines = [*summary, f"Wrote {output}: {listed}. Check what it assumes:"]
    lines += [f"- {assumption}" for assumption in assumptions]
    lines += [f"Next: recon-planner {'export' if mission.origin else 'plan'} {shlex.quote(output)}"]
    echo(*lines)


def _refuse_to_replace(output: str, files: list[str], force: bool) -> None:
    if output.lower().endswith(".json"):
        cause = "JSON cannot hold the comments; give a name that ends in .yaml"
        raise api.InputError(f"{output}: {cause}")
    if not os.path.isfile(output):  # noqa: PTH113 - Path.is_file raises on too long a name.
        return
    if any(os.path.exists(file) and Path(file).samefile(output) for file in files):  # noqa: PTH110
        raise api.InputError(f"{output}: is one of the files to read; name another with -o")
    if not force:
        raise api.InputError(f"{output}: exists already; name another with -o, or add --force")
