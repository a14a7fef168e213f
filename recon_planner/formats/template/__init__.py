"""Write a first mission that can be planned unchanged, and say what had to be assumed."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from recon_planner.formats.geography import LocalFrame
from recon_planner.formats.importers import import_file
from recon_planner.formats.importers.degrees import parse_coord, split_pair
from recon_planner.formats.importers.feature import Coord
from recon_planner.formats.mission_file import parse_mission
from recon_planner.formats.template import fleet
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.examples import example_places
from recon_planner.formats.template.heights import assign_heights
from recon_planner.formats.template.problems import note_problems
from recon_planner.formats.template.roles import Features, add_file_entries, path_from
from recon_planner.model import InputError, Mission, Vehicle, printable, quoted, suggestion
from recon_planner.model.limits import MAX_ENTRIES
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.occupancy import load_map

_MAP_FILES = (".yaml", ".yml", ".pgm", ".png")
_PLACEHOLDER = Coord(47.3977, 8.5456)  # Where PX4's simulator starts.
_EXAMPLE_POIS = 8
_INHABITED_LATITUDES = (-60, 80)


class InitOptions(NamedTuple):
    """The options of `recon-planner init`."""

    home: str | None = None
    height: float | None = None
    range: float | None = None
    vehicles: int = 1
    ground: bool = False
    motion: str | None = None


def make_template(
    files: Sequence[str], output: str, options: InitOptions
) -> tuple[str, Mission, list[str]]:
    """The text to save at `output`, what it reads as, and what the user should check."""
    home = _validated_home(options)
    draft = Draft(printable(Path(files[0]).stem) if files else "example", output)
    # The files are read several times, and the last reading gives the warnings.
    log = logging.getLogger("recon_planner.formats")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        _fill(draft, files, options, home)
    finally:
        log.setLevel(level)
    text = draft.text()
    return text, parse_mission(text, output, Path(output).parent), draft.assumptions


def _validated_home(options: InitOptions) -> Coord | None:
    most = MAX_ENTRIES["vehicles"]
    if not 1 <= options.vehicles <= most:
        raise InputError(f"--vehicles: must be from 1 to {most:,}, but is {options.vehicles}")
    if options.range is not None and not 0 < options.range <= 1e9:
        raise InputError(f"--range: must be metres, above 0, but is {options.range:g}")
    if options.height is not None and not abs(options.height) <= 1e5:
        raise InputError(f"--height: must be metres above take-off, but is {options.height:g}")
    if options.motion is not None and options.motion not in fleet.USUAL_VEHICLES:
        advice = suggestion(options.motion, fleet.USUAL_VEHICLES)
        raise InputError(f"--motion: {quoted(options.motion)} is unknown; {advice}")
    try:
        return None if options.home is None else parse_coord(*split_pair(options.home))
    except ValueError as error:
        raise InputError(f"--home: {error}") from None


def _fill(draft: Draft, files: Sequence[str], options: InitOptions, home: Coord | None) -> None:
    maps = [file for file in files if file.lower().endswith(_MAP_FILES)]
    if maps[1:]:
        raise InputError(f"{maps[1]}: a mission has only one map; leave out this or {maps[0]}")
    sources = [import_file(file) for file in dict.fromkeys(files) if file not in maps]
    implied: dict[str, Any] = {k: v for imported in sources for k, v in imported.vehicle.items()}
    usual = fleet.usual_vehicle(options.motion, options.ground, bool(maps), implied)
    if usual.cruise_height and (maps or options.ground):
        other = f"the map {maps[0]}" if maps else "--ground"
        cause = f"{usual.preset} flies, but {other} is for ground vehicles"
        raise InputError(f"--motion: {cause}; leave out one of them")
    if maps:
        load_map(maps[0])
        draft.fields["map"] = path_from(draft.output, maps[0])
    draft.fields["clearance"] = usual.clearance
    draft.assume("clearance", f"Paths keep {usual.clearance:g} m from every zone and obstacle.")
    found = add_file_entries(sources, draft)
    _add_origin(draft, home or found.first or (None if files else _PLACEHOLDER), home, found)
    level = assign_heights(draft, found, options.height, usual.cruise_height)
    if level and draft.fields.get("origin"):
        draft.fields["origin"]["alt"] = round(level, 3)
    if home:
        draft.fields["depots"].insert(0, _depot(draft.so_far(), {"position": [0, 0]}))
    if not found.pois:
        height = usual.cruise_height if options.height is None else options.height
        _add_examples(draft, found, height)
    if not draft.fields["depots"]:
        _add_depot(draft, found)
    mission = draft.so_far()
    fleet.add_fleet(draft, mission, usual, options.vehicles, options.range, options.height)
    fleet.add_separation(draft, usual)
    fleet.add_refuel_time(draft, usual)
    unreachable = note_problems(draft, mission, Vehicle.model_validate(draft.fields["vehicles"][0]))
    if options.vehicles > 1:
        fleet.share_the_work(draft, mission, unreachable)


def _add_origin(draft: Draft, coord: Coord | None, home: Coord | None, found: Features) -> None:
    if coord is None:
        draft.assume(
            "origin",
            "The places are in metres, so where they lie on the Earth is not known. To export, "
            "add `origin: {lat: ..., lon: ...}` for x = y = 0 (--home).",
        )
        return
    draft.fields["origin"] = {"lat": round(coord.north, 9), "lon": round(coord.east, 9)}
    north, east = "NS"[coord.north < 0], "EW"[coord.east < 0]
    site = f"{abs(coord.north):.5f}° {north}, {abs(coord.east):.5f}° {east}"
    if not (home or found.first):
        draft.assume("origin", f"{site} is only an example. Give your own site (--home).")
    elif _INHABITED_LATITUDES[0] < coord.north < _INHABITED_LATITUDES[1]:
        draft.assume("origin", f"The site is at {site}.")
    else:
        draft.assume("origin", f"{site} is near a pole. Are latitude and longitude swapped?")


def _depot(mission: Mission, place: dict[str, Any]) -> dict[str, Any]:
    name, taken = "home", {each.id for each in mission.places}
    while name in taken:
        name += "_"
    return {"id": name, **place, "refuel": True}


def _place(mission: Mission, found: Features, x: float, y: float, z: float = 0.0) -> dict[str, Any]:
    """In degrees if the user's files are, so that it stays with them if the origin is moved."""
    if not (found.first and mission.origin):
        return {"position": [round(x, 3), round(y, 3), *([z] if z else [])]}
    lat, lon, _ = LocalFrame(mission.origin).to_geographic(x, y)
    return {"lat": round(lat, 9), "lon": round(lon, 9), **({"height": z} if z else {})}


def _add_examples(draft: Draft, found: Features, height: float) -> None:
    mission = draft.so_far()
    coords = example_places(mission, mission.depots[0].position[:2], _EXAMPLE_POIS + 1).tolist()
    if len(coords) < 2:
        raise InputError(f"{draft.name}: leaves no room for example POIs; add a file of points")
    if not draft.fields["depots"]:
        middle = coords[0] if mission.map or mission.has_zones else (0, 0)
        draft.fields["depots"].append(_depot(mission, _place(mission, found, *middle)))
        draft.assume("depots", "Routes start in the middle of the site (--home).")
    for k, (x, y) in enumerate(coords[1:], 1):
        flat = (x, y) if mission.map or mission.keep_in else (round(x), round(y))
        place = _place(mission, found, *flat, height)
        draft.fields["pois"].append({"id": f"example-{k}", **place, "reward": 1, "dwell": 5})
    draft.assume(
        "pois",
        "The POIs are examples. Replace them with your own, such as `{id: mast, lat: 47.4, lon: "
        "8.55, height: 30}` or `{file: points.csv}`.",
    )


def _add_depot(draft: Draft, found: Features) -> None:
    mission = draft.so_far()
    blocker = Obstacles(mission, mission.vehicles[0]).blocker
    free = (poi for poi in mission.pois if not blocker(poi.position, poi.position))
    poi = next(free, mission.pois[0])
    draft.fields["depots"].append(_depot(mission, _place(mission, found, *poi.position[:2])))
    draft.assume("depots", f"Routes start and end on the ground at {quoted(poi.id)} (--home).")
