"""Vehicles with a motion, seen over DDS."""

import json

from pytest import approx
from recon_planner.msg import SimulationReport, VehiclePlan, VehicleStatus
from recon_planner.srv import PlanMission
from ros_setups import FLIGHTS

from recon_planner import Mission, check
from recon_planner.nodes.conversions.plan_messages import read_plan, read_vehicle_plan


def flights(probe):
    plans = {name: probe.subscribe(VehiclePlan, f"{name}/plan") for name in ("wing", "quad")}
    report = probe.first(probe.subscribe(SimulationReport, "simulation_report"), "the report")
    routes = {name: read_vehicle_plan(own[0]).route for name, own in plans.items()}

    # There is a VSS only if the plan that the simulator received passed the checker.
    assert (report.realised_reward, report.vss.value) == (2, 0), report.notes
    assert report.duration == approx(max(route.stops[-1].arrival for route in routes.values()))
    for outcome in report.vehicles:
        assert outcome.state == VehicleStatus.STATE_IDLE
        assert outcome.fuel_used == approx(routes[outcome.vehicle].fuel_used)
    assert [stop.id for stop in routes["wing"].stops if stop.orbit] == ["mast"]

    answer = probe.call(
        PlanMission, "plan_mission", PlanMission.Request(mission=json.dumps(FLIGHTS))
    )
    assert answer.plan.value == 2
    assert check(Mission.from_data(FLIGHTS), read_plan(answer.plan)).violations == ()
