"""Every method proves the optimum that trying everything finds."""

import itertools
import math
import random

import pytest
from exhaustive import exhaustive
from exhaustive_network import exhaustive_on
from random_missions import ALL_RULES, FUEL_RULES, TERRAIN_RULES, random_mission, with_makespan

from recon_planner import Mission
from recon_planner.exact.size import simple_bound
from recon_planner.network.network import build_network

TWO_STAGE_RULES = ALL_RULES - {"cost", "failure", "risk"}


def optimum(mission):
    best = exhaustive(mission)
    return best and best.value


def poor_start(run, mission):
    """A valid itinerary chosen for the wrong rewards, which may serve POIs that earn nothing."""
    data = mission.model_dump(by_alias=True, exclude={"risk"})
    data["objective"] = "reward"
    for k, (poi, original) in enumerate(zip(data["pois"], mission.pois, strict=True)):
        poi.update(reward=k % 2, rewards={}, required=mission.requires(original))
    return run(Mission.from_data(data)).best


@pytest.mark.parametrize("seed", range(15))
def test_fuel_rules_on_up_to_seven_pois(run, seed):
    mission = random_mission(seed, FUEL_RULES, most_pois=7, always={"refuel"})
    run(mission).assert_proves(optimum(mission))


@pytest.mark.parametrize("seed", range(40))
def test_all_rules_mixed(run, seed):
    mission = random_mission(seed, most_pois=5)
    run(mission).assert_proves(optimum(mission))


@pytest.mark.parametrize("seed", range(100, 106))
@pytest.mark.parametrize(
    "rules", ["air windows cost", "air windows dwell", "failure risk", "cost choices ends"]
)
def test_rules_that_interact(run, rules, seed):
    mission = random_mission(seed, most_pois=5, always={"refuel", *rules.split()})
    run(mission).assert_proves(optimum(mission))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "rules", ["threats", "threats cost", "wind spread air", "threats wind zones"]
)
def test_threats_wind_and_zones(run, rules, seed):
    mission = random_mission(seed, ALL_RULES | TERRAIN_RULES, 4, always=set(rules.split()))
    solved = run(mission)
    solved.assert_proves(exhaustive_on(solved.network))


@pytest.mark.parametrize("seed", range(400, 415))
def test_without_the_triangle_inequality(run, monkeypatch, seed):
    data, rng = random_mission(seed, most_pois=4).model_dump(by_alias=True), random.Random(seed)
    names = [place["id"] for place in (*data["depots"], *data["pois"])]
    table = {(name, name): 0.0 for name in names}
    for a, b in itertools.combinations(names, 2):
        table[a, b] = table[b, a] = rng.choice([0.0, 10.0, 25.0, 60.0, 110.0, math.inf])
    links = [
        {"from": a, "to": b, "distance": length}
        for (a, b), length in table.items()
        if a < b and length < math.inf
    ]
    mission = Mission.from_data(data | {"links": links, "distance_rule": "direct_links"})
    monkeypatch.setattr("exhaustive._distances", lambda _: table)
    run(mission).assert_proves(optimum(mission))


@pytest.mark.parametrize("seed", range(200, 215))
def test_from_a_poor_start(run, seed):
    mission = random_mission(seed, most_pois=5)
    run(mission, start=poor_start(run, mission)).assert_proves(optimum(mission))


@pytest.mark.parametrize("seed", range(300, 312))
def test_two_stage_methods_cold_and_warm(run, seed):
    mission = random_mission(seed, TWO_STAGE_RULES, most_pois=5, always={"availability"})
    best = optimum(mission)
    for start in (None, poor_start(run, mission)):
        for method in ("extensive", "lshaped"):
            run(mission, method, start=start).assert_proves(best)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("solver", ["scip_direct", "appsi_highs"])
def test_other_solvers(run, solver, seed):
    if solver == "scip_direct":
        pytest.importorskip("pyscipopt", reason="SCIP is optional")
    mission = random_mission(seed, most_pois=5)
    run(mission, solver=solver).assert_proves(optimum(mission))


@pytest.mark.parametrize("seed", range(60))
def test_the_simple_bound_is_never_exceeded(seed):
    mission = random_mission(seed, most_pois=4)
    best, bound = optimum(mission), simple_bound(build_network(mission))
    if best is not None:
        assert bound >= best - 1e-9 if mission.objective == "reward" else bound <= best + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_the_least_makespan_cold_and_from_a_poor_start(run, seed):
    mission = with_makespan(
        random_mission(seed, most_pois=4, always={"windows"} if seed % 2 else ())
    )
    start = poor_start(run, mission) if seed % 3 == 0 else None
    run(mission, start=start).assert_proves(optimum(mission))
