"""What reaches the solvers, and what is read back."""

import math
import random
import time

import pyomo.environ as pyo
import pytest
from random_missions import random_mission

from recon_planner.exact.milp.formulation import Formulation
from recon_planner.exact.milp.objective import Objective
from recon_planner.exact.solvers import IntegerSolver, LinearSolver
from recon_planner.model import InputError
from recon_planner.simulation.generator import paper_mission


def soon():
    return time.monotonic() + 60


@pytest.mark.parametrize(
    ("name", "cause"),
    [("higs", "did you mean 'highs'"), ("ipopt", "proves no MILP"), ("cbc", "not installed")],
)
def test_a_solver_that_cannot_be_used_is_named(run, monkeypatch, capfd, name, cause):
    monkeypatch.setenv("PATH", "")
    if name == "cbc" and pyo.SolverFactory(name).available(exception_flag=False):
        pytest.skip("Pyomo finds CBC even without a PATH")
    capfd.readouterr()
    with pytest.raises(InputError, match=f"'{name}'.*{cause}"):
        run(random_mission(0), solver=name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["highs", "scip_direct"])
def test_a_warm_start_reaches_the_solver(name):
    if name == "scip_direct":
        pytest.importorskip("pyscipopt", reason="SCIP is optional")
    # A market split problem of this size is beyond any solver that is not told the answer.
    rng = random.Random(0)
    planted = [rng.randint(0, 1) for _ in range(70)]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(70), domain=pyo.Binary, initialize=dict(enumerate(planted)))
    model.rows = pyo.ConstraintList()
    for _ in range(8):
        weights = [rng.randrange(100) for _ in planted]
        model.rows.add(sum(w * (model.x[k] - planted[k]) for k, w in enumerate(weights)) == 0)
    model.objective = pyo.Objective(expr=model.x[planted.index(1)], sense=pyo.maximize)
    solver = IntegerSolver(name, 1)
    cold = solver.solve(model, time.monotonic() + 0.5, gap=0)
    assert not cold.solved
    assert cold.bound >= 1 - 1e-6
    assert solver.solve(model, soon(), gap=0, warm=True).finished
    assert [round(x.value) for x in model.x.values()] == planted


@pytest.mark.parametrize("seed", range(8))
def test_a_start_is_a_solution_of_both_models(run, seed):
    solved = run(random_mission(seed, rules={"refuel", "windows", "failure", "cost", "choices"}))
    if solved.best is None:
        solved = run(random_mission(seed, rules={"refuel", "windows", "failure"}))
    objective, solver = Objective(solved.network), IntegerSolver(None, 1)
    models = Formulation(solved.network, objective)
    along = models.along(models.pairs_of(solved.best))
    assert solver.solve(along.pyomo, soon(), gap=0).finished
    routes = tuple(tour.route() for tour in along.tours)
    for model in (models.relaxation(models.edges), models.full(list(models.expand(models.edges)))):
        model.start_from(routes)
        for variable in model.pyomo.component_data_objects(pyo.Var):
            if variable.is_integer():
                variable.bounds = (variable.value, variable.value)
        result = solver.solve(model.pyomo, soon(), gap=0)
        assert result.finished
    assert result.bound * objective.unit == pytest.approx(solved.value, rel=1e-4)


def test_the_linear_solver_relaxes_and_takes_new_rows():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.Binary), pyo.Var(domain=pyo.Binary)
    model.rows = pyo.ConstraintList()
    row = model.rows.add(2 * model.x + 2 * model.y <= 1)
    model.objective = pyo.Objective(expr=4 * model.x + model.y, sense=pyo.maximize)
    solver = LinearSolver(model)
    assert solver.solve(soon()).bound == pytest.approx(2)
    assert solver.duals([row]) == pytest.approx([2])
    assert solver.reduced_costs([model.y]) == pytest.approx([1 - 2 * 2])
    model.rows.add(model.x >= 1)
    assert solver.solve(soon()).bound == -math.inf


def test_without_time_nothing_is_claimed(run):
    result = run(paper_mission(10, 0), seconds=0)
    assert (result.best, result.bounds, result.is_infeasible) == (None, [], False)


def test_the_three_methods_agree_on_the_papers_family_and_print_nothing(run, capfd):
    mission = paper_mission(12, 1)
    compact = run(mission)
    for method in ("extensive", "lshaped"):
        run(mission, method).assert_proves(compact.value)
    assert capfd.readouterr() == ("", "")
