"""Formats that are recognised but not read, and how to get a readable file from each."""

import re
from collections.abc import Iterable

KNOWN = (
    "give CSV, Excel, GeoJSON, KML, GPX, a shapefile, a GeoPackage, OpenStreetMap, or a file of "
    "QGroundControl, Mission Planner, DJI or Litchi"
)
_SHEET = "open it, save it as .xlsx or CSV, and give that"
_GIS = "open it in QGIS, export the layer as a GeoPackage, and give that"
_UNPACK = "unpack it, and give the file in it"
_GPS = "convert it to GPX, for example with GPSBabel, and give that"
_SHP = "give the .shp file beside it"
_BY_HAND = "list the places in a CSV file headed `name,lat,lon`, and give that"
_LOG = "export its track as GPX or KML, and give that"

# The first bytes of a file.
_BINARY = (
    (rb"\xd0\xcf\x11\xe0", "an old or locked Excel workbook", f"{_SHEET}, with no password"),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]", "an archive", _UNPACK),
    (rb"II[*+]\0|MM\0[*+]", "a raster", "name it in the mission as `elevation: {file: ...}`"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff", "a document or a picture", _BY_HAND),
    (rb"AC10\d\d\0", "a DWG drawing", f"save it as DXF, {_GIS}"),
    (rb"fgb\x03", "FlatGeobuf", _GIS),
    (rb"PAR1\x15", "Parquet", _GIS),
    (rb"LASF.{20}\x01", "a point cloud", "make a GeoTIFF of it, and name that in `elevation`"),
    (rb"lchm", "a Litchi mission", "export it from Litchi's Mission Hub as CSV, and give that"),
    (rb"[\x0c\x0e].{7}\.FIT|MsRc[df]\0", "a Garmin file", _GPS),
    (rb"ULog\x01|\xa3\x95\x80", "a flight log", _LOG),
    (rb"\0\0\x27\x0a", "a part of a shapefile", "give its .shp file, or a zip of all its parts"),
    (rb"\x03[\0-\xff][\x01-\x0c][\x01-\x1f].{3}\0", "a shapefile's table", _SHP),
)
# The beginning of a text.
_TEXT = (
    (r"\s*(999\n.*\n\s*)?0\n\s*SECTION\n", "a DXF drawing", _GIS),
    (r"\s*(!table|version \d+\ncharset)", "a MapInfo file", _GIS),
    (r"\s*(GEOGCS|PROJCS|COMPD_CS|GEOGCRS|PROJCRS)\[", "a coordinate system", _SHP),
    (r"\s*\$G[A-Z]{4},", "an NMEA log", _GPS),
    (r"OziExplorer [\w ]+ File Version", "an OziExplorer file", _GPS),
    (r"\s*ncols\s+\d", "a raster", "name it in the mission as `elevation: {file: ...}`"),
    (r".*\n.*\n(\s*[-+.\dE]+\s+[-+.\dE]+\n){3}(?s:.*)^END", "an Osmosis polygon", _BY_HAND),
)
# By an XML root, a JSON `type`, `fileType` or key, or the name or suffix of an archive's member.
_MARKED = (
    ("featurecollection gml", "GML", _GIS),
    ("trainingcenterdatabase", "a Garmin file", _GPS),
    ("workbook", "an old Excel workbook", _SHEET),
    ("html table", "a web page", "download the file itself, or save its table as CSV"),
    ("qgis .qgs", "a QGIS project, which only names its layers", _GIS),
    ("ogrvrtdatasource", "a list of other files, which are not opened", _GIS),
    ("landxml", "LandXML", "export its points as CSV, and give that"),
    ("topology", "TopoJSON", _GIS),
    ("geometrytype spatialreference", "Esri JSON", _GIS),
    ("groundstation", "an old file of QGroundControl", "open it there, and save it as a .plan"),
    ("content.xml workbook.bin .iwa", "a spreadsheet or a document of another kind", _SHEET),
    (".gdbtable", "a file geodatabase", _GIS),
    (".tab .mif .dxf .gml", "an archive of GIS files", f"unpack it, {_GIS}"),
)


def advice_for_bytes(raw: bytes) -> str | None:
    """The cause and remedy, if the file is of such a format."""
    return _first(row[1:] for row in _BINARY if re.match(row[0], raw[:300], re.DOTALL))


def advice_for_text(text: str) -> str | None:
    flags = re.IGNORECASE | re.MULTILINE
    return _first(row[1:] for row in _TEXT if re.match(row[0], text[:2000], flags))


def advice_for_marks(marks: Iterable[object]) -> str | None:
    """`marks` are the names at the top of a document, or those of an archive's members."""
    names = {str(mark).lower().rpartition("/")[2] for mark in marks}
    names |= {name[name.rfind(".") :] for name in names if "." in name}
    return _first(row[1:] for row in _MARKED if not names.isdisjoint(row[0].split()))


def _first(found: Iterable[tuple[str, str]]) -> str | None:
    return next((f"is {what}; {remedy}" for what, remedy in found), None)
