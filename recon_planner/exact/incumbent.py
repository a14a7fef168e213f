"""The best plan and the best bound so far, kept in step with the caller."""

import math

import numpy as np

from recon_planner.exact.callbacks import Callbacks
from recon_planner.exact.milp.model import Paths
from recon_planner.model.plan import OPTIMAL_GAP, relative_gap
from recon_planner.network.network import Network, with_slack
from recon_planner.routing.objective import itinerary_exposure, itinerary_length, itinerary_value
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Itinerary, Tour

_NOISE = 1e-7
"""What a solver's tolerances may take off a bound, as a share of it."""


class ExactIncumbent:
    """Figures are in the models' units, in which more is better."""

    def __init__(self, network: Network, exchange: Callbacks, unit: float) -> None:
        self._network, self._exchange, self._unit = network, exchange, unit
        self.best: Itinerary | None = None
        self.value, self.bound = -math.inf, math.inf

    def catch_up(self) -> None:
        """Take in the caller's best plan."""
        if (theirs := self._exchange.incumbent()) is not None and theirs != self.best:
            self._keep(theirs)

    def settled(self) -> bool:
        """Whether nothing is left to prove, by what the caller knows now."""
        self.catch_up()
        if self.best is None or math.isinf(self.bound):
            return self.bound == -math.inf
        gap = relative_gap(self.value * self._unit, self.bound * self._unit)
        return self.bound <= self.value or gap <= 0.99 * OPTIMAL_GAP

    def tighten(self, bound: float) -> None:
        """Report a bound. Minus infinity says that there is no plan."""
        if bound == -math.inf:
            self.catch_up()
            if self.best is None:
                self.bound = bound
                self._exchange.infeasible()
            return
        bound = 0.0 if abs(bound) < _NOISE else bound + _NOISE * abs(bound)
        if bound < self.bound:
            self.bound = bound
            self._exchange.bounded(bound * self._unit + 0.0)

    def offer(self, paths: Paths) -> None:
        """Report these paths if they beat the best plan."""
        itinerary = itinerary_of(paths)
        if self._keep(itinerary):
            self._exchange.found(itinerary)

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


def itinerary_of(paths: Paths) -> Itinerary:
    """The stops and legs along each vehicle's arcs."""
    return tuple(
        Tour(
            (path[0].tail, *(stop for arc in path for stop in (*arc.stations, arc.head))),
            tuple(choice for arc in path for choice in arc.choices),
        )
        if path
        else Tour()
        for path in paths
    )


def groups_over_a_limit(network: Network, itinerary: Itinerary) -> list[list[int]]:
    """Vehicles whose tours together overstep a limit that a solver met within its tolerance."""
    groups = [[v] for v, tour in enumerate(itinerary) if not _keeps_limits(network, v, tour)]
    if itinerary_exposure(network, itinerary) > network.exposure_limit:
        groups.append(list(range(len(itinerary))))
    return groups


def _keeps_limits(network: Network, vehicle: int, tour: Tour) -> bool:
    if not tour.places:
        return True
    carrier, route = network.fleet[vehicle], timed_route(network, vehicle, tour)
    stops = [stop for stop in route.stops if stop.kind != "waypoint"]
    burnt, tank = np.zeros(2), carrier.start_range
    legs = zip(tour.choices, tour.places, tour.places[1:], strict=False)
    for leg, stop in zip(legs, stops[1:], strict=True):
        burnt += [table[leg] for table in network.legs[vehicle].reserves]
        place = leg[2]
        if place in network.pois:
            burnt += carrier.idle_burn * (stop.departure - stop.arrival)
        if burnt.max() > with_slack(tank) or stop.arrival > with_slack(network.closes[place]):
            return False
        if place in network.depots:
            burnt[:], tank = 0.0, carrier.range
    return bool(
        (route.distance or 0.0) <= with_slack(carrier.max_distance)
        and stops[-1].arrival <= with_slack(carrier.max_duration)
    )
