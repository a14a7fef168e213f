"""The search for missions that only time limits, against enumeration and the checker."""

import itertools
import math
import random

import pytest

from recon_planner import Mission, check, plan
from recon_planner.network.network import build_network
from recon_planner.routing.tour import Tour
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.problem import build_problem
from recon_planner.search.tours.run import Search
from recon_planner.search.tours.windows.evolution import Evolution
from recon_planner.search.tours.windows.problem import is_limited_by_time_alone, suits

DEPOTS = {"west": (20, 50), "east": (80, 50)}


def mission_with_windows(count, seed=0, vehicle=None, poi=None, **fields):
    """Two vehicles, with depots and durations of their own. Some POIs have no window."""
    rng, pois = random.Random(seed), []
    for k in range(count):
        opens = rng.uniform(0, 100)
        pois.append(
            {
                "id": f"p{k}",
                "position": [rng.uniform(30, 70), rng.uniform(30, 70)],
                "reward": rng.randint(1, 25),
                "dwell": rng.uniform(10, 40),
                "window": [opens, opens + rng.uniform(40, 70)] if k % 4 < 3 else None,
            }
        )
    pois[0] |= poi or {}
    fleet = [
        {"id": "a", "start": "west", "speed": 2, "max_duration": 175, **(vehicle or {})},
        {"id": "b", "start": "east", "end": "west", "speed": 2, "max_duration": 190},
    ]
    depots = [{"id": name, "position": list(at)} for name, at in DEPOTS.items()]
    return Mission.from_data({"depots": depots, "pois": pois, "vehicles": fleet, **fields})


def problem_of(mission):
    return build_problem(build_network(mission))


def servable_sets(pois, at, clock, end, duration, served=frozenset()):
    if clock + math.dist(at, end) / 2 <= duration:
        yield served
        for poi in pois:
            opens, closes = poi.window or (0, math.inf)
            arrival = clock + math.dist(at, poi.position[:2]) / 2
            if poi.id not in served and arrival <= closes:
                leaves = max(arrival, opens) + poi.dwell
                yield from servable_sets(
                    pois, poi.position[:2], leaves, end, duration, served | {poi.id}
                )


@pytest.mark.parametrize("seed", range(3))
def test_from_one_poi_it_reaches_the_optimum_that_enumeration_finds(seed):
    mission = mission_with_windows(10, seed)
    west, east = DEPOTS.values()
    sets = (
        set(servable_sets(mission.pois, start, 0, west, duration))
        for start, duration in ((west, 175), (east, 190))
    )
    reward = {poi.id: poi.reward for poi in mission.pois}
    unions = {one | other for one, other in itertools.product(*sets)}
    optimum = max(sum(map(reward.get, served)) for served in unions)

    problem, found = problem_of(mission), []
    assert is_limited_by_time_alone(problem)
    search = Search(problem, seed, 0, lambda _: None)
    search.start_from(())

    places = next(tour.places for tour in search.best.itinerary if tour.places)
    start = (Tour.quickest((0, places[1], 0)), Tour.quickest(()))
    evolution = Evolution(problem, start, (random.Random(seed), new_rng(seed, 0)), found.append)
    evolution.run(StopCriterion(iterations=10_000, repeatable=True), 1.0)

    tasks = [[mission.pois[p - 2].id for p in tour.places[1:-1]] for tour in found[-1]]
    assert sum(reward[name] for route in tasks for name in route) == optimum
    search.start_from(found[-1])
    assert search.state.best.sizes.tolist() == [len(tour.places) for tour in found[-1]]


def test_a_large_mission_gets_a_valid_plan_that_repeats():
    mission = mission_with_windows(130)
    assert suits(problem_of(mission))
    one, other = (plan(mission, iterations=3000, seed=3) for _ in range(2))
    assert check(mission, one).ok
    assert one.routes == other.routes
    assert one.value > plan(mission, iterations=1, seed=3).value


@pytest.mark.parametrize(
    "change",
    [
        {"vehicle": {"speed": 3}},
        {"vehicle": {"max_distance": 200}},
        {"vehicle": {"range": 200}},
        {"poi": {"required": True}},
        {"time_weight": 0.01},
        {"objective": "makespan"},
    ],
)
def test_a_rule_that_it_does_not_know_keeps_the_general_search(change):
    assert not is_limited_by_time_alone(problem_of(mission_with_windows(10, **change)))
