"""Running a solver on a Pyomo model, and reading what it proved before what it found."""

import logging
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from recon_planner.model import InputError, suggestion

DEFAULT_SOLVER = "highs"

_QUIET_FAILURE = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
# A warm start is usually optimal already, so looking for better ones only delays the proof.
_NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# Our models are bounded, so the second means infeasible too.
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_BOUND_HOLDS = (
    TerminationCondition.convergenceCriteriaSatisfied,
    TerminationCondition.maxTimeLimit,
    TerminationCondition.iterationLimit,
)


class Result(NamedTuple):
    """What a run on a maximising model gave."""

    bound: float
    """Infinity if it proved nothing, and minus infinity if the model is infeasible."""
    solved: bool = False
    """Whether a solution is loaded into the model."""
    finished: bool = False
    """Whether that solution is optimal, within the gap asked for."""


class IntegerSolver:
    """Any Pyomo MILP solver, by name."""

    def __init__(self, name: str | None, threads: int) -> None:
        self.name, self._threads = name or DEFAULT_SOLVER, threads
        self._is_modern = self.name in SolverFactory
        if not self._is_modern and self.name not in pyo.SolverFactory:
            known = sorted(name for name in pyo.SolverFactory if not name.startswith("_"))
            raise InputError(f"solver: Pyomo has no '{self.name}'; {suggestion(self.name, known)}")
        if self._is_modern and "rel_gap" not in SolverFactory.get_class(self.name).CONFIG:
            raise InputError(f"solver: '{self.name}' proves no MILP; use '{DEFAULT_SOLVER}'")
        try:
            if self._is_modern:
                available = SolverFactory(self.name).available()
            else:
                available = pyo.SolverFactory(self.name).available(exception_flag=False)
        except (ApplicationError, ImportError):
            available = False
        if not available:
            raise InputError(
                f"solver: '{self.name}' is not installed or not licensed; "
                f"install it, or use '{DEFAULT_SOLVER}' from the highspy package"
            )

    def solve(self, model: Any, deadline: float, gap: float, warm: bool = False) -> Result:
        """With `warm`, the solver starts from the values of the integer variables."""
        if deadline <= time.monotonic():
            return Result(math.inf)
        if not self._is_modern:
            return self._solve_legacy(model, deadline)
        solver = SolverFactory(self.name)
        if solver.is_persistent():  # Handing a model over takes time that no solver counts.
            solver.set_instance(model)
            _skip_checks(solver)
        wanted = {"rel_gap": gap, "abs_gap": 1e-9, "warmstart_discrete_vars": warm}
        options: dict[str, Any] = {k: v for k, v in wanted.items() if k in solver.config}
        # HiGHS fixes its threads at the first run in a process, and its tree search is serial.
        if self.name != "highs":
            options["threads"] = self._threads
        elif warm:
            options["solver_options"] = _NO_HEURISTICS
        seconds = max(deadline - time.monotonic(), 0.01)
        return _read(solver.solve(model, time_limit=seconds, **options, **_QUIET_FAILURE))

    def _solve_legacy(self, model: Any, deadline: float) -> Result:
        """Pyomo's older interface, which has no common way to ask for a gap.

        It gets no warm start: when maximising, CBC 2.10 can call a poor start optimal.
        """
        solver = pyo.SolverFactory(self.name)
        if hasattr(solver, "set_instance"):
            solver.set_instance(model)
        seconds = max(int(deadline - time.monotonic()), 1)
        results = solver.solve(model, load_solutions=False, timelimit=seconds)
        ending, known = results.solver.termination_condition, pyo.TerminationCondition
        if ending in (known.infeasible, known.infeasibleOrUnbounded):
            return Result(-math.inf)
        if ending not in (known.optimal, known.maxTimeLimit, known.feasible):
            return Result(math.inf)
        solved = len(results.solution) > 0 and len(results.solution(0).variable) > 0
        if solved:
            model.solutions.load_from(results)
        # These interfaces disagree on which side is which, and on signs. An optimum is safe.
        if not solved or ending != known.optimal:
            return Result(math.inf, solved)
        sides = (results.problem.upper_bound, results.problem.lower_bound)
        value = float(pyo.value(model.objective))
        signed = (math.copysign(side, value) for side in sides if isinstance(side, float))
        near = [side for side in signed if abs(side - value) <= 0.01 * abs(value)]
        return Result(max([value, *near]), solved=True, finished=True)


class LinearSolver:
    """HiGHS on a model's linear relaxation. It keeps its basis while rows are added."""

    def __init__(self, model: Any) -> None:
        self._model, self._solver = model, SolverFactory("highs")
        self._solver.set_instance(model)
        _skip_checks(self._solver)
        self._solver.config.auto_updates.check_for_new_or_removed_constraints = True
        self._results: Any = None

    def solve(self, deadline: float = math.inf) -> Result:
        """Solve the model with the rows that it has now."""
        if (seconds := deadline - time.monotonic()) <= 0:
            return Result(math.inf)
        if self._results is not None:  # HiGHS's clock runs on from one run to the next.
            seconds += self._results.timing_info.highs_time
        options = {"time_limit": seconds, "solver_options": {"solve_relaxation": True}}
        self._results = self._solver.solve(self._model, **options, **_QUIET_FAILURE)
        result = _read(self._results)
        if result.finished:
            return result._replace(bound=float(self._results.incumbent_objective))
        return result if result.bound == -math.inf else Result(math.inf)

    def duals(self, constraints: Sequence[Any]) -> list[float]:
        """How the optimum changes with each constraint's right-hand side."""
        duals = self._results.solution_loader.get_duals(constraints)
        return [duals[constraint] for constraint in constraints]

    def reduced_costs(self, variables: Sequence[Any]) -> list[float]:
        """How the optimum changes, at best, as each variable grows."""
        costs = self._results.solution_loader.get_reduced_costs(variables)
        return [costs[variable] for variable in variables]


def with_margin(deadline: float) -> float:
    """A little earlier. Solvers overrun, and a bound that comes after the deadline is lost."""
    return deadline - min(0.1 + 0.04 * max(deadline - time.monotonic(), 0.0), 5.0)


@contextmanager
def quiet() -> Iterator[None]:
    """Pyomo logs its warnings to standard output, which may be carrying a plan."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _skip_checks(solver: Any) -> None:
    """Do not walk the whole model for changes that we did not make."""
    if "auto_updates" in solver.config:
        for name in solver.config.auto_updates:
            solver.config.auto_updates[name] = False


def _read(results: Any) -> Result:
    ending = results.termination_condition
    if ending in _INFEASIBLE:
        return Result(-math.inf)
    solved = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
    if solved:
        results.solution_loader.load_vars()
    bound = results.objective_bound
    if ending not in _BOUND_HOLDS or bound is None or not math.isfinite(bound):
        bound = math.inf
    finished = ending == TerminationCondition.convergenceCriteriaSatisfied
    return Result(float(bound), solved, solved and finished)
