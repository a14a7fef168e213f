"""Which files an export has, and what is in each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from recon_planner.formats.export.features import features_of
from recon_planner.formats.export.fences import fences_for
from recon_planner.formats.export.flight_path import Course, Heights, course_of
from recon_planner.formats.export.ground_station import (
    AUTOPILOTS,
    fence_list,
    qgc_plan,
    waypoint_list,
)
from recon_planner.formats.export.items import flights_of
from recon_planner.formats.export.maps import geojson, kml
from recon_planner.formats.export.names import file_stems
from recon_planner.formats.export.sheet import stops_csv
from recon_planner.formats.export.warnings import fleet_cautions, vehicle_cautions
from recon_planner.formats.geography import Frame
from recon_planner.model import InputError, Mission, Plan
from recon_planner.model.errors import suggestion

FORMATS = ("plan", "wpl", "geojson", "kml", "csv")

_ALTITUDES = (1.0, 10_000.0)
_MAX_ITEMS = 65_534  # MAVLink counts items in 16 bits, and home is one.
_FARTHEST = 2_000_000.0  # Metres from the origin at which lengths are 2 % out.


@dataclass(frozen=True)
class Choices:
    """What to export, and how. Raises an `InputError` that names the option."""

    formats: tuple[str, ...]
    heights: Heights
    autopilot: str = "ardupilot"
    sorties: bool = False

    def __post_init__(self) -> None:
        for option, given, known in (
            ("--format", self.formats, FORMATS),
            ("--autopilot", [self.autopilot], AUTOPILOTS),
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

    def splits(self, course: Course) -> bool:
        """Whether each sortie gets its own file. PX4 refuses a mission with a second take-off."""
        return self.sorties or (self.autopilot == "px4" and course.flies)


@dataclass
class Export:
    """Files that are not written yet."""

    texts: dict[str, str] = field(default_factory=dict)
    """By file name."""
    purposes: dict[str, str] = field(default_factory=dict)
    """What each is, in a few words."""
    cautions: list[str] = field(default_factory=list)

    def add(self, name: str, purpose: str, text: str) -> None:
        """Add one file."""
        self.texts[name], self.purposes[name] = text, purpose


def refuse_unplaced(mission: Mission, choices: Choices, source: str) -> None:
    """Raise an `InputError` if a chosen format needs a place on the Earth, and there is none."""
    if set(choices.formats) == {"csv"} and mission.origin is None:
        return
    if mission.origin is None:
        raise InputError(
            f"{source}: origin: is missing, so positions have no latitude and longitude; add a "
            "line such as `origin: {lat: 47.3977, lon: 8.5456, alt: 488}` for the point [0, 0], "
            "or export only `--format csv`"
        )
    for place in mission.places:
        if (metres := math.hypot(*place.position[:2])) > _FARTHEST:
            raise InputError(
                f"{source}: '{place.id}': is {metres / 1000:.0f} km from the origin, where a flat "
                "frame no longer fits the Earth; give positions in metres from a nearby `origin`"
            )


def export_of(mission: Mission, plan: Plan, choices: Choices) -> Export:
    """The files for a plan that has passed the checker."""
    export, formats = Export(), choices.formats
    frame = Frame(mission.origin) if mission.origin else None
    routes = [route for route in plan.routes if route.stops]
    # With no frame there is only the table, which then states the planned heights alone.
    heights = choices.heights if frame else Heights(0.0, above_pois=True)
    courses = [course_of(mission, route, heights) for route in routes]
    if frame and {"plan", "wpl"} & set(formats):
        export.cautions += fleet_cautions(mission, plan, courses, choices.heights)
        stems = file_stems([vehicle.id for vehicle in mission.vehicles])
        for course in courses:
            _add_vehicle(export, mission, course, frame, choices, stems[course.vehicle.id])
        export.cautions += _idle(mission, courses)
    if frame and {"geojson", "kml"} & set(formats):
        features = list(features_of(mission, plan, courses, frame))
        if "geojson" in formats:
            export.add("routes.geojson", "the map, for a GIS", geojson(mission.name, features))
        if "kml" in formats:
            text = kml(mission.name, features, frame.origin)
            export.add("routes.kml", "the map, for Google Earth", text)
    if "csv" in formats:
        export.add("routes.csv", "every stop, for a spreadsheet", stops_csv(courses, frame))
    return export


def _add_vehicle(
    export: Export, mission: Mission, course: Course, frame: Frame, choices: Choices, stem: str
) -> None:
    name, split = course.vehicle.id, choices.splits(course)
    if not (flights := flights_of(mission, frame, course, split)):
        return
    fences = fences_for(mission, course.route)
    export.cautions += vehicle_cautions(course, fences, split)
    for k, flight in enumerate(flights, 1):
        if len(flight.items) > _MAX_ITEMS:
            raise InputError(
                f"vehicle '{name}': needs {len(flight.items)} mission items, but MAVLink holds "
                f"{_MAX_ITEMS}; use --sorties, or more vehicles"
            )
        file, what = stem, f"{name}: {len(flight.items)} items"
        if len(flights) > 1:
            file, what = (
                f"{stem}.{k}",
                f"{what}, sortie {k}, to start at {math.ceil(flight.start)} s",
            )
        if "plan" in choices.formats:
            text = qgc_plan(flight, fences, frame, choices.autopilot)
            export.add(f"{file}.plan", f"{what}, for QGroundControl", text)
        if "wpl" in choices.formats:
            export.add(f"{file}.waypoints", f"{what}, for Mission Planner", waypoint_list(flight))
    if fences and "wpl" in choices.formats:
        what = f"{name}: fences, which a .waypoints file cannot hold"
        export.add(f"{stem}.fence.txt", what, fence_list(fences, frame))


def _idle(mission: Mission, courses: list[Course]) -> Iterator[str]:
    moving = {c.vehicle.id for c in courses if any(sortie.moves for sortie in c.sorties)}
    standing = {course.vehicle.id: course.route.stops[0].id for course in courses}
    for vehicle in mission.vehicles:
        if vehicle.id not in standing:
            yield f"{vehicle.id}: is not used, so it has no file."
        elif vehicle.id not in moving:
            duty = " Keep it switched on, as a relay." if vehicle.relay else ""
            yield f"{vehicle.id}: stays at '{standing[vehicle.id]}', so it has no file.{duty}"
