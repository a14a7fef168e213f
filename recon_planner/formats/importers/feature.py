"""What every importer returns: named points, lines and areas, not yet part of any mission."""

import contextlib
import functools
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from recon_planner.formats.importers.options import ReadOptions
from recon_planner.formats.importers.references import Reference
from recon_planner.formats.importers.roles import HAZARD_LISTS, is_only_hazard, role_of
from recon_planner.model import InputError, printable, quoted, suggestion
from recon_planner.model.limits import MAX_FEATURES, too_many
from recon_planner.model.record import FieldPath, LineFinder

_log = logging.getLogger(__name__)

Location = int | str | FieldPath
"""A line of a file, a place in a workbook or a layer, or a path in a JSON document."""
Doubt = Literal["degrees", "grid"]
Shape = Literal["point", "line", "area"]


class Height(NamedTuple):
    """A height as a file states it."""

    metres: float
    above: Reference


class Coord(NamedTuple):
    """Latitude and longitude, or else the frame's y and x."""

    north: float
    east: float
    in_degrees: bool = True
    height: float | None = None
    """Above the `elevation`, if there is one."""
    alt: float | None = None
    """It counts only if there is no `height`."""
    elevation: float | None = None
    """Above sea level: of the ground, or of the take-off point for a height above that."""
    height_above: Reference = "unknown"
    """`sea` if the file gave an altitude, and the `height` is that less the `elevation`."""
    alt_above: Reference = "unknown"
    on_grid: tuple[float, float] | None = None
    """A table's x and y in metres. A mission with no origin has its frame on that grid."""
    doubt: Doubt | None = None
    """What else than the frame's metres x and y may be, as nothing says what they are."""

    @property
    def stated(self) -> Height | None:
        """The height that counts. Programs that know no altitude write 0."""
        if self.height is None:
            return Height(self.alt, self.alt_above) if self.alt else None
        base = self.elevation if self.height_above == "sea" else None
        return Height(self.height + (base or 0.0), self.height_above)

    def at(self, metres: float, above: Reference) -> "Coord":
        """The same place, at this height."""
        if above in ("sea", "ellipsoid", "unknown"):
            return self._replace(height=None, alt=metres, alt_above=above)
        return self._replace(height=metres, alt=None, height_above=above)

    def from_takeoff_at(self, level: float | None) -> "Coord":
        """An altitude above the sea, so that a mission with no level of its own can place it."""
        if level is None or not self.alt:
            return self
        return self._replace(height=self.alt - level, alt=None, elevation=level, height_above="sea")


Part = tuple[Shape, Sequence[Sequence[Coord]]]


class Feature(NamedTuple):
    """A point, a line or an area."""

    shape: Shape
    rings: Sequence[Sequence[Coord]]
    """One list of coordinates. For an area, its holes follow."""
    location: Location
    name: str = ""
    naming: Literal["id", "label", "made"] = "made"
    """An `id` must be unique. The others get a number if they are not."""
    tags: Sequence[str] = ()
    """Its types, layers and folders, the most specific first."""
    fields: Mapping[str, object] = {}
    optional: bool = False
    """Whether a mission may leave it out without a warning, although it has a `role`."""
    references: Mapping[str, Reference] = {}
    """What the `height` and `alt` among its fields, and the z of its `shape`, count from."""
    properties: Mapping[str, object] = {}
    """All that the file says about it, under the file's own names."""
    part_of: str | None = None
    """For a waypoint of a survey, the name of the area that stands for the same work."""

    label: str = ""
    """The name that the file gives it beside its id."""
    remark: str = ""
    """Words that call it a hazard elsewhere than in its name and tags, as in a description."""
    top: Height | None = None
    """For a survey, the highest that the file's own route flies it."""

    @property
    def wording(self) -> str:
        """Of its name, label and remark, the one that says most about its role."""
        if not (self.label or self.remark):
            return self.name
        texts = filter(None, (self.remark, self.name, self.label))
        readings = [(role_of(each, (), self.shape), each) for each in texts]
        hazards = (each for role, each in readings if role in HAZARD_LISTS)
        return next(hazards, None) or next((each for role, each in readings if role), self.name)

    def changed(self, change: Callable[[Coord], Coord]) -> "Feature":
        """With this done to each coordinate."""
        return self._replace(rings=[[change(coord) for coord in ring] for ring in self.rings])

    @property
    def role(self) -> str | None:
        """The list of a mission that the file means it for, if the file says."""
        return role_of(self.wording, tuple(self.tags), self.shape)


@dataclass
class ImportedFile:
    """What one file holds. A reader adds to it."""

    source: str
    options: ReadOptions = field(default_factory=ReadOptions)
    line_of: LineFinder | None = None
    is_table: bool = False
    is_route: bool = False
    """Whether it is a flight, whose legs are at the heights of its waypoints."""
    heading: str = ""
    """What the document calls itself."""
    features: list[Feature] = field(default_factory=list)
    vehicle: dict[str, object] = field(default_factory=dict)
    """The fields of a vehicle that the file implies."""
    notes: list[str] = field(default_factory=list)
    """Remarks to show once, when a mission is started from the file."""
    left_out: Counter[str] = field(default_factory=Counter)
    """How many things became no feature, by a plural phrase that says what and why."""
    points: int = 0
    """The coordinates that were read from layers."""

    @functools.cached_property
    def title(self) -> str:
        """The file's name, unless the document's own is that of zones or obstacles."""
        heading = re.sub(r"\.\w{3,7}$", "", self.heading)
        is_zone = is_only_hazard(heading) and role_of(heading, (), "point") == "keep_out"
        return heading if is_zone else Path(self.source).stem

    def where(self, location: Location) -> str:
        """Such as `points.csv:7`."""
        if isinstance(location, int):
            return f"{self.source}:{location}"
        if isinstance(location, str):
            return f"{self.source}: {location}"
        line = self.line_of(location) if self.line_of else None
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in location)
        file = f"{self.source}:{line}" if line else self.source
        return f"{file}: {path.lstrip('.')}" if path else file

    def error(self, location: Location, message: object) -> InputError:
        return InputError(f"{self.where(location)}: {message}")

    @contextlib.contextmanager
    def errors_at(self, location: Location, hint: str = "") -> Iterator[None]:
        """Turn a `ValueError` in the block into an error that names the location."""
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            raise self.error(location, f"{error}{hint}") from None

    def add(self, feature: Feature) -> None:
        """Add one, within the limit."""
        if len(self.features) >= MAX_FEATURES:
            raise self.error((), too_many(MAX_FEATURES, "places"))
        self.features.append(feature)

    def leave_out(self, what: str, count: int = 1) -> None:
        """Count what the file has, and no feature holds."""
        if count:
            self.left_out[what] += count

    def note(self, remark: str) -> None:
        if remark not in self.notes:
            self.notes.append(remark)

    def note_unused(self, what: str, names: Iterable[str]) -> None:
        """Of columns or properties."""
        if unused := list(dict.fromkeys(names)):
            more = f", and {len(unused) - 20} more" if unused[20:] else ""
            self.note(f"{what} that are not used: {', '.join(map(quoted, unused[:20]))}{more}.")

    def imply_speed(self, speed: float) -> None:
        """Of several, the least counts, so that no leg takes longer than planned."""
        known = self.vehicle.get("speed")
        if 0.1 <= speed <= 1000 and not (isinstance(known, float) and known < speed):
            self.vehicle["speed"] = speed

    def chosen(self, names: Sequence[str], what: str) -> Sequence[str]:
        """Of sheets, layers or files, the one that the options name, or else all."""
        if (wanted := self.options.layer) is None:
            return names
        if found := [name for name in names if name.casefold() == wanted.casefold()]:
            return found[:1]
        remedy = printable(suggestion(wanted[:60], (name[:40] for name in names[:1000])))
        raise self.error((), f"has no {what} {quoted(wanted)}; {remedy}")

    def add_parts(self, whole: Feature, parts: Iterable[Part]) -> None:
        """Add each part of a compound shape, with the name and fields of the whole."""
        before = len(self.features)
        for k, (shape, rings) in enumerate(parts):
            self.add(whole._replace(shape=shape, rings=rings, naming="made" if k else whole.naming))
        if len(self.features) == before:
            self.leave_out("features that have no point, line or polygon")
            _log.warning("%s: has no geometry, so it is left out", self.where(whole.location))

    def name_the_rest(self) -> None:
        """Name what has no name."""
        counts: Counter[str] = Counter()
        for k, feature in enumerate(self.features):
            counts[feature.shape] += 1
            if not feature.name:
                name = f"{feature.shape}-{counts[feature.shape]}"
                self.features[k] = feature._replace(name=name, naming="made")
