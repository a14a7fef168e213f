"""Write a mission's world.sdf and bridge.yaml, and describe them in JSON for the launch file.

`ros2 launch` runs on the system's Python, which may lack our libraries, so it starts this.
"""

import argparse
import json
import sys
from pathlib import Path

from recon_planner.formats import save_mission
from recon_planner.formats.gazebo.world import with_spawn_headings, write_world
from recon_planner.model import InputError
from recon_planner.nodes.base import load_fleet_mission

parser = argparse.ArgumentParser("python -m recon_planner.nodes.gazebo")
parser.add_argument("mission", help="the mission file")
parser.add_argument("folder", type=Path, help="where world.sdf and bridge.yaml go")
parser.add_argument("--fortress", action="store_true", help="for Gazebo Fortress, as on Humble")
arguments = parser.parse_args()
try:
    mission = load_fleet_mission(arguments.mission)
    files = write_world(mission, arguments.folder, fortress=arguments.fortress)
    mission_file = arguments.mission
    if spawned := with_spawn_headings(mission):
        save_mission(spawned, mission_file := str(arguments.folder / "world_mission.yaml"))
        files.notes.append(
            "a robot whose depot has no `heading` faces along the x axis; the planner needs "
            f"to know that, so it reads the copy {mission_file}"
        )
except InputError as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)
limits = {robot.vehicle.id: robot.limits for robot in files.robots}
top_speeds = {name: robot_limits["max_speed"] for name, robot_limits in limits.items()}
facts = {"top_speeds": top_speeds, "limits": limits, "mission_file": mission_file}
print(json.dumps(facts | {"notes": files.notes}))
