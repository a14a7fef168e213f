"""The entry to every method."""

import threading
from collections.abc import Callable

from recon_planner.model import Mission, Plan
from recon_planner.physics.placement import on_ground
from recon_planner.planning.context import SolveContext
from recon_planner.planning.options import Progress
from recon_planner.planning.prepared import Prepared
from recon_planner.planning.request import make_request, require_supported


def plan(
    mission: Mission,
    *,
    time_limit: float | None = None,
    method: str = "auto",
    threads: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    solver: str | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Plan a mission. Routes are returned only after the checker has passed them.

    Args:
        mission: What to plan.
        time_limit: Seconds for the whole call. The default is 10, or none with `iterations`.
        method: `auto`, `search`, `milp`, `extensive`, `lshaped`, `price`, `ants`, `descent`
            or `genetic`.
        threads: How many cores to use. The default is up to 2, or 1 with `iterations`.
        seed: Seeds the search.
        iterations: Search steps per thread. With it, the same seed gives the same plan.
        solver: The Pyomo name of a MILP solver.
        start: A plan to improve on. It may be for a similar mission.
        on_progress: Called, on this thread, when the value or the bound changes.
        stop: Set it from another thread to get the best plan so far.

    Raises:
        InputError: An option is wrong, or the method cannot honour a field of the mission.
    """
    request = make_request(method, time_limit, iterations, threads, seed, solver)
    context = SolveContext(request, stop or threading.Event(), on_progress)
    require_supported(mission, method)
    mission = on_ground(mission)
    if mission.areas:
        from recon_planner.planning.areas import plan_areas

        return plan_areas(mission, context, start).replace(seconds=context.seconds)
    return Prepared(mission, context).plan(context, start).replace(seconds=context.seconds)
