"""The layers of a GIS file, read by GDAL through pyogrio.

GDAL picks its driver by content, and some drivers follow a file's links to other files and to
servers. So it sees only a copy in an empty folder, whose first bytes fit one driver alone.
"""

import contextlib
import logging
import math
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.xml_tree import check_xml
from recon_planner.model import InputError, printable
from recon_planner.model.extras import import_extra
from recon_planner.model.limits import MAX_FEATURES, MAX_POINTS, too_many

_log = logging.getLogger(__name__)
_BYTES_SNIFFED = 20_000


class Row(NamedTuple):
    """A feature of a layer."""

    geometry: Any
    """Shapely's, in the layer's coordinate system, or `None`."""
    properties: dict[str, Any]
    """Those that have a value, as plain Python."""


class Layer(NamedTuple):
    name: str
    crs: str | None
    rows: list[Row]


class Dataset:
    """An open file. All that is read from it counts towards one limit."""

    def __init__(self, path: Path, imported: ImportedFile, max_rows: int) -> None:
        self._pyogrio = import_extra("pyogrio", f"{imported.source}: reading it")
        self.path, self._imported, self._max_rows = path, imported, max_rows
        self._rows = 0

    def layer_names(self) -> dict[str, bool]:
        """With whether each has shapes."""
        with self._errors():
            return {name: bool(kind) for name, kind in self._pyogrio.list_layers(self.path)}

    def count(self, name: str, **options: Any) -> int:
        """The features of a layer. They do not count towards the limit."""
        with self._errors():
            warnings.simplefilter("ignore")  # They would be about shapes that are not used.
            only_ids = {"columns": [], "read_geometry": False, "return_fids": True}
            return len(self._pyogrio.raw.read(self.path, layer=name, **only_ids, **options)[1])

    def read(self, name: str, **options: Any) -> Layer:
        """`options` are those of `pyogrio.raw.read`, such as `where`, and of GDAL's driver."""
        import shapely

        with self._errors():
            meta, _, shapes, columns = self._pyogrio.raw.read(
                self.path,
                layer=name,
                max_features=self._max_rows - self._rows + 1,
                datetime_as_string=True,
                **options,
            )
            geometries = shapely.from_wkb(shapes)
        self._rows += len(geometries)
        self._imported.points += int(shapely.get_num_coordinates(geometries).sum())
        if self._rows > self._max_rows:
            raise self._imported.error((), too_many(self._max_rows, "features"))
        if self._imported.points > MAX_POINTS:
            raise self._imported.error((), too_many(MAX_POINTS, "points"))
        cells = zip(geometries, *(column.tolist() for column in columns), strict=True)
        rows = [Row(shape, _properties(meta["fields"], values)) for shape, *values in cells]
        return Layer(name, meta["crs"], rows)

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        from shapely.errors import ShapelyError

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                yield
            except (RuntimeError, ValueError, LookupError, TypeError, ShapelyError) as error:
                cause = f"is damaged or cut off ({self._worded(error)}); export it again"
                raise InputError(f"{self._imported.source}: {cause}") from None
        from_gdal = (each for each in caught if each.category is RuntimeWarning)
        for message in list(dict.fromkeys(self._worded(each.message) for each in from_gdal))[:3]:
            _log.warning("%s: %s", self._imported.source, message)

    def _worded(self, error: object) -> str:
        text = str(error).replace(f"{self.path.parent}/", "").partition("; It might help")[0]
        return printable(text[:160]).rstrip(".")


def _properties(names: Sequence[str], values: Sequence[Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in zip(names, values, strict=True)
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }


@contextlib.contextmanager
def opened(
    parts: Mapping[str, bytes], imported: ImportedFile, max_rows: int = MAX_FEATURES
) -> Iterator[Dataset]:
    """`parts` are contents by suffix, the main one first. Check its first bytes first."""
    with tempfile.TemporaryDirectory(prefix="recon_planner-") as folder:
        paths = [Path(folder, f"layer{suffix}") for suffix in parts]
        for path, content in zip(paths, parts.values(), strict=True):
            path.write_bytes(content)
        yield Dataset(paths[0], imported, max_rows)


def osm_parts(text: str, source: str) -> dict[str, bytes]:
    """OpenStreetMap's XML, for `opened`. Its root element is all that GDAL sees at first."""
    check_xml(text, source)
    root = re.search(r"<osm(?:\s[^>]*)?(?<!/)>", re.sub(r"<!--.*?-->", _blank, text, flags=re.S))
    body = text[root.end() :] if root else "</osm>"
    return {".osm": f'<osm version="0.6">{" " * _BYTES_SNIFFED}{body}'.encode()}


def _blank(found: re.Match[str]) -> str:
    return " " * len(found[0])
