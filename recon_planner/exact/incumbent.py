"""The best plan and the best bound so far, synchronised with the caller."""

import math

from recon_planner.exact.callbacks import Callbacks
from recon_planner.model.plan import OPTIMAL_GAP, relative_gap
from recon_planner.network.network import Network
from recon_planner.routing.objective import itinerary_length, itinerary_value
from recon_planner.routing.tour import Itinerary

_TOLERANCE = 1e-7
"""What a solver's tolerances may take off a bound, as a share of it."""


class ExactIncumbent:
    """Figures are in the models' units, in which more is better."""

    def __init__(self, network: Network, callbacks: Callbacks, unit: float) -> None:
        self._network, self._callbacks, self._unit = network, callbacks, unit
        self.best: Itinerary | None = None
        self.value, self.bound = -math.inf, math.inf

    def synchronise(self) -> None:
        """Adopt the caller's best plan."""
        if (theirs := self._callbacks.incumbent()) is not None and theirs != self.best:
            self._keep(theirs)

    def is_proved(self) -> bool:
        """Whether nothing is left to prove, by what the caller knows now."""
        self.synchronise()
        if self.best is None or math.isinf(self.bound):
            return self.bound == -math.inf
        gap = relative_gap(self.value * self._unit, self.bound * self._unit)
        return self.bound <= self.value or gap <= 0.99 * OPTIMAL_GAP

    def report_bound(self, bound: float) -> None:
        """Report a bound. Minus infinity says that there is no plan."""
        if bound == -math.inf:
            self.synchronise()
            if self.best is None:
                self.bound = bound
                self._callbacks.infeasible()
            return
        bound = 0.0 if abs(bound) < _TOLERANCE else bound + _TOLERANCE * abs(bound)
        if bound < self.bound:
            self.bound = bound
            self._callbacks.bounded(bound * self._unit + 0.0)

    def offer(self, itinerary: Itinerary) -> None:
        """Report it if it is better than the best plan."""
        if self._keep(itinerary):
            self._callbacks.found(itinerary)

    def _keep(self, itinerary: Itinerary) -> bool:
        value = itinerary_value(self._network, itinerary) / self._unit
        if value < self.value:
            return False
        if value == self.value and self.best is not None:
            lengths = [itinerary_length(self._network, one) for one in (itinerary, self.best)]
            if lengths[0] >= lengths[1]:
                return False
        self.best, self.value = itinerary, value
        return True
