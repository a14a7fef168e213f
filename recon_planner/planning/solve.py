"""Share the time and the cores between the search and the exact side."""

import contextlib
import time
from typing import Any

from recon_planner.model import Mission, Plan
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.approaches.selection import approach_for
from recon_planner.planning.context import SolveContext
from recon_planner.planning.exact_process import ExactProcess
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.options import EXACT_METHODS, Progress
from recon_planner.planning.search_threads import Job, SearchThreads
from recon_planner.planning.warmup import warm_up

_POLL_SECONDS = 0.02
_LOADING_SECONDS = 0.8  # Of Pyomo, in the exact process.
_LEAST_SEARCH_SECONDS = 0.05  # Granted even when loading has used up a very short time limit.
_WARM_START_SHARE = 0.1  # Of the time, at most: the search whose plan starts the MILP.
_ONE_CORE_SEARCH_SHARE = 0.6  # Of the time, when search and MILP must take turns.
_FINISHING_SECONDS = 2e-4  # For each POI: to fill, time and check the plan.
_LATE_SECONDS = 0.5  # Past the deadline, before a solve begins: more than loading explains.
_BRIEF_STEPS_PER_TASK = 2000


def build_approach(mission: Mission, context: SolveContext) -> Approach[Any]:
    """Find the legs. Compiling the kernels for its terrain does not count against the call."""
    context.excluded += warm_up(mission=mission)
    return approach_for(mission)(mission)


def solve(approach: Approach[Any], context: SolveContext, start: Plan | None) -> Incumbent[Any]:
    """Try the cheap proofs of infeasibility, then the requested method."""
    incumbent = approach.new_incumbent()
    approach.prepare(incumbent)
    if not (incumbent.infeasible or incumbent.obstacles):
        if time.monotonic() > context.deadline(context.request.time_limit) + _LATE_SECONDS:
            incumbent.note("Finding the legs used up the time limit. Raise it for a better plan.")
        _Solve(approach, incumbent, context).run(start)
    return incumbent


class _Solve:
    """The work of one method. It leaves its results with the incumbent."""

    def __init__(
        self, approach: Approach[Any], incumbent: Incumbent[Any], context: SolveContext
    ) -> None:
        self._approach, self._incumbent, self._context = approach, incumbent, context
        self._request, limit = context.request, context.request.time_limit
        finishing = _FINISHING_SECONDS * len(approach.mission.pois)
        self._deadline = context.deadline(max(limit - finishing, limit / 2))
        self._reported: tuple[float | None, float | None] = (None, None)
        self._exact: ExactProcess | None = None
        self._threads: SearchThreads

    def run(self, start: Plan | None) -> None:
        """Return at the deadline, on `stop`, or when there is nothing more to gain."""
        request = self._request
        with contextlib.ExitStack() as cleanup:
            if self._wants_exact():
                self._exact = ExactProcess(self._approach, self._incumbent, request)
                cleanup.callback(self._exact.close)

            # Numba loads only now, so that the exact process loads Pyomo meanwhile.
            methods = (request.method, *(["search"] if start else []))
            if self._exact:
                methods += self._approach.kernels_beside(request.method)
            compiling = warm_up(*methods, mission=self._approach.mission)
            self._context.excluded += compiling
            self._deadline += compiling
            self._threads = SearchThreads(self._approach, self._incumbent, request)
            cleanup.callback(self._threads.close)
            least = min(request.time_limit, _LEAST_SEARCH_SECONDS)
            self._deadline = max(self._deadline, time.monotonic() + least)
            if start is not None:
                self._threads.first.start_from(start)
            if self._exact is None:
                self._search("explore", request.threads, 1.0, self._thorough())
                self._wait()
            else:
                self._with_exact(self._exact)
            if self._approach.mission.objective != "cost":
                self._finish()

    def _finish(self) -> None:
        """Leave no reward that is there for the taking, and break ties."""
        if self._incumbent.best and self._incumbent.settled and not self._request.repeatable:
            self._search("shorten", self._request.threads, 1.0, self._brief())
            self._wait(until_settled=False)
        if best := self._incumbent.best:
            self._threads.first.fill(best.solution)
        self._report()

    def _wants_exact(self) -> bool:
        request = self._request
        if request.method != "auto":
            return request.method in EXACT_METHODS
        if not self._approach.proves_by_milp:
            return False
        if request.repeatable:
            reason: str | None = "an iteration limit asks for a repeatable plan"
        elif request.time_limit < _LOADING_SECONDS:
            reason = f"it takes about {_LOADING_SECONDS:g} s to load"
        else:
            share = 1.0 if request.threads > 1 else 1 - _ONE_CORE_SEARCH_SHARE
            reason = self._approach.why_no_milp(share * request.time_limit)
        if reason:
            self._incumbent.note(f"The MILP was left out: {reason.rstrip('.')}.")
        return not reason

    def _with_exact(self, exact: ExactProcess) -> None:
        request, auto = self._request, self._request.method == "auto"
        if auto and request.threads == 1:
            self._search("explore", 1, _ONE_CORE_SEARCH_SHARE, self._thorough())
        else:
            self._search("explore", max(request.threads - 1, 1), _WARM_START_SHARE, self._brief())
        self._wait()
        if self._over() or self._incumbent.settled:
            return
        beside = request.threads - 1 if auto or request.method == "price" else 0
        exact.begin(self._deadline, request.threads - beside)
        self._search("explore", beside, 1.0, self._thorough())
        self._wait()

    def _search(self, job: Job, threads: int, share: float, steps: float) -> None:
        """Start the job for this share of the time left, or this many steps."""
        now = time.monotonic()
        if self._request.repeatable:
            steps = self._request.iterations
        self._threads.begin(job, threads, now + share * (self._deadline - now), steps)

    def _brief(self) -> int:
        return _BRIEF_STEPS_PER_TASK * max(self._threads.first.tasks, 1)

    def _thorough(self) -> int:
        """The steps after which a small mission has nothing left to find."""
        return self._brief() * max(self._threads.first.tasks**2 // 25, 2)

    def _over(self) -> bool:
        return self._context.stop.is_set() or time.monotonic() >= self._deadline

    def _wait(self, until_settled: bool = True) -> None:
        """Let the search and the exact side work until they end or need not go on."""
        early = until_settled and not self._request.repeatable
        while True:
            searching = self._threads.busy(_POLL_SECONDS)
            if self._exact:
                self._exact.synchronise()
            self._report()
            solving = until_settled and self._exact is not None and self._exact.running
            if self._over() or not (searching or solving) or (early and self._incumbent.settled):
                break
            if not searching:
                time.sleep(_POLL_SECONDS)
        self._threads.halt()
        self._threads.busy()
        self._report()

    def _report(self) -> None:
        best = self._incumbent.best
        state = (best.value if best else None, self._incumbent.bound)
        if self._context.on_progress and state != self._reported:
            self._reported = state
            self._context.on_progress(Progress(self._context.seconds, *state))
