"""Plans for the vehicles of `hand_motions`, worked by hand, and each way of breaking them."""

import math

import pytest
from hand_motions import QUAD, ROBOT, WING, moving, one_poi, u_turn

from recon_planner import Plan, check

LAP = 10 * math.pi


def broken(mission, legs):
    """A leg is the id and position at its end, its seconds, and more fields such as a `stay`."""
    stops, now = [], 0
    for name, position, seconds, *more in legs:
        fields, kind = dict(*more), {"p": "poi", None: "waypoint"}.get(name, "depot")
        times = {"arrival": now + seconds, "departure": now + seconds + fields.pop("stay", 0)}
        stops.append({"kind": kind, "id": name, "position": position, **times, **fields})
        now = times["departure"]
    data = {"status": "feasible", "value": 1, "routes": [{"vehicle": "v", "stops": stops}]}
    return {violation.rule for violation in check(mission, Plan.from_data(data)).violations}


def flight(up=15, out=36, back=36, down=27, z=20):
    return [
        ("base", [0, 0, 0], 0),
        (None, [0, 0, z], up),
        ("p", [300, 0, 20], out, {"stay": 4}),
        (None, [0, 0, 20], back),
        ("base", [0, 0, 0], down),
    ]


def without(legs, k):
    return [*legs[:k], (*legs[k + 1][:2], 100, *legs[k + 1][3:]), *legs[k + 2 :]]


@pytest.mark.parametrize(
    ("legs", "limits", "rules"),
    [
        (flight(), {"endurance": 118}, set()),
        (flight(up=14.9), {}, {"takeoff"}),
        (flight(up=9), {}, {"takeoff", "climb"}),
        (flight(out=35.9), {}, {"motion"}),
        (flight(back=35.9), {}, {"motion"}),
        (flight(down=26.9), {}, {"landing"}),
        (flight(z=10, out=50), {}, {"height"}),
        (without(flight(), 1), {}, {"takeoff"}),
        (without(flight(), 3), {}, {"landing"}),
        (flight(), {"endurance": 117}, {"fuel"}),
        (flight(), {"endurance": 147, "reserve": 0.2}, {"reserve"}),
        (flight(), moving(QUAD, margin=0.1) | {"endurance": 129}, {"reserve"}),
        (flight(), moving(QUAD, margin=0.1) | {"max_duration": 129}, {"duration"}),
    ],
)
def test_a_multirotor(legs, limits, rules):
    assert broken(one_poi(QUAD | limits, [300, 0], {"dwell": 4}), legs) == rules


def test_a_window_counts_the_margin():
    for closes, rules in ((57, set()), (56, {"window"})):
        poi = {"dwell": 4, "window": [0, closes]}
        assert broken(one_poi(moving(QUAD, margin=0.1), [300, 0], poi), flight()) == rules


def test_a_robot_has_time_to_turn_and_loses_none_on_a_straight_line():
    mission, start = one_poi(ROBOT, [0, 4], base={"heading": 0}), ("base", [0, 0], 0)
    there, back = ("p", [0, 4], 7), ("base", [0, 0], 8)
    assert broken(mission, [start, there, back]) == set()
    assert broken(mission, [start, (None, [0, 2], 4), ("p", [0, 4], 3), back]) == set()
    assert broken(mission, [start, (None, [0.1, 2], 4), ("p", [0, 4], 3), back]) == {"motion"}
    assert broken(mission, [start, ("p", [0, 4], 6.9), back]) == {"motion"}
    assert broken(mission, [start, there, ("base", [0, 0], 7.9)]) == {"motion"}


def half_circle(step=10, seconds=None, **at_the_poi):
    angles = [math.radians(degrees) for degrees in range(step, 181, step)]
    each = seconds or LAP * step / 360
    return [
        ("base", [0, 0], 0, {"heading": 0}),
        ("p", [200, 0], 20, {"heading": 0} | at_the_poi),
        *(
            (None, [200 + 50 * math.sin(a), 50 - 50 * math.cos(a)], each, {"heading": a})
            for a in angles
        ),
        ("strip", [0, 100], 20, {"heading": math.pi}),
    ]


MAST = {"keep_out": [{"id": "mast", "centre": [150, 50], "radius": 5}]}


@pytest.mark.parametrize(
    ("mission", "legs", "rules"),
    [
        (u_turn(), half_circle(), set()),
        (u_turn(moving(WING, turn_radius=51)), half_circle(), {"turn"}),
        (u_turn(), half_circle(step=20), {"turn"}),
        (u_turn(), half_circle(heading=None), {"turn"}),
        (u_turn(), half_circle(seconds=3), {"motion"}),
        (u_turn(moving(WING, takeoff_time=1)), half_circle(), {"takeoff"}),
        (u_turn(moving(WING, landing_time=1)), half_circle(), {"landing"}),
        (u_turn(), half_circle(stay=2 * LAP, orbit=50), set()),
        (u_turn(), half_circle(stay=LAP), {"orbit"}),
        (u_turn(), half_circle(stay=LAP / 2, orbit=50), {"orbit"}),
        (u_turn(), half_circle(stay=LAP / 2, orbit=25), {"orbit"}),
        (u_turn(**MAST), half_circle(stay=LAP, orbit=50), {"obstacle"}),
        (u_turn(**MAST), half_circle(stay=LAP, orbit=-50), set()),
    ],
)
def test_a_fixed_wing(mission, legs, rules):
    assert broken(mission, legs) == rules


def test_a_fixed_wing_keeps_to_its_runways():
    mission = u_turn()
    for k, rule in enumerate(("takeoff", "landing")):
        depots = [d.replace(heading=1) if i == k else d for i, d in enumerate(mission.depots)]
        assert broken(mission.replace(depots=depots), half_circle()) == {rule}
