"""One `file` entry of a mission, and the entries that it stands for."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator

from recon_planner.formats.importers.columns import HEIGHTS
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.options import HeightsAbove, ReadOptions
from recon_planner.formats.importers.properties import Unreadable
from recon_planner.formats.outlines import DEFAULT_BUFFER, middle, outlines, widened
from recon_planner.formats.projection import Projector, Where
from recon_planner.formats.roads import FileRoad, file_roads
from recon_planner.formats.selection import OUTLINED, ZONES, Request
from recon_planner.model import (
    Area,
    Depot,
    Id,
    InputError,
    Poi,
    Record,
    Road,
    Threat,
    Zone,
    quoted,
    suggestion,
)
from recon_planner.model.fields import NonNegative, Number, Positive

RECORD_TYPES: Mapping[str, type[Record]] = {
    "depots": Depot,
    "pois": Poi,
    "areas": Area,
    "threats": Threat,
    **dict.fromkeys(ZONES, Zone),
    "roads": Road,
}
_PLACES = ("depots", "pois", "threats")
_ONLY_FOR = {
    "prefix": (*_PLACES, *OUTLINED),
    "height": _PLACES,  # An area has a `height` of its own.
    "buffer": ("keep_out",),
    "snap": ("roads",),
}
_FROM_FILE = ("id", "position", "line", "polygon", "holes", "centre")
_NO_COLUMN = ("heading",)  # In people's files that is a compass bearing, and no runway.
_SAMPLES: Mapping[str, dict[str, Any]] = {
    **{name: {"id": "sample", "position": [0, 0]} for name in _PLACES},
    **{name: {"id": "sample", "centre": [0, 0], "radius": 1} for name in ZONES},
    "areas": {"id": "sample", "polygon": [[0, 0], [1, 0], [0, 1]]},
    "roads": {"line": [[0, 0], [1, 0]]},
}

_Names = Annotated[
    tuple[Id, ...], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]


class FileOptions(Record):
    """Entries taken from another file. Other fields beside these are their defaults."""

    file: Id
    """A table, a GIS file or a ground station's file, relative to the mission."""
    only: _Names = ()
    """Take just the features with one of these names, types or folders."""
    ignore: _Names = ()
    """Fields whose values in the file are not wanted."""
    prefix: str = ""
    """Put before each id."""
    height: Number = 0.0
    """Metres above the ground, for points that the file gives no height or altitude."""
    buffer: Positive = DEFAULT_BUFFER
    """Metres to keep from lines, and from points with no `radius`."""
    snap: NonNegative | None = None
    """Metres across which the loose end of a road is joined to another. With 0, none are."""
    crs: Id | None = None
    """The file's coordinate system, such as `EPSG:2056`, or `local` for the mission's frame."""
    layer: Id | None = None
    """The one sheet of a workbook, or layer of a GIS file or an archive, to read."""
    heights_above: HeightsAbove | None = None
    """What heights are measured from, where the file does not say."""
    takeoff_alt: Number | None = None
    """The altitude of the take-off point, measured as the file measures its altitudes."""

    @classmethod
    def names_for(cls, name: str) -> list[str]:
        """The options of this list's `file` entries."""
        return [key for key in cls.model_fields if name in _ONLY_FOR.get(key, (name,))]

    @property
    def for_reading(self) -> ReadOptions:
        return ReadOptions(*(getattr(self, key) for key in ReadOptions._fields))


class Source(NamedTuple):
    """Where an entry came from."""

    include: "Include"
    imported: ImportedFile
    feature: Feature

    def where(self) -> str:
        return self.imported.where(self.feature.location)


def shared_fields(name: str) -> list[str]:
    """The fields of this list's entries that a file, or a default, may give."""
    return [field for field in RECORD_TYPES[name].model_fields if field not in _FROM_FILE]


class Include:
    """A `file` entry of the list `name`, with its options validated."""

    def __init__(self, entry: Mapping[str, Any], name: str, where: Where) -> None:
        self.name, self.where = name, where
        options, shared = FileOptions.names_for(name), shared_fields(name)
        self._refuse_unknown(entry, options + shared, "field")
        self.defaults = {key: value for key, value in entry.items() if key in shared}
        try:
            self.options = FileOptions.from_data({k: v for k, v in entry.items() if k in options})
            self._sample = RECORD_TYPES[name].from_data(_SAMPLES[name] | self.defaults)
        except InputError as error:
            raise InputError(f"{where()}.{error}") from None
        self.request = Request(name, self.options.only, "radius" in entry, "buffer" in entry)
        ignored = self.options.ignore
        self._refuse_unknown(ignored, [*shared, *HEIGHTS], "field to ignore")
        self._wanted = [key for key in shared if key not in (*ignored, *_NO_COLUMN)]
        self._heights = [key for key in HEIGHTS if key not in ignored and name in _PLACES]
        self._no_heights: dict[str, Any] = {key: None for key in HEIGHTS if key in ignored}
        self._lines_to_widen: list[dict[str, Any]] = []
        self.roads: list[FileRoad] = []

    def _refuse_unknown(self, keys: Any, known: Sequence[str], what: str) -> None:
        for key in keys:
            if key not in known:
                remedy = "the file gives that" if key in _FROM_FILE else suggestion(key[:60], known)
                raise InputError(f"{self.where()}: unknown {what} {quoted(key)}; {remedy}")

    def entries(
        self, features: Sequence[Feature], imported: ImportedFile, projector: Projector
    ) -> list[tuple[Source, dict[str, Any]]]:
        """The features as entries of the list. They are complete after `finish`."""
        if isinstance(self._sample, Road):
            one_way, ignored = self._sample.one_way, "one_way" in self.options.ignore
            self.roads = file_roads(features, imported, projector, one_way, ignored)
            return [(Source(self, imported, road.feature), road.entry) for road in self.roads]
        if self.name in OUTLINED:
            features = outlines(features, imported, self.request)
        sources = (Source(self, imported, feature) for feature in features)
        return [(each, self._entry(each.feature, projector, each.where)) for each in sources]

    def widen_lines(self) -> None:
        """Once the projector has finished, give the lines among its zones their buffer."""
        for entry in self._lines_to_widen:
            entry.update(widened(entry.pop("polygon"), self.options.buffer))

    def states_height(self, feature: Feature) -> bool:
        """Whether the file or this entry says how high the place is."""
        return bool(self.options.height) or any(coord.stated for coord in self.coords(feature))

    def coords(self, feature: Feature) -> Sequence[Coord]:
        """Those of a place, without the heights that are ignored."""
        if feature.shape == "area":
            return [middle(feature)]
        if self._no_heights:
            return [coord._replace(**self._no_heights) for coord in feature.rings[0]]
        return feature.rings[0]

    def _entry(self, feature: Feature, projector: Projector, where: Where) -> dict[str, Any]:
        for key in (*self._wanted, *self._heights):
            if isinstance(value := feature.fields.get(key), Unreadable):
                raise InputError(f"{where()}: {value.cause}, or add `ignore: {key}` beside `file`")
        given = {key: feature.fields[key] for key in self._wanted if key in feature.fields}
        entry = {"id": self.options.prefix + feature.name, **self.defaults, **given}
        if self.name in OUTLINED:
            rings = [[projector.xy(coord, where) for coord in ring] for ring in feature.rings]
            if feature.shape == "point":
                return {"radius": self.options.buffer} | entry | {"centre": rings[0][0]}
            entry.pop("radius", None)
            entry |= {"polygon": rings[0]} | ({"holes": rings[1:]} if rings[1:] else {})
            self._lines_to_widen += [entry] if feature.shape == "line" else []
            return entry
        coords = self.coords(feature)
        # A receiver that stands still logs one point many times.
        coords = [coord for k, coord in enumerate(coords) if not k or coord != coords[k - 1]]
        first, *rest = (projector.xyz(coord, where, self.options.height) for coord in coords)
        return entry | {"position": first} | ({"line": rest} if rest else {})
