"""Run a mission in Gazebo: ros2 launch recon_planner gazebo.launch.py mission_file:=mission.yaml"""

import atexit
import json
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, LogInfo, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import Action, LaunchContext, LaunchDescription

CONFIG = Path(__file__).parents[1] / "config"
TEXTS = {
    "mission_file": (str(CONFIG / "yard.yaml"), "A mission of ground vehicles"),
    "namespace": ("", "For the planner. Each robot's is its id, under this"),
    "output_dir": ("", "A folder in which to keep world.sdf and bridge.yaml"),
}
SWITCHES = {
    "gazebo": ("true", "`false` puts the simulator node in its place"),
    "gui": ("true", "`false` runs Gazebo's server alone"),
    "rviz": ("false", "`true` starts RViz"),
}
# The robots are small, and Gazebo's poses are true.
DEPOT_RADIUS, TOLERANCE = 0.5, 0.05


def share_of(package: str, remedy: str) -> Path:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        raise RuntimeError(f"the package {package} is not installed; {remedy}") from None


def node(name: str, namespace: str, respawn: bool = False, **parameters: object) -> Node:
    """One of our nodes, on simulated time."""
    values = {
        key: ParameterValue(str(value), value_type=str) if isinstance(value, str | Path) else value
        for key, value in parameters.items()
    }
    return Node(
        package="recon_planner",
        executable=name,
        name=name,
        namespace=namespace,
        parameters=[{"use_sim_time": name != "simulator", **values}],
        output="screen",
        respawn=respawn,
        respawn_delay=2.0,
    )


def write_stage(mission_file: str, folder: Path) -> Any:
    """On the first python3 of the PATH, as the nodes are."""
    words = ["python3", "-m", "recon_planner.nodes.gazebo", "--", mission_file, str(folder)]
    result = subprocess.run(words, capture_output=True, text=True)
    if result.returncode:
        raise RuntimeError(result.stderr.strip())
    return json.loads(result.stdout)


def gazebo(folder: Path, namespace: str, gui: bool) -> list[Action]:
    remedy = "install ros_gz, or give gazebo:=false to use the simulator node"
    share_of("ros_gz_bridge", remedy)
    source = PythonLaunchDescriptionSource(
        str(share_of("ros_gz_sim", remedy) / "launch" / "gz_sim.launch.py")
    )
    # That file hands its arguments to a shell.
    words = shlex.join(["-r", *([] if gui else ["-s"]), str(folder / "world.sdf")])
    options = {"gz_args": words, "on_exit_shutdown": "true"}
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=namespace,
        parameters=[{"config_file": ParameterValue(str(folder / "bridge.yaml"), value_type=str)}],
        output="screen",
    )
    return [IncludeLaunchDescription(source, launch_arguments=options.items()), bridge]


def everything(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    file, fleet = given["mission_file"], f"/{given['namespace'].strip('/')}"
    # A node that dies resumes from here. A new launch has a new world, and so starts afresh.
    scratch = Path(tempfile.mkdtemp(prefix="recon_planner_gazebo_"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    folder = Path(given["output_dir"] or scratch).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    stage = write_stage(file, folder)

    actions: list[Action] = [LogInfo(msg=note) for note in stage["notes"]]
    if given["gazebo"] == "true":
        actions += gazebo(folder, fleet, given["gui"] == "true")
    else:
        settings = {"mission_file": file, "drives": "external", "publish_clock": True}
        actions.append(node("simulator", fleet, **settings))
    settings = {"mission_file": file, "depot_radius": DEPOT_RADIUS}
    actions.append(node("planner", fleet, True, state_file=scratch / "planner.json", **settings))
    for k, (name, top_speed) in enumerate(stage["top_speeds"].items()):
        settings = {
            "vehicle": name,
            "max_speed": top_speed,
            "tolerance": TOLERANCE,
            "join_radius": DEPOT_RADIUS,
            "state_file": scratch / f"vehicle_{k}.json",
        }
        actions.append(node("vehicle", f"{fleet.rstrip('/')}/{name}", True, **settings))
    if given["rviz"] == "true":
        share_of("rviz2", "install it, or leave rviz:=true out")
        view = {"arguments": ["-d", str(CONFIG / "fleet.rviz")], "namespace": fleet}
        actions.append(
            Node(package="rviz2", executable="rviz2", parameters=[{"use_sim_time": True}], **view)
        )
    return actions


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=about, choices=choices)
        for arguments, choices in ((TEXTS, None), (SWITCHES, ["true", "false"]))
        for name, (default, about) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=everything)])
