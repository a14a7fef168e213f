"""Which of sorties and the MILP gets a mission with stations."""

import time

import pytest
from checked_callbacks import CheckedCallbacks
from exhaustive_network import exhaustive_on
from random_missions import random_mission

from benchmarks import refuelling_family
from recon_planner import plan
from recon_planner.exact import refuelling
from recon_planner.exact.callbacks import ExactOptions
from recon_planner.network.network import build_network
from recon_planner.planning.approaches.tours import Tours
from recon_planner.simulation.generator import paper_mission

MILP, SORTIES = "recon_planner.exact.milp.solve", "recon_planner.exact.refuelling"
WING = {"model": "fixed_wing", "turn_radius": 60}


@pytest.mark.parametrize(
    ("mission", "module"),
    [
        (refuelling_family.mission(12, 0), MILP),
        (refuelling_family.mission(13, 0), SORTIES),
        (paper_mission(20, 0), MILP),  # Its `max_distance` allows one refill.
    ],
)
def test_auto_keeps_the_milp_for_tiny_missions_and_single_refills(mission, module):
    assert Tours(mission).exact_job("auto")[0] == module
    assert Tours(mission).exact_job("milp")[0] == MILP
    assert Tours(mission).exact_job("price")[0] == SORTIES


def test_auto_prices_a_mission_too_large_for_the_milp_if_there_is_time():
    tours = Tours(refuelling_family.mission(300, 0))
    assert tours.why_no_milp(10) is None
    assert "So was pricing, as it needs about 7.5 s" in tours.why_no_milp(5)


@pytest.mark.parametrize("seed", range(5))
def test_the_milp_finishes_what_sorties_relax(seed):
    rules = {"refuel", "cost", "windows", "failure", "threats", "caps"}
    network = build_network(random_mission(seed, rules, 4, always={"refuel"}))
    callbacks = CheckedCallbacks(network, None)
    options = ExactOptions("price", None, time.monotonic() + 120)
    refuelling.solve((network, False), callbacks, options)
    callbacks.assert_proves(exhaustive_on(network))


def test_price_proves_a_plan_for_multirotors_in_a_wind():
    mission = refuelling_family.mission(10, 0, "motion")
    proved = plan(mission.replace(vehicles=mission.vehicles[:1]), method="price", time_limit=120)
    assert (proved.status, proved.notes) == ("optimal", ())
    assert sum(stop.kind == "depot" for stop in proved.routes[0].stops) > 3


def test_fixed_wings_get_the_bound_of_free_turns():
    free = refuelling_family.mission(13, 0)
    free = free.replace(vehicles=[free.vehicles[0].replace(range=9000)])
    wings = free.replace(vehicles=[free.vehicles[0].replace(motion=WING)])
    job = Tours(wings).exact_job("auto")[1]
    callbacks = CheckedCallbacks(job[0], None)
    refuelling.solve(job, callbacks, ExactOptions("price", None, time.monotonic() + 120))
    assert not callbacks.plans
    searched = plan(free, method="search", iterations=5000)
    assert callbacks.bounds[-1] == pytest.approx(searched.value, rel=2e-4)
