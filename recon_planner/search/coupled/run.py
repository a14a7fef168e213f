"""One thread's search of a coupled mission: rounds of annealing within a budget."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.sequences import StopSequences, blank
from recon_planner.routing.coupled.timetable import Timetable
from recon_planner.search.annealing import Annealer, Round, Temperature, successive_halving
from recon_planner.search.coupled.anneal import Stage
from recon_planner.search.coupled.records import Problem
from recon_planner.search.coupled.workspace import Desk, Quality
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion

_MOST_RESTARTS = 6  # While the shapes of legs are being looked up.
_STEPS_PER_TASK = 20  # The least for a run in the first round.
_PILOT, _TIDY = 0.05, 0.03  # Of the budget.


_HOT, _WARM, _COOL, _COLD = (
    Temperature(0.8, 0.3),
    Temperature(0.35, 0.3),
    Temperature(0.1, 0.2),
    Temperature(0.02, 0.05),
)
_FROZEN = Temperature(1e-7, 1e-5)  # Gives up no value, and still wanders among lengths.


class Found(NamedTuple):
    """Sound orders. They are a plan if nothing is missing."""

    quality: Quality
    sketches: StopSequences


class SwarmSearch(Annealer):
    """Each new best is reported, with its timetable."""

    # One step here takes about as long as four of the search for tours.
    call_seconds, repeatable_steps, least_calls, step_weight = 0.01, 25, 800, 4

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
        self._blank = blank(layout)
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
        self, criterion: StopCriterion, seeds: Sequence[StopSequences] = (), parked: bool = False
    ) -> None:
        """A knock-out among runs from the best orders, from the seeds, and from nothing.

        If `parked`, each relay only goes to one post and back.
        """
        self._run(criterion, _PILOT, self.best.sketches, _HOT, _COLD, parked)
        tasks = max(len(self._problem.tasks), 1)
        steps = criterion.done / self.step_weight / _PILOT
        affordable = steps / (tasks * max(_STEPS_PER_TASK, tasks / 4))

        def run(member: Found, at: Round) -> Found:
            hot, cold = _HOT if at.first and not at.last else _WARM, _COLD if at.last else _COOL
            until = _PILOT + at.done * (1 - _PILOT - _TIDY)
            return self._run(criterion, until, member.sketches, hot, cold, parked)

        *members, empty = (self.best._replace(sketches=s) for s in (*seeds, self._blank))
        successive_halving([self.best, *members], empty, affordable, run, lambda found: found)
        self.shorten(criterion, parked)

    def park(self, criterion: StopCriterion, start: StopSequences) -> StopSequences:
        """One run in which each relay only goes to one post and back."""
        return self._run(criterion, 1.0, start, _HOT, _COLD, parked=True).sketches

    def shorten(self, criterion: StopCriterion, parked: bool = False) -> None:
        """Look for a shorter plan of the same value."""
        self._run(criterion, 1.0, self.best.sketches, _FROZEN, _FROZEN._replace(level=1e-8), parked)

    def _run(
        self,
        criterion: StopCriterion,
        until: float,
        start: StopSequences,
        hot: Temperature,
        cold: Temperature,
        parked: bool,
    ) -> Found:
        """Anneal from one heat to the other, until this share of the budget is spent."""
        if criterion.spent() >= until and self.best.quality.missing < len(self._problem.places):
            return self.best
        found = self.start_from(start, parked)
        if not len(self._problem.tasks):
            return found
        self._cool(criterion, until, hot, cold)
        return Found(self._desk.quality, self._desk.sketches())

    def _most_steps(self, criterion: StopCriterion) -> float:
        return 1 + criterion.iterations / self.least_calls

    def _anneal(self, steps: int, temperature: Temperature, criterion: StopCriterion) -> int:
        taken, _ = self._desk.run(
            Stage(steps, *self._scaled(temperature), restart=False, show=False)
        )
        self._consider()
        return taken

    def _scaled(self, temperature: Temperature) -> Temperature:
        """The heat in units of value."""
        network, (_, loss, _, effort) = self._layout.network, self.best.quality
        calls = (call for sketch in self.best.sketches for call in sketch.calls)
        visits = max(1, sum(call.serves and call.place in network.pois for call in calls))
        value = abs(loss) or float(self._problem.reward.max()) or 1.0
        if not network.maximises:  # The value is a price of effort already.
            return Temperature(
                0.4 * temperature.level * value / visits, 1e-6 * value / (effort or 1.0)
            )
        return Temperature(
            temperature.level * value / visits,
            temperature.price * value / effort if effort else 0.0,
        )

    def _consider(self) -> None:
        new, old = self._desk.quality, self.best.quality
        ties = new.missing == old.missing and abs(new.loss - old.loss) <= 1e-9 * abs(old.loss)
        if new.length < old.length * (1 - 1e-9) if ties else new < old:
            self.best = Found(new, self._desk.sketches())
            self._report(self.best, self._desk.timetable())
