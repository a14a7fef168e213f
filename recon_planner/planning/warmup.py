"""Get the kernels ready before the clock matters."""

import logging
import signal
import threading
from functools import partial
from typing import Any

from recon_planner.model import Mission
from recon_planner.network import pathfinding
from recon_planner.planning.approaches.base import TINY
from recon_planner.planning.approaches.selection import approach_for
from recon_planner.planning.approaches.tours import Tours
from recon_planner.planning.options import METHODS

_COMPILING = threading.Event()
_WITH_A_ZONE = {"keep_out": [{"id": "pond", "centre": [5, 5], "radius": 1}]}
_WING = {"id": "wing", "start": "base", "motion": {"model": "fixed_wing", "turn_radius": 1}}
_COUPLED = {"radio": {"station": [0, 0], "station_range": 0}}
_ARCS = _WITH_A_ZONE | {"vehicles": [_WING]}
_OVER_GROUND = _ARCS | {"elevation": {"file": "never read"}}
_INTEL = {"objective": "intel"}
_WINDOWS = {"pois": [{"id": f"p{k}", "position": [k, 0], "window": [0, 9]} for k in range(200)]}
_REFUELLING = {
    "depots": [{"id": "base", "position": [0, 0], "refuel": True}],
    "pois": [{"id": f"p{k}", "position": [k, 0]} for k in range(200)],
    "vehicles": [{"id": "rover", "start": "base", "range": 1}],
}


def warm_up(*methods: str, mission: Mission | None = None) -> float:
    """Load the kernels of these methods and of a mission's terrain, compiling any not cached.

    Without arguments it loads all but those of `elevation`. Returns the seconds lost to compiling.
    """
    if not methods and mission is None:
        every = _ARCS, _COUPLED, _INTEL, _WINDOWS, _REFUELLING
        return sum(_compile((METHODS, rules)) for rules in every)
    approach = approach_for(mission) if mission else Tours
    loaders = [partial(approach.load, methods, mission)] if methods else []
    if mission is not None and pathfinding.needs_kernels(mission):
        loaders.append(partial(pathfinding.warm_up_for, mission))
    if mission is not None and any(vehicle.is_fixed_wing for vehicle in mission.vehicles):
        from recon_planner.network.motion.fixed_wing import pose_graph

        loaders.append(partial(pose_graph.warm_up, mission))
    if mission is not None and mission.elevation:
        from recon_planner.network.motion import ground_kernels

        loaders.append(partial(ground_kernels.warm_up, mission))
    if not loaders:
        return 0.0
    from recon_planner.jit.loading import compiling_seconds

    return sum(compiling_seconds(load, _COMPILING) for load in loaders)


def is_compiling() -> bool:
    """Whether some thread of this process is compiling kernels just now."""
    return _COMPILING.is_set()


def compile_on_two_cores() -> bool:
    """Fill the cache with every kernel. Returns whether anything was missing from it."""
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    # The second round needs the search of the first.
    rounds: list[list[tuple[tuple[str, ...], dict[str, Any]]]] = [
        [(("search",), {}), (("auto",), _WITH_A_ZONE | _INTEL), ((), _ARCS)],
        [
            (METHODS, {}),
            (("auto",), _COUPLED),
            ((), _OVER_GROUND),
            (("search",), _WINDOWS),
            (("search",), _REFUELLING),
        ],
    ]
    try:
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), _prepare_worker) as pool:
            return sum(sum(pool.map(_compile, jobs)) for jobs in rounds) > 0
    except BrokenExecutor:
        raise ChildProcessError(
            "a compiling process was ended, perhaps for want of memory; what it had finished is "
            "kept, so run this again"
        ) from None


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it with no traceback.
    logging.getLogger("recon_planner").disabled = True


def _compile(job: tuple[tuple[str, ...], dict[str, Any]]) -> float:
    methods, rules = job
    return warm_up(*methods, mission=Mission.from_data(TINY | rules))
