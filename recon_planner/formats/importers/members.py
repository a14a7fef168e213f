"""Which members of a zip archive are read: a workbook, a route of DJI, KML or shapefiles."""

from pathlib import PurePosixPath

from recon_planner.formats.importers import dji, documents, gis, unreadable, workbook
from recon_planner.formats.importers.archive import MAGIC, Archive, base_name
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.options import OptionNeeded
from recon_planner.formats.importers.xml_tree import parse_xml
from recon_planner.formats.text import decode
from recon_planner.model import quoted

_SINGLE = (".gpkg", ".geojson", ".gpx", ".plan", ".waypoints", ".osm", ".pbf", ".csv")
_PACKED = (".zip", ".kmz", ".xlsx")


def read(archive: Archive, imported: ImportedFile) -> None:
    """Add what the chosen member holds; or else the first KML, every shapefile, or the one file."""
    if archive.ending_in("xl/workbook.xml"):
        workbook.read(archive, imported)
        return
    if archive.ending_in(".wpml") and len(route := archive.ending_in("template.kml")) <= 1:
        _read_route([*route, *archive.ending_in(".wpml")], archive, imported)
        return
    kml, shapes = archive.ending_in(".kml"), archive.ending_in(".shp")
    found = kml + shapes + archive.ending_in(*_SINGLE)
    if not found:
        other = "is an archive with no file that is read in it; unpack it, and give its files"
        raise imported.error((), unreadable.advice_for_marks(archive.names) or other)
    taken = kml[:1] or shapes or found
    if is_chosen := bool(imported.options.layer and found[1:]):
        by_stem = {_stem(name): name for name in reversed(found)}
        taken = [by_stem[stem] for stem in imported.chosen(list(by_stem), "file")]
        imported.options = imported.options._replace(layer=None)  # It names nothing in that file.
    elif taken[1:] and taken is found:
        listed = ", ".join(quoted(_stem(name)) for name in found[:10])
        cause = f"{imported.source}: holds several files; choose one of {listed}"
        raise OptionNeeded.asking_for("layer", "NAME", cause)
    for name in taken:
        _read_member(name, archive, imported)
    for name in (*found, *archive.ending_in(*_PACKED)):
        if name not in taken and not is_chosen:
            imported.leave_out(f"other files in the archive ({quoted(base_name(name))})")


def _stem(member: str) -> str:
    return PurePosixPath(base_name(member)).stem


def _read_route(names: list[str], archive: Archive, imported: ImportedFile) -> None:
    texts = (decode(archive.read(name), imported.source) for name in names[:2])
    dji.read([parse_xml(text, imported.source) for text in texts], imported)
    imported.leave_out("further waylines in the archive", len(names[2:]))


def _read_member(name: str, archive: Archive, imported: ImportedFile) -> None:
    raw = archive.read(name)
    if name.lower().endswith(".shp"):
        wanted = {name[:-4].lower() + suffix: suffix for suffix in gis.SHAPEFILE_PARTS}
        parts = {wanted[n.lower()]: archive.read(n) for n in archive.names if n.lower() in wanted}
        gis.read_shapefile(_stem(name), raw, parts, imported)
    elif raw.startswith(MAGIC):
        raise imported.error((), "holds another archive; unpack it, and give the file in it")
    else:
        documents.read(raw, imported)
