"""The entry point of the methods `milp`, `extensive` and `lshaped`."""

import math

from recon_planner.exact.callbacks import Callbacks, ExactOptions
from recon_planner.exact.makespan_bound import ending_by_known_plan
from recon_planner.exact.milp.formulation import Formulation
from recon_planner.exact.milp.objective import Objective
from recon_planner.exact.milp.staged_solve import StagedSolver
from recon_planner.exact.milp.two_stage import Extensive, LShaped, TwoStage
from recon_planner.exact.size import too_large
from recon_planner.exact.solvers import IntegerSolver, quiet, with_margin
from recon_planner.model import InputError
from recon_planner.network.network import Network
from recon_planner.rules.refusal import refusal

_OBJECTIVES = {"milp": Objective, "extensive": Extensive, "lshaped": LShaped}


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
        network = ending_by_known_plan(network, callbacks.incumbent())
        objective = _OBJECTIVES[options.method](network)
        if isinstance(objective, TwoStage):
            callbacks.note(objective.note)
        until = with_margin(options.deadline)
        StagedSolver(Formulation(network, objective), callbacks, integer_solver, until).run()
