"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from recon_planner.jit.digest import digest_of

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so Numba's reference counting, which would cost more than the work
# itself, is off. Division follows IEEE rules, because infinity means "no limit".
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return _inner(function)


def inlined(function: F) -> F:
    """Like `kernel`, for a function so hot that passing its arrays would show."""
    return _inner(function, forceinline=True)


def source_inlined(function: F) -> F:
    """Inline it before typing. Numba would otherwise optimise all its callees once more for it."""
    return _inner(function, inline="always")


def vectorised(function: F) -> F:
    """Like `kernel`, but sums may be reordered, so that loops can use vector instructions."""
    return _inner(function, fastmath={"reassoc", "contract"})


def entry_point(function: F) -> F:
    """Compile a kernel for Python to call. It releases the GIL, and is cached on disk.

    Numba's cache notices only changes to the entry point's own file. But it is filed by name, so a
    digest of all that the kernel may call goes into the name.
    """
    function.__qualname__ += "_" + digest_of(function.__module__, __name__)
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))


def _inner(function: F, **options: Any) -> F:
    options |= _OPTIONS | {"no_cpython_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    # Keep Numba from compiling the kernel again for each constant that it is called with.
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, names: template(
            tuple(map(numba.types.unliteral, args)), names
        )
    return cast(F, dispatcher)
