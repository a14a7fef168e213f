"""Reading the ground: coordinate systems, units, holes, and what is refused."""

import http.server
import math
import threading

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
from hills import Hills, write_raster
from rasterio.transform import Affine

from recon_planner import InputError
from recon_planner.model import Origin
from recon_planner.physics.clearance import clearances
from recon_planner.physics.elevation import load_ground

ORIGIN = Origin(lat=46.8, lon=9.8, alt=1000, yaw=0.4)
LOCAL = Affine(10, 0, -50, 0, -10, 50)
UTM = {"crs": "EPSG:32632", "transform": Affine(100, 0, 560_500, 0, -100, 5_183_800)}
LEVEL = np.full((10, 10), 1200, np.float32)


def _plane(path, origin, crs, transform, size=200):
    """It rises by 0.2 to the east and 0.1 to the north, from 1,500 m at the origin."""
    cells = [*np.meshgrid(np.arange(size) + 0.5, np.arange(size) + 0.5), np.ones((size, size))]
    x, y, _ = np.tensordot(np.reshape(transform, (3, 3)), cells, 1)
    frame = f"+proj=aeqd +lat_0={origin.lat} +lon_0={origin.lon} +datum=WGS84"
    east, north = pyproj.Transformer.from_crs(crs, frame, always_xy=True).transform(x, y)
    return write_raster(path, 1500 + 0.2 * east + 0.1 * north, transform, crs=crs)


@pytest.mark.parametrize(
    ("origin", "crs", "transform"),
    [
        (ORIGIN, "EPSG:32632", Affine(30, 0, 558_000, 0, -30, 5_186_000)),
        (ORIGIN, "EPSG:4326", Affine(4e-4, 0, 9.76, 0, -3e-4, 46.83)),
        (ORIGIN, "EPSG:3857", Affine(40, 0, 1_087_000, 0, 40, 5_905_500)),
        (
            ORIGIN,
            "EPSG:32632",
            Affine(24, 18, 556_800, 18, -24, 5_183_800),
        ),
        (
            Origin(lat=-17, lon=-179.999, alt=1000),
            "EPSG:4326",
            Affine(4e-4, 0, 179.96, 0, -3e-4, -16.97),
        ),
    ],
    ids=["utm", "degrees", "south up", "rotated", "antimeridian"],
)
def test_a_plane_is_the_same_in_every_coordinate_system(tmp_path, origin, crs, transform):
    ground = load_ground(_plane(tmp_path / "plane.tif", origin, crs, transform), origin)
    x, y = np.random.default_rng(0).uniform(-1200, 1200, (2, 200))
    east = x * math.cos(origin.yaw) - y * math.sin(origin.yaw)
    north = x * math.sin(origin.yaw) + y * math.cos(origin.yaw)
    assert ground.heights(x, y) == pytest.approx(500 + 0.2 * east + 0.1 * north, abs=2e-3)


def test_without_an_alt_z_is_the_height_above_the_sea(tmp_path):
    file = write_raster(tmp_path / "a.tif", LEVEL, **UTM)
    assert load_ground(file, Origin(lat=46.8, lon=9.8)).height((0, 0)) == 1200


def test_a_raster_with_no_coordinate_system_gives_z_whatever_the_origin(tmp_path):
    ground = load_ground(write_raster(tmp_path / "a.tif", LEVEL, LOCAL), ORIGIN)
    assert ground.height((50, -50)) == 1200
    assert math.isnan(ground.height((51, 0)))


@pytest.mark.parametrize(
    ("cells", "options", "unit", "metres"),
    [
        (np.int16(2000), {"scales": 0.1, "offsets": 1100}, None, 1300),
        (np.float32(5000), {"units": "ft"}, None, 1524),
        (np.float32(5000), {}, "foot", 1524),
        (np.float32(3937), {"crs": "EPSG:32632+6360"}, None, 1200),
        (np.uint8(200), {}, "metre", 200),
    ],
)
def test_values_become_metres(tmp_path, cells, options, unit, metres):
    file = write_raster(tmp_path / "a.tif", np.full((10, 10), cells), **UTM | options)
    assert load_ground(file, ORIGIN, unit).height((0, 0)) == pytest.approx(metres - 1000, abs=1e-3)


@pytest.mark.parametrize(
    ("value", "options"), [(np.nan, {}), (0, {"nodata": 0}), (-32768, {}), (-3.4e38, {})]
)
def test_a_hole_is_unknown_up_to_the_centres_of_the_cells_around_it(tmp_path, value, options):
    cells = LEVEL.copy()
    cells[4, 5] = value  # Its centre is at [5, 5].
    ground = load_ground(write_raster(tmp_path / "a.tif", cells, LOCAL, **options), None)
    assert np.isnan(ground.heights([5, 14, 15, 16], 5)).tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (np.zeros((3, 10, 10), np.uint8), {}, "is a colour picture"),
        (np.zeros((10, 10), np.uint8), {}, "shaded relief.*`unit: metre`"),
        (np.zeros((2, 10, 10), np.float32), {}, "has 2 bands"),
        (LEVEL, {"units": "cubits"}, "unknown unit 'cubits'"),
        (LEVEL, {"crs": "EPSG:2263"}, "by the US survey foot, and does not give the unit"),
        (LEVEL * 10, {}, "up to 12,000 m"),
    ],
)
def test_what_may_not_be_heights_in_metres_is_refused(tmp_path, cells, options, message):
    file = write_raster(tmp_path / "a.tif", cells, **UTM | options)
    with pytest.raises(InputError, match=f"a.tif: .*{message}"):
        load_ground(file, ORIGIN).height((0, 0))


def test_a_coordinate_system_needs_an_origin(tmp_path):
    with pytest.raises(InputError, match=r"UTM zone 32N.*no `origin`"):
        load_ground(write_raster(tmp_path / "a.tif", LEVEL, **UTM), None)


def test_a_text_grid_takes_its_coordinate_system_from_beside_it(tmp_path):
    file = write_raster(tmp_path / "my hill (1).asc", LEVEL, driver="AAIGrid", **UTM)
    assert load_ground(file, ORIGIN).height((0, 0)) == 200


@pytest.mark.parametrize(
    ("driver", "ending"),
    [
        *[("USGSDEM", "dem"), ("HFA", "img"), ("GPKG", "gpkg"), ("PNG", "png"), ("GSAG", "grd")],
        *[("GSBG", "grd"), ("GS7BG", "grd"), ("BT", "bt"), ("SAGA", "sdat"), ("ENVI", "dat")],
        *[("EHdr", "bil"), ("XYZ", "xyz")],
    ],
)
def test_each_format_gives_the_same_ground(tmp_path, driver, ending):
    cells = (1200 + np.arange(100).reshape(10, 10)).astype("u2" if driver == "PNG" else "i2")
    centred = Affine(100, 0, 560_450, 0, -100, 5_183_850)  # On whole cells, as a USGS DEM must be.
    source = write_raster(tmp_path / "a.tif", cells, centred, crs=UTM["crs"])
    rasterio.shutil.copy(source, file := tmp_path / f"b.{ending}", driver=driver)
    if driver == "XYZ":
        (tmp_path / "b.prj").write_text(pyproj.CRS(UTM["crs"]).to_wkt("WKT1_ESRI"))
    # The centre of the cell in row 2 and column 7.
    lon, lat = pyproj.Proj(UTM["crs"])(561_200, 5_183_600, inverse=True)
    assert load_ground(file, Origin(lat=lat, lon=lon)).height((0, 0)) == pytest.approx(
        1227, abs=0.01
    )


def test_a_prj_file_that_is_not_understood_is_named(tmp_path):
    (tmp_path / "a.prj").write_text("the usual one")
    with pytest.raises(InputError, match=r"\.prj file that names no coordinate system"):
        load_ground(write_raster(tmp_path / "a.tif", LEVEL, LOCAL), None)


def test_netcdf_is_told_how_to_convert(tmp_path):
    source = write_raster(tmp_path / "a.tif", LEVEL, **UTM)
    rasterio.shutil.copy(source, tmp_path / "b.nc", driver="netCDF")
    with pytest.raises(InputError, match=r"such as netCDF.*gdal_translate"):
        load_ground(tmp_path / "b.nc", ORIGIN)


def test_what_is_cut_off_an_envi_file_is_not_taken_for_low_ground(tmp_path):
    write_raster(file := tmp_path / "a.dat", LEVEL, driver="ENVI", **UTM)
    file.write_bytes(file.read_bytes()[:-4])
    with pytest.raises(InputError, match="cut short"):
        load_ground(file, ORIGIN)


def test_a_file_that_is_cut_short_is_named(tmp_path):
    file = tmp_path / "a.tif"
    write_raster(file, np.ones((300, 300), np.float32), LOCAL)
    file.write_bytes(file.read_bytes()[:20_000])
    with pytest.raises(InputError, match=r"a\.tif: is damaged"):
        load_ground(file, None).height((2000, -2000))


def test_a_changed_file_is_read_again(tmp_path):
    file = write_raster(tmp_path / "a.tif", LEVEL, LOCAL)
    assert load_ground(file, None).height((0, 0)) == 1200
    write_raster(file, LEVEL[1:] + 1, LOCAL)
    assert load_ground(file, None).height((0, 0)) == 1201


def test_only_the_needed_part_of_a_huge_raster_is_read(tmp_path):
    options = {"tiled": True, "sparse_ok": True, "nodata": -9999, "dtype": "float32"}
    file, transform = tmp_path / "a.tif", Affine(1, 0, -30_000, 0, -1, 30_000)
    with rasterio.open(
        file, "w", "GTiff", 60_000, 60_000, 1, transform=transform, **options
    ) as big:
        big.write(LEVEL, 1, window=((29_995, 30_005), (29_995, 30_005)))
    ground = load_ground(file, None)
    assert ground.heights([0, 25_000], [0, 25_000]).tolist() == pytest.approx(
        [1200, np.nan], nan_ok=True
    )
    assert ground.patch((-100, -100, 100, 100)).z.size < 1e6
    with pytest.raises(InputError, match="limit of 50,000,000 cells"):
        ground.patch((0, 0, 8000, 8000))


@pytest.fixture
def server():
    """The address of a server on loopback, and the paths that it has been asked for."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/a.tif", asked
        running.shutdown()


def _vrt(source):
    return (
        '<VRTDataset rasterXSize="10" rasterYSize="10"><GeoTransform>-50,10,0,50,0,-10'
        '</GeoTransform><VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        f"<SourceFilename>{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )


def test_no_address_and_no_other_file_is_opened(tmp_path, server):
    address, asked = server
    for name in (address, f"/vsicurl/{address}"):
        with pytest.raises(InputError, match="only local files are read"):
            load_ground(name, None)
    plain = write_raster(tmp_path / "plain.tif", LEVEL, LOCAL)
    for source in (f"/vsicurl/{address}", plain):
        (tmp_path / "list.tif").write_text(_vrt(source))
        with pytest.raises(InputError, match="lists other files"):
            load_ground(tmp_path / "list.tif", None)
    (tmp_path / "plain.tif.ovr").write_text(_vrt(f"/vsicurl/{address}"))
    assert load_ground(plain, None).height((0, 0)) == 1200
    other = write_raster(tmp_path / "other.tif", LEVEL, LOCAL)
    (tmp_path / "other.tif.aux.xml").write_text(
        '<PAMDataset><Metadata domain="OVERVIEWS">'
        f'<MDI key="OVERVIEW_FILE">/vsicurl/{address}</MDI></Metadata></PAMDataset>'
    )
    with pytest.raises(InputError, match="names another file"):
        load_ground(other, None)
    assert not asked


def test_the_clearance_finds_a_summit_inside_a_cell(tmp_path):
    # Across a saddle from one low corner to the other, the ground is 80 t (1 - t).
    saddle = np.array([[0, 40], [40, 0]], np.float32)
    ground = load_ground(
        write_raster(tmp_path / "a.tif", saddle, Affine(10, 0, -5, 0, -10, 15)), None
    )
    least, most = clearances(ground, [(0, 10, 50), (0, 10, 50)], [(10, 0, 50), (16, 0, 50)])
    assert (least[0], most[0]) == pytest.approx((30, 50))
    assert np.isnan([least[1], most[1]]).all()


def test_the_clearance_agrees_with_dense_samples(tmp_path):
    rng = np.random.default_rng(1)
    hills = Hills(tmp_path, lambda x, _: rng.uniform(0, 30, x.shape), reach=300)
    starts, ends = rng.uniform(-290, 290, (2, 20, 3))
    ends[0], ends[1, :2], ends[2, 0] = starts[0], starts[1, :2], starts[2, 0]
    found = clearances(load_ground(hills.file, None), starts, ends)
    sampled = np.array(
        [hills.above(np.linspace(a, b, 20_000)) for a, b in zip(starts, ends, strict=True)]
    )
    assert found[0] == pytest.approx(sampled.min(axis=1), abs=0.03)
    assert found[1] == pytest.approx(sampled.max(axis=1), abs=0.03)
    assert (found[0] <= sampled.min(axis=1) + 1e-9).all()
