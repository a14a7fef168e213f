"""Write a first mission that can be planned unchanged, and say what had to be assumed."""

import contextlib
import logging
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from recon_planner.formats import height_warnings
from recon_planner.formats.importers.feature import Coord, ImportedFile
from recon_planner.formats.importers.unnamed_crs import settle_coordinates
from recon_planner.formats.mission_file import parse_mission
from recon_planner.formats.template import areas, fleet, places
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.entries import (
    FileEntries,
    add_file,
    choose_refuelling,
    path_from,
    prefix_clashing_ids,
)
from recon_planner.formats.template.heights import assign_heights, takeoff_level
from recon_planner.formats.template.items import Item, first_in_degrees, within
from recon_planner.formats.template.options import InitOptions
from recon_planner.formats.template.problems import note_problems
from recon_planner.formats.template.roles import assign_roles
from recon_planner.formats.template.summary import summary
from recon_planner.model import InputError, Mission, Origin, printable
from recon_planner.physics.elevation import load_ground
from recon_planner.physics.file_bytes import require_regular
from recon_planner.physics.occupancy import load_map
from recon_planner.physics.raster import Raster

_MAP_FILES = re.compile(r"\.(ya?ml|pgm|png)$", re.IGNORECASE)
_RASTERS = re.compile(
    r"\.(tiff?|asc|hgt|dem|dt[012]|img|bt|bil|flt|grd|sdat|jp2|nc|xyz|vrt)$", re.IGNORECASE
)


class Template(NamedTuple):
    """A first mission."""

    text: str
    mission: Mission
    """What the text reads as."""
    summary: list[str]
    """What each file's features became."""
    assumptions: list[str]


def make_template(files: Sequence[str], output: str, options: InitOptions) -> Template:
    """For saving at `output`."""
    options.validate()
    draft = Draft(printable(Path(files[0]).stem) if files else "example", output)
    # The files are read several times, and the last reading gives the warnings.
    with _silenced(logging.getLogger("recon_planner.formats")):
        try:
            _fill(draft, list(dict.fromkeys(files)), options)
        except InputError as error:
            if (advice := _for_init(str(error))) == str(error):
                raise
            raise InputError(advice) from None
    text = draft.text()
    with _silenced(height_warnings.log):  # They are among the assumptions.
        mission = parse_mission(text, output, Path(output).parent)
    return Template(text, mission, draft.summary, draft.assumptions)


def _for_init(message: str) -> str:
    """With advice that can be followed while there is no mission file yet."""
    if "under `elevation`" in message:
        return f"{message}; for `init`, that is --elevation-unit"
    return re.sub(r"add `ignore: \w+` beside `file`$", "rename that column", message)


@contextlib.contextmanager
def _silenced(log: logging.Logger) -> Iterator[None]:
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)


def _fill(draft: Draft, paths: Sequence[str], options: InitOptions) -> None:
    home, chosen = options.home_coord(), options.lists_by_name()
    grid, raster = _one(paths, _MAP_FILES, "map"), _one(paths, _RASTERS, "elevation file")
    sources = [_read(path, options, draft) for path in paths if path not in (grid, raster)]
    implied = fleet.implied_by(sources)
    team = fleet.choose_fleet(options.motion, options.ground, options.rovers, grid, implied)
    if grid:
        load_map(grid)
        draft.fields["map"] = path_from(draft.output, grid)
    if raster:
        unit = {"unit": options.elevation_unit} if options.elevation_unit else {}
        draft.fields["elevation"] = {"file": path_from(draft.output, raster), **unit}
    draft.fields["clearance"] = team.main.clearance
    draft.assume("clearance", f"Paths keep {team.main.clearance:g} m from every zone and obstacle.")
    items = assign_roles(sources, chosen, team, draft)
    files = [add_file(each, items, options.buffer or team.main.buffer, draft) for each in sources]
    prefix_clashing_ids(draft, files)
    _locate(draft, items, home, raster, has_files=bool(paths))
    level = _level(draft, files, items, options, team, raster)
    for file in files:
        assign_heights(file, level, options.height, team, draft)
        areas.assign_sweeps(file, level, options.height, team, draft)
    choose_refuelling(draft, files, has_home=bool(home))
    if home:
        places.add_home(draft)
    if not within(items, "pois", "areas"):
        places.add_examples(draft, team.poi_height(options.height), team.drives)
    if not draft.fields["depots"]:
        places.add_depot(draft, team.drives)
    mission = draft.so_far()
    end = places.add_end_of_one_way(draft, mission) if mission.roads and team.drives else None
    fleet.add_fleet(draft, mission, team, options.vehicles, options.range, end)
    fleet.keep_stated_heights(draft, mission, team, options.height)
    areas.add_cameras(draft, mission, implied.get("camera"), keeps_speed="speed" in implied)
    fleet.describe_fleet(draft, team)
    unreachable = note_problems(draft, mission := draft.so_far())
    fleet.choose_objective(draft, mission, unreachable)
    resolved = draft.resolved()
    lines = [line for file in files for line in summary(file.items, resolved)]
    lines += [f"{path}: the {what}" for path, what in ((grid, "map"), (raster, "ground")) if path]
    draft.summary = list(map(printable, lines))


def _one(paths: Sequence[str], endings: re.Pattern[str], what: str) -> str | None:
    found = [path for path in paths if endings.search(path)]
    if found[1:]:
        raise InputError(f"{found[1]}: a mission has only one {what}; leave out this or {found[0]}")
    return next(iter(found), None)


def _read(path: str, options: InitOptions, draft: Draft) -> ImportedFile:
    """`--takeoff-alt` is the origin's `alt`, except for altitudes above the ellipsoid."""
    imported = draft.read(path, options.reading._replace(takeoff_alt=None))
    settle_coordinates(imported)
    heights = (coord.stated for each in imported.features for coord in each.rings[0])
    if any(height and height.above == "ellipsoid" for height in heights):
        return draft.read(path, options.reading)
    return imported


def _locate(
    draft: Draft, items: Sequence[Item], home: Coord | None, raster: str | None, has_files: bool
) -> None:
    """Add the origin."""
    first = first_in_degrees(items)
    draft.is_in_degrees = first is not None
    if raster and not any(item.list for item in items):
        require_regular(raster)
        unit = draft.fields["elevation"].get("unit")
        middle = places.middle_of(Raster(Path(raster).absolute(), unit))
        first = middle if middle.in_degrees else None
        draft.centre = (0, 0) if first else (middle.east, middle.north)
    places.add_origin(draft, home or first or (None if has_files else places.PLACEHOLDER))


def _level(
    draft: Draft,
    files: Sequence[FileEntries],
    items: Sequence[Item],
    options: InitOptions,
    team: fleet.Fleet,
    raster: str | None,
) -> float | None:
    """That of take-off above the sea, which becomes the origin's `alt`."""
    origin: dict[str, Any] | None = draft.fields.get("origin")
    is_ellipsoidal = any(file.imported.options.takeoff_alt is not None for file in files)
    level = None if is_ellipsoidal else options.reading.takeoff_alt
    if raster and level is None:
        site = Origin(**origin) if origin else None
        ground = load_ground(Path(raster).absolute(), site, options.elevation_unit)
        if ground.raster.crs and math.isfinite(found := ground.height((0.0, 0.0))):
            level = round(found, 3)
    if level is None:
        level = takeoff_level(items, options, team)
    if level is not None and origin:
        origin["alt"] = round(level, 3)
        draft.assume("origin", f"Take-off is {level:g} m above the sea (--takeoff-alt).")
    return level
