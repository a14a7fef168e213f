"""Which files an export has, and what is in each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from recon_planner.check.separation import approach_warnings
from recon_planner.formats.export import ground_station
from recon_planner.formats.export.dji.files import is_multirotor, litchi_files, wpml_files
from recon_planner.formats.export.escaping import file_stems
from recon_planner.formats.export.features import features_of
from recon_planner.formats.export.fence_warnings import fitted_fences
from recon_planner.formats.export.geojson_kml import geojson, kml
from recon_planner.formats.export.height_warnings import vehicle_height_warnings
from recon_planner.formats.export.mission_items import Upload, uploads_of
from recon_planner.formats.export.parameters import notes_for, route_notes
from recon_planner.formats.export.separation_warnings import launch_times, separation_warnings
from recon_planner.formats.export.stops_csv import stops_csv
from recon_planner.formats.export.vehicle_path import Heights, VehiclePath, vehicle_path
from recon_planner.formats.export.warnings import fleet_warnings, vehicle_warnings
from recon_planner.formats.geography import LocalFrame
from recon_planner.model import InputError, Mission, Plan, suggestion
from recon_planner.physics.placement import on_ground

MAVLINK_FORMATS, DJI_FORMATS = ("plan", "wpl"), ("dji", "litchi")
USUAL_FORMATS = (*MAVLINK_FORMATS, "geojson", "kml", "csv")
FORMATS = (*USUAL_FORMATS, *DJI_FORMATS)

_ALTITUDES = (1.0, 10_000.0)
_MAX_ITEMS = 65_534  # MAVLink counts items in 16 bits, and home is one.
_MAX_DISTANCE = 2_000_000.0  # Metres from the origin at which lengths are 2 % out.


@dataclass(frozen=True)
class ExportOptions:
    """What to export, and how. Raises an `InputError` that names the option."""

    formats: tuple[str, ...]
    heights: Heights
    autopilot: str = "ardupilot"
    sorties: bool = False
    dji_models: Mapping[str, str] = field(default_factory=dict)
    """By vehicle, where one was chosen."""

    def __post_init__(self) -> None:
        for option, given, known in (
            ("--format", self.formats, FORMATS),
            ("--autopilot", [self.autopilot], ground_station.AUTOPILOTS),
        ):
            for name in given:
                if name not in known:
                    raise InputError(f"{option}: '{name}' is unknown; {suggestion(name, known)}")
        if self.dji_models and "dji" not in self.formats:
            raise InputError("--dji-model: applies only to the format `dji`; add that to --format")
        low, high = _ALTITUDES
        if not low <= self.heights.cruise <= high:
            raise InputError(
                f"--altitude: must be from {low:g} to {high:g} metres above the ground, "
                f"but is {self.heights.cruise:g}"
            )

    def wants(self, *formats: str) -> bool:
        """Whether any of these is chosen."""
        return any(name in self.formats for name in formats)


@dataclass
class Export:
    """Files that are not written yet."""

    texts: dict[str, str | bytes] = field(default_factory=dict)
    """By file name. An archive is bytes."""
    purposes: dict[str, str] = field(default_factory=dict)
    """What each is, in a few words."""
    warnings: list[str] = field(default_factory=list)
    launches: list[str] = field(default_factory=list)
    """Under a `separation`: when each sortie leaves."""

    def add(self, name: str, purpose: str, text: str | bytes) -> None:
        self.texts[name], self.purposes[name] = text, purpose


def require_origin(mission: Mission, options: ExportOptions, source: str) -> None:
    """Raise an `InputError` if a chosen format needs a place on the Earth, and there is none."""
    if set(options.formats) == {"csv"} and mission.origin is None:
        return
    if mission.origin is None:
        raise InputError(
            f"{source}: origin: is missing, so positions have no latitude and longitude; add a "
            "line such as `origin: {lat: 47.3977, lon: 8.5456, alt: 488}` for the point [0, 0], "
            "or export only `--format csv`"
        )
    for place in mission.places:
        if (metres := math.hypot(*place.position[:2])) > _MAX_DISTANCE:
            raise InputError(
                f"{source}: '{place.id}': is {metres / 1000:.0f} km from the origin, where a flat "
                "frame no longer fits the Earth; give positions in metres from a nearby `origin`"
            )


def require_multirotor(mission: Mission, options: ExportOptions) -> None:
    """Raise an `InputError` if a DJI format is chosen that no vehicle could fly."""
    if options.wants(*DJI_FORMATS) and not any(map(is_multirotor, mission.vehicles)):
        raise InputError(
            "--format: `dji` and `litchi` are for multirotors, and the mission has none; give a "
            "vehicle `kind: air`, or choose `plan` or `wpl`"
        )


def build_export(mission: Mission, plan: Plan, options: ExportOptions) -> Export:
    """The files for a plan that has passed the checker."""
    export, mission = Export(), on_ground(mission)
    frame = LocalFrame(mission.origin) if mission.origin else None
    # With no frame there is only the table, which then states the planned heights alone.
    heights = options.heights if frame else Heights(0.0, above_pois=True)
    paths = [vehicle_path(mission, route, heights) for route in plan.routes if route.stops]
    if frame and options.wants(*MAVLINK_FORMATS, *DJI_FORMATS):
        export.warnings += separation_warnings(mission, paths)
        export.warnings += fleet_warnings(mission, plan, paths, options.heights)
        stems = file_stems([vehicle.id for vehicle in mission.vehicles])
        uploads: list[Upload] = []
        for path in paths:
            if path.moving_sorties:
                uploads += _add_vehicle(export, path, frame, options, stems[path.vehicle.id])
        export.warnings += _idle_warnings(mission, paths)
        export.launches = launch_times(uploads) if mission.separation else []
    else:
        export.warnings += approach_warnings(mission, plan.routes)
        for path in paths:
            export.warnings += vehicle_height_warnings(path) if path.flies else ()
    if frame and options.wants("geojson", "kml"):
        features = list(features_of(mission, plan, paths, frame))
        if options.wants("geojson"):
            export.add("routes.geojson", "the map, for a GIS", geojson(mission.name, features))
        if options.wants("kml"):
            export.add("routes.kml", "the map, for Google Earth", kml(mission, features))
    if options.wants("csv"):
        export.add("routes.csv", "every stop, for a spreadsheet", stops_csv(paths, frame))
    return export


def _add_vehicle(
    export: Export, path: VehiclePath, frame: LocalFrame, options: ExportOptions, stem: str
) -> list[Upload]:
    """Returns the uploads by which it is launched: the autopilot's, if it has both kinds."""
    export.warnings += vehicle_warnings(path)
    uploads: list[Upload] = []
    if options.wants(*MAVLINK_FORMATS):
        uploads = uploads_of(frame, path, options.sorties, options.autopilot)
        _add_mavlink(export, uploads, frame, options, stem)
    if options.wants(*DJI_FORMATS) and is_multirotor(path.vehicle):
        sorties = uploads_of(frame, path, True, "dji")
        _add_dji(export, sorties, frame, options, stem)
        return uploads or sorties
    if options.wants(*DJI_FORMATS):
        remedy = "" if uploads else " Export `plan` or `wpl` for it."
        note = f"is no multirotor, so it has NO FILE for DJI or Litchi.{remedy}"
        export.warnings.append(f"{path.vehicle.id}: {note}")
    return uploads


def _add_mavlink(
    export: Export, uploads: list[Upload], frame: LocalFrame, options: ExportOptions, stem: str
) -> None:
    path = uploads[0].path
    name = path.vehicle.id
    fences, about_fences = fitted_fences(path, options.autopilot)
    notes = (note for upload in uploads for note in notes_for(upload, options.autopilot))
    export.warnings += [*dict.fromkeys(notes), *route_notes(path, options.autopilot), *about_fences]
    for k, upload in enumerate(uploads, 1):
        if len(upload.items) > _MAX_ITEMS:
            raise InputError(
                f"vehicle '{name}': needs {len(upload.items)} mission items, but MAVLink holds "
                f"{_MAX_ITEMS}; use --sorties, or more vehicles"
            )
        file = f"{stem}.{k}" if len(uploads) > 1 else stem
        what = f"{name}: {len(upload.items)} items, {_which_sortie(uploads, k)}"
        if options.wants("plan"):
            text = ground_station.qgc_plan(upload, fences, frame, options.autopilot)
            export.add(f"{file}.plan", f"{what}for QGroundControl", text)
        if options.wants("wpl"):
            text = ground_station.waypoint_list(upload)
            export.add(f"{file}.waypoints", f"{what}for Mission Planner", text)
    if fences and options.wants("wpl"):
        what = f"{name}: fences, which a .waypoints file cannot hold"
        export.add(f"{stem}.fence.txt", what, ground_station.fence_list(fences, frame))


def _add_dji(
    export: Export, uploads: list[Upload], frame: LocalFrame, options: ExportOptions, stem: str
) -> None:
    name, notes = uploads[0].path.vehicle.id, list[str]()
    if options.wants("dji"):
        archives, more = wpml_files(uploads, frame, options.dji_models.get(name))
        notes += more
        for k, archive in enumerate(archives, 1):
            # The file's name becomes the route's, in which DJI allows no dot and no underscore.
            route = stem.replace("_", "-") + f"-{k}" * (len(uploads) > 1)
            while f"{route}.kmz".casefold() in map(str.casefold, export.texts):
                route += "~"
            what = f"{name}: {_which_sortie(uploads, k)}for DJI Pilot 2"
            export.add(f"{route}.kmz", what, archive)
    if options.wants("litchi"):
        tables, more = litchi_files(uploads, frame)
        notes += more
        for k, table in enumerate(tables, 1):
            file = f"{stem}.{k}" if len(uploads) > 1 else stem
            export.add(
                f"{file}.litchi.csv", f"{name}: {_which_sortie(uploads, k)}for Litchi", table
            )
    export.warnings += (f"{name}: {note}" for note in dict.fromkeys(notes))


def _which_sortie(uploads: list[Upload], k: int) -> str:
    """The number and the start of the k-th, where they matter, each followed by a comma."""
    upload, several = uploads[k - 1], len(uploads) > 1
    timed = several or upload.start or upload.path.mission.separation
    return f"sortie {k}, " * several + f"to start at {math.ceil(upload.start)} s, " * bool(timed)


def _idle_warnings(mission: Mission, paths: list[VehiclePath]) -> Iterator[str]:
    used = {path.vehicle.id: path for path in paths}
    for vehicle in mission.vehicles:
        if (path := used.get(vehicle.id)) is None:
            yield f"{vehicle.id}: is not used, so it has no file."
        elif not path.moving_sorties:
            duty = " Keep it switched on, as a relay." if vehicle.relay else ""
            yield f"{vehicle.id}: stays at '{path.route.stops[0].id}', so it has no file.{duty}"
