"""From a polygon, and perhaps a raster, to files that cover it."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
from init_runs import box, ids, point, run, site, started
from source_files import EAST, NORTH, SQUARE, item, qgc_plan

from recon_planner import load_mission

FIELD = site(box("", 0, 0, 4, 3))
START_CAMERA = 206  # MAV_CMD_DO_SET_CAM_TRIGG_DIST


def photographed(path):
    """The legs of an exported file on which the camera runs, as (x, y, height) at both ends."""
    last, is_on = None, False
    for each in json.loads(path.read_bytes())["mission"]["items"]:
        first, *_, lat, lon, height = each["params"]
        if each["command"] == START_CAMERA:
            is_on = first > 0
        elif each["command"] == 16:
            here = ((lon - 30) * 1000 * EAST, lat * 1000 * NORTH, height)
            yield from [(last, here)] * is_on
            last = here


def slope(unit=None):
    """It is 500 m above the sea at 30° E, and rises by 20 m in a thousandth of a degree east."""
    corner = rasterio.Affine(1e-4, 0, 29.995, 0, -1e-4, 0.008)
    heights = np.tile(500 + 2 * (np.arange(150) - 49.5), (130, 1)).astype("float32")
    shape = {"width": 150, "height": 130, "count": 1, "dtype": "float32"}
    with rasterio.open("ground.tif", "w", crs="EPSG:4326", transform=corner, **shape) as raster:
        raster.write(heights, 1)
        raster.units = [unit]
    return "ground.tif"


def test_a_polygon_gives_three_drones_files_that_cover_it():
    """At 80 m a 13.2 mm sensor behind 8.8 mm sees 120 m, and 70 % of overlap leaves 36 m."""
    mission = started(FIELD, "--vehicles", "3")
    assert ids(mission) == {"depots": ["home"], "areas": ["area-1"]}
    assert (mission.objective, mission.separation.horizontal) == ("makespan", 15)
    assert run("export", "mission.yaml", "--iterations", "200") == 0
    files = [list(photographed(path)) for path in Path("export").glob("*.plan")]
    assert len(files) == 3
    assert all(files)
    legs = np.concatenate(files)
    assert legs[..., 2] == pytest.approx(80)
    covered = shapely.union_all(shapely.buffer(shapely.linestrings(legs), 18, cap_style="square"))
    field = shapely.box(0, 0, 4 * EAST, 3 * NORTH)
    assert covered.intersection(field).area > 0.994 * field.area


def test_with_an_elevation_file_the_lines_follow_the_ground():
    mission = started(site(box("", 0, 0, 4, 1)), slope(), "--height", "60")
    assert (mission.origin.alt, mission.vehicles[0].speed) == (500, 6)  # A picture every 12 m.
    assert run("export", "mission.yaml", "--iterations", "50") == 0
    ends = np.concatenate([leg for f in Path("export").glob("*.plan") for leg in photographed(f)])
    assert ends[:, 2] - 20 * ends[:, 0] / EAST == pytest.approx(60, abs=6)
    assert np.ptp(ends[:, 2]) > 60


@pytest.mark.parametrize(
    ("heading", "stated", "z", "band"),
    [("amsl", 590, 90, (30, 120)), ("agl", 10, 50, (10, 120)), ("agl", 150, 190, (30, 160))],
)
def test_the_raster_gives_the_take_off_level_and_the_band_allows_stated_heights(
    heading, stated, z, band
):
    mission = started(f"name,lat,lon,{heading}\nhome,0,30,\na,0,30.002,{stated}", slope())
    assert [place.position[2] for place in mission.places] == pytest.approx([0, z], abs=0.01)
    assert (mission.elevation.min_height, mission.elevation.max_height) == band


def test_a_doubtful_unit_is_asked_for(capsys):
    assert run("init", slope("cubit")) == 2
    assert "--elevation-unit" in capsys.readouterr().err
    assert started(FIELD, "ground.tif", "--elevation-unit", "foot").origin.alt == 152.4


def test_a_raster_alone_gives_examples_above_its_middle():
    mission = started({}, slope())
    assert (mission.origin.lat, mission.origin.lon, mission.origin.alt) == (0.0015, 30.0025, 550)
    x, _, z = np.transpose([poi.position for poi in mission.pois])
    assert z - 20 * x / EAST == pytest.approx(30, abs=0.01)


def test_a_survey_becomes_an_area_but_stays_pois_in_a_stored_mission(capsys):
    camera = {"DistanceToSurface": 50, "AdjustedFootprintSide": 25, "AdjustedFootprintFrontal": 10}
    waypoints = [item(16, lat, lon, 50) for lat, lon in SQUARE]
    survey = {"type": "ComplexItem", "complexItemType": "survey", "polygon": SQUARE}
    survey["TransectStyleComplexItem"] = {"CameraCalc": camera, "Items": waypoints}
    mission = started(qgc_plan([survey, item(16, 0.004, 30, 40)]), name="s.plan")
    assert ids(mission) == {"depots": ["home"], "pois": ["wp-5"], "areas": ["survey"]}
    assert (mission.areas[0].height, mission.areas[0].spacing) == (50, 25)
    assert "Left out, waypoints of a survey, whose area is swept anew: 4" in capsys.readouterr().out
    stored = (
        "origin: {lat: 0, lon: 30}\ndepots: s.plan\npois: s.plan\nvehicles: [{id: v, start: home}]"
    )
    Path("stored.yaml").write_text(stored)
    assert ids(load_mission("stored.yaml"))["pois"] == [f"wp-{k}" for k in range(1, 6)]


@pytest.mark.parametrize(
    ("stated", "options", "height", "spacing"),
    [
        (45, [], 45, None),
        (2.5, [], 80, None),
        (45, ["--height", "20"], 20, None),
        (45, ["--ground"], None, 5),
    ],
)
def test_the_height_of_a_sweep(stated, options, height, spacing):
    (area,) = started(site(box("a", 0, 0, 1, 1, height=stated)), *options).areas
    assert (area.height, area.spacing) == (height, spacing)


def test_a_field_with_a_fence_along_its_edge_is_started_inside():
    mission = started(site(box("Field", 0, 0, 1, 1), box("Geofence", 0, 0, 1, 1)))
    fence = shapely.Polygon(mission.keep_in[0].polygon)
    assert fence.buffer(-mission.clearance).contains(shapely.Point(mission.depots[0].position))
    assert mission.objective == "makespan"


def test_a_field_beyond_one_battery_is_named(capsys):
    mission = started(site(point("home", 0, 0), box("far", 10, 0, 90, 1)))
    assert mission.objective == "reward"
    assert "skipped in whole or in part: 'far'" in capsys.readouterr().out


def test_the_bundled_hillside_is_what_its_script_writes():
    script = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "hillside_raster.py"))
    assert Path(load_mission("hillside").elevation.file).read_text() == script["raster_text"]()
