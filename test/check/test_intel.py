import math

import pytest
from hand_made import edited
from hand_walks import line_mission, mission_data, plan_data, walk_plan

from benchmarks.intel_missions import K6, K10, graph_mission
from recon_planner import Mission, Plan, check


def broken(mission, plan):
    return [violation.rule for violation in check(mission, plan).violations]


@pytest.mark.parametrize(
    ("walk", "value"),
    [
        ("base a b* (a) base*", 16.2),
        ("base a b* a base", 16.2),
        ("base a b (a) base", 0.9 * 0.8 * 0.8 * 0.9 * 30),  # The end sends without being told to.
        ("base a b (a)* base", 0.9 * 0.8 * 0.8 * 0.5 * 30),
        ("base a b a* base", 0.9 * 0.8 * 0.8 * 0.5 * 30),
        ("base (a) b* (a) base", 0.54 * 20),  # Passing gathers nothing.
        ("base (a) b* a base", 0.54 * 20 + 0.3888 * 10),
        ("base (a)* b* (a) base", 0.5 * 0.54 * 20),  # An empty transmission is a risk too.
        ("base a base* a b* a base", 0.81 * 10 + 0.81 * 0.54 * 20),
        ("base a (base)* (a) b* (a) base", 0.81 * 10 + 0.81 * 0.54 * 20),
    ],
)
def test_the_value_of_a_walk_however_it_is_spelt(walk, value):
    assert broken(line_mission(), walk_plan(value, one=walk)) == []


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        ({}, 10 * (1 - 0.46 * 0.19) + 20 * 0.54),
        ({"vehicles.1.availability": 0.5}, 10 * (1 - 0.46 * 0.595) + 20 * 0.54),
        ({"pois.0.rewards": {"two": 30}}, 30 * 0.81 + 10 * 0.19 * 0.54 + 20 * 0.54),
        ({"depots.0.transmit": 0.5}, 10 * (1 - 0.46 * 0.595) + 20 * 0.54),
        ({"vehicles.0.failure_per_poi": 0.5}, 10 * (1 - 0.865 * 0.19) + 20 * 0.135),
        (
            {
                "scenarios": [
                    {"probability": 0.5},
                    {"probability": 0.5, "unavailable": ["one", "two"]},
                ]
            },
            0.5 * (10 * (1 - 0.46 * 0.19) + 20 * 0.54),
        ),
    ],
)
def test_a_poi_that_two_vehicles_gather_counts_once(changes, value):
    plan = walk_plan(value, one="base a b* (a) base", two="base a base")
    assert broken(Mission.from_data(edited(mission_data(), changes)), plan) == []


@pytest.mark.parametrize(
    ("matrix", "walks", "value"),
    [
        (K10, ["0 4 0* 5 2 6 7* 8 1 3* 9 3* 0*"], 7.305181),
        (K6, ["0 3 0* 5 0* 4 2* 1 0*", "0 1 0* 4 2* 5 0* 3 0*"], 4.859738),
        (
            K10,
            ["0 5 2 6 7 8 7* 6 2 5 9 3* 1 0* 4 0*", "0 4 0* 1 3* 9 5 2 6 7* 8 7* 6 2 4 0*"],
            8.653276,
        ),
    ],
)
def test_the_papers_walks_have_its_values(matrix, walks, value):
    mission, routes = graph_mission(matrix, len(walks), speed=1000), []
    for vehicle, walk in zip(mission.vehicles, walks, strict=True):
        stops = [
            {"kind": "poi" if int(word[0]) else "depot", "id": word[0], "transmit": "*" in word}
            | {"position": mission.places[int(word[0])].position, "arrival": k, "departure": k}
            for k, word in enumerate(walk.split())
        ]
        routes.append({"vehicle": vehicle.id, "stops": stops})
    plan = Plan.from_data({"status": "feasible", "value": value, "routes": routes})
    assert broken(mission, plan) == []


@pytest.mark.parametrize(("scale", "lost"), [(0, 0), (500, 1)])
def test_exposure_lowers_the_chance_of_a_link(scale, lost):
    # From 10 m to 20 m straight away from a threat, ∫ ds / s⁴ = (1/10³ − 1/20³) / 3.
    mission = line_mission(threats=[{"id": "t", "position": [-10, 0]}], threat_scale=scale)
    value = 10 * (0.9 * math.exp(-lost * 500 * (1e-3 - 1 / 8000) / 3)) ** 2
    assert broken(mission, walk_plan(value, one="base a base")) == []


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({"routes.0.return_chance": 0.3888, "deliveries": [{"id": "b", "chance": 0.54}]}, []),
        ({"routes.0.return_chance": 0.54}, ["figures"]),
        ({"deliveries": [{"id": "b", "chance": 0.72}]}, ["figures"]),
        ({"deliveries": [{"id": "nowhere", "chance": 0.54}]}, ["figures"]),
        ({"routes.0.stops.2.transmit": False}, ["value"]),
    ],
)
def test_stated_chances_are_checked(changes, rules):
    plan = Plan.from_data(edited(plan_data(16.2, one="base a b* (a) base*"), changes))
    assert broken(line_mission(), plan) == rules


@pytest.mark.parametrize(("x", "value", "rules"), [(10, 15, []), (11, 0, ["transmit"])])
def test_an_unnamed_waypoint_transmits_only_from_a_place(x, value, rules):
    changes = {"routes.0.stops.3.via": None, "routes.0.stops.3.position": [x, 0]}
    changes |= {"routes.0.stops.4.arrival": 50, "routes.0.stops.4.departure": 50}
    plan = Plan.from_data(edited(plan_data(value, one="base a b (a)* base"), changes))
    assert broken(line_mission(links=None), plan) == rules


def test_only_the_first_visit_must_meet_the_window():
    mission = Mission.from_data(edited(mission_data(), {"pois.0.window": [0, 15]}))
    assert broken(mission, walk_plan(16.2, one="base a b* a base")) == []
    assert broken(mission, walk_plan(14.688, one="base (a) b* a base")) == ["window"]
