"""What `plan` promises whatever the method."""

import threading
import time

import pytest
from small_missions import mission, scattered, stops

from recon_planner import InputError, check, plan
from recon_planner.model import PlannerBug
from recon_planner.network.network import build_network
from recon_planner.planning.approaches import tours
from recon_planner.routing.tour import Tour

# 20 m reach either `a` (5) or both `b` and `c` (3 + 3), but not all three.
CHOICE = mission(
    {"a": (10, 0, {"reward": 5}), "b": (-5, 0, {"reward": 3}), "c": (-10, 0, {"reward": 3})},
    [{"max_distance": 20}],
)


def test_auto_returns_the_plan_and_its_proof():
    found = plan(CHOICE, time_limit=120)
    assert (found.status, found.value, found.bound) == ("optimal", 6, pytest.approx(6, rel=1e-4))
    assert [skipped.id for skipped in found.skipped] == ["a"]


def test_one_core_is_enough_for_a_proof():
    assert plan(CHOICE, time_limit=120, threads=1).status == "optimal"


def test_the_search_alone_claims_no_proof():
    found = plan(CHOICE, method="search")
    assert (found.status, found.value, found.bound) == ("feasible", 6, 11)


def test_a_mission_without_pois_has_unused_vehicles():
    found = plan(mission({}, [{"end": "far"}], {"far": (5, 0)}))
    assert (found.status, found.value, stops(found)) == ("optimal", 0, [])


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_and_iterations_give_the_same_routes(threads):
    task = scattered(80)
    first, again, other = (plan(task, iterations=300, seed=s, threads=threads) for s in (1, 1, 2))
    assert first.routes == again.routes != other.routes


def test_a_start_is_never_made_worse():
    task = scattered(80)
    good = plan(task, iterations=30_000)
    assert plan(task, iterations=1).value < good.value <= plan(task, iterations=1, start=good).value


def test_a_start_from_another_mission_is_cut_to_fit():
    start = plan(scattered(40), iterations=500)
    tighter = scattered(30, vehicles=[{"max_distance": 100}])
    assert check(tighter, plan(tighter, iterations=1, start=start)).value > 0


def test_stop_returns_the_best_so_far_and_progress_never_falls():
    stop, values = threading.Event(), []

    def on_progress(progress):
        if progress.value is not None:
            values.append(progress.value)
            stop.set()

    found = plan(scattered(80), time_limit=1e6, stop=stop, on_progress=on_progress)
    assert values == sorted(values)
    assert found.value == pytest.approx(values[-1])


def test_a_stop_that_is_already_set_still_gives_a_plan():
    stop = threading.Event()
    stop.set()
    assert plan(scattered(80), stop=stop).value > 0


def test_auto_says_when_it_leaves_the_milp_out():
    assert "The MILP was left out" in plan(scattered(600), time_limit=0.2).notes[0]


def test_a_network_that_uses_up_the_time_limit_is_pointed_out(monkeypatch):
    def slow(task):
        time.sleep(0.7)
        return build_network(task)

    monkeypatch.setattr(tours, "build_network", slow)
    found = plan(CHOICE, method="search", time_limit=0.01)
    assert found.found
    assert "Finding the legs used up the time limit" in found.notes[0]


def test_a_plan_that_breaks_a_rule_is_withheld(monkeypatch):
    def too_long(self, incumbent):
        incumbent.offer((Tour.quickest([0, 1, 2, 3, 0]),), 11.0)

    monkeypatch.setattr(tours.Tours, "prepare", too_long)
    with pytest.raises(PlannerBug, match="max_distance"):
        plan(CHOICE, method="search")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "serch"}, "did you mean 'search'"),
        ({"time_limit": 0}, "time limit: must be a number of seconds above 0"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"time_limit": "5"}, "time limit"),
        ({"threads": 0}, "threads: must be a whole number from 1"),
        ({"seed": -1}, "seed: must be a whole number of at least 0"),
        ({"iterations": 2.5}, "iterations"),
        ({"method": "milp", "iterations": 5}, "method 'milp' has none"),
        ({"method": "search", "solver": "highs"}, "uses no MILP solver"),
        ({"solver": "no_such_solver", "time_limit": 120}, "no_such_solver"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        plan(CHOICE, **options)


def test_a_path_is_not_a_mission():
    with pytest.raises(InputError, match="use load_mission"):
        plan("mission.yaml")
