"""Shapefiles and GeoPackages."""

import contextlib
import logging
import re
from collections.abc import Mapping
from pathlib import Path

from recon_planner.formats.importers import geojson, unnamed_crs
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.layers import Layer, opened
from recon_planner.formats.importers.properties import from_properties, note_unused_properties
from recon_planner.formats.text import decode
from recon_planner.model import printable, quoted

_log = logging.getLogger(__name__)
SHAPEFILE = b"\x00\x00\x27\x0a"
SQLITE = b"SQLite format 3\x00"
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_UNDEFINED = re.compile(r'\s*(LOCAL_CS|ENGCRS)\[|\w+\["Undefined')


def parts_of(path: Path) -> dict[str, Path]:
    """The other files of a shapefile, by suffix."""
    spellings = ((s, path.with_suffix(case)) for s in SHAPEFILE_PARTS for case in (s.upper(), s))
    return {suffix: part for suffix, part in spellings if part.is_file()}


def read_shapefile(
    name: str, shapes: bytes, parts: Mapping[str, bytes], imported: ImportedFile
) -> None:
    """Add its features, with its name as their tag. `parts` are its other files, by suffix."""
    label = printable(name)
    if not shapes.startswith(SHAPEFILE) or 2 * int.from_bytes(shapes[24:28], "big") > len(shapes):
        raise imported.error((), f"{label}.shp is damaged or cut off; export it again")
    if not parts.get(".shx", b"").startswith(SHAPEFILE):
        cause = f"{label}.shx is missing or damaged; keep all the files of a shapefile together"
        raise imported.error((), cause)
    if ".dbf" not in parts:
        _log.warning("%s: %s.dbf is missing, so its shapes have no names", imported.source, label)
    files = {".shp": shapes} | {key: parts[key] for key in (".shx", ".dbf") if key in parts}
    if encoding := _encoding(parts, imported):
        files[".cpg"] = encoding.encode()
    with opened(files, imported) as dataset:
        layer = dataset.read("layer")
    system = decode(parts.get(".prj", b""), f"{imported.source}: {label}.prj").strip()
    _add(Layer(name, system or None, layer.rows), imported)


def _encoding(parts: Mapping[str, bytes], imported: ImportedFile) -> str | None:
    """Of the attributes, unless their own header states it."""
    if stated := decode(parts.get(".cpg", b""), imported.source).strip():
        return stated
    table = parts.get(".dbf", b"")
    with contextlib.suppress(UnicodeDecodeError):
        table[int.from_bytes(table[8:10], "little") :].decode()
        return "UTF-8"
    if any(table[29:30]):  # The code page.
        return None
    message = "%s: is not UTF-8, so it is read as Windows-1252; if ids look wrong, add a .cpg file"
    _log.warning(message, imported.source)
    return "1252"


def read_geopackage(raw: bytes, imported: ImportedFile) -> None:
    """Add the features of every layer, or of the chosen one, with its name as their tag."""
    with opened({".gpkg": raw}, imported) as dataset:
        has_shapes = _keep_only_tables(dataset.path, imported)
        if not has_shapes:
            cause = "has no layer of shapes; if it is an elevation raster, save it as GeoTIFF"
            raise imported.error((), cause)
        layers = dataset.layer_names()
        for name in imported.chosen(list(layers), "layer"):
            if layers[name]:
                _add(dataset.read(name), imported)
            elif name != "layer_styles":
                imported.leave_out(f"tables with no shapes ({quoted(name)})")


def _keep_only_tables(copy: Path, imported: ImportedFile) -> bool:
    """A view runs a query of any length, and a virtual table may open another file."""
    import sqlite3

    computed = "type IN ('view', 'trigger') OR (type = 'table' AND NOT coalesce(rootpage, 0))"
    try:
        with contextlib.closing(sqlite3.connect(copy, isolation_level=None)) as database:
            names = {
                name
                for (name,) in database.execute(f"SELECT name FROM sqlite_master WHERE {computed}")
            }
            if "gpkg_contents" in names:
                raise sqlite3.DatabaseError
            contents = dict(database.execute("SELECT table_name, data_type FROM gpkg_contents"))
            database.execute("PRAGMA writable_schema = ON")
            database.execute(f"DELETE FROM sqlite_master WHERE {computed}")
    except (sqlite3.Error, UnicodeError):
        cause = "is a database, but no sound GeoPackage; open it in QGIS, and export it as one"
        raise imported.error((), cause) from None
    for name, kind in contents.items():
        if name in names or kind not in ("features", "attributes"):
            imported.leave_out(f"views and rasters, which are not read ({quoted(name)})")
    return any(kind == "features" and name not in names for name, kind in contents.items())


def _add(layer: Layer, imported: ImportedFile) -> None:
    first = len(imported.features)
    for number, row in enumerate(layer.rows, 1):
        location = f"{printable(layer.name)}, feature {number}"
        whole = from_properties(location, row.properties)
        with imported.errors_at(location):
            parts = geojson.parts_of_shape(row.geometry, in_degrees=False)
        # In a GIS, `id` is a column like any other, which often holds 0 throughout.
        whole = whole._replace(name=whole.label, label=whole.name) if whole.label else whole
        imported.add_parts(whole._replace(naming="label", tags=(*whole.tags, layer.name)), parts)
    note_unused_properties(imported.features[first:], imported)
    system = None if _UNDEFINED.match(layer.crs or "") else layer.crs
    imported.features[first:] = unnamed_crs.placed(imported.features[first:], system, imported)
    if not (system or imported.options.crs):
        imported.note("It names no coordinate system, so it is taken as WGS 84 degrees (--crs).")
