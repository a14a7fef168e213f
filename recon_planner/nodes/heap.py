"""Have glibc give back the arrays that a solve has freed. Other C libraries are left alone."""

import ctypes

_LIBC = ctypes.CDLL(None)
_M_ARENA_MAX = -8


def use_one_heap() -> None:
    """Call it before any thread starts. The free end of a thread's own heap is never trimmed."""
    if hasattr(_LIBC, "malloc_trim"):
        _LIBC.mallopt(_M_ARENA_MAX, 1)


def trim_heap() -> None:
    """Without this, the process stays as large as its largest solve."""
    if hasattr(_LIBC, "malloc_trim"):
        _LIBC.malloc_trim(0)
