"""Shapefiles and GeoPackages, as GDAL writes them."""

import contextlib
import re
import sqlite3

import numpy as np
import pytest
import shapely
from pyogrio import raw
from source_files import FLEET, HOME, ORIGIN, read, zipped

from recon_planner import InputError
from recon_planner.formats.importers import import_file, layers
from recon_planner.formats.importers.options import OptionNeeded, ReadOptions
from recon_planner.formats.mission_file import files_read_by

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")
# Zone 36 has its middle at 33° east.
MAST = shapely.Point(500_000, 0, 40)
FIELD = shapely.box(30, 0, 30.01, 0.01).difference(shapely.box(30.002, 0.002, 30.004, 0.004))


def write(path, shapes, crs, columns=None, **options):
    columns = columns or {"name": ["Mühle"] * len(shapes)}
    arrays = [
        np.array(v, dtype=object if isinstance(v[0], str) else None) for v in columns.values()
    ]
    kind = shapes[0].geom_type + " Z" * shapes[0].has_z
    raw.write(
        str(path),
        shapely.to_wkb(shapes),
        arrays,
        list(columns),
        geometry_type=kind,
        crs=crs,
        **options,
    )
    return path


def members(path, folder=""):
    return {folder + part.name: part.read_bytes() for part in path.parent.glob(f"{path.stem}.*")}


def test_a_shapefile_plain_or_zipped_with_others(tmp_path):
    columns = {"NAME": ["Mühle", "b"], "REWARD": [2.5, np.nan], "OWNER": ["me", "you"]}
    masts = write(tmp_path / "masts.shp", [MAST, MAST], "EPSG:32636", columns)
    zones = write(tmp_path / "no_fly.shp", [FIELD], "EPSG:4326")
    packed = members(masts, "a/") | members(zones, "b\\") | {"__MACOSX/._masts.shp": "junk"}
    *points, zone = read(zipped(packed)).features
    for first, second in (points, import_file(masts).features):
        assert (first.name, first.fields, second.fields) == ("Mühle", {"reward": 2.5}, {})
        assert first.rings[0][0][:2] == pytest.approx((0, 33), abs=1e-9)
        assert first.rings[0][0].stated == (40, "unknown")
    assert (zone.role, len(zone.rings)) == ("keep_out", 2)
    assert [each.shape for each in read(zipped(packed), layer="NO_FLY").features] == ["area"]
    assert "Properties that are not used: 'OWNER'." in import_file(masts).notes


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
@pytest.mark.parametrize("is_stated", [True, False])
def test_the_encoding_of_a_shapefile(tmp_path, encoding, is_stated, caplog):
    path = write(tmp_path / "f.shp", [FIELD], None, {"name": ["Mühle €"]}, encoding=encoding)
    if not is_stated:
        path.with_suffix(".cpg").unlink()
    assert import_file(path).features[0].name == "Mühle €"
    assert ("Windows-1252" in caplog.text) == (encoding == "CP1252" and not is_stated)


def test_a_shapefile_with_no_system_is_asked_about_unless_it_fits_degrees(tmp_path):
    path = write(tmp_path / "f.shp", [MAST], None)
    with pytest.raises(OptionNeeded, match="--crs"):
        import_file(path)
    assert import_file(path, ReadOptions("UTM 36N")).features[0].rings[0][0].east == pytest.approx(
        33
    )


@pytest.mark.parametrize(
    ("suffix", "change", "words"),
    [
        (".shx", lambda _: b"", "f.shx is missing or damaged"),
        (".shp", lambda content: content[:-9], "f.shp is damaged or cut off"),
        (".dbf", lambda content: content[:-30], "damaged or cut off"),
        (".prj", lambda _: b"PROJCS[", "not a known coordinate system"),
    ],
)
def test_a_damaged_part_is_named(tmp_path, suffix, change, words):
    path = write(tmp_path / "f.shp", [MAST], "EPSG:32636")
    (part := path.with_suffix(suffix)).write_bytes(change(part.read_bytes()))
    with pytest.raises(InputError, match=re.escape(words)):
        import_file(path)


def test_the_parts_of_a_shapefile_are_inputs_and_are_not_named_alone(tmp_path):
    write(tmp_path / "f.shp", [FIELD], "EPSG:4326")
    (tmp_path / "m.yaml").write_text(ORIGIN + HOME + FLEET + "keep_in: f.shp")
    assert set(files_read_by(tmp_path / "m.yaml")) == set(tmp_path.iterdir())
    with pytest.raises(InputError, match=r"give the \.shp file beside it"):
        import_file(tmp_path / "f.dbf")


@pytest.fixture
def package(tmp_path):
    write(tmp_path / "f.gpkg", [MAST] * 3, "EPSG:32636", {"id": [0, 0, 0]}, layer="Masts")
    return write(tmp_path / "f.gpkg", [FIELD], "EPSG:4326", layer="Geofence")


def test_each_layer_of_a_geopackage_has_its_system_and_its_role(package):
    *masts, fence = import_file(package).features
    assert [round(each.rings[0][0].east, 9) for each in masts] == [33] * 3
    assert (masts[0].naming, fence.role, fence.rings[0][0].in_degrees) == ("label", "keep_in", True)
    assert len(read(zipped({"f.gpkg": package.read_bytes()}), layer="masts").features) == 3
    with pytest.raises(InputError, match="has no layer 'mast'; did you mean 'Masts'"):
        import_file(package, ReadOptions(layer="mast"))


def test_a_view_is_counted_and_not_run(package):
    with contextlib.closing(sqlite3.connect(package)) as database:
        database.executescript(
            "CREATE VIEW again AS SELECT * FROM Masts; INSERT INTO gpkg_contents "
            "(table_name, data_type) VALUES ('again', 'features'); INSERT INTO "
            "gpkg_geometry_columns VALUES ('again', 'geom', 'POINT', 32636, 1, 0)"
        )
    before = package.read_bytes()
    contents = import_file(package)
    assert (len(contents.features), package.read_bytes()) == (4, before)
    assert contents.left_out == {"views and rasters, which are not read ('again')": 1}


def test_all_layers_count_towards_the_limit(package, monkeypatch):
    monkeypatch.setattr(layers, "MAX_POINTS", 12)  # The field has 10, and the masts 3.
    with pytest.raises(InputError, match="has over 12 points"):
        import_file(package)


def test_a_geopackage_that_is_cut_off_is_refused(package):
    with pytest.raises(InputError, match="no sound GeoPackage"):
        read(package.read_bytes()[:5000])
