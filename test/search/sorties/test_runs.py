"""One run's own arithmetic, which no other search has mended, against the checker's."""

import functools
import math

import numpy as np
import pytest
from exhaustive_network import exhaustive_on
from motion_missions import with_motion
from random_missions import FUEL_RULES, SCHEDULE_RULES, random_mission, with_targets

from recon_planner import Mission, check
from recon_planner.planning.approaches.tours import Tours
from recon_planner.search.rng import new_rng
from recon_planner.search.sorties import problem as sortie_problem
from recon_planner.search.sorties.annealer import Member, Run, SortieAnnealer
from recon_planner.search.sorties.round_trips import (
    RoundTrip,
    itinerary_of,
    round_trips_of,
    without_the_shortest,
)
from recon_planner.search.stopping import StopCriterion
from recon_planner.search.tours.objective import Score, is_better
from recon_planner.search.tours.problem import build_problem
from recon_planner.search.tours.run import Search

RULES = (FUEL_RULES | SCHEDULE_RULES | {"wind", "zones"}) - {"choices", "revisits", "required"}


@pytest.fixture(autouse=True)
def any_size(monkeypatch):
    monkeypatch.setattr(sortie_problem, "_FEWEST_TASKS", 2)


def missions(first_seed, count, most_pois, alter=lambda mission, _: mission, always=()):
    """Those that the search suits, and in which some POI can be served, with a first solution."""
    for seed in range(first_seed, first_seed + 1000):
        mission = alter(random_mission(seed, RULES, most_pois, {"refuel", *always}), seed)
        tours = Tours(mission.replace(depots=[d.replace(open_cost=0) for d in mission.depots]))
        problem, proofs = build_problem(tours.network), tours.new_incumbent()
        tours.prepare(proofs)
        possible = not (proofs.infeasible or proofs.obstacles)
        if possible and sortie_problem.suits(tours.network, problem):
            search = Search(problem, 0, 0, lambda _: None)
            search.start_from(())
            if any(tour.places for tour in search.best.itinerary):
                yield (
                    tours,
                    sortie_problem.build_sortie_problem(tours.network, problem),
                    search.best,
                )
                if not (count := count - 1):
                    return
    pytest.fail("too few missions suit the search")


def runs(problem, first, steps, penalties):
    """From nothing. Those that miss no required POI."""
    first = Member(first.score, round_trips_of(problem, first.itinerary))
    annealer = SortieAnnealer(problem, new_rng(0, 0), first)
    found = (
        annealer.run(StopCriterion(), [], Run(steps, 2.0, 0.02, penalty, allowance=0.03))
        for penalty in penalties
    )
    return [member for member in found if member and not member.score.missing]


def value_of(mission, member):
    return member.score.gain if mission.maximises else member.score.cost


def with_lines(mission, seed):
    return with_targets(mission, seed).replace(time_weight=0)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"always": ["air", "windows", "dwell"]},
        {"always": ["caps", "ends", "sensors"]},
        {"alter": with_lines},
        {"alter": functools.partial(with_motion, models=("multirotor", "differential"))},
    ],
    ids=["any", "waiting", "limits", "alternatives", "motion"],
)
def test_what_a_run_calls_feasible_passes_the_checker_at_that_value(options):
    checked = refuelled = 0
    for tours, problem, first in missions(0, 20, 25, **options):
        for member in runs(problem, first, 600, (0.4, 4.0)):
            itinerary = itinerary_of(problem, member.trips)
            verdict = check(tours.mission, tours.routes(itinerary))
            assert verdict.ok, (tours.mission.name, verdict.violations)
            if tours.network.copies and not tours.mission.maximises:
                # The tables allow for turns at a few headings, and the route takes the shortest.
                assert 0.9 * member.score.cost < verdict.value < member.score.cost + 1e-4
            else:
                assert verdict.value == pytest.approx(value_of(tours.mission, member))
            checked += 1
            refuelled += any(min(t.places[1:-1]) < problem.depots for t in itinerary if t.places)
    assert checked >= 15
    assert refuelled >= 5


def test_runs_find_the_least_cost_of_nearly_all_tiny_missions():
    gaps = []
    for tours, problem, first in missions(2000, 30, 6, always=["cost"]):
        best, members = exhaustive_on(tours.network), runs(problem, first, 1500, (0.5, 2.0, 8.0))
        if best is None:
            assert not members
        else:
            found = functools.reduce(lambda a, b: b if is_better(b.score, a.score) else a, members)
            gaps.append(found.score.cost / best - 1)
    assert len(gaps) >= 15
    assert min(gaps) > -1e-6
    assert sum(gap > 1e-6 for gap in gaps) <= 1


def one_sortie_each(positions):
    """An annealer for one vehicle with a range of 280 m, and a round trip to each POI."""
    mission = Mission.from_data(
        {
            "objective": "cost",
            "depots": [{"id": "base", "position": [0, 0], "refuel": True}],
            "pois": [{"id": f"p{k}", "position": at} for k, at in enumerate(positions)],
            "vehicles": [{"id": "a", "start": "base", "range": 280}],
        }
    )
    network = Tours(mission).network
    problem = sortie_problem.build_sortie_problem(network, build_problem(network))
    singles = [RoundTrip(0, np.array([k + 1], np.uint32)) for k in range(len(positions))]
    first = Member(Score(0, 0.0, 0.0, sum(2 * math.hypot(*at) for at in positions)), singles)
    return SortieAnnealer(problem, new_rng(0, 0), first), singles


@pytest.mark.parametrize("trips", [3, 4])
def test_a_run_that_keeps_its_sorties_fits_eight_far_pois_into_four_round_trips_only(trips):
    # On a circle of 100 m they are 76.5 m apart, so a sortie reaches two.
    angles = [k * math.tau / 8 for k in range(8)]
    annealer, singles = one_sortie_each([[100 * math.cos(a), 100 * math.sin(a)] for a in angles])
    start = without_the_shortest(annealer.problem, singles, trips)
    found = annealer.run(StopCriterion(), start, Run(2000, 0.2, 0.02, 4.0, keeps_sorties=True))
    if trips == 3:
        assert found is None
    else:
        assert found.score.cost == pytest.approx(4 * (200 + 200 * math.sin(math.pi / 8)))


@pytest.mark.parametrize(("keeps", "cost"), [(True, 600), (False, 220)])
def test_only_a_run_that_need_not_keep_its_sorties_merges_them(keeps, cost):
    # Three POIs in a row, 90, 100 and 110 m out. One sortie could serve them all.
    annealer, singles = one_sortie_each([[90, 0], [100, 0], [110, 0]])
    found = annealer.run(StopCriterion(), singles, Run(500, 0.2, 0.02, 4.0, keeps_sorties=keeps))
    assert found.score.cost == pytest.approx(cost)
