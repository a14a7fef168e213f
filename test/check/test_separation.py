"""Straight routes worked by hand, and random ones against sampling."""

import itertools
import math
import random

import pytest
from fleet_missions import random_separation
from sampled_separation import least_distance

from recon_planner import InputError, Mission, Plan, check
from recon_planner.check.separation import approach_warnings, close_encounters


def fleet(paths, separation=None, kinds=("air", "air", "air")):
    """A path is (position, arrival, departure) for each stop. It begins and ends at depots."""
    depots, vehicles, routes = [], [], []
    for name, kind, path in zip("abc", kinds, paths, strict=False):
        stops = [
            {"kind": "waypoint", "position": at, "arrival": times[0], "departure": times[-1]}
            for at, *times in path
        ]
        for end in (0, -1):
            stops[end] |= {"kind": "depot", "id": f"{name}{end}"}
            depots.append({"id": f"{name}{end}", "position": path[end][0]})
        ends = {"start": f"{name}0", "end": f"{name}-1"}
        vehicles.append({"id": name, "kind": kind, "speed": 1000, **ends})
        routes.append({"vehicle": name, "stops": stops})
    mission = Mission.from_data({"depots": depots, "vehicles": vehicles, "separation": separation})
    return mission, Plan.from_data({"status": "feasible", "value": 0, "routes": routes})


def broken(*arguments, **fields):
    return [v.message for v in check(*fleet(*arguments, **fields)).violations]


def crossing(later=0, z=0):
    """Both pass the origin at 10 m/s: one eastwards at 10 s, and the other northwards."""
    return [([-100, 0], 0), ([100, 0], 20)], [([0, -100, z], later), ([0, 100, z], 20 + later)]


def test_a_crossing_is_nearest_half_way_between_the_two_passages():
    # Two seconds apart, each is 10 m from the crossing at 11 s.
    assert broken(crossing(2), {"horizontal": 14.14}) == []
    assert broken(crossing(2), {"horizontal": 14.15}) == [
        "a and b come within 14.1 m at [10, 0, 0], at 11 s"
    ]


def test_time_lets_either_be_early_or_late():
    for later in (5, -5):
        paths = [[(at, t + 5) for at, t in path] for path in crossing(later)]
        assert broken(paths, {"horizontal": 14.14, "time": 3}) == []
        (message,) = broken(paths, {"horizontal": 14.14, "time": 3.1})
        assert message.endswith(f"if b is 3.1 s {'early' if later > 0 else 'late'}")


@pytest.mark.parametrize(
    ("z", "vertical", "apart"), [(5, 5, True), (4.99, 5, False), (500, None, False), (0, 0, False)]
)
def test_height_separates_only_by_the_vertical_distance(z, vertical, apart):
    assert (broken(crossing(z=z), {"horizontal": 10, "vertical": vertical}) == []) == apart


def test_both_distances_must_be_broken_at_one_instant():
    # It is within 10 m until 1 s, and within 5 m of the height from 1.5 s on.
    hovers = [([0, 0, -1], 0), ([0, 0, 0], 0.01, 9), ([0, 0, -1], 10)]
    sinks = [([0, 0, 20], 0), ([30, 0, -10], 3)]
    assert broken([hovers, sinks], {"horizontal": 15, "vertical": 5}) == []
    assert broken([hovers, sinks], {"horizontal": 15.1, "vertical": 5}) != []


def test_an_aircraft_and_a_ground_vehicle_never_meet():
    assert broken(crossing(), {"horizontal": 10}, kinds=("air", "ground")) == []
    assert broken(crossing(), {"horizontal": 10}, kinds=("ground", "ground")) != []


def test_standing_at_a_depot_is_exempt_but_standing_elsewhere_is_not():
    passes = crossing()[0]
    assert broken([passes, [([0, 0], 0, 15), ([0, 100], 25)]], {"horizontal": 10}) == []
    waits = [([0, 20], 0), ([0, 0], 1, 15), ([0, 100], 25)]
    assert broken([passes, waits], {"horizontal": 10}) != []
    leaves_as_it_lands = [([100, 0], 20), ([100, 50], 30)]
    assert broken([passes, leaves_as_it_lands], {"horizontal": 10}) == []
    assert broken([passes, leaves_as_it_lands], {"horizontal": 10, "time": 0.1}) != []


def test_an_orbit_fills_its_circle():
    mission, plan = fleet([crossing()[0], [([0, 99], 0), ([0, 90], 1, 30), ([0, 99], 31)]])
    for orbit, meets in ((41, False), (-39, False), (-41, True)):
        start, stay, end = plan.routes[1].stops
        route = plan.routes[1].replace(stops=[start, stay.replace(heading=0, orbit=orbit), end])
        assert bool(close_encounters(mission, [plan.routes[0], route])) == meets


def test_without_the_rule_a_dangerous_approach_is_a_warning():
    mission, plan = fleet(crossing(1))
    assert check(mission, plan).ok
    (warning,) = approach_warnings(mission, plan.routes)
    assert "a and b come within 7.07 m at [5, 0, 0], at 10.5 s" in warning
    for mission, plan in (fleet(crossing(2)), fleet(crossing(1), kinds=("ground", "ground"))):
        assert approach_warnings(mission, plan.routes) == []


def test_random_routes_come_as_near_as_sampling_finds():
    met = 0
    for seed in range(40):
        rng, paths = random.Random(seed), []
        for _ in range(2):
            times = itertools.accumulate(rng.uniform(0.5, 6) for _ in range(8))
            at = [[rng.uniform(0, 30), rng.uniform(0, 30), rng.choice([0, 3, 8])] for _ in range(4)]
            paths.append([(position, next(times), next(times)) for position in at])
        mission, plan = fleet(paths, rule := random_separation(rng))
        sampled = least_distance(mission, plan, rule, shifts=41)
        found = close_encounters(mission, plan.routes)
        exact = found[0].horizontal if found else math.inf
        assert min(exact, rule.horizontal) <= sampled + 1e-4, seed
        assert not found or sampled < exact + 1.5, seed
        met += bool(found)
    assert 10 < met < 35


@pytest.mark.parametrize(
    ("separation", "words"),
    [
        ({"vertical": 5}, "horizontal: is missing"),
        ({"horizontal": 0}, "greater than 0"),
        ({"horizontal": 5, "time": -1}, "time"),
        (10, "must be a mapping"),
    ],
)
def test_a_separation_that_makes_no_sense_is_refused(separation, words):
    with pytest.raises(InputError, match=words):
        fleet(crossing(), separation)
