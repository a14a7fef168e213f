"""A population keeps plans that differ, and a bonus or lateness never shows in a result."""

import math

import numpy as np
import pytest
from coupled_missions import random_coupled_mission, relayed

from recon_planner import check
from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.objective import TimetableObjective
from recon_planner.routing.coupled.sequences import empty_sequences
from recon_planner.search.coupled import run
from recon_planner.search.coupled.anneal import AnnealParams
from recon_planner.search.coupled.population import Member, Population
from recon_planner.search.coupled.problem import build_problem
from recon_planner.search.coupled.workspace import Score, Workspace
from recon_planner.search.rng import new_rng
from recon_planner.search.stopping import StopCriterion

EAST, WEST = 1, 2


def two_sides(seconds):
    """Each POI takes 28 s there and back, and needs the relay."""
    pois = [{"position": [14, 0], "reward": 5}, {"position": [-14, 0], "reward": 3}]
    return Layout.of(relayed(pois, {"max_duration": seconds}))


def member(problem, value, visits):
    times = np.full(len(problem.places), np.nan)
    times[list(visits)] = list(visits.values())
    return Member(Score(0, -value, 0.0, 0.0), (), times)


@pytest.mark.parametrize(("progress", "second"), [(0.0, 3), (1.0, 4)])
def test_a_different_plan_ranks_above_a_better_one_that_is_alike_until_the_end(progress, second):
    problem = build_problem(two_sides(30))
    population = Population(problem, np.random.default_rng(0))
    for value, visits in ((4, {EAST: 15}), (3, {WEST: 14}), (5, {EAST: 14})):
        population.add(member(problem, value, visits), progress)
    assert [-one.score.loss for one in population.members[:2]] == [5, second]


def test_only_unvisited_targets_are_drawn():
    problem = build_problem(two_sides(30))
    population = Population(problem, np.random.default_rng(0))
    for visits, unvisited in (({EAST: 14}, [WEST]), ({EAST: 14, WEST: 42}, [])):
        for _ in range(10):
            assert population.draw_unvisited(member(problem, 0, visits).times).tolist() == unvisited


def annealed(workspace, sequences, grace=0.0):
    workspace.load(sequences, False)
    workspace.run(AnnealParams(300, 1.0, 0.0, grace, restart=True))
    return -workspace.score.loss


def test_a_bonus_draws_the_plan_to_its_target_and_then_ends():
    layout = two_sides(30)
    workspace = Workspace(layout, build_problem(layout), new_rng(0, 0))
    with workspace.bonus(np.array([WEST]), 10.0):
        assert annealed(workspace, empty_sequences(layout)) == 3 + 10
    assert np.flatnonzero(~np.isnan(workspace.visit_times())).tolist() == [WEST]
    assert annealed(workspace, workspace.sequences()) == 5


@pytest.mark.parametrize(("seconds", "value"), [(55.9, 5), (56.1, 5 + 3)])
def test_the_best_plan_is_never_late_by_the_grace(seconds, value):
    layout = two_sides(seconds)
    workspace = Workspace(layout, build_problem(layout), new_rng(0, 0))
    assert annealed(workspace, empty_sequences(layout), grace=5.0) == value


def needing_relays(count):
    missions = map(random_coupled_mission, range(200))
    layouts = (Layout.of(one) for one in missions if one.maximises and one.radio)
    chosen = (layout for layout in layouts if layout.needs_relays)
    return [next(chosen) for _ in range(count)]


def test_with_any_rules_each_plan_of_a_population_is_valid_and_worth_its_score(monkeypatch):
    monkeypatch.setattr(run, "_LEAST_SHORT_RUNS", 0)
    checked = 0
    for layout in needing_relays(8):
        found, objective = [], TimetableObjective(layout.mission)
        offer = lambda *best, found=found: found.append(best)  # noqa: E731
        search = run.CoupledSearch(layout, build_problem(layout), 0, 0, offer)
        search.explore(StopCriterion(math.inf, 4000, repeatable=True))
        for solution, timetable in found:
            if not solution.score.missing:
                assert check(layout.mission, objective.plan(timetable)).ok
                # The search counts on one relay only, and another may happen to be in reach.
                assert objective.value(timetable) >= -solution.score.loss - 1e-6
                checked += 1
    assert checked >= 8
