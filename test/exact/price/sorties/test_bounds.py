"""No kind of column gives a bound that a plan can beat, and together they prove most optima."""

import time

import pytest
from checked_callbacks import CheckedCallbacks
from exhaustive_network import exhaustive_on
from motion_missions import with_motion
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission, with_makespan, with_targets

from benchmarks.sortie_bounds import capped_mission
from recon_planner import plan
from recon_planner.exact.price.sorties import memory, solve, tree
from recon_planner.exact.price.sorties.pricing import ArcPricer, SortiePricer
from recon_planner.network.network import build_network

STATED_EXACTLY = {"required", "caps", "availability", "ends", "cost", "air", "dwell", "sensors"}


def bounded(network, optimum):
    """Run it, and check each plan and each bound."""
    callbacks = CheckedCallbacks(network, None)
    solve.run(network, callbacks, time.monotonic() + 120)
    sign = 1 if network.maximises else -1
    if optimum is not None:
        assert not callbacks.is_infeasible
        assert all(sign * (bound - optimum) >= -1e-9 * abs(optimum) for bound in callbacks.bounds)
    return callbacks


def mixed_mission(seed):
    mission = random_mission(seed, ALL_RULES | TERRAIN_RULES, 4, always={"refuel"})
    if seed % 4 == 1:
        return with_targets(mission, seed)
    if seed % 4 == 2:
        return with_makespan(mission)
    return with_motion(mission, seed, ["multirotor"]) if seed % 4 else mission


@pytest.mark.parametrize("seed", range(16))
def test_bounds_hold_under_any_rules(seed, monkeypatch):
    """Without plans of its own, so that none can cap a bound that is too tight."""
    network = build_network(mixed_mission(seed))
    if seed % 2:  # The exhaustive search knows neither alternatives nor `reserve` and `endurance`.
        optimum = plan(network.mission, method="search", iterations=3000).value
    else:
        optimum = exhaustive_on(network)
    bounded(network, optimum)
    monkeypatch.setattr(tree, "assemble", lambda *_: None)
    monkeypatch.setattr(memory, "_FIRST_NEIGHBOURS", seed % 3)
    bounded(network, optimum)
    for kind in (ArcPricer, SortiePricer):

        def kinds(graph, _, kind=kind):
            yield [kind if t.vehicle.range < float("inf") else ArcPricer for t in graph.types]

        monkeypatch.setattr(solve, "_kinds_of_column", kinds)
        bounded(network, optimum)


def test_it_proves_the_optimum_where_it_relaxes_nothing():
    proved = refuelled = 0
    for seed in range(20):
        mission = random_mission(seed, STATED_EXACTLY, 5, always={"refuel"})
        mission = mission.replace(
            depots=[depot.replace(open_cost=0) for depot in mission.depots],
            vehicles=[v.replace(range=v.range or 90) for v in mission.vehicles],
        )
        network = build_network(mission)
        if optimum := exhaustive_on(network):
            callbacks = bounded(network, optimum)
            callbacks.assert_proves(optimum)
            proved += 1
            refuelled += any(p in network.depots for t in callbacks.best for p in t.places[1:-1])
    assert proved >= 12 and refuelled >= 6


@pytest.mark.parametrize("seed", range(2))
def test_cuts_and_branches_close_in_on_the_searchs_plan(seed, monkeypatch):
    """Among four stations, with caps that need both vehicles."""
    mission = capped_mission("cost", 4, seed == 0, 2 * seed)
    vehicles = [v.replace(max_duration=1400) for v in mission.vehicles]
    mission = mission.replace(pois=mission.pois[:8], vehicles=vehicles)
    value = plan(mission, method="search", iterations=3000).value
    monkeypatch.setattr(tree, "assemble", lambda *_: None)
    monkeypatch.setattr(solve, "_MAX_ROUTE_STOPS", 0)
    assert bounded(build_network(mission), value).bounds[-1] == pytest.approx(value, rel=2e-4)
