"""Slow work, done beside the executor so that messages are still answered."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from recon_planner.nodes.heap import trim_heap

T = TypeVar("T")


class BackgroundTask(Generic[T]):
    """Runs `work(stop)` on a thread of its own. The owner polls it from the executor."""

    def __init__(self, work: Callable[[threading.Event], T]) -> None:
        self.stop = threading.Event()
        self.future: Future[T] = Future()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[threading.Event], T]) -> None:
        try:
            self.future.set_result(work(self.stop))
        except Exception as error:  # `future.result()` raises it to the owner.
            self.future.set_exception(error)
        trim_heap()

    def cancel_and_join(self, timeout: float = 3.0) -> bool:
        """Stop the work, and say whether it has stopped. A Numba compile cannot be stopped."""
        self.stop.set()
        self._thread.join(timeout)
        return not self._thread.is_alive()
