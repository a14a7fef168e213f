"""`price` proves the optimum that other methods find."""

import pytest
from exhaustive_network import exhaustive_on
from motion_missions import with_motion
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from benchmarks.threat_family import threat_mission
from recon_planner import plan
from recon_planner.exact.price import pricing, tree
from recon_planner.model.plan import OPTIMAL_GAP
from recon_planner.network.network import build_network, with_budget
from recon_planner.routing.objective import itinerary_exposure
from recon_planner.rules.refusal import refusal

RULES = (ALL_RULES | TERRAIN_RULES) - {"refuel", "revisits", "risk"}


def honoured_mission(seed, always=frozenset()):
    """Ranges are longer, because there are no stations."""
    mission = random_mission(seed, RULES, always=always)
    mission = mission.replace(
        depots=[depot.replace(open_cost=0) for depot in mission.depots],
        vehicles=[
            v.replace(range=v.range and 2.5 * v.range, start_fuel=0.8) for v in mission.vehicles
        ],
    )
    if refusal(mission, "price"):
        pois = [poi.replace(window=poi.window and (0, poi.window[1])) for poi in mission.pois]
        mission = mission.replace(pois=pois)
    return mission


def family_network(targets, seed, objective, level, priced):
    """With fewer aircraft and legs than the paper's, for the sake of the exhaustive search."""
    mission = threat_mission(targets, 18, seed, objective)
    mission = mission.replace(vehicles=mission.vehicles[:2], detours={"legs": 3})
    network = with_budget(build_network(mission), None)
    exposure = itinerary_exposure(network, priced(network).incumbent())
    return with_budget(network, level * exposure)


@pytest.mark.parametrize("seed", range(80))
def test_it_equals_exhaustive_search_cold_and_from_its_first_plan(seed, priced):
    network = build_network(honoured_mission(seed, {"threats"} if seed % 2 else set()))
    optimum = exhaustive_on(network)
    cold = priced(network)
    cold.assert_proves(optimum)
    if cold.plans:
        priced(network, start=cold.plans[0]).assert_proves(optimum)


@pytest.mark.parametrize("seed", range(8))
def test_it_proves_what_the_search_finds_for_multirotors(seed, priced):
    mission = with_motion(honoured_mission(seed), seed, ["multirotor"])
    pois = [poi.replace(window=poi.window and (0, 2 * poi.window[1])) for poi in mission.pois]
    mission = mission.replace(pois=pois)
    priced(build_network(mission)).assert_proves(plan(mission, iterations=3000).value)


@pytest.mark.parametrize("objective", ["cost", "reward"])
def test_it_equals_exhaustive_search_on_the_papers_family(objective, priced, monkeypatch):
    splits, optima, branches = [], [], tree.branches
    monkeypatch.setattr(tree, "branches", lambda *a: splits.append(branches(*a)) or splits[-1])
    for seed, level in [(0, 0.9), (1, 0.7), (2, 0.7), (3, 0.5), (4, 0.3), (5, 0.001)]:
        network = family_network(5, seed, objective, level, priced)
        optima.append(exhaustive_on(network))
        priced(network).assert_proves(optima[-1])
    assert any(splits)
    assert (None in optima) == (objective == "cost")


@pytest.mark.parametrize("seed", range(4))
def test_branching_alone_closes_the_gap(seed, priced, monkeypatch):
    """Routes remember nothing and may cycle, no subtour is cut, and no MILP picks among routes."""
    pricer = tree.Pricer
    monkeypatch.setattr(tree, "Pricer", lambda graph: pricer(graph, max_neighbours=0))
    monkeypatch.setattr(tree, "subtour_cuts", lambda *_: [])
    monkeypatch.setattr(tree, "solve_integer_master", lambda *_: None)
    network = family_network(4, seed, ("cost", "reward")[seed % 2], 0.8, priced)
    priced(network).assert_proves(exhaustive_on(network))


def test_routes_with_cycles_make_pricing_remember_more(priced, monkeypatch):
    grew, grow_memory = [], pricing.Pricer.grow_memory
    monkeypatch.setattr(pricing, "_FIRST_NEIGHBOURS", 0)
    monkeypatch.setattr(
        pricing.Pricer, "grow_memory", lambda self: grew.append(grow_memory(self)) or grew[-1]
    )
    network = family_network(5, 1, "cost", 0.7, priced)
    priced(network).assert_proves(exhaustive_on(network))
    assert any(grew)


@pytest.mark.parametrize("seed", range(2))
def test_it_agrees_with_the_milp(seed):
    mission = threat_mission(6, 18, seed, ("cost", "reward")[seed % 2])
    free = plan(mission, method="price", time_limit=60)
    mission = mission.replace(threat_budget=0.8 * free.exposure, threat_budget_fraction=None)
    price, milp = (plan(mission, method=method, time_limit=60) for method in ("price", "milp"))
    assert price.status == milp.status == "optimal"
    assert price.value == pytest.approx(milp.value, rel=OPTIMAL_GAP)
