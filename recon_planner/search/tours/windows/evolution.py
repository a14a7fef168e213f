"""A population of annealed plans. It is kept diverse at first, and then the best take over."""

import itertools
import random
from collections.abc import Callable, Iterator

import numpy as np

from recon_planner.routing.tour import Itinerary, Tour
from recon_planner.search.rng import RngState, new_rng
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.windows.anneal import Schedule, anneal
from recon_planner.search.tours.windows.crossover import Crossover, Member, Tasks
from recon_planner.search.tours.windows.problem import leg_seconds, timed_problem
from recon_planner.search.tours.windows.routes import new_state

# Temperatures are in mean gains of a visit, and prices in mean gains of a second.
_HOT, _WARM, _COLD = 0.6, 0.2, 0.07
_SECOND_PRICE = 0.08
_FOUNDER_WARP_PRICE, _CHILD_WARP_PRICE, _LAST_WARP_PRICE = 0.7, 1.3, 5.0
_WARPING = 0.9
_MOVES = 25
_FOUNDER_STEPS, _CHILD_STEPS = 28, 3  # For each task served.
_ANYWHERE = 0.45  # The share of a child's moves that are not at its new legs.
_FOUNDING = 0.22  # Of the search: runs from nothing, but ...
_FEWEST, _MOST = 4, 100  # this many at least and at most. The population shrinks to the first.
_DIVERSITY = 0.5  # The least distance between survivors falls by this much ...
_DISTINCT = 0.02  # to this.
_OTHER_TIME = 4.0  # In visits: a task that is served so much later counts as another.


class Evolution:
    """For a problem that `is_limited_by_time_alone`. Each new best is passed to `on_best`."""

    def __init__(
        self,
        problem: Problem,
        start: Itinerary,
        streams: tuple[random.Random, RngState],
        on_best: Callable[[Itinerary], None],
    ) -> None:
        """`start` must serve something. It is the first member, and gives the settings a scale."""
        self._places, self._on_best, self._rng = problem.nodes["place"], on_best, streams[0]
        routes = [np.searchsorted(self._places, tour.places) for tour in start]
        self._start: list[Tasks] = [route[route >= problem.depots].tolist() for route in routes]
        tasks, seconds = [*itertools.chain(*self._start)], leg_seconds(problem)
        busy = sum(seconds[route[:-1], route[1:]].sum() for route in routes)
        busy += problem.nodes["service"][tasks].sum()
        self._served, self._best = len(tasks), float(problem.gain[0, tasks].sum())
        self._visit_gain, self._visit_seconds = self._best / len(tasks), busy / len(tasks) or 1.0
        self._problem = timed_problem(problem, self._visit_gain, self._visit_seconds)
        self._serves_all = False
        self._state = new_state(self._problem, streams[1])
        self._crossover = Crossover(self._problem, self._visit_gain, self._visit_seconds, self._rng)

    def run(self, criterion: StopCriterion, until: float) -> None:
        """Until this share of the criterion is spent, or every task is served."""
        members = [self._improved(criterion, self._start)]
        while (spent := self._spent(criterion)) < until and (
            len(members) < _FEWEST or (spent < _FOUNDING and len(members) < _MOST)
        ):
            nothing: list[Tasks] = [[] for _ in self._start]
            members.append(
                self._anneal(criterion, nothing, _FOUNDER_STEPS, _HOT, _FOUNDER_WARP_PRICE)
            )
        founders, founded = len(members), spent
        while (spent := self._spent(criterion)) < until:
            left, parents = (until - spent) / (until - founded), members.copy()
            for _ in range(len(parents) // 2):
                if self._spent(criterion) < until:
                    members.append(self._child(criterion, *self._rng.sample(parents, 2)))
            size = round(_FEWEST + (founders - _FEWEST) * left)
            members = self._survivors(members, size, _DISTINCT + _DIVERSITY * left)

    def _spent(self, criterion: StopCriterion) -> float:
        return 1.0 if self._serves_all else criterion.spent()

    def _child(self, criterion: StopCriterion, parent: Member, donor: Member) -> Member:
        """Most moves begin at legs that neither parent has, or else at one random task."""
        routes = self._crossover.child(parent, donor)
        known = {leg for route in (*parent.routes, *donor.routes) for leg in _legs(route)}
        joints = [max(leg) for route in routes for leg in _legs(route) if leg not in known]
        centres = self._state.centres
        other = self._rng.choice(self._rng.choice(routes) or [NONE])
        centres[:] = np.array(joints or [other]).take(np.arange(len(centres)), mode="wrap")
        centres[: int(_ANYWHERE * len(centres))] = NONE
        return self._improved(criterion, routes)

    def _improved(self, criterion: StopCriterion, routes: list[Tasks]) -> Member:
        return self._anneal(criterion, routes, _CHILD_STEPS, _WARM, _CHILD_WARP_PRICE)

    def _anneal(
        self, criterion: StopCriterion, routes: list[Tasks], steps: int, hot: float, warp: float
    ) -> Member:
        """From these routes, with so many steps a task, at this temperature and price at first."""
        state, gain, rate = self._state, self._visit_gain, self._visit_gain / self._visit_seconds
        for v, route in enumerate(routes):
            state.best[v, : len(route)], state.best_sizes[v] = route, len(route)
        steps = int(max(min(steps * self._served, criterion.remaining), 1))
        prices = _SECOND_PRICE * rate, warp * rate, _LAST_WARP_PRICE * rate
        schedule = Schedule(steps, _MOVES, hot * gain, _COLD * gain, *prices, _WARPING)
        found = anneal(self._problem, state, schedule)
        criterion.done += steps
        routes = [
            row[:size].tolist() for row, size in zip(state.best, state.best_sizes, strict=True)
        ]
        if found > self._best:
            self._best = found
            self._serves_all = sum(map(len, routes)) == len(self._places) - self._problem.depots
            self._on_best(self._itinerary(routes))
        return Member(found, routes, state.departures.tolist())

    def _survivors(self, members: list[Member], size: int, least: float) -> list[Member]:
        """The best that are so far from all better ones, and if those are too few, the furthest.

        The distance is the share of two plans' tasks that they do not serve at about one time.
        """
        times = np.array([member.departures for member in members])
        served, span = times >= 0, _OTHER_TIME * self._visit_seconds
        times = np.maximum(times, -span) / span
        gains, nearest = np.array([member.gain for member in members]), np.ones(len(members))
        chosen = []
        for _ in range(min(size, len(members))):
            k = int(np.where(nearest >= least, gains, nearest - 2).argmax())
            chosen.append(members[k])
            differing = np.minimum(abs(times - times[k]), 1).sum(axis=1)
            nearest = np.minimum(
                nearest, differing / np.maximum((served | served[k]).sum(axis=1), 1)
            )
            nearest[k] = -1
        return chosen

    def _itinerary(self, routes: list[Tasks]) -> Itinerary:
        return tuple(
            Tour.quickest(self._places[[vehicle["start"], *route, vehicle["end"]]].tolist())
            if route
            else Tour.quickest(())
            for vehicle, route in zip(self._problem.vehicles, routes, strict=True)
        )


def _legs(route: Tasks) -> Iterator[tuple[int, int]]:
    return itertools.pairwise([NONE, *route, NONE])


def warm_up(problem: Problem) -> None:
    """Load the kernel, with any problem that has a task."""
    timed = timed_problem(problem, 1.0, 1.0)
    anneal(timed, new_state(timed, new_rng(0, 0)), Schedule(0, 0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0))
