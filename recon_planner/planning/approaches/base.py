"""What `plan` needs to know of one kind of mission, so that all kinds share one driver."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Generic

from recon_planner.model import Mission, Plan, Poi, Skipped
from recon_planner.planning.incumbent import Incumbent, S
from recon_planner.search.stopping import StopCriterion

TINY = {
    "depots": [{"id": "base", "position": [0, 0]}],
    "pois": [{"id": "poi", "position": [1, 0]}],
    "vehicles": [{"id": "vehicle", "start": "base"}],
}
"""A mission to load kernels with."""


class Searcher(ABC, Generic[S]):
    """One thread's search. It offers each new best to the incumbent, and releases the GIL."""

    tasks: int
    """How many visits it has to choose from. Step limits grow with this."""

    @abstractmethod
    def start_from(self, plan: Plan) -> None:
        """Offer as much of a plan as fits. It may be for a similar mission."""

    @abstractmethod
    def explore(self, criterion: StopCriterion, start: S | None) -> None:
        """Look for the best value. Offer something even if the budget is already spent."""

    @abstractmethod
    def shorten(self, criterion: StopCriterion, start: S | None) -> None:
        """Look for a shorter plan of the same value."""

    def fill(self, solution: S) -> None:
        """Offer the solution with any further POI that fits. It is the last step."""


class Approach(ABC, Generic[S]):
    """A mission, laid out for the solvers of its kind. Making one loads no solver."""

    mission: Mission
    proves_by_milp: ClassVar[bool] = True
    """Whether `auto` runs the MILP beside the search, where it may help."""

    @abstractmethod
    def __init__(self, mission: Mission) -> None:
        """Find the legs. A `threat_budget_fraction` is resolved later, by `with_budget`."""

    @staticmethod
    @abstractmethod
    def load(methods: Sequence[str], mission: Mission | None) -> None:
        """Load or compile the kernels that its methods among these need for a mission, or any."""

    @abstractmethod
    def with_budget(self, threat_budget: float | None) -> "Approach[S]":
        """The same legs under another threat budget. Solutions carry over."""

    @abstractmethod
    def prepare(self, incumbent: Incumbent[S]) -> None:
        """Tell the incumbent what is quick to prove: a first bound, or that there is no plan."""

    @abstractmethod
    def searchers(
        self, incumbent: Incumbent[S], method: str, seed: int, threads: int
    ) -> Sequence[Searcher[S]]:
        """One for each thread."""

    @abstractmethod
    def exact_job(self, method: str) -> tuple[str, Any]:
        """A module, and what its `solve(problem, callbacks, options)` is to be given.

        It runs in a process of its own. `exact.solve` is an example.
        """

    @abstractmethod
    def routes(self, solution: S) -> Plan:
        """A plan with nothing but timed routes, their totals and the value. Not checked."""

    @abstractmethod
    def length(self, solution: S) -> float:
        """The whole fleet's metres, of travel or of fuel, which break ties in value."""

    @abstractmethod
    def without_a_refuelling(self, solution: S) -> Iterator[S]:
        """Solutions with one refuelling stop fewer. They may break any rule."""

    @abstractmethod
    def why_skipped(self, pois: Sequence[Poi]) -> list[Skipped]:
        """A reason for each of these POIs, which the best plan does not serve."""

    def with_deadlines(self, mission: Mission) -> "Approach[S]":
        """For a mission that differs only in its windows and its vehicles' `max_duration`."""
        return type(self)(mission)

    def new_incumbent(self) -> Incumbent[S]:
        """An empty one, for this mission's solutions."""
        return Incumbent(self.mission.maximises, self.length)

    def lone_searcher(self, method: str) -> Searcher[S]:
        """With an incumbent of its own. One step of it loads the method's kernels."""
        return self.searchers(self.new_incumbent(), method, 0, 1)[0]

    def kernels_beside(self, method: str) -> tuple[str, ...]:
        """What else to `load` if this method's exact side is to run on this mission."""
        return ()

    def why_no_milp(self, seconds: float) -> str | None:
        """Why `auto` should leave the MILP out, given this much time for it."""
        return None

    def why_not_fitted(self, attempt: S, poi: Poi) -> str:
        """What breaks if a required POI is put into these routes, as a clause after a `;`."""
        return ""
