"""What an exact method is given by its caller, and how it reports back while it runs."""

from typing import NamedTuple, Protocol, TypeVar

from recon_planner.routing.tour import Itinerary

S = TypeVar("S")


class ExactOptions(NamedTuple):
    """How an exact method is to run."""

    method: str
    solver: str | None
    """The Pyomo name of a MILP solver. HiGHS solves the linear relaxations whatever it is."""
    deadline: float
    """A value of `time.monotonic`."""
    threads: int = 1


class CallbacksOf(Protocol[S]):
    """The caller may end the method at any moment, so it reports each result as it has it."""

    def incumbent(self) -> S | None:
        """The best valid solution that the caller knows by now."""

    def found(self, solution: S, /) -> None:
        """Offer a solution. The caller checks it, and keeps it if it is the best."""

    def bounded(self, bound: float) -> None:
        """No plan for the mission has a better value than this."""

    def infeasible(self) -> None:
        """The mission is proved to have no plan."""

    def note(self, text: str) -> None:
        """Something that the reader of the plan should know."""


Callbacks = CallbacksOf[Itinerary]
