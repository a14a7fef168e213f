"""The best that any method has found or proved so far."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from recon_planner.model import Skipped
from recon_planner.model.plan import is_optimal

S = TypeVar("S")
"""A solution: it can be pickled, and compared with `==` and `<`."""

_SAME_VALUE = 1e-8  # Relative. Values this close tie, and the shorter plan wins.
_SOLVER_TOLERANCE = 1e-5  # Relative. A plan may beat a solver's bound by this much.


@dataclass(frozen=True)
class Candidate(Generic[S]):
    """A solution that obeys the mission, and its value."""

    solution: S
    value: float


class Incumbent(Generic[S]):
    """Any thread may offer to it."""

    def __init__(self, maximises: bool, length: Callable[[S], float]) -> None:
        """Of two solutions of equal value, that of less `length` is better."""
        self._length = length
        self.best: Candidate[S] | None = None
        self.attempt: S | None = None
        """While there is no `best`: valid routes that leave out some required POIs, or that
        overdraw the threat budget."""
        self.infeasible = False
        self.obstacles: list[Skipped] = []
        """Required POIs that cannot be served. That is a proof only if it is `infeasible`."""
        self.notes: list[str] = []
        self._bounds: list[float] = []
        self._sign = 1 if maximises else -1
        self._violations: tuple[float, ...] | None = None
        self._lock = threading.Lock()

    def offer(self, solution: S, value: float, violations: tuple[float, ...] = ()) -> None:
        """Keep it as the `best`, or with any violations as the `attempt`, unless that is better."""
        with self._lock:
            if any(violations):
                if self._violations is None or violations <= self._violations:
                    self._violations, self.attempt = violations, solution
            elif self.best is None or self._beats(Candidate(solution, value), self.best):
                self.best = Candidate(solution, value)

    def offer_bound(self, bound: float) -> None:
        """Record that no plan is better than this."""
        self._bounds.append(bound)

    def note(self, text: str) -> None:
        """Tell the reader of the plan something, once."""
        if text not in self.notes:
            self.notes.append(text)

    @property
    def bound(self) -> float | None:
        """The tightest bound."""
        return self.bound_beside(self.best.value if self.best else None)

    def bound_beside(self, value: float | None) -> float | None:
        """The tightest bound that a plan of this value does not refute."""
        bounds = [self._sign * bound for bound in self._bounds]
        if value is not None:
            floor = self._sign * value
            slack = _SOLVER_TOLERANCE * abs(value) + 1e-9
            if any(bound < floor - slack for bound in bounds):
                self.note("A solver's bound was beaten by a checked plan, so it is not reported.")
            bounds = [max(bound, floor) for bound in bounds if bound >= floor - slack]
        return self._sign * min(bounds) + 0.0 if bounds else None

    @property
    def settled(self) -> bool:
        """Whether the best plan is proved optimal, or the mission infeasible."""
        best = self.best
        return self.infeasible if best is None else is_optimal(best.value, self.bound)

    def _beats(self, one: Candidate[S], other: Candidate[S]) -> bool:
        lead = self._sign * (one.value - other.value)
        if abs(lead) > _SAME_VALUE * abs(other.value):
            return lead > 0
        # Equal plans are ordered by their stops, so that the order of the offers does not matter.
        ranks: list[Any] = [(self._length(e.solution), e.solution) for e in (one, other)]
        return bool(ranks[0] < ranks[1])
