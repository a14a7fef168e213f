"""One thread's search for walks: runs of annealing within a budget."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.routing.intel.schedule import Outline
from recon_planner.routing.intel.walks import FleetWalks
from recon_planner.search.annealing import Annealer, Round, Temperature, successive_halving
from recon_planner.search.intel.anneal import Quality, Stage, anneal
from recon_planner.search.intel.convert import read_best, write_outline
from recon_planner.search.intel.problem import Problem, new_state
from recon_planner.search.intel.route import BEST, CURRENT, FINE
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion

_REPORT_SECONDS = 0.2  # Reading walks out holds the GIL, so a run reports no more often.
_NOTHING = Quality(-(1 << 40), -math.inf)

Report = Callable[[FleetWalks, int], None]
"""Takes valid walks, and how many required POIs they leave out."""


class _Snapshot(NamedTuple):
    quality: Quality
    cars: NDArray[Any]
    stops: NDArray[Any]


_HOT, _WARM, _COOL, _COLD = (
    Temperature(0.8, 0.12),
    Temperature(0.25, 0.1),
    Temperature(0.05, 0.06),
    Temperature(0.004, 0.01),
)
_TIES_HOT, _TIES_COLD = 0.1, 0.002  # In typical legs.
_PILOT = 0.03  # Of the budget: a first run, which gives a plan early and measures the pace.
_POLISH = 0.04  # Of the budget: a last run, which minds nothing but the value.
_STEPS_PER_TASK = 25  # The least for a run in the first round.


def _rank(member: _Snapshot | None) -> tuple[float, ...]:
    return tuple(-figure for figure in (member.quality if member else _NOTHING))


class WalkSearch(Annealer):
    """Ruin and recreate on one problem. New bests are reported."""

    least_calls = 400

    def __init__(
        self, network: WalkNetwork, problem: Problem, seed: int, stream: int, report: Report
    ) -> None:
        self._network, self._problem, self._report = network, problem, report
        self._state = new_state(network, problem, new_rng(seed, stream))
        self._current = self._leading = _NOTHING  # Of the layers `CURRENT` and `BEST`.
        self._best = self._snapshot()
        self._reported = time.monotonic()
        self._idle = not (len(problem.tasks) and len(problem.active))

    def start_from(self, outlines: Sequence[Outline], criterion: StopCriterion) -> None:
        """Take up as much of these as is valid, and insert all other POIs that gain."""
        if self._idle:
            self._report(((),) * len(self._network.ways), 0)
            return
        self._leading, cars = _NOTHING, self._state.cars[CURRENT]
        for v in self._network.active:
            write_outline(self._network, self._state, v, outlines[v] if outlines else [])
        for k, v in enumerate(self._network.active):
            if k and criterion.spent() >= 1 and not (self._current.served or cars["size"][v] > 2):
                continue
            self._kernel(Stage(1, 0.0, 0.0, v))
            if cars["flaw"][v] != FINE:
                write_outline(self._network, self._state, v, [])
                self._kernel(Stage(1, 0.0, 0.0, v))
        self._consider()

    def explore(self, criterion: StopCriterion, outlines: Sequence[Outline]) -> None:
        """Look for the best value, by a knock-out among as many runs as the budget affords."""
        self.start_from(outlines, criterion)
        if self._idle:
            return
        first = criterion.spent()
        self._run(criterion, first + _PILOT * (1 - first), _WARM, _COLD)
        tasks = len(self._problem.tasks)
        affordable = criterion.done / _PILOT / (tasks * max(_STEPS_PER_TASK, tasks / 4))

        def run(member: _Snapshot | None, at: Round) -> _Snapshot | None:
            if criterion.spent() < 1:
                self._resume(member, criterion)
                until = first + (_PILOT + at.done * (1 - _PILOT - _POLISH)) * (1 - first)
                self._run(
                    criterion, until, _HOT if at.first else _WARM, _COLD if at.last else _COOL
                )
            return self._snapshot()

        successive_halving([self._best], None, affordable, run, _rank)
        if criterion.spent() >= 1:
            return
        self._resume(self._best, criterion)
        self._run(criterion, 1.0, Temperature(_COLD.level, 1e-9), Temperature(1e-6, 1e-9))

    def shorten(self, criterion: StopCriterion, outlines: Sequence[Outline]) -> None:
        """Look for a safer return, and then a shorter plan, of the same value."""
        self.start_from(outlines, criterion)
        if not self._idle:
            leg = float(self._state.cars["thrift"].max()) * self._network.typical_leg
            self._cool(
                criterion,
                1.0,
                Temperature(_TIES_HOT * leg, 0.0),
                Temperature(_TIES_COLD * leg, 0.0),
            )
            self._consider()

    def _resume(self, snapshot: _Snapshot | None, criterion: StopCriterion) -> None:
        if snapshot is None:
            self.start_from((), criterion)
            return
        self._current = self._leading = snapshot.quality
        for layer in (CURRENT, BEST):
            self._state.cars[layer], self._state.stops[layer] = snapshot.cars, snapshot.stops

    def _run(
        self, criterion: StopCriterion, until: float, hot: Temperature, cold: Temperature
    ) -> None:
        cars, value = self._best.cars, self._best.quality.value
        visits = max(int((cars["size"] - 2).sum()), 1)
        fuel = max(float(cars["fuel"].sum()), self._network.typical_leg)
        hot, cold = (
            Temperature(h.level * value / visits, h.price * value / fuel) for h in (hot, cold)
        )
        self._cool(criterion, until, hot, cold)
        self._consider()

    def _anneal(self, steps: int, temperature: Temperature, criterion: StopCriterion) -> int:
        self._kernel(Stage(steps, *temperature))
        if time.monotonic() > self._reported + _REPORT_SECONDS and not criterion.repeatable:
            self._consider()
            self._reported = time.monotonic()
        return steps

    def _kernel(self, stage: Stage) -> None:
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
