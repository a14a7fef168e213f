"""A digest of everything that goes into the machine code of a module's kernels."""

import hashlib
import sys
from pathlib import Path
from types import ModuleType

import numpy as np


def digest_of(*modules: str) -> str:
    """Of these modules' sources, those of all kernels that they reach, and their constants.

    Numba freezes a global's value into the code, so one from a module with no kernel counts too.
    """
    package = {name.partition(".")[0] for name in modules}
    reached, hasher = list(modules), hashlib.sha256()
    for name in reached:
        module = sys.modules[name]
        hasher.update(Path(module.__file__ or "").read_bytes())
        for label, value in sorted(vars(module).items()):
            home = _home(value)
            if home and home.partition(".")[0] in package and home not in reached:
                reached.append(home)
            elif not label.startswith("__"):
                hasher.update(_constant(value))
    return hasher.hexdigest()[:12]


def _home(value: object) -> str | None:
    """The module to follow: that of a kernel or an intrinsic, or a module that is used by name."""
    if isinstance(value, ModuleType):
        return value.__name__
    function = getattr(value, "py_func", None) or getattr(value, "_defn", None)
    return getattr(function, "__module__", None)


def _constant(value: object) -> bytes:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, tuple):
        return b"".join(map(_constant, value))
    if isinstance(value, type):
        return repr(getattr(value, "_fields", "")).encode()
    return repr(value).encode() if isinstance(value, int | float | np.generic | np.dtype) else b""
