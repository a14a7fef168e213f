"""The planner node beside a moving fleet: how soon it answers, its throughput and its memory.

The planner is a real node in a process of its own, on DDS. The fleet is the simulator's ideal
vehicles, run in this process so that changes can be timed.
Run from the repository root: scripts/in-env python -m benchmarks.live
"""

import argparse
import contextlib
import itertools
import json
import math
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

sys.path.append(str(Path(__file__).parents[1] / "test" / "support"))

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point
from recon_planner.msg import FleetPlan, Poi, PoiArray, VehiclePlan, VehicleStatus
from ros_domain import use_localhost_only
from ros_probe import LATCHED, health, probe_in
from ros_processes import running
from std_msgs.msg import Bool

from recon_planner.fleet_sim.ideal_vehicle import IdealVehicle
from recon_planner.model import Mission
from recon_planner.nodes.conversions.common import to_header
from recon_planner.nodes.conversions.input_messages import status_message
from recon_planner.nodes.conversions.plan_messages import read_vehicle_plan
from recon_planner.planning import warm_up

_SIDE, _POIS, _RATE = 1000.0, 100, 10


def survey(vehicles: int) -> Mission:
    """A square with a station in each quarter. The fleet cannot serve every POI."""
    rng = random.Random(0)
    corners = itertools.product((_SIDE / 4, 3 * _SIDE / 4), repeat=2)
    stations = [{"id": f"s{k}", "position": at, "refuel": True} for k, at in enumerate(corners)]
    pois = [
        {"id": f"p{k}", "position": _random_position(rng), "reward": rng.uniform(1, 10), "dwell": 5}
        for k in range(_POIS)
    ]
    limits = {"speed": 0.5, "range": 900, "max_distance": max(1500 * (5 / vehicles) ** 0.5, 600)}
    return Mission.from_data(
        {
            "depots": [{"id": "base", "position": [_SIDE / 2] * 2}, *stations],
            "pois": pois,
            "vehicles": [{"id": f"v{k}", "start": "base", **limits} for k in range(vehicles)],
        }
    )


def flown(mission: Mission) -> Mission:
    """By multirotors from one pad, which are kept apart."""
    figures = {"speed": 3, "kind": "air", "motion": "arducopter", "range": 1800}
    rule = {"horizontal": 15, "vertical": 8, "time": 15}
    return mission.replace(
        vehicles=[v.replace(**figures) for v in mission.vehicles], separation=rule
    )


def _random_position(rng: random.Random) -> tuple[float, float]:
    return rng.uniform(0, _SIDE), rng.uniform(0, _SIDE)


class LiveFleet:
    """The fleet, which publishes its statuses at 10 Hz, and an operator who changes the POIs."""

    def __init__(self, probe: Any, planner: psutil.Process, mission: Mission) -> None:
        self.probe, self.planner, self._mission = probe, planner, mission
        node, base = probe.node, mission.depots[0].position
        self._vehicles = {v.id: IdealVehicle(mission, v, base) for v in mission.vehicles}
        self._rng, self._numbers = random.Random(1), itertools.count()
        self._pois = {poi.id: (poi.position[:2], poi.reward) for poi in mission.pois}
        self._start: float | None = None
        self.plan: Any = None
        self.received_at, self.planning, self.sent, self.routes = 0.0, True, 0, 0
        self._statuses = node.create_publisher(VehicleStatus, "vehicle_status", 1000)
        self._operator = probe.publisher(PoiArray, "pois", latched=True)
        probe.until(self._statuses.get_subscription_count, "the planner")
        for name, vehicle in self._vehicles.items():
            vehicle.start(True, math.inf, None)
            on_plan = partial(self._on_vehicle_plan, vehicle)
            node.create_subscription(VehiclePlan, f"{name}/plan", on_plan, LATCHED)
        node.create_subscription(FleetPlan, "fleet_plan", self._on_plan, LATCHED)
        node.create_subscription(Bool, "planning", self._on_planning, LATCHED)
        self.status_timer = node.create_timer(1 / _RATE, self._publish_all)
        probe.until(lambda: self.plan and not self.planning, "the first plan")
        self.wait(2.0)

    def wait(self, seconds: float) -> None:
        """Keep the fleet going."""
        end = time.monotonic() + seconds
        self.probe.until(lambda: time.monotonic() >= end, "time to pass")

    def change(self) -> float:
        """Put a new POI in the place of a planned one. Return the seconds to a plan that has it."""
        planned = [w.id for route in self.plan.routes for w in route.waypoints]
        del self._pois[self._rng.choice([p for p in planned if p in self._pois] or [*self._pois])]
        name = f"new{next(self._numbers)}"
        self._pois[name] = (_random_position(self._rng), self._rng.uniform(1, 10))
        pois = [
            Poi(id=key, position=Point(x=x, y=y), reward=reward, dwell=5.0)
            for key, ((x, y), reward) in self._pois.items()
        ]
        began, seen = time.monotonic(), self.plan
        self._operator.publish(PoiArray(pois=pois))
        self.probe.until(lambda: self.plan is not seen and _mentions(self.plan, name), "a new plan")
        assert self.plan.status != FleetPlan.STATUS_UNKNOWN, self.plan.notes
        return self.received_at - began

    def _now(self) -> float:
        return time.time() - (self._start or time.time())

    def _on_vehicle_plan(self, vehicle: IdealVehicle, message: Any) -> None:
        vehicle_plan = read_vehicle_plan(message)
        self._start = vehicle_plan.mission_start
        self.routes += bool(vehicle_plan.waypoints)
        vehicle.advance(self._now())
        vehicle.take(vehicle_plan, self._now())
        self._publish_status(vehicle)

    def _publish_all(self) -> None:
        for vehicle in self._vehicles.values():
            vehicle.advance(self._now())
            self._publish_status(vehicle)

    def _publish_status(self, vehicle: IdealVehicle) -> None:
        header = to_header(time.time(), "map")
        self._statuses.publish(status_message(vehicle.status(), vehicle.yaw, header))
        self.sent += 1

    def _on_plan(self, message: Any) -> None:
        self.plan, self.received_at = message, time.monotonic()

    def _on_planning(self, message: Any) -> None:
        self.planning = message.data


def _mentions(plan: Any, poi: str) -> bool:
    stops = (point for route in plan.routes for point in route.waypoints)
    return any(one.id == poi for one in itertools.chain(plan.skipped, stops))


@contextlib.contextmanager
def deployed(mission: Mission, **parameters: object) -> Iterator[LiveFleet]:
    """A planner that saves its state, and a fleet that has set out."""
    with tempfile.TemporaryDirectory() as folder, probe_in("benchmark") as probe:
        path = Path(folder, "mission.json")
        path.write_text(json.dumps(mission.model_dump(mode="json", exclude_unset=True)))
        files = {"mission_file": str(path), "state_file": str(Path(folder, "state.json"))}
        quiet = os.environ | {"ROS_LOG_DIR": folder}
        with (
            Path(folder, "log").open("w") as log,
            running("planner", "benchmark", files | parameters, stderr=log, env=quiet) as planner,
        ):
            yield LiveFleet(probe, psutil.Process(planner.pid), mission)


def latency(mission: Mission, changes: int) -> str:
    """Default parameters. Changes come at random, so that many cut a longer solve short."""
    rng, seconds = random.Random(2), []
    with deployed(mission) as fleet:
        for _ in range(changes):
            seconds.append(fleet.change())
            fleet.wait(rng.uniform(0, 3))
    median, p95 = np.percentile(seconds, [50, 95])
    kind = "multirotors with `motion` and `separation`" if mission.separation else "vehicles"
    return (
        f"| From a change to its plan, 5 {kind}, {changes} changes | median {median:.2f} s, "
        f"95th percentile {p95:.2f} s, worst {max(seconds):.2f} s |"
    )


def throughput(seconds: float) -> str:
    """Default parameters, and a change every 5 s. Diagnostics say how many statuses are in."""
    with deployed(survey(50)) as fleet:
        backlog = []

        def compare(message: Any) -> None:
            values = {pair.key: pair.value for pair in message.status[0].values}
            backlog.append(fleet.sent - int(values["statuses"]))

        fleet.probe.node.create_subscription(DiagnosticArray, "/diagnostics", compare, 10)
        began, before, answers = time.monotonic(), fleet.sent, []
        while time.monotonic() - began < seconds:
            answers.append(fleet.change())
            fleet.wait(max(5 - answers[-1], 0))
        rate = (fleet.sent - before) / (time.monotonic() - began)
        fleet.status_timer.cancel()
        fleet.wait(1.0)
        lost = fleet.sent - int(health(fleet.probe, lambda *_: True)[1]["statuses"])
    return (
        f"| 50 vehicles at 10 Hz for {seconds:g} s | {rate:.0f} statuses a second, {lost} lost, at "
        f"most {max(backlog) / rate:.2f} s behind; changes answered within {max(answers):.2f} s |"
    )


def memory(replans: int) -> str:
    """Short solves, one after the other."""
    sizes = []
    with deployed(survey(5), time_limit=2.0, replan_time_limit=0.1, coalesce_time=0.0) as fleet:
        for _ in range(replans):
            fleet.change()
            sizes.append(fleet.planner.memory_info().rss / 1e6)
        routes = fleet.routes
    marks = sorted({max(round(replans * share), 1) for share in (0.1, 0.5, 1)})
    shown = ", ".join(f"{sizes[k - 1]:.1f} MB after {k}" for k in marks)
    return f"| Resident memory over {replans} re-plans, with {routes} new routes | {shown} |"


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--changes", type=int, default=60, help="timed for the latency; 0: skip")
    parser.add_argument("--seconds", type=float, default=30.0, help="with 50 vehicles; 0: skip")
    parser.add_argument("--replans", type=int, default=500, help="for the memory; 0: skip")
    options = parser.parse_args()
    use_localhost_only()
    warm_up("search")
    print(f"| At {_POIS} POIs | Result |\n| --- | --- |")
    parts: list[tuple[Callable[[Any], str], float]] = [
        (partial(latency, survey(5)), options.changes),
        (partial(latency, flown(survey(5))), options.changes),
        (throughput, options.seconds),
        (memory, options.replans),
    ]
    for measure, size in parts:
        if size:
            print(measure(size), flush=True)


if __name__ == "__main__":
    main()
