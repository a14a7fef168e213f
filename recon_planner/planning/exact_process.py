"""An exact method in a process of its own, because solvers overrun their time limits."""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
from threading import Thread
from typing import Any

from recon_planner.check import check
from recon_planner.exact.callbacks import ExactOptions
from recon_planner.model import InputError
from recon_planner.planning.approaches.base import Approach
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.request import Request

_COMMAND = (sys.executable, "-m", "recon_planner.planning.exact_worker")


class ExactProcess:
    """Starts at once and loads Pyomo; `begin` gives it the job, and `close` ends it."""

    def __init__(
        self, approach: Approach[Any], incumbent: Incumbent[Any], request: Request
    ) -> None:
        self._approach, self._incumbent = approach, incumbent
        method = "milp" if request.method == "auto" else request.method
        self._method, self._solver = method, request.solver
        module, self._problem = approach.exact_job(request.method)
        self._sent: object = None
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed in `close`
        self._process = subprocess.Popen(
            (*_COMMAND, module),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for the caller, who still wants the best so far.
        )
        # A busy solver neither reads nor writes, so the pipes are kept off the caller's thread.
        self._threads = [Thread(target=job, daemon=True) for job in (self._write, self._read)]
        for thread in self._threads:
            thread.start()
        self._begun = self._over = False

    @property
    def running(self) -> bool:
        """Whether it has its job, and has neither finished nor died."""
        return self._begun and not self._over

    def begin(self, deadline: float, threads: int) -> None:
        """Start solving, from the incumbent."""
        best = self._incumbent.best
        self._sent = best.solution if best else None
        options = ExactOptions(self._method, self._solver, deadline, threads)
        self._outbox.put((self._problem, self._sent, options))
        self._begun = True

    def synchronise(self) -> None:
        """Pass the solver's results to the incumbent, and send it any better plan."""
        while not self._inbox.empty():
            self._receive(*self._inbox.get())
        best = self._incumbent.best
        if self.running and best and best.solution != self._sent:
            self._sent = best.solution
            self._outbox.put(best.solution)

    def close(self) -> None:
        """End the process, and any solver program that it started."""
        if hasattr(os, "killpg"):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join()
        self._errors.close()

    def _receive(self, kind: str, content: Any) -> None:
        if kind == "found":
            self._consider(content)
        elif kind == "bound" and math.isfinite(content):
            self._incumbent.offer_bound(content)
        elif kind == "infeasible":
            self._incumbent.infeasible = True
        elif kind == "note":
            self._incumbent.note(content)
        elif kind == "refused":
            raise InputError(content)
        elif kind == "done":
            self._over = True
        elif kind == "ended" and not self._over:
            self._over = True
            self._errors.seek(0)
            said = self._errors.read().decode(errors="replace").strip().splitlines()
            cause = said[-1][:200] if said else "it was killed"
            self._incumbent.note(f"The exact method's process ended early ({cause}).")

    def _consider(self, solution: object) -> None:
        # Within its tolerances, a solver may overstep a limit by more than the checker allows.
        verdict = check(self._approach.mission, self._approach.routes(solution))
        if verdict.ok and verdict.value is not None:
            self._incumbent.offer(solution, verdict.value)
        else:
            cause = verdict.violations[0]
            self._incumbent.note(f"A plan from the exact method was refused: {cause}.")

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(("ended", None))
