"""Whole plans for the vehicles of `hand_motions`, against times worked by hand."""

import itertools
import math

import pytest
from hand_motions import QUAD, ROBOT, WING, moving, one_poi, u_turn

from recon_planner import plan

DWELLS = {"dwell": 4}
WALL = [{"id": "wall", "polygon": [[4, -20], [6, -20], [6, 3], [4, 3]]}]


def route_of(mission):
    return plan(mission, method="search", iterations=200).routes[0]


def arrivals(mission):
    return [stop.arrival for stop in route_of(mission).stops]


def test_a_multirotor_climbs_cruises_and_lands_and_burns_all_the_while():
    route = route_of(one_poi(QUAD, [300, 0], DWELLS))
    path = [(0, 0, 0), (0, 0, 20), (300, 0, 20), (0, 0, 20), (0, 0, 0)]
    assert [stop.position for stop in route.stops] == path
    assert [stop.arrival for stop in route.stops] == pytest.approx([0, 15, 51, 91, 118])
    assert (route.fuel_used, route.distance) == pytest.approx((1180, 640))


@pytest.mark.parametrize(
    ("position", "poi", "fields", "out", "back"),
    [
        ([300, 0], {}, {}, 30 + 6 * 0.75, 30 + 6 * 0.75),  # It flies through.
        ([8, 0], DWELLS, {}, 2 + 2 + 1, 2 + 2 + 1),  # It reaches only 4 m/s.
        ([30, 0, 60], DWELLS, {}, 20 + 1.25 + 1, 40 + 0.625 + 1),  # 50 m, of which 40 m are up.
        ([300, 0], DWELLS, {"wind": {"velocity": [5, 0]}}, 20 + 7.5 + 1, 60 + 2.5 + 1),
    ],
)
def test_a_multirotors_run_takes_what_its_slowest_limit_asks(position, poi, fields, out, back):
    _, top, there, above, _ = route_of(one_poi(QUAD, position, poi, **fields)).stops
    assert there.arrival - top.departure == pytest.approx(out)
    assert above.arrival - there.departure == pytest.approx(back)


def test_figures_that_are_left_out_cost_nothing():
    for model in ("multirotor", "differential", "fixed_wing"):
        vehicle = {"speed": 10, "motion": {"model": model}}
        assert arrivals(one_poi(vehicle, [300, 0], {"dwell": 5}))[-1] - 5 == pytest.approx(
            60, abs=0.01
        )


def test_each_battery_has_its_own_take_off_and_landing():
    pois = [
        {"id": "p", "position": [300, 0], **DWELLS},
        {"id": "q", "position": [-300, 0], **DWELLS},
    ]
    base = {"refuel": True, "refuel_time": 60}
    assert arrivals(one_poi(QUAD | {"endurance": 118}, [], None, base, pois=pois))[
        -1
    ] == pytest.approx(118 + 60 + 118)


@pytest.mark.parametrize(
    ("limits", "poi", "fits"),
    [
        ({"endurance": 148, "reserve": 0.2}, {}, True),
        ({"endurance": 147, "reserve": 0.2}, {}, False),
        (moving(QUAD, margin=0.1) | {"endurance": 130}, {}, True),
        (moving(QUAD, margin=0.1) | {"endurance": 129}, {}, False),
        (moving(QUAD, margin=0.1) | {"max_duration": 129}, {}, False),
        (moving(QUAD, margin=0.1) | {"max_duration": 130}, {"window": [0, 57]}, True),
        (moving(QUAD, margin=0.1), {"window": [0, 56]}, False),
        ({}, {"window": [0, 50]}, False),
    ],
)
def test_limits_count_the_whole_flight_of_118_s(limits, poi, fits):
    assert bool(route_of(one_poi(QUAD | limits, [300, 0], DWELLS | poi)).pois) == fits


def test_a_robot_turns_on_the_spot_from_the_way_that_it_faces():
    assert arrivals(one_poi(ROBOT, [0, 4], base={"heading": 0})) == pytest.approx([0, 7, 15])
    assert arrivals(one_poi(ROBOT, [0, 4])) == pytest.approx([0, 6, 14])


def test_a_robot_rounds_a_corner_with_one_waypoint_and_an_ideal_one_keeps_its_arc():
    def waypoints(vehicle):
        stops = route_of(one_poi(vehicle, [10, 0], keep_out=WALL, clearance=0.5)).stops
        return sum(stop.kind == "waypoint" for stop in stops)

    assert waypoints(ROBOT) <= 4  # Two corners, there and back.
    assert waypoints({}) > 8


def test_a_fixed_wing_flies_a_half_circle_in_steps_of_ten_degrees():
    stops = route_of(u_turn(poi={"line": [[100, 0]]})).stops
    assert stops[-1].arrival == pytest.approx(40 + 5 * math.pi)
    arc = [stop for stop in stops if stop.position[0] >= 200 - 1e-9]
    assert [math.degrees(abs(stop.heading)) for stop in arc] == pytest.approx(range(0, 181, 10))
    assert [math.dist(stop.position, (200, 50, 0)) for stop in arc] == pytest.approx([50] * 19)


def test_a_fixed_wing_dwells_in_whole_laps_on_the_side_that_is_clear():
    zone = [{"id": "mast", "centre": [200, 100], "radius": 5}]
    for fields, orbit in (({}, 50), ({"keep_out": zone}, None)):
        route = route_of(u_turn(poi={"dwell": 40}, **fields))
        (stop,) = (stop for stop in route.stops if stop.id == "p")
        assert stop.departure - stop.arrival == pytest.approx(20 * math.pi)
        assert abs(stop.orbit) == 50
        x, y = (stop.orbit * f(stop.heading) for f in (math.sin, math.cos))
        assert orbit or abs(math.dist((200 - x, y), (200, 100)) - 50) >= 5


def test_a_fixed_wing_climbs_out_and_lands_along_its_runways():
    figures = {"climb_rate": 2, "descent_rate": 1, "cruise_height": 10, "takeoff_time": 3}
    _, top, *_, final, end = route_of(u_turn(moving(WING, **figures))).stops
    assert top.position == pytest.approx((50, 0, 10))
    assert top.arrival == pytest.approx(3 + math.hypot(50, 10) / 10)
    assert (*final.position, *end.position) == pytest.approx((100, 100, 10, 0, 100, 0))


def test_a_fixed_wing_circles_to_gain_the_height_that_a_leg_is_too_short_for():
    stops = route_of(one_poi(moving(WING, climb_rate=1), [100, 0, 60])).stops
    assert next(stop.arrival for stop in stops if stop.id == "p") >= 60
    for a, b in itertools.pairwise(stops):
        assert b.position[2] - a.position[2] <= b.arrival - a.departure + 1e-9


def test_wind_widens_a_turn_by_the_square_of_the_speed_downwind():
    stops = route_of(u_turn(poi={"dwell": 1}, wind={"velocity": [0, 5]})).stops
    assert [abs(stop.orbit) for stop in stops if stop.orbit] == pytest.approx([50 * 1.5**2])


@pytest.mark.parametrize(("closes", "served"), [(57.9, 1), (58.6, 2)])
def test_a_wait_for_a_window_does_not_hide_the_turn_after_it(closes, served):
    # It leaves `p` at 50 s, turns round in 2 s, and drives 4 m in 6 s.
    pois = [
        {"id": "p", "position": [9, 0], "window": [50, 50]},
        {"id": "q", "position": [5, 0], "window": [57, closes]},
    ]
    assert len(route_of(one_poi(ROBOT, [], pois=pois)).pois) == served


@pytest.mark.parametrize(("endurance", "served"), [(14.9, 0), (16.1, 1)])
def test_the_turn_at_a_charger_burns_the_next_battery(endurance, served):
    # From the charger it turns left, and drives 4 m to `p` and back: 1 + 6 + 2 + 6 s.
    depots = [{"id": "base", "position": [0, 0]}, {"id": "c", "position": [7, 0], "refuel": True}]
    vehicle = ROBOT | {"endurance": endurance, "end": "c", "start_fuel": 11.1 / endurance}
    assert len(route_of(one_poi(vehicle, [7, 4], depots=depots)).pois) == served
