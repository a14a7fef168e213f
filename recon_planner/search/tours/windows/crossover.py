"""Children that follow one parent for a part of the day, and the other for the rest."""

import math
import random
from bisect import bisect_left
from typing import NamedTuple

from recon_planner.search.tours.windows.problem import TimedProblem

Tasks = list[int]

_WHOLE_FLEET = 0.3  # The chance that every route changes parents at one time.
_WHOLE_ROUTE = 0.25  # Otherwise, that a route is taken over from start to end.
_COMPARED = 4  # Strings, of which the most promising is taken over.
_LEAST_CHANGE = 3  # Tasks in it that the parent serves at quite another time, or not at all.
_OTHER_TIME = 2.0  # In visits.
_SLACK_VALUE = 0.5  # What the slack that a task leaves elsewhere earns, as a share of it.
_DELAY_PRICE = 0.7  # Of a second at a joint, as a share of the mean gain of one.


class Member(NamedTuple):
    """Routes that are on time."""

    gain: float
    routes: list[Tasks]
    departures: list[float]
    """By node. Minus infinity if it is in no route."""

    def cut(self, v: int, time: float) -> int:
        """How many tasks the vehicle has left before then."""
        return bisect_left(self.routes[v], time, key=self.departures.__getitem__)


class Crossover:
    """A child has no task twice, but may be late."""

    def __init__(
        self, problem: TimedProblem, visit_gain: float, visit_seconds: float, rng: random.Random
    ) -> None:
        self._seconds, self._rng = problem.seconds, rng
        self._gain: list[float] = problem.nodes["gain"].tolist()
        self._service: list[float] = problem.nodes["service"].tolist()
        self._starts: Tasks = problem.vehicles["start"].tolist()
        self._ends: Tasks = problem.vehicles["end"].tolist()
        self._other_time = _OTHER_TIME * visit_seconds
        self._delay_price = _DELAY_PRICE * visit_gain / visit_seconds

    def child(self, parent: Member, donor: Member) -> list[Tasks]:
        """It is the parent itself if the donor has nothing new."""
        if self._rng.random() < _WHOLE_FLEET:
            return self._with_tails(parent, donor)
        return self._with_string(parent, donor)

    def _any_time(self, member: Member) -> float:
        route = self._rng.choice(member.routes)
        return member.departures[self._rng.choice(route)] if route else 0.0

    def _with_tails(self, parent: Member, donor: Member) -> list[Tasks]:
        """From some time on, each vehicle follows a route of the donor. The nearest pair first."""
        time, fleet = self._any_time(parent), range(len(parent.routes))
        heads = [parent.routes[v][: parent.cut(v, time)] for v in fleet]
        tails = [donor.routes[v][donor.cut(v, time) :] for v in fleet]
        lasts = [(heads[v] or [self._starts[v]])[-1] for v in fleet]
        firsts = [(tails[v] or [self._ends[v]])[0] for v in fleet]
        partner: dict[int, int] = {}
        for _, v, w in sorted(
            (self._seconds[lasts[v], firsts[w]], v, w) for v in fleet for w in fleet
        ):
            if v not in partner and w not in partner.values():
                partner[v] = w
        kept, thinned = self._rng.sample([heads, tails], 2)
        taken = {task for part in kept for task in part}
        thinned[:] = [_without(part, taken) for part in thinned]
        return [heads[v] + tails[partner[v]] for v in fleet]

    def _with_string(self, parent: Member, donor: Member) -> list[Tasks]:
        """One vehicle follows a route of the donor between two times."""
        rng, fleet = self._rng, range(len(parent.routes))
        whole = rng.random() < _WHOLE_ROUTE
        moves: list[tuple[int, int, int, Tasks]] = []  # A vehicle, the range replaced, the string.
        for tried in range(5 * _COMPARED):
            if moves and tried >= _COMPARED:
                break
            times = sorted(
                bound if whole or rng.random() < 1 / 3 else self._any_time(donor)
                for bound in (0.0, math.inf)
            )
            w = rng.choice(fleet)
            string = donor.routes[w][donor.cut(w, times[0]) : donor.cut(w, times[1])]
            shifts = (abs(parent.departures[task] - donor.departures[task]) for task in string)
            if sum(shift > self._other_time for shift in shifts) >= _LEAST_CHANGE:
                moves += [
                    (v, parent.cut(v, times[0]), parent.cut(v, times[1]), string) for v in fleet
                ]
        if not moves:
            return parent.routes
        v, first, end, string = max(moves, key=lambda move: self._promise(parent, donor, *move))
        taken, own = set(string), parent.routes[v]
        routes = [_without(route, taken) for route in parent.routes]
        routes[v] = _without(own[:first], taken) + string + _without(own[end:], taken)
        return routes

    def _promise(
        self, parent: Member, donor: Member, v: int, first: int, end: int, string: Tasks
    ) -> float:
        """Roughly what the string gains, once the routes are repaired or filled."""
        own, gain, times = parent.routes[v], self._gain, parent.departures
        dropped = set(own[first:end])
        earned = sum(
            gain[task] * (1 if times[task] < 0 or task in dropped else _SLACK_VALUE)
            for task in string
        )
        delay = 0.0
        if first:
            delay += times[own[first - 1]] + self._until_leaving(own[first - 1], string[0])
            delay -= donor.departures[string[0]]
        if end < len(own):
            delay += donor.departures[string[-1]] + self._until_leaving(string[-1], own[end])
            delay -= times[own[end]]
        return earned - sum(gain[task] for task in dropped) - self._delay_price * delay

    def _until_leaving(self, origin: int, task: int) -> float:
        return float(self._seconds[origin, task]) + self._service[task]


def _without(tasks: Tasks, taken: set[int]) -> Tasks:
    return [task for task in tasks if task not in taken]
