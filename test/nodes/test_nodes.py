"""The real nodes, each in a process of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil
import pytest
from ros_processes import command, running
from ros_setups import CROSS, SETUPS, node_parameters

from recon_planner import check, load_mission, load_plan
from recon_planner.formats.map_file import save_map
from recon_planner.physics.occupancy import OccupancyMap

pytestmark = pytest.mark.usefixtures("ros")

ROOT = Path(__file__).parents[2]
DEMO, EXAMPLE = ROOT / "scripts" / "demo.py", ROOT / "docs" / "survey_client.py"


def finished(words):
    return subprocess.run(words, capture_output=True, text=True, timeout=180)


def written(folder, mission):
    (folder / "mission.json").write_text(json.dumps(mission))
    return str(folder / "mission.json")


@pytest.mark.parametrize("scenario", SETUPS)
def test_scenario(scenario, tmp_path, monkeypatch, capfd):
    import ros_scenarios
    from ros_probe import probe_in

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with ExitStack() as stack:
        for name, parameters in node_parameters(scenario, tmp_path).items():
            stack.enter_context(running(name, scenario, parameters))
        getattr(ros_scenarios, scenario)(stack.enter_context(probe_in(scenario)))
    assert not list(tmp_path.glob("recon_planner_maps_*"))
    log, unbudgeted = capfd.readouterr().err, ("changing_environment", "terrain_simulation")
    assert log.count("threats change no route") == (scenario in unbudgeted)
    assert "Traceback" not in log


def test_a_map_in_a_request_is_found_beside_the_mission_file(tmp_path):
    from recon_planner.srv import PlanMission
    from ros_probe import probe_in, served

    # It covers east, but not north.
    save_map(OccupancyMap(np.zeros((2, 12), dtype=bool), 10, (-10, -10, 0)), tmp_path / "lane.yaml")
    parameters = {"mission_file": written(tmp_path, CROSS), "iterations": 100}
    request = PlanMission.Request(mission=json.dumps(CROSS | {"map": "lane.yaml"}))
    with probe_in("beside") as probe, running("planner", "beside", parameters):
        answer = probe.call(PlanMission, "plan_mission", request)
    assert served(answer.plan) == {"ace": ["east"], "mule": []}


def test_the_guide_s_example_gets_a_plan_and_then_commands_the_fleet():
    from recon_planner.msg import FleetPlan
    from ros_probe import probe_in, served

    parameters = {"mission_file": "demo", "iterations": 100}
    with probe_in("guide") as probe, running("planner", "guide", parameters):
        plans = probe.subscribe(FleetPlan, "fleet_plan")
        result = finished([sys.executable, EXAMPLE, "--ros-args", "-r", "__ns:=/guide"])
        assert result.returncode == 0, result.stderr
        probe.first(plans, "its POI", lambda plan: ["smoke"] in served(plan).values())
    assert "rover: base -> bridge -> base" in result.stdout
    assert "will observe the smoke" in result.stdout


def test_ctrl_c_during_a_solve_leaves_no_process(capfd):
    from ros_probe import probe_in

    parameters = {"mission_file": "demo", "time_limit": 600}
    with probe_in("ctrl_c") as probe, running("planner", "ctrl_c", parameters) as planner:
        solvers = probe.until(psutil.Process(planner.pid).children, "the MILP's process")
    assert not any(solver.is_running() for solver in solvers)
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.parametrize("name", ["planner", "simulator", "vehicle"])
def test_ctrl_c_while_a_node_loads_its_libraries_prints_no_traceback(name):
    words = command(name, "early/ace", {"mission_file": "demo"})
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as node:
        while node.poll() is None and "rclpy" not in Path(f"/proc/{node.pid}/maps").read_text():
            time.sleep(0.001)
        node.send_signal(signal.SIGINT)
        log = node.communicate(timeout=60)[1]
    assert (node.returncode, "Traceback" in log) == (0, False), log


def test_a_planner_that_has_to_compile_says_so(tmp_path):
    from diagnostic_msgs.msg import DiagnosticStatus
    from ros_probe import health, probe_in

    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with probe_in("cold") as probe, running("planner", "cold", {"mission_file": "demo"}, env=cold):
        status, _ = health(probe, lambda status, _: "compiling the solvers" in status.message)
    assert status.level == DiagnosticStatus.WARN
    assert "recon-planner compile" in status.message


@pytest.mark.parametrize(
    ("name", "vehicle", "parameters", "expected_error"),
    [
        ("planner", "uav-1", {}, "('uav-1').id: names the topic 'uav-1/plan'"),
        ("planner", "ace", {"method": "serch"}, "did you mean 'search'?"),
        ("simulator", "ace", {"speedup": -1}, "parameter: speedup: must be greater than 0"),
    ],
)
def test_a_bad_start_is_explained(name, vehicle, parameters, expected_error, tmp_path):
    mission = CROSS | {"pois": [], "vehicles": [{"id": vehicle, "start": "base"}]}
    parameters = parameters | {"mission_file": written(tmp_path, mission)}
    result = finished(command(name, "bad_start", parameters))
    assert result.returncode == 2
    assert expected_error in result.stderr
    assert "Traceback" not in result.stderr


def test_a_simulator_without_a_planner_gives_up():
    result = finished(command("simulator", "alone", {"mission_file": "demo", "plan_timeout": 0.2}))
    assert result.returncode == 1
    assert "no plan came" in result.stderr


def test_the_demo_reports_on_the_published_plan(tmp_path):
    mission, out = written(tmp_path, SETUPS["vss"][0]), tmp_path / "it's out"
    result = finished([sys.executable, DEMO, out, "--mission", mission])
    assert result.returncode == 0, result.stderr
    assert "(VSS): 1.50" in result.stdout
    assert json.loads((out / "plan.json").read_text())["value"] == 14.5
    assert json.loads((out / "simulation.json").read_text())["stochastic"] == 14.5
    assert (out / "routes.png").read_bytes().startswith(b"\x89PNG")


def test_the_mission_with_every_rule_is_planned_simulated_and_reported(tmp_path):
    flood = ROOT / "recon_planner" / "examples" / "flood.yaml"
    result = finished([sys.executable, DEMO, tmp_path, "--mission", flood])
    assert result.returncode == 0, result.stderr
    assert "Traceback" not in result.stderr
    plan = load_plan(tmp_path / "plan.json")
    assert check(load_mission(flood), plan).violations == ()
    assert any("care_home" in route.pois for route in plan.routes)
    assert "care_home" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_demo_fails_if_there_is_no_plan(tmp_path):
    mission = CROSS | {"pois": [{"id": "far", "position": [900, 0], "required": True}]}
    result = finished([sys.executable, DEMO, tmp_path, "--mission", written(tmp_path, mission)])
    assert result.returncode == 1
    assert "the planner has no plan (infeasible)" in result.stderr
