"""The robots' launch files, as far as they go without Gazebo. The wheels have no `ros2 launch`."""

import importlib.util
import json
import os
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from shutil import which

import pytest
from robot_bench import mission_of, vehicle_plan_of

from recon_planner.messages import VehicleState

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("ros2launch"),
    reason="ros2launch: not installed; it comes with ROS 2, but not with its wheels",
)

LAUNCH = Path(__file__).parents[2] / "launch"
MISSION = mission_of([{"id": "a", "position": [0.6, 0]}], vehicle={"speed": 0.4})


def command(file, **arguments):
    given = [f"{name}:={value}" for name, value in arguments.items()]
    return [which("ros2"), "launch", "--noninteractive", LAUNCH / file, *given]


@contextmanager
def launched(file, home, **arguments):
    process = subprocess.Popen(command(file, **arguments), env=os.environ | {"ROS_HOME": str(home)})
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT)
        code = process.wait(60)
    assert code == 0


def test_the_robot_launch_file(probe, tmp_path):
    from robot_probe import FakeBase, FakePlanner

    planner, _ = FakePlanner(probe), FakeBase(probe, "odom", "burger/odom")
    space = probe.node.get_namespace()
    arguments = {"namespace": space, "robot_namespace": f"{space}/burger", "odom_origin": "1,2,0"}
    with launched("robot.launch.py", tmp_path, vehicle="uv", **arguments):
        planner.send(vehicle_plan_of(MISSION, ("base", 0, 0), ("a", 1, 1), ("base", 2, 2)))
        assert planner.next_status(id="uv", state=VehicleState.UNDER_WAY).pose.position.y == 2
    (state,) = tmp_path.glob("recon_planner/*.json")
    assert json.loads(state.read_text())["revision"] == 1


def test_the_robot_launch_file_with_an_autopilot(probe, tmp_path):
    from contextlib import closing

    from mavlink_bench import route, site
    from mavlink_peer import Peer, free_port, run_on
    from robot_probe import FakePlanner

    (file := tmp_path / "mission.json").write_text(site().model_dump_json(exclude_unset=True))
    planner, port = FakePlanner(probe), free_port()
    arguments = {"namespace": probe.node.get_namespace(), "mission_file": file, "system_id": 2}
    arguments |= {"driver": "mavlink", "connection": f"udpin:127.0.0.1:{port}", "arm": "true"}
    with closing(Peer(port, system=2)) as peer:
        run_on(probe.node, peer)
        with launched("robot.launch.py", tmp_path, vehicle="uv", **arguments):
            planner.send(route(site(), "base", "a", "base"))
            planner.next_status(id="uv", state=VehicleState.UNDER_WAY)
    assert peer.armed


def test_the_gazebo_launch_file_with_the_simulator_in_gazebos_place(probe, tmp_path):
    from recon_planner.msg import VehicleStatus

    (file := tmp_path / "mission.json").write_text(MISSION.model_dump_json(exclude_unset=True))
    statuses = probe.subscribe(VehicleStatus, "vehicle_status", False)
    arguments = {"namespace": probe.node.get_namespace(), "output_dir": tmp_path / "it's here"}
    with launched("gazebo.launch.py", tmp_path, mission_file=file, gazebo="false", **arguments):
        probe.first(statuses, "its return", lambda s: s.pois_done and s.state == VehicleState.IDLE)
    assert (tmp_path / "it's here" / "world.sdf").is_file()


def mock_ros_gz(prefix, version):
    """Packages that start nothing, but declare Gazebo's version as ros_gz_sim does."""
    files = {
        "share/ament_index/resource_index/packages/ros_gz_sim": "",
        "share/ament_index/resource_index/packages/ros_gz_bridge": "",
        "share/ros_gz_bridge/package.xml": "",
        "lib/ros_gz_bridge/parameter_bridge": "#!/bin/sh\nexec sleep 600\n",
        "share/ros_gz_sim/launch/gz_sim.launch.py": (
            "from launch import LaunchDescription, actions\n"
            "def generate_launch_description():\n"
            f"    ask = actions.DeclareLaunchArgument('gz_version', default_value='{version}')\n"
            "    return LaunchDescription([ask])\n"
        ),
    }
    for name, text in files.items():
        (prefix / name).parent.mkdir(parents=True, exist_ok=True)
        (prefix / name).write_text(text)
        (prefix / name).chmod(0o755)


@pytest.mark.parametrize(("version", "library"), [(6, "ignition-gazebo"), (8, "gz-sim")])
def test_the_gazebo_launch_file_fits_the_world_and_the_nodes_to_gazebo(
    probe, tmp_path, monkeypatch, version, library
):
    from geometry_msgs.msg import Twist
    from rcl_interfaces.srv import GetParameters

    mock_ros_gz(tmp_path / "ros_gz", version)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ros_gz"), prepend=os.pathsep)
    (file := tmp_path / "mission.json").write_text(MISSION.model_dump_json(exclude_unset=True))
    arguments = {"namespace": probe.node.get_namespace(), "output_dir": tmp_path}
    with launched("gazebo.launch.py", tmp_path, mission_file=file, **arguments):
        # With no odometry the vehicle node sends nothing, so this is the watchdog's.
        assert probe.first(probe.subscribe(Twist, "uv/cmd_vel", False), "a command") == Twist()
        request = GetParameters.Request(names=["max_speed", "max_acceleration", "max_turn_rate"])
        limits = probe.call(GetParameters, "uv/vehicle/get_parameters", request).values
    assert [limit.double_value for limit in limits] == [0.5, 2.5, 2.84]
    assert f'filename="{library}-diff-drive-system"' in (tmp_path / "world.sdf").read_text()


def test_the_gazebo_launch_file_refuses_aircraft(ros):
    words = command("gazebo.launch.py", mission_file="demo")
    result = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert result.returncode == 1
    assert "is an aircraft" in result.stdout + result.stderr
