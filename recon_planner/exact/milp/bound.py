"""The entry point of the MILP for a relaxed network, whose proofs hold and whose plans do not."""

from typing import Any

from recon_planner.exact.callbacks import CallbacksOf, ExactOptions
from recon_planner.exact.milp.solve import run
from recon_planner.network.network import Network
from recon_planner.routing.tour import Itinerary


def solve(
    network: Network,
    callbacks: CallbacksOf[Any],
    options: ExactOptions,
    incumbent: Itinerary | None = None,
) -> None:
    """Report bounds only. `incumbent` is a plan on this network, if one is known."""
    run(network, BoundsOnly(callbacks, incumbent), options)


class BoundsOnly:
    """Passes on bounds and notes, and keeps plans to itself."""

    def __init__(self, callbacks: CallbacksOf[Any], incumbent: Itinerary | None) -> None:
        self._incumbent, self.note = incumbent, callbacks.note
        self.bounded, self.infeasible = callbacks.bounded, callbacks.infeasible

    def incumbent(self) -> Itinerary | None:
        """The best plan on the relaxed network."""
        return self._incumbent

    def found(self, solution: Itinerary, /) -> None:
        """Keep it."""
        self._incumbent = solution
