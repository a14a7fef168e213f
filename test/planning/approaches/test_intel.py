import math
import threading
from pathlib import Path

import pytest
from hand_made import edited
from hand_walks import line_mission, mission_data, walk_text

import recon_planner
from benchmarks.intel_missions import random_graph
from recon_planner import InputError, Mission, check, load_mission, load_plan, plan

STORED = Path(__file__).parents[2] / "formats" / "stored"
ONE = {"id": "one", "start": "base"}


def alone(changes):
    return Mission.from_data(edited(mission_data() | {"vehicles": [dict(ONE)]}, changes))


def past_a_threat(**changes):
    """The straight leg to the POI, 200 m, passes 10 m from a threat."""
    return Mission.from_data(
        {
            "objective": "intel",
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": [{"id": "p", "position": [200, 0]}],
            "vehicles": [ONE | changes.pop("vehicle", {})],
            "threats": [{"id": "t", "position": [100, 10]}],
            "threat_scale": 1000,
        }
        | changes
    )


# 2 × [x / (2 h² (h² + x²)) + atan(x / h) / (2 h³)] at x = 100 and h = 10.
STRAIGHT = 100 / (100 * 10100) + math.atan(10) / 1000


def test_a_plan_states_its_transmissions_and_chances():
    # Bringing a home first gives 8.1 + 0.81 × 0.54 × 20, which beats the 16.2 of one trip.
    result = plan(alone({}))
    assert (result.status, result.value) == ("optimal", pytest.approx(16.848))
    assert walk_text(result.routes[0]) == "base a base* (a) b* (a) base*"
    assert result.routes[0].return_chance == pytest.approx(0.81 * 0.3888)
    assert {d.id: d.chance for d in result.deliveries} == pytest.approx({"a": 0.81, "b": 0.4374})


@pytest.mark.parametrize(
    ("changes", "walk", "value", "status"),
    [
        ({"vehicles.0.range": 60}, "base a base* (a) b* (a) base*", 16.848, "optimal"),
        ({"vehicles.0.range": 59}, "base a b* (a) base*", 16.2, "feasible"),
        ({"vehicles.0.max_duration": 39}, "base a base*", 8.1, "optimal"),
        ({"vehicles.0.availability": 0.5}, "base a base* (a) b* (a) base*", 8.424, "optimal"),
        ({"pois.0.sensor": "radar"}, "base (a) b* (a) base*", 10.8, "optimal"),
        ({"pois.1.window": [0, 20]}, "base a b* (a) base*", 16.2, "feasible"),
        (
            {"vehicles.0.range": 40, "depots.0.refuel": True},
            "base a base* (a) b* (a) base*",
            16.848,
            "optimal",
        ),
    ],
)
def test_the_programme_is_optimal_only_while_no_rule_binds(changes, walk, value, status):
    result = plan(alone(changes), iterations=500)
    assert (walk_text(result.routes[0]), result.status) == (walk, status)
    assert result.value == pytest.approx(value)


def test_a_link_that_nobody_survives_may_still_lead_to_the_end():
    depots = [{"id": "base", "position": [0, 0]}, {"id": "far", "position": [30, 0]}]
    links = [*mission_data()["links"], {"from": "b", "to": "far", "survival": 0}]
    result = plan(line_mission(depots=depots, links=links, vehicles=[ONE | {"end": "far"}]))
    assert (result.value, result.routes[0].return_chance) == (pytest.approx(16.848), 0)


def test_a_required_poi_out_of_reach_is_infeasible():
    result = plan(alone({"pois.1.required": True, "vehicles.0.max_distance": 30}))
    assert (result.status, [poi.id for poi in result.skipped]) == ("infeasible", ["b"])


def test_it_detours_round_a_threat_as_far_as_its_limits_allow():
    free, limited, straight = (
        plan(past_a_threat(vehicle={"max_distance": limit}), iterations=300)
        for limit in (None, 460, 400)
    )
    assert straight.value == pytest.approx(math.exp(-2000 * STRAIGHT))
    assert free.status == "optimal"
    assert free.value > limited.value > 5 * straight.value


def test_a_threat_budget_holds_though_threats_cost_no_chance():
    result = plan(past_a_threat(threat_scale=0, threat_budget=STRAIGHT / 5), iterations=300)
    assert (result.value, result.routes[0].return_chance) == (1, 1)
    assert result.exposure <= STRAIGHT / 5


def test_threats_too_weak_to_matter_are_pointed_out():
    far = [{"id": "t", "position": [100, 100]}]
    assert (
        "threat_scale" in plan(past_a_threat(threats=far, threat_scale=1), iterations=50).notes[0]
    )


def test_wind_zones_and_a_fraction_of_the_exposure_combine():
    mission = past_a_threat(
        vehicle={"kind": "air", "speed": 10, "range": 700},
        wind={"velocity": [3, 1], "spread": 0.5, "max_dry_chance": 0.05},
        keep_out=[{"id": "pond", "centre": [100, -40], "radius": 15}],
        threat_budget_fraction=1,
    )
    result = plan(mission, iterations=300)
    assert result.value == pytest.approx(math.exp(-1000 * result.exposure))
    assert result.routes[0].stops[0].dry_chance <= 0.05


def test_an_aircraft_does_not_climb_above_its_ceiling_to_send():
    pois = [
        {"id": "p", "position": [200, 0]},
        {"id": "peak", "position": [200, 0, 50], "transmit": 1},
    ]
    low, high = (plan(past_a_threat(pois=pois, vehicle={"ceiling": z})) for z in (40, 60))
    assert ["peak" in walk_text(result.routes[0]) for result in (low, high)] == [False, True]


def test_without_risk_the_shortest_tour_wins():
    corners = [[10, 10], [0, 10], [10, 0], [5, 10], [10, 5]]
    pois = [{"id": f"p{k}", "position": corner} for k, corner in enumerate(corners)]
    result = plan(line_mission(pois=pois, links=None))
    assert (result.value, sum(route.distance for route in result.routes)) == (5, pytest.approx(40))


def test_a_vehicle_under_way_is_pinned_by_a_required_poi():
    pin = {"id": "pin", "position": [15, 0], "reward": 0, "required": True, "sensor": "pin"}
    mission = line_mission(
        depots=[
            {"id": "base", "position": [0, 0]},
            {"id": "here", "position": [15, 0], "transmit": 0},
        ],
        pois=[*mission_data()["pois"], pin | {"window": [0, 0], "dwell": 7}],
        vehicles=[{"id": "one", "start": "here", "end": "base", "sensors": ["pin"]}],
        links=None,
    )
    result = plan(mission)
    first = result.routes[0].stops[1]
    assert (first.id, first.departure, result.value, result.status) == ("pin", 7, 30, "optimal")


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_a_call_that_is_stopped_at_once_still_has_a_plan(method):
    stop = threading.Event()
    stop.set()
    assert plan(random_graph(19, 0), method=method, stop=stop).value > 0


@pytest.mark.parametrize("method", ["auto", "search", "genetic"])
@pytest.mark.parametrize("changes", [{"pois": [], "links": []}, {"vehicles.0.availability": 0}])
def test_with_nothing_to_gain_nobody_goes(method, changes):
    result = plan(alone(changes), method=method, iterations=10)
    assert (result.status, result.value, result.routes[0].stops) == ("optimal", 0, ())


@pytest.mark.parametrize(
    ("method", "changes", "field"),
    [
        ("auto", {"pois.0.group": "g"}, "group"),
        ("search", {"links": None, "pois.0.line": [[10, 5]]}, "line"),
        ("auto", {"max_per_leg": 1}, "max_per_leg"),
        ("price", {}, "objective: intel"),
        ("milp", {}, "vehicles"),
        ("genetic", {"pois.0.window": [0, 50]}, "window"),
        ("genetic", {"pois.0.required": True}, "required"),
        ("genetic", {"depots.0.refuel": True, "vehicles.0.range": 50}, "refuel"),
    ],
)
def test_a_rule_that_a_method_cannot_honour_is_named(method, changes, field):
    with pytest.raises(InputError, match=f"'{method}' cannot honour.*`{field}`"):
        plan(Mission.from_data(edited(mission_data(), changes)), method=method)


def test_the_stored_files_keep_their_value():
    mission = load_mission(STORED / "intel-mission-v1.yaml")
    verdict = check(mission, load_plan(STORED / "intel-plan-v1.json"))
    # One delivers a with 0.81, and b with 0.81 × 0.54. Two delivers both with 0.5 × 0.54.
    value = 10 * (1 - 0.19 * 0.73) + 20 * (1 - 0.5626 * 0.73)
    assert (verdict.violations, verdict.value) == ((), pytest.approx(value))


def test_the_example_both_sends_and_carries():
    example = load_mission(Path(recon_planner.__file__).parent / "examples" / "glacier.yaml")
    result = plan(example, iterations=2000)
    senders = {
        stop.id or stop.via for route in result.routes for stop in route.stops if stop.transmit
    }
    assert {"hut"} < senders
