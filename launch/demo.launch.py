"""Plan and simulate a mission, and print the VSS: ros2 launch recon_planner demo.launch.py"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, Shutdown
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription


def end_the_demo(event: ProcessExited, context: LaunchContext) -> list[Shutdown]:
    if context.is_shutdown:
        return []
    if event.returncode:
        # Only an exception makes `ros2 launch` itself exit with an error.
        raise RuntimeError(f"{event.process_name} failed with exit code {event.returncode}")
    return [Shutdown(reason="the demo is over")]


def node(name: str, **arguments: type) -> Node:
    """One of our nodes, with the demo's settings and these launch arguments as parameters."""
    settings = Path(get_package_share_directory("recon_planner"), "config", "demo.yaml")
    overrides = {
        argument: ParameterValue(LaunchConfiguration(argument), value_type=kind)
        for argument, kind in arguments.items()
    }
    return Node(
        package="recon_planner",
        executable=name,
        name=name,
        namespace=LaunchConfiguration("namespace"),
        parameters=[settings, overrides],
        output="screen",
        on_exit=end_the_demo,
    )


def generate_launch_description() -> LaunchDescription:
    argument = DeclareLaunchArgument
    return LaunchDescription(
        [
            argument("mission_file", default_value="demo", description="The mission file"),
            argument("output_dir", default_value="out", description="Where the results go"),
            argument("seed", default_value="0", description="Decides who is absent or fails"),
            argument("speedup", default_value="500", description="1 is real time"),
            argument("namespace", default_value="", description="For both nodes"),
            node("planner", mission_file=str),
            node("simulator", mission_file=str, output_dir=str, seed=int, speedup=float),
        ]
    )
