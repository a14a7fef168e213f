"""Plans made by hand for a field of 400 m by 200 m. A line across it covers a fifth."""

import itertools
import math

import pytest
from area_missions import CAMERA, box, survey

from recon_planner import Plan, check
from recon_planner.physics.coverage import coverage

ALL = (20, 60, 100, 140, 180)
AIR = {"kind": "air"}


def route(rows, z=0, vehicle="v0", area="field", span=(20, 380), start=0):
    """At 10 m/s from the origin and back, along a line at each of these y."""
    points = [((0, 0, 0), None)]
    for k, y in enumerate(rows):
        first, last = span[:: (-1) ** k]
        points += [((first, y, z), area), ((last, y, z), None)]
    points.append(points[0])
    legs = (math.dist(a[0], b[0]) / 10 for a, b in itertools.pairwise(points))
    stops = [
        {"kind": "waypoint", "position": at, "area": mark, "arrival": t, "departure": t}
        for (at, mark), t in zip(points, itertools.accumulate(legs, initial=start), strict=True)
    ]
    for stop in (stops[0], stops[-1]):
        stop |= {"kind": "depot", "id": "pad"}
    return {"vehicle": vehicle, "stops": stops}


def plan_of(*routes, **fields):
    return Plan.from_data({"status": "feasible", "value": 0, "routes": routes} | fields)


def broken(mission, plan):
    return {violation.rule for violation in check(mission, plan).violations} - {"value"}


def earned(area, *routes, fleet=({},), **fields):
    mission = survey({"reward": 100} | area, fleet, objective="reward", **fields)
    return check(mission, plan_of(*routes)).value


@pytest.mark.parametrize(
    ("flown", "reward"),
    [
        (route(ALL), 100),
        (route([20, 60]), 40),
        (route([20, 20]), 20),
        (route([20, 40]), 30),
        (route([0]), 10),
        (route([100], span=(120, 280)), 10),  # The footprint reaches 20 m past each end.
        (route(ALL, area=None), 0),
    ],
)
def test_reward_is_in_proportion_to_the_ground_covered(flown, reward):
    assert earned({}, flown) == pytest.approx(reward)


def test_holes_need_no_covering():
    # 16,000 m² of 80,000 - 10,000.
    assert earned({"holes": [box(100, 50, 200, 150)]}, route([20])) == pytest.approx(1600 / 70)


def test_ground_that_two_vehicles_cover_is_earned_if_either_is_there():
    routes = route([20, 60]), route([60, 100], vehicle="v1")
    value = earned({}, *routes, fleet=[{"availability": 0.5}] * 2)
    assert value == pytest.approx(20 * 0.5 + 20 * 0.75 + 20 * 0.5)


def test_each_vehicle_covers_with_its_own_camera():
    fleet = [AIR | {"camera": CAMERA}, AIR | {"camera": CAMERA | {"focal_length": 20}}]
    area = {"spacing": None, "height": 80, "side_overlap": 0.5}
    wide, narrow = route([20], 80), route([100], 80, "v1", span=(10, 390))
    assert earned(area, wide, narrow, fleet=fleet) == pytest.approx(20 + 10)
    (found,) = coverage(survey(area, fleet), plan_of(wide, narrow).routes)
    # A pixel is 80 m / 4000, and a fifth of the 3000 pixels along the line is new.
    assert (found.spacing, found.ground_resolution) == pytest.approx((40, 0.02))
    assert found.trigger_distance == pytest.approx(12)


def test_a_required_area_needs_its_min_coverage_whatever_the_plan_states():
    claim = {"coverage": [{"id": "field", "share": 1}]}
    assert broken(survey(), plan_of(route(ALL), **claim)) == set()
    assert broken(survey(), plan_of(route(ALL[:4]), **claim)) == {"coverage", "figures"}
    assert broken(survey({"min_coverage": 0.8}), plan_of(route(ALL[:4]))) == set()
    # Lines that each end 3 m short leave 0.75 %.
    assert broken(survey(), plan_of(route(ALL, span=(20, 377)))) == {"coverage"}
    assert broken(survey(None, [{"availability": 0}]), plan_of(route(ALL))) == {"coverage"}


@pytest.mark.parametrize(
    ("area", "fleet", "flown", "cause"),
    [
        ({"height": 60}, [AIR], route(ALL, 70), "is 70 m high, not 60 m"),
        ({"height": 60}, [AIR], route(ALL, 50), "is 50 m high, not 60 m"),
        ({}, [AIR | {"ceiling": 40}], route(ALL, 50), "above its ceiling"),
        ({"height": 60}, [{}, AIR], route(ALL), "is a ground vehicle"),
        ({"sensor": "lidar"}, [{}], route(ALL), "lacks the sensor 'lidar'"),
        ({"vehicles": ["v1"]}, [{}, {}], route(ALL), "not among the area's `vehicles`"),
        ({"spacing": None, "height": 60}, [AIR], route(ALL, 60), "has no `camera`"),
        ({"window": [0, 100]}, [{}], route(ALL), "after the window closes"),
        ({"window": [10, 900]}, [{}], route(ALL), "before the window opens"),
        ({}, [{}], route(ALL, area="meadow"), "no area of the mission"),
    ],
)
def test_a_leg_that_cannot_count_is_named_and_covers_nothing(area, fleet, flown, cause):
    violations = check(survey(area, fleet), plan_of(flown)).violations
    assert any(each.rule == "area" and cause in each.message for each in violations)
    assert any(each.rule == "coverage" for each in violations)


def test_the_height_counts_from_the_highest_depot():
    depots = [{"id": "pad", "position": [0, 0]}, {"id": "hut", "position": [0, 9, 400]}]
    assert broken(survey({"height": 60}, [AIR], depots=depots), plan_of(route(ALL, 460))) == set()


def test_an_area_that_is_swept_is_not_skipped():
    skipped = {"skipped": [{"id": "field", "reason": "none"}]}
    optional = survey({"required": False})
    assert broken(optional, plan_of(route([20]), **skipped)) == {"skipped"}
    assert broken(optional, plan_of(route([20], area=None), **skipped)) == set()


@pytest.mark.parametrize(
    ("fields", "blocked"),
    [
        ({"keep_out": [{"id": "z", "polygon": box(300, -50, 450, 100)}]}, 1 / 8),
        ({"keep_in": [{"id": "f", "polygon": box(-50, -50, 300, 250)}]}, 1 / 4),
        # Lines may come to x = 270, and 0.45 of the spacing beyond them is counted.
        ({"keep_out": [{"id": "z", "polygon": box(300, -99, 450, 299)}], "clearance": 30}, 0.28),
        # A wall from fence to fence cuts off the far half.
        (
            {
                "keep_in": [{"id": "f", "polygon": box(-50, -50, 450, 250)}],
                "keep_out": [{"id": "z", "polygon": box(200, -99, 230, 299)}],
            },
            1 / 2,
        ),
    ],
)
def test_what_no_vehicle_can_cover_is_blocked(fields, blocked):
    (found,) = coverage(survey(**fields), [])
    assert (found.share, found.blocked) == pytest.approx((0, blocked), abs=1e-3)
