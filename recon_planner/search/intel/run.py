"""One thread's search for walks: runs of annealing within a budget."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.routing.intel.schedule import Outline
from recon_planner.routing.intel.walks import FleetWalks
from recon_planner.search.intel.anneal import Quality, Stage, anneal
from recon_planner.search.intel.convert import read_best, write_outline
from recon_planner.search.intel.problem import Problem, new_state
from recon_planner.search.intel.route import BEST, CURRENT, FINE
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion

_CALL_SECONDS = 0.005  # How long a kernel call should last, and so how late a stop is noticed.
_REPEATABLE_STEPS = 100  # The steps in a call, when the clock must have no say.
_REPORT_SECONDS = 0.2  # Reading walks out holds the GIL, so a run reports no more often.
_NOTHING = Quality(-(1 << 40), -math.inf)

Report = Callable[[FleetWalks, int], None]
"""Takes valid walks, and how many required POIs they leave out."""


class _Heat(NamedTuple):
    """How freely a run wanders."""

    temperature: float
    """In mean values of a visit."""
    price: float
    """What all fuel counts for, as a share of the value."""


class _Snapshot(NamedTuple):
    quality: Quality
    cars: NDArray[Any]
    stops: NDArray[Any]


_HOT, _WARM, _COOL, _COLD = (
    _Heat(0.8, 0.12),
    _Heat(0.25, 0.1),
    _Heat(0.05, 0.06),
    _Heat(0.004, 0.01),
)
_TIES_HOT, _TIES_COLD = 0.1, 0.002  # In typical legs.
_PILOT = 0.03  # Of the budget: a first run, which gives a plan early and measures the pace.
_POLISH = 0.04  # Of the budget: a last run, which minds nothing but the value.
_STEPS_PER_TASK = 25  # The least for a run in the first round.
_MOST_ROUNDS = 6


class WalkSearch:
    """Ruin and recreate on one problem. New bests are reported."""

    def __init__(
        self, network: WalkNetwork, problem: Problem, seed: int, stream: int, report: Report
    ) -> None:
        self._network, self._problem, self._report = network, problem, report
        self._state = new_state(network, problem, new_rng(seed, stream))
        self._current = self._leading = _NOTHING  # Of the layers `CURRENT` and `BEST`.
        self._best = self._snapshot()
        self._steps = 1
        self._idle = not (len(problem.tasks) and len(problem.active))

    def start_from(self, outlines: Sequence[Outline], budget: StopCriterion) -> None:
        """Take up as much of these as is valid, and insert all other POIs that gain."""
        if self._idle:
            self._report(((),) * len(self._network.ways), 0)
            return
        self._leading, cars = _NOTHING, self._state.cars[CURRENT]
        for v in self._network.active:
            write_outline(self._network, self._state, v, outlines[v] if outlines else [])
        for k, v in enumerate(self._network.active):
            if k and budget.spent() >= 1 and not (self._current.served or cars["size"][v] > 2):
                continue
            self._call(Stage(1, 0.0, 0.0, v))
            if cars["flaw"][v] != FINE:
                write_outline(self._network, self._state, v, [])
                self._call(Stage(1, 0.0, 0.0, v))
        self._consider()

    def explore(self, budget: StopCriterion, outlines: Sequence[Outline]) -> None:
        """Look for the best value, by a knock-out among as many runs as the budget affords."""
        self.start_from(outlines, budget)
        if self._idle:
            return
        first = budget.spent()
        self._run(budget, first + _PILOT * (1 - first), _WARM, _COLD)
        tasks = len(self._problem.tasks)
        affordable = budget.done / _PILOT / (tasks * max(_STEPS_PER_TASK, tasks / 4))
        rounds = 1
        while rounds < _MOST_ROUNDS and (rounds + 1) * 2**rounds <= affordable:
            rounds += 1
        runners: list[_Snapshot | None] = [self._best, *[None] * (2 ** (rounds - 1) - 1)]
        for k in range(rounds):
            results = []
            for place, runner in enumerate(runners, start=1):
                if budget.spent() >= 1:
                    return
                self._resume(runner, budget)
                done = _PILOT + (k + place / len(runners)) / rounds * (1 - _PILOT - _POLISH)
                heats = (_WARM if k else _HOT, _COLD if k == rounds - 1 else _COOL)
                self._run(budget, first + done * (1 - first), *heats)
                results.append(self._snapshot())
            results.sort(key=lambda result: result.quality, reverse=True)
            runners = [*results[: len(results) // 2]]
        self._resume(self._best, budget)
        self._run(budget, 1.0, _Heat(_COLD.temperature, 1e-9), _Heat(1e-6, 1e-9))

    def shorten(self, budget: StopCriterion, outlines: Sequence[Outline]) -> None:
        """Look for a safer return, and then a shorter plan, of the same value."""
        self.start_from(outlines, budget)
        if not self._idle:
            leg = float(self._state.cars["thrift"].max()) * self._network.typical_leg
            self._anneal(budget, 1.0, _Heat(_TIES_HOT * leg, 0.0), _Heat(_TIES_COLD * leg, 0.0))

    def _resume(self, snapshot: _Snapshot | None, budget: StopCriterion) -> None:
        if snapshot is None:
            self.start_from((), budget)
            return
        self._current = self._leading = snapshot.quality
        for layer in (CURRENT, BEST):
            self._state.cars[layer], self._state.stops[layer] = snapshot.cars, snapshot.stops

    def _run(self, budget: StopCriterion, until: float, hot: _Heat, cold: _Heat) -> None:
        cars, value = self._best.cars, self._best.quality.value
        visits = max(int((cars["size"] - 2).sum()), 1)
        fuel = max(float(cars["fuel"].sum()), self._network.typical_leg)
        hot, cold = (
            _Heat(h.temperature * value / visits, h.price * value / fuel) for h in (hot, cold)
        )
        self._anneal(budget, until, hot, cold)

    def _anneal(self, budget: StopCriterion, until: float, hot: _Heat, cold: _Heat) -> None:
        """From one heat to the other, in units of value, until this much budget is spent."""
        first, reported = budget.spent(), time.monotonic()
        while (spent := budget.spent()) < until:
            done = (spent - first) / (until - first)
            heat = (a * (b / a) ** done if a > 0 else 0.0 for a, b in zip(hot, cold, strict=True))
            steps = _REPEATABLE_STEPS if budget.repeatable else self._steps
            steps = int(min(steps, budget.iterations - budget.done, 1 + budget.iterations / 400))
            began = time.monotonic()
            self._call(Stage(steps, next(heat), next(heat)))
            now = time.monotonic()
            self._steps = int(max(1, steps * min(2, _CALL_SECONDS / (now - began + 1e-6))))
            budget.done += steps
            if now > reported + _REPORT_SECONDS and not budget.repeatable:
                self._consider()
                reported = time.monotonic()
        self._consider()

    def _call(self, stage: Stage) -> None:
        self._current, self._leading = anneal(
            self._problem, self._state, stage, self._current, self._leading
        )

    def _snapshot(self) -> _Snapshot:
        return _Snapshot(
            self._leading, self._state.cars[BEST].copy(), self._state.stops[BEST].copy()
        )

    def _consider(self) -> None:
        if self._leading > self._best.quality:
            self._best = self._snapshot()
            self._report(read_best(self._network, self._state), -self._leading.served)
