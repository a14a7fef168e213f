"""UTM, MGRS and named systems. Each expected place is one that defines its projection."""

import json
import math
import re

import pytest
from pyproj import Transformer, network
from source_files import geojson, read

from recon_planner import InputError
from recon_planner.formats.importers.options import OptionNeeded
from recon_planner.formats.importers.unnamed_crs import settle_coordinates

# One degree of the meridian from the equator is 110,574.389 m, and UTM scales it by 0.9996.
ONE_DEGREE = 110_530.159
BERN = (46 + 57 / 60 + 3.9 / 3600, 7 + 26 / 60 + 19.1 / 3600)
NORTH, SOUTH = f"500000,{ONE_DEGREE}", f"500000,{1e7 - ONE_DEGREE}"


def place(text, **options):
    coord = read(text, **options).features[0].rings[0][0]
    assert coord.in_degrees
    return pytest.approx(coord[:2], abs=2e-5)


@pytest.mark.parametrize(
    ("text", "option", "expected"),
    [
        (f"easting,northing,zone\n{NORTH},36N", None, (1, 33)),
        (f"easting,northing,zone\n{SOUTH},36M", None, (-1, 33)),
        (f"easting,northing,zone\n{SOUTH},36 S", None, (-1, 33)),
        (f"UTM_E,UTM_N,UTM zone\n{SOUTH},36 south", "EPSG:2056", (-1, 33)),
        (f"E,N,Zone,Hemisphere\n{SOUTH},36,S", None, (-1, 33)),
        (f"x,y,zone,band\n{SOUTH},36,M", None, (-1, 33)),
        (f"x,y,zone\n{SOUTH},36", "UTM 36S", (-1, 33)),
        (f"x,y,EPSG\n{NORTH},32636", None, (1, 33)),
        (f"Easting (UTM 36N),Northing (UTM 36N)\n{NORTH}", None, (1, 33)),
        (f"x (km),y (km)\n500,{ONE_DEGREE / 1000}", "WGS 84 / UTM zone 36N", (1, 33)),
        ("Points in UTM\nname;UTM\na;36N 500000mE 110530mN", None, (1, 33)),
        ("MGRS\n36N WF 00000 00000", None, (0, 33)),
        ("name,usng\na,36nwg0000010530", None, (1, 33)),
        ("Rechtswert;Hochwert\n2'600'000,0;1'200'000,0", "2056", BERN),
        ("X [EPSG:21781],Y [EPSG:21781]\n600000,200000", None, BERN),
        ("wkt\nSRID=2056;POINT (2600000 1200000)", None, BERN),
        ("wkt\nPOINT (2600000 1200000)", "epsg:2056", BERN),
        ("x,y\n984250,0", "EPSG:2263", (40 + 1 / 6, -74)),
        ("x (ft),y (ft)\n984250,0", "EPSG:2263", (40 + 1 / 6, -74)),
        ("x (m),y (m)\n300000,0", "EPSG:2263", (40 + 1 / 6, -74)),
        ("x,y\n8,47", "EPSG:4326", (47, 8)),
        ("X (deg),Y (deg)\n8,47", None, (47, 8)),
        ("X (latitude),Y (longitude)\n47,8", None, (47, 8)),
        (f"Easting (UTM),Northing (UTM),Zone\n{NORTH},36N", None, (1, 33)),
        ("lat,lon\n47,8", "EPSG:2056", (47, 8)),
        ("lat,lon\n47,1", "+proj=longlat +datum=WGS84 +pm=7", (47, 8)),
        ("X,Y\n7.501,46.501\n7.503,46.502", None, (46.501, 7.501)),
        ("POINT_X,POINT_Y\n-122.41,37.77\n-122.42,37.78", None, (37.77, -122.41)),
    ],
)
def test_a_table_on_any_grid(text, option, expected):
    assert place(text, crs=option) == expected


def test_band_s_is_north_and_rows_may_differ_in_zone():
    rows = read(f"x,y,zone\n500000,4000000,10S\n{NORTH},36N\n{NORTH},37N").features
    assert [round(each.rings[0][0].north) for each in rows] == [36, 1, 1]
    assert [round(each.rings[0][0].east, 9) for each in rows] == [-123, 33, 39]


def with_system(text, name):
    return json.dumps(json.loads(text) | {"crs": {"type": "name", "properties": {"name": name}}})


def test_geojson_names_its_system_or_takes_the_option():
    radius = 6_378_137
    at = [radius * math.radians(8), radius * math.asinh(math.tan(math.radians(47)))]
    text = geojson(("Point", at, {}))
    assert place(with_system(text, "urn:ogc:def:crs:EPSG::3857"), crs="EPSG:2056") == (47, 8)
    assert place(text, crs="EPSG:3857") == (47, 8)
    assert place(geojson(("Point", [8, 47], {})), crs="EPSG:3857") == (47, 8)
    coord = read(geojson(("Point", [300, 400, 5], {})), crs="local").features[0].rings[0][0]
    assert (coord[:3], coord.stated) == ((400, 300, False), (5, "origin"))


@pytest.mark.parametrize(
    ("name", "at", "stated"),
    [
        ("EPSG:4979", [8, 47, 100], (100, "ellipsoid")),
        ("EPSG:4326+5773", [8, 47, 100], (100, "sea")),
        ("EPSG:2263+6360", [984250, 2e5, 3937], (pytest.approx(1200), "sea")),
        ("EPSG:2263", [984250, 2e5, 3937], (pytest.approx(1200), "unknown")),
    ],
)
def test_the_system_gives_the_unit_and_the_reference_of_z(name, at, stated):
    text = with_system(geojson(("Point", at, {})), name)
    assert read(text).features[0].rings[0][0].stated == stated


@pytest.mark.parametrize(
    "text",
    [
        "x,y,zone\n10,20,3\n-40,5,32T",
        "x,y\n1.2345,-0.5678\n4.4321,2.2222",
        "x,y\n5,10",
        "x,y,crs\n5,10,map",
    ],
)
def test_a_sites_own_metres_stay_metres(text):
    settle_coordinates(contents := read(text))
    assert not any(each.rings[0][0].in_degrees for each in contents.features)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y\n600000,200000", "f:2: x and y are like the coordinates of a national grid"),
        ("x,y\n600000,200000\n600050,200000\n0,0", "like the coordinates of a national grid"),
        ("x,y\n7.501,46.501", "f:2: x and y may be degrees or metres"),
        ("x,y\n7.1,46.5\n9.3,47.2", "may be degrees or metres"),
        (f"x,y,zone\n{NORTH},36", "f:2: the zone '36' may be north or south"),
        ("x,y,zone\n500000,4300000,18S", "`--crs UTM18N`"),
    ],
)
def test_an_open_system_is_asked_for(text, words):
    with pytest.raises(OptionNeeded, match=re.escape(words)) as caught:
        settle_coordinates(read(text))
    assert caught.value.option == "crs"
    settle_coordinates(read(text, crs="local"))


@pytest.mark.parametrize(
    ("text", "option", "words"),
    [
        ("x,y\n1200000,2600000", "EPSG:2056", "but would not if they were swapped"),
        ("x,y\n9e6,9e6", "EPSG:2056", "outside the area of CH1903+ / LV95"),
        ("x,y\n1,2", "Swiss", "'Swiss' is not a known coordinate system"),
        ("x,y\n1,2", "EPSG:5773", "not a known coordinate system of the Earth"),
        ("x,y\n1,2", "+proj=utm +zone=1 +nadgrids=grid.gsb", "refers to a file"),
        ("x,y\n1,2", "+init=other:1", "refers to a file"),
        (f"x,y,zone\n{NORTH},36T", None, "f:2: the northing 110530.159 is not in band T"),
        (f"x,y,zone\n{NORTH},36N\n0,0,36N", None, "f:3: fits no zone or system"),
        (f"x,y,zone\n{NORTH},61N", None, "UTM has no zone 61"),
        ("mgrs\n36N WF 000 00000", None, "f:2: '36N WF 000 00000' is not a place in MGRS"),
        ("mgrs\n36T WF 00000 00000", None, "is not a place in MGRS"),
        ("mgrs\n36N AF 00000 00000", None, "is not a place in MGRS"),
    ],
)
def test_a_wrong_system_is_refused(text, option, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text, crs=option)


def test_a_height_beside_a_grid_in_feet_needs_its_unit():
    (row,) = read("x,y,z,elevation (ft)\n984250,2e5,100,100", crs="EPSG:2263").features
    assert (row.rings[0][0].stated, row.rings[0][0].elevation) == (None, pytest.approx(30.48))
    assert "'z' has no unit" in row.fields["height"].cause


def test_an_unknown_datum_is_warned_of(caplog):
    read("x,y\n500000,0", crs="+proj=utm +zone=36 +ellps=intl")
    assert "may put places off by hundreds of metres" in caplog.text


def test_proj_is_offline_while_it_converts(monkeypatch):
    state, seen, create = [True], [], Transformer.from_crs
    monkeypatch.setattr(network, "is_network_enabled", lambda: state[-1])
    monkeypatch.setattr(network, "set_network_enabled", state.append)
    monkeypatch.setattr(
        Transformer, "from_crs", lambda *a, **k: seen.append(state[-1]) or create(*a, **k)
    )
    read("x,y\n2600000,1200000", crs="EPSG:2056")
    assert (seen, state[-1]) == ([False], True)
