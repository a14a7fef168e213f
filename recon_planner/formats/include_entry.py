"""One `file` entry of a mission, and the entries that it stands for."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator

from recon_planner.formats.importers.columns import HEIGHTS
from recon_planner.formats.importers.feature import Feature
from recon_planner.formats.importers.properties import Unreadable
from recon_planner.formats.projection import Projector, Where
from recon_planner.formats.selection import OUTLINED, ZONES
from recon_planner.model import (
    Area,
    Depot,
    Id,
    InputError,
    Poi,
    Record,
    Threat,
    Zone,
    quoted,
    suggestion,
)
from recon_planner.model.fields import Number

RECORD_TYPES: Mapping[str, type[Record]] = {
    "depots": Depot,
    "pois": Poi,
    "areas": Area,
    "threats": Threat,
    **dict.fromkeys(ZONES, Zone),
}
_FROM_FILE = ("id", "position", "line", "polygon", "holes", "centre")
_NO_COLUMN = ("heading",)  # In people's files that is a compass bearing, and no runway.
_SAMPLES: Mapping[str, Mapping[str, Any]] = {
    "areas": {"polygon": [[0, 0], [1, 0], [0, 1]]},
    **{name: {"centre": [0, 0], "radius": 1} for name in ZONES},
}

_Names = Annotated[
    tuple[Id, ...], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]


class FileOptions(Record):
    """Entries taken from another file. Other fields beside these are their defaults."""

    file: Id
    """CSV, GeoJSON, KML, GPX, a QGroundControl plan or QGC WPL 110, relative to the mission."""
    only: _Names = ()
    """Take just the features with one of these names, types or folders."""
    ignore: _Names = ()
    """Fields whose values in the file are not wanted."""
    prefix: str = ""
    """Put before each id."""
    height: Number = 0.0
    """Metres above the ground, for points that the file gives no height or altitude."""

    @classmethod
    def names_for(cls, name: str) -> list[str]:
        """The options of this list's `file` entries. An area's `height` is a field of its own."""
        return [key for key in cls.model_fields if key != "height" or name not in OUTLINED]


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
        self.has_radius = "radius" in self.defaults
        sample = _SAMPLES.get(name, {"position": [0, 0]})
        try:
            self.options = FileOptions.from_data({k: v for k, v in entry.items() if k in options})
            RECORD_TYPES[name].from_data({"id": "sample", **sample, **self.defaults})
        except InputError as error:
            raise InputError(f"{where()}.{error}") from None
        ignored = self.options.ignore
        self._refuse_unknown(ignored, [*shared, *HEIGHTS], "field to ignore")
        self._wanted = [key for key in shared if key not in (*ignored, *_NO_COLUMN)]
        self._heights = [key for key in HEIGHTS if key not in ignored and name not in OUTLINED]
        self._no_heights: dict[str, Any] = {key: None for key in HEIGHTS if key in ignored}

    def _refuse_unknown(self, keys: Any, known: Sequence[str], what: str) -> None:
        for key in keys:
            if key not in known:
                remedy = "the file gives that" if key in _FROM_FILE else suggestion(key[:60], known)
                raise InputError(f"{self.where()}: unknown {what} {quoted(key)}; {remedy}")

    def entry(self, feature: Feature, projector: Projector, where: Where) -> dict[str, Any]:
        """The feature as an entry of the list."""
        for key in (*self._wanted, *self._heights):
            if isinstance(value := feature.fields.get(key), Unreadable):
                raise InputError(f"{where()}: {value.cause}, or add `ignore: {key}` beside `file`")
        given = {key: feature.fields[key] for key in self._wanted if key in feature.fields}
        entry = {"id": self.options.prefix + feature.name, **self.defaults, **given}
        if self.name in OUTLINED:
            rings = [[projector.xy(coord, where) for coord in ring] for ring in feature.rings]
            if feature.shape == "point":
                return entry | {"centre": rings[0][0]}
            entry.pop("radius", None)
            return entry | {"polygon": rings[0]} | ({"holes": rings[1:]} if rings[1:] else {})
        coords = feature.rings[0]
        if self._no_heights:
            coords = [coord._replace(**self._no_heights) for coord in coords]
        # A receiver that stands still logs one point many times.
        coords = [coord for k, coord in enumerate(coords) if not k or coord != coords[k - 1]]
        first, *rest = (projector.xyz(coord, where, self.options.height) for coord in coords)
        return entry | {"position": first} | ({"line": rest} if rest else {})
