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
from launch.utilities import perform_substitutions
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import Action, LaunchContext, LaunchDescription
from recon_planner.nodes.respawn import respawn_options

CONFIG = Path(__file__).parents[1] / "config"
TEXT_ARGUMENTS = {
    "mission_file": (str(CONFIG / "yard.yaml"), "A mission of ground vehicles"),
    "namespace": ("", "For the planner. Each robot's is its id, under this"),
    "output_dir": ("", "A folder in which to keep world.sdf and bridge.yaml"),
}
FLAG_ARGUMENTS = {
    "gazebo": ("true", "`false` puts the simulator node in its place"),
    "gui": ("true", "`false` runs Gazebo's server alone"),
    "rviz": ("false", "`true` starts RViz"),
}
# The robots are small, and Gazebo's poses are true.
DEPOT_RADIUS, TOLERANCE = 0.5, 0.05
FORTRESS = 6
NO_ROS_GZ = "install ros_gz, or give gazebo:=false to use the simulator node"


def share_directory(package: str, remedy: str) -> Path:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        raise RuntimeError(f"the package {package} is not installed; {remedy}") from None


def node(name: str, namespace: str, **parameters: object) -> Node:
    """One of our nodes, on simulated time. The simulator holds the world, so cannot resume."""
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
        **({} if name == "simulator" else respawn_options()),
    )


def nodes_python() -> str:
    """The interpreter that has our libraries. The one that runs this file may not."""
    return str(Path(get_package_share_directory("recon_planner"), "python"))


def write_world(mission_file: str, folder: Path, fortress: bool) -> Any:
    arguments = [nodes_python(), "-m", "recon_planner.nodes.gazebo", *["--fortress"] * fortress]
    arguments += ["--", mission_file, str(folder)]
    result = subprocess.run(arguments, capture_output=True, text=True)
    if result.returncode:
        raise RuntimeError(result.stderr.strip())
    return json.loads(result.stdout)


def gz_sim_launch_file() -> PythonLaunchDescriptionSource:
    return PythonLaunchDescriptionSource(
        str(share_directory("ros_gz_sim", NO_ROS_GZ) / "launch" / "gz_sim.launch.py")
    )


def starts_fortress(context: LaunchContext) -> bool:
    """Ask ros_gz_sim, since Humble can also be paired with Harmonic."""
    try:
        declared = gz_sim_launch_file().get_launch_description(context).get_launch_arguments()
    except RuntimeError:  # An error in the mission is shown first, as no install would fix it.
        return False
    defaults = {argument.name: argument.default_value for argument in declared}
    version = context.launch_configurations.get("gz_version")
    return int(version or perform_substitutions(context, defaults["gz_version"])) <= FORTRESS


def gazebo(folder: Path, namespace: str, robots: list[str], gui: bool) -> list[Action]:
    source = gz_sim_launch_file()
    share_directory("ros_gz_bridge", NO_ROS_GZ)
    # That file hands its arguments to a shell.
    arguments = shlex.join(["-r", *([] if gui else ["-s"]), str(folder / "world.sdf")])
    options = {"gz_args": arguments, "on_exit_shutdown": "true"}
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=namespace,
        parameters=[{"config_file": ParameterValue(str(folder / "bridge.yaml"), value_type=str)}],
        output="screen",
        # No robot can be stopped until it is back.
        **respawn_options(delay=0.1),
    )
    watchdog = Node(
        executable=nodes_python(),
        exec_name="watchdog",
        arguments=["-m", "recon_planner.nodes.gazebo.watchdog", *robots],
        namespace=namespace,
        output="screen",
        **respawn_options(delay=0.1),
    )
    return [IncludeLaunchDescription(source, launch_arguments=options.items()), bridge, watchdog]


def launch_setup(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    fleet = f"/{given['namespace'].strip('/')}"
    # A node that dies resumes from here. A new launch has a new world, and so starts afresh.
    temporary = Path(tempfile.mkdtemp(prefix="recon_planner_gazebo_"))
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    folder = Path(given["output_dir"] or temporary).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    world = write_world(given["mission_file"], folder, starts_fortress(context))
    file = world["mission_file"]

    actions: list[Action] = [LogInfo(msg=note) for note in world["notes"]]
    if given["gazebo"] == "true":
        actions += gazebo(folder, fleet, list(world["limits"]), given["gui"] == "true")
    else:
        settings = {"mission_file": file, "drives": "external", "publish_clock": True}
        actions.append(node("simulator", fleet, **settings))
    settings = {"mission_file": file, "depot_radius": DEPOT_RADIUS}
    actions.append(node("planner", fleet, state_file=temporary / "planner.json", **settings))
    for k, (name, limits) in enumerate(world["limits"].items()):
        settings = {
            "vehicle": name,
            **limits,
            "tolerance": TOLERANCE,
            "join_radius": DEPOT_RADIUS,
            "state_file": temporary / f"vehicle_{k}.json",
        }
        actions.append(node("vehicle", f"{fleet.rstrip('/')}/{name}", **settings))
    if given["rviz"] == "true":
        share_directory("rviz2", "install it, or leave rviz:=true out")
        view = {"arguments": ["-d", str(CONFIG / "fleet.rviz")], "namespace": fleet}
        actions.append(
            Node(package="rviz2", executable="rviz2", parameters=[{"use_sim_time": True}], **view)
        )
    return actions


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=about, choices=choices)
        for arguments, choices in ((TEXT_ARGUMENTS, None), (FLAG_ARGUMENTS, ["true", "false"]))
        for name, (default, about) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=launch_setup)])
