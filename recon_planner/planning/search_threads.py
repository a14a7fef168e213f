"""The searchers of one mission, on threads of their own."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Literal

from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.request import Request
from recon_planner.search.stopping import StopCriterion

Job = Literal["explore", "shorten"]


class SearchThreads:
    """`close` ends them."""

    def __init__(
        self, approach: Approach[Any], incumbent: Incumbent[Any], request: Request
    ) -> None:
        self._incumbent, self._repeatable = incumbent, request.repeatable
        self._each = approach.searchers(incumbent, request.method, request.seed, request.threads)
        self.first = self._each[0]
        """The caller may use this searcher on its own thread while no job is running."""
        self._pool = ThreadPoolExecutor(request.threads, thread_name_prefix="search")
        self._jobs: dict[int, Future[None]] = {}
        self._stop = threading.Event()

    def begin(self, job: Job, threads: int, deadline: float, iterations: float) -> None:
        """Run the job on this many idle threads, from the incumbent."""
        best = self._incumbent.best
        start = best.solution if best else self._incumbent.attempt
        for k in range(threads):
            budget = StopCriterion(deadline, iterations, self._stop, self._repeatable)
            work = self._each[k].explore if job == "explore" else self._each[k].shorten
            self._jobs[k] = self._pool.submit(work, budget, start)

    def busy(self, patience: float = 0.0) -> bool:
        """Whether any job is still running after this many seconds."""
        done, running = wait(self._jobs.values(), timeout=patience)
        for job in done:
            job.result()
        return bool(running)

    def halt(self) -> None:
        """End the running jobs, and wait for them."""
        self._stop.set()
        wait(self._jobs.values())
        self._stop.clear()

    def close(self) -> None:
        """End the jobs and the threads."""
        self.halt()
        self._pool.shutdown()
