"""A moving fleet whose positions are recorded, and judged without the checker."""

import itertools
import math
import random

from moving_fleet import MovingFleet

from recon_planner.messages import VehicleState
from recon_planner.model import Mission
from recon_planner.replanning.tracking.triggers import ReplanTrigger

FLIGHT = {"climb_rate": 3, "descent_rate": 2, "takeoff_time": 2, "cruise_height": 20}
KINDS = {
    "multirotor": {"speed": 10, "motion": {"model": "multirotor", "acceleration": 3} | FLIGHT},
    "fixed_wing": {"speed": 15, "motion": {"model": "fixed_wing", "turn_radius": 30} | FLIGHT},
    "differential": {"speed": 5, "motion": {"model": "differential", "turn_rate": 1}},
    "ground": {"speed": 5, "kind": "ground"},
    "air": {"speed": 10, "kind": "air"},
}
RULE = {"horizontal": 12, "vertical": 6, "time": 4}


def survey(seed, kind, pois=12, vehicles=3, **fields):
    """Like vehicles on one pad share out POIs on one side of it. Each has some of its own, so
    that their paths cross."""
    rng = random.Random(f"survey {seed}")
    places = []
    for k in range(pois):
        metres, angle = rng.uniform(60, 300), rng.uniform(0, 1.5)
        position = [metres * math.cos(angle), metres * math.sin(angle), 15 * (kind == "air")]
        poi = {"id": f"p{k}", "position": position, "dwell": rng.choice([0, 3, 8])}
        window = [0, rng.uniform(100, 250)] if rng.random() < 0.2 * (seed % 2) else None
        places.append(poi | {"window": window, "sensor": rng.choice([None, f"v{k % vehicles}"])})
    alike = {"start": "pad", "range": 5000} | KINDS[kind]
    fleet = [{"id": f"v{k}", "sensors": [f"v{k}"]} | alike for k in range(vehicles)]
    mission = {"depots": [{"id": "pad", "position": [0, 0]}], "pois": places, "vehicles": fleet}
    objective = "reward" if seed % 2 else "makespan"
    return Mission.from_data(mission | {"objective": objective, "separation": RULE} | fields)


class RecordedFleet(MovingFleet):
    """It watches for silence and for approaches, as the node does, but less often."""

    def __init__(self, mission, *args, **options):
        self.record, self.errors, self.plans = [], [], 0
        super().__init__(mission, *args, **options)

    def run_until(self, time, step=0.5):
        called = False
        while self.now < time:
            before = self.now
            called |= super().run_until(min(self.now + step, time))
            called |= self.state.tick(self.now - before) == ReplanTrigger.REPLAN
            if self.now // 4 > before // 4:
                called |= self.state.look_ahead(self.now) == ReplanTrigger.REPLAN
            self.record.append(
                (self.now, {n: v.current.position for n, v in self.vehicles.items()})
            )
        return called

    def fly(self, seconds):
        """With each plan that is called for."""
        end = self.now + seconds
        while self.now < end:
            if self.run_until(min(self.now + 0.5, end)):
                self.replan()

    def replan(self):
        sent = super().replan()
        self.plans += 1
        self.errors += self.state.approaches.errors
        return sent

    def is_under_way(self, name):
        return self.vehicles[name].activity == VehicleState.UNDER_WAY

    def landing_time(self, name):
        """When it last moved."""
        final = self.record[-1][1][name]
        return max(time for time, where in self.record if where[name] != final)

    def closest(self, vertical=RULE["vertical"]):
        """Metres horizontally, when and who. A vehicle that stands at a depot does not count."""
        depots, found = [depot.position for depot in self.mission.depots], [(math.inf,)]
        for time, positions in self.record:
            out = {
                n: p for n, p in positions.items() if min(math.dist(p, d) for d in depots) > 1e-6
            }
            for (one, a), (other, b) in itertools.combinations(out.items(), 2):
                if abs(a[2] - b[2]) < vertical - 1e-3:
                    found.append((math.dist(a[:2], b[:2]), time, one, other))
        return min(found)


def flown_with_faults(seed, kind, path=None, **fields):
    """New POIs come, one vehicle fails or goes silent, another drains, and the planner restarts."""
    mission, rng = survey(seed, kind, vehicles=3 + seed % 2, **fields), random.Random(seed)
    fleet = RecordedFleet(mission, mission.pois[::2])
    fleet.solve_time = 0.5 * (seed % 2)
    lost, draining = rng.sample(sorted(fleet.vehicles), 2)
    faults = [
        lambda: fleet.state.set_pois(mission.pois),
        lambda: fleet.silent.add(lost) if seed % 3 == 0 else fleet.vehicles[lost].fail("broke"),
        lambda: fleet.vehicles[draining].set_burn_factor(4),
        lambda: path and not fleet.silent and fleet.restart(path),
    ]
    rng.shuffle(faults)
    for fault in faults:
        fleet.fly(rng.uniform(5, 35))
        fault()
        fleet.run_until(fleet.now + 0.1)
        fleet.replan()
    fleet.finish(0.5)
    return fleet
