import random
from collections import Counter

import pytest
from chance_missions import violations_in
from live_fleet import FAILED, Fleet
from motion_missions import MODELS, with_motion
from random_missions import ALL_RULES, random_mission
from ros_setups import CROSS

from recon_planner import Mission, Plan, plan
from recon_planner.network.network import build_network
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Tour
from recon_planner.simulation.rollout import play


def solve(mission, start=None):
    return plan(mission, start=start, iterations=300, threads=1)


def pois_of(stops):
    return [stop.id for stop in stops if stop.kind == "poi"]


def take_over(west=None, **limits):
    """`frail` fails on reaching `west` at 10 s, while `survivor` is on its way to `east`.

    `survivor` leaves `east` at 20 s, reaches `west` at 50 s, and is home at 60 s, after 60 m.
    """
    mission = Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": [
                {"id": "west", "position": [-10, 0], **(west or {})},
                {"id": "east", "position": [20, 0]},
            ],
            "vehicles": [
                {"id": "frail", "start": "base", "failure_per_poi": 0.5},
                {"id": "survivor", "start": "base", **limits},
            ],
        }
    )
    network = build_network(mission)
    routes = [timed_route(network, v, Tour.quickest([0, v + 1, 0])) for v in (0, 1)]
    first = Plan(status="feasible", routes=routes)
    return play(mission, first, {"frail", "survivor"}, {"frail": 0, "survivor": 2}, solve)


@pytest.mark.parametrize("limit", ["range", "max_distance", "max_duration"])
def test_a_survivor_takes_over_only_with_what_it_has_left(limit):
    survivor = take_over(**{limit: 60})["survivor"]
    assert [(stop.id, stop.arrival) for stop in survivor] == [
        ("base", 0),
        ("east", 20),
        ("west", 50),
        ("base", 60),
    ]
    assert pois_of(take_over(**{limit: 59})["survivor"]) == ["east"]


def test_a_window_closes_on_the_missions_clock():
    assert pois_of(take_over({"window": [0, 50]})["survivor"]) == ["east", "west"]
    assert pois_of(take_over({"window": [0, 49]})["survivor"]) == ["east"]


def test_an_aircraft_cannot_wait_in_the_air_for_nothing():
    """`frail` still fails at 10 s. Waiting for the window takes 30 s more of fuel."""
    late = {"window": [80, 100]}
    assert pois_of(take_over(late, kind="air", range=90)["survivor"]) == ["east", "west"]
    assert pois_of(take_over(late, kind="air", range=89)["survivor"]) == ["east"]


def test_a_required_poi_that_is_out_of_reach_is_given_up():
    assert pois_of(take_over({"required": True}, range=59)["survivor"]) == ["east"]


@pytest.mark.parametrize(("reward", "served"), [(0.05, ["north"]), (0.1, ["north", "east"])])
def test_it_chooses_the_routes_that_the_node_does(reward, served):
    """Ace fails on reaching `east` at 10 s, when mule is half-way to `north`, which pays it 8.

    So `east` is worth a change of route only if it pays more than `min_gain` of that, 0.08.
    """
    east, north = CROSS["pois"]
    pois = [east | {"rewards": {"ace": 20, "mule": reward}}, north | {"position": [0, 200]}]
    node = Fleet(pois=pois)
    first = node.plan
    played = play(node.state.mission, first, {"ace", "mule"}, {"ace": 0, "mule": 2}, solve)

    node.at(10, "mule", 0, 100)
    node.at(10, "ace", 100, 0)
    node.publish("ace", FAILED, position=(100, 0))
    node.replan(1010.2, lead=1.275)
    ahead = node.state.trackers["mule"].published.route.stops[1:]
    assert pois_of(played["mule"]) == pois_of(ahead) == served
    assert [s.arrival for s in played["mule"][1:]] == pytest.approx([s.arrival for s in ahead])


@pytest.mark.parametrize(("x", "turns_at"), [(11.4, "east"), (11.5, "near")])
def test_a_new_route_begins_only_after_the_nodes_lead_time(x, turns_at):
    """The failure at 10 s is gathered for 0.2 s, and the quick solve is allowed 1.275 s.

    Turning at `near`, `survivor` is at `west` by 33 s. Turning at `east` takes 50 s: too late.
    """
    mission = Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": [
                {"id": "west", "position": [-10, 0], "window": [0, 40]},
                {"id": "near", "position": [x, 0]},
                {"id": "east", "position": [20, 0]},
            ],
            "vehicles": [{"id": "frail", "start": "base"}, {"id": "survivor", "start": "base"}],
        }
    )
    network, tours = build_network(mission), ([0, 1, 0], [0, 2, 3, 0])
    routes = [timed_route(network, v, Tour.quickest(tour)) for v, tour in enumerate(tours)]
    first = Plan(status="feasible", routes=routes)
    played = play(mission, first, {"frail", "survivor"}, {"frail": 0, "survivor": 3}, solve)
    expected = {"east": ["near", "east"], "near": ["near", "west", "east"]}[turns_at]
    assert pois_of(played["survivor"]) == expected


def played_at_random(seed, model=None):
    mission = random_mission(seed, ALL_RULES - {"cost", "risk", "required"}, 12)
    mission = with_motion(mission, seed, (model,)) if model else mission
    copies = [vehicle.replace(id=vehicle.id + "b") for vehicle in mission.vehicles]
    mission = mission.replace(vehicles=[*mission.vehicles, *copies])
    rng = random.Random(seed)
    available = {v.id for v in mission.vehicles if mission.presence(v) and rng.random() < 0.9}
    reach = {v.id: rng.choice([0, 1, 2, 99]) * (v.id in available) for v in mission.vehicles}
    first = solve(mission)
    return mission, first, available, reach, play(mission, first, available, reach, solve)


@pytest.mark.parametrize("model", [None, *MODELS])
def test_what_the_vehicles_really_do_passes_the_checker(model):
    changed, seeds = 0, 3 if model else 80
    for seed in range(seeds):
        mission, first, _, reach, played = played_at_random(seed, model)
        before = {route.vehicle: route.pois for route in first.routes}
        changed += any(set(pois_of(played[name])) - set(before[name]) for name in played)
        failed = {name for name, stops in played.items() if len(pois_of(stops)) == reach[name]}
        broken = [
            violation
            for violation in violations_in(mission, played)
            if not (violation.rule == "end" and violation.vehicle.rstrip("+") in failed)
        ]
        assert not broken, seed
        assert all(len(pois_of(stops)) <= reach[name] for name, stops in played.items())
        visits = Counter(poi for stops in played.values() for poi in pois_of(stops))
        assert all(visits[poi.id] <= poi.max_visits for poi in mission.pois)
    assert changed >= 3 * seeds // 8


def test_nothing_before_a_failure_depends_on_it():
    compared = 0
    for seed in range(30):
        mission, first, available, reach, played = played_at_random(seed)
        last = [(s.arrival, name) for name in played for s in played[name] if s.kind == "poi"]
        if not last:
            continue
        when, name = max(last)
        sooner = reach | {name: len(pois_of(played[name])) - 1}
        other = play(mission, first, available, sooner, solve)
        for vehicle in played:
            one, two = (
                [(s.position, s.arrival) for s in run[vehicle] if s.arrival < when]
                for run in (played, other)
            )
            assert one == two, seed
        compared += 1
    assert compared >= 15
