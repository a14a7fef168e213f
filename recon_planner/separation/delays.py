"""The delays of a fleet's events, as a system of precedences: a simple temporal network."""

from collections import deque
from collections.abc import Iterable, Mapping

import numpy as np

from recon_planner.physics.distance import Floats
from recon_planner.separation.conflicts import Precedence
from recon_planner.separation.fleet_routes import FleetRoutes
from recon_planner.separation.route_limits import spare_arrival_seconds, spare_flight_seconds

NEGLIGIBLE = 1e-7  # Seconds.


class DelayLimits:
    """What the routes' own rules ask. Events that can only be delayed together are one variable."""

    def __init__(self, routes: FleetRoutes, may_hover: bool, settled: Mapping[str, float]) -> None:
        """`settled` is by vehicle: the time before which its route cannot change."""
        self.routes, events = routes, len(routes.time)
        begins, rules = np.zeros(events, dtype=bool), []
        fixed, due = routes.before(settled), np.full(events, np.inf)
        for view, first in zip(routes.views, routes.first.tolist(), strict=False):
            vehicle, begins[first] = view.vehicle, True
            fixed[first] |= not view.stands[0]
            stops = vehicle.kind == "ground" or (may_hover and not vehicle.is_fixed_wing)
            for k, stop in enumerate(view.stops):
                arrival, may_wait = first + 2 * k, stops or view.stands[k]
                waits = stop.departure - stop.arrival - view.least_stay(k)
                begins[arrival + 1] = may_wait or waits > NEGLIGIBLE
                rules.append(Precedence(arrival, arrival + 1, -waits))
                if not may_wait:
                    rules.append(Precedence(arrival + 1, arrival, 0.0))
            for k, spare in spare_arrival_seconds(routes.mission, view):
                due[first + 2 * k] = max(spare, 0.0)
            for a, b, spare in spare_flight_seconds(routes.mission, view):
                takeoff = first + 2 * a + view.stands[a]
                rules.append(Precedence(first + 2 * b, takeoff, -max(spare, 0.0)))
        self.variable = np.cumsum(begins) - 1
        """By event."""
        self.due = due
        """By event: the delay beyond which it is late."""
        self.count, self.fixed = int(begins.sum()), set(self.variable[fixed].tolist())
        self.rules = self.between_variables(rules)

    def between_variables(self, precedences: Iterable[Precedence]) -> list[Precedence]:
        """From precedences between events. Only the strictest of each two variables is kept."""
        gaps: dict[tuple[int, int], float] = {}
        for before, after, gap in precedences:
            ends = self.variable.item(before), self.variable.item(after)
            gaps[ends] = max(gap, gaps.get(ends, gap))
        return [Precedence(a, b, gap) for (a, b), gap in gaps.items() if a != b]


class Delays:
    """The least delays, by variable, that keep every precedence added so far."""

    def __init__(self, limits: DelayLimits) -> None:
        self._limits, self.least = limits, [0.0] * limits.count
        self._later: list[list[tuple[int, float]]] = [[] for _ in range(limits.count)]
        self.add(limits.rules, self.least)

    def trial(self, precedences: list[Precedence]) -> list[float] | None:
        """The least delays with these too. `None` if there are none, as in a deadlock."""
        least, added = self.least.copy(), []
        for precedence in precedences:
            if not self._propagate(least, precedence):
                break
            self._later[precedence.before].append((precedence.after, precedence.gap))
            added.append(precedence.before)
        for before in added:
            self._later[before].pop()
        return least if len(added) == len(precedences) else None

    def add(self, precedences: list[Precedence], least: list[float]) -> None:
        """`least` is what `trial` gave for them."""
        self.least = least
        for before, after, gap in precedences:
            self._later[before].append((after, gap))

    def with_least_hovering(self) -> Floats:
        """By event. Each aircraft lands as soon as it can, and takes off as late as that allows."""
        limits, routes, least = self._limits, self._limits.routes, np.array(self.least)
        flies = np.array([view.vehicle.kind == "air" for view in routes.views])[routes.route]
        kept = ~flies | (routes.stands & ~routes.is_leg)
        kept[routes.first[1:] - 2] = kept[routes.first[1:] - 1] = True
        most = np.full(limits.count, np.inf)
        np.minimum.at(most, limits.variable, np.where(kept, 0.0, limits.due))
        most[list(limits.fixed)] = 0.0
        most = np.maximum(most, least)
        edges = [(a, b, gap) for a, later in enumerate(self._later) for b, gap in later]
        before, after, gaps = map(np.array, zip(*edges, strict=True))
        while (most[before] > most[after] - gaps + NEGLIGIBLE).any():
            np.minimum.at(most, before, most[after] - gaps)
        return np.asarray(np.maximum(most, least)[limits.variable])

    def _propagate(self, least: list[float], new: Precedence) -> bool:
        """False if the new precedence would delay a fixed event, or in the end its own cause."""
        fixed, later = self._limits.fixed, self._later
        queue = deque([(new.after, least[new.before] + new.gap)])
        while queue:
            variable, delay = queue.popleft()
            if delay > least[variable] + NEGLIGIBLE:
                if variable == new.before or variable in fixed:
                    return False
                least[variable] = delay
                queue.extend((after, delay + gap) for after, gap in later[variable])
        return True
