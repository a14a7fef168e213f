"""Hand the content of one file, which is no archive, to the reader of its format."""

import re

from recon_planner.formats.importers import (
    dji,
    geojson,
    gis,
    gpx,
    kml,
    mission_planner,
    osm,
    qgc_plan,
    route_graph,
    table,
    unreadable,
    wpl,
)
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.xml_tree import Element, parse_xml
from recon_planner.formats.json_text import parse_json
from recon_planner.formats.text import decode
from recon_planner.formats.yaml_text import line_finder
from recon_planner.model.limits import MAX_FEATURES, MAX_POINTS, too_many

_MAX_LIST_LENGTHS = dict.fromkeys(("features", "items", "Items"), MAX_FEATURES)
# Also below a pasted comment or code fence, so that the error is about that.
_JSON = re.compile(r'\s*(?:(?://|```)[^\n]*\n\s*)?(?:\{|\[\s*[\[{"])')


def read(raw: bytes, imported: ImportedFile) -> None:
    """Add what it holds, or raise an `InputError`."""
    if raw.startswith(gis.SQLITE):
        gis.read_geopackage(raw, imported)
    elif osm.is_pbf(raw):
        osm.read(raw, imported)
    elif advice := unreadable.advice_for_bytes(raw):
        raise imported.error((), advice)
    else:
        _read_text(decode(raw, imported.source), imported)


def _read_text(text: str, imported: ImportedFile) -> None:
    if not text or text.isspace():
        raise imported.error((), f"is empty; {unreadable.KNOWN}")
    if advice := unreadable.advice_for_text(text):
        raise imported.error((), advice)
    if _JSON.match(text):
        _read_json(text, imported)
    elif osm.is_xml(text):
        osm.read(text, imported)
    elif re.match(r"\s*<", text):
        _read_xml(parse_xml(text, imported.source), imported)
    elif header := wpl.HEADER.match(text[:10_000]):
        wpl.read(text, header, imported)
    elif not mission_planner.read(text, imported):
        table.read(text, imported)


def _read_json(text: str, imported: ImportedFile) -> None:
    if text.count("[") > MAX_POINTS + 3 * MAX_FEATURES:  # A feature may have some of its own.
        raise imported.error((), too_many(MAX_POINTS, "points"))
    document = parse_json(text, imported.source, _MAX_LIST_LENGTHS)
    imported.line_of = line_finder(text)
    top = document if isinstance(document, dict) else {}
    if top.get("fileType") == "Plan":
        qgc_plan.read(top, imported)
    elif route_graph.is_route_graph(top):
        route_graph.read(top, imported)
    elif "type" in top and top["type"] != "Topology":
        geojson.read(top, imported)
    else:
        other = f"is JSON, but neither GeoJSON nor a plan; {unreadable.KNOWN}"
        raise imported.error((), unreadable.advice_for_marks([*top, top.get("type")]) or other)


def _read_xml(root: Element, imported: ImportedFile) -> None:
    if root.tag == "gpx":
        gpx.read(root, imported)
    elif root.tag not in ("kml", "document", "folder"):
        other = f"is XML, but neither KML nor GPX; {unreadable.KNOWN}"
        raise imported.error((), unreadable.advice_for_marks([root.tag]) or other)
    elif dji.recognises(root):
        dji.read([root], imported)
    else:
        kml.read(root, imported)
