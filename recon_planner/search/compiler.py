"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so Numba's reference counting, which would cost more than the work
# itself, is off. Division follows IEEE rules, because infinity means "no limit".
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, _once(numba.njit(**_INNER_OPTIONS)(function)))


def inlined(function: F) -> F:
    """Like `kernel`, for a function so hot that passing its arrays would show."""
    return cast(F, _once(numba.njit(forceinline=True, **_INNER_OPTIONS)(function)))


def _once(dispatcher: Any) -> Any:
    """Keep Numba from compiling the kernel again for each constant that it is called with."""
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, names: template(
            tuple(map(numba.types.unliteral, args)), names
        )
    return dispatcher


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a kernel for Python to call. It releases the GIL, and is cached on disk.

    Numba sees only changes to the entry point's own file, not to the kernels that it calls. The
    cache is filed by name, so a digest of the files with kernels goes into the name: those of its
    own folder, and `chance.py`. It may call no others.
    """
    folder = Path(function.__code__.co_filename).parent
    paths = {*folder.glob("*.py"), Path(__file__).with_name("chance.py")}
    files = (path.read_bytes() for path in sorted(paths))
    sources = b"".join(source for source in files if b"search.compiler import" in source)
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:12]
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # No cache folder is writable.
        return numba.njit(nogil=True, **_OPTIONS)(function)
