"""Heights over hills, and those that a pilot must be told of."""

import numpy as np
import pytest
import rasterio
from exported_items import LAND, QUAD, TAKEOFF, WAYPOINT, exported, items_of
from pymavlink import mavwp
from shown_plans import at, depot, poi
from swept_plans import FIELD, flight, planned, two_lines

from recon_planner import InputError, save_mission
from recon_planner.cli.main import main
from recon_planner.formats.export.files import ExportOptions, build_export
from recon_planner.formats.export.vehicle_path import Heights


def about(export, words):
    return [warning for warning in export.warnings if words in warning]


@pytest.fixture
def slope(tmp_path):
    """z = 700 + x / 5, but for a peak of z = 1000 at (700, 100)."""
    x, y = np.meshgrid(np.arange(-100, 1110, 10), np.arange(400, -110, -10))
    z = np.where((x == 700) & (y == 100), 1000, 700 + x / 5)
    layout = {"height": len(z), "width": z.shape[1], "count": 1, "dtype": "float32"}
    corner = rasterio.Affine(10, 0, -105, 0, -10, 405)
    with rasterio.open(tmp_path / "slope.tif", "w", transform=corner, **layout) as raster:
        raster.write(z, 1)
    return {"file": str(tmp_path / "slope.tif"), "min_height": 50, "max_height": 200}


def up_the_slope(slope, vehicle=None, height=50, corners=((1000, 0),)):
    top = [0, 0, 750]
    stops = [depot("base", [0, 0, 700], 0), at(top, 30)]
    stops += [at([x, y, 700 + x / 5 + height], 200 + y) for x, y in corners]
    stops += [at(top, 900), depot("base", [0, 0, 700], 960)]
    return planned(stops, vehicle, elevation=slope, areas=[])


@pytest.mark.parametrize("vehicle", [{}, {"motion": None}, {"motion": {"model": "multirotor"}}])
def test_every_aircraft_keeps_the_plans_heights_above_its_depot(slope, vehicle):
    export = exported(*up_the_slope(slope, vehicle))
    placed = [(i.command, i.z) for i in items_of(export) if i.command in (TAKEOFF, WAYPOINT, LAND)]
    assert placed == [(TAKEOFF, 50), (WAYPOINT, 250), (WAYPOINT, 50), (LAND, 0)]


def test_a_hill_is_not_taken_for_a_flight_that_is_too_high(slope):
    export = exported(*up_the_slope(slope))
    assert about(export, "120 m") == [
        "v: is over 120 m above its take-off at stop 2 (250 m), but never 120 m above the ground."
    ]
    assert about(exported(*up_the_slope(slope, height=130)), "OVER 120 m above the ground")


def test_the_return_height_clears_a_peak_that_the_route_goes_round(slope):
    flown = up_the_slope(slope, corners=((1000, 0), (1000, 300)))
    (note,) = about(exported(*flown, autopilot="px4"), "RTL_RETURN_ALT = ")
    assert 330 <= int(note.split("= ")[1].split()[0]) <= 350  # The peak may fall between samples.


def test_above_pois_is_refused_where_the_ground_is_known(slope):
    with pytest.raises(InputError, match="the `elevation` gives the ground"):
        build_export(*up_the_slope(slope), ExportOptions(("wpl",), Heights(30, True)))


@pytest.mark.parametrize("formats", [("wpl",), ("litchi",), ("kml",)])
@pytest.mark.parametrize(("z", "said"), [(120, False), (121, True)])
def test_a_height_over_120_metres_is_named(formats, z, said):
    export = build_export(*two_lines(z=z), ExportOptions(formats, Heights(30)))
    assert ["'field' (121 m)" in w for w in about(export, "OVER 120 m")] == [True] * said


def test_a_poi_or_an_area_that_is_flown_higher_than_stated_is_named():
    places = {"low": [100, 0, 8], "flat": [200, 0, 0], "high": [300, 0, 40]}
    stops = [poi(name, there, there[0] / 10) for name, there in places.items()]
    stops += [at([300, 20, 20], 40, area="field"), at([100, 20, 20], 60)]
    flown = planned(
        [depot("base", [0, 0], 0), *stops, depot("base", [0, 0], 80)],
        {"motion": None},
        pois=[{"id": name, "position": there} for name, there in places.items()],
        areas=[FIELD | {"height": 20}],
    )
    (warning,) = about(exported(*flown), "HIGHER THAN STATED")
    assert "at 'low' (30 m for 8), 'field' (30 m for 20). " in warning


def test_a_landing_above_the_takeoff_is_named():
    depots = [{"id": "base", "position": [0, 0]}, {"id": "hut", "position": [900, 0, 40]}]
    points = [([0, 0, 60], 0, None), ([900, 0, 60], 0, None)]
    flown = flight(points, {"motion": QUAD}, ("hut", [900, 0, 40]), depots=depots, areas=[])
    assert about(exported(*flown), "lands above its take-off, at 'hut' (40 m)")


def test_under_a_separation_a_swept_line_is_not_raised_as_an_overpass():
    line = [at([100, 0, 50], 20, area="field"), at([400, 0, 50], 50)]
    stops = [depot("base", [0, 0], 0), *line, depot("base", [0, 0], 100)]
    flown = planned(stops, {"motion": None}, separation={"horizontal": 10, "vertical": 5})
    assert [item.z for item in items_of(exported(*flown)) if item.command == WAYPOINT] == [
        50,
        50,
        30,
    ]


def test_altitude_raises_the_floor_of_the_band_once(slope, tmp_path):
    pois = [{"id": "p", "position": [200, 0]}]
    mission, _ = planned([], elevation=slope, areas=[], pois=pois)
    save_mission(mission, tmp_path / "m.yaml")
    options = ["-o", str(tmp_path), "--altitude", "70", "--iterations", "20", "--threads", "1"]
    with pytest.raises(SystemExit, match="0"):
        main(["export", str(tmp_path / "m.yaml"), *options])
    loader = mavwp.MAVWPLoader()
    loader.load(str(tmp_path / "v.waypoints"))
    assert (loader.wp(1).command, loader.wp(1).z) == (TAKEOFF, pytest.approx(70, abs=0.1))
