"""Which solves a change starts, and which results are published."""

import itertools
import threading
import time
from concurrent.futures import Future
from types import SimpleNamespace

import pytest
from live_fleet import FAILED, Fleet
from operated_fleet import OperatedFleet, mission_of
from ros_setups import CROSS

from recon_planner.messages import Command
from recon_planner.replanning.cycle.replan_cycle import ReplanCycle
from recon_planner.replanning.scheduler import ReplanScheduler, SolvePhase
from recon_planner.replanning.tracking.triggers import ReplanTrigger


def run_at_once(work):
    worker = SimpleNamespace(stop=threading.Event(), future=Future())
    worker.future.set_result(work(worker.stop))
    return worker


@pytest.fixture
def fleet():
    """Ace has failed at 3 s, and the solve for that has ended. `west` leaves its bound open."""
    settings = {"coalesce_time": 0, "quick_time_limit": 0.1, "replan_time_limit": 0.2}
    east, north = CROSS["pois"]
    pois = [
        east,
        north | {"window": [0, 12]},
        {"id": "west", "position": [-100, 100], "reward": 0.5},
    ]
    fleet = Fleet(mule={"max_distance": 350}, pois=pois, settings=settings)
    options = {"method": "search", "threads": 1}
    fleet.scheduler = ReplanScheduler(fleet.state, options, run_at_once, pytest.fail)
    fleet.at(3, "mule", 0, 30)
    fleet.scheduler.on_trigger(fleet.publish("ace", FAILED))
    assert not fleet.scheduler.is_due(fleet_known=False)
    assert fleet.scheduler.is_due(fleet_known=True)
    fleet.scheduler.begin(fleet.now, changed=False)
    return fleet


def test_a_quick_answer_is_published_and_a_full_solve_that_gains_nothing_is_not(fleet):
    scheduler = fleet.scheduler
    assert scheduler.running.phase == SolvePhase.QUICK
    assert scheduler.take_result(fleet.now, fleet_known=False) is None
    assert fleet.commit(scheduler.take_result(fleet.now, True))["mule"] == {"north", "east"}
    assert not scheduler.is_due(True)  # Mule has not acknowledged its new route.
    fleet.at(3.1, "mule", 0, 31)
    assert scheduler.is_due(True)
    scheduler.begin(fleet.now, changed=False)
    assert scheduler.running.phase == SolvePhase.IMPROVE
    assert scheduler.take_result(fleet.now, True) is None
    assert not scheduler.busy


@pytest.mark.parametrize("cause", ["a change", "the divert point is passed"])
def test_an_outdated_result_is_dropped_and_solved_again(fleet, cause):
    scheduler = fleet.scheduler
    if cause == "a change":
        scheduler.on_trigger(ReplanTrigger.RESTART_SOLVE)
    else:
        fleet.at(10.5, "mule", 0, 95, pois_done=["north"])
    assert scheduler.take_result(fleet.now, True) is None
    assert scheduler.is_due(True)
    scheduler.begin(fleet.now, changed=False)
    assert scheduler.running.phase == SolvePhase.QUICK


@pytest.mark.parametrize("seconds", [0.1, 0.3])
def test_only_a_solve_that_outlasts_a_burst_begins_before_its_end(monkeypatch, seconds):
    fleet = Fleet(settings={"coalesce_time": 0.2, "quick_time_limit": 0.01})
    clock, solve = SimpleNamespace(monotonic=lambda: clock.now, now=100.0), ReplanCycle.solve

    def slow_solve(*arguments, **options):
        solve(*arguments, **options)
        clock.now += seconds

    monkeypatch.setattr("recon_planner.replanning.scheduler.time", clock)
    monkeypatch.setattr(ReplanCycle, "solve", slow_solve)
    scheduler = ReplanScheduler(fleet.state, {"threads": 1}, run_at_once, pytest.fail)
    fleet.at(3, "mule", 0, 30)
    scheduler.on_trigger(ReplanTrigger.REPLAN)
    assert not scheduler.is_due(True)
    clock.now += 0.21
    scheduler.begin(fleet.now, changed=False)
    assert scheduler.take_result(fleet.now, True)

    scheduler.on_trigger(ReplanTrigger.REPLAN)
    assert scheduler.is_due(True) == (seconds > 0.2)
    if seconds > 0.2:
        seconds = 0.05
        scheduler.begin(fleet.now, changed=False)
        assert scheduler.take_result(fleet.now, True) is None  # More may yet come.
        scheduler.on_trigger(ReplanTrigger.REPLAN)
        assert scheduler.take_result(fleet.now, True) is None
        assert not scheduler.is_due(True)
    clock.now += 0.21
    assert scheduler.is_due(True)


def under_a_stream_of_changes(monkeypatch, seconds, speedup=1):
    """In mission time, each solve takes 3 s, and a POI comes every 2 s."""
    pois = {f"p{k}": [900 + 10 * k, 0] for k in range(20)}
    mission = mission_of(pois, {"speed": 2})
    fleet = OperatedFleet(mission.replace(pois=mission.pois[:1]))
    fleet.run(5)
    fleet.solve_time, start = 3, time.monotonic()
    clock = SimpleNamespace(monotonic=lambda: start + fleet.now / speedup)
    monkeypatch.setattr("recon_planner.replanning.scheduler.time", clock)
    yield fleet
    for count in range(2, 2 + seconds // 2):
        fleet.change(fleet.state.set_pois(mission.pois[:count]))
        fleet.run(2)
    yield fleet


def test_changes_that_come_faster_than_a_solve_are_all_answered(monkeypatch):
    _, fleet = under_a_stream_of_changes(monkeypatch, 24)
    times = [5, *(when for when, _ in fleet.plans[1:]), fleet.now]
    assert max(b - a for a, b in itertools.pairwise(times)) < 12
    fleet.run(12)
    assert len(fleet.plans[-1][1].routes[0].pois) == 13


def test_a_short_burst_at_a_fast_clock_gets_no_outdated_answer(monkeypatch):
    _, fleet = under_a_stream_of_changes(monkeypatch, 24, speedup=20)
    assert len(fleet.plans) == 1


def test_a_hold_is_answered_amid_such_changes(monkeypatch):
    stream = under_a_stream_of_changes(monkeypatch, 14)
    next(stream).command(Command.HOLD, "a")
    assert next(stream).vehicles["a"].vehicle_plan.command == Command.HOLD


@pytest.mark.parametrize("news", ["none", "a hold", "a failure"])
def test_an_overdue_solve_is_dropped_if_its_routes_have_become_unsafe(monkeypatch, news):
    _, fleet = under_a_stream_of_changes(monkeypatch, 6)
    fleet.scheduler.running.cycle.is_too_late = lambda *_: False
    if news == "a hold":
        fleet.command(Command.HOLD, "a")
    elif news == "a failure":
        fleet.fault("a fail")
    fleet.run(2)
    assert len(fleet.plans) == 1 + (news == "none")
