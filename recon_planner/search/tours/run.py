"""One thread's search: rounds of annealing within a budget."""

import itertools
import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from recon_planner.routing.tour import Itinerary
from recon_planner.search.annealing import Annealer, Temperature
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.anneal import Stage, anneal, new_state
from recon_planner.search.tours.convert import read_itinerary, write_itinerary
from recon_planner.search.tours.objective import Quality, is_better
from recon_planner.search.tours.population import Field, Found
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.recombine import Pool

_HOT, _WARM, _COOL, _COLD = (
    Temperature(1.0, 0.4),
    Temperature(0.3, 0.4),
    Temperature(0.07, 0.3),
    Temperature(0.02, 0.08),
)
_HEAT_OF_COST = 0.4  # Converts those temperatures to mean costs of a task.
_PILOT = 0.03  # Of the budget: a first run, which gives a plan early and measures the pace.
_TIDY = 0.02  # Of the budget: a last run, which shortens the best plan.
_STEPS_PER_TASK = 15  # The least for a run in the first round. Large missions need more.
_FIRST_ROUND = 0.38  # Of the budget, with the pilot.
_MOST_RUNS = 64
_RECOMBINING = 0.7  # Of each later round, if there are ...
_WORTH_RECOMBINING = 25  # at least this many tasks.
_MENDING = (
    _COOL,
    Temperature(0.04, 0.25),
)  # A child is annealed at these, for a step a task or ...
_LEAST_MENDING = 150  # this many.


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


class Search(Annealer):
    """Ruin and recreate on one problem. Each new best is reported."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        stream: int,
        report: Callable[[Found], None],
        field: Field | None = None,
    ) -> None:
        """Searches that are given the same `field` hold one knock-out between them."""
        self._field, self._stream = field or Field(problem), stream
        self._rng = random.Random(f"{seed} {stream}")
        self._tasks = len(problem.nodes) - problem.depots
        self.problem, self._report = problem, report
        self.state = new_state(problem, new_rng(seed, stream))
        self.best = Found((), Quality(len(problem.nodes) + 1, 0.0, 0.0, 0.0))
        self._quality = self.best.quality  # Of `state.best`: the best since `start_from`.
        self._worth = _most_gain(problem)
        self._hottest = _HOT
        self._strictness = 10.0

    def start_from(self, itinerary: Itinerary, thorough: bool = False) -> None:
        """Take up as much of these tours as is valid, with all other POIs that fit inserted."""
        write_itinerary(self.problem, itinerary, self.state.best)
        price = self._scaled(_HOT, keep_gain=thorough).price
        self._kernel(Stage(0, 0.0, price, 0.0, 0.0, True, thorough))

    def explore(self, criterion: StopCriterion, start: Itinerary) -> None:
        """Look for the best value, by a knock-out among as many runs as the budget affords.

        Annealing settles early which regions a fleet serves. So many short runs start from
        nothing, and the better half goes on from each round to a cooler one, in which they also
        take over parts of each other's routes.
        """
        # Runs that other threads add to would make the plan depend on their pace.
        field = Field(self.problem) if criterion.repeatable else self._field
        with field.joined(self._stream):
            self._run(criterion, _PILOT, start, _HOT, _COLD)
            steps_each = max(self._tasks, 1) * max(_STEPS_PER_TASK, self._tasks / 24)
            runs = int(min(criterion.done / _PILOT * _FIRST_ROUND / steps_each, _MOST_RUNS))
            if runs * field.threads < 2:
                self._run(criterion, 1 - _TIDY, self.best.itinerary, _HOT, _COLD)
            else:
                self._knock_out(criterion, runs, field)
        self._run(criterion, 1.0, self.best.itinerary, _COOL, _COLD, keep_gain=True)

    def shorten(self, criterion: StopCriterion, start: Itinerary) -> None:
        """Look for a shorter plan of the same value."""
        self._run(criterion, 1.0, start, _HOT, _COLD, keep_gain=True)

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

    def _scaled(self, temperature: Temperature, keep_gain: bool = False) -> Temperature:
        """The heat in units of gain."""
        quality = self.best.quality
        places = (place for tour in self.best.itinerary for place in tour.places)
        served = max(1, sum(place >= self.problem.depots for place in places))
        has_it_all = quality.gain >= self._worth * (1 - 1e-9) and not self.problem.charges_time
        if keep_gain or has_it_all:
            # Only cost is left to improve, so it is made too cheap to give up any gain for.
            temperature = Temperature(1e-6 * _HEAT_OF_COST * temperature.level, 1e-6)
        earned = quality.gain + quality.cost * self.problem.charges_time
        gain, cost = earned or self._worth or 1.0, quality.cost or self.problem.trip_cost
        return Temperature(temperature.level * gain / served, temperature.price * gain / cost)

    def _run(
        self,
        criterion: StopCriterion,
        until: float,
        start: Itinerary,
        hot: Temperature,
        cold: Temperature,
        keep_gain: bool = False,
    ) -> None:
        """Anneal from one heat to the other, until this share of the budget is spent."""
        if criterion.spent() >= until and self.best.itinerary:
            return
        self.start_from(start)
        if self._tasks:
            self._hottest = self._scaled(hot, keep_gain)
            self._cool(criterion, until, self._hottest, self._scaled(cold, keep_gain))

    def _knock_out(self, criterion: StopCriterion, runs: int, field: Field) -> None:
        starts, end = [self.best.itinerary, *[()] * (runs - 1)], 1 - _TIDY
        runners = field.enter(self._stream, [])
        for found in self._round(criterion, _FIRST_ROUND, starts, _HOT, _COOL):
            runners.append(found)
            field.pool.add(found.itinerary)
        rounds = max(1, (runs * field.threads).bit_length() - 2)
        for first, last in itertools.pairwise(np.linspace(_FIRST_ROUND, end, rounds + 1).tolist()):
            starts = field.going_on(self._stream)
            until = last - (last - first) * _RECOMBINING * (self._tasks >= _WORTH_RECOMBINING)
            cold = _COLD if last == end else _COOL
            runners = field.enter(
                self._stream, [*self._round(criterion, until, starts, _WARM, cold)]
            )
            self._recombine(criterion, last, runners, field.pool)

    def _round(
        self,
        criterion: StopCriterion,
        until: float,
        starts: list[Itinerary],
        hot: Temperature,
        cold: Temperature,
    ) -> Iterator[Found]:
        """A run from each start, each for the same share of the budget."""
        marks = np.linspace(min(criterion.spent(), until), until, len(starts) + 1)[1:].tolist()
        for start, mark in zip(starts, marks, strict=True):
            self._run(criterion, mark, start, hot, cold)
            yield self._found()

    def _recombine(
        self, criterion: StopCriterion, until: float, runners: list[Found], pool: Pool
    ) -> None:
        """Give the runners children in turn. A child that is better takes its parent's place."""
        for k in itertools.cycle(range(len(runners))):
            if criterion.spent() >= until:
                return
            self.start_from(pool.child(runners[k].itinerary, self._rng))
            for temperature in map(self._scaled, _MENDING):
                self._hottest = temperature
                mended = criterion.done + max(self._tasks, _LEAST_MENDING) / len(_MENDING)
                while criterion.done < mended and criterion.spent() < 1:
                    self._call(
                        criterion,
                        temperature,
                        min(criterion.remaining, mended - criterion.done + 1),
                    )
            if is_better(self._quality, runners[k].quality):
                runners[k] = self._found()
                pool.add(runners[k].itinerary)

    def _anneal(self, steps: int, temperature: Temperature, criterion: StopCriterion) -> int:
        best, problem, hottest = self.best.quality, self.problem, self._hottest
        whole = abs(best.gain) + hottest.price * max(best.cost, problem.trip_cost)
        penalties = 1e9 * hottest.level, self._strictness * whole
        self._kernel(Stage(steps, *temperature, *penalties, rebuild=False, thorough=False))
        if problem.threat_budget < math.inf:
            # The price of excess exposure settles where the routes are mostly within the budget.
            over = self.state.routes.totals["exposure"].sum() > problem.threat_budget
            self._strictness = min(max(self._strictness * (2 if over else 0.85), 0.1), 1e6)
        return steps

    def _kernel(self, stage: Stage) -> None:
        self.consider(anneal(self.problem, self.state, stage, self._quality))

    def _found(self) -> Found:
        return Found(read_itinerary(self.problem, self.state.best), self._quality)
