"""One run of annealing at a time, on one thread's state."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.search.rng import RngState
from recon_planner.search.sorties.anneal import PERIOD, Moves, SortieParams, anneal
from recon_planner.search.sorties.penalties import Penalties
from recon_planner.search.sorties.pool import make_room, new_pool
from recon_planner.search.sorties.problem import SortieProblem
from recon_planner.search.sorties.round_trips import RoundTrip, pack, tasks_of, travel_of, unpack
from recon_planner.search.sorties.settings import settings_for
from recon_planner.search.sorties.state import new_state
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.objective import Score
from recon_planner.search.tours.problem import Bools

_CALL_STEPS = 512
_COLLECTING = 0.5  # From this share of a run on, ranges are true and round trips go to the pool.
_SETTLING = 0.8  # From this share on, all prices rise until no limit is broken, ...
_SETTLING_RISE = 60.0  # as in `Run.rise`.
_FALL = 0.7  # How fast a weight falls, beside how fast it rises.
_PRICE = 0.17  # What all travel counts for as a share of all gain, ...
_TIE_BREAK = 1e-6  # and what it does once there is no more to gain.
_END_TRIALS = 30  # The mean number of sorties at whose ends a task is tried, at most.
_SPLIT_RATE = 4.0  # For sorties of one task, and one station. Longer sorties need it far less.
_MOST_SPLIT_RATE = 0.5


class Member(NamedTuple):
    """Routes in which nothing is overdrawn or overrun. They may miss required tasks."""

    score: Score
    trips: list[RoundTrip]


class Run(NamedTuple):
    """How to anneal, in the units of `settings`."""

    steps: int
    hot: float
    cold: float
    penalty: float
    rise: float = 30.0
    """The logarithm of what a weight would grow by, if its limit were broken all the time."""
    allowance: float = 0.0
    """The share by which ranges are longer at first, since hot routes are too."""
    keeps_sorties: bool = False
    """As in `Moves`."""


class SortieAnnealer:
    """Its scales are those of a first solution, which must serve some task."""

    def __init__(self, problem: SortieProblem, rng: RngState, first: Member) -> None:
        self.problem, self.pool, self._state = problem, new_pool(), new_state(problem, rng)
        served = sum(len(tasks_of(problem, trip.nodes)) for trip in first.trips)
        sorties = sum(len(trip.nodes) + 1 for trip in first.trips) - served
        travel = sum(travel_of(problem, trip) for trip in first.trips) or 1.0
        gain, cost = first.score.gain, first.score.cost or 1.0
        self.seeks_gain = bool(0 < gain < problem.tasks["max_gain"].sum() * (1 - 1e-9))
        """If not, only cost is left to improve."""
        if self.seeks_gain:
            self.price, self._metre = _PRICE * gain / cost, gain / travel
        else:
            self.price = _TIE_BREAK * gain / cost or 1.0
            self._metre = self.price * float(problem.vehicles["cost_per_travel"].mean())
        self._leg = self._metre * travel / served
        self.settings = settings_for(served / sorties, problem.has_windows)
        splits = _SPLIT_RATE * math.sqrt(len(problem.stations)) * (sorties / served) ** 2
        self._moves = Moves(
            centres=len(problem.tasks),
            longest=self.settings.longest_string,
            ends_rate=min(_END_TRIALS / sorties, 1.0),
            split_rate=min(splits, _MOST_SPLIT_RATE),
        )

    def loss(self, score: Score) -> float:
        """As the kernels count it."""
        return self.price * score.cost - score.gain

    def run(
        self,
        criterion: StopCriterion,
        start: Sequence[RoundTrip],
        run: Run,
        centres: Bools | None = None,
    ) -> Member | None:
        """The best routes within the limits that it meets, from these and around these tasks."""
        problem, state, steps = self.problem, self._state, max(run.steps, 1)
        make_room(self.pool)
        packed = pack(problem, start)
        state.best[: len(packed)] = packed
        state.is_centre[:] = True if centres is None else centres
        tasks = np.flatnonzero(state.is_centre)
        state.centres[: len(tasks)] = tasks
        moves = self._moves._replace(centres=len(tasks), keeps_sorties=run.keeps_sorties)
        cooling = (run.cold / run.hot) ** (1 / steps)
        best = none = Score(len(problem.tasks) + 1, 0.0, 0.0, 0.0)
        done, settling = 0, int(_SETTLING * steps)
        while done < steps and not (done and criterion.spent() >= 1):
            count = min((settling if done < settling else steps) - done, _CALL_STEPS)
            count = int(max(min(count, criterion.remaining), 1))
            to_collecting = 1 - (done + count) / (_COLLECTING * steps)
            params = SortieParams(
                steps=count,
                temperature=self._leg * run.hot * cooling**done,
                cooling=cooling,
                price=self.price,
                penalties=self._penalties(run, settles=done >= settling),
                moves=moves,
                rebuild=done == 0,
                collects=to_collecting < 0,
            )
            if run.allowance * to_collecting > 0:
                longer = _with_ranges(problem, 1 + run.allowance * to_collecting)
                anneal(longer, state, self.pool, params, none)
            else:
                best = anneal(problem, state, self.pool, params, best)
            done, criterion.done = done + count, criterion.done + count
        return None if best == none else Member(best, unpack(problem, state.best))

    def _penalties(self, run: Run, settles: bool) -> Penalties:
        periods, price = max(run.steps / PERIOD, 8), run.penalty * self._metre
        rise, common = (math.exp(log / periods) for log in (run.rise, _SETTLING_RISE * settles))
        return Penalties(price, price * self.settings.overrun_factor, rise, rise**-_FALL, common)


def _with_ranges(problem: SortieProblem, factor: float) -> SortieProblem:
    vehicles = problem.vehicles.copy()
    vehicles["range"] *= factor
    return problem._replace(vehicles=vehicles)
