"""Start the planner: ros2 launch recon_planner planner.launch.py mission_file:=mission.yaml"""

import atexit
import shutil
import tempfile
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription
from recon_planner.nodes.respawn import respawn_options


def planner_parameters(params_file: str) -> dict[str, object]:
    """What a file sets for a node named `planner`. It may hold other nodes' parameters too."""
    found, sections = {}, [("", yaml.safe_load(Path(params_file).read_text()))]
    for name, section in sections:
        if isinstance(section, dict):
            if str(name).rpartition("/")[2] in ("planner", "*", "**"):
                found |= section.get("ros__parameters") or {}
            sections += section.items()
    return found


def temporary_state_file() -> str:
    """It lasts as long as this launch, so that the next one starts the mission afresh."""
    folder = tempfile.mkdtemp(prefix="recon_planner_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return str(Path(folder, "planner.json"))


def planner(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    if not Path(given["params_file"]).is_file():
        raise FileNotFoundError(f"params_file: there is no file '{given['params_file']}'")
    if given["respawn"].lower() not in ("true", "false"):
        raise ValueError(f"respawn: is '{given['respawn']}'; give true or false")
    respawn = given["respawn"].lower() == "true"
    # An argument that is left empty must not hide what params_file says.
    texts = {name: given[name] for name in ("mission_file", "state_file") if given[name]}
    if respawn:
        chosen = planner_parameters(given["params_file"]) | texts
        if chosen.get("mission_file") and not chosen.get("state_file"):
            texts["state_file"] = temporary_state_file()
    overrides = {name: ParameterValue(text, value_type=str) for name, text in texts.items()}
    if given["use_sim_time"]:
        overrides["use_sim_time"] = given["use_sim_time"].lower() == "true"
    node = Node(
        package="recon_planner",
        executable="planner",
        name="planner",
        namespace=given["namespace"],
        parameters=[given["params_file"], overrides],
        output="screen",
        **(respawn_options() if respawn else {}),
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    defaults = Path(get_package_share_directory("recon_planner"), "config", "planner.yaml")
    arguments = {
        "mission_file": ("", "The mission file, or `demo`"),
        "params_file": (str(defaults), "The planner's parameters"),
        "namespace": ("", "The namespace of the node and its topics"),
        "use_sim_time": ("", "`true` to follow /clock"),
        "respawn": ("false", "`true` restarts a planner that dies"),
        "state_file": ("", "Keeps progress across restarts. Empty: with respawn, a temporary one"),
    }
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=about)
        for name, (default, about) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=planner)])
