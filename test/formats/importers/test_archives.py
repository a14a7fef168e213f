"""Which members of an archive are read, and what is said of formats that are not."""

import gzip
import re
import zipfile

import pytest
from source_files import SITE, kml, placemark, points, read, zipped

from recon_planner import InputError
from recon_planner.formats.importers import archive

A, B = (kml(placemark(name, "8,47")) for name in "ab")


def test_the_first_kml_is_read_and_other_files_are_named():
    content = zipped({"._doc.kml": "junk", "doc.kml": A, "files/more.kml": B, "icon.png": ""})
    assert points(content) == [("a", 47, 8)]
    assert read(content).left_out == {"other files in the archive ('more.kml')": 1}
    assert [each.name for each in read(content, layer="more").features] == ["b"]


def test_one_file_of_any_format_may_be_zipped():
    assert points(zipped({"x/site.csv": SITE["site.csv"]})) == points(SITE["site.csv"])


def test_members_count_together_towards_the_limit(monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="has over 1,000 bytes when unpacked"):
        read(zipped({"xl/workbook.xml": " " * 600, "xl/sharedStrings.xml": " " * 600}))


REFUSED = {
    "several": (zipped({"a.csv": "", "b.gpx": ""}), "choose one of 'a', 'b': `--layer NAME`"),
    "nested": (zipped({"a.csv": zipped({"a.kml": A})}), "holds another archive"),
    "bzip2": (zipped({"doc.kml": A}, zipfile.ZIP_BZIP2), "is packed in an unusual way"),
    "empty": (zipped({}), "is an archive with no file that is read"),
    "ods": (zipped({"content.xml": ""}), "save it as .xlsx or CSV"),
    "geodatabase": (zipped({"a.gdb/a01.gdbtable": ""}), "is a file geodatabase; open it in QGIS"),
    "xls": (
        b"\xd0\xcf\x11\xe0\xa1\xb1",
        "is an old or locked Excel workbook; open it, save it as .xlsx",
    ),
    "gzip": (gzip.compress(A.encode()), "is an archive; unpack it"),
    "tiff": (b"II*\0\x08", "is a raster; name it in the mission as `elevation"),
    "litchi": (b"lchm\0\0", "Mission Hub as CSV"),
    "fit": (b"\x0e\x10\0\0\0\0\0\0.FIT", "convert it to GPX"),
    "dxf": ("  0\r\nSECTION\r\n  2\r\nHEADER", "is a DXF drawing"),
    "nmea": ("$GPGGA,123519,4807.038,N", "is an NMEA log"),
    "gml": ("<ogr:FeatureCollection/>", "is GML"),
    "vrt": ("<OGRVRTDataSource/>", "is a list of other files, which are not opened"),
    "topojson": ('{"type": "Topology"}', "is TopoJSON"),
    "esri": ('{"geometryType": "esriGeometryPoint", "features": []}', "is Esri JSON"),
    "old plan": ('{"groundStation": "QGroundControl", "items": []}', "save it as a .plan"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_not_read_is_recognised(case):
    content, words = REFUSED[case]
    with pytest.raises(InputError, match=re.escape(words)):
        read(content)
