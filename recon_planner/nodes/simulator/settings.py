"""The simulator's parameters. Each docstring becomes the description that `ros2 param` shows."""

from typing import Annotated, Literal

from pydantic import Field

from recon_planner.model import NonNegative, Positive
from recon_planner.model.fields import Count
from recon_planner.nodes.settings import NodeSettings


class SimulatorSettings(NodeSettings):
    """What the simulator takes beside what the planner does."""

    speedup: Positive = 1.0
    """Seconds of mission time for each real second, at most."""
    rate: Annotated[Positive, Field(le=1000)] = 10.0
    """How many times in a real second each vehicle publishes its status."""
    publish_clock: bool = False
    """Publish mission time on /clock, for nodes that have use_sim_time set."""
    drives: Literal["hosted", "external", "ideal"] = "hosted"
    """Ground vehicles: drives with `hosted` or `external` vehicle nodes, or `ideal` vehicles."""
    stamped_cmd_vel: bool = False
    """Whether the drives take TwistStamped rather than Twist."""
    runs: Annotated[Count, Field(le=1_000_000)] = 1000
    """Paired draws behind the confidence intervals."""
    time_limit: Positive = 10.0
    """Seconds for working out the VSS and the other expected figures."""
    output_dir: str = ""
    """A folder for plan.json, routes.png and simulation.json. Empty: write nothing."""
    exit_when_done: bool = False
    """Exit after the report: with 0 if it has a VSS, else with 1."""
    plan_timeout: NonNegative = 0.0
    """Exit with 1 if no plan has come after this many seconds. 0: wait for ever."""
