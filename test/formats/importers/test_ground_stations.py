"""The files of DJI, Litchi and Mission Planner."""

import re

import pytest
from source_files import SQUARE, read, ring, zipped

from recon_planner import InputError
from recon_planner.formats.importers import import_bytes


def tags(**values):
    return "".join(f"<wpml:{name}>{value}</wpml:{name}>" for name, value in values.items())


def wpml(folder="", **config):
    return (
        '<kml xmlns:wpml="http://www.dji.com/wpmz/1.0.2"><Document>'
        f"{tags(missionConfig=tags(**config))}<Folder>{folder}</Folder></Document></kml>"
    )


def waypoint(inner="", **values):
    point = "<Point><coordinates>\n30.001,0\n</coordinates></Point>"
    return f"<Placemark>{point}{tags(**values)}{inner}</Placemark>"


def template(mode, placemarks, takeoff="0,30,650", **values):
    system = tags(waylineCoordinateSysParam=tags(heightMode=mode, **values))
    return wpml(system + placemarks, takeOffRefPoint=takeoff)


@pytest.mark.parametrize(
    ("mode", "values", "stated", "level"),
    [
        ("relativeToStartPoint", {"height": 80, "ellipsoidHeight": 730}, (80, "takeoff"), None),
        ("relativeToStartPoint", {"height": 80, "useGlobalHeight": 1}, (45, "takeoff"), None),
        ("aboveGroundLevel", {"height": 80}, (80, "ground"), None),
        ("EGM96", {"height": 680, "ellipsoidHeight": 730}, (680, "sea"), 600),
        ("EGM96", {"height": 680}, (680, "sea"), None),
        ("EGM96", {"height": 680, "useGlobalHeight": 1}, (45, "unknown"), None),
    ],
)
def test_a_dji_template_gives_heights_and_take_off(mode, values, stated, level):
    text = template(mode, waypoint(**values), globalHeight=45)
    point, home = read(zipped({"wpmz/template.kml": text})).features
    assert (point.name, point.rings[0][0][:2], point.rings[0][0].stated) == (
        "point-1",
        (0, 30.001),
        stated,
    )
    assert (home.role, home.rings[0][0][:2], home.rings[0][0].elevation) == (
        "depots",
        (0, 30),
        level,
    )


def test_waylines_stand_in_for_an_empty_template():
    hover = tags(action=tags(actionActuatorFunc="hover", actionActuatorFuncParam=tags(hoverTime=4)))
    photo = tags(action=tags(actionActuatorFunc="takePhoto"))
    point = waypoint(tags(actionGroup=hover + photo + hover), executeHeight=700)
    waylines = wpml(tags(executeHeightMode="WGS84", autoFlightSpeed=6) + point)
    files = {"wpmz/waylines.wpml": waylines, "wpmz/template.kml": wpml(takeOffRefPoint="0,30,650")}
    contents = read(zipped(files))
    first = contents.features[0]
    assert (first.rings[0][0].stated, first.fields) == ((50, "takeoff"), {"dwell": 8})
    assert (contents.vehicle, contents.left_out.total()) == ({"speed": 6}, 1)
    assert read(waylines).features[0].rings[0][0].stated == (700, "ellipsoid")
    with pytest.raises(InputError, match=r"give the whole \.kmz"):
        read(wpml())


@pytest.mark.parametrize(
    ("mode", "more", "height"),
    [
        ("relativeToStartPoint", {}, 90),
        ("EGM96", {}, 70),
        ("EGM96", {"surfaceFollowModeEnable": 1, "surfaceRelativeHeight": 55}, 55),
    ],
)
def test_a_dji_mapping_template_is_an_area(mode, more, height):
    corners = " ".join(f"{lon},{lat},0" for lon, lat in ring(SQUARE))
    outline = f"<outerBoundaryIs><coordinates>{corners}</coordinates></outerBoundaryIs>"
    polygon = f"<Polygon>{outline}</Polygon>"
    overlap = tags(orthoCameraOverlapH=80, orthoCameraOverlapW=65)
    mark = f"<Placemark>{polygon}{tags(overlap=overlap, height=90)}</Placemark>"
    text = template(mode, mark, takeoff="", globalShootHeight=70, **more)
    contents = read(zipped({"template.kml": text, "waylines.wpml": wpml(waypoint() * 6)}))
    (area,) = contents.features
    assert area.fields == {"height": height, "side_overlap": 0.65, "front_overlap": 0.8}
    assert list(contents.left_out.values()) == [6]


LITCHI = (
    "latitude,longitude,altitude(ft),heading(deg),curvesize(ft),actiontype1,actionparam1,"
    "actiontype2,actionparam2,altitudemode,speed(m/s),poi_latitude,poi_longitude,poi_altitude(ft)\n"
    "47,8,500,90,0,0,2500,0,1000,0,0,0,0,0\n"
    "47.001,8,100,90,0,1,0,-1,0,1,4.5,47.1,8.1,3\n"
)


@pytest.mark.parametrize("text", [LITCHI, LITCHI.upper().replace(",", ";").replace(".", ",")])
def test_litchi_gives_heights_in_feet_by_mode_and_stays(text):
    contents = read(text)
    assert [(each.rings[0][0].stated, each.fields.get("dwell")) for each in contents.features] == [
        ((pytest.approx(152.4), "takeoff"), 3.5),
        ((pytest.approx(30.48), "ground"), None),
    ]
    assert (contents.vehicle, list(contents.left_out.values())) == ({"speed": 4.5}, [1, 1])


def test_an_unknown_mode_of_litchi_is_refused():
    with pytest.raises(InputError, match="f:3: altitudemode is 2"):
        read(LITCHI.replace("0,1,4.5", "0,2,4.5"))


CLOSED = [*SQUARE, SQUARE[0]]
OUTLINE = "".join(f"{lat} {lon}\n" for lat, lon in CLOSED)
OPEN = OUTLINE.rsplit("\n", 2)[0]


@pytest.mark.parametrize(
    ("name", "text", "role", "corners"),
    [
        ("f.txt", "0.0001\t30\n" + OUTLINE, "keep_in", CLOSED),
        ("f.txt", "#saved by APM Planner 1.3\n0 30\n" + OPEN, "keep_in", SQUARE),
        ("f.txt", '```\n"1e-4","3E+1"\n' + OUTLINE.replace(" ", ",") + "```", "keep_in", CLOSED),
        ("f.fen", "0 30\n" + OPEN, "keep_in", SQUARE),
        ("f.txt", "#saved by Mission Planner 1.3\n" + OUTLINE.replace(".", ","), None, CLOSED),
        ("f.poly", OPEN, None, SQUARE),
        ("f.txt", OUTLINE, None, CLOSED),
    ],
)
def test_mission_planners_fences_and_polygons(name, text, role, corners):
    contents = import_bytes(text.replace("\n", "\r\n").encode("utf-16"), name)
    (area,) = contents.features
    assert (area.shape, area.role, [c[:2] for c in area.rings[0]]) == ("area", role, corners)
    assert contents.left_out.total() == (role == "keep_in")


def test_mission_planners_rally_points():
    text = "#saved by Mission Planner\nRALLY\t47.5\t8.25\t100\t0\t0\t0\nRALLY 47.6 -8 90 0 0 0\n"
    found = [(each.role, *each.rings[0][0][:2]) for each in read(text).features]
    assert found == [("depots", 47.5, 8.25), ("depots", 47.6, -8)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OPEN, "has no header row"),
        (OUTLINE.replace(" ", ","), "has no header row"),
        ("47.4,N,8.5,E\n47.5,N,8.6,E", "has no header row"),
        (
            "0 30\n" + OUTLINE.replace("0.002 30.002\n", "#REF! 30.002\n", 1).replace("-#", "#"),
            "f:3: is not a",
        ),
        ("0 0\n10 0\n10 10\n0 0", "has no header row"),
        ("#saved by Mission Planner\n47 8\n47.1\n47 9", "f:3: is not a latitude and a longitude"),
        ("#saved by Mission Planner\n47 8\n47 9", "fewer than three corners"),
    ],
)
def test_other_bare_numbers_are_refused(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)
