"""The search of a coupled mission, as the driver sees it."""

import math
import time

from recon_planner.check import check
from recon_planner.exact.coupled.size import Job
from recon_planner.model import Plan
from recon_planner.planning.incumbent import Incumbent
from recon_planner.routing.coupled.objective import TimetableObjective
from recon_planner.routing.coupled.sequences import StopSequences, blank, from_timetable, from_tours
from recon_planner.routing.coupled.timetable import Timetable, timetable_of
from recon_planner.routing.objective import itinerary_value
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Itinerary
from recon_planner.search.coupled.problem import build_problem
from recon_planner.search.coupled.records import Problem
from recon_planner.search.coupled.run import Found, SwarmSearch
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours import problem as ordinary
from recon_planner.search.tours import run as ordinary_run
from recon_planner.search.tours.population import Found as FoundTours

# Shares of what is left of the budget.
_ORDINARY_SHARE = 0.06
_UNBOUND_SHARE = 0.85  # For the ordinary search again, if its plan loses nothing to the rules.
_PARKED_SHARE = 0.1


class CoupledSearcher:
    """A `Searcher` of timetables. The ordinary search, on the relaxed mission, gives it a seed."""

    def __init__(
        self,
        job: Job,
        valuer: TimetableObjective,
        incumbent: Incumbent[Timetable],
        problems: tuple[Problem, ordinary.Problem],
        rng: tuple[int, int],
        latest: dict[int, tuple[Timetable, StopSequences]],
    ) -> None:
        self._job, self._valuer, self._incumbent, self._latest = job, valuer, incumbent, latest
        self._layout, self._stream = job.layout, rng[1]
        self._search = SwarmSearch(job.layout, problems[0], *rng, self._offer)
        self._ordinary = ordinary_run.Search(problems[1], *rng, self._note_tours)
        self._tours: Itinerary = ()
        self.tasks = len(problems[0].tasks)

    def start_from(self, plan: Plan) -> None:
        timetable = timetable_of(self._layout.mission, plan)
        self._offer_if_valid(timetable)
        self._search.start_from(from_timetable(self._layout, timetable))

    def explore(self, criterion: StopCriterion, start: Timetable | None) -> None:
        layout, search = self._layout, self._search
        self._take_up(start)
        if criterion.spent() >= 1 and self._incumbent.best:
            return
        seeds = [self._seed(criterion, _ORDINARY_SHARE)]
        if self._loses_nothing():
            seeds = [self._seed(criterion, _UNBOUND_SHARE)]
        elif layout.relays and (layout.able & layout.outer).any():
            seeds.append(search.park(_part(criterion, _PARKED_SHARE), blank(layout)))
        search.explore(_part(criterion, 1.0), seeds)

    def shorten(self, criterion: StopCriterion, start: Timetable | None) -> None:
        self._take_up(start)
        self._search.shorten(criterion)

    def _take_up(self, start: Timetable | None) -> None:
        known = [sketches for timetable, sketches in [*self._latest.values()] if timetable == start]
        if known:
            self._search.start_from(known[0])
        else:
            self._search.start_from(
                from_timetable(self._layout, start) if start else blank(self._layout)
            )

    def _seed(self, criterion: StopCriterion, share: float) -> StopSequences:
        """Run the ordinary search, and take up its tours."""
        network = self._layout.relaxed
        self._ordinary.explore(_part(criterion, share), self._tours)
        if not self._tours:
            return blank(self._layout)
        routes = [timed_route(network, v, tour) for v, tour in enumerate(self._tours)]
        self._offer_if_valid(
            timetable_of(self._layout.mission, Plan(status="feasible", routes=tuple(routes)))
        )
        return self._search.start_from(from_tours(self._layout, self._tours)).sketches

    def _loses_nothing(self) -> bool:
        """Whether the best orders are worth as much as the tours that ignore the rules."""
        network, quality = self._layout.relaxed, self._search.best.quality
        if not self._tours or quality.missing:
            return False
        loss = itinerary_value(network, self._tours) * (-1 if network.maximises else 1)
        return quality.loss <= loss + 1e-9 * abs(loss)

    def _note_tours(self, found: FoundTours) -> None:
        self._tours = found.itinerary
        if self._stream == 0 and not any(found.quality[:2]):
            self._job.hint = found.itinerary

    def _offer(self, found: Found, timetable: Timetable) -> None:
        self._latest[self._stream] = timetable, found.sketches
        if found.quality.missing:
            self._incumbent.offer_attempt(timetable, (found.quality.missing, 0.0))
        else:
            self._incumbent.offer(timetable, self._valuer.value(timetable))

    def _offer_if_valid(self, timetable: Timetable) -> None:
        """For one that the search did not make. It may even break the bounds of a `Stop`."""
        mission = self._layout.mission
        try:
            plan = self._valuer.plan(timetable)
        except (ValueError, ArithmeticError):
            return
        absent = (mission.presence(vehicle) == 0 for vehicle in mission.vehicles)
        uses_the_absent = any(gone and halts for gone, halts in zip(absent, timetable, strict=True))
        if not uses_the_absent and plan.value is not None and check(mission, plan).ok:
            self._incumbent.offer(timetable, plan.value)


def coupled_searchers(
    job: Job, valuer: TimetableObjective, incumbent: Incumbent[Timetable], seed: int, threads: int
) -> list[CoupledSearcher]:
    """Searches with random streams of their own, that offer what they find to the board."""
    problems = build_problem(job.layout), ordinary.build_problem(job.layout.relaxed)
    latest: dict[int, tuple[Timetable, StopSequences]] = {}
    return [
        CoupledSearcher(job, valuer, incumbent, problems, (seed, k), latest) for k in range(threads)
    ]


def _part(criterion: StopCriterion, share: float) -> StopCriterion:
    """A share of what is left of the budget. Its iterations are taken from the budget at once."""
    now, steps = time.monotonic(), criterion.iterations
    if math.isfinite(steps):
        steps = max(int(share * (steps - criterion.done)), 1)
        criterion.done += steps
    return StopCriterion(
        now + share * (criterion.deadline - now), steps, criterion.stop, criterion.repeatable
    )
