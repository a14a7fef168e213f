"""The searchers of one mission, on threads of their own."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Literal

from recon_planner.model import Plan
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
        self._approach = approach
        self._each = approach.searchers(incumbent, request.method, request.seed, request.threads)
        self.tasks = self._each[0].tasks
        self._pool = ThreadPoolExecutor(request.threads, thread_name_prefix="search")
        self._jobs: dict[int, Future[None]] = {}
        self._stop = threading.Event()

    def begin(self, job: Job, threads: range, deadline: float, iterations: float) -> None:
        """Run the job on each of these idle threads, from the incumbent."""
        best = self._incumbent.best
        start = best.solution if best else self._incumbent.attempt
        for k in threads:
            budget = StopCriterion(deadline, iterations, self._stop, self._repeatable)
            work = self._each[k].explore if job == "explore" else self._each[k].shorten
            self._jobs[k] = self._pool.submit(work, budget, start)

    def start_from(self, plan: Plan) -> None:
        """Offer as much of the plan as fits this mission."""
        self._each[0].start_from(plan)

    def fill(self) -> None:
        """Add to the incumbent what still fits. No job may be running."""
        if best := self._incumbent.best:
            self._approach.fill(self._each[0], best.solution)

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
