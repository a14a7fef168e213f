"""The search of a coupled mission, as the driver sees it."""

import math
import time

from recon_planner.check import check
from recon_planner.exact.coupled.size import Job
from recon_planner.model import Plan
from recon_planner.planning.approaches.base import Searcher
from recon_planner.planning.incumbent import Incumbent
from recon_planner.routing.coupled.objective import TimetableObjective
from recon_planner.routing.coupled.sequences import (
    StopSequences,
    empty_sequences,
    from_timetable,
    from_tours,
)
from recon_planner.routing.coupled.timetable import Timetable, timetable_of
from recon_planner.routing.objective import itinerary_value
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Itinerary
from recon_planner.search.coupled.problem import build_problem
from recon_planner.search.coupled.run import CoupledSearch, Solution
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.population import Solution as TourSolution
from recon_planner.search.tours.problem import build_problem as build_tour_problem
from recon_planner.search.tours.run import Search as TourSearch

# Shares of what is left of the stop criterion.
_TOURS_SHARE = 0.06
_UNBOUND_SHARE = 0.85  # For the search for tours again, if its plan loses nothing to the rules.
_PARKED_SHARE = 0.1
_PARKED_ITERATIONS = 120  # The most for each task.


class SharedState:
    """What the searchers of all threads have in common."""

    def __init__(
        self, job: Job, objective: TimetableObjective, incumbent: Incumbent[Timetable]
    ) -> None:
        self.job, self.objective, self.incumbent = job, objective, incumbent
        self.problem = build_problem(job.layout)
        self.tour_problem = build_tour_problem(job.layout.linked)
        self.latest: dict[int, tuple[Timetable, StopSequences]] = {}
        """By random stream: the best that its search has found, in both forms."""


class CoupledSearcher(Searcher[Timetable]):
    """The search for tours, on the mission without the three rules, gives it a seed."""

    def __init__(self, shared: SharedState, seed: int, stream: int) -> None:
        self._shared, self._layout, self._stream = shared, shared.job.layout, stream
        self._search = CoupledSearch(self._layout, shared.problem, seed, stream, self._on_best)
        self._tour_search = TourSearch(shared.tour_problem, seed, stream, self._on_tours)
        self._tours: Itinerary = ()
        self.tasks = len(shared.problem.tasks)

    def start_from(self, plan: Plan) -> None:
        timetable = timetable_of(self._layout.mission, plan)
        self._offer_if_valid(timetable)
        self._search.start_from(from_timetable(self._layout, timetable))

    def explore(self, criterion: StopCriterion, start: Timetable | None) -> None:
        layout, search = self._layout, self._search
        self._resume_from(start)
        if criterion.spent() >= 1 and self._shared.incumbent.best:
            return
        seeds = [self._seed_from_tours(criterion, _TOURS_SHARE)]
        if self._loses_nothing():
            seeds = [self._seed_from_tours(criterion, _UNBOUND_SHARE)]
        elif layout.needs_relays:
            most = _PARKED_ITERATIONS * self.tasks
            seeds.append(search.parked_seed(_share_of(criterion, _PARKED_SHARE, most)))
        search.explore(_share_of(criterion, 1.0), seeds)

    def shorten(self, criterion: StopCriterion, start: Timetable | None) -> None:
        self._resume_from(start)
        self._search.shorten(criterion)

    def _resume_from(self, start: Timetable | None) -> None:
        """From a timetable's own sequences if a search made it, as converting loses detail."""
        known = [own for timetable, own in [*self._shared.latest.values()] if timetable == start]
        if known or not start:
            self._search.start_from(known[0] if known else empty_sequences(self._layout))
        else:
            self._search.start_from(from_timetable(self._layout, start))

    def _seed_from_tours(self, criterion: StopCriterion, share: float) -> StopSequences:
        """Run the search for tours, and start from its best."""
        network = self._layout.linked
        self._tour_search.explore(_share_of(criterion, share), self._tours)
        if not self._tours:
            return empty_sequences(self._layout)
        routes = [timed_route(network, v, tour) for v, tour in enumerate(self._tours)]
        plan = Plan(status="feasible", routes=tuple(routes))
        self._offer_if_valid(timetable_of(self._layout.mission, plan))
        return self._search.start_from(from_tours(self._layout, self._tours)).sequences

    def _loses_nothing(self) -> bool:
        """Whether the best sequences are worth as much as the tours that ignore the rules."""
        network, score = self._layout.linked, self._search.best.score
        if not self._tours or score.missing:
            return False
        loss = itinerary_value(network, self._tours) * (-1 if network.maximises else 1)
        return score.loss <= loss + 1e-9 * abs(loss)

    def _on_tours(self, solution: TourSolution) -> None:
        self._tours, (missing, excess_exposure, *_) = solution
        if self._stream == 0 and not (missing or excess_exposure or self._layout.network.copies):
            self._shared.job.incumbent = self._tours

    def _on_best(self, solution: Solution, timetable: Timetable) -> None:
        shared, violations = self._shared, (solution.score.missing,)
        shared.latest[self._stream] = timetable, solution.sequences
        shared.incumbent.offer(timetable, shared.objective.value(timetable), violations)

    def _offer_if_valid(self, timetable: Timetable) -> None:
        """For one that the search did not make. It may even break the bounds of a `Stop`."""
        mission = self._layout.mission
        try:
            plan = self._shared.objective.plan(timetable)
        except (ValueError, ArithmeticError):
            return
        absent = (mission.presence(vehicle) == 0 for vehicle in mission.vehicles)
        uses_absent = any(gone and stops for gone, stops in zip(absent, timetable, strict=True))
        if not uses_absent and plan.value is not None and check(mission, plan).ok:
            self._shared.incumbent.offer(timetable, plan.value)


def _share_of(criterion: StopCriterion, share: float, most: float = math.inf) -> StopCriterion:
    """A share of what is left of the criterion, which counts those iterations as done at once."""
    now, steps = time.monotonic(), most
    if math.isfinite(criterion.iterations):
        steps = max(int(min(share * criterion.remaining, most)), 1)
        criterion.done += steps
    return StopCriterion(
        now + share * (criterion.deadline - now), steps, criterion.stop, criterion.repeatable
    )
