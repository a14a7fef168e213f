"""One thread's search: rounds of annealing within a budget."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon_planner.search.anneal import Stage, anneal, new_state
from recon_planner.search.budget import Budget
from recon_planner.search.chance import new_dice
from recon_planner.search.objective import Quality, is_better
from recon_planner.search.problem import Problem
from recon_planner.search.translate import read_itinerary, write_itinerary
from recon_planner.terrain.network import Itinerary

_CALL_SECONDS = 0.005  # How long a kernel call should last, and so how late a stop is noticed.
_REPEATABLE_STEPS = 100  # The steps in a call, when the clock must have no say.


class Found(NamedTuple):
    """Valid routes. They are a plan if nothing is missing and no exposure is in excess."""

    itinerary: Itinerary
    quality: Quality


class Heat(NamedTuple):
    """How freely a run wanders."""

    temperature: float
    """In mean gains of a task that is served."""
    price: float
    """What the cost of the whole plan counts for, as a share of its gain."""


_HOT, _WARM, _COOL, _COLD = Heat(1.0, 0.4), Heat(0.3, 0.4), Heat(0.07, 0.3), Heat(0.02, 0.08)
_HEAT_OF_COST = 0.4  # Converts those temperatures to mean costs of a task.
_PILOT = 0.03  # Of the budget: a first run, which gives a plan early and measures the pace.
_TIDY = 0.02  # Of the budget: a last run, which shortens the best plan.
_STEPS_PER_TASK = 15  # The least for a run in the first round. Large missions need more.
_MOST_ROUNDS = 7


def _most_gain(problem: Problem) -> float:
    """What every target would gain, if served as often as it allows in its best way."""
    nodes, seen, most = problem.nodes, set(), 0.0
    worth, twin = nodes["worth"].tolist(), nodes["twin"].tolist()
    for task in np.flatnonzero(nodes["alternatives"]).tolist():
        ring, visits = [], nodes["visits"][task]
        while task not in seen:
            seen.add(task)
            ring.append(worth[task])
            task = twin[task]
        most += sum(sorted(ring, reverse=True)[:visits])
    return most + float(nodes["worth"][nodes["alternatives"] == 0].sum())


class Search:
    """Ruin and recreate on one problem. Each new best is reported."""

    def __init__(
        self, problem: Problem, seed: int, stream: int, report: Callable[[Found], None]
    ) -> None:
        self.problem, self._report = problem, report
        self.state = new_state(problem, new_dice(seed, stream))
        self.best = Found((), Quality(len(problem.nodes) + 1, 0.0, 0.0, 0.0))
        self._quality = self.best.quality  # Of `state.best`: the best since `start_from`.
        self._worth = _most_gain(problem)
        self._steps = 1
        self._strictness = 10.0

    def start_from(self, itinerary: Itinerary, thorough: bool = False) -> None:
        """Take up as much of these tours as is valid, with all other POIs that fit inserted."""
        write_itinerary(self.problem, itinerary, self.state.best)
        self._call(Stage(0, 0.0, self._scaled(_HOT).price, 0.0, 0.0, True, thorough))

    def explore(self, budget: Budget, start: Itinerary) -> None:
        """Look for the best value, by a knock-out among as many runs as the budget affords.

        Annealing settles early which regions a fleet serves. So many short runs start from
        nothing, and the better half goes on from each round to a cooler, longer one.
        """
        self._run(budget, _PILOT, start, _HOT, _COLD)
        tasks = max(len(self.problem.nodes) - self.problem.depots, 1)
        affordable = budget.done / _PILOT / (tasks * max(_STEPS_PER_TASK, tasks / 8))
        rounds = 1
        while rounds < _MOST_ROUNDS and (rounds + 1) * 2**rounds <= affordable:
            rounds += 1
        runners = [self.best.itinerary, *[()] * (2 ** (rounds - 1) - 1)]
        for k in range(rounds):
            heats = (_WARM if k else _HOT, _COLD if k == rounds - 1 else _COOL)
            results = []
            for place, runner in enumerate(runners, start=1):
                done = (k + place / len(runners)) / rounds
                self._run(budget, _PILOT + done * (1 - _PILOT - _TIDY), runner, *heats)
                results.append(self._found())
            results.sort(key=lambda f: (*f.quality[:2], -f.quality.gain, f.quality.cost))
            runners = [found.itinerary for found in results[: len(results) // 2]]
        self._run(budget, 1.0, self.best.itinerary, _COOL, _COLD, keep_gain=True)

    def shorten(self, budget: Budget, start: Itinerary) -> None:
        """Look for a shorter plan of the same value."""
        self._run(budget, 1.0, start, _HOT, _COLD, keep_gain=True)

    def fill(self, itinerary: Itinerary) -> None:
        """Try every POI that is left in every gap, until none fits."""
        while True:
            self.start_from(itinerary, thorough=True)
            before, itinerary = itinerary, self._found().itinerary
            if itinerary == before:
                return

    def consider(self, quality: Quality) -> None:
        """Report the routes in `state.best`, which have this quality, if they are the best yet."""
        self._quality = quality
        if is_better(quality, self.best.quality):
            self.best = self._found()
            self._report(self.best)

    def _scaled(self, heat: Heat, keep_gain: bool = False) -> Heat:
        """The heat in units of gain."""
        quality = self.best.quality
        places = (place for tour in self.best.itinerary for place in tour.places)
        served = max(1, sum(place >= self.problem.depots for place in places))
        has_it_all = quality.gain >= self._worth * (1 - 1e-9) and not self.problem.charges_time
        if keep_gain or has_it_all:
            # Only cost is left to improve, so it is made too cheap to give up any gain for.
            heat = Heat(1e-6 * _HEAT_OF_COST * heat.temperature, 1e-6)
        earned = quality.gain + quality.cost * self.problem.charges_time
        gain, cost = earned or self._worth or 1.0, quality.cost or self.problem.trip_cost
        return Heat(heat.temperature * gain / served, heat.price * gain / cost)

    def _run(
        self,
        budget: Budget,
        until: float,
        start: Itinerary,
        hot: Heat,
        cold: Heat,
        keep_gain: bool = False,
    ) -> None:
        """Anneal from one heat to the other, until this share of the budget is spent."""
        first, problem = budget.spent(), self.problem
        if first >= until and self.best.itinerary:
            return
        self.start_from(start)
        hot, cold = self._scaled(hot, keep_gain), self._scaled(cold, keep_gain)
        whole = abs(self.best.quality.gain) + hot.price * max(
            self.best.quality.cost, problem.trip_cost
        )
        while (spent := budget.spent()) < until and len(problem.nodes) > problem.depots:
            done = (spent - first) / (until - first)
            heat = Heat(*(a * (b / a) ** done for a, b in zip(hot, cold, strict=True)))
            steps = _REPEATABLE_STEPS if budget.repeatable else self._steps
            left = budget.iterations - budget.done
            steps = int(max(1, min(steps, left, 1 + budget.iterations / 200)))
            began = time.monotonic()
            self._call(
                Stage(steps, *heat, 1e9 * hot.temperature, self._strictness * whole, False, False)
            )
            seconds = time.monotonic() - began + 1e-6
            self._steps = int(max(1, steps * min(2, _CALL_SECONDS / seconds)))
            budget.done += steps
            # The price of excess exposure settles where the routes are mostly within the budget.
            over = self.state.routes.totals["exposure"].sum() > problem.threat_budget
            self._strictness = min(max(self._strictness * (2 if over else 0.85), 0.1), 1e6)

    def _call(self, stage: Stage) -> None:
        self.consider(anneal(self.problem, self.state, stage, self._quality))

    def _found(self) -> Found:
        return Found(read_itinerary(self.problem, self.state.best), self._quality)
