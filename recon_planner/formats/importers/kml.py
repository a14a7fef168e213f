"""KML, as Google Earth and My Maps save it."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence

from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile, Part
from recon_planner.formats.importers.properties import from_properties, note_unused_properties
from recon_planner.formats.importers.references import Reference
from recon_planner.formats.importers.roles import hazard_among, is_only_hazard
from recon_planner.formats.importers.xml_tree import Element
from recon_planner.formats.values import finite
from recon_planner.model import quoted
from recon_planner.model.limits import MAX_POINTS, too_many

_log = logging.getLogger(__name__)
_LEVELS: Mapping[str, Reference] = {
    "absolute": "sea",
    "relativetoground": "ground",
    "relativetoseafloor": "ground",
}


def read(root: Element, imported: ImportedFile) -> None:
    """Add every placemark. Its folders are its tags."""
    refuse_many_points(root, imported)
    outermost = [root] if root.tag == "document" else list(root.find("document", "folder"))
    if len(outermost) == 1 and outermost[0].tag == "document":
        imported.heading = outermost[0].text_of("name")
    _add_within(root, (), "", imported)
    pictures = root.find("groundoverlay", "photooverlay")
    imported.leave_out("pictures laid over the map", sum(1 for _ in pictures))
    note_unused_properties(imported.features, imported)


def refuse_many_points(root: Element, imported: ImportedFile) -> None:
    points = 0
    for element in root.find("coordinates"):
        points += len(element.text.split(None, MAX_POINTS))
        if points > MAX_POINTS:
            raise imported.error((), too_many(MAX_POINTS, "points"))


def _add_within(
    container: Element, folders: Sequence[str], remark: str, imported: ImportedFile
) -> None:
    """Google Earth saves each file that it had open as a document, under that file's name."""
    for child in container.find("folder", "document", "placemark", "networklink"):
        name = child.text_of("name")
        if child.tag == "folder":
            _add_within(child, (name, *folders), remark, imported)
        elif child.tag == "document":
            stem = "" if name == imported.heading else re.sub(r"(?i)\.km[lz]$", "", name)
            _add_within(child, folders, stem if is_only_hazard(stem) else remark, imported)
        elif child.tag == "placemark":
            whole, parts = contents(child, imported)
            said = whole.remark or hazard_among({"description": child.text_of("description")})
            whole = whole._replace(tags=(*whole.tags, *folders), remark=said or remark)
            imported.add_parts(whole, parts)
        else:
            imported.leave_out("network links, which are not followed")
            message = "%s: a network link is not followed; save what it shows as a file"
            _log.warning(message, imported.where(child.line))


def contents(placemark: Element, imported: ImportedFile) -> tuple[Feature, list[Part]]:
    """A feature that still lacks its shape, and the shapes."""
    properties = {
        data.attributes.get("name", ""): data.text_of("value") or data.text
        for data in placemark.find("data", "simpledata")
    }
    if name := " ".join(placemark.text_of("name").split()):
        properties = {"name": name} | {k: v for k, v in properties.items() if k != "name"}
    return from_properties(placemark.line, properties), list(_parts(placemark, imported))


def _parts(placemark: Element, imported: ImportedFile) -> Iterator[Part]:
    of_tracks = next((each.text_of("altitudemode") for each in placemark.find("multitrack")), "")
    for shape in placemark.find("point", "linestring", "linearring", "polygon", "track"):
        level = _LEVELS.get((shape.text_of("altitudemode") or of_tracks).lower())
        holders = [shape]
        if shape.tag == "polygon":
            holders = [*shape.find("outerboundaryis")]
            if len(holders) != 1:
                raise imported.error(shape.line, "a polygon needs one outerBoundaryIs; redraw it")
            for boundary in shape.find("innerboundaryis"):
                holders += boundary.find("linearring")
        rings = [_coords(holder, level or "unknown", imported) for holder in holders]
        if level is None:
            clamped = any(coord.alt for coord in rings[0])
            imported.leave_out("altitudes of shapes that KML clamps to the ground", clamped)
            rings = [[coord._replace(alt=None) for coord in ring] for ring in rings]
        if shape.tag != "point":
            yield "area" if shape.tag in ("polygon", "linearring") else "line", rings
        elif len(rings[0]) == 1:
            yield "point", rings
        else:
            raise imported.error(shape.line, "a point has several positions; keep one")


def _coords(holder: Element, level: Reference, imported: ImportedFile) -> list[Coord]:
    coords = []
    for element in holder.find("coordinates", "coord"):
        words = element.text.split()
        joined = ",".join(words) if element.tag == "coord" else " ".join(words)
        with imported.errors_at(element.line, " (KML has longitude first)"):
            coords += [_coord(position, level) for position in re.sub(" ?, ?", ",", joined).split()]
    if not coords:
        raise imported.error(holder.line, "has no coordinates; add them, or remove the placemark")
    return coords


def _coord(position: str, level: Reference) -> Coord:
    numbers = position.rstrip(",").split(",")
    if len(numbers) not in (2, 3):
        raise ValueError(f"{quoted(position)} is not a position; write it like 8.54,47.39,0")
    coord = parse_coord(numbers[1], numbers[0])
    try:
        return coord.at(finite(numbers[2], "the altitude"), level) if numbers[2:] else coord
    except ValueError:
        if level == "unknown":  # It is clamped to the ground, so it would not count.
            return coord
        raise
