"""A map with a yaw, as the user of the command line and of the planner node learns of it."""

import json
import math
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from ros_setups import LANE

from recon_planner.formats.map_file import save_map
from recon_planner.physics.occupancy import OccupancyMap

WARNING = "origin: has a yaw of 0.1 rad"


@pytest.fixture
def mission(tmp_path):
    def write(**fields):
        save_map(OccupancyMap(np.zeros((20, 20), bool), 10, (-50, -50, 0.1)), tmp_path / "m.yaml")
        (tmp_path / "mission.json").write_text(json.dumps(LANE | fields))
        return tmp_path / "mission.json"

    return write


@contextmanager
def planner(probe, file):
    words = [sys.executable, "-m", "recon_planner.nodes.planner", "--ros-args"]
    words += ["-r", f"__ns:={probe.node.get_namespace()}", "-p", f"mission_file:={file}"]
    words += ["-p", "method:=search", "-p", "iterations:=50", "-p", "map_interval:=0.1"]
    with subprocess.Popen(words) as process:
        try:
            yield
        finally:
            process.terminate()


def test_on_the_command_line(mission, tmp_path):
    words = ["plan", mission(map="m.yaml"), "--method", "search", "--iterations", "50"]
    command = [sys.executable, "-m", "recon_planner", *words]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode == 0
    assert result.stderr.count(f"warning: {tmp_path / 'm.yaml'}: {WARNING}") == 1


def test_from_a_file_in_the_log_and_the_diagnostics(probe, mission, capfd):
    from ros_probe import health

    with planner(probe, mission(map="m.yaml")):
        status, _ = health(probe, lambda status, _: f"m.yaml: {WARNING}" in status.message)
    assert status.level == status.WARN
    assert any("[WARN]" in line and WARNING in line for line in capfd.readouterr().err.split("\n"))


def test_from_the_topic_once_in_the_log_and_in_the_diagnostics_while_it_lasts(
    probe, mission, capfd
):
    from nav_msgs.msg import OccupancyGrid
    from ros_probe import health
    from ros_terrain_scenarios import occupancy

    def publish(x, yaw):
        grid = occupancy(np.zeros((20, 20), np.int8), 10.0, x, -50.0)
        turn = grid.info.origin.orientation
        turn.z, turn.w = math.sin(yaw / 2), math.cos(yaw / 2)
        maps.publish(grid)

    with planner(probe, mission()):
        maps = probe.publisher(OccupancyGrid, "map", latched=True)
        for x, yaw in ((-50.0, 0.1), (-40.0, 0.2)):
            publish(x, yaw)
            said = f"the grid on the map topic: origin: has a yaw of {yaw} rad"
            health(probe, lambda status, _, said=said: said in status.message)
        publish(-50.0, 0.0)
        health(probe, lambda status, _: "yaw" not in status.message)
    assert capfd.readouterr().err.count("has a yaw") == 1
