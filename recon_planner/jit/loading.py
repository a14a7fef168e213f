"""Where compiled kernels are cached, and whether loading some had to compile them."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from recon_planner.model.garbage import no_collection

_LOG = logging.getLogger("recon_planner")
_ONE_AT_A_TIME = threading.Lock()


def cache_folder() -> Path | None:
    """The folder beneath which Numba keeps this install's kernels. `None` if none is writable."""
    try:
        own = Path(str(numba.njit(cache=True)(cache_folder).stats.cache_path))  # No compile.
    except RuntimeError:
        return None
    return own.parents[1] if own.name == "__pycache__" else own.parent


def compiling_seconds(load: Callable[[], None], compiling: threading.Event) -> float:
    """What `load` took if it compiled, or else 0. Meanwhile it warns, and sets `compiling`."""

    class Listener(numba.core.event.Listener):
        compiled = False

        def on_start(self, _: Any) -> None:
            if not self.compiled:
                _LOG.warning("Compiling the solvers. This takes a few minutes%s", _cache_advice())
            self.compiled = True
            no_garbage.close()
            compiling.set()

        def on_end(self, _: Any) -> None:
            pass

    began, listener, no_garbage = time.monotonic(), Listener(), contextlib.ExitStack()
    with numba.core.event.install_listener("numba:compile", listener), _ONE_AT_A_TIME, no_garbage:
        no_garbage.enter_context(no_collection())  # Until a compile begins.
        try:
            load()
        finally:
            compiling.clear()
    return time.monotonic() - began if listener.compiled else 0.0


def _cache_advice() -> str:
    if cache_folder():
        return ", and is cached. `recon-planner compile` does it ahead."
    return (
        ", on every run, because no cache folder is writable. Set NUMBA_CACHE_DIR to one that is."
    )
