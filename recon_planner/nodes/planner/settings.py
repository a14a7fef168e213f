"""The planner's parameters. Each docstring becomes the description that `ros2 param` shows."""

from typing import Any

from pydantic import NonNegativeInt

from recon_planner.model import NonNegative
from recon_planner.nodes.settings import NodeSettings
from recon_planner.replanning.options import ReplanOptions


class PlannerSettings(NodeSettings, ReplanOptions):
    """The planner's parameters."""

    state_file: str = ""
    """A file that keeps progress and revisions across restarts. Empty: they are not saved."""
    method: str = "auto"
    """How to solve, as for `recon-planner plan --method`."""
    solver: str = ""
    """The name of a Pyomo solver. Empty: the default."""
    iterations: NonNegativeInt = 0
    """End the search after this many steps, if the time limit allows. 0: no such limit."""
    map_interval: NonNegative = 2.0
    """Seconds that a plan stands before a changed map calls for the next."""

    def solve_options(self) -> dict[str, Any]:
        """The keyword arguments of `plan`."""
        return {
            "time_limit": self.time_limit,
            "method": self.method,
            "solver": self.solver or None,
            "threads": self.threads or None,
            "seed": self.seed,
            "iterations": self.iterations or None,
        }
