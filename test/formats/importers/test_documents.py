"""GeoJSON, KML, GPX and the files of ground stations."""

import re
from xml.sax.saxutils import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from source_files import (
    SITE,
    SQUARE,
    features,
    geojson,
    gpx,
    item,
    kml,
    placemark,
    points,
    qgc_plan,
    read,
    ring,
    wpl,
    zipped,
)

from recon_planner import InputError
from recon_planner.formats.importers import import_bytes

SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)
HOME = item(16, 0, 30, 100, frame=0)


@SEEDED
@given(
    st.lists(st.tuples(st.floats(1e-9, 90), st.floats(-180, 180)), min_size=1, max_size=4),
    st.from_regex(r"[a-z<&\"é]{1,6}", fullmatch=True),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_every_format_gives_the_same_points(places, name, encoding, newline):
    tagged = f"<name>{escape(name)}</name>"
    items = [item(16, lat, lon, 30) for lat, lon in places]
    named = [
        geojson(*(("Point", [lon, lat], {"Name": name}) for lat, lon in places)),
        kml("".join(placemark(escape(name), f"{lon},{lat}") for lat, lon in places)),
        gpx("".join(f'<wpt lon="{lon}" lat="{lat}">{tagged}</wpt>' for lat, lon in places)),
    ]
    for text in [*named, qgc_plan(items), wpl(HOME, *items)]:
        found = points(text.replace("\n", newline).encode(encoding))
        if text in named:
            assert found == [(name, *at) for at in places]
        else:
            assert found == [("home", 0, 30), *((f"wp-{k}", *at) for k, at in enumerate(places, 1))]


@settings(SEEDED, max_examples=300)
@given(st.sampled_from(list(SITE.values())), st.data())
def test_a_damaged_file_gives_places_or_an_input_error(text, data):
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 9))
    typos = st.sampled_from([*'[]{}<>/:,;"&-.e9 \t\n', "null", "NaN", "1e999", "[]", "true"])
    damaged = text[:at] + "".join(data.draw(st.lists(typos, max_size=3))) + text[at + cut :]
    try:
        assert all(abs(lat) <= 90 and abs(lon) <= 180 for _, lat, lon in points(damaged))
    except InputError as error:
        assert str(error).startswith("f:")


def test_geojson_shapes_and_properties(caplog):
    hollow = [ring(SQUARE), ring([(0, 30), (0, 30.001), (0.001, 30)])]
    text = geojson(
        ("MultiPolygon", [hollow, hollow[:1]], {"id": 7, "name": "field", "layer": "No-fly zones"}),
        ("LineString", [[30, 0, 120], [31, 1, 130]], {"Reward": "2,5", "fill": "red"}),
        ("Point", [], None),
    )
    first, second, line = features(text)
    assert (first.name, first.role, len(first.rings), len(second.rings)) == ("7", "keep_out", 2, 1)
    assert [(coord.north, coord.east, coord.alt) for coord in line.rings[0]] == [
        (0, 30, 120),
        (1, 31, 130),
    ]
    assert (line.shape, line.name, line.fields) == ("line", "line-1", {"reward": 2.5})
    assert "features[2]: has no geometry" in caplog.text
    assert points('{"type": "Point", "coordinates": [8, 47]}') == [("point-1", 47, 8)]


def test_a_name_gives_the_role_although_an_id_stands_beside_it():
    (zone,) = features(geojson(("Polygon", [ring(SQUARE)], {"id": 7, "name": "No-fly zone"})))
    assert (zone.name, zone.role) == ("7", "keep_out")


def test_kml_heights_data_and_tracks(caplog):
    modes = ("clampToGround", "relativeToGround", "absolute")
    marks = [placemark(m, "8, 47, 50", inner=f"<altitudeMode>{m}</altitudeMode>") for m in modes]
    track = (
        '<Placemark><ExtendedData><Data name="reward"><value>3</value></Data><SchemaData>'
        '<SimpleData name="type">poi</SimpleData></SchemaData></ExtendedData><MultiGeometry>'
        "<gx:Track><gx:coord>8 47 0</gx:coord><gx:coord>9 48 0</gx:coord></gx:Track>"
        "</MultiGeometry></Placemark><NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    )
    *found, line = features("\n " + kml("".join(marks) + track))
    coords = [each.rings[0][0] for each in found]
    assert [(coord.height, coord.alt) for coord in coords] == [(None, None), (50, None), (None, 50)]
    assert [each.role for each in found] == [None] * 3
    assert (line.role, line.fields, len(line.rings[0])) == ("pois", {"reward": 3}, 2)
    assert "a network link is not followed" in caplog.text


def test_kmz_and_a_declared_encoding(caplog):
    text = kml(placemark("Łódź", "19.5,51.75"))
    assert points(zipped({"doc.kml": text})) == [("Łódź", 51.75, 19.5)]
    assert points(text.replace("UTF-8", "ISO-8859-2").encode("iso-8859-2"))[0][0] == "Łódź"
    assert not caplog.text


def test_a_gpx_track_is_a_line_over_the_ground():
    run = '<trkseg><trkpt lat="1" lon="2"><ele>7</ele></trkpt><trkpt lat="3" lon="4"/></trkseg>'
    (line,) = features(gpx(f"<trk><name>dyke</name>{run}<trkseg/></trk>"))
    assert (line.name, line.shape) == ("dyke", "line")
    assert [(coord.north, coord.elevation) for coord in line.rings[0]] == [(1, 7), (3, None)]


@pytest.mark.parametrize("write", [qgc_plan, lambda items: wpl(HOME, *items)], ids=["plan", "wpl"])
def test_mission_items(write):
    items = [
        item(22, 1, 1, 20),
        item(16, 1, 2, 40, first=5),
        item(93, first=2),
        item(2000, frame=2),
    ]
    items += [item(19, 1, 3, 150, first=9, frame=0), item(18, 1, 4, 9, first=3, frame=10)]
    contents = import_bytes(write([*items, item(16), item(21, 1, 5)]).encode(), "f")
    home, *visits = contents.features
    assert (home.role, home.rings[0][0].elevation) == ("depots", 100)
    assert [(each.name, each.rings[0][0].height, each.fields) for each in visits] == [
        ("wp-2", 40, {"dwell": 7}),
        ("wp-5", 50, {"dwell": 9}),
        ("wp-6", 9, {}),
    ]
    stated = [each.rings[0][0].stated for each in visits]
    assert stated == [(40, "takeoff"), (150, "sea"), (9, "ground")]
    assert contents.left_out == {
        "take-offs, landings and returns, which each route has of its own": 2,
        "commands that visit no place (MAV_CMD 16, 2000)": 2,
    }


def test_fences_and_rally_points_in_both_formats(caplog):
    plan = qgc_plan(
        [],
        polygons=[{"inclusion": True, "polygon": SQUARE}],
        circles=[{"inclusion": False, "circle": {"center": [0, 30.001], "radius": 25}}],
        rally=[[0.001, 30, 50]],
    )
    corners = [item(5001, *corner, first=4) for corner in SQUARE]
    rows = wpl(HOME, item(5100, 0.001, 30, 50), *corners, item(5004, 0, 30.001, first=25))
    for text in (plan, rows):
        _, rally, polygon, circle = features(text)
        assert [each.role for each in (rally, polygon, circle)] == ["depots", "keep_in", "keep_out"]
        assert ([coord[:2] for coord in polygon.rings[0]], circle.fields) == (
            SQUARE,
            {"radius": 25},
        )
    assert not caplog.text
    assert len(features(wpl(*corners, *corners))) == 2
    assert "ArduPilot wants a vehicle inside all of them" in caplog.text


@pytest.mark.parametrize(
    ("fields", "vehicle"),
    [
        ({"vehicleType": 2, "hoverSpeed": "5.50", "cruiseSpeed": 15}, {"speed": 5.5}),
        (
            {"vehicleType": 1, "hoverSpeed": 5, "cruiseSpeed": 15},
            {"speed": 15, "motion": "arduplane"},
        ),
        ({"vehicleType": 10, "hoverSpeed": 5}, {"kind": "ground"}),
    ],
)
def test_a_plan_file_implies_its_vehicle(fields, vehicle):
    assert import_bytes(qgc_plan([], **fields).encode(), "f").vehicle == vehicle


def test_a_survey_pattern_gives_its_waypoints(caplog):
    survey = {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": [item(16, 1, 2, 3)]}}
    scan = {"type": "ComplexItem", "complexItemType": "StructureScan"}
    assert points(qgc_plan([survey, scan]))[1:] == [("wp-1", 1, 2)]
    assert "not flown as drawn" in import_bytes(qgc_plan([survey]).encode(), "f").notes[0]
    assert "mission.items[1]: the pattern 'StructureScan' lists no waypoints" in caplog.text


def survey(settings, **more):
    items = [item(16, 0, 30.001, 60), item(206, frame=2), item(16, 0.001, 30, 60)]
    transects = {"CameraCalc": settings, "Items": items, **more}
    fields = {"complexItemType": "survey", "polygon": SQUARE}
    return {"type": "ComplexItem", "TransectStyleComplexItem": transects, **fields}


GRID = {"AdjustedFootprintSide": 18, "DistanceToSurface": 60, "DistanceMode": 1}
LENS = {"FocalLength": 8, "SensorWidth": 12, "SensorHeight": 9, "ImageWidth": 4000}
LENS |= {"ImageHeight": 3000, "SideOverlap": 80, "FrontalOverlap": 75}


@pytest.mark.parametrize(
    ("landscape", "across"), [(True, (12, 4000, 3000)), (False, (9, 3000, 4000))]
)
def test_a_survey_is_an_area_and_its_waypoints_belong_to_it(landscape, across):
    contents = read(
        qgc_plan([item(16, 0, 30.002, 9), survey(GRID | LENS | {"Landscape": landscape})])
    )
    _, *waypoints, area = contents.features
    assert [(each.name, each.part_of) for each in waypoints] == [
        ("wp-1", None),
        ("wp-2", "survey"),
        ("wp-4", "survey"),
    ]
    assert (area.name, area.role, [c[:2] for c in area.rings[0]]) == ("survey", "areas", SQUARE)
    assert area.fields == {"spacing": 18, "height": 60, "side_overlap": 0.8, "front_overlap": 0.75}
    assert tuple(contents.vehicle["camera"].values()) == (8, *across)


@pytest.mark.parametrize(
    ("settings", "more", "height"),
    [
        ({"DistanceMode": 2}, {}, 60),
        ({"DistanceMode": 3}, {}, 160),
        ({"DistanceToSurfaceRelative": False}, {}, 60),
        ({"DistanceToSurfaceRelative": False}, {"FollowTerrain": True}, 160),
    ],
)
def test_a_survey_above_the_sea_counts_from_the_home_at_100_m(settings, more, height):
    plan = qgc_plan([survey({"DistanceToSurface": 160} | settings, **more)])
    assert features(plan)[-1].fields == {"height": height}


def test_a_survey_of_an_old_version_with_a_manual_grid():
    old = {
        "type": "ComplexItem",
        "complexItemType": "survey",
        "polygon": SQUARE,
        "manualGrid": True,
    }
    old |= {"grid": {"altitude": 50, "spacing": 30}, "camera": {"focalLength": 16}}
    contents = read(qgc_plan([old, old]))
    assert [(each.name, each.fields) for each in contents.features[1:]] == [
        (name, {"spacing": 30, "height": 50}) for name in ("survey", "survey-2")
    ]
    assert not contents.vehicle


def test_all_that_kml_leaves_out_is_counted():
    data = '<ExtendedData><Data name="owner"><value>me</value></Data></ExtendedData>'
    marks = placemark("a", "8,47,55") + placemark("b", "8,47,undefined").replace(
        "<Point>", data + "<Point>"
    )
    contents = read(kml(marks + "<Placemark><Model/></Placemark><GroundOverlay/><NetworkLink/>"))
    assert contents.left_out == {
        "altitudes of shapes that KML clamps to the ground": 1,
        "features that have no point, line or polygon": 1,
        "network links, which are not followed": 1,
        "pictures laid over the map": 1,
    }
    assert contents.notes == ["Properties that are not used: 'owner'."]


_LAUGHS = '<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>\n<kml>&b;</kml>'
BAD = {
    "swapped": (geojson(("Point", [37.4, -122.1], {})), "f:4: features[0]: latitude -122.1 is"),
    "NaN": (geojson(("Point", [8, 47, float("nan")], {})), "altitude must be a finite number"),
    "depth": (geojson(("Polygon", ring(SQUARE), {})), "where a list belongs"),
    "geometry": (geojson(("Circle", [8, 47], {})), "'Circle' is not a type of geometry"),
    "system": (
        '{"type": "FeatureCollection", "crs": "EPSG:1"}',
        "f:1: crs: 'EPSG:1' is not a known",
    ),
    "duplicate key": ('{"type": "Point",\n"type": "Point"}', "f:2: duplicate key 'type'"),
    "comment": ("// Site\n" + SITE["site.geojson"], "f:1: is not valid JSON"),
    "other JSON": ("[{}]", "neither GeoJSON nor a plan"),
    "other XML": ("<svg/>", "neither KML nor GPX"),
    "ampersand": (kml(placemark("R&D", "8,47")), "f:4: is not valid XML"),
    "entities": ("\n" + _LAUGHS, "f:2: has a DOCTYPE"),
    "position": (kml(placemark("a", "8 47")), "f:4: '8' is not a position"),
    "no latitude": (gpx('\n<wpt lon="8"/>'), "f:3: has no latitude"),
    "workbook": (zipped({"xl/workbook.xml": "<a/>"}), "save the sheet as CSV"),
    "newer plan": (qgc_plan([], version=3), "mission.version: is newer than 2"),
    "local frame": (qgc_plan([item(16, 1, 2, frame=1)]), "items[0]: frame 1 is not latitude"),
    "fence kind": (qgc_plan([], [{"polygon": SQUARE}]), "polygons[0]: `inclusion` must be"),
    "newer WPL": ("QGC WPL 120\n", "f:1: is version '120'"),
    "short row": (wpl(HOME) + "1\t0\t3\t16\n", "f:3: does not have 12 values"),
    "NaN waypoint": (wpl(HOME, item(16, "nan", 2)), "f:3: latitude 'nan' is not in degrees"),
    "cut fence": (wpl(*[item(5001, 1, 2, first=4)] * 3), "f:2: begins a fence of 4 corners"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_document_is_refused_with_place_and_cause(case):
    content, words = BAD[case]
    with pytest.raises(InputError, match=re.escape(words)):
        features(content)
