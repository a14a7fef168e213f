"""Mission files: our own YAML and JSON, and the benchmark formats, detected by content."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from recon_planner.formats.atomic import FilePath, write_atomically
from recon_planner.formats.benchmarks import chao, solomon, tsplib
from recon_planner.formats.benchmarks.common import Overrides
from recon_planner.formats.height_warnings import warn_of_heights
from recon_planner.formats.importers import files_of
from recon_planner.formats.importers.unnamed_crs import look_like_degrees
from recon_planner.formats.includes import IncludeResolver
from recon_planner.formats.json_text import NotJson, dump_json, parse_json
from recon_planner.formats.text import normalise_text, read_text
from recon_planner.formats.yaml_text import dump_yaml, line_finder, parse_yaml
from recon_planner.model import FieldError, InputError, Mission
from recon_planner.model.fields import refuse_newer
from recon_planner.model.garbage import no_collection
from recon_planner.model.limits import MAX_BYTES, MAX_ENTRIES, too_many

_log = logging.getLogger(__name__)
_IMPORTABLE = re.compile(
    r"\.(csv|tsv|geojson|km[lz]|gpx|plan|waypoints|xlsx?|zip|shp|gpkg|osm|pbf|poly|fen|wpml|tiff?)$",
    re.IGNORECASE,
)
_INIT_HINT = "to start a mission from a file of places, run `recon-planner init FILE`"
_EXAMPLES = Path(__file__).parents[1] / "examples"


def load_mission(
    path: FilePath,
    *,
    vehicles: int | None = None,
    depots: Sequence[int | str] | None = None,
    range: float | None = None,
) -> Mission:
    """Read a YAML, JSON, Chao, Dang, Solomon or TSPLIB file, or raise an `InputError`.

    `demo`, `hillside` and the other bundled examples go by name, unless a file has that name. For
    benchmark files, `vehicles` is the size of the fleet. For TSPLIB, `depots` are the nodes (a
    list, or "1,5,9") at which vehicles may start, refuel and end, and `range` is their fuel per
    fill.
    """
    path = _resolve_example(path)
    text, source = read_text(path), str(path)
    overrides = Overrides(vehicles, depots, range)
    for reader in (chao, solomon, tsplib):
        if reader.recognises(text):
            mission: Mission = reader.read(text, source, overrides)
            return mission
    mission = parse_mission(text, source, Path(path).parent)
    overrides.allow_only((), source, "a mission file, which lists its own depots and vehicles")
    return _with_absolute_map(mission, source, text)


def files_read_by(path: FilePath) -> list[Path]:
    """The mission's file and those that it takes entries from, so that no output replaces one."""
    file = Path(_resolve_example(path))
    if not file.is_file():
        return []
    try:
        data = _parse(read_text(file), str(file))
    except InputError:  # A benchmark file.
        return [file]
    named = []
    for given in data.values() if isinstance(data, dict) else ():
        for entry in given if isinstance(given, list) else [given]:
            named.append(entry.get("file") if isinstance(entry, dict) else entry)
    paths = (file.parent / name for name in named if isinstance(name, str))
    parts = (part for path in filter(os.path.isfile, paths) for part in files_of(path))
    return [file, *dict.fromkeys(parts)]


def _resolve_example(path: FilePath) -> FilePath:
    bundled = {example.stem: example for example in _EXAMPLES.glob("*.yaml")}
    example = bundled.get("wildfire" if str(path) == "demo" else str(path))
    return example if example and not Path(path).is_file() else path


def _with_absolute_map(mission: Mission, source: str, text: str) -> Mission:
    """The mission with the absolute path of its map, which has been read without error."""
    if mission.map is None:
        return mission
    from recon_planner.physics.occupancy import load_map

    path = str(Path(source).parent.resolve() / mission.map)
    try:
        load_map(path)
    except InputError as error:
        raise InputError(f"{source}:{line_finder(text)(['map']) or 1}: map: {error}") from None
    return mission.replace(map=path)


def parse_mission(text: str, source: str = "mission", folder: FilePath = ".") -> Mission:
    """Read YAML or JSON text. Errors call it `source`. Files that it names are in `folder`."""
    if len(text) > MAX_BYTES:
        raise InputError(f"{source}: {too_many(MAX_BYTES, 'characters')}")
    text = normalise_text(text)
    data, line_of = _document(text, source), line_finder(text)
    data.pop("$schema", None)
    try:
        refuse_newer(data.get("version"))
    except FieldError as error:
        raise InputError(f"{source}:{line_of(error.path) or 1}: {error}") from None
    with no_collection():
        resolved = IncludeResolver(data, source, line_of, Path(folder))
        mission = Mission.from_data(resolved.data, source, resolved.line_of)
    if mission.elevation:
        from recon_planner.physics.placement import on_ground

        try:
            mission = on_ground(mission)
        except InputError as error:
            raise InputError(
                f"{source}:{line_of(['elevation']) or 1}: elevation: {error}"
            ) from None
    warn_of_heights(mission, resolved.sources, source)
    if _are_degrees(data, mission):
        _log.warning(
            "%s: a `position` is in metres, but these look like degrees; if they are, write `lat` "
            "and `lon` instead, and give an `origin`",
            source,
        )
    return mission


def _document(text: str, source: str) -> dict[str, Any]:
    try:
        data = _parse(text, source) if text.strip() else None
    except InputError as error:
        hint = f"\n{_INIT_HINT}" if _IMPORTABLE.search(source) else ""
        raise InputError(f"{error}{hint}") from None
    if data is None:
        raise InputError(f"{source}: is empty; a mission needs `depots` and `vehicles`")
    if not isinstance(data, dict) or not data.keys().isdisjoint(("features", "fileType")):
        raise InputError(
            f"{source}: is not a mission; give YAML or JSON with `depots` and `vehicles`, or a "
            f"Chao, Dang, Solomon (orienteering) or TSPLIB file; {_INIT_HINT}"
        )
    if {"status", "routes"} <= data.keys():
        raise InputError(f"{source}: is a plan, not a mission; give the mission file here")
    return data


def _are_degrees(data: Mapping[str, Any], mission: Mission) -> bool:
    pois = data.get("pois")
    typed = isinstance(pois, list) and all(isinstance(poi.get("position"), list) for poi in pois)
    flat = (poi.position[:2] for poi in mission.pois)
    return typed and mission.distance_rule == "euclidean" and look_like_degrees(flat)


def _parse(text: str, source: str) -> object:
    if text.lstrip().startswith("{") or _is_json(source):
        try:
            return parse_json(text, source, MAX_ENTRIES)
        except NotJson:
            if _is_json(source):
                raise
    return parse_yaml(text, source, MAX_ENTRIES)


def _is_json(path: FilePath) -> bool:
    return str(path).lower().endswith(".json")


def save_mission(mission: Mission, path: FilePath) -> None:
    """Write the version and the fields that were set: JSON if the name ends so, else YAML."""
    write_atomically(path, mission_text(mission, path))


def mission_text(mission: Mission, path: FilePath) -> str:
    """What `save_mission` writes to this path."""
    fields = mission.model_dump(mode="json", by_alias=True, exclude_unset=True)
    data: dict[str, Any] = {"version": mission.version} | fields
    if mission.map is not None:
        data["map"] = _as_saved(mission.map, path)
    if mission.elevation is not None:
        data["elevation"]["file"] = _as_saved(mission.elevation.file, path)
    return dump_json(data) if _is_json(path) else dump_yaml(data)


def _as_saved(file: str, mission_path: FilePath) -> str:
    """A file in or below the mission's folder moves with it, so its path stays relative."""
    folder, found = Path(mission_path).parent.resolve(), Path(file).absolute()
    return str(found.relative_to(folder) if found.is_relative_to(folder) else found)
