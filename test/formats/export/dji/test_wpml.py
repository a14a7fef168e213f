"""The KMZ against DJI's specification of WPML."""

import io
import math
import re
import zipfile
from xml.etree import ElementTree

import pytest
from exported_items import QUAD, quad_hop, rover_hop
from pyproj import Geod
from shown_plans import ORIGIN, survey
from swept_plans import TRIGGER, flight, two_lines

from recon_planner import InputError
from recon_planner.formats.export.dji.aircraft import models_by_vehicle
from recon_planner.formats.export.files import ExportOptions, build_export, require_multirotor
from recon_planner.formats.export.vehicle_path import Heights

NAMES = {"": "http://www.opengis.net/kml/2.2", "w": "http://www.dji.com/wpmz/1.0.2"}
STOP, PASS = "toPointAndStopWithDiscontinuityCurvature", "toPointAndPassWithContinuityCurvature"


def exported(mission, plan, **models):
    return build_export(mission, plan, ExportOptions(("dji",), Heights(30), dji_models=models))


def opened(export, name="v.kmz"):
    """The template and the wayline."""
    with zipfile.ZipFile(io.BytesIO(export.texts[name])) as archive:
        assert archive.namelist() == ["wpmz/template.kml", "wpmz/waylines.wpml"]
        return [ElementTree.fromstring(archive.read(entry)) for entry in archive.namelist()]


def texts(element, tag):
    return [found.text for found in element.iterfind(f".//w:{tag}", NAMES)]


def numbers(element, tag):
    return [float(text) for text in texts(element, tag)]


def places(element):
    found = []
    for point in element.iterfind(".//Placemark/Point/coordinates", NAMES):
        lon, lat = map(float, point.text.split(","))
        bearing, _, metres = Geod(ellps="WGS84").inv(ORIGIN["lon"], ORIGIN["lat"], lon, lat)
        found.append(tuple(round(metres * f(math.radians(bearing))) for f in (math.sin, math.cos)))
    return found


def groups(element):
    return [
        (
            *numbers(group, "actionGroupStartIndex"),
            *numbers(group, "actionGroupEndIndex"),
            *texts(group, "actionTriggerType"),
            *texts(group, "actionActuatorFunc"),
        )
        for group in element.iterfind(".//w:actionGroup", NAMES)
    ]


def test_both_files_have_the_route_above_the_takeoff():
    template, wayline = opened(exported(*quad_hop()))
    assert texts(template, "heightMode") == ["relativeToStartPoint"]
    assert texts(wayline, "executeHeightMode") == ["relativeToStartPoint"]
    assert numbers(template, "height") == numbers(wayline, "executeHeight") == [20, 20, 20]
    for document in (template, wayline):
        assert places(document) == [(0, 0), (400, 0), (0, 0)]
        assert numbers(document, "index") == [0, 1, 2]
        assert groups(document) == [(1, 1, "reachPoint", "hover")]
        assert numbers(document, "hoverTime") == [7]
        assert texts(document, "finishAction") == ["goHome"]
        assert numbers(document, "takeOffSecurityHeight") == [20]


def test_a_waypoints_speed_is_that_of_the_leg_from_it():
    flown = quad_hop(out=400 / 12 + 7, back=55, wind={"velocity": [2, 0]})
    assert numbers(opened(exported(*flown))[1], "waypointSpeed") == [12, 8, 8]


def test_the_camera_looks_down_and_shoots_along_each_line():
    for document in opened(exported(*two_lines())):
        assert groups(document) == [
            (0, 0, "reachPoint", "gimbalRotate"),
            *[(1, 1, "reachPoint", "takePhoto"), (1, 2, "multipleDistance", "takePhoto")],
            (2, 2, "reachPoint", "takePhoto"),
            *[(3, 3, "reachPoint", "takePhoto"), (3, 4, "multipleDistance", "takePhoto")],
            (4, 4, "reachPoint", "takePhoto"),
        ]
        assert numbers(document, "actionGroupId") == list(range(7))
        assert numbers(document, "actionTriggerParam") == [TRIGGER, TRIGGER]
        assert numbers(document, "gimbalPitchRotateAngle") == [-90]


def test_corners_are_flown_through_on_straight_legs_and_never_meet():
    corners = [(0, 0), (100, 0), (100, 2), (200, 2), (0, 0)]
    _, wayline = opened(exported(*flight([([x, y, 50], 0, None) for x, y in corners])))
    assert texts(wayline, "waypointTurnMode") == [STOP, PASS, PASS, STOP, STOP]
    assert numbers(wayline, "waypointTurnDampingDist") == pytest.approx([0, 0.9, 0.9, 0, 0], 0.01)
    assert set(texts(wayline, "useStraightLine")) == {"1"}


def test_it_stops_at_each_corner_where_the_plan_does():
    export = exported(*two_lines({"motion": QUAD | {"corner_share": 1}}))
    assert set(texts(opened(export)[1], "waypointTurnMode")) == {STOP}
    assert "more than the planned" not in "".join(export.warnings)


def test_a_model_that_cannot_fly_through_stops_and_the_time_is_said():
    """Each end of a leg loses half of (v / 2 + 1) / 2 s: 1.5, or 1.04 on the 20 m at 6.3 m/s."""
    export = exported(*two_lines(), v="m350-p1")
    _, wayline = opened(export)
    assert set(texts(wayline, "waypointTurnMode")) == {STOP}
    assert numbers(wayline, "droneEnumValue") + numbers(wayline, "payloadEnumValue") == [89, 50]
    assert any("takes about 11 s more" in warning for warning in export.warnings)


def test_a_ground_speed_over_djis_is_lowered_and_the_time_is_said():
    """Twice 400 m at 15 m/s and not at 20 take 13 s more. The battery had 10 s to spare."""
    points = [([x, 0, 50], 10, None) for x in (0, 400, 0)]
    export = exported(*flight(points, {"speed": 20, "endurance": 130}))
    assert set(numbers(opened(export)[1], "waypointSpeed")) == {15}
    (warning,) = [warning for warning in export.warnings if "15 m/s" in warning]
    assert "13 s more than the planned 120 s, and 103 % of its charge: it would RUN OUT" in warning


def test_each_sortie_is_a_file_and_one_that_ends_elsewhere_lands_there():
    export = exported(*survey())
    assert list(export.texts) == ["drone-1.kmz", "drone-2.kmz"]
    assert "to start at 20 s" in export.purposes["drone-1.kmz"]
    _, wayline = opened(export, "drone-1.kmz")
    assert (texts(wayline, "finishAction"), places(wayline)[-1]) == (["autoLand"], (300, 400))
    assert any(w.startswith("rover: is no multirotor") for w in export.warnings)


def test_with_zones_it_keeps_to_its_route_without_a_signal():
    assert texts(opened(exported(*quad_hop()))[1], "exitOnRCLost") == ["executeLostAction"]
    export = exported(*quad_hop(keep_out=[{"id": "z", "centre": [200, 100], "radius": 20}]))
    assert texts(opened(export)[1], "exitOnRCLost") == ["goContinue"]
    assert all(words in "".join(export.warnings) for words in ("FLIES ON", "holds no fence"))


def test_a_routes_name_has_nothing_that_dji_refuses_and_is_its_own():
    mission, plan = quad_hop()
    names = ["a_b", "A-b", "a.b"]
    mission = mission.replace(vehicles=[mission.vehicles[0].replace(id=name) for name in names])
    plan = plan.replace(routes=[plan.routes[0].replace(vehicle=name) for name in names])
    stems = {name.removesuffix(".kmz").lower() for name in exported(mission, plan).texts}
    assert len(stems) == 3
    assert not re.search(r'[<>:"/|?*._\\]', "".join(stems))


def test_models_are_for_the_fleet_or_for_one_vehicle():
    assert models_by_vehicle(["b=M30T", "m3m"], ["a", "b"]) == {"a": "m3m", "b": "m30t"}
    for given, cause in (("mini4", "'mini4' is unknown"), ("c=m30", "unknown vehicle 'c'")):
        with pytest.raises(InputError, match=cause):
            models_by_vehicle([given], ["a", "b"])


def test_a_fleet_with_no_multirotor_is_refused():
    with pytest.raises(InputError, match="the mission has none"):
        require_multirotor(rover_hop()[0], ExportOptions(("litchi",), Heights(30)))
