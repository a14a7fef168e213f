"""Import places from CSV, GeoJSON, KML, GPX and ground station files, detected by content."""

import re

from recon_planner.formats.atomic import FilePath
from recon_planner.formats.importers import (
    geojson,
    gpx,
    kml,
    osm,
    qgc_plan,
    route_graph,
    table,
    wpl,
)
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.heights import apply_heights
from recon_planner.formats.importers.options import ReadOptions
from recon_planner.formats.importers.xml_tree import parse_xml
from recon_planner.formats.json_text import parse_json
from recon_planner.formats.text import decode
from recon_planner.formats.yaml_text import line_finder
from recon_planner.model import InputError
from recon_planner.model.limits import MAX_FEATURES, MAX_POINTS, too_many
from recon_planner.physics.file_bytes import read_bytes

_KNOWN = "give CSV, GeoJSON, KML, GPX, a QGroundControl plan or a QGC WPL 110 file"
_MAX_LIST_LENGTHS = dict.fromkeys(("features", "items", "Items"), MAX_FEATURES)
# Also below a pasted comment or code fence, so that the error is about that.
_JSON = re.compile(r'\s*(?:(?://|```)[^\n]*\n\s*)?(?:\{|\[\s*[\[{"])')
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def import_file(path: FilePath, options: ReadOptions | None = None) -> ImportedFile:
    """Read a regular file, or raise an `InputError`."""
    return import_bytes(read_bytes(path, regular_only=True), str(path), options)


def import_bytes(raw: bytes, source: str, options: ReadOptions | None = None) -> ImportedFile:
    """The same, from its content. Errors call it `source`."""
    if raw.startswith(_OLD_WORKBOOK):
        raise InputError(f"{source}: is a workbook; save the sheet as CSV, and give that")
    imported = ImportedFile(source, options or ReadOptions())
    if osm.is_pbf(raw):
        osm.read(raw, imported)
        return imported
    text = decode(kml.unzipped(raw, source) if raw.startswith(b"PK\x03\x04") else raw, source)
    if not text or text.isspace():
        raise InputError(f"{source}: is empty; {_KNOWN}")
    if _JSON.match(text):
        _read_json(text, imported)
    elif osm.is_xml(text):
        osm.read(text, imported)
    elif re.match(r"\s*<", text):
        _read_xml(text, imported)
    elif header := wpl.HEADER.match(text[:10_000]):
        wpl.read(text, header, imported)
    else:
        table.read(text, imported)
    if not imported.features:
        raise InputError(f"{source}: holds no point, line or area; add some, or give another file")
    imported.name_the_rest()
    apply_heights(imported)
    return imported


def _read_json(text: str, imported: ImportedFile) -> None:
    if text.count("[") > MAX_POINTS + 3 * MAX_FEATURES:  # A feature may have some of its own.
        raise imported.error((), too_many(MAX_POINTS, "points"))
    document = parse_json(text, imported.source, _MAX_LIST_LENGTHS)
    imported.line_of = line_finder(text)
    if isinstance(document, dict) and document.get("fileType") == "Plan":
        qgc_plan.read(document, imported)
    elif route_graph.is_route_graph(document):
        route_graph.read(document, imported)
    elif isinstance(document, dict) and "type" in document:
        geojson.read(document, imported)
    else:
        raise InputError(f"{imported.source}: is JSON, but neither GeoJSON nor a plan; {_KNOWN}")


def _read_xml(text: str, imported: ImportedFile) -> None:
    root = parse_xml(text, imported.source)
    if root.tag == "gpx":
        gpx.read(root, imported)
    elif root.tag in ("kml", "document", "folder"):
        kml.read(root, imported)
    else:
        raise imported.error((), f"is XML, but neither KML nor GPX; {_KNOWN}")
