"""Faults of the planner."""

import os
import signal

import psutil
import pytest
from drill_site import EVERY_POI, FIELD
from recon_planner.msg import VehicleStatus
from ros_probe import served

from recon_planner.simulation.generator import paper_mission


def hard_to_prove():
    """No MILP settles this within a drill, so its process stays."""
    mission = paper_mission(60, 1, availability=1).model_dump(mode="json", exclude_unset=True)
    fleet = [vehicle | {"speed": 5, "range": 90} for vehicle in mission["vehicles"]]
    return mission | {"vehicles": fleet}


def solvers_of(site):
    def working():
        children = psutil.Process(site.planner.pid).children(recursive=True)
        return [child for child in children if sum(child.cpu_times()[:2]) > 0.5]

    return site.probe.until(working, "the MILP's process")


@pytest.mark.parametrize("saves", [True, False])
def test_the_planner_is_killed_and_restarted(site, saves):
    file = {"state_file": str(site.folder / "state.json")} if saves else {}
    first = site.set_out(fleet={"speedup": 10.0}, **file)
    (gone,) = site.until("ace", "to serve a POI", lambda status: status.pois_done).pois_done
    if saves:  # Only the file will know what ace has done.
        site.fault("ace fail")
        site.plan("a take-over", lambda plan: not served(plan)["ace"])
        site.fault("ace silence")
    after = site.restart_planner(silence_timeout=1.0, **file)
    assert all(gone not in pois for pois in served(after).values())
    assert (after.routes[1].mission_start == first.routes[1].mission_start) is saves
    assert site.health(lambda *_: True)[1]["progress_saved"] == str(saves).lower()
    assert site.outcome(lost={"ace"} if saves else ()).keys() == EVERY_POI


def test_a_restarted_planner_receives_statuses_only_after_its_first_plan(site):
    first = site.set_out(fleet={"speedup": 2.0})
    (gone,) = site.until("ace", "to serve a POI", lambda status: status.pois_done).pois_done
    site.planner.kill()
    site.planner.wait()
    for name in served(first):
        site.fault(f"{name} silence")
    site.plans.clear()
    site.start_planner(silence_timeout=1.0)
    blind = site.plan("a plan from nothing")
    assert (blind.revision, gone in served(blind)["ace"]) == (1, True)
    for name in served(first):
        site.fault(f"{name} restore")
    after = site.plan("its correction", lambda plan: plan.revision > first.revision)
    assert all(gone not in pois for pois in served(after).values())
    assert site.outcome().keys() == EVERY_POI


def test_the_solver_process_is_killed(site):
    site.start_fleet(hard_to_prove(), drives="ideal", speedup=30.0)
    site.start_planner(time_limit=8.0, threads=2)
    for solver in solvers_of(site):
        solver.kill()
    plan = site.plan("the search's plan")
    assert any("process ended early" in note for note in plan.notes)
    planned = {poi: name for name, pois in served(plan).items() for poi in pois}
    assert planned
    assert site.outcome() == planned


def test_ctrl_c_leaves_no_process_behind(site):
    site.start_fleet(FIELD, drives="external", speedup=1.0)
    robots = [site.start("vehicle", name, max_speed=2.0) for name in ("ace", "mule")]
    site.start_planner()
    for name in ("ace", "mule"):
        site.until(name, "to set out", lambda s: s.state == VehicleStatus.STATE_UNDER_WAY)
    live = site.planner
    hard = site.folder / "hard.json"
    hard.write_text(paper_mission(60, 1).model_dump_json(exclude_unset=True))
    site.planner = site.start("planner", "busy", mission_file=str(hard), time_limit=600.0)
    solvers = solvers_of(site)

    nodes = [live, site.planner, site.simulator, *robots]
    family = [child for node in nodes for child in psutil.Process(node.pid).children(True)]
    for node in nodes:
        os.killpg(node.pid, signal.SIGINT)
    assert [node.wait(30) for node in nodes] == [0] * len(nodes)
    assert not any(process.is_running() for process in (*solvers, *family))
