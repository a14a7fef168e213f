"""The entry point of the methods `milp`, `extensive` and `lshaped`."""

import math
from dataclasses import replace

from recon_planner.exact.callbacks import Callbacks, ExactOptions
from recon_planner.exact.milp.formulation import Formulation
from recon_planner.exact.milp.objective import Objective
from recon_planner.exact.milp.staged_solve import StagedSolver
from recon_planner.exact.milp.two_stage import Extensive, LShaped, TwoStage
from recon_planner.exact.size import too_large
from recon_planner.exact.solvers import IntegerSolver, quiet, with_margin
from recon_planner.model import InputError
from recon_planner.network.network import Network
from recon_planner.routing.objective import itinerary_value
from recon_planner.rules.refusal import refusal

_OBJECTIVES = {"milp": Objective, "extensive": Extensive, "lshaped": LShaped}
_DURATION_SLACK = 1e-5  # Relative. It keeps the known plan clear of the solver's tolerances.


def solve(network: Network, callbacks: Callbacks, options: ExactOptions) -> None:
    """Report plans and bounds until the gap closes, no plan can exist, or time is up."""
    if reason := refusal(network.mission, options.method):
        raise InputError(reason)
    run(network, callbacks, options)


def run(network: Network, callbacks: Callbacks, options: ExactOptions) -> None:
    """The same, on whatever rules the network has."""
    with quiet():
        integer_solver = IntegerSolver(options.solver, options.threads)
        if reason := too_large(network, math.inf):
            callbacks.note(f"Method '{options.method}' was left out: {reason}.")
            return
        if network.has_makespan and (known := callbacks.incumbent()) is not None:
            network = _ending_by(network, itinerary_value(network, known) * (1 + _DURATION_SLACK))
        objective = _OBJECTIVES[options.method](network)
        if isinstance(objective, TwoStage):
            callbacks.note(objective.note)
        until = with_margin(options.deadline)
        StagedSolver(Formulation(network, objective), callbacks, integer_solver, until).run()


def _ending_by(network: Network, seconds: float) -> Network:
    """With no route longer than this. A cap rules out moves, and makes more vehicles set out."""
    fleet = (v._replace(max_duration=min(v.max_duration, seconds)) for v in network.fleet)
    return replace(network, fleet=tuple(fleet))
