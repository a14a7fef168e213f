"""Get the kernels ready before the clock matters."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from recon_planner.model import Mission
from recon_planner.planning.kinds import every_kind, kind_of
from recon_planner.planning.options import METHODS
from recon_planner.planning.tours import TINY, Tours
from recon_planner.terrain import pathfinding

_LOG = logging.getLogger("recon_planner")
_ONE_AT_A_TIME = threading.Lock()
_ROUGH = {"keep_out": [{"id": "pond", "centre": [5, 5], "radius": 1}]}
_COUPLED = {"radio": {"station": [0, 0], "station_range": 0}}


def warm_up(*methods: str, mission: Mission | None = None) -> float:
    """Load the kernels of these methods and of a mission's terrain, compiling any not cached.

    Without arguments it loads every kernel. Returns the seconds lost to compiling.
    """
    kinds = [kind_of(mission) if mission else Tours]
    if not methods and mission is None:
        methods, mission = METHODS, Mission.from_data(TINY | _ROUGH)
        kinds = list(every_kind())
    loaders = [partial(kind.load, methods) for kind in kinds if methods]
    if mission is not None and pathfinding.needs_kernels(mission):
        loaders.append(partial(pathfinding.warm_up_for, mission))
    return sum(map(_compiling_seconds, loaders))


def compile_on_two_cores() -> None:
    """Fill the cache as `warm_up()` does, sooner. The second pair needs the search of the first."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    pairs: list[list[tuple[tuple[str, ...], dict[str, Any]]]] = [
        [(("search",), {}), (("auto",), _ROUGH | {"objective": "intel"})],
        [(METHODS, {}), (("search",), _COUPLED)],
    ]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for pair in pairs:
            jobs = [
                pool.submit(warm_up, *methods, mission=Mission.from_data(TINY | rules))
                for methods, rules in pair
            ]
            for job in jobs:
                job.result()


def _cache_advice() -> str:
    import numba

    try:
        numba.njit(cache=True)(_cache_advice)  # This only looks for a folder.
    except RuntimeError:
        return (
            ", on every run, because no cache folder is writable. Set NUMBA_CACHE_DIR to one "
            "that is."
        )
    return ", and is cached."


def _compiling_seconds(load: Callable[[], None]) -> float:
    import numba  # Whole and first: two threads that import its parts at once can fail.

    class Watch(numba.core.event.Listener):
        """Warns when Numba compiles instead of loading from its cache."""

        compiled = False

        def on_start(self, _: Any) -> None:
            if not self.compiled:
                _LOG.warning("Compiling the solvers. This takes a minute or two%s", _cache_advice())
            self.compiled = True

        def on_end(self, _: Any) -> None:
            pass

    began, watch = time.monotonic(), Watch()
    with numba.core.event.install_listener("numba:compile", watch), _ONE_AT_A_TIME:
        load()
    return time.monotonic() - began if watch.compiled else 0.0
