"""The strips of areas, before any solver sees them."""

import math

import numpy as np
import pytest
import shapely
from area_missions import CAMERA, WING, box, random_survey, survey
from hills import Hills

from recon_planner import InputError
from recon_planner.network.sweeps import sweeps_of

QUAD = {"motion": "arducopter"}


def strips(mission, **options):
    sweeps = sweeps_of(mission, **options)
    return [poi for poi in sweeps.mission.pois if poi.id in sweeps.areas]


def degrees(strip):
    east, north, _ = np.subtract(strip.line[0], strip.position)
    return round(math.degrees(math.atan2(north, east))) % 180


def test_a_rectangle_gets_long_lines_that_end_half_a_spacing_inside():
    found = strips(survey({"height": 60, "reward": 10}, [QUAD]))
    expected = [[(20, y, 60), (380, y, 60)] for y in (20, 60, 100, 140, 180)]
    assert np.array([strip.strip for strip in found]) == pytest.approx(np.array(expected))
    assert [strip.reward for strip in found] == pytest.approx([2] * 5)


def test_lines_are_spread_evenly_where_the_width_leaves_slack():
    found = strips(survey({"polygon": box(0, 0, 400, 180)}, [QUAD]))
    assert [strip.position[1] for strip in found] == pytest.approx([18, 54, 90, 126, 162])


def test_each_arm_of_an_l_gets_a_direction_of_its_own():
    outline = [[0, 0], [1000, 0], [1000, 120], [120, 120], [120, 1000], [0, 1000]]
    assert sorted(map(degrees, strips(survey({"polygon": outline}, [QUAD])))) == [0] * 3 + [90] * 3


@pytest.mark.parametrize(("wind", "angle"), [([7, 0], 90), ([0, 7], 0)])
def test_lines_lie_across_the_wind(wind, angle):
    # There and back, a wind of 0.7 airspeeds takes 1.96 times as long along it, and 1.4 across.
    square = survey({"polygon": box(0, 0, 400, 400)}, [QUAD], wind={"velocity": wind})
    assert set(map(degrees, strips(square))) == {angle}


def test_lines_follow_the_contours_of_a_steep_slope(tmp_path):
    slope = Hills(tmp_path, lambda x, y: 0.4 * x, reach=600)
    mission = survey({"height": 60}, [QUAD], elevation={"file": slope.file})
    found = strips(mission)
    assert set(map(degrees, found)) == {90}
    assert slope.above([strip.strip for strip in found]) == pytest.approx(60, abs=1e-3)


def test_only_what_is_left_gets_lines():
    found = strips(survey({"reward": 10}, [QUAD]), covered={"field": shapely.box(0, 0, 400, 120)})
    assert [strip.position[1] for strip in found] == pytest.approx([140, 180])
    assert sum(strip.reward for strip in found) == pytest.approx(4)


def test_the_same_mission_gives_the_same_strips():
    assert sweeps_of(random_survey(3)) == sweeps_of(random_survey(3))


def test_a_strip_never_takes_the_id_of_a_poi():
    mission = survey(pois=[{"id": "field#1", "position": [5, 5]}])
    assert "field#1" not in sweeps_of(mission).areas


def test_only_vehicles_that_may_sweep_get_the_strips():
    fleet = [QUAD, QUAD | {"camera": CAMERA}, {"camera": CAMERA}, WING | {"camera": CAMERA}]
    found = strips(survey({"spacing": None, "height": 80}, fleet))
    assert {strip.vehicles for strip in found} == {("v1", "v3")}


@pytest.mark.parametrize(
    ("area", "fields", "message"),
    [
        ({"spacing": 0.1}, {}, r"areas\[0\] \('field'\): needs at least 2,000 lines.*is 1,500"),
        ({"spacing": None}, {}, "state its `spacing`, or give it a `height` above 0 and give a"),
        ({"spacing": None, "height": 50}, {}, "`spacing`, or give a vehicle a `camera`$"),
        ({"side_overlap": 1}, {}, "side_overlap: is the whole picture"),
        ({"front_overlap": 80}, {}, "for 80 % write 0.8"),
        ({"min_coverage": 0}, {}, "min_coverage: must be above 0"),
        ({"vehicles": ["v7"]}, {}, "unknown vehicle 'v7'"),
        ({}, {"links": []}, "cannot be combined with `links`"),
        ({}, {"fleet": [{}, {}], "max_per_leg": 1}, "cannot be combined with `max_per_leg`"),
        ({}, {"fleet": [{"failure_per_poi": 0.1}], "objective": "reward"}, "`failure_per_poi`"),
    ],
)
def test_a_bad_area_is_refused_with_its_cause(area, fields, message):
    with pytest.raises(InputError, match=message):
        sweeps_of(survey(area, **fields))


def test_the_limit_on_lines_is_for_all_areas_together():
    areas = [{"id": name, "polygon": box(0, 0, 400, 200), "spacing": 0.25} for name in "ab"]
    with pytest.raises(InputError, match=r"800 lines.*all areas together 1,600"):
        sweeps_of(survey(areas=areas))
