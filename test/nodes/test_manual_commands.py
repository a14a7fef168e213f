"""The commands of docs/robots.md and docs/simulator.md, read from the pages and run as printed."""

import importlib.util
import os
import re
import shlex
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml
from robot_bench import mission_of, vehicle_plan_of

from recon_planner.messages import VehicleState
from recon_planner.model import Mission
from recon_planner.nodes.vehicle.settings import VehicleSettings

DOCS = Path(__file__).parents[2] / "docs"


def needs(module):
    return pytest.mark.skipif(
        not importlib.util.find_spec(module),
        reason=f"{module}: not installed; it comes with ROS 2 or Nav2, but not with the wheels",
    )


def blocks(page, heading, language):
    section = (DOCS / page).read_text().partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)


def commands(page, heading):
    lines = "".join(blocks(page, heading, "sh")).replace("\\\n", "").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


STARTS, RECOVERIES = (commands("robots.md", h) for h in ("Adding a robot", "Following a route"))
EXTERNAL = commands("simulator.md", "External vehicle nodes")
(MISSION_TEXT,) = blocks("simulator.md", "External vehicle nodes", "yaml")


def argument(words, name, default=None):
    return next((w.partition(":=")[2] for w in words if w.startswith(f"{name}:=")), default)


def robot_namespace(start):
    return argument(start, "robot_namespace", f"/{argument(start, 'vehicle')}").rstrip("/")


@pytest.fixture
def terminal(tmp_path):
    """Starts a command, and ends it as Ctrl-C does."""

    def interrupt(process):
        os.killpg(process.pid, signal.SIGINT)
        process.wait(60)

    def start(words):
        environment = os.environ | {"ROS_HOME": str(tmp_path)}
        process = subprocess.Popen(words, cwd=tmp_path, env=environment, start_new_session=True)
        processes.callback(interrupt, process)

    with ExitStack() as processes:
        yield start


@pytest.fixture
def root(ros):
    from ros_probe import probe_in

    with probe_in("/") as probe:
        yield probe


def test_each_robot_has_a_recover_line_in_its_namespace():
    services = [f"{robot_namespace(start)}/vehicle/recover" for start in STARTS]
    assert [words[3] for words in RECOVERIES] == services != []


def test_the_external_lines_start_every_node_for_a_mission_that_the_defaults_can_drive():
    planner, simulator, *robots = EXTERNAL
    vehicles = Mission.from_data(yaml.safe_load(MISSION_TEXT)).vehicles
    assert (planner[3], simulator[3]) == ("planner.launch.py", "simulator")
    assert {argument(words, "mission_file") for words in (planner, simulator)} == {"mission.yaml"}
    assert {argument(words, "use_sim_time") for words in (planner, *robots)} == {"true"}
    assert [argument(words, "vehicle") for words in robots] == [v.id for v in vehicles]
    assert all(v.speed <= 0.8 * VehicleSettings().max_speed + 1e-9 for v in vehicles)


@needs("ros2launch")
@needs("ros2service")
@pytest.mark.parametrize("example", [0, pytest.param(1, marks=needs("nav2_msgs"))])
def test_a_failed_robot_is_recovered(root, terminal, tmp_path, example):
    from recon_planner.msg import VehiclePlan, VehicleStatus
    from robot_probe import FakeBase
    from ros_probe import LATCHED

    from recon_planner.nodes.conversions.plan_messages import vehicle_plan_message

    start, mission = STARTS[example], mission_of(vehicle={"id": "burger"})
    (file := tmp_path / "hasty.yaml").write_text("/**: {ros__parameters: {patience: 2.0}}")
    terminal([*start, f"params_file:={file}"])
    FakeBase(
        root, "odom" if argument(start, "odom_origin") else "map", f"{robot_namespace(start)}/odom"
    )
    vehicle_plan = vehicle_plan_of(mission, ("base", 0, 0), ((9, 9), 0, 0), vehicle="burger")
    root.node.create_publisher(VehiclePlan, "burger/plan", LATCHED).publish(
        vehicle_plan_message(vehicle_plan, "map")
    )
    statuses = root.subscribe(VehicleStatus, "vehicle_status", False)
    root.first(statuses, "its failure", lambda status: status.state == VehicleState.FAILED)

    with subprocess.Popen(RECOVERIES[example], stdout=subprocess.PIPE, text=True) as call:
        try:
            root.until(lambda: call.poll() is not None, "the answer")
        finally:
            call.kill()
        assert "success=True" in call.stdout.read()
    root.until(lambda: statuses[-1].state == VehicleState.IDLE, "it to be idle")


@needs("ros2launch")
@pytest.mark.parametrize(
    ("arguments", "kind"),
    [
        ([], "Twist"),
        (["stamped_cmd_vel:=true"], "TwistStamped"),
        (["params_file:=stamped.yaml"], "TwistStamped"),
        (["params_file:=stamped.yaml", "stamped_cmd_vel:=false"], "Twist"),
    ],
)
def test_the_type_of_cmd_vel_can_be_set(probe, terminal, tmp_path, arguments, kind):
    (tmp_path / "stamped.yaml").write_text("/**: {ros__parameters: {stamped_cmd_vel: true}}")
    space = probe.node.get_namespace()
    terminal([*STARTS[0], f"robot_namespace:={space}", *arguments])
    (found,) = probe.until(
        lambda: probe.node.get_publishers_info_by_topic(f"{space}/cmd_vel"), "its publisher"
    )
    assert found.topic_type == f"geometry_msgs/msg/{kind}"


@needs("ros2launch")
@needs("ros2run")
def test_an_external_node_drives_the_mission(root, terminal, tmp_path):
    from recon_planner.msg import SimulationReport, VehicleStatus

    (tmp_path / "mission.yaml").write_text(MISSION_TEXT)
    statuses = root.subscribe(VehicleStatus, "vehicle_status", False)
    for words in EXTERNAL:
        terminal(words)
    report = root.first(root.subscribe(SimulationReport, "simulation_report"), "the report")
    assert report.realised_reward == 10
    assert (statuses[-1].state, statuses[-1].pois_done) == (VehicleState.IDLE, ["gate"])
    assert statuses[-1].distance == pytest.approx(2 * 10**0.5, abs=0.4)
