"""The two-stage model of Venkatachalam and Smereka, whole and by the L-shaped method.

The first stage plans routes and counts every reward. In each scenario, the second stage takes back
the rewards of the vehicles that are not available.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from recon_planner.exact.milp.model import Model, add_rows, total, variables
from recon_planner.exact.milp.objective import Objective
from recon_planner.exact.solvers import LinearSolver
from recon_planner.model.outcomes import outcomes
from recon_planner.network.network import Network

_MAX_SCENARIOS = 64
_TOLERANCE = 1e-6

Visit = tuple[int, int]
"""A vehicle and a POI."""


class TwoStage(Objective):
    """What both methods share: the scenarios and the second stage."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        probability, reach, enumerated = outcomes(network.mission, _MAX_SCENARIOS)
        present = reach > 0
        self.note = f"The two-stage model enumerates all {len(probability)} scenarios."
        if not enumerated:
            # The second stage is a sum over vehicles, so only each one's own chance matters.
            presence = np.array([vehicle.presence for vehicle in network.fleet])
            levels = np.union1d(presence[presence > 0], [1.0])
            probability, present = np.diff(levels, prepend=0.0), presence >= levels[:, None]
            self.note = (
                f"There are over {_MAX_SCENARIOS} scenarios, so the two-stage model uses a closed "
                f"form: {len(levels)} nested scenarios with exactly the same expected reward."
            )
        self.scenarios = list(zip(probability.tolist(), present.tolist(), strict=True))
        """The probability of each, and by vehicle whether it is available."""

    def first_stage(self, model: Model) -> Any:
        return total(self.collected(tour) for tour in model.tours)

    def second_stage(
        self, block: Any, present: list[bool], visits: Mapping[Visit, Any]
    ) -> tuple[Any, list[Any]]:
        """Fill a block. Returns its objective, and its row for each of `visits`."""
        forfeited = variables(block, "forfeited", visits, pyo.Reals)
        rows = (
            forfeited[v, poi] == (0 if present[v] else visit) for (v, poi), visit in visits.items()
        )
        constraints = add_rows(block, "absent_vehicles_forfeit", rows)
        reward = self.network.reward / self.unit
        return total(-float(reward[visit]) * lost for visit, lost in forfeited.items()), constraints


class Extensive(TwoStage):
    """The deterministic equivalent: one block for each scenario."""

    def expression(self, model: Model) -> Any:
        model.pyomo.scenario = blocks = pyo.Block(range(len(self.scenarios)))
        visits = _visits(model)
        return self.first_stage(model) + total(
            probability * self.second_stage(blocks[w], present, visits)[0]
            for w, (probability, present) in enumerate(self.scenarios)
        )


class LShaped(TwoStage):
    """A master problem whose `recourse` is bounded by one optimality cut an iteration."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.cuts: list[dict[Visit, float]] = []

    def expression(self, model: Model) -> Any:
        model.pyomo.recourse = pyo.Var(domain=pyo.NonPositiveReals)
        for cut in self.cuts:
            _add_optimality_cut(model, cut)
        return self.first_stage(model) + model.pyomo.recourse

    def refine(self, model: Model) -> bool:
        visits = {key: visit.value or 0.0 for key, visit in _visits(model).items()}
        if not visits:
            return False
        cut = dict.fromkeys(visits, 0.0)
        for probability, present in self.scenarios:
            for (v, poi), dual in zip(visits, self._duals(present, visits), strict=True):
                if not present[v]:
                    cut[v, poi] += probability * dual
        expected = sum(cut[key] * visit for key, visit in visits.items())
        if cut in self.cuts or model.pyomo.recourse.value <= expected + _TOLERANCE:
            return False
        self.cuts.append(cut)
        _add_optimality_cut(model, cut)
        return True

    def _duals(self, present: list[bool], visits: Mapping[Visit, float]) -> list[float]:
        problem = pyo.ConcreteModel()
        value, rows = self.second_stage(problem, present, visits)
        problem.objective = pyo.Objective(expr=value, sense=pyo.maximize)
        solver = LinearSolver(problem)
        solver.solve()
        return solver.duals(rows)


def _visits(model: Model) -> dict[Visit, Any]:
    return {(v, p): y for v, tour in enumerate(model.tours) for p, y in tour.visits.items()}


def _add_optimality_cut(model: Model, cut: Mapping[Visit, float]) -> None:
    limit = total(cut.get(key, 0.0) * visit for key, visit in _visits(model).items())
    add_rows(model.pyomo, "optimality_cuts", [model.pyomo.recourse <= limit])
