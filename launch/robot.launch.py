"""Start one robot's vehicle node: ros2 launch recon_planner robot.launch.py vehicle:=rover"""

import json
import os
import subprocess
from pathlib import Path
from urllib.parse import quote

import yaml
from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

ARGUMENTS = {
    "vehicle": (None, "The robot's id in the mission"),
    "namespace": ("", "The planner's namespace"),
    "robot_namespace": ("", "That of odom and cmd_vel; / for none. Empty: <namespace>/<vehicle>"),
    "params_file": (str(Path(__file__).parents[1] / "config" / "vehicle.yaml"), "Its parameters"),
    "mission_file": ("", "Gives limits that params_file does not; for mavlink, the origin"),
    "driver": ("", "cmd_vel, nav2 or mavlink"),
    "connection": ("", "For mavlink: udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or a device"),
    "system_id": ("", "For mavlink: the autopilot's SYSID_THISMAV"),
    "arm": ("", "For mavlink: `true` to let the node arm the vehicle"),
    "stamped_cmd_vel": (
        "",
        "`true` for TwistStamped, `false` for Twist. Empty: as the robot takes",
    ),
    "odom_origin": ("", "x,y,yaw of the odometry's frame in the mission's"),
    "namespaced_tf": ("false", "`true` if its transforms are on <robot_namespace>/tf"),
    "state_file": ("", "Keeps its progress over a restart. Empty: one under ~/.ros"),
    "use_sim_time": ("", "`true` to follow /clock"),
}
TEXTS = ("vehicle", "driver", "state_file", "mission_file", "connection")
FLAGS = ("stamped_cmd_vel", "use_sim_time", "arm")


def flag(given: dict[str, str], name: str) -> bool:
    if given[name].lower() not in ("true", "false"):
        raise ValueError(f"{name}: is '{given[name]}'; give true or false")
    return given[name].lower() == "true"


def parse_origin(text: str) -> list[float]:
    try:
        x, y, yaw = map(float, text.strip("[]").replace(",", " ").split())
    except ValueError:
        raise ValueError(f"odom_origin: is '{text}'; give x,y,yaw in metres and radians") from None
    return [x, y, yaw]


def parse_system_id(text: str) -> int:
    if not text.isdecimal():
        raise ValueError(f"system_id: is '{text}'; give a whole number from 1 to 255")
    return int(text)


def file_parameters(params_file: str) -> dict[str, object]:
    """The parameters in a file, for whichever node."""
    found, sections = {}, [yaml.safe_load(Path(params_file).read_text())]
    while sections:
        if isinstance(section := sections.pop(), dict):
            found |= section.get("ros__parameters") or {}
            sections += section.values()
    return found


def motion_limits(mission_file: str, name: str) -> dict[str, float]:
    """Read by the interpreter that has our libraries. The one that runs this file may not."""
    python = Path(get_package_share_directory("recon_planner"), "python")
    arguments = [str(python), "-m", "recon_planner.nodes.vehicle.limits", mission_file, name]
    result = subprocess.run(arguments, capture_output=True, text=True)
    if result.returncode:
        raise RuntimeError(result.stderr.strip())
    return dict(json.loads(result.stdout))


def default_state_file(name: str) -> str:
    folder = Path(os.environ.get("ROS_HOME") or Path.home() / ".ros", "recon_planner")
    folder.mkdir(parents=True, exist_ok=True)
    return str(folder / f"{quote(name, safe='')}.json")


def vehicle(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    if not Path(given["params_file"]).is_file():
        raise FileNotFoundError(f"params_file: there is no file '{given['params_file']}'")
    fleet = f"/{given['namespace'].strip('/')}"
    own = f"{fleet.rstrip('/')}/{given['vehicle']}"
    # An argument that is left empty must not hide what params_file says.
    texts = {name: given[name] for name in TEXTS if given[name]}
    flags = {name: flag(given, name) for name in FLAGS if given[name]}
    chosen = file_parameters(given["params_file"]) | texts | flags
    # Every simulated run begins at the same instant, and would be taken for the last one.
    if "state_file" not in chosen and not chosen.get("use_sim_time"):
        texts["state_file"] = default_state_file(own[1:])
    overrides = flags | {
        name: ParameterValue(text, value_type=str)
        for name, text in (texts | {"fleet_namespace": fleet}).items()
    }
    if given["system_id"]:
        overrides["system_id"] = parse_system_id(given["system_id"])
    if given["mission_file"] and chosen.get("driver") != "mavlink":
        limits = motion_limits(given["mission_file"], given["vehicle"])
        overrides |= {name: limit for name, limit in limits.items() if name not in chosen}
    if given["odom_origin"]:
        overrides["odom_origin"] = parse_origin(given["odom_origin"])
    node = Node(
        package="recon_planner",
        executable="vehicle",
        name="vehicle",
        namespace=given["robot_namespace"] or own,
        parameters=[given["params_file"], overrides],
        remappings=[("/tf", "tf"), ("/tf_static", "tf_static")] * flag(given, "namespaced_tf"),
        output="screen",
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=about)
        for name, (default, about) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=vehicle)])
