"""What every importer returns: named points, lines and areas, not yet part of any mission."""

import contextlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from recon_planner.formats.importers.columns import HEIGHTS
from recon_planner.formats.importers.roles import role_of
from recon_planner.model import InputError
from recon_planner.model.limits import MAX_FEATURES, too_many
from recon_planner.model.record import FieldPath, LineFinder

Location = int | FieldPath
"""A line of a file, or a path in a JSON document."""
Shape = Literal["point", "line", "area"]


class Coord(NamedTuple):
    """Latitude and longitude, or else the frame's y and x."""

    north: float
    east: float
    in_degrees: bool = True
    height: float | None = None
    """Above the `elevation`, or else above the origin."""
    alt: float | None = None
    """Above sea level. It counts only if there is no `height`."""
    elevation: float | None = None
    """Of the ground, above sea level."""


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

    @property
    def role(self) -> str | None:
        """The list of a mission that the file means it for, if the file says."""
        return role_of(self.name, tuple(self.tags), self.shape)


@dataclass
class ImportedFile:
    """What one file holds. A reader adds to it."""

    source: str
    line_of: LineFinder | None = None
    is_table: bool = False
    features: list[Feature] = field(default_factory=list)
    vehicle: dict[str, object] = field(default_factory=dict)
    """The fields of a vehicle that the file implies."""
    notes: list[str] = field(default_factory=list)
    """Remarks to show once, when a mission is started from the file."""

    def where(self, location: Location) -> str:
        """Such as `points.csv:7`."""
        if isinstance(location, int):
            return f"{self.source}:{location}"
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

    def add_parts(self, whole: Feature, parts: Iterable[Part]) -> None:
        """Add each part of a compound shape, with the name and fields of the whole."""
        for k, (shape, rings) in enumerate(parts):
            self.add(whole._replace(shape=shape, rings=rings, naming="made" if k else whole.naming))

    def finish(self) -> None:
        """Name what has no name, and apply the heights."""
        counts: Counter[str] = Counter()
        for k, feature in enumerate(self.features):
            counts[feature.shape] += 1
            if not feature.name:
                name = f"{feature.shape}-{counts[feature.shape]}"
                feature = feature._replace(name=name, naming="made")
            stated = {key: v for key in HEIGHTS if isinstance(v := feature.fields.get(key), float)}
            self.features[k] = _with(feature, stated)
        # Programs that know no height write 0.
        if {coord.height for each in self.features for coord in each.rings[0]} - {None} == {0}:
            self.features = [_with(feature, {"height": None}) for feature in self.features]


def _with(feature: Feature, heights: Mapping[str, float | None]) -> Feature:
    if feature.shape == "area" or not heights:
        return feature
    coords = [coord._replace(**heights) for coord in feature.rings[0]]  # type: ignore[arg-type]
    return feature._replace(rings=[coords])
