"""One thread's search for sorties: many short runs, and then the best of their parts."""

import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from recon_planner.routing.tour import Itinerary
from recon_planner.search.rng import new_rng
from recon_planner.search.sorties.annealer import Member, Run, SortieAnnealer
from recon_planner.search.sorties.crossover import crossover
from recon_planner.search.sorties.problem import SortieProblem
from recon_planner.search.sorties.recombine import Recombiner
from recon_planner.search.sorties.round_trips import (
    RoundTrip,
    around_a_task,
    itinerary_of,
    round_trips_of,
    without_the_shortest,
)
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.objective import is_better
from recon_planner.search.tours.population import Solution

# Steps for each task that is searched: in a run at least, ...
_LEAST_STEPS = 8
_CHILD_STEPS = 14  # after a crossover, ...
_REPAIR_STEPS = 3  # and after a set covering.
_LARGE = 600  # Tasks. With more, a run from nothing has more steps for each.
_MOST_RUNS = 60  # From nothing. With time for more, each is longer.
_MOST_FAILURES = 6  # Runs that break a limit, or that gain less than ...
_FAIR_GAIN = 0.99  # this share of the first solution.
_PILOT_STEPS = 1000  # In all. They measure the speed.
_COLD = 0.025
_RISE = 15.0, 80.0
_MOST_ALLOWANCE = 0.06
_LIMITED_HOT, _LIMITED_PENALTY = (1.2, 3.0), (1.2, 4.0)
_WARM_STARTS = 6  # The best so many members.
_COVER_SHARE = 0.07  # Of the search: each set covering, ...
_LAST_SHARE = 0.02  # and polishing the best at the end.
_MOST_TASKS_TO_COVER = 1200
_REGION = 3, 10  # The fewest and the most round trips that are covered anew together,
_REGION_SOLVES = 20  # in so many LPs,
_COVERED_MEMBERS = 2  # for one of the best so many members.


class SortieSearch:
    """It improves on a first solution, and passes each new best to `on_best`."""

    def __init__(
        self,
        problem: SortieProblem,
        seed: int,
        stream: int,
        first: Solution,
        criterion: StopCriterion,
        on_best: Callable[[Itinerary], None],
    ) -> None:
        self._problem, self._criterion, self._on_best = problem, criterion, on_best
        self._rng, self._tasks = random.Random(f"{seed} {stream}"), len(problem.tasks)
        self._members = [Member(first.score, round_trips_of(problem, first.itinerary))]
        """In order of merit."""
        self._annealer = SortieAnnealer(problem, new_rng(seed, stream), self._members[0])
        self._settings = self._annealer.settings
        self._limited_runs: Counter[int] = Counter()
        """By their most round trips."""
        self._first_gain = first.score.gain
        self._began = criterion.spent(), criterion.done

    def explore(self, others: Callable[[list[Member]], list[Member]]) -> bool:
        """Until the criterion is met. `others` takes our members, and gives other threads'.

        A long run finds no better sorties than a short one, as their layout is settled early.
        It gives up, and says so by False, if the runs from nothing are all poor.
        """
        settings, criterion, span = self._settings, self._criterion, 1 - self._began[0]
        self._polish(self._members[0].trips, _PILOT_STEPS)
        last = 1 - span * _LAST_SHARE
        if not self._start_afresh(self._began[0] + span * settings.first_share):
            return False
        size, cover_share = len(self._members), span * _COVER_SHARE
        ends = np.linspace(criterion.spent(), last - cover_share, settings.rounds + 1)[1:].tolist()
        for k, end in enumerate(ends):
            self._cover(min(criterion.spent() + cover_share, end))
            for member in others(self._members):
                self._add(member)
            parents = max(round(size ** (1 - settings.narrowing * k / settings.rounds)), 2)
            self._cross(end - (1 - settings.crossover_share) * (end - criterion.spent()), parents)
            self._start_warm(end)
        self._cover(last)
        self._cross(last, 2)
        self._polish(self._members[0].trips, int(self._steps_until(1.0)))
        return True

    def _start_afresh(self, until: float) -> bool:
        """Says whether any of the first few runs comes near the first solution's gain."""
        each = self._settings.steps * self._tasks * max(self._tasks / _LARGE, 1.0)
        each = max(each, self._steps_until(until) / _MOST_RUNS)
        fair, failures, succeeded = _FAIR_GAIN * self._first_gain, 0, False
        # With more stations, a round trip is any number of sorties.
        may_limit = len(self._problem.stations) == 1 and not self._annealer.seeks_gain
        while (succeeded or failures < _MOST_FAILURES) and (steps := self._next_run(until, each)):
            if succeeded and may_limit and self._rng.random() < self._settings.limited_share:
                self._limit_trips(steps)
            else:
                member = self._anneal([], steps, self._draw(self._settings.hot))
                succeeded |= member is not None and member.score.gain >= fair
                failures += not succeeded
        return succeeded or failures <= 1

    def _limit_trips(self, steps: int) -> None:
        """A hot run that keeps to as many round trips as the best has, or to one fewer.

        Runs from nothing mostly end with one too many, which costs more than all else they miss.
        """
        rng, most = self._rng, len(self._members[0].trips)
        if most > 1 and rng.random() * (1 + self._limited_runs[most - 1]) < 1:
            most -= 1
        self._limited_runs[most] += 1
        member = rng.choice(self._members[:_WARM_STARTS])
        hot, penalty = self._draw(_LIMITED_HOT), self._draw(_LIMITED_PENALTY)
        run = Run(steps, hot, _COLD, penalty, allowance=_MOST_ALLOWANCE / 2, keeps_sorties=True)
        trips = without_the_shortest(self._problem, member.trips, most)
        self._add(self._annealer.run(self._criterion, trips, run))

    def _start_warm(self, until: float) -> None:
        for k in itertools.cycle(range(_WARM_STARTS)):
            if not (steps := self._next_run(until, self._settings.steps * self._tasks)):
                return
            self._anneal(self._members[k % len(self._members)].trips, steps, self._settings.warm)

    def _anneal(self, start: Sequence[RoundTrip], steps: int, hot: float) -> Member | None:
        penalty, rise = self._draw(self._settings.penalty), self._draw(_RISE)
        run = Run(steps, hot, _COLD, penalty, rise, _MOST_ALLOWANCE * self._rng.random())
        member = self._annealer.run(self._criterion, start, run)
        self._add(member)
        return member

    def _polish(self, trips: Sequence[RoundTrip], steps: int) -> None:
        run = Run(steps, hot=0.1, cold=0.01, penalty=4.0)
        self._add(self._annealer.run(self._criterion, trips, run))

    def _cover(self, until: float) -> None:
        """Cover all tasks anew if that suits, and then those of a few near trips at a time."""
        criterion, rng = self._criterion, self._rng
        if self._steps_until(until) < 10 * self._tasks:
            return
        recombiner = Recombiner(self._problem, self._annealer.pool, self._annealer.price)
        if self._settings.covers_all and self._tasks <= _MOST_TASKS_TO_COVER:
            self._replace(recombiner, self._members[0], [], until, math.inf)
        while criterion.spent() < until and not self._problem.has_windows:
            member = rng.choice(self._members[:_COVERED_MEMBERS])
            near = around_a_task(self._problem, member.trips, rng)
            if len(near) <= _REGION[0]:
                return
            del near[rng.randint(_REGION[0], max(min(len(near) // 2, _REGION[1]), _REGION[0])) :]
            kept = [trip for trip in member.trips if not any(trip is other for other in near)]
            criterion.done += 200
            self._replace(recombiner, member, kept, until, _REGION_SOLVES)

    def _replace(
        self,
        recombiner: Recombiner,
        member: Member,
        kept: Sequence[RoundTrip],
        until: float,
        most_solves: float,
    ) -> None:
        criterion, solves = self._criterion, itertools.count(1)

        def go_on(pivots: int) -> bool:
            criterion.done += (pivots + 15) * max(self._tasks // 25, 4)  # Steps of the same time.
            return criterion.spent() < until and next(solves) < most_solves

        if trips := recombiner.cheaper(kept, self._annealer.loss(member.score), go_on):
            self._polish(trips, _REPAIR_STEPS * self._tasks)

    def _cross(self, until: float, parents: int) -> None:
        """Give the best so many members children. A child that is better replaces its parent."""
        criterion, members = self._criterion, self._members
        while criterion.spent() < until and len(members) > 1:
            parent, donor = self._rng.choice(members[:parents]), self._rng.choice(members)
            trips, disturbed = crossover(self._problem, parent.trips, donor.trips, self._rng)
            criterion.done += 50
            if steps := int(min(_CHILD_STEPS * disturbed.sum(), self._steps_until(until))):
                run = Run(steps, hot=0.15, cold=_COLD, penalty=self._settings.child_penalty)
                child = self._annealer.run(criterion, trips, run, disturbed)
                if child and is_better(child.score, parent.score) and self._add(child):
                    members[:] = [member for member in members if member is not parent]

    def _add(self, new: Member | None) -> bool:
        """Make it a member, unless one has its score. Says whether it is one now."""
        if new is None:
            return False
        members = self._members
        rank = sum(is_better(member.score, new.score) for member in members)
        if rank < len(members) and not is_better(new.score, members[rank].score):
            return False
        members.insert(rank, new)
        if rank == 0:
            self._on_best(itinerary_of(self._problem, new.trips))
        return True

    def _draw(self, span: tuple[float, float]) -> float:
        return float(span[0] * (span[1] / span[0]) ** self._rng.random())

    def _steps_until(self, until: float) -> float:
        """At the speed so far."""
        spent, done = self._criterion.spent(), self._criterion.done
        return max(until - spent, 0.0) * (done - self._began[1]) / (spent - self._began[0] + 1e-12)

    def _next_run(self, until: float, steps: float) -> int:
        """The steps of equal runs of about this many, that fill the time until then. Or none."""
        left = self._steps_until(until)
        return int(left / max(round(left / steps), 1)) if left >= _LEAST_STEPS * self._tasks else 0
