"""Run a study's tasks in processes on this machine."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection

from recon_planner.simulation.study.cases import Row, StudyCase, run_case

Finished = tuple[StudyCase, Row | BaseException]

POLL_SECONDS = 0.1
_ATTEMPTS = 2


def run_locally(
    cases: Sequence[StudyCase], workers: int, stop: threading.Event
) -> Generator[Finished, None, None]:
    """Each task with its row or its error, as they finish. Ends early once `stop` is set."""
    # Forking would copy the progress thread's locks, and the lock on the table.
    context = multiprocessing.get_context("spawn")
    read_end, write_end = context.Pipe(duplex=False)
    waiting = deque((case, 1) for case in cases)
    # A pool for each worker, because a pool that loses one process fails all of its tasks.
    idle: list[ProcessPoolExecutor] = []
    busy: dict[Future[Row], tuple[ProcessPoolExecutor, StudyCase, int]] = {}
    try:
        while (waiting or busy) and not stop.is_set():
            while waiting and len(busy) < workers:
                if not idle:
                    idle.append(ProcessPoolExecutor(1, context, _exit_with_parent, (read_end,)))
                pool, (case, attempt) = idle.pop(), waiting.popleft()
                try:
                    with _sigint_blocked():
                        busy[pool.submit(run_case, case)] = (pool, case, attempt)
                except BrokenProcessPool:
                    waiting.appendleft((case, attempt))
            for future in wait(busy, POLL_SECONDS, FIRST_COMPLETED).done:
                pool, case, attempt = busy.pop(future)
                error = future.exception()
                if not isinstance(error, BrokenProcessPool):
                    idle.append(pool)
                    yield case, error or future.result()
                elif attempt < _ATTEMPTS:
                    waiting.append((case, attempt + 1))
                else:
                    yield case, RuntimeError(f"its process died {attempt} times")
    finally:
        for pool in idle:
            pool.shutdown()
        write_end.close()
        for pool, _, _ in busy.values():
            pool.shutdown()
        read_end.close()


@contextlib.contextmanager
def _sigint_blocked() -> Iterator[None]:
    """A process started in here inherits a blocked SIGINT, so it prints no traceback on Ctrl-C."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _exit_with_parent(read_end: Connection) -> None:
    """End this worker when the study closes the pipe, which it does even if it is killed."""

    def watch() -> None:
        read_end.poll(None)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
