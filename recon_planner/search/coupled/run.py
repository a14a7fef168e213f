"""One thread's search of a coupled mission: annealing runs until a stop criterion is met."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.sequences import StopSequences, empty_sequences
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.search.annealing import Annealer, Cooling, Round, Temperature, successive_halving
from recon_planner.search.coupled.anneal import AnnealParams
from recon_planner.search.coupled.population import Member, Population
from recon_planner.search.coupled.records import Problem
from recon_planner.search.coupled.workspace import Score, Workspace
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion

_MOST_RESTARTS = 6  # While the paths of legs are being looked up.
_STEPS_PER_TASK = 20  # The least for a run in the first round.
_MORE_RUNS = 8  # Times as many with relays under `reward`: a run soon settles where they go.
_PILOT, _SHORTEN = 0.05, 0.03  # The shares of the first run and of the last.

_HOT, _WARM = Temperature(0.8, 0.3), Temperature(0.35, 0.3)
_COOL, _COLD = Temperature(0.1, 0.2), Temperature(0.02, 0.05)
_FROZEN = Temperature(1e-7, 1e-5)  # Gives up no value, and still accepts longer routes.

_LEAST_SHORT_RUNS = 40  # That must fit the criterion, for a population to pay.
_FRESH = 0.12  # The share in which the population is filled from empty routes.
_WITH_BONUS = 0.8  # The chance that a run begins with a bonus.
_BONUS = 1.2  # In mean values of a visit.
_GRACE = 0.04  # For half of the runs, as a share of the time until the last visit.
_SHORT_RUN = Temperature(0.2, 0.2), Temperature(0.1, 0.15)  # Hotter ones make members alike.


class Solution(NamedTuple):
    """Feasible sequences. They are a plan if no required target is missing."""

    score: Score
    sequences: StopSequences


OnBest = Callable[[Solution, Timetable], None]


class CoupledSearch(Annealer):
    """With `parked`, each relay only goes to one relay site and back."""

    # One step here takes about as long as four of the search for tours.
    call_seconds, repeatable_steps, least_calls, step_weight = 0.01, 25, 800, 4

    def __init__(
        self, layout: Layout, problem: Problem, seed: int, stream: int, on_best: OnBest
    ) -> None:
        self._layout, self._problem, self._on_best = layout, problem, on_best
        self._workspace = Workspace(layout, problem, new_rng(seed, stream))
        self._empty, self._grace = empty_sequences(layout), 0.0
        self._rng = np.random.default_rng([seed, stream])
        self.best = Solution(Score(len(problem.places), 0.0, 0.0, 0.0), self._empty)

    def start_from(self, sequences: StopSequences, parked: bool = False) -> Solution:
        """Keep as much of these sequences as is feasible, and insert all other POIs that fit."""
        if not len(self._problem.tasks):
            self.best = Solution(Score(0, 0.0, 0.0, 0.0), self._empty)
            self._on_best(self.best, ((),) * len(self._empty))
            return self.best
        for _ in range(_MOST_RESTARTS):
            self._workspace.load(sequences, parked)
            _, paths_were_known = self._workspace.run(AnnealParams(restart=True))
            self._update_best()
            if paths_were_known:
                break
        return Solution(self._workspace.score, self._workspace.sequences())

    def explore(
        self, criterion: StopCriterion, seeds: Sequence[StopSequences] = (), parked: bool = False
    ) -> None:
        """Many runs, from the best solution, the seeds, and empty routes."""
        self._run(criterion, self.best.sequences, Cooling(_PILOT, _HOT, _COLD), parked)
        tasks = max(len(self._problem.tasks), 1)
        steps = criterion.done / self.step_weight / _PILOT
        short_run = max(tasks * max(8, tasks / 5), 100)
        steers_relays = self._layout.needs_relays and self._layout.network.maximises and not parked
        has_time = steps >= _LEAST_SHORT_RUNS * short_run
        if steers_relays and has_time and self.best.score.loss < 0:
            self._evolve(criterion, [self.best.sequences, *seeds], short_run)
        else:
            runs = steps / (tasks * max(_STEPS_PER_TASK, tasks / 4))
            self._halve(criterion, seeds, runs * (_MORE_RUNS if steers_relays else 1), parked)
        self.shorten(criterion, parked)

    def parked_seed(self, criterion: StopCriterion) -> StopSequences:
        """One run from empty routes, with the relays parked."""
        return self._run(criterion, self._empty, Cooling(1.0, _HOT, _COLD), parked=True).sequences

    def shorten(self, criterion: StopCriterion, parked: bool = False) -> None:
        """Look for a shorter plan of the same value."""
        coldest = _FROZEN._replace(level=1e-8)
        self._run(criterion, self.best.sequences, Cooling(1.0, _FROZEN, coldest), parked)

    def _halve(
        self, criterion: StopCriterion, seeds: Sequence[StopSequences], runs: float, parked: bool
    ) -> None:
        def run(member: Solution, at: Round) -> Solution:
            hot, cold = _HOT if at.first and not at.last else _WARM, _COLD if at.last else _COOL
            until = _PILOT + at.done * (1 - _PILOT - _SHORTEN)
            return self._run(criterion, member.sequences, Cooling(until, hot, cold), parked)

        *members, empty = (self.best._replace(sequences=s) for s in (*seeds, self._empty))
        successive_halving([self.best, *members], empty, runs, run, lambda member: member)

    def _evolve(self, criterion: StopCriterion, seeds: list[StopSequences], steps: float) -> None:
        """Short runs from the members of a population, often drawn away at first by a bonus."""
        rng, workspace = self._rng, self._workspace
        population = Population(self._problem, rng)
        blank = Member(self.best.score, self._empty, np.full(len(self._problem.places), np.nan))
        while (spent := criterion.spent()) < 1 - _SHORTEN:
            progress = max(spent - _FRESH, 0.0) / (1 - _SHORTEN - _FRESH)
            _, start, times = population.draw() if progress and population.members else blank
            latest = np.nanmax(population.draw().times, initial=0.0) if population.members else 0.0
            self._grace = float(_GRACE * latest * rng.integers(2))
            if seeds:
                start = seeds.pop()
            elif not progress or rng.random() < _WITH_BONUS:
                bonus, _ = self._scaled(Temperature(_BONUS, 0.0))
                with workspace.bonus(population.draw_unvisited(times), bonus):
                    self._short_run(criterion, start, _SHORT_RUN[:1], steps / 3)
                start = workspace.sequences()
            self._short_run(criterion, start, _SHORT_RUN, steps / 3)
            new = Member(workspace.score, workspace.sequences(), workspace.visit_times())
            population.add(new, progress)
        self._grace = 0.0

    def _short_run(
        self,
        criterion: StopCriterion,
        start: StopSequences,
        temperatures: Sequence[Temperature],
        steps: float,
    ) -> None:
        """So many steps at each temperature."""
        self.start_from(start)
        for temperature in temperatures:
            end = criterion.done + steps * self.step_weight
            while criterion.done < end and criterion.spent() < 1:
                self._call(criterion, temperature, 1 + (end - criterion.done) / self.step_weight)

    def _run(
        self, criterion: StopCriterion, start: StopSequences, cooling: Cooling, parked: bool
    ) -> Solution:
        has_begun = self.best.score.missing < len(self._problem.places)
        if has_begun and criterion.spent() >= cooling.until:
            return self.best
        solution = self.start_from(start, parked)
        if not len(self._problem.tasks):
            return solution
        self._cool(criterion, *cooling)
        return Solution(self._workspace.score, self._workspace.sequences())

    def _most_steps(self, criterion: StopCriterion) -> float:
        return 1 + criterion.iterations / self.least_calls

    def _anneal(self, steps: int, temperature: Temperature, criterion: StopCriterion) -> int:
        taken, _ = self._workspace.run(AnnealParams(steps, *self._scaled(temperature), self._grace))
        self._update_best()
        return taken

    def _scaled(self, temperature: Temperature) -> tuple[float, float]:
        """The level and the price in units of value."""
        network, (_, loss, _, effort) = self._layout.network, self.best.score
        stops = (stop for sequence in self.best.sequences for stop in sequence.stops)
        visits = max(1, sum(stop.serves and stop.place in network.pois for stop in stops))
        value, (level, price) = abs(loss) or float(self._problem.reward.max()) or 1.0, temperature
        if network.mission.objective == "cost":  # The value is a price of effort already.
            return 0.4 * level * value / visits, 1e-6 * value / (effort or 1.0)
        return level * value / visits, price * value / effort if effort else 0.0

    def _update_best(self) -> None:
        if self._workspace.has_bonus:
            return
        new, old = self._workspace.score, self.best.score
        ties = new.missing == old.missing and abs(new.loss - old.loss) <= 1e-9 * abs(old.loss)
        if new.length < old.length * (1 - 1e-9) if ties else new < old:
            self.best = Solution(new, self._workspace.sequences())
            self._on_best(self.best, self._workspace.timetable())
