"""KML, as Google Earth and My Maps save it, plain or zipped."""

import io
import logging
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence

from recon_planner.formats.importers.columns import Reference
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, ImportedFile, Part
from recon_planner.formats.importers.properties import from_properties
from recon_planner.formats.importers.xml_tree import Element
from recon_planner.formats.values import finite
from recon_planner.model import InputError, quoted
from recon_planner.model.limits import MAX_BYTES, MAX_POINTS, too_many

_log = logging.getLogger(__name__)
_LEVELS: Mapping[str, Reference] = {
    "absolute": "sea",
    "relativetoground": "ground",
    "relativetoseafloor": "ground",
}


def unzipped(raw: bytes, source: str) -> bytes:
    """The KML in a KMZ file."""
    if raw.count(b"PK\x01\x02") > MAX_POINTS // 10:
        raise InputError(f"{source}: {too_many(MAX_POINTS // 10, 'members')}")
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(".kml")]
            if not members:
                cause = "is a workbook or an archive; save the sheet as CSV, and give that"
            elif members[0].file_size > MAX_BYTES:
                cause = too_many(MAX_BYTES, "bytes when unpacked")
            elif members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                cause = "is packed in an unusual way; unpack it, and give the KML file"
            else:
                with archive.open(members[0]) as stream:
                    return stream.read(MAX_BYTES)
    except Exception:  # zipfile has no one exception for a damaged archive.
        cause = "is a damaged or locked archive; save it again as KML"
    raise InputError(f"{source}: {cause}")


def read(root: Element, imported: ImportedFile) -> None:
    """Add every placemark. Its folders are its tags."""
    points = 0
    for element in root.find("coordinates"):
        points += len(element.text.split(None, MAX_POINTS))
        if points > MAX_POINTS:
            raise imported.error((), too_many(MAX_POINTS, "points"))
    _add_within(root, (), imported)


def _add_within(container: Element, folders: Sequence[str], imported: ImportedFile) -> None:
    for child in container.find("folder", "placemark", "networklink"):
        if child.tag == "folder":
            _add_within(child, (child.text_of("name"), *folders), imported)
        elif child.tag == "placemark":
            _add(child, folders, imported)
        else:
            message = "%s: a network link is not followed; save what it shows as a file"
            _log.warning(message, imported.where(child.line))


def _add(placemark: Element, folders: Sequence[str], imported: ImportedFile) -> None:
    properties = {
        data.attributes.get("name", ""): data.text_of("value") or data.text
        for data in placemark.find("data", "simpledata")
    }
    if name := " ".join(placemark.text_of("name").split()):
        properties = {"name": name} | {k: v for k, v in properties.items() if k != "name"}
    whole = from_properties(placemark.line, properties)
    parts = list(_parts(placemark, imported))
    if not parts:
        message = "%s: has no point, line or polygon, so it is left out"
        _log.warning(message, imported.where(placemark.line))
    imported.add_parts(whole._replace(tags=(*whole.tags, *folders)), parts)


def _parts(placemark: Element, imported: ImportedFile) -> Iterator[Part]:
    for shape in placemark.find("point", "linestring", "linearring", "polygon", "track"):
        level = _LEVELS.get(shape.text_of("altitudemode").lower())
        holders = [shape]
        if shape.tag == "polygon":
            holders = [*shape.find("outerboundaryis")]
            if len(holders) != 1:
                raise imported.error(shape.line, "a polygon needs one outerBoundaryIs; redraw it")
            for boundary in shape.find("innerboundaryis"):
                holders += boundary.find("linearring")
        rings = [_coords(holder, level, imported) for holder in holders]
        if shape.tag != "point":
            yield "area" if shape.tag in ("polygon", "linearring") else "line", rings
        elif len(rings[0]) == 1:
            yield "point", rings
        else:
            raise imported.error(shape.line, "a point has several positions; keep one")


def _coords(holder: Element, level: Reference | None, imported: ImportedFile) -> list[Coord]:
    coords = []
    for element in holder.find("coordinates", "coord"):
        words = element.text.split()
        joined = ",".join(words) if element.tag == "coord" else " ".join(words)
        with imported.errors_at(element.line, " (KML has longitude first)"):
            coords += [_coord(position, level) for position in re.sub(" ?, ?", ",", joined).split()]
    if not coords:
        raise imported.error(holder.line, "has no coordinates; add them, or remove the placemark")
    return coords


def _coord(position: str, level: Reference | None) -> Coord:
    numbers = position.rstrip(",").split(",")
    if len(numbers) not in (2, 3):
        raise ValueError(f"{quoted(position)} is not a position; write it like 8.54,47.39,0")
    coord = parse_coord(numbers[1], numbers[0])
    if level is None or len(numbers) == 2:
        return coord
    return coord.at(finite(numbers[2], "the altitude"), level)
