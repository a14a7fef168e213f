"""Loads Numba whole, since two threads that import its parts at once can fail."""

import importlib
import os
import sys
import threading

from recon_planner.model.garbage import no_collection


def _load(module: str, hidden: str | None) -> None:
    """As if the other module were not installed, unless that is loaded already."""
    modules: dict[str, object] = sys.modules  # type: ignore[assignment]
    names = [hidden] if hidden and hidden not in modules else []
    modules.update(dict.fromkeys(names))
    try:
        importlib.import_module(module)
    finally:
        for name in names:
            del modules[name]


with no_collection():
    # Numba imports any `coverage` that it finds, and fails on Ubuntu's.
    _load("numba", None if os.environ.get("NUMBA_JIT_COVERAGE") else "coverage")
    # It looks for a BLAS only to speed up `np.convolve`, and that takes a sixth of the start.
    # Another thread might need SciPy's meanwhile.
    if threading.active_count() == 1:
        _load("numba.np.arraymath", "scipy.linalg.cython_blas")
