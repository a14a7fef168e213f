"""The driver of all three searches: cooling, short kernel calls, and successive halving."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from recon_planner.search.stopping import StopCriterion

M = TypeVar("M")

_MOST_ROUNDS = 6


class Temperature(NamedTuple):
    """How much worse a solution a run accepts."""

    level: float
    """In mean values of a visit, until a search scales it to its own units."""
    price: float
    """What the whole plan's travel counts for, as a share of its value."""


class Cooling(NamedTuple):
    """One run: from one temperature to the other, until this share of the criterion is spent."""

    until: float
    hot: Temperature
    cold: Temperature


class Annealer(ABC):
    """Cools a search in kernel calls that are short enough for a stop to be noticed."""

    call_seconds = 0.005
    repeatable_steps = 100
    """The steps in a call, when the result must not depend on the clock."""
    least_calls = 200
    """Under an iteration limit, so that the temperature falls in small steps."""
    step_weight = 1
    """How many iterations one of its steps counts for."""
    _steps = 1

    @abstractmethod
    def _anneal(self, steps: int, temperature: Temperature, criterion: StopCriterion) -> int:
        """Call the kernel once, and return the steps that it took."""

    def _cool(
        self, criterion: StopCriterion, until: float, hot: Temperature, cold: Temperature
    ) -> None:
        """Geometrically from one temperature to the other, until this share has been spent."""
        first = criterion.spent()
        while (spent := criterion.spent()) < until:
            done = (spent - first) / (until - first)
            now = (a * (b / a) ** done if a > 0 else 0.0 for a, b in zip(hot, cold, strict=True))
            self._call(criterion, Temperature(*now), self._most_steps(criterion))

    def _most_steps(self, criterion: StopCriterion) -> float:
        return min(criterion.remaining, 1 + criterion.iterations / self.least_calls)

    def _call(self, criterion: StopCriterion, temperature: Temperature, most_steps: float) -> None:
        usual = self.repeatable_steps if criterion.repeatable else self._steps
        steps, began = int(max(1, min(usual, most_steps))), time.monotonic()
        taken = max(self._anneal(steps, temperature, criterion), 1)
        if steps == usual:
            seconds = time.monotonic() - began + 1e-6
            self._steps = int(max(1, taken * min(2, self.call_seconds / seconds)))
        criterion.done += taken * self.step_weight


class Round(NamedTuple):
    """A run's progress in successive halving."""

    first: bool
    last: bool
    done: float
    """The share of all rounds that is over once this run is."""


def successive_halving(
    seeds: Sequence[M],
    blank: M,
    affordable: float,
    run: Callable[[M, Round], M],
    rank: Callable[[M], Any],
) -> None:
    """Anneal many members briefly, and then the better half again, until one is left.

    Each round takes the same time. `affordable` is how many runs of a useful length fit in all of
    it. The members are the seeds, and then `blank`. A lower `rank` is better.
    """
    rounds = 1
    while rounds < _MOST_ROUNDS and (rounds + 1) * 2**rounds <= affordable:
        rounds += 1
    members = [*seeds, *[blank] * 2**rounds][: 2 ** (rounds - 1)]
    for k in range(rounds):
        results = [
            run(member, Round(k == 0, k == rounds - 1, (k + number / len(members)) / rounds))
            for number, member in enumerate(members, start=1)
        ]
        members = sorted(results, key=rank)[: len(results) // 2]
