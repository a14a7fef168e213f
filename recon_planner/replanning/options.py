"""How a mission under way is planned again."""

from recon_planner.model import NonNegative, Positive, Record


class ReplanOptions(Record):
    """The planner node has each as a parameter."""

    time_limit: Positive = 10.0
    """Seconds for a plan while no vehicle has set out."""
    replan_time_limit: Positive = 2.0
    """Seconds for a plan once a vehicle has set out."""
    quick_time_limit: NonNegative = 0.25
    """Seconds for a first answer to a change, which a full solve may then better. 0: none."""
    coalesce_time: NonNegative = 0.2
    """Seconds to gather a burst of changes before planning for them."""
    min_gain: NonNegative = 0.01
    """Routes that still hold are changed only to gain more than this share of the value ahead."""
    silence_timeout: NonNegative = 5.0
    """Seconds without a status after which a vehicle that reported steadily is lost. 0: never."""
    divert_timeout: NonNegative = 2.0
    """Seconds for a vehicle under way to report a new revision. 0: never divert one."""
    stuck_timeout: NonNegative = 10.0
    """Seconds that a vehicle may stand still, where it should move, until others get its work.
    0: for ever."""
    require_approval: bool = False
    """Whether new work waits on proposed_plan until `approve` is called."""
    depot_radius: NonNegative = 10.0
    """A vehicle within this many metres of a depot, height aside, stands at it. An aircraft with
    a `motion` must also be no higher than this above it."""


def lead_time(time_limit: float) -> float:
    """The seconds after which a solve is sure to be over: `plan` may overrun by 10 % and 1 s."""
    return 1.1 * time_limit + 1
