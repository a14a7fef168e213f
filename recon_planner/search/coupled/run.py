"""One thread's search of a coupled mission: rounds of annealing within a budget."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.sequences import StopSequences, blank
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.search.coupled.anneal import Stage
from recon_planner.search.coupled.records import Problem
from recon_planner.search.coupled.workspace import Desk, Quality
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion

_CALL_SECONDS = 0.01  # How long a kernel call should last, and so how late a stop is noticed.
_REPEATABLE_STEPS = 25
_STEP_WEIGHT = 4  # One step here takes about as long as this many of the ordinary search.
_MOST_RESTARTS = 6  # While the shapes of legs are being looked up.
_STEPS_PER_TASK = 20  # The least for a run in the first round.
_MOST_ROUNDS = 6
_PILOT, _TIDY = 0.05, 0.03  # Of the budget.


class Heat(NamedTuple):
    """How freely a run wanders."""

    temperature: float
    """In mean values of a visit."""
    price: float
    """What the effort of the whole plan counts for, as a share of its value."""


_HOT, _WARM, _COOL, _COLD = Heat(0.8, 0.3), Heat(0.35, 0.3), Heat(0.1, 0.2), Heat(0.02, 0.05)
_FROZEN = Heat(1e-7, 1e-5)  # Gives up no value, and still wanders among lengths.


class Found(NamedTuple):
    """Sound orders. They are a plan if nothing is missing."""

    quality: Quality
    sketches: StopSequences


class SwarmSearch:
    """Each new best is reported, with its timetable."""

    def __init__(
        self,
        layout: Layout,
        problem: Problem,
        seed: int,
        stream: int,
        report: Callable[[Found, Timetable], None],
    ) -> None:
        self._layout, self._problem, self._report = layout, problem, report
        self._desk = Desk(layout, problem, new_rng(seed, stream))
        self._blank, self._steps = blank(layout), 1
        self.best = Found(Quality(len(problem.places), 0.0, 0.0, 0.0), self._blank)

    def start_from(self, sketches: StopSequences, parked: bool = False) -> Found:
        """Take up as much of these orders as is sound, with all other POIs that fit inserted."""
        if not len(self._problem.tasks):
            self.best = Found(Quality(0, 0.0, 0.0, 0.0), self._blank)
            self._report(self.best, ((),) * len(self._blank))
            return self.best
        for _ in range(_MOST_RESTARTS):
            self._desk.put(sketches, parked)
            _, informed = self._desk.run(Stage(0, 0.0, 0.0, restart=True, show=False))
            self._consider()
            if informed:
                break
        return Found(self._desk.quality, self._desk.sketches())

    def explore(
        self, budget: StopCriterion, seeds: Sequence[StopSequences] = (), parked: bool = False
    ) -> None:
        """A knock-out among runs from the best orders, from the seeds, and from nothing.

        If `parked`, each relay only goes to one post and back.
        """
        self._run(budget, _PILOT, self.best.sketches, _HOT, _COLD, parked)
        tasks = max(len(self._problem.tasks), 1)
        affordable = budget.done / _STEP_WEIGHT / _PILOT / (tasks * max(_STEPS_PER_TASK, tasks / 4))
        rounds = 1
        while rounds < _MOST_ROUNDS and (rounds + 1) * 2**rounds <= affordable:
            rounds += 1
        runners = [self.best.sketches, *seeds, *[self._blank] * 2**rounds][: 2 ** (rounds - 1)]
        for k in range(rounds):
            heats = _WARM if k or rounds == 1 else _HOT, _COLD if k == rounds - 1 else _COOL
            results = []
            for place, runner in enumerate(runners, start=1):
                until = _PILOT + (k + place / len(runners)) / rounds * (1 - _PILOT - _TIDY)
                results.append(self._run(budget, until, runner, *heats, parked))
            runners = [found.sketches for found in sorted(results)[: len(results) // 2]]
        self.shorten(budget, parked)

    def park(self, budget: StopCriterion, start: StopSequences) -> StopSequences:
        """One run in which each relay only goes to one post and back."""
        return self._run(budget, 1.0, start, _HOT, _COLD, parked=True).sketches

    def shorten(self, budget: StopCriterion, parked: bool = False) -> None:
        """Look for a shorter plan of the same value."""
        self._run(
            budget, 1.0, self.best.sketches, _FROZEN, _FROZEN._replace(temperature=1e-8), parked
        )

    def _run(
        self,
        budget: StopCriterion,
        until: float,
        start: StopSequences,
        hot: Heat,
        cold: Heat,
        parked: bool,
    ) -> Found:
        """Anneal from one heat to the other, until this share of the budget is spent."""
        first = budget.spent()
        if first >= until and self.best.quality.missing < len(self._problem.places):
            return self.best
        found = self.start_from(start, parked)
        if not len(self._problem.tasks):
            return found
        while (spent := budget.spent()) < until:
            done = max(spent - first, 0.0) / (until - first)
            heat = self._scaled(
                Heat(*(a * (b / a) ** done for a, b in zip(hot, cold, strict=True)))
            )
            steps = _REPEATABLE_STEPS if budget.repeatable else self._steps
            steps = int(min(steps, 1 + budget.iterations / _STEP_WEIGHT / 200))
            began = time.monotonic()
            steps = max(self._desk.run(Stage(steps, *heat, restart=False, show=False))[0], 1)
            seconds = time.monotonic() - began + 1e-6
            self._steps = int(max(1, steps * min(2, _CALL_SECONDS / seconds)))
            budget.done += steps * _STEP_WEIGHT
            self._consider()
        return Found(self._desk.quality, self._desk.sketches())

    def _scaled(self, heat: Heat) -> Heat:
        """The heat in units of value."""
        network, (_, loss, _, effort) = self._layout.network, self.best.quality
        calls = (call for sketch in self.best.sketches for call in sketch.calls)
        visits = max(1, sum(call.serves and call.place in network.pois for call in calls))
        value = abs(loss) or float(self._problem.reward.max()) or 1.0
        if not network.maximises:  # The value is a price of effort already.
            return Heat(0.4 * heat.temperature * value / visits, 1e-6 * value / (effort or 1.0))
        return Heat(
            heat.temperature * value / visits, heat.price * value / effort if effort else 0.0
        )

    def _consider(self) -> None:
        new, old = self._desk.quality, self.best.quality
        ties = new.missing == old.missing and abs(new.loss - old.loss) <= 1e-9 * abs(old.loss)
        if new.length < old.length * (1 - 1e-9) if ties else new < old:
            self.best = Found(new, self._desk.sketches())
            self._report(self.best, self._desk.timetable())
