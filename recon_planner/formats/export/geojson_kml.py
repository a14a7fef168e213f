"""GeoJSON and KML."""

import html
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import shapely
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from recon_planner.formats.export.escaping import xml_text
from recon_planner.formats.export.features import MapFeature
from recon_planner.formats.json_text import dump_json
from recon_planner.model import Mission

_FOLDERS = {
    "route": ("Routes", "#000000"),
    "orbit": ("Orbits", "#000000"),
    "sweep": ("Swept lines", "#000000"),
    "depot": ("Depots", "#FFFFFF"),
    "poi": ("POIs", "#F0E442"),
    "skipped": ("Skipped POIs", "#999999"),
    "area": ("Areas", "#009E73"),
    "threat": ("Threats", "#B2182B"),
    "keep_out": ("Keep-out zones", "#D55E00"),
    "keep_in": ("Keep-in zones", "#56B4E9"),
    "station": ("Radio", "#CC79A7"),
    "link": ("Links", "#BBBBBB"),
    "road": ("Roads", "#BBBBBB"),
}


def geojson(name: str, features: Iterable[MapFeature]) -> str:
    """A feature collection by RFC 7946."""
    entries = []
    for feature in features:
        shapes = [mapping(part) for part in feature.parts]
        geometry = shapes[0]
        if len(shapes) > 1:
            coordinates = [shape["coordinates"] for shape in shapes]
            geometry = {"type": "Multi" + geometry["type"], "coordinates": coordinates}
        properties = {"kind": feature.kind, "name": feature.name} | feature.properties
        if feature.colour:
            properties["stroke"] = feature.colour
        entries.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return dump_json({"type": "FeatureCollection", "name": name, "features": entries})


def kml(mission: Mission, features: Iterable[MapFeature]) -> str:
    """A KML 2.2 document, with a folder for each kind of feature."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _put(document, "name", mission.name)
    folders: dict[str, Element] = {}
    styles: dict[str, Element] = {}
    # An origin with no `alt` is seldom at sea level, and true heights would bury the routes.
    is_true = mission.elevation or (mission.origin and mission.origin.alt)
    airborne_mode = "absolute" if is_true else "relativeToGround"
    for feature in features:
        kind = "skipped" if feature.properties.get("served") is False else feature.kind
        title, colour = _FOLDERS[kind]
        if kind not in folders:
            _put(folders.setdefault(kind, Element("Folder")), "name", title)
        style = f"{kind}-{(feature.colour or colour)[1:]}"
        if style not in styles:
            styles[style] = _style(style, feature.colour or colour, kind)
        placemark = SubElement(folders[kind], "Placemark")
        _put(placemark, "name", feature.name)
        # Viewers show a description as HTML, so its text is escaped for that as well as for XML.
        lines = (html.escape(f"{k}: {_property_text(v)}") for k, v in feature.properties.items())
        _put(placemark, "description", "<br/>".join(lines))
        _put(placemark, "styleUrl", f"#{style}")
        parent = SubElement(placemark, "MultiGeometry") if len(feature.parts) > 1 else placemark
        for part in feature.parts:
            _put_shape(parent, part, airborne_mode if feature.airborne else "clampToGround")
    document.extend([*styles.values(), *(folders[kind] for kind in _FOLDERS if kind in folders)])
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _put(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = xml_text(text)


def _property_text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_property_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _style(name: str, colour: str, kind: str) -> Element:
    blue_green_red = (colour[5:7] + colour[3:5] + colour[1:3]).lower()
    style = Element("Style", id=name)
    _put(SubElement(style, "IconStyle"), "color", "ff" + blue_green_red)
    line = SubElement(style, "LineStyle")
    _put(line, "color", "ff" + blue_green_red)
    _put(line, "width", "6" if kind == "sweep" else "3")
    filled = kind in ("keep_out", "area")
    _put(SubElement(style, "PolyStyle"), "color", ("55" if filled else "00") + blue_green_red)
    return style


def _put_shape(parent: Element, shape: BaseGeometry, mode: str) -> None:
    element = SubElement(parent, shape.geom_type)
    if mode == "clampToGround" and not isinstance(shape, shapely.Point):
        _put(element, "tessellate", "1")
    _put(element, "altitudeMode", mode)
    if not isinstance(shape, shapely.Polygon):
        _put_coordinates(element, shape)
        return
    for k, ring in enumerate((shape.exterior, *shape.interiors)):
        boundary = SubElement(element, "innerBoundaryIs" if k else "outerBoundaryIs")
        _put_coordinates(SubElement(boundary, "LinearRing"), ring)


def _put_coordinates(parent: Element, shape: BaseGeometry) -> None:
    points = (",".join(f"{number:.8f}" for number in point) for point in shape.coords)
    _put(parent, "coordinates", " ".join(points))
