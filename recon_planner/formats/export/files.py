"""Which files an export has, and what is in each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from recon_planner.check.separation import approach_warnings
from recon_planner.formats.export import ground_station
from recon_planner.formats.export.escaping import file_stems
from recon_planner.formats.export.features import features_of
from recon_planner.formats.export.fence_warnings import fitted_fences
from recon_planner.formats.export.geojson_kml import geojson, kml
from recon_planner.formats.export.mission_items import Upload, uploads_of
from recon_planner.formats.export.parameters import notes_for
from recon_planner.formats.export.separation_warnings import launch_times, separation_warnings
from recon_planner.formats.export.stops_csv import stops_csv
from recon_planner.formats.export.vehicle_path import Heights, VehiclePath, vehicle_path
from recon_planner.formats.export.warnings import fleet_warnings, vehicle_warnings
from recon_planner.formats.geography import LocalFrame
from recon_planner.model import InputError, Mission, Plan, suggestion

FORMATS = ("plan", "wpl", "geojson", "kml", "csv")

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

    def __post_init__(self) -> None:
        for option, given, known in (
            ("--format", self.formats, FORMATS),
            ("--autopilot", [self.autopilot], ground_station.AUTOPILOTS),
        ):
            for name in given:
                if name not in known:
                    raise InputError(f"{option}: '{name}' is unknown; {suggestion(name, known)}")
        low, high = _ALTITUDES
        if not low <= self.heights.cruise <= high:
            raise InputError(
                f"--altitude: must be from {low:g} to {high:g} metres above the ground, "
                f"but is {self.heights.cruise:g}"
            )


@dataclass
class Export:
    """Files that are not written yet."""

    texts: dict[str, str] = field(default_factory=dict)
    """By file name."""
    purposes: dict[str, str] = field(default_factory=dict)
    """What each is, in a few words."""
    warnings: list[str] = field(default_factory=list)
    launches: list[str] = field(default_factory=list)
    """Under a `separation`: when each sortie leaves."""

    def add(self, name: str, purpose: str, text: str) -> None:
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


def build_export(mission: Mission, plan: Plan, options: ExportOptions) -> Export:
    """The files for a plan that has passed the checker."""
    export, formats = Export(), options.formats
    frame = LocalFrame(mission.origin) if mission.origin else None
    # With no frame there is only the table, which then states the planned heights alone.
    heights = options.heights if frame else Heights(0.0, above_pois=True)
    paths = [vehicle_path(mission, route, heights) for route in plan.routes if route.stops]
    if frame and {"plan", "wpl"} & set(formats):
        export.warnings += separation_warnings(mission, paths)
        export.warnings += fleet_warnings(mission, plan, paths, options.heights)
        stems = file_stems([vehicle.id for vehicle in mission.vehicles])
        uploads: list[Upload] = []
        for path in paths:
            if own := uploads_of(frame, path, options.sorties, options.autopilot):
                _add_vehicle(export, own, frame, options, stems[path.vehicle.id])
            uploads += own
        export.warnings += _idle_warnings(mission, paths)
        export.launches = launch_times(uploads) if mission.separation else []
    else:
        export.warnings += approach_warnings(mission, plan.routes)
    if frame and {"geojson", "kml"} & set(formats):
        features = list(features_of(mission, plan, paths, frame))
        if "geojson" in formats:
            export.add("routes.geojson", "the map, for a GIS", geojson(mission.name, features))
        if "kml" in formats:
            text = kml(mission.name, features, frame.origin)
            export.add("routes.kml", "the map, for Google Earth", text)
    if "csv" in formats:
        export.add("routes.csv", "every stop, for a spreadsheet", stops_csv(paths, frame))
    return export


def _add_vehicle(
    export: Export, uploads: list[Upload], frame: LocalFrame, options: ExportOptions, stem: str
) -> None:
    path = uploads[0].path
    name = path.vehicle.id
    fences, about_fences = fitted_fences(path, options.autopilot)
    notes = (note for upload in uploads for note in notes_for(upload, options.autopilot))
    export.warnings += [*vehicle_warnings(path), *dict.fromkeys(notes), *about_fences]
    for k, upload in enumerate(uploads, 1):
        if len(upload.items) > _MAX_ITEMS:
            raise InputError(
                f"vehicle '{name}': needs {len(upload.items)} mission items, but MAVLink holds "
                f"{_MAX_ITEMS}; use --sorties, or more vehicles"
            )
        file, what = stem, f"{name}: {len(upload.items)} items"
        if len(uploads) > 1:
            file += f".{k}"
            what += f", sortie {k}"
        if len(uploads) > 1 or upload.start or path.mission.separation:
            what += f", to start at {math.ceil(upload.start)} s"
        if "plan" in options.formats:
            text = ground_station.qgc_plan(upload, fences, frame, options.autopilot)
            export.add(f"{file}.plan", f"{what}, for QGroundControl", text)
        if "wpl" in options.formats:
            text = ground_station.waypoint_list(upload)
            export.add(f"{file}.waypoints", f"{what}, for Mission Planner", text)
    if fences and "wpl" in options.formats:
        what = f"{name}: fences, which a .waypoints file cannot hold"
        export.add(f"{stem}.fence.txt", what, ground_station.fence_list(fences, frame))


def _idle_warnings(mission: Mission, paths: list[VehiclePath]) -> Iterator[str]:
    used = {path.vehicle.id: path for path in paths}
    for vehicle in mission.vehicles:
        if (path := used.get(vehicle.id)) is None:
            yield f"{vehicle.id}: is not used, so it has no file."
        elif not path.moving_sorties:
            duty = " Keep it switched on, as a relay." if vehicle.relay else ""
            yield f"{vehicle.id}: stays at '{path.route.stops[0].id}', so it has no file.{duty}"
