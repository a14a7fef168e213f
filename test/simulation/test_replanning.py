import random
from collections import Counter

import pytest
from random_missions import ALL_RULES, random_mission

from recon_planner import Mission, Plan, check, plan
from recon_planner.model import Route
from recon_planner.network.network import build_network
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Tour
from recon_planner.simulation.replanning import play


def solve(mission, start=None):
    return plan(mission, start=start, iterations=300, threads=1)


def pois(stops):
    return [stop.id for stop in stops if stop.kind == "poi"]


def rescue(west=None, **limits):
    """`frail` fails on reaching `west` at 10 s, while `helper` is on its way to `east`.

    `helper` leaves `east` at 20 s, reaches `west` at 50 s, and is home at 60 s, after 60 m.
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
                {"id": "helper", "start": "base", **limits},
            ],
        }
    )
    network = build_network(mission)
    routes = [timed_route(network, v, Tour.quickest([0, v + 1, 0])) for v in (0, 1)]
    standing = Plan(status="feasible", routes=routes)
    return play(mission, standing, {"frail", "helper"}, {"frail": 0, "helper": 2}, solve)


@pytest.mark.parametrize("limit", ["range", "max_distance", "max_duration"])
def test_a_survivor_takes_over_only_with_what_it_has_left(limit):
    helper = rescue(**{limit: 60})["helper"]
    assert [(stop.id, stop.arrival) for stop in helper] == [
        ("base", 0),
        ("east", 20),
        ("west", 50),
        ("base", 60),
    ]
    assert pois(rescue(**{limit: 59})["helper"]) == ["east"]


def test_a_window_closes_on_the_missions_clock():
    assert pois(rescue({"window": [0, 50]})["helper"]) == ["east", "west"]
    assert pois(rescue({"window": [0, 49]})["helper"]) == ["east"]


def test_an_aircraft_cannot_wait_in_the_air_for_nothing():
    """`frail` still fails at 10 s. Waiting for the window takes 30 s more of fuel."""
    late = {"window": [80, 100]}
    assert pois(rescue(late, kind="air", range=90)["helper"]) == ["east", "west"]
    assert pois(rescue(late, kind="air", range=89)["helper"]) == ["east"]


def test_a_required_poi_that_is_out_of_reach_is_given_up():
    assert pois(rescue({"required": True}, range=59)["helper"]) == ["east"]


def played_at_random(seed):
    mission = random_mission(seed, ALL_RULES - {"cost", "risk", "required"}, 12)
    twins = [vehicle.replace(id=vehicle.id + "b") for vehicle in mission.vehicles]
    mission = mission.replace(vehicles=[*mission.vehicles, *twins])
    rng = random.Random(seed)
    present = {v.id for v in mission.vehicles if mission.presence(v) and rng.random() < 0.9}
    reach = {v.id: rng.choice([0, 1, 2, 99]) * (v.id in present) for v in mission.vehicles}
    standing = solve(mission)
    return mission, standing, present, reach, play(mission, standing, present, reach, solve)


def test_what_the_vehicles_really_do_passes_the_checker():
    changed = 0
    for seed in range(80):
        mission, standing, _, reach, played = played_at_random(seed)
        before = {route.vehicle: route.pois for route in standing.routes}
        changed += any(set(pois(played[name])) - set(before[name]) for name in played)
        routes = [Route(vehicle=name, stops=stops) for name, stops in played.items()]
        verdict = check(mission, Plan(status="feasible", routes=routes))
        failed = {name for name, stops in played.items() if len(pois(stops)) == reach[name]}
        broken = [
            violation
            for violation in verdict.violations
            if violation.rule != "value"
            and not (violation.rule == "end" and violation.vehicle in failed)
        ]
        assert not broken, seed
        assert all(len(pois(stops)) <= reach[name] for name, stops in played.items())
        visits = Counter(poi for stops in played.values() for poi in pois(stops))
        assert all(visits[poi.id] <= poi.max_visits for poi in mission.pois)
    assert changed >= 30


def test_nothing_before_a_failure_depends_on_it():
    compared = 0
    for seed in range(30):
        mission, standing, present, reach, played = played_at_random(seed)
        last = [(s.arrival, name) for name in played for s in played[name] if s.kind == "poi"]
        if not last:
            continue
        when, name = max(last)
        sooner = reach | {name: len(pois(played[name])) - 1}
        other = play(mission, standing, present, sooner, solve)
        for vehicle in played:
            one, two = (
                [(s.position, s.arrival) for s in run[vehicle] if s.arrival < when]
                for run in (played, other)
            )
            assert one == two, seed
        compared += 1
    assert compared >= 15
