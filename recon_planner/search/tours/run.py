"""One thread's search: runs of annealing, until a criterion stops it."""

import itertools
import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from recon_planner.routing.tour import Itinerary, Tour
from recon_planner.search.annealing import Annealer, Cooling, Temperature
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.anneal import AnnealParams, anneal, new_state
from recon_planner.search.tours.balancing import for_building, for_steps, in_seconds
from recon_planner.search.tours.objective import Score, is_better
from recon_planner.search.tours.population import Population, Solution
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.recombine import Pool
from recon_planner.search.tours.routes import RouteSnapshot
from recon_planner.search.tours.windows.problem import suits

_HOT, _WARM = Temperature(1.0, 0.4), Temperature(0.3, 0.4)
_COOL, _COLD = Temperature(0.07, 0.3), Temperature(0.02, 0.08)
_COST_TEMPERATURE = 0.4  # Converts those temperatures to mean costs of a task.
_PILOT = 0.03  # Of the search: a first run, which gives a plan early and measures the speed.
_SHORTENING = 0.02  # Of the search: a last run, which shortens the best plan.
_STEPS_PER_TASK = 15  # The least for a run in the first round. Large missions need more.
_FIRST_ROUND = 0.38  # Of the search, with the pilot.
_MOST_RUNS = 64
_RECOMBINING = 0.7  # Of each later round, if there are ...
_WORTH_RECOMBINING = 25  # at least this many tasks.
_CHILD_TEMPERATURES = (_COOL, Temperature(0.04, 0.25))  # A child takes a step a task at these, ...
_CHILD_STEPS = 150  # but at least this many.


def _most_gain(problem: Problem) -> float:
    """What every target would gain, if served as often as it allows in its best way."""
    nodes, seen, most = problem.nodes, set(), 0.0
    max_gain, sibling = nodes["max_gain"].tolist(), nodes["sibling"].tolist()
    for task in np.flatnonzero(nodes["alternatives"]).tolist():
        gains, visits = [], nodes["visits"][task]
        while task not in seen:
            seen.add(task)
            gains.append(max_gain[task])
            task = sibling[task]
        most += sum(sorted(gains, reverse=True)[:visits])
    return most + float(nodes["max_gain"][nodes["alternatives"] == 0].sum())


class Search(Annealer):
    """Ruin and recreate on one problem. Each new best is passed to `on_best`."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        stream: int,
        on_best: Callable[[Solution], None],
        population: Population | None = None,
    ) -> None:
        """Searches that are given the same `population` share one successive halving."""
        self._population, self._stream = population or Population(problem), stream
        self._rng = random.Random(f"{seed} {stream}")
        self._tasks = len(problem.nodes) - problem.depots
        self.problem, self._on_best = problem, on_best
        self.state = new_state(problem, new_rng(seed, stream))
        self.best = Solution((), Score(len(problem.nodes) + 1, 0.0, 0.0, 0.0))
        self._score = self.best.score  # Of `state.best`: the best since `start_from`.
        self._most_gain = _most_gain(problem)
        self._start_temperature = _HOT
        self._excess_weight = 10.0

    def start_from(self, itinerary: Itinerary, thorough: bool = False) -> None:
        """Load as much of these tours as is feasible, with all other POIs that fit inserted."""
        _write_itinerary(self.problem, itinerary, self.state.best)
        price = self._scaled(_HOT, keep_gain=thorough).price
        balancing = for_building(self.problem)
        params = AnnealParams(0, 0.0, price, 0.0, 0.0, balancing, rebuild=True, thorough=thorough)
        self.consider(anneal(self.problem, self.state, params, self._score))

    def explore(self, criterion: StopCriterion, start: Itinerary) -> None:
        """Look for the best value, by successive halving of as many runs as there is time for.

        Annealing settles early which regions a fleet serves. So many short runs start from
        nothing, and the better half goes on from each round to a cooler one, in which they also
        take over parts of each other's routes. Missions that `windows` suits are left to it.
        """
        # Runs that other threads add to would make the plan depend on their speed.
        population = Population(self.problem) if criterion.repeatable else self._population
        with population.joined(self._stream):
            self._run(criterion, start, Cooling(_PILOT, _HOT, _COLD))
            steps_each = max(self._tasks, 1) * max(_STEPS_PER_TASK, self._tasks / 24)
            runs = int(min(criterion.done / _PILOT * _FIRST_ROUND / steps_each, _MOST_RUNS))
            if suits(self.problem) and 0 < self.best.score.gain < self._most_gain * (1 - 1e-9):
                self._evolve(criterion)
            elif runs * population.threads < 2:
                self._run(criterion, self.best.itinerary, Cooling(1 - _SHORTENING, _HOT, _COLD))
            else:
                self._halve(criterion, runs, population)
        self._run(criterion, self.best.itinerary, Cooling(1.0, _COOL, _COLD), keep_gain=True)

    def shorten(self, criterion: StopCriterion, start: Itinerary) -> None:
        """Look for a shorter plan of the same value."""
        self._run(criterion, start, Cooling(1.0, _HOT, _COLD), keep_gain=True)

    def fill(self, itinerary: Itinerary) -> None:
        """Try every POI that is left in every position, until none fits."""
        while True:
            self.start_from(itinerary, thorough=True)
            before, itinerary = itinerary, self._solution().itinerary
            if itinerary == before:
                return

    def consider(self, score: Score) -> None:
        """Pass on the routes in `state.best`, which have this score, if they are the best yet."""
        self._score = score
        if is_better(score, self.best.score):
            self.best = self._solution()
            self._on_best(self.best)

    def _scaled(self, temperature: Temperature, keep_gain: bool = False) -> Temperature:
        """The temperature in units of gain."""
        score = self.best.score
        if self.problem.has_makespan:
            return in_seconds(self.problem, score, temperature, keep_gain)
        places = (place for tour in self.best.itinerary for place in tour.places)
        served = max(1, sum(place >= self.problem.depots for place in places))
        serves_all = score.gain >= self._most_gain * (1 - 1e-9) and not self.problem.has_time_weight
        if keep_gain or serves_all:
            # Only cost is left to improve, so it is made too cheap to give up any gain for.
            temperature = Temperature(1e-6 * _COST_TEMPERATURE * temperature.level, 1e-6)
        earned = score.gain + score.cost * self.problem.has_time_weight
        gain, cost = earned or self._most_gain or 1.0, score.cost or self.problem.trip_cost
        return Temperature(temperature.level * gain / served, temperature.price * gain / cost)

    def _run(
        self, criterion: StopCriterion, start: Itinerary, cooling: Cooling, keep_gain: bool = False
    ) -> None:
        until, hot, cold = cooling
        if criterion.spent() >= until and self.best.itinerary:
            return
        self.start_from(start)
        if self._tasks:
            self._start_temperature = self._scaled(hot, keep_gain)
            self._cool(criterion, until, self._start_temperature, self._scaled(cold, keep_gain))

    def _evolve(self, criterion: StopCriterion) -> None:
        from recon_planner.search.tours.windows.evolution import Evolution

        streams = self._rng, self.state.work.rng
        evolution = Evolution(self.problem, self.best.itinerary, streams, self.start_from)
        evolution.run(criterion, 1 - _SHORTENING)

    def _halve(self, criterion: StopCriterion, runs: int, population: Population) -> None:
        starts, end = [self.best.itinerary, *[()] * (runs - 1)], 1 - _SHORTENING
        members = population.set_members(self._stream, [])
        for solution in self._round(criterion, starts, Cooling(_FIRST_ROUND, _HOT, _COOL)):
            members.append(solution)
            population.pool.add(solution.itinerary)
        rounds = max(1, (runs * population.threads).bit_length() - 2)
        for first, last in itertools.pairwise(np.linspace(_FIRST_ROUND, end, rounds + 1).tolist()):
            starts = population.survivors(self._stream)
            until = last - (last - first) * _RECOMBINING * (self._tasks >= _WORTH_RECOMBINING)
            cold = _COLD if last == end else _COOL
            members = [*self._round(criterion, starts, Cooling(until, _WARM, cold))]
            population.set_members(self._stream, members)
            self._recombine(criterion, last, members, population.pool)

    def _round(
        self, criterion: StopCriterion, starts: list[Itinerary], cooling: Cooling
    ) -> Iterator[Solution]:
        """A run from each start, each for the same share of the criterion."""
        until, hot, cold = cooling
        ends = np.linspace(min(criterion.spent(), until), until, len(starts) + 1)[1:].tolist()
        for start, end in zip(starts, ends, strict=True):
            self._run(criterion, start, Cooling(end, hot, cold))
            yield self._solution()

    def _recombine(
        self, criterion: StopCriterion, until: float, members: list[Solution], pool: Pool
    ) -> None:
        """Give each member a child in turn. A child that is better replaces its parent."""
        for k in itertools.cycle(range(len(members))):
            if criterion.spent() >= until:
                return
            self.start_from(pool.child(members[k].itinerary, self._rng))
            for temperature in map(self._scaled, _CHILD_TEMPERATURES):
                self._start_temperature = temperature
                end = criterion.done + max(self._tasks, _CHILD_STEPS) / len(_CHILD_TEMPERATURES)
                while criterion.done < end and criterion.spent() < 1:
                    most_steps = min(criterion.remaining, end - criterion.done + 1)
                    self._call(criterion, temperature, most_steps)
            if is_better(self._score, members[k].score):
                members[k] = self._solution()
                pool.add(members[k].itinerary)

    def _anneal(self, steps: int, temperature: Temperature, criterion: StopCriterion) -> int:
        best, problem, hot = self.best.score, self.problem, self._start_temperature
        whole = abs(best.gain) + hot.price * max(best.cost, problem.trip_cost)
        penalties = 1e9 * hot.level, self._excess_weight * whole
        balancing = for_steps(problem, best, temperature)
        params = AnnealParams(
            steps, *temperature, *penalties, balancing, rebuild=False, thorough=False
        )
        self.consider(anneal(problem, self.state, params, self._score))
        if problem.threat_budget < math.inf:
            # The price of excess exposure settles where the routes are mostly within the budget.
            over = self.state.routes.totals["exposure"].sum() > problem.threat_budget
            self._excess_weight = min(max(self._excess_weight * (2 if over else 0.85), 0.1), 1e6)
        return steps

    def _solution(self) -> Solution:
        """The routes in `state.best`, as tours in places rather than nodes."""
        places, saved = self.problem.nodes["place"], self.state.best
        tours = tuple(
            Tour(tuple(places[stops[:size]].tolist()), tuple(choices[: max(size - 1, 0)].tolist()))
            for stops, choices, size in zip(saved.stops, saved.choices, saved.sizes, strict=True)
        )
        return Solution(tours, self._score)


def _write_itinerary(problem: Problem, itinerary: Itinerary, saved: RouteSnapshot) -> None:
    """Write the stops and choices, but for visits that have no task. They may be infeasible."""
    places, choices = problem.nodes["place"], max(problem.leg_table.shape[3], 1)
    saved.sizes[:] = 0
    taken: set[int] = set()
    for v, tour in enumerate(itinerary):
        firsts = np.searchsorted(places, tour.places).tolist()
        for place, node, choice in zip(tour.places, firsts, (*tour.choices, 0), strict=False):
            while node in taken:
                node += 1
            size = saved.sizes[v]
            if node < len(places) and places[node] == place and size < saved.stops.shape[1]:
                saved.stops[v, size], saved.choices[v, size] = node, min(choice, choices - 1)
                saved.sizes[v] += 1
                if node >= problem.depots:
                    taken.add(node)
