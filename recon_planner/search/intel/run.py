"""One thread's search for walks: runs of annealing until a stop criterion is met."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from recon_planner.jit import Records
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.routing.intel.walks import FleetWalks
from recon_planner.search.annealing import Annealer, Round, Temperature, successive_halving
from recon_planner.search.intel.anneal import AnnealParams, Score, anneal
from recon_planner.search.intel.convert import Start, read_best, write_route
from recon_planner.search.intel.problem import Problem, new_state
from recon_planner.search.intel.records import BEST, CURRENT, EMPTY, FEASIBLE
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion

_OFFER_SECONDS = 0.2  # Reading walks out holds the GIL, so a run offers them no more often.
_NO_SCORE = Score(-(1 << 40), -math.inf)
_HOT, _WARM = Temperature(0.8, 0.12), Temperature(0.25, 0.1)
_COOL, _COLD = Temperature(0.05, 0.06), Temperature(0.004, 0.01)
_TIE_LEVELS = 0.1, 0.002  # In typical legs: the first and last temperature of `shorten`.
_PILOT = 0.03  # Of the search: a first run, which gives a plan early and measures the speed.
_POLISH = 0.04  # Of the search: a last run, in which only the value counts.
_STEPS_PER_TASK = 25  # The least for a run in the first round.

Offer = Callable[[FleetWalks, int], None]
"""Takes feasible walks, and how many required POIs they leave out."""


class _Solution(NamedTuple):
    score: Score
    vehicles: Records
    stops: Records


def _rank(member: _Solution | None) -> tuple[float, ...]:
    return tuple(-figure for figure in (member.score if member else _NO_SCORE))


class WalkSearch(Annealer):
    """Ruin and recreate on one problem. It offers each new best."""

    least_calls = 400

    def __init__(
        self, network: WalkNetwork, problem: Problem, seed: int, stream: int, offer: Offer
    ) -> None:
        self._network, self._problem, self._offer = network, problem, offer
        self._state = new_state(network, problem, new_rng(seed, stream))
        self._current = self._run_best = _NO_SCORE  # Of the layers `CURRENT` and `BEST`.
        self._best, self._offered_at = self._solution(), time.monotonic()
        self._idle = not (len(problem.tasks) and len(problem.active))

    def start_from(self, start: Start, criterion: StopCriterion) -> None:
        """Keep as much of it as is feasible, and insert all other POIs that gain."""
        if self._idle:
            self._offer(((),) * len(self._network.paths), 0)
            return
        self._run_best, vehicles = _NO_SCORE, self._state.vehicles[CURRENT]
        for v in self._network.active:
            write_route(self._network, self._state, v, start)
        for k, v in enumerate(self._network.active):
            essential = not k or self._current.served or vehicles["size"][v] > EMPTY
            if essential or criterion.spent() < 1:
                self._kernel(AnnealParams(construct=v))
                if vehicles["violation"][v] != FEASIBLE:
                    write_route(self._network, self._state, v, None)
                    self._kernel(AnnealParams(construct=v))
        self._offer_if_best()

    def explore(self, criterion: StopCriterion, start: Start) -> None:
        """Look for the best value, by successive halving among as many runs as fit."""
        self.start_from(start, criterion)
        if self._idle:
            return
        first, tasks = criterion.spent(), len(self._problem.tasks)
        self._run(criterion, first + _PILOT * (1 - first), _WARM, _COLD)
        affordable = criterion.done / _PILOT / (tasks * max(_STEPS_PER_TASK, tasks / 4))

        def run(member: _Solution | None, at: Round) -> _Solution | None:
            if criterion.spent() < 1:
                self._resume(member, criterion)
                until = first + (_PILOT + at.done * (1 - _PILOT - _POLISH)) * (1 - first)
                hot, cold = _HOT if at.first else _WARM, _COLD if at.last else _COOL
                self._run(criterion, until, hot, cold)
            return self._solution()

        successive_halving([self._best], None, affordable, run, _rank)
        if criterion.spent() < 1:
            self._resume(self._best, criterion)
            self._run(criterion, 1.0, Temperature(_COLD.level, 1e-9), Temperature(1e-6, 1e-9))

    def shorten(self, criterion: StopCriterion, start: Start) -> None:
        """Look for a safer return, and then a shorter plan, of the same value."""
        self.start_from(start, criterion)
        if not self._idle:
            leg = float(self._state.vehicles["tie_cost"].max()) * self._network.typical_leg
            self._cool(criterion, 1.0, *(Temperature(level * leg, 0.0) for level in _TIE_LEVELS))
            self._offer_if_best()

    def _resume(self, solution: _Solution | None, criterion: StopCriterion) -> None:
        if solution is None:
            self.start_from(None, criterion)
            return
        self._current = self._run_best = solution.score
        layers = [CURRENT, BEST]
        self._state.vehicles[layers], self._state.stops[layers] = solution.vehicles, solution.stops

    def _run(self, criterion: StopCriterion, until: float, *span: Temperature) -> None:
        """Cool from one temperature to the other, both scaled to the best solution so far."""
        vehicles, value = self._best.vehicles, self._best.score.value
        stops = max(int((vehicles["size"] - EMPTY).sum()), 1)
        fuel = max(float(vehicles["fuel"].sum()), self._network.typical_leg)
        scaled = (Temperature(t.level * value / stops, t.price * value / fuel) for t in span)
        self._cool(criterion, until, *scaled)
        self._offer_if_best()

    def _anneal(self, steps: int, temperature: Temperature, criterion: StopCriterion) -> int:
        self._kernel(AnnealParams(steps, *temperature))
        if time.monotonic() > self._offered_at + _OFFER_SECONDS and not criterion.repeatable:
            self._offer_if_best()
            self._offered_at = time.monotonic()
        return steps

    def _kernel(self, params: AnnealParams) -> None:
        scores = anneal(self._problem, self._state, params, self._current, self._run_best)
        self._current, self._run_best = scores

    def _solution(self) -> _Solution:
        state = self._state
        return _Solution(self._run_best, state.vehicles[BEST].copy(), state.stops[BEST].copy())

    def _offer_if_best(self) -> None:
        if self._run_best > self._best.score:
            self._best = self._solution()
            self._offer(read_best(self._network, self._state), -self._run_best.served)
