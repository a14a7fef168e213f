"""Load the kernels that follow an `elevation`, without reading a raster."""

import numpy as np

from recon_planner.model import Mission
from recon_planner.network.elevation import following, going_round
from recon_planner.network.elevation.profile import Pace
from recon_planner.network.pathfinding.walls import Walls
from recon_planner.physics.elevation import Patch

_PATCH = Patch(np.zeros((3, 3), np.float32), np.ones((2, 2, 2)), (0.0, 0.0), (0.5, 0.5, 1.5, 1.5))
_FOLLOWER = following.Follower(1.0, 2.0, np.inf, Pace(1.0, 1.0, 1.0), drives=False)


def warm_up(mission: Mission) -> None:
    """Call each once that this fleet needs."""
    plain = mission.model_copy(update={"keep_in": (), "keep_out": (), "map": None, "wind": None})
    walls, nothing = Walls(plain, mission.vehicles[0]), np.empty((0, 3))
    walls.clear(nothing, nothing)
    following.warm_up(_PATCH, _FOLLOWER)
    going_round.warm_up(_PATCH, _FOLLOWER, walls)
    if wing := next((vehicle for vehicle in mission.vehicles if vehicle.is_fixed_wing), None):
        from recon_planner.network.motion.fixed_wing import pose_graph, relief

        relief.warm_up(pose_graph.airspace(plain, wing, walls), _PATCH, _FOLLOWER)
