"""Heights and grids from files, as positions in a mission's frame."""

import pytest
from source_files import EAST, FLEET, HOME, ORIGIN, SQUARE, item, qgc_plan

from recon_planner import load_mission
from recon_planner.formats.importers.options import OptionNeeded

NO_LEVEL = "origin: {lat: 0, lon: 30}\n"


@pytest.fixture
def load(tmp_path):
    def load(text, content):
        (tmp_path / "f").write_text(content, encoding="utf-8")
        (tmp_path / "m.yaml").write_text(text + FLEET, encoding="utf-8")
        return load_mission(tmp_path / "m.yaml")

    return load


@pytest.fixture
def slope(tmp_path):
    """In the frame, with z = 20 + x / 10."""
    row = " ".join(str(20 + x / 10) for x in range(-200, 201, 100))
    header = "ncols 5\nnrows 3\nxllcorner -250\nyllcorner -150\ncellsize 100\n"
    (tmp_path / "slope.asc").write_text(header + f"{row}\n" * 3)
    return "elevation: slope.asc\n"


@pytest.mark.parametrize(
    ("heading", "value", "z"),
    [
        ("note", 0, 20 + EAST / 10 + 30),
        ("height", 50, 20 + EAST / 10 + 50),
        ("agl", 50, 20 + EAST / 10 + 50),
        ("elevation", 500, 20 + EAST / 10 + 30),
        ("rel_alt", 50, 10 + 50),
        ("amsl", 190, 90),
    ],
)
def test_each_reference_over_a_slope(load, slope, caplog, heading, value, z):
    text = (
        ORIGIN + slope + "depots: [{id: home, position: [-100, 0]}]\npois: {file: f, height: 30}\n"
    )
    mission = load(text, f"lat,lon,{heading}\n0,30.001,{value}")
    assert mission.pois[0].position == pytest.approx((EAST, 0, z), abs=1e-3)
    assert not caplog.text


def test_mavlink_frames_over_a_slope(load, slope):
    plan = qgc_plan(
        [item(16, 0, 30.001, alt, frame=frame) for alt, frame in ((50, 3), (50, 10), (190, 0))]
    )
    mission = load(ORIGIN + slope + "depots: f\npois: f\n", plan)
    assert [place.position[2] for place in mission.places] == pytest.approx(
        [20, 70, 70 + EAST / 10, 90], abs=1e-3
    )


def test_a_height_above_the_ground_with_no_elevation_is_warned_of(load, caplog):
    mission = load(ORIGIN + HOME + "pois: f\n", "lat,lon,agl\n0,30.001,50\n0,30.002,60")
    assert [poi.position[2] for poi in mission.pois] == [50, 60]
    assert "f:2: its height is above the ground, but" in caplog.text
    assert "(1 more" in caplog.text


@pytest.mark.parametrize(("origin", "heading", "z"), [(NO_LEVEL, "amsl", 140), (ORIGIN, "hae", 0)])
def test_an_altitude_needs_the_take_off_level(load, origin, heading, z, caplog):
    table = f"lat,lon,{heading}\n0,30.001,140"
    assert load(origin + HOME + "pois: f\n", table).pois[0].position[2] == z
    assert "f:2: is 140 m above" in caplog.text
    caplog.clear()
    assert (
        load(origin + HOME + "pois: {file: f, takeoff_alt: 100}\n", table).pois[0].position[2] == 40
    )
    assert not caplog.text
    assert load(origin + HOME + "pois: {file: f, height: 30}\n", table).pois[0].position[2] == 30
    assert "until then it is at the entry's `height`, 30 m" in caplog.text


def test_a_depot_above_the_sea_gives_the_level(load):
    table = "id,type,lat,lon,amsl\nhome,depot,0,30,600\na,,0,30.001,640"
    mission = load(NO_LEVEL + "depots: f\npois: f\n", table)
    assert [place.position[2] for place in mission.places] == [600, 640]


@pytest.mark.parametrize("zone", ["", "36N"])
def test_with_no_origin_a_grid_is_the_frame(load, zone, caplog):
    text = "depots: [{id: home, position: [500000, 100]}]\npois: f\n"
    assert load(text, f"x,y,zone\n500020,130,{zone}").pois[0].position == (500020, 130, 0)
    assert "f:2: is on a map's grid" in caplog.text


@pytest.mark.parametrize("row", ["600000,200000", "30.001,0.001"])
def test_with_an_origin_doubtful_metres_are_asked_about(load, row):
    with pytest.raises(OptionNeeded, match="`crs: EPSG"):
        load(ORIGIN + HOME + "pois: f\n", f"x,y\n{row}")
    mission = load(ORIGIN + HOME + "pois: {file: f, crs: local}\n", f"x,y\n{row}")
    assert mission.pois[0].position[:2] == tuple(map(float, row.split(",")))


def test_a_surveys_waypoints_under_pois_stay_pois(load, caplog):
    transects = {"CameraCalc": {"DistanceToSurface": 60}, "Items": [item(16, 0, 30.001, 60)]}
    survey = {"type": "ComplexItem", "complexItemType": "survey", "polygon": SQUARE}
    plan = qgc_plan([survey | {"TransectStyleComplexItem": transects}])
    mission = load(ORIGIN + HOME + "pois: f\n", plan)
    assert ([(poi.id, poi.position[2]) for poi in mission.pois], mission.areas) == (
        [("wp-1", 60)],
        (),
    )
    assert not caplog.text
