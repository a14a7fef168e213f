"""Who goes first at each conflict.

One pass takes the conflicts in the order of time, and settles each in the way that delays least.
Further passes reverse one of the best pass's choices, or rank the vehicles. With a
ranking, vehicles that can wait at their depots always find an order, so there is no deadlock.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.physics.distance import Floats
from recon_planner.separation.conflicts import Conflict, Precedence
from recon_planner.separation.delays import NEGLIGIBLE, DelayLimits, Delays

MOST_PASSES = 80
_MOST_CHOICES = 2500  # Over all passes. Each takes about 0.1 ms.
_RANKED_PASSES = 4


class Score(NamedTuple):
    """Less is better. All are seconds."""

    late: float
    """Beyond windows and `max_duration`, in all."""
    last_end: float
    """Only under `makespan`."""
    waited: float


class Ordering(NamedTuple):
    """The end of one pass."""

    blocked: list[Conflict]
    """Those at which neither vehicle could go first, with all the time to spare."""
    score: Score
    delays: Delays
    choices: dict[int, int]
    """By conflict, in the order in which they were settled: which vehicle goes first."""

    @property
    def rank(self) -> tuple[int, Score]:
        return len(self.blocked), self.score


class RightOfWay:
    """Orders for the conflicts of one set of routes."""

    def __init__(
        self, limits: DelayLimits, conflicts: list[Conflict], links: list[Precedence]
    ) -> None:
        self._limits, self._conflicts, routes = limits, conflicts, limits.routes
        self._links = limits.between_variables(links)
        self._orders = [limits.between_variables(order) for c in conflicts for order in c.orders]
        flat = np.reshape([edge for order in self._orders for edge in order], (-1, 3)).T
        (self._before, self._after), self._gap = flat[:2].astype(np.int64), flat[2]
        self._first = np.cumsum([0, *map(len, self._orders)])[:-1]
        self._entries = np.reshape([c.events for c in conflicts], (-1, 2)).astype(np.int64)
        self._capped, self._ends = np.flatnonzero(limits.due < np.inf), routes.first[1:] - 2
        self._counts_end = routes.mission.objective == "makespan"

    def best(
        self, seed: int, out_of_time: Callable[[], bool], passes: int, first: Sequence[str]
    ) -> Ordering:
        """Once time is out, it goes on only while there is no order at all.

        Among themselves, the vehicles in `first` go in that order, unless that breaks a limit.
        """
        wished = self._in_turn(first)
        rng, best = random.Random(seed), self._pass(wished)
        made, route = len(best.choices), self._limits.routes.route[self._entries]
        if wished.keys() & best.choices.keys() and not (best.blocked or best.score.late):
            return best
        for attempt in range(passes):
            over = made > _MOST_CHOICES or out_of_time()
            if not best.choices or (over and (attempt >= _RANKED_PASSES or not best.blocked)):
                break
            if attempt % 2 == 0 or (best.blocked and attempt < _RANKED_PASSES):
                rank = self._ranking(best, attempt, rng)
                preferred = dict(enumerate(rank[route].argmin(axis=1).tolist()))
            else:
                *kept, (last, side) = [*best.choices.items()][: rng.randint(1, len(best.choices))]
                preferred = dict(kept) | {last: 1 - side}
            other = self._pass(preferred)
            best, made = min(best, other, key=lambda one: one.rank), made + len(other.choices)
        return best

    def _ranking(self, best: Ordering, attempt: int, rng: random.Random) -> Floats:
        """By route: first by when it would end alone, and then as they end now, but for two."""
        ends, count = self._limits.routes.time[self._ends], len(self._ends)
        if best.blocked:
            return np.array(rng.sample(range(count), count), dtype=float)
        if attempt:
            ends = ends + np.array(best.delays.least)[self._limits.variable[self._ends]]
            swapped = rng.sample(range(count), 2)
            ends[swapped] = ends[swapped[::-1]]
        return np.asarray(ends.argsort(kind="stable").argsort(), dtype=float)

    def _in_turn(self, first: Sequence[str]) -> dict[int, int]:
        """By conflict between two of these vehicles: which of them is named sooner."""
        routes = self._limits.routes
        named = ([routes.vehicle_of(e).id for e in c.events] for c in self._conflicts if first)
        return {
            k: int(first.index(one) > first.index(other))
            for k, (one, other) in enumerate(named)
            if one in first and other in first
        }

    def _pass(self, preferred: Mapping[int, int]) -> Ordering:
        delays = Delays(self._limits)
        blocked: list[int] = []
        choices: dict[int, int] = {}
        for link in self._links:  # One that cannot hold is left to the checker.
            if least := delays.trial([link]):
                delays.add([link], least)
        now = np.array(delays.least)
        while (conflict := self._next_conflict(now, blocked)) is not None:
            trials = {}
            for side in (wish := preferred.get(conflict)) or 0, 1 - (wish or 0):
                if least := delays.trial(self._orders[2 * conflict + side]):
                    trials[side] = least
                    if wish is not None:
                        break
            if not trials:
                blocked.append(conflict)
                self._add_with_less_to_spare(delays, conflict)
                now = np.array(delays.least)
                continue
            arrays = {side: np.array(least) for side, least in trials.items()}
            _, side = min((self._score(array), side) for side, array in arrays.items())
            delays.add(self._orders[2 * conflict + side], trials[side])
            choices[conflict], now = side, arrays[side]
        for conflict, side in enumerate(self._shortfalls(now).argmin(axis=1).tolist()):
            # So that it holds if waits are moved.
            if conflict not in choices and conflict not in blocked:
                delays.add(self._orders[2 * conflict + side], delays.least)
        return Ordering([self._conflicts[k] for k in blocked], self._score(now), delays, choices)

    def _add_with_less_to_spare(self, delays: Delays, conflict: int) -> None:
        """Vehicles under way cannot be left out, so any order is better than none."""
        rule = self._limits.routes.mission.separation
        for cut in (rule.time / 2, rule.time) if rule and rule.time else ():
            for order in self._orders[2 * conflict : 2 * conflict + 2]:
                closer = [one._replace(gap=one.gap - cut) for one in order]
                if least := delays.trial(closer):
                    delays.add(closer, least)
                    return

    def _shortfalls(self, delays: Floats) -> Floats:
        """By conflict and order: the seconds by which these delays miss it."""
        missed = delays[self._before] + self._gap - delays[self._after]
        return np.asarray(np.maximum.reduceat(missed, self._first).reshape(-1, 2))

    def _next_conflict(self, delays: Floats, blocked: list[int]) -> int | None:
        """The earliest one in which neither order holds."""
        missed = self._shortfalls(delays).min(axis=1)
        missed[blocked] = 0.0
        unsettled = np.flatnonzero(missed > 2 * NEGLIGIBLE)
        if not len(unsettled):
            return None
        entries = self._entries[unsettled]
        times = self._limits.routes.time[entries] + delays[self._limits.variable[entries]]
        return int(unsettled[times.max(axis=1).argmin()])

    def _score(self, delays: Floats) -> Score:
        limits, capped = self._limits, self._capped
        late = np.maximum(delays[limits.variable[capped]] - limits.due[capped] - NEGLIGIBLE, 0.0)
        waited = delays[limits.variable[self._ends]]
        last_end = (limits.routes.time[self._ends] + waited).max() * self._counts_end
        return Score(*(round(float(x), 7) for x in (late.sum(), last_end, waited.sum())))
