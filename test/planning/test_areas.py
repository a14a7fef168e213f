"""Whole plans for areas. Shares are measured again by sampling."""

import itertools
import math
import re
import threading

import numpy as np
import pytest
from area_missions import CAMERA, WING, box, lines_of, random_survey, sampled_share, survey
from hand_maps import drawn_map
from hills import Hills

from recon_planner import InputError, check, plan
from recon_planner.planning import frontier

QUAD = {"motion": "arducopter"}


def planned(mission, iterations=600, **options):
    found = plan(mission, iterations=iterations, **options)
    assert check(mission, found).ok, found.notes
    return found


def share(mission, found):
    return sampled_share(mission, found, mission.areas[0])


def test_a_field_of_four_lines_is_flown_to_and_fro():
    mission = survey({"polygon": box(0, 0, 400, 160)}, [QUAD | {"motion": None}])
    found = planned(mission)
    assert found.value <= 4 * 360 + 3 * 40 + math.hypot(20, 20) + math.hypot(20, 140) + 1e-6
    assert share(mission, found) == 1
    assert {stop.id for stop in found.routes[0].stops} == {"pad", None}
    assert (found.status, found.bound, found.skipped) == ("feasible", None, ())


@pytest.mark.parametrize("seed", [100, 102, 103, 104])
def test_random_surveys_cover_what_they_state(seed):
    mission = random_survey(seed)
    found = planned(mission, 100)
    for area, stated in zip(mission.areas, found.coverage, strict=True):
        least = stated.share * (1 - stated.blocked)
        assert least - 0.015 < sampled_share(mission, found, area) < least + stated.blocked + 0.015
        assert stated.share >= 0.995 or mission.objective == "reward"


def test_reward_is_proved_only_when_all_is_earned():
    whole = planned(survey({"reward": 50}, objective="reward"))
    assert (whole.status, whole.value, whole.bound) == ("optimal", pytest.approx(50), 50)
    mission = survey({"reward": 50}, [{"range": 1000}], objective="reward")
    part = planned(mission)
    # Two lines of five take 852 m.
    assert 20 <= part.value == pytest.approx(50 * share(mission, part), abs=0.5)
    assert (part.status, part.bound) == ("feasible", 50)
    assert any(note.startswith("Area 'field' is covered to") for note in part.notes)


def test_a_line_that_is_longer_than_a_battery_is_cut():
    # Out to either end and back takes 1,960 m, and the whole line twice that.
    mission = survey({"polygon": box(-1000, -20, 1000, 20)}, [{"range": 2100}], refuel=True)
    found = planned(mission)
    assert share(mission, found) == 1
    assert found.value == pytest.approx(4 * 980)


def test_a_fleet_shares_few_lines_evenly():
    mission = survey({"polygon": box(0, 0, 1200, 160)}, [QUAD] * 3, (600, 80), objective="makespan")
    ends = [route.stops[-1].arrival for route in planned(mission, 4000).routes]
    assert min(ends) > 0.9 * max(ends)


def test_a_fixed_wing_skips_lines_and_is_lined_up_with_each():
    mission = survey({"polygon": box(0, 0, 1200, 320)}, [WING], (-300, 0))
    lines = lines_of(planned(mission, 3000))
    steps = [abs(b[1].position[1] - a[1].position[1]) for a, b in itertools.pairwise(lines)]
    assert len(lines) == 8
    # Its turns are two lines wide. Every second line out, and the others back, has one short step.
    assert sum(step < 2 * 40 - 1e-6 for step in steps) <= 1
    assert all(abs(math.sin(first.heading)) < 1e-9 for _, first, _ in lines)


def test_a_fixed_wing_in_a_tight_fence_is_told_what_it_can_cover():
    fence = [{"id": "fence", "polygon": box(0, 0, 400, 200)}]
    found = plan(survey(None, [WING], (200, 100), keep_in=fence), iterations=50)
    assert found.status == "unknown"
    assert "room to turn cover only" in found.skipped[0].reason


def _advised(mission, found):
    """With the `min_coverage` that the first note suggests."""
    least = float(re.search(r"`min_coverage` from 0.995 to (0\.\d+)", found.notes[0])[1])
    return mission.replace(areas=[mission.areas[0].replace(min_coverage=least)]), least


def test_both_remedies_for_a_pocket_that_a_fixed_wing_cannot_enter_work():
    walls = box(150, 60, 170, 160), box(220, 60, 240, 160), box(150, 140, 240, 160)
    zones = [{"id": f"z{k}", "polygon": wall} for k, wall in enumerate(walls)]
    mission = survey(None, [WING], (0, -100), keep_out=zones)
    failed = plan(mission, iterations=30)
    eased, least = _advised(mission, failed)
    assert 0.8 < least <= planned(eased, 30).coverage[0].share
    assert "add a multirotor" in failed.notes[0]
    assert planned(survey(None, [WING, QUAD], (0, -100), keep_out=zones), 30).found


def test_the_min_coverage_that_is_advised_for_lines_out_of_range_works():
    mission = survey(None, [{"range": 700}], refuel=True)
    failed = plan(mission, iterations=30)
    eased, least = _advised(mission, failed)
    assert 0.5 < least <= planned(eased, 100).coverage[0].share
    assert "multirotor" not in failed.notes[0]


def test_a_hole_is_crossed_unless_it_is_a_zone_too():
    hole = box(190, 10, 210, 190)

    def crossings(**fields):
        found = planned(survey({"holes": [hole]}, [QUAD], **fields))
        spans = (sorted(s.position[0] for s in ends) for _, *ends in lines_of(found))
        return sum(west < 190 and east > 210 for west, east in spans)

    assert (crossings(), crossings(keep_out=[{"id": "barn", "polygon": hole}])) == (5, 0)


def test_every_scrap_is_covered_on_request_and_the_blocked_part_is_named():
    zones = [{"id": "pond", "centre": [200, 100], "radius": 50}]
    found = planned(survey({"min_coverage": 1}, [QUAD], keep_out=zones, clearance=5))
    assert found.coverage[0].share == pytest.approx(1, abs=1e-6)
    assert found.coverage[0].blocked == pytest.approx(math.pi * 50**2 / 80_000, rel=1e-3)
    assert any("not counted: 9.82 % of 'field'" in note for note in found.notes)


def test_a_robot_covers_the_floor_of_a_map_but_no_closed_room(tmp_path):
    rows = "............ .......###.. .......#.#.. .......###.. ............ ............"
    robot = {"speed": 0.2, "motion": "turtlebot3", "radius": 0.1}
    area = {"polygon": box(0, 0, 12, 6), "spacing": 1}
    found = planned(survey(area, [robot], (1, 1), map=drawn_map(tmp_path, rows)))
    assert found.coverage[0].blocked == pytest.approx(9 / 72, abs=1e-3)


def test_each_camera_sweeps_a_part_at_its_own_spacing():
    area = {"polygon": box(0, 0, 600, 480), "spacing": None, "height": 80, "side_overlap": 0.5}
    fleet = [QUAD | {"camera": CAMERA}, QUAD | {"camera": CAMERA | {"focal_length": 20}}]
    mission = survey(area, fleet, objective="makespan")
    found = planned(mission, 2000)
    assert share(mission, found) > 0.995
    # At the narrow spacing alone, each would fly 12 lines of 58 s, and take 100 s up and down.
    assert found.value < 12 * 58 + 100


def test_under_a_separation_lines_keep_their_height():
    rule = {"horizontal": 15, "vertical": 8, "time": 5}
    found = planned(survey({"height": 60}, [QUAD] * 2, objective="makespan", separation=rule))
    assert {name for name, *_ in lines_of(found)} == {"v0", "v1"}
    assert {stop.position[2] for _, *ends in lines_of(found) for stop in ends} == {60}


def test_over_hills_lines_keep_their_height_above_the_ground(tmp_path):
    hills = Hills(tmp_path, lambda x, y: 300 + 15 * np.sin(x / 60) + 15 * np.sin(y / 50), 600)
    mission = survey({"height": 60}, [QUAD], elevation={"file": hills.file})
    found = planned(mission, 100)
    heights = np.concatenate([hills.along(ends) for _, *ends in lines_of(found)])
    assert abs(heights - 60).max() < 6.1
    assert share(mission, found) > 0.995
    lower = mission.replace(areas=[mission.areas[0].replace(height=45)])
    assert "area" in {violation.rule for violation in check(lower, found).violations}
    (route,), (_, first, _) = found.routes, lines_of(found)[0]
    stops = [s.replace(position=(9000, 0, 360)) if s is first else s for s in route.stops]
    violations = check(mission, found.replace(routes=[route.replace(stops=stops)])).violations
    assert "ground that the `elevation` does not give" in violations[0].message


@pytest.mark.parametrize("wings", [1, 2])
def test_fixed_wings_alone_get_no_line_that_is_too_steep(tmp_path, wings):
    # The long arm runs along the contours, and the short one up a slope of 50 %.
    hills = Hills(tmp_path, lambda x, y: y / 2 + 25 * np.sin(x / 110), 1200, 40)
    wing = WING | {"motion": WING["motion"] | {"climb_rate": 3, "descent_rate": 2}}
    area = {"polygon": [[0, 0], [300, 0], [300, 50], [50, 50], [50, 160], [0, 160]], "height": 90}
    band = {"file": hills.file, "max_height": 250}
    mission = survey(area, [wing] * wings, (-300, 0), elevation=band, objective="makespan")
    found = planned(mission, 20)
    assert share(mission, found) > 0.99
    for _, a, b in lines_of(found):
        slope = (b.position[2] - a.position[2]) / math.dist(a.position[:2], b.position[:2])
        assert -2 / 15 - 1e-6 <= slope <= 3 / 15 + 1e-6


def test_ground_too_rough_for_a_fixed_wing_is_named(tmp_path):
    hills = Hills(tmp_path, lambda x, y: 0.7 * y + 60 * np.sin(x / 30) * np.cos(y / 23), 600, 10)
    wing = WING | {"motion": WING["motion"] | {"climb_rate": 3, "descent_rate": 2}}
    found = plan(survey({"height": 60}, [wing], elevation={"file": hills.file}), iterations=1)
    assert re.search("not too steep for a fixed wing cover only.*`line_tolerance`", found.notes[0])


def test_a_height_below_the_cruise_height_is_named_with_its_resolution():
    found = planned(survey({"height": 20}, [QUAD | {"camera": CAMERA}]))
    assert found.coverage[0].ground_resolution == pytest.approx(30 / 4000)
    assert any("'field' from 30 m, not 20 m" in note for note in found.notes)


@pytest.mark.parametrize("depot", [(20, 20), (19, 20)])
def test_a_line_may_begin_straight_ahead_of_the_take_off(depot):
    assert len(lines_of(planned(survey({"height": 30}, [QUAD], depot)))) == 5


def test_min_coverage_is_what_is_left_when_the_whole_does_not_fit():
    mission = survey({"min_coverage": 0.6}, [{"range": 1800}])
    assert 0.6 <= planned(mission).coverage[0].share < 1


@pytest.mark.parametrize(
    ("area", "fields", "status", "reason"),
    [
        ({"sensor": "lidar"}, {}, "infeasible", "v0 lacks the sensor 'lidar'"),
        ({}, {"fleet": [{"range": 1000}]}, "infeasible", "allow at most"),
        ({}, {"keep_in": [{"id": "f", "polygon": box(-99, -99, 9, -1e-9)}]}, "infeasible", "fence"),
        ({"window": [0, 60]}, {}, "unknown", "a line of 'field'"),
    ],
)
def test_a_required_area_that_fails_is_named(area, fields, status, reason):
    found = plan(survey(area, **fields), iterations=50)
    (skipped,) = found.skipped
    assert (found.status, found.bound, skipped.id) == (status, None, "field")
    assert reason in skipped.reason
    assert not any("#" in note for note in found.notes)


def test_an_optional_area_is_skipped_under_cost_beside_a_poi():
    found = planned(survey({"required": False}, pois=[{"id": "well", "position": [30, 40]}]))
    assert (found.value, [each.id for each in found.skipped]) == (100, ["field"])


def test_a_start_is_never_made_worse():
    mission = survey({"polygon": box(0, 0, 600, 500)}, [QUAD] * 3, objective="makespan")
    good = planned(mission, 3000)
    assert planned(mission, 1, start=good).value <= good.value < planned(mission, 1).value
    wider = mission.replace(areas=[mission.areas[0].replace(polygon=box(0, 0, 620, 500))])
    assert planned(wider, 1, start=good).value < planned(wider, 1).value


def test_progress_has_no_bound_of_one_set_of_lines_and_a_stop_still_gives_a_plan():
    reports, stop = [], threading.Event()
    stop.set()
    found = plan(survey(None, [QUAD]), on_progress=reports.append, stop=stop)
    assert found.coverage[0].share == 1
    assert {report.bound for report in reports} == {None}
    assert reports[-1].value == found.value


def test_methods_that_take_no_strips_refuse_areas_by_name():
    with pytest.raises(InputError, match="method 'price' cannot honour `areas`"):
        plan(survey(), method="price")


def test_the_frontier_is_in_terms_of_areas():
    threats = [{"id": "mast", "position": [200, 95], "strength": 1e4}]
    mission = survey({"height": 30}, [{"kind": "air"}], objective="reward", threats=threats)
    low, high = frontier(mission, points=2, lowest=0.1, iterations=50)
    assert low.plan.coverage[0].share < high.plan.coverage[0].share == 1
    assert check(mission.replace(threat_budget=low.budget), low.plan).ok
