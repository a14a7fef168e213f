"""Whole operations under seeded faults and commands, judged by what the vehicles did."""

import random

from operated_fleet import OperatedFleet

from recon_planner.messages import Command


def operation(seed, mission, path, approval=False):
    """Each fault ends again, so that in the end every POI without a window can be served."""
    rng = random.Random(f"operation {seed}")
    pad = mission.depots[0].replace(refuel=True, refuel_time=5)
    fleet = [one.replace(range=one.speed * 420, reserve=0.15) for one in mission.vehicles]
    mission = mission.replace(depots=[pad], vehicles=fleet)
    fleet = OperatedFleet(mission, require_approval=approval)
    fleet.change(fleet.state.set_pois(mission.pois[::2]))
    fleet.faults = []

    def run(seconds):
        for _ in range(round(seconds / 2)):
            fleet.run(2)
            if (proposed := fleet.state.proposed) and rng.random() < 0.5:
                fleet.scheduler.approve(proposed.revision)

    run(10)
    faults = ["pois", "restart", *rng.choices(["slow", "stuck", "hold", "recall", "drain"], k=4)]
    for fault in rng.sample(faults, len(faults)):
        run(rng.uniform(2, 25))
        name = rng.choice(sorted(fleet.vehicles))
        fleet.faults.append((fleet.now, fault, name))
        if fault == "pois":
            fleet.change(fleet.state.set_pois(mission.pois))
        elif fault == "restart":
            fleet.restart(path)
        elif fault == "drain":
            fleet.fault(f"{name} drain 1.3")
        elif fault in ("hold", "recall"):
            fleet.command(Command(fault), *rng.choice([[name], []]))
            run(rng.choice([6, 30, 400 if fault == "hold" else 60]))
            fleet.faults.append((fleet.now, "resume", ""))
            fleet.command(None)
        else:
            slow = fault == "slow" or fleet.vehicles[name].vehicle.is_fixed_wing
            fleet.fault(f"{name} slow 0.7" if slow else f"{name} stuck")
            run(rng.uniform(4, 40))
            fleet.faults.append((fleet.now, "free", name))
            fleet.fault(f"{name} slow 1")
    run(10)
    for _ in range(100):
        if fleet.simulation.at_rest and not (fleet.scheduler.busy or fleet.state.proposed):
            break
        run(20)
    return fleet


def problems(fleet):
    """What went wrong in it."""
    mission = fleet.state.mission
    found = [f"{poi} is served twice" for poi, count in fleet.visits.items() if count > 1]
    found += [f"{p.id} is lost" for p in mission.pois if not (p.window or fleet.visits[p.id])]
    for name, one in fleet.vehicles.items():
        found += [f"{name} {one.current.failure}"] if one.current.failure else []
        found += [f"{name} is not home"] if one.current.position[:2] != (0, 0) else []
    if (
        mission.separation
        and (closest := fleet.closest())[0] < mission.separation.horizontal - 1e-3
    ):
        found.append(f"too near: {closest}")
    return found
