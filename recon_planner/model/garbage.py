"""Pause the garbage collector."""

import contextlib
import gc
from collections.abc import Iterator

_MANY_OBJECTS = 20_000


@contextlib.contextmanager
def no_collection() -> Iterator[None]:
    """For reading files and loading libraries, which keep all that they make.

    Looking for garbage would take up to a quarter of their time.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                # This makes them old unseen. Looking at them would stall the next solve for 0.1 s.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
