"""`init` flies no lower than a ground station's own route, or else asks."""

from pathlib import Path

import pytest
from init_runs import ids, run, started
from source_files import SQUARE, item, qgc_plan, ring, wpl

from recon_planner import load_mission, plan

HOME = item(16, 0, 30, 600, frame=0)


def heights(mission):
    return [poi.position[2] for poi in mission.pois]


def waypoints(*altitudes):
    return [item(16, 0, 30 + k / 1000, z) for k, z in enumerate(altitudes, 1)]


def over_terrain(*altitudes, frame=0):
    """A survey 30 m above the ground, from a home at 100 m."""
    settings = {"AdjustedFootprintSide": 20, "DistanceToSurface": 30, "DistanceMode": 3}
    items = [item(16, 0, 30 + k / 1000, z, frame=frame) for k, z in enumerate(altitudes)]
    transects = {"CameraCalc": settings, "Items": items}
    survey = {"type": "ComplexItem", "complexItemType": "survey", "polygon": SQUARE}
    return {"s.plan": qgc_plan([survey | {"TransectStyleComplexItem": transects}])}


def tags(**values):
    return "".join(f"<wpml:{key}>{value}</wpml:{key}>" for key, value in values.items())


def dji(mode, placemark, takeoff="", waylines=(), **settings):
    flown = "".join(f"<Placemark>{tags(executeHeight=z)}</Placemark>" for z in waylines)
    return {
        "template.kml": '<kml xmlns:wpml="http://www.dji.com/wpmz/1.0.2"><Document>'
        + tags(missionConfig=tags(takeOffRefPoint=takeoff))
        + f"<Folder>{tags(heightMode=mode, **settings)}<Placemark>{placemark}</Placemark></Folder>"
        + (f"<Folder>{tags(executeHeightMode='WGS84')}{flown}</Folder>" if flown else "")
        + "</Document></kml>"
    }


CORNERS = " ".join(f"{lon},{lat},0" for lon, lat in ring(SQUARE))
POLYGON = (
    f"<Polygon><outerBoundaryIs><coordinates>{CORNERS}</coordinates></outerBoundaryIs></Polygon>"
)
POINT = "<Point><coordinates>30.001,0</coordinates></Point>"
FOLLOWS = {"surfaceFollowModeEnable": 1, "surfaceRelativeHeight": 30}


def refusal(files, capsys):
    for name, text in files.items():
        Path(name).write_text(text)
    assert run("init", *files) == 2
    return capsys.readouterr().err


@pytest.mark.parametrize(
    "files",
    [
        over_terrain(130, 215),
        dji("EGM96", POLYGON, "0,30,150", [180, 265], **FOLLOWS),
        dji("EGM96", POLYGON, "", [180, 265], **FOLLOWS),
    ],
)
def test_a_survey_that_follows_a_hill_is_not_flown_level_into_it(files, capsys):
    assert "add an elevation file, or `--height 115`" in refusal(files, capsys)
    assert started(files, "--height", "115").areas[0].height == 115
    assert "MAY HIT" not in capsys.readouterr().out
    started(files, "--height", "60", "--force")
    assert "its file flies it up to 115 m. IT MAY HIT THE GROUND" in capsys.readouterr().out


def test_a_mission_that_takes_such_a_survey_opens_with_a_warning(caplog):
    Path("s.plan").write_text(over_terrain(130, 215)["s.plan"])
    Path("m.yaml").write_text(
        "origin: {lat: 0, lon: 30}\ndepots: s.plan\nareas: s.plan\n"
        "vehicles: [{id: v, start: home, kind: air}]"
    )
    assert load_mission("m.yaml").areas[0].height == 30
    assert "IT MAY HIT THE GROUND" in caplog.text


@pytest.mark.parametrize(
    ("files", "warns"), [(over_terrain(128, 133), False), (over_terrain(30, 30, frame=10), True)]
)
def test_level_or_unknown_ground_is_no_reason_to_refuse(files, warns, capsys):
    assert started(files).areas[0].height == 30
    assert ("check it on slopes" in capsys.readouterr().out) == warns


def test_a_dji_survey_above_the_sea_keeps_its_altitude_and_not_its_shoot_height(capsys):
    area = POLYGON + tags(height=710, ellipsoidHeight=760, inclinedGimbalPitch=-45)
    assert started(dji("EGM96", area, "0,30,650", globalShootHeight=50)).areas[0].height == 110
    assert "Left out, oblique passes of a survey: 1" in capsys.readouterr().out
    Path("mission.yaml").unlink()
    files = dji("EGM96", area, globalShootHeight=50)
    assert "--takeoff-alt" in refusal(files, capsys)
    assert started(files, "--takeoff-alt", "620").areas[0].height == 90


@pytest.mark.parametrize(("altitude", "z"), [(740, 90), (660, 40), (40, 40)])
def test_a_dji_waypoint_over_a_hill_keeps_its_altitude(altitude, z):
    point = POINT + tags(height=40, ellipsoidHeight=altitude)
    assert heights(started(dji("aboveGroundLevel", point, "0,30,650"))) == [z]


def test_a_high_route_climbs_before_it_leaves():
    (route,) = plan(started(wpl(HOME, *waypoints(90, 110))), method="search", iterations=20).routes
    away = [stop.position[2] for stop in route.stops[1:-1]]
    assert (route.stops[1].position[:2], min(away)) == ((0, 0), 90)


def test_a_fleet_is_told_that_it_does_not(capsys):
    started(wpl(HOME, *waypoints(90, 110)), "--vehicles", "2")
    assert "legs to and from the depot go down to 30 m" in capsys.readouterr().out


def test_an_altitude_of_zero_after_a_take_off_is_the_one_before(capsys):
    assert heights(started(wpl(HOME, item(22, alt=70), *waypoints(0, 40, 0)))) == [70, 40, 40]
    assert "means the one before: wp-2, wp-4." in capsys.readouterr().out


def test_a_home_on_another_continent_gives_no_depot_and_no_level(capsys):
    mission = started(wpl(item(16, -35, 149, 584, frame=0), *waypoints(40)))
    assert (mission.origin.lon, mission.origin.alt, heights(mission)) == (30.001, 0, [40])
    assert "Left out, homes that are far from all else in the file: 1" in capsys.readouterr().out
    Path("mission.yaml").unlink()
    above_sea = {"f": wpl(item(16, -35, 149, 584, frame=0), item(16, 0, 30, 640, frame=0))}
    assert "--takeoff-alt" in refusal(above_sea, capsys)
    assert heights(started(above_sea, "--takeoff-alt", "560")) == [80]


def test_a_first_command_that_sets_home_gives_the_depot():
    mission = started(wpl(item(179, 0, 30, 600), *waypoints(40)))
    assert (mission.origin.lon, ids(mission)) == (30, {"depots": ["home"], "pois": ["wp-1"]})
