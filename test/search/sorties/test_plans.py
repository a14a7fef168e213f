"""Whole plans for missions that the search for sorties takes."""

import math
import random
import threading

import pytest

from recon_planner import Mission, check, plan
from recon_planner.search.sorties import annealer, pool, run

RAYS = 8
BASE = {"id": "base", "position": [0, 0], "refuel": True, "refuel_time": 30}


@pytest.fixture(autouse=True)
def searches(monkeypatch):
    """Fails a test in which that search never ran."""
    ran, explore = [], run.SortieSearch.explore
    monkeypatch.setattr(run.SortieSearch, "explore", lambda *a: ran.append(a) or explore(*a))
    yield
    assert ran


def star(objective="cost", **vehicle):
    """Five POIs on each ray, out to 100 m. The tips of two rays are 76.5 m apart."""
    pois = [
        {
            "id": f"p{ray}_{out}",
            "position": [out * f(ray * math.tau / RAYS) for f in (math.cos, math.sin)],
            "reward": 1 + ray,
        }
        for ray in range(RAYS)
        for out in (20, 40, 60, 80, 100)
    ]
    fleet = [{"id": name, "start": "base", "range": 280, **vehicle} for name in "ab"]
    data = {"objective": objective, "depots": [BASE], "pois": pois, "vehicles": fleet}
    return Mission.from_data(data)


def scattered(count=60):
    rng = random.Random(1)
    pois = [
        {"id": f"p{k}", "position": [rng.uniform(-50, 50), rng.uniform(-50, 50)]}
        for k in range(count)
    ]
    return star().replace(pois=pois, vehicles=[{"id": "a", "start": "base", "range": 170}])


SORTIE = 200 + 200 * math.sin(math.pi / RAYS)  # Out along one ray, and back along the next.


def test_each_sortie_takes_two_rays_since_three_tips_are_out_of_range():
    result = plan(star(), method="search", iterations=20_000)
    assert check(star(), result).value == pytest.approx(4 * SORTIE)


def test_with_time_for_two_sorties_each_they_earn_the_four_best_rays_at_least():
    mission = star("reward", kind="air", range=200, max_duration=430)
    # Out and back along one ray, twice, with 30 s to refuel. Rays 4 to 7 earn 5 to 8 a POI.
    result = plan(mission, method="search", iterations=20_000)
    assert check(mission, result).value >= 5 * (5 + 6 + 7 + 8)


def test_when_every_reward_fits_the_plan_is_also_the_shortest():
    result = plan(star("reward"), method="search", iterations=20_000)
    assert result.value == 5 * sum(range(1, RAYS + 1))
    assert sum(route.distance for route in result.routes) == pytest.approx(4 * SORTIE)


def test_a_plan_that_serves_all_may_still_earn_more_on_a_surer_vehicle():
    sure = {"id": "sure", "start": "base", "range": 205}
    doubtful = {"id": "doubtful", "start": "base", "availability": 0.5}
    mission = star("reward").replace(vehicles=[sure, doubtful])
    start = plan(mission.replace(vehicles=[doubtful]), method="search", iterations=100)
    result = plan(mission, method="search", iterations=20_000, start=start)
    assert result.value == 5 * sum(range(1, RAYS + 1))


def test_the_search_for_tours_takes_over_if_no_run_ends_within_the_limits(monkeypatch):
    anneal = annealer.SortieAnnealer.run
    monkeypatch.setattr(annealer.SortieAnnealer, "run", lambda *a: anneal(*a) and None)
    mission = scattered()
    greedy, searched = (plan(mission, method="search", iterations=n) for n in (1, 20_000))
    assert searched.value < 0.97 * greedy.value


@pytest.mark.parametrize("threads", [1, 2])
def test_an_iteration_limit_gives_the_same_plan_again(threads):
    one, two = (
        plan(scattered(), method="search", iterations=30_000, seed=3, threads=threads)
        for _ in range(2)
    )
    assert one.routes == two.routes


def test_threads_that_share_their_routes_give_a_checked_plan():
    mission = scattered()
    assert check(mission, plan(mission, method="search", time_limit=0.5, threads=2)).ok


def test_a_pool_that_fills_up_loses_no_plan(monkeypatch):
    kept = []
    best_trips = pool.best_trips
    monkeypatch.setattr(pool, "_MOST_NODES", 100)
    monkeypatch.setattr(pool, "best_trips", lambda *a: kept.append(a[1]) or best_trips(*a))
    result = plan(star(), method="search", iterations=20_000)
    assert kept
    assert result.value == pytest.approx(4 * SORTIE)


def test_a_stop_ends_it_with_the_best_plan_so_far():
    stop, values = threading.Event(), []

    def note(progress):
        values.append(progress.value)
        if len(values) > 1:
            stop.set()

    mission = scattered(300)
    result = plan(mission, method="search", time_limit=600, stop=stop, on_progress=note)
    assert stop.is_set()
    assert check(mission, result).value <= min(value for value in values if value) + 1e-6
