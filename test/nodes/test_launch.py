"""What needs ROS 2's launch system, which the wheels lack."""

import importlib.util
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from shutil import which
from types import SimpleNamespace

import pytest
from ros_setups import CROSS, SETUPS

from recon_planner.nodes import respawn


def needs(*modules):
    # Our own launch/ folder imports as `launch`, so that name proves nothing.
    missing = [name for name in ("launch_ros", *modules) if not importlib.util.find_spec(name)]
    reason = f"{', '.join(missing)}: not installed; they come with ROS 2, but not with its wheels"
    return pytest.mark.skipif(bool(missing), reason=reason)


def launch(file, mission, folder, *arguments):
    (folder / "mission.json").write_text(json.dumps(mission))
    given = [f"mission_file:={folder / 'mission.json'}", *arguments]
    return [which("ros2"), "launch", "--noninteractive", "recon_planner", file, *given]


@needs("launch_testing")
def test_the_scenarios_under_launch_testing(ros):
    scenarios = Path(__file__).with_name("scenarios_launch.py")
    words = [sys.executable, "-m", "launch_testing.launch_test", scenarios]
    result = subprocess.run(words, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stderr.count("\nOK\n") == 2 * len(SETUPS)


@needs("ros2launch")
def test_the_planner_launch_file(ros, tmp_path):
    from recon_planner.msg import FleetPlan
    from ros_probe import probe_in

    process = subprocess.Popen(launch("planner.launch.py", CROSS, tmp_path, "namespace:=team"))
    try:
        with probe_in("team") as probe:
            assert probe.first(probe.subscribe(FleetPlan, "fleet_plan"), "a plan").value == 28
    finally:
        process.send_signal(signal.SIGINT)
        code = process.wait(60)
    assert code == 0


@needs("ros2launch")
@pytest.mark.parametrize("own_file", [False, True])
def test_a_killed_planner_is_respawned_and_goes_on_from_its_state(ros, tmp_path, own_file):
    from recon_planner.msg import FleetPlan
    from ros_probe import probe_in

    (scratch := tmp_path / "scratch").mkdir()
    own = tmp_path / "own.json"
    sections = {
        "/**/planner": {"ros__parameters": {"state_file": str(own) if own_file else ""}},
        "/**/vehicle": {"ros__parameters": {"state_file": "not_the_planners.json"}},
    }
    (tmp_path / "params.yaml").write_text(json.dumps(sections))
    given = ["namespace:=again", "respawn:=true", f"params_file:={tmp_path / 'params.yaml'}"]
    words = launch("planner.launch.py", CROSS, tmp_path, *given)
    process = subprocess.Popen(words, env=os.environ | {"TMPDIR": str(scratch)})
    try:
        with probe_in("again") as probe:
            plans = probe.subscribe(FleetPlan, "fleet_plan")
            before = probe.first(plans, "a plan")
            assert own.is_file() is own_file
            assert len(list(scratch.glob("recon_planner_*/planner.json"))) == (not own_file)
            lists = Path(f"/proc/{process.pid}/task").glob("*/children")
            (planner,) = (int(pid) for listing in lists for pid in listing.read_text().split())
            killed_at = probe.node.get_clock().now().nanoseconds / 1e9
            os.kill(planner, signal.SIGKILL)
            after = probe.first(plans, "a new plan", lambda p: p.header.stamp.sec > killed_at)
    finally:
        process.send_signal(signal.SIGINT)
        code = process.wait(60)
    assert code == 0
    # No vehicle sends a status, so only the file has the last revision.
    assert after.revision > before.revision
    assert not list(scratch.glob("recon_planner_*"))


@needs("ros2launch")
def test_a_planner_that_refuses_its_input_is_not_respawned(ros, tmp_path):
    words = launch("planner.launch.py", {"name": 1}, tmp_path, "respawn:=true")
    result = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert result.returncode == 1
    assert result.stdout.count("process started") == 1
    assert "refused its input" in result.stdout + result.stderr


def test_a_node_that_keeps_crashing_ends_the_launch_but_rare_crashes_do_not(monkeypatch):
    on_exit = respawn.respawn_options()["on_exit"]

    def dies(second, is_shutdown=False):
        monkeypatch.setattr(respawn, "time", SimpleNamespace(monotonic=lambda: second))
        event = SimpleNamespace(returncode=1, process_name="planner-1")
        on_exit(event, SimpleNamespace(is_shutdown=is_shutdown))

    for second in (0, 20, 40, 60, 80, 100, 101):
        dies(second)
    dies(102, is_shutdown=True)
    with pytest.raises(RuntimeError, match="planner-1 has ended 5 times within 60 s"):
        dies(103)


def test_what_the_launch_files_import_needs_none_of_our_libraries():
    words = [sys.executable, "-S", "-E", "-c", "import recon_planner.nodes.respawn"]
    assert subprocess.run(words, cwd=Path(__file__).parents[2]).returncode == 0


@needs("ros2launch")
@pytest.mark.parametrize(("mission", "works"), [(SETUPS["vss"][0], True), ({"name": 1}, False)])
def test_the_demo_launch_file(ros, tmp_path, mission, works):
    words = launch("demo.launch.py", mission, tmp_path, f"output_dir:={tmp_path}")
    result = subprocess.run(words, capture_output=True, text=True, timeout=180)
    assert (result.returncode == 0) is works, result.stdout + result.stderr
    assert ("(VSS): 1.50" in result.stdout) is works
