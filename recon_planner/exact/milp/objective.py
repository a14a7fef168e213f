"""The mission's value as a linear expression."""

from typing import Any

import pyomo.environ as pyo

from recon_planner.exact.milp.model import Model, TourBlock, add_rows, total, variables
from recon_planner.exact.size import simple_bound
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.network import Network
from recon_planner.network.reach import needs


class Objective:
    """The compact form. Every model maximises: a value of `unit` counts as 1."""

    def __init__(self, network: Network) -> None:
        self.network = network
        # Solver tolerances are absolute, so the optimum should be of a fixed size.
        size = simple_bound(network) or float(network.open_cost.max()) or 100.0
        self.unit = size / 100 if network.maximises else -size / 100

    def expression(self, model: Model) -> Any:
        """What to maximise. Adds the variables and rows that this takes."""
        if self.network.has_makespan:
            return -self._makespan(model)
        if not self.network.maximises:
            return -self._cost(model)
        timed = (tour for tour in model.tours if tour.vehicle.time_cost)
        moving = total(t.usage("unit_seconds", self.unit / t.vehicle.time_cost) for t in timed)
        return self._expected_reward(model) - moving

    def _expected_reward(self, model: Model) -> Any:
        mean = total(self._mean_reward(tour) for tour in model.tours)
        risk = self.network.mission.risk
        if risk is None or risk.weight == 0:
            return mean
        return (1 - risk.weight) * mean + risk.weight * self._cvar(model, risk.level)

    def refine(self, model: Model) -> bool:
        """Add rows if the model overestimates the loaded solution, and say whether it did."""
        return False

    def reward(self, tour: TourBlock, poi: int) -> float:
        """What the vehicle earns there, in the model's units."""
        return float(self.network.reward[tour.bounds.v, poi]) / self.unit

    def collected(self, tour: TourBlock) -> Any:
        """What the vehicle collects if nothing goes wrong."""
        return total(self.reward(tour, poi) * visit for poi, visit in tour.visits.items())

    def _cost(self, model: Model) -> Any:
        unit, open_cost = -self.unit, self.network.open_cost.tolist()
        terms = [open_cost[depot] / unit * opened for depot, opened in model.opened.items()]
        for tour in model.tours:
            if tour.vehicle.cost_per_metre:
                metres = unit / tour.vehicle.cost_per_metre
                terms.append(tour.usage("fuel", metres))
                terms += [tour.idle_burn(poi, metres) for poi in tour.visits]
        return total(terms)

    def _makespan(self, model: Model) -> Any:
        unit, block = -self.unit, model.pyomo
        block.makespan = makespan = pyo.Var(domain=pyo.NonNegativeReals)
        ends = (t.busy_time(unit) + t.horizon / unit * total(t.waits) for t in model.tours)
        add_rows(block, "every_route_has_ended", (end <= makespan for end in ends))
        # The relaxation knows no waiting, and would share a far POI among the vehicles.
        trips = [need.duration / unit for need in needs(self.network)]
        least = (
            total(
                float(trip[poi]) * tour.visits[poi]
                for tour, trip in zip(model.tours, trips, strict=True)
                if poi in tour.visits and tour.touching[poi]
            )
            for poi in self.network.pois
            if self.network.max_visits[poi] == 1
        )
        add_rows(block, "each_trip_has_ended", (trip <= makespan for trip in least))
        return makespan

    def _mean_reward(self, tour: TourBlock) -> Any:
        vehicle = tour.vehicle
        if not tour.ranks:
            return vehicle.presence * self.collected(tour)
        return total(
            vehicle.presence * vehicle.survival**k * self.reward(tour, poi) * ranked
            for (poi, k), ranked in tour.ranks.items()
        )

    def _cvar(self, model: Model, level: float) -> Any:
        """After Rockafellar and Uryasev, "Optimization of Conditional Value-at-Risk"."""
        probability, reach, _ = risk_outcomes(self.network.mission)
        after = [self._collected_by_reach(tour) for tour in model.tours]
        block = model.pyomo
        block.threshold = pyo.Var(domain=pyo.NonNegativeReals)
        shortfall = variables(block, "shortfall", range(len(probability)))
        rewards = (
            total(own[min(k, len(own) - 1)] for own, k in zip(after, row, strict=True))
            for row in reach.tolist()
        )
        rows = (shortfall[w] >= block.threshold - reward for w, reward in enumerate(rewards))
        add_rows(block, "shortfall_is_measured", rows)
        # Rounding must not leave the tail heavier than all outcomes, or nothing bounds this.
        tail = min(1 - level, float(probability.sum()))
        weights = (probability / tail).tolist()
        return block.threshold - total(weights[w] * short for w, short in shortfall.items())

    def _collected_by_reach(self, tour: TourBlock) -> list[Any]:
        """The vehicle's total reward after 0, 1, ... POIs. The last entry is for any more."""
        gains = [
            total(self.reward(tour, poi) * tour.ranks[poi, k] for poi in tour.visits)
            for k in tour.all_ranks
        ] or [self.collected(tour)]
        totals = [0, *variables(tour.pyomo, "totals", range(len(gains))).values()]
        rows = (totals[k + 1] == totals[k] + gain for k, gain in enumerate(gains))
        add_rows(tour.pyomo, "rewards_add_up", rows)
        return totals
