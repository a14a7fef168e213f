"""Print the parameters that a vehicle's `motion` settles, in JSON, for `robot.launch.py`.

`ros2 launch` runs on the system's Python, which may lack our libraries, so it starts this.
"""

import json
import sys

from recon_planner.formats import load_mission
from recon_planner.model import InputError, suggestion
from recon_planner.physics.diff_drive import motion_limits


def limits_in(mission_file: str, name: str) -> dict[str, float]:
    """Of the ground vehicle with this id."""
    vehicles = {vehicle.id: vehicle for vehicle in load_mission(mission_file).vehicles}
    if name not in vehicles:
        raise InputError(f"{mission_file}: has no vehicle '{name}'; {suggestion(name, vehicles)}")
    if vehicles[name].kind == "air":
        raise InputError(f"{mission_file}: '{name}' is an aircraft; name a ground vehicle")
    return motion_limits(vehicles[name])


if __name__ == "__main__":
    try:
        print(json.dumps(limits_in(*sys.argv[1:])))
    except InputError as error:
        sys.exit(f"error: {error}")
