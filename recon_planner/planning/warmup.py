"""Get the kernels ready before the clock matters."""

import logging
import signal
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from recon_planner.model import Mission
from recon_planner.network import pathfinding
from recon_planner.planning.approaches.selection import approach_for, every_approach
from recon_planner.planning.approaches.tours import TINY, Tours
from recon_planner.planning.options import METHODS

_LOG = logging.getLogger("recon_planner")
_ONE_AT_A_TIME = threading.Lock()
_COMPILING = threading.Event()
_WITH_A_ZONE = {"keep_out": [{"id": "pond", "centre": [5, 5], "radius": 1}]}
_COUPLED = {"radio": {"station": [0, 0], "station_range": 0}}


def warm_up(*methods: str, mission: Mission | None = None) -> float:
    """Load the kernels of these methods and of a mission's terrain, compiling any not cached.

    Without arguments it loads every kernel. Returns the seconds lost to compiling.
    """
    approaches = [approach_for(mission) if mission else Tours]
    if not methods and mission is None:
        methods, mission = METHODS, Mission.from_data(TINY | _WITH_A_ZONE)
        approaches = list(every_approach())
    loaders = [partial(approach.load, methods) for approach in approaches if methods]
    if mission is not None and pathfinding.needs_kernels(mission):
        loaders.append(partial(pathfinding.warm_up_for, mission))
    return sum(map(_compiling_seconds, loaders))


def is_compiling() -> bool:
    """Whether some thread of this process is compiling kernels just now."""
    return _COMPILING.is_set()


def compile_on_two_cores() -> bool:
    """Fill the cache as `warm_up()` does, sooner. Returns whether anything was missing from it."""
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    # The second pair needs the search of the first.
    pairs: list[list[tuple[tuple[str, ...], dict[str, Any]]]] = [
        [(("search",), {}), (("auto",), _WITH_A_ZONE | {"objective": "intel"})],
        [(METHODS, {}), (("search",), _COUPLED)],
    ]
    try:
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), _prepare_worker) as pool:
            return sum(sum(pool.map(_compile, pair)) for pair in pairs) > 0
    except BrokenExecutor:
        raise ChildProcessError(
            "a compiling process was ended, perhaps for want of memory; what it had finished is "
            "kept, so run this again"
        ) from None


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it with no traceback.
    _LOG.disabled = True


def _compile(job: tuple[tuple[str, ...], dict[str, Any]]) -> float:
    methods, rules = job
    return warm_up(*methods, mission=Mission.from_data(TINY | rules))


def cache_folder() -> Path | None:
    """The folder beneath which Numba keeps this install's kernels. `None` if none is writable."""
    import numba

    try:
        own = Path(str(numba.njit(cache=True)(cache_folder).stats.cache_path))  # No compile.
    except RuntimeError:
        return None
    return own.parents[1] if own.name == "__pycache__" else own.parent


def _cache_advice() -> str:
    if cache_folder():
        return ", and is cached. `recon-planner compile` does it ahead."
    return (
        ", on every run, because no cache folder is writable. Set NUMBA_CACHE_DIR to one that is."
    )


def _compiling_seconds(load: Callable[[], None]) -> float:
    import numba  # Whole and first: two threads that import its parts at once can fail.

    class Watch(numba.core.event.Listener):
        """Warns when Numba compiles instead of loading from its cache."""

        compiled = False

        def on_start(self, _: Any) -> None:
            if not self.compiled:
                _LOG.warning("Compiling the solvers. This takes a minute or two%s", _cache_advice())
            self.compiled = True
            _COMPILING.set()

        def on_end(self, _: Any) -> None:
            pass

    began, watch = time.monotonic(), Watch()
    with numba.core.event.install_listener("numba:compile", watch), _ONE_AT_A_TIME:
        try:
            load()
        finally:
            _COMPILING.clear()
    return time.monotonic() - began if watch.compiled else 0.0
