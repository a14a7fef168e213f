"""GeoJSON, KML and CSV, read back by parsers that know nothing of the writers."""

import csv
import io
import json
import math

import pytest
import shapely
from defusedxml import ElementTree
from hand_maps import box
from pyproj import Geod
from shapely.geometry import shape
from shown_plans import ORIGIN, survey
from swept_plans import TRIGGER, two_lines

import recon_planner
from recon_planner import Mission, Plan
from recon_planner.cli.plan_table import print_plan
from recon_planner.formats.export.files import FORMATS, ExportOptions, build_export
from recon_planner.formats.export.vehicle_path import Heights

EARTH = Geod(ellps="WGS84")
KML = {"": "http://www.opengis.net/kml/2.2"}
YARD = {"id": "yard", "polygon": box(100, 100, 200, 200), "holes": [box(120, 120, 130, 130)]}


def texts(mission, plan, formats=FORMATS):
    return build_export(mission, plan, ExportOptions(formats, Heights(30))).texts


def features(mission, plan):
    found = json.loads(texts(mission, plan)["routes.geojson"])["features"]
    return {f["properties"]["name"]: (f["properties"], shape(f["geometry"])) for f in found}


def test_geojson_has_routes_as_flown_places_with_their_result_and_zones():
    found = features(*survey(keep_out=[YARD]))
    flight = found["drone"][1]
    assert EARTH.geometry_length(flight) == pytest.approx(1400, abs=0.01)
    assert [z for _, _, z in flight.coords] == [500, 530, 530, 530, 500, 530, 530, 530, 500]
    assert found["base"][1].coords[0] == (8, 47, 500)
    assert (found["a"][0]["vehicles"], found["a"][0]["arrivals"]) == (["drone"], [50])
    assert (found["d"][0]["served"], found["d"][0]["reason"]) == (False, "out of range")
    # Positive only if the outline runs anticlockwise and the hole clockwise.
    assert EARTH.geometry_area_perimeter(found["yard"][1])[0] == pytest.approx(9900, rel=1e-4)


@pytest.mark.parametrize("lon", [179.998, -179.9995])
def test_shapes_are_cut_at_the_antimeridian(lon):
    """At the equator, 0.002° is 223 m and 0.0005° is 56 m."""
    field = {"id": "field", "polygon": box(-200, -200, 500, 500)}
    found = features(*survey(origin={"lat": 0, "lon": lon}, keep_in=[field]))
    for _, geometry in found.values():
        for west, _, east, _ in shapely.bounds(shapely.get_parts(geometry)):
            assert -180 <= west <= east <= min(west + 0.01, 180)
    assert EARTH.geometry_length(found["drone"][1]) == pytest.approx(1400, abs=0.01)
    assert len(found["field"][1].geoms) == 2
    assert EARTH.geometry_area_perimeter(found["field"][1])[0] == pytest.approx(700**2, rel=1e-4)


def test_kml_has_folders_heights_and_holes():
    root = ElementTree.fromstring(texts(*survey(keep_out=[YARD]))["routes.kml"])
    folders = {
        folder.findtext("name", namespaces=KML): folder.findall("Placemark", KML)
        for folder in root.iterfind(".//Folder", KML)
    }
    sizes = {"Routes": 2, "Depots": 2, "POIs": 3, "Skipped POIs": 1, "Keep-out zones": 1}
    assert {name: len(marks) for name, marks in folders.items()} == sizes
    modes = [mark.findtext(".//altitudeMode", namespaces=KML) for mark in folders["Routes"]]
    assert modes == ["absolute", "clampToGround"]
    above_base = folders["Routes"][0].findtext(".//coordinates", namespaces=KML).split()[1]
    assert list(map(float, above_base.split(","))) == [8, 47, 530]
    assert len(folders["Keep-out zones"][0].findall(".//innerBoundaryIs", KML)) == 1
    styles = {"#" + style.get("id") for style in root.iterfind(".//Style", KML)}
    assert {url.text for url in root.iterfind(".//styleUrl", KML)} == styles


def test_csv_has_a_row_for_each_stop_and_needs_no_origin():
    rows = list(csv.DictReader(io.StringIO(texts(*survey())["routes.csv"])))
    assert [row["id"] for row in rows] == ["base", "a", "pad", "b", "base", "base", "c", "base"]
    assert [rows[1][key] for key in ("departure", "x", "z", "alt")] == ["64.5", "300", "0", "530"]
    assert (rows[2]["alt"], rows[6]["y"]) == ("500", "-100")
    length = EARTH.inv(8, 47, float(rows[2]["lon"]), float(rows[2]["lat"]))[2]
    assert length == pytest.approx(500, abs=2e-3)
    local = texts(*survey(origin=None), ("csv",))["routes.csv"]
    assert {row["lat"] for row in csv.DictReader(io.StringIO(local))} == {""}


def planned(motion):
    """At 20 m/s a lap of 100 m radius takes 31.4 s, so a dwell of 40 s takes two."""
    data = {"origin": ORIGIN, "depots": [{"id": "base", "position": [0, 0], "heading": 0}]}
    data["pois"] = [{"id": "p", "position": [1500, 600], "dwell": 40}]
    data["vehicles"] = [{"id": "v", "start": "base", "speed": 20, "motion": motion}]
    mission = Mission.from_data(data)
    return mission, recon_planner.plan(mission, method="search", iterations=20)


def test_a_multirotors_takeoff_and_landing_are_vertical_and_named():
    rows = list(csv.DictReader(io.StringIO(texts(*planned("arducopter"))["routes.csv"])))
    assert [(row["leg"], row["x"], row["alt"]) for row in rows] == [
        *[("", "0", "500"), ("takeoff", "0", "530"), ("", "1500", "530")],
        *[("", "0", "530"), ("landing", "0", "500")],
    ]
    assert {row["heading"] + row["orbit"] + row["laps"] for row in rows} == {""}


def test_a_fixed_wings_arcs_and_orbits_are_shown(capsys):
    flight = planned({"preset": "arduplane", "turn_radius": 100})
    files = texts(*flight)
    rows = list(csv.DictReader(io.StringIO(files["routes.csv"])))
    assert [(row["leg"], row["heading"]) for row in (rows[1], rows[-1])] == [
        *[("takeoff", "0"), ("landing", "0")]
    ]
    assert sum(row["leg"] == "arc" for row in rows) >= 36  # It turns right round, 10° at a time.
    orbits = [(row["id"], row["orbit"].lstrip("-"), row["laps"]) for row in rows if row["laps"]]
    assert orbits == [("p", "100", "2")]

    properties, lap = features(*flight)["v at p"]
    assert (properties["kind"], properties["radius"], properties["laps"]) == ("orbit", 100, 2)
    assert EARTH.geometry_length(lap) == pytest.approx(math.tau * 100, rel=2e-3)
    assert "<name>Orbits</name>" in files["routes.kml"]
    print_plan(*flight)
    assert "v: [base] > p (2 laps) > [base]" in capsys.readouterr().out


def test_names_stay_text():
    name = '=é<b>&"]]>,\x01'
    mission, plan = (
        kind.from_data(json.loads(old.model_dump_json().replace('"drone"', json.dumps(name))))
        for kind, old in zip((Mission, Plan), survey(), strict=True)
    )
    files, shown = texts(mission, plan), name.replace("\x01", "\ufffd")
    assert name in features(mission, plan)
    root = ElementTree.fromstring(files["routes.kml"])
    assert shown in [element.text for element in root.iterfind(".//name", KML)]
    described = "".join(element.text or "" for element in root.iterfind(".//description", KML))
    assert "&lt;b&gt;" in described
    assert "<b>" not in described
    sheet = io.StringIO(files["routes.csv"].encode().decode("utf-8-sig"))
    assert next(csv.DictReader(sheet))["vehicle"] == "'" + shown


def test_areas_swept_lines_and_roads_are_on_the_maps_and_in_the_table():
    flown = two_lines(roads=[{"line": [[0, 0], [0, 70]], "one_way": True}])
    found = features(*flown)
    # 320 m by 40 m, less a hole of 50 m².
    assert EARTH.geometry_area_perimeter(found["field"][1])[0] == pytest.approx(12_750, rel=1e-4)
    assert found["field"][0]["covered"] == pytest.approx(1)
    for name in ("v, line 1 of field", "v, line 2 of field"):
        assert EARTH.geometry_length(found[name][1]) == pytest.approx(300, abs=0.01)
        assert found[name][0]["trigger_distance"] == pytest.approx(TRIGGER)
    assert (found["road 1"][0]["one_way"], len(found)) == (True, 6)
    files = texts(*flown)
    folders = ElementTree.fromstring(files["routes.kml"]).iterfind(".//Folder/name", KML)
    assert [name.text for name in folders] == ["Routes", "Swept lines", "Depots", "Areas", "Roads"]
    rows = csv.DictReader(io.StringIO(files["routes.csv"]))
    swept = [(row["stop"], row["area"], row["trigger_distance"]) for row in rows if row["area"]]
    assert swept == [("2", "field", "12"), ("4", "field", "12")]
