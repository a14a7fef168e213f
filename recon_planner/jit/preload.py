"""Loads Numba whole, since two threads that import its parts at once can fail."""

import importlib
import os
import sys


def _load_numba() -> None:
    """Out of sight of `coverage`: Numba imports any that it finds, and fails on Ubuntu's."""
    modules: dict[str, object] = sys.modules  # type: ignore[assignment]
    hides = "coverage" not in modules and not os.environ.get("NUMBA_JIT_COVERAGE")
    if hides:
        modules["coverage"] = None
    try:
        importlib.import_module("numba")
    finally:
        if hides:
            del modules["coverage"]


_load_numba()
