"""The nodes' parameters. Each docstring becomes the description that `ros2 param` shows."""

from typing import Literal

from pydantic import NonNegativeInt

from recon_planner.model import Id, Record


class NodeSettings(Record):
    """What the planner and the simulator both take."""

    mission_file: str = ""
    """The mission file, or `demo` for the bundled one."""
    frame_id: Id = "map"
    """The frame of the mission's positions."""
    seed: NonNegativeInt = 0
    """Seeds every random choice."""
    threads: NonNegativeInt = 0
    """Cores to solve on. 0: up to two."""
    map_policy: Literal["use", "wait", "ignore"] = "use"
    """`use` a grid on the map topic if one comes, `wait` for one first, or `ignore` the topic."""
